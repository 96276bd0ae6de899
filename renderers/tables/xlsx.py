"""Writes Excel workbooks: a report's records and totals, or a briefing's summary and lists."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal, localcontext
from functools import cache
from itertools import chain, count, islice
from typing import IO, Any

from c7reports.errors import ReportError, missing_extra
from c7reports.model.briefings import Briefing, Listing
from c7reports.model.events import Document
from c7reports.model.fields import Field
from c7reports.model.values import DATE, EXACT, Date, Number, Text, Time, ValueType, display, fits_a_spreadsheet
from c7reports.renderers.results.briefing import title_line
from c7reports.renderers.tables.table import Table, tables

try:
    import xlsxwriter
    from xlsxwriter.exceptions import XlsxWriterException
    from xlsxwriter.worksheet import Worksheet
except ImportError:
    raise missing_extra("writing xlsx", "excel") from None

ROWS_PER_SHEET = 1_048_575  # below the header
BYTES_PER_SHEET = 1_900_000_000  # of XML. Excel cannot open 2 GB, and the row that passes this has to fit too.
_LONGEST_TEXT = 32_767
_FIRST_DATE = "1900-03-01"  # Excel's calendar is wrong before this
_NEEDS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}[_\r])|[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_ANY_NUMBER, _ANY_TEXT = Number(30, 6), Text(None)


class _Sheet(Worksheet):  # type: ignore[misc]
    @staticmethod
    def _escape_control_characters(text: str) -> str:
        """Escape text for xlsx. XlsxWriter misses the second escape in `_x0041_x0042_`, and escapes rich text twice."""
        return text if text.startswith("<r>") else _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


class Book:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.style = cache(lambda pattern, align="general": book.add_format({"num_format": pattern, "align": align}))
        self.heading = book.add_format({"bold": True, "bg_color": "#E8EDF3"})

    def add_sheet(self, name: str) -> Any:
        return self.book.add_worksheet(name, _Sheet)

    def fill(self, sheet: Any, table: Table) -> None:
        """Write a table to a sheet, and add further sheets for the rows that do not fit."""
        columns, name = table.columns, sheet.name
        rows = (row for batch in table.batches() for row in zip(*batch, strict=True))
        for part in count(2):
            for index, (column, value_type) in enumerate(columns.items()):
                sheet.set_column(index, index, max(len(column) + 4, min(value_type.width + 2, 24), 12))
                sheet.write_string(0, index, column, self.heading)
            number = 0
            for number, row in enumerate(islice(rows, ROWS_PER_SHEET), 1):
                for index, ((column, value_type), cell) in enumerate(zip(columns.items(), row, strict=True)):
                    if cell is not None:
                        self.write_cell(sheet, number, index, column, value_type, cell)
                if sheet.row_data_fh.tell() > BYTES_PER_SHEET:
                    break
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, number, len(columns) - 1)
            if (following := next(rows, None)) is None:
                return
            rows = chain([following], rows)  # type: ignore[assignment]
            sheet = self.add_sheet(f"{name} {part}")

    def write_cell(self, sheet: Any, row: int, index: int, column: str, value_type: ValueType, cell: str) -> None:
        if isinstance(value_type, Number):
            if fits_a_spreadsheet(value := Decimal(cell)):
                decimals = "0" * len(cell.partition(".")[2])
                sheet.write_number(row, index, value, self.style(f"#,##0.{decimals}".rstrip(".")))
            else:
                sheet.write_string(row, index, cell, self.style("@", "right"))
        elif isinstance(value_type, Date) and cell >= _FIRST_DATE:
            sheet.write_datetime(row, index, date.fromisoformat(cell), self.style("yyyy-mm-dd"))
        elif isinstance(value_type, Time) and len(cell) in (8, 11):
            sheet.write_datetime(row, index, time.fromisoformat(cell), self.style("hh:mm:ss.00"[: len(cell)]))
        elif len(cell) > _LONGEST_TEXT:
            cause = f"the text is longer than the {_LONGEST_TEXT:,} characters of an Excel cell"
            raise ReportError(cause, row=row, field=column)
        elif cell.startswith("<r>"):  # XlsxWriter would take it for markup
            sheet.write_rich_string(row, index, cell[0], cell[1], cell[2:], self.style("@"))
        else:
            sheet.write_string(row, index, cell, self.style("@"))


@contextmanager
def new_book(out: IO[bytes]) -> Iterator[Book]:
    with tempfile.TemporaryDirectory() as folder, localcontext(EXACT):
        book = xlsxwriter.Workbook(out, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the bytes do not depend on the clock
        yield Book(book)
        try:
            book.close()
        except XlsxWriterException as error:
            raise ReportError(f"the workbook cannot be written: {error}") from error


def write(
    documents: Iterable[Document],
    out: IO[bytes],
    *,
    totals: bool = False,
    columns: tuple[str, ...] = (),
    sort_by: tuple[str, ...] = (),
) -> None:
    """Write the records and the totals. With `columns`, the totals would show the others, and are left out."""
    with tables(documents, not totals, totals or not columns, columns, sort_by) as both, new_book(out) as book:
        named = zip(("Records", "Totals"), both, strict=True)
        for sheet, table in [(book.add_sheet(name), table) for name, table in named if table.columns]:
            book.fill(sheet, table)


def _type_of(value: object) -> ValueType:
    return _ANY_NUMBER if isinstance(value, Decimal | int) else DATE if isinstance(value, date) else _ANY_TEXT


def _shown(field: Field, value: object) -> object:
    if isinstance(value, list):
        return ", ".join(field.labels.get(each, each) for each in value) or None
    return field.labels.get(display(value), value)


def _summary(briefing: Briefing) -> Iterator[tuple[bool, Sequence[object]]]:
    """Yield the lines of the summary sheet, each with whether it is a heading."""
    yield True, [briefing.verdict]
    yield from ((False, [line]) for line in (title_line(briefing), briefing.checked, *briefing.notes))
    for panel in briefing.panels:
        yield False, []
        yield True, [panel.title, *(cell.value for cell in panel.headline)]
        if panel.doubt:
            yield False, [panel.doubt]
        if panel.rows:
            yield True, panel.headings
        yield from ((False, [cell.value for cell in row]) for row in panel.rows)
        if panel.note:
            yield False, [panel.note]


def _write_line(book: Book, sheet: object, number: int, values: Sequence[object]) -> None:
    for index, value in enumerate(values):
        if value is not None:
            book.write_cell(sheet, number, index, "", _type_of(value), display(value))


def _write_listing(book: Book, listing: Listing) -> None:
    sheet = book.add_sheet(listing.title)
    if not listing.rows:
        _write_line(book, sheet, 0, [listing.instead])
        return
    for index, field in enumerate(listing.columns.values()):
        widest = max(len(str(_shown(field, row[field.tag]))) for row in listing.rows[:1000])
        sheet.set_column(index, index, min(max(len(field.title), widest) + 4, 100))
        sheet.write_string(0, index, field.title, book.heading)
    for number, row in enumerate(listing.rows, 1):
        _write_line(book, sheet, number, [_shown(field, row[column]) for column, field in listing.columns.items()])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(listing.rows), len(listing.columns) - 1)


def write_workbook(briefing: Briefing, out: IO[bytes]) -> None:
    with new_book(out) as book:
        sheet = book.add_sheet("Summary")
        sheet.set_column(0, 5, 22)
        for number, (is_heading, values) in enumerate(_summary(briefing)):
            if is_heading:
                for index, value in enumerate(values):
                    sheet.write_string(number, index, str(value), book.heading)
            else:
                _write_line(book, sheet, number, values)
        for listing in briefing.listings:
            if listing.is_in_workbook:
                _write_listing(book, listing)
