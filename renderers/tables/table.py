"""Reports as one flat table. Rows wait in a temporary file, since the last record may bring a new column."""

import marshal
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from typing import IO

from c7reports.catalog import FIELDS
from c7reports.errors import ReportError
from c7reports.model.definitions import Definition, Row
from c7reports.model.events import CLOSE, Document, Node
from c7reports.model.values import Number, Text, ValueType
from c7reports.tree.rows import flatten
from c7reports.tree.totals import noting_totals
from c7reports.wording import notify

Column = Sequence[str | None]
_BATCH = 500


def _wide_enough(one: ValueType, other: ValueType) -> ValueType:
    if isinstance(one, Number) and isinstance(other, Number):
        scale = max(one.scale, other.scale)
        return replace(one, digits=max(one.whole, other.whole) + scale, scale=scale)
    return one if one == other else Text(None)


def _spelt(format: ValueType, values: Sequence[object]) -> Column:
    if isinstance(format, Text):
        return values  # type: ignore[return-value]
    to_text = format.quick_to_text if isinstance(format, Number) else format.to_text
    return [None if value is None else to_text(value) for value in values]


class Table:
    """Cells are text in the XML's spelling, and come in batches, column by column."""

    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._header: dict[str, ValueType] = {}
        self._body: dict[str, ValueType] = {}
        self._batches = 0

    @property
    def columns(self) -> dict[str, ValueType]:
        return self._header | self._body

    def _declare(self, columns: dict[str, ValueType], formats: dict[str, ValueType]) -> None:
        for column, format in formats.items():
            columns[column] = _wide_enough(columns.get(column, format), format)

    def add(self, document: Document, rows: list[Row], usual: dict[str, ValueType]) -> None:
        """Every row has the usual columns, and some may have more."""
        definition = document.definition
        header = dict.fromkeys(definition.header) | document.header
        extras = dict.fromkeys(column for row in rows if len(row) > len(usual) for column in row if column not in usual)
        formats = usual | {column: definition.field(column).format for column in extras}
        self._declare(self._header, {tag: definition.field(tag).format for tag in header})
        self._declare(self._body, formats)
        if not rows:
            return
        values = [*zip(*map(itemgetter(*usual, *list(usual)[:1]), rows), strict=True)][:-1]
        values += [tuple(row.get(column) for row in rows) for column in extras]
        cells = {column: _spelt(format, each) for (column, format), each in zip(formats.items(), values, strict=True)}
        packed = marshal.dumps((len(rows), definition.to_text(header), cells))
        self._spool.write(len(packed).to_bytes(8) + packed)
        self._batches += 1

    def retype(self, column: str, format: ValueType) -> None:
        self._body[column] = format

    def batches(self) -> Iterator[list[Column]]:
        self._spool.seek(0)
        for _ in range(self._batches):
            count, header, cells = marshal.loads(self._spool.read(int.from_bytes(self._spool.read(8))))
            yield [cells.get(column) or [header.get(column)] * count for column in self.columns]


def _total_keys(definition: Definition) -> dict[str, ValueType]:
    deepest = max((depth for depth, level in enumerate(definition.levels) if level.totals), default=0)
    return {slot.tag: slot.field.format for level in definition.levels[1 : deepest + 1] for slot in level.leading}


class _Totals:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.scale: int | None = 2  # None once a total is no number, as an unknown field after a group may be

    def add(self, document: Document, totals: list[Row]) -> None:
        """The figures are spelt here, since each has its own tag's format."""
        definition = document.definition
        usual = _total_keys(definition) | dict.fromkeys(("tag", "stated", "computed"), Text(None))
        rows = []
        for total in totals:
            field = definition.field(total["tag"])
            rows.append(
                dict.fromkeys(usual) | total | {name: field.to_text(total[name]) for name in ("stated", "computed")}
            )
            if not isinstance(field.format, Number):
                self.scale = None
        self.table.add(document, rows, usual)
        for slot in (slot for level in definition.levels for slot in level.totals):
            if self.scale and isinstance(slot.field.format, Number):
                self.scale = max(self.scale, slot.field.format.scale)
        totals.clear()

    def finish(self) -> None:
        for column in ("stated", "computed") if self.scale else ():
            self.table.retype(column, Number(38, self.scale or 0, signed=True))


@contextmanager
def tables(documents: Iterable[Document], records: bool, totals: bool) -> Iterator[tuple[Table, Table]]:
    """The table of records and that of totals, from one pass. One that is not asked for stays empty."""
    with tempfile.TemporaryFile() as one, tempfile.TemporaryFile() as other:
        of_records, of_totals = Table(one), _Totals(Table(other))
        first = None
        noted: list[Row] = []
        claims: dict[tuple[object, ...], str] = {}
        after_groups: set[str] = set()

        def watch(kind: str, node: Node, row: Row) -> None:
            if kind is CLOSE:
                after_groups.update(node.totals)

        for document in documents:
            definition, first = document.definition, first or document
            if definition.family != first.definition.family:
                cause = (
                    f"a {definition.code} does not fit into one table with the {first.definition.code} of {first.name}"
                )
                raise ReportError(f"{cause}; pick one with --report CODE", document.name)
            usual = {column: definition.field(column).format for column in definition.columns}
            claim = (definition.code, *map(document.header.get, ("membId", "envText", "rptPrntEffDat")))
            if (earlier := claims.setdefault(claim, document.name)) != document.name:
                notify(
                    f"{earlier} and {document.name} are both the {definition.code} of one day, and both are in "
                    "the table"
                )
            rows = flatten(noting_totals(document, noted.append)) if totals else flatten(document, watch)
            while True:
                batch = list(islice(rows, _BATCH))
                if records:
                    of_records.add(document, batch, usual)
                if totals:
                    of_totals.add(document, noted)
                if not batch:
                    break
        if strange := sorted(tag for tag in after_groups if tag not in FIELDS):
            notify(f"{', '.join(strange)}: what stands after a group is a total, and is in the table of --totals")
        of_totals.finish()
        yield of_records, of_totals.table


@contextmanager
def table_of(documents: Iterable[Document], totals: bool) -> Iterator[Table]:
    with tables(documents, not totals, totals) as both:
        yield both[totals]
