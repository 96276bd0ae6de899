"""MT537 against the pending deliveries, and MT536 against the settlements. Only a whole statement proves a lack."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property

from c7reports.catalog.messages.depository import MT536, MT537
from c7reports.errors import BrokenFileError
from c7reports.inbox.selection import DayRange
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.model.messages import MessageType
from c7reports.operations.match.deliveries import SETTLED_SIDE
from c7reports.operations.match.depository import (
    POSTING,
    STATUS_COLUMNS,
    Accounts,
    custodian_of,
    of_pending,
    of_settled,
)
from c7reports.operations.match.engine import Item, Pair, Side, compact
from c7reports.operations.match.messages import Received
from c7reports.operations.match.postings import DepositoryComparison, instruction_of, only_figures_differ
from c7reports.operations.match.reports import Reports
from c7reports.swift.faults import Flaw, MessageFault, Statement, Statements

_EARLY_SLOTS = ("100", "200", "250", "300", "350", "380", "400", "500", "580", "600", "650", "700", "750")
_END_OF_SETTLEMENT = time(18)
_LONGEST_PERIOD = 366

# The subject of each is the statement's type.
FAULTY = Kind("faulty-statement", UNCHECKED, "{subject}: {cause}")
ONLY_CHANGES = Kind("only-changes", UNCHECKED, "the {subject} for {account} of {day} holds only what is new (DELT)")
EARLY = Kind("early", UNCHECKED, "the {subject} for {account} of {day} was made before the end of the day")
EARLY_POSTING = Kind("early-posting", UNCHECKED, "the {subject} of {day} was made before the end of the day")
NO_STATEMENT = Kind("no-statement", UNCHECKED, "no {subject} for the account {account} is on hand for {day}")
NO_NEW_TRADES = Kind(
    "no-new-trades", UNCHECKED, "the {subject} for {account} of {day} has none of that day's new trades"
)
FURTHER_STATUS = Kind("further-status", NOTE, "it is a further status of an instruction that is compared")()
ANOTHER_COUNTS = Kind("another-statement-counts", NOTE, "another statement of its day counts")()


@dataclass
class _Sent:
    """One statement with its postings."""

    statement: Statement
    days: DayRange
    postings: list[Item] = field(default_factory=list)

    @property
    def is_of_changes(self) -> bool:
        return self.statement.values.get("update_type") == "DELT"

    @property
    def is_early(self) -> bool:
        """Whether it shows a moment before the end of its day. Only Clearstream's numbers are time slots."""
        values, day = self.statement.values, self.days.last
        if values.get("statement_number") in (*_EARLY_SLOTS, "800") and not custodian_of(values):
            return bool(values["statement_number"] != "800")
        is_intraday = values.get("frequency") in ("INDA", "ADHO")
        as_of = values.get("statement_time", time.max)
        if as_of < _END_OF_SETTLEMENT and (is_intraday or as_of != time.min):  # a daily one's 00:00 is no moment
            return True
        made_at = values.get("prepared_time", time.min if is_intraday else time.max)
        return datetime.combine(values.get("prepared_date", day), made_at) < datetime.combine(day, _END_OF_SETTLEMENT)

    @cached_property
    def faults(self) -> list[MessageFault]:
        """What is wrong with its pages. It must not be asked for before the last page is added."""
        return list(self.statement.faults())

    @property
    def fault(self) -> str | None:
        return self.faults[0].cause if self.faults else None

    @property
    def made(self) -> tuple[str, ...]:
        values = self.statement.values
        return tuple(str(values.get(column, "")) for column in ("prepared_date", "prepared_time", "statement_number"))

    def rank(self) -> tuple[object, ...]:
        """Return what orders the statements of one day, of which the highest counts."""
        return not self.is_early, not self.fault, self.days.first == self.days.last, *self.made


def _size(item: Item, side: Side) -> tuple[object, ...]:
    """Return the figures. A delivery free of payment has the amount 0 in the report, and none at the depository."""
    quantity, amount = side.size(item)
    return quantity, amount or None


def _days_of(message: Received) -> DayRange:
    values = message.values
    last = values.get("statement_date") or values.get("period_to")
    first = values.get("period_from") or last
    if not (first and last and 0 <= (last - first).days <= _LONGEST_PERIOD):
        cause = f"{message.type.code}: the statement names no day, or a period that is not within a year"
        raise BrokenFileError(cause, message.file, message.line)
    return DayRange(first, last)


def _postings(message: Received, days: DayRange) -> list[Item]:
    """Return the postings, dated by the period. Within a period of several days, their own dates count."""
    items = message.items(days.last)
    for item in items if days.first < days.last else ():
        item.day = min(max(item.row.get("settled_date", days.last), days.first), days.last)
    return items


def _each_instruction_once(postings: list[Item]) -> None:
    """Join the postings of one instruction. A statement that lists by status has it under each of its statuses."""
    first_of: dict[Hashable, Item] = {}
    for item in postings:
        key = instruction_of(item.row) or item, item.row.get("processor_ref"), POSTING.size(item)
        first = first_of.setdefault(key, item)
        if first is item:
            continue
        statuses = compact(item.row, STATUS_COLUMNS)
        if statuses and statuses.keys().isdisjoint(first.row):
            reasons = " ".join(filter(None, [first.row.get("reasons"), item.row.get("reasons")]))
            first.row |= statuses | ({"reasons": reasons} if reasons else {})
            item.ruling = FURTHER_STATUS


def _set_aside_repeats(complete: _Sent, changes: list[_Sent]) -> None:
    known = {(instruction_of(item.row), POSTING.size(item)) for item in complete.postings}
    for item in (item for each in changes for item in each.postings):
        if (instruction_of(item.row), POSTING.size(item)) in known:
            item.ruling = item.ruling or ANOTHER_COUNTS


class StatementComparison(DepositoryComparison):
    def __init__(
        self, message_type: MessageType, received: list[Received], reports: Reports, accounts: Accounts
    ) -> None:
        code, title = message_type.code, f"the depository's {message_type.code}"
        values = (message.values for message in received)
        if message_type is MT536:
            counterpart = of_settled(code, title, values, accounts, False)
        else:
            counterpart = of_pending(code, title, values, accounts)
        super().__init__(counterpart, reports, accounts)
        self.type = message_type
        self.gaps: dict[tuple[date, str | None], Finding | None] = {}  # by day and account: why it may lack something
        self.early: set[Item] = set()
        self.with_new_trades: set[tuple[date, str | None]] = set()
        postings, by_account = self._by_day_and_account(received)
        for (day, account), sent in by_account.items():
            self._choose(day, account, sent)
        self.take(postings, self.days_in_common({day for day, _ in by_account}))
        reports.note_silent_days(title, self.days, self.codes)

    def _by_day_and_account(
        self, received: list[Received]
    ) -> tuple[list[Item], dict[tuple[date, str | None], list[_Sent]]]:
        statements, postings, sent = Statements(), [], dict[Statement, _Sent]()
        for message in received:
            days = _days_of(message)
            postings += (own := _postings(message, days))
            if not message.ruling:
                statement = statements.add(message.type, message.values, message.file, message.line)
                assert statement
                sent.setdefault(statement, _Sent(statement, days)).postings += own
        by_account: dict[tuple[date, str | None], list[_Sent]] = {}
        for each in sent.values():
            if self.type is MT537:
                _each_instruction_once(each.postings)
            account = self.accounts.usual(each.statement.values.get("main_account"))
            for day in {*each.days.days_with_reports(), *(item.day for item in each.postings)}:
                by_account.setdefault((day, account), []).append(each)
        return postings, by_account

    def _that_count(self, day: date, sent: list[_Sent]) -> list[_Sent]:
        """Return the last complete statement of a day, or all those of changes, since the two kinds overlap."""
        changes = [each for each in sent if each.is_of_changes]
        last = max((each for each in sent if not each.is_of_changes), key=_Sent.rank, default=None)
        if last is None:
            return changes
        if self.type is MT537:  # by subscription, the day's new trades come in statements of their own
            if any(item.row.get("trade_date") == day for item in last.postings):
                changes = [each for each in changes if each.made > last.made]
                _set_aside_repeats(last, changes)
            return [last, *changes]
        are_whole = any(not each.is_early for each in changes) and not any(each.fault for each in changes)
        return changes if are_whole and (last.is_early or last.fault) else [last]

    def _gaps_in(self, used: list[_Sent], day: date, account: str | None) -> Iterator[Finding]:
        yield from (FAULTY(self.type.code, cause=each.fault) for each in used if each.fault)
        if self.type is MT537 and all(each.is_of_changes for each in used):
            yield ONLY_CHANGES(self.type.code, account=account, day=day)
        if all(each.is_early for each in used):
            yield EARLY(self.type.code, account=account, day=day)

    def _choose(self, day: date, main_account: str | None, sent: list[_Sent]) -> None:
        used = self._that_count(day, sent)
        gap = next(self._gaps_in(used, day, main_account), None)
        if gap and self.reports.is_asked(day) and any(each.fault for each in used):
            self.reports.findings.append(gap)
        accounts, has_new_trades = {main_account}, False
        for each in sent:
            is_used, is_early = any(each is other for other in used), each.is_early
            has_two_versions = any(fault.flaw is Flaw.PAGE_CONFLICT for fault in each.faults)
            for item in (item for item in each.postings if item.day == day and not item.ruling):
                if not is_used:
                    item.ruling = ANOTHER_COUNTS
                    continue
                accounts.add(self.accounts.usual(item.row.get("account")))
                has_new_trades |= item.row.get("trade_date") == day
                if has_two_versions:
                    item.ruling = FAULTY(self.type.code, cause=each.fault)
                elif is_early:
                    self.early.add(item)
        for account in accounts:
            self.gaps[day, account] = self.gaps.get((day, account), gap) and gap
            if has_new_trades:
                self.with_new_trades.add((day, account))

    def _covering(self, delivery: Item) -> tuple[date, str | None] | None:
        """Return the day and account of a delivery's statement. One for a main account covers its sub-accounts."""
        account = self.accounts.usual(delivery.row.get("dlvSettlAcct")) or ""
        return next((key for key in ((delivery.day, account), (delivery.day, account[:4])) if key in self.gaps), None)

    def classify_report_item(self, item: Item) -> Finding | None:
        code, account = self.type.code, item.row.get("dlvSettlAcct")
        if not (covering := self._covering(item)):
            return NO_STATEMENT(code, account=account, day=item.day)
        if gap := self.gaps[covering]:
            return gap
        # An MT537 may leave out the day's new trades. Only if it has some of them is a lack among those a break.
        if self.type is MT537 and item.row.get("trdDat") == item.day and covering not in self.with_new_trades:
            return NO_NEW_TRADES(code, account=account, day=item.day)
        return None

    def classify_other_item(self, item: Item) -> Finding | None:
        ruling = super().classify_other_item(item)
        if not ruling and self.type is MT537 and item in self.early:
            return EARLY_POSTING(self.type.code, day=item.day)
        return ruling

    def _may_lack_parts(self, pair: Pair) -> bool:
        if self.type is MT537:  # a part may have settled since
            return pair.other in self.early and pair.other.row.get("quantity", 0) > pair.report.row.get(
                "remQtyDlvId", 0
            )
        theirs = Counter(_size(part, POSTING) for part in pair.other.each_part)
        return theirs <= Counter(_size(part, SETTLED_SIDE) for part in pair.report.each_part)

    def classify_difference(self, pair: Pair) -> Finding | None:
        gap = (covering := self._covering(pair.report)) and self.gaps[covering]
        if gap and only_figures_differ(pair) and self._may_lack_parts(pair):
            return gap
        return super().classify_difference(pair)
