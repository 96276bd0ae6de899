"""CE280 Pending Delivery Instructions, from CE86x."""

from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog.views.common import amount, has_delivery, quantity
from c7reports.model.fields import Row
from c7reports.model.print_views import Item, PrintView, Section, Source
from c7reports.wording import plural

DELIVERY = [
    f.dlvId,
    f.settlCurrency,
    f.isin,
    f.settlDatCtrct,
    f.buySellIndDlvId,
    f.remQtyDlvId,
    f.remAmntDlvId,
    f.clgHseSettlLoc,
    f.clgHseSettlAcct,
]


def _one_row_per_delivery(source: Source) -> list[Row]:
    """Return one row for each delivery, which the report repeats in full under each account or member it serves."""
    instructed = [row for row in source.rows if has_delivery(row)]
    deliveries: dict[tuple[Any, ...], Row] = {}
    for row in instructed:
        deliveries.setdefault(tuple(row.get(field.tag) for field in DELIVERY), row)
    if left_out := len(source.rows) - len(instructed):
        source.note(f"this view lists deliveries, and so leaves out {plural(left_out, 'record')} without one")
    if len(deliveries) > len({row["dlvId"] for row in instructed}):
        source.note("the report gives different details for one delivery id, which has a line for each version")
    return list(deliveries.values())


CE280 = PrintView(
    code="CE280",
    title="PENDING DELIVERY INSTRUCTIONS",
    codes={"CE860": "CE280", "CE861": "CE281"},
    pages=[Section([f.settlLoc, f.settlAcct, f.membClgIdCod, f.settlCurrency])],
    header={
        4: [
            Item("SETTLEMENT ACCT:", f.settlAcct, 22),
            Item("SETTLEMENT LOCATION:", f.settlLoc, 22),
            Item("CLEARING MEMBER:", f.membClgIdCod, 17),
            Item("CURRENCY:", f.settlCurrency),
        ]
    },
    order=[f.isin, f.dlvId],
    columns=[
        Item("INSTRUMENT", f.instShtNam, 5),
        Item("", f.instLngNam, 25, cut=True),
        Item("", f.isin),
        Item("SETT.DAT", f.settlDatCtrct),
        Item("DELIVERY ID", f.dlvId),
        quantity("QUANTITY", f.remQtyDlvId, f.buySellIndDlvId, 19),
        amount("SETTLEMENT AMOUNT", f.remAmntDlvId, f.buySellIndDlvId, 20, decimals=3),
        Item("CT.CSD", f.clgHseSettlLoc),
        Item("CSD ACCT", f.clgHseSettlAcct, 13),
    ],
    prepare=_one_row_per_delivery,
    remarks=[
        "Each pending delivery has one line, with its whole figures, under the first account that it has in the file.",
        "Records without a delivery are left out.",
    ],
)
