"""The filling of CB83x. Rows with the same trdNum are actions on one trade."""

from datetime import time

from c7reports.model.values import ZERO
from c7reports.testdata.fill.drafts import (
    Draft,
    Drafts,
    Setting,
    fill_keys,
    fill_trade,
    first,
    last_business_day,
    put,
    share,
    trades_in,
)
from c7reports.testdata.fill.figures import AMOUNT, QUANTITY, amount_of, half, more_than

_STATUS_AFTER = {"BLOCK": "H", "RELEASE": "R", "PARTIAL RELEASE": "P"}
_BY_EUREX = ("BIBL", "BIRL", "INS", "DEL")
_ON_SINGLE_TRADES = ("INS", "LINK", "UNLINK")


def _action(row: Draft) -> str:
    for action, status in _STATUS_AFTER.items():
        if row.get("releaseStat") == status:
            return action
    if "qtyBlock" in row:
        return "BLOCK" if row["qtyBlock"] else "RELEASE"
    if row.has("linkRef"):
        return "LINK"
    return "INS" if "trdTypTl" in row and row.get("performedBy", "EUREX") == "EUREX" else "BLOCK"


def _fill_figures(trade: Drafts) -> None:
    needed = [
        more_than(row["qtyBlock"]) if row["actnTyp"] == "PARTIAL RELEASE" else row["qtyBlock"]
        for row in trade
        if row.get("qtyBlock")
    ]
    put(trade, remQty=max([*needed, *(row["remQty"] for row in trade if "remQty" in row)], default=QUANTITY))
    priced = next((row for row in trade if "remAmnt" in row), trade[0])
    for row in trade:
        left = row["remQty"]
        put([row], remAmnt=amount_of(left, priced, [("remQty", "remAmnt")]) if left else AMOUNT)
        blocked = {"BLOCK": left, "BIBL": left, "PARTIAL RELEASE": half(left), "RELEASE": ZERO, "BIRL": ZERO}
        put([row], qtyBlock=blocked.get(row["actnTyp"]))


def fill(rows: Drafts, setting: Setting) -> Drafts:
    trades = trades_in(rows)
    for trade in trades:
        share([trade], [*setting.columns_down_to("trdNum", trade[0].record), "buySellInd"])
    fill_keys(rows, setting)
    for trade in trades:
        for number, row in enumerate(trade):
            put([row], actnTyp=_action(row), trdUpdDat=setting.day, trdUpdTim=time(10, min(number, 59)))
            action = row["actnTyp"]
            put([row], performedBy="EUREX" if action in _BY_EUREX else "STL-INS-DAT")
            put([row], releaseStat=_STATUS_AFTER.get(action))
            if action == "LINK":
                put([row], linkRef=first(trade, "linkRef") or setting.number("L", 9))
        # Single trades are entered and linked on their own day, and a net trade is acted on later.
        day = min(setting.day, *(row["trdUpdDat"] for row in trade))
        is_single = any(row["actnTyp"] in _ON_SINGLE_TRADES for row in trade)
        fill_trade(trade, setting, last_business_day(day) if is_single else setting.trade_date(day))
        _fill_figures(trade)
    return rows
