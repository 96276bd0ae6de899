"""The life of a net trade over many days, and the state in which the last day leaves it."""

from datetime import date
from decimal import Decimal
from typing import Any

from c7reports.catalog import trades
from c7reports.ledger.trade_figures import TRADE_TAGS
from c7reports.model.fields import Row
from c7reports.model.values import EXACT, NO_AMOUNT

# What a trade is made with. The key comes first.
FACTS = (
    *TRADE_TAGS,
    *("membTrdngIdCod", "acctTyp", "settlAcct", "settlCurrency", "trdLoc", "buySellInd", "totQty", "totAmnt"),
)
NO_QUANTITY = Decimal("0.000000")

STATES = {
    "buy-in": "pending, and blocked for a buy-in",
    "late": "pending, and due by the last day",
    "held": "pending, and on hold in whole or in part",
    "open": "pending, and not yet due",
    "bought in": "closed by a buy-in",
    "cash settled": "closed by a payment in place of the delivery",
    "settled late": "settled after its due date",
    "settled": "settled, and not after its due date as far as that is known",
    "deleted": "deleted by Eurex",
    "unknown": "gone, and no report on hand says how",
}
BUY_IN, LATE, HELD, OPEN, BOUGHT_IN, CASH_SETTLED, SETTLED_LATE, SETTLED, DELETED, UNKNOWN = STATES
_CLOSED_OTHERWISE = {"BUY-IN SETTLED": BOUGHT_IN, "CASH SETTLED": CASH_SETTLED}


def _plus(total: Decimal | None, part: Decimal | None) -> Decimal | None:
    """A sum with an unknown part is unknown."""
    return None if total is None or part is None else EXACT.add(total, part)


class NetTrade:
    """Its due date has to be final before settlements are added. A year has a million of these, hence the slots."""

    __slots__ = (
        "amount_on_time",
        "closed_otherwise",
        "due",
        "facts",
        "is_deleted",
        "last_settled",
        "pending",
        "settled_amount",
        "settled_on",
        "settled_quantity",
        "was_pending",
    )

    def __init__(self, facts: tuple[Any, ...], due: date | None) -> None:
        self.facts, self.due = facts, due
        self.pending: Row | None = None  # as the last pending report has it, with its age
        self.settled_quantity: Decimal | None = NO_QUANTITY
        self.settled_amount: Decimal | None = NO_AMOUNT
        self.amount_on_time: Decimal | None = NO_AMOUNT
        self.last_settled: date | None = None
        self.settled_on: date | None = None  # when nothing was left
        self.closed_otherwise: str | None = None
        self.is_deleted = self.was_pending = False

    def settle(self, day: date, status: str | None, quantity: Decimal | None, amount: Decimal | None) -> None:
        self.settled_quantity = _plus(self.settled_quantity, quantity)
        self.settled_amount = _plus(self.settled_amount, amount)
        if self.last_settled is None or day > self.last_settled:
            self.last_settled = day
        if status in _CLOSED_OTHERWISE:
            self.closed_otherwise = min(_CLOSED_OTHERWISE[status], self.closed_otherwise or CASH_SETTLED)
            return
        if self.due and day <= self.due:
            self.amount_on_time = _plus(self.amount_on_time, amount)
        if status == "SETTLED" and (self.settled_on is None or day > self.settled_on):
            self.settled_on = day

    @property
    def state(self) -> str:
        if pending := self.pending:
            if pending["trdStat"] == trades.BUY_IN:
                return BUY_IN
            return LATE if pending["age"] is not None else HELD if trades.is_held(pending) else OPEN
        if self.closed_otherwise:
            return self.closed_otherwise
        if self.settled_on:
            return SETTLED_LATE if self.due and self.settled_on > self.due else SETTLED
        return DELETED if self.is_deleted else UNKNOWN

    @property
    def is_on_time(self) -> bool:
        return bool(self.due and self.settled_on and self.settled_on <= self.due and not self.closed_otherwise)

    @property
    def days_late(self) -> int | None:
        if self.pending:
            age: int | None = self.pending["age"]
            return age
        return (trades.age(self.due, self.last_settled) or 0) if self.due and self.last_settled else None

    def row(self) -> Row:
        member, isin, trade_date, number, trader, kind, account, currency, venue, side, quantity, amount = self.facts
        return {
            "membClgIdCod": member,
            "membTrdngIdCod": trader,
            "acctTyp": kind,
            "settlAcct": account,
            "isin": isin,
            "settlCurrency": currency,
            "trdLoc": venue,
            "trdDat": trade_date,
            "trdNum": number,
            "buySellInd": side,
            "settlDatCtrct": self.due,
            "totQty": quantity,
            "totAmnt": amount,
            "settled_quantity": self.settled_quantity,
            "settled_amount": self.settled_amount,
            "open_quantity": self.pending["remQty"] if self.pending else NO_QUANTITY,
            "open_amount": self.pending["remAmnt"] if self.pending else NO_AMOUNT,
            "last_settled": self.last_settled,
            "days_late": self.days_late,
            "state": self.state,
        }
