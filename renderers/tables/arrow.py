"""Reports in Arrow's types, for Parquet and for data frames. Times are text, since Spark cannot read Parquet's."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from c7reports.errors import ReportError, missing_extra
from c7reports.model.events import Document
from c7reports.model.values import Boolean, Date, Integer, Number, ValueType
from c7reports.renderers.tables.table import Batch, Column, Table, tables
from c7reports.wording import quoted

try:
    import pyarrow
    import pyarrow.compute
except ImportError:
    raise missing_extra("an Arrow table or Parquet", "parquet") from None

_BATCHES_IN_A_CHUNK = 10  # few, since their text and their values are in memory together


def _type(value_type: ValueType) -> Any:
    if isinstance(value_type, Integer):
        return pyarrow.int64()
    if isinstance(value_type, Boolean):
        return pyarrow.bool_()
    if isinstance(value_type, Number) and (digits := value_type.most_whole_digits + value_type.scale) <= 76:
        return (pyarrow.decimal128 if digits <= 38 else pyarrow.decimal256)(digits, value_type.scale)
    return pyarrow.date32() if isinstance(value_type, Date) else pyarrow.string()


def schema_of(table: Table) -> Any:
    return pyarrow.schema([(column, _type(value_type)) for column, value_type in table.columns.items()])


def _converted(field: Any, texts: Any) -> Any:
    if pyarrow.types.is_decimal(field.type):  # the cast would let too many digits pass
        pattern = f"^[+-]?[1-9][0-9]{{{field.type.precision - field.type.scale}}}"
        if long := texts.filter(pyarrow.compute.match_substring_regex(texts, pattern)):
            cause = f"{quoted(long[0].as_py())} has too many digits for its format, and so for {field.type}"
            raise ReportError(cause, field=field.name)
    try:
        return texts.cast(field.type)
    except pyarrow.ArrowInvalid as error:
        raise ReportError(f"a value does not fit {field.type}: {error}", field=field.name) from error


def _texts(cells: Column) -> Any:
    return cells if isinstance(cells, pyarrow.Array) else pyarrow.array(cells, pyarrow.string())


class _BatchesInArrow:
    """Batches that wait in memory, as Arrow's text. Each is given once, and its memory is then free."""

    def __init__(self) -> None:
        self._batches = deque[Batch]()

    def append(self, batch: Batch) -> None:
        self._batches.append(batch._replace(cells={column: _texts(cells) for column, cells in batch.cells.items()}))

    def __iter__(self) -> Iterator[Batch]:
        while self._batches:
            yield self._batches.popleft()


def parts_of(table: Table, batches_in_a_part: int) -> Iterator[Any]:
    """Yield a table's rows as Arrow tables. Arrow converts the cells from text, a whole column of a part at a time."""
    schema = schema_of(table)
    batches = (list(map(_texts, batch)) for batch in table.batches())
    while part := list(islice(batches, batches_in_a_part)):
        columns = map(pyarrow.concat_arrays, zip(*part, strict=True))
        yield pyarrow.table(list(map(_converted, schema, columns)), schema=schema)


def arrow_table(documents: Iterable[Document], header: bool) -> Any:
    """Return the rows of documents as one Arrow table. `header` adds the header's fields."""
    in_header: set[str] = set()

    def noting_headers() -> Iterator[Document]:
        for document in documents:
            in_header.update(document.definition.header)
            # An unknown field of one report's header may be a field of another's records.
            yield document if header else replace(document, header={})

    with tables(noting_headers(), records=True, totals=False, waiting=_BatchesInArrow()) as (table, _):
        table.chosen = [column for column in table.columns if header or column not in in_header]
        parts = list(parts_of(table, _BATCHES_IN_A_CHUNK))
        return pyarrow.concat_tables(parts) if parts else schema_of(table).empty_table()
