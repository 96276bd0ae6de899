import csv
import decimal
import io
import random
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache

import pytest
import xmlschema
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from support import CE860, DATA, EXAMPLES, HEADER, part, pending, report, row

import c7reports as c7
from c7reports.model.fields import Identifies
from c7reports.model.values import DATE, TIME, Number


def stated(built):
    return {total["tag"]: total["stated"] for total in built.totals()}


def test_the_example_rows_give_the_example():
    with (DATA / "ce860-rows.csv").open(encoding="utf-8") as file:
        assert c7.build("CE860", csv.DictReader(file), HEADER).to_xml() == CE860.read_bytes()


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_shuffled_rows_sort_back_into_the_example(path):
    example = c7.read(path)
    random.Random(1).shuffle(rows := example.rows())
    assert c7.build(example.code, rows, example.header, sort=True).to_xml() == path.read_bytes()


def test_groups_keep_the_order_of_first_appearance():
    built = report("CB830", "settlAcct=2 trdNum=1", "settlAcct=1 trdNum=2", "settlAcct=2 trdNum=3")
    assert [each["trdNum"] for each in built.rows()] == ["1", "3", "2"]


def test_a_split_sale_counts_by_its_parts():
    purchase = pending(25, 250) + "trdNum=2 dlvId=D3 buySellInd=B"
    built = report("CE860", part(60, 600), part(40, 400) + "dlvId=D2", purchase)
    assert set(stated(built).values()) == {Decimal(600 + 400 - 250)}


def test_cash_is_never_netted_and_zero_has_a_plus():
    totals = stated(report("CD850", "cashAmntCredit=10", "cashAmntCredit= cashAmntDebit=4"))
    assert (totals["totalCredAmntPerAcctTyp"], totals["totalDebAmntPerAcctTyp"]) == (10, 4)
    assert b"<totalRemAmntIsin>+0.00<" in report("CE860", pending(1, 0) + "buySellInd=B").to_xml()


def test_equal_settlements_stay_apart_by_occurrence():
    built = report("CE870", "", "occurrence=2", "trdNum=2")
    assert [each["occurrence"] for each in built.rows()] == [1, 1, 2]
    assert stated(built)["totalSettlQtyDlvIdRptTdy"] == 200


def test_no_rows_give_the_header_alone():
    built = c7.build("ce860", [], {"rptPrntEffDat": "2021-09-29"})
    assert b"Grp" not in built.to_xml()
    assert (built.header["envText"], built.header["rptPrntRunDat"]) == ("P", date(2021, 9, 29))


@pytest.mark.parametrize(
    ("tag", "value", "cause"),
    [
        ("remAmnt", 1000.0, "float"),
        ("remAmnt", True, "bool"),
        ("remAmnt", Decimal("1.005"), "3 decimals"),
        ("remAmnt", Decimal("NaN"), "does not fit"),
        ("remAmnt", 10**13, "14 digits"),
        ("remAmnt", -1, "unsigned"),
        ("remAmnt", "1,000.00", "not a number"),
        ("trdNum", "1" * 15, "at most 14"),
        ("trdNum", "a\x00b", "U\\+0000"),
        ("trdNum", ["a"], "list"),
        ("trdStat", "DONE", "not one of"),
        ("trdDat", datetime(2021, 9, 28, 12), "datetime"),
        ("remQtyy", 1, "the nearest is remQty"),
        ("trdPrc", 1, "unknown column"),
        ("totalRemAmntIsin", 1, "totals are computed"),
    ],
)
def test_a_wrong_value_is_refused_with_its_row_and_field(tag, value, cause):
    with pytest.raises(c7.ReportError, match=cause) as caught:
        c7.build("CE860", [row("CE860"), row("CE860") | {tag: value}], HEADER)
    assert (caught.value.row, caught.value.field) == (2, tag)


def test_other_refusals():
    with pytest.raises(c7.ReportError, match="mandatory column is missing"):
        c7.build("CE860", [{"isin": "X"}], HEADER)
    with pytest.raises(c7.ReportError, match="business day"):
        c7.build("CE860", [], {})
    with pytest.raises(c7.ReportError, match="outgrows"):
        report("CD850", "cashAmntCredit=9999999999999.99", "cashAmntCredit=0.01")


def test_the_callers_decimal_context_changes_nothing(tmp_path):
    def everything():
        built = c7.build("CE860", c7.read(CE860).rows(), HEADER)
        forms = []
        for form, options in (("csv", {"locale": "de_DE"}), ("html", {}), ("xlsx", {}), ("parquet", {})):
            built.write(out := io.BytesIO(), form, **options)
            forms.append(out.getvalue())
        again = [c7.build("CE860", forms[index]).to_xml() for index in (0, 2, 3)]
        wrong = report("CE860", "remAmntDlvId=999.98")
        story = c7.reconcile(DATA / "days"), c7.trace(DATA / "days", 100000), c7.diff(built, wrong, all=True)
        return (
            built.to_text(),
            built.totals(),
            forms,
            again,
            c7.validate([built, wrong]),
            c7.sample("CE895"),
            *map(str, story),
        )

    expected = everything()
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP, traps=[decimal.Rounded, decimal.FloatOperation]):
        assert everything() == expected


def values(slot, summed):
    format = slot.field.format
    if slot.field.values:
        return st.sampled_from(list(slot.field.values))
    if isinstance(format, Number):
        top = 10 ** (format.digits - (slot.column in summed)) - 1  # a total of four has to fit too
        return (st.just(top) | st.integers(0, top)).map(lambda units: Decimal(f"{units}e-{format.scale}"))
    if format == DATE:
        return st.dates()
    if format == TIME:
        return st.times().map(lambda at: time(at.hour, at.minute, at.second, at.microsecond // 10_000 * 10_000))
    letters = st.sampled_from("<&>\"' \t\r\n=%\x85\u2028ß𝄞W0") | st.characters(min_codepoint=32, max_codepoint=0xD7FF)
    is_name = slot.field.identifies in (Identifies.NAME, Identifies.FREE_TEXT)
    if (slot.field.role or slot.field.identifies) and not is_name:
        letters = st.sampled_from("<&>\"' \t\r\n=%ßW0")  # the table reader tidies invisible characters in an id
    text = st.text(letters, min_size=1, max_size=format.size) | st.just("W" * format.size)
    return text.map(lambda each: each.strip(" \t\r\n") or None)


@cache
def judges(code):
    return etree.XMLSchema(etree.fromstring(c7.xsd(code))), xmlschema.XMLSchema(c7.xsd(code).decode())


@pytest.mark.parametrize("code", ["CB830", "CD851", "CE860", "CE872", "CE890", "CE896"])  # each family and each role
@given(data=st.data())
def test_extreme_rows_come_back_from_valid_xml_and_fit_the_text(code, data):
    definition = c7.REPORTS[code]
    summed = {slot.sum.amount.tag for slot in definition.slots.values() if slot.sum}
    rows = []
    for _ in range(data.draw(st.integers(1, 4))):
        # Rows that share the keys down to some depth, and then differ, are grouped as they stand.
        shared = data.draw(st.integers(1, len(definition.levels) - 1))
        new = dict(rows[-1]) if rows else {}
        for level in definition.levels[shared if rows else 1 :]:
            new |= {slot.column: data.draw(values(slot, summed) | st.none()) for slot in level.fields}
        rows.append(new)
    built = c7.build(code, rows, HEADER)
    xml = built.to_xml(pad=data.draw(st.booleans()))
    back = [{tag: value for tag, value in each.items() if tag != "occurrence"} for each in c7.iter_rows(xml)]
    assert sorted(map(repr, back)) == sorted(map(repr, rows))
    assert c7.build(code, c7.read(xml).rows(), HEADER).rows() == built.rows()
    by_lxml, by_xmlschema = judges(code)
    by_lxml.assertValid(etree.fromstring(xml))
    by_xmlschema.validate(io.BytesIO(xml))
    assert max(map(len, built.to_text(sign="suffix").split("\n"))) <= 132
    built.write(table := io.BytesIO(), data.draw(st.sampled_from(["csv", "jsonl", "parquet", "xlsx"])))
    assert c7.build(code, table.getvalue()) == built
