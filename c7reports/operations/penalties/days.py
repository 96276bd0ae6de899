"""Holds a month's penalties against the pending reports, one day at a time, and shares them out."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from c7reports.catalog.penalty_timetable import Month
from c7reports.catalog.trades import PENDING, PURCHASE
from c7reports.files.progress import Progress
from c7reports.ledger.calendar import day_before, is_passed_over
from c7reports.ledger.ledger import Ledger
from c7reports.ledger.reports import ReportEvents
from c7reports.ledger.store_inbox import NO_RECORDS
from c7reports.ledger.unknown_codes import UnknownCodes
from c7reports.model.definitions import RecipientRole
from c7reports.model.findings import NOTE, UNCHECKED, WARNING, Finding, Kind
from c7reports.model.market import is_business_day
from c7reports.operations.match.deliveries import UNNAMED
from c7reports.operations.match.depository import custodian_of
from c7reports.operations.penalties import queries
from c7reports.operations.penalties.charges import LATE_MATCH, Charge
from c7reports.operations.penalties.deliveries import (
    BY_FIGURES,
    Evening,
    OpenDelivery,
    Tie,
    names_eurex,
    references_in,
    usual_account,
)
from c7reports.operations.penalties.shares import shares_of
from c7reports.operations.penalties.statements import PenaltyStatement

NO_STATEMENT = Kind(
    "no-statement-of-penalties",
    UNCHECKED,
    "{day} has no whole statement of penalties, although deliveries failed at Clearstream: {deliveries:list 5}",
)
NO_REPORT = Kind(
    "penalties-without-report",
    UNCHECKED,
    "{day} has no sound {code}, so these penalties are not checked and are under no member: {references:list 5}",
)
UNCLEAR = Kind(
    "unclear-delivery", UNCHECKED, "penalty {subject} of {day} is under no member, since its delivery cannot be told"
)
NO_PARTS = Kind(
    "delivery-without-parts",
    UNCHECKED,
    "penalty {subject} of {day} is under no member, since the report has no open quantities of the trades of {dlvId}",
)
INCOMPLETE = Kind(
    "incomplete-delivery",
    UNCHECKED,
    "on {day} the report lacks the id, place, due date or open quantity of the deliveries of {numbers:list 5}",
)
NO_OPEN_DELIVERY = Kind(
    "penalty-without-delivery", WARNING, "Penalty {subject} is under no member, since it had no open delivery on {day}"
)
OTHER_TERMS = Kind(
    "penalty-with-other-terms",
    WARNING,
    "Penalty {subject} has the reference of delivery {dlvId} and is shared among its trades, but it names another "
    "{terms:join  and }",
)
OTHER_CURRENCY = Kind(
    "penalty-in-other-currency", NOTE, "Penalty {subject} is counted in {currency}, although its {what} is in {other}"
)


class _Statements:
    """Tells for which days and accounts a whole statement lists the new penalties."""

    def __init__(self, statements: Sequence[PenaltyStatement]) -> None:
        self._whole: set[tuple[date, str | None]] = set()  # None stands for all accounts
        self._partial: set[tuple[date, str | None]] = set()
        for each in statements:
            accounts = {each.account, *(penalty.account for penalty in each.penalties if penalty.account)}
            if custodian_of({"sender": each.sender}):  # it speaks only for the accounts that it names
                accounts.discard(None)
            listed = ((day, usual_account(account)) for day in each.listed_days for account in accounts)
            (self._whole if each.is_whole else self._partial).update(listed)

    def are_whole(self, day: date, account: str | None) -> bool:
        keys = (day, account), (day, None)
        return self._partial.isdisjoint(keys) and not self._whole.isdisjoint(keys)


class Days:
    """What the pending reports say of a month's penalties. It keeps no report."""

    def __init__(self, ledger: Ledger, month: Month, statements: Sequence[PenaltyStatement], all_members: bool) -> None:
        self._all_members = all_members  # also those whose trades are not yet due
        self._ledger, self._inbox, self._month = ledger, ledger.inbox, month
        self._code = self._inbox.codes(PENDING)[0]
        self._statements, self._unknown_codes = _Statements(statements), UnknownCodes()
        self._references: dict[date, frozenset[str]] = {}  # of the last report that was read whole
        self.findings: list[Finding] = list(self._inbox.unplaced())
        self.checked: list[date] = []  # the month's days with a sound report
        self.members: dict[str, str | None] = {}  # with their names
        self._credits_in_doubt: set[tuple[date, str | None]] = set()  # by day and delivery
        self.on_hand = [day for day in month.days if self._is_expected(day)]

    def __getstate__(self) -> dict[str, object]:
        """Pickle what was found, without the open reports."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _is_expected(self, day: date) -> bool:
        return self._inbox.days.holds(day) and not is_passed_over(self._inbox, day)

    def _sound_report(self, day: date, findings: list[Finding], only_due: bool = False) -> ReportEvents | None:
        """Return a day's pending report if figures may rest on it. Add what is wrong with it to `findings`."""
        if not self._is_expected(day):
            return None
        entry = self._inbox.entry(self._code, day)
        report, errors = self._ledger.read(entry, only_due), self._ledger.errors.get(entry.key)
        doubts = list(report.doubts()) if report else []
        findings += filter(None, [entry.gap, errors, *entry.broken_copies(), *doubts])
        return None if errors or any(each.kind == NO_RECORDS for each in doubts) else report

    def _references_before(self, day: date) -> frozenset[str]:
        before = day_before(self._inbox, day)
        if before not in self._references and (report := self._sound_report(before, [])):
            return references_in(report)
        return self._references.get(before, frozenset())

    def check(self, charges: Sequence[Charge], progress: Progress | None) -> None:
        """Tie the month's charges to their deliveries. Those of other months may cover a day of this one."""
        by_day = defaultdict[date, list[Charge]](list, {day: [] for day in self.on_hand})
        for charge in charges:
            days = {charge.last_day} if charge.month == self._month else set()
            if charge.penalty.type == LATE_MATCH:
                days.update(filter(self._month.holds, charge.charged_days))
            for day in filter(None, days):
                by_day[day].append(charge)
        for done, day in enumerate(sorted(by_day), 1):
            self._check_day(day, by_day[day])
            if progress:
                progress(done, len(by_day))
        self.findings += self._unknown_codes.notes()

    def _check_day(self, day: date, charges: Sequence[Charge]) -> None:
        own = dict.fromkeys(each for each in charges if each.last_day == day and each.month == self._month)
        if not (report := self._sound_report(day, self.findings, not self._all_members)):
            if references := [each.reference for each in own if each.is_active and is_with_eurex(each)]:
                self.findings.append(NO_REPORT(day, day=day, code=self._code, references=references))
            return
        if not report.is_partial:  # a report with such codes is always read whole
            self._unknown_codes.add(report.events)
        for event in report.events:
            if (member := event.terms.trading_member) and not self.members.get(member):
                self.members[member] = event.record.get("membTrdngIdNam")
        # Most of a report is not yet due, and matters only if no reference leads to a delivery that is.
        evening = Evening((each for each in report.deliveries if (each.events[0].terms.due or day) <= day), day)
        ties = [evening.tie(charge.penalty) for charge in charges]
        if any(tie.by in (None, BY_FIGURES) and is_with_eurex(each) for each, tie in zip(charges, ties, strict=True)):
            whole = (report.is_partial and self._sound_report(day, self.findings)) or report
            evening, report = Evening(whole.deliveries, day, self._references_before(day)), whole
            ties = [evening.tie(charge.penalty) for charge in charges]
        self._references = {} if report.is_partial else {day: references_in(report)}
        for charge, tie in zip(charges, ties, strict=True):
            if charge in own:
                self._take(charge, tie, day)
        if self._month.holds(day):
            self.checked.append(day)
            self._credits_in_doubt.update((day, each.id) for tie in ties for each in tie.candidates)
            self._look_for_credits(day, evening.deliveries, {tie.delivery for tie in ties})

    def _take(self, charge: Charge, tie: Tie, day: date) -> None:
        penalty, delivery = charge.penalty, tie.delivery
        charge.dlvId, charge.tied_by = delivery.id if delivery else None, tie.by
        if not (charge.is_active and is_with_eurex(charge)):
            return
        # A trading member's report lacks the deliveries of others.
        if not delivery and (tie.is_unclear or self._inbox.recipient.role is RecipientRole.TRADING_MEMBER):
            self.findings.append(UNCLEAR(charge.reference, day=day))
            return
        if delivery:
            charge.shares = shares_of(charge.amount, penalty.currency, trades := delivery.trades)
            if not trades:
                self.findings.append(NO_PARTS(charge.reference, day=day, dlvId=delivery.id))
            if terms := delivery.other_terms(penalty):
                self.findings.append(OTHER_TERMS(charge.reference, day=day, dlvId=delivery.id, terms=terms))
            if (other := delivery.row.get("settlCurrency")) not in (None, penalty.currency):
                self.findings.append(
                    OTHER_CURRENCY(charge.reference, currency=penalty.currency, what="delivery", other=other)
                )
        charge.is_checked = not delivery or delivery.is_known
        if charge.is_checked and queries.is_queried(charge):
            self.findings += queries.against_its_delivery(charge, delivery)
        elif not delivery:
            self.findings.append(NO_OPEN_DELIVERY(charge.reference, day=day))

    def _look_for_credits(
        self, day: date, deliveries: Sequence[OpenDelivery], charged: set[OpenDelivery | None]
    ) -> None:
        due = [each for each in deliveries if (each.due or day) <= day]
        if incomplete := [each for each in due if each.ruling is UNNAMED or not each.is_known]:
            self.findings.append(INCOMPLETE(day, day=day, numbers=[each.numbers for each in incomplete]))
            self._credits_in_doubt.update((day, each.id) for each in incomplete)
        if not is_business_day(day):  # nothing could settle, so no penalty is owed
            return
        failing = [each for each in due if each.is_failing and each.quantity and not each.ruling]
        if unlisted := [each.id for each in failing if not self._statements.are_whole(day, each.account)]:
            self.findings.append(NO_STATEMENT(day, day=day, deliveries=unlisted))
        for each in failing:
            if each.side == PURCHASE and each not in charged and self._can_tell_of_credit(day, each.id, each.account):
                self.findings.append(queries.missing_credit(each))

    def _can_tell_of_credit(self, day: date, delivery: str | None, account: str | None) -> bool:
        return self._statements.are_whole(day, account) and (day, delivery) not in self._credits_in_doubt

    def has_looked_for_credit(self, day: date, delivery: str | None, account: str | None) -> bool:
        return day in self.checked and self._can_tell_of_credit(day, delivery, account)


def is_with_eurex(charge: Charge) -> bool:
    """Tell whether a penalty names Eurex Clearing, or bears the reference of one of its deliveries."""
    return bool(charge.tied_by) or names_eurex(charge.penalty.counterparty, charge.penalty.counterparty_role)
