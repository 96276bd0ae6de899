"""CE86x: what is still to settle."""

from itertools import islice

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
from c7reports.market.calendars import business_days_between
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
    family,
    optional,
)

REMAINING = Sum(f.remAmntTrdPerDlvId, signed_by=f.buySellInd, or_once_per_trade=f.remAmnt)
LATENESS = ["not yet due", "due today", "1 day late", "2 to 4 days late", "5 or more days late"]


def remaining(per: str, total: Field) -> list[Slot]:
    return [Total(total, REMAINING, f"Total Remaining Amount per {per}")]


def lateness(row: Row) -> str | None:
    due, today, days = row.get("settlDatCtrct"), row.get("rptPrntEffDat"), row.get("numbOfDaysLate")
    if not days:
        if due is None or today is None:
            return None
        if due >= today:
            return LATENESS[1 if due == today else 0]
        days = 1 + len(list(islice(business_days_between(due, today), 5)))  # without a delivery, none are given
    return LATENESS[2 if days == 1 else 3 if days < 5 else 4]


CE86 = family(
    "CE86x",
    dict.fromkeys(["CE860", "CE861", "CE862"], "Pending Delivery Report"),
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
        Group([f.settlDatCtrct]),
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
            ]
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
            order=delivery_records,
        ),
    ],
    key_lines=[
        *DELIVERY_KEY_LINES,
        KeyLine("Information Listed:", f.infoList, "Contractual Settlement Date:", f.settlDatCtrct),
    ],
    table=[
        Columns(
            {
                "DeliveryID": f.dlvId,
                "DeliveryRef": f.dlvRef,
                "DaysLate": f.numbOfDaysLate,
                **DELIVERY_ACCOUNTS,
                "B/S": f.buySellIndDlvId,
                "RemQtyDlv": f.remQtyDlvId,
                "RemAmntDlv": f.remAmntDlvId,
                "CAReference": f.corpActnRef,
                "RelStsDlv": f.releaseStatDlvId,
                "HoldQtyDlv": f.qtyHoldDlvId,
            }
        ),
        Columns({**TRADE_COLUMNS, "CA": f.corpActnInd}),
        Columns(
            {
                "RemQtyTrd": f.remQty,
                "RemAmntTrd": f.remAmnt,
                "RemQtyTrdPerDlv": f.remQtyTrdPerDlvId,
                "RemAmntTrdPerDlv": f.remAmntTrdPerDlvId,
                "TrdSts": f.trdStat,
                "RelSts": f.releaseStat,
            }
        ),
    ],
    folds=[f.settlCurrency, f.isin],
    gist=[f.buySellInd, f.remQty, f.remAmnt, f.settlCurrency, f.trdStat],
    identity=[*TRADE, f.dlvId],
    carried_by=TRADE,
    chart=Chart("How much is late? Purchases plus sales still to settle", f.remAmntTrdPerDlvId, LATENESS, lateness),
)
