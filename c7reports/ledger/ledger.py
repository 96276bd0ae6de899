"""The ledger: one recipient's events by report, and what became of each trade. A folder and a store give the same."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from c7reports.catalog.trades import ACTIONS, PENDING, SETTLED, TRADED, ActionType, LegId
from c7reports.files.progress import Progress
from c7reports.inbox.copies import Entry
from c7reports.inbox.inbox import RecipientInbox
from c7reports.inbox.index import ReportKey
from c7reports.ledger.events import TradeEvent
from c7reports.ledger.reports import ReportEvents
from c7reports.ledger.states import LegState
from c7reports.model.findings import Finding, Kind, Severity

# It gives None for a report that does not count. If reading shows that, it says so in the entry.
Reader = Callable[[Entry[Any]], ReportEvents | None]

FOLLOWED = (TRADED, PENDING, SETTLED, ACTIONS)  # the families that the states of trades come from

WITHOUT_NUMBER = Kind(
    "records-without-number", Severity.UNCHECKED, "{subject} has {count:count record} without a trade number, left out"
)


@dataclass
class States:
    """What became of each net trade. Reports are added family by family, in the order of `FOLLOWED`."""

    legs: dict[LegId, LegState] = field(default_factory=dict)
    as_of: date | None = None  # the day of the pending report that gives the open figures
    notes: list[Finding] = field(default_factory=list)
    _without_number: Counter[ReportKey] = field(default_factory=Counter)

    def _state_of(self, event: TradeEvent) -> LegState | None:
        if (state := self.legs.get(event.leg)) is None:
            if not event.leg.has_number:
                self._without_number[event.report] += 1
                return None
            state = self.legs[event.leg] = LegState(event.leg, event.terms)
        return state

    def add_traded(self, report: ReportEvents) -> None:
        for trade in report.net_trades:
            is_new = trade.first.leg not in self.legs
            if (state := self._state_of(trade.first)) and is_new and trade.events[1:]:
                state.terms = state.terms._replace(quantity=trade.size.quantity, amount=trade.size.amount)

    def add_pending(self, report: ReportEvents) -> None:
        """Add a pending report, the latest first. That one gives the open figures, and settles the due date."""
        self.as_of = self.as_of or report.day
        for leg in report.open_legs:
            if (state := self._state_of(leg.first)) and not state.was_pending:
                due = leg.first.terms.due
                if due and due != state.terms.due:
                    state.terms = state.terms._replace(due=due)
                state.was_pending, state.open = True, leg if report.day == self.as_of else None

    def add_settled(self, report: ReportEvents) -> None:
        for event in report.settlements:
            if state := self._state_of(event):
                state.add_settlement(event)

    def add_actions(self, report: ReportEvents) -> None:
        for event in report.actions:
            if event.kind.known is ActionType.DELETE and (state := self.legs.get(event.leg)):
                state.is_deleted = True

    def left_out(self) -> Iterator[Finding]:
        return (WITHOUT_NUMBER(key, day=key.day, count=count) for key, count in self._without_number.items())


class Ledger:
    """With `keep`, it holds on to each report that it has read, so that no file is read twice."""

    def __init__(self, inbox: RecipientInbox, read: Reader, keep: bool = False) -> None:
        self.inbox, self._read, self._keep = inbox, read, keep
        self._kept: dict[ReportKey, ReportEvents] = {}

    def read(self, entry: Entry[Any]) -> ReportEvents | None:
        """Return a report's events. If it gives None, the entry says why."""
        if not entry.file:
            return None
        report = self._kept.get(entry.key) or self._read(entry)
        if report and self._keep:
            self._kept[entry.key] = report
        return report

    def report(self, code: str, day: date) -> ReportEvents | None:
        return self.read(self.inbox.entry(code, day))

    def states(self, progress: Progress | None = None) -> States:
        """Follow each net trade through all reports on hand."""
        states, entries = States(), self.inbox.entries
        steps = [(states.add_traded, entry) for entry in entries(TRADED)]
        steps += [(states.add_pending, entry) for entry in reversed(entries(PENDING))]
        steps += [(states.add_settled, entry) for entry in entries(SETTLED)]
        steps += [(states.add_actions, entry) for entry in entries(ACTIONS)]
        for done, (add, entry) in enumerate(steps, 1):
            if report := self.read(entry):
                add(report)
                states.notes += report.notes()
            if progress:
                progress(done, len(steps))
        return states
