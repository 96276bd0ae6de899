"""Real download folders: copies, resends, gaps, other roles, and files that cannot be read."""

import csv
import io
import json
import os
import shutil
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from support import CE860, DAYS, LATER, edit, rules, run_here, zipped

import c7reports as c7
from c7reports.inbox import selection
from c7reports.model.conventions import LATER_NAMESPACE

PENDING, SETTLED = "00RPTCE860ABCFR20210929.XML", "00RPTCE870ABCFR20210929.XML"
RUN_DATE = "<rptPrntRunDat>2021-09-29"
RECORDS = {int(path.stem[-2:]): path.read_bytes().count(b"<ce860Rec>") for path in sorted(DAYS.glob("*CE860*"))}


def table(folder, *options):
    status, out, said = run_here("render", folder, "--to", "csv", *options)
    assert status == 0, said
    return list(csv.DictReader(io.StringIO(out))), said


def days_of(rows):
    return sorted({row["rptPrntEffDat"].day for row in rows})


def resend(path, later=True):
    """The same report with one trade in another status."""
    xml = edit(path.read_bytes(), "<trdStat>PEND", "<trdStat>BLCK")
    return edit(xml, RUN_DATE, "<rptPrntRunDat>2021-09-30") if later else xml


def test_equal_content_counts_once(days):
    (days / "all.zip").write_bytes(zipped({path.name: path.read_bytes() for path in DAYS.iterdir()}))
    (days / "saved again.xml").write_bytes(edit((days / PENDING).read_bytes(), ".000000<", "<").replace(b"\n", b"\r\n"))
    rows, said = table(days, "--report", "CE860")
    assert (len(rows), "6 files with the same content" in said) == (sum(RECORDS.values()), True)
    assert rules(days) == []


@pytest.mark.parametrize("name", ["0-first.xml", "z-last.xml"])
def test_a_later_run_date_wins_with_a_note(days, name):
    (days / name).write_bytes(resend(days / PENDING))
    rows, said = table(days, "--report", "CE860", "--day", "2021-09-29")
    assert (len(rows), rows[0]["trdStat"], f"{PENDING} is left out" in said) == (RECORDS[29], "BLCK", True)
    assert rules(days) == []


def test_reconcile_takes_the_corrected_resend(days):
    good = (days / SETTLED).read_bytes()
    (days / SETTLED).write_bytes(edit(good, "<settlQtyTrdPerStlmnt>", "<settlQtyTrdPerStlmnt>1"))
    assert c7.reconcile(days).breaks
    (days / "resend.xml").write_bytes(edit(good, RUN_DATE, "<rptPrntRunDat>2021-09-30"))
    result = c7.reconcile(days)
    assert (result.breaks, result.unchecked, f"{SETTLED} is left out" in result.notes[0]) == ([], [], True)


def test_a_broken_resend_does_not_let_the_old_file_pass(days):
    (days / "resend.xml").write_bytes(resend(days / PENDING)[:5000])
    assert run_here("render", days, "--report", "CE860", "--to", "csv")[0] == 2
    assert {each["date"].day for each in c7.reconcile(days).unchecked} == {29, 30}


def test_a_conflict(days):
    (days / "rival.xml").write_bytes(resend(days / PENDING, later=False))
    (problem,) = c7.validate(days)
    assert (problem.rule, problem.level, PENDING in problem.message) == ("conflicting-copies", "warning", True)
    assert rules(days, ignore="conflicting-copies") == []
    status, out, said = run_here("render", days, "--report", "CE860", "--to", "csv")
    assert (status, out, PENDING in said, "rival.xml" in said) == (2, "", True, True)
    assert "rival.xml" in run_here("render", days, "--report", "CE860", "--day", "2021-09-29")[2]
    assert {each["date"].day for each in c7.reconcile(days).unchecked} == {29, 30}


@pytest.mark.parametrize(("namespace", "found"), [(None, ["conflicting-copies"]), (LATER_NAMESPACE, [])])
def test_a_later_releases_intraday_reports_are_no_copies(tmp_path, namespace, found):
    example = c7.read(CE860)
    for hour, rows in ((10, example.rows()), (16, example.filter(trdStat="LATE").rows())):
        built = c7.build("CE860", rows, example.header | {"rptPrntEffTim": f"{hour}:00:00"})
        built.write(tmp_path / f"{hour}.xml", namespace=namespace)
    assert rules(tmp_path) == found
    if not found:
        assert len(list(c7.iter_rows(tmp_path))) == 11 + 3


def test_a_table_has_the_widest_role_unless_several_are_named(days):
    xml = (days / PENDING).read_bytes()
    (days / "institution.xml").write_bytes(xml.replace(b"ce860", b"ce861").replace(b"CE860", b"CE861"))
    both = [days / PENDING, days / "institution.xml"]
    assert len(list(c7.iter_rows(both))) == RECORDS[29]
    assert len(list(c7.iter_rows(both, role="cm,si"))) == 2 * RECORDS[29]
    rows, _ = table(days, "--report", "CE860,CE861", "--day", "2021-09-29")
    assert len(rows) == 2 * RECORDS[29]


def test_a_table_never_mixes_production_and_simulation(days):
    (days / "simulation.xml").write_bytes(edit((days / PENDING).read_bytes(), "<envText>P", "<envText>S"))
    chosen = ["--report", "CE860", "--day", "2021-09-29"]
    status, out, said = run_here("render", days, *chosen, "--to", "csv")
    assert (status, out, "--env" in said) == (2, "", True)
    assert len(table(days, *chosen, "--env", "P")[0]) == RECORDS[29]


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2021-09-29", [29]),
        (date(2021, 9, 29), [29]),
        ("20210929", [29]),
        ("2021-09-28..2021-09-30", [28, 29, 30]),
        ((date(2021, 9, 30), date(2021, 12, 1)), [1, 30]),
        ("latest", [1]),
    ],
)
def test_choosing_days(day, expected):
    assert days_of(c7.iter_rows(DAYS, report="CE860", day=day, header=True)) == expected


def test_the_previous_business_day_goes_by_the_clock(monkeypatch):
    class Monday(date):
        @classmethod
        def today(cls):
            return date(2021, 10, 4)

    monkeypatch.setattr(selection, "date", Monday)
    assert days_of(c7.iter_rows(DAYS, report="CE860", day="previous", header=True)) == [1]


def test_the_latest_day_is_not_an_older_one_when_its_download_failed(days):
    (days / "00RPTCE860ABCFR20211004.XML").write_bytes(b"")
    with pytest.raises(c7.ReportError, match="empty"):
        list(c7.iter_rows(days, report="CE860", day="latest"))


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"day": "29.09.21"}, "is not a day"),
        ({"day": "2021-09-30..2021-09-29"}, "run forward"),
        ({"day": "2020-01-02"}, "no CE860 of 2020-01-02 was found; it holds .* of 2021-09-27..2021-10-01"),
        ({"member": "XYZFR"}, "no CE860 for XYZFR"),
        ({"role": "boss"}, "not one of cm, si, tm"),
        ({"env": "S"}, "no CE860"),
    ],
)
def test_a_choice_that_finds_nothing_is_refused(choice, cause):
    with pytest.raises(c7.ReportError, match=cause):
        list(c7.iter_rows(DAYS, report="CE860", **choice))


def test_rows_with_the_header_are_those_of_a_table():
    rows, _ = table(DAYS, "--report", "CE870")
    streamed = list(c7.iter_rows(DAYS, report="CE870", header=True))
    assert [list(row) for row in streamed] == [list(row) for row in rows]
    assert [str(row["rptPrntEffDat"]) for row in streamed] == [row["rptPrntEffDat"] for row in rows]


def test_another_report_than_the_one_asked_for_is_refused():
    for source in (CE860, io.BytesIO(CE860.read_bytes())):
        with pytest.raises(c7.ReportError, match=r"no CE870 was found; it holds CE860"):
            list(c7.iter_rows(source, report="CE870"))
    with pytest.raises(c7.ReportError, match="pick one with --report"):
        list(c7.iter_rows(DAYS))


def test_reports_repeated_or_with_commas():
    both = table(DAYS, "--report", "CE890", "--report", "CE895")[0]
    assert both == table(DAYS, "--report", "ce890,CE895")[0] == table(DAYS, "--report", "CE895")[0] != []
    assert run_here("validate", DAYS, "--report", "CE860", "--report", "CE870,CB830")[1].startswith("15 files checked")


EXPECT = "CB830,CD850,CE860,CE870,CE890,CE895"


def gaps(folder, **options):
    return [
        (each.rule, each.level, each.message.split(" was ")[0])
        for each in c7.validate(folder, expect=EXPECT, **options)
    ]


def test_with_a_day_each_recipient_needs_each_report_on_each_day(days):
    assert gaps(days, day="2021-09-27..2021-10-03") == []
    (days / SETTLED).write_bytes(edit((days / SETTLED).read_bytes(), "<envText>P", "<envText>S"))
    missing = "CE870 of 2021-09-29 for ABCFR as clearing member"
    assert (
        gaps(days, day="2021-09-27..2021-10-01")
        == gaps(days, day="2021-09-29")
        == [("missing-report", "error", missing)]
    )
    assert gaps(days, day="latest") == []
    assert gaps(days) == [("incomplete-day", "warning", missing)]
    assert gaps(days, ignore="incomplete-day") == []
    assert len(gaps(days, day="2021-10-04")) == 6


def test_one_members_report_does_not_stand_in_for_anothers(days):
    (days / "other.xml").write_bytes((days / PENDING).read_bytes().replace(b"ABCFR", b"XYZFR"))
    assert {message[-24:] for _, _, message in gaps(days, day="2021-09-29")} == {"XYZFR as clearing member"}


def test_a_whole_day_that_is_missing_is_a_warning(days):
    for path in days.glob("*0929.XML"):
        path.unlink()
    assert [level for _, level, _ in gaps(days)] == ["warning"] * 6


@pytest.mark.parametrize(
    "name", ["00RPTCE870ABCFR20210929.XML", "00RPTCE860XYZFR20210929.XML", "00RPTCE860ABCFR20210930.XML"]
)
def test_a_name_that_disagrees_with_the_content(tmp_path, name):
    shutil.copy(CE860, tmp_path / name)
    assert [(each.rule, each.level) for each in c7.validate(tmp_path)] == [("file-name", "warning")]


def test_a_code_inside_another_word_is_no_failed_download(days):
    (days / "invoice8701.xml").write_text("<invoice/>")
    (days / ".c7reports-1234.tmp").write_bytes(CE860.read_bytes()[:999])
    problems = c7.validate(days)
    assert (problems, list(map(os.path.basename, problems.skipped))) == ([], ["invoice8701.xml"])
    assert "invoice8701.xml" in table(days, "--report", "CE860")[1]


def test_a_file_that_cannot_be_opened_is_never_passed_over(days, monkeypatch):
    (days / "download.dat").write_bytes(b"")

    def guarded(path, *more, opener=open):
        if str(path).endswith("download.dat"):
            raise PermissionError(13, "Permission denied")
        return opener(path, *more)

    monkeypatch.setattr("c7reports.files.progress.open", guarded, raising=False)
    assert [each.message.partition(";")[0] for each in c7.validate(days)] == ["Permission denied"]
    assert "Permission denied" in c7.reconcile(days).unchecked[0]["reason"]
    assert "Permission denied" in c7.trace(days, 100021).unread[0]
    with pytest.raises(c7.ReportError, match="Permission denied"):
        list(c7.iter_rows(days, report="CE860"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["validate", DAYS, "nowhere"],
        ["render", DAYS, "00RPTCE870.XML", "--report", "CE860", "--to", "csv"],
        ["reconcile", DAYS, "nowhere"],
        ["trace", "nowhere", "1"],
        ["diff", CE860, "nowhere"],
        ["build", "CE860", "nowhere"],
        ["explain", "CE860", "--layout", "nowhere"],
        ["validate", LATER, "--xsd", "nowhere"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_path_that_does_not_exist_is_status_2(arguments, tmp_path):
    assert run_here(*arguments, cwd=tmp_path)[0] == 2


def test_reconcile_for_one_day(days):
    status, out, _ = run_here("reconcile", days, "--day", "2021-09-29", "--fail-on", "unchecked", "--format", "json")
    assert (status, [(each["date"], each["since"]) for each in json.loads(out)["checked"]]) == (
        0,
        [("2021-09-29", "2021-09-28")],
    )
    (days / "00RPTCE890ABCFR20211001.XML").unlink()
    statuses = [run_here("reconcile", days, *more)[0] for more in ([], ["--fail-on", "break"])]
    assert statuses == [1, 0]
    assert not c7.reconcile(days, day="2021-09-28..2021-09-30", fail_on="unchecked").failed


@pytest.mark.parametrize(
    ("day", "unchecked"), [("2021-09-27", {27}), ("2021-10-01..2021-10-05", {4, 5}), ("2021-10-20", {20})]
)
def test_a_chosen_day_that_cannot_be_checked(day, unchecked):
    result = c7.reconcile(DAYS, day=day, fail_on="unchecked")
    assert ({each["date"].day for each in result.unchecked}, result.failed) == (unchecked, True)


@pytest.mark.parametrize("inner", [bytes, lambda xml: zipped({"a.xml": xml})], ids=["plain", "each zipped"])
def test_the_index_of_a_zip_is_not_read_again_for_each_report(tmp_path, monkeypatch, inner):
    (path := tmp_path / "year.zip").write_bytes(
        zipped({each.name: inner(each.read_bytes()) for each in DAYS.iterdir()})
    )
    sizes = []

    class Counting(zipfile.ZipFile):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            sizes.append(len(self.infolist()))

    monkeypatch.setattr(zipfile, "ZipFile", Counting)
    packed, plain = ([each | {"file": None} for each in c7.trace(source, 100021).events] for source in (path, DAYS))
    assert packed == plain
    assert sizes.count(30) == 2  # once for the headers, and once for the records


def test_the_true_sum_of_a_folder_with_a_resend_a_copy_a_simulation_and_a_gap(days):
    def amounts(path):
        return sum(
            Decimal(part.split(b"<")[0].decode()) for part in path.read_bytes().split(b"<remAmntTrdPerDlvId>")[1:]
        )

    (days / "00RPTCE860ABCFR20210930.XML").unlink()
    expected = sum(map(amounts, days.glob("*CE860*")))
    (days / "resend.xml").write_bytes(resend(days / PENDING))
    (days / "copy.zip").write_bytes(zipped({"a": (days / "00RPTCE860ABCFR20210928.XML").read_bytes()}))
    (days / "simulation.xml").write_bytes(edit((days / PENDING).read_bytes(), "<envText>P", "<envText>S"))
    rows, _ = table(days, "--report", "CE860", "--env", "P")
    assert sum(Decimal(row["remAmntTrdPerDlvId"]) for row in rows) == expected
    assert {each["date"].day for each in c7.reconcile(days, env="P").unchecked} == {30, 1}
