"""A release's XSDs as members get them, and the types of their new fields."""

import io
from datetime import date, time
from decimal import Decimal

import pyarrow.parquet
import pytest
from lxml import etree
from schemas import MANY, field, group, restricted
from support import CE860, EXAMPLES, HEADER, LATER, edit, report, row, rules, run_here, zipped

import c7reports as c7
from c7reports.model.conventions import LATER_NAMESPACE

XSD, XML = LATER / "ce860.xsd", LATER / "ce860.xml"
CE870 = next(path for path in EXAMPLES if path.stem == "ce870")


def release():
    """Each report's file includes one of shared types, in another folder."""
    whole = XSD.read_text("utf-8")
    start, types = whole[: whole.index(">") + 1], whole[whole.index("<xs:simpleType") :]
    own = whole[len(start) : whole.index("<xs:simpleType")]
    return {
        "r5/reports/ce860.xsd": f'{start}<xs:include schemaLocation="../types.xsd"/>{own}</xs:schema>',
        "r5/reports/ce870.xsd": c7.xsd("CE870").decode(),
        "r5/types.xsd": start + types,
        "r5/readme.txt": "hello",
    }


@pytest.fixture(params=["files", "folder", "zip"])
def given(request, tmp_path):
    (tmp_path / "release.zip").write_bytes(zipped(release()))
    for name, text in release().items():
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).write_text(text, "utf-8")
    forms = {"files": sorted(tmp_path.rglob("*.xsd")), "folder": tmp_path / "r5", "zip": tmp_path / "release.zip"}
    return forms[request.param]


def test_several_files_a_folder_or_a_zip(given):
    assert c7.validate([XML, CE870], layout=given, xsd=given, strict=True) == []
    assert next(c7.iter_rows(XML, layout=given))["extraRef"] == "X-1"
    assert rules(edit(XML.read_bytes(), "X-1", "X" * 13), xsd=given, ignore="unknown-field") == ["xsd"]


def test_a_report_that_no_schema_declares_is_not_passed_as_checked(given):
    (problem,) = c7.validate(EXAMPLES[0], xsd=given)
    assert (problem.rule, "none of the schemas declares cb830" in problem.message) == ("xsd", True)


def test_repeated_options_are_all_used(schema):
    other = schema(c7.xsd("CE870"))
    assert run_here("validate", XML, CE870, "--strict", "--layout", XSD, "--xsd", XSD, "--xsd", other)[0] == 0


def test_a_zip_cannot_put_a_file_outside_its_temporary_folder(tmp_path):
    (tmp_path / "release.zip").write_bytes(zipped({f"../../../..{tmp_path}/ce860.xsd": XSD.read_bytes()}))
    assert rules(XML, layout=tmp_path / "release.zip") == []
    assert [path.name for path in tmp_path.iterdir()] == ["release.zip"]


@pytest.mark.parametrize("later_first", [True, False])
def test_the_namespace_picks_among_two_layouts(schema, later_first):
    old = schema(
        edit(
            c7.xsd("CE860"),
            '<xs:element name="trdStat"',
            field("old", occurs='minOccurs="0"') + '<xs:element name="trdStat"',
        )
    )
    layouts = [XSD, old] if later_first else [old, XSD]
    columns = [next(c7.iter_rows(path, layout=layouts)).keys() & {"old", "extraRef"} for path in (CE860, XML)]
    assert columns == [{"old"}, {"extraRef"}]
    assert rules([CE860, XML.read_bytes()], layout=layouts, xsd=layouts, strict=True) == []


def test_a_layout_that_fits_no_file_gets_a_note():
    for command in ("validate", "render"):
        status, _, said = run_here(command, CE870, "--layout", XSD)
        assert (status, f"the layout {XSD} was not used" in said) == (0, True)
        assert run_here(command, XML, "--layout", XSD)[2] == ""


def test_a_namespace_that_is_not_eurexs_gets_one_note(caplog):
    assert (
        rules(
            [c7.read(each).to_xml(namespace="urn:x") for each in (CE860, CE870)] + [CE860, XML],
            ignore="unknown-field,conflicting-copies",
        )
        == []
    )
    assert [("urn:x is not Eurex's" in message) for message in caplog.messages] == [True]


def test_a_misfit_in_a_release_is_named_and_the_others_are_used(tmp_path, caplog):
    recursive = group("zz900", '<xs:element ref="b"/>') + group("b", field("x"), '<xs:element ref="b" minOccurs="0"/>')
    misfit = f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{recursive}</xs:schema>'
    (path := tmp_path / "release.zip").write_bytes(zipped(release() | {"zz900.xsd": misfit}))
    assert rules(XML, layout=path) == []
    assert "ZZ900 is left out" in caplog.text
    path.write_bytes(zipped(release() | {"cb830.xsd": misfit.replace("zz900", "cb830")}))
    with pytest.raises(c7.ReportError, match="b is recursive"):
        c7.validate(XML, layout=path)


TYPES = (
    restricted("money", "decimal", '<xs:totalDigits value="5"/><xs:fractionDigits value="2"/>')
    + restricted("share", "decimal", '<xs:minInclusive value="0"/><xs:maxInclusive value="1"/>')
    + restricted("three", "integer", r'<xs:pattern value="\d{3}"/>')
    + restricted("code", "string", '<xs:pattern value="[A-Z]{2}[0-9]"/>')
    + restricted("padded", "string", '<xs:length value="5"/>')
    + restricted("word", "token", '<xs:minLength value="2"/><xs:maxLength value="3"/>')
    + '<xs:simpleType name="numbers"><xs:list itemType="xs:int"/></xs:simpleType>'
    + '<xs:simpleType name="pair"><xs:restriction base="numbers">'
    + '<xs:length value="2"/></xs:restriction></xs:simpleType>'
)
KINDS = "money share three code padded word numbers pair xs:decimal xs:int xs:unsignedByte xs:date xs:time xs:dateTime"
KINDS += " xs:boolean xs:double xs:anyType"
TEXTS = [
    *(
        ".5",
        "5.",
        "007",
        "1.500",
        "+1",
        "-0.25",
        "12345",
        "123456",
        "1.005",
        "0." + "1" * 22,
        "1e3",
        "x",
        "true",
        "AB1",
    ),
    *("AB   ", "a  b", "10 200", "1 2 3", "2021-09-29", "2021-09-29Z", "2021-09-29+02:00", "2021-02-30", "10:00:00"),
    *("10:00:00.123", "10:00:00.123456789", "10:00:00Z", "10:00:00.5+01:00", "24:00:00", "2021-09-29T10:00:00.123Z"),
]


def one_field(schema, kind):
    return schema(TYPES + group("zz400", group("zz400Rec", field("new", kind), occurs=MANY)))


def holding(*texts):
    return ("<zz400>\n" + "".join(f"<zz400Rec><new>{text}</new></zz400Rec>\n" for text in texts) + "</zz400>").encode()


@pytest.mark.parametrize("kind", KINDS.split())
def test_a_new_field_is_judged_as_lxml_judges_it(schema, kind):
    layout = one_field(schema, kind)
    judge = etree.XMLSchema(file=str(layout))
    valid = [text for text in TEXTS if judge.validate(etree.fromstring(holding(text)))]
    refused = {TEXTS[problem.line - 2] for problem in c7.validate(holding(*TEXTS), layout=layout, strict=True)}
    shorter_than_its_padding = {text for text in TEXTS if kind == "padded" and len(text) < 5}
    refused_by_an_older_libxml2 = {"+1"} if kind == "xs:unsignedByte" else set()  # as in lxml's wheel for Windows
    assert valid
    assert refused == set(TEXTS) - set(valid) - shorter_than_its_padding - refused_by_an_older_libxml2
    read = c7.read(holding(*valid), layout=layout)
    judge.assertValid(etree.fromstring(read.to_xml(pad=kind == "padded")))
    assert c7.read(read.to_xml(), layout=layout).rows() == read.rows()
    assert c7.build("ZZ400", read.rows(), layout=layout).rows() == read.rows()
    for form in ("text", "html", "csv", "xlsx", "jsonl"):
        read.write(io.BytesIO(), form)


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ("money", ".5", Decimal("0.50")),
        ("money", "1.500", Decimal("1.50")),
        ("money", "12345", Decimal(12345)),
        ("xs:int", "007", Decimal(7)),
        ("xs:date", "2021-09-29", date(2021, 9, 29)),
        ("xs:date", "2021-09-29+02:00", "2021-09-29+02:00"),
        ("xs:time", "10:00:00.123", time(10, 0, 0, 123_000)),
        ("xs:time", "10:00:00Z", "10:00:00Z"),
        ("pair", "10 200", "10 200"),
    ],
)
def test_the_value_of_a_new_field(schema, kind, text, value):
    read = c7.read(holding(text), layout=one_field(schema, kind))
    read.write(table := io.BytesIO(), "parquet")
    assert read.rows() == [{"new": value}]
    assert pyarrow.parquet.read_table(table).to_pylist() == [{"new": text if kind == "xs:time" else value}]


def test_an_element_of_any_type_may_hold_elements(schema):
    layout, xml = one_field(schema, "xs:anyType"), holding('<a id="1"><b>2</b></a>')
    assert rules(xml, layout=layout, strict=True) == []
    assert c7.read(xml, layout=layout).rows() == [{"new": None, "new/a": None, "new/a@id": "1", "new/a/b": "2"}]


BOUND = '"remAmntType"><xs:restriction base="xs:decimal">'


@pytest.mark.parametrize(
    "signed",
    [
        edit(XSD.read_bytes(), BOUND, BOUND + '<xs:minInclusive value="-9999999999999.99"/>'),
        edit(XSD.read_bytes(), BOUND, BOUND + r'<xs:pattern value="[+\-]?\d+\.\d\d"/>'),
        edit(c7.xsd("CE860"), 'type="remAmntType"', 'type="totalRemAmntIsinType"'),
        edit(c7.xsd("CE860"), 'type="remAmntType"', 'type="xs:decimal"'),
    ],
    ids=["a bound", "a pattern", "a signed type", "no bound where the others have one"],
)
def test_a_known_amount_that_the_schema_makes_signed(schema, signed):
    layout = schema(signed)
    built = c7.build("CE860", [row("CE860", "remAmnt=-5")], HEADER, layout=layout)
    assert "bad-format" not in rules(built.to_xml(), layout=layout)
    assert rules(
        edit(report("CE860", ""), "<totAmnt>", "<totAmnt>-"), layout=[XSD, schema(c7.xsd("CE860"), "ours.xsd")]
    ) == ["bad-format"]
    assert c7.read(built.to_xml(), layout=layout).rows()[0]["remAmnt"] == -5


def test_rules_pass_over_a_code_that_a_layout_adds(schema):
    layout = schema(c7.xsd("CB830", namespace=LATER_NAMESPACE))
    built = c7.build("CB830", [row("CB830", "trdTypTl=GCOP")], HEADER, layout=layout)
    assert rules(built, strict=True) == []
