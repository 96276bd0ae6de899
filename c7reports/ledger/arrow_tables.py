"""Between a report's rows and Arrow's tables, in which both stores take and give them."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import pyarrow

from c7reports.errors import ReportError
from c7reports.ledger.store import ArrowTable
from c7reports.ledger.store_columns import DATE, INTEGER, TEXT, Column
from c7reports.model.fields import Field, Row
from c7reports.model.values import EXACT, LongTime, Time
from c7reports.wording import quoted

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
    """Arrow takes the values from the rows itself, which is quicker. Only times have to be spelled first."""
    times = {name: field for name, field in fields.items() if isinstance(field.format, Time | LongTime)}
    kind = pyarrow.struct([(each.name, arrow_type(each)) for each in columns if each.name not in times])
    try:
        arrays = dict(zip((each.name for each in kind), pyarrow.array(rows, kind).flatten(), strict=True))
    except _MISFITS as error:
        raise next(_misfits(rows, columns), error) from None
    for name, field in times.items():
        arrays[name] = pyarrow.array([field.to_text(row.get(name)) for row in rows], _PLAIN_TYPES[TEXT])
    return pyarrow.table(arrays)


def fitted(rows: ArrowTable, name: str, column: Column) -> Any:
    """A column of the rows in the type of the store's column."""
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
    """Most values repeat, so each is converted once, and shared. Decimals get the scale that they came with."""
    encoded = values.combine_chunks().dictionary_encode(null_encoding="encode")
    distinct = encoded.dictionary.to_pylist()
    if scale is not None and pyarrow.types.is_decimal(values.type) and scale != values.type.scale:
        unit = Decimal(1).scaleb(-scale, EXACT)
        distinct = [None if value is None else EXACT.quantize(value, unit) for value in distinct]
    return list(map(distinct.__getitem__, encoded.indices.to_pylist()))
