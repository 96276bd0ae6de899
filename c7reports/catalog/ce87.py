"""CE87x: what settled today."""

from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog.common import (
    DELIVERY_ACCOUNTS,
    DELIVERY_KEY_LINES,
    HEADER,
    TRADE,
    TRADE_COLUMNS,
    delivery_records,
    net_gross_buy_in,
)
from c7reports.model.definitions import (
    Chart,
    Columns,
    Field,
    Group,
    KeyLine,
    Records,
    Row,
    Slot,
    Sum,
    Total,
    ascending,
    family,
    optional,
)

SETTLED = Sum(f.settlAmntTrdPerStlmnt, signed_by=f.buySellInd)


def settled(per: str, total: Field) -> list[Slot]:
    return [Total(total, SETTLED, f"Total Settled Amount per {per}")]


def in_time(rows: list[Row]) -> tuple[Any, ...]:
    """A settlement has no time of day, but a delivery's only trade counts up what has settled so far."""
    row = rows[0]
    only_trade = row.get("totQtyTrdPerDlvId") == row.get("totInstQtyDlvId")
    so_far = ascending(row, "settlQty") if only_trade else ()
    return ascending(row, "settlDatActual"), row.get("settlStatDlvId") == "FULLY SETTLED", so_far


CE87 = family(
    "CE87x",
    dict.fromkeys(["CE870", "CE871", "CE872"], "Settled Delivery Report"),
    tree=[
        HEADER,
        Group([f.membClgIdCod, optional(f.membClgIdNam)]),
        Group([f.settlLoc, f.settlAcct]),
        Group([f.settlCurrency], settled("Settlement Account", f.totalSettlAmntSettlAcctCurRptTdy)),
        Group(
            [f.isin, optional(f.instShtNam), optional(f.instLngNam), f.instTypCod],
            settled("ISIN", f.totalSettlAmntIsinRptTdy),
        ),
        Group([f.acctTyp], settled("Account Type", f.totalSettlAmntAcctTypRptTdy)),
        Group(
            [f.membTrdngIdCod, optional(f.membTrdngIdNam)], settled("Trading Member", f.totalSettlAmntMembTrdngIdRptTdy)
        ),
        Group([f.infoList], settled("Information Listed", f.totalSettlAmntInfoListRptTdy), order=net_gross_buy_in),
        Group(
            [
                f.dlvId,
                optional(f.dlvRef),
                optional(f.csdRef),
                optional(f.underlyingDlvRef),
                f.dlvSettlLoc,
                f.dlvSettlAcct,
                f.clgHseSettlLoc,
                f.clgHseSettlAcct,
                f.buySellIndDlvId,
                f.totInstQtyDlvId,
                f.totInstAmntDlvId,
            ],
            [
                Total(f.totalSettlQtyDlvIdRptTdy, Sum(f.settlQtyDlvIdPerStlmnt, whole_delivery=True)),
                Total(f.totalSettlAmntDlvIdRptTdy, Sum(f.settlAmntDlvIdPerStlmnt, whole_delivery=True)),
            ],
        ),
        Group(
            [
                f.settlDatActual,
                optional(f.corpActnRef),
                f.settlQtyDlvIdPerStlmnt,
                f.settlAmntDlvIdPerStlmnt,
                optional(f.settlStatDlvId),
            ],
            order=in_time,
            numbered=True,
        ),
        Records(
            [
                f.buySellInd,
                f.trdNum,
                f.ordrNum,
                f.trdLoc,
                f.trdDat,
                optional(f.acctPos),
                f.totQty,
                f.totAmnt,
                f.settlQty,
                f.settlAmnt,
                f.totQtyTrdPerDlvId,
                f.totAmntTrdPerDlvId,
                f.settlQtyTrdPerStlmnt,
                f.settlAmntTrdPerStlmnt,
                f.settlStat,
            ],
            order=delivery_records,
        ),
    ],
    key_lines=[*DELIVERY_KEY_LINES, KeyLine("Information Listed:", f.infoList)],
    table=[
        Columns({"DeliveryID": f.dlvId, "DeliveryRef": f.dlvRef, **DELIVERY_ACCOUNTS}),
        Columns(
            {
                "B/S": f.buySellIndDlvId,
                "ActStlDate": f.settlDatActual,
                "StlQtyDlvPerStlmnt": f.settlQtyDlvIdPerStlmnt,
                "StlAmntDlvPerStlmnt": f.settlAmntDlvIdPerStlmnt,
                "StlStsDlv": f.settlStatDlvId,
            }
        ),
        Columns(TRADE_COLUMNS),
        Columns(
            {
                "StlQtyTrdPerStlmnt": f.settlQtyTrdPerStlmnt,
                "StlAmntTrdPerStlmnt": f.settlAmntTrdPerStlmnt,
                "StlStsTrd": f.settlStat,
            }
        ),
    ],
    folds=[f.settlCurrency, f.isin],
    gist=[f.buySellInd, f.settlQtyTrdPerStlmnt, f.settlAmntTrdPerStlmnt, f.settlCurrency, f.settlStat],
    identity=[*TRADE, f.dlvId, f.settlDatActual],
    chart=Chart(
        "How did it settle? Purchases plus sales, by the trade's status",
        f.settlAmntTrdPerStlmnt,
        list(f.settlStat.values),
        lambda row: row.get("settlStat"),
    ),
)
