"""Reports as Parquet, with decimal and date types."""

from collections.abc import Iterable
from typing import IO

from c7reports.model.events import Document
from c7reports.renderers.tables.arrow import parts_of, schema_of
from c7reports.renderers.tables.table import table_of

_BATCHES_PER_ROW_GROUP = 40


def write(
    documents: Iterable[Document],
    out: IO[bytes],
    *,
    totals: bool = False,
    columns: tuple[str, ...] = (),
    sort_by: tuple[str, ...] = (),
) -> None:
    from pyarrow.parquet import ParquetWriter  # `arrow` has asked for the library

    with table_of(documents, totals, columns, sort_by) as table, ParquetWriter(out, schema_of(table)) as writer:
        for part in parts_of(table, _BATCHES_PER_ROW_GROUP):
            writer.write_table(part)
