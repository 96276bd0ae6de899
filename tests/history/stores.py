"""Looks into a store with DuckDB alone, as a member would."""

from contextlib import closing

import duckdb

TABLES = ["net_trades", "single_trades", "pending", "deliveries", "settlements", "cash", "actions", "records", "files"]
KINDS = ["history.duckdb", "history"]


def sql(store, *queries):
    """The rows of the last query."""
    with closing(duckdb.connect() if store.is_dir() else duckdb.connect(store, read_only=True)) as connection:
        for table in TABLES if store.is_dir() else ():
            if any(table in query for query in queries) and (store / table).exists():
                connection.execute(f"CREATE VIEW {table} AS FROM '{store}/{table}/*/*.parquet'")
        return [connection.execute(query).fetchall() for query in queries][-1]


def contents(store):
    """All that it holds. A folder is compared byte for byte, apart from its index, which names the files' times."""
    if store.is_dir():
        files = (path for path in store.rglob("*") if path.is_file() and path.name != "_c7reports.index")
        return {path.relative_to(store): path.read_bytes() for path in files}
    with closing(duckdb.connect(store, read_only=True)) as connection:
        tables = sorted(table for (table,) in connection.execute("SHOW TABLES").fetchall())
        return [repr(connection.execute(f"FROM {table} ORDER BY ALL").fetchall()) for table in tables]
