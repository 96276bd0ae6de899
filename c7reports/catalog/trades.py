"""What the reports' fields say of a trade: its identity, cash, age and state. The ledger and the pages share this."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from c7reports.catalog import codes
from c7reports.catalog import fields as f
from c7reports.model.conventions import has_value
from c7reports.model.fields import Field, Row
from c7reports.model.market import business_days_between, is_business_day
from c7reports.model.values import EXACT, NO_AMOUNT, Boolean, Integer, Text
from c7reports.model.views import RowSums

ACTIONS, PAYMENTS, PENDING, SETTLED, TRADED = FAMILIES = "CB83x", "CD85x", "CE86x", "CE87x", "CE89x"
SALE, PURCHASE = "S", "B"
REPO_VENUE, OFFSET_BLOCK = "XERE", "REPO OFFSET BLOCK INFORMATION"
DELIVERY_REFERENCES = ("dlvId", "dlvRef", "csdRef", "underlyingDlvRef")
OPEN_END = date(2099, 12, 31)  # the due date of an open repo's term leg


class TradeStatus(StrEnum):
    PENDING = "PEND"
    PARTLY_SETTLED = "PART"
    LATE = "LATE"
    BUY_IN = "BIBL"
    ISIN_BLOCKED = "IBL"
    BLOCKED = "BLCK"


BLOCKS = (TradeStatus.BUY_IN, TradeStatus.ISIN_BLOCKED, TradeStatus.BLOCKED)


class ReleaseStatus(StrEnum):
    RELEASED = "R"
    HELD = "H"
    PARTLY_HELD = "P"


class SettlementStatus(StrEnum):
    PART = "PARTIALLY SETTLED"
    SETTLED = "SETTLED"
    BOUGHT_IN = "BUY-IN SETTLED"
    CASH_SETTLED = "CASH SETTLED"


class RecordType(StrEnum):
    SINGLE = "SGL"
    NET = "NET"
    GROSS = "GRS"


class ActionType(StrEnum):
    BUY_IN_BLOCK = "BIBL"
    BUY_IN_RELEASE = "BIRL"
    INSERT = "INS"
    DELETE = "DEL"
    HOLD = "BLOCK"
    RELEASE = "RELEASE"
    PARTIAL_RELEASE = "PARTIAL RELEASE"
    LINK = "LINK"
    UNLINK = "UNLINK"


BUY_IN = TradeStatus.BUY_IN.value
HELD = (ReleaseStatus.HELD.value, ReleaseStatus.PARTLY_HELD.value)
NOT_DUE = "not yet due"
LATE_BANDS = ("just late", "1 day late", "2 to 4 days late", "5+ days late")
BECAME_LATE, BLOCKED_FOR_BUY_IN = "became late", "blocked for a buy-in"
ALARMS = ("LATE", BUY_IN, *LATE_BANDS, BECAME_LATE, BLOCKED_FOR_BUY_IN)

AGE = Field(
    "age",
    Integer(9),
    "Business days from the due date to the report's day. A trade fails from its due date on, at age 0.",
    title="Age",
)
LATENESS = Field(
    "lateness",
    Text(None),
    "Whether the trade fails, and for how many business days. On its due date's evening it is just late.",
    {NOT_DUE: "", **dict.fromkeys(LATE_BANDS, "a fail: failing, or overdue")},
    title="Age group",
)
REPO = Field(
    "repo",
    Boolean(),
    "Whether the trade is a leg of a repo.",
    labels={"true": "yes", "false": "no"},
    heading="Repo",
    title="Repo",
)

# A repo's two legs share a number, and differ in the side. Where we clear both parties, four do.
LEG_TAGS = ("buySellInd", "membTrdngIdCod", "acctTyp")


class LegId(NamedTuple):
    """A trade's identity, which is the same in all reports. A part is None where its record leaves it empty."""

    member: str | None
    isin: str | None
    trade_date: date | None
    number: str | None
    leg: tuple[str | None, ...] = ()  # a repo's values of `LEG_TAGS`; any other trade has one leg, and needs none

    @property
    def is_repo(self) -> bool:
        return bool(self.leg)

    @property
    def has_number(self) -> bool:
        return has_value(self.number)

    @property
    def is_whole(self) -> bool:
        return None not in self and self.has_number

    def row(self) -> Row:
        row = {"membClgIdCod": self.member, "isin": self.isin, "trdDat": self.trade_date, "trdNum": self.number}
        return row | dict(zip(LEG_TAGS, self.leg, strict=False))

    @property
    def other_leg(self) -> "LegId":
        """The same party's other leg of a repo, which is on the opposite side."""
        side, *party = self.leg
        return self._replace(leg=(PURCHASE if side == SALE else SALE, *party))


def is_repo(row: Row) -> bool:
    return row.get("trdLoc") == REPO_VENUE or (row.get("infoList") or "")[:4] == "REPO"


def leg_columns(row: Row) -> tuple[str, ...]:
    return LEG_TAGS if is_repo(row) else ()


def leg_number(row: Row) -> str | None:
    """Return 1 for a front leg and 2 for a term leg, if the record says which it is."""
    number = str(row.get("legNo")).lstrip("0")
    return number if number in codes.REPO_FIELDS["legNo"] else None


def gc_pooling_flag(row: Row) -> str | None:
    """Return Y or N, or None for a repo whose record does not say which kind it is."""
    if not is_repo(row):
        return "N"
    return {"GC": "Y", "SP": "N"}.get((row.get("rpoTrdTyp") or "")[:2])


def is_in_offset_block(row: Row) -> bool:
    return row.get("infoList") == OFFSET_BLOCK


def repos_apart(row: Row) -> str:
    """Return the word for the line of sums that a repo goes into, since its amounts would swamp the others."""
    return "repos" if row.get("repo") or is_repo(row) else ""


def currency_label(row: Row) -> str:
    """Return the name of a line of figures, such as "EUR" or "EUR repos"."""
    return f"{row['settlCurrency']} {repos_apart(row)}".strip()


def leg_of(row: Row) -> LegId:
    """Return the identity of a record's trade. This is the one place that derives it."""
    get = row.get
    leg = tuple(map(get, LEG_TAGS)) if is_repo(row) else ()
    return LegId(get("membClgIdCod"), get("isin"), get("trdDat"), get("trdNum"), leg)


def numbered_leg_of(row: Row) -> LegId | None:
    """Return the identity of a record's trade, or None if it has no trade number and so stands for itself."""
    return leg_of(row) if has_value(row.get("trdNum")) else None


@lru_cache(maxsize=4096)
def age(due: date | None, day: date | None) -> int | None:
    """Return the age of a fail at the end of a day, or None for a trade that is not due.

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
    """Tell whether a pending trade is on hold. With an unknown release status, the quantity on hold decides."""
    status = row.get("releaseStat")
    return status in HELD if status is None or status in f.releaseStat.values else bool(row.get("qtyHold"))


def flow_of(amount: object, side: object) -> tuple[Decimal | None, ...]:
    """Return what the member receives, what it pays, and the net."""
    if not isinstance(amount, Decimal) or side not in (SALE, PURCHASE):
        return None, None, None
    return (amount, NO_AMOUNT, amount) if side == SALE else (NO_AMOUNT, amount, EXACT.minus(amount))


def cash_flow(row: Row, amount: Field) -> tuple[Decimal | None, ...]:
    """Return the flow of one of a record's amounts. The side is the trade's, never the delivery's."""
    return flow_of(row.get(amount.tag), row.get("buySellInd"))


def payment(row: Row) -> tuple[Decimal | None, ...]:
    credit, debit = (row.get(tag) or NO_AMOUNT for tag in ("cashAmntCredit", "cashAmntDebit"))
    if not (isinstance(credit, Decimal) and isinstance(debit, Decimal)):
        return None, None, None
    return credit, debit, EXACT.subtract(credit, debit)


# A trade that is split over deliveries repeats its remaining amount in each.
REMAINING_SUMS = RowSums(
    ("To receive", "To pay", "Net"),
    lambda row: cash_flow(row, f.remAmnt),
    "trade",
    numbered_leg_of,
    kind_of=repos_apart,
    is_per_trade=True,
)


BY_SIDE = ({"buySellInd": [SALE]}, {"buySellInd": [PURCHASE]})  # the rows behind the first two of `flow_of`


def pending_arrivals(row: Row) -> Iterator[str]:
    if row.get("trdStat") == TradeStatus.LATE:
        yield BECAME_LATE
    if row.get("trdStat") == BUY_IN:
        yield BLOCKED_FOR_BUY_IN


def pending_changes(old: Row, new: Row) -> Iterator[str]:
    was, now = old.get("trdStat"), new.get("trdStat")
    if now == "LATE" and was not in ("LATE", BUY_IN):
        yield BECAME_LATE
    if now == BUY_IN != was:
        yield BLOCKED_FOR_BUY_IN
    if was == BUY_IN != now and now in f.trdStat.values:
        yield "buy-in block lifted"
    if is_held(new) and not is_held(old):
        yield "put on hold"
    if is_held(old) and new.get("releaseStat") == ReleaseStatus.RELEASED:
        yield "released"
    for field in (f.trdStat, f.releaseStat):
        if (code := new.get(field.tag)) not in (None, old.get(field.tag), *field.values):
            yield f"got the unknown {field.tag} {code}"
    before, after = old.get("remQty"), new.get("remQty")
    is_smaller = isinstance(before, Decimal) and isinstance(after, Decimal) and after < before
    if is_smaller and old.get("totQty") == new.get("totQty"):
        yield "settled in part"
    if old.get("dlvId") != new.get("dlvId"):
        yield "moved to another delivery"
    if is_repo(new) and old.get("totAmnt") != new.get("totAmnt"):
        yield "got another amount"
    if is_repo(new) and old.get("settlDatCtrct") != new.get("settlDatCtrct"):
        yield "got another due date"
