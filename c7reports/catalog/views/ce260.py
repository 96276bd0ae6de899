"""CE260 Pending Delivery and CE265 Pending Delivery Before NTP, from CE86x."""

from dataclasses import replace
from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog.trades import PURCHASE, SALE, gc_pooling_flag
from c7reports.catalog.uninstructed import WHOLE_OF, fill_in_uninstructed_parts
from c7reports.catalog.views.common import (
    DELIVERY_REMARKS,
    HEAD_ACCOUNT,
    HEAD_LOCATION,
    INFORMATION,
    INSTRUMENT,
    LEG,
    TRADE_ORDER,
    TRADE_TYPE,
    amount,
    delivery_footers,
    delivery_pages,
    quantity,
)
from c7reports.model.fields import Row
from c7reports.model.levels import Sum
from c7reports.model.print_views import Computed, Item, PrintView, Section, Source
from c7reports.model.values import Text
from c7reports.wording import plural

LONG_TYPES = {"EQU": "EQUITY", "BON": "BOND", "FUN": "FUND", "SUB": "SUBSCRIPTION RIGHT"}


def _with_uninstructed_parts(source: Source) -> list[Row]:
    changed = fill_in_uninstructed_parts(source.rows, source.is_divided)
    unknown = sum(any(row[part] is None for part in WHOLE_OF) for row in changed)
    if known := len(changed) - unknown:
        source.note(
            f"in {plural(known, 'row')} without a delivery, the report gives 0, and the view prints what no delivery "
            "carries of the trade. Its totals include that, which the report's own may not"
        )
    if unknown:
        source.note(
            f"in {plural(unknown, 'row')} without a delivery, a figure is blank, since it depends on other records of "
            "the trade that were not chosen, lack a figure or disagree"
        )
    return source.rows


def _late_if_overdue(row: Row, status: str) -> Any:
    """Return LATE if the trade was due by the report's day, or else `status`. The report is made as that day ends."""
    due, today = row.get("settlDatCtrct"), row.get("rptPrntEffDat")
    if due is None or today is None:
        return row.get("trdStat")
    return "LATE" if str(due)[:10] <= str(today)[:10] else status  # a date with a zone is text


def _clearing_status(row: Row) -> Any:
    match row.get("trdStat"):
        case "BIBL":
            return "LATE"
        case "BLCK":
            return _late_if_overdue(row, "PEND")
        case other:
            return other


def _customer_status(row: Row) -> Any:
    side = row.get("buySellInd")
    match row.get("trdStat"):
        case "PEND" | "PART" as status if side == SALE:
            return {"H": "BLOC", "P": "BLOC", "R": "RLSD"}.get(row.get("releaseStat") or "", status)
        case "BIBL" if side == PURCHASE:
            return "LATE"
        case "IBL":
            return _late_if_overdue(row, "PEND")
        case "BLCK":
            return _late_if_overdue(row, "PEND" if side == PURCHASE else "BLOC")
        case other:
            return other


CLEARING_STATUS = Computed(
    "clearingStatus",
    Text(4),
    "trdStat; BIBL is LATE, and BLCK is LATE if overdue, else PEND",
    reads=[f.trdStat, f.settlDatCtrct],
    compute=_clearing_status,
)
CUSTOMER_STATUS = Computed(
    "customerStatus",
    Text(4),
    "trdStat; a sale's PEND or PART is BLOC if releaseStat is H or P, and RLSD if it is R; IBL and BLCK are LATE if "
    "overdue, else PEND, but a sale's BLCK is BLOC; a purchase's BIBL is LATE",
    reads=[f.trdStat, f.releaseStat, f.settlDatCtrct],
    compute=_customer_status,
)
LONG_TYPE = Computed(
    "longType",
    Text(18),
    "instTypCod; " + ", ".join(f"{short} is {long}" for short, long in LONG_TYPES.items()),
    reads=[f.instTypCod],
    compute=lambda row: LONG_TYPES.get(row.get("instTypCod") or "", row.get("instTypCod")),
)
POOLED = Computed("pooled", Text(1), "N; for a repo, by rpoTrdTyp, and blank without it", compute=gc_pooling_flag)

ACCOUNTS = [
    Item("SETTLEMENT ACCT:", f.settlAcct, 16),
    Item("SETTLEMENT LOCATION:", f.settlLoc, 6),
    Item("HEAD SETTLEMENT ACCT:", HEAD_ACCOUNT, 16),
    Item("HEAD SETTLEMENT LOC:", HEAD_LOCATION),
]
MEMBER_AND_INSTRUMENT = [
    Item("CLEARING MEMBER:", f.membClgIdCod, 7),
    Item("CURRENCY:", f.settlCurrency, 5),
    *INSTRUMENT,
]
POSITION = [
    Item("EXCHANGE MEMBER:", f.membTrdngIdCod, 12),
    Item("CONTRACT TYPE:", None, 12),
    Item("ORIGIN TYPE:", None, 12),
]
LISTED = [Item("INFORMATION LISTED:", INFORMATION)]

CE260 = PrintView(
    code="CE260",
    title="PENDING DELIVERY",
    codes={"CE860": "CE260", "CE861": "CE261", "CE862": "CE262"},
    pages=delivery_pages(),
    header={
        4: ACCOUNTS,
        5: [*MEMBER_AND_INSTRUMENT, Item("TYPE:", f.instTypCod)],
        6: [Item("ACCOUNT TYPE:", f.acctTyp, 10), *POSITION],
        8: LISTED,
    },
    sections=[
        Section(
            [f.dlvId],
            footers=delivery_footers([f.remQtyDlvId, f.remAmntDlvId], [f.remQtyTrdPerDlvId, f.remAmntTrdPerDlvId]),
        )
    ],
    order=TRADE_ORDER,
    columns=[
        Item("TRADE|DATE", f.trdDat),
        Item("SETTL|DATE", f.settlDatCtrct),
        Item("TRAD|LOC", f.trdLoc),
        Item("TRD|TYP", TRADE_TYPE),
        Item("TRADE|NUMBER", f.trdNum),
        Item("LEG|", LEG),
        Item("ORDER NUMBER /", f.ordrNum, below=Item("ACCR INTEREST", None)),
        Item("MEMBER INT|ORDER NUMBER", None, below=Item("/ TEXT", None)),
        Item("ORD|NET|TYP", None),
        quantity("TRADE|NOMINAL/QUANTITY", f.remQtyTrdPerDlvId, f.buySellInd, 16),
        amount("TRADE|SETTLEMENT AMOUNT", f.remAmntTrdPerDlvId, f.buySellInd, 17),
        Item("NO.|D/L", f.numbOfDaysLate),
        Item("STATUS|CCP-CM/", CLEARING_STATUS, below=Item("CM-CUST", CUSTOMER_STATUS)),
        Item("C|A", f.corpActnInd),
    ],
    totals=[Sum(f.remAmntTrdPerDlvId, signed_by=f.buySellInd)],
    prepare=_with_uninstructed_parts,
    remarks=[
        *DELIVERY_REMARKS,
        "A row that has no delivery and gives 0 as its part shows remQty and remAmnt less the trade's other rows.",
        "A trade is overdue if settlDatCtrct is not after the report's day.",
        "Offsetting blocks have no source.",
    ],
)

CE265 = replace(
    CE260,
    code="CE265",
    title="PENDING DELIVERY BEFORE NTP",
    codes={"CE860": "CE265", "CE861": "CE266", "CE862": "CE267"},
    pages=delivery_pages(origin_type="ORIGIN TYP"),
    header={
        4: ACCOUNTS,
        5: [*MEMBER_AND_INSTRUMENT, Item("TYPE:", LONG_TYPE)],
        6: [Item("ACCOUNT TYP:", f.acctTyp, 11), *POSITION, Item("GC POOLING:", POOLED)],
        8: LISTED,
    },
)
