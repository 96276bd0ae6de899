"""The warnings for a record that stands twice, and for one without its number, side or amount."""

import re

import pytest
from support import NA_PENDING, SINGLE, edit, report, rules

import c7reports as c7


def twice(xml, element, change=lambda copy: copy):
    """The report with the first such element repeated."""
    first = re.search(rb"<%s>.*?</%s>\n" % (element.encode(), element.encode()), xml, re.DOTALL)[0]
    return xml.replace(first, first + change(first), 1)


def without_totals(good):
    return re.sub(rb"<total.*\n", b"", good.to_xml())


@pytest.mark.parametrize("element", ["Grp", *(f"Grp{depth}" for depth in range(1, 9)), "Rec"])
@pytest.mark.parametrize("code", ["CE860", "CE861", "CE862"])
@pytest.mark.parametrize("change", ["", NA_PENDING])
def test_a_pending_record_that_stands_twice_is_named_at_its_second_place(code, element, change):
    xml = twice(without_totals(report(code, change)), code.lower() + element)
    (problem,) = [each for each in c7.validate(xml) if each.rule == "repeated-record"]
    assert (problem.level, problem.line) == ("warning", xml[: xml.rindex(b"<trdNum>")].count(b"\n") + 1)


def test_only_the_repeated_record_of_a_group_that_comes_back_is_named():
    xml = report("CE860", "", "dlvId=D2 trdNum=2", "settlAcct=7002 dlvId=D3 trdNum=3").to_xml()
    again = twice(xml, "ce860Grp", lambda copy: re.sub(rb"<trdNum>([23])<", rb"<trdNum>9\1<", copy))
    (problem,) = c7.validate(again)
    assert problem.rule == "repeated-record" and "trdNum 4711" in problem.message


def test_a_figure_in_another_spelling_is_the_same():
    xml = twice(report("CE860", "").to_xml(), "ce860Grp", lambda copy: copy.replace(b".000000<", b"<"))
    assert rules(xml) == ["repeated-record"]


def test_records_that_differ_only_in_a_field_of_a_later_release_are_two():
    xml = edit(report("CE860", ""), "</ce860Rec>", "<legNo>1</legNo></ce860Rec>")
    assert rules(twice(xml, "ce860Grp", lambda copy: copy.replace(b"<legNo>1", b"<legNo>2"))) == ["unknown-field"]


def test_the_same_record_in_two_files_is_no_repeat():
    assert c7.validate([report("CE860", ""), report("CE860", "", header="rptPrntRunDat=2021-09-30")]) == []


@pytest.mark.parametrize("code", ["CB830", "CD850", "CE870"])
def test_equal_events_may_repeat(code):
    assert rules(twice(report(code, "").to_xml(), code.lower() + "Grp")) == []


AMOUNTS = {"CB830": "remAmnt", "CE860": "remAmnt", "CE870": "settlAmntTrdPerStlmnt", "CE895": "totAmnt"}
OF_A_TRADE = ("trdNum", "isin", "buySellInd", "settlCurrency")


@pytest.mark.parametrize(
    ("code", "tags"),
    [
        *((code, [tag]) for code, amount in AMOUNTS.items() for tag in (*OF_A_TRADE, amount)),
        ("CE861", [*OF_A_TRADE, "remAmnt", "remAmntTrdPerDlvId"]),
        ("CD850", ["cashRef", "settlCurrency"]),
        ("CD850", ["cashAmntDebit", "cashAmntCredit"]),
    ],
)
def test_an_empty_record_is_one_warning_and_only_if_strict(code, tags):
    records = ["", SINGLE] if code == "CE895" else [""]
    xml = report(code, *(f"{record} {' '.join(f'{tag}=' for tag in tags)}" for record in records))
    assert rules(xml) == []
    found = [(each.rule, each.level, each.message.split(" (")[0]) for each in c7.validate(xml, strict=True)]
    assert found == [("empty-record", "warning", f"the record has no value in {', '.join(tags)}")] * len(records)


def test_a_value_that_cannot_be_read_is_not_called_empty():
    xml = edit(report("CE860", ""), "<remAmnt>1000.00", "<remAmnt>many")
    assert [each.rule for each in c7.validate(xml, strict=True)] == ["bad-format"]


def test_a_payment_needs_no_trade_and_no_isin():
    assert c7.validate(report("CD850", "trdNum= ordrNum= isin="), strict=True) == []
