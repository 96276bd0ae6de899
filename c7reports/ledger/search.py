"""Finds the records that have some numbers, in the reports of a folder or of a store."""

from array import array
from collections.abc import Collection
from datetime import date
from functools import partial
from typing import Any, Protocol
from zlib import crc32

from c7reports.inbox.copies import Entry
from c7reports.inbox.folders import FolderInbox, ReportReader
from c7reports.inbox.index import ReportKey
from c7reports.ledger.reports import EventCollector, ReportEvents
from c7reports.ledger.store_inbox import StoreInbox
from c7reports.ledger.tables import NUMBERS
from c7reports.model.fields import Row

_LEADING_ON = ("trdNum", "netPosTrdId", "cashNetPosTrdId", "dlvId")  # by these, one record leads to others


def bare(number: object) -> str:
    """Return a number as it is compared: in capitals, and without leading zeros."""
    return str(number or "").strip().lstrip("0").upper()


class Search(Protocol):
    def find(self, entry: Entry[Any], numbers: Collection[str]) -> ReportEvents | None:
        """Return the events of the records that have one of some bare numbers, each with its whole record."""

    def may_have_more(self, entry: Entry[Any], numbers: Collection[str], made: Collection[date | None]) -> bool:
        """Tell whether a report that was searched may have further records with these numbers.

        They are those of the trades, and of the deliveries, of some trade dates.
        """


def _checksum(number: str) -> int:
    return crc32(number.encode(errors="replace"))


class _FolderSearch:
    """It keeps four bytes for each number that it passes over, so that only a file with more to give is read again."""

    def __init__(self, inbox: FolderInbox) -> None:
        self._inbox, self._passed_over = inbox, dict[ReportKey, Collection[int]]()

    def find(self, entry: Entry[Any], numbers: Collection[str]) -> ReportEvents | None:
        others: set[object] = set()

        def is_wanted(record: Row) -> bool:
            if any(bare(value) in numbers for value in map(record.get, NUMBERS) if value):
                return True
            others.update(map(record.get, _LEADING_ON))
            return False

        collector = partial(EventCollector, tags=None, wanted=is_wanted)
        read = ReportReader(self._inbox, collector, is_checked=lambda _: entry.problems is None)
        report: ReportEvents | None = read(entry)
        self._passed_over[entry.key] = array("I", map(_checksum, map(bare, others)))
        return report

    def may_have_more(self, entry: Entry[Any], numbers: Collection[str], made: Collection[date | None]) -> bool:
        return not set(map(_checksum, numbers)).isdisjoint(self._passed_over[entry.key])


class _StoreSearch:
    def __init__(self, inbox: StoreInbox) -> None:
        self._inbox = inbox

    def find(self, entry: Entry[Any], numbers: Collection[str]) -> ReportEvents | None:
        return self._inbox.search(entry, numbers)

    def may_have_more(self, entry: Entry[Any], numbers: Collection[str], made: Collection[date | None]) -> bool:
        if None in made or not self._inbox.has_whole_records(entry):  # a payment has no trade date
            return True
        return any(day is None or day in made for day in self._inbox.dates(entry, "trade_dates"))


def search_in(inbox: FolderInbox | StoreInbox) -> Search:
    return _StoreSearch(inbox) if isinstance(inbox, StoreInbox) else _FolderSearch(inbox)
