"""A report that is nothing but a definition."""

from decimal import Decimal

from lxml import etree
from support import HEADER, edit, rules

import c7reports as c7
from c7reports.catalog import fields as f
from c7reports.catalog.common import HEADER as HEADER_GROUP
from c7reports.define import AMOUNT
from c7reports.model.declarations import Group, Records, Total, family
from c7reports.model.fields import Field
from c7reports.model.levels import Sum


def test_a_definition_alone_gives_xml_schema_checks_and_text():
    fee, total = Field("feeAmnt", AMOUNT, "A fee."), Field("totalFee", AMOUNT, "All fees.")
    tree = [HEADER_GROUP, Group([f.settlCurrency], [Total(total, Sum(fee), "Total Fees")]), Records([f.trdNum, fee])]
    definitions = family("CF10x", {"CF100": "Fee Report"}, tree)
    rows = [
        {"settlCurrency": "EUR", "trdNum": "1", "feeAmnt": "1200.50"},
        {"settlCurrency": "EUR", "trdNum": "2", "feeAmnt": Decimal(3)},
    ]
    built = c7.build("CF100", rows, HEADER, layout=definitions)

    xml = built.to_xml()
    assert b"</cf100Rec>\n<totalFee>1203.50</totalFee>\n</cf100Grp>" in xml
    etree.XMLSchema(etree.fromstring(c7.xsd("CF100", layout=definitions))).assertValid(etree.fromstring(xml))
    assert c7.validate(built) == []
    assert rules(edit(xml, "1203.50", "1203.51"), layout=definitions) == ["total-mismatch"]
    assert [line for line in built.to_text().splitlines()[3:-1] if line] == [
        "settlCurrency: EUR",
        "TradeNumber                 feeAmnt",
        "-------------- --------------------",
        "1                          1,200.50",
        "2                              3.00",
        "   Total Fees:             1,203.50",
    ]
