"""Building from tables as people save them."""

import csv
import io
import re
from datetime import date, time
from decimal import Decimal, localcontext

import openpyxl
import pytest
import xlsxwriter
from support import CE860, DATA, HEADER, row

import c7reports as c7
from c7reports.files import limits
from c7reports.files.table_rows import load_table

CLEAN = list(csv.reader((DATA / "ce860-rows.csv").read_text("utf-8").splitlines()))


def saved(lines, delimiter=",", encoding="utf-8"):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(lines)
    return text.getvalue().encode(encoding)


def respelt(number=str, day=str):
    def cell(text):
        if re.fullmatch(r"\d+\.\d+", text):
            return number(Decimal(text))
        return day(date.fromisoformat(text)) if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else text

    return [list(map(cell, line)) for line in CLEAN]


def marks(point, thousands):
    return lambda value: f"{value.normalize():,f}".translate({ord("."): point, ord(","): thousands})


def workbook(lines, merged=None, change=None, **formats):
    sheet = (book := openpyxl.Workbook()).active
    for line in lines:
        sheet.append([None if cell == "" else cell for cell in line])
    for place, pattern in formats.items():
        sheet[place].number_format = pattern
    if merged:
        sheet.merge_cells(merged)
    if change:
        change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


FORMS = {
    "German Excel": saved(respelt(marks(",", "."), "{:%d.%m.%Y}".format), ";", "cp1252"),
    "US Excel": saved(respelt(marks(".", ","), lambda d: f"{d.month}/{d.day}/{d.year}"), ",", "utf-8-sig"),
    "French": saved(respelt(marks(",", "\u202f"), "{:%d/%m/%Y}".format), ";"),
    "Swiss": saved(respelt(marks(".", "\u2019"), "{:%d.%m.%y}".format), ";"),
    "Unicode text": saved(respelt(day="{:%Y-%m-%d} 00:00:00".format), "\t", "utf-16"),
    "month names": saved(respelt(day="{:%d-%b-%Y}".format)),
    "title and empty rows": saved([["sep=;"], ["Pending, by ISIN"], [], CLEAN[0], [""] * 49, *CLEAN[1:], []], ";"),
    "untidy names": saved([[f" {name.upper()} " for name in CLEAN[0]] + [""], *([*line, ""] for line in CLEAN[1:])]),
    "a sum below": saved([*CLEAN, ["Total", *[""] * 40, "45790878.08", *[""] * 7]]),
    "subtotals": saved([*CLEAN[:3], ["EUR Total", *[""] * 40, "20127577.20", *[""] * 7], *CLEAN[3:]]),
    "closing lines": saved([*CLEAN, ["-----"], ["Ende", *[""] * 48], ["Created on 29.09.2021 by AB"]]),
    "a delimiter after the header": saved([[*CLEAN[0], ""], *CLEAN[1:]]),
    "times of day": saved(respelt(day="{:%d.%m.%Y} 09:15:02".format)),
    "data frame": saved([["", *CLEAN[0]], *([number, *line] for number, line in enumerate(CLEAN[1:]))]),
    "long dates": saved(respelt(day="{:%A, %B %d, %Y}".format)),
    "merged cells": workbook([*CLEAN[:2], *(["", *line[1:]] for line in CLEAN[2:])], merged="A2:A12"),
    "workbook": workbook([["Title"], [], *respelt(float, lambda day: day)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_form_gives_the_same_report(form):
    assert c7.build("CE860", FORMS[form], HEADER).to_xml() == CE860.read_bytes()


def built(locale=None, save=saved, **cells):
    """A CB830 whose other cells settle nothing."""
    record = row("CB830") | cells
    return c7.build("CB830", save([list(record), list(record.values())]), HEADER, locale=locale).rows()[0]


def test_what_is_ambiguous_is_settled_by_the_file_or_the_locale_or_refused():
    assert built(remQty="1.234", remAmnt="5,50")["remQty"] == 1234
    assert built(remQty="1.234", remAmnt="5.50")["remQty"] == Decimal("1.234")
    assert built("de_DE", remQty="1.234")["remQty"] == 1234
    assert built(trdDat="03/04/2021", trdUpdDat="29/09/2021")["trdDat"] == date(2021, 4, 3)
    assert built("en_US", trdDat="03/04/2021")["trdDat"] == date(2021, 3, 4)
    for cells in (
        {"remQty": "1.234"},
        {"trdDat": "03/04/2021"},
        {"remQty": "1,234", "remAmnt": "1,5", "qtyBlock": "1.5"},
    ):
        with pytest.raises(c7.ReportError, match=r"is ambiguous.*--locale"):
            built(**cells)
    with pytest.raises(c7.ReportError, match="contradicts"):
        built("de_DE", remQty="1.234", remAmnt="5.50")


@pytest.mark.parametrize("text", ["9:05:00", "09:05", "09:05:00,00", "9:05:00 AM"])
def test_times(text):
    assert built(trdUpdTim=text)["trdUpdTim"] == time(9, 5)


@pytest.mark.parametrize(
    ("save", "cells", "cause"),
    [
        (saved, {"ordrNum": "1,23E+19"}, "ruined"),
        (workbook, {"ordrNum": 1.2345678901234567e19}, "ruined"),
        (saved, {"settlAcct": "75.250.000"}, "formatted as a number"),
        (saved, {"settlAcct": "7,53E+07"}, "ruined"),
        (saved, {"ordrNum": "#NV"}, "spreadsheet's error"),
        (saved, {"remAmnt": "1,23E+11"}, "dropped digits"),
        (saved, {"remAmnt": "1,23,4"}, "not a number"),
        (saved, {"remAmnt": "5 USD"}, "own currency"),
        (saved, {"remAmnt": "$5"}, "own currency"),
        (saved, {"remQty": "5 EUR"}, "own currency"),
        (saved, {"remAmnt": "5,-"}, "not a number"),
        (saved, {"instLngNam": "#N/A"}, "spreadsheet's error"),
        (saved, {"trdDat": "44463"}, "not a date"),
        (saved, {"trdDat": "31/09/21"}, "four digits"),
        (saved, {"trdDat": "2021-09-27T23:30:00Z"}, "time zone"),
        (saved, {"trdDat": "27.09.2021 25:00"}, "not a date"),
        (saved, {"trdNum": "1.004E+05"}, "ruined"),
        (saved, {"trdNum": "100.000"}, "formatted as a number"),
        (saved, {"remQty": "7.7E+02"}, "dropped digits"),
        (saved, {"remAmnt": "7.68E+02"}, "dropped digits"),
        (workbook, {"remAmnt": 22.125}, "3 decimals"),
        (workbook, {"remAmnt": 1 / 3}, "more digits"),
        (saved, {"remAmnt": "0.005"}, "3 decimals"),
        (saved, {"trdUpdTim": "30:15,9"}, "not a time"),
        (workbook, {"remQty": 1234567890.1234567}, "more digits"),
        (workbook, {"ordrNum": "#N/A"}, "shows the error"),
        (workbook, {"remAmnt": "=1+1"}, "no result yet"),
    ],
)
def test_a_cell_that_lost_its_value_is_refused(save, cells, cause):
    with pytest.raises(c7.ReportError, match=cause) as caught:
        built(save=save, **cells)
    assert (caught.value.row, [caught.value.field]) == (2, list(cells))


def test_a_workbook_gives_what_its_user_sees():
    seen = built(save=lambda lines: workbook(lines, E2="00000000"), trdNum=4711, remAmnt=0.1 + 0.2)
    assert (seen["trdNum"], seen["remAmnt"]) == ("00004711", Decimal("0.30"))


def test_all_bad_cells_are_listed_at_once():
    lines = [list(line) for line in CLEAN]
    lines[1][13], lines[1][38], lines[5][46], lines[9] = "soon", "many", "DONE", lines[9][:20]
    with pytest.raises(c7.ReportError) as caught:
        c7.build("CE860", saved(lines), HEADER)
    places = [line.split(": ")[1:3] for line in str(caught.value).splitlines()]
    assert places[:3] == [["row 2", "settlDatCtrct"], ["row 2", "totQty"], ["row 6", "trdStat"]]
    assert places[3] == ["row 10", "the row has only 20 cells for 49 columns"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"a,b\n1,2\n", "no row names the columns"),
        (saved([[*CLEAN[0], "ISIN"]]), "two columns"),
        (saved([CLEAN[0], [*CLEAN[1], "x"]]), "column 50, which has no name"),
        (saved(CLEAN).replace(b",XYZFR", b',"XYZFR', 1), "open quote"),
        (b'{"isin": }\n', "one object per line"),
        (b"PK\x03\x04", "damaged"),
        (b"PAR1", "damaged"),
        (saved([*CLEAN[:3], ["Not these", *[""] * 48], *CLEAN[3:]]), "looks like a note"),
        (saved([*CLEAN, CLEAN[1][:1]]), "only 1 cell"),
        (b"<html><body><table><tr><td>isin</td></tr>", "a web page"),
        (b'<?xml version="1.0"?><Workbook/>', "this is XML"),
        (b"%PDF-1.7", "a PDF"),
        (saved(CLEAN, encoding="cp850"), "save it as UTF-8"),
        (saved(CLEAN, encoding="utf-16-le"), "--input-encoding"),
        (b"\xef\xbb\xbf" + saved(CLEAN, encoding="cp1252"), "not utf-8;"),
        (saved([*CLEAN[:3], [*CLEAN[3], ""]]), "row 4: the row has 50 cells for 49 columns"),
        (saved([[*CLEAN[0], "remAmnt (EUR)"]]), "nearest is remAmnt"),
        (saved([[*CLEAN[0], "totalRemAmntIsin"]]), "totals are computed"),
        (saved([[*CLEAN[0], "Note"], [*CLEAN[1], "\n" + ",".join(CLEAN[2])]]), "holds the rows after it"),
        (saved([*CLEAN, [*[""] * 41, "5.00", *[""] * 7]]), "looks like a note or a sum"),
        (b'[{"isin": "A"}]', "one object per line"),
        (b"{}\n", "no row names the columns"),
    ],
)
def test_a_broken_table_is_refused(data, cause):
    with pytest.raises(c7.ReportError, match=cause):
        c7.build("CE860", data, HEADER)


def test_the_locale_picks_the_code_page_but_not_the_century():
    assert built("pl_PL", lambda lines: saved(lines, encoding="cp1250"), instLngNam="Łódź")["instLngNam"] == "Łódź"
    with pytest.raises(c7.ReportError, match="four digits"):
        built("de_DE", trdDat="21-09-28")


def second_sheet(state):
    def change(book):
        sheet = book.create_sheet("Notes")
        sheet.append(["Checked by", "AB"] if state == "visible" else CLEAN[1])
        sheet.sheet_state = state

    return change


def hide_a_row(book):
    book.active.row_dimensions[3].hidden = True


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (FORMS["title and empty rows"], "row 2: 'Pending, by ISIN' stands above the header"),
        (FORMS["a sum below"], "row 13: a sum was left out"),
        (FORMS["closing lines"], "row 14: 'Ende' is no record"),
        (FORMS["times of day"], "trdDat: the time of day was left out"),
        (FORMS["data frame"], "column 1 only numbers the rows"),
        (FORMS["German Excel"], "cp1252 was assumed, which gives 'Müller', 'Söhne'"),
        (FORMS["Swiss"], "read as day, month, year"),
        (saved([*CLEAN[:4], CLEAN[0], *CLEAN[4:]]), "row 5: the header stands here again"),
        (saved([[*line, "x"] for line in CLEAN]), "the column 'x' is no field"),
        (workbook(CLEAN, change=second_sheet("visible")), "sheet Notes: the sheet holds no records"),
        (workbook(CLEAN, change=second_sheet("hidden")), "sheet Notes: the sheet is hidden"),
        (workbook(CLEAN, change=hide_a_row), "row 3: hidden, but read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_left_out_or_assumed_is_named_in_a_note(data, note, caplog):
    assert c7.build("CE860", data, HEADER).to_xml() == CE860.read_bytes()
    assert note in caplog.text


def test_a_clean_table_gets_no_note(caplog):
    assert len(c7.build("CE860", saved(CLEAN), HEADER).rows()) == 11
    assert not caplog.text


def test_a_last_cell_that_may_be_cut_off_is_named(caplog):
    record = row("CB830", "qtyBlock=668")
    c7.build("CB830", saved([list(record), list(record.values())])[:-3], HEADER)
    assert "row 2: the file ends in '66' without a line break" in caplog.text


def table_of(*changes):
    records = [row("CB830", change) for change in changes]
    return saved([list(records[0]), *(each.values() for each in records)])


def test_a_last_cell_that_is_shorter_than_all_others_is_refused():
    with pytest.raises(c7.ReportError, match=r"row 5: qtyBlock: .*'668\.2'.*cut off"):
        c7.build("CB830", table_of(*["qtyBlock=668.25"] * 4)[:-3], HEADER)


@pytest.mark.parametrize(("second", "cause"), [("07001", "'7001' and '07001' look alike"), ("", "the cell is empty")])
def test_a_key_that_would_split_its_group_is_refused(second, cause):
    with pytest.raises(c7.ReportError, match=f"row 3: settlAcct: {cause}"):
        c7.build("CB830", table_of("settlAcct=7001", f"settlAcct={second}"), HEADER)


def test_a_hidden_sheet_with_records_is_refused():
    def add(book):
        (sheet := book.copy_worksheet(book.active)).sheet_state = "hidden"
        sheet.title = "More"

    with pytest.raises(c7.ReportError, match="sheet More: the sheet is hidden, but holds records"):
        c7.build("CE860", workbook(CLEAN, change=add), HEADER)


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("remQty", "7.68E+02", 768),
        ("remQty", "7,68E+02", 768),
        ("remAmnt", "7.6825E+02", Decimal("768.25")),
        ("trdNum", "100404.0", "100404"),
        ("trdNum", "100404,00", "100404"),
        ("trdNum", "1.00404E+05", "100404"),
        ("trdNum", "\uff14711", "4711"),
        ("trdLoc", "xetr", "XETR"),
        ("settlCurrency", "Eur", "EUR"),
        ("isin", "de0005140008", "DE0005140008"),
        ("trdDat", "20210927091502", date(2021, 9, 27)),
        ("trdDat", "2021-09-27-09.15.02.000000", date(2021, 9, 27)),
        ("trdDat", "29.09.21", date(2021, 9, 29)),
    ],
)
def test_what_can_mean_only_one_thing_is_read(column, cell, value):
    assert built(**{column: cell})[column] == value


@pytest.mark.parametrize("locale", [None, "de_DE"])
@pytest.mark.parametrize("column", ["rptPrntEffDat", "trdDat"])
def test_a_two_digit_year_puts_no_past_day_into_the_future(column, locale, monkeypatch):
    monkeypatch.setattr("c7reports.files.table_rows._today", lambda: date(2029, 1, 1))
    with pytest.raises(c7.ReportError, match=r"'21\.09\.30' is ambiguous.*four digits"):
        built(locale, **{"rptPrntEffDat": "2021-09-30", column: "21.09.30"})


def test_a_two_digit_year_puts_no_trade_after_the_day_that_the_caller_names():
    with pytest.raises(c7.ReportError, match="ambiguous"):
        load_table(table_of("trdDat=21.09.24"), c7.REPORTS["CB830"], day="2021-09-29")


def test_dates_that_are_close_only_with_the_year_first_are_refused():
    with pytest.raises(c7.ReportError, match="ambiguous"):
        c7.build("CB830", table_of("trdDat=21.09.13", "trdDat=21.09.17"), HEADER)


def test_empty_rows_are_skipped_at_the_end_and_limited_elsewhere(monkeypatch):
    monkeypatch.setattr(limits, "EMPTY_ROWS", 100)
    assert c7.build("CE860", saved(CLEAN) + b",,\r\n" * 1000, HEADER).to_xml() == CE860.read_bytes()
    with pytest.raises(c7.ReportError, match="row 104: the table has more than 100 empty rows"):
        c7.build("CE860", saved([*CLEAN[:3], *[[]] * 1000, *CLEAN[3:]]), HEADER)


def test_rows_that_are_only_formatted_leave_the_others_their_numbers():
    lines = [CLEAN[0], [], [], [*CLEAN[1][:13], "soon", *CLEAN[1][14:]]]
    with pytest.raises(c7.ReportError, match="row 4: settlDatCtrct"):
        c7.build("CE860", workbook(lines, A2="0.00", B3="0.00", A9="0.00"), HEADER)


@pytest.mark.parametrize("text", ["EUR 1.234,50", "1.234,50 €", "€1,234.50", "1\xa0234,50\xa0EUR"])
def test_the_currency_of_the_row_may_stand_beside_an_amount(text):
    assert built(remAmnt=text)["remAmnt"] == Decimal("1234.50")


@pytest.mark.parametrize(
    ("locale", "text"),
    [
        ("ja_JP", "21/09/28"),
        ("hu_HU", "21.09.28."),
        ("sv_SE", "21-09-28"),
        ("en_GB", "28/09/21"),
        ("nl_NL", "28-09-21"),
        ("en_US", "28-Sep-21"),
        (None, "09/28/21"),
        (None, "28.09.21"),
    ],
)
def test_a_two_digit_year_stands_where_the_locale_has_it(locale, text):
    assert built(locale, trdDat=text)["trdDat"] == date(2021, 9, 28)


@pytest.mark.parametrize(("name", "advice"), [("UK", "en_GB"), ("BE", "nl_BE"), ("SE", "sv_SE"), ("US", "en_US")])
def test_a_country_is_no_locale(name, advice):
    with pytest.raises(c7.ReportError, match=advice):
        built(name)


@pytest.mark.parametrize("name", ["DE", "FR", "uk", "de-DE", "de_DE.UTF-8"])
def test_a_language_is_a_locale(name):
    assert built(name, remQty="1,576")["remQty"] == Decimal("1.576")


@pytest.mark.parametrize(
    ("written", "given"), [("mac_roman", "mac_roman"), ("cp850", "cp850"), ("utf-16-le",) * 2, ("utf-8-sig", "cp850")]
)
def test_a_named_encoding_is_used_unless_the_file_has_a_mark(written, given, caplog):
    data = saved(CLEAN, encoding=written)
    assert c7.build("CE860", data, HEADER, input_encoding=given).to_xml() == CE860.read_bytes()
    assert not caplog.text


@pytest.mark.parametrize(("given", "cause"), [("utf-8", "not utf-8"), ("ascii", "not ascii"), ("x", "not an encoding")])
def test_a_named_encoding_has_to_fit(given, cause):
    with pytest.raises(c7.ReportError, match=cause):
        c7.build("CE860", saved(CLEAN, encoding="cp1252"), HEADER, input_encoding=given)


@pytest.mark.parametrize(
    ("cells", "options", "cause"),
    [
        ({"trdNum": 4711}, {"E2": "00-00"}, "trdNum: 4711 is a number shown as '00-00'"),
        ({"membClgIdCod": "ABCFR"}, {"merged": "A2:B2"}, "settlCurrency: the cell is merged"),
        ({"remAmnt": 1.015}, {"O2": "0.0%"}, "remAmnt: 1.015 is shown as a percentage"),
    ],
)
def test_a_workbook_that_shows_something_else_is_refused(cells, options, cause):
    with pytest.raises(c7.ReportError, match=cause):
        built(save=lambda lines: workbook(lines, **options), **cells)


def test_noise_is_taken_off_in_any_decimal_context():
    with localcontext(prec=3):
        seen = built(save=workbook, remAmnt=1234567.89 - 1000000, remQty=0.1 + 0.2 - 0.3)
    assert (seen["remAmnt"], seen["remQty"]) == (Decimal("234567.89"), 0)


def test_escapes_in_the_shared_strings_that_excel_saves():
    def as_excel_saves(lines):
        with xlsxwriter.Workbook(out := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)
        return out.getvalue()

    assert built(save=as_excel_saves, instLngNam="_x0041_ a\rb x005F_")["instLngNam"] == "_x0041_ a\rb x005F_"


def test_a_partial_table_needs_no_mandatory_column_but_has_no_wrong_one():
    definition = c7.REPORTS["CE860"]
    rows = [{"remQty": 5, "trdStat": "LATE"}, {"remQty": 7, "trdStat": None}]
    assert load_table(b"remQty,trdStat\n5,LATE\n7,\n", definition, partial=True) == ({}, rows)
    with pytest.raises(c7.ReportError, match="mandatory column is missing"):
        load_table(b"remQty,trdStat\n5,LATE\n", definition)
    with pytest.raises(c7.ReportError, match="nearest is remQty"):
        load_table(b"remQt,trdStat\n5,LATE\n", definition, partial=True)
    with pytest.raises(c7.ReportError, match="row 3: the row may be a sum"):
        load_table(b"isin,remQty\nDE0005140008,5\nTotal,5\n", definition, partial=True)


def test_an_empty_amount_and_an_odd_id_are_named(caplog):
    assert built(remAmnt="", trdNum="Ä4711")["remAmnt"] is None
    assert "row 2: remAmnt: the cell is empty" in caplog.text
    assert "row 2: trdNum: 'Ä4711' has characters that are unusual" in caplog.text
