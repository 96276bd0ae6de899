"""What the two stores have in common: their columns, their record of each report, and what they can do."""

import errno
import json
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from itertools import count
from typing import Any, NamedTuple, Protocol

from c7reports.catalog import fields as f
from c7reports.catalog.trades import FAMILIES
from c7reports.errors import BrokenFileError, ReportError
from c7reports.ledger.tables import RECORDS, TABLES, Table, fields_of, first_definition, record_fields
from c7reports.model.fields import Field, Row
from c7reports.model.values import Date, Number
from c7reports.wording import quoted

TEXT, DATE, INTEGER = "VARCHAR", "DATE", "INTEGER"
_MOST_DIGITS = 38  # of a decimal, in DuckDB and in Spark


class Column(NamedTuple):
    name: str
    type: str  # as SQL has it
    meaning: str = ""

    @property
    def digits(self) -> tuple[int, int] | None:
        """Before and after the point, if it is a decimal."""
        if not self.type.startswith("DECIMAL("):
            return None
        precision, scale = map(int, self.type.removeprefix("DECIMAL(").removesuffix(")").split(","))
        return precision - scale, scale


DAY = Column("day", DATE, "The report's business day.")
OF_THE_REPORT = (
    DAY,
    Column(f.membId.tag, TEXT, "The member that got the report."),
    Column("role", TEXT, "The recipient's role: cm, si or tm. The roles show the same trades, so add within one."),
    Column(f.envText.tag, TEXT, "P for production, S for simulation. Never add the two."),
    Column(f.rptCod.tag, TEXT, "The report's code."),
    Column(f.rptPrntEffTim.tag, TEXT, "The time of a later release's report, of which a day may have several."),
)
ROW_NUMBER = Column("row_in_report", INTEGER, "Counts a report's rows of this table in the report's order, from 1.")
OWN_COLUMNS = frozenset(column.name for column in (*OF_THE_REPORT, ROW_NUMBER))

FILES = Table("files", "", "One row per report. It has no digest if no copy of it could be loaded.")
_OF_THE_FILE = (
    Column(f.rptPrntRunDat.tag, DATE, "The day on which the report was made. A later one replaces it."),
    Column("file", TEXT, "The file that it was loaded from."),
    Column("digest", TEXT, "BLAKE2b of the content below the header, however it was packed or spelled."),
    Column("bytes_digest", TEXT, "BLAKE2b of the unpacked bytes."),
    Column("scales", TEXT, "As JSON, the number of decimals that each number had in the report."),
)
ADDED_IN_VERSION_2 = (
    Column(
        "findings", TEXT, "As JSON, the report's errors and what its tables leave open. Null if it was not checked."
    ),
    Column("unusable", TEXT, "As JSON, why the report does not count: a conflict, or a broken resend. Otherwise null."),
    Column("contents", TEXT, "As JSON, its trade dates and due dates. Null if it has no rows in the table records."),
)
ALL_TABLES = (*TABLES, RECORDS, FILES)

LINE, IN_TABLE, ROW_IN_TABLE, OWN_VALUES = OF_THE_RECORD = (
    Column("line_in_file", INTEGER, "The line on which the record starts, in the file that the table files names."),
    Column("in_table", TEXT, "The table that the record was folded into, if any."),
    Column("row_in_table", INTEGER, "The row_in_report of its row in that table."),
    Column("own_values", TEXT, "As JSON, any further values of the record that its row in that table does not have."),
)


def _decimal(whole: int, scale: int) -> str:
    return f"DECIMAL({max(whole + scale, 1)},{scale})"


def column_of(name: str, field: Field) -> Column:
    """Return the column for a field. A time is text, since Spark has no type for it, and DuckDB's is too coarse."""
    if isinstance(number := field.format, Number):
        scale = min(number.scale, max(_MOST_DIGITS - number.most_whole_digits, _MOST_DIGITS // 2))
        return Column(name, _decimal(min(number.most_whole_digits, _MOST_DIGITS - scale), scale), field.meaning)
    return Column(name, DATE if isinstance(field.format, Date) else TEXT, field.meaning)


def first_columns() -> dict[Table, list[Column]]:
    """Return the columns of a new store, which are Release 1.0's."""
    columns = {}
    for table in TABLES:
        fields = fields_of(table, first_definition(table.family))
        columns[table] = [*OF_THE_REPORT, *map(column_of, fields, fields.values()), ROW_NUMBER]
    fields = {tag: field for family in FAMILIES for tag, field in record_fields(family).items()}
    columns[RECORDS] = [*OF_THE_REPORT, *OF_THE_RECORD, *map(column_of, fields, fields.values()), ROW_NUMBER]
    return columns | {FILES: [*OF_THE_REPORT, *_OF_THE_FILE, *ADDED_IN_VERSION_2]}


def stored_name(tag: str, names: Collection[str]) -> str:
    """Return the name of a tag's column.

    SQL takes `ISIN` for `isin`, and `day` is ours. Such a tag gets a suffix that no tag can have: `ISIN#2`.
    """
    if tag in names and tag not in OWN_COLUMNS:
        return tag
    taken = {name.lower() for name in (*names, *OWN_COLUMNS)}
    candidates = (tag if number == 1 else f"{tag}#{number}" for number in count(1))
    return next(name for name in candidates if (name in names and name not in OWN_COLUMNS) or name.lower() not in taken)


def widened(stored: Column, new: Column) -> Column:
    """Return a column that holds all that the stored one holds, and as much of the new one as a decimal can."""
    if not (stored.digits and new.digits):
        return stored
    (whole, scale), (new_whole, new_scale) = stored.digits, new.digits
    scale = max(scale, min(new_scale, _MOST_DIGITS - whole))
    return stored._replace(type=_decimal(max(whole, min(new_whole, _MOST_DIGITS - scale)), scale))


VERSION = 2
ArrowTable = Any  # pyarrow has no type annotations


class StoreKey(NamedTuple):
    """A report's key as the columns with which every table starts."""

    day: date
    membId: str | None
    role: str
    envText: str | None
    rptCod: str
    rptPrntEffTim: str | None


_AS_JSON = ("scales", "findings", "unusable", "contents")


class StoredReport(NamedTuple):
    """A row of the table `files`."""

    key: StoreKey
    run_date: date | None
    file: str
    digest: str | None  # None if only `unusable` is known of it
    bytes_digest: str | None
    scales: Mapping[str, int]  # a column may be widened later, and its values have to come back as they were
    findings: Row | None  # "errors" and "doubts"; version 1 has none, since it did not check
    unusable: Row | None = None  # "status", "cause" and "run_date"
    contents: Row | None = None  # see `contents_of`; version 1 has none, and no rows in `records`

    @staticmethod
    def of(row: Row) -> "StoredReport":
        key = StoreKey(*(row[name] for name in StoreKey._fields))
        decoded = (json.loads(row.get(name) or "null") for name in _AS_JSON)
        digests = row["digest"], row["bytes_digest"]
        return StoredReport(key, row["rptPrntRunDat"], row["file"], *digests, *decoded)

    def row(self) -> Row:
        plain = {"rptPrntRunDat": self.run_date, "file": self.file, "digest": self.digest}
        as_json = {name: getattr(self, name) for name in _AS_JSON}
        encoded = {name: None if value is None else json.dumps(value) for name, value in as_json.items()}
        return self.key._asdict() | plain | {"bytes_digest": self.bytes_digest} | encoded


class Among(NamedTuple):
    """The rows that have one of some values in a column."""

    column: str
    values: Collection[object]


class WithNumber(NamedTuple):
    """The rows that have one of some numbers in any of some columns, whatever its case and its leading zeros."""

    columns: Sequence[str]
    numbers: Collection[str]  # in capitals, and without leading zeros


Where = Among | WithNumber | None


class Store(Protocol):
    """Its faults are ReportErrors."""

    columns: dict[str, dict[str, Column]]  # by the names of the table and the column

    def __init__(self, path: str, writing: bool) -> None:
        """Open the store. For writing, it is made or brought to this version, and no other writer can open it."""

    def reports(self) -> list[StoredReport]: ...

    def has_rows_of(self, report: StoredReport, tables: Iterable[Table]) -> bool:
        """Return false if a user has removed a part of it, which a load then puts back."""

    def read(self, report: StoredReport, table: Table, columns: Sequence[str], where: Where = None) -> ArrowTable:
        """Return some of the table's columns, with the report's rows in their order. The engine does the filtering."""

    def reports_with(self, numbers: Collection[str]) -> set[StoreKey]:
        """Tell which reports may have one of some bare numbers in the table `records`. The others have none."""

    def put(
        self, report: StoredReport, rows: Mapping[Table, ArrowTable], changes: Mapping[Table, list[Column]]
    ) -> None:
        """Put a report in whole or not at all, in place of the one with its key.

        `rows` include the one for `files`, and may lack columns. `changes` are the new and the widened columns.
        """

    def finish_loading(self) -> None:
        """Do what is best done once, after the last report."""

    def close(self) -> None: ...


def no_store(path: str, what: str) -> ReportError:
    return BrokenFileError(f"{what}, and no store that c7reports load has made; it was left as it is", path)


def check_version(version: object, path: str) -> int:
    if type(version) is not int or version < 1:
        raise BrokenFileError(f"the store is damaged: its version is {quoted(version)}", path)
    if version > VERSION:
        cause = f"the store has version {version}, and this c7reports reads up to version {VERSION}; upgrade c7reports"
        raise ReportError(cause, path)
    return version


def cannot_use(said: object, path: str, advice: str = "") -> ReportError:
    """Make the error for a fault of the file system or the engine. They word a full disk in several ways."""
    is_full = any(os.strerror(number) in str(said) for number in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT))
    return ReportError(
        f"No space is left for the store: {said}" if is_full else f"the store cannot be used: {said}{advice}", path
    )
