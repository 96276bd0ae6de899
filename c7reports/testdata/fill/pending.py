"""The filling of CE86x. A record is one trade's part in one delivery, so the parts add up to both."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from c7reports.model.market import add_business_days, business_days, business_days_between
from c7reports.model.values import ZERO
from c7reports.testdata.fill.drafts import (
    Draft,
    Drafts,
    Setting,
    connected,
    decide_whether_real,
    due_date,
    fill_references,
    fill_sides,
    fill_trade,
    first,
    is_real,
    last_business_day,
    put,
    trades_and_deliveries,
)
from c7reports.testdata.fill.figures import (
    AMOUNT,
    QUANTITY,
    Part,
    Whole,
    amount_of,
    fill_parts,
    half,
    more_than,
    portion,
    scaled,
    side_of,
    total,
)

_PRICE_PAIRS = [
    ("totQtyTrdPerDlvId", "totAmntTrdPerDlvId"),
    ("totQty", "totAmnt"),
    ("remQtyTrdPerDlvId", "remAmntTrdPerDlvId"),
    ("totInstQtyDlvId", "totInstAmntDlvId"),
]
_TRADE_TAGS = ("settlDatCtrct", "corpActnInd", "remQty", "remAmnt", "trdStat", "releaseStat", "qtyHold")
_DAYS_LATE = {"LATE": 1, "PART": 0, "BIBL": 5}  # where no date is given
_MOST_DAYS_LATE = 999  # that the field holds


class _PendingFigures:
    """The filler of the figures: quantities before amounts, and in both what remains before the total."""

    def __init__(self, trades: list[Drafts], deliveries: list[Drafts]) -> None:
        self.trades, self.deliveries = trades, deliveries
        self.trade_of = {id(row): trade for trade in trades for row in trade}
        self.delivery_of = {id(row): delivery for delivery in deliveries for row in delivery}

    def fill(self) -> None:
        for trade in self.trades:
            if trade[0].get("trdStat") == "PEND" and "totQty" in trade[0]:  # nothing has settled
                put(trade, remQty=trade[0]["totQty"])
        self._fill_remaining("Qty", 6, self._remaining_quantity)
        for trade in self.trades:
            if trade[0].get("trdStat") == "PEND":
                put(trade, totQty=trade[0]["remQty"])
        self._fill_totals("Qty", 6, self._total_quantity)
        self._fill_remaining("Amnt", 2, self._remaining_amount)
        self._fill_totals("Amnt", 2, self._total_amount)

    def _wholes(self, of_trade: str, of_delivery: str) -> list[Whole]:
        sides = ("remQtyTrdPerDlvId", "remQty", "totQty", "remAmnt")
        deliveries = [Whole(each, first(each, of_delivery), side_of(each, *sides)) for each in self.deliveries]
        return [Whole(each, first(each, of_trade)) for each in self.trades] + deliveries

    def _fill_remaining(self, measure: str, decimals: int, guess: Callable[[Draft], Decimal]) -> None:
        part, limits = f"rem{measure}TrdPerDlvId", [f"tot{measure}TrdPerDlvId", f"tot{measure}", f"rem{measure}"]
        fill_parts(self._wholes(f"rem{measure}", f"rem{measure}DlvId"), Part(part, decimals, guess, at_most=limits))
        for trade in self.trades:
            put(trade, **{f"rem{measure}": total(trade, part)})
        for delivery in self.deliveries:
            side = side_of(delivery, "remQtyTrdPerDlvId", "remAmntTrdPerDlvId")
            put(delivery, **{f"rem{measure}DlvId": abs(total(delivery, part, side))})
            if delivery[0][f"rem{measure}DlvId"]:
                put(delivery, buySellIndDlvId=side)

    def _fill_totals(self, measure: str, decimals: int, guess: Callable[[Draft], Decimal]) -> None:
        part, remaining = f"tot{measure}TrdPerDlvId", f"rem{measure}TrdPerDlvId"
        wholes = self._wholes(f"tot{measure}", f"totInst{measure}DlvId")
        fill_parts(wholes, Part(part, decimals, guess, at_least=[remaining], at_most=[f"tot{measure}"]))
        for trade in self.trades:
            for row in (row for row in trade if part not in row.given):
                row[part] = max(row[part], row[remaining])
            whole = max(total(trade, part), trade[0][f"rem{measure}"])
            if measure == "Qty" and trade[0].get("trdStat") == "PART" and whole == trade[0]["remQty"]:
                whole = more_than(whole)
            put(trade, **{f"tot{measure}": whole})
        for delivery in self.deliveries:
            summed = abs(total(delivery, part, side_of(delivery)))
            put(delivery, **{f"totInst{measure}DlvId": max(summed, delivery[0][f"rem{measure}DlvId"])})

    def _limit(self, row: Draft, measure: str) -> Decimal | None:
        """Return the most that can remain of this part by the given totals, or None if they set no limit."""
        part, remaining = f"tot{measure}TrdPerDlvId", f"rem{measure}TrdPerDlvId"
        limits = [row[part]] if part in row else []
        for tag, rows in (
            (f"tot{measure}", self.trade_of[id(row)]),
            (f"totInst{measure}DlvId", self.delivery_of.get(id(row), [])),
        ):
            if rows and tag in row and (part not in row or len(rows) == 1):
                unknown = [each for each in rows if part not in each and remaining not in each]
                rest = row[tag] - sum(each.get(part, each.get(remaining, ZERO)) for each in rows if each is not row)
                limits.append(portion(max(rest, ZERO), 1, len(unknown), 6 if measure == "Qty" else 2))
        return min(limits, default=None)

    def _is_partly_settled(self, row: Draft) -> bool:
        if row.get("trdStat") in ("PART", "PEND"):
            return bool(row["trdStat"] == "PART")
        return bool("remAmnt" in row and "totAmnt" in row and row["remAmnt"] < row["totAmnt"])

    def _remaining_quantity(self, row: Draft) -> Decimal:
        held = max(row.get("qtyHold", ZERO), row.get("qtyHoldDlvId", ZERO))
        limit = self._limit(row, "Qty")
        if limit is not None:
            return min(max(half(limit), held), limit) if self._is_partly_settled(row) else limit
        is_partly_released = "P" in (row.get("releaseStat"), row.get("releaseStatDlvId"))
        return (more_than(held) if is_partly_released else held) if held else QUANTITY

    def _total_quantity(self, row: Draft) -> Decimal:
        left: Decimal = row["remQtyTrdPerDlvId"]
        was_sent = row.has("dlvRef") and not left
        return more_than(left) if was_sent or self._is_partly_settled(row) else left

    def _remaining_amount(self, row: Draft) -> Decimal:
        left, whole = row["remQtyTrdPerDlvId"], row["totQtyTrdPerDlvId"]
        limit = self._limit(row, "Amnt")
        if limit is None:
            return amount_of(left, row) if whole else AMOUNT
        if not whole:
            return limit
        return min(limit, amount_of(left, row, _PRICE_PAIRS)) if left < whole else limit

    def _total_amount(self, row: Draft) -> Decimal:
        left, whole = row["remQtyTrdPerDlvId"], row["totQtyTrdPerDlvId"]
        if left and whole <= 2 * left:
            return scaled(row["remAmntTrdPerDlvId"], whole, left)
        return amount_of(whole, row, _PRICE_PAIRS)


def _lacks_a_part(trade: Drafts) -> bool:
    """Tell whether the given parts add up to less than the trade, which is valid only if one has no delivery."""
    return any(
        whole in trade[0] and all(part in row for row in trade) and total(trade, part) < trade[0][whole]
        for whole, part in (("remQty", "remQtyTrdPerDlvId"), ("remAmnt", "remAmntTrdPerDlvId"))
    )


def _contractual_date(rows: Drafts, today: date) -> date:
    states = {row.get("trdStat", "PART" if row["remQty"] < row["totQty"] else "") for row in rows}
    traded = max((row["trdDat"] for row in rows if "trdDat" in row), default=None)
    days_late = first(rows, "numbOfDaysLate")
    if days_late is None and not traded:
        days_late = max((_DAYS_LATE[state] for state in states if state in _DAYS_LATE), default=None)
    if days_late is None:
        due = due_date(traded or last_business_day(today))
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
    """Fill the release status and the held quantity. `held_below` is the sum held by the rows' deliveries or trades."""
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
    trades, deliveries = trades_and_deliveries(rows, setting, _TRADE_TAGS)
    for delivery in deliveries:
        decide_whether_real(delivery, likely_none=delivery[0].get("trdStat") == "BIBL")
    for trade in trades:
        if _lacks_a_part(trade) and all(is_real([row]) for row in trade):
            decide_whether_real(trade[-1:], likely_none=True)
    fill_sides(trades, deliveries)
    _PendingFigures(trades, list(filter(is_real, deliveries))).fill()
    for group in connected(rows, trades + deliveries):
        put(group, settlDatCtrct=first(group, "settlDatCtrct") or _contractual_date(group, today))
    for trade in trades:
        fill_trade(trade, setting, setting.trade_date(min(row["settlDatCtrct"] for row in trade)))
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
