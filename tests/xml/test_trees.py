"""A report of any shape is read whole with its XSD as the layout."""

import io
import re
import tracemalloc
from decimal import Decimal

import pytest
from lxml import etree
from plain_xml import words_of_page
from schemas import ANY_NUMBER, MANY, OPTIONAL, field, group
from support import DATA, edit, line_of, rules

import c7reports as c7
from c7reports.api.catalogs import load_catalog

pytestmark = pytest.mark.usefixtures("each_way_of_reading")

SHAPES = DATA / "shapes"
FEE_XSD, FEE_XML = SHAPES / "ce860-fee.xsd", SHAPES / "ce860-fee.xml"

# Every shape at once: a field before the key group, a wrapper of records, a field between two kinds of record,
# a tag in two kinds of record and in a group above them, groups within groups, an empty group, and a group's summary.
EVERYTHING_XSD = group(
    "zz200",
    group("rptHdr", field("rptCod"), field("batch")),
    field("remark"),
    group(
        "zz200Grp",
        field("book"),
        group("zz200KeyGrp", field("pool")),
        group(
            "zz200Rec",
            field("ref"),
            group("leg", field("amount", "xs:decimal"), group("due", field("day"), occurs=OPTIONAL)),
            group("blank", field("never", occurs=OPTIONAL)),
            field("pool"),
            occurs=ANY_NUMBER,
        ),
        field("between", "xs:decimal"),
        group("months", field("year"), group("zz200Mth", field("ref"), field("tag"), occurs=MANY), field("sum")),
        group("zz200Sum", field("all", "xs:decimal"), occurs=OPTIONAL),
        occurs=MANY,
    ),
    field("grand", "xs:decimal"),
)
EVERYTHING = re.sub(
    r">\s+<",
    ">\n<",
    """<?xml version="1.0" encoding="UTF-8"?> <zz200> <rptHdr> <rptCod>ZZ200</rptCod> <batch>B01</batch> </rptHdr>
    <remark>M01</remark> <zz200Grp> <book>K01</book> <zz200KeyGrp> <pool>P01</pool> </zz200KeyGrp>
    <zz200Rec> <ref>R01</ref> <leg> <amount>11.5</amount> <due> <day>D01</day> </due> </leg> <blank> </blank>
    <pool>P02</pool> </zz200Rec>
    <zz200Rec> <ref>R02</ref> <leg> <amount>-12.5</amount> </leg> <blank> </blank> <pool>P03</pool> </zz200Rec>
    <between>13.5</between>
    <months> <year>Y01</year> <zz200Mth> <ref>R03</ref> <tag>T01</tag> </zz200Mth> <sum>S01</sum> </months>
    <zz200Sum> <all>14.5</all> </zz200Sum> </zz200Grp> <grand>15.5</grand> </zz200>\n""",
).encode()


@pytest.fixture(params=[*sorted(path.stem for path in SHAPES.glob("*.xsd")), "everything"])
def shape(request, schema):
    if request.param == "everything":
        return EVERYTHING, schema(EVERYTHING_XSD)
    return (SHAPES / f"{request.param}.xml").read_bytes(), SHAPES / f"{request.param}.xsd"


def plain(text):
    text = (text or "").strip()
    return Decimal(text) if re.fullmatch(r"[+-]?\d+\.\d+", text) else text


def elements(xml):
    return [(each.tag, len(each), plain(each.text)) for each in etree.fromstring(xml).iter()]


def new_values(xml):
    """The values that the catalog has no say about. Ours have their own tests, and some are in no text report."""
    ours = {tag for each in c7.REPORTS.values() for tag in each.slots}
    return [value for tag, size, value in elements(xml) if value != "" and etree.QName(tag).localname not in ours]


def test_xml_comes_back_and_is_valid(shape):
    xml, xsd = shape
    written = c7.read(xml, layout=xsd).to_xml()
    assert elements(written) == elements(xml)
    assert c7.validate([xml, written], layout=xsd, xsd=xsd, strict=True) == []
    (code,) = {etree.QName(etree.fromstring(xml)).localname}
    etree.XMLSchema(etree.fromstring(c7.xsd(code, layout=xsd))).assertValid(etree.fromstring(written))


def test_every_value_is_in_the_header_the_rows_or_the_totals(shape):
    xml, xsd = shape
    report = c7.read(xml, layout=xsd)
    held = {plain(str(value)) for row in (report.header, *report.rows(), *report.totals()) for value in row.values()}
    assert {value for _, _, value in elements(xml)} - {""} <= held
    assert list(c7.iter_rows(xml, layout=xsd)) == report.rows()


def test_every_new_value_is_in_the_text_and_on_the_page(shape):
    xml, xsd = shape
    report = c7.read(xml, layout=xsd)
    report.write(page := io.BytesIO(), "html")
    text, words = report.to_text(), words_of_page(page.getvalue().decode())
    assert max(map(len, text.splitlines())) <= 132
    assert [value for value in new_values(xml) if str(value) not in text.split() or str(value) not in words] == []


def test_diff_sees_a_change_of_any_value(shape):
    xml, xsd = shape
    assert not c7.diff(xml, xml, layout=xsd, all=True)
    original = c7.read(xml, layout=xsd)
    layout = load_catalog(xsd).definition(original.code)  # made once, for many comparisons
    changed = {found[1]: found for found in re.finditer(rb"<(\w+)>[^<\n]*([ -:=-~])</", xml)}
    for found in changed.values() if len(changed) > 30 else re.finditer(rb"<(\w+)>[^<\n]*([ -:=-~])</", xml):
        other = xml[: found.start(2)] + (b"2" if found[2] == b"1" else b"1") + xml[found.end(2) :]
        assert c7.diff(
            original, c7.read(other, layout=layout), all=found[1].startswith(b"rptPrnt") or b"Days" in found[1]
        ), found[0]


def test_rows_build_the_same_rows(shape):
    xml, xsd = shape
    report = c7.read(xml, layout=xsd)
    assert c7.build(report.code, report.rows(), report.header, layout=xsd, sort=True).rows() == report.rows()


def test_columns(schema):
    report = c7.read(EVERYTHING, layout=schema(EVERYTHING_XSD))
    keys = {"book": "K01", "pool": "P01"}
    assert [{column: value for column, value in row.items() if value is not None} for row in report.rows()] == [
        {"record": "zz200Rec", **keys, "ref": "R01", "leg/amount": 11.5, "leg/due/day": "D01", "zz200Rec:pool": "P02"},
        {"record": "zz200Rec", **keys, "ref": "R02", "leg/amount": -12.5, "zz200Rec:pool": "P03"},
        {"record": "zz200Mth", **keys, "months/year": "Y01", "ref": "R03", "tag": "T01"},
    ]
    assert len({tuple(row) for row in report.rows()}) == 1
    assert [total["tag"] for total in report.totals()] == ["months/sum", "between", "zz200Sum/all", "grand"]


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("group-in-key", "membClgIdCod itemGrp/itemId feeId feeAmnt"),
        ("groups-in-record", "membClgIdCod feeId fromGrp/fromId toGrp/toId feeAmnt"),
        ("optional-group-in-record", "membClgIdCod feeId periodGrp/periodId feeAmnt"),
        ("sibling-branches", "record membClgIdCod poolId feeAmnt bookId capAmnt"),
        ("summary-group", "membClgIdCod feeId feeAmnt"),
        ("two-record-kinds", "record membClgIdCod feeId feeAmnt mthId"),
    ],
)
def test_the_columns_of_each_shape(name, columns):
    assert list(next(c7.iter_rows(SHAPES / f"{name}.xml", layout=SHAPES / f"{name}.xsd"))) == columns.split()


def test_a_known_record_stays_a_record_with_its_rules_and_totals():
    rows = list(c7.iter_rows(FEE_XML, layout=FEE_XSD))
    assert [row["fee/amount"] for row in rows] == [Decimal("1.50"), *[None] * 10]
    assert rules(edit(FEE_XML.read_bytes(), "Isin>+2", "Isin>+3"), layout=FEE_XSD) == ["total-mismatch"]


def test_a_group_that_repeats_inside_a_known_record(schema):
    layout = schema(edit(FEE_XSD.read_bytes(), 'name="fee" minOccurs="0"', 'name="fee" minOccurs="0" maxOccurs="2"'))
    second = "</fee>\n<fee>\n<amount>2.25</amount>\n</fee>"
    report = c7.read(xml := edit(FEE_XML.read_bytes(), "</fee>", second), layout=layout)
    assert (report.rows()[0]["fee/amount"], report.rows()[0]["fee[2]/amount"]) == (Decimal("1.5"), Decimal("2.25"))
    assert (len(report.rows()), " 2.25" in report.to_text(), rules(xml, layout=layout)) == (11, True, [])
    assert c7.build("CE860", report.rows(), report.header, layout=layout).to_xml() == report.to_xml() == xml
    (problem,) = c7.validate(edit(xml, "</fee>", second), layout=layout)
    assert (problem.rule, problem.path.partition("Rec[1]")[2]) == ("unexpected-element", "/fee[3]")


MONTHS = EVERYTHING[EVERYTHING.index(b"<months>") : EVERYTHING.index(b"<zz200Sum>")].decode()
BETWEEN = "<between>13.5</between>\n"


@pytest.mark.parametrize(
    ("edits", "rule", "at", "path"),
    [
        ([("<amount>11.5", "<amount>x")], "bad-format", "<amount>x", "/zz200Rec[1]/leg/amount"),
        ([("<amount>11.5</amount>", "")], "missing-field", "<leg>", "/zz200Rec[1]/leg"),
        ([("<day>", "<new>1</new><day>")], "unknown-field", "<new>", "/zz200Rec[1]/leg/due/new"),
        ([("<blank>\n</blank>", "")], "missing-group", "<zz200Rec>", "/zz200Rec[1]"),
        ([(MONTHS, "")], "missing-group", "<zz200Grp>", ""),
        ([(BETWEEN, ""), ("<zz200Sum>", BETWEEN + "<zz200Sum>")], "element-order", "<between>", "/between"),
        ([(BETWEEN, ""), ("<zz200Rec>", BETWEEN + "<zz200Rec>")], "element-order", "<between>", "/between"),
        ([("<all>", "<zz200Mth/><all>")], "unexpected-element", "<zz200Mth/>", ""),
    ],
)
def test_one_fault_in_a_tree_is_one_finding_at_its_place(schema, edits, rule, at, path):
    xml = EVERYTHING
    for old, new in edits:
        xml = edit(xml, old, new)
    (problem,) = c7.validate(xml, layout=schema(EVERYTHING_XSD))
    assert (problem.rule, problem.line, problem.path) == (rule, line_of(xml, at), f"/zz200/zz200Grp[1]{path}")


def test_kinds_of_record_in_the_wrong_order():
    xml = (SHAPES / "two-record-kinds.xml").read_bytes()
    swapped = re.sub(rb"(?s)(<zz100Rec>.*</zz100Rec>\n)(<zz100Mth>.*</zz100Mth>\n)", rb"\2\1", xml)
    assert rules(swapped, layout=SHAPES / "two-record-kinds.xsd") == ["element-order"]


def test_a_filter_keeps_each_total_in_its_place(schema):
    layout = schema(EVERYTHING_XSD)
    c7.render(EVERYTHING, out := io.BytesIO(), "xml", where={"pool": "P01"}, layout=layout)
    assert out.getvalue() == EVERYTHING
    months = c7.read(EVERYTHING, layout=layout).filter(record="zz200Mth")
    assert [(each["tag"], each["stated"]) for each in months.totals() if each["stated"]] == [("months/sum", "S01")]


def test_a_total_that_cannot_be_computed_is_never_emptied_in_silence(caplog):
    layout = SHAPES / "unknown-total.xsd"
    report = c7.read(SHAPES / "unknown-total.xml", layout=layout)
    rows = report.rows()
    caplog.clear()
    assert report.filter(feeId=["F1", "F2"]).totals()[0]["stated"] == Decimal("8.50")
    assert caplog.messages == []
    assert report.filter(feeId="F1").totals()[0]["stated"] is None
    assert c7.build("ZZ100", rows, report.header, layout=layout).totals()[0]["stated"] is None
    assert ["sumFee: left empty" in message for message in caplog.messages] == [True, True]


def test_a_choice_and_elements_in_any_order(schema):
    choice = (
        f"<xs:choice {MANY}>{group('buy', field('a'))}{group('sell', field('b'), field('c'), model='all')}</xs:choice>"
    )
    layout = schema(group("zz300", group("rptHdr", field("rptCod")), choice))
    xml = b"<zz300><rptHdr><rptCod>ZZ300</rptCod></rptHdr><sell><c>1</c><b>2</b></sell><buy><a>3</a></buy></zz300>"
    assert rules(xml, layout=layout, xsd=layout) == []
    assert elements(c7.read(xml, layout=layout).to_xml()) == elements(xml)
    assert [row["record"] for row in c7.iter_rows(xml, layout=layout)] == ["sell", "buy"]


def test_a_long_value_is_folded_and_never_cut():
    xml = edit((SHAPES / "summary-group.xml").read_bytes(), "F1", "W" * 300)
    text = c7.read(xml, layout=SHAPES / "summary-group.xsd").to_text()
    assert (max(map(len, text.splitlines())), text.count("W")) == (132, 300)


def test_what_no_row_shows_gets_a_note(caplog):
    xml = (SHAPES / "summary-group.xml").read_bytes()
    empty = "<zz100Grp><zz100KeyGrp><membClgIdCod>EMPTY</membClgIdCod></zz100KeyGrp></zz100Grp></zz100>"
    xml, layout = edit(xml, "</zz100>", empty), SHAPES / "summary-group.xsd"
    assert len(list(c7.iter_rows(xml, layout=layout))) == 1
    assert "1 group without records, such as zz100Grp with membClgIdCod EMPTY" in caplog.messages[0]
    assert "zz100GrpSum/sumFee" in caplog.messages[1]
    c7.render(xml, page := io.BytesIO(), "html", layout=layout)
    assert (b"EMPTY" in page.getvalue(), "EMPTY" in c7.read(xml, layout=layout).to_text()) == (True, True)


@pytest.mark.parametrize(
    ("each_way_of_reading", "job"),
    [("handlers", "rows"), ("patterns", "rows"), ("handlers", "validate"), ("handlers", "text"), ("handlers", "xml")],
    indirect=["each_way_of_reading"],
)
def test_memory_does_not_grow_with_a_tree(job, schema, tmp_path):
    layout, peaks = schema(EVERYTHING_XSD), []
    start, end = EVERYTHING.index(b"<zz200Grp>"), EVERYTHING.index(b"<grand>")
    for groups in (200, 600, 1600):
        (path := tmp_path / "big.xml").write_bytes(
            EVERYTHING[:start] + EVERYTHING[start:end] * groups + EVERYTHING[end:]
        )
        tracemalloc.start()
        if job == "rows":
            assert sum(1 for _ in c7.iter_rows(path, layout=layout)) == 3 * groups
        elif job == "validate":
            assert rules(path, layout=layout) == []
        else:
            c7.render(path, tmp_path / "out", job, layout=layout)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 400_000  # holding the nodes of 1,000 more groups would take over 3 MB
