"""Repos, unknown codes and added fields within one report. The figures follow from the legs below by arithmetic."""

import io
import re
from decimal import Decimal

import pytest
from support import HEADER, NA_PENDING, NA_SETTLED, SINGLE, edit, fields, part, pending, report, row, rules

import c7reports as c7
from c7reports.model.conventions import LATER_NAMESPACE, NAMESPACE

REPO = "trdLoc=XERE instTypCod=BON trdNum=2001 trdDat=2021-09-29 infoList='REPO GROSS DELIVERY INFORMATION' "
BUY = "buySellInd=B buySellIndDlvId=B "
FRONT = REPO + pending(1000, 990) + "dlvId=F "
TERM = REPO + pending(1000, 995) + BUY + "dlvId=T settlDatCtrct=2021-10-07 "
OFFSET = "infoList='REPO OFFSET BLOCK INFORMATION' settlDatCtrct=2021-09-30 "
NO_PART = "totQtyTrdPerDlvId=0 totAmntTrdPerDlvId=0 remQtyTrdPerDlvId=0 remAmntTrdPerDlvId=0 "
CASH_ONLY = "buySellIndDlvId=B totInstQtyDlvId=0 remQtyDlvId=0 totInstAmntDlvId=5 remAmntDlvId=5 "
BASKET = "isin=DE000A0AE077 settlLoc=CBL dlvSettlLoc=CBL clgHseSettlLoc=CBL "
ADDED = "<legNo>2</legNo><rpoTrdTyp>GCOP</rpoTrdTyp><rpoUTI>E02XERE0000002001</rpoUTI>"
DECLARED = "".join(
    f'<xs:element name="{tag}" type="xs:{kind}" minOccurs="0"/>'
    for tag, kind in (("legNo", "integer"), ("rpoTrdTyp", "string"), ("rpoUTI", "string"))
)


def both_parties(other):
    return FRONT, TERM, FRONT + BUY + other + " dlvId=F2", TERM + other + " dlvId=T2 buySellInd=S buySellIndDlvId=S"


GOOD = {
    "two legs": (FRONT, TERM),
    "two members": both_parties("membTrdngIdCod=XYZFR"),
    "two account types": both_parties("acctTyp=A2"),
    "open, with interest added": (
        FRONT,
        TERM + NA_PENDING + "totAmntTrdPerDlvId=990 settlDatCtrct=2099-12-31 totAmnt=990",
    ),
    "a leg in pieces": (FRONT + part(600, 594), FRONT + part(400, 396) + "dlvId=F2", TERM),
    "offset without an id": (FRONT + OFFSET + NA_PENDING, TERM + OFFSET + NA_PENDING),
    "offset with cash": tuple(leg + OFFSET + CASH_ONLY + "dlvId=NA" for leg in (FRONT, TERM)),
    "offset with an id": tuple(leg + OFFSET + CASH_ONLY + NO_PART + "dlvId=O" for leg in (FRONT, TERM)),
    "basket": (FRONT + BASKET, TERM + BASKET),
}


def rendered(source, to, **options):
    c7.render(source.to_xml() if isinstance(source, c7.Report) else source, out := io.BytesIO(), to=to, **options)
    return out.getvalue().decode()


@pytest.mark.parametrize("legs", GOOD.values(), ids=GOOD)
def test_good_repos_raise_no_alarm_and_each_leg_is_converted(legs):
    built = report("CE860", *legs)
    assert rules(built.to_xml()) == []
    postings = list(c7.iter_rows(rendered(built, "mt536", bic="EXMPDEFFXXX").encode()))
    assert {(each["contract_type"], each["transaction_type"]) for each in postings} == {("R", "REPU")}
    assert sum(each["quantity"] for each in postings) == (4000 if len(legs) == 4 else 2000)


def test_a_later_code_puts_a_built_report_into_the_later_namespace():
    assert (report("CE860", FRONT).namespace, report("CE860", "").namespace) == (LATER_NAMESPACE, NAMESPACE)


def test_both_legs_settle_and_one_on_its_trade_date():
    assert rules(report("CE870", REPO, REPO + BUY + "dlvId=T totAmnt=1005").to_xml()) == []
    offset = REPO + NA_SETTLED + "infoList='REPO OFFSET BLOCK INFORMATION' "
    assert rules(report("CE870", offset, offset + "buySellInd=B").to_xml()) == []


@pytest.mark.parametrize(
    ("legs", "found"),
    [
        ((FRONT + part(600, 594), TERM), ["trade-parts-sum"]),
        ((FRONT + part(600, 594), FRONT + part(400, 396) + "dlvId=F2 totAmnt=991", TERM), ["trade-inconsistent"]),
        ((FRONT, TERM + "totAmnt=990"), ["amount-exceeds-total"]),
        ((FRONT, TERM + "remQtyDlvId=999"), ["delivery-sum"]),
        ((FRONT + part(600, 594), TERM + part(600, 597) + "settlAcct=7002"), ["trade-parts-sum"] * 2),
    ],
)
def test_a_fault_within_a_leg_is_found(legs, found):
    assert rules(report("CE860", *legs).to_xml()) == found


def test_a_total_may_count_each_leg_once():
    xml = report("CE860", FRONT + NA_PENDING + NO_PART, TERM + NA_PENDING + NO_PART).to_xml()

    def stating(figure):
        return re.sub(rb"(<totalRemAmnt\w+>)[^<]+", rb"\g<1>" + figure, xml)

    assert rules(stating(b"-5.00")) == []
    assert rules(stating(b"+990.00")) == ["total-mismatch"]


def test_diff_never_pairs_one_leg_with_another():
    old = report("CE860", *both_parties("acctTyp=A1"))
    new = report("CE860", TERM + "dlvId=N " + pending(1000, 996), both_parties("acctTyp=A1")[3])
    found = c7.diff(old, new)
    assert [(each["buySellInd"], each["dlvId"]) for each in found.removed] == [("S", "F"), ("B", "F2")]
    (changed,) = found.changed
    assert (changed["key"]["buySellInd"], changed["key"]["acctTyp"]) == ("B", "PP")
    assert changed["fields"]["remAmnt"] == {"old": 995, "new": 996}
    assert "buySellInd B, membTrdngIdCod ABCFR, acctTyp PP" in str(found)
    for words in ("2 no longer pending", "1 got another amount", "1 moved to another delivery"):
        assert words in found.to_html()


def test_choosing_one_leg_leaves_it_whole():
    built = report("CE860", FRONT, TERM + NA_PENDING + NO_PART)
    message = rendered(built, "mt536", bic="EXMPDEFFXXX", where="buySellInd=B")
    assert [each["amount"] for each in c7.iter_rows(message.encode())] == [995]


def test_a_member_s_part_of_a_shared_delivery_has_each_of_its_legs(tmp_path):
    shared = "dlvId=F totInstQtyDlvId=3000 remQtyDlvId=3000 totInstAmntDlvId=2970 remAmntDlvId=2970 "
    others = ("", "acctTyp=A1", "membTrdngIdCod=XYZFR")
    xml = report("CE860", *(FRONT + shared + other for other in others)).to_xml()
    c7.render(xml, tmp_path, to="xml", split_by="membTrdngIdCod")
    figures = sorted(
        (each["membTrdngIdCod"], each["totInstQtyDlvId"])
        for path in tmp_path.rglob("*.*")
        for each in c7.iter_rows(path)
    )
    assert figures == [("ABCFR", 2000), ("ABCFR", 2000), ("XYZFR", 1000)]


@pytest.mark.parametrize("code", ["CE860", "CE870", "CB830"])
def test_fill_makes_legs_of_one_repo(code):
    legs = ["trdNum=7 buySellInd=S trdLoc=XERE", "trdNum=7 buySellInd=B", "trdNum=7 buySellInd=B membTrdngIdCod=XYZFR"]
    if code == "CE860":
        legs[1] += " settlDatCtrct=2099-12-31 remAmnt=995"
    xml = c7.build(code, map(fields, legs), HEADER, fill=True).to_xml()
    rows = list(c7.iter_rows(xml))
    assert rules(xml) == []
    assert len({(each["trdDat"], each["ordrNum"], each["trdLoc"]) for each in rows}) == 1
    assert sorted(each["buySellInd"] for each in rows) == ["B", "B", "S"]
    assert all(each.get("infoList", "REPO").startswith("REPO") for each in rows)


@pytest.mark.parametrize("code", ["CB830", "CD850", "CE860", "CE870", "CE895"])
def test_a_made_up_code_gives_one_warning_and_nothing_else(code):
    records = ["", SINGLE] if code == "CE895" else [""]
    xml = report(code, *records).to_xml(namespace=LATER_NAMESPACE)
    assert rules(xml) == []
    definition = c7.catalog.REPORTS[code]
    coded = [tag for tag in row(code) if (field := definition.field(tag)).values and not field.closed]
    assert len(coded) > 4
    for tag in coded:
        made_up = "Z" * min(definition.field(tag).format.size, 3)
        assert rules(re.sub(f"<{tag}>[^<]+".encode(), f"<{tag}>{made_up}".encode(), xml)) == ["unknown-value"], tag


def test_diff_takes_no_unknown_code_for_a_release():
    old = report("CE860", "releaseStat=H qtyHold=100 trdStat=BIBL").to_xml()
    page = c7.diff(old, edit(edit(old, ">H<", ">Z<"), ">BIBL<", ">ZBLK<")).to_html()
    assert "1 got the unknown releaseStat Z" in page
    assert "1 got the unknown trdStat ZBLK" in page
    assert "1 released" not in page
    assert "1 buy-in block lifted" not in page


def test_a_message_takes_no_unknown_code_for_settled():
    xml = edit(report("CE870", ""), ">SETTLED<", ">PAIRED OFF<")
    assert "/CCPSTAT PAIRED OFF/CT S\r\n/CMSTAT NA/" in (message := rendered(xml, "mt536", bic="EXMPDEFFXXX"))
    assert "/CASH" not in message


def test_a_trade_may_be_cut_into_deliveries_from_its_first_day():
    assert rules(report("CE860", part(50, 500), part(50, 500) + "dlvId=D2").to_xml()) == []
    for size in ("", "totQty=50 totAmnt=500 "):
        assert rules(report("CE895", size, size + "dlvId=D2", SINGLE).to_xml()) == []


@pytest.fixture(params=["with its schema", "without a schema"])
def with_added_fields(request, tmp_path):
    """A file whose term leg has three more fields, and the options to read it with."""
    xml = report("CE860", TERM + "settlDatCtrct=2099-12-31").to_xml()
    (path := tmp_path / "in" / "ce860.xml").parent.mkdir()
    path.write_bytes(edit(xml, "<trdNum>", ADDED + "<trdNum>"))
    schema = edit(
        c7.xsd("CE860", namespace=LATER_NAMESPACE), '<xs:element name="trdNum"', DECLARED + "<xs:element name='trdNum'"
    )
    (tmp_path / "ce860.xsd").write_bytes(schema)
    return path, {"layout": tmp_path / "ce860.xsd"} if request.param == "with its schema" else {}


def test_added_fields_are_kept_and_shown(with_added_fields, tmp_path):
    import duckdb

    path, options = with_added_fields
    assert rules(path, **options) == ([] if options else ["unknown-field"] * 3)
    (only,) = c7.iter_rows(path, **options)
    assert (str(only["legNo"]), only["rpoTrdTyp"]) == ("2", "GCOP")
    for to in ("text", "html", "csv", "xml"):
        assert "E02XERE0000002001" in rendered(path, to, **options), to
    assert "rpoTrdTyp" in c7.diff(path, edit(path.read_bytes(), "GCOP", "GCOV"), **options).changed[0]["fields"]
    (posting,) = c7.iter_rows(rendered(path, "mt536", bic="EXMPDEFFXXX", view="CE265", **options).encode())
    assert (str(posting["leg"]), posting["gc_pooling"]) == ("2", "Y")
    printed = rendered(path, "text", view="CE265", **options)
    assert re.search(r"GC POOLING: +Y", printed)
    assert re.search(r"2001 +2 ", printed)
    c7.load(path, tmp_path / "store.duckdb", **options)
    with duckdb.connect(tmp_path / "store.duckdb") as store:
        table = store.sql("SELECT table_name FROM duckdb_columns() WHERE column_name = 'rpoUTI'").fetchall()[0][0]
        assert store.sql(f"SELECT rpoUTI FROM {table}").fetchall() == [("E02XERE0000002001",)]


def test_mask_keeps_what_makes_a_repo(with_added_fields, tmp_path):
    path, options = with_added_fields
    (path.parent / "both.xml").write_bytes(report("CE860", FRONT, TERM, header="rptPrntEffDat=2021-09-30").to_xml())
    copies = c7.mask(path.parent, tmp_path / "out", key_file=tmp_path / "key", **options)
    front, term, open_leg = (each for copy in copies for each in c7.iter_rows(copy, **options))
    assert front["trdNum"] == term["trdNum"] == open_leg["trdNum"] != "2001"
    kept = [str(open_leg[tag]) for tag in ("trdLoc", "infoList", "settlDatCtrct", "legNo", "rpoTrdTyp")]
    assert kept == ["XERE", "REPO GROSS DELIVERY INFORMATION", "2099-12-31", "2", "GCOP"]
    assert open_leg["rpoUTI"] != "E02XERE0000002001"
    assert (front["remAmnt"], term["remAmnt"]) == (Decimal(990), Decimal(995))
