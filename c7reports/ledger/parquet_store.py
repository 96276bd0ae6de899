"""A store of Parquet files: `FOLDER/table/day=2021-09-27/CE860-ABCFR-P.parquet`.

A report has a file in several tables, and no file system renames those at once. So all are first written as drafts.
The draft for `files` comes last, and from then on the report counts: a reader takes its drafts, and the next writer
moves them into place. Without that draft, the others are thrown away.
"""

import json
import os
import re
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import date
from functools import lru_cache, partial, reduce
from hashlib import blake2b
from pathlib import Path
from typing import IO, Any

from c7reports.errors import ReportError, missing_extra
from c7reports.files.sources import MARKER
from c7reports.ledger.store import (
    ADDED_IN_VERSION_2,
    ALL_TABLES,
    DAY,
    FILES,
    TEXT,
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
    import pyarrow
    import pyarrow.compute
    import pyarrow.parquet

    from c7reports.ledger.arrow_tables import arrow_type, is_among
    from c7reports.ledger.parquet_index import (
        IndexEntry,
        indexed_reports,
        names_and_times,
        readable_entries,
        without_numbers,
        write_index,
    )
except ImportError:
    raise missing_extra("a Parquet store", "parquet") from None

_LOCK, _DRAFTS, _INDEX = "_c7reports.lock", "_c7reports.drafts", "_c7reports.index"
_FAULTS = (pyarrow.ArrowException,)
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


def _write_rows(out: IO[bytes], rows: ArrowTable, columns: Sequence[Column], meaning: str, stamp: str) -> None:
    """Write a table's rows. A column that they lack is empty."""
    schema, present = _schema(tuple(columns), meaning), set(rows.column_names)
    arrays = [rows[each.name] if each.name in present else pyarrow.nulls(len(rows), each.type) for each in schema]
    table = pyarrow.Table.from_arrays(arrays, schema=schema.with_metadata({**schema.metadata, _STAMP: stamp}))
    pyarrow.parquet.write_table(table, out, write_page_checksum=True)


def _bare(numbers: Any) -> Any:
    compute = pyarrow.compute
    return compute.utf8_upper(compute.utf8_ltrim(compute.utf8_trim_whitespace(numbers), "0"))


def _matches(file: Any, where: Among | WithNumber) -> Any:
    """Tell for each row of a file whether it is wanted. Only the columns that decide are read."""
    if isinstance(where, Among):
        return is_among(file.read([where.column], use_threads=False).column(0), where.values)
    columns = file.read(where.columns, use_threads=False).columns
    return reduce(pyarrow.compute.or_, (is_among(_bare(each), where.numbers) for each in columns))


def _read_rows(path: Path, columns: Sequence[str] | None = None, where: Where = None) -> tuple[ArrowTable, str]:
    with open(path, "rb") as stream:
        file = pyarrow.parquet.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
        stamp = file.metadata.metadata[_STAMP.encode()].decode()
        if where is None:
            return file.read(columns, use_threads=False), stamp
        if not pyarrow.compute.any(matches := _matches(file, where)).as_py():
            return file.read_row_groups([], columns), stamp
        return file.read(columns, use_threads=False).filter(matches), stamp


def _file_name(key: StoreKey) -> str:
    """Name a report's file. A member's id is a file's text, so only plain ones go into the name as they are."""
    parts = [key.rptCod, key.membId or "", key.envText or ""]
    plain = [part for part in parts if re.fullmatch("[A-Z0-9]{1,20}", part)]
    if plain != parts or key.rptPrntEffTim:
        plain.append(blake2b(json.dumps([*parts, key.rptPrntEffTim]).encode(), digest_size=8).hexdigest())
    return f"{'-'.join(plain)}.parquet"


def _lock(path: Path) -> sqlite3.Connection:
    """Keep other writers out. SQLite's lock works on every system, and ends with its process, however that ends."""
    connection = sqlite3.connect(path / _LOCK, timeout=0, isolation_level=None)
    try:
        connection.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        connection.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise ReportError("the store is in use by another load; try again after that", str(path)) from error
        raise
    return connection


@contextmanager
def _explained(path: Path, advice: str = "") -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, ValueError, KeyError, TypeError, *_FAULTS) as error:
        said = getattr(error, "strerror", None) or error
        raise cannot_use(said, str(path), advice) from error


def _in_a_file(path: Path) -> AbstractContextManager[None]:
    return _explained(path, "; if this file is lost or damaged, remove it and load its report again")


class ParquetStore:
    def __init__(self, path: str, writing: bool) -> None:
        self.path, self._drafts = Path(path), Path(path, _DRAFTS)
        self.columns: dict[str, dict[str, Column]] = {}
        self._rewriting: list[str] = []  # tables in which some files still have earlier columns
        self._indexed: dict[StoreKey, str | None] = {}  # the name of each report's entry in the index, if it has one
        self._lock: sqlite3.Connection | None = None
        try:
            with _explained(self.path):
                self._read_marker()
                if writing:
                    self._start_writing()
        except BaseException:
            self.close()
            raise

    def _read_marker(self) -> None:
        if not (self.path / MARKER).exists():
            if self.path.exists() and set(os.listdir(self.path)) - {_LOCK, _DRAFTS}:
                raise no_store(str(self.path), "this is a folder with other files")
            return
        with _explained(self.path / MARKER):
            marker = json.loads((self.path / MARKER).read_bytes())
            check_version(marker["version"], str(self.path))
            self._rewriting = marker["rewriting"]
            for table in (each for each in ALL_TABLES if each is not RECORDS or marker["version"] > 1):
                self.columns[table.name] = {each["name"]: Column(**each) for each in marker["tables"][table.name]}

    def _write_marker(self) -> None:
        tables = {name: [each._asdict() for each in columns.values()] for name, columns in self.columns.items()}
        with self._replacing(self.path / MARKER) as out:
            marker = {"version": VERSION, "rewriting": self._rewriting, "tables": tables}
            out.write(f"{json.dumps(marker, indent=1)}\n".encode())

    def _start_writing(self) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        self._lock = _lock(self.path)
        self._read_marker()  # another writer may have finished in between
        self._drafts.mkdir(exist_ok=True)
        if not self.columns:
            self.columns = {table.name: {each.name: each for each in own} for table, own in first_columns().items()}
            self._write_marker()
        if report := self._drafted():
            self._move_drafts(report.key)
        for draft in self._drafts.iterdir():
            draft.unlink()
        if missing := {each.name: each for each in ADDED_IN_VERSION_2 if each.name not in self.columns[FILES.name]}:
            # The marker alone migrates a store of version 1. A reader takes a column that a file lacks for null.
            self.columns[FILES.name] |= missing
            self.columns[RECORDS.name] = {each.name: each for each in first_columns()[RECORDS]}
            self._rewriting.append(FILES.name)
            self._write_marker()
        self._rewrite()

    @contextmanager
    def _replacing(self, path: Path) -> Iterator[IO[bytes]]:
        with open(unfinished := self._drafts / "unfinished.tmp", "wb") as out:
            yield out
            out.flush()
            os.fsync(out.fileno())
        os.replace(unfinished, path)

    def _draft(self, table: Table) -> Path:
        return self._drafts / f"{table.name}.tmp"

    def _place(self, table: Table, key: StoreKey) -> Path:
        return self.path / table.name / f"{DAY.name}={key.day}" / _file_name(key)

    def _files_of(self, table: Table) -> list[Path]:
        return sorted((self.path / table.name).glob(f"{DAY.name}=*/[!._]*.parquet"))

    @staticmethod
    def _report_in(path: Path) -> StoredReport:
        rows, stamp = _read_rows(path)
        (row,) = rows.to_pylist()
        return StoredReport.of(row | {DAY.name: date.fromisoformat(stamp.partition(" ")[0])})

    def _drafted(self) -> StoredReport | None:
        with suppress(FileNotFoundError):
            return self._report_in(self._draft(FILES))
        return None

    def _move_drafts(self, key: StoreKey) -> None:
        for table in ALL_TABLES:
            if self._draft(table).exists():
                self._place(table, key).parent.mkdir(parents=True, exist_ok=True)
                os.replace(self._draft(table), self._place(table, key))

    def _write(self, path: Path, table: Table, rows: ArrowTable, stamp: str) -> None:
        """Write a file without the day. That is in the folder's name, and some engines refuse it in both."""
        columns = [each for each in self.columns[table.name].values() if each.name != DAY.name]
        with self._replacing(path) as out:
            _write_rows(out, rows, columns, table.meaning, stamp)

    def _rewrite(self) -> None:
        """Give all files of a table the same columns. An engine goes by one file's, and would round the others."""
        for table in (each for each in ALL_TABLES if each.name in self._rewriting):
            for path in self._files_of(table):
                with _in_a_file(path):
                    self._write(path, table, *_read_rows(path))
        if self._rewriting:
            self._rewriting = []
            self._write_marker()

    def reports(self) -> list[StoredReport]:
        with _in_a_file(self._draft(FILES)):
            drafted = self._drafted()
        reports, indexed = {}, indexed_reports(self.path / _INDEX)
        for path, files in self._entry_names():
            with _in_a_file(path):
                report = indexed.get(files or "") or self._report_in(path)
            reports[report.key], self._indexed[report.key] = report, files
        if drafted:
            reports[drafted.key], self._indexed[drafted.key] = drafted, None
        return list(reports.values())

    def _entry_names(self) -> Iterator[tuple[Path, str | None]]:
        """Yield each report's file in the table `files`, with the name that its entry in the index has to have."""
        for path in self._files_of(FILES):
            name = "/".join(path.parts[-2:])
            yield path, names_and_times(name, str(path), f"{self.path}/{RECORDS.name}/{name}")

    def reports_with(self, numbers: Collection[str]) -> set[StoreKey]:
        without = without_numbers(self.path / _INDEX, numbers)
        return {key for key, files in self._indexed.items() if files not in without}

    def _index_entry(self, path: Path, files: str) -> IndexEntry | None:
        """Make a report's entry. A damaged file gets none, so that a reader opens it and says what is wrong."""
        with suppress(ReportError), _in_a_file(path):
            report = self._report_in(path)
            rows = self.read(report, RECORDS, [tag for tag in NUMBERS if tag in self.columns[RECORDS.name]])
            numbers = pyarrow.chunked_array([part for column in rows.columns for part in column.chunks], "string")
            return IndexEntry.of(files, report, _bare(numbers.drop_null().unique()).to_pylist())
        return None

    def finish_loading(self) -> None:
        """Bring the index up to date."""
        with _explained(self.path):
            wanted = {files: partial(self._index_entry, path, files) for path, files in self._entry_names() if files}
            if wanted.keys() != readable_entries(index := self.path / _INDEX):
                with self._replacing(index) as out:
                    write_index(out, index, wanted)

    def has_rows_of(self, report: StoredReport, tables: Iterable[Table]) -> bool:
        return all(self._place(table, report.key).exists() for table in tables)

    def read(self, report: StoredReport, table: Table, columns: Sequence[str], where: Where = None) -> ArrowTable:
        """Read some columns, trying the draft first, since a writer may move it at any moment."""
        with suppress(OSError, *_FAULTS):
            rows, stamp = _read_rows(self._draft(table), columns, where)
            if stamp == _stamp(report):
                return rows
        with _in_a_file(place := self._place(table, report.key)):
            rows, stamp = _read_rows(place, columns, where)
        if stamp != _stamp(report):
            raise ReportError("a load has replaced this file since the store was opened; try again", str(place))
        return rows

    def put(
        self, report: StoredReport, rows: Mapping[Table, ArrowTable], changes: Mapping[Table, list[Column]]
    ) -> None:
        with _explained(self.path):
            for table, columns in changes.items():
                self.columns[table.name] |= {each.name: each for each in columns}
                self._rewriting.append(table.name)
            if changes:
                self._write_marker()
                self._rewrite()
            for table in sorted(rows, key=lambda table: table is FILES):
                self._write(self._draft(table), table, rows[table], _stamp(report))
            self._move_drafts(report.key)

    def close(self) -> None:
        if self._lock:
            with suppress(OSError):
                self._drafts.rmdir()  # if it is empty
            self._lock.close()


def _stamp(report: StoredReport) -> str:
    """Return the text by which each of a report's files names it."""
    return f"{report.key.day} {_file_name(report.key)} {report.digest}"
