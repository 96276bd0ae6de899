"""Each clause of each rule fires, once, on a report that is otherwise good."""

import pytest
from spec import transcription as manual
from support import LATER_ISIN, NA_PENDING, NA_SETTLED, SINGLE, edit, line_of, part, pending, report, rules

import c7reports as c7
from c7reports.catalog.rules import RULES
from c7reports.checks.engine import bind
from c7reports.model.rules import Rule

DEFINITIONS = [c7.REPORTS[code] for code in manual.REPORTS]
ONE_OF_EACH_FAMILY = ("CB830", "CD850", "CE860", "CE870", "CE890")
EUREX = "trdLoc=XEUR "
HALF = part(50, 500)
CASH_ONLY = "totQty=0 totAmnt=5 cashNetPosTrdId=4711 "
OFFSET = [SINGLE + "surplusFlg=N", SINGLE + "surplusFlg=N trdNum=2 buySellInd=B totAmnt=995"]
FLAT = [SINGLE + "surplusFlg=N", SINGLE + "surplusFlg=N trdNum=2 buySellInd=B"]

FIRING = [
    *(("report-code", code, [], "rptCod=CE861") for code in ONE_OF_EACH_FAMILY),
    *(("report-name", code, [], "rptNam=Other") for code in ONE_OF_EACH_FAMILY),
    ("member-mismatch", "CE860", ["membClgIdCod=OTHER"], ""),
    ("member-mismatch", "CE862", ["membTrdngIdCod=OTHER", "membTrdngIdCod=OTHER acctTyp=A1 trdNum=2 dlvId=D2"], ""),
    ("isin-check", "CE860", ["isin=DE0005140009"], ""),
    ("isin-check", "CD850", ["isin=de0005140008"], ""),
    ("bic-shape", "CD850", ["bic=MARK12FF"], ""),
    ("date-order", "CE860", [], "rptPrntRunDat=2021-09-28"),
    ("date-order", "CB830", ["trdDat=2021-09-30"], ""),
    ("date-order", "CB830", ["trdUpdDat=2021-09-30"], ""),
    ("date-order", "CD850", ["cashTranDat=2021-09-30"] * 2, ""),
    ("date-order", "CE860", ["settlDatCtrct=2021-09-27 trdStat=LATE"], ""),
    ("report-location", "CE890", [EUREX, SINGLE], ""),
    ("report-location", "CE895", ["", SINGLE + EUREX], ""),
    ("report-location", "CE895", ["", SINGLE + "trdLoc=ECAG"], ""),
    ("account-type-location", "CE860", ["acctTyp=A2", "acctTyp=A2 trdNum=2 dlvId=D2"], ""),
    ("trade-type-location", "CB830", [EUREX + "trdTypTl=OTC"], ""),
    ("trade-type-location", "CE895", ["", SINGLE + "trdTypTl=EXERCISE"], ""),
    ("link-on-xeur", "CB830", [EUREX + "linkRef=L1"], ""),
    ("field-out-of-place", "CE870", ["acctPos=A1"], ""),
    ("field-out-of-place", "CE860", ["csdRef=K1 settlLoc=CBL dlvSettlLoc=CBL clgHseSettlLoc=SIS"], ""),
    ("net-field-on-single", "CE895", ["", SINGLE + "releaseStat=R dlvSettlAcct=1"], ""),
    *(
        ("net-field-on-single", "CE895", ["", SINGLE + change], "")
        for change in ("processingMethod=N", "dlvSettlLoc=CBF", "dlvSettlAcct=1")
    ),
    ("net-field-on-single", "CB830", ["actnTyp=LINK linkRef=L1 releaseStat=R"], ""),
    ("net-field-on-single", "CB830", ["actnTyp=UNLINK qtyBlock=1"], ""),
    ("single-field-on-net", "CE895", ["accrIntAmnt=1", SINGLE], ""),
    ("single-field-on-net", "CE895", ["trdTypTl=OTC", SINGLE], ""),
    ("single-field-on-net", "CB830", ["actnTyp=BIRL trdTypTl=OTC"], ""),
    ("action-release-status", "CB830", ["releaseStat=R"], ""),
    ("action-release-status", "CB830", ["actnTyp=RELEASE releaseStat=P"], ""),
    ("action-release-status", "CB830", ["actnTyp='PARTIAL RELEASE' releaseStat=H"], ""),
    ("action-incomplete", "CB830", ["actnTyp=LINK"], ""),
    ("action-incomplete", "CB830", ["actnTyp=BIBL qtyBlock=0"], ""),
    ("action-initiator", "CB830", ["actnTyp=DEL"], ""),
    ("value-date", "CD850", ["cashValDat=2021-09-28", "cashValDat=2021-09-28 cashSettlAcct=2"], ""),
    ("cash-both-sides", "CD850", ["cashAmntDebit=1"], ""),
    ("manual-cash-order", "CD850", ["trdNum=NA"], ""),
    ("info-list", "CE860", ["infoList='BUY-IN OR CASH SETTLED'"], ""),
    ("na-delivery-defaults", "CE860", [NA_PENDING + "buySellIndDlvId=S"], ""),
    ("na-delivery-defaults", "CE860", ["dlvId=NA"], ""),
    ("na-delivery-defaults", "CE860", [NA_PENDING + "remQtyDlvId=1"], ""),
    ("na-delivery-defaults", "CE860", [NA_PENDING + "remAmntDlvId=1"], ""),
    *(
        ("na-delivery-defaults", "CE870", [NA_SETTLED + f"{tag}=1"], "")
        for tag in ("totInstQtyDlvId", "totInstAmntDlvId", "settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt")
    ),
    ("na-delivery-defaults", "CE870", ["dlvId=NA"], ""),
    ("delivery-not-expected", "CE860", [pending(0, 5) + "dlvRef=R1"], ""),
    ("delivery-not-expected", "CE860", [pending(0, 0)], ""),
    ("delivery-not-expected", "CE895", [CASH_ONLY + "dlvRef=R1", *OFFSET], ""),
    ("delivery-not-expected", "CE895", ["totQty=0 totAmnt=0", *FLAT], ""),
    *(
        ("remaining-exceeds-total", "CE860", [change], "")
        for change in ("remQty=101", "remQtyDlvId=101", "remQty=99", "totQtyTrdPerDlvId=99", "totQtyTrdPerDlvId=101")
    ),
    *(
        ("amount-exceeds-total", "CE860", [change], "")
        for change in ("remAmnt=1001", "remAmntDlvId=1001", "remAmnt=9", "totAmntTrdPerDlvId=9", "totAmnt=999")
    ),
    ("amount-exceeds-total", "CE860", ["totAmntTrdPerDlvId=1001"], ""),
    ("hold-exceeds-remaining", "CB830", ["qtyBlock=101"], ""),
    ("hold-exceeds-remaining", "CE860", ["releaseStat=H qtyHold=101"], ""),
    ("hold-exceeds-remaining", "CE860", ["qtyHoldDlvId=101"], ""),
    ("hold-status", "CE860", ["qtyHold=1"], ""),
    ("hold-status", "CE860", ["releaseStat=H qtyHold=0"], ""),
    ("hold-status", "CE860", ["releaseStatDlvId=R qtyHoldDlvId=1"], ""),
    ("hold-status", "CE860", ["releaseStatDlvId=H qtyHoldDlvId=0"], ""),
    ("trade-status", "CE860", ["totQty=200"], ""),
    ("trade-status", "CE860", ["trdStat=PART"], ""),
    ("trade-status", "CE860", ["settlDatCtrct=2021-09-28"], ""),
    ("trade-status", "CE860", ["trdStat=LATE"], ""),
    ("days-late", "CE860", ["settlDatCtrct=2021-09-28 trdStat=LATE numbOfDaysLate=3"], ""),
    ("trade-inconsistent", "CE860", [HALF, HALF + "dlvId=D2 totAmnt=1001"], ""),
    ("trade-inconsistent", "CE860", [HALF + "trdStat=BLCK", HALF + "dlvId=D2 trdStat=BLCK totQty=101"], ""),
    ("trade-inconsistent", "CE860", [HALF + "trdStat=BLCK", HALF + "dlvId=D2 trdStat=BLCK remQty=99"], ""),
    ("trade-inconsistent", "CE860", [HALF, HALF + "dlvId=D2 remAmnt=999"], ""),
    ("trade-inconsistent", "CE870", ["", "dlvId=D2 buySellInd=B"], ""),
    ("delivery-sum", "CE860", ["remQtyDlvId=99"], ""),
    ("delivery-sum", "CE860", ["remAmntDlvId=999.98"], ""),
    ("delivery-sum", "CE860", ["buySellIndDlvId=B"], ""),
    ("delivery-sum", "CE870", ["settlQtyDlvIdPerStlmnt=99"], ""),
    ("trade-parts-sum", "CE860", [HALF], ""),
    ("trade-parts-sum", "CE860", [HALF, part(50, "499.97") + "dlvId=D2"], ""),
    ("trade-parts-sum", "CE860", ["", HALF + NA_PENDING], ""),
    ("settled-in-future", "CE870", ["settlDatActual=2021-09-30"], ""),
    ("settled-earlier", "CE870", ["settlDatActual=2021-09-28", "settlDatActual=2021-09-28 dlvId=D2 trdNum=2"], ""),
    ("settled-exceeds-total", "CE870", ["settlQty=101"], ""),
    ("settled-exceeds-total", "CE870", ["settlQty=99"], ""),
    ("settled-exceeds-total", "CE870", ["", "occurrence=2"], ""),
    ("settled-status", "CE870", ["totQty=200"], ""),
    ("settled-status", "CE870", ["settlStat='PARTIALLY SETTLED'"], ""),
    ("buy-in-with-delivery", "CE870", ["infoList='BUY-IN OR CASH SETTLED'"], ""),
    ("net-id", "CE895", ["trdNum=9", SINGLE], ""),
    ("net-id", "CE895", ["trdNum=9 totAmnt=0", SINGLE + "totAmnt=0"], ""),
    ("net-id", "CE895", [CASH_ONLY + "trdNum=9", *OFFSET], ""),
    ("net-id", "CE895", ["cashNetPosTrdId=4711", SINGLE], ""),
    ("net-not-surplus", "CE895", ["surplusFlg=N", SINGLE], ""),
    ("processing-method", "CE895", ["processingMethod=G", SINGLE], ""),
    ("processing-method", "CE895", ["recTypTrd=GRS processingMethod=A", SINGLE], ""),
    ("net-members", "CE895", [""], ""),
    ("net-members", "CE895", [SINGLE], ""),
    (
        "net-members",
        "CE895",
        ["recTypTrd=GRS processingMethod=G totQty=200 totAmnt=2000", SINGLE, SINGLE + "trdNum=2"],
        "",
    ),
    ("net-location", "CE895", ["trdLoc=ECAG", SINGLE], ""),
    ("net-location", "CE895", ["totQty=200 totAmnt=2000", SINGLE, SINGLE + "trdNum=2 trdLoc=XFRA"], ""),
    ("net-sum", "CE895", ["totQty=99", SINGLE], ""),
    ("net-sum", "CE895", ["totAmnt=1000.03", SINGLE], ""),
    ("surplus-sum", "CE895", ["", SINGLE + "surplusFlg=N"], ""),
    ("repeated-record", "CE862", [NA_PENDING + "trdNum=NA"] * 2, ""),
    ("repeated-net-trade", "CE895", ["", "", SINGLE], ""),
    ("sort-order", "CB830", ["membTrdngIdCod=CCCFR", "membTrdngIdCod=BBBFR", "membTrdngIdCod=AAAFR"], ""),
    ("sort-order", "CB830", [f"isin={LATER_ISIN}", ""], ""),
    ("sort-order", "CB830", ["", "trdDat=2021-09-27"], ""),
    ("sort-order", "CB830", ["", "trdUpdTim=09:00:00"], ""),
    ("sort-order", "CD850", ["membTrdngIdCod=XYZFR", ""], ""),
    ("sort-order", "CD850", ["", "cashTranDat=2021-09-28 cashTranTim=11:00:00"], ""),
    ("sort-order", "CE860", ["settlDatCtrct=2021-10-01", "trdNum=2 dlvId=D2"], ""),
    ("sort-order", "CE860", ["dlvId=D2", NA_PENDING + "trdNum=1", "trdNum=2"], ""),
    ("sort-order", "CE860", [NA_PENDING, NA_PENDING + "trdNum=4710"], ""),
    ("sort-order", "CE870", ["dlvId=D2", "trdNum=2"], ""),
    ("sort-order", "CE870", [NA_SETTLED, NA_SETTLED + "trdNum=4712 buySellInd=B"], ""),
    ("sort-order", "CE895", ["totQty=200 totAmnt=2000", SINGLE + "trdNum=2", SINGLE], ""),
    ("sort-order", "CE895", [SINGLE, ""], ""),
]


@pytest.mark.parametrize(("rule", "code", "changes", "header"), FIRING, ids=[case[0] for case in FIRING])
def test_a_clause_fires_once(rule, code, changes, header):
    (problem,) = c7.validate(report(code, *changes, header=header))
    assert (problem.rule, problem.level) == (rule, manual.LEVELS[rule])


def name_of(clause, rule, definition):
    """A clause that is made anew for each report counts once for each family."""
    place = f"clause {rule.clauses.index(clause) + 1}" if clause in rule.clauses else definition.family
    return f"{rule.id} {place} on {' '.join(slot.column for slot in clause.reads)}"


def clauses_that_apply(rule):
    """The names of the clauses for which one of the manual's reports has all the fields."""
    return {name_of(bound.clause, rule, each) for each in DEFINITIONS for bound in bind(rule, each)}


def validate_without(name, xml):
    clauses_for = Rule.clauses_for

    def the_others(rule, definition):
        return [clause for clause in clauses_for(rule, definition) if name_of(clause, rule, definition) != name]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Rule, "clauses_for", the_others)
        return c7.validate(xml)


RULES_WITH_CLAUSES = [
    rule
    for rule in RULES
    if rule.id in manual.LEVELS and (rule.clauses or rule.clause_makers) and not rule.only_if_strict
]


@pytest.mark.parametrize("rule", RULES_WITH_CLAUSES, ids=lambda rule: rule.id)
def test_every_clause_gives_the_finding_of_some_case(rule):
    """A clause gave a finding if the finding changes or goes when the clause is taken away."""
    untested = clauses_that_apply(rule)
    for its_rule, code, changes, header in FIRING:
        if its_rule == rule.id:
            xml = report(code, *changes, header=header).to_xml()
            found = c7.validate(xml)
            untested = {name for name in untested if validate_without(name, xml) == found}
    assert untested == set()


@pytest.mark.parametrize("rule", RULES_WITH_CLAUSES, ids=lambda rule: rule.id)
def test_every_clause_applies_to_some_report(rule):
    definitions = c7.REPORTS.values()
    written = {name_of(clause, rule, None) for clause in rule.clauses}
    made = {name_of(clause, rule, each) for each in definitions for clause in rule.clauses_for(each)}
    bound = {name_of(bound.clause, rule, each) for each in definitions for bound in bind(rule, each)}
    assert written | made == bound


def test_a_message_gives_both_values_and_the_keys():
    xml = report("CE860", "remQty=101").to_xml()
    (problem,) = c7.validate(xml)
    assert problem.message == (
        "remQty 101.000000 is above totQty 100.000000 (isin DE0005140008, dlvId D1, trdNum 4711)"
    )
    assert problem.line == line_of(xml, "<remQty>")
    assert problem.path.endswith("/ce860Grp8[1]/ce860Rec[1]/remQty")


@pytest.mark.parametrize("mark", ["corpActnInd=Y", "corpActnInd=I", "corpActnRef=X", "underlyingDlvRef=R0"])
def test_a_corporate_action_on_any_record_excuses_the_whole_trade(mark):
    assert rules(report("CE860", HALF + "remQty=300", HALF + "dlvId=D2")) == ["remaining-exceeds-total"]
    assert rules(report("CE860", HALF + "remQty=300", HALF + f"dlvId=D2 {mark}")) == []


def test_two_wrong_records_give_two_findings():
    wrong = report("CE860", "remQty=101", "remQty=101 trdNum=2 dlvId=D2")
    assert rules(wrong) == ["remaining-exceeds-total"] * 2


@pytest.mark.parametrize(
    ("code", "tag"),
    [(code, tag) for code in ("CD850", "CE860", "CE870") for tag in manual.TOTALS if tag in c7.REPORTS[code].slots],
)
def test_each_total_that_is_off_gives_one_finding_at_its_line(code, tag):
    good = report(code, "").to_xml()
    stated = good.split(f"<{tag}>".encode())[1].split(b"<")[0].decode()
    xml = edit(good, f"<{tag}>{stated}", f"<{tag}>{stated[:-1]}1")
    (problem,) = c7.validate(xml)
    assert (problem.rule, problem.line) == ("total-mismatch", line_of(xml, f"<{tag}>"))
    assert f"{stated[:-1]}1, " in problem.message
    assert f"up to {stated}" in problem.message


@pytest.mark.parametrize(
    ("code", "old", "new"),
    [
        ("CE870", "<settlAmntTrdPerStlmnt>1000.00", "<settlAmntTrdPerStlmnt>1000.01"),
        ("CE870", "<buySellInd>S", "<buySellInd>B"),
        ("CE860", "<buySellInd>S", "<buySellInd>B"),
        ("CD850", "<cashAmntDebit/>", "<cashAmntDebit>1.00</cashAmntDebit>"),
    ],
)
def test_a_wrong_record_breaks_only_its_innermost_total(code, old, new):
    assert rules(edit(report(code, ""), old, new)) == ["total-mismatch"]


def test_a_remaining_total_may_count_each_trade_once_but_not_twice():
    # 500 of the sale are instructed, and 500 are not.
    good = report("CE860", HALF, HALF + NA_PENDING + "remAmntTrdPerDlvId=0")
    assert rules(good) == []
    assert rules(edit(good, "+500.00", "+1000.00", 5)) == []
    assert rules(edit(good, "+500.00", "+2000.00", 5)) == ["total-mismatch"]


def test_a_total_over_an_empty_amount_is_counted_as_unchecked():
    xml = edit(report("CE870", ""), "<settlAmntTrdPerStlmnt>1000.00", "<settlAmntTrdPerStlmnt>")
    problems = c7.validate(xml)
    assert problems == []
    assert "5 totals unchecked" in problems.format()


def test_a_settlement_that_is_too_large_does_not_break_its_total_too():
    xml = edit(report("CE870", ""), "<settlQtyDlvIdPerStlmnt>100", "<settlQtyDlvIdPerStlmnt>107")
    assert rules(xml) == ["settled-exceeds-total"]
