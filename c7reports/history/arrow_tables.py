"""Between a report's rows and Arrow's tables, in which both stores take and give them."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import pyarrow

from c7reports.errors import ReportError
from c7reports.history.columns import DATE, INTEGER, TEXT, Column
from c7reports.history.store import ArrowTable
from c7reports.model.fields import Field, Row
from c7reports.model.values import EXACT, Text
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


def arrow_table(rows: Sequence[Row], columns: Iterable[Column], fields: Mapping[str, Field]) -> ArrowTable:
    arrays = {}
    for column in columns:
        name, kind = column.name, arrow_type(column)
        values = [row.get(name) for row in rows]
        if column.type == TEXT and name in fields and not isinstance(fields[name].format, Text):
            values = list(map(fields[name].to_text, values))
        try:
            arrays[name] = pyarrow.array(values, kind)
        except _MISFITS:
            for row, value in zip(rows, values, strict=True):
                try:
                    pyarrow.array([value], kind)
                except _MISFITS:
                    raise _misfit(value, column, row.get("trdNum")) from None
            raise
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
