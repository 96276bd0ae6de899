"""A briefing as a workbook: a summary, and a sheet for each list."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import IO

from c7reports.model.briefings import Briefing, Listing
from c7reports.model.fields import Field
from c7reports.model.values import DATE, Number, Text, ValueType, display
from c7reports.renderers.results.briefing import title_line
from c7reports.renderers.tables.xlsx import Book, new_book

_ANY_NUMBER, _ANY_TEXT = Number(30, 6), Text(None)


def _type_of(value: object) -> ValueType:
    return _ANY_NUMBER if isinstance(value, Decimal | int) else DATE if isinstance(value, date) else _ANY_TEXT


def _shown(field: Field, value: object) -> object:
    return ", ".join(value) if isinstance(value, list) else field.labels.get(str(value), value)


def _summary(briefing: Briefing) -> Iterator[tuple[bool, Sequence[object]]]:
    """Each line, and whether it is a heading."""
    yield True, [briefing.verdict]
    yield from ((False, [line]) for line in (title_line(briefing), briefing.checked, *briefing.notes))
    for panel in briefing.panels:
        yield False, []
        yield True, [panel.title, *(cell.value for cell in panel.headline)]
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
            _write_listing(book, listing)
