"""A store in one DuckDB file. Its transactions keep a report whole, and its lock keeps a second writer out."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress

from c7reports.errors import ReportError, missing_extra
from c7reports.files.sources import DRAFT_PREFIX, is_duckdb_file
from c7reports.ledger.store import (
    ADDED_IN_VERSION_2,
    FILES,
    ROW_NUMBER,
    VERSION,
    Among,
    ArrowTable,
    Column,
    StoredReport,
    StoreKey,
    Where,
    WithNumber,
    cannot_use,
    check_version,
    first_columns,
    no_store,
)
from c7reports.ledger.tables import NUMBERS, RECORDS, Table

try:
    import duckdb

    from c7reports.ledger.arrow_tables import is_among
except ImportError:
    raise missing_extra("a DuckDB store", "history") from None

_MARKER = "c7reports_store"
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "checkpoint_threshold": "48MB",  # each checkpoint compresses the last rows of every table again
    "storage_compatibility_version": "v1.0.0",  # so that a member's older DuckDB opens it too
    "threads": 1,  # the cores are for reading XML
}
_CACHE = "160MB"  # left alone, DuckDB keeps all that it has written or read in memory
_FEW_NUMBERS = 10
_IN_USE = (
    "Could not set lock",
    "used by another process",
    "Sharing violation",
    "already open",
    "different configuration",
)


def _name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _text(text: str) -> str:
    """Quote text for SQL, since COMMENT takes no parameters."""
    return "'" + text.replace("'", "''") + "'"


def _comment(table: Table, column: Column) -> str:
    return f"COMMENT ON COLUMN {table.name}.{_name(column.name)} IS {_text(column.meaning)}"


def _is_of(key: StoreKey) -> str:
    parts = (
        f"{name} IS NULL" if value is None else f"{name} = {_text(str(value))}" for name, value in key._asdict().items()
    )
    return " AND ".join(parts)


def _has_number(where: WithNumber) -> str:
    def has_one(column: str) -> str:
        is_equal = f"upper(ltrim(trim({column}), '0')) IN ({', '.join(map(_text, where.numbers))})"
        if len(where.numbers) > _FEW_NUMBERS:
            return is_equal
        # Looking for the digits first is five times as quick.
        digits = (max(re.findall("[0-9]*", number), key=len) for number in where.numbers)
        has_digits = " OR ".join(f"contains({column}, '{each}')" for each in digits)
        return f"(({has_digits}) AND {is_equal})"

    return " OR ".join(has_one(_name(column)) for column in where.columns)


def _creating(table: Table, columns: Sequence[Column]) -> Iterator[str]:
    yield f"CREATE TABLE {table.name} ({', '.join(f'{_name(each.name)} {each.type}' for each in columns)})"
    yield f"COMMENT ON TABLE {table.name} IS {_text(table.meaning)}"
    yield from (_comment(table, column) for column in columns)


def _first_statements() -> Iterator[str]:
    yield f"CREATE TABLE {_MARKER} AS SELECT {VERSION} AS version"
    yield f"COMMENT ON TABLE {_MARKER} IS 'The version of the format of this store.'"
    for table, columns in first_columns().items():
        yield from _creating(table, columns)


def _connect(path: str, read_only: bool = False) -> duckdb.DuckDBPyConnection:
    """Connect by the whole path, since DuckDB takes a name such as `md:x` for a service."""
    connection = duckdb.connect(os.path.abspath(path), read_only, _SETTINGS)
    connection.execute(f"SET memory_limit = '{_CACHE}'")
    return connection


def _connect_to_read(path: str) -> duckdb.DuckDBPyConnection:
    """Connect for reading. If this process has the store open already, DuckDB demands the same settings."""
    with suppress(duckdb.ConnectionException):
        return _connect(path, read_only=True)
    with suppress(duckdb.ConnectionException):
        return duckdb.connect(os.path.abspath(path), read_only=True)
    return duckdb.connect(os.path.abspath(path))


def _create(path: str) -> None:
    """Make an empty store. It gets its name when it is complete, so that a kill leaves no half store."""
    os.makedirs(folder := os.path.dirname(os.path.abspath(path)), exist_ok=True)
    draft = os.path.join(folder, f"{DRAFT_PREFIX}{os.urandom(6).hex()}.tmp")
    try:
        with closing(_connect(draft)) as connection:
            connection.execute(";".join(["BEGIN", *_first_statements(), "COMMIT", "CHECKPOINT"]))
        with suppress(OSError):
            os.link(draft, path)  # unlike a rename, it never replaces what another writer has just made
        if not os.path.lexists(path):  # the file system has no links
            os.rename(draft, path)
    finally:
        for name in (draft, f"{draft}.wal"):
            with suppress(OSError):
                os.remove(name)


class DuckDBStore:
    def __init__(self, path: str, writing: bool) -> None:
        self.path = path
        self._has_unmerged_log = False
        with self._explained():
            if writing and not os.path.lexists(path):
                _create(path)
            if not is_duckdb_file(path, if_locked=True):
                raise no_store(path, "this is another kind of file")
            self._connection = _connect_to_read(path)  # a writer could change a file that is not ours
            try:
                version = self._version()
                if writing:
                    self._connection.close()
                    self._connection = _connect(path)
                self._connection.execute("SET enable_progress_bar = false")
                self.columns = self._read_columns()
                if writing and version < VERSION:
                    self._migrate()
            except BaseException:
                self._connection.close()
                raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (duckdb.Error, OSError) as error:
            said = str(error).partition("\n")[0]
            if any(words in said for words in _IN_USE):  # DuckDB has no class for this
                cause = "the store is in use, by another load or a program that has it open; try again after that"
                raise ReportError(f"{cause}. DuckDB says: {said}", self.path) from error
            raise cannot_use(said, self.path) from error
        except RuntimeError as error:  # DuckDB wraps a Ctrl-C
            raise (error.__cause__ or error) from error

    def _version(self) -> int:
        if _MARKER not in self._read_columns():
            raise no_store(self.path, "this is another DuckDB database")
        (version,), *_ = self._connection.execute(f"SELECT max(version) FROM {_MARKER}").fetchall()
        return check_version(version, self.path)

    def _migrate(self) -> None:
        self._connection.begin()
        for column in ADDED_IN_VERSION_2:
            self._change(FILES, column)
        self._connection.execute(";".join(_creating(RECORDS, first_columns()[RECORDS])))
        self._connection.execute(f"UPDATE {_MARKER} SET version = {VERSION}")
        self._connection.commit()
        self.columns = self._read_columns()

    def _read_columns(self) -> dict[str, dict[str, Column]]:
        columns: dict[str, dict[str, Column]] = {}
        query = """SELECT table_name, column_name, data_type, coalesce(comment, '') FROM duckdb_columns()
            WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal ORDER BY column_index"""
        for table, *column in self._connection.execute(query).fetchall():
            columns.setdefault(table, {})[column[0]] = Column(*column)
        return columns

    def _select(self, query: str) -> ArrowTable:
        with self._explained():
            return self._connection.sql(query).to_arrow_table()

    def reports(self) -> list[StoredReport]:
        return list(map(StoredReport.of, self._select(f"SELECT * FROM {FILES.name}").to_pylist()))

    def has_rows_of(self, report: StoredReport, tables: Iterable[Table]) -> bool:
        return True  # rows that a user has deleted cannot be told from rows that never were

    def reports_with(self, numbers: Collection[str]) -> set[StoreKey]:
        condition = _has_number(WithNumber([tag for tag in NUMBERS if tag in self.columns[RECORDS.name]], numbers))
        keys = self._select(f"SELECT DISTINCT {', '.join(StoreKey._fields)} FROM {RECORDS.name} WHERE {condition}")
        return {StoreKey(**row) for row in keys.to_pylist()}

    def read(self, report: StoredReport, table: Table, columns: Sequence[str], where: Where = None) -> ArrowTable:
        condition = _is_of(report.key) + (f" AND ({_has_number(where)})" if isinstance(where, WithNumber) else "")
        names = ", ".join(map(_name, dict.fromkeys([*columns, where.column] if isinstance(where, Among) else columns)))
        rows = self._select(f"SELECT {names} FROM {table.name} WHERE {condition} ORDER BY {ROW_NUMBER.name}")
        # Handing many values to DuckDB takes longer than reading the one report.
        return rows.filter(is_among(rows[where.column], where.values)) if isinstance(where, Among) else rows

    def _change(self, table: Table, column: Column) -> None:
        if column.name in self.columns[table.name]:
            self._connection.execute(f"ALTER TABLE {table.name} ALTER {_name(column.name)} TYPE {column.type}")
        else:
            self._connection.execute(f"ALTER TABLE {table.name} ADD COLUMN {_name(column.name)} {column.type}")
        self._connection.execute(_comment(table, column))
        self.columns[table.name][column.name] = column

    def put(
        self, report: StoredReport, rows: Mapping[Table, ArrowTable], changes: Mapping[Table, list[Column]]
    ) -> None:
        """Put a report in. After a fault the store is closed, which undoes the transaction."""
        connection, is_own = self._connection, _is_of(report.key)
        with self._explained():
            self._has_unmerged_log = False  # a failed transaction allows no checkpoint
            connection.begin()
            for table, columns in changes.items():
                for column in columns:
                    self._change(table, column)
            for table, values in rows.items():
                connection.execute(f"DELETE FROM {table.name} WHERE {is_own}")
                connection.register("incoming", values)
                connection.execute(f"INSERT INTO {table.name} BY NAME SELECT * FROM incoming")
            connection.commit()
            self._has_unmerged_log = True

    def finish_loading(self) -> None:
        pass

    def close(self) -> None:
        with self._explained(), closing(self._connection):
            if self._has_unmerged_log:  # closing does this too, but is silent on a full disk
                self._connection.execute("CHECKPOINT")
