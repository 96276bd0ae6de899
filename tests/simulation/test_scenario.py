"""Scripted trades give the reports that their steps imply. The figures are worked out by hand."""

import pickle
import subprocess
import sys
from datetime import date, datetime, time
from decimal import ROUND_UP, Decimal, Inexact, localcontext

import pytest
from scenarios import assert_passes_all_checks
from support import ROOT

import c7reports as c7

MONDAY = "2026-06-08"
LOAN = {"amount": "990000.00", "rate": "2.0"}


@pytest.fixture
def week():
    return c7.Scenario(MONDAY, days=5)


def shown(week, code, on, tags, **more):
    rows = week.report(code, on, **more).rows()
    return [" ".join(str(row[tag]).removesuffix(".000000") for tag in tags.split()) for row in rows]


def everything(week):
    return [week.report(code, day).to_xml() for code in ("CB830", "CE860", "CE870") for day in week.dates]


def test_a_held_sale_settles_in_two_parts(week, tmp_path):
    week.sell(100, price="12.50", on=0).hold(on=1).release(on=2).settle(40, on=2).settle(on=4)
    assert [shown(week, "CE860", day, "trdStat releaseStat remQty remAmnt") for day in range(5)] == [
        ["PEND R 100 1250.00"],
        ["PEND H 100 1250.00"],
        ["LATE R 60 750.00"],
        ["LATE R 60 750.00"],
        [],
    ]
    assert shown(week, "CE870", 4, "settlAmntTrdPerStlmnt settlAmnt settlStat") == ["750.00 1250.00 SETTLED"]
    assert_passes_all_checks(week, tmp_path)


@pytest.mark.parametrize(
    ("terms", "amounts"),
    [
        ({"price": "0.3333"}, ["0.33", "0.34", "0.33"]),
        ({"price": "33", "settlCurrency": "JPY", "accrIntAmnt": 1}, ["33.00", "34.00", "33.00"]),
        ({"price": "100", "instTypCod": "BON", "accrIntAmnt": "0.01"}, ["1.00", "1.01", "1.00"]),
    ],
)
def test_the_parts_add_up(week, terms, amounts):
    week.buy(3, **terms).settle(on=4).settle(1, on=2).settle(1, on=3)
    assert [shown(week, "CE870", day, "settlAmntTrdPerStlmnt")[0] for day in (2, 3, 4)] == amounts


def test_a_hold_after_a_part_is_whole_and_the_last_action_of_a_day_counts(week):
    sale = week.sell(100, price=1).hold(on=1).release(40, on=2).settle(40, on=2).release(on=3).hold(on=3)
    assert [shown(week, "CE860", day, "releaseStat qtyHold") for day in (2, 3)] == [["P 60"], ["H 60"]]
    assert shown(week, "CB830", 3, "trdUpdTim actnTyp trdNum") == [
        f"08:00:00 RELEASE {sale.number}",
        f"08:00:01 BLOCK {sale.number}",
    ]


def test_buy_ins_and_cash_settlements_are_paid(week):
    week.sell(100, price=10).settle(50, on=2).block(on=3).buy_in(on=4)
    week.sell(100, price=10).cash_settle(on=4)
    week.buy(100, price=20).cash_settle(on=4)
    assert shown(week, "CD850", 4, "cashTranTyp cashAmntDebit cashAmntCredit") == [
        "450 10.00 None",
        "452 None 100.00",
        "454 50.00 None",
    ]


@pytest.mark.parametrize(
    ("first", "release", "due"),
    [("2026-04-01", "5.5", "2026-04-07"), ("2027-10-11", "5.5", "2027-10-12"), ("2027-10-11", "1.0", "2027-10-13")],
)
def test_a_trade_is_due_by_the_cycle_and_the_calendar(first, release, due):
    week = c7.Scenario(first, release=release)
    week.sell(1, price=1, on=date.fromisoformat(first))
    assert shown(week, "CE860", first, "settlDatCtrct") == [due]


def test_repos_of_each_kind(week, tmp_path):
    week.repo(1_000_000, **LOAN, on=0, term=4).front.settle(on=1)  # it would end on Saturday
    lent = week.repo(1_000_000, amount=360_000, rate="-0.125", settlDatCtrct=MONDAY, buySellInd="B")
    lent.front.settle(on=0)
    lent.close(on=2).term.settle(on=3)
    assert [sorted(shown(week, "CE860", day, "settlDatCtrct buySellInd remAmnt")) for day in (0, 1, 2)] == [
        ["2026-06-09 S 990000.00", "2026-06-15 B 990330.00", "2099-12-31 S 359998.75"],
        ["2026-06-15 B 990330.00", "2099-12-31 S 359997.50"],
        ["2026-06-11 S 359996.25", "2026-06-15 B 990330.00"],
    ]
    assert_passes_all_checks(week, tmp_path)


def test_tags_reach_the_reports(week, tmp_path):
    tags = {"isin": "DE0005140008", "instLngNam": "Müller & Söhne <AG>", "trdNum": "1", "ordrNum": "2", "acctTyp": "A1"}
    tags |= {
        "dlvId": "D000100001",
        "dlvRef": "X",
        "csdRef": "Y",
        "settlAcct": "7001",
        "settlDatCtrct": date(2026, 6, 9),
    }
    week.sell(100, price=1, trdTim=time(9), **tags).settle(1, on=1)
    week.buy(5, price=1, isin="DE0005140008", trdLoc="XEUR", settlLoc="SIC", settlCurrency="GBP").settle(on=2)
    week.buy(5, price=1, dlvSettlLoc="CBL").settle(on=2)
    week.repo(1000, **LOAN, isin="DE000A0AE077").front.settle(on=1)
    (row,) = week.report("CE860", 1).filter(trdNum="1").rows()
    assert {tag: row[tag] for tag in tags} == tags
    assert shown(week, "CE890", 0, "recTypTrd settlLoc") == ["NET SIC", "SGL SIC"]
    assert_passes_all_checks(week, tmp_path)


def test_each_role_gets_its_own_trades(week, tmp_path):
    week.sell(1, price=1)
    week.sell(2, price=1, membTrdngIdCod="KLMFR")
    assert [shown(week, code, 0, "remQty") for code in ("CE860", "CE861", "CE862")] == [["2", "1"], ["2", "1"], ["1"]]
    assert shown(week, "CE862", 0, "remQty", trading_member="KLMFR") == ["2"]
    assert len(week.write(tmp_path, trading_member="KLMFR")) == 4 * 5
    assert not c7.reconcile(tmp_path).failed


def test_a_deletion_is_a_break_only_for_a_trading_member(week, tmp_path):
    week.sell(1, price=1).delete(on=1)
    week.write(tmp_path)
    assert [c7.reconcile(tmp_path, role=role).failed for role in ("cm", "tm")] == [False, True]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda week, sale: sale.settle(101, on=2), "the open quantity is only 100"),
        (lambda week, sale: sale.settle(on=1), "not due until 2026-06-10"),
        (lambda week, sale: sale.settle(61, on=2), r"would make settle\(40, on=2026-06-11\) impossible"),
        (lambda week, sale: sale.hold(on=2), "would make settle.* on hold"),
        (lambda week, sale: sale.delete(on=2), "would make settle.* deleted"),
        (lambda week, sale: sale.block(on=2), "would make settle.* blocked"),
        (lambda week, sale: sale.settle(1, on=4), "60 of the open 60 are on hold"),
        (lambda week, sale: sale.hold(on=4), "on hold already"),
        (lambda week, sale: sale.release(on=1), "not on hold"),
        (lambda week, sale: sale.release(61, on=4), "on hold is only 60"),
        (lambda week, sale: sale.unblock(on=4), "not blocked"),
        (lambda week, sale: sale.buy_in(on=1), "not due"),
        (lambda week, sale: sale.settle(0, on=2), "above 0"),
        (lambda week, sale: sale.settle("0.5", on=2), "not a whole number"),
        *[
            (lambda week, sale, on=on: sale.hold(on=on), "^on: ")
            for on in (5, -1, True, 1.0, None, "2026-06-13", "Tuesday", datetime(2026, 6, 9))
        ],
        (lambda week, sale: week.sell(1, price=12.5), "price: .* use Decimal or a string"),
        (lambda week, sale: week.sell(1, price="0.001"), "worth nothing"),
        (lambda week, sale: week.sell(1, price="1.5", settlCurrency="JPY"), "has decimals"),
        (lambda week, sale: week.sell(-1, price=1), "quantity: "),
        (lambda week, sale: week.sell(10**12, price=10**6, trdLoc="XEUR"), "totAmnt: "),
        (lambda week, sale: week.sell(1, price=1, membTrdngIdCode="KLMFR"), "the nearest is membTrdngIdCod"),
        (lambda week, sale: week.sell(1, price=1, remQty=1), "follows from"),
        (lambda week, sale: week.sell(1, price=1, trdDat=MONDAY), "give this as on"),
        (lambda week, sale: week.sell(1, price=1, isin="DE0005140009"), "isin-check"),
        (lambda week, sale: week.sell(1, price=1, acctTyp="A2"), "for XEUR only"),
        (lambda week, sale: week.sell(1, price=1, bic="X"), "bic-shape"),
        (lambda week, sale: week.sell(1, price=1, totAmnt=7), "note-figures"),
        (lambda week, sale: week.sell(1, price=1, trdNum=sale.number), "another trade"),
        (lambda week, sale: week.sell(1, price=1, instLngNam="OTHER"), "an earlier trade"),
        (lambda week, sale: week.sell(1, price=1, settlDatCtrct="2026-06-13"), "not a business day"),
        (lambda week, sale: week.sell(1, price=1, trdLoc="XERE"), r"repo\(\)"),
        (lambda week, sale: week.repo(1, amount=1, rate=2.0), "rate: .* float"),
        (lambda week, sale: week.repo(1, amount=1, rate=-999, term=360), "term leg's amount"),
        (lambda week, sale: week.repo(1, **LOAN, term=0), "term: "),
        (lambda week, sale: week.report("CE860", 0, trading_member="ABCFR"), "does not get CE860"),
        (lambda week, sale: week.report("CE862", 0, trading_member="KLMFR"), "no trade has"),
    ],
)
def test_what_is_impossible_is_refused_and_changes_nothing(week, call, said):
    sale = week.sell(100, price="12.50").settle(40, on=3).hold(on=3)
    before = pickle.dumps(week)
    with pytest.raises(c7.ReportError, match=said):
        call(week, sale)
    assert pickle.dumps(week) == before


@pytest.mark.parametrize(
    ("script", "said"),
    [
        (lambda week: week.sell(1, price=1, on=2).hold(on=1), "not made until 2026-06-10"),
        (lambda week: week.sell(1, price=1).delete(on=1).settle(on=2), "deleted"),
        (lambda week: week.sell(1, price=1).settle(on=2).hold(on=3), "nothing is open"),
        (lambda week: week.buy(1, price=1).buy_in(on=4), "only a seller"),
        (lambda week: week.repo(1, **LOAN, term=1).term.settle(on=2), "term leg: .* the front leg has not settled"),
        (lambda week: week.repo(1, **LOAN, term=7).term.hold(on=2), "no delivery until"),
        (lambda week: week.repo(1, **LOAN, term=7).close(on=2), "not open"),
        (lambda week: week.repo(1, **LOAN).close(on=0), "does not start until"),
        (lambda week: week.repo(1, **LOAN).term.settle(on=4), "until the repo is closed"),
        (lambda week: c7.Scenario(MONDAY, release="1.0").repo(1, **LOAN), "no repos"),
        (lambda week: c7.Scenario(MONDAY, days=0), "days"),
    ],
)
def test_steps_that_do_not_fit_their_trade(week, script, said):
    with pytest.raises(c7.ReportError, match=said):
        script(week)


def test_the_bytes_depend_on_the_script_alone(week):
    week.sell(12_345, price="12.3456").settle(77, on=2).settle(on=4)
    week.repo(1_000_000, **LOAN)
    expected, other = everything(week), c7.Scenario(MONDAY)
    with localcontext(prec=2, rounding=ROUND_UP, traps=[Inexact]):
        sale = other.sell(12_345, price=Decimal("12.3456")).settle(on=4)
        assert everything(other) != expected
        other.repo(1_000_000, **LOAN)
        sale.settle(77, on=2)
        assert everything(other) == expected


def test_the_importer_example_passes_and_is_short():
    folder = ROOT / "examples" / "importer"
    command = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    assert "1 passed" in subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    assert sum(len(path.read_text().splitlines()) for path in folder.glob("*.py")) < 60


def test_a_clients_reports_agree_with_its_messages(tmp_path):
    week = c7.Scenario("2026-06-08")
    week.buy(5, price=3).settle(on=2)
    week.sell(100, price=10, membTrdngIdCod="KLMFR").settle(40, on=2)
    week.write(tmp_path / "days", messages=tmp_path / "theirs", trading_member="KLMFR")
    assert c7.match(tmp_path / "days", tmp_path / "theirs").status == 0
    written = c7.read(tmp_path / "days" / "00RPTCE862KLMFR20260610.XML")
    assert written == week.report("CE862", 2, trading_member="KLMFR")


def test_a_part_that_is_worth_less_than_a_cent_is_still_against_payment(tmp_path):
    week = c7.Scenario("2026-06-08", days=3)
    week.buy(100, price="0.004").settle(1, on=2).settle(50, on=2)
    week.write(tmp_path / "days", messages=tmp_path / "theirs")
    assert c7.match(tmp_path / "days", tmp_path / "theirs").status == 0
