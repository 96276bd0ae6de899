"""Converts between a report's rows and Arrow's tables, in which both stores take and give them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import pyarrow

from c7reports.errors import ReportError
from c7reports.ledger.store import (
    ALL_TABLES,
    DATE,
    FILES,
    INTEGER,
    OF_THE_REPORT,
    ROW_NUMBER,
    TEXT,
    ArrowTable,
    Column,
    Store,
    StoredReport,
    stored_name,
    widened,
)
from c7reports.ledger.tables import Table
from c7reports.model.fields import Field, Row
from c7reports.model.findings import NOTE, Finding, Kind
from c7reports.model.values import EXACT, LongTime, Time
from c7reports.wording import quoted

# The subject of each is a table and a column.
_NEW = "{subject[0]} has the new column {subject[1]}, {type}"
NEW_COLUMN = Kind("new-column", NOTE, _NEW)
RENAMED_COLUMN = Kind("renamed-column", NOTE, _NEW + ", since SQL would take {tag} for another column")
WIDENED = Kind("widened-column", NOTE, "the column {subject[1]} of {subject[0]} is widened from {old} to {new}")
STAYS_TEXT = Kind(
    "column-stays-text",
    NOTE,
    "the column {subject[1]} of {subject[0]} stays text, as it was first loaded; for a typed column, load all into a "
    "new store with --layout",
)

_PLAIN_TYPES = {TEXT: pyarrow.string(), DATE: pyarrow.date32(), INTEGER: pyarrow.int32()}
_MISFITS = (pyarrow.ArrowInvalid, pyarrow.ArrowTypeError)


def arrow_type(column: Column) -> Any:
    if digits := column.digits:
        return pyarrow.decimal128(sum(digits), digits[1])
    return _PLAIN_TYPES.get(column.type, pyarrow.string())


def _misfit(value: object, column: Column, trade: object) -> ReportError:
    text = format(value, "f") if isinstance(value, Decimal) else value
    place = f" (trdNum {trade})" if trade else ""
    cause = f"{quoted(text)}{place} does not fit its column, {column.type}, and a value is never rounded or cut"
    return ReportError(cause, field=column.name)


def _misfits(rows: Sequence[Row], columns: Sequence[Column]) -> Iterator[ReportError]:
    for column in (each for each in columns if each.type != TEXT):
        kind = arrow_type(column)
        for row in rows:
            try:
                pyarrow.array([row.get(column.name)], kind)
            except _MISFITS:
                yield _misfit(row[column.name], column, row.get("trdNum"))


def arrow_table(rows: Sequence[Row], columns: Sequence[Column], fields: Mapping[str, Field]) -> ArrowTable:
    """Make a table of rows. Arrow takes the values itself, which is quicker, and only times are spelled first."""
    times = {name: field for name, field in fields.items() if isinstance(field.format, Time | LongTime)}
    kind = pyarrow.struct([(each.name, arrow_type(each)) for each in columns if each.name not in times])
    try:
        arrays = dict(zip((each.name for each in kind), pyarrow.array(rows, kind).flatten(), strict=True))
    except _MISFITS as error:
        raise next(_misfits(rows, columns), error) from error
    for name, field in times.items():
        arrays[name] = pyarrow.array([field.to_text(row.get(name)) for row in rows], _PLAIN_TYPES[TEXT])
    return pyarrow.table(arrays)


def fitted(rows: ArrowTable, name: str, column: Column) -> Any:
    """Return a column of the rows in the type of the store's column."""
    values, kind = rows[name], arrow_type(column)
    if values.type == kind:
        return values
    texts = values.cast(pyarrow.string())  # by way of text, so that a number never becomes a date
    try:
        return texts.cast(kind)
    except _MISFITS:
        for number, text in enumerate(texts):
            try:
                text.cast(kind)
            except _MISFITS:
                trade = rows["trdNum"][number].as_py() if "trdNum" in rows.column_names else None
                raise _misfit(text.as_py(), column, trade) from None
        raise


def python_values(values: Any, scale: int | None) -> list[Any]:
    """Convert a column, giving decimals the scale that they came with. Equal values are converted once."""
    encoded = values.combine_chunks().dictionary_encode(null_encoding="encode")
    if pyarrow.types.is_decimal(values.type):  # by way of text, which is quicker and as exact
        distinct = [text and Decimal(text) for text in encoded.dictionary.cast(pyarrow.string()).to_pylist()]
        if scale not in (None, values.type.scale):
            unit = Decimal(1).scaleb(-(scale or 0), EXACT)
            distinct = [None if value is None else EXACT.quantize(value, unit) for value in distinct]
    else:
        distinct = encoded.dictionary.to_pylist()
    return list(map(distinct.__getitem__, encoded.indices.to_pylist()))


def is_among(values: Any, wanted: Iterable[object]) -> Any:
    """Tell for each value of a column whether it is wanted. With `pyarrow.array`, this would load pandas."""
    flags = bytes(map(frozenset(wanted).__contains__, python_values(values, None)))
    return pyarrow.Array.from_buffers(pyarrow.uint8(), len(flags), [None, pyarrow.py_buffer(flags)]).cast("bool")


def with_columns(rows: ArrowTable, columns: Sequence[Column], values: Iterable[Sequence[object]]) -> ArrowTable:
    for column, own in zip(columns, values, strict=True):
        rows = rows.append_column(column.name, pyarrow.array(own, arrow_type(column)))
    return rows


class Fitted(NamedTuple):
    rows: dict[Table, ArrowTable]
    changes: dict[Table, list[Column]]  # the new and the widened columns
    notes: list[Finding]


def _change(table: Table, tag: str, stored: Column | None, column: Column) -> Finding:
    if stored:
        return WIDENED((table.name, column.name), old=stored.type, new=column.type)
    return (NEW_COLUMN if column.name == tag else RENAMED_COLUMN)((table.name, column.name), type=column.type, tag=tag)


def fit(store: Store, report: StoredReport, tables: Mapping[str, tuple[Sequence[Column], ArrowTable]]) -> Fitted:
    """Fit a report's tables to a store's columns, before anything is written. Raise for a value that does not fit."""
    result = Fitted({}, {}, [])
    for table in (each for each in ALL_TABLES if each.name in tables):
        (columns, rows), known = tables[table.name], dict(store.columns[table.name])
        arrays = {
            column.name: pyarrow.repeat(pyarrow.scalar(value, arrow_type(column)), len(rows))
            for column, value in zip(OF_THE_REPORT, report.key, strict=True)
        }
        arrays[ROW_NUMBER.name] = pyarrow.array(range(1, len(rows) + 1), arrow_type(ROW_NUMBER))
        for own in columns:
            stored = known.get(name := stored_name(own.name, known))
            known[name] = column = widened(stored, own) if stored else own._replace(name=name)
            arrays[name] = fitted(rows, own.name, column)
            if column != stored:
                result.changes.setdefault(table, []).append(column)
                result.notes.append(_change(table, own.name, stored, column))
            elif column.type == TEXT != own.type:
                result.notes.append(STAYS_TEXT((table.name, name)))
        result.rows[table] = pyarrow.table(arrays)
    row = report.row()
    result.rows[FILES] = arrow_table([row], [store.columns[FILES.name][name] for name in row], {})
    return result
