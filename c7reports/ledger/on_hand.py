"""What `trades` and `stats` need of their input, whether it is a folder of reports or a store."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, Protocol

from c7reports.errors import ReportError
from c7reports.inbox.index import Recipient
from c7reports.inbox.selection import DayRange
from c7reports.ledger.tables import Table
from c7reports.model.fields import Row

Values = tuple[Any, ...]


class ReportId(NamedTuple):
    """One recipient's report."""

    code: str
    day: date


class TableReader(Protocol):
    def __call__(self, report: ReportId, table: Table, columns: Sequence[str]) -> Sequence[Values]:
        """One report's rows in the report's order, with None for a column that it lacks. Raises ReportError."""


@dataclass
class ReportsOnHand:
    """The reports of one recipient, role and environment."""

    place: str
    recipient: Recipient
    codes: Mapping[str, Sequence[str]]  # of each family, those that the recipient's role gets
    usable: set[ReportId]
    read: TableReader
    unusable: dict[ReportId, str] = field(default_factory=dict)  # why, in words that can follow "CE860 of 2021-09-27"
    undated: list[str] = field(default_factory=list)  # the faults of files that may be any day's

    @property
    def days(self) -> DayRange:
        days = [report.day for report in (*self.usable, *self.unusable)]
        return DayRange(min(days), max(days))

    def of_family(self, family: str) -> list[ReportId]:
        """The earliest first."""
        own = (report for report in self.usable if report.code in self.codes[family])
        return sorted(own, key=lambda report: (report.day, report.code))

    def rows(self, report: ReportId, table: Table, columns: Sequence[str]) -> Sequence[Values]:
        """A report that turns out to be broken gives no rows, and is no longer usable."""
        try:
            return self.read(report, table, columns)
        except ReportError as error:
            self.found_broken(report, error)
            return ()

    def found_broken(self, report: ReportId, error: ReportError) -> None:
        self.usable.discard(report)
        self.unusable[report] = f"is broken: {error}"

    def why_not(self, report: ReportId) -> str | None:
        if report in self.usable:
            return None
        return f"{report.code} of {report.day} {self.unusable.get(report, 'is missing')}"

    def gaps(self, families: Collection[str], needed: Collection[str] = ()) -> Iterator[Row]:
        """The reports that are lacking among the days on hand. A code that never came counts only if it is `needed`."""
        came = {report.code for report in (*self.usable, *self.unusable)}
        codes = [code for family in families for code in self.codes[family] if code in came or family in needed]
        for day in sorted({*self.days.days_with_reports(), *(report.day for report in self.unusable)}):
            reasons = (self.why_not(ReportId(code, day)) for code in codes)
            yield from ({"date": day, "reason": reason} for reason in reasons if reason)
        yield from ({"date": None, "reason": reason} for reason in self.undated)
