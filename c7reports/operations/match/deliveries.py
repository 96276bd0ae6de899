"""The reports' deliveries as the depository sees them: each once, without its trades' figures."""

from collections.abc import Hashable
from datetime import date

from c7reports.catalog.messages.codes import FRANKFURT
from c7reports.ledger.trade_figures import own_records
from c7reports.model.conventions import has_value
from c7reports.model.events import Document
from c7reports.model.fields import OCCURRENCE, Row
from c7reports.operations.match.items import SET_ASIDE, UNCHECKED, Item, Ruling, Side, added_up, compact

_REFERENCES = ("dlvRef", "csdRef", "corpActnRef")
_TAGS = (
    *("dlvId", *_REFERENCES, "dlvSettlLoc", "dlvSettlAcct", "clgHseSettlAcct", "isin", "instTypCod"),
    *("buySellIndDlvId", "settlCurrency", "totInstQtyDlvId", "totInstAmntDlvId", "membTrdngIdCod", "trdNum", "trdDat"),
    *("settlDatCtrct", "remQtyDlvId", "remAmntDlvId", "numbOfDaysLate", "releaseStatDlvId", "qtyHoldDlvId"),
    *("settlDatActual", "settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt", "settlStatDlvId"),
)
_SETTLED_FIGURES = ("settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt")
_MOST_NAMED = 5  # of a delivery's trades and trading members
PENDING_SIDE = Side(["dlvId"], "buySellIndDlvId", "remQtyDlvId", "remAmntDlvId", "settlCurrency")
SETTLED_SIDE = Side(["dlvId"], "buySellIndDlvId", *_SETTLED_FIGURES, "settlCurrency", _SETTLED_FIGURES)


def _ruling(row: Row) -> Ruling | None:
    if "dlvId" in row and not has_value(row["dlvId"]):
        return Ruling(SET_ASIDE, "it has no delivery (dlvId NA)")
    if row.get("dlvSettlLoc", FRANKFURT) != FRANKFURT:
        return Ruling(SET_ASIDE, f"it settles at {row['dlvSettlLoc']}, which sends its own statements")
    if "dlvId" not in row or "dlvSettlLoc" not in row:
        return Ruling(UNCHECKED, "the report leaves the delivery's id or location empty")
    if not (row.get("totInstQtyDlvId") or "dlvRef" in row or "csdRef" in row):
        return Ruling(SET_ASIDE, "it is cash only, and never goes to the depository")
    return None


def _add_trade(delivery: Row, record: Row) -> None:
    """So that an operator sees whose it is. Its trdDat is the earliest."""
    for tag in ("membTrdngIdCod", "trdNum"):
        named = delivery.get(tag, "").split()
        if record.get(tag) and record[tag] not in named and len(named) <= _MOST_NAMED:
            delivery[tag] = " ".join([*named, record[tag] if len(named) < _MOST_NAMED else "..."])
    if record.get("trdDat") and "trdDat" in delivery:
        delivery["trdDat"] = min(delivery["trdDat"], record["trdDat"], key=str)


def deliveries_of(document: Document, day: date) -> list[Item]:
    """Of a CE86x its deliveries, and of a CE87x its settlements. One may stand under several trading members."""
    found: dict[Hashable, Item] = {}
    place = f"{document.definition.code} of {day}"
    for record in own_records(document, set()):
        row = compact(record, _TAGS)
        for tag in _REFERENCES:
            if tag in row and not has_value(row[tag]):
                del row[tag]
        item = Item(row, day, place, _ruling(row))
        figures = map(record.get, ("settlDatActual", *_SETTLED_FIGURES, OCCURRENCE.tag))
        key = (row.get("isin"), row["dlvId"], *figures) if has_value(row.get("dlvId")) else item
        if (first := found.setdefault(key, item)) is not item:
            _add_trade(first.row, record)
    return list(found.values())


def per_delivery(settlements: list[Item]) -> list[Item]:
    """The depository does not number a delivery's parts, so a day's parts are compared together."""
    groups: dict[Hashable, list[Item]] = {}
    for item in settlements:
        groups.setdefault(item if item.ruling else (item.row.get("isin"), item.row["dlvId"]), []).append(item)
    return [added_up(parts, _SETTLED_FIGURES) for parts in groups.values()]
