"""Puts a morning together: the verdict, and each part whose reports are there."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from c7reports.catalog.trades import ACTIONS, PAYMENTS, PENDING, SETTLED, ActionType, LegId
from c7reports.files.progress import Progress
from c7reports.files.workers import Workers
from c7reports.inbox.folders import ReportReader
from c7reports.inbox.selection import Selection
from c7reports.ledger.calendar import is_passed_over
from c7reports.ledger.events import Action
from c7reports.ledger.ledger import Ledger, State, States
from c7reports.ledger.reports import Keeping, OpenLeg, RepoLegs, ReportEvents
from c7reports.ledger.unknown_codes import UnknownCodes
from c7reports.model.briefings import Briefing, Listing
from c7reports.model.fields import SIMULATION, Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.model.market import is_business_day, next_business_day, previous_business_day
from c7reports.operations.day_breaks import observation_of
from c7reports.operations.day_checks import Day
from c7reports.operations.morning import figures
from c7reports.operations.morning.briefing import briefing_of
from c7reports.operations.morning.fails import DeskTerms, Fail, buy_in_on, fails_among, pair_offs
from c7reports.operations.morning.figures import Reasons
from c7reports.operations.morning.listings import moved_listing
from c7reports.operations.morning.night import CheckedReports, Night
from c7reports.operations.morning.result import STALE, MorningFigures
from c7reports.operations.reconcile import TRADING_MEMBERS
from c7reports.register.observations import Observation

if TYPE_CHECKING:
    from c7reports.operations.match.match import Match

NOTHING_READABLE = Kind("nothing-readable", UNCHECKED, "no report of this day can be read")
NOT_FOR_THE_ROLE = Kind("not-for-the-role", NOTE, "a {role} gets no {subject}")
INCOMPLETE_TRADES = Kind(
    "incomplete-trades",
    UNCHECKED,
    "the sums leave out {count:count pending trade} without a side, due date, currency, quantity or amount: "
    "{numbers:list}",
)
INCOMPLETE_RECORDS = Kind(
    "incomplete-records",
    UNCHECKED,
    "the sums of {subject} leave out {count:count record} without side or amount",
)
NO_DATA = Kind("no-data", NOTE, "The pending report of {day} holds no data")
NO_BUSINESS_DAY = Kind("no-business-day", UNCHECKED, "it is no business day, and has no pending report with data")
DAY_OFF = Kind("day-off", NOTE, "{day} is no business day")
HOLDS_NOT_TRACED = Kind("holds-not-traced", NOTE, "Holds were not traced further back: {gap}")
IN_THE_HOLDS = Kind("broken-copy-of-actions", NOTE, "In the search for holds, {fault}")

_FROM_PENDING = ("fails", "cleared", "buy_ins", "pair_offs", "holds", "funding", "cash", "securities", "pending")


@dataclass(repr=False, eq=False)
class Morning(MorningFigures):
    """The verdict and the figures of a day, as `morning` gives them. A list is None if it is not known."""

    match: "Match | None" = None
    observations: list[Observation] = field(default_factory=list)  # of the day's own checks, for a register

    def take_states(self, registered: Mapping[Finding, Row]) -> None:
        super().take_states(registered)
        if self.match is not None:
            self.match.take_states(registered)

    def briefing(self) -> Briefing:
        own = briefing_of(self)
        if self.match is None:
            return own
        matched = self.match.briefing()
        return replace(
            own,
            checked=f"{own.checked} {matched.checked}",
            faults=[*own.faults, *matched.faults],
            further_faults=matched.further_faults,
            panels=[*own.panels, *(replace(panel, is_minor=True) for panel in matched.panels)],
            notes=[*own.notes, *matched.notes],
        )

    def listings(self) -> Sequence[Listing]:
        found = self.match.listings() if self.match else ()
        return [moved_listing(self), *(replace(each, title=f"Match, {each.title.lower()}") for each in found)]


def _report(ledger: Ledger, family: str, day: date) -> ReportEvents | Finding:
    """Return a report's events, or why there are none."""
    if not (codes := ledger.inbox.codes(family)):
        return NOT_FOR_THE_ROLE(family, role=ledger.inbox.recipient.role)
    return ledger.since_the_day_before(codes[0], day) or ledger.inbox.entry(codes[0], day).brief_gap


def _check_the_day(morning: Morning, night: Night, ledger: Ledger) -> None:
    if not any(file.day == night.day and file.recipient == night.recipient for file in night.inbox.reports):
        morning.findings.append(NOTHING_READABLE(day=night.day))
        return
    yesterday, today = Day(ledger, night.day_before, (PENDING,)), Day(ledger, night.day)
    morning.findings += UnknownCodes(today.events).notes()
    if is_passed_over(night.inbox, night.day):
        today.add(NO_BUSINESS_DAY)
    else:
        today.check(yesterday)
        morning.observations.append(observation_of(today))
    morning.findings += [*yesterday.findings, *today.findings]
    morning.rolled_forward = sum(each["trades"] for each in today.checked if "since" in each)
    if not ledger.inbox.codes(PAYMENTS):
        morning.findings.append(TRADING_MEMBERS())


def _hold_actions(morning: Morning, ledger: Ledger, holds: list[OpenLeg]) -> Iterator[tuple[LegId, Action]]:
    """Yield the action that put each trade on hold, from the action reports back to the day of the trade."""
    unexplained = {leg.id for leg in holds if leg.id.has_number}
    repos = RepoLegs((leg.id, leg.terms) for leg in holds)
    for entry in reversed(ledger.inbox.entries(ACTIONS) if ledger.inbox.codes(ACTIONS) else []):
        day = entry.key.day
        assert day
        if day > morning.day or not any(
            not isinstance(leg.trade_date, date) or leg.trade_date <= day for leg in unexplained
        ):
            continue
        if not (report := ledger.read(entry)):
            morning.findings.append(HOLDS_NOT_TRACED(gap=entry.gap))
            return
        if day < morning.day:  # the verdict names those of its own day
            morning.findings += (IN_THE_HOLDS(fault=fault) for fault in entry.broken_copies())
        for action in reversed(report.actions):  # a trade's actions stand in order of time
            if (leg := repos.acted_on(action)) not in unexplained:
                continue
            if action.kind.known in (ActionType.HOLD, ActionType.PARTIAL_RELEASE):
                yield leg, action
            # A partial release starts the hold only if none came before it. After a release, no earlier hold counts.
            if action.kind.known in (ActionType.HOLD, ActionType.RELEASE):
                unexplained.remove(leg)


def _add_holds(morning: Morning, ledger: Ledger, holds: list[OpenLeg]) -> None:
    actions = dict(_hold_actions(morning, ledger, holds))  # the earliest of each trade
    morning.holds = []
    for leg in holds:
        action = actions.get(leg.id)
        since = {"held_since": action and action.day, "performedBy": action and action.performed_by}
        morning.holds.append(figures.row_of(leg) | since)


def _states(ledger: Ledger, today: ReportEvents, before: ReportEvents, legs: Collection[LegId]) -> States:
    """Return what the day made of some trades that were pending the day before."""

    def of_the_legs(report: ReportEvents) -> ReportEvents:
        # Which leg an action is on depends on all legs of its repo.
        return replace(report, events=[each for each in report.events if each.leg.number in numbers])

    states, numbers = States(), {leg.number for leg in legs}
    states.add_pending(of_the_legs(today))
    states.add_pending(of_the_legs(before))
    for family, add in ((SETTLED, states.add_settled), (ACTIONS, states.add_actions)):
        if isinstance(report := _report(ledger, family, today.day), ReportEvents):
            add(of_the_legs(report))
    return states


def _add_fails(morning: Morning, ledger: Ledger, today: ReportEvents, fails: list[Fail], day_before: date) -> None:
    morning.pair_offs = pair_offs(fails, morning.next_day)
    if isinstance(before := _report(ledger, PENDING, day_before), Finding):
        morning.fails, morning.gaps["cleared"] = [fail.row() | {"new": None} for fail in fails], before
        return
    failed_before = figures.oldest_and_largest_first(leg for leg in before.open_legs if leg.age is not None)
    old, current = {leg.id for leg in failed_before}, {fail.leg.id for fail in fails}
    morning.fails = [fail.row() | {"new": fail.leg.id not in old} for fail in fails]
    cleared = [leg for leg in failed_before if leg.id not in current]
    states = _states(ledger, today, before, [leg.id for leg in cleared]).legs if cleared else {}
    morning.cleared = [
        figures.row_of(leg) | {"how": (states[leg.id].state if leg.id in states else State.UNKNOWN).value}
        for leg in cleared
    ]


def _add_pending_parts(morning: Morning, ledger: Ledger, day_before: date, terms: DeskTerms, reasons: Reasons) -> None:
    if isinstance(today := _report(ledger, PENDING, morning.day), Finding):
        morning.gaps |= dict.fromkeys(_FROM_PENDING, today)
        return
    if not (pending := figures.oldest_and_largest_first(today.open_legs)):
        morning.findings.append(NO_DATA(day=morning.day))
    morning.pending = [
        figures.row_of(leg) | {"funding": figures.part_in_funding(leg, morning.next_day, reasons)} for leg in pending
    ]
    _add_fails(morning, ledger, today, fails_among(pending, reasons, terms, morning.next_day), day_before)
    _add_holds(morning, ledger, [leg for leg in pending if leg.hold])
    morning.buy_ins = figures.buy_ins(pending, partial(buy_in_on, terms=terms), morning.next_day)
    morning.trading_members = figures.trading_members(pending)
    complete = list(filter(figures.is_complete, pending))
    fails = [leg for leg in complete if leg.age is not None]
    morning.fails_by_currency, morning.fails_by_age = figures.fails_by_currency(fails), figures.fails_by_age(fails)
    morning.funding = figures.funding(complete, morning.next_day, reasons)
    morning.cash, morning.securities = figures.cash(complete), figures.securities(complete, morning.next_day)
    if incomplete := [leg.id.number for leg in pending if not figures.is_complete(leg)]:
        morning.in_no_sum = len(incomplete)
        morning.findings.append(INCOMPLETE_TRADES(day=morning.day, count=len(incomplete), numbers=incomplete))


def _add_yesterday(morning: Morning, ledger: Ledger) -> None:
    for name, family in (("settled", SETTLED), ("cash", PAYMENTS)):
        if isinstance(report := _report(ledger, family, morning.day), Finding):
            morning.gaps[f"yesterday.{name}"] = report
            continue
        delivered = [each for each in report.settlements if each.is_delivered]
        morning.yesterday[name], incomplete = figures.moved([*delivered, *report.payments])
        morning.moved[name] = [*map(figures.movement, delivered), *map(figures.movement, report.payments)]
        if family == SETTLED:
            others = (each for each in report.settlements if not each.is_delivered)
            morning.yesterday["without_delivery"] = list(map(figures.without_delivery, others))
        if incomplete:
            morning.findings.append(INCOMPLETE_RECORDS(report.key.code, day=morning.day, count=incomplete))


def read_night(night: Night, tags: Sequence[str], workers: Workers, progress: Progress | None) -> Ledger:
    """Read and validate a night's files, each once, into a ledger whose events also keep the given tags."""
    checked = CheckedReports({entry.key for entry in night.entries})
    reader = ReportReader(night.of_the_member, Keeping((*figures.TAGS, *figures.DELIVERY_HOLD_TAGS, *tags)), checked)
    ledger = Ledger(night.inbox, reader, keep=True, ignored=night.ignored)
    # All that is read is kept, so the workers may run ahead to the end.
    with reader.reading_ahead(night.entries, workers, len(night.entries), progress):
        for entry in night.entries:
            ledger.read(entry)
    return ledger


def build_morning(night: Night, ledger: Ledger, selection: Selection, terms: DeskTerms, reasons: Reasons) -> Morning:
    member, role, env = night.recipient
    next_day = next_business_day(night.day)
    for_a_share = terms.buy_in_days.of({"instTypCod": "EQU"})
    morning = Morning(night.day, next_day, member, str(role), env, for_a_share, list(night.findings()))
    morning.files = night.validated_files()
    due = previous_business_day(date.today())
    if env != SIMULATION and night.day < due and not selection.days:
        morning.findings.append(STALE(day=night.day, due=due))
    _check_the_day(morning, night, ledger)
    if not is_business_day(night.day):
        morning.findings.append(DAY_OFF(day=night.day))
    _add_pending_parts(morning, ledger, night.day_before, terms, reasons)
    _add_yesterday(morning, ledger)
    parts = {PENDING: "pending", SETTLED: "settled", PAYMENTS: "cash"}
    codes = {code: part for family, part in parts.items() for code in ledger.inbox.codes(family)}
    morning.with_errors = {
        codes[key.code]: key.code for key in ledger.errors if key.day == night.day and key.code in codes
    }
    return morning
