"""CE89x: today's trades and their net positions. Eurex has no text form of it, so that layout is ours."""

from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog.common import HEADER, TRADE
from c7reports.model.definitions import Columns, Group, KeyLine, Records, Row, SortKey, ascending, family, optional


def net_first(*then: str) -> SortKey:
    """Net trades with a quantity, then cash-only net trades, then single trades."""

    def key(rows: list[Row]) -> tuple[Any, ...]:
        single = rows[0].get("recTypTrd") == "SGL"
        return single, not single and not any(row.get("totQty") for row in rows), ascending(rows[0], *then)

    return key


CE89 = family(
    "CE89x",
    dict.fromkeys(["CE890", "CE891", "CE892"], "Net Clearing Report - XEUR")
    | dict.fromkeys(["CE895", "CE896", "CE897"], "Net Clearing Report - XETR and XFRA"),
    tree=[
        HEADER,
        Group([f.membClgIdCod]),
        Group([f.settlLoc, f.settlAcct]),
        Group([f.settlCurrency]),
        Group([f.isin, f.instTypCod]),
        Group([f.membTrdngIdCod]),
        Group([f.acctTyp]),
        Group([f.trdDat]),
        Group([f.netPosTrdId, f.settlDatCtrct, optional(f.acctPos)]),
        Group(
            [f.recTypTrd, optional(f.linkRef), optional(f.cashNetPosTrdId)],
            order=net_first("linkRef", "cashNetPosTrdId"),
        ),
        Group([f.trdLoc], order=net_first("trdLoc")),
        Records(
            [
                f.trdNum,
                f.surplusFlg,
                optional(f.ordrNum),
                optional(f.dlvSettlLoc),
                optional(f.dlvSettlAcct),
                optional(f.dlvId),
                optional(f.dlvRef),
                optional(f.releaseStat),
                optional(f.processingMethod),
                f.buySellInd,
                f.totQty,
                f.trdPrc,
                f.totAmnt,
                optional(f.accrIntAmnt),
                f.trdTim,
                optional(f.trdTypTl),
            ],
            order=net_first("trdNum"),
        ),
    ],
    key_lines=[
        KeyLine("Clearing Member:", f.membClgIdCod),
        KeyLine(
            "Settlement Location:",
            f.settlLoc,
            "Settlement Account:",
            f.settlAcct,
            "Settlement Currency:",
            f.settlCurrency,
        ),
        KeyLine("Instrument:", f.isin, "Type:", f.instTypCod),
        KeyLine("Trading Member:", f.membTrdngIdCod, "Account Type:", f.acctTyp, "Trade Date:", f.trdDat),
        KeyLine(
            "Net Position:",
            f.netPosTrdId,
            "Contractual Settlement Date:",
            f.settlDatCtrct,
            "Position Account:",
            f.acctPos,
        ),
    ],
    table=[
        Columns(
            {
                "RecTyp": f.recTypTrd,
                "B/S": f.buySellInd,
                "TradeNumber": f.trdNum,
                "TrdLoc": f.trdLoc,
                "TrdTime": f.trdTim,
                "Quantity": f.totQty,
                "Price": f.trdPrc,
                "Amount": f.totAmnt,
                "Surplus": f.surplusFlg,
            }
        ),
        Columns(
            {
                "OrderNumber": f.ordrNum,
                "TrdTyp": f.trdTypTl,
                "Method": f.processingMethod,
                "RelSts": f.releaseStat,
                "AccruedInterest": f.accrIntAmnt,
                "LinkReference": f.linkRef,
                "CashNetPosition": f.cashNetPosTrdId,
            }
        ),
        Columns(
            {"DeliveryID": f.dlvId, "DeliveryRef": f.dlvRef, "DlvStlLoc": f.dlvSettlLoc, "DlvStlAcct": f.dlvSettlAcct}
        ),
    ],
    folds=[f.settlCurrency, f.isin],
    gist=[f.recTypTrd, f.buySellInd, f.totQty, f.totAmnt, f.settlCurrency],
    identity=[*TRADE, f.netPosTrdId, f.recTypTrd, f.trdLoc, f.buySellInd, f.surplusFlg, f.dlvId],
)
