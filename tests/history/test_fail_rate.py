"""The fail rate in the manner of CSDR."""

import shutil
from decimal import Decimal, localcontext

import pytest
from evenings import DESK, SCENES, evening
from support import NA_PENDING, pending, run_here

import c7reports as c7

FIGURES = ("failed", "settled", "failed_value", "settled_value", "fail_rate", "fail_value_rate")
SALE = "trdDat=2026-06-05 totQty=10000 totAmnt=495000 totInstQtyDlvId=10000 totInstAmntDlvId=495000 "
SALE += "totQtyTrdPerDlvId=10000 totAmntTrdPerDlvId=495000 "
LATE = "settlDatCtrct=2026-06-09 trdStat=LATE "


def settles(quantity, amount, so_far, statuses):
    tags = ("settl{}DlvIdPerStlmnt", "settl{}TrdPerStlmnt")
    part = "".join(f"{tag.format('Qty')}={quantity} {tag.format('Amnt')}={amount} " for tag in tags)
    return f"{SALE}{part}settlQty={so_far} settlAmnt={so_far * 99 // 2} {statuses}"


@pytest.mark.parametrize("last", ["settlStatDlvId='FULLY SETTLED'", "settlStatDlvId="])
@pytest.mark.parametrize("store", [None, "history.duckdb", "history"])
def test_a_sale_that_fails_three_times_and_settles_once(last, store, tmp_path):
    rest, without_delivery = pending(6000, 297000) + SALE + LATE, NA_PENDING + LATE + "trdDat=2026-06-05 trdNum=2"
    source = [
        *evening("2026-06-09", CE860=[pending(10000, 495000) + SALE + LATE, without_delivery]),
        *evening("2026-06-10", CE860=[rest], CE870=[settles(4000, 198000, 4000, "settlStat='PARTIALLY SETTLED'")]),
        *evening("2026-06-11", CE860=[rest]),
        *evening("2026-06-12", CE870=[settles(6000, 297000, 10000, last)]),
    ]
    if store:
        c7.load(source, into=tmp_path / store)
    with localcontext(prec=2):
        result = c7.stats(tmp_path / store if store else source, method="csdr")
    assert [[each[name] for name in ("buySellInd", *FIGURES)] for each in result.groups] == [
        ["S", 3, 1, 1_089_000, 495_000, Decimal("75.00"), Decimal("68.75")]
    ]
    assert (result.failed, "not the official figure" in str(result)) == (False, True)


def test_sales_purchases_and_repos_stand_apart_and_rates_are_rounded_half_up():
    # Sales: 1001 fails on three days, and the delivery of 1005 and 1006 on two. One delivery settles.
    groups = {each["buySellInd"]: each for each in c7.stats(DESK, method="csdr").groups}
    assert (groups["B"]["failed"], groups["B"]["failed_value"]) == (2, 250_000)
    assert (groups["S"]["failed"], groups["S"]["settled"], groups["S"]["fail_rate"]) == (5, 1, Decimal("83.33"))
    repos = c7.stats(SCENES / "repos", method="csdr").groups
    assert [(each["repo"], each["settled_value"]) for each in repos] == [
        (False, 1000),
        (True, 5_020_000),
        (True, 9_900_000),
    ]


def test_a_day_without_both_reports_is_left_out(tmp_path):
    (shutil.copytree(DESK, tmp_path / "days") / "00RPTCE870ABCFR20260610.XML").unlink()
    result = c7.stats(tmp_path / "days", method="csdr")
    assert (result.status, [day.day for day in result.days]) == (1, [8, 9, 11])


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["-o", "rate.html", "--by", "isin"], 0), (["--due", "2026-07-01"], 1), (["--by", "state"], 2)],
)
def test_the_command(arguments, status, tmp_path):
    assert run_here("stats", DESK, "--method", "csdr", *arguments, cwd=tmp_path)[0] == status
