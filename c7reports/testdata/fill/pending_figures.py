"""The figures of CE86x. A record is one trade's part in one delivery, so the parts add up to both."""

from decimal import Decimal

from c7reports.model.values import ZERO
from c7reports.testdata.fill.deliveries import side_of
from c7reports.testdata.fill.drafts import Draft, Drafts, first, put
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
    total,
)

_PRICE_PAIRS = [
    ("totQtyTrdPerDlvId", "totAmntTrdPerDlvId"),
    ("totQty", "totAmnt"),
    ("remQtyTrdPerDlvId", "remAmntTrdPerDlvId"),
    ("totInstQtyDlvId", "totInstAmntDlvId"),
]


class PendingFigures:
    """Quantities come first, and amounts follow them. In both, what remains comes before the total."""

    def __init__(self, trades: list[Drafts], deliveries: list[Drafts]) -> None:
        self.trades, self.deliveries = trades, deliveries
        self.trade_of = {id(row): trade for trade in trades for row in trade}
        self.delivery_of = {id(row): delivery for delivery in deliveries for row in delivery}

    def fill(self) -> None:
        self._fill_remaining_quantities()
        wholes = self._wholes("totQty", "totInstQtyDlvId")
        fill_parts(wholes, Part("totQtyTrdPerDlvId", 6, self._total_quantity, ["remQtyTrdPerDlvId"], ["totQty"]))
        self._add_up_totals("Qty")
        part = Part(
            "remAmntTrdPerDlvId", 2, self._remaining_amount, at_most=["totAmntTrdPerDlvId", "totAmnt", "remAmnt"]
        )
        fill_parts(self._wholes("remAmnt", "remAmntDlvId"), part)
        self._add_up_remaining("Amnt")
        wholes = self._wholes("totAmnt", "totInstAmntDlvId")
        fill_parts(wholes, Part("totAmntTrdPerDlvId", 2, self._total_amount, ["remAmntTrdPerDlvId"], ["totAmnt"]))
        self._add_up_totals("Amnt")

    def _fill_remaining_quantities(self) -> None:
        for trade in self.trades:
            if trade[0].get("trdStat") == "PEND" and "totQty" in trade[0]:  # nothing has settled
                put(trade, remQty=trade[0]["totQty"])
        part = Part("remQtyTrdPerDlvId", 6, self._remaining_quantity, at_most=["totQtyTrdPerDlvId", "totQty", "remQty"])
        fill_parts(self._wholes("remQty", "remQtyDlvId"), part)
        self._add_up_remaining("Qty")
        for trade in self.trades:
            if trade[0].get("trdStat") == "PEND":
                put(trade, totQty=trade[0]["remQty"])

    def _wholes(self, of_trade: str, of_delivery: str) -> list[Whole]:
        sides = [side_of(each, "remQtyTrdPerDlvId", "remQty", "totQty", "remAmnt") for each in self.deliveries]
        deliveries = [
            Whole(each, first(each, of_delivery), side) for each, side in zip(self.deliveries, sides, strict=True)
        ]
        return [Whole(each, first(each, of_trade)) for each in self.trades] + deliveries

    def _add_up_remaining(self, measure: str) -> None:
        part = f"rem{measure}TrdPerDlvId"
        for trade in self.trades:
            put(trade, **{f"rem{measure}": total(trade, part)})
        for delivery in self.deliveries:
            side = side_of(delivery, "remQtyTrdPerDlvId", "remAmntTrdPerDlvId")
            put(delivery, **{f"rem{measure}DlvId": abs(Whole(delivery, None, side).summed(part))})
            if delivery[0][f"rem{measure}DlvId"]:
                put(delivery, buySellIndDlvId=side)

    def _add_up_totals(self, measure: str) -> None:
        part = f"tot{measure}TrdPerDlvId"
        for trade in self.trades:
            for row in (row for row in trade if part not in row.given):
                row[part] = max(row[part], row[f"rem{measure}TrdPerDlvId"])
            whole = max(total(trade, part), trade[0][f"rem{measure}"])
            if measure == "Qty" and trade[0].get("trdStat") == "PART" and whole == trade[0]["remQty"]:
                whole = more_than(whole)
            put(trade, **{f"tot{measure}": whole})
        for delivery in self.deliveries:
            summed = abs(Whole(delivery, None, side_of(delivery)).summed(part))
            put(delivery, **{f"totInst{measure}DlvId": max(summed, delivery[0][f"rem{measure}DlvId"])})

    def _limit(self, row: Draft, measure: str) -> Decimal | None:
        """The most that can remain of this part, as far as the given totals tell."""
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
