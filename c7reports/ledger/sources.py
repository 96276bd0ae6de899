"""Opens the ledger of a folder of reports or of a store. Nothing else knows which of the two it is."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import repeat

from c7reports.catalog.trades import FAMILIES
from c7reports.errors import ReportError
from c7reports.files.sources import Sources, each_source, is_store
from c7reports.inbox.copies import Entry
from c7reports.inbox.folders import FolderInbox, ReportReader, open_inbox
from c7reports.inbox.inbox import Inbox, RecipientInbox
from c7reports.inbox.index import BrokenFile, Copy, Recipient, ReportKey, with_members
from c7reports.inbox.selection import Selection
from c7reports.ledger.events import EVENT_OF, STATE_TAGS
from c7reports.ledger.ledger import Ledger, Reader
from c7reports.ledger.reports import Keeping, ReportEvents
from c7reports.ledger.store import Store, StoredReport, stored_name
from c7reports.ledger.tables import tables_of
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import RecipientRole
from c7reports.model.findings import announce
from c7reports.xml.scanner import Scanner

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


def _copy_of(report: StoredReport, catalog: Catalog) -> Copy:
    stored = report.key
    recipient = Recipient(stored.membId or "", RecipientRole(stored.role), stored.envText or "")
    key = ReportKey(recipient, stored.rptCod, stored.day, stored.rptPrntEffTim)
    return Copy(key, report.file, catalog.definition(key.code), report.run_date)


class StoreInbox(Inbox[Copy]):
    """The reports in a store. `load` has decided among their copies, so each has one."""

    def __init__(self, place: str, catalog: Catalog, store: Store) -> None:
        # Where a report came with and without its member's id, the one with it counts.
        reports = sorted(store.reports(), key=lambda report: bool(report.key.membId))
        copies = [
            each for each in with_members([_copy_of(each, catalog) for each in reports]) if isinstance(each, Copy)
        ]
        super().__init__(place, catalog, {copy.key: copy for copy in copies}.values())
        self._store, self._stored = store, {copy.key: report for copy, report in zip(copies, reports, strict=True)}

    def _resolve(self, key: ReportKey, files: list[Copy], headless: list[BrokenFile]) -> Entry[Copy]:
        return Entry(key, files)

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
        return ReportEvents(entry.key, copy.name, [EVENT_OF[family](entry.key, 0, row, {}) for row in records])


def _ledger(inbox: Inbox[Copy] | FolderInbox, selection: Selection, read: Reader) -> Ledger:
    own = RecipientInbox.choose(inbox, selection, FAMILIES)
    announce(own.inbox.left_out())
    announce(note for entry in own.entries() for note in entry.notes())
    return Ledger(own, read)


def folder_ledger(inbox: FolderInbox, selection: Selection, tags: Sequence[str] = ()) -> Ledger:
    """Return the ledger of the one recipient that a selection leaves. Its events keep these tags of their records."""
    return _ledger(inbox, selection, ReportReader(inbox, Keeping(tuple(tags))))


@contextmanager
def open_ledger(sources: Sources, scanner: Scanner, selection: Selection) -> Iterator[Ledger]:
    """Open the ledger of the one recipient that a selection leaves, from report files or from a store."""
    listed = each_source(sources)
    if len(listed) == 1 and isinstance(listed[0], str | os.PathLike) and is_store(path := os.fspath(listed[0])):
        with closing(kind_of_store(path)(path, writing=False)) as store:
            stored = StoreInbox(path, scanner.catalog, store)
            yield _ledger(stored, selection, stored.read)
        return
    with open_inbox(listed, scanner) as inbox:
        yield folder_ledger(inbox, selection)
