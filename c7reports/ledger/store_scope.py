"""Reads from a store only the rows of the trades that were made or were due on some days."""

from collections import defaultdict
from datetime import date

from c7reports.catalog.trades import ACTIONS, SETTLED
from c7reports.inbox.copies import Entry
from c7reports.inbox.inbox import RecipientInbox
from c7reports.inbox.index import Copy
from c7reports.ledger.ledger import FOLLOWED, Reader, Scope
from c7reports.ledger.records import due_date_in, is_named_in_findings
from c7reports.ledger.reports import ReportEvents
from c7reports.ledger.store import Among
from c7reports.ledger.store_inbox import StoreInbox


class _ScopedReader:
    """Finds the trades that any report may put into the scope, and then gives all their events and no others.

    A trade's due date may change from one report to the next, so no single row tells whether the trade is wanted.
    Records that findings name are given too, which keeps the findings the same as for all trades.
    """

    def __init__(self, store: StoreInbox, entries: list[Entry[Copy]], scope: Scope) -> None:
        self._store, self._scope = store, scope
        self._numbers: dict[date | None, set[str]] = defaultdict(set)  # of the wanted trades, by trade date
        for entry in entries:
            for made, number in self._trades_in(entry):
                if number:
                    self._numbers[made].add(number)

    def _trades_in(self, entry: Entry[Copy]) -> list[tuple[date | None, str | None]]:
        store, (is_made, is_due) = self._store, self._scope
        if store.is_irregular(entry):
            report = store.read(entry)
            return [
                (event.leg.trade_date, event.leg.number)
                for event in (report.events if report else ())
                if is_named_in_findings(event) or (is_made(event.leg.trade_date) and is_due(due_date_in(event)))
            ]
        family = store.catalog.definition(entry.key.code).family
        made = list(filter(is_made, store.dates(entry, "trade_dates")))
        due = list(filter(is_due, store.dates(entry, "due_dates")))
        if family == ACTIONS or not (made and due):
            return []
        # A settlement has no column with its due date, and an empty date is among no values.
        where = None if family == SETTLED or None in due else Among("settlDatCtrct", due)
        if len(due) == len(store.dates(entry, "due_dates")) and None not in made:
            where = Among("trdDat", made)
        return [trade for trade in store.trades_in(entry, where) if is_made(trade[0])]

    def __call__(self, entry: Entry[Copy]) -> ReportEvents | None:
        store, wanted = self._store, self._numbers
        numbers = {number for made in store.dates(entry, "trade_dates") for number in wanted.get(made, ())}
        if report := store.read(entry, where=Among("trdNum", numbers)):
            report.events = [
                event
                for event in report.events
                if not event.leg.has_number or event.leg.number in wanted.get(event.leg.trade_date, ())
            ]
        return report


def scoped_reader(store: StoreInbox, own: RecipientInbox, scope: Scope) -> Reader:
    """Return a reader for the states of some trades. Where a report of version 1 tells no dates, it reads all."""
    entries = [entry for entry in own.entries(*FOLLOWED) if entry.file]
    return _ScopedReader(store, entries, scope) if all(map(store.has_whole_records, entries)) else store.read
