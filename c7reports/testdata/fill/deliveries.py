"""What CE86x and CE87x share. Rows with one trdNum are one trade, and rows with one dlvId are one delivery."""

from collections.abc import Sequence

from c7reports.model.conventions import NOT_APPLICABLE
from c7reports.model.values import ZERO
from c7reports.testdata.fill.drafts import Drafts, Setting, fill_keys, first, grouped, put, share, trades_in

_OF_A_TRADE = ("trdDat", "ordrNum", "trdLoc", "acctPos", "buySellInd", "totQty", "totAmnt")
_FIGURES = (
    "totInstQtyDlvId",
    "totInstAmntDlvId",
    "remQtyDlvId",
    "remAmntDlvId",
    "settlQtyDlvIdPerStlmnt",
    "settlAmntDlvIdPerStlmnt",
)


def trades_and_deliveries(
    rows: Drafts, setting: Setting, of_a_trade: Sequence[str] = ()
) -> tuple[list[Drafts], list[Drafts]]:
    """Each has passed what it was given to all of its rows, and has its members, security and accounts."""
    trades = trades_in(rows)
    deliveries = grouped(rows, ["dlvId", "dlvRef"], ["membClgIdCod", "isin"])
    if rows:
        trade_tags = [*setting.columns_down_to("membTrdngIdCod", rows[0].record), *_OF_A_TRADE, *of_a_trade]
        delivery_tags = setting.columns_down_to("dlvId", rows[0].record)
        while share(trades, trade_tags) or share(deliveries, delivery_tags):
            pass
    fill_keys(rows, setting)
    return trades, deliveries


def is_real(delivery: Drafts) -> bool:
    return delivery[0].get("dlvId") != NOT_APPLICABLE


def decide_whether_real(delivery: Drafts, likely_none: bool) -> None:
    """Makes dlvId NA where nothing speaks of a delivery, and something speaks against one."""
    if any(row.has("dlvId", "dlvRef", "csdRef", *_FIGURES) or row.get("buySellIndDlvId") == "S" for row in delivery):
        return
    row = delivery[0]
    has_zero = any(tag in row for tag in _FIGURES)
    is_sale_on_side_b = row.get("buySellIndDlvId") == "B" and row.get("buySellInd") == "S"
    if likely_none or has_zero or is_sale_on_side_b:
        put(delivery, dlvId=NOT_APPLICABLE)


def fill_sides(trades: list[Drafts], deliveries: list[Drafts]) -> None:
    """A trade has its delivery's side. A delivery with both sides gets its own once its figures are known."""
    for delivery in filter(is_real, deliveries):
        if side := first(delivery, "buySellIndDlvId") or first(delivery, "buySellInd"):
            put(delivery, buySellInd=side)
    for trade in trades:
        put(trade, buySellInd=first(trade, "buySellInd", "S"))


def side_of(delivery: Drafts, *tags: str) -> str:
    """As given, or else the side that has more of the first of these figures that tells."""
    if side := first(delivery, "buySellIndDlvId"):
        return str(side)
    for tag in tags:
        if all(tag in row for row in delivery):
            sold = sum(row[tag] if row["buySellInd"] == "S" else -row[tag] for row in delivery)
            if sold:
                return "S" if sold > 0 else "B"
    return str(delivery[0]["buySellInd"])


def fill_references(delivery: Drafts, setting: Setting) -> None:
    """A flat trade needs no delivery, and a cash-only one is not sent to the depository."""
    decide_whether_real(delivery, likely_none=not any(row["totQty"] or row["totAmnt"] for row in delivery))
    put(delivery, infoList=first(delivery, "infoList", "NET DELIVERY INFORMATION"))
    if not is_real(delivery):
        put(delivery, buySellIndDlvId="B", **dict.fromkeys(_FIGURES, ZERO))
        return
    put(delivery, dlvId=setting.number("D", 9))
    if any(row["totQty"] for row in delivery):
        put(delivery, dlvRef=setting.number("R", 9))
