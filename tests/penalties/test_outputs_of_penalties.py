"""The command `penalties`: its files, the members' statements, the register, stores and settings."""

import json
import shutil
import zipfile
from datetime import date

import pytest
from penalty_files import REPORTS, STATEMENTS, monthly, nets, penalty, pending, queried, statement
from support import DATA, run_here

import c7reports as c7


def test_the_command_writes_each_output(tmp_path):
    outputs = [part for suffix in ("html", "xlsx", "csv", "txt") for part in ("-o", f"p.{suffix}")]
    status, out, _ = run_here("penalties", REPORTS, STATEMENTS, "--format", "json", *outputs, cwd=tmp_path)
    assert status == 1
    assert json.loads(out)["by_member"][1] == {
        "membTrdngIdCod": "XYZFR",
        "currency": "EUR",
        "debit": "4.41",
        "credit": "12.80",
        "net": "8.39",
    }
    assert "2 queries to raise by 2026-07-14" in (tmp_path / "p.txt").read_text("utf-8")
    assert len((tmp_path / "p.csv").read_text("utf-8").splitlines()) == 1 + 8
    assert "-103.41" in (tmp_path / "p.html").read_text("utf-8")


def test_each_sum_leads_to_exactly_its_rows():
    result = c7.penalties(pending(8, 9, 10), STATEMENTS)  # so that some are under no member
    rows = {each.name: each.rows for each in result.listings()}
    cells = [cell for panel in result.briefing().panels for row in panel.rows for cell in row if cell.link]
    cells = [cell for cell in cells if cell.link.listing != "queries"]
    assert len(cells) == 3 * (1 + 3 + 3)  # the month, the members and the days
    for cell in cells:
        where = cell.link.where
        total = sum(row["amount"] for row in rows[cell.link.listing] if all(row[key] in where[key] for key in where))
        assert cell.value == (total if cell.signed else abs(total))


@pytest.mark.parametrize("suffix", ["html", "xlsx", "txt", "json"])
def test_a_statement_holds_nothing_of_another_member(suffix, tmp_path):
    result = c7.penalties(
        REPORTS, STATEMENTS, notices=tmp_path / f"{{day}}/{{member}}.{suffix}", trading_member="newfr"
    )
    assert [each["membTrdngIdCod"] for each in result.notices] == ["ABCFR", "KLMFR", "NEWFR", "XYZFR"]
    path = tmp_path / f"2026-06-11/XYZFR.{suffix}"
    if suffix == "xlsx":
        with zipfile.ZipFile(path) as book:
            text = "".join(
                book.read(name).decode() for name in book.namelist() if "sheets/" in name or "Strings" in name
            )
    else:
        text = path.read_text("utf-8")
    assert "8.39" in text
    assert "00000000001006" in text
    for other in ("KLMFR", "Kranich", "0000001001", "0000001005", "D000000077", "-0.61", "-6.00", "103.41", "111.8"):
        assert other not in text


def test_a_statement_says_when_it_may_be_incomplete(tmp_path):
    c7.penalties(pending(8, 9, 10), STATEMENTS, notices=tmp_path / "{member}.txt")
    assert "may be incomplete" in (tmp_path / "XYZFR.txt").read_text("utf-8")


def test_all_files_appear_or_none(tmp_path):
    (tmp_path / "XYZFR.txt").mkdir()
    status, _, errors = run_here(
        "penalties", REPORTS, STATEMENTS, "-o", "p.json", "--notices", "{member}.txt", cwd=tmp_path
    )
    assert (status, [each.name for each in tmp_path.iterdir()]) == (2, ["XYZFR.txt"]), errors


@pytest.mark.parametrize("store", ["history.duckdb", "history/"])
def test_a_store_gives_what_the_folder_gives(store, tmp_path):
    c7.load(REPORTS, into=f"{tmp_path}/{store}")
    assert c7.penalties(tmp_path / store, STATEMENTS).to_json() == c7.penalties(REPORTS, STATEMENTS).to_json()
    for reference in (
        "R000010021",
        "R000010040",
        "NEW",
    ):  # one that is not due, one that has settled, and an unknown one
        daily = statement(9, penalty(processor_ref=reference))
        assert c7.penalties(tmp_path / store, daily) == c7.penalties(REPORTS, daily)


def test_a_store_of_the_first_format_is_not_checked(tmp_path):
    store, day = shutil.copytree(DATA / "store-1/history", tmp_path / "history"), date(2021, 9, 29)
    result = c7.penalties(store, statement(day, penalty(penalty_date=day, charged_date=day)))
    assert (queried(result), nets(result), result.days) == ([], {None: "-50.00"}, [])
    assert any("did not keep each trade's deliveries" in each["reason"] for each in result.unchecked)


def test_the_settings_name_the_messages_of_all_days(tmp_path):
    shutil.copytree(STATEMENTS, tmp_path / "in")
    lines = [
        f"sources = '{REPORTS}'",
        "[penalties]",
        "messages = 'in/PENA-{day}.fin'",
        "output = 'out/{day:%Y-%m}.txt'",
    ]
    (tmp_path / "desk.toml").write_text("\n".join(lines))
    assert nets(c7.penalties(config=tmp_path / "desk.toml"))["KLMFR"] == "-112.80"  # without the amendment
    assert run_here("penalties", "--config", tmp_path / "desk.toml")[1] == (tmp_path / "out/2026-06.txt").read_text(
        "utf-8"
    )


def test_queries_are_kept_explained_and_cleared(tmp_path):
    register = tmp_path / "breaks.db"

    def states(*messages, days=(8, 9)):
        result = c7.penalties(pending(*days), list(messages), register=register)
        return result.status, [(each["kind"], each["state"]) for each in c7.breaks(register, all=True)]

    wrong = statement(9, penalty(quantity="5000", price="100"))
    assert states(wrong) == states(wrong) == (1, [("quantity", "new")])
    assert states(statement(9)) == states(wrong, days=[8]) == (1, [("quantity", "new")])
    c7.breaks(register, 1, explain="appealed", by="Kim")
    assert states(wrong) == (0, [("quantity", "explained")])
    amended = statement(15, penalty(list_type="FWAM"))
    assert states(wrong, amended, monthly("-51")) == (1, [("quantity", "cleared"), ("monthly-differs", "new")])
    assert states(wrong, amended)[0] == 1
    assert states(wrong, amended, monthly("-50")) == (0, [("quantity", "cleared"), ("monthly-differs", "cleared")])


def test_a_missing_credit_is_cleared_when_it_comes(tmp_path):
    register = tmp_path / "breaks.db"
    assert c7.penalties(pending(10), statement(10), register=register).queries[0]["break_id"] == 1
    assert c7.penalties(pending(10), statement(11), register=register).register["cleared"] == []
    result = c7.penalties(pending(10), STATEMENTS / "PENA-2026-06-10.fin", register=register)
    assert (result.status, [each["kind"] for each in result.register["cleared"]]) == (0, ["credit-missing"])
