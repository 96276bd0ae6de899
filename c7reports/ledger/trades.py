"""The one model of trades: the records of a pending report, folded into one row per trade."""

from collections.abc import Hashable
from datetime import date
from decimal import Decimal

from c7reports.catalog import trades
from c7reports.model.briefings import identity
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row

TAGS = (
    *("trdNum", "trdDat", "trdLoc", "isin", "instLngNam", "membClgIdCod", "membTrdngIdCod", "acctTyp", "settlAcct"),
    *("settlCurrency", "buySellInd", "settlDatCtrct", "remQty", "remAmnt", "trdStat", "releaseStat", "qtyHold"),
    "membTrdngIdNam",
)


def trade_key(row: Row) -> Hashable | None:
    return identity(trades.REMAINING_SUMS, row)


def is_complete(trade: Row) -> bool:
    """Whether it has all that the sums need."""
    return (
        trade["buySellInd"] in (trades.SALE, trades.PURCHASE)
        and isinstance(trade["settlDatCtrct"], date)
        and isinstance(trade["remQty"], Decimal)
        and isinstance(trade["remAmnt"], Decimal)
        and trade["settlCurrency"] is not None
    )


def is_stuck(trade: Row) -> bool:
    """Held or blocked, so that it will not settle as things stand."""
    return trades.is_held(trade) or trade["trdStat"] in trades.BLOCKED


def add_block_and_hold(trade: Row, record: Row) -> None:
    """A block or a hold on any of its records counts for the trade."""
    if record.get("trdStat") == trades.BUY_IN:
        trade["trdStat"] = trades.BUY_IN
    if trades.is_held(record) and not trades.is_held(trade):
        trade |= {"releaseStat": record["releaseStat"], "qtyHold": record.get("qtyHold")}


class PendingTrades:
    """A trade has the `TAGS`, and also its `age`, its `deliveries` and the `account` on which it is delivered."""

    def __init__(self, day: date) -> None:
        self.day = day
        self.by_key: dict[Hashable, Row] = {}

    def add(self, record: Row) -> None:
        key = trade_key(record) or len(self.by_key)
        if (trade := self.by_key.get(key)) is None:
            trade = self.by_key[key] = {tag: record.get(tag) for tag in TAGS}
            trade |= {"age": trades.age(trade["settlDatCtrct"], self.day), "deliveries": [], "account": None}
        add_block_and_hold(trade, record)
        if has_value(delivery := record.get("dlvId")) and delivery not in trade["deliveries"]:
            trade["deliveries"].append(delivery)
        if trade["account"] is None and has_value(record.get("dlvSettlAcct")):
            trade["account"] = record["dlvSettlAcct"]

    def finish(self) -> dict[Hashable, Row]:
        for trade in self.by_key.values():
            trade["account"] = trade["account"] or trade["settlAcct"]
        return self.by_key
