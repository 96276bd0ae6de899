"""The rule on the order of groups and records."""

from c7reports.catalog import CB83, CD85, CE86, CE87, CE89
from c7reports.catalog import fields as f
from c7reports.checks.rule import WARNING, Rule
from c7reports.model.definitions import Row, has_value

SORT_ORDER = Rule(
    "sort-order",
    WARNING,
    None,
    "4",
    "Groups or records are not in the order that the manual gives. Reported once per parent.",
)
SORT_ORDER.ascending([f.membTrdngIdCod], CB83 | CD85)
SORT_ORDER.ascending([f.isin], CB83)
SORT_ORDER.ascending([f.trdDat], CB83)
SORT_ORDER.ascending([f.trdUpdDat, f.trdUpdTim], CB83)
SORT_ORDER.ascending([f.cashTranDat, f.cashTranTim], CD85)
SORT_ORDER.ascending([f.settlDatCtrct], CE86)
SORT_ORDER.ascending([f.dlvId], CE86 | CE87, among=lambda row: has_value(row["dlvId"]))
SORT_ORDER.ascending([f.buySellInd, f.trdNum], CE86 | CE87, among=lambda row: row.get("dlvId") == "NA")
SORT_ORDER.ascending([f.trdNum], CE89, among=lambda row: row.get("recTypTrd") == "SGL")


@SORT_ORDER.across(f.netPosTrdId, [f.recTypTrd, f.totQty], only=CE89)
def _net_trade_first(rows: list[Row]) -> str | None:
    def delivers(row: Row) -> bool:
        return bool(row["recTypTrd"] != "SGL" and row["totQty"] > 0)

    if delivers(rows[0]) or not any(map(delivers, rows)):
        return None
    return (
        f"the position starts with recTypTrd {rows[0]['recTypTrd']} and totQty {rows[0]['totQty']}, not with its net "
        "trade that has a quantity"
    )
