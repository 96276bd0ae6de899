"""What one record of a report says happened, as a typed event."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeVar

from c7reports.catalog import codes, trades
from c7reports.catalog.common import has_corporate_action, settlement_of
from c7reports.catalog.trades import ActionType, LegId, RecordType, ReleaseStatus, SettlementStatus, TradeStatus, leg_of
from c7reports.inbox.index import ReportKey
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.model.values import EXACT, NO_AMOUNT, NO_QUANTITY

Known = TypeVar("Known", bound=StrEnum)


class Code(NamedTuple, Generic[Known]):
    """A coded value. A later release may bring one that we do not know, and its text is kept."""

    text: str | None
    known: Known | None
    is_unknown: bool  # an empty value is not


@lru_cache(maxsize=1024)
def _code(known: type[Known], text: str | None) -> Code[Known]:
    found = next((each for each in known if each == text), None)
    return Code(text, found, found is None and text is not None)


def add(one: Decimal | None, other: Decimal | None) -> Decimal | None:
    """Add two figures. A sum with an unknown part is unknown."""
    return None if one is None or other is None else EXACT.add(one, other)


def subtract(one: Decimal | None, other: Decimal | None) -> Decimal | None:
    return None if one is None or other is None else EXACT.subtract(one, other)


class Size(NamedTuple):
    """A quantity and its amount. A figure is None where the report has it empty."""

    quantity: Decimal | None
    amount: Decimal | None

    @property
    def is_known(self) -> bool:
        """Whether it has both figures. Looking for None with `in` is slow, since a Decimal compares itself with it."""
        return self.quantity is not None and self.amount is not None

    def plus(self, other: "Size") -> "Size":
        return Size(add(self.quantity, other.quantity), add(self.amount, other.amount))

    def minus(self, other: "Size") -> "Size":
        return Size(subtract(self.quantity, other.quantity), subtract(self.amount, other.amount))


NOTHING, UNKNOWN_SIZE = Size(NO_QUANTITY, NO_AMOUNT), Size(None, None)


def sum_of(sizes: Iterable[Size]) -> Size:
    quantity, amount = NOTHING
    for size in sizes:
        quantity, amount = add(quantity, size.quantity), add(amount, size.amount)
    return Size(quantity, amount)


class Terms(NamedTuple):
    """What a trade is made with. A report of some families lacks some of these."""

    trading_member: str | None
    account_type: str | None
    account: str | None
    currency: str | None
    venue: str | None
    side: str | None
    due: date | None
    quantity: Decimal | None
    amount: Decimal | None

    @property
    def size(self) -> Size:
        return Size(self.quantity, self.amount)

    def row(self) -> Row:
        return dict(zip(TERM_TAGS, self, strict=True))


TERM_TAGS = (
    *("membTrdngIdCod", "acctTyp", "settlAcct", "settlCurrency", "trdLoc", "buySellInd", "settlDatCtrct"),
    *("totQty", "totAmnt"),
)


@dataclass(slots=True)
class TradeEvent:
    """One record. This class itself stands for a kind of record whose meaning we do not know.

    No event is ever changed. They are not frozen only because that makes them slow to create.
    """

    report: ReportKey
    line: int  # in its file; 0 where that is not known
    leg: LegId
    terms: Terms
    record: Row  # the further fields that the reader was asked to keep

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """Pickle the values without their names, which is much quicker on the way from a worker."""
        kind: type = type(self)
        return kind, _values_of(kind)(self)


@cache
def _values_of(kind: type) -> Callable[[TradeEvent], Any]:
    return attrgetter(*(each.name for each in fields(kind)))


@dataclass(slots=True)
class Traded(TradeEvent):
    """A single trade was made, or a net trade came out of netting."""

    kind: Code[RecordType]
    net_number: str | None  # of the net trade that a single trade went into
    has_corporate_action: bool
    has_own_position: bool  # a net trade's number is that of its position. This decides where its kind is unknown

    @property
    def is_single(self) -> bool:
        return not self.has_own_position if self.kind.is_unknown else self.kind.known is RecordType.SINGLE

    @property
    def is_net(self) -> bool:
        return self.kind.text is not None and not self.is_single


@dataclass(slots=True)
class Pending(TradeEvent):
    """A trade is still to settle. It has such an event for each of its deliveries."""

    remaining: Size  # of the whole trade
    status: Code[TradeStatus]
    release: Code[ReleaseStatus]
    quantity_on_hold: Decimal | None
    delivery: str | None
    delivery_account: str | None
    has_corporate_action: bool
    listed_under: str | None  # the kind of delivery

    @property
    def is_held(self) -> bool:
        if self.release.is_unknown:
            return bool(self.quantity_on_hold)
        return self.release.text in trades.HELD


@dataclass(slots=True)
class Settled(TradeEvent):
    """A trade settled, in whole or in part."""

    settled: Size
    status: Code[SettlementStatus]
    day: date | None
    delivery: str | None
    settlement: tuple[object, ...]  # tells a delivery's settlements of one day apart
    has_corporate_action: bool
    listed_under: str | None  # the kind of delivery

    @property
    def is_delivered(self) -> bool:
        """Whether it settled against its amount, and not by a buy-in, in cash or in a way that we do not know."""
        return self.status.known in (SettlementStatus.SETTLED, SettlementStatus.PART)


@dataclass(slots=True)
class Action(TradeEvent):
    """Someone held, released, linked, entered or deleted a trade."""

    kind: Code[ActionType]
    day: date | None
    performed_by: str | None
    remaining: Size


@dataclass(slots=True)
class Payment(TradeEvent):
    """Cash moved outside a delivery. It may belong to no trade, and never changes an open quantity."""

    credit: Decimal | None
    debit: Decimal | None
    net: Decimal | None
    type: str | None
    description: str | None
    reference: str | None

    @property
    def has_unknown_type(self) -> bool:
        return self.type is not None and self.type not in codes.CASH_TYPES


def _date(value: Any) -> date | None:
    """Return a date as such. A later release's date with a zone is read as text."""
    if not isinstance(value, str):
        return value  # type: ignore[no-any-return]
    try:
        return date.fromisoformat(value[:10])
    except ValueError:
        return None


def _given(value: str | None) -> str | None:
    return value if has_value(value) else None


def _basics(report: ReportKey, line: int, row: Row, kept: Row) -> tuple[ReportKey, int, LegId, Terms, Row]:
    """Return the values that every event has."""
    terms = Terms._make(map(row.get, TERM_TAGS))
    return (
        report,
        line,
        leg_of(row),
        terms._replace(due=_date(terms.due)) if isinstance(terms.due, str) else terms,
        kept,
    )


def _traded(report: ReportKey, line: int, row: Row, kept: Row) -> Traded:
    kind, positions = _code(RecordType, row.get("recTypTrd")), (row.get("cashNetPosTrdId"), row.get("netPosTrdId"))
    net_number, is_own = positions[0] or positions[1], row.get("trdNum") in positions
    return Traded(*_basics(report, line, row, kept), kind, net_number, has_corporate_action(row), is_own)


def _pending(report: ReportKey, line: int, row: Row, kept: Row) -> Pending:
    return Pending(
        *_basics(report, line, row, kept),
        remaining=Size(row.get("remQty"), row.get("remAmnt")),
        status=_code(TradeStatus, row.get("trdStat")),
        release=_code(ReleaseStatus, row.get("releaseStat")),
        quantity_on_hold=row.get("qtyHold"),
        delivery=_given(row.get("dlvId")),
        delivery_account=_given(row.get("dlvSettlAcct")),
        has_corporate_action=has_corporate_action(row),
        listed_under=row.get("infoList"),
    )


def _settled(report: ReportKey, line: int, row: Row, kept: Row) -> Settled:
    return Settled(
        *_basics(report, line, row, kept),
        settled=Size(row.get("settlQtyTrdPerStlmnt"), row.get("settlAmntTrdPerStlmnt")),
        status=_code(SettlementStatus, row.get("settlStat")),
        day=_date(row.get("settlDatActual")) or report.day,
        delivery=_given(row.get("dlvId")),
        settlement=settlement_of(row),
        has_corporate_action=has_corporate_action(row),
        listed_under=row.get("infoList"),
    )


def _action(report: ReportKey, line: int, row: Row, kept: Row) -> Action:
    kind, day = _code(ActionType, row.get("actnTyp")), _date(row.get("trdUpdDat"))
    remaining = Size(row.get("remQty"), row.get("remAmnt"))
    return Action(*_basics(report, line, row, kept), kind, day, row.get("performedBy"), remaining)


def _payment(report: ReportKey, line: int, row: Row, kept: Row) -> Payment:
    credit, debit, net = trades.payment(row)
    about = row.get("cashTranTyp"), row.get("cashTranDesc"), row.get("cashRef")
    return Payment(*_basics(report, line, row, kept), credit, debit, net, *about)


def unknown_event(report: ReportKey, line: int, row: Row, kept: Row) -> TradeEvent:
    return TradeEvent(*_basics(report, line, row, kept))


# How a record of each family becomes an event, in the order in which things happen within a day.
EVENT_OF: dict[str, Callable[[ReportKey, int, Row, Row], TradeEvent]] = {
    trades.TRADED: _traded,
    trades.ACTIONS: _action,
    trades.SETTLED: _settled,
    trades.PAYMENTS: _payment,
    trades.PENDING: _pending,
}

# All that the states of trades are made from, so that a store need not give its other columns.
STATE_TAGS = (
    *("membClgIdCod", "isin", "trdDat", "trdNum", *TERM_TAGS, "recTypTrd", "remQty", "remAmnt", "trdStat"),
    *("releaseStat", "settlDatActual", "settlStat", "settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt", "actnTyp"),
    *("infoList", "qtyHold", "netPosTrdId", "cashNetPosTrdId", "corpActnInd", "corpActnRef", "underlyingDlvRef"),
)
# All that a `Pending` is made from.
PENDING_TAGS = (*STATE_TAGS, "dlvId", "dlvSettlAcct")
