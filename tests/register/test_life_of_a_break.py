import json
import pickle
import re
from datetime import date

import pytest
from support import pending, report

import c7reports as c7


def test_a_break_is_explained_changes_clears_and_comes_back(desk):
    days = desk.its_days

    def run(day, **wrong):
        result = desk.match(days[day], desk.books(days[day], **wrong))
        (row,) = c7.breaks(desk.register, all=True)
        return result.status, row["state"], row["age"]

    assert run(0, remAmnt="1.00") == (1, "new", 0)
    assert run(1, remAmnt="1.00") == (1, "open", 1)
    desk.explain()
    assert run(1, remAmnt="1") == (0, "explained", 1)
    assert run(2, remAmnt="1.00") == (0, "explained", 2)
    assert run(2, remAmnt="2.00") == (1, "open", 2)
    assert run(2, remAmnt="1.00") == (1, "open", 2)
    desk.explain()
    assert run(3) == (0, "cleared", 3)
    assert c7.breaks(desk.register) == []
    assert run(4, remAmnt="1.00") == (1, "open", 4)
    changes = ["found", "explained", "changed", "changed", "explained", "cleared", "found again"]
    assert [each["change"] for each in c7.breaks(desk.register, 1)] == changes


def test_the_result_leads_to_the_register(desk):
    day = desk.its_days[0]
    books = desk.books(day, lambda rows: [*rows, rows[0], rows[0], rows[0] | {"trdNum": "9", "remQty": 3}], remAmnt=1)
    found = json.loads(desk.match(day, books).to_json())
    rows = {row["id"]: row for row in found["register"]["breaks"]}
    for kind, count in (("different", 1), ("duplicates", 2), ("only_other", 1)):
        assert [rows[each["break_id"]]["kind"] for each in found[kind]] == [kind] * count
    assert len(rows) == 3
    cleared = desk.match(day, desk.books(day))
    assert (cleared.status, cleared.register["breaks"], len(cleared.register["cleared"])) == (0, [], 3)
    assert "register" not in desk.match(day, books, register=None).as_dict()


def test_a_further_copy_of_a_row_is_another_difference(desk):
    desk.match(1, desk.books(1, lambda rows: [*rows, rows[0]]))
    desk.explain()
    assert desk.match(1, desk.books(1, lambda rows: [*rows, rows[0], rows[0]])).status == 1


def test_the_same_day_again_changes_nothing_whatever_the_files_name_and_order(desk):
    day = desk.its_days[0]
    first = desk.match(day, desk.books(day, remQty=1))
    before = desk.register.read_bytes()
    again = desk.match(day, desk.books(day, reversed, "other.csv", remQty=1))
    assert (desk.register.read_bytes(), again.register) == (before, first.register)


def test_an_earlier_day_undoes_nothing(desk):
    first, second, third, fourth = desk.its_days[:4]
    desk.match(second, desk.books(second, remQty=1))
    before = c7.breaks(desk.register)
    assert desk.match(first, desk.books(first)).status == 1
    assert c7.breaks(desk.register) == before
    desk.match(first, desk.books(first, remQty=2))
    assert c7.breaks(desk.register) == [
        before[0] | {"first_seen": date.fromisoformat(desk.days[first]), "state": "open", "age": 1}
    ]
    desk.match(third, desk.books(third))
    desk.match(fourth, desk.books(fourth))
    for day in (first, second, third):
        desk.match(day, desk.books(day, remQty=1))
        assert desk.states() == ["cleared"]


def test_a_break_clears_when_its_trade_has_gone_from_both_sides(desk):
    gone = next(number for number in desk.pending[desk.days[1]] if number not in desk.pending[desk.days[4]])
    desk.match(1, desk.books(1, lambda rows: [row for row in rows if row["trdNum"] != gone]))
    desk.match(4, desk.books(4), trading_member="NOONE")
    assert desk.states()[0] == "open"
    assert desk.match(4, desk.books(4)).status == 0


def test_only_a_comparison_that_covers_the_item_clears_it(desk, tmp_path):
    day, later = desk.its_days[:2]
    desk.match(day, desk.books(day, remAmnt="1.00"))
    without_amounts = {"against": "pending", "columns": {tag: tag for tag in ("trdNum", "isin", "remQty")}}
    other_books = {"against": "net_trades", "columns": {"trdNum": "trdNum", "totAmnt": "remAmnt"}}
    (tmp_path / "cut").mkdir()
    (whole,) = desk.reports.rglob(f"*CE860*{desk.days[later].replace('-', '')}*")
    (tmp_path / "cut" / whole.name).write_bytes(whole.read_bytes()[:-200])
    runs = [
        lambda: desk.match(later, desk.statement(later)),
        lambda: desk.match(later, desk.books(later), map=without_amounts),
        lambda: c7.reconcile(desk.reports, register=desk.register),
        lambda: c7.match(tmp_path / "cut", desk.books(later), map=desk.map, register=desk.register),
        lambda: desk.match(later, desk.books(later, lambda rows: []), trading_member="NOONE"),
        lambda: desk.match(later, desk.books(later), map=other_books),
    ]
    for run in runs:
        assert (run().status, desk.states()[0]) == (1, "open")


def test_an_earlier_break_fails_a_run_that_finds_nothing_and_says_so(desk):
    day = desk.its_days[0]
    desk.match(day, desk.books(day, remQty=1))
    assert "MT537. The register still has 1 unexplained break" in str(desk.match(day, desk.statement(day)))
    desk.explain()
    assert desk.match(day, desk.statement(day)).status == 0


def _with_another_amount(path, folder):
    text, count = re.subn(r"(:19A::PSTA//N?[A-Z]{3})\d+", r"\g<1>1", path.read_text("latin-1"), count=1)
    assert count
    (folder / path.name).write_text(text, "latin-1")
    return folder / path.name


def test_a_break_against_the_depository_needs_its_statement_to_clear(desk, tmp_path):
    assert len(desk.match(1, _with_another_amount(desk.statement(1), tmp_path)).different) == 1
    assert desk.match(2, desk.statement(1)).status == 1
    assert desk.match(2, desk.books(2)).status == 1
    assert desk.states() == ["open"]
    assert (desk.match(9, desk.statement(9)).status, desk.states()) == (0, ["cleared"])


def test_a_break_in_settlements_belongs_to_its_day(desk, tmp_path):
    def statement(day):
        return desk.statement(day).with_name(desk.statement(day).name.replace("537", "536"))

    desk.match(3, _with_another_amount(statement(3), tmp_path))
    assert (desk.match(4, statement(4)).status, desk.states()) == (1, ["open"])
    assert (desk.match(3, statement(3)).status, desk.states()) == (0, ["cleared"])


def test_a_break_in_the_notes_needs_its_markets_notes_to_clear(desk, tmp_path):
    xetra, frankfurt = (desk.messages / "notes" / f"{market}-20210928.txt" for market in ("XETR", "XFRA"))
    number = desk.match(1, xetra).pairs[0]["key"]["trdNum"][-7:]
    (wrong := tmp_path / xetra.name).write_bytes(xetra.read_bytes().replace(number.encode(), b"9999999"))
    assert desk.match(1, wrong).probable
    desk.match(1, frankfurt)
    assert desk.states() == ["new"]
    assert (desk.match(1, [xetra, frankfurt]).status, desk.states()) == (0, ["cleared"])


def _reconcile(register, before=("",), without=None, header="", **today):
    """Trade 4711, 100 for 1000, is pending yesterday. Reports that are not given have no data."""
    codes = [code for code in ("CB830", "CD850", "CE860", "CE870", "CE890", "CE895") if code != without]
    reports = [report("CE860", *before, header=f"{header} rptPrntEffDat=2021-09-28")]
    reports += [report(code, *today.get(code, ()), header=header) for code in codes]
    files = [each.to_xml() for each in reports]
    ignore = {problem.rule for problem in c7.validate(files)}  # the tests change single figures
    return c7.reconcile(files, day="2021-09-29", register=register, ignore=ignore)


PAID = {"before": [pending(0, 10)], "CE870": ["totQty=0 totAmnt=10 settlQtyTrdPerStlmnt=0 settlAmntTrdPerStlmnt=10"]}


@pytest.mark.parametrize(
    ("kind", "difference", "wrong", "right", "not_checked"),
    [
        (
            "roll-forward",
            "quantity 99 against 100",
            {"CE860": ["remQty=99"]},
            {"CE860": [""]},
            [{"CE860": ["remQty="]}, {"CE860": ["trdDat="]}, {"without": "CE870"}],
        ),
        ("same trade", "buySellInd B against S", {"CE860": ["buySellInd=B"]}, {"CE860": [""]}, [{"without": "CE860"}]),
        (
            "cash",
            "cash 9.00 against 10.00",
            PAID | {"CD850": ["cashAmntCredit=9"]},
            PAID | {"CD850": [""]},
            [{"without": "CD850"}],
        ),
    ],
)
def test_a_resend_clears_a_break_of_its_day(tmp_path, kind, difference, wrong, right, not_checked):
    register = tmp_path / "new" / "breaks.db"
    found = pickle.loads(pickle.dumps(_reconcile(register, **wrong)))
    (row,) = c7.breaks(register)
    assert (found.status, found.breaks[0]["break_id"], row["kind"], row["difference"]) == (1, 1, kind, difference)
    c7.breaks(register, 1, explain="known", by="Anna")
    assert _reconcile(register, **wrong).status == 0
    for change in not_checked:
        assert _reconcile(register, **right | change).status == 1
        assert len(c7.breaks(register)) == 1
    assert _reconcile(register, **right).register["cleared"][0]["id"] == 1


@pytest.mark.parametrize("header", ["membId=KLMFR", "envText=P"])
def test_recipients_and_environments_stay_apart(tmp_path, header):
    register = tmp_path / "breaks.db"
    _reconcile(register, header="envText=S", CE860=["remQty=99"])
    assert _reconcile(register, header=f"envText=S {header}", CE860=[""]).status == 0
    assert len(c7.breaks(register)) == 1


def test_a_repos_legs_are_two_breaks(tmp_path):
    legs = ["trdLoc=XERE", "trdLoc=XERE buySellInd=B dlvId=D2"]
    _reconcile(tmp_path / "breaks.db", legs, CE860=[f"{each} remQty=99" for each in legs])
    _reconcile(tmp_path / "breaks.db", legs, CE860=[legs[0], f"{legs[1]} remQty=99"])
    assert [row["state"] for row in c7.breaks(tmp_path / "breaks.db", all=True)] == ["cleared", "new"]


def test_a_repos_legs_are_two_breaks_in_the_books_too(tmp_path):
    reports = report("CE860", "trdLoc=XERE", "trdLoc=XERE buySellInd=B dlvId=D2").to_xml()
    mapping = {"against": "pending", "columns": {tag: tag for tag in ("trdNum", "buySellInd", "remQty")}}
    for sold in (99, 100):
        (tmp_path / "books.csv").write_text(f"trdNum,buySellInd,remQty\n4711,S,{sold}\n4711,B,99\n")
        c7.match(reports, tmp_path / "books.csv", map=mapping, register=tmp_path / "breaks.db")
    assert sorted(row["state"] for row in c7.breaks(tmp_path / "breaks.db", all=True)) == ["cleared", "new"]


def test_a_difference_stays_the_same_when_a_part_settles_on_both_sides(tmp_path):
    week, books = c7.Scenario("2026-06-08"), tmp_path / "books.csv"
    sale = week.sell(100, price=10).settle(40, on=2)
    mapping = {"against": "pending", "columns": {"trdNum": "Trade", "remQty": "Open"}}

    def status(day, booked):
        books.write_text(f"Trade,Open\n{sale.number},{booked}\n")
        return c7.match(week.report("CE860", day).to_xml(), books, map=mapping, register=tmp_path / "breaks.db").status

    assert status(1, 90) == 1
    c7.breaks(tmp_path / "breaks.db", 1, explain="ten are booked elsewhere", by="Anna")
    assert (status(2, 50), status(3, 49)) == (0, 1)
