"""CB83x: what was held, released, linked, entered or deleted."""

from c7reports.catalog import fields as f
from c7reports.catalog.common import HEADER, TRADE
from c7reports.model.definitions import Columns, Group, KeyLine, Records, ascending, family, optional

CB83 = family(
    "CB83x",
    dict.fromkeys(["CB830", "CB831"], "Trades Action Report"),
    tree=[
        HEADER,
        Group([f.membClgIdCod, optional(f.membClgIdNam)]),
        Group([f.settlLoc, f.settlAcct]),
        Group([f.membTrdngIdCod, optional(f.membTrdngIdNam)]),
        Group([f.isin, optional(f.instShtNam), optional(f.instLngNam)]),
        Group([f.settlCurrency]),
        Group([f.trdLoc]),
        Group([f.trdDat]),
        Group([f.trdNum, optional(f.trdTypTl), optional(f.ordrNum)]),
        Records(
            [
                f.trdUpdDat,
                f.trdUpdTim,
                f.buySellInd,
                f.remQty,
                f.remAmnt,
                f.actnTyp,
                optional(f.releaseStat),
                optional(f.qtyBlock),
                optional(f.linkRef),
                f.performedBy,
            ],
            order=lambda rows: ascending(rows[0], "trdUpdDat", "trdUpdTim"),
        ),
    ],
    key_lines=[
        KeyLine("Clearing Member:", f.membClgIdCod, f.membClgIdNam),
        KeyLine("Settlement Location:", f.settlLoc, "Settlement Account:", f.settlAcct),
        KeyLine("Trading Member :", f.membTrdngIdCod, f.membTrdngIdNam),
        KeyLine("Instrument:", f.isin, f.instShtNam, f.instLngNam),
        KeyLine("Settlement Currency:", f.settlCurrency, "Trading Location:", f.trdLoc, "Trade Date:", f.trdDat),
    ],
    table=[
        Columns(
            {
                "TradeNumber": f.trdNum,
                "TrdTyp": f.trdTypTl,
                "OrderNumber": f.ordrNum,
                "MaintDate": f.trdUpdDat,
                "MaintTime": f.trdUpdTim,
                "B/S": f.buySellInd,
                "RemainingQuantity": f.remQty,
                "Tran": f.actnTyp,
                "BlockedQuantity": f.qtyBlock,
                "LinkReference": f.linkRef,
                "PerformedBy": f.performedBy,
            },
            first_only=f.trdNum,
        )
    ],
    folds=[f.settlAcct, f.isin],
    gist=[f.actnTyp, f.trdUpdTim, f.buySellInd, f.remQty, f.qtyBlock],
    identity=[*TRADE, f.trdLoc, f.buySellInd, f.trdUpdDat, f.trdUpdTim, f.actnTyp],
)
