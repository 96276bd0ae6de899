"""Which kind of store a path is."""

import os

from c7reports.errors import ReportError
from c7reports.ledger.store import Store

_DUCKDB_SUFFIXES, _PARQUET_SUFFIXES = (".duckdb", ".ddb", ".db"), ("", ".parquet")


def _is_parquet(path: str) -> bool:
    if os.path.exists(path):
        return os.path.isdir(path)
    suffix = os.path.splitext(path)[1].lower()
    if not path or suffix not in (*_DUCKDB_SUFFIXES, *_PARQUET_SUFFIXES):
        raise ReportError("a new store's name ends in .duckdb, or in / for a folder of Parquet files", path)
    return suffix in _PARQUET_SUFFIXES


def kind_of_store(path: str) -> type[Store]:
    """Raises if the extra for that kind is not installed."""
    if _is_parquet(path):
        from c7reports.ledger.parquet_store import ParquetStore

        return ParquetStore
    from c7reports.ledger.duckdb_store import DuckDBStore

    return DuckDBStore
