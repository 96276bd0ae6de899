"""Checks that each recipient's business days add up, and says what could not be checked."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from decimal import Decimal, localcontext
from itertools import islice
from typing import Any

from c7reports.catalog import REPORTS
from c7reports.errors import ReportError
from c7reports.files.archives import Address, EntryOpener
from c7reports.inbox.copies import by_report, likely_to_count, sort_out
from c7reports.inbox.index import Recipient, ReportFile, ReportIndex
from c7reports.inbox.reading_ahead import Workers, reading_ahead
from c7reports.inbox.selection import Choice, DayRange, note_what_is_left_out
from c7reports.ledger.trade_figures import (
    ACTIONS,
    CASH_TAGS,
    FAMILIES,
    FIXED_TAGS,
    PAYMENTS,
    PENDING,
    SETTLED,
    TRADE_TAGS,
    TRADED,
    Key,
    Size,
    TradeFigures,
    figures_of,
)
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import Row
from c7reports.model.market import business_days_between, is_business_day, previous_business_day
from c7reports.model.values import EXACT, ZERO
from c7reports.operations.result import Reconciliation
from c7reports.operations.roll_forward import RollForward, Terms
from c7reports.operations.same_trade import Changes, changed_trades, describe
from c7reports.wording import display_list, plural
from c7reports.xml.scanner import Scanner

Reader = Callable[[ReportFile], TradeFigures | ReportError]
TAKEN_AS_GIVEN = "is taken as given."
_LISTED_GAP = 10  # missing days in a row that are named one by one
_AHEAD = 3  # reports that may wait for each worker, so that a small one does not leave it idle


def _by_code(files: Iterable[ReportFile]) -> list[ReportFile]:
    return sorted(files, key=lambda file: file.code)


def _pending_before(days: dict[date, list[ReportFile]], wanted: DayRange) -> list[ReportFile]:
    return [file for file in days.get(previous_business_day(wanted.first), ()) if file.definition.family == PENDING]


def _chosen_days(days: Iterable[date], wanted: DayRange | None) -> list[date]:
    return sorted(day for day in days if not wanted or wanted.holds(day))


def _files_to_read(days: dict[date, list[ReportFile]], wanted: DayRange | None) -> Iterator[ReportFile]:
    """One recipient's, in the order in which they are checked."""
    before = _pending_before(days, wanted) if wanted else []
    for files in (before, *(days[day] for day in _chosen_days(days, wanted))):
        yield from likely_to_count(_by_code(files))


def _read_figures(
    scanner: Scanner, opener: EntryOpener, address: Address, _: date | None
) -> TradeFigures | ReportError:
    try:
        return figures_of(scanner.read(opener.open(address)))
    except ReportError as error:
        return error


class _Day:
    """One recipient's reports of one day."""

    def __init__(self, result: Reconciliation, recipient: Recipient, day: date) -> None:
        self.result, self.recipient, self.day = result, recipient, day
        self.place = {"date": day, "membId": recipient.member, "role": str(recipient.role), "envText": recipient.env}
        self.is_trading_member = recipient.role is RecipientRole.TRADING_MEMBER  # who gets no CB83x and no CD85x
        self.figures: dict[str, TradeFigures] = {}
        self.unusable: set[str] = set()
        self.changed: dict[Key, Changes] = {}  # trades that are not the same trade in all reports

    def codes(self, *families: str) -> list[str]:
        """This recipient's codes of the families."""
        own = [each for each in REPORTS.values() if each.recipient_role is self.recipient.role]
        return [each.code for family in families for each in own if each.family == family]

    def on_hand(self, *families: str) -> list[TradeFigures]:
        return [self.figures[code] for code in self.codes(*families) if code in self.figures]

    def lacking(self, *families: str) -> list[str]:
        codes = [code for code in self.codes(*families) if code not in self.figures]
        return [f"{code} is {'unusable' if code in self.unusable else 'missing'}" for code in codes]

    def unchecked(self, reason: str, **more: Any) -> None:
        self.result.unchecked.append({**self.place, **more, "reason": reason})

    def load(self, index: ReportIndex, files: Iterable[ReportFile], read: Reader) -> None:
        reports = by_report(_by_code(files))
        codes = [claimants[0].code for claimants in reports]
        for code, claimants in zip(codes, reports, strict=True):
            self.unusable.add(code)
            if codes.count(code) > 1:
                self.unchecked(f"{claimants[0].name} is one of several {code} of this day, with other times of day")
                continue
            copies = sort_out(index, claimants)
            self.result.notes += (f"{note}." for note in copies.notes())
            if conflict := copies.conflict():
                self.unchecked(conflict)
            if len(copies.current) == 1:
                if isinstance(figures := read(copies.current[0]), ReportError):
                    copies.errors.append(figures)
                else:
                    self.figures[code] = figures
            for broken in copies.errors:
                self.unchecked(f"a file is broken: {broken}")
            if code in self.figures and (kinds := self.figures[code].other_kinds):
                self.unchecked(f"{code} has records of a later release: {', '.join(sorted(kinds))}")

    def compare_trades(self, yesterday: "_Day | None") -> None:
        before = yesterday.on_hand(PENDING) if yesterday else []
        reports = {f"{each.code} of {yesterday.day}": each for each in before if yesterday}
        reports |= {f"{each.code} of {self.day}": each for each in self.on_hand(TRADED, ACTIONS, SETTLED, PENDING)}
        for key, changes in changed_trades(reports):
            if fixed := {tag: values for tag, values in changes.items() if tag in FIXED_TAGS}:
                self.changed[key] = fixed
            if usual := {tag: values for tag, values in changes.items() if tag not in FIXED_TAGS}:
                self.result.notes.append(f"{self.recipient}: trade {key[-1]}: {describe(usual)}.")

    def report_changed_trades(self) -> None:
        """Those that the roll-forward has not reported."""
        for key in list(self.changed):
            self._break(key, {"check": "same trade", "quantity": {}, "amount": {}}, None)

    def _entry(self, key: Key, more: Row) -> Row:
        return {**self.place, **dict(zip(TRADE_TAGS, key, strict=True)), **more}

    def _break(self, key: Key, more: Row, reason: str | None) -> None:
        """One for a trade and day, with all that is wrong."""
        changes = self.changed.pop(key, {})
        reasons = "; ".join(filter(None, [reason, describe(changes)]))
        self.result.breaks.append(
            self._entry(key, more) | ({"fields": changes} if changes else {}) | {"reason": reasons}
        )

    def roll_forward(self, yesterday: "_Day") -> None:
        lacking = [f"{each} for {yesterday.day}" for each in yesterday.lacking(PENDING)]
        if lacking := lacking + self.lacking(PENDING, SETTLED, TRADED):
            self.unchecked(f"no roll-forward: {', '.join(lacking)}")
            return
        (before,), (settled, after) = yesterday.on_hand(PENDING), self.on_hand(SETTLED, PENDING)
        step = RollForward(before, self.on_hand(TRADED), settled, after)
        if unjoined := sum(figures.unjoined for figures in step.reports):
            self.unchecked(f"{plural(unjoined, 'record')} without a trade's number, date, ISIN or member")
        if no_actions := self.lacking(ACTIONS):
            self.unchecked(f"deleted trades cannot be told from breaks: {no_actions[0]}")
        compared = sum(self._roll_trade(step, key) for key in step.keys)
        self.result.checked.append({**self.place, "check": "roll-forward", "since": yesterday.day, "trades": compared})

    def _roll_trade(self, step: RollForward, key: Key) -> bool:
        """Whether it could be checked."""
        if step.has_empty_figure(key):
            self.unchecked(f"trade {key[-1]} has an empty quantity, amount or record type", **self._entry(key, {}))
            return False
        readings = step.readings(key)
        wrong = [[terms for terms in reading if terms.expected != terms.found] for reading in readings]
        if not all(wrong):
            if key in self.changed:
                self._break(key, _sums("same trade", readings[wrong.index([])][0]), None)
            return True
        if step.may_lack_a_record(key):
            reason = f"trade {key[-1]} differs, but a record with an empty key may be part of it"
            self.unchecked(reason, **self._entry(key, {}))
            return False
        sums = _sums("roll-forward", wrong[0][0])
        only_amount = any(all(each.expected.quantity == each.found.quantity for each in terms) for terms in readings)
        if explanation := self._explanation(step, key, only_amount):
            self.result.explained.append(self._entry(key, sums) | {"reason": explanation})
        else:
            self._break(key, sums, self._doubts(only_amount))
        return True

    def _explanation(self, step: RollForward, key: Key, only_amount: bool) -> str | None:
        for figures in (*step.reports, *self.on_hand(ACTIONS)):
            if key in figures.explanations:
                return figures.explanations[key]
        if step.moved_to_another_isin(key):
            return "its number is under another ISIN too and the amounts add up, as after a corporate action"
        for payments in self.on_hand(PAYMENTS):
            if only_amount and key[:2] in payments.adjusted:
                return f"only the amount differs, and {payments.code} has a payment of type 490 to 495 for its ISIN"
        return None

    def _doubts(self, only_amount: bool) -> str:
        if self.is_trading_member:
            return "the sum does not add up; trading members get no CB83x or CD85x that could explain it"
        lacking = self.lacking(ACTIONS, PAYMENTS) if only_amount else self.lacking(ACTIONS)
        return "the sum does not add up" + "".join(f"; {each}, and might explain it" for each in lacking)

    def check_cash(self) -> None:
        self.result.manual += (self.place | row for payments in self.on_hand(PAYMENTS) for row in payments.manual)
        if lacking := self.lacking(PAYMENTS, SETTLED):
            self.unchecked(f"no cash check: {', '.join(lacking)}")
            return
        payments, settlements = self.on_hand(PAYMENTS, SETTLED)
        compared = 0
        keys = payments.cash | settlements.cash
        incomplete = {key[-1] for key in keys if None in key}
        for key in keys:
            paid, settled = payments.cash.get(key, []), settlements.cash.get(key, [])
            trade = dict(zip(CASH_TAGS, key, strict=True))
            if key[-1] in incomplete or any(amount is None for amount in settled):
                self.unchecked(f"no cash check for trade {key[-1]}: a key, side, quantity or amount is empty", **trade)
                continue
            compared += 1
            expected, found = (sum((amount or ZERO for amount in each), Decimal("0.00")) for each in (settled, paid))
            if expected != found:
                reason = "the cash paid is not what the cash-only trade settled for"
                amount = {"expected": expected, "found": found}
                self.result.breaks.append({**self.place, **trade, "check": "cash", "amount": amount, "reason": reason})
        if compared:
            self.result.checked.append({**self.place, "check": "cash", "trades": compared})


def _sums(check: str, terms: Terms) -> Row:
    by_name = terms._asdict()
    measures = {measure: {name: getattr(size, measure) for name, size in by_name.items()} for measure in Size._fields}
    return {"check": check, **measures}


def _report_missing_days(result: Reconciliation, recipient: Recipient, days: Iterable[date]) -> None:
    for day in islice(days, _LISTED_GAP):
        _Day(result, recipient, day).unchecked("no report of this business day was found")


def _check_recipient(
    index: ReportIndex,
    recipient: Recipient,
    days: dict[date, list[ReportFile]],
    wanted: DayRange | None,
    result: Reconciliation,
    read: Reader,
) -> None:
    yesterday = None
    if wanted:
        yesterday = _Day(result, recipient, previous_business_day(wanted.first))
        yesterday.load(index, _pending_before(days, wanted), read)
    for day in _chosen_days(days, wanted):
        today = _Day(result, recipient, day)
        today.load(index, days[day], read)
        if not is_business_day(day) and not any(figures.records for figures in today.figures.values()):
            today.unchecked("it is no business day, and its reports have no data")
            continue
        today.compare_trades(yesterday)
        if yesterday and (missing := list(islice(business_days_between(yesterday.day, day), _LISTED_GAP))):
            _report_missing_days(result, recipient, missing)
            today.unchecked(f"no roll-forward: the business day before, {previous_business_day(day)}, is missing")
        elif yesterday:
            today.roll_forward(yesterday)
        elif len(days) == 1:
            today.unchecked("no roll-forward: it needs the reports of the business day before")
        today.report_changed_trades()
        if not today.is_trading_member:
            today.check_cash()
        today.figures = {each.code: each for each in today.on_hand(PENDING)}
        yesterday = today
    if wanted and yesterday:
        still_missing = (day for day in wanted.days_with_reports() if day > yesterday.day and day not in days)
        _report_missing_days(result, recipient, still_missing)
    first = previous_business_day(wanted.first) if wanted else min(days)
    if first in days:
        result.notes.append(f"{recipient}: what was pending on {first} {TAKEN_AS_GIVEN}")


def reconcile(index: ReportIndex, choice: Choice, result: Reconciliation, reader: Reader | Workers) -> None:
    """Each chosen day needs the pending report of the business day before it, which is read too.

    A caller that reads the files anyway gives its own `reader`, so that none is read twice.
    """
    choice = choice.resolved(index)
    every_day = replace(choice, days=None).narrow(index)
    needed = choice.days and DayRange(previous_business_day(choice.days.first), choice.days.last)
    chosen = replace(choice, days=needed).narrow(index)
    note_what_is_left_out(index, chosen, choice)
    result.unchecked += ({"date": file.day, "reason": f"a file is broken: {file.error}"} for file in chosen.broken)
    by_recipient: dict[Recipient, dict[date, list[ReportFile]]] = {}
    others = []
    for file in every_day.reports:
        if file.definition.family not in FAMILIES or not file.recipient.role:
            others.append(file.code)
        elif file.day:
            by_recipient.setdefault(file.recipient, {}).setdefault(file.day, []).append(file)
        else:
            result.unchecked.append({"date": None, "reason": f"{file.name}: the header has no business day"})
    if not by_recipient:
        raise chosen.broken[0].error if chosen.broken else choice.nothing_found(index)
    recipients = sorted(by_recipient, key=Recipient.sort_key)
    files = [file for each in recipients for file in _files_to_read(by_recipient[each], choice.days)]
    with (
        reading_ahead(index, _read_figures, files, reader, _AHEAD)
        if isinstance(reader, Workers)
        else nullcontext(reader) as read,
        localcontext(EXACT),
    ):
        for recipient in recipients:
            _check_recipient(index, recipient, by_recipient[recipient], choice.days, result, read)
    if any(recipient.role is RecipientRole.TRADING_MEMBER for recipient in by_recipient):
        result.notes.append("Trading members get no CB83x and no CD85x, so their deletions and cash are not checked.")
    if others:
        result.notes.append(f"Reports of other families take no part in reconciling: {display_list(others, 10)}.")
