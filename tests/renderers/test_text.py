import pytest
from support import CE860, DATA, EXAMPLES, ROOT, SINGLE, edit, report
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

import c7reports as c7


def body(text):
    return [line for line in text.splitlines()[3:-1] if line]


@pytest.mark.parametrize("path", EXAMPLES[:4], ids=lambda path: path.name)
def test_the_body_is_the_example(path):
    assert body(c7.read(path).to_text()) == path.with_suffix(".body.txt").read_text("utf-8").splitlines()


class Text(SingleFileSnapshotExtension):
    file_extension, _write_mode = "txt", WriteMode.TEXT

    @classmethod
    def dirname(cls, *, test_location):
        return str(ROOT / "snapshots" / "test_text")


class Xml(Text):
    file_extension = "xml"


@pytest.mark.parametrize("code", ["CB830", "CD850", "CE860", "CE870", "CE895"])
def test_family(code, snapshot):
    built = report(code, "", *[SINGLE + "trdTypTl=REGULAR"] * (code == "CE895"), header="envText=S")
    assert built.to_xml().decode() == snapshot(extension_class=Xml, name="xml")
    assert built.to_text() == snapshot(extension_class=Text, name="text")


def test_the_frame_of_a_day_without_data():
    lines = report("CE860", header="envText=S").to_text().splitlines()
    assert [" ".join(line.split()) for line in lines if line] == [
        "EUREX Pending Delivery Report PAGE: 1",
        "RPTCE860 ABCFR AS OF DATE: 21-09-29",
        "SIMULATION RUN DATE: 21-09-29",
        "*** NO DATA ***",
        "*** END OF REPORT ***",
    ]


def test_options_change_no_width():
    built = report("CE860", "buySellInd=B")
    usual, other = built.to_text(), built.to_text(sign="suffix", separators=False)
    assert other == usual.replace("-1,000.00", " 1000.00-").replace("1,000.00", " 1000.00")


def test_the_net_clearing_report_shows_every_field():
    definition = c7.REPORTS["CE895"]
    assert set(definition.text.tags) == set(definition.columns)


def test_the_net_clearing_report_follows_the_layout_rules():
    """Eurex has no text form of it. The headings and their order are ours, and the rules give all the rest."""
    net = "totQty=1500 trdPrc=10.25 totAmnt=15375 dlvRef=R1 releaseStat=H cashNetPosTrdId=4712 trdTim=22:00:00.99"
    single = SINGLE + "totQty=0.5 totAmnt=5 ordrNum=88 trdTypTl=XETRA-ENLIGHT accrIntAmnt=1234.5 linkRef=L1"

    # A column is as wide as its heading or its field, whichever is wider. Numbers stand on the right.
    first = "{:6} {:3} {:14} {:6} {:8} {:>24} {:>24} {:>20} {:7}".format
    # The second column starts at position 8, so further lines start at 9.
    second = "        {:20} {:6} {:6} {:6} {:>20} {:16} {:15}".format
    third = "        {:16} {:16} {:9} {:35}".format
    expected = [
        "Clearing Member: ABCFR",
        f"Settlement Location: CBF Settlement Account: {'7001':35} Settlement Currency: EUR",
        "Instrument: DE0005140008 Type: EQU",
        "Trading Member: ABCFR Account Type: PP Trade Date: 21-09-28",
        f"Net Position: {'4711':14} Contractual Settlement Date: 21-09-30 Position Account:",
        first("RecTyp", "B/S", "TradeNumber", "TrdLoc", "TrdTime", "Quantity", "Price", "Amount", "Surplus"),
        second("OrderNumber", "TrdTyp", "Method", "RelSts", "AccruedInterest", "LinkReference", "CashNetPosition"),
        third("DeliveryID", "DeliveryRef", "DlvStlLoc", "DlvStlAcct"),
        " ".join("-" * width for width in (6, 3, 14, 6, 8, 24, 24, 20, 7)),
        first("NET", "S", "4711", "XETR", "22:00:00", "1,500.000000", "10.250000", "15,375.00", "Y"),
        second("1", "", "N", "H", "", "", "4712"),
        third("D1", "R1", "CBF", "7001"),
        first("SGL", "S", "1", "XETR", "22:00:00", "0.500000", "10.000000", "5.00", "Y"),
        second("88", "XEEN", "", "", "1,234.50", "L1", ""),
        # The single trade has no delivery, and a blank line of a row is left out.
    ]
    assert body(report("CE895", net, single).to_text()) == [line.rstrip() for line in expected]


def test_values_are_never_cut_and_stay_on_their_line():
    text = c7.read(edit(report("CB830", "trdUpdTim=23:59:59.99"), "4711", "47\n11\t" + "9" * 30)).to_text()
    assert "47 11 " + "9" * 30 in text
    assert "23:59:59 " in text


@pytest.mark.parametrize("length", [19, 20, 33, 60])
def test_pages_repeat_their_headings_and_split_no_row(length):
    example = c7.read(CE860)
    pages = [page.splitlines() for page in example.to_text(page_length=length).split("\f")]
    assert len(pages) > 1
    for number, page in enumerate(pages, 1):
        assert len(page) <= length
        assert page[0].endswith(f"PAGE: {number}")
        assert page[4].startswith("Clearing Member:")
        assert page[10].startswith("DeliveryID")
        assert sum(" XETR " in line for line in page) == sum(" PEND " in line or " LATE " in line for line in page)
    assert sum(" XETR " in line for page in pages for line in page) == len(example.rows())


def test_a_page_that_is_too_short_is_refused():
    with pytest.raises(c7.ReportError, match="at least 19 lines"):
        c7.read(CE860).to_text(page_length=18)


def test_a_field_that_the_text_leaves_out_gets_a_note(caplog):
    c7.read(DATA / "later-release" / "ce860.xml").to_text()
    assert "the text leaves out extraRef;" in caplog.text
    caplog.clear()
    c7.read(DATA / "later-release" / "ce860.xml", layout=DATA / "later-release").to_text()
    assert caplog.messages == []
