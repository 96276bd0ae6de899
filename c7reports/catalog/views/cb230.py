"""CB230 Daily Gross Delivery Management, from CB83x."""

from decimal import Decimal
from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog.trades import leg_of
from c7reports.catalog.views.common import LEG, TRADE_TYPE, quantity
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.model.levels import ascending
from c7reports.model.print_views import Computed, Item, PrintView, Section, Source
from c7reports.model.values import EXACT, QUANTITY, Text

TRANSACTIONS = {"BLOCK": "BLCK", "RELEASE": "REL", "PARTIAL RELEASE": "REL", "UNLINK": "UNLK"}
WHOLE_TRADE_ACTIONS = ("LINK", "UNLINK", "INS", "DEL")
_RISE = "rise of qtyBlock"


def _with_rises(source: Source) -> list[Row]:
    """Return the records, each with the rise of the blocked quantity since its trade's previous record."""
    if any(source.is_divided(row) and row.get("actnTyp") not in WHOLE_TRADE_ACTIONS for row in source.rows):
        source.note("QUANTITY is blank for blocks and releases of a trade whose other records were not chosen")
    blocked: dict[tuple[Any, ...], Decimal | None] = {}
    for row in sorted(source.rows, key=lambda row: ascending(row, "trdUpdDat", "trdUpdTim")):
        trade = leg_of(row), row.get("trdLoc"), row.get("buySellInd")
        before, after = blocked.get(trade), row.get("qtyBlock")
        if before is not None and after is not None and has_value(row.get("trdNum")) and not source.is_divided(row):
            row[_RISE] = EXACT.subtract(after, before)
        blocked[trade] = after
    return source.rows


def _transaction(row: Row) -> str | None:
    action: str | None = row.get("actnTyp")
    if action == "PARTIAL RELEASE" and row.get(_RISE, 0) > 0:
        return "BLCK"
    return action and TRANSACTIONS.get(action, action)


def _change(row: Row) -> Decimal | None:
    if row.get("actnTyp") in WHOLE_TRADE_ACTIONS:
        return row.get("remQty")
    return row[_RISE].copy_abs() if _RISE in row else None


TRANSACTION = Computed(
    "transaction",
    Text(4),
    "actnTyp; BLOCK is BLCK, UNLINK is UNLK, RELEASE is REL, and so is PARTIAL RELEASE unless qtyBlock rose (BLCK)",
    reads=[f.actnTyp],
    compute=_transaction,
)
CHANGE = Computed(
    "change",
    QUANTITY,
    "remQty for LINK, UNLINK, INS and DEL; else the change of qtyBlock since the trade's previous record, if any",
    reads=[f.remQty, f.qtyBlock],
    compute=_change,
)

CB230 = PrintView(
    code="CB230",
    title="DAILY GROSS DELIVERY MGMT.",
    codes={"CB830": "CB230", "CB831": "CB231"},
    pages=[Section([f.settlLoc, f.settlAcct, f.membClgIdCod, f.membTrdngIdCod, f.isin, f.settlCurrency, f.trdUpdDat])],
    header={
        5: [Item("SETTLEMENT ACCT :", f.settlAcct), Item("SETTLEMENT LOCATION :", f.settlLoc)],
        6: [Item("CLEARING MEMBER :", f.membClgIdCod), Item("", f.membClgIdNam)],
        7: [Item("EXCHANGE MEMBER :", f.membTrdngIdCod), Item("", f.membTrdngIdNam)],
        8: [
            Item("ISIN            :", f.isin, 35),
            Item("SETTLEMENT CURRENCY :", f.settlCurrency, 12),
            Item("MAINTENANCE DATE :", f.trdUpdDat),
        ],
    },
    columns=[
        Item("TRAD|LOC", f.trdLoc),
        Item("TRD|TYP", TRADE_TYPE),
        Item("TRADE|DATE", f.trdDat),
        Item("TRADE|NUMBER", f.trdNum),
        Item("LEG|", LEG),
        Item("MAINT|TIME", f.trdUpdTim),
        Item("ORDER|NUMBER", f.ordrNum),
        quantity("NOMINAL/|QUANTITY", f.remQty, f.buySellInd, 15, decimals=2),
        Item("TRAN|", TRANSACTION),
        Item("QUANTITY|", CHANGE, 14, decimals=2),
        Item("TRAD ID|", f.linkRef),
        Item("PERFORMED BY|", f.performedBy),
    ],
    prepare=_with_rises,
    remarks=["The transactions NEW, NET and GROS and the blocks of a whole ISIN have no source."],
)
