import csv
import decimal
import io
import json
import re
import shutil
from datetime import date
from decimal import Decimal

import openpyxl
import plain_history
import pytest
from plain_xml import words_of_page
from support import DAYS, NA_PENDING, SINGLE, part, pending, report, run_here

import c7reports as c7

CODES = "CB830,CE860,CE870,CE890,CE895"
COLUMNS = (
    "membClgIdCod membTrdngIdCod acctTyp settlAcct isin settlCurrency trdLoc trdDat trdNum buySellInd settlDatCtrct "
    "totQty totAmnt settled_quantity settled_amount open_quantity open_amount last_settled days_late state "
    "repo unknown_codes"
)


def states_of(trades):
    figures = ("state", "days_late", "settled_amount", "open_amount")
    return {(row["isin"], str(row["trdDat"]), row["trdNum"]): tuple(map(row.get, figures)) for row in trades}


def rates_of(stats):
    figures = ("trades", "on_time", "value", "value_on_time")
    return {
        tuple(str(group[tag]) for tag in ("settlCurrency", *stats.by)): [group[name] for name in figures]
        for group in stats.groups
    }


def with_gap_and_resend(seed, tmp_path):
    """The folder as it should be read, and as it was downloaded."""
    right = tmp_path / "right"
    c7.write_samples(right, CODES, seed=seed, days=14, trades=16, rare_cases=True)
    for path in [*right.glob("*20210927.XML"), *right.glob("*20211005.XML")]:
        path.unlink()
    downloads = shutil.copytree(right, tmp_path / "downloads")
    settled = downloads / "00RPTCE870ABCFR20211007.XML"
    xml = settled.read_bytes()
    (downloads / "resend.xml").write_bytes(re.sub(b"(?<=<rptPrntRunDat>)[-0-9]+", b"2021-10-20", xml))
    settled.write_bytes(xml.replace(b">SETTLED<", b">CASH SETTLED<"))
    return right, downloads


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_figures_equal_a_separate_calculation(seed, tmp_path):
    right, downloads = with_gap_and_resend(seed, tmp_path)
    with decimal.localcontext(prec=3):
        trades, stats = c7.trades(downloads), c7.stats(downloads, by="membTrdngIdCod,settlDatCtrct")
    assert states_of(trades) == plain_history.states(right)
    assert len({row["state"] for row in trades}) >= 5
    assert rates_of(stats) == plain_history.rates(right, "membTrdngIdCod", "settlDatCtrct")
    assert [str(each["date"]) for each in stats.unchecked if each["gap"]] == ["2021-10-05", "2021-10-06"]
    assert {str(each["date"]) for each in trades.unchecked} == {"2021-10-05"}
    assert trades.failed
    assert stats.failed


def test_the_trades_agree_with_the_morning():
    failing = {row["trdNum"]: (row["days_late"], row["open_amount"]) for row in c7.trades(DAYS, where=["state=late"])}
    assert failing == {row["trdNum"]: (row["age"], row["remAmnt"]) for row in c7.morning(DAYS).fails} != {}


def on(day, code, *changes):
    """The base trade is a sale of 100 for 1,000, made on 28 September and due on the 30th."""
    dated = [f"settlDatActual=2021-{day} {change}" if code == "CE870" else change for change in changes]
    return report(code, *dated, header=f"rptPrntEffDat=2021-{day}").to_xml()


HALF = "settlQtyTrdPerStlmnt=50 settlAmntTrdPerStlmnt=500 "


@pytest.mark.parametrize(
    ("reports", "state", "days_late", "on_time", "value_on_time"),
    [
        ([("09-30", "CE870", "")], "settled", 0, 1, 1000),
        (
            [("09-30", "CE870", HALF + "settlStat='PARTIALLY SETTLED'"), ("10-04", "CE870", HALF)],
            "settled late",
            2,
            0,
            500,
        ),
        ([("09-30", "CE870", "settlStat='BUY-IN SETTLED'")], "bought in", 0, 0, 0),
        ([("09-30", "CE870", "settlStat='CASH SETTLED'")], "cash settled", 0, 0, 0),
        ([("09-30", "CE870"), ("10-01", "CB830", "actnTyp=DEL")], "deleted", None, 0, 0),
        ([("09-30", "CE870")], "unknown", None, 0, 0),
        ([("09-30", "CE870"), ("10-05", "CE860", "releaseStat=H")], "late", 3, 0, 0),
        ([("09-30", "CE870"), ("10-05", "CE860", part(60, 600), NA_PENDING + "trdStat=BIBL")], "buy-in", 3, 0, 0),
    ],
)
def test_each_way_that_a_trade_ends(reports, state, days_late, on_time, value_on_time):
    files = [on("09-29", "CE860", ""), on("10-04", "CE860"), *(on(*each) for each in reports)]
    (trade,), (group,) = c7.trades(files), c7.stats(files).groups
    assert (trade["state"], trade["days_late"]) == (state, days_late)
    assert (group["trades"], group["on_time"], group["value"], group["value_on_time"]) == (
        1,
        on_time,
        1000,
        value_on_time,
    )


@pytest.mark.parametrize(("change", "state"), [("", "open"), ("releaseStat=P", "held")])
def test_a_trade_that_is_not_due(change, state):
    (trade,) = c7.trades(on("09-29", "CE860", change))
    assert (trade["state"], trade["days_late"], trade["open_quantity"]) == (state, None, 100)


def test_a_trade_that_only_a_settlement_tells_of_has_no_due_date():
    (trade,) = c7.trades(on("10-04", "CE870", ""))
    assert (trade["state"], trade["settlDatCtrct"], trade["days_late"], trade["totAmnt"]) == (
        "settled",
        None,
        None,
        1000,
    )


def test_the_latest_due_date_counts():
    files = [on("09-28", "CE895", ""), on("09-29", "CE860", ""), on("09-30", "CE860", "settlDatCtrct=2021-10-01")]
    assert [(row["state"], row["settlDatCtrct"]) for row in c7.trades(files)] == [("open", date(2021, 10, 1))]


@pytest.mark.parametrize(("second", "amount"), [("", 1000), ("totAmnt=1000.01", None)])
def test_a_net_trade_that_stands_twice_is_one_row_and_is_never_added_up(second, amount):
    result = c7.trades(on("09-28", "CE895", "", second, SINGLE))
    assert [(row["totQty"], row["totAmnt"]) for row in result] == [(100, amount)]
    assert ("4711" in str(result.unchecked)) == (amount is None)


@pytest.mark.parametrize("pieces", [(60, 40), (50, 50)])
def test_pieces_of_a_net_trade_are_added_if_its_single_trades_confirm_the_sum(pieces):
    records = [f"dlvId=D{number} totQty={size} totAmnt={size}0" for number, size in enumerate(pieces)]
    result = c7.trades(on("09-28", "CE895", *records, SINGLE))
    assert ([(row["totQty"], row["totAmnt"]) for row in result], "4711" in str(result.unchecked)) == (
        [(100, 1000)],
        False,
    )


def test_rates_are_rounded_down_and_cash_only_trades_do_not_count():
    due = [f"trdNum={number} dlvId=D{number}" for number in (1, 2, 3)] + ["trdNum=4 dlvId=D4 " + pending(0, 7)]
    (group,) = c7.stats([on("09-29", "CE860", *due), on("09-30", "CE870", *due[:2])]).groups
    assert (group["trades"], group["rate"], group["value_rate"]) == (3, Decimal("66.66"), Decimal("66.66"))


@pytest.mark.parametrize("change", ["totAmnt=", "trdNum=NA"])
def test_a_trade_that_cannot_be_counted_is_named(change):
    stats = c7.stats([on("09-29", "CE860", change), on("09-30", "CE870")])
    assert (stats.groups, stats.failed) == ([], True)
    assert "left out" in str(stats)


def test_only_a_gap_among_the_days_on_hand_gives_status_1(days):
    status, text, _ = run_here("stats", days, "--due", "2021-09-01..2021-10-31")
    assert status == 0
    assert "2021-09-01..2021-09-27 is not counted: the day before it is not on hand" in text
    assert "2021-10-04..2021-10-29 is not counted: it is after the last day on hand" in text
    assert "not the CSDR fail rate" in text
    (days / "00RPTCE860ABCFR20210929.XML").unlink()
    status, text, _ = run_here("stats", days)
    assert status == 1
    assert "2021-09-30 is not counted: CE860 of 2021-09-29 is missing" in text
    assert not c7.stats(days, due="2021-10-01").failed
    status, text, errors = run_here("trades", days)
    assert status == 1
    assert "CE860 of 2021-09-29 is missing" in text
    assert "CE860 of 2021-09-29 is missing" in errors


@pytest.mark.parametrize(
    ("damage", "reason"),
    [(lambda xml: xml[:-200], "is broken"), (lambda xml: b"", "is broken"), (None, "is in conflict")],
)
def test_a_report_that_cannot_be_trusted_is_left_out_whole(damage, reason, days):
    path = days / "00RPTCE870ABCFR20210930.XML"
    if damage:
        path.write_bytes(damage(path.read_bytes()))
    else:
        (days / "other.xml").write_bytes(path.read_bytes().replace(b">SETTLED<", b">CASH SETTLED<"))
    trades, stats = c7.trades(days), c7.stats(days)
    assert all(row["last_settled"] != date(2021, 9, 30) for row in trades)
    assert date(2021, 9, 30) not in stats.days
    assert all(
        reason in next(each for each in found if each.get("gap", True))["reason"]
        for found in (trades.unchecked, stats.unchecked)
    )


def test_one_role_counts_and_two_environments_are_refused(tmp_path):
    c7.write_samples(tmp_path / "all", days=3, trades=10)
    c7.write_samples(tmp_path / "one", CODES, days=3, trades=10)
    assert c7.trades(tmp_path / "all") == c7.trades(tmp_path / "one")
    c7.write_samples(tmp_path / "all" / "production", CODES, env="P")
    with pytest.raises(c7.ReportError, match="pick one with --env"):
        c7.stats(tmp_path / "all")


def test_where_columns_and_sort_by():
    late = [row for row in c7.trades(DAYS) if (row["days_late"] or 0) > 0]
    expected = sorted(late, key=lambda row: -row["totAmnt"])
    status, text, _ = run_here(
        "trades", DAYS, "--where=days_late>0", "--columns=trdNum,state", "--sort-by=-totAmnt", "--to=csv"
    )
    assert status == 0
    assert list(csv.reader(io.StringIO(text))) == [
        ["trdNum", "state"],
        *([each["trdNum"], each["state"]] for each in expected),
    ]
    assert (
        f"{len(late)} of {len(c7.trades(DAYS))} records, where days_late is above 0"
        in run_here("trades", DAYS, "--where=days_late>0")[1]
    )


@pytest.mark.parametrize(
    ("call", "options", "cause"),
    [
        (c7.trades, {"columns": "stat"}, "the nearest is state"),
        (c7.trades, {"sort_by": "-dayslate"}, "the nearest is days_late"),
        (c7.trades, {"where": ["state=setled"]}, "the nearest is settled"),
        (c7.stats, {"by": "ISIN"}, "the nearest is isin"),
        (c7.stats, {"due": "last month"}, "due: 'last month' is not a day"),
    ],
)
def test_a_wrong_option_is_refused(call, options, cause):
    with pytest.raises(c7.ReportError, match=cause):
        call(DAYS, **options)


def test_every_output_has_the_same_figures(tmp_path):
    trades, stats = c7.trades(DAYS), c7.stats(DAYS, by="isin")
    for name in ("t.jsonl", "t.xlsx", "t.parquet", "t.html", "t.txt"):
        trades.write(tmp_path / name)
    lines = [json.loads(line) for line in (tmp_path / "t.jsonl").read_text().splitlines()]
    assert [list(line) for line in lines] == [COLUMNS.split()] * len(trades)
    assert [(line["days_late"], Decimal(line["open_amount"])) for line in lines] == [
        (row["days_late"], row["open_amount"]) for row in trades
    ]
    assert openpyxl.load_workbook(tmp_path / "t.xlsx").active.max_row == len(trades) + 1
    assert {row["trdNum"] for row in trades} <= set(words_of_page((tmp_path / "t.html").read_text("utf-8")))
    stats.write(tmp_path / "s.xlsx")
    headings, *rows = openpyxl.load_workbook(tmp_path / "s.xlsx")["Rates"].values
    in_book = [Decimal(str(row[headings.index("Value")])) for row in rows]
    values = [Decimal(group["value"]) for group in json.loads(stats.to_json())["groups"]]
    assert in_book == values == [group["value"] for group in stats.groups]
    assert {f"{value:,}" for value in values} <= set(str(stats).split())
    assert set(map(str, values)) <= set(words_of_page(stats.to_html()))
