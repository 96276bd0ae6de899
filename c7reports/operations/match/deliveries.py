"""The reports' deliveries as the depository sees them: each once, without its trades' figures."""

from collections.abc import Hashable, Iterable

from c7reports.catalog.messages.codes import FRANKFURT
from c7reports.ledger.reports import Delivery, ReportEvents
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.model.findings import Finding, Kind, Severity
from c7reports.operations.match.engine import Item, Side, added_up, compact

_REFERENCES = ("dlvRef", "csdRef", "corpActnRef")
DELIVERY_TAGS = (
    *("dlvId", *_REFERENCES, "dlvSettlLoc", "dlvSettlAcct", "clgHseSettlAcct", "isin", "instTypCod"),
    *("buySellIndDlvId", "settlCurrency", "totInstQtyDlvId", "totInstAmntDlvId", "membTrdngIdCod", "trdNum", "trdDat"),
    *("settlDatCtrct", "remQtyDlvId", "remAmntDlvId", "numbOfDaysLate", "releaseStatDlvId", "qtyHoldDlvId"),
    *("settlDatActual", "settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt", "settlStatDlvId"),
)
_SETTLED_FIGURES = ("settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt")
_MOST_NAMED = 5  # of a delivery's trades and trading members
PENDING_SIDE = Side(["dlvId"], "buySellIndDlvId", "remQtyDlvId", "remAmntDlvId", "settlCurrency")
SETTLED_SIDE = Side(["dlvId"], "buySellIndDlvId", *_SETTLED_FIGURES, "settlCurrency", _SETTLED_FIGURES)


NO_DELIVERY = Kind("no-delivery", Severity.NOTE, "it has no delivery (dlvId NA)")()
ELSEWHERE = Kind("settles-elsewhere", Severity.NOTE, "it settles at {subject}, which sends its own statements")
UNNAMED = Kind("unnamed-delivery", Severity.UNCHECKED, "the report leaves the delivery's id or location empty")()
CASH_ONLY = Kind("cash-only", Severity.NOTE, "it is cash only, and never goes to the depository")()


def _why_not_paired(row: Row) -> Finding | None:
    if "dlvId" in row and not has_value(row["dlvId"]):
        return NO_DELIVERY
    if row.get("dlvSettlLoc", FRANKFURT) != FRANKFURT:
        return ELSEWHERE(row["dlvSettlLoc"])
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
    place = str(report.key)
    return [Item(row, report.day, place, _why_not_paired(row)) for row in map(_row_of, report.deliveries)]


def per_delivery(settlements: list[Item]) -> list[Item]:
    """Add up each delivery's settlements of a day, since the depository does not number them."""
    groups: dict[Hashable, list[Item]] = {}
    for item in settlements:
        groups.setdefault(item if item.ruling else (item.row.get("isin"), item.row["dlvId"]), []).append(item)
    return [added_up(parts, _SETTLED_FIGURES) for parts in groups.values()]
