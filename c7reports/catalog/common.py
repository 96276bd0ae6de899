"""What several families share."""

from typing import Any

from c7reports.catalog import fields as f
from c7reports.model import Ascending, Group, KeyLine, Row, optional
from c7reports.model.conventions import NOT_APPLICABLE, has_value
from c7reports.model.definitions import RecipientRole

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


def net_gross_buy_in(rows: list[Row]) -> tuple[Any, ...]:
    listed, known = rows[0].get("infoList"), list(f.infoList.values)
    return known.index(listed) if listed in known else len(known), listed or ""


def has_corporate_action(row: Row) -> bool:
    """Whether a record shows that a corporate action may have changed its trade's figures."""
    return (
        row.get("corpActnInd") not in (None, "N")
        or has_value(row.get("corpActnRef"))
        or has_value(row.get("underlyingDlvRef"))
    )
