"""CE86x: what is still to settle."""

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
from c7reports.model.levels import Ascending, Slot, Sum
from c7reports.model.values import BOOLEAN
from c7reports.model.views import Chart, Columns, Derived, Highlight, KeyLine, ListView, PageView, TextView

REMAINING = Sum(f.remAmntTrdPerDlvId, signed_by=f.buySellInd, or_once_per_trade=f.remAmnt)
_HELD = Field(
    "held", BOOLEAN, "Whether all or a part of the trade is on hold.", labels=trades.REPO.labels, title="On hold"
)


def remaining(per: str, total: Field) -> list[Slot]:
    return [Total(total, REMAINING, f"Total Remaining Amount per {per}")]


def age(row: Row) -> int | None:
    return trades.age(row.get("settlDatCtrct"), row.get("rptPrntEffDat"))


def lateness(row: Row) -> str | None:
    return trades.lateness(row.get("settlDatCtrct"), row.get("rptPrntEffDat"))


CE86 = family(
    "CE86x",
    {
        "CE860": Edition("Pending Delivery Report", CLEARING_MEMBER),
        "CE861": Edition("Pending Delivery Report", SETTLEMENT_INSTITUTION),
        "CE862": Edition("Pending Delivery Report", TRADING_MEMBER),
    },
    tree=[
        HEADER,
        Group([f.membClgIdCod, optional(f.membClgIdNam)]),
        Group([f.settlLoc, f.settlAcct]),
        Group([f.settlCurrency], remaining("Settlement Account", f.totalRemAmntSettlAcctCur)),
        Group(
            [f.isin, optional(f.instShtNam), optional(f.instLngNam), f.instTypCod],
            remaining("ISIN", f.totalRemAmntIsin),
        ),
        Group([f.acctTyp], remaining("Account Type", f.totalRemAmntAcctTyp)),
        Group([f.membTrdngIdCod, optional(f.membTrdngIdNam)], remaining("Trading Member", f.totalRemAmntMembTrdngId)),
        Group([f.infoList], remaining("Information Listed", f.totalRemAmntInfoList), order=net_gross_buy_in),
        Group([f.settlDatCtrct], order=Ascending(f.settlDatCtrct)),
        Group(
            [
                f.dlvId,
                optional(f.dlvRef),
                optional(f.csdRef),
                optional(f.underlyingDlvRef),
                optional(f.numbOfDaysLate),
                f.dlvSettlLoc,
                f.dlvSettlAcct,
                f.clgHseSettlLoc,
                f.clgHseSettlAcct,
                f.buySellIndDlvId,
                f.totInstQtyDlvId,
                f.totInstAmntDlvId,
                f.remQtyDlvId,
                f.remAmntDlvId,
                optional(f.corpActnRef),
                optional(f.releaseStatDlvId),
                optional(f.qtyHoldDlvId),
            ],
            order=BY_DELIVERY,
        ),
        Records(
            [
                f.buySellInd,
                f.trdNum,
                f.ordrNum,
                f.trdLoc,
                f.trdDat,
                optional(f.acctPos),
                f.corpActnInd,
                f.totQty,
                f.totAmnt,
                f.remQty,
                f.remAmnt,
                f.totQtyTrdPerDlvId,
                f.totAmntTrdPerDlvId,
                f.remQtyTrdPerDlvId,
                f.remAmntTrdPerDlvId,
                f.trdStat,
                f.releaseStat,
                optional(f.qtyHold),
            ],
            order=DELIVERY_RECORD_ORDER,
        ),
    ],
    text=TextView(
        key_lines=[
            *DELIVERY_KEY_LINES,
            KeyLine("Information Listed:", f.infoList, "Contractual Settlement Date:", f.settlDatCtrct),
        ],
        columns=[
            Columns(
                [
                    f.dlvId,
                    f.dlvRef,
                    f.numbOfDaysLate,
                    *DELIVERY_ACCOUNTS,
                    f.buySellIndDlvId,
                    f.remQtyDlvId,
                    f.remAmntDlvId,
                    f.corpActnRef,
                    f.releaseStatDlvId,
                    f.qtyHoldDlvId,
                ]
            ),
            Columns([*TRADE_COLUMNS, f.corpActnInd]),
            Columns([f.remQty, f.remAmnt, f.remQtyTrdPerDlvId, f.remAmntTrdPerDlvId, f.trdStat, f.releaseStat]),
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
            f.remQty,
            f.remAmnt,
            f.settlCurrency,
            f.settlDatCtrct,
            trades.AGE,
            f.trdStat,
            f.releaseStat,
        ],
        derived=[Derived(trades.AGE, age), Derived(trades.LATENESS, lateness), Derived(_HELD, trades.is_held)],
        sums=trades.REMAINING_SUMS,
        highlights=[
            Highlight("Failing: late or in buy-in", trades.LATENESS, trades.LATE_BANDS, trades.BY_SIDE),
            Highlight("On hold", _HELD, [True], trades.BY_SIDE),
        ],
        chart=Chart("How late? Sales plus purchases", f.remAmnt, list(trades.LATENESS.values), lateness),
        alarms=trades.ALARMS,
        changes=trades.pending_changes,
        arrivals=trades.pending_arrivals,
        words={"added": "newly pending", "removed": "no longer pending", "record": "delivery"},
    ),
    list=ListView(
        columns=[
            f.membTrdngIdCod,
            f.isin,
            f.trdNum,
            f.buySellInd,
            f.settlDatCtrct,
            f.dlvId,
            f.remQty,
            f.remAmnt,
            f.settlCurrency,
            f.trdStat,
            f.releaseStat,
        ],
        repeating={
            **dict.fromkeys(
                [f.totQty, f.totAmnt, f.remQty, f.remAmnt, f.qtyHold],
                "a trade's figure repeats for each of its deliveries",
            ),
            **dict.fromkeys(
                [f.totInstQtyDlvId, f.totInstAmntDlvId, f.remQtyDlvId, f.remAmntDlvId, f.qtyHoldDlvId],
                "a delivery's figure repeats for each of its trades",
            ),
        },
    ),
    summary_fields=[f.buySellInd, f.remQty, f.remAmnt, f.settlCurrency, f.trdStat],
    match_key=[*TRADE_KEY, f.dlvId],
    fallback_key=TRADE_KEY,
    leg_columns=trades.leg_columns,
)
