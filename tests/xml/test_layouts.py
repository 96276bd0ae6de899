"""A member's own XSD: as the layout, as a second check, and compared with another."""

from datetime import date
from decimal import Decimal

import pytest
from schemas import MANY, OPEN, field, group, restricted
from support import CE860, HEADER, LATER, ROOT, edit, line_of, report, row, rules, run_here

import c7reports as c7
from c7reports.api.catalogs import load_catalog

BOTH_WAYS = pytest.mark.usefixtures("each_way_of_reading")

XSD, XML = LATER / "ce860.xsd", LATER / "ce860.xml"
OURS = c7.xsd("CE860")


def shape(part):
    if hasattr(part, "content"):
        return part.name, part.min_occurs, part.max_occurs, [shape(each) for each in part.content]
    return part.column, part.min_occurs, part.max_occurs, part.field.format, part.field.values, part.sum, part.label


@pytest.mark.parametrize("code", c7.REPORTS)
def test_our_own_schema_gives_back_its_tree_and_formats(code):
    read_back = load_catalog(ROOT / "xsd" / f"{code.lower()}.xsd").definition(code)
    assert read_back.layout
    assert shape(read_back.root) == shape(c7.REPORTS[code].root)


@BOTH_WAYS
def test_the_later_release_with_its_schema():
    assert c7.validate(XML, layout=XSD, xsd=XSD, strict=True) == []
    later = c7.read(XML, layout=XSD)
    assert "extraRef" in later.to_text()
    assert later.to_text().count("X-1") == 11
    assert c7.build("CE860", later.rows(), later.header, layout=XSD).to_xml() == XML.read_bytes()


@BOTH_WAYS
def test_known_tags_keep_their_sign_closed_set_and_rules():
    assert rules(edit(XML.read_bytes(), "<buySellInd>S", "<buySellInd>X"), layout=XSD) == ["unknown-value"]
    assert rules(edit(XML.read_bytes(), "<remQty>", "<remQty>-"), layout=XSD) == ["bad-format"]
    assert rules(edit(XML.read_bytes(), "Isin>+2", "Isin>+3"), layout=XSD) == ["total-mismatch"]


def next_release():
    xsd = edit(
        OURS,
        '<xs:element name="ordrNum" type="ordrNumType"/>',
        '<xs:element name="ordrNum" type="ordrNumType" minOccurs="0"/>',
    )
    xsd = edit(xsd, '<xs:element name="csdRef" type="csdRefType" minOccurs="0"/>', "")
    xsd = edit(xsd, position := '<xs:element name="acctPos" type="acctPosType" minOccurs="0"/>', "")
    xsd = edit(xsd, '<xs:element name="ce860Rec"', f'{position}<xs:element name="ce860Rec"')
    xsd = edit(
        xsd,
        '<xs:element name="trdStat"',
        field("fee", "xs:decimal", 'minOccurs="0" maxOccurs="2"') + '<xs:element name="trdStat"',
    )
    xsd = edit(xsd, '<xs:maxLength value="30"/>', '<xs:maxLength value="40"/>')
    return edit(xsd, 'value="XFRA"', 'value="XERE"')


@BOTH_WAYS
def test_known_tags_take_place_usage_size_and_values_from_the_schema(schema):
    layout = schema(next_release())
    record = row("CE860", f"trdLoc=XERE acctPos=P1 instLngNam={'W' * 40} fee=-1.5 fee[2]=2")
    del record["ordrNum"]
    built = c7.build("CE860", [record], HEADER, layout=layout)
    assert b"</ce860KeyGrp8>\n<acctPos>P1</acctPos>\n<ce860Rec>" in built.to_xml()
    assert c7.validate(built.to_xml(), layout=layout, xsd=layout, strict=True) == []
    back = c7.read(built.to_xml(), layout=layout).rows()[0]
    assert (back["fee"], back["fee[2]"]) == (Decimal("-1.5"), Decimal(2))


def test_what_a_release_changes(schema):
    found = c7.diff("CE860", schema(next_release()))
    assert {(each["tag"], each["change"]) for each in found.changes} == {
        ("ordrNum", "made optional"),
        ("csdRef", "removed"),
        ("acctPos", "moved"),
        ("fee", "added"),
        ("instLngNam", "resized"),
        ("trdLoc", "values added"),
        ("trdLoc", "values removed"),
    }
    assert "instLngNam resized: alphanumeric 30 -> alphanumeric 40" in str(found)
    assert run_here("diff", "CE860", ROOT / "xsd" / "ce860.xsd")[0] == 0
    assert run_here("diff", "CE860", XSD)[0] == 1


@BOTH_WAYS
def test_a_report_that_we_have_never_seen(schema):
    schema(
        restricted("money", "decimal", '<xs:totalDigits value="9"/><xs:fractionDigits value="2"/>')
        + restricted("clock", "string", r'<xs:pattern value="\d\d:\d\d:\d\d\.\d\d\.\d{3}\.\d{3}"/>'),
        "types.xsd",
    )
    record = group(
        "cf100Rec", field("fee", "money"), field("due", "xs:date"), field("at", "clock"), occurs='maxOccurs="2"'
    )
    groups = group(
        "cf100Grp",
        group("cf100KeyGrp", field("isin")),
        record,
        field("sum", "money"),
        occurs='minOccurs="0" maxOccurs="unbounded"',
    )
    layout = schema(
        '<xs:include schemaLocation="types.xsd"/>' + group("cf100", group("rptHdr", field("rptCod")), groups)
    )
    line = "<cf100Rec><fee>1234.5</fee><due>2021-09-29</due><at>23:59:59.99.999.999</at></cf100Rec>"
    xml = (
        "<cf100><rptHdr><rptCod>CF100</rptCod></rptHdr><cf100Grp><cf100KeyGrp><isin>DE0005140008</isin></cf100KeyGrp>"
        f"{line}<sum>7</sum></cf100Grp></cf100>"
    ).encode()
    new = c7.read(xml, layout=layout)
    assert new.rows() == [
        {"isin": "DE0005140008", "fee": Decimal("1234.50"), "due": date(2021, 9, 29), "at": "23:59:59.99.999.999"}
    ]
    assert [each for each in new.to_text().splitlines()[3:-1] if each] == [
        "ISIN: DE0005140008",
        "          fee due      at",
        "------------- -------- --------",
        "     1,234.50 21-09-29 23:59:59",
        "             sum:          7.00",
    ]
    assert rules(xml, layout=layout) == []
    assert rules(edit(xml, line, line * 3), layout=layout) == ["unexpected-element"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"hello", "no usable XSD"),
        (field("a"), "no root element"),
        (group("a", field("b")), "holds no groups"),
        (
            group("a", group("b", field("x"), occurs=MANY))
            .replace("<xs:complexType>", '<xs:complexType mixed="true">')
            .replace(' mixed="true"', "", 1),
            "b has mixed content",
        ),
        (
            group("a", '<xs:element ref="b"/>') + group("b", field("x"), '<xs:element ref="b" minOccurs="0"/>'),
            "b is recursive",
        ),
        ('<xs:import namespace="urn:x" schemaLocation="http://127.0.0.1:9/x.xsd"/>', "nothing remote is fetched"),
    ],
)
def test_a_schema_of_another_shape_says_what_does_not_fit(schema, text, cause):
    with pytest.raises(c7.ReportError, match=cause) as caught:
        c7.read(CE860, layout=schema(text))
    assert caught.value.file.endswith("their.xsd")


def test_the_second_check_fetches_nothing_either(schema):
    with pytest.raises(c7.ReportError, match="nothing remote is fetched"):
        c7.validate(CE860, xsd=schema('<xs:include schemaLocation="http://127.0.0.1:9/x.xsd"/>'))


@BOTH_WAYS
def test_the_second_check_gives_true_lines(schema):
    xml = edit(report("CE860", "ordrNum=").to_xml(), "<ce860Grp4>", "\n" * 60_000 + "<ce860Grp4>" + "\n" * 9_000)
    strict = schema(edit(OURS, '<xs:maxLength value="20"/>', '<xs:minLength value="1"/>'))
    (problem,) = c7.validate(xml, xsd=strict)
    assert (problem.rule, problem.line) == ("xsd", line_of(xml, "<ordrNum/>"))
    assert problem.path.endswith("/ce860Rec/ordrNum")


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        (
            '"trdDatType"><xs:restriction base="xs:date"',
            '"trdDatType"><xs:restriction base="xs:dateTime"',
            ("trdDat", "format changed"),
        ),
        (
            '"trdNumType"><xs:restriction base="xs:string"><xs:maxLength value="14"/>',
            '"trdNumType"><xs:restriction base="xs:string">',
            ("trdNum", "resized"),
        ),
        (
            '"trdNumType"><xs:restriction base="xs:string"><xs:maxLength value="14"/>',
            '"trdNumType"><xs:restriction base="xs:string"><xs:pattern value=".{1,20}"/>',
            ("trdNum", "resized"),
        ),
        ('type="ce860KeyGrp4Type"', 'type="ce860KeyGrp4Type" minOccurs="0"', ("ce860KeyGrp4", "made optional")),
        ('type="ordrNumType"', 'type="ordrNumType" minOccurs="2" maxOccurs="3"', ("ordrNum", "repeats changed")),
    ],
)
def test_a_change_of_type_limit_or_usage_is_seen(schema, old, new, change):
    found = c7.diff(XSD, schema(edit(XSD.read_bytes(), old, new)))
    assert [(each["tag"], each["change"]) for each in found.changes] == [change]


def test_schemas_of_two_styles_differ_only_in_substance():
    for ours in ("CE860", ROOT / "xsd" / "ce860.xsd"):
        assert [each["tag"] for each in c7.diff(ours, XSD).changes] == ["extraRef"]
    assert not any(c7.diff(code, ROOT / "xsd" / f"{code.lower()}.xsd") for code in ("CB830", "CD850", "CE870", "CE890"))


@BOTH_WAYS
def test_imports_and_element_references(schema):
    types = restricted("ref", "string", '<xs:maxLength value="3"/>')
    schema(f'{OPEN[:-1]} targetNamespace="urn:t">{types}</xs:schema>'.encode(), "types.xsd")
    layout = schema(
        '<xs:import namespace="urn:t" schemaLocation="types.xsd"/>'
        + field("a", "t:ref", 'xmlns:t="urn:t"')
        + group("cf100Rec", '<xs:element ref="a" minOccurs="2" maxOccurs="2"/>')
        + group("cf100", f'<xs:element ref="cf100Rec" {MANY}/>')
    )
    assert rules(b"<cf100><cf100Rec><a>1</a><a>2</a></cf100Rec></cf100>", layout=layout) == []
    assert rules(b"<cf100><cf100Rec><a>1234</a></cf100Rec></cf100>", layout=layout) == ["bad-format", "missing-field"]
