"""Why a trade fails, what it leads to, and what has to be funded. The desk's figures are worked out by hand."""

import shutil
from datetime import date
from decimal import Decimal, localcontext

import pytest
from evenings import DESK, STATEMENTS, evening, numbers
from support import pending

import c7reports as c7

STATEMENT = STATEMENTS / "MT537-2026-06-11.fin"
DAY = "2026-06-11"
LATE = "trdDat=2026-06-01 trdStat=LATE settlDatCtrct=2026-06-09 "
BUYS = "buySellInd=B buySellIndDlvId=B "


def by_number(morning, *keys):
    return {
        number: tuple(fail[key] for key in keys)
        for number, fail in zip(numbers(morning.fails), morning.fails, strict=True)
    }


def trade(number, quantity, more=""):
    return f"{LATE}trdNum={number} dlvId=D{number} {pending(quantity, 10 * quantity)}{more}"


def test_the_desks_morning():
    with localcontext(prec=2):
        morning = c7.morning(DESK, match=STATEMENTS / "MT537-{day}.fin")
    assert not morning.failed
    assert by_number(morning, "reasons", "cause", "buy_in_on", "covered", "penalty_per_day") == {
        "1001": (["LACK"], "ours", date(2026, 6, 15), 2500, Decimal("-29.70")),
        "1006": (["LACK"], "ours", date(2026, 6, 16), 0, Decimal("-0.40")),
        "1005": (["LACK"], "ours", date(2026, 6, 16), 0, Decimal("-0.20")),
        "1002": (["CLAC"], "theirs", None, None, Decimal("12.50")),
    }
    assert numbers(morning.fails) == ["1001", "1006", "1005", "1002"]
    assert [(each["isin"], each["quantity"], each["request_on"]) for each in morning.pair_offs] == [
        ("DE000X000013", 2500, date(2026, 6, 15))
    ]
    assert [[line[key] for key in ("pay", "receive", "doubtful", "net")] for line in morning.funding] == [
        [215_000, 8_000, 373_000, -207_000]
    ]
    assert [each["received"] for each in morning.yesterday["settled"]] == [Decimal("2694.19")]
    assert [each["how"] for each in morning.cleared] == ["bought in"]
    assert all(words in str(morning) for words in ("we lack securities", "1 bought in", "estimate"))


def test_without_a_message_only_a_hold_is_a_cause():
    morning = c7.morning(evening(DAY, CE860=[trade(1, 100), trade(2, 50, "releaseStat=H qtyHold=50")]))
    assert by_number(morning, "cause", "penalty_per_day", "penalty_size") == {
        "1": (None, None, Decimal("0.10")),
        "2": ("ours", Decimal("-0.05"), Decimal("0.05")),
    }
    assert "not known" in str(morning).partition("The most urgent")[2]


@pytest.mark.parametrize(
    ("codes", "cause"),
    [(["MONY"], "ours"), (["PRCY"], "theirs"), (["BOTH"], "both"), (["LACK", "CMON"], "both"), (["ZZZZ"], "other")],
)
def test_the_cause_follows_from_the_reasons(codes, cause):
    reason = b":16R:REAS\r\n:24B::PENF//CLAC\r\n:16S:REAS\r\n"
    statement = STATEMENT.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")
    changed = statement.replace(reason, b"".join(reason.replace(b"CLAC", code.encode()) for code in codes))
    assert by_number(c7.morning(DESK, match=changed), "reasons", "cause")["1002"] == (codes, cause)


def test_a_statement_of_another_day_gives_no_reason():
    morning = c7.morning(DESK, match=STATEMENTS / "MT537-2026-06-10.fin", expect="MT537")
    assert ({fail["cause"] for fail in morning.fails}, morning.verdict["missing"]) == ({None}, ["MT537"])


@pytest.mark.parametrize(
    ("days", "expected"),
    [(None, [15, 16]), (2, [11, 11]), ({"bon": 7}, [15, 18]), ({"EQU": 1, "DE0007164600": 2}, [10, 11])],
)
def test_the_buy_in_goes_by_the_instrument(days, expected):
    files = evening(DAY, CE860=[trade(1, 100), trade(2, 100, "isin=DE0007164600 instTypCod=BON")])
    morning = c7.morning(files, buy_in_days=days)
    assert [by_number(morning, "buy_in_on")[number][0].day for number in "12"] == expected
    assert len(morning.buy_ins) == sum(day <= 12 for day in expected)


def test_purchases_cover_the_oldest_sale_first_and_each_share_counts_once():
    not_late = BUYS + "trdStat=PEND settlDatCtrct="
    records = [
        trade(1, 100),
        trade(2, 70, "settlDatCtrct=2026-06-08"),
        trade(3, 50, BUYS),
        trade(4, 40, not_late + "2026-06-12"),
        trade(5, 999, not_late + "2026-06-15"),
        trade(6, 999, BUYS + "settlAcct=7002"),
    ]
    morning = c7.morning(evening(DAY, CE860=records))
    found = by_number(morning, "covered", "covered_by")
    assert (found["2"], found["1"]) == ((70, ["3", "4"]), (20, ["4"]))
    assert [(each["quantity"], each["request_on"].day, each["trades"]) for each in morning.pair_offs] == [
        (50, 12, ["2", "1", "3"])
    ]


@pytest.mark.parametrize(
    ("more", "rates", "size"),
    [
        ("instTypCod=BON", None, "2.00"),
        ("instTypCod=XTF", None, "5.00"),
        ("", "EQU=2.5", "25.00"),
        ("", {"2026-01-01": {"EQU": 3}, "2026-06-12": {"EQU": 9}}, "30.00"),
        ("settlLoc=SIS dlvSettlLoc=SIS", None, None),
    ],
)
def test_the_penalty_is_estimated_by_dated_rates(more, rates, size):
    (fail,) = c7.morning(evening(DAY, CE860=[trade(1, 10_000, more)]), penalty_rates=rates).fails
    assert fail["penalty_size"] == (size and Decimal(size))


def test_there_was_no_penalty_before_february_2022():
    (fail,) = c7.morning(evening("2021-09-30", CE860=["trdStat=LATE"])).fails
    assert fail["penalty_size"] is None


@pytest.mark.parametrize(
    "wrong",
    [{"buy_in_days": 0}, {"buy_in_days": {"ETF": 4}}, {"buy_in_days": {"EQU": "4"}}, {"penalty_rates": {"EQU": 0.5}}],
)
def test_wrong_terms_are_refused(wrong):
    with pytest.raises(c7.ReportError, match=next(iter(wrong))):
        c7.morning(DESK, **wrong)


def test_a_partial_release_after_a_release_starts_a_hold():
    actions = ["actnTyp=RELEASE trdUpdTim=08:00:00", "actnTyp='PARTIAL RELEASE' qtyBlock=60 trdUpdTim=09:00:00"]
    earlier = evening("2021-09-28", CB830=["actnTyp=BLOCK performedBy=EUREX"])
    files = [*earlier, *evening("2021-09-29", CE860=["releaseStat=P qtyHold=60"], CB830=actions)]
    (hold,) = c7.morning(files).holds
    assert (hold["held_since"], hold["performedBy"]) == (date(2021, 9, 29), "STL-INS-DAT")


def test_a_counterpart_that_did_not_come_fails_the_verdict_and_the_others_are_matched(tmp_path):
    shutil.copy(STATEMENT, tmp_path)
    (tmp_path / "20260611").mkdir()
    patterns = [tmp_path / "MT537-{day}.fin", tmp_path / "{day:%Y%m%d}", tmp_path / "books-{day}.csv"]
    mapping = {"against": "pending", "columns": {"trdNum": "Trade", "remQty": "Open"}}
    morning = c7.morning(DESK, match=patterns, map=mapping, expect="MT537,mt536")
    assert morning.verdict["missing"] == ["MT536", str(tmp_path / "20260611"), str(tmp_path / "books-2026-06-11.csv")]
    assert (morning.status, morning.match.matched, len(morning.fails)) == (1, 6, 4)


@pytest.mark.parametrize("books", [b"", b"Trade;Open\n1001;many\n", None])
def test_books_that_cannot_be_matched_leave_the_statement_matched(books, tmp_path):
    (path := tmp_path / "books.csv").write_bytes(books or b"")
    mapping = {"against": "pending", "columns": {"trdNum": "Trade", "remQty": "Open"}}
    morning = c7.morning(DESK, match=[STATEMENT] if books is None else [STATEMENT, path], map=mapping)
    (unchecked,) = morning.verdict["unchecked"]
    assert ("no table is named" if books is None else "books.csv") in unchecked["reason"]
    assert (morning.status, morning.match.matched, morning.fails[0]["reasons"]) == (1, 6, ["LACK"])


@pytest.mark.parametrize(
    ("hold", "receive"),
    [("R", 1000), ("H qtyHoldDlvId=100", 0), ("P qtyHoldDlvId=1", 0), ("X", 0)],
)
def test_a_sale_whose_delivery_is_on_hold_is_not_counted_on(hold, receive):
    sale = f"trdDat=2026-06-10 settlDatCtrct=2026-06-12 {pending(100, 1000)}releaseStatDlvId={hold.replace('X', 'P')}"
    reports = evening(DAY, CE860=[sale])
    if hold == "X":
        reports = [each.replace(b"<releaseStatDlvId>P", b"<releaseStatDlvId>X") for each in reports]
    (line,) = c7.morning(reports).funding
    assert (line["receive"], line["doubtful"]) == (receive, 1000 - receive)


def test_a_sale_that_the_depository_holds_is_not_counted_on(tmp_path):
    held, free = c7.Scenario("2026-06-08"), c7.Scenario("2026-06-08")
    held.sell(100, price=10).hold(on=1)
    free.sell(100, price=10)
    held.write(tmp_path / "held", "CE860", messages=tmp_path / "theirs")
    free.write(tmp_path / "free", "CE860")
    for match, receive in (((), 1000), (tmp_path / "theirs" / "statements", 0)):
        assert c7.morning(tmp_path / "free", day="2026-06-09", match=match).funding[0]["receive"] == receive


def test_the_next_step_knows_that_the_day_of_the_buy_in_has_passed():
    step = c7.morning(DESK, match=STATEMENT, buy_in_days=1).fails[0]["next_step"]
    assert "at once, since the buy-in was to start on 2026-06-10" in step


def test_no_counterpart_is_missed_on_a_day_off(tmp_path):
    reports = evening("2026-05-01", CE860=[trade(1, 100).replace("2026-06", "2026-04")])
    morning = c7.morning(reports, match=tmp_path / "{day}.fin", expect="MT537")
    assert morning.verdict["missing"] == []
