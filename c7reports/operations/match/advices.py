"""The depository's messages on single instructions: confirmations and statuses. Nothing says that all have come."""

from collections import Counter
from collections.abc import Hashable, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial

from c7reports.errors import ReportError
from c7reports.ledger.trade_figures import SETTLED
from c7reports.model.market import business_days
from c7reports.operations.match.deliveries import deliveries_of
from c7reports.operations.match.depository import (
    DAY_CHANGE,
    POSTING,
    STATUS_COLUMNS,
    STATUSES,
    Accounts,
    is_rejected,
    is_status_only,
    of_pending,
    of_settled,
)
from c7reports.operations.match.items import SET_ASIDE, UNCHECKED, Compared, Item, Pair, Ruling
from c7reports.operations.match.messages import Received
from c7reports.operations.match.postings import DepositoryComparison, instruction_of, only_figures_differ
from c7reports.operations.match.reports import Reports


def _no_day(message: Received, what: str) -> ReportError:
    return ReportError(f"{message.type.code}: it has no {what}, so its day is not known", message.file, message.line)


def _day_of_settlement(message: Received) -> date:
    row = message.rows[0][1]
    if (day := row.get("settled_date")) is None:
        raise _no_day(message, "effective settlement date")
    bears_the_evenings_date = (
        row.get("settled_time", time()) >= DAY_CHANGE and message.values.get("prepared_date") == day
    )
    return next(business_days(day + timedelta(1))) if bears_the_evenings_date else day


def _made_at(message: Received) -> datetime | None:
    day = message.values.get("prepared_date")
    return day and datetime.combine(day, message.values.get("prepared_time", time()))


class ConfirmationComparison(DepositoryComparison):
    def __init__(self, received: list[Received], reports: Reports, accounts: Accounts) -> None:
        super().__init__(of_settled("MT544-547", "the depository's confirmations", accounts, True), reports, accounts)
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
                    item.ruling = undone.ruling = Ruling(SET_ASIDE, "it was reversed on the same day (RVSL)")
                else:
                    item.row["movement"] = "REVE"
        common = self.days_in_common({item.day for item in items.values()})
        self.take(list(items.values()), reports.days_around(common, self.codes))

    def _day_and_account(self, delivery: Item) -> tuple[date, str | None]:
        return delivery.day, delivery.row.get("dlvSettlAcct")

    def learn_from(self, pairs: Sequence[Pair]) -> None:
        self.settled = Counter(self._day_and_account(item) for item in self.report if not item.ruling)
        self.confirmed = Counter(self._day_and_account(pair.report) for pair in pairs)
        self.days_with_own = self.days_of_other(pairs)

    def of_lone_report(self, item: Item) -> Ruling | None:
        """Where most are confirmed, the files are taken to be the day's whole set."""
        day, account = key = self._day_and_account(item)
        if day not in self.days_with_own:
            return self.reports.of_silent_day(day, self.counterpart.title, self.days_with_own)
        if 2 * self.confirmed[key] > self.settled[key]:
            return None
        counts = f"{self.confirmed[key]} of the {self.settled[key]} deliveries"
        return Ruling(UNCHECKED, f"the confirmations on hand are for only {counts} that settled in {account} on {day}")


class StatusComparison(DepositoryComparison):
    def __init__(
        self, received: list[Received], confirmations: list[Received], reports: Reports, accounts: Accounts
    ) -> None:
        super().__init__(of_pending("MT548", "the depository's MT548", accounts), reports, accounts)
        self._settled: dict[date, set[str]] = {}
        confirmed = {
            (instruction_of(message.rows[0][1]), made.date()): made
            for message in sorted(confirmations, key=lambda each: _made_at(each) or datetime.min)
            if (made := _made_at(message)) and not message.ruling
        }
        items, latest = [], dict[Hashable, Item]()
        for message in sorted(received, key=lambda each: _made_at(each) or datetime.min):
            if not (made := _made_at(message)):
                raise _no_day(message, "preparation date")
            items.append(item := message.items(made.date())[0])
            key = instruction_of(item.row) or item, item.day
            if item.ruling:
                continue
            if item.row.keys().isdisjoint(STATUS_COLUMNS):
                item.ruling = Ruling(SET_ASIDE, "it answers a request, and leaves the status alone")
            elif confirmed.get(key, made) > made:
                item.ruling = Ruling(SET_ASIDE, "a later confirmation overtakes it")
            else:
                if key in latest:
                    latest[key].ruling = Ruling(SET_ASIDE, "a later status overtakes it")
                latest[key] = item
        self.take(items, self.days_in_common({item.day for item in items}))
        reports.doubt_the_gaps(self.counterpart.title, self.days, self.codes)

    def compared(self, pair: Pair) -> Sequence[Compared]:
        return STATUSES if is_status_only(pair.other.row) else self.counterpart.compared

    def _has_settled(self, item: Item) -> bool:
        if item.day not in self._settled:
            settlements = self.reports.read(
                self.reports.codes(SETTLED)[0], item.day, partial(deliveries_of, day=item.day)
            )
            self._settled[item.day] = {
                each.row[tag] for each in settlements for tag in ("csdRef", "dlvRef") if tag in each.row
            }
        return not self._settled[item.day].isdisjoint(map(item.row.get, POSTING.reference))

    def of_different(self, pair: Pair) -> Ruling | None:
        is_larger = pair.other.row.get("quantity", 0) > pair.report.row.get("remQtyDlvId", 0)
        if is_larger and only_figures_differ(pair) and self._has_settled(pair.other):
            return Ruling(UNCHECKED, "a part of the delivery may have settled since its MT548")
        return super().of_different(pair)

    def of_lone_report(self, item: Item) -> Ruling | None:
        return Ruling(UNCHECKED, "no MT548 tells of the delivery, and one is sent only when its status changes")

    def of_lone_other(self, item: Item) -> Ruling | None:
        if ruling := super().of_lone_other(item):
            return ruling
        if self._has_settled(item):
            return Ruling(SET_ASIDE, "the instruction has settled since")
        if is_rejected(item.row):
            return None
        cause = self.reports.why_not(self.reports.codes(SETTLED), item.day)
        return Ruling(UNCHECKED, f"an MT548's instruction may have settled since, and {cause}") if cause else None
