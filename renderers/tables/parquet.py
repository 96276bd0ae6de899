"""Reports as Parquet, with decimal and date types. Times are text, since Spark cannot read Parquet's."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import IO, Any

from c7reports.errors import ReportError, missing_extra
from c7reports.model.events import Document
from c7reports.model.values import Boolean, Date, Integer, Number, ValueType
from c7reports.renderers.tables.table import Column, table_of
from c7reports.wording import quoted

try:
    import pyarrow
    import pyarrow.parquet
except ImportError:
    raise missing_extra("writing Parquet", "parquet") from None

_BATCHES_PER_ROW_GROUP = 40


def _type(value_type: ValueType) -> Any:
    if isinstance(value_type, Integer):
        return pyarrow.int64()
    if isinstance(value_type, Boolean):
        return pyarrow.bool_()
    if isinstance(value_type, Number) and (digits := value_type.most_whole_digits + value_type.scale) <= 76:
        return (pyarrow.decimal128 if digits <= 38 else pyarrow.decimal256)(digits, value_type.scale)
    return pyarrow.date32() if isinstance(value_type, Date) else pyarrow.string()


def _array(field: Any, cells: Column) -> Any:
    if pyarrow.types.is_decimal(field.type):
        whole = field.type.precision - field.type.scale
        if long := [cell for cell in cells if cell and len(cell) > whole and Decimal(cell).copy_abs() >= 10**whole]:
            cause = f"{quoted(long[0])} has too many digits for its format, and so for {field.type}"
            raise ReportError(cause, field=field.name)
    try:
        return pyarrow.array(cells, pyarrow.string()).cast(field.type)
    except pyarrow.ArrowInvalid as error:
        raise ReportError(f"a value does not fit {field.type}: {error}", field=field.name) from None


def write(
    documents: Iterable[Document],
    out: IO[bytes],
    *,
    totals: bool = False,
    columns: tuple[str, ...] = (),
    sort_by: tuple[str, ...] = (),
) -> None:
    with table_of(documents, totals, columns, sort_by) as table:
        schema = pyarrow.schema([(column, _type(value_type)) for column, value_type in table.columns.items()])
        batches = (pyarrow.record_batch(list(map(_array, schema, batch)), schema=schema) for batch in table.batches())
        with pyarrow.parquet.ParquetWriter(out, schema) as writer:
            while group := list(islice(batches, _BATCHES_PER_ROW_GROUP)):
                writer.write_table(pyarrow.Table.from_batches(group))
