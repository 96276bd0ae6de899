"""The life of a net trade over many days, and the state in which the last day leaves it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from c7reports.catalog import trades
from c7reports.catalog.trades import LegId, SettlementStatus, TradeStatus
from c7reports.ledger.events import NOTHING, Settled, Size, Terms, add
from c7reports.ledger.reports import OpenLeg
from c7reports.model.values import NO_AMOUNT


class State(StrEnum):
    """Where a trade stands. It is in the first state that applies."""

    BUY_IN = "buy-in"
    LATE = "late"
    HELD = "held"
    OPEN = "open"
    BOUGHT_IN = "bought in"
    CASH_SETTLED = "cash settled"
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
    is_deleted: bool = False
    was_pending: bool = False

    def add_settlement(self, event: Settled) -> None:
        assert event.day
        self.settled = self.settled.plus(event.settled)
        self.last_settled = max(event.day, self.last_settled or event.day)
        if event.status.known is SettlementStatus.BOUGHT_IN:
            self.closed_by = State.BOUGHT_IN
        elif event.status.known is SettlementStatus.CASH_SETTLED:
            self.closed_by = self.closed_by or State.CASH_SETTLED
        else:
            if self.terms.due and event.day <= self.terms.due:
                self.amount_on_time = add(self.amount_on_time, event.settled.amount)
            if event.status.known is SettlementStatus.SETTLED:
                self.settled_on = max(event.day, self.settled_on or event.day)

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
        if self.settled_on:
            return State.SETTLED_LATE if self.terms.due and self.settled_on > self.terms.due else State.SETTLED
        return State.DELETED if self.is_deleted else State.UNKNOWN

    @property
    def is_on_time(self) -> bool:
        due = self.terms.due
        return bool(due and self.settled_on and self.settled_on <= due and not self.closed_by)

    @property
    def days_late(self) -> int | None:
        """The age of a fail, or else the business days from the due date to the last settlement."""
        if self.open:
            return trades.age(self.terms.due, self.open.first.report.day)
        if self.terms.due and self.last_settled:
            return trades.age(self.terms.due, self.last_settled) or 0
        return None
