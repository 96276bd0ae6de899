"""The data of a page's table, as JSON for table.js. Rows wait in a temporary file, so that a report can stream."""

import json
import tempfile
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import IO, Any

from c7reports.model.briefings import Listing, Span, sum_line
from c7reports.model.fields import Field, FieldRole, Identifies, Row
from c7reports.model.values import Date, Number, display

_SAME_AS_ABOVE = 0  # every other cell is text, a list of texts or null
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def _script_json(value: object) -> str:
    """Nothing in it can end the script element that holds it."""
    return _encode(value).replace("<", "\\u003c")


def _cell(value: object) -> object:
    return value if value is None or isinstance(value, str | list) else display(value)


def title_of(column: str, field: Field) -> str:
    return field.title if field.title and column == field.tag else column


class TableData:
    def __init__(self, listing: Listing, spool: IO[str], field_of: Callable[[str], Field] | None) -> None:
        self.listing, self._spool, self._field_of = listing, spool, field_of
        self.columns = {column: listing.columns[column] for column in (*listing.first_columns, *listing.columns)}
        self.count = 0
        self._currency = next((name for name, field in self.columns.items() if field.role is FieldRole.CURRENCY), "")
        self._above: list[object] = []
        self._trades: dict[Hashable, int] = {}

    def add(self, row: Row, span: Span | None = None) -> None:
        """`span` says which records a row of totals stands for."""
        if self._field_of and not row.keys() <= self.columns.keys():
            self.columns |= {column: self._field_of(column) for column in row if column not in self.columns}
        values = [row.get(column) for column in self.columns]
        above = self._above + [None] * (len(values) - len(self._above))
        cells = [_SAME_AS_ABOVE if value is old else _cell(value) for value, old in zip(values, above, strict=True)]
        self._spool.write(f"{',' if self.count else ''}{_script_json([span or self._summed(row), *cells])}\n")
        self._above = values
        self.count += 1

    def _summed(self, row: Row) -> list[object] | None:
        """The line of sums to which a row adds, its trade, and its amounts."""
        if not (sums := self.listing.sums):
            return None
        trade = sums.once_per(row)
        number = None if trade is None else self._trades.setdefault(trade, len(self._trades))
        amounts = [format(each, "f") if isinstance(each, Decimal) else None for each in sums.amounts(row)]
        return [sum_line(sums, row, self._currency), number, *amounts]

    def _column(self, column: str, field: Field) -> dict[str, Any]:
        listing, kind = self.listing, field.format
        is_first = column in listing.first_columns
        is_party = field.identifies is Identifies.MEMBER or field.role is FieldRole.ACCOUNT
        first_fields = (self.columns[each] for each in listing.first_columns)
        return {
            "name": column,
            "title": title_of(column, field),
            "meaning": field.meaning,
            "kind": "number" if isinstance(kind, Number) else "date" if isinstance(kind, Date) else "text",
            "scale": kind.scale if isinstance(kind, Number) else 0,
            "signed": isinstance(kind, Number) and kind.signed,
            "codes": {**field.later_values, **field.values},
            "labels": dict(field.labels),
            "first": is_first,
            "filter": bool(field.values) or is_party or column in listing.filters,
            # A search for "sale" is about the trade, and must not find a purchase in a delivery that sells.
            "searched": is_first or not field.labels or all(each.labels != field.labels for each in first_fields),
        }

    def json(self) -> Iterator[str]:
        listing, sums = self.listing, self.listing.sums
        about = {
            "title": listing.title,
            "counts": listing.counts,
            "columns": [self._column(column, field) for column, field in self.columns.items()],
            "sums": sums and {"titles": list(sums.titles), "counts": sums.counts, "signed": list(sums.signed)},
            "sortBy": list(listing.sort_by),
            "opensRecords": listing.opens_records,
            "alarms": list(listing.alarms),
        }
        yield f'{{"about":{_script_json(about)},"rows":[\n'
        self._spool.seek(0)
        yield from self._spool
        yield "]}"


@contextmanager
def table_data(listing: Listing, field_of: Callable[[str], Field] | None = None) -> Iterator[TableData]:
    """With the listing's rows, to which more may be added. With `field_of`, any key of a row becomes a column."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="backslashreplace", newline="\n") as spool:
        table = TableData(listing, spool, field_of)
        for row in listing.rows:
            table.add(row)
        yield table
