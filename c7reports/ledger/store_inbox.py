"""The inbox of a store, and the reading of its reports as events."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING

from c7reports.catalog.trades import PENDING, SETTLED
from c7reports.checks.problems import Problem
from c7reports.errors import ReportError
from c7reports.inbox.copies import UNUSABLE, Entry, Status
from c7reports.inbox.inbox import Inbox
from c7reports.inbox.index import BrokenFile, Copy, Recipient, ReportKey, with_members
from c7reports.ledger.events import EVENT_OF, PENDING_TAGS, STATE_TAGS, unknown_event
from c7reports.ledger.reports import ReportEvents, kept_of
from c7reports.ledger.store import ROW_NUMBER, Among, Store, StoredReport, StoreKey, Where, WithNumber
from c7reports.ledger.tables import NUMBERS, RECORDS, Table, main_tables, record_fields, tables_of
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind

if TYPE_CHECKING:
    from c7reports.ledger.records import StoredRows

STORED_DOUBT = Kind("stored-doubt", UNCHECKED, "{text}")
STORED_FAULT = Kind("stored-fault", UNCHECKED, "{cause}")
NOT_CHECKED = Kind(
    "stored-without-checks",
    NOTE,
    "{subject}: {count:count report} came in with an earlier version, and were not checked; load them again for that",
)
NO_RECORDS = Kind(
    "stored-without-records",
    UNCHECKED,
    "{subject} came in with an earlier version, which did not keep each trade's deliveries; load it again for those",
)

Tags = tuple[str, ...] | None  # those that an event keeps of its record; None is all
Record = tuple[int, Row, bool]  # its line or 0, its values, and whether it is of a kind that we do not know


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

    def faults(self) -> Iterator[Finding]:
        yield STORED_FAULT(self.key, day=self.key.day, cause=self.unusable["cause"])


class StoreInbox(Inbox[Copy]):
    """The reports in a store, with what `load` found out about their copies and their errors."""

    def __init__(self, place: str, catalog: Catalog, store: Store) -> None:
        # Where a report came with and without its member's id, the one with it counts.
        reports = sorted(store.reports(), key=lambda report: bool(report.key.membId))
        # A file that broke in its header has no time of day, so the whole report that came later has another key.
        timed = {each.key._replace(rptPrntEffTim=None) for each in reports if each.digest and each.key.rptPrntEffTim}
        reports = [each for each in reports if each.digest or each.key not in timed]
        named = with_members([_copy_of(each, catalog) for each in reports])
        copies = [each for each in named if isinstance(each, Copy)]
        super().__init__(place, catalog, {copy.key: copy for copy in copies}.values())
        self._store, self._stored = store, {copy.key: report for copy, report in zip(copies, reports, strict=True)}
        self._searched_for, self._with_numbers = set[str](), set[StoreKey]()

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

    def stored(self, entry: Entry[Copy]) -> StoredReport:
        return self._stored[entry.key]

    def has_whole_records(self, entry: Entry[Copy]) -> bool:
        """Tell whether the store can give a report's records back. Version 1 kept only the folded rows."""
        return self.stored(entry).contents is not None

    def _rows(self, entry: Entry[Copy]) -> "StoredRows":
        from c7reports.ledger.records import StoredRows  # needs the extra, which the store has asked for

        return StoredRows(self._store, self.stored(entry), self.catalog.definition(entry.key.code))

    def _events(self, entry: Entry[Copy], records: Iterable[Record], tags: Tags) -> ReportEvents | None:
        """Turn records into events. If the store cannot give them, say so in the entry."""
        if not (copy := entry.file):
            return None
        events, own_event = [], EVENT_OF[copy.definition.family]
        try:
            for line, row, is_unknown in records:
                events.append((unknown_event if is_unknown else own_event)(entry.key, line, row, kept_of(row, tags)))
        except ReportError as error:
            entry.mark_broken(error)
            return None
        return ReportEvents(entry.key, copy.name, events, stored_doubts=stored_doubts(self.stored(entry)))

    def _folded(self, entry: Entry[Copy], table: Table, tags: Tags, where: Where) -> Iterator[Record]:
        if isinstance(where, Among) and not where.values:
            return
        for row in self._rows(entry).of_table(table, tags, where):
            yield 0, row, False

    def _records(self, entry: Entry[Copy], numbers: Collection[str] | None) -> Iterator[Record]:
        """Yield a report's records, or the folded rows that stand for them."""
        family = self.catalog.definition(entry.key.code).family

        def where(table: Table) -> Where:
            columns = [
                tag for tag in NUMBERS if tag in record_fields(family) and tag in self._store.columns[table.name]
            ]
            return None if numbers is None else WithNumber(columns, numbers)

        if self.has_whole_records(entry):
            yield from self._rows(entry).records(where(RECORDS))
            return
        for table in reversed(main_tables(family)):
            yield from self._folded(entry, table, None, where(table))

    def read(self, entry: Entry[Copy], tags: Tags = (), where: Among | None = None) -> ReportEvents | None:
        """Return a report's events, which keep these tags. Without tags, they serve only for the states of trades.

        With `where`, which is for those too, other rows may be left out.
        """
        if not (copy := entry.file):
            return None
        if tags == () and not self.is_irregular(entry):
            table = main_tables(copy.definition.family)[0]
            return self._events(entry, self._folded(entry, table, STATE_TAGS, where), ())
        report = self._events(entry, self._records(entry, None), tags)
        if report and not self.has_whole_records(entry) and copy.definition.family in (PENDING, SETTLED):
            report.stored_doubts = [*report.doubts(), NO_RECORDS(entry.key, day=entry.key.day)]
        return report

    def read_due(self, entry: Entry[Copy], tags: Tags) -> ReportEvents | None:
        """Return a pending report's events, and where that is possible without the deliveries that are not yet due."""
        if not self.has_whole_records(entry) or self.is_irregular(entry) or None in self.dates(entry, "due_dates"):
            return self.read(entry, tags)
        due = [day for day in self.dates(entry, "due_dates") if day and day <= (entry.key.day or day)]
        needed = None if tags is None else (*PENDING_TAGS, *tags)
        report = self._events(entry, self._rows(entry).records_due_on(due, needed), tags)
        return report and replace(report, is_partial=True)

    def trades_in(self, entry: Entry[Copy], where: Among | None) -> list[tuple[date | None, str | None]]:
        """Return the trade date and the number in some of a report's rows."""
        table = main_tables(self.catalog.definition(entry.key.code).family)[0]
        try:
            rows = self._rows(entry).of_table(table, ["trdDat", "trdNum"], where)
        except ReportError as error:
            entry.mark_broken(error)
            return []
        return [(row["trdDat"], row["trdNum"]) for row in rows]

    def dates(self, entry: Entry[Copy], kind: str) -> list[date | None]:
        """Return a report's "trade_dates" or "due_dates", without reading its rows."""
        return [day and date.fromisoformat(day[:10]) for day in (self.stored(entry).contents or {})[kind]]

    def is_irregular(self, entry: Entry[Copy]) -> bool:
        """Tell whether findings name some of a report's records. Folding may have hidden those."""
        return bool((self.stored(entry).contents or {}).get("is_irregular"))

    def search(self, entry: Entry[Copy], numbers: Collection[str]) -> ReportEvents | None:
        """Return the events of the records that have one of some numbers, each with its whole record.

        For each new number, the store is first asked which reports may have it at all.
        """
        if self.has_whole_records(entry):
            if new := set(numbers) - self._searched_for:
                self._with_numbers |= self._store.reports_with(new)
                self._searched_for |= new
            if self.stored(entry).key not in self._with_numbers:
                return self._events(entry, (), None)
        return self._events(entry, self._records(entry, numbers), None)
