"""Opens the ledger of a folder of reports or of a store. Nothing else knows which of the two it is."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

from c7reports.catalog.trades import FAMILIES
from c7reports.checks.problems import Problem
from c7reports.errors import ReportError
from c7reports.files.sources import Sources, each_source, is_store
from c7reports.inbox.copies import UNUSABLE, Entry, Status
from c7reports.inbox.folders import FolderInbox, ReportReader, open_inbox
from c7reports.inbox.inbox import Inbox, RecipientInbox
from c7reports.inbox.index import BrokenFile, Copy, Recipient, ReportKey, with_members
from c7reports.inbox.selection import Selection
from c7reports.ledger.events import EVENT_OF, STATE_TAGS
from c7reports.ledger.ledger import Ledger, Reader
from c7reports.ledger.reports import Keeping, ReportEvents
from c7reports.ledger.store import ROW_NUMBER, Store, StoredReport, stored_name
from c7reports.ledger.tables import tables_of
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind, announce
from c7reports.xml.scanner import Scanner

STORED_DOUBT = Kind("stored-doubt", UNCHECKED, "{text}")
NOT_CHECKED = Kind(
    "stored-without-checks",
    NOTE,
    "{subject}: {count:count report} came in with an earlier version, and were not checked; load them again for that",
)
_DUCKDB_SUFFIXES, _PARQUET_SUFFIXES = (".duckdb", ".ddb", ".db"), ("", ".parquet")


def _is_parquet(path: str) -> bool:
    if os.path.exists(path):
        return os.path.isdir(path)
    suffix = os.path.splitext(path)[1].lower()
    if not path or suffix not in (*_DUCKDB_SUFFIXES, *_PARQUET_SUFFIXES):
        raise ReportError("a new store's name ends in .duckdb, or in / for a folder of Parquet files", path)
    return suffix in _PARQUET_SUFFIXES


def kind_of_store(path: str) -> type[Store]:
    """Return the class that opens a store. Raise if the extra for it is not installed."""
    if _is_parquet(path):
        from c7reports.ledger.parquet_store import ParquetStore

        return ParquetStore
    from c7reports.ledger.duckdb_store import DuckDBStore

    return DuckDBStore


def stored_errors(report: StoredReport) -> list[Problem]:
    return [Problem(**each) for each in (report.findings or {}).get("errors", ())]


def stored_doubts(report: StoredReport) -> list[Finding]:
    return [STORED_DOUBT(report.file, text=text) for text in (report.findings or {}).get("doubts", ())]


def _copy_of(report: StoredReport, catalog: Catalog) -> Copy:
    stored = report.key
    recipient = Recipient(stored.membId or "", RecipientRole(stored.role), stored.envText or "")
    key = ReportKey(recipient, stored.rptCod, stored.day, stored.rptPrntEffTim)
    return Copy(key, report.file, catalog.definition(key.code), report.run_date)


@dataclass(eq=False)
class _StoredEntry(Entry[Copy]):
    """The entry of a report that `load` found in conflict, or overruled by a broken file."""

    unusable: Row = field(default_factory=dict)

    @property
    def status(self) -> Status:
        return Status[self.unusable["status"]]

    @property
    def gap(self) -> Finding:
        return UNUSABLE(self.key, day=self.key.day, status=self.status, cause=self.unusable["cause"])


class StoreInbox(Inbox[Copy]):
    """The reports in a store, with what `load` found out about their copies and their errors."""

    def __init__(self, place: str, catalog: Catalog, store: Store) -> None:
        # Where a report came with and without its member's id, the one with it counts.
        reports = sorted(store.reports(), key=lambda report: bool(report.key.membId))
        named = with_members([_copy_of(each, catalog) for each in reports])
        copies = [each for each in named if isinstance(each, Copy)]
        super().__init__(place, catalog, {copy.key: copy for copy in copies}.values())
        self._store, self._stored = store, {copy.key: report for copy, report in zip(copies, reports, strict=True)}

    def left_out(self) -> Iterator[Finding]:
        yield from super().left_out()
        stored = (self._stored[copy.key] for copy in self.reports)
        if count := sum(bool(each.digest) and each.findings is None for each in stored):
            yield NOT_CHECKED(self.place, count=count)

    def _resolve(self, key: ReportKey, files: list[Copy], headless: list[BrokenFile]) -> Entry[Copy]:
        stored = self._stored[key]
        if stored.unusable:
            return _StoredEntry(key, unusable=stored.unusable)
        return Entry(key, files, problems=stored_errors(stored))

    def has_records(self, copy: Copy) -> bool:
        with suppress(ReportError):
            table = tables_of(copy.definition.family)[0]
            return bool(len(self._store.read(self._stored[copy.key], table, [ROW_NUMBER.name])))
        return True

    def read(self, entry: Entry[Copy]) -> ReportEvents | None:
        """Return the events that the states of trades are made from."""
        from c7reports.ledger.arrow_tables import python_values  # needs the extra, which the store has asked for

        if not (copy := entry.file):
            return None
        stored, family = self._stored[entry.key], copy.definition.family
        table = tables_of(family)[0]
        known = self._store.columns[table.name]
        names = {tag: name for tag in STATE_TAGS if (name := stored_name(tag, known)) in known}
        try:
            rows = self._store.read(stored, table, list(names.values()))
        except ReportError as error:
            entry.mark_broken(error)
            return None
        columns = [python_values(rows[name], stored.scales.get(tag)) for tag, name in names.items()]
        records = map(dict, map(zip, repeat(list(names)), zip(*columns, strict=True)))
        events = [EVENT_OF[family](entry.key, 0, row, {}) for row in records]
        return ReportEvents(entry.key, copy.name, events, stored_doubts=stored_doubts(stored))


def _ledger(inbox: Inbox[Any], selection: Selection, read: Reader, ignored: Collection[str] = ()) -> Ledger:
    own = RecipientInbox.choose(inbox, selection, FAMILIES)
    announce(own.inbox.left_out())
    announce(note for entry in own.entries() for note in entry.notes())
    return Ledger(own, read, ignored=ignored)


def folder_ledger(inbox: FolderInbox, selection: Selection, tags: Sequence[str]) -> Ledger:
    """Return the ledger of the one recipient that a selection leaves. Its events keep these tags of their records."""
    return _ledger(inbox, selection, ReportReader(inbox, Keeping(tuple(tags))))


@contextmanager
def open_ledger(sources: Sources, scanner: Scanner, selection: Selection, ignored: Collection[str]) -> Iterator[Ledger]:
    """Open the ledger of the one recipient that a selection leaves, from a store or from files that it checks."""
    listed = each_source(sources)
    if len(listed) == 1 and isinstance(listed[0], str | os.PathLike) and is_store(path := os.fspath(listed[0])):
        with closing(kind_of_store(path)(path, writing=False)) as store:
            stored = StoreInbox(path, scanner.catalog, store)
            yield _ledger(stored, selection, stored.read, ignored)
        return
    with open_inbox(listed, scanner) as inbox:
        yield _ledger(inbox, selection, ReportReader(inbox, Keeping(), is_checked=lambda _: True), ignored)
