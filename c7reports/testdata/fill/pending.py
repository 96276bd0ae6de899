"""Fills CE86x."""

from datetime import date
from decimal import Decimal

from c7reports.model.calendars import add_business_days, business_days, business_days_between
from c7reports.model.values import ZERO
from c7reports.testdata.fill.deliveries import (
    decide_whether_real,
    fill_references,
    fill_sides,
    is_real,
    side_of,
    trades_and_deliveries,
)
from c7reports.testdata.fill.drafts import Draft, Drafts, Setting, connected, first, put
from c7reports.testdata.fill.figures import half, portion, total
from c7reports.testdata.fill.keys import fill_trade, last_business_day, trade_date
from c7reports.testdata.fill.pending_figures import PendingFigures
from c7reports.testdata.simulation.reference_data import SETTLEMENT_CYCLE

_OF_A_TRADE = ("settlDatCtrct", "corpActnInd", "remQty", "remAmnt", "trdStat", "releaseStat", "qtyHold")
_DAYS_LATE = {"LATE": 1, "PART": 0, "BIBL": 5}  # where no date is given
_MOST_DAYS_LATE = 999  # that the field holds


def _lacks_a_part(trade: Drafts) -> bool:
    """Whether the given parts are less than the trade. That is right only if one of them has no delivery."""
    return any(
        whole in trade[0] and all(part in row for row in trade) and total(trade, part) < trade[0][whole]
        for whole, part in (("remQty", "remQtyTrdPerDlvId"), ("remAmnt", "remAmntTrdPerDlvId"))
    )


def _due_date(rows: Drafts, today: date) -> date:
    states = {row.get("trdStat", "PART" if row["remQty"] < row["totQty"] else "") for row in rows}
    traded = max((row["trdDat"] for row in rows if "trdDat" in row), default=None)
    days_late = first(rows, "numbOfDaysLate")
    if days_late is None and not traded:
        days_late = max((_DAYS_LATE[state] for state in states if state in _DAYS_LATE), default=None)
    if days_late is None:
        due = add_business_days(traded or last_business_day(today), SETTLEMENT_CYCLE)
    else:
        due = max(add_business_days(last_business_day(today), -int(days_late)), traded or date.min)
    is_late, is_in_time = "LATE" in states, any(row.get("trdStat") in ("PEND", "PART") for row in rows)
    if is_late and is_in_time:
        return today
    if is_late and due > today:
        return max(last_business_day(today), traded or date.min)
    return max(due, next(business_days(today), today)) if is_in_time else due


def _status(row: Draft, today: date) -> str:
    is_partly_settled = row["remQty"] < row["totQty"]
    if row["settlDatCtrct"] < today or (row["settlDatCtrct"] == today and not is_partly_settled):
        return "LATE"
    return "PART" if is_partly_settled else "PEND"


def _held(status: str | None, left: Decimal) -> Decimal:
    return left if status == "H" else half(left) if status == "P" else ZERO


def _fill_hold(rows: Drafts, status_tag: str, quantity_tag: str, left: Decimal, held_below: Decimal) -> None:
    """`held_below` is what the holds of its deliveries, or of its trades, come to."""
    status = first(rows, status_tag)
    held = first(rows, quantity_tag)
    if held is None:
        fits = status is None or (status == "P" and 0 < held_below < left)
        held = min(held_below, left) if fits else _held(status, left)
    put(rows, **{status_tag: "R" if not held else "H" if held >= left else "P", quantity_tag: held or None})


def _held_by_delivery(row: Draft) -> Decimal:
    if row.get("qtyHoldDlvId") and row.get("remQtyDlvId"):
        return portion(row["qtyHoldDlvId"], row["remQtyTrdPerDlvId"], row["remQtyDlvId"], 6)
    return _held(row.get("releaseStatDlvId"), row["remQtyTrdPerDlvId"])


def _held_by_trade(row: Draft) -> Decimal:
    return portion(row["qtyHold"] or ZERO, row["remQtyTrdPerDlvId"], row["remQty"], 6)


def fill(rows: Drafts, setting: Setting) -> Drafts:
    today = setting.day
    trades, deliveries = trades_and_deliveries(rows, setting, _OF_A_TRADE)
    for delivery in deliveries:
        decide_whether_real(delivery, likely_none=delivery[0].get("trdStat") == "BIBL")
    for trade in trades:
        if _lacks_a_part(trade) and all(is_real([row]) for row in trade):
            decide_whether_real(trade[-1:], likely_none=True)
    fill_sides(trades, deliveries)
    PendingFigures(trades, list(filter(is_real, deliveries))).fill()
    for group in connected(rows, trades + deliveries):
        put(group, settlDatCtrct=first(group, "settlDatCtrct") or _due_date(group, today))
    for trade in trades:
        fill_trade(trade, setting, trade_date(min(row["settlDatCtrct"] for row in trade), setting))
        is_changed = any(row.has("corpActnRef", "underlyingDlvRef") for row in trade)
        put(trade, trdStat=_status(trade[0], today), corpActnInd="Y" if is_changed else "N")
        _fill_hold(trade, "releaseStat", "qtyHold", trade[0]["remQty"], sum(map(_held_by_delivery, trade), ZERO))
    for delivery in deliveries:
        fill_references(delivery, setting)
        if is_real(delivery):
            put(delivery, buySellIndDlvId=side_of(delivery))
            held = sum(map(_held_by_trade, delivery), ZERO)
            _fill_hold(delivery, "releaseStatDlvId", "qtyHoldDlvId", delivery[0]["remQtyDlvId"], held)
            if any(row["trdStat"] == "LATE" for row in delivery) and (due := delivery[0]["settlDatCtrct"]) <= today:
                days = sum(1 for _ in business_days_between(due, today)) + (due < today)
                put(delivery, numbOfDaysLate=min(days, _MOST_DAYS_LATE))
    return rows
