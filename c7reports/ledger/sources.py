"""Opens the ledger of a folder of reports or of a store. Nothing else knows which of the two it is."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from c7reports.catalog.trades import FAMILIES
from c7reports.errors import ArgumentError
from c7reports.files.sources import Sources, each_source, is_store
from c7reports.inbox.folders import FolderInbox, ReportReader, open_inbox
from c7reports.inbox.inbox import Inbox, RecipientInbox
from c7reports.inbox.selection import Selection
from c7reports.ledger.ledger import Ledger
from c7reports.ledger.reports import Keeping
from c7reports.ledger.store import Store
from c7reports.ledger.store_inbox import StoreInbox
from c7reports.model.findings import announce
from c7reports.xml.scanner import Scanner

_DUCKDB_SUFFIXES, _PARQUET_SUFFIXES = (".duckdb", ".ddb", ".db"), ("", ".parquet")


def _is_parquet(path: str) -> bool:
    if os.path.exists(path):
        return os.path.isdir(path)
    suffix = os.path.splitext(path)[1].lower()
    if not path or suffix not in (*_DUCKDB_SUFFIXES, *_PARQUET_SUFFIXES):
        raise ArgumentError("a new store's name ends in .duckdb, or in / for a folder of Parquet files", path)
    return suffix in _PARQUET_SUFFIXES


def kind_of_store(path: str) -> type[Store]:
    """Return the class that opens a store. Raise if the extra for it is not installed."""
    if _is_parquet(path):
        from c7reports.ledger.parquet_store import ParquetStore

        return ParquetStore
    from c7reports.ledger.duckdb_store import DuckDBStore

    return DuckDBStore


@contextmanager
def open_reports(sources: Sources, scanner: Scanner) -> Iterator[FolderInbox | StoreInbox]:
    """Open the inbox of a store, or of files."""
    listed = each_source(sources)
    if len(listed) == 1 and isinstance(listed[0], str | os.PathLike) and is_store(path := os.fspath(listed[0])):
        with closing(kind_of_store(path)(path, writing=False)) as store:
            yield StoreInbox(path, scanner.catalog, store)
    else:
        with open_inbox(listed, scanner) as inbox:
            yield inbox


def _chosen(inbox: Inbox[Any], selection: Selection) -> RecipientInbox:
    own = RecipientInbox.choose(inbox, selection, FAMILIES)
    announce(own.inbox.left_out())
    announce(note for entry in own.entries() for note in entry.notes())
    return own


def folder_ledger(inbox: FolderInbox, selection: Selection, ignored: Collection[str], tags: Sequence[str]) -> Ledger:
    """Return the ledger of the one recipient that a selection leaves. Its events keep these tags of their records."""
    reader = ReportReader(inbox, Keeping(tuple(tags)), is_checked=lambda _: True)
    return Ledger(_chosen(inbox, selection), reader, ignored=ignored)


@contextmanager
def open_ledger(
    sources: Sources, scanner: Scanner, selection: Selection, ignored: Collection[str], tags: Sequence[str] = ()
) -> Iterator[Ledger]:
    """Open the ledger of the one recipient that a selection leaves, from a store or from files that it checks.

    Its events keep these tags of their records. Without tags, a store's events serve only for the states of trades.
    """
    with open_reports(sources, scanner) as inbox:
        if isinstance(inbox, StoreInbox):
            from c7reports.ledger.store_scope import scoped_reader  # needs the extra, which the store has asked for

            own = _chosen(inbox, selection)
            reader_for = None if tags else partial(scoped_reader, inbox, own)
            read, read_due = (partial(each, tags=tuple(tags)) for each in (inbox.read, inbox.read_due))
            yield Ledger(own, read, ignored=ignored, reader_for=reader_for, read_due=read_due)
        else:
            yield folder_ledger(inbox, selection, ignored, tags)
