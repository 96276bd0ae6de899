"""The rule on the order of groups and records."""

from c7reports.catalog import CE89
from c7reports.catalog import fields as f
from c7reports.model import Ascending, Definition, Row
from c7reports.model.rules import WARNING, Rule

SORT_ORDER = Rule(
    "sort-order",
    WARNING,
    None,
    "4",
    "Groups or records are not in the order that the manual gives. Reported once per parent.",
)


@SORT_ORDER.for_each_report
def _stated_orders(rule: Rule, definition: Definition) -> None:
    for order in (key for level in definition.levels for key in level.order):
        if isinstance(order, Ascending):
            rule.ascending(order.fields, None, order.among)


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
