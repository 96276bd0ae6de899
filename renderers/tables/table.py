"""Reports as one flat table. Rows wait in a temporary file, since the last record may bring a new column."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import IO, NamedTuple, Protocol

from c7reports.model.events import Document
from c7reports.model.fields import TOTAL_COLUMNS, Row
from c7reports.model.rows import rows_with_notes, total_keys
from c7reports.model.sort_order import column_of, sorted_rows
from c7reports.model.totals import noting_totals
from c7reports.model.values import Date, Number, Text, Time, ValueType

Column = Sequence[str | None]
_BATCH = 500
_TOTAL_DIGITS = 38  # the most that every reader of Parquet takes


def _wide_enough(one: ValueType, other: ValueType) -> ValueType:
    if one == other:
        return one
    if isinstance(one, Number) and isinstance(other, Number):
        scale = max(one.scale, other.scale)
        return replace(one, digits=max(one.whole, other.whole) + scale, scale=scale)
    return one if any(isinstance(one, kind) and isinstance(other, kind) for kind in (Date, Time)) else Text(None)


def _as_text(value_type: ValueType, values: Sequence[object]) -> Column:
    if isinstance(value_type, Text):
        return values  # type: ignore[return-value]
    to_text = value_type.quick_to_text
    return [None if value is None else to_text(value) for value in values]


def _type_that_holds(value_type: ValueType, values: Sequence[object]) -> ValueType:
    """Return the type of a column with these values. A date or time with a zone is text, and so is its column."""
    may_be_text = value_type.has_own_check and isinstance(value_type, Date | Time)
    return Text(None) if may_be_text and any(isinstance(value, str) for value in values) else value_type


class Batch(NamedTuple):
    size: int
    header: Mapping[str, str | None]
    cells: dict[str, Column]


class Batches(Protocol):
    """Where a table's batches wait."""

    def append(self, batch: Batch, /) -> None: ...
    def __iter__(self) -> Iterator[Batch]: ...


class _BatchesInFile:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._count = file, 0

    def append(self, batch: Batch) -> None:
        pickle.dump(batch, self._file)
        self._count += 1

    def __iter__(self) -> Iterator[Batch]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))


class Table:
    """A flat table. Cells are text as in the XML, and are read in batches, column by column."""

    def __init__(self, waiting: Batches) -> None:
        self._waiting = waiting
        self._header: dict[str, ValueType] = {}
        self._body: dict[str, ValueType] = {}
        self.chosen: Sequence[str] = ()  # none means all
        self.sort_by: Sequence[str] = ()

    @property
    def columns(self) -> dict[str, ValueType]:
        """The type of each column. A chosen column that no row here has, such as an unknown field, is text."""
        every = self._header | self._body
        return {column: every.get(column, Text(None)) for column in self.chosen} or every

    def _declare(self, columns: dict[str, ValueType], column: str, value_type: ValueType) -> None:
        columns[column] = _wide_enough(columns.get(column, value_type), value_type)

    def add(self, document: Document, rows: list[Row], usual: dict[str, ValueType]) -> None:
        """Add rows of a document. Each has to start with the `usual` columns in their order, and may have more."""
        definition = document.definition
        header = dict.fromkeys(definition.header) | document.header
        for column, value in header.items():
            self._declare(self._header, column, _type_that_holds(definition.field(column).format, [value]))
        values: dict[str, Sequence[object]] = dict.fromkeys(usual, ())
        values.update(zip(usual, zip(*map(dict.values, rows), strict=False), strict=False))
        for column in (column for row in rows if len(row) > len(usual) for column in row if column not in values):
            values[column] = [row.get(column) for row in rows]
        cells = {}
        for column, listed in values.items():
            value_type = usual.get(column) or definition.field(column).format
            self._declare(self._body, column, _type_that_holds(value_type, listed))
            cells[column] = _as_text(value_type, listed)
        if rows:
            self._waiting.append(Batch(len(rows), definition.to_text(header), cells))

    def retype(self, column: str, value_type: ValueType) -> None:
        self._body[column] = value_type

    def batches(self) -> Iterator[list[Column]]:
        return self._sorted_batches() if self.sort_by else self._spooled_batches(list(self.columns))

    def _spooled_batches(self, columns: list[str]) -> Iterator[list[Column]]:
        for size, header, cells in self._waiting:
            yield [cells.get(column) or [header.get(column)] * size for column in columns]

    def _sorted_batches(self) -> Iterator[list[Column]]:
        """Yield the batches in sorted order. This holds all rows in memory."""
        shown = self.columns
        columns = list(dict.fromkeys([*shown, *map(column_of, self.sort_by)]))
        places = {column: place for place, column in enumerate(columns)}
        unsorted = (row for batch in self._spooled_batches(columns) for row in zip(*batch, strict=True))
        rows = sorted_rows(unsorted, self.sort_by, lambda row, column: row[places[column]])
        for start in range(0, len(rows), _BATCH):
            batch: list[Column] = list(zip(*rows[start : start + _BATCH], strict=True))
            yield batch[: len(shown)]


class _Totals:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.scale: int | None = 2  # None once a total is no number, as an unknown field after a group may be

    def add(self, document: Document, totals: list[Row]) -> None:
        """Move the totals into the table. Their figures become text here, since each has its own tag's type."""
        definition = document.definition
        usual = {column: definition.field(column).format for column in total_keys(definition)}
        usual |= dict.fromkeys(TOTAL_COLUMNS, Text(None))
        rows = []
        for total in totals:
            field = definition.field(total["tag"])
            figures = {name: field.to_text(total[name]) for name in ("stated", "computed")}
            rows.append(dict.fromkeys(usual) | total | figures)
            if not isinstance(field.format, Number):
                self.scale = None
        self.table.add(document, rows, usual)
        for slot in (slot for level in definition.levels for slot in level.totals):
            if self.scale and isinstance(slot.field.format, Number):
                self.scale = max(self.scale, slot.field.format.scale)
        totals.clear()

    def finish(self) -> None:
        for column in ("stated", "computed") if self.scale else ():
            self.table.retype(column, Number(_TOTAL_DIGITS, self.scale or 0, signed=True))


class Tables(NamedTuple):
    records: Table
    totals: Table


@contextmanager
def tables(
    documents: Iterable[Document],
    records: bool,
    totals: bool,
    columns: Sequence[str] = (),
    sort_by: Sequence[str] = (),
    waiting: Batches | None = None,
) -> Iterator[Tables]:
    """Yield the tables of records and of totals, made in one pass. One that is not asked for stays empty.

    `columns` and `sort_by` apply to the records, or to the totals if the records are not asked for. The records wait
    in a temporary file, unless `waiting` takes them.
    """
    with tempfile.TemporaryFile() as one, tempfile.TemporaryFile() as other:
        of_records, of_totals = Table(waiting or _BatchesInFile(one)), _Totals(Table(_BatchesInFile(other)))
        noted: list[Row] = []
        for document in documents:
            definition = document.definition
            usual = {column: definition.field(column).format for column in definition.columns}
            rows = rows_with_notes(noting_totals(document, noted.append) if totals else document, totals_shown=totals)
            while True:
                batch = list(islice(rows, _BATCH))
                if records:
                    of_records.add(document, batch, usual)
                if totals:
                    of_totals.add(document, noted)
                if not batch:
                    break
        if totals:
            of_totals.finish()
        arranged = of_records if records else of_totals.table
        arranged.chosen, arranged.sort_by = columns, sort_by
        yield Tables(of_records, of_totals.table)


@contextmanager
def table_of(
    documents: Iterable[Document], totals: bool, columns: Sequence[str] = (), sort_by: Sequence[str] = ()
) -> Iterator[Table]:
    with tables(documents, not totals, totals, columns, sort_by) as both:
        yield both.totals if totals else both.records
