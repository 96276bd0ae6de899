"""The files that one morning writes: several outputs, tables, and a notice for each client."""

import csv
import io
import json
import re
import shutil
import zipfile

import pytest
from evenings import DESK, STATEMENTS
from support import edit, run_here

import c7reports as c7

PENDING = "00RPTCE860ABCFR20260611.XML"


@pytest.fixture
def reports(tmp_path):
    return shutil.copytree(DESK, tmp_path / "reports")


def written(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_several_outputs_go_into_the_days_folder(tmp_path):
    outputs = [part for name in ("m.html", "m.json", "fails.csv") for part in ("-o", f"out/{{day}}/{name}")]
    assert run_here("morning", DESK, *outputs, "--locale", "de_DE", cwd=tmp_path)[0] == 0
    assert written(tmp_path) == [f"out/2026-06-11/{name}" for name in ("fails.csv", "m.html", "m.json")]
    rows = csv.DictReader(io.StringIO((tmp_path / "out/2026-06-11/fails.csv").read_text("utf-8-sig")), delimiter=";")
    assert [row["remAmnt"] for row in rows] == ["297000,00", "4000,00", "2000,00", "125000,00"]


@pytest.mark.parametrize("name", [listing.name for listing in c7.morning(DESK).briefing().listings])
def test_a_table_holds_the_list_that_is_named(name, tmp_path):
    morning = c7.morning(DESK, output=[tmp_path / "list.jsonl", tmp_path / "list.parquet"], list=name)
    (listing,) = (each for each in morning.briefing().listings if each.name == name)
    rows = [json.loads(line) for line in (tmp_path / "list.jsonl").read_text().splitlines()]
    assert [list(row) for row in rows] == [list(listing.columns)] * len(listing.rows)


@pytest.mark.parametrize(
    "damage", [lambda xml: xml[:3000], lambda xml: edit(xml, "<totalRemAmntIsin>+", "<totalRemAmntIsin>+1")]
)
def test_no_notice_is_written_from_a_pending_report_that_is_broken_or_wrong(damage, reports, tmp_path):
    (reports / PENDING).write_bytes(damage((reports / PENDING).read_bytes()))
    morning = c7.morning(reports, notices=tmp_path / "out/{member}.txt")
    assert (morning.status, morning.notices, (tmp_path / "out").exists()) == (1, [], False)
    assert "No notice is written" in str(morning)


def test_a_list_that_is_not_known_gives_no_empty_table(reports, tmp_path):
    (reports / PENDING).unlink()
    morning = c7.morning(reports, output=tmp_path / "fails.csv")
    assert ((tmp_path / "fails.csv").exists(), "fails.csv is not written" in str(morning)) == (False, True)


def all_text(path):
    """A file's content, unpacked, without the script that every page has."""
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return "".join(book.read(name).decode() for name in book.namelist() if "theme" not in name)
    return re.sub("[A-Za-z0-9+/]{5000,}", "", path.read_text("utf-8"))


@pytest.mark.parametrize("suffix", ["html", "xlsx", "txt", "json"])
def test_a_notice_holds_nothing_of_another_member(suffix, tmp_path):
    c7.morning(DESK, match=STATEMENTS, notices=tmp_path / f"{{member}}.{suffix}", trading_member="nilfr")
    assert written(tmp_path) == [f"{member}.{suffix}" for member in ("ABCFR", "KLMFR", "NILFR", "XYZFR")]
    values = {member: set() for member in ("ABCFR", "KLMFR", "NILFR", "XYZFR")}
    for row in c7.read(DESK / PENDING).rows():
        own = [row[tag] for tag in ("membTrdngIdCod", "membTrdngIdNam", "trdNum", "ordrNum", "isin")]
        values[row["membTrdngIdCod"]] |= {*own, *(format(row["remAmnt"], spec) for spec in ("f", ",f"))}
    for member, own in values.items():
        text = all_text(tmp_path / f"{member}.{suffix}")
        shared = {"6000.00", "6,000.00", "D000000077"}  # the delivery that carries a sale of each client
        others = set().union(*values.values(), shared) - own - {"ABCFR"}
        assert [value for value in others if re.search(rf"(?<![0-9,]){re.escape(value)}(?![0-9])", text)] == []
    assert "00000000001001" in all_text(tmp_path / f"KLMFR.{suffix}")


def test_a_notice_says_what_fails_or_that_nothing_does(tmp_path):
    c7.morning(DESK, notices=tmp_path / "{member}.txt", trading_member="NILFR")
    lines = [" ".join(line.split()) for line in (tmp_path / "KLMFR.txt").read_text().splitlines()]
    assert lines[0] == "2 of your trades are failing."
    assert "00000000001001 DE000X000013 sale 6,000 297,000.00 EUR 2026-06-09 2 2026-06-15" in lines
    assert (tmp_path / "NILFR.txt").read_text().startswith("None of your trades is failing.")


def test_a_client_whose_fails_vanished_is_not_told_that_all_is_well(reports, tmp_path):
    whole = c7.read(reports / PENDING)
    c7.build("CE860", [], whole.header).write(reports / PENDING)
    c7.morning(reports, notices=tmp_path / "{member}.txt")
    text = (tmp_path / "KLMFR.txt").read_text()
    assert ("00000000001001" in text, "being checked" in text, "00000000001002" in text) == (True, True, False)


def test_all_files_are_written_or_none(tmp_path):
    (tmp_path / "XYZFR").write_text("a file in the place of a folder")
    with pytest.raises(c7.ReportError, match="XYZFR"):
        c7.morning(DESK, output=tmp_path / "morning.html", notices=tmp_path / "{member}/notice.txt")
    assert [path.name for path in tmp_path.iterdir()] == ["XYZFR"]


def test_a_members_id_cannot_lead_out_of_the_folder(reports, tmp_path):
    for path in reports.iterdir():
        path.write_bytes(path.read_bytes().replace(b"KLMFR", b"../ab"))
    with pytest.raises(c7.ReportError, match="cannot be part of a file's name"):
        c7.morning(reports, notices=tmp_path / "out/{member}.txt")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--notices", "notice.html"], "{member}"),
        (["--notices", "{member}.csv"], ".html, .xlsx"),
        (["--notices", "{member}.txt", "-o", "KLMFR.txt"], "the same file"),
        (["--list", "fail", "-o", "x.csv"], "fails"),
        (["--list", "holds"], "-o list.csv"),
        (["--expect", "MT530"], "no counterpart's message"),
    ],
)
def test_what_is_refused(arguments, message, tmp_path):
    status, out, err = run_here("morning", DESK, *arguments, cwd=tmp_path)
    assert (status, out, message in err, written(tmp_path)) == (2, "", True, [])


def test_a_break_in_the_match_is_in_the_notice_until_it_is_explained(tmp_path):
    statement = (STATEMENTS / "MT537-2026-06-11.fin").read_bytes().replace(b"EUR297000,", b"EUR297001,")
    for is_explained in (False, True):
        c7.morning(DESK, match=statement, notices=tmp_path / "{member}.txt", register=tmp_path / "breaks.db")
        doubts = {path.stem for path in tmp_path.glob("*.txt") if "being checked" in path.read_text()}
        assert doubts == (set() if is_explained else {"KLMFR"})
        c7.breaks(tmp_path / "breaks.db", 1, explain="their mistake", by="Anna")
