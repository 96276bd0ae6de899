"""The reports' side of a match: which days can be compared, and their rows."""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from typing import TypeVar

from c7reports.errors import ReportError
from c7reports.inbox.index import ReportIndex
from c7reports.inbox.selection import Choice, DayRange
from c7reports.ledger.folders import reports_in
from c7reports.ledger.on_hand import ReportId
from c7reports.ledger.tables import Table, tables_of
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.operations.match.items import SET_ASIDE, UNCHECKED, Ruling
from c7reports.wording import display_list

T = TypeVar("T")


def in_words(days: Collection[date]) -> str:
    return str(DayRange(min(days), max(days)))


def nothing_of(day: date, title: str) -> str:
    return f"nothing of {day} is among {title}"


class Reports:
    """One recipient's. What could not be compared, and what else the user should know, is collected here too."""

    def __init__(self, index: ReportIndex, choice: Choice, trading_members: Sequence[str]) -> None:
        self.index, self.trading_members = index, trading_members
        self.on_hand, self._reader = reports_in(index, choice)
        self.asked = self.on_hand.days if choice.latest else choice.days
        self._codes_of_any_day = {file.code for file in index.reports if file.recipient == self.on_hand.recipient}
        self.notes: list[str] = []
        self.doubts: list[str] = list(self.on_hand.undated)
        self.of_another_day: list[str] = []  # to be said first

    def codes(self, family: str, markets: Collection[str] = ()) -> list[str]:
        """Eurex's own market has a report of its own, which not every member gets."""
        definitions = self.index.scanner.catalog.reports
        own = [code for code in self.on_hand.codes[family] if set(markets) <= set(definitions[code].markets or markets)]
        came = self._codes_of_any_day | {report.code for report in self.on_hand.unusable}
        return [code for code in own if code in came] or own[-1:]

    def days_of(self, codes: Collection[str]) -> list[date]:
        reports = (*self.on_hand.usable, *self.on_hand.unusable)
        return sorted({report.day for report in reports if report.code in codes})

    def is_asked(self, day: date) -> bool:
        return not self.asked or self.asked.holds(day)

    def days_in_common(self, title: str, theirs: Collection[date], codes: Sequence[str]) -> list[date]:
        """Says so if there are none, and notes the days of the reports that the counterpart does not reach."""
        own, named = self.days_of(codes), " or ".join(codes)
        if not (common := [day for day in own if day in theirs]):
            held = f"the {named} on hand is of {in_words(own)}" if own else f"no {named} is on hand"
            dated = f"{title} of {in_words(theirs)}" if theirs else title
            self.of_another_day.append(f"{dated} cannot be compared: {held}")
        elif outside := [day for day in own if not self._wanted(common).holds(day)]:
            self.notes.append(f"The {named} of {display_list(outside, 5)} was not held against {title}.")
        return common

    def _wanted(self, days: Collection[date]) -> DayRange:
        return self.asked or DayRange(min(days), max(days))

    def days_around(self, common: Sequence[date], codes: Sequence[str]) -> list[date]:
        """With the days that a counterpart should cover too: those asked for, or else those between its own."""
        return [day for day in self.days_of(codes) if common and self._wanted(common).holds(day)]

    def doubt_the_gaps(self, title: str, common: Sequence[date], codes: Sequence[str]) -> None:
        """For a counterpart that sends something on each day, even when nothing happened."""
        gaps = (day for day in self.days_around(common, codes) if day not in common)
        self.doubts += (nothing_of(day, title) for day in gaps)

    def of_silent_day(self, day: date, title: str, covered: Collection[date]) -> Ruling:
        """For an item of the reports. The counterpart has only rows, and none of this day."""
        if not covered or self._wanted(covered).holds(day):
            return Ruling(UNCHECKED, nothing_of(day, title))
        return Ruling(SET_ASIDE, f"{title} do not cover {day}")

    def why_not(self, codes: Iterable[str], day: date) -> str | None:
        return next(filter(None, (self.on_hand.why_not(ReportId(code, day)) for code in codes)), None)

    def read(self, code: str, day: date, take: Callable[[Document], list[T]]) -> list[T]:
        """A report that is missing or broken gives nothing, and `why_not` then says so."""
        if (report := ReportId(code, day)) not in self.on_hand.usable:
            return []
        try:
            return take(self.index.document(self._reader.files[report]))
        except ReportError as error:
            self.on_hand.found_broken(report, error)
            return []

    def rows(self, code: str, day: date, table: Table, only: Collection[str] = ()) -> list[Row]:
        def take(document: Document) -> list[Row]:
            tables = tables_of(document, only)
            self.notes += tables.notes
            return tables.rows[table]

        return self.read(code, day, take)

    def of_another_member(self, row: Row) -> Ruling | None:
        if self.trading_members and row.get("membTrdngIdCod") not in self.trading_members:
            return Ruling(SET_ASIDE, "it is of another trading member")
        return None
