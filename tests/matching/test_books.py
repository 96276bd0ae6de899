"""The bank's books, their mapping, and the ways in which a table is saved."""

import csv
import io
import tomllib
from datetime import datetime
from decimal import Decimal

import openpyxl
import pytest
from sides import classes, match_books, reasons, trades_in
from support import DAYS, ISIN, LATER_ISIN, ROOT, SINGLE, fields, part, pending, report, run

import c7reports as c7

BOOKS, MAPPING = ROOT / "examples" / "books.csv", ROOT / "examples" / "books.toml"
TEXT, SETTINGS = BOOKS.read_text("utf-8"), tomllib.loads(MAPPING.read_text("utf-8"))
PLANTED = {"remAmnt": {"report": Decimal("246538.60"), "other": Decimal("246583.60")}}
TRADE = f"trdNum=4711 trdDat=2021-09-28 isin={ISIN} buySellInd=S settlCurrency=EUR "


def rows(*changes, figures="remQty=100 remAmnt=1000 "):
    return [{tag: value or "" for tag, value in fields(TRADE + figures + change).items()} for change in changes]


def settlements(*parts):
    figures = "settlDatActual=2021-09-29 settlQtyTrdPerStlmnt={} settlAmntTrdPerStlmnt={}0 {}"
    return rows(*(figures.format(quantity, quantity, change) for quantity, change in parts), figures="")


def is_just_the_planted_amount(result):
    return classes(result) == {"matched": 15, "different": 1} and result.different[0]["fields"] == PLANTED


def refusal(reports, text=TEXT, **settings):
    with pytest.raises(c7.ReportError) as caught:
        c7.match(reports, text.encode(), map=SETTINGS | settings)
    return str(caught.value)


def test_a_trade_counts_once_however_many_deliveries_it_has():
    reports = report("CE860", part(30, 300), "dlvId=D2 " + part(70, 700))
    assert classes(match_books(reports, rows(""))) == {"matched": 1}


def test_ids_compare_without_leading_zeros():
    reports = report("CE860", "trdNum=00000000004711 settlAcct=07001")
    assert classes(match_books(reports, rows("settlAcct=7001"))) == {"matched": 1}
    assert classes(match_books(reports, rows("settlAcct=70010"))) == {"different": 1}


@pytest.mark.parametrize(
    ("change", "outcome"),
    [
        ("remAmnt=1000.01", "matched"),
        ("remAmnt=999.98", "different"),
        ("remQty=100.01", "different"),
        ("remAmnt=", "different"),
    ],
)
def test_the_tolerance_is_for_amounts(change, outcome):
    assert classes(match_books(report("CE860", ""), rows(change), tolerance="0.01")) == {outcome: 1}


def test_with_only_the_number_as_key_the_figures_tell_two_trades_apart():
    reports = report("CE860", "", f"isin={LATER_ISIN} " + pending(7, 70))
    books = [fields(f"trdNum=4711 settlCurrency=EUR remQty={quantity}") for quantity in (7, 100)]
    assert classes(match_books(reports, books)) == {"matched": 2}


@pytest.mark.parametrize("change", ["trdNum=4171", "trdDat=2021-09-27", f"isin={LATER_ISIN}"])
def test_a_slip_in_the_key_gives_a_probable_pair(change):
    result = match_books(report("CE860", ""), rows(change))
    assert (classes(result), list(result.probable[0]["fields"])) == ({"probable": 1}, list(fields(change)))


def test_both_sides_of_a_cross_share_a_number():
    reports = report("CE895", *(f"{SINGLE} trdNum=4711 trdDat=2021-09-29 buySellInd={side}" for side in "BS"))
    books = rows("buySellInd=S", "buySellInd=B", figures="trdDat=2021-09-29 totQty=100 totAmnt=1000 ")
    assert classes(match_books(reports, books, "single_trades")) == {"matched": 2}


TWO_PARTS = report(
    "CE870",
    "settlQtyTrdPerStlmnt=30 settlAmntTrdPerStlmnt=300",
    "settlQtyTrdPerStlmnt=70 settlAmntTrdPerStlmnt=700 dlvId=D2",
)


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([(100, "")], {"matched": 2}),
        ([(50, ""), (50, "")], {"matched": 2}),
        ([(70, "dlvId=D2"), (30, "dlvId=D1")], {"matched": 2}),
        ([(30, ""), (70, ""), (70, "")], {"matched": 2, "duplicates": 1}),
        ([(30, "")], {"different": 1}),
        ([(30, "settlAcct=7002"), (70, "settlAcct=7001")], {"different": 1}),
        ([(30, "buySellInd=B"), (70, "")], {"different": 1}),
    ],
)
def test_settlements_compare_as_sums_per_trade_and_day(parts, expected):
    assert classes(match_books(TWO_PARTS, settlements(*parts), "settlements")) == expected


def test_the_books_need_no_row_for_a_day_without_settlements():
    def reports(*of_the_middle_day):
        days = {"28": ["trdNum=1"], "29": of_the_middle_day, "30": ["trdNum=3"]}
        return [
            report(
                "CE870",
                *(f"{each} settlDatActual=2021-09-{day}" for each in changes),
                header=f"rptPrntEffDat=2021-09-{day}",
            )
            for day, changes in days.items()
        ]

    books = settlements((100, "trdNum=1 settlDatActual=2021-09-28"), (100, "trdNum=3 settlDatActual=2021-09-30"))
    assert classes(match_books(reports(), books, "settlements")) == {"matched": 2}
    result = match_books(reports("trdNum=2"), books, "settlements")
    assert (result.matched, reasons(result.unchecked)) == (2, "nothing of 2021-09-29 is among the books")


def test_without_the_report_the_books_cannot_be_checked():
    result = match_books(report("CE870", ""), rows(""))
    assert (classes(result), reasons(result.unchecked)) == ({"unchecked": 1}, "CE860 of 2021-09-29 is missing")
    books = rows("", "trdNum=2", figures="trdDat=2021-09-29 totQty=100 totAmnt=1000 ")
    result = match_books(report("CE890", "trdLoc=XEUR trdDat=2021-09-29"), books, "net_trades")
    assert (result.matched, reasons(result.unchecked)) == (1, "CE895 of 2021-09-29 is missing")


def test_a_day_without_eurexs_own_report_is_not_checked_if_other_days_have_one(days):
    (days / "00RPTCE890ABCFR20210929.XML").unlink()
    books = rows("trdNum=999", figures="trdDat=2021-09-29 totQty=100 totAmnt=1000 ")
    result = match_books([path.read_bytes() for path in days.iterdir()], books, "net_trades", day="2021-09-29")
    assert (result.only_other, reasons(result.unchecked)) == ([], "CE890 of 2021-09-29 is missing")


def test_a_stray_row_is_a_hint_beside_the_trades_that_its_day_lacks():
    tags = ("trdNum", "trdDat", "isin", "settlCurrency", "totQty", "totAmnt")
    net = [row for row in c7.iter_rows(DAYS, report="CE890,CE895", day="2021-09-29") if row["recTypTrd"] != "SGL"]
    books = list({row["trdNum"]: {tag: str(row[tag]) for tag in tags} for row in net}.values())
    stray = books[0] | {"trdNum": "999", "trdDat": "2021-09-28"}
    result = match_books([path.read_bytes() for path in DAYS.iterdir()], [*books, stray], "net_trades")
    lacking = {
        row["trdNum"] for row in c7.iter_rows(DAYS, report="CE890,CE895", day="2021-09-28") if row["recTypTrd"] != "SGL"
    }
    assert classes(result) == {"matched": len(books), "only_report": len(lacking), "only_other": 1}
    assert result.only_report[0]["reason"] == "the books have only 1 row of 2021-09-28, which may be misdated"


def test_another_trading_members_trades_are_set_aside():
    reports = report("CE860", "", "trdNum=2 membTrdngIdCod=DEFFR dlvId=D2")
    assert classes(match_books(reports, rows(""))) == {"matched": 1, "only_report": 1}
    assert classes(match_books(reports, rows(""), trading_member="ABCFR")) == {"matched": 1, "set_aside": 1}


def test_books_without_a_currency_are_summed_by_that_of_their_trades(week):
    columns = {tag: heading for tag, heading in SETTINGS["columns"].items() if tag != "settlCurrency"}
    result = c7.match(week, BOOKS, map=SETTINGS | {"columns": columns})
    sums = {each["currency"]: each["amount"] for each in result.totals if each["side"] == "other"}
    assert (len(sums), sums["CHF"], sums["USD"]) == (3, Decimal("15190.60"), Decimal("39948.48") + Decimal("47195.36"))


def test_books_of_another_day_get_a_hint_above_their_differences():
    reports = [path.read_bytes() for path in sorted(DAYS.glob("*CE860*"))]
    books = [{tag: row[tag] for tag in rows("")[0]} for row in trades_in(reports[-2], "pending")]
    table = "\n".join(",".join(line) for line in [books[0], *(row.values() for row in books)]).encode()
    mapping = {"against": "pending", "locale": "en_US", "columns": {tag: tag for tag in books[0]}}
    result = c7.match(reports, table, map=mapping)
    assert str(result).splitlines()[0].endswith("not those of 2021-10-01; say so with --day 2021-09-30.")
    left = {row["trdNum"] for row in trades_in(reports[-1], "pending")}
    assert {row["trdNum"] for row in result.only_other} == {row["trdNum"] for row in books} - left
    assert result.unchecked == []
    assert classes(match_books(reports, books, day="2021-09-30")) == {"matched": len(books)}
    result = match_books(reports, books, day="2021-09-27..2021-09-30")
    assert (result.failed, "only 2021-09-30 was held" in reasons(result.unchecked)) == (True, True)


def test_the_newest_trade_tells_of_another_day_whose_report_is_not_on_hand(week):
    result = c7.match(week, BOOKS, map=MAPPING, day="2021-09-29")
    assert str(result).startswith("The books seem not to be of 2021-09-29: their newest trade is of 2021-10-01,")
    assert ("only_other" in classes(result), result.unchecked) == (True, [])


@pytest.mark.parametrize("day", [None, "2021-10-01"])
def test_the_hint_of_another_day_hides_no_difference(week, day):
    """The books lack the newest day's trades, and one amount is wrong by a million."""
    pending = trades_in((week / "00RPTCE860ABCFR20211001.XML").read_bytes(), "pending")
    books = [{tag: row[tag] for tag in (*rows("")[0], "trdDat")} for row in pending if row["trdDat"] != "2021-10-01"]
    right = Decimal(books[0]["remAmnt"])
    books[0]["remAmnt"] = str(right + 1_000_000)
    result = match_books([path.read_bytes() for path in sorted(week.glob("*CE860*"))], books, day=day)
    assert result.said_first
    assert [each["fields"] for each in result.different] == [{"remAmnt": {"report": right, "other": right + 1_000_000}}]
    assert len(result.only_report) == len(pending) - len(books)
    assert f"{right + 1_000_000:,}" in str(result)


def test_dated_books_of_another_day_are_said_first():
    result = match_books(report("CE860", ""), rows("rptPrntEffDat=2021-09-28"))
    assert str(result).startswith("The books of 2021-09-28 cannot be compared: the CE860 on hand is of 2021-09-29.\n")
    assert classes(result) == {"unchecked": 1}


def as_workbook():
    book = openpyxl.Workbook()
    for line in csv.reader(io.StringIO(TEXT), delimiter=";"):
        if line and line[0].isdigit():
            line[:2] = int(line[0]), datetime.strptime(line[1], "%d.%m.%Y")
            line[4:6] = (Decimal(each.replace(".", "").replace(",", ".")) for each in line[4:6])
        book.active.append(line)
    book.save(out := io.BytesIO())
    return out.getvalue()


SAVED = {
    "as it is, with a title and without leading zeros": TEXT.encode(),
    "xlsx": as_workbook(),
    "cp1252": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "UTF-16 with tabs": TEXT.replace(";", "\t").encode("utf-16"),
    "with a sum": f"{TEXT}Summe;;;;;1.907.433,74;;\n".encode(),
    "with leading zeros": TEXT.replace("\n100", "\n00000000100").encode(),
    "in capitals": TEXT.upper().encode(),
}


@pytest.mark.parametrize("name", SAVED)
def test_any_ordinary_way_of_saving_works(week, name):
    assert is_just_the_planted_amount(c7.match(week, io.BytesIO(SAVED[name]), map=MAPPING))


def test_empty_json_lines_lack_every_trade(week, tmp_path):
    (path := tmp_path / "books.jsonl").touch()
    assert classes(c7.match(week, path, map=MAPPING)) == {"only_report": 16}


def test_columns_that_are_not_named_are_carried_along(week):
    result = c7.match(week, TEXT.replace("Sachbearbeiter", "place").encode(), map=MAPPING)
    assert result.different[0]["other"]["place (column 8)"] == "Weiß"


@pytest.mark.parametrize("name", ["xlsx", "cp1252"])
def test_the_guessed_mapping_works(week, name):
    with pytest.raises(c7.ReportError, match="needs --map") as caught:
        c7.match(week, SAVED[name])
    assert is_just_the_planted_amount(c7.match(week, SAVED[name], map=tomllib.loads(caught.value.mapping)))


def test_the_guessed_mapping_is_toml_whatever_the_headings_are():
    table = b'Trade "no" \\ #;Side;"a\nb"\n1;x"y;z\n'
    with pytest.raises(c7.ReportError) as caught:
        c7.match(DAYS, table)
    settings = tomllib.loads(caught.value.mapping)
    assert (settings["columns"]["trdNum"], settings["values"]) == ('Trade "no" \\ #', {"buySellInd": {'x"y': "?"}})


def test_the_command_gives_the_guess_and_reads_standard_input(week, tmp_path):
    status, out, error = run("match", week, "-", stdin=SAVED["cp1252"])
    assert (status, out) == (2, "")
    (tmp_path / "books.toml").write_text(error[error.index("against =") :], "utf-16")
    status, out, _ = run("match", week, "-", "--map", tmp_path / "books.toml", stdin=SAVED["cp1252"])
    assert (status, out.splitlines()[0]) == (1, "The reports do not agree with the books: 1 different.")


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"columns": SETTINGS["columns"] | {"remAmnt": "Betrg"}}, "has no column 'Betrg'; the nearest is Betrag"),
        ({"columns": {"trdNum": "Trade"}, "values": {}}, "has no column 'Trade'; the nearest is CCP Trade"),
        ({"columns": SETTINGS["columns"] | {"remAmt": "X"}}, "no such tag; the nearest is remAmnt"),
        ({"columns": SETTINGS["columns"] | {"totQty": "Offen"}}, "the heading of remQty too"),
        ({"columns": {"isin": "ISIN"}}, "trdNum is needed"),
        ({"against": "single_trades", "columns": {"trdNum": "CCP Trade"}}, "buySellInd is needed"),
        ({"against": "settlement"}, "the nearest is settlements"),
        ({"tolerence": "0.01"}, "no such setting; the nearest is tolerance"),
        ({"tolerance": "-1"}, "not an amount"),
        ({"locale": "xx_YY"}, "xx_YY"),
        (
            {"values": {"buySellInd": {"Kauf": "B", "Verkauft": "S"}}},
            "'Verkauf' is not mapped; the nearest is Verkauft",
        ),
        ({"values": {}}, "'Verkauf' is not mapped"),
        ({"values": {"buySellInd": {"Kauf": "K"}}}, "values.buySellInd.Kauf"),
        ({"values": {"buySelInd": {}}}, "the nearest is buySellInd"),
        ({"columns": {"trdNum": 1}}, "text in quotes"),
    ],
)
def test_a_wrong_mapping_is_refused(week, settings, said):
    assert said in refusal(week, **settings)


def test_a_mapping_that_is_no_toml_is_refused(week, tmp_path):
    (path := tmp_path / "books.toml").write_text("[values.buySellInd]\nKäufe = 'B'\n", "utf-8")
    with pytest.raises(c7.ReportError, match=r"books\.toml.*line 2.*needs quotes"):
        c7.match(week, BOOKS, map=path)


@pytest.mark.parametrize(("old", "new", "said"), [("100333;", ";", "row 5"), ("123.936,08", "viel", "'viel'")])
def test_a_row_that_cannot_be_used_is_refused(week, old, new, said):
    assert said in refusal(week, TEXT.replace(old, new))
