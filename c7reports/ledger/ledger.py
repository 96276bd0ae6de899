"""The ledger: one recipient's events by report, and the state of each trade. A folder and a store give the same."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple

from c7reports.catalog import trades
from c7reports.catalog.trades import ACTIONS, PENDING, SETTLED, TRADED, ActionType, LegId, SettlementStatus, TradeStatus
from c7reports.files.progress import Progress
from c7reports.inbox.copies import Entry, Status
from c7reports.inbox.inbox import RecipientInbox
from c7reports.inbox.index import ReportKey
from c7reports.ledger.calendar import days_counting_for, is_passed_over
from c7reports.ledger.events import NOTHING, Settled, Size, Terms, Traded, TradeEvent, add, subtract
from c7reports.ledger.reports import OpenLeg, RepoLegs, ReportEvents
from c7reports.ledger.unknown_codes import UnknownCode, UnknownCodes, codes_of
from c7reports.model.findings import UNCHECKED, Finding, Kind
from c7reports.model.market import is_business_day
from c7reports.model.values import EXACT, NO_AMOUNT, ZERO

_SETTLEMENT_TOLERANCE = Decimal(25)  # a depository settles an amount that is off by this much; we allow 1% too


class State(StrEnum):
    """Where a trade stands. It is in the first state that applies."""

    BUY_IN = "buy-in"
    LATE = "late"
    HELD = "held"
    OPEN = "open"
    BOUGHT_IN = "bought in"
    CASH_SETTLED = "cash settled"
    SETTLED_OTHERWISE = "settled otherwise"
    SETTLED_LATE = "settled late"
    SETTLED = "settled"
    DELETED = "deleted"
    UNKNOWN = "unknown"


MEANINGS = {
    State.BUY_IN: "pending, and blocked for a buy-in",
    State.LATE: "pending, and due by the last day",
    State.HELD: "pending, and on hold in whole or in part",
    State.OPEN: "pending, and not yet due",
    State.BOUGHT_IN: "closed by a buy-in",
    State.CASH_SETTLED: "closed by a payment in place of the delivery",
    State.SETTLED_OTHERWISE: "closed in a way whose code we do not know, such as a pair-off",
    State.SETTLED_LATE: "settled after its due date",
    State.SETTLED: "settled, and not after its due date as far as that is known",
    State.DELETED: "deleted by Eurex",
    State.UNKNOWN: "gone, and no report on hand says how",
}


@dataclass(slots=True)
class LegState:
    """What the days on hand say of one trade. A year has a million of these, so it keeps sums and no events.

    Its due date has to be final before settlements are added.
    """

    leg: LegId
    terms: Terms
    open: OpenLeg | None = None  # as the last pending report has it
    settled: Size = NOTHING
    amount_on_time: Decimal | None = NO_AMOUNT
    last_settled: date | None = None
    settled_on: date | None = None  # when nothing was left
    closed_by: State | None = None  # a buy-in or a cash settlement
    deleted_on: date | None = None
    last_pending: date | None = None  # the last day on whose evening it was pending
    latest: tuple[date, Size] | None = None  # its size as of the last report that has it; a corporate action changes it
    left: Decimal | None = None  # the quantity that no settlement accounts for, if a report tells what there was
    ends_unknown: bool = False  # whether we do not know the status of its last settlement
    unknown_codes: tuple[UnknownCode, ...] = ()
    has_corporate_action: bool = False  # so that its quantities of different days do not add up
    has_report_with_error: bool = False  # among those of its settlements. That error stands for a wrong amount

    def note_codes(self, events: Iterable[TradeEvent]) -> None:
        for event in events:
            for code in codes_of(event):
                if code not in self.unknown_codes:
                    self.unknown_codes += (code,)

    def note_size(self, day: date, size: Size) -> None:
        if size.is_known and (self.latest is None or day >= self.latest[0]):
            self.latest = day, size
            if not self.terms.size.is_known:  # the report that made it left them open
                self.terms = self.terms._replace(quantity=size.quantity, amount=size.amount)

    @property
    def size(self) -> Size:
        return self.latest[1] if self.latest else self.terms.size

    def add_settlement(self, event: Settled) -> None:
        assert event.day
        self.settled = self.settled.plus(event.settled)
        self.has_corporate_action |= event.has_corporate_action
        if not self.last_settled or event.day >= self.last_settled:
            self.last_settled, self.ends_unknown = event.day, not event.status.known
        if event.report.day and event.report.day > (self.last_pending or date.min):
            self.left = subtract(self.left, event.settled.quantity)
        if event.status.known is SettlementStatus.BOUGHT_IN:
            self.closed_by = State.BOUGHT_IN
        elif event.status.known is SettlementStatus.CASH_SETTLED:
            self.closed_by = self.closed_by or State.CASH_SETTLED
        elif event.is_delivered:
            if self.terms.due and event.day <= self.terms.due:
                self.amount_on_time = add(self.amount_on_time, event.settled.amount)
            if event.status.known is SettlementStatus.SETTLED:
                self.settled_on = max(event.day, self.settled_on or event.day)

    @property
    def is_oversettled(self) -> bool:
        """Whether its settlements, with what was pending after them, are more than the trade."""
        (quantity, amount), settled, left = self.terms.size, self.settled, self.left or ZERO
        if not self.last_settled or self.has_corporate_action:
            return False
        if left < ZERO or (subtract(add(settled.quantity, left), quantity) or ZERO) > ZERO:
            return True
        # A repo's interest may grow, and what closes a trade without a delivery has a price of its own.
        if amount is None or self.leg.is_repo or self.closed_by or self.ends_unknown or self.has_report_with_error:
            return False
        return (subtract(settled.amount, amount) or ZERO) > max(_SETTLEMENT_TOLERANCE, amount.scaleb(-2, EXACT))

    @property
    def remaining(self) -> Size:
        return self.open.remaining if self.open else NOTHING

    @property
    def state(self) -> State:
        if self.open:
            if self.open.status.known is TradeStatus.BUY_IN:
                return State.BUY_IN
            if self.days_late is not None:
                return State.LATE
            return State.HELD if self.open.hold else State.OPEN
        if self.closed_by:
            return self.closed_by
        if self.ends_unknown and not self.left:
            return State.SETTLED_OTHERWISE
        if self.settled_on:
            return State.SETTLED_LATE if self.terms.due and self.settled_on > self.terms.due else State.SETTLED
        return State.DELETED if self.deleted_on else State.UNKNOWN

    @property
    def is_on_time(self) -> bool:
        due = self.terms.due
        return bool(due and self.settled_on and self.settled_on <= due and not (self.closed_by or self.ends_unknown))

    @property
    def days_late(self) -> int | None:
        """The age of a fail, or else the business days from the due date to the last settlement."""
        if self.open:
            return trades.age(self.terms.due, self.open.first.report.day)
        if self.terms.due and self.last_settled:
            return trades.age(self.terms.due, self.last_settled) or 0
        return None


# It gives None for a report that does not count. If reading shows that, it says so in the entry.
Reader = Callable[[Entry[Any]], ReportEvents | None]


def _any_day(day: date | None) -> bool:
    return True


class Scope(NamedTuple):
    """Tells by a trade's dates whether it is asked for."""

    is_made: Callable[[date | None], bool] = _any_day
    is_due: Callable[[date | None], bool] = _any_day

    def has(self, state: LegState) -> bool:
        return self.is_made(state.leg.trade_date) and self.is_due(state.terms.due)


FOLLOWED = (TRADED, PENDING, SETTLED, ACTIONS)  # the families that the states of trades come from

WITHOUT_NUMBER = Kind(
    "records-without-number", UNCHECKED, "{subject} has {count:count record} without a trade number, left out"
)
OVERSETTLED = Kind(
    "oversettled",
    UNCHECKED,
    "{count:count trade} settled more than there was to settle, which is in no sum or rate: {numbers:list}",
)


def oversettled(legs: Iterable[LegState]) -> list[Finding]:
    numbers = [each.leg.number for each in legs if each.is_oversettled]
    return [OVERSETTLED(count=len(numbers), numbers=numbers)] if numbers else []


@dataclass
class States:
    """What became of each net trade. Reports are added family by family, in the order of `FOLLOWED`."""

    legs: dict[LegId, LegState] = field(default_factory=dict)
    as_of: date | None = None  # the day of the pending report that gives the open figures
    needing_unsound: dict[date, set[ReportKey]] = field(default_factory=dict)  # by due date
    unknown_codes: UnknownCodes = field(default_factory=UnknownCodes)
    scope: Scope = field(default_factory=Scope)
    with_errors: set[ReportKey] = field(default_factory=set)  # even of rules that are ignored
    _repos: list[LegState] = field(default_factory=list)
    _without_number: Counter[ReportKey] = field(default_factory=Counter)

    def _state_of(self, event: TradeEvent) -> LegState | None:
        if (state := self.legs.get(event.leg)) is None:
            if not event.leg.has_number:
                self._without_number[event.report] += 1
                return None
            state = self.legs[event.leg] = LegState(event.leg, event.terms)
            if event.leg.is_repo:
                self._repos.append(state)
        return state

    def _note_codes(self, state: LegState, events: Sequence[TradeEvent]) -> None:
        state.note_codes(events)
        if state.unknown_codes:
            self.unknown_codes.add(events)

    def add_traded(self, report: ReportEvents) -> None:
        for trade in report.net_trades:
            is_new = trade.first.leg not in self.legs
            if (state := self._state_of(trade.first)) and is_new:
                if trade.events[1:]:
                    state.terms = state.terms._replace(quantity=trade.size.quantity, amount=trade.size.amount)
                state.left, state.has_corporate_action = state.terms.quantity, trade.first.has_corporate_action
                self._note_codes(state, trade.events)
        self.unknown_codes.add(each for each in report.of_kind(Traded) if each.kind.is_unknown)

    def add_pending(self, report: ReportEvents) -> None:
        """Add a pending report, the latest first. That one gives the open figures, and settles the due date."""
        self.as_of = self.as_of or report.day
        for leg in report.open_legs:
            if not (state := self._state_of(leg.first)):
                continue
            state.has_corporate_action |= leg.first.has_corporate_action
            if not state.last_pending:
                due = leg.first.terms.due
                if due and due != state.terms.due:
                    state.terms = state.terms._replace(due=due)
                state.last_pending, state.open = report.day, leg if report.day == self.as_of else None
                state.note_size(report.day, leg.terms.size)
                state.left = leg.remaining.quantity
                self._note_codes(state, leg.events)

    def add_settled(self, report: ReportEvents) -> None:
        for settlements in report.settled_legs:
            if state := self._state_of(settlements[0]):
                state.note_size(report.day, settlements[0].terms.size)
                state.has_report_with_error |= report.key in self.with_errors
                self._note_codes(state, settlements)
                if state.leg.is_repo and not state.terms.due and settlements[0].day == state.leg.trade_date:
                    state.terms = state.terms._replace(due=settlements[0].day)  # so it was never pending
                for event in settlements:
                    state.add_settlement(event)

    def add_actions(self, report: ReportEvents) -> None:
        telling = [each for each in report.actions if each.kind.known is ActionType.DELETE or each.kind.is_unknown]
        repos = RepoLegs((state.leg, state.terms) for state in self._repos if telling)
        for event in telling:
            if state := self.legs.get(repos.acted_on(event)):
                self._note_codes(state, [event])
                if event.kind.known:
                    state.deleted_on = state.deleted_on or report.day

    def add_unsound(self, report: ReportEvents) -> None:
        """Record which due dates need a report that is left out, because it settles a part of a trade by then."""
        for event in report.settlements:
            if (state := self.legs.get(event.leg)) and state.terms.due and report.day <= state.terms.due:
                self.needing_unsound.setdefault(state.terms.due, set()).add(report.key)

    def left_out(self) -> Iterator[Finding]:
        yield from (WITHOUT_NUMBER(key, day=key.day, count=count) for key, count in self._without_number.items())
        yield from oversettled(self.asked_for())

    def asked_for(self) -> Iterator[LegState]:
        return filter(self.scope.has, self.legs.values())


class Ledger:
    """Reads one recipient's reports, and collects what is wrong with those that it has read.

    With `keep`, it holds on to each report, so that no file is read twice. The errors of `ignored` rules do not count.
    """

    def __init__(
        self,
        inbox: RecipientInbox,
        read: Reader,
        keep: bool = False,
        ignored: Collection[str] = (),
        reader_for: Callable[[Scope], Reader] | None = None,  # where the source can leave out other trades
        read_due: Reader | None = None,  # where it can leave out a pending report's deliveries that are not due
    ) -> None:
        self.inbox, self._read, self._keep, self.ignored = inbox, read, keep, ignored
        self._reader_for, self._read_due, self._scope = reader_for, read_due, Scope()
        self._kept: dict[ReportKey, ReportEvents] = {}
        self.errors: dict[ReportKey, Finding] = {}  # for each report in which the rules found any
        self.doubts: list[Finding] = []  # of the reports that `states` has read

    def limit_to(self, scope: Scope) -> None:
        """Allow `states` to leave out the trades that are not asked for. The findings on reports stay the same."""
        self._scope = scope
        if self._reader_for:
            self._read = self._reader_for(scope)

    def read(self, entry: Entry[Any], only_due: bool = False) -> ReportEvents | None:
        """Return a report's events. If it gives None, the entry says why.

        With `only_due`, a pending report may lack the deliveries that are not yet due. It is then `is_partial`.
        """
        if not entry.file:
            return None
        report = self._kept.get(entry.key) or ((only_due and self._read_due) or self._read)(entry)
        if report and self._keep and not report.is_partial:
            self._kept[entry.key] = report
        if report and (errors := entry.errors(self.ignored)):
            self.errors[entry.key] = errors
        return report

    def report(self, code: str, day: date) -> ReportEvents | None:
        return self.read(self.inbox.entry(code, day))

    def since_the_day_before(self, code: str, day: date) -> ReportEvents | None:
        """Return a day's report, with the events of the days that were passed over before it.

        On a day off, a report that did not come is empty. A pending report shows one evening, and is given as it is.
        """
        entry = self.inbox.entry(code, day)
        report = self.read(entry)
        if code in self.inbox.codes(PENDING):
            return report
        if entry.status is Status.MISSING and not is_business_day(day):
            report = ReportEvents(entry.key, str(entry.key))
        earlier = [self.report(code, each) for each in days_counting_for(self.inbox, day)] if report else []
        if report and (events := [event for each in earlier if each for event in each.events]):
            return replace(report, events=events + report.events)
        return report

    def states(self, progress: Progress | None = None, only_sound: bool = False) -> States:
        """Follow each net trade through all reports on hand, or through those without an error."""
        states, entries = States(scope=self._scope), self.inbox.entries
        steps = [(states.add_traded, entry) for entry in entries(TRADED)]
        pending = [each for each in entries(PENDING) if each.key.day and not is_passed_over(self.inbox, each.key.day)]
        steps += [(states.add_pending, entry) for entry in reversed(pending)]
        steps += [(states.add_settled, entry) for entry in entries(SETTLED)]
        steps += [(states.add_actions, entry) for entry in entries(ACTIONS)]
        for done, (add_report, entry) in enumerate(steps, 1):
            if report := self.read(entry):
                self.doubts += report.doubts()
                if entry.errors():
                    states.with_errors.add(entry.key)
                if only_sound and entry.key in self.errors:
                    states.add_unsound(report)
                else:
                    add_report(report)
            if progress:
                progress(done, len(steps))
        return states

    def errors_in_order(self) -> list[Finding]:
        return [self.errors[key] for key in sorted(self.errors, key=lambda key: (key.day, key.code))]
