"""What several families share: the header, the keys and order of deliveries, and one member's share of a delivery."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog.trades import is_repo, leg_of
from c7reports.model.conventions import NOT_APPLICABLE, has_value
from c7reports.model.declarations import Group, optional
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import OCCURRENCE, Field, Row
from c7reports.model.grouping import grouped_by
from c7reports.model.levels import Ascending
from c7reports.model.values import EXACT, ZERO, Number
from c7reports.model.views import KeyLine

HEADER = Group(
    [
        f.exchNam,
        f.envText,
        f.rptCod,
        f.rptNam,
        optional(f.rptFlexKey),
        optional(f.membId),
        optional(f.membLglNam),
        f.rptPrntEffDat,
        optional(f.rptPrntEffTim),
        f.rptPrntRunDat,
    ]
)
TRADE_KEY = (f.membClgIdCod, f.isin, f.trdDat, f.trdNum)

CLEARING_MEMBER = RecipientRole.CLEARING_MEMBER
SETTLEMENT_INSTITUTION = RecipientRole.SETTLEMENT_INSTITUTION
TRADING_MEMBER = RecipientRole.TRADING_MEMBER

BY_DELIVERY = Ascending(f.dlvId, among=lambda row: has_value(row.get("dlvId")))
DELIVERY_RECORD_ORDER = Ascending(
    f.buySellInd,
    f.trdNum,
    among=lambda row: row.get("dlvId") == NOT_APPLICABLE and not is_repo(row),
    otherwise=[f.trdNum],
)

DELIVERY_KEY_LINES = [
    KeyLine("Clearing Member:", f.membClgIdCod, f.membClgIdNam),
    KeyLine(
        "Settlement Location:", f.settlLoc, "Settlement Account:", f.settlAcct, "Settlement Currency:", f.settlCurrency
    ),
    KeyLine("Instrument:", f.isin, f.instShtNam, f.instLngNam, "Type:", f.instTypCod),
    KeyLine("Account Type:", f.acctTyp, "Trading Member:", f.membTrdngIdCod, f.membTrdngIdNam),
]
DELIVERY_ACCOUNTS = [f.dlvSettlLoc, f.dlvSettlAcct, f.clgHseSettlLoc, f.clgHseSettlAcct]
TRADE_COLUMNS = [f.buySellInd, f.trdNum, f.ordrNum, f.trdLoc, f.trdDat]

# Each figure of a delivery, with the trades' parts that it adds up.
INSTRUCTED = {f.totInstQtyDlvId: f.totQtyTrdPerDlvId, f.totInstAmntDlvId: f.totAmntTrdPerDlvId}
REMAINING = {f.remQtyDlvId: f.remQtyTrdPerDlvId, f.remAmntDlvId: f.remAmntTrdPerDlvId}
SETTLED = {f.settlQtyDlvIdPerStlmnt: f.settlQtyTrdPerStlmnt, f.settlAmntDlvIdPerStlmnt: f.settlAmntTrdPerStlmnt}
SETTLED_TODAY = {
    f.totalSettlQtyDlvIdRptTdy: f.settlQtyTrdPerStlmnt,
    f.totalSettlAmntDlvIdRptTdy: f.settlAmntTrdPerStlmnt,
}
# These are optional, and one member's records do not give them.
LEFT_OUT = (f.releaseStatDlvId, f.qtyHoldDlvId, f.settlStatDlvId)


def net_gross_buy_in(rows: list[Row]) -> tuple[Any, ...]:
    listed, known = rows[0].get("infoList"), list(f.infoList.values)
    return known.index(listed) if listed in known else len(known), listed or ""


def has_corporate_action(row: Row) -> bool:
    """Tell whether a record shows that a corporate action may have changed its trade's figures."""
    return (
        row.get("corpActnInd") in ("Y", "I", "C")
        or has_value(row.get("corpActnRef"))
        or has_value(row.get("underlyingDlvRef"))
    )


def _net(rows: Iterable[Row], part: Field, side: str) -> Decimal | None:
    """Return the field's sum on this side less that on the other, or None if a row lacks the figure or a known side."""
    net = ZERO
    for row in rows:
        if row.get(part.tag) is None or row.get("buySellInd") not in f.buySellInd.values:
            return None
        net = EXACT.add(net, row[part.tag]) if row["buySellInd"] == side else EXACT.subtract(net, row[part.tag])
    return net


# All keys of a settlement's group, since `occurrence` counts only the groups that agree in all of them.
_OF_THE_SETTLEMENT = (
    *("settlDatActual", "corpActnRef", "settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt", "settlStatDlvId"),
    OCCURRENCE.tag,
)


def settlement_of(row: Row) -> tuple[object, ...]:
    """Return the values that tell a row's settlement from the others of its delivery."""
    return tuple(map(row.get, _OF_THE_SETTLEMENT))


def _each_trade_once(rows: list[Row]) -> list[Row]:
    """Return one row for each trade, which the report repeats under each settlement. Numbers may be equal or NA."""
    trades, seen = {}, Counter[object]()
    for row in rows:
        trade = leg_of(row), row.get("buySellInd"), row.get("totQtyTrdPerDlvId")
        seen[trade, settlement_of(row)] += 1
        trades[trade, seen[trade, settlement_of(row)]] = row
    return list(trades.values())


def _shares(rows: list[Row], side: str) -> list[dict[Field, Decimal | None]]:
    """Return, for each row, the figures of its delivery and its settlement as these rows alone make them."""
    trades = _each_trade_once(rows)
    common = {whole: _net(trades, part, side) for whole, part in INSTRUCTED.items()}
    for whole, part in (REMAINING | SETTLED_TODAY).items():
        if any(whole.tag in row for row in rows):
            common[whole] = _net(rows, part, side)
    shares = {
        key: common | {whole: _net(own, part, side) for whole, part in SETTLED.items() if whole.tag in own[0]}
        for key, own in grouped_by(rows, settlement_of).items()
    }
    return [shares[settlement_of(row)] for row in rows]


def is_delivery(row: Row) -> bool:
    """Tell whether a group of the deliveries' level is one. Without an id, its figures should all be 0."""
    return has_value(row.get("dlvId")) or any(row.get(whole.tag) for whole in INSTRUCTED | REMAINING)


def is_covered(rows: list[Row]) -> bool:
    """Tell whether the rows' trades account for every figure of their delivery, apart from rounding."""

    def agrees(whole: Field, stated: Decimal | None, own: Decimal | None) -> bool:
        if stated is None or stated == own:
            return True
        slack = EXACT.multiply(whole.format.tolerance, len(rows)) if isinstance(whole.format, Number) else ZERO
        return own is not None and EXACT.subtract(stated, own).copy_abs() <= slack

    shares = zip(rows, _shares(rows, rows[0].get("buySellIndDlvId", "")), strict=True)
    return all(agrees(whole, row.get(whole.tag), own) for row, share in shares for whole, own in share.items())


def _fits_the_fields(share: dict[Field, Decimal | None]) -> bool:
    """Tell whether all figures are known and not negative, and no more remains or settles than was instructed."""
    known = {whole: net for whole, net in share.items() if net is not None and net >= 0}
    if known != share:
        return False
    quantities = (f.remQtyDlvId, f.settlQtyDlvIdPerStlmnt, f.totalSettlQtyDlvIdRptTdy)
    most = max(known.get(whole, ZERO) for whole in quantities)
    return most <= known[f.totInstQtyDlvId] and known.get(f.remAmntDlvId, ZERO) <= known[f.totInstAmntDlvId]


def own_share(rows: list[Row]) -> list[Row]:
    """Return, for each of one member's rows of a delivery, the delivery's fields without other members' trades.

    Where sales and purchases net to something that the fields cannot hold, the side and the figures are empty.
    """
    trades = _each_trade_once(rows)
    sold = _net(trades, f.totQtyTrdPerDlvId, "S") or _net(trades, f.totAmntTrdPerDlvId, "S") or ZERO
    shares = _shares(rows, side := "S" if sold > 0 else "B")
    fits = all(map(_fits_the_fields, shares))
    others: Row = {"buySellIndDlvId": side if fits else None} | dict.fromkeys(each.tag for each in LEFT_OUT)
    return [others | {whole.tag: net if fits else None for whole, net in share.items()} for share in shares]
