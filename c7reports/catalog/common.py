"""What several families share."""

from typing import Any

from c7reports.catalog import fields as f
from c7reports.model.definitions import Group, KeyLine, Row, ascending, has_value, optional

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
TRADE = (f.membClgIdCod, f.isin, f.trdDat, f.trdNum)
# What a message calls a record by.
LABEL_FIELDS = (f.isin, f.netPosTrdId, f.dlvId, f.trdNum, f.cashRef)
# Fields that differ from run to run or day to day although nothing happened.
VOLATILE_FIELDS = (f.rptPrntEffDat, f.rptPrntEffTim, f.rptPrntRunDat, f.rptFlexKey, f.numbOfDaysLate)

DELIVERY_KEY_LINES = [
    KeyLine("Clearing Member:", f.membClgIdCod, f.membClgIdNam),
    KeyLine(
        "Settlement Location:", f.settlLoc, "Settlement Account:", f.settlAcct, "Settlement Currency:", f.settlCurrency
    ),
    KeyLine("Instrument:", f.isin, f.instShtNam, f.instLngNam, "Type:", f.instTypCod),
    KeyLine("Account Type:", f.acctTyp, "Trading Member:", f.membTrdngIdCod, f.membTrdngIdNam),
]
DELIVERY_ACCOUNTS = {
    "DlvStlLoc": f.dlvSettlLoc,
    "DlvStlAcct": f.dlvSettlAcct,
    "CtrCSD": f.clgHseSettlLoc,
    "CtrCSDAcct": f.clgHseSettlAcct,
}
TRADE_COLUMNS = {
    "B/S": f.buySellInd,
    "TradeNumber": f.trdNum,
    "OrderNumber": f.ordrNum,
    "TrdLoc": f.trdLoc,
    "TrdDate": f.trdDat,
}


def net_gross_buy_in(rows: list[Row]) -> tuple[Any, ...]:
    listed, known = rows[0].get("infoList"), list(f.infoList.values)
    return known.index(listed) if listed in known else len(known), listed or ""


def delivery_records(rows: list[Row]) -> tuple[Any, ...]:
    row = rows[0]
    return ascending(row, "buySellInd", "trdNum") if row.get("dlvId") == "NA" else ascending(row, "trdNum")


def has_corporate_action(row: Row) -> bool:
    """Whether a record shows that a corporate action may have changed its trade's figures."""
    return (
        row.get("corpActnInd") not in (None, "N")
        or has_value(row.get("corpActnRef"))
        or has_value(row.get("underlyingDlvRef"))
    )
