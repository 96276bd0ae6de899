"""CE270 Settled Delivery, from CE87x."""

from itertools import groupby

from c7reports.catalog import fields as f
from c7reports.catalog.common import settlement_of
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
from c7reports.model.values import Number, Text

SETTLEMENT = Computed("settlement", Number(9, 0), "each settlement, in the order of the file")


def _with_settlements_numbered(source: Source) -> list[Row]:
    settlements = groupby(source.rows, key=lambda row: (row.get("dlvId"), settlement_of(row)))
    return [row | {SETTLEMENT.tag: number} for number, (_, rows) in enumerate(settlements) for row in rows]


def _status(tag: str, printed: dict[str, str]) -> Computed:
    return Computed(
        tag,
        Text(7),
        "settlStat; " + ", ".join(f"{status} is {text}" for status, text in printed.items()),
        reads=[f.settlStat],
        compute=lambda row: printed.get(row.get("settlStat") or "", row.get("settlStat")),
    )


CLEARING_STATUS = _status(
    "clearingStatus", {"PARTIALLY SETTLED": "PART", "BUY-IN SETTLED": "BUYI", "CASH SETTLED": "CASH"}
)
CUSTOMER_STATUS = _status(
    "customerStatus", {"PARTIALLY SETTLED": "PART", "BUY-IN SETTLED": "SETTLED", "CASH SETTLED": "SETTLED"}
)

CE270 = PrintView(
    code="CE270",
    title="SETTLED DELIVERY",
    codes={"CE870": "CE270", "CE871": "CE271", "CE872": "CE272"},
    pages=delivery_pages(),
    header={
        4: [
            Item("SETTLEMENT ACCT:", f.settlAcct, 27),
            Item("SETTLEMENT LOCATION:", f.settlLoc, 14),
            Item("SETTLEMENT CYCLE:", None),
        ],
        5: [Item("HEAD SETTLEMENT ACCT:", HEAD_ACCOUNT, 22), Item("HEAD SETTLEMENT LOC:", HEAD_LOCATION)],
        6: [
            Item("CLEARING MEMBER:", f.membClgIdCod, 27),
            Item("CURRENCY:", f.settlCurrency, 25),
            Item("TYPE:", f.instTypCod),
        ],
        7: INSTRUMENT,
        8: [
            Item("ACCOUNT TYPE:", f.acctTyp, 30),
            Item("EXCHANGE MEMBER:", f.membTrdngIdCod, 18),
            Item("CONT TYPE:", None, 12),
            Item("ORIGIN TYPE:", None),
        ],
        10: [Item("INFORMATION LISTED:", INFORMATION)],
    },
    sections=[
        Section(
            [f.dlvId, SETTLEMENT],
            footers=delivery_footers(
                [f.settlQtyDlvIdPerStlmnt, f.settlAmntDlvIdPerStlmnt], [f.settlQtyTrdPerStlmnt, f.settlAmntTrdPerStlmnt]
            ),
        )
    ],
    order=TRADE_ORDER,
    columns=[
        Item("TRAD|LOC", f.trdLoc),
        Item("TRD|TYP", TRADE_TYPE),
        Item("TRADE|DATE", f.trdDat),
        Item("SETTLEM|DATE", f.settlDatActual),
        Item("TRADE|NUMBER", f.trdNum),
        Item("LEG|", LEG),
        Item("ORDER NUMBER /", f.ordrNum, below=Item("ACCR INTEREST", None)),
        Item("MEMBER INT|ORDER NUMBER /", None, below=Item("TEXT", None)),
        Item("ORD|NET|TYP", None),
        quantity("NOMINAL/QUANTITY", f.settlQtyTrdPerStlmnt, f.buySellInd, 18),
        amount("SETTLEMENT AMOUNT", f.settlAmntTrdPerStlmnt, f.buySellInd, 19),
        Item("STATUS|CCP-CM/", CLEARING_STATUS, below=Item("CM-CUST", CUSTOMER_STATUS)),
    ],
    totals=[Sum(f.settlAmntTrdPerStlmnt, signed_by=f.buySellInd)],
    prepare=_with_settlements_numbered,
    remarks=[
        *DELIVERY_REMARKS,
        "Offsetting blocks have no source, so CASH REFERENCE and TOTAL CASH RELEVANT AMOUNT are left out.",
    ],
)
