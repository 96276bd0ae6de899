"""Reads the cells of Arrow's tables: a Parquet file, or a caller's data frame."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

from c7reports.errors import ArgumentError, BrokenFileError, missing_extra
from c7reports.files.sources import named_bytes
from c7reports.files.table_cells import FRAME_NAME, Sheet, Unusable, blank, without_empty_rows

FRAME_START = b"\xff\xff\xff\xff"  # of a stream in Arrow's IPC format


@runtime_checkable
class Frame(Protocol):
    """A table of pyarrow, polars, pandas or DuckDB, or any other that gives an Arrow stream."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def _pyarrow(job: str) -> Any:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise missing_extra(job, "parquet") from None
    return pyarrow


def frame_as_source(given: Any) -> Any:
    """Return a data frame as bytes, and anything else as it is. Bytes can be read twice, and some frames cannot."""
    if not hasattr(type(given), "__arrow_c_stream__"):
        return given
    pyarrow = _pyarrow("reading a data frame")
    out = pyarrow.BufferOutputStream()
    try:
        batches = pyarrow.RecordBatchReader.from_stream(given)
        with pyarrow.ipc.new_stream(out, batches.schema) as writer:
            for batch in batches:
                writer.write_batch(batch)
    except Exception as error:  # each library has errors of its own
        raise ArgumentError(f"it cannot be read as a table: {'; '.join(map(str, error.args))}", FRAME_NAME) from error
    return named_bytes(out.getvalue(), FRAME_NAME)


def _indexes_without_a_column(schema: Any) -> list[str]:
    """Name each index of evenly spaced numbers. pandas puts it only into the metadata, which no sort keeps right."""
    indexes = (schema.pandas_metadata or {}).get("index_columns", ())
    names = (each.get("name") for each in indexes if isinstance(each, dict))
    return [str(name) for name in names if name is not None and str(name) not in schema.names]


def _sheet(pyarrow: Any, batches: Iterable[Any], schema: Any) -> Sheet:
    def cells_of(column: Any) -> list[Any]:
        if pyarrow.types.is_dictionary(column.type):
            values = cells_of(column.dictionary)
            return [None if index is None else values[index] for index in column.indices.to_pylist()]
        if column.type not in (pyarrow.float16(), pyarrow.float32()):
            return list(column.to_pylist())
        inexact = Unusable(f"a {column.type.bit_width}-bit float keeps too few digits; store decimals or text")
        return [None if blank(cell) else inexact for cell in column.cast(pyarrow.float64()).to_pylist()]

    rows = (list(cells) for batch in batches for cells in zip(*map(cells_of, batch.columns), strict=True))
    lines = without_empty_rows(enumerate(rows, 1))
    if indexes := _indexes_without_a_column(schema):
        missing = [Unusable("this is the index of a pandas frame, whose values are not passed on; use reset_index()")]
        lines = [(number, cells + missing * len(indexes)) for number, cells in lines]
    return Sheet(lines, [*schema.names, *indexes])


def parquet_sheet(data: bytes) -> Sheet:
    pyarrow = _pyarrow("reading Parquet")
    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        return _sheet(pyarrow, file.iter_batches(use_threads=False), file.schema_arrow)
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
        raise BrokenFileError(f"the Parquet file is damaged: {error}") from error


def frame_sheet(data: bytes) -> Sheet:
    """Read what `frame_as_source` gave."""
    pyarrow = _pyarrow("reading a data frame")
    try:
        table = pyarrow.ipc.open_stream(data).read_all()
        table.validate(full=True)
        sheet = _sheet(pyarrow, table.to_batches(), table.schema)
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
        raise ArgumentError(f"it cannot be read as a table: {error}") from error
    kinds = (each.value_type if pyarrow.types.is_dictionary(each) else each for each in table.schema.types)
    return replace(sheet, float_columns={index for index, kind in enumerate(kinds) if pyarrow.types.is_floating(kind)})
