"""What several families share: the header, the keys and order of deliveries, and one member's share of a delivery."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from c7reports.catalog import fields as f
from c7reports.model.conventions import NOT_APPLICABLE, has_value
from c7reports.model.declarations import Group, optional
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import OCCURRENCE, Field, Row
from c7reports.model.levels import Ascending
from c7reports.model.values import EXACT, ZERO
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
    f.buySellInd, f.trdNum, among=lambda row: row.get("dlvId") == NOT_APPLICABLE, otherwise=[f.trdNum]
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
# These are optional, and one member's records do not give them.
LEFT_OUT = (f.releaseStatDlvId, f.qtyHoldDlvId, f.settlStatDlvId)


def net_gross_buy_in(rows: list[Row]) -> tuple[Any, ...]:
    listed, known = rows[0].get("infoList"), list(f.infoList.values)
    return known.index(listed) if listed in known else len(known), listed or ""


def has_corporate_action(row: Row) -> bool:
    """Tell whether a record shows that a corporate action may have changed its trade's figures."""
    return (
        row.get("corpActnInd") not in (None, "N")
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


def _each_trade_once(rows: list[Row]) -> list[Row]:
    """Return one row for each trade, which the report repeats under each of its settlements."""
    return list({(row.get("trdDat"), row.get("trdNum"), row.get("buySellInd")): row for row in rows}.values())


def _settlement_of(row: Row) -> tuple[object, ...]:
    return row.get("settlDatActual"), row.get(OCCURRENCE.tag), *(row.get(whole.tag) for whole in SETTLED)


def is_covered(rows: list[Row]) -> bool:
    """Tell whether the rows' trades are all that their delivery was instructed for."""
    instructed, side = rows[0].get("totInstQtyDlvId"), rows[0].get("buySellIndDlvId", "")
    return instructed is None or instructed == _net(_each_trade_once(rows), f.totQtyTrdPerDlvId, side)


def _fits_the_fields(shares: list[dict[Field, Decimal | None]]) -> bool:
    """Tell whether all figures are known and not negative, and no more remains or settles than was instructed."""
    known = [{whole: net for whole, net in share.items() if net is not None and net >= 0} for share in shares]
    if known != shares:
        return False
    first, settled = known[0], ZERO
    for share in known:
        settled = EXACT.add(settled, share.get(f.settlQtyDlvIdPerStlmnt, ZERO))
    quantity = max(settled, first.get(f.remQtyDlvId, ZERO))
    return quantity <= first[f.totInstQtyDlvId] and first.get(f.remAmntDlvId, ZERO) <= first[f.totInstAmntDlvId]


def own_share(rows: list[Row]) -> list[Row]:
    """Return, for each of one member's rows of a delivery, the delivery's fields without other members' trades.

    Where sales and purchases net to something that the fields cannot hold, the figures are 0, as without a delivery.
    """
    trades = _each_trade_once(rows)
    sold = _net(trades, f.totQtyTrdPerDlvId, "S") or _net(trades, f.totAmntTrdPerDlvId, "S") or ZERO
    side = "S" if sold > 0 else "B"
    common = {whole: _net(trades, part, side) for whole, part in INSTRUCTED.items()}
    common |= {whole: _net(rows, part, side) for whole, part in REMAINING.items() if whole.tag in rows[0]}
    settlements: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        settlements.setdefault(_settlement_of(row), []).append(row)
    shares = {
        key: common | {whole: _net(own, part, side) for whole, part in SETTLED.items() if whole.tag in own[0]}
        for key, own in settlements.items()
    }
    fits = _fits_the_fields(list(shares.values()))
    others: Row = {"buySellIndDlvId": side} | dict.fromkeys(each.tag for each in LEFT_OUT)
    return [
        others | {whole.tag: net if fits else whole.coerce(0) for whole, net in shares[_settlement_of(row)].items()}
        for row in rows
    ]
