import gzip
import io
import pickle
import random
import re
from datetime import date, time
from decimal import Decimal

import pytest
from support import CE860, DAYS, EXAMPLES, LATER, edit, line_of, report, rules, zipped

import c7reports as c7
from c7reports.files import limits

pytestmark = pytest.mark.usefixtures("each_way_of_reading")

XML = CE860.read_bytes()
TEXT = XML.decode()
GOOD = report("CE860", "").to_xml()


@pytest.mark.parametrize("path", [*EXAMPLES, LATER / "ce860.xml", *sorted(DAYS.iterdir())], ids=lambda path: path.name)
def test_what_is_read_is_written_back_byte_for_byte(path):
    assert c7.read(path).to_xml() == path.read_bytes()


def test_rows_are_typed_and_have_the_keys_around_them():
    first = next(c7.iter_rows(EXAMPLES[1]))
    assert first["cashTranTim"] == time(9, 30, 15, 990_000)
    assert (first["cashValDat"], first["cashSettlAcct"]) == (date(2021, 9, 29), "0050012345")
    assert (first["cashAmntDebit"], first["cashAmntCredit"]) == (Decimal("791900.84"), None)
    assert first["membTrdngIdNam"] is None


def declared(encoding):
    return TEXT.replace("UTF-8", encoding)


SAVED_AGAIN = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "CRLF": XML.replace(b"\n", b"\r\n"),
    "one line": XML.replace(b"\n", b""),
    "indented": XML.replace(b"\n<", b"\n\t  <"),
    "blank lines first": b"\r\n\r\n" + XML,
    "no declaration": XML.partition(b"\n")[2],
    "UTF-16 with its old declaration": TEXT.encode("utf-16"),
    "UTF-16 without a mark": declared("UTF-16").encode("utf-16-be"),
    "UTF-8 with a UTF-16 declaration": declared("UTF-16").encode(),
    **{name: declared(name).encode(name) for name in ("utf8", "ISO-8859-15", "windows-1252")},
    "prefix": re.sub(r"<(/?)(?=\w)", r"<\1c7:", TEXT).replace("xmlns=", "xmlns:c7=").encode(),
    "padded": c7.read(XML).to_xml(pad=True),
    "comment and CDATA": edit(XML, ">ABC Bank AG<", "><!-- x -->ABC <![CDATA[Bank]]> &#65;G<"),
    "schema location": edit(
        XML, "<ce860 ", '<ce860 xmlns:x="http://www.w3.org/2001/XMLSchema-instance" x:schemaLocation="a b" '
    ),
    "short numbers": XML.replace(b".000000<", b"<").replace(b">+", b">"),
    "gzip": gzip.compress(XML),
    "zip": zipped({"a.xml": XML, "readme.txt": "hello"}),
    "zip in gzip": gzip.compress(zipped({"a": XML})),
}


@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_a_report_saved_again_reads_the_same(form):
    assert c7.read(SAVED_AGAIN[form]).to_xml() == XML
    assert c7.validate(io.BytesIO(SAVED_AGAIN[form]), strict=True) == []


@pytest.mark.parametrize("namespace", ["", "urn:any"])
def test_any_namespace_is_kept(namespace):
    assert c7.read(c7.read(XML).to_xml(namespace=namespace)).namespace == namespace


@pytest.mark.parametrize(
    ("old", "new", "column", "value"),
    [
        ("<trdStat>", "<new>a</new>\n<trdStat>", "new", "a"),
        ("<trdStat>", "<isin>a</isin>\n<trdStat>", "ce860Rec:isin", "a"),
        ("<ce860Grp4>", "<new>a</new>\n<ce860Grp4>", "new", "a"),
        ("<trdStat>", "<remQty>7.000000</remQty>\n<trdStat>", "remQty[2]", Decimal(7)),
        ("<trdStat>", "<fee>\n<kind>a</kind>\n<kind>b</kind>\n</fee>\n<trdStat>", "fee/kind[2]", "b"),
        ("<remAmnt>", '<remAmnt ccy="&quot;">', "remAmnt@ccy", '"'),
        ("<ce860Rec>", '<ce860Rec id="1">', "ce860Rec@id", "1"),
        ("<trdNum>4711", "<trdNum>" + "9" * 30, "trdNum", "9" * 30),
        ("<trdStat>", "<acctPos/>\n<trdStat>", "acctPos", None),
    ],
)
def test_what_does_not_belong_is_kept(old, new, column, value):
    read = c7.read(xml := edit(GOOD, old, new))
    assert read.rows()[0][column] == value
    assert read.to_xml() == xml


def test_a_wrong_total_is_kept():
    totals = c7.read(edit(GOOD, "<totalRemAmntIsin>+1000.00", "<totalRemAmntIsin>-3.10")).totals()
    (total,) = (each for each in totals if each["tag"] == "totalRemAmntIsin")
    assert (total["isin"], total["stated"], total["computed"]) == ("DE0005140008", Decimal("-3.10"), Decimal(1000))


def test_a_value_that_cannot_be_held_is_refused_with_its_place(tmp_path):
    (path := tmp_path / "bad.xml").write_bytes(xml := edit(GOOD, "<remQty>100.000000", "<remQty>1E+2"))
    with pytest.raises(c7.ReportError, match="'1E\\+2' is not a number") as caught:
        c7.read(path)
    assert (caught.value.file, caught.value.line, caught.value.field) == (str(path), line_of(xml, "<remQty>"), "remQty")


def encrypted():
    data = bytearray(zipped({"a.xml": XML}))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


BROKEN = {
    "is empty": b"",
    "cut off": XML[:5000],
    "not XML": b"a,b\n1,2\n" * 20,
    "no C7 SCS report": b"<html/>",
    "DOCTYPE": edit(XML, "<ce860 ", '<!DOCTYPE ce860 [<!ENTITY a SYSTEM "file:///nothing">]><ce860 '),
    "not UTF-8": TEXT.encode("cp1252"),
    "unknown encoding": declared("klingon").encode(),
    "mismatched tag": edit(XML, "</trdNum>", "</ordrNum>"),
    "not declared": edit(XML, "<trdStat>", "<x:a/><trdStat>"),
    "nested deeper": edit(XML, "<trdStat>", "<a>" * 30 + "</a>" * 30 + "<trdStat>"),
    "64 KiB": edit(XML, "ABC Bank AG", "x" * 65_537),
    "tag or comment": edit(XML, "<rptHdr>", f"<!--{'x' * 2_000_000}--><rptHdr>"),
    "limit of 1000": edit(XML, "<trdStat>", "".join(f"<a{n}/>" for n in range(1001)) + "<trdStat>"),
    "times its size": zipped({"ce860.xml": XML + b"<!---->" * 2_000_000}),
    "encrypted": encrypted(),
    "damaged or cut off": zipped({"a.xml": XML})[:-30],
    "archive is damaged": gzip.compress(XML)[:-6],
    "nested more than": gzip.compress(gzip.compress(gzip.compress(gzip.compress(XML)))),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_file_is_refused_with_the_cause(cause):
    with pytest.raises(c7.ReportError, match=cause):
        c7.read(BROKEN[cause])
    problem = c7.validate(BROKEN[cause])[-1]
    assert problem.rule == "malformed-xml"
    assert cause in problem.message


def test_the_limit_on_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    for packed in (gzip.compress(XML), zipped({"a": XML})):
        with pytest.raises(c7.ReportError, match="unpacks to more than the limit"):
            c7.read(packed)


def test_records_under_an_unknown_name_are_never_taken_for_no_data():
    for old in ("ce860Rec>", "ce860Grp>"):
        with pytest.raises(c7.ReportError):
            c7.read(edit(GOOD, old, "other>", 2))


def test_one_report_is_needed_where_an_archive_has_two():
    with pytest.raises(c7.ReportError, match="several reports"):
        c7.read(zipped({"a": XML, "b": XML}))


def test_rows_come_before_the_file_has_been_read():
    stream = io.BytesIO(xml := c7.sample("CE860", trades=400).to_xml())
    next(c7.iter_rows(stream))
    assert stream.tell() < len(xml) // 4


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda xml: zipped({"a.xml": xml})], ids=["plain", "gzip", "zip"]
)
def test_garbling_gives_findings_or_a_report_error_and_nothing_else(pack):
    chance, refused = random.Random(1), 0
    for _ in range(250):
        data = bytearray(pack(chance.choice(EXAMPLES).read_bytes()))
        start, other = chance.randrange(len(data)), chance.randrange(len(data))
        piece = chance.choice([b"", chance.randbytes(2), b"9", data[other : other + 40]])
        data[start : start + chance.choice([0, 1, 1, 30, 9999])] = piece
        found = rules(bytes(data))
        try:
            read = c7.read(bytes(data))
        except c7.ReportError:
            refused += 1
            assert found
        else:
            assert c7.read(read.to_xml()).rows() == read.rows()
            assert "END OF REPORT" in read.to_text()
    assert refused > 100


def test_a_report_survives_pickling():
    assert pickle.loads(pickle.dumps(c7.read(EXAMPLES[0]))).rows() == c7.read(EXAMPLES[0]).rows()


def test_a_misnamed_record_beside_good_ones_is_not_dropped():
    xml = edit(XML, "ce860Rec>", "ce861Rec>", 2)
    assert rules(xml) == ["unexpected-element"]
    with pytest.raises(c7.ReportError, match="ce861Rec does not belong") as caught:
        c7.read(xml)
    assert caught.value.line == line_of(xml, "<ce861Rec>")


def test_damage_inside_a_large_archive_is_blamed_on_the_archive():
    packed = zipped({"a.xml": c7.sample("CE860").to_xml()})
    for place in range(200, len(packed) - 200, 211):
        flipped = packed[:place] + bytes([packed[place] ^ 0xFF]) + packed[place + 1 :]
        assert "archive is damaged" in c7.validate(flipped)[-1].message


@pytest.mark.parametrize("codec", ["idna", "hex"])
def test_a_codec_that_is_no_encoding_is_a_finding(codec):
    assert rules(declared(codec).encode()) == ["malformed-xml"]
