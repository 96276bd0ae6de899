"""CE87x: what settled today."""

from decimal import Decimal
from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.catalog.common import (
    BY_DELIVERY,
    CLEARING_MEMBER,
    DELIVERY_ACCOUNTS,
    DELIVERY_KEY_LINES,
    DELIVERY_RECORD_ORDER,
    HEADER,
    SETTLEMENT_INSTITUTION,
    TRADE_COLUMNS,
    TRADE_KEY,
    TRADING_MEMBER,
    net_gross_buy_in,
)
from c7reports.model.declarations import Edition, Group, Records, Total, family, optional
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Slot, Sum, ascending
from c7reports.model.values import NO_AMOUNT
from c7reports.model.views import Chart, Columns, KeyLine, ListView, PageView, RowSums, TextView

SETTLED = Sum(f.settlAmntTrdPerStlmnt, signed_by=f.buySellInd)


def settled(per: str, total: Field) -> list[Slot]:
    return [Total(total, SETTLED, f"Total Settled Amount per {per}")]


def cash(row: Row) -> tuple[Decimal | None, ...]:
    """Return what was received, paid, settled otherwise, and the net. Only a delivery moves a trade's amount."""
    if row.get("settlStat") not in (trades.SettlementStatus.SETTLED, trades.SettlementStatus.PART):
        return NO_AMOUNT, NO_AMOUNT, row.get("settlAmntTrdPerStlmnt"), NO_AMOUNT
    received, paid, net = trades.cash_flow(row, f.settlAmntTrdPerStlmnt)
    return received, paid, NO_AMOUNT, net


def in_time(rows: list[Row]) -> tuple[Any, ...]:
    """Return a settlement's sort key. It has no time of day, but a delivery's only trade has a running total."""
    row = rows[0]
    only_trade = row.get("totQtyTrdPerDlvId") == row.get("totInstQtyDlvId")
    so_far = ascending(row, "settlQty") if only_trade else ()
    return ascending(row, "settlDatActual"), row.get("settlStatDlvId") == "FULLY SETTLED", so_far


CE87 = family(
    "CE87x",
    {
        "CE870": Edition("Settled Delivery Report", CLEARING_MEMBER),
        "CE871": Edition("Settled Delivery Report", SETTLEMENT_INSTITUTION),
        "CE872": Edition("Settled Delivery Report", TRADING_MEMBER),
    },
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
            order=BY_DELIVERY,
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
            keys_may_repeat=True,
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
            order=DELIVERY_RECORD_ORDER,
        ),
    ],
    text=TextView(
        key_lines=[*DELIVERY_KEY_LINES, KeyLine("Information Listed:", f.infoList)],
        columns=[
            Columns([f.dlvId, f.dlvRef, *DELIVERY_ACCOUNTS]),
            Columns(
                [
                    f.buySellIndDlvId,
                    f.settlDatActual,
                    f.settlQtyDlvIdPerStlmnt,
                    f.settlAmntDlvIdPerStlmnt,
                    f.settlStatDlvId,
                ]
            ),
            Columns(TRADE_COLUMNS),
            Columns([f.settlQtyTrdPerStlmnt, f.settlAmntTrdPerStlmnt, f.settlStat]),
        ],
    ),
    page=PageView(
        first_columns=[
            f.trdNum,
            f.membTrdngIdCod,
            f.acctTyp,
            f.isin,
            f.dlvId,
            f.buySellInd,
            f.settlQtyTrdPerStlmnt,
            f.settlAmntTrdPerStlmnt,
            f.settlCurrency,
            f.settlDatActual,
            f.settlStat,
        ],
        sums=RowSums(("Received", "Paid", "Settled otherwise", "Net"), cash, "settlement", kind_of=trades.repos_apart),
        chart=Chart(
            "How did it settle? Sales plus purchases",
            f.settlAmntTrdPerStlmnt,
            list(f.settlStat.values),
            lambda row: row.get("settlStat"),
        ),
    ),
    list=ListView(
        columns=[
            f.membTrdngIdCod,
            f.isin,
            f.trdNum,
            f.buySellInd,
            f.settlDatActual,
            f.dlvId,
            f.settlQtyTrdPerStlmnt,
            f.settlAmntTrdPerStlmnt,
            f.settlCurrency,
            f.settlStat,
        ],
        repeating={
            **dict.fromkeys(
                [f.totQty, f.totAmnt, f.totQtyTrdPerDlvId, f.totAmntTrdPerDlvId],
                "a trade's figure repeats for each of its settlements",
            ),
            **dict.fromkeys([f.settlQty, f.settlAmnt], "a running total includes the trade's earlier settlements"),
            **dict.fromkeys(
                [f.totInstQtyDlvId, f.totInstAmntDlvId, f.settlQtyDlvIdPerStlmnt, f.settlAmntDlvIdPerStlmnt],
                "a delivery's figure repeats for each of its trades",
            ),
        },
    ),
    summary_fields=[f.buySellInd, f.settlQtyTrdPerStlmnt, f.settlAmntTrdPerStlmnt, f.settlCurrency, f.settlStat],
    match_key=[*TRADE_KEY, f.dlvId, f.settlDatActual],
    leg_columns=trades.leg_columns,
)
