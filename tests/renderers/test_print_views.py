"""The earlier print layouts. Expected values follow the manual of CCP 13.0."""

import io
import random
import re
from collections import Counter
from decimal import Decimal, localcontext

import pytest
from support import CE860, DATA, LATER, LATER_ISIN, NA_PENDING, NA_SETTLED, edit, part, pending, report, row, run_here

import c7reports as c7
from c7reports.api.catalogs import OURS
from c7reports.api.report import document_of
from c7reports.model.values import Number, Text
from c7reports.renderers.text.report import write

SOURCES = {"CB230": "CB830", "CD250": "CD850", "CE260": "CE860", "CE265": "CE860", "CE270": "CE870", "CE280": "CE860"}
GROSS = "infoList='GROSS DELIVERY INFORMATION' "
PURCHASE = "buySellInd=B buySellIndDlvId=B "


def printed(source, name, **options):
    document = document_of(source if isinstance(source, c7.Report) else c7.read(source))
    write(document, out := io.BytesIO(), view=OURS.view(name, document.definition), **options)
    return out.getvalue().decode()


def pages(text):
    """Those after the cover."""
    return text.split("\f")[1:]


def cover(text):
    return " ".join(text.split("\f")[0].split())


def starting(text, start):
    """The words of each line that has this start, without it."""
    lines = (" ".join(line.split()) for line in text.splitlines())
    return [line.removeprefix(start).strip(" :") for line in lines if line.startswith(start)]


def figure(text):
    return Decimal(("-" if text.endswith("-") else "") + text.rstrip("-").replace(",", ""))


def statuses(text):
    first, second = pages(text)[0].split("---\n" if "SETTLED DELIVERY" in text else "- -\n")[1].splitlines()[:2]
    return re.search(r"1,000.00-? +(\w+)", first)[1], second.strip()


def test_a_page_of_ce260():
    (page,) = pages(printed(report("CE860", "instShtNam=DBK instLngNam='DEUTSCHE BANK'"), "CE260"))
    assert [" ".join(line.split()) for line in page.splitlines()[:20]] == [
        "EUREX PENDING DELIVERY PAGE: 2",
        "RPTCE260 AS OF DATE: 29-09-21",
        "RUN DATE: 29-09-21",
        "SETTLEMENT ACCT: 7001 SETTLEMENT LOCATION: CBF HEAD SETTLEMENT ACCT: HEAD SETTLEMENT LOC:",
        "CLEARING MEMBER: ABCFR CURRENCY: EUR INSTRUMENT: DBK DEUTSCHE BANK DE0005140008 TYPE: EQU",
        "ACCOUNT TYPE: PP EXCHANGE MEMBER: ABCFR CONTRACT TYPE: ORIGIN TYPE:",
        "",
        "INFORMATION LISTED: NET DELIVERY INFORMATION",
        "",
        "MEMBER INT ORD STATUS",
        "TRADE SETTL TRAD TRD TRADE LEG ORDER NUMBER / ORDER NUMBER NET TRADE TRADE NO. CCP-CM/ C",
        "DATE DATE LOC TYP NUMBER ACCR INTEREST / TEXT TYP NOMINAL/QUANTITY SETTLEMENT AMOUNT D/L CM-CUST A",
        " ".join("-" * width for width in (8, 8, 4, 3, 14, 3, 20, 12, 3, 16, 17, 3, 7, 1)),
        "28-09-21 30-09-21 XETR 4711 1 100.000- 1,000.00 PEND N",
        "RLSD",
        "",
        "TOTAL QTY/AMT OF NET DELIVERY ID: D1 DELIV QTY: 100.000- DELIV SETTLEM AMT: 1,000.00",
        "COUNTER CSD: CBF CSD ACCT: 7525",
        "",
        "TOTAL AMOUNT PER INFORMATION LISTED : 1,000.00",
    ]
    assert page.endswith("1,000.00  EUR\n\n*** END OF REPORT ***\n")


@pytest.mark.parametrize("name", SOURCES)
def test_the_headings_fit_their_lines(name):
    (page,) = pages(printed(report(SOURCES[name], ""), name))
    (dashes,) = [line for line in page.splitlines() if line.strip().startswith("-")]
    assert len(dashes) == 132


def test_ce265_has_its_own_labels():
    text = printed(report("CE860", "instTypCod=SUB"), "CE265")
    for words in ("PENDING DELIVERY BEFORE NTP", "TYPE: SUBSCRIPTION RIGHT\n", "ACCOUNT TYP: PP", "GC POOLING: N\n"):
        assert words in text
    assert starting(text, "TOTAL AMOUNT PER ORIGIN TYP :") == ["1,000.00"]


DELIVERY_TOTALS = {
    "INFORMATION LISTED": "InfoList",
    "ORIGIN TYP": "MembTrdngId",
    "CONTRACT TYPE": "MembTrdngId",
    "EXCHANGE MEMBER": "MembTrdngId",
    "ACCOUNT": "AcctTyp",
    "ISIN": "Isin",
    "CLEARING MEMBER": "SettlAcctCur",
}
CASH_TOTALS = {
    "TRANSACTION TYPE": "CashTranTyp",
    "TRADING ACCOUNT": "AcctTyp",
    "EXCHANGE MEMBER": "MembTrdngIdCod",
    "SETTLEMENT ACCOUNT": "DlvSettlAcct",
    "BANK ACCOUNT": "CashSettlAcct",
    "BANK ACCOUNT LOCATION": "CashSettlLoc",
    "CLEARING MEMBER": "MembClgIdCodCur",
}


@pytest.fixture(scope="module", params=["examples", 1, 2, 3])
def reports(request, tmp_path_factory):
    if request.param == "examples":
        return [c7.read(DATA / "examples" / f"{code.lower()}.xml") for code in set(SOURCES.values())]
    folder = tmp_path_factory.mktemp("samples")
    c7.write_samples(folder, "CB830,CD850,CE860,CE870", seed=request.param, days=5, trades=25)
    return [c7.read(path) for path in sorted(folder.iterdir())]


def stated(source, tag, *keys):
    return Counter((*map(each.get, keys), each["stated"]) for each in source.totals() if each["tag"] == tag)


@pytest.mark.parametrize(
    ("name", "tag"), [("CE260", "totalRemAmnt{}"), ("CE265", "totalRemAmnt{}"), ("CE270", "totalSettlAmnt{}RptTdy")]
)
def test_delivery_totals_are_the_reports_own(reports, name, tag):
    compared = 0
    for source in (each for each in reports if each.code == SOURCES[name]):
        text = printed(source, name)
        for label, middle in DELIVERY_TOTALS.items():
            shown = Counter(
                (re.search(r"CURRENCY: (\w+)", page)[1], figure(amount))
                for page in pages(text)
                for amount in re.findall(rf"TOTAL AMOUNT PER {label}E? +: +(\S+)", page)
            )
            assert shown == stated(source, tag.format(middle), "settlCurrency")
            compared += len(shown)
        per_account = Counter(
            (each[-3:], figure(each[:-4])) for each in starting(text, "TOTAL AMOUNT PER SETTLEMENT ACCT")
        )
        assert per_account == stated(source, tag.format("SettlAcctCur"), "settlCurrency")
    assert compared


def test_cash_totals_are_the_reports_own(reports):
    compared = 0
    for source in (each for each in reports if each.code == "CD850"):
        text = printed(source, "CD250")
        for label, ending in CASH_TOTALS.items():
            shown = [each.split() for each in starting(text, f"TOTAL FOR {label}:")]
            for index, side in enumerate(["Deb", "Cred"]):
                assert Counter((figure(each[index]),) for each in shown) == stated(
                    source, f"total{side}AmntPer{ending}"
                )
            compared += len(shown)
    assert compared


def test_no_record_or_delivery_is_lost(reports):
    for source in reports:
        rows = source.rows()
        for name in (name for name, code in SOURCES.items() if code == source.code):
            text = printed(source, name)
            expected = len({each["dlvId"] for each in rows} - {"NA"}) if name == "CE280" else len(rows)
            assert len(re.findall(r"^(?!.*DATE).*\d\d-\d\d-\d\d", text, re.MULTILINE)) == expected


def test_an_account_has_a_total_for_each_currency_over_all_clearing_members():
    source = report(
        "CE861",
        "",
        "settlCurrency=USD " + pending(1, 7),
        "membClgIdCod=XYZFR " + PURCHASE + pending(1, 1200),
        "settlAcct=7002",
    )
    text = printed(source, "CE260")
    assert starting(text, "TOTAL AMOUNT PER CLEARING MEMBER") == ["1,000.00", "7.00", "1,200.00-", "1,000.00"]
    assert starting(text, "TOTAL AMOUNT PER SETTLEMENT ACCT") == ["200.00- EUR", "7.00 USD", "1,000.00 EUR"]


def test_the_callers_decimal_context_rounds_nothing():
    source = report("CE860", pending("1234567.123456", "1234567.89"), "trdNum=2 dlvId=D2")
    with localcontext(prec=3):
        text = printed(source, "CE260")
    assert "1,234,567.123456-" in text
    assert starting(text, "TOTAL AMOUNT PER ISIN") == ["1,235,567.89"]


@pytest.mark.parametrize(
    ("name", "sale", "purchase"),
    [
        ("CB230", " 100.00- BLCK", " 100.00 BLCK"),
        ("CE260", " 100.000- 1,000.00 PEND", " 100.000 1,000.00- PEND"),
        ("CE270", " 100.000- 1,000.00 SETTLED", " 100.000 1,000.00- SETTLED"),
        ("CE280", " 100.000- 1,000.000 CBF", " 100.000 1,000.000- CBF"),
    ],
)
def test_signs(name, sale, purchase):
    assert sale in " ".join(printed(report(SOURCES[name], ""), name).split())
    change = "buySellInd=B" if name == "CB230" else PURCHASE
    assert purchase in " ".join(printed(report(SOURCES[name], change), name).split())


def test_cash_is_unsigned_and_never_netted():
    text = printed(report("CD850", "isin= trdNum=NA", "cashAmntDebit=4 cashAmntCredit="), "CD250")
    assert starting(text, "29-09-21 10:00:00 C1") == ["N/A N/A 1 472 0.00 10.00", "DE0005140008 4711 1 472 4.00 0.00"]
    assert starting(text, "TOTAL FOR CLEARING MEMBER") == ["4.00 10.00"]


DUE = "settlDatCtrct=2021-09-29 "


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("releaseStat=H", ("PEND", "BLOC")),
        ("trdStat=PART releaseStat=P", ("PART", "BLOC")),
        ("trdStat=PART", ("PART", "RLSD")),
        ("releaseStat=", ("PEND", "PEND")),
        (PURCHASE + "trdStat=PART", ("PART", "PART")),
        (DUE + "trdStat=LATE releaseStat=H", ("LATE", "LATE")),
        (DUE + "trdStat=BIBL", ("LATE", "BIBL")),
        (DUE + PURCHASE + "trdStat=BIBL", ("LATE", "LATE")),
        ("trdStat=IBL", ("IBL", "PEND")),
        (DUE + "trdStat=IBL", ("IBL", "LATE")),
        ("trdStat=BLCK", ("PEND", "BLOC")),
        (PURCHASE + "trdStat=BLCK", ("PEND", "PEND")),
        (DUE + "trdStat=BLCK", ("LATE", "LATE")),
        ("trdStat=BLCK settlDatCtrct=", ("BLCK", "BLCK")),
    ],
)
def test_pending_statuses(change, expected):
    assert statuses(printed(report("CE860", change), "CE260")) == expected


@pytest.mark.parametrize(
    ("status", "expected"),
    [
        ("SETTLED", ("SETTLED", "SETTLED")),
        ("PARTIALLY SETTLED", ("PART", "PART")),
        ("BUY-IN SETTLED", ("BUYI", "SETTLED")),
        ("CASH SETTLED", ("CASH", "SETTLED")),
    ],
)
def test_settled_statuses(status, expected):
    assert statuses(printed(report("CE870", f"settlStat='{status}'"), "CE270")) == expected


def test_an_unknown_status_is_printed_as_it_is():
    assert statuses(printed(edit(report("CE860", ""), ">PEND<", ">ODD<"), "CE260")) == ("ODD", "ODD")


ACTIONS = [
    "trdUpdTim=10:00:00 qtyBlock=100",
    "trdUpdTim=12:00:00 actnTyp='PARTIAL RELEASE' qtyBlock=70",
    "trdUpdTim=11:00:00 actnTyp='PARTIAL RELEASE' qtyBlock=60",
    "trdUpdTim=13:00:00 actnTyp=RELEASE qtyBlock=0",
    "trdNum=5 actnTyp=UNLINK trdTypTl=OTC",
    "trdNum=6 actnTyp=INS trdTypTl=LIS remQty=0.125",
    "trdNum=7 trdLoc=XEUR actnTyp=BIBL qtyBlock=5",
]


def test_cb230_prints_changes_of_the_blocked_quantity():
    lines = [line.removesuffix(" STL-INS-DAT") for line in starting(printed(report("CB830", *ACTIONS), "CB230"), "XE")]
    assert lines == [
        "TR 28-09-21 4711 10:00:00 1 100.00- BLCK",
        "TR 28-09-21 4711 12:00:00 1 100.00- BLCK 10.00",
        "TR 28-09-21 4711 11:00:00 1 100.00- REL 40.00",
        "TR 28-09-21 4711 13:00:00 1 100.00- REL 70.00",
        "TR O 28-09-21 5 10:00:00 1 100.00- UNLK 100.00",
        "TR X 28-09-21 6 10:00:00 1 0.125- INS 0.125",
        "UR O 28-09-21 7 10:00:00 1 100.00- BIBL",
    ]


def test_a_filtered_cb230_gives_no_change_that_it_cannot_know():
    text = printed(report("CB830", *ACTIONS).filter(actnTyp=["BLOCK", "RELEASE"]), "CB230")
    assert starting(text, "XETR 28-09-21 4711 13:00:00") == ["1 100.00- REL STL-INS-DAT"]
    assert "QUANTITY is blank for blocks and releases" in cover(text)
    whole_trade = printed(report("CB830", *ACTIONS).filter(trdNum="4711"), "CB230")
    assert starting(whole_trade, "XETR 28-09-21 4711 13:00:00") == ["1 100.00- REL 70.00 STL-INS-DAT"]


ACCOUNT = ["settlLoc=CBL", "settlAcct=7002", "membClgIdCod=XYZFR"]
POSITION = [*ACCOUNT, "settlCurrency=USD", f"isin={LATER_ISIN}", "acctTyp=PP", "membTrdngIdCod=XYZFR", GROSS]
# From the first sort key to the last, each with a value that follows the base row's.
PAGE_KEYS = {
    "CB230": [*ACCOUNT, "membTrdngIdCod=XYZFR", f"isin={LATER_ISIN}", "settlCurrency=USD", "trdUpdDat=2021-10-01"],
    "CD250": [
        *("membClgIdCod=XYZFR", "settlCurrency=USD", "cashSettlLoc=SNB", "cashSettlAcct=2", "cashValDat=2021-10-01"),
        *("cashSettlRun=NTP", "dlvSettlAcct=7002", "dlvSettlLoc=CBL", "membTrdngIdCod=XYZFR", "acctTyp=PP"),
        "cashTranTyp=474",
    ],
    "CE260": POSITION,
    "CE270": POSITION,
    "CE280": [*ACCOUNT, "settlCurrency=USD"],
}


@pytest.mark.parametrize("name", PAGE_KEYS)
def test_each_page_key_sorts_and_breaks_the_page(name):
    base = {"CB230": "", "CD250": "acctTyp=A1 cashSettlRun=DTP1"}.get(name, "acctTyp=A1")
    mark = "dlvId" if name == "CE280" else "ordrNum"
    changes = [f"{base} {change} {mark}=M{number}" for number, change in enumerate([*PAGE_KEYS[name], ""])]
    text = printed(report(SOURCES[name], *changes), name)
    assert [re.findall(r" M(\d+) ", page) for page in pages(text)] == [[str(n)] for n in reversed(range(len(changes)))]


@pytest.mark.parametrize("name", ["CE260", "CE270"])
def test_the_order_of_rows_within_a_page(name):
    keys = ["dlvId=D2", "trdLoc=XFRA", "trdDat=2021-09-29", "trdNum=4712", "", ""]
    changes = [f"{change} ordrNum=M{9 - number}" for number, change in enumerate(keys)]
    (page,) = pages(printed(report(SOURCES[name], *changes), name))
    assert re.findall(r" M(\d) ", page) == list("456789")


def test_net_comes_before_gross_and_buy_ins_and_only_net_has_figures():
    source = report("CE860", "infoList='BUY-IN OR CASH SETTLED' dlvId=NA", GROSS + "dlvId=D2", "")
    net, gross, buy_in = pages(printed(source, "CE260"))
    assert "LISTED: NET DELIVERY INFORMATION" in net
    assert "LISTED: DELIVERIES MARKED FOR GROSS PROCESSING" in gross
    assert "LISTED: BUY-IN OR CASH SETTLED" in buy_in
    assert [starting(page, "DELIVERY ID") for page in (net, gross, buy_in)] == [[], ["D2"], ["N/A"]]
    assert "DELIV QTY" not in gross + buy_in


def test_another_head_account_starts_a_page_but_no_total():
    own, other = pages(printed(report("CE860", "", "dlvId=D2 dlvSettlAcct=9000"), "CE260"))
    assert re.search("HEAD SETTLEMENT ACCT: 9000 +HEAD SETTLEMENT LOC: CBF", other)
    assert starting(own + other, "TOTAL AMOUNT PER INFORMATION LISTED") == ["2,000.00"]


def test_ce270_keeps_equal_settlements_apart():
    source = report("CE870", "occurrence=1 trdNum=2", "occurrence=2 trdNum=1")
    assert re.findall(r"-21 (\d) |(DELIV QTY)", printed(source, "CE270")) == [
        ("2", ""),
        ("", "DELIV QTY"),
        ("1", ""),
        ("", "DELIV QTY"),
    ]


@pytest.mark.parametrize(("name", "no_delivery"), [("CE260", NA_PENDING), ("CE270", NA_SETTLED)])
def test_rows_without_a_delivery_are_summed_by_their_own_sides(name, no_delivery):
    source = report(SOURCES[name], no_delivery, no_delivery + "trdNum=2", no_delivery + "trdNum=3 buySellInd=B")
    assert starting(printed(source, name), "TOTAL QTY/AMT OF NET DELIVERY ID") == [
        "N/A DELIV QTY: 100.000- DELIV SETTLEM AMT: 1,000.00"
    ]


def test_a_part_of_zero_without_a_delivery_shows_the_rest_of_the_trade(caplog):
    source = report("CE860", part(60, 600), part(0, 0) + NA_PENDING)
    text = printed(source, "CE260")
    assert starting(text, "28-09-21 30-09-21 XETR 4711 1") == ["60.000- 600.00 PEND N", "40.000- 400.00 PEND N"]
    assert starting(text, "TOTAL AMOUNT PER ISIN") == ["1,000.00"]
    assert "Its totals include that" in cover(text)
    assert "Its totals include that" in caplog.text
    filtered = printed(source.filter(dlvId="NA"), "CE260")
    assert starting(filtered, "28-09-21 30-09-21 XETR 4711 1") == ["PEND N"]
    assert starting(filtered, "TOTAL AMOUNT PER ISIN") == ["UNKNOWN"]
    assert "a figure is blank" in cover(filtered)
    whole_trade = printed(source.filter(trdNum="4711"), "CE260")
    assert starting(whole_trade, "TOTAL AMOUNT PER ISIN") == ["1,000.00"]


def test_ce280_lists_each_delivery_once_by_isin_and_id():
    source = report(
        "CE860",
        f"isin={LATER_ISIN} dlvId=D0 instShtNam=NA instLngNam=ABCDEFGHIJKLMNOPQRSTUVWXYZ",
        "dlvId=D2",
        "",
        "membTrdngIdCod=XYZFR",
        "settlAcct=7002",
        NA_PENDING,
    )
    text = printed(source, "CE280")
    assert re.findall(r" (D\d) ", text) == ["D1", "D2", "D0"]
    assert f"\nNA    ABCDEFGHIJKLMNOPQRSTUVWXY {LATER_ISIN}" in text
    assert "leaves out 1 record without one" in cover(text)


def test_ce280_shows_both_versions_of_a_delivery_that_disagrees_with_itself():
    text = printed(report("CE860", "", "acctTyp=A1 remQtyDlvId=99"), "CE280")
    assert re.findall(r" D1 +(\S+)", text) == ["100.000-", "99.000-"]
    assert "different details for one delivery id" in cover(text)


@pytest.mark.parametrize(
    ("change", "shown"), [("buySellInd=", "100.000? 1,000.00? PEND N"), ("remAmntTrdPerDlvId=", "100.000- PEND N")]
)
def test_a_total_that_cannot_be_known_says_so(change, shown):
    text = printed(report("CE860", change, "settlCurrency=USD"), "CE260")
    assert starting(text, "28-09-21 30-09-21 XETR 4711 1")[0] == shown
    assert starting(text, "TOTAL AMOUNT PER SETTLEMENT ACCT") == ["UNKNOWN EUR", "1,000.00 USD"]
    assert "A total is UNKNOWN" in cover(text)


@pytest.mark.parametrize("name", SOURCES)
def test_no_data(name):
    text = printed(report(SOURCES[name]), name)
    assert cover(text).endswith("*** NO DATA *** *** END OF REPORT ***")


def test_every_page_of_a_filtered_report_says_so():
    text = printed(c7.read(CE860).filter(membTrdngIdCod="XYZFR"), "CE260")
    assert "Only 5 of 11 records, where membTrdngIdCod is XYZFR." in cover(text)
    assert {"NOT THE WHOLE REPORT" in page.splitlines()[2] for page in text.split("\f")} == {True}


def test_a_later_layout():
    source = c7.read(LATER / "ce860.xml", layout=LATER / "ce860.xsd")
    own = [each["stated"] for each in source.totals() if each["tag"] == "totalRemAmntIsin"]
    assert own
    assert sorted(map(figure, starting(printed(source, "CE260"), "TOTAL AMOUNT PER ISIN"))) == sorted(own)


def renamed(tmp_path, tag):
    (schema := tmp_path / "ce860.xsd").write_bytes((LATER / "ce860.xsd").read_bytes().replace(tag, b"newName"))
    return c7.read((LATER / "ce860.xml").read_bytes().replace(tag, b"newName"), layout=schema)


def test_a_layout_that_lacks_a_source(tmp_path):
    with pytest.raises(c7.ReportError, match="lacks the number remQtyTrdPerDlvId"):
        printed(renamed(tmp_path, b"remQtyTrdPerDlvId"), "CE260")
    assert "The layout lacks corpActnInd" in cover(printed(renamed(tmp_path, b"corpActnInd"), "CE260"))


def wide_value(field, chance, whole_digits):
    def text(alphabet, most):
        return "".join(chance.choices(alphabet, k=chance.choice([most, most, chance.randint(1, most)])))

    if field.values:
        return chance.choice(list(field.values))
    if isinstance(field.format, Number):
        whole = text("123456789", min(field.format.whole, whole_digits))
        return f"{whole}.{text('123456789', field.format.scale)}" if field.format.scale else whole
    return text("ABCDEFGHIJKLM", field.format.size)


@pytest.mark.parametrize("name", SOURCES)
def test_the_widest_values_are_whole_and_no_line_passes_132(name):
    definition = c7.REPORTS[SOURCES[name]]
    view = OURS.view(name, definition)
    free = [tag for tag in definition.columns if tag in definition.slots]
    free = [field for field in map(definition.field, free) if isinstance(field.format, Text | Number)]
    shown = [item for item in view.items() if item.source in free and not item.cut]
    for seed in range(20):
        chance, count = random.Random(seed), 1 + seed % 2 * 4  # five amounts of 13 digits would outgrow their totals
        rows = [
            row(definition.code)
            | {field.tag: wide_value(field, chance, 13 if count == 1 else 12) for field in free}
            | ({"infoList": "NET DELIVERY INFORMATION"} if "infoList" in definition.slots else {})
            for _ in range(count)
        ]
        text = printed(c7.build(definition.code, rows, {"rptPrntEffDat": "2021-09-29"}), name)
        assert max(map(len, text.splitlines())) <= 132
        words = {re.sub(r"(\.\d*[1-9])0*$", r"\1", word.replace(",", "").rstrip("-")) for word in text.split()}
        assert {each[item.source.tag] for each in rows for item in shown} - words == set()


def test_a_wide_figure_stays_under_its_heading():
    lines = pages(printed(report("CE860", pending(1, "9999999999999.99")), "CE260"))[0].splitlines()
    end = lines[11].index("SETTLEMENT AMOUNT") + len("SETTLEMENT AMOUNT")
    assert lines[14][:end].strip() == "9,999,999,999,999.99"
    assert lines[14][end - 2 : end] == "9 "


def test_options():
    text = printed(CE860, "CE260", page_length=24, separators=False, sign="suffix")
    assert max(len(page.splitlines()) for page in text.split("\f")) <= 24
    assert all("INFORMATION LISTED:" in page for page in pages(text))
    assert starting(text, "TOTAL AMOUNT PER CLEARING MEMBER") == ["15113790.88"]
    with pytest.raises(c7.ReportError, match="sign cannot be prefix"):
        printed(CE860, "CE260", sign="prefix")
    with pytest.raises(c7.ReportError, match="a page of CE260 needs at least 15 lines"):
        printed(CE860, "CE260", page_length=14)


@pytest.mark.parametrize(
    ("name", "code", "expected"),
    [("ce260", "CE861", "CE261"), ("CE261", "CE861", "CE261"), ("CE265", "CE862", "CE267")],
)
def test_the_code_follows_the_recipients_role(name, code, expected):
    assert f"\nRPT{expected} " in printed(report(code, ""), name)


@pytest.mark.parametrize(
    ("name", "code", "message"),
    [
        ("CE26O", "CE860", "'CE26O' is not a view; the nearest is CE26.; the views of CE860 are list, CE260, CE265"),
        ("lsit", "CE860", "the nearest is list"),
        ("CE270", "CE860", "CE270 is a view of CE870, CE871, CE872, not of CE860"),
        ("CE261", "CE860", "CE261 is a view of CE861, not of CE860"),
        ("CE280", "CE862", "not of CE862; the views of CE862 are list, CE262, CE267$"),
        ("CE260", "CE895", "the views of CE895 are list$"),
    ],
)
def test_a_wrong_view_is_refused(name, code, message):
    with pytest.raises(c7.ReportError, match=message):
        OURS.view(name, c7.REPORTS[code])


def test_explain():
    status, text, _ = run_here("explain", "ce260")
    assert status == 0
    assert starting(text, "TRADE SETTLEMENT AMOUNT") == ["remAmntTrdPerDlvId; 2 decimals; minus where buySellInd is B"]
    assert starting(text, "ACCR INTEREST") == ["no source, so it is blank"]
