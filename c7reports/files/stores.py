"""Tells the stores that `load` fills from reports, without the libraries that read them."""

import os

MARKER = "_c7reports.json"  # in a Parquet store. Spark skips names that start with an underscore


def is_parquet_store(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and os.path.isfile(os.path.join(path, MARKER))


def is_duckdb_file(path: object) -> bool:
    if not (isinstance(path, str | os.PathLike) and os.path.isfile(path)):
        return False
    try:
        with open(path, "rb") as file:
            start = file.read(20)
    except OSError:  # as on Windows, while a writer has it open
        return os.fspath(path).lower().endswith(".duckdb")
    return start[8:12] == b"DUCK" and b"\0" in start[12:]


def is_store(path: object) -> bool:
    return is_parquet_store(path) or is_duckdb_file(path)
