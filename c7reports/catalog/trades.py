"""What the reports' fields say of a trade: its cash, its age and its state. The morning and the pages share this."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache

from c7reports.catalog import fields as f
from c7reports.catalog.common import TRADE_KEY
from c7reports.model.fields import Field, Row
from c7reports.model.market import business_days_between, is_business_day
from c7reports.model.values import EXACT, NO_AMOUNT, Integer, Text
from c7reports.model.views import RowSums

SALE, PURCHASE = "S", "B"
BUY_IN = "BIBL"
HELD = ("H", "P")
BLOCKED = (BUY_IN, "IBL", "BLCK")

NOT_DUE = "not yet due"
LATE_BANDS = ("just late", "1 day late", "2 to 4 days late", "5+ days late")
BECAME_LATE, BLOCKED_FOR_BUY_IN = "became late", "blocked for a buy-in"
ALARMS = ("LATE", BUY_IN, *LATE_BANDS, BECAME_LATE, BLOCKED_FOR_BUY_IN)

AGE = Field(
    "age",
    Integer(9),
    "Business days from the due date to the report's day. A trade fails from its due date on, at age 0.",
    title="Days late",
)
LATENESS = Field(
    "lateness",
    Text(None),
    "Whether the trade fails, and for how many business days. On its due date's evening it is just late.",
    {NOT_DUE: "", **dict.fromkeys(LATE_BANDS, "a fail: failing, or overdue")},
    title="Lateness",
)


@lru_cache(maxsize=4096)
def age(due: date | None, day: date | None) -> int | None:
    """The age of a fail at the end of a day, or None for a trade that is not due.

    It goes by the due date, since the oldest fails are blocked for a buy-in and have no status LATE.
    """
    if not (isinstance(due, date) and isinstance(day, date)) or due > day:
        return None
    return sum(1 for _ in business_days_between(due, day)) + (due < day and is_business_day(day))


def lateness(due: date | None, day: date | None) -> str | None:
    if not (isinstance(due, date) and isinstance(day, date)):
        return None
    days = age(due, day)
    if days is None:
        return NOT_DUE
    return LATE_BANDS[days if days < 2 else 2 if days < 5 else 3]


def is_held(row: Row) -> bool:
    return row.get("releaseStat") in HELD


def cash_flow(row: Row, amount: Field) -> tuple[Decimal | None, ...]:
    """What the member receives, what it pays, and the net. The side is the trade's, never the delivery's."""
    value, side = row.get(amount.tag), row.get("buySellInd")
    if not isinstance(value, Decimal) or side not in (SALE, PURCHASE):
        return None, None, None
    return (value, NO_AMOUNT, value) if side == SALE else (NO_AMOUNT, value, EXACT.minus(value))


def payment(row: Row) -> tuple[Decimal | None, ...]:
    credit, debit = (row.get(tag) or NO_AMOUNT for tag in ("cashAmntCredit", "cashAmntDebit"))
    if not (isinstance(credit, Decimal) and isinstance(debit, Decimal)):
        return None, None, None
    return credit, debit, EXACT.subtract(credit, debit)


# A trade that is split over deliveries repeats its remaining amount in each.
REMAINING_SUMS = RowSums(("To receive", "To pay", "Net"), lambda row: cash_flow(row, f.remAmnt), "trade", TRADE_KEY)


def pending_changes(old: Row, new: Row) -> Iterator[str]:
    was, now = old.get("trdStat"), new.get("trdStat")
    if now == "LATE" and was not in ("LATE", BUY_IN):
        yield BECAME_LATE
    if now == BUY_IN != was:
        yield BLOCKED_FOR_BUY_IN
    if was == BUY_IN != now:
        yield "buy-in block lifted"
    if is_held(old) != is_held(new):
        yield "put on hold" if is_held(new) else "released"
    before, after = old.get("remQty"), new.get("remQty")
    is_smaller = isinstance(before, Decimal) and isinstance(after, Decimal) and after < before
    if is_smaller and old.get("totQty") == new.get("totQty"):
        yield "settled in part"
    if old.get("dlvId") != new.get("dlvId"):
        yield "moved to another delivery"
