"""Reports that look odd but are good."""

import re

import pytest
from support import DAYS, EXAMPLES, NA_PENDING, NA_SETTLED, SINGLE, edit, part, pending, report, rules

import c7reports as c7

HALF = part(50, 500)
SETTLED_HALF = (
    "settlQtyDlvIdPerStlmnt=50 settlAmntDlvIdPerStlmnt=500 settlQtyTrdPerStlmnt=50 settlAmntTrdPerStlmnt=500 "
    "settlQty=50 settlStat='PARTIALLY SETTLED' "
)
BOTH = "totInstQtyDlvId=200 totInstAmntDlvId=2000 remQtyDlvId=200 remAmntDlvId=2000 "
OVERDUE = "settlDatCtrct=2021-09-28 "
DUE = "settlDatCtrct=2021-09-29 "


def repeated_groups():
    xml = edit(report("CE860", "", "settlAcct=7002 trdNum=2"), "7002", "7001")
    assert xml.count(b"<settlAcct>7001<") == 2
    return xml


# Each case builds its reports when its test runs.
SILENT = {
    "a header alone": lambda: [report(code) for code in c7.REPORTS],
    "empty mandatory fields and absent optional totals": lambda: [
        re.sub(rb"<total.*\n", b"", report("CE860", "").to_xml()),
        re.sub(rb">[^<\n]+<", b"><", report("CE870", "").to_xml()),
        report("CE860", HALF, HALF + "dlvId=D2 trdDat="),
    ],
    "padded or short text": lambda: [report("CE860", "").to_xml(pad=True), report("CE860", "membTrdngIdCod=A")],
    "a bare zero or a negative zero": lambda: [
        edit(report("CE860", pending(0, 0) + NA_PENDING), ">0.000000<", ">0<", 9),
        edit(report("CE860", pending(5, 0)), "+0.00", "-0.00", 5),
        edit(report("CD850", ""), ">0.00<", ">-0.00<"),
    ],
    "NA as a number, with its groups anywhere among real deliveries": lambda: [
        report(
            "CE860",
            NA_PENDING + "trdNum=NA ordrNum=NA",
            "",
            NA_PENDING + "trdNum=5 dlvSettlAcct=2",
            "dlvId=D2 trdNum=NA",
            NA_PENDING + "trdNum=6 dlvSettlAcct=3",
        ),
        report("CD850", "trdNum=NA ordrNum=NA"),
    ],
    "repeated key groups": lambda: [repeated_groups()],
    "two identical settlements": lambda: [report("CE870", SETTLED_HALF, SETTLED_HALF + "occurrence=2")],
    "one trade in several deliveries, or several trades in one": lambda: [
        report("CE860", HALF, HALF + "dlvId=D2"),
        report("CE860", BOTH, BOTH + "trdNum=2"),
    ],
    "a sale without a delivery, whose delivery side is B": lambda: [
        report("CE860", NA_PENDING),
        report("CE870", NA_SETTLED),
    ],
    "any share of a trade under dlvId NA": lambda: [
        report("CE860", part(0, 0) + NA_PENDING),
        report("CE860", NA_PENDING + "totQtyTrdPerDlvId=0"),
    ],
    "a zero quantity, amount or price": lambda: [
        report("CE860", pending(0, 5)),
        report("CE860", pending(5, 0)),
        report("CE895", "trdPrc=0", SINGLE),
    ],
    "a fractional quantity, decimals in JPY, and an amount that is not quantity times price": lambda: [
        report(
            "CE895", "totQty=0.5 totAmnt=7.77 settlCurrency=JPY", SINGLE + "totQty=0.5 totAmnt=7.77 settlCurrency=JPY"
        )
    ],
    "no dlvRef or no csdRef": lambda: [report("CE860", "dlvRef= csdRef=K1"), report("CE870", "dlvRef=R1 csdRef=")],
    "a delivery at another location and account than the netting": lambda: [
        report("CE860", "dlvSettlLoc=CBL dlvSettlAcct=9 clgHseSettlLoc=SIS")
    ],
    "a delivery whose status is not that of its trade": lambda: [
        report("CE860", "releaseStatDlvId=H qtyHoldDlvId=100"),
        report("CE870", "settlStatDlvId='PARTIALLY SETTLED'"),
    ],
    "FULLY SETTLED with less than the instructed quantity today": lambda: [
        report("CE870", SETTLED_HALF + "settlStatDlvId='FULLY SETTLED'")
    ],
    "a settled amount above or below the instructed one": lambda: [
        report("CE870", f"settlAmntDlvIdPerStlmnt={n} settlAmnt={n} settlAmntTrdPerStlmnt={n}") for n in (990, 1010)
    ],
    "held in part under H, or in full under P": lambda: [
        report("CE860", "releaseStat=H qtyHold=10"),
        report("CE860", "releaseStat=P qtyHold=100"),
    ],
    "any open status on the due date, and any block when overdue": lambda: [
        *(report("CE860", DUE + state) for state in ("trdStat=LATE", "trdStat=PEND", "trdStat=PART totQty=200")),
        *(report("CE860", OVERDUE + f"trdStat={state}") for state in ("BIBL", "IBL", "BLCK")),
    ],
    "weekend dates, a long settlement cycle and a later run date": lambda: [
        report("CE860", "trdDat=2021-09-26 settlDatCtrct=2021-12-25", header="rptPrntRunDat=2021-10-02")
    ],
    "a trade or an action from an earlier day": lambda: [
        report("CE895", "trdDat=2021-09-20", SINGLE + "trdDat=2021-09-20"),
        report("CB830", "trdUpdDat=2021-09-28"),
    ],
    "a single trade that repeats or has a delivery": lambda: [
        report("CE895", "", SINGLE + "dlvId=D1", SINGLE + "surplusFlg=N", SINGLE + "surplusFlg=N buySellInd=B")
    ],
    "surplus amounts that do not add up to the net amount": lambda: [
        report(
            "CE895",
            "totAmnt=1100",
            SINGLE,
            SINGLE + "surplusFlg=N",
            SINGLE + "surplusFlg=N trdNum=2 buySellInd=B totAmnt=900",
        )
    ],
    "a release that leaves a block, and an unlink with or without a reference": lambda: [
        report("CB830", change)
        for change in (
            "actnTyp=RELEASE qtyBlock=5",
            "actnTyp=BIRL qtyBlock=5",
            "actnTyp=UNLINK",
            "actnTyp=UNLINK linkRef=L1",
        )
    ],
    "any side or description for a cash type, and a repeated cashRef": lambda: [
        report("CD850", "cashTranTyp=450 cashTranDesc=ANYTHING", "cashTranTyp=450 cashTranDesc=ANYTHING")
    ],
    "several clearing members in a settlement institution's report": lambda: [
        report(code, "membClgIdCod=AAAFR", "membClgIdCod=BBBFR", header="membId=ZZZFR") for code in ("CE861", "CD851")
    ],
}


@pytest.mark.parametrize("case", SILENT)
def test_case_stays_silent(case):
    for good in SILENT[case]():
        assert c7.validate(good) == []
        assert c7.validate(good, strict=True, ignore="empty-record" if case.startswith("empty") else ()) == []


EXCEPTIONS = {
    "a sum that is off by a cent per record": lambda: report("CE860", "remAmntDlvId=999.99"),
    "a trading member sees only its share of a delivery": lambda: report("CE862", "remQtyDlvId=50"),
    "a delivery under two key groups": lambda: report("CE860", BOTH, BOTH + "trdNum=2 acctTyp=A1"),
    "a net trade that repeats for another delivery": lambda: report("CE895", "", "dlvId=D2", SINGLE),
    "an order that depends on the collation": lambda: report(
        "CE860", "dlvId=D10", "dlvId=D9 trdNum=2", "dlvId=d1 trdNum=3", "dlvId=D1 trdNum=4"
    ),
    "any delivery total under dlvId NA": lambda: edit(
        report("CE870", NA_SETTLED), "<totalSettlAmntDlvIdRptTdy>0.00", "<totalSettlAmntDlvIdRptTdy>1000.00"
    ),
}


@pytest.mark.parametrize("case", EXCEPTIONS)
def test_the_exceptions_that_the_rules_name(case):
    assert rules(EXCEPTIONS[case]()) == []


def test_reports_made_elsewhere_have_no_finding():
    problems = c7.validate([DAYS, *EXAMPLES], strict=True)
    assert (problems, len(problems.checked)) == ([], 35)


@pytest.mark.parametrize("code", ["CB830", "CD850", "CE860", "CE870", "CE895"])
def test_no_single_empty_field_is_a_false_alarm(code):
    lines = c7.sample(code, trades=8).to_xml().split(b"\n")
    seen = set()
    for number, line in enumerate(lines):
        found = re.fullmatch(rb"<(\w+)>[^<]+</\w+>", line)
        if (
            found
            and found[1] not in (b"cashAmntDebit", b"cashAmntCredit", b"linkRef")
            and (found[1], number % 3) not in seen
        ):
            seen.add((found[1], number % 3))
            assert rules(b"\n".join([*lines[:number], b"<%s/>" % found[1], *lines[number + 1 :]])) == [], line


@pytest.mark.parametrize(
    ("code", "one", "other"),
    [("CE860", HALF, HALF + "dlvId=D2"), ("CE860", BOTH, BOTH + "trdNum=2"), ("CE895", "", SINGLE)],
    ids=["trade", "delivery", "position"],
)
def test_something_spread_over_repeated_isin_groups(code, one, other):
    assert rules(edit(report(code, one, other + " instTypCod=FUN"), "FUN", "EQU")) == []
    assert len(rules(report(code, one))) == 1
