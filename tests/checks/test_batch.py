"""Folders, archives, expectations, and the four output formats."""

import json
import os
from xml.etree import ElementTree

import pytest
from support import CE860, DAYS, LATER, edit, line_of, report, rules, run_here, zipped

import c7reports as c7
from c7reports.files import workers

GOOD = CE860.read_bytes()
OFF_BY_A_CENT = edit(GOOD, "<totalRemAmntIsin>+20127577.20", "<totalRemAmntIsin>+20127577.21")
LINE = line_of(GOOD, "<totalRemAmntIsin>")


def test_a_total_that_is_off_by_a_cent_in_a_zipped_day(tmp_path):
    for path in DAYS.glob("*0929.XML"):
        (tmp_path / f"{path.name}.ZIP").write_bytes(zipped({path.name: path.read_bytes()}))
    assert run_here("validate", tmp_path) == (0, "6 files checked: 0 errors, 0 warnings\n", "")

    name = "00RPTCE860ABCFR20210929.XML"
    (tmp_path / f"{name}.ZIP").write_bytes(zipped({name: OFF_BY_A_CENT}))
    results = {
        form: run_here("validate", ".", "--format", form, cwd=tmp_path) for form in ("text", "json", "junit", "github")
    }
    assert {status for status, _, _ in results.values()} == {1}
    place = f".{os.sep}{name}.ZIP!{name}"
    message = "totalRemAmntIsin is +20127577.21, its 2 records add up to +20127577.20 (isin DE000X000005)"
    assert results["text"][1].splitlines()[:-1] == [f"{place}:{LINE}: error total-mismatch: {message}"]
    assert results["github"][1].splitlines()[:-1] == [
        f"::error file={place},line={LINE},title=total-mismatch::{place}:{LINE}: error total-mismatch: {message}"
    ]
    ((file, problem),) = ((file, each) for file in json.loads(results["json"][1])["files"] for each in file["problems"])
    assert (file["path"], file["report"], problem["rule"], problem["line"]) == (place, "CE860", "total-mismatch", LINE)
    (case,) = ElementTree.fromstring(results["junit"][1]).findall(".//testcase[failure]")
    assert (case.get("line"), case[0].get("type")) == (str(LINE), "total-mismatch")


def test_other_files_are_skipped_and_failed_downloads_are_not(tmp_path):
    others = {
        "00RPTCB230ABCFR20210929.XML": b"<cb230/>",
        "00RPTCB231ABCFR20210929.XML.ZIP": b"PK\x03\x04broken",
        "00RPTCE860ABCFR20210929.TXT": b"EUREX",
        "ce860.xlsx": zipped({"a.xml": "<a/>", "b.xml": "<b/>"}),
        "ce860.xml.ok": b"",
        "invoice8601.dat": b"hello",
        "notes": b"",
    }
    failed = {
        "00RPTCE870ABCFR20210929.XML": b"",
        "00RPTCE890ABCFR20210929.XML": b"<html>Please log in</html>",
        "00RPTCE895ABCFR20210929.XML.ZIP": zipped({"a": GOOD})[:99],
        "renamed.txt": GOOD[:999],
        "today.zip": b"PK\x03\x04broken",
    }
    for name, data in (others | failed | {"zz.dat": GOOD}).items():
        (tmp_path / name).write_bytes(data)
    problems = c7.validate(tmp_path)
    assert [(os.path.basename(each.file), each.rule) for each in problems] == [
        (name, "malformed-xml") for name in failed
    ]
    assert list(map(os.path.basename, problems.skipped)) == list(others)
    assert problems.checked[-1].endswith("zz.dat")


def test_one_broken_member_does_not_hide_the_next():
    assert rules(zipped({"a": GOOD[:5000], "b": OFF_BY_A_CENT})) == ["malformed-xml", "total-mismatch"]


def test_a_run_that_checks_nothing_fails(tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    assert run_here("validate", tmp_path)[0] == 2
    assert run_here("validate", tmp_path / "notes.txt")[0] == 1
    assert run_here("validate", tmp_path / "nothing.xml")[0] == 2
    status, out, _ = run_here("validate", tmp_path / "nothing.xml", CE860)
    assert (status, "2 files checked" in out) == (2, True)


def test_a_stale_simulated_foreign_or_missing_report():
    assert rules(CE860, date="2021-09-29", env="P", member="ABCFR", expect="ce860") == []
    found = rules(CE860, date="2021-09-30", env="S", member="XYZFR", expect="CE860,CE870")
    assert found == ["wrong-env", "wrong-member", "wrong-date", "missing-report"]


def test_what_fails_a_run():
    later = LATER / "ce860.xml"
    assert run_here("validate", later)[0] == 0
    assert run_here("validate", later, "--strict")[0] == 1
    assert run_here("validate", later, "--fail-on", "warning")[0] == 1
    assert run_here("validate", later, "--fail-on", "warning", "--ignore", "unknown-field,unknown-value")[0] == 0
    assert "the nearest is sort-order" in run_here("validate", later, "--ignore", "sortorder")[2]


def test_text_shows_a_hundred_findings_of_a_rule():
    problems = c7.validate(report("CB830", *["releaseStat=R"] * 130))
    lines = problems.format().splitlines()
    assert (len(problems), len(lines)) == (130, 102)
    assert "30 more of action-release-status" in lines[100]
    assert "\x1b[" in problems.format(colour=True)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such name")
def test_users_text_cannot_forge_an_annotation_or_break_junit(tmp_path):
    (path := tmp_path / "a,b:\n::error\x01.xml").write_bytes(edit(GOOD, "<trdNum>", "<trdNum>%0A\n::error::]]&gt;&lt;"))
    problems = c7.validate(path)
    annotation, _ = problems.format("github").splitlines()
    assert "a%2Cb%3A%0A%3A%3Aerror" in annotation
    assert "%250A" in annotation
    assert "]]><" in ElementTree.fromstring(problems.format("junit")).find(".//failure").get("message")


def test_several_jobs_give_the_same_output(days, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_A_POOL", 0)
    for number in range(3):
        (days / f"{number}.xml").write_bytes(OFF_BY_A_CENT)
    options = {"layout": LATER / "ce860.xsd"}
    assert c7.validate(days, jobs=2, **options).format("json") == c7.validate(days, **options).format("json")


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
def test_a_long_run_shows_progress_on_a_terminal(monkeypatch):
    from c7reports.cli.console import progress

    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = os.openpty()
    with open(terminal, "w") as stderr:
        monkeypatch.setattr("sys.stderr", stderr)
        with progress("checking") as update:
            update(1, 3)
        print("the end", file=stderr, flush=True)
        shown = b""
        while b"the end" not in shown:  # a terminal may hand over its text in pieces
            shown += os.read(screen, 9999)
        assert b"checking: 1 of 3 files" in shown
    os.close(screen)
