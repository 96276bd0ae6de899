"""The reports' deliveries as the depository sees them, and why it may have nothing for one."""

from collections.abc import Hashable, Iterable
from datetime import date

from c7reports.catalog import fields as f
from c7reports.catalog.messages.codes import FRANKFURT
from c7reports.catalog.trades import OFFSET_BLOCK
from c7reports.ledger.events import Pending, Settled
from c7reports.ledger.reports import Delivery, ReportEvents
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.operations.match.engine import Item, Side, added_up, compact

_REFERENCES = ("dlvRef", "csdRef", "corpActnRef")
DELIVERY_TAGS = (
    *("dlvId", *_REFERENCES, "dlvSettlLoc", "dlvSettlAcct", "clgHseSettlAcct", "isin", "instTypCod"),
    *("buySellIndDlvId", "settlCurrency", "totInstQtyDlvId", "totInstAmntDlvId", "membTrdngIdCod", "trdNum", "trdDat"),
    *("settlDatCtrct", "remQtyDlvId", "remAmntDlvId", "numbOfDaysLate", "releaseStatDlvId", "qtyHoldDlvId"),
    *("settlDatActual", "settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt", "settlStatDlvId"),
    *("instLngNam", "rpoTrdTyp"),
)
_SETTLED_FIGURES = ("settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt")
_MOST_NAMED = 5  # of a delivery's trades and trading members
PENDING_SIDE = Side(["dlvId"], "buySellIndDlvId", "remQtyDlvId", "remAmntDlvId", "settlCurrency")
SETTLED_SIDE = Side(["dlvId"], "buySellIndDlvId", *_SETTLED_FIGURES, "settlCurrency", _SETTLED_FIGURES)


NO_DELIVERY = Kind("no-delivery", NOTE, "it has no delivery (dlvId NA)")()
ELSEWHERE = Kind("settles-elsewhere", NOTE, "it settles at {subject}, which sends its own statements")
UNNAMED = Kind("unnamed-delivery", UNCHECKED, "the report leaves the delivery's id or location empty")()
CASH_ONLY = Kind("cash-only", NOTE, "it is cash only, and never goes to the depository")()
NOT_INSTRUCTED = Kind("not-instructed", NOTE, "it is a repo's leg that is not due, and has no references yet")()
BASKET = Kind("basket", NOTE, "its ISIN is a GC Pooling basket, which settles as other securities")()
OFFSET = Kind("offset-block", NOTE, "it is an offset block of repos, in which no securities move")()
UNKNOWN_PLACE = Kind("unknown-place", NOTE, "it settles at {subject}, a code that we do not know")
CLOSED_OTHERWISE = Kind("closed-otherwise", NOTE, "its settlStat is {subject}, a code that we do not know")
# The depository need not have these. If it has one all the same, the two are compared.
MAY_BE_LACKING = (OFFSET.kind, UNKNOWN_PLACE, CLOSED_OTHERWISE)

_BASKETS = ("DE000A0AE077", "DE000A0WKKX2")  # the ECB basket and the extended one


def _is_basket(row: Row) -> bool:
    """Tell whether a repo is in GC Pooling. No field that we know of says so, but a member's XSD may add one."""
    name = "".join(filter(str.isalpha, row.get("instLngNam", "").upper()))
    return row.get("isin") in _BASKETS or "GCPOOL" in name or str(row.get("rpoTrdTyp")).startswith("GC")


def _why_no_securities_move(delivery: Delivery, row: Row, day: date) -> Finding | None:
    events = delivery.events
    if all(each.leg.is_repo for each in events):
        if _is_basket(row):
            return BASKET
        if all(each.listed_under == OFFSET_BLOCK for each in events):
            return OFFSET
        is_ahead = all(isinstance(each, Pending) and (each.terms.due or day) > day for each in events)
        if is_ahead and row.keys().isdisjoint(_REFERENCES):
            return NOT_INSTRUCTED
    unknown = [each.status.text for each in events if isinstance(each, Settled) and each.status.is_unknown]
    return CLOSED_OTHERWISE(unknown[0]) if len(unknown) == len(events) else None


def why_not_paired(delivery: Delivery, row: Row, day: date) -> Finding | None:
    if "dlvId" in row and not has_value(row["dlvId"]):
        return NO_DELIVERY
    if (place := row.get("dlvSettlLoc", FRANKFURT)) != FRANKFURT:
        is_known = place in f.dlvSettlLoc.values or place in f.dlvSettlLoc.later_values
        return (ELSEWHERE if is_known else UNKNOWN_PLACE)(place)
    if reason := _why_no_securities_move(delivery, row, day):
        return reason
    if "dlvId" not in row or "dlvSettlLoc" not in row:
        return UNNAMED
    return None if row.get("totInstQtyDlvId") or "dlvRef" in row or "csdRef" in row else CASH_ONLY


def _first_few(names: Iterable[str | None]) -> str | None:
    listed = list(dict.fromkeys(filter(None, names)))
    return " ".join([*listed[:_MOST_NAMED], *(["..."] if listed[_MOST_NAMED:] else [])]) or None


def _row_of(delivery: Delivery) -> Row:
    """Return a delivery's fields, with the members and numbers of its trades and their earliest trade date."""
    row = compact(delivery.record, DELIVERY_TAGS)
    for tag in _REFERENCES:
        if tag in row and not has_value(row[tag]):
            del row[tag]
    if delivery.events[1:]:
        members = _first_few(each.terms.trading_member for each in delivery.events)
        numbers = _first_few(each.leg.number for each in delivery.events)
        earliest = min(filter(None, (each.leg.trade_date for each in delivery.events)), key=str, default=None)
        row |= compact({"membTrdngIdCod": members, "trdNum": numbers, "trdDat": earliest})
    return row


def deliveries_of(report: ReportEvents) -> list[Item]:
    """Return an item for each delivery of a CE86x, or for each settlement of a CE87x."""
    place, day, items = str(report.key), report.day, []
    for delivery in report.deliveries:
        row = _row_of(delivery)
        items.append(Item(row, day, place, why_not_paired(delivery, row, day)))
        # These only tell a basket, and are no part of a result.
        row.pop("instLngNam", None)
        row.pop("rpoTrdTyp", None)
    return items


def per_delivery(settlements: list[Item]) -> list[Item]:
    """Add up each delivery's settlements of a day, since the depository does not number them."""
    groups: dict[Hashable, list[Item]] = {}
    for item in settlements:
        groups.setdefault(item if item.ruling else (item.day, item.row.get("isin"), item.row.get("dlvId")), []).append(
            item
        )
    return [added_up(parts, _SETTLED_FIGURES) for parts in groups.values()]
