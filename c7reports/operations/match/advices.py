"""The depository's messages on single instructions: confirmations and statuses. Nothing says that all have come."""

from collections import Counter
from collections.abc import Hashable, Sequence
from datetime import date, datetime, time

from c7reports.catalog.messages.codes import code_of
from c7reports.catalog.trades import SETTLED
from c7reports.errors import BrokenFileError, ReportError
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.model.values import EXACT, ZERO
from c7reports.operations.match.deliveries import PENDING_SIDE, SETTLED_SIDE, deliveries_of
from c7reports.operations.match.depository import (
    DAY_CHANGE,
    POSTING,
    STATUS_COLUMNS,
    Accounts,
    business_day_of,
    is_rejected,
    may_not_name_our_account,
    of_pending,
    of_settled,
)
from c7reports.operations.match.engine import Compared, Item, Pair, total
from c7reports.operations.match.messages import Received
from c7reports.operations.match.postings import DepositoryComparison, instruction_of, only_figures_differ
from c7reports.operations.match.reports import Reports

_OF_ONE_SIDE = ("account", "direction", "counterparty_account")
REVERSED = Kind("reversed", NOTE, "it was reversed on the same day (RVSL)")()
FEW_CONFIRMATIONS = Kind(
    "few-confirmations",
    UNCHECKED,
    "the confirmations on hand are for only {confirmed} of the {settled} deliveries that settled in {subject} on {day}",
)
ANSWER = Kind("answer-to-a-request", NOTE, "it answers a request, and leaves the status alone")()
OVERTAKEN = Kind("overtaken", NOTE, "a later {subject} overtakes it")
PART_SETTLED_SINCE = Kind("part-settled-since", UNCHECKED, "a part of the delivery may have settled since its MT548")()
NO_STATUS = Kind(
    "no-status", UNCHECKED, "no MT548 tells of the delivery, and one is sent only when its status changes"
)()
SETTLED_SINCE = Kind("settled-since", NOTE, "the instruction has settled since")()
MAY_HAVE_SETTLED = Kind("may-have-settled", UNCHECKED, "an MT548's instruction may have settled since, and {subject}")


def _no_day(message: Received, what: str) -> ReportError:
    return BrokenFileError(
        f"{message.type.code}: it has no {what}, so its day is not known", message.file, message.line
    )


def _day_of_settlement(message: Received) -> date:
    row = message.rows[0][1]
    if (day := row.get("settled_date")) is None:
        raise _no_day(message, "effective settlement date")
    moment = datetime.combine(day, row.get("settled_time", time()))
    bears_the_evenings_date = moment.time() >= DAY_CHANGE and message.values.get("prepared_date") == day
    return business_day_of(moment) if bears_the_evenings_date else moment.date()


def _made_at(message: Received) -> datetime | None:
    day = message.values.get("prepared_date")
    return day and datetime.combine(day, message.values.get("prepared_time", time()))


def _refuses_a_release(row: Row) -> bool:
    return is_rejected(row) and code_of(row.get("transaction_type")) == "RELE"


class ConfirmationComparison(DepositoryComparison):
    def __init__(self, received: list[Received], reports: Reports, accounts: Accounts) -> None:
        title, values = "the depository's confirmations", (message.values for message in received)
        super().__init__(of_settled("MT544-547", title, values, accounts, True), reports, accounts)
        items = {message: message.items(_day_of_settlement(message))[0] for message in received}
        by_reference = {message.values["message_ref"]: item for message, item in items.items() if not item.ruling}
        for message, item in items.items():
            if message.function == "RVSL" and not item.ruling:
                undone = by_reference.get(message.values.get("previous_ref"))
                if (
                    undone
                    and not undone.ruling
                    and (undone.day, POSTING.size(undone)) == (item.day, POSTING.size(item))
                ):
                    item.ruling = undone.ruling = REVERSED
                else:
                    item.row["movement"] = "REVE"
        common = self.days_in_common({item.day for item in items.values()})
        self.take(list(items.values()), reports.days_around(common, self.codes))

    def _day_and_account(self, delivery: Item) -> tuple[date, str | None]:
        return delivery.day, delivery.row.get("dlvSettlAcct")

    def take_note_of(self, pairs: Sequence[Pair]) -> None:
        self.settled = Counter(self._day_and_account(item) for item in self.report if not item.ruling)
        self.confirmed = Counter(self._day_and_account(pair.report) for pair in pairs)
        self.days_with_own = self.days_of_other(pairs)

    def classify_report_item(self, item: Item) -> Finding | None:
        """Leave a delivery without a confirmation unchecked, since nothing says that all have come.

        Where most have, we guess that the files are the day's whole set, and that makes the lack a break.
        """
        day, account = key = self._day_and_account(item)
        if day not in self.days_with_own:
            return self.reports.silent_day(day, self.counterpart.title, self.days_with_own)
        if 2 * self.confirmed[key] > self.settled[key]:
            return None
        return FEW_CONFIRMATIONS(account, day=day, confirmed=self.confirmed[key], settled=self.settled[key])


class StatusComparison(DepositoryComparison):
    def __init__(
        self, received: list[Received], confirmations: list[Received], reports: Reports, accounts: Accounts
    ) -> None:
        values = (message.values for message in received)
        super().__init__(of_pending("MT548", "the depository's MT548", values, accounts), reports, accounts)
        self._settled: dict[date, dict[str, list[Item]]] = {}  # the settlements by day and reference
        confirmed = {
            (instruction_of(message.rows[0][1]), business_day_of(made)): made
            for message in sorted(confirmations, key=lambda each: _made_at(each) or datetime.min)
            if (made := _made_at(message)) and not message.ruling
        }
        items, latest = [], dict[Hashable, Item]()
        for message in sorted(received, key=lambda each: _made_at(each) or datetime.min):
            if not (made := _made_at(message)):
                raise _no_day(message, "preparation date")
            items.append(item := message.items(business_day_of(made))[0])
            key = instruction_of(item.row) or item, item.day
            if item.ruling:
                continue
            if item.row.keys().isdisjoint(STATUS_COLUMNS) or _refuses_a_release(item.row):
                item.ruling = ANSWER
            elif confirmed.get(key, made) > made:
                item.ruling = OVERTAKEN("confirmation")
            else:
                if key in latest:
                    latest[key].ruling = OVERTAKEN("status")
                latest[key] = item
        self.take(items, self.days_in_common({item.day for item in items}))
        reports.note_silent_days(self.counterpart.title, self.days, self.codes)

    def compared(self, pair: Pair) -> Sequence[Compared]:
        """Return the fields to compare. Of the other side's instruction, those that both sides share are compared."""
        own, theirs, usual = pair.report.row, pair.other.row, self.accounts.usual
        shows_the_other_side = (
            may_not_name_our_account(theirs)
            and theirs.get("side") != own.get("buySellIndDlvId")
            and usual(theirs.get("account")) != usual(own.get("dlvSettlAcct"))
        )
        return [each for each in super().compared(pair) if not (shows_the_other_side and each.name in _OF_ONE_SIDE)]

    def _settlements_of(self, item: Item) -> list[Item]:
        if item.day not in self._settled:
            by_reference = self._settled[item.day] = {}
            for each in deliveries_of(self.reports.read(self.reports.codes(SETTLED)[0], item.day)):
                for reference in {each.row[tag] for tag in ("csdRef", "dlvRef") if tag in each.row}:
                    by_reference.setdefault(reference, []).append(each)
        found = (self._settled[item.day].get(item.row.get(column, "")) for column in POSTING.reference)
        return next(filter(None, found), [])

    def _is_before_a_part(self, pair: Pair) -> bool:
        """Tell whether the day's settlements can account for all that a status shows beyond the report's figures."""
        settlements = [SETTLED_SIDE.size(each) for each in self._settlements_of(pair.other)]
        figures = zip(
            POSTING.size(pair.other), PENDING_SIDE.size(pair.report), zip(*settlements, strict=True), strict=False
        )
        excesses = [
            (EXACT.subtract(theirs or ZERO, own or ZERO), total(parts) or ZERO) for theirs, own, parts in figures
        ]
        return bool(excesses) and excesses[0][0] > 0 and all(0 <= excess <= settled for excess, settled in excesses)

    def classify_difference(self, pair: Pair) -> Finding | None:
        if only_figures_differ(pair) and self._is_before_a_part(pair):
            return PART_SETTLED_SINCE
        return super().classify_difference(pair)

    def classify_report_item(self, item: Item) -> Finding | None:
        return NO_STATUS

    def classify_other_item(self, item: Item) -> Finding | None:
        if reason := super().classify_other_item(item):
            return reason
        if self._settlements_of(item):
            return SETTLED_SINCE
        gap = self.reports.gap(self.reports.codes(SETTLED), item.day)
        return MAY_HAVE_SETTLED(gap) if gap and not is_rejected(item.row) else None
