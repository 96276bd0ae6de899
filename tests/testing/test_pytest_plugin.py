import subprocess
import sys

import pytest
from support import CE860, edit

XML = CE860.read_bytes()
TESTS = """
import pathlib, c7reports
PATH = pathlib.Path("report.xml")

def test_records(c7_snapshot):
    assert c7reports.read(PATH) == c7_snapshot
    assert PATH == c7_snapshot
    assert PATH.read_bytes() == c7_snapshot

def test_xml(c7_xml_snapshot):
    assert PATH == c7_xml_snapshot

def test_text(c7_text_snapshot):
    assert PATH == c7_text_snapshot
"""


@pytest.fixture
def member(pytester):
    """A member's project with stored snapshots. Calling it runs the tests on another report."""
    pytester.makepyfile(test_member=TESTS)

    def failures(xml, *more):
        (pytester.path / "report.xml").write_bytes(xml)
        result = pytester.runpytest_subprocess("-rf", *more)
        return {line.split("::")[1].split()[0] for line in result.outlines if line.startswith("FAILED")}, result

    failures(XML, "--snapshot-update")[1].assert_outcomes(passed=3)
    return failures


def test_a_crlf_checkout_passes(member, pytester):
    stored = list(pytester.path.glob("__snapshots__/*/*"))
    assert [path.read_text("utf-8") for path in stored].count(XML.decode()) == 4
    for path in stored:
        path.write_text(path.read_text("utf-8"), "utf-8", newline="\r\n")
    member(XML)[1].assert_outcomes(passed=3)


def test_each_flavour_catches_what_it_should(member):
    assert member(edit(XML, "<rptPrntRunDat>2021-09-29", "<rptPrntRunDat>2021-09-30"))[0] == {"test_xml", "test_text"}
    assert member(edit(XML, ".000000<", "<"))[0] == {"test_xml"}
    failed, result = member(edit(XML, "<totalRemAmntIsin>+2", "<totalRemAmntIsin>+3"))
    assert failed == {"test_records", "test_xml", "test_text"}
    result.stdout.fnmatch_lines(["*totalRemAmntIsin +20127577.20 -> +30127577.20*"])


def test_a_failure_shows_the_record_and_an_update_mends_it(member):
    changed = edit(XML, "<trdStat>PEND", "<trdStat>LATE")
    member(changed)[1].stdout.fnmatch_lines(["*trade 00000000100049*trdStat PEND -> LATE*"])
    member(changed, "--snapshot-update")
    member(changed)[1].assert_outcomes(passed=3)


def test_without_syrupy_only_the_fixture_fails(pytester):
    pytester.makepyfile("def test_other(): assert 1 + 1 == 2\ndef test_ours(c7_snapshot): assert c7_snapshot")
    result = pytester.runpytest_subprocess("-p", "no:syrupy")
    result.assert_outcomes(passed=1, errors=1)
    result.stdout.fnmatch_lines(["*c7_snapshot needs syrupy*"])


def test_loading_the_plugin_loads_nothing_else():
    code = "import sys, c7reports.pytest_plugin; print(*(m for m in sys.modules if m.startswith(('c7', 'syrupy'))))"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"c7reports", b"c7reports.pytest_plugin"]


def test_flavours_share_a_test_and_fields_can_be_left_out(pytester):
    pytester.makepyfile(f"""
        import c7reports, os
        from syrupy.filters import props

        def test_both(c7_snapshot, c7_xml_snapshot):
            xml = open({str(CE860)!r}, "rb").read()
            assert xml.replace(b"R100054", os.urandom(4).hex().encode()) == c7_snapshot(exclude=props("dlvRef"))
            assert c7reports.sample("CD850") == c7_xml_snapshot
    """)
    for more in (["--snapshot-update"], []):
        assert pytester.runpytest_subprocess(*more).ret == 0


FILTERED = """
import pathlib, pytest
from syrupy.filters import paths, props

@pytest.mark.parametrize("name", ["unknown", "repeat", "group", "total", "header", "path", "include"])
def test_passes(c7_snapshot, name):
    filters = {
        "unknown": {"exclude": props("new")},
        "repeat": {"exclude": props("trdStat")},
        "group": {"exclude": props("fee")},
        "total": {"exclude": props("after")},
        "header": {"exclude": props("membId")},
        "path": {"exclude": paths("dlvRef")},
        "include": {"include": props("trdNum", "remQty")},
    }
    assert pathlib.Path(name + ".xml") == c7_snapshot(**filters[name])

def test_included_field_changes(c7_snapshot):
    assert pathlib.Path("path.xml") == c7_snapshot(include=props("trdNum", "dlvRef"))

def test_empty_group_appears(c7_snapshot):
    assert pathlib.Path("empty.xml") == c7_snapshot

def test_field_after_records_appears(c7_snapshot):
    assert pathlib.Path("total.xml") == c7_snapshot
"""
CHANGES = {
    "unknown": ("<trdStat>", "<new>1</new><trdStat>"),
    "repeat": ("</trdStat>", "</trdStat><trdStat>LATE</trdStat>"),
    "group": ("<trdStat>", "<fee><amount>1</amount></fee><trdStat>"),
    "total": ("</ce860Grp8>", "<after>1</after></ce860Grp8>"),
    "header": ("<membId>ABCFR", "<membId>XYZFR"),
    "path": ("R100054", "R1"),
    "include": ("<trdStat>PEND", "<trdStat>LATE"),
    "empty": ("<ce860Grp8>", "<ce860Grp8></ce860Grp8><ce860Grp8>"),
}


def test_exclude_and_include_hold_for_every_field(pytester):
    pytester.makepyfile(FILTERED)
    for name in CHANGES:
        (pytester.path / f"{name}.xml").write_bytes(XML)
    pytester.runpytest_subprocess("--snapshot-update").assert_outcomes(passed=10)
    for name, change in CHANGES.items():
        (pytester.path / f"{name}.xml").write_bytes(edit(XML, *change))
    pytester.runpytest_subprocess("-k", "passes").assert_outcomes(passed=7)
    pytester.runpytest_subprocess("-k", "not passes").assert_outcomes(failed=3)


def test_a_filter_that_cannot_be_honoured_and_ids_that_share_a_file_are_refused(pytester):
    pytester.makepyfile("""
        import c7reports, pytest
        from syrupy.filters import props
        REPORT = c7reports.sample("CD850")

        def test_text(c7_text_snapshot):
            assert REPORT == c7_text_snapshot(exclude=props("cashRef"))

        def test_xml(c7_xml_snapshot):
            assert REPORT == c7_xml_snapshot(include=props("cashRef"))

        def test_typo(c7_snapshot):
            assert REPORT == c7_snapshot(include=props("cashReff"))

        @pytest.mark.parametrize("account", ["7001/100", "700/1100", "7002/100"])
        def test_account(c7_snapshot, account):
            assert REPORT == c7_snapshot
    """)
    result = pytester.runpytest_subprocess("--snapshot-update")
    result.assert_outcomes(passed=1, failed=3, errors=2)
    result.stdout.fnmatch_lines(["*7001/100* and *700/1100* would share one snapshot file*"])
    assert [path.name for path in pytester.path.glob("__snapshots__/*/*")] == ["test_account[7002100].xml"]
