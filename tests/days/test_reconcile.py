import json
import random
from datetime import date
from decimal import Decimal

import pytest
from support import DAYS, LATER_ISIN, NA_SETTLED, SINGLE, pending, report, run_here, zipped

import c7reports as c7

CODES = ["CB830", "CD850", "CE860", "CE870", "CE890", "CE895"]


def test_days_made_elsewhere_reconcile():
    status, out, _ = run_here("reconcile", DAYS, "--format", "json")
    result = json.loads(out)
    assert (status, result["breaks"], result["explained"], result["unchecked"]) == (0, [], [], [])
    assert (len(result["checked"]), len(result["manual"])) == (4, 10)


def two_days(before=("",), role=0, **today):
    """Trade 4711, 100 for 1000, is pending yesterday. Reports that are not given have no data."""
    codes = {code: f"{code[:4]}{int(code[4]) + role}" for code in CODES}
    reports = [report(codes["CE860"], *before, header="rptPrntEffDat=2021-09-28")]
    reports += [report(own, *today.get(code, ())) for code, own in codes.items() if own in c7.REPORTS]
    result = c7.reconcile([each.to_xml() for each in reports])
    result.unchecked[:] = [each for each in result.unchecked if each["date"] != date(2021, 9, 28)]
    return result


def test_a_break_shows_its_sum():
    result = two_days(CE870=["settlQtyTrdPerStlmnt=60 settlAmntTrdPerStlmnt=600"], CE860=[pending(30, 400)])
    assert [(each["date"], each["trdNum"]) for each in result.breaks] == [(date(2021, 9, 29), "4711")]
    assert "pending yesterday 100 + new 0 - settled 60 = expected 40, found 30" in str(result)
    assert json.loads(result.to_json())["breaks"][0]["amount"]["expected"] == "400.00"


@pytest.mark.parametrize(
    ("today", "reason"),
    [
        ({"CE860": [pending(200, 1000) + "corpActnInd=Y"]}, "corporate action"),
        ({"CE860": [f"isin={LATER_ISIN}"]}, "another ISIN"),
        ({"CE870": [NA_SETTLED + "settlStat='CASH SETTLED' settlAmntTrdPerStlmnt=1100"]}, "CASH SETTLED"),
        ({"CB830": ["actnTyp=DEL"]}, "DEL"),
        ({"CE870": ["settlAmntTrdPerStlmnt=999"], "CD850": ["trdNum=NA cashTranTyp=490"]}, "490"),
    ],
)
def test_what_the_reports_explain_is_no_break(today, reason):
    result = two_days(**today)
    assert result.breaks == []
    assert reason in result.explained[0]["reason"]


@pytest.mark.parametrize(
    "today",
    [
        {"CE860": [pending(50, 500) + "trdStat=BIBL"]},
        {"CE870": ["settlQtyTrdPerStlmnt=99"], "CD850": ["trdNum=NA cashTranTyp=490"]},
        {"CE860": ["", "dlvId=D2 remQty=99"]},
    ],
)
def test_what_they_do_not_explain_is_one(today):
    assert len(two_days(**today).breaks) == 1


def test_a_net_trade_that_repeats_counts_once_or_each_time():
    traded = ["", "dlvId=D2", SINGLE]
    for quantity, breaks in ((100, 0), (200, 0), (300, 1)):
        assert len(two_days((), CE895=traded, CE860=[pending(quantity, quantity * 10)]).breaks) == breaks


def test_an_empty_value_is_unchecked_and_neither_fine_nor_a_break():
    for change in ("remQty=", "trdDat="):
        result = two_days(CE860=[change])
        assert (result.breaks, result.unchecked[-1]["trdNum"]) == ([], "4711")


def test_a_trading_member_is_told_what_it_cannot_know():
    assert "trading members get no CB83x" in two_days(role=2).breaks[0]["reason"]


@pytest.mark.parametrize(
    ("paid", "found"), [(["cashAmntCredit=10"], None), (["cashAmntCredit= cashAmntDebit=10"], -10), (["trdNum=NA"], 0)]
)
def test_cash(paid, found):
    result = two_days(
        [pending(0, 10)], CE870=["totQty=0 totAmnt=10 settlQtyTrdPerStlmnt=0 settlAmntTrdPerStlmnt=10"], CD850=paid
    )
    assert [each["amount"] for each in result.breaks] == ([] if found is None else [{"expected": 10, "found": found}])


def test_a_cash_only_purchase_is_paid_by_a_debit():
    bought = "buySellInd=B totQty=0 totAmnt=10 settlQtyTrdPerStlmnt=0 settlAmntTrdPerStlmnt=10"
    paid = ["cashAmntCredit= cashAmntDebit=10", "trdNum=NA cashRef=C2 cashAmntCredit= cashAmntDebit=7"]
    result = two_days([pending(0, 10) + "buySellInd=B"], CE870=[bought], CD850=paid)
    assert (result.breaks, [each["amount"] for each in result.manual]) == ([], [-7])


def unchecked(folder):
    result = c7.reconcile(folder)
    assert result.breaks == []
    return {each["date"].day for each in result.unchecked}, " ".join(each["reason"] for each in result.unchecked)


def test_a_missing_day_or_report_is_unchecked(days):
    (days / "00RPTCE890ABCFR20211001.XML").unlink()
    assert unchecked(days) == ({1}, "no roll-forward: CE890 is missing")
    for path in days.glob("*0929.XML"):
        path.unlink()
    assert unchecked(days)[0] == {29, 30, 1}


@pytest.mark.parametrize("length", [0, 3000])
def test_a_broken_file_is_named_and_the_other_days_are_checked(days, length):
    (path := days / "00RPTCE870ABCFR20210929.XML").write_bytes(path.read_bytes()[:length])
    dates, reasons = unchecked(days)
    assert (dates, path.name in reasons) == ({29}, True)


def test_a_copy_counts_once_and_a_rival_is_named(days):
    data = (days / "00RPTCE870ABCFR20210929.XML").read_bytes()
    (days / "again.zip").write_bytes(zipped({"a": data.replace(b"\n", b"\r\n")}))
    (days / "simulation.xml").write_bytes(data.replace(b"<envText>P", b"<envText>S"))
    (days / "other.xml").write_bytes(data.replace(b"<membId>ABCFR", b"<membId>XYZFR"))
    assert sum(each["check"] == "roll-forward" for each in c7.reconcile(days).checked) == 4
    (days / "rival.xml").write_bytes(data.replace(b"4368.", b"4369."))
    assert "00RPTCE870ABCFR20210929.XML and " in unchecked(days)[1]


def test_nothing_to_check_is_never_fine(tmp_path):
    assert run_here("reconcile", tmp_path)[0] == 2
    status, out, _ = run_here("reconcile", DAYS / "00RPTCE860ABCFR20210929.XML")
    assert (status, out.splitlines()[-1]) == (1, "Nothing could be checked.")
    assert run_here("reconcile", DAYS / "00RPTCE860ABCFR20210929.XML", "--fail-on", "break")[0] == 2


EQUATION = {
    "CE860": ["remQty", "remAmnt"],
    "CE870": ["settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt"],
    "CE895": ["totQty", "totAmnt"],
}


@pytest.mark.parametrize("seed", range(24))
def test_a_dropped_or_altered_trade_is_reported_and_no_other(seed, tmp_path):
    chance = random.Random(seed)
    c7.write_samples(tmp_path, CODES, seed=seed, days=3, trades=15)
    code = chance.choice(list(EQUATION))
    victim = c7.read(path := tmp_path / f"00RPT{code}ABCFR20210928.XML")
    rows = victim.rows()
    target = chance.choice([row for row in rows if row.get("recTypTrd") != "SGL" and row["totAmnt"]])
    if seed % 2:
        rows = [row for row in rows if row["trdNum"] != target["trdNum"]]
    else:
        target[chance.choice(EQUATION[code])] += Decimal("0.01")
    c7.build(code, rows, victim.header).write(path)
    result = c7.reconcile(tmp_path)
    assert {each["trdNum"] for each in result.breaks + result.explained} == {target["trdNum"]}


def test_a_net_trade_that_repeats_with_other_figures_counts_each_time():
    assert len(two_days((), CE895=["", "totQty=999", SINGLE], CE860=[""]).breaks) == 1


def test_empty_reports_of_a_saturday_and_a_header_without_a_member(days):
    for code in CODES:
        report(code, header="rptPrntEffDat=2021-10-02").write(days / f"{code}.xml")
    (path := days / "00RPTCE870ABCFR20210929.XML").write_bytes(
        path.read_bytes().replace(b"<membId>ABCFR</membId>", b"")
    )
    result = c7.reconcile(days)
    assert (result.failed, "2021-10-02 is no business day" in str(result.notes)) == (False, True)
    assert str(c7.morning(days, env="P").day) == "2021-10-01"
    assert c7.trades(days) == c7.trades(DAYS)


OTHER_VALUES = {
    "buySellInd": "B",
    "settlCurrency": "USD",
    "settlAcct": "7002",
    "totQty": "101",
    "totAmnt": "1001",
    "acctTyp": "A1",
    "membTrdngIdCod": "XYZFR",
    "settlDatCtrct": "2021-10-01",
}
NOTED = ("acctTyp", "membTrdngIdCod", "settlDatCtrct")
# The trade is new today, is held, half of it settles, and half stays pending. Or it was pending yesterday already.
LIVES = {
    "new": {"before": [], "CE895": [""]},
    "old": {"before": [""]},
}
TODAY = {
    "CB830": [""],
    "CE870": ["settlQtyTrdPerStlmnt=50 settlAmntTrdPerStlmnt=500"],
    "CE860": ["remQty=50 remAmnt=500"],
}


@pytest.mark.parametrize("life", LIVES)
def test_a_trade_that_stays_the_same_is_no_break(life):
    assert two_days(**LIVES[life] | TODAY).breaks == []


@pytest.mark.parametrize(
    ("life", "code", "tag"),
    [
        (life, code, tag)
        for life, reports in LIVES.items()
        for code, changes in (reports | TODAY).items()
        for tag in OTHER_VALUES
        if changes and tag in c7.REPORTS[code.replace("before", "CE860")].columns
    ],
)
def test_each_field_of_a_trade_changed_in_each_report(life, code, tag):
    reports = LIVES[life] | TODAY
    result = two_days(**reports | {code: [f"{reports[code][0]} {tag}={OTHER_VALUES[tag]}"]})
    if tag in NOTED:
        assert (result.breaks, sum(f"trade 4711: {tag} is" in note for note in result.notes)) == ([], 1)
    else:
        (found,) = result.breaks
        assert (found["trdNum"], list(found["fields"]), f"{tag} is" in found["reason"]) == ("4711", [tag], True)


def test_a_purchase_that_becomes_a_sale_says_where():
    result = two_days(["buySellInd=B"], CE860=[""])
    assert "buySellInd is B in CE860 of 2021-09-28, but S in CE860 of 2021-09-29" in str(result)
    assert two_days(["buySellInd=B"], CE860=["corpActnInd=Y"]).breaks == []


def test_a_trade_is_compared_within_the_first_day_too():
    result = c7.reconcile([report("CE895", "").to_xml(), report("CE860", "settlCurrency=USD").to_xml()])
    assert [each["check"] for each in result.breaks] == ["same trade"]


def test_another_isin_explains_only_what_adds_up():
    assert len(two_days(CE860=[pending(100, 999) + f"isin={LATER_ISIN}"]).breaks) == 2
