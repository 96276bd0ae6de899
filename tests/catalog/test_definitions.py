"""The catalog, the schemas that come from it, and a report that is nothing but a definition."""

import io
from decimal import Decimal

import pytest
from lxml import etree
from stdnum import isin
from support import HEADER, ROOT, edit

import c7reports as c7
from c7reports.catalog import FIELDS
from c7reports.catalog import fields as f
from c7reports.catalog.common import HEADER as HEADER_GROUP
from c7reports.checks.checker import Options, check
from c7reports.market.identifiers import isin_check_digit
from c7reports.model.definitions import Field, Group, Records, Sum, Total, family
from c7reports.model.values import AMOUNT
from c7reports.tree import building
from c7reports.xml.scanner import File, scan
from c7reports.xml.schema_writer import schema_of


def test_the_catalog_is_whole():
    assert (len(c7.REPORTS), len(FIELDS)) == (16, 121)
    assert {tag for definition in c7.REPORTS.values() for tag in definition.slots} == set(FIELDS)
    assert all(field.meaning and all(field.values.values()) for field in FIELDS.values())


@pytest.mark.parametrize("code", c7.REPORTS)
def test_the_committed_schema_is_current(code):
    assert (ROOT / "xsd" / f"{code.lower()}.xsd").read_bytes() == c7.xsd(code), "run make generated"


def test_check_digits_agree_with_stdnum():
    for number in range(0, 36**4, 997):
        body = f"XS{number:X}".ljust(10, "Z") + str(number % 10)
        assert isin_check_digit(body) == isin.calc_check_digit(body)


def test_a_definition_alone_gives_xml_schema_checks_and_text():
    fee, total = Field("feeAmnt", AMOUNT, "A fee."), Field("totalFee", AMOUNT, "All fees.")
    tree = [HEADER_GROUP, Group([f.settlCurrency], [Total(total, Sum(fee), "Total Fees")]), Records([f.trdNum, fee])]
    definitions = family("CF10x", {"CF100": "Fee Report"}, tree)
    rows = [
        {"settlCurrency": "EUR", "trdNum": "1", "feeAmnt": "1200.50"},
        {"settlCurrency": "EUR", "trdNum": "2", "feeAmnt": Decimal(3)},
    ]
    built = c7.Report(building.build(definitions["CF100"], rows, HEADER))

    xml = built.to_xml()
    assert b"</cf100Rec>\n<totalFee>1203.50</totalFee>\n</cf100Grp>" in xml
    etree.XMLSchema(etree.fromstring(schema_of(definitions["CF100"]))).assertValid(etree.fromstring(xml))
    assert c7.validate(built) == []
    wrong = next(scan(File(io.BytesIO(edit(xml, "1203.50", "1203.51")), True), definitions, validating=True))
    assert [problem.rule for problem in check(wrong, Options()).problems] == ["total-mismatch"]
    assert [line for line in built.to_text().splitlines()[3:-1] if line] == [
        "settlCurrency: EUR",
        "TradeNumber                 feeAmnt",
        "-------------- --------------------",
        "1                          1,200.50",
        "2                              3.00",
        "   Total Fees:             1,203.50",
    ]
