"""CB83x: what was held, released, linked, entered or deleted."""

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.catalog.common import CLEARING_MEMBER, HEADER, SETTLEMENT_INSTITUTION, TRADE_KEY
from c7reports.model.declarations import Edition, Group, Records, family, optional
from c7reports.model.levels import Ascending
from c7reports.model.views import Columns, KeyLine, ListView, PageView, TextView

CB83 = family(
    "CB83x",
    {
        "CB830": Edition("Trades Action Report", CLEARING_MEMBER),
        "CB831": Edition("Trades Action Report", SETTLEMENT_INSTITUTION),
    },
    tree=[
        HEADER,
        Group([f.membClgIdCod, optional(f.membClgIdNam)]),
        Group([f.settlLoc, f.settlAcct]),
        Group([f.membTrdngIdCod, optional(f.membTrdngIdNam)], order=Ascending(f.membTrdngIdCod)),
        Group([f.isin, optional(f.instShtNam), optional(f.instLngNam)], order=Ascending(f.isin)),
        Group([f.settlCurrency]),
        Group([f.trdLoc]),
        Group([f.trdDat], order=Ascending(f.trdDat)),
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
            order=Ascending(f.trdUpdDat, f.trdUpdTim),
        ),
    ],
    text=TextView(
        key_lines=[
            KeyLine("Clearing Member:", f.membClgIdCod, f.membClgIdNam),
            KeyLine("Settlement Location:", f.settlLoc, "Settlement Account:", f.settlAcct),
            KeyLine("Trading Member :", f.membTrdngIdCod, f.membTrdngIdNam),
            KeyLine("Instrument:", f.isin, f.instShtNam, f.instLngNam),
            KeyLine("Settlement Currency:", f.settlCurrency, "Trading Location:", f.trdLoc, "Trade Date:", f.trdDat),
        ],
        columns=[
            Columns(
                [
                    f.trdNum,
                    f.trdTypTl,
                    f.ordrNum,
                    f.trdUpdDat,
                    f.trdUpdTim,
                    f.buySellInd,
                    ("RemainingQuantity", f.remQty),
                    f.actnTyp,
                    f.qtyBlock,
                    f.linkRef,
                    f.performedBy,
                ],
                first_only=f.trdNum,
            )
        ],
    ),
    page=PageView(
        first_columns=[
            f.trdNum,
            f.membTrdngIdCod,
            f.isin,
            f.actnTyp,
            f.trdUpdDat,
            f.trdUpdTim,
            f.performedBy,
            f.buySellInd,
            f.remQty,
            f.qtyBlock,
            f.remAmnt,
            f.settlCurrency,
        ],
        sums=trades.REMAINING_SUMS._replace(titles=("Sales open at the action", "Purchases open at the action", "Net")),
        alarms=trades.ALARMS,
    ),
    list=ListView(
        columns=[
            f.trdUpdDat,
            f.trdUpdTim,
            f.membTrdngIdCod,
            f.isin,
            f.trdNum,
            f.buySellInd,
            f.remQty,
            f.actnTyp,
            f.qtyBlock,
            f.performedBy,
        ],
        repeating=dict.fromkeys([f.remQty, f.remAmnt, f.qtyBlock], "a trade is listed for each action on it"),
    ),
    summary_fields=[f.actnTyp, f.trdUpdTim, f.buySellInd, f.remQty, f.qtyBlock],
    match_key=[*TRADE_KEY, f.trdLoc, f.buySellInd, f.trdUpdDat, f.trdUpdTim, f.actnTyp],
    leg_columns=trades.leg_columns,
)
