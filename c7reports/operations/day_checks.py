"""The checks from one business day to the next, which `reconcile` and `morning` share.

Yesterday's pending, plus today's trades, less today's settlements, is today's pending. A trade stays the same trade
in all reports, unless a corporate action touches it. What a cash-only trade settled for is what was paid. A repo is
in no report of the day's trades, so each of its legs is new on its trade date.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from c7reports.catalog import codes
from c7reports.catalog.trades import (
    ACTIONS,
    FAMILIES,
    PAYMENTS,
    PENDING,
    PURCHASE,
    SALE,
    SETTLED,
    TRADED,
    ActionType,
    LegId,
    SettlementStatus,
)
from c7reports.inbox.copies import Status
from c7reports.inbox.index import Recipient
from c7reports.ledger.events import (
    NOTHING,
    TERM_TAGS,
    UNKNOWN_SIZE,
    Action,
    Pending,
    Settled,
    Size,
    Traded,
    TradeEvent,
    subtract,
    sum_of,
)
from c7reports.ledger.ledger import Ledger
from c7reports.ledger.reports import RepoLegs, ReportEvents, Trade
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, NOTE, UNCHECKED, Finding, Kind
from c7reports.model.values import EXACT, NO_AMOUNT, display, sum_of_amounts

# Another value in a later report is a break in a fixed field, and a note in the others.
_FIXED_IN_A_TERM_LEG = ("buySellInd", "settlCurrency", "settlAcct", "totQty")
_FIXED_TAGS = (*_FIXED_IN_A_TERM_LEG, "totAmnt")
_USUAL_TAGS = ("acctTyp", "membTrdngIdCod", "settlDatCtrct")

Changes = dict[str, list[Row]]  # for a tag, each different value with the report that first gave it


class Subject(NamedTuple):
    """What a finding of these checks is about."""

    recipient: Recipient
    day: date
    leg: LegId | None = None

    def row(self) -> Row:
        member, role, env = self.recipient
        return {"date": self.day, "membId": member, "role": str(role), "envText": env}


class Equation(NamedTuple):
    yesterday: Size
    new: Size
    settled: Size
    expected: Size
    found: Size


def _changes_in_words(changes: Changes) -> str:
    return "; ".join(
        f"{tag} is " + ", but ".join(f"{display(each['value'])} in {each['report']}" for each in values)
        for tag, values in changes.items()
    )


def _sum_break_in_words(finding: Finding) -> str:
    parts = ["the sum does not add up"]
    if finding.values["is_trading_member"]:
        parts.append("trading members get no CB83x or CD85x that could explain it")
    parts += (f"{each}, and might explain it" for each in finding.values["lacking"])
    return "; ".join(filter(None, [*parts, _changes_in_words(finding.values["changes"])]))


def _changed_trade_in_words(finding: Finding) -> str:
    return _changes_in_words(finding.values["changes"])


def _changed_detail_in_words(finding: Finding) -> str:
    recipient, _, leg = finding.subject
    return f"{recipient}: trade {leg.number}: {_changed_trade_in_words(finding)}"


SUM_BREAK = Kind("roll-forward", BREAK, _sum_break_in_words)
CHANGED_TRADE = Kind("same trade", BREAK, _changed_trade_in_words)
CASH_BREAK = Kind("cash", BREAK, "the cash paid is not what the cash-only trade settled for")
CHANGED_DETAIL = Kind("changed-detail", NOTE, _changed_detail_in_words)
EXPLAINED = Kind("explained", NOTE, "{why}")

_CORPORATE_ACTION = Kind("corporate-action", NOTE, "a corporate action touched it")
_CLOSED_OTHERWISE = Kind("closed-otherwise", NOTE, "it is {status}")
_DELETED = Kind("deleted", NOTE, "Eurex deleted it (DEL)")
_OTHER_ISIN = Kind(
    "other-isin",
    NOTE,
    "its number is under another ISIN too and the amounts add up, as after a corporate action",
)
_ADJUSTED = Kind("adjusted", NOTE, "only the amount differs, and {code} has a payment of type 490 to 495 for its ISIN")

_LACKING = Kind("lacking", UNCHECKED, "{subject.code} is {state}")
_LACKING_YESTERDAY = Kind("lacking-yesterday", UNCHECKED, "{subject.code} is {state} for {subject.day}")
NO_ROLL_FORWARD = Kind("no-roll-forward", UNCHECKED, "no roll-forward: {lacking:join , }")
NO_ACTIONS = Kind("no-actions", UNCHECKED, "deleted trades cannot be told from breaks: {lacking}")
NO_CASH_CHECK = Kind("no-cash-check", UNCHECKED, "no cash check: {lacking:join , }")
ONE_LEG = Kind(
    "one-leg", NOTE, "{subject.recipient}: only one leg of the new repo {subject.leg.number} is in the reports"
)
LATER_RECORDS = Kind("later-records", UNCHECKED, "{code} has records of a later release: {kinds:join , }")
WITHOUT_KEY = Kind(
    "records-without-key", UNCHECKED, "{count:count record} without a trade's number, date, ISIN or member"
)
EMPTY_FIGURE = Kind(
    "empty-figure", UNCHECKED, "trade {subject.leg.number} has an empty quantity, amount or record type"
)
MAY_LACK_RECORD = Kind(
    "may-lack-record",
    UNCHECKED,
    "trade {subject.leg.number} differs, but a record with an empty key may be part of it",
)
EMPTY_CASH = Kind(
    "empty-cash",
    UNCHECKED,
    "no cash check for trade {subject.leg.number}: a key, side, quantity or amount is empty",
)


def _is_of_a_net_trade(event: TradeEvent) -> bool:
    """Tell whether an event may be a net trade's. One of a record type that we do not know may."""
    if isinstance(event, Traded):
        return not event.is_single
    if isinstance(event, Action):
        return event.kind.text in codes.NET_TRADE_ACTIONS
    return isinstance(event, Pending | Settled)


class _Report:
    """A report's events of net trades, by trade."""

    def __init__(self, report: ReportEvents) -> None:
        self.events, self.name = report, str(report.key)
        self.by_leg: dict[LegId, list[Any]] = {}
        self.without_key: list[LegId] = []
        for event in filter(_is_of_a_net_trade, report.events):
            if event.leg.is_whole:
                self.by_leg.setdefault(event.leg, []).append(event)
            else:
                self.without_key.append(event.leg)

    def of(self, leg: LegId) -> list[Any]:
        return self.by_leg.get(leg, [])


def _has_corporate_action(events: Iterable[TradeEvent]) -> bool:
    return any(isinstance(each, Traded | Pending | Settled) and each.has_corporate_action for each in events)


def _new_sizes(events: list[Traded]) -> list[Size]:
    if not all(each.is_net for each in events):
        return [UNKNOWN_SIZE]
    return Trade(events).possible_sizes if events else [NOTHING]


def _remaining_sizes(events: list[Pending]) -> list[Size]:
    """Return each different figure that a trade's pending records give for what remains of it."""
    if len(events) > 1:
        return list(dict.fromkeys(event.remaining for event in events))
    return [events[0].remaining if events else NOTHING]


def _values_of(tag: str, reports: Sequence[_Report], leg: LegId) -> dict[Any, str]:
    """Return the values that the reports give a trade, each with the first report that gives it."""
    position = TERM_TAGS.index(tag)
    given = {report: [event.terms[position] for event in report.of(leg)] for report in reports}
    for report in reports:
        events = report.of(leg)
        if tag in ("totQty", "totAmnt") and events[1:] and isinstance(events[0], Traded):
            readings = [size.quantity if tag == "totQty" else size.amount for size in _new_sizes(events)]
            others = [value for other, values in given.items() if other is not report for value in values]
            given[report] = [next((each for each in readings if each in others), readings[0])]
    found: dict[Any, str] = {}
    for report, values in given.items():
        for value in values:
            if value is not None:
                found.setdefault(value, report.name)
    return found


def _changed_trades(reports: Sequence[_Report]) -> Iterator[tuple[LegId, Changes]]:
    """Yield the trades whose terms differ between the reports, which are in order of time."""
    by_leg: dict[LegId, list[TradeEvent]] = {}
    for report in reports:
        for leg, events in report.by_leg.items():
            by_leg.setdefault(leg, []).extend(events)
    for leg, events in by_leg.items():
        if all(event.terms == events[0].terms for event in events) or _has_corporate_action(events):
            continue
        columns = dict(zip(TERM_TAGS, zip(*(event.terms for event in events), strict=True), strict=True))
        differing = (tag for tag in (*_FIXED_TAGS, *_USUAL_TAGS) if len(set(columns[tag]) - {None}) > 1)
        changes = {
            tag: [{"report": name, "value": value} for value, name in values.items()]
            for tag in differing
            if len(values := _values_of(tag, reports, leg)) > 1
        }
        if changes:
            yield leg, changes


def _is_term_leg(leg: LegId, reports: Sequence[_Report]) -> bool:
    """Tell whether a trade is a repo's later leg, whose amount follows the interest. The front leg is due first."""
    if not leg.is_repo:
        return False
    own, other = (
        max((event.terms.due or date.min for report in reports for event in report.of(each)), default=date.min)
        for each in (leg, leg.other_leg)
    )
    return own > other


class _RollForward:
    """The reports that lead from one business day to the next."""

    def __init__(self, before: _Report, traded: Sequence[_Report], settled: _Report, after: _Report) -> None:
        self.before, self.traded, self.settled, self.after = before, traded, settled, after
        self.reports = [before, *traded, settled, after]
        self.legs = dict.fromkeys(leg for report in self.reports for leg in report.by_leg)
        self.without_key = [leg for report in self.reports for leg in report.without_key]
        self._partial_keys = set(self.without_key)

    @cached_property
    def _under_any_isin(self) -> dict[LegId, list[LegId]]:
        legs: dict[LegId, list[LegId]] = {}
        for leg in self.legs:
            legs.setdefault(leg._replace(isin=None), []).append(leg)
        return legs

    def readings(self, leg: LegId) -> list[list[Equation]]:
        """Return the equations of each way to read a net trade that repeats, with one for each pending record."""
        settled = sum_of([event.settled for event in self.settled.of(leg)])
        before, after = _remaining_sizes(self.before.of(leg)), _remaining_sizes(self.after.of(leg))
        return [
            [Equation(was, new, settled, was.plus(new).minus(settled), now) for was, now in product(before, after)]
            for new in self._possible_new_sizes(leg)
        ]

    def is_new_repo(self, leg: LegId) -> bool:
        made = leg.trade_date
        is_new = leg.is_repo and isinstance(made, date) and self.before.events.day < made <= self.after.events.day
        return is_new and not self.before.of(leg)

    def _possible_new_sizes(self, leg: LegId) -> list[Size]:
        if not leg.is_repo:
            return _new_sizes([event for report in self.traded for event in report.of(leg)])
        was, now = self.before.of(leg), self.after.of(leg) or self.settled.of(leg)
        if now and self.is_new_repo(leg):
            return [now[0].terms.size]
        if was and now and _is_term_leg(leg, self.reports):
            return [Size(NOTHING.quantity, subtract(now[0].terms.amount, was[0].terms.amount) or NO_AMOUNT)]
        return [NOTHING]

    def may_lack_a_record(self, leg: LegId) -> bool:
        return not self._partial_keys.isdisjoint(product(*((part, None) for part in leg)))

    def has_moved_to_another_isin(self, leg: LegId) -> bool:
        """Tell whether a trade's number is under several ISINs, and their amounts add up together."""
        readings = [self.readings(each) for each in self._under_any_isin[leg._replace(isin=None)]]
        if len(readings) < 2 or any(map(_has_empty_figure, readings)):
            return False
        excesses = ({first.found.minus(first.expected) for first, *_ in own} for own in readings)
        return any(not sum_of(combination).amount for combination in product(*excesses))


def _has_empty_figure(readings: list[list[Equation]]) -> bool:
    return not all(each.expected.is_known and each.found.is_known for reading in readings for each in reading)


def _explanation_in(events: Iterable[TradeEvent]) -> Finding | None:
    """Return why a report's own events let a trade's figures jump."""
    for event in reversed(list(events)):
        closed = (SettlementStatus.BOUGHT_IN, SettlementStatus.CASH_SETTLED)
        if isinstance(event, Settled) and event.status.known in closed:
            return _CLOSED_OTHERWISE(status=event.status.text)
        if _has_corporate_action([event]):
            return _CORPORATE_ACTION()
    return None


def _undated(leg: LegId) -> LegId:
    """Return a trade's identity as a payment has it."""
    return leg._replace(trade_date=None, leg=())


def _cash_key(event: TradeEvent) -> tuple[LegId, str | None]:
    return _undated(event.leg), event.terms.currency


def _cash_due(event: Settled) -> Decimal | None:
    """Return what a cash-only settlement brings the member, or None if an empty value leaves that open."""
    amount, side = event.settled.amount, event.terms.side
    if amount is None or side not in (PURCHASE, SALE) or event.terms.quantity is None:
        return None
    return amount if side == SALE else EXACT.minus(amount)


class Day:
    """One recipient's reports of one day, and what checking them has found."""

    def __init__(self, ledger: Ledger, day: date, families: Sequence[str] = FAMILIES) -> None:
        self.inbox, self.day, self.subject = ledger.inbox, day, Subject(ledger.inbox.recipient, day)
        self.findings: list[Finding] = []
        self.checked: list[Row] = []  # what was compared, laid out like the JSON
        self.manual: list[Row] = []  # the payments that belong to no trade
        self._is_trading_member = self.inbox.recipient.role is RecipientRole.TRADING_MEMBER
        self._changed: dict[LegId, Changes] = {}  # trades that are not the same trade in all reports
        self._reports: dict[str, _Report] = {}
        for code in sorted(self.inbox.codes(*families)):
            if report := ledger.since_the_day_before(code, day):
                self._reports[code] = _Report(report)
                if report.unknown_kinds:
                    self.add(LATER_RECORDS, code=code, kinds=sorted(report.unknown_kinds))

    @property
    def events(self) -> Iterator[TradeEvent]:
        return (event for report in self._reports.values() for event in report.events.events)

    def add(self, kind: Kind, leg: LegId | None = None, **values: Any) -> None:
        self.findings.append(kind(self.subject._replace(leg=leg), day=self.day, **values))

    def _on_hand(self, *families: str) -> list[_Report]:
        return [self._reports[code] for code in self.inbox.codes(*families) if code in self._reports]

    def _lacking(self, *families: str, kind: Kind = _LACKING) -> list[Finding]:
        entries = (
            self.inbox.entry(code, self.day) for code in self.inbox.codes(*families) if code not in self._reports
        )
        return [kind(each.key, state="missing" if each.status is Status.MISSING else "unusable") for each in entries]

    def check(self, yesterday: "Day | None", can_roll_forward: bool = True) -> None:
        """Run the checks. Afterwards only the pending report is held, which the next day needs."""
        before = yesterday._on_hand(PENDING) if yesterday else []
        reports = [*before, *self._on_hand(TRADED, ACTIONS, SETTLED, PENDING)]
        for leg, changes in _changed_trades(reports):
            fixed_tags = _FIXED_IN_A_TERM_LEG if _is_term_leg(leg, reports) else _FIXED_TAGS
            if fixed := {tag: values for tag, values in changes.items() if tag in fixed_tags}:
                self._changed[leg] = fixed
            if usual := {tag: values for tag, values in changes.items() if tag not in fixed_tags}:
                self.add(CHANGED_DETAIL, leg, changes=usual)
        if yesterday and can_roll_forward:
            self._roll_forward(yesterday)
        for leg, changes in self._changed.items():  # those that the roll-forward has not reported
            self.add(CHANGED_TRADE, leg, equation=None, changes=changes)
        if not self._is_trading_member:  # who gets no CD85x
            self._check_cash({_undated(leg) for report in reports for leg in report.by_leg if leg.is_repo})
        self._reports = {report.events.key.code: report for report in self._on_hand(PENDING)}

    def _roll_forward(self, yesterday: "Day") -> None:
        if lacking := yesterday._lacking(PENDING, kind=_LACKING_YESTERDAY) + self._lacking(PENDING, SETTLED, TRADED):
            self.add(NO_ROLL_FORWARD, lacking=lacking)
            return
        (before,), (settled, after) = yesterday._on_hand(PENDING), self._on_hand(SETTLED, PENDING)
        step = _RollForward(before, self._on_hand(TRADED), settled, after)
        if step.without_key:
            self.add(WITHOUT_KEY, count=len(step.without_key))
        if no_actions := self._lacking(ACTIONS):
            self.add(NO_ACTIONS, lacking=no_actions[0])
        actions = (action for report in self._on_hand(ACTIONS) for action in report.events.actions)
        repos = RepoLegs((leg, events[0].terms) for leg, events in before.by_leg.items())
        deleted = {repos.acted_on(action) for action in actions if action.kind.known is ActionType.DELETE}
        for leg in step.legs:
            if step.is_new_repo(leg) and leg.other_leg not in step.legs:
                self.add(ONE_LEG, leg)
        compared = sum(self._roll_trade(step, leg, leg in deleted) for leg in step.legs)
        self.checked.append({**self.subject.row(), "check": SUM_BREAK.id, "since": yesterday.day, "trades": compared})

    def _roll_trade(self, step: _RollForward, leg: LegId, is_deleted: bool) -> bool:
        """Check one trade, and return whether that was possible. It gets one break, with all that is wrong."""
        readings = step.readings(leg)
        if _has_empty_figure(readings):
            self.add(EMPTY_FIGURE, leg)
            return False
        wrong = [[each for each in reading if each.expected != each.found] for reading in readings]
        if not all(wrong):
            if leg in self._changed:
                self.add(CHANGED_TRADE, leg, equation=readings[wrong.index([])][0], changes=self._changed.pop(leg))
            return True
        if step.may_lack_a_record(leg):
            self.add(MAY_LACK_RECORD, leg)
            return False
        only_amount = any(all(each.expected.quantity == each.found.quantity for each in own) for own in readings)
        if why := self._explanation(step, leg, is_deleted, only_amount):
            self.add(EXPLAINED, leg, equation=wrong[0][0], why=why)
        else:
            self.add(
                SUM_BREAK,
                leg,
                equation=wrong[0][0],
                changes=self._changed.pop(leg, {}),
                lacking=self._lacking(ACTIONS, PAYMENTS) if only_amount else self._lacking(ACTIONS),
                is_trading_member=self._is_trading_member,
            )
        return True

    def _explanation(self, step: _RollForward, leg: LegId, is_deleted: bool, only_amount: bool) -> Finding | None:
        if why := next(filter(None, (_explanation_in(report.of(leg)) for report in step.reports)), None):
            return why
        if is_deleted:
            return _DELETED()
        if step.has_moved_to_another_isin(leg):
            return _OTHER_ISIN()
        for report in self._on_hand(PAYMENTS) if only_amount else ():
            adjustments = (each for each in report.events.payments if each.type in codes.CASH_ADJUSTMENTS)
            if any((each.leg.member, each.leg.isin) == (leg.member, leg.isin) for each in adjustments):
                return _ADJUSTED(code=report.events.key.code)
        return None

    def _check_cash(self, repos: Collection[LegId]) -> None:
        """Compare the payments with the cash-only settlements, and list those that no other report could confirm."""
        paid, due = dict[Any, list[Decimal | None]](), dict[Any, list[Decimal | None]]()
        for event in (event for report in self._on_hand(SETTLED) for event in report.events.settlements):
            if event.leg.has_number and not event.terms.quantity:
                due.setdefault(_cash_key(event), []).append(_cash_due(event))
        for each in (payment for report in self._on_hand(PAYMENTS) for payment in report.events.payments):
            # A pair-off, or a repo's interest or offset, may be paid under the number of a trade with a quantity.
            may_stand_alone = each.has_unknown_type or _undated(each.leg) in repos
            if each.leg.has_number and (_cash_key(each) in due or not may_stand_alone):
                paid.setdefault(_cash_key(each), []).append(each.net)
                continue
            about = {"cashRef": each.reference, "cashTranTyp": each.type, "cashTranDesc": each.description}
            money = {"isin": each.leg.isin, "settlCurrency": each.terms.currency, "amount": each.net}
            self.manual.append(self.subject.row() | about | money)
        if lacking := self._lacking(PAYMENTS, SETTLED):
            self.add(NO_CASH_CHECK, lacking=lacking)
        else:
            self._compare_cash(paid, due)

    def _compare_cash(self, paid: Mapping[Any, list[Decimal | None]], due: Mapping[Any, list[Decimal | None]]) -> None:
        keys, compared = dict.fromkeys([*paid, *due]), 0
        incomplete = {leg.number for leg, currency in keys if None in (leg.member, leg.isin, currency)}
        for key in keys:
            leg, currency = key
            if leg.number in incomplete or None in due.get(key, ()):
                self.add(EMPTY_CASH, leg, currency=currency)
                continue
            compared += 1
            expected, found = (sum_of_amounts(filter(None, side.get(key, ()))) for side in (due, paid))
            if expected != found:
                self.add(CASH_BREAK, leg, currency=currency, expected=expected, found=found)
        if compared:
            self.checked.append({**self.subject.row(), "check": CASH_BREAK.id, "trades": compared})


def entry_of(finding: Finding) -> Row:
    """Lay a finding out as the JSON of `reconcile` and `morning` has it."""
    subject, values = finding.subject, finding.values
    if not isinstance(subject, Subject):
        return {"date": finding.day, "reason": str(finding)}
    entry = subject.row() | (subject.leg.row() if subject.leg else {})
    if "currency" in values:
        del entry["trdDat"]  # a payment has none
        entry["settlCurrency"] = values["currency"]
    if finding.kind == CASH_BREAK:
        entry |= {"check": CASH_BREAK.id, "amount": {"expected": values["expected"], "found": values["found"]}}
    elif "equation" in values:
        terms = values["equation"]._asdict() if values["equation"] else {}
        entry["check"] = (CHANGED_TRADE if finding.kind == CHANGED_TRADE else SUM_BREAK).id
        entry |= {figure: {name: getattr(size, figure) for name, size in terms.items()} for figure in Size._fields}
    if finding.severity is BREAK and values.get("changes"):
        entry["fields"] = values["changes"]
    return entry | {"reason": str(finding)}


def sums_in_words(finding: Finding) -> Iterator[str]:
    """Yield a line for each sum that a break or an explained difference has."""
    values = finding.values
    if finding.kind == CASH_BREAK:
        yield f"cash     expected {display(values['expected'])} {values['currency']}, found {display(values['found'])}"
    for figure in Size._fields if values.get("equation") else ():
        was, new, settled, expected, found = (display(getattr(size, figure)) for size in values["equation"])
        equation = f"pending yesterday {was} + new {new} - settled {settled} = expected {expected}"
        yield f"{figure:<9}{equation}, found {found}"
