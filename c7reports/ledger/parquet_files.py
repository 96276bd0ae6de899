"""One file of a Parquet store. Its stamp says which report it holds."""

import json
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

import pyarrow
import pyarrow.parquet

from c7reports.ledger.arrow_tables import arrow_type
from c7reports.ledger.store import TEXT, ArrowTable, Column

FAULTS = (pyarrow.ArrowException,)
_STAMP = "c7reports.report"
_SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata"  # the only place in which Spark looks for comments


@lru_cache(maxsize=16)
def _schema(columns: tuple[Column, ...], meaning: str) -> Any:
    for_spark = [
        {
            "name": name,
            "type": "string" if kind == TEXT else kind.lower(),
            "nullable": True,
            "metadata": {"comment": comment},
        }
        for name, kind, comment in columns
    ]
    fields = [pyarrow.field(each.name, arrow_type(each), metadata={"comment": each.meaning}) for each in columns]
    return pyarrow.schema(
        fields, {"comment": meaning, _SPARK_SCHEMA: json.dumps({"type": "struct", "fields": for_spark})}
    )


def write_rows(out: IO[bytes], rows: ArrowTable, columns: Sequence[Column], meaning: str, stamp: str) -> None:
    """Write a table's rows. A column that they lack is empty."""
    schema, present = _schema(tuple(columns), meaning), set(rows.column_names)
    arrays = [rows[each.name] if each.name in present else pyarrow.nulls(len(rows), each.type) for each in schema]
    table = pyarrow.Table.from_arrays(arrays, schema=schema.with_metadata({**schema.metadata, _STAMP: stamp}))
    pyarrow.parquet.write_table(table, out, write_page_checksum=True)


def read_rows(path: Path, columns: Sequence[str] | None = None) -> tuple[ArrowTable, str]:
    with open(path, "rb") as stream:
        file = pyarrow.parquet.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
        return file.read(columns, use_threads=False), file.metadata.metadata[_STAMP.encode()].decode()
