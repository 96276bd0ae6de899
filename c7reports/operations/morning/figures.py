"""The morning's figures, from the open trades. Currencies are never added, nor are quantities of different ISINs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from c7reports.catalog import trades
from c7reports.catalog.trades import PURCHASE, SALE, ReleaseStatus, TradeStatus
from c7reports.ledger import unknown_codes
from c7reports.ledger.events import Payment, Settled, Size, subtract, sum_of
from c7reports.ledger.reports import OpenLeg
from c7reports.model.briefings import Subtotal
from c7reports.model.fields import Row
from c7reports.model.values import NO_AMOUNT

Reasons = Mapping[tuple[str | None, str], Sequence[str]]  # the depository's codes, by ISIN and delivery

OUR_HOLDS = {"PREA", "PREL", "BOTH"}
_HOLDS = {*OUR_HOLDS, "PRCY"}
OVERDUE, OPEN = "overdue", "open"
PAY, RECEIVE, DOUBTFUL = "pay", "receive", "doubtful"
IN_BUY_IN, NEAR_BUY_IN = "in buy-in", "near a buy-in"
# A trade's row has these fields, and what `row_of` derives.
TAGS = (
    *("trdNum", "trdDat", "trdLoc", "isin", "instLngNam", "membClgIdCod", "membTrdngIdCod", "acctTyp", "settlAcct"),
    *("settlCurrency", "buySellInd", "settlDatCtrct", "remQty", "remAmnt", "trdStat", "releaseStat", "qtyHold"),
    *("membTrdngIdNam", "instTypCod", "settlLoc", "dlvSettlLoc", "numbOfDaysLate"),
)
DELIVERY_HOLD_TAGS = ("releaseStatDlvId", "qtyHoldDlvId", "remQtyDlvId", "remQtyTrdPerDlvId")
_OF_A_SETTLEMENT = ("membTrdngIdCod", "settlAcct", "settlCurrency", "buySellInd")


def _due(leg: OpenLeg) -> date | str | None:
    if leg.terms.due == trades.OPEN_END:
        return OPEN
    return leg.terms.due if leg.age is None else OVERDUE


def _is_repo(leg: OpenLeg) -> bool:
    return leg.id.is_repo


def _lateness(leg: OpenLeg) -> str | None:
    return trades.lateness(leg.terms.due, leg.first.report.day)


def row_of(leg: OpenLeg) -> Row:
    row = dict(zip(TAGS, map(leg.record.get, TAGS), strict=True))
    row.update(age=leg.age, deliveries=leg.deliveries, account=leg.account, lateness=_lateness(leg), due=_due(leg))
    row.update(repo=_is_repo(leg), unknown_codes=unknown_codes.in_words(leg.events))
    return row


def is_complete(leg: OpenLeg) -> bool:
    """Tell whether a trade has all that the sums need."""
    terms = leg.terms
    return terms.side in (SALE, PURCHASE) and None not in (terms.due, terms.currency) and leg.remaining.is_known


def oldest_and_largest_first(legs: Iterable[OpenLeg]) -> list[OpenLeg]:
    return sorted(legs, key=lambda leg: (-1 if leg.age is None else leg.age, leg.remaining.amount or 0), reverse=True)


def _grouped(legs: Iterable[OpenLeg], **columns: Callable[[OpenLeg], Any]) -> list[tuple[Row, list[OpenLeg]]]:
    """Group trades by some columns, in order of the values as text."""
    groups: dict[tuple[Any, ...], list[OpenLeg]] = {}
    listed = list(legs)
    keys = zip(*(map(value_of, listed) for value_of in columns.values()), strict=True)
    for leg, key in zip(listed, keys, strict=True):
        groups.setdefault(key, []).append(leg)
    ordered = sorted(groups, key=lambda values: [str(value) for value in values])
    return [(dict(zip(columns, values, strict=True)), groups[values]) for values in ordered]


def _currency(leg: OpenLeg) -> str | None:
    return leg.terms.currency


def _own_account(leg: OpenLeg) -> str | None:
    return leg.terms.account


def _on_side(legs: Iterable[OpenLeg], side: str) -> list[OpenLeg]:
    return [leg for leg in legs if leg.terms.side == side]


def _remaining(legs: Iterable[OpenLeg], side: str) -> Size:
    return sum_of([leg.remaining for leg in legs if leg.terms.side == side])


def _by_side(legs: list[OpenLeg]) -> Row:
    return {
        "sales": len(_on_side(legs, SALE)),
        "sales_amount": _remaining(legs, SALE).amount,
        "purchases": len(_on_side(legs, PURCHASE)),
        "purchases_amount": _remaining(legs, PURCHASE).amount,
    }


def fails_by_currency(fails: list[OpenLeg]) -> list[Row]:
    return [
        keys | _by_side(legs) | {"largest": max(leg.remaining.amount or NO_AMOUNT for leg in legs)}
        for keys, legs in _grouped(fails, repo=_is_repo, settlCurrency=_currency)
    ]


def fails_by_age(fails: list[OpenLeg]) -> list[Row]:
    grouped = _grouped(fails, lateness=_lateness, repo=_is_repo, settlCurrency=_currency)
    groups = [keys | _by_side(legs) for keys, legs in grouped]
    return sorted(groups, key=lambda group: trades.LATE_BANDS.index(group["lateness"]))


def buy_ins(pending: list[OpenLeg], buy_in_on: Callable[[OpenLeg], date | None], next_day: date) -> list[Row]:
    blocked = [leg for leg in pending if leg.status.known is TradeStatus.BUY_IN]
    failing = (leg for leg in pending if leg.age is not None and leg.status.known is not TradeStatus.BUY_IN)
    near = [leg for leg in failing if (buy_in_on(leg) or date.max) <= next_day]
    stages = (IN_BUY_IN, blocked), (NEAR_BUY_IN, near)
    return [row_of(leg) | {"stage": stage, "buy_in_on": buy_in_on(leg)} for stage, legs in stages for leg in legs]


def _cash_of(legs: list[OpenLeg]) -> Row:
    figures: Row = {}
    for suffix, some in (("", legs), ("_held", [leg for leg in legs if leg.is_stuck])):
        receive, pay = _remaining(some, SALE), _remaining(some, PURCHASE)
        amounts = receive.amount, pay.amount, receive.minus(pay).amount
        figures |= zip((f"receive{suffix}", f"pay{suffix}", f"net{suffix}"), amounts, strict=True)
    return figures


def cash(pending: list[OpenLeg]) -> list[Row]:
    entries = []
    for keys, legs in _grouped(pending, settlCurrency=_currency, due=_due):
        accounts = [key | _cash_of(own) for key, own in _grouped(legs, settlAcct=_own_account)]
        entries.append(keys | _cash_of(legs) | {"accounts": accounts})
    return sorted(entries, key=lambda entry: (entry["settlCurrency"], entry["due"] != OVERDUE))


def is_due_by(leg: OpenLeg, day: date) -> bool:
    return leg.terms.due is not None and leg.terms.due <= day


def _is_held_with_its_delivery(record: Row) -> bool:
    """Tell whether a delivery's hold has to include some of this trade, whatever the trade's own status says."""
    status = record.get("releaseStatDlvId")
    if status == ReleaseStatus.PARTLY_HELD:
        held, of_others = (
            record.get("qtyHoldDlvId"),
            subtract(record.get("remQtyDlvId"), record.get("remQtyTrdPerDlvId")),
        )
        return held is None or of_others is None or held > of_others
    return status not in (None, ReleaseStatus.RELEASED)


def has_held_delivery(leg: OpenLeg) -> bool:
    return any(_is_held_with_its_delivery(each.record) for each in leg.events)


def reasons_for(leg: OpenLeg, reasons: Reasons) -> list[str]:
    return list(dict.fromkeys(code for delivery in leg.deliveries for code in reasons.get((leg.id.isin, delivery), ())))


def part_in_funding(leg: OpenLeg, next_day: date, reasons: Reasons) -> str | None:
    """Return the figure of the funding that a trade goes into. Any purchase may settle, but not any sale will."""
    if not (is_complete(leg) and is_due_by(leg, next_day)):
        return None
    if leg.terms.side == PURCHASE:
        return PAY
    if leg.age is not None or leg.is_stuck or has_held_delivery(leg):
        return DOUBTFUL
    return RECEIVE if _HOLDS.isdisjoint(reasons_for(leg, reasons)) else DOUBTFUL


def funding(pending: list[OpenLeg], next_day: date, reasons: Reasons) -> list[Row]:
    lines = []
    due = (leg for leg in pending if is_due_by(leg, next_day))
    for keys, legs in _grouped(due, settlCurrency=_currency, settlAcct=_own_account):
        parts = [(part_in_funding(leg, next_day, reasons), leg.remaining) for leg in legs]
        sums = {part: sum_of(size for own, size in parts if own == part).amount for part in (PAY, RECEIVE, DOUBTFUL)}
        lines.append(keys | sums | {"net": subtract(sums[RECEIVE], sums[PAY])})
    return lines


def securities(pending: list[OpenLeg], next_day: date) -> list[Row]:
    due = (leg for leg in pending if is_due_by(leg, next_day) and leg.remaining.quantity and not leg.is_offset)
    return [
        keys
        | {
            "instLngNam": legs[0].record.get("instLngNam"),
            "deliver": _remaining(legs, SALE).quantity,
            "receive": _remaining(legs, PURCHASE).quantity,
        }
        for keys, legs in _grouped(due, account=lambda leg: leg.account, isin=lambda leg: leg.id.isin)
    ]


def trading_members(pending: list[OpenLeg]) -> list[Row]:
    return [
        keys
        | {
            "pending": len(legs),
            "fails": sum(leg.age is not None for leg in legs),
            "holds": sum(leg.hold is not None for leg in legs),
        }
        for keys, legs in _grouped(pending, membTrdngIdCod=lambda leg: leg.terms.trading_member)
    ]


def _flow(event: Settled | Payment) -> Sequence[Decimal | None]:
    if isinstance(event, Payment):
        return event.credit, event.debit, event.net
    return trades.flow_of(event.settled.amount, event.terms.side)


def moved(events: Iterable[Settled | Payment]) -> tuple[list[Row], int]:
    """Return what came in and went out per currency, and the number of records that lack a side or an amount."""
    totals: dict[str | None, Subtotal] = {}
    for event in events:
        totals.setdefault(event.terms.currency, Subtotal.of(3)).add(_flow(event))
    rows = [
        {"settlCurrency": currency, "records": total.count}
        | dict(zip(("received", "paid", "net"), total.amounts, strict=True))
        for currency, total in sorted(totals.items(), key=lambda item: item[0] or "")
    ]
    return rows, sum(total.unknown for total in totals.values())


def movement(event: Settled | Payment) -> Row:
    """Lay out a settlement or a payment with what it brought in or took out."""
    about = {"trdNum": event.leg.number, "isin": event.leg.isin, "membTrdngIdCod": event.terms.trading_member}
    flow = zip(("received", "paid", "net"), _flow(event), strict=True)
    return about | {"settlCurrency": event.terms.currency} | dict(flow)


def without_delivery(event: Settled) -> Row:
    """Lay out a settlement whose amount is no cash that was received or paid: a buy-in, for example."""
    terms = {tag: value for tag, value in event.terms.row().items() if tag in _OF_A_SETTLEMENT}
    figures = {"quantity": event.settled.quantity, "amount": event.settled.amount}
    return event.leg.row() | terms | figures | {"settlStat": event.status.text, "repo": event.leg.is_repo}
