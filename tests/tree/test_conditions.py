"""Comparisons in a filter, and the order of rows."""

import io
import json
from decimal import localcontext

import pytest
from support import edit, pending, report

import c7reports as c7

REPORT = report(
    "CE860",
    "trdNum=9 trdDat=2021-09-27 qtyHold=5 " + pending(100, "99999.99"),
    "trdNum=010 trdStat=LATE " + pending(100, "100000.00"),
    "trdNum=200 trdStat=BIBL qtyHold=0 " + pending(100, "100000.01"),
)


def numbers(rows):
    return " ".join(row["trdNum"] for row in rows)


def table(source, **options):
    c7.render(source if isinstance(source, bytes | list) else source.to_xml(), out := io.BytesIO(), "jsonl", **options)
    return [json.loads(line) for line in out.getvalue().splitlines()]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        (["remAmnt>100000"], "200"),
        (["remAmnt >= 100000"], "010 200"),
        (["remAmnt<100000"], "9"),
        (["remAmnt<=100000.0049"], "9 010"),
        (["remAmnt>-1", "remAmnt>99999.99", "remAmnt<100000.01"], "010"),
        (["remAmnt!=100000"], "9 200"),
        (["trdNum>9"], "010 200"),
        (["trdNum!=10", "trdNum!=9"], "200"),
        (["trdNum=9", "trdNum=200"], "9 200"),
        (["trdStat!=LATE,BIBL"], "9"),
        (["trdDat<2021-09-28"], "9"),
        (["qtyHold<10"], "9 200"),
        (["qtyHold!=5"], "010 200"),
        (["qtyHold!="], "9 200"),
        (["rptPrntEffDat>2021-09-29"], ""),
        ("trdStat=LATE", "010"),
    ],
)
def test_a_condition_goes_by_the_fields_type(where, kept):
    with localcontext(prec=3):
        assert numbers(REPORT.filter(where).rows()) == numbers(table(REPORT, where=where)) == kept


def test_conditions_and_keywords_hold_together():
    assert numbers(REPORT.filter(["remAmnt>=100000"], trdStat="BIBL").rows()) == "200"


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("remAmnt>100,000", "remAmnt: '100,000' reads differently"),
        ("remAmnt=100.000,00", "reads differently"),
        ("remQty>100.000", "may mean 100000 or 100.0000"),
        ("remQty!=100.000", "may mean"),
        ("trdNum>1,000", "reads differently"),
        ("remAmnt>1e5", "is not a number"),
        ("trdDat>29.09.2021", "is not a date such as"),
        ("remAmnt>", "a value has to follow >"),
        ("remAmnt", "put it in quotes"),
        ("isin<>X", "is not TAG=VALUE"),
        ("trdStat!=late", "the nearest is LATE"),
        ("remAmount>1", "the nearest is remAmnt"),
    ],
)
def test_what_could_be_misread_is_refused(condition, cause):
    with pytest.raises(c7.ReportError, match=cause):
        REPORT.filter([condition])


def test_times_compare_to_the_hundredth():
    actions = report("CB830", "trdNum=1 trdUpdTim=10:00:00.00", "trdNum=2 trdUpdTim=10:00:00.01")
    assert numbers(actions.filter(["trdUpdTim>10:00:00"]).rows()) == "2"


def test_an_unknown_field_compares_by_number_and_says_what_is_none(caplog):
    xml = REPORT.to_xml()
    for number, fee in (("9", "99.5"), ("010", "150.00"), ("200", "waived")):
        xml = edit(xml, f"<trdNum>{number}</trdNum>", f"<trdNum>{number}</trdNum><fee>{fee}</fee>")
    assert numbers(c7.read(xml).filter(["fee>100"]).rows()) == "010"
    assert "fee is no number, such as 'waived'" in caplog.text
    assert table(xml, columns="fee,membId", sort_by="fee")[0] == {"fee": "99.5", "membId": "ABCFR"}


@pytest.mark.parametrize("fee", ["1.000,50", "1,000.50", "1.5E+3", "150.00-"])
def test_a_figure_in_another_form_is_not_passed_over(fee):
    xml = edit(REPORT, "</ce860Rec>", f"<fee>{fee}</fee></ce860Rec>")
    with pytest.raises(c7.ReportError, match="cannot be compared with 100"):
        c7.read(xml).filter(["fee>100"])


@pytest.mark.parametrize(
    ("sort_by", "order"),
    [
        ("-remAmnt", "200 010 9"),
        ("-trdNum", "200 010 9"),
        ("qtyHold", "200 9 010"),
        ("-qtyHold", "9 200 010"),
        ("-trdDat", "010 200 9"),
        (["-trdDat", "-remAmnt"], "200 010 9"),
    ],
)
def test_sorting_is_exact_and_stable_with_empty_values_last(sort_by, order):
    with localcontext(prec=3):
        assert numbers(table(REPORT, sort_by=sort_by, columns=["trdNum"])) == order
        assert " ".join(REPORT.to_text(sort_by=sort_by, columns="trdNum").split()[-8:-5]) == order


def test_sorting_spans_reports_and_batches():
    days = [
        report(
            "CD850", *(f"cashAmntCredit={each}" for each in range(day, 600, 2)), header=f"rptPrntEffDat=2021-09-0{day}"
        )
        for day in (1, 2)
    ]
    rows = table([each.to_xml() for each in days], sort_by="-cashAmntCredit")
    assert [row["cashAmntCredit"] for row in rows] == [f"{each}.00" for each in range(599, 0, -1)]


def test_columns_of_the_totals():
    rows = table(REPORT, totals=True, columns="tag,computed", sort_by="tag")
    assert rows[0] == {"tag": "totalRemAmntAcctTyp", "computed": "+300000.00"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": "isin,remAmount"}, "remAmount: no field of a CE860 row; the nearest is remAmnt"),
        ({"sort_by": "-trdNumber"}, "the nearest is trdNum"),
        ({"columns": "totalRemAmntIsin"}, "it is a total"),
        ({"columns": "remAmnt", "totals": True}, "no field of a CE860 total"),
        ({"columns": ","}, "takes the names of columns"),
    ],
)
def test_an_unknown_column_is_refused(options, cause):
    with pytest.raises(c7.ReportError, match=cause):
        table(REPORT, **options)
