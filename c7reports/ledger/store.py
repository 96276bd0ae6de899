"""What the two stores have in common. A store only keeps and returns rows."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple, Protocol

from c7reports.errors import ReportError
from c7reports.ledger.store_columns import Column
from c7reports.ledger.tables import Table
from c7reports.model.fields import Row
from c7reports.wording import quoted

VERSION = 1
ArrowTable = Any  # pyarrow has no type annotations


class StoreKey(NamedTuple):
    """A report's key as the columns with which every table starts."""

    day: date
    membId: str | None
    role: str
    envText: str | None
    rptCod: str
    rptPrntEffTim: str | None


class StoredReport(NamedTuple):
    """A row of the table `files`."""

    key: StoreKey
    run_date: date | None
    file: str
    digest: str
    bytes_digest: str
    scales: Mapping[str, int]  # a column may be widened later, and its values have to come back as they were

    @staticmethod
    def of(row: Row) -> "StoredReport":
        key = StoreKey(*(row[name] for name in StoreKey._fields))
        digests = row["digest"], row["bytes_digest"]
        return StoredReport(key, row["rptPrntRunDat"], row["file"], *digests, json.loads(row["scales"]))

    def row(self) -> Row:
        return self.key._asdict() | {
            "rptPrntRunDat": self.run_date,
            "file": self.file,
            "digest": self.digest,
            "bytes_digest": self.bytes_digest,
            "scales": json.dumps(self.scales),
        }


class Store(Protocol):
    """Its faults are ReportErrors."""

    columns: dict[str, dict[str, Column]]  # by the names of the table and the column

    def __init__(self, path: str, writing: bool) -> None:
        """Open the store. For writing, it is made if it is absent, and no other writer can open it."""

    def reports(self) -> list[StoredReport]: ...

    def has_rows_of(self, report: StoredReport, tables: Iterable[Table]) -> bool:
        """Return false if a user has removed a part of it, which a load then puts back."""

    def read(self, report: StoredReport, table: Table, columns: Sequence[str]) -> ArrowTable:
        """Return some of the table's columns, with the report's rows in their order."""

    def put(
        self, report: StoredReport, rows: Mapping[Table, ArrowTable], changes: Mapping[Table, list[Column]]
    ) -> None:
        """Put a report in whole or not at all, in place of the one with its key.

        `rows` include the one for `files`, and may lack columns. `changes` are the new and the widened columns.
        """

    def close(self) -> None: ...


def no_store(path: str, what: str) -> ReportError:
    return ReportError(f"{what}, and no store that c7reports load has made; it was left as it is", path)


def check_version(version: object, path: str) -> None:
    if type(version) is not int or version < 1:
        raise ReportError(f"the store is damaged: its version is {quoted(version)}", path)
    if version > VERSION:
        cause = f"the store has version {version}, and this c7reports reads up to version {VERSION}; upgrade c7reports"
        raise ReportError(cause, path)
