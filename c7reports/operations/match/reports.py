"""The reports' side of a match: which days can be compared, and their events."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date

from c7reports.inbox.copies import Status
from c7reports.inbox.selection import DayRange
from c7reports.ledger.calendar import is_passed_over
from c7reports.ledger.ledger import Ledger
from c7reports.ledger.reports import ReportEvents
from c7reports.ledger.unknown_codes import UnknownCodes
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.model.market import is_business_day


def _no_common_day(finding: Finding) -> str:
    theirs, own, named = finding.values["theirs"], finding.values["own"], " or ".join(finding.values["codes"])
    held = f"the {named} on hand is of {own}" if own else f"no {named} is on hand"
    return f"{finding.subject}{f' of {theirs}' if theirs else ''} cannot be compared: {held}"


# The subject of each is the counterpart's title.
NO_COMMON_DAY = Kind("no-common-day", UNCHECKED, _no_common_day)
SILENT_DAY = Kind("silent-day", UNCHECKED, "nothing of {day} is among {subject}")
UNCOVERED_DAY = Kind("uncovered-day", NOTE, "{subject} do not cover {day}")
NOT_HELD_AGAINST = Kind(
    "not-held-against", NOTE, "The {codes:join  or } of {days:list 5} was not held against {subject}."
)
DAY_OFF = Kind("day-off", NOTE, "{day} is a day off, for which no report is expected")
OTHER_MEMBER = Kind("other-trading-member", NOTE, "it is of another trading member")()


def span_of(days: Collection[date]) -> DayRange | None:
    return DayRange(min(days), max(days)) if days else None


class Reports:
    """The reports of one recipient that a match compares. It also collects the findings that concern no one item."""

    def __init__(self, ledger: Ledger, asked: DayRange | None, trading_members: Sequence[str] = ()) -> None:
        self.ledger, self.inbox, self.asked, self.trading_members = ledger, ledger.inbox, asked, trading_members
        self.findings: list[Finding] = list(self.inbox.unplaced())
        self.said_first: list[Finding] = []  # that a counterpart is, or seems to be, of another day
        self.unknown_codes = UnknownCodes()

    def codes(self, family: str, markets: Collection[str] = ()) -> list[str]:
        """Return a family's codes for some markets. Not every member gets the report of Eurex's own market."""
        definitions = self.inbox.inbox.catalog.reports
        own = [code for code in self.inbox.codes(family) if set(markets) <= set(definitions[code].markets or markets)]
        return [code for code in own if self.inbox.has_ever_come(code)] or own[-1:]

    def days_of(self, codes: Collection[str]) -> list[date]:
        return [day for day in self.inbox.days_of(codes) if self.is_asked(day) and not self.is_day_off(codes, day)]

    def is_day_off(self, codes: Collection[str], day: date) -> bool:
        """Tell whether a day is no business day, and these reports did not come for it or tell nothing of it."""

        def tells_nothing(code: str) -> bool:
            entry = self.inbox.entry(code, day)
            if not entry.file:
                return entry.status is Status.MISSING
            return is_passed_over(self.inbox, day) and not self.inbox.inbox.has_records(entry.file)

        return not is_business_day(day) and all(map(tells_nothing, codes))

    def is_asked(self, day: date) -> bool:
        return not self.asked or self.asked.holds(day)

    def days_in_common(self, title: str, theirs: Collection[date], codes: Sequence[str]) -> list[date]:
        """Return the days that both sides have. Say so if there are none, or if the reports have others too."""
        own = self.days_of(codes)
        if not (common := [day for day in own if day in theirs]):
            self.said_first.append(NO_COMMON_DAY(title, theirs=span_of(theirs), own=span_of(own), codes=codes))
        elif outside := [day for day in own if not self._wanted(common).holds(day)]:
            self.findings.append(NOT_HELD_AGAINST(title, codes=codes, days=outside))
        return common

    def _wanted(self, days: Collection[date]) -> DayRange:
        return self.asked or DayRange(min(days), max(days))

    def days_around(self, common: Sequence[date], codes: Sequence[str]) -> list[date]:
        """Return all days that a counterpart should cover: those asked for, or else its own and those between."""
        return [day for day in self.days_of(codes) if common and self._wanted(common).holds(day)]

    def note_silent_days(self, title: str, common: Sequence[date], codes: Sequence[str]) -> None:
        """Record the days that a counterpart skips, although it sends something even when nothing happened."""
        expected = filter(is_business_day, self.days_around(common, codes))
        self.findings += (SILENT_DAY(title, day=day) for day in expected if day not in common)

    def silent_day(self, day: date, title: str, covered: Collection[date]) -> Finding:
        """Classify an item of a day of which a counterpart, which has only rows, has none."""
        is_wanted = not covered or self._wanted(covered).holds(day)
        return (SILENT_DAY if is_wanted else UNCOVERED_DAY)(title, day=day)

    def gap(self, codes: Iterable[str], day: date) -> Finding | None:
        """Return why one of these reports does not count, or None if all do."""
        return next(filter(None, (self.inbox.entry(code, day).gap for code in codes)), None)

    def read(self, code: str, day: date) -> ReportEvents:
        """Return a report's events. One that does not count has none, and `gap` then says why."""
        entry = self.inbox.entry(code, day)
        if not (report := self.ledger.read(entry)):
            return ReportEvents(entry.key, "")
        self.findings += [*entry.broken_copies(), *report.doubts()]
        self.unknown_codes.add(report.events)
        return report

    def other_member(self, row: Row) -> Finding | None:
        """Set an item aside if the user named trading members, and it is none of theirs."""
        return OTHER_MEMBER if self.trading_members and row.get("membTrdngIdCod") not in self.trading_members else None
