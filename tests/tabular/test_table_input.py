"""Building from tables as people save them."""

import csv
import io
import re
from datetime import date, time
from decimal import Decimal

import openpyxl
import pytest
from support import CE860, DATA, HEADER, row

import c7reports as c7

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


def workbook(lines, merged=None, **formats):
    sheet = (book := openpyxl.Workbook()).active
    for line in lines:
        sheet.append([None if cell == "" else cell for cell in line])
    for place, pattern in formats.items():
        sheet[place].number_format = pattern
    if merged:
        sheet.merge_cells(merged)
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
    "a sum below": saved([*CLEAN, ["Total", *[""] * 40, "52603452.32", *[""] * 7]]),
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
        (saved([*CLEAN, ["Ende", *[""] * 48]]), "looks like a note"),
        (saved(CLEAN, encoding="mac_roman"), "save it as UTF-8"),
    ],
)
def test_a_broken_table_is_refused(data, cause):
    with pytest.raises(c7.ReportError, match=cause):
        c7.build("CE860", data, HEADER)


def test_the_locale_picks_the_code_page_but_not_the_century():
    assert built("pl_PL", lambda lines: saved(lines, encoding="cp1250"), instLngNam="Łódź")["instLngNam"] == "Łódź"
    with pytest.raises(c7.ReportError, match="four digits"):
        built("de_DE", trdDat="21-09-28")
