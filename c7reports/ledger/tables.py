"""A report's events as tables in which each amount stands in one row only."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from c7reports.catalog import fields as f
from c7reports.catalog.trades import ACTIONS, PAYMENTS, PENDING, SETTLED, TRADED
from c7reports.ledger.reports import ReportEvents, own_records
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, Field, Row


@dataclass(frozen=True, eq=False)
class Table:
    """It has every column of its family's rows that is not left out, so a later release's fields come along."""

    name: str
    family: str
    meaning: str
    left_out: Sequence[Field] = ()


NET_TRADES = Table("net_trades", TRADED, "One row per net trade (NET or GRS), on the day on which it was made.")
SINGLE_TRADES = Table(
    "single_trades", TRADED, "One row per single trade and side. Its parts are added up.", [f.surplusFlg]
)
PENDING_TRADES = Table(
    "pending",
    PENDING,
    "One row per trade and day on which it was still to settle. Add remQty and remAmnt within one day only.",
    [f.totQtyTrdPerDlvId, f.totAmntTrdPerDlvId, f.remQtyTrdPerDlvId, f.remAmntTrdPerDlvId],
)
DELIVERIES = Table(
    "deliveries",
    PENDING,
    "One row per delivery and day on which it was still to settle. Add its amounts within one day only.",
    [f.acctTyp, f.membTrdngIdCod, f.membTrdngIdNam],  # a delivery may carry the trades of several
)
SETTLEMENTS = Table(
    "settlements",
    SETTLED,
    "One row per settlement of a trade. totQty and totAmnt stand only in a trade's first row of each day.",
    [
        *(f.settlQty, f.settlAmnt, f.totQtyTrdPerDlvId, f.totAmntTrdPerDlvId),
        *(f.totInstQtyDlvId, f.totInstAmntDlvId, f.settlQtyDlvIdPerStlmnt, f.settlAmntDlvIdPerStlmnt),
    ],
)
CASH = Table("cash", PAYMENTS, "One row per payment outside a delivery.")
TRADE_ACTIONS = Table("actions", ACTIONS, "One row per action on a trade. Its figures are the trade's at that time.")
TABLES = (NET_TRADES, SINGLE_TRADES, PENDING_TRADES, DELIVERIES, SETTLEMENTS, CASH, TRADE_ACTIONS)


def _settlement_rows(report: ReportEvents) -> list[Row]:
    first_of_each_trade = {id(settlements[0]) for settlements in report.settled_legs}
    return [
        each.record if id(each) in first_of_each_trade else each.record | {"totQty": None, "totAmnt": None}
        for each in report.settlements
    ]


_ROWS: dict[Table, Callable[[ReportEvents], list[Row]]] = {
    NET_TRADES: lambda report: [trade.record for trade in report.net_trades],
    SINGLE_TRADES: lambda report: [trade.record for trade in report.single_trades],
    PENDING_TRADES: lambda report: [leg.record for leg in report.open_legs],
    DELIVERIES: lambda report: [delivery.record for delivery in report.deliveries if delivery.id],
    SETTLEMENTS: _settlement_rows,
    CASH: lambda report: [payment.record for payment in report.payments],
    TRADE_ACTIONS: lambda report: [action.record for action in report.actions],
}


def tables_of(family: str) -> list[Table]:
    return [table for table in TABLES if table.family == family]


def rows_of(table: Table, report: ReportEvents) -> list[Row]:
    """Return a table's rows. A row may have more keys than the table has columns, and only the columns count."""
    return _ROWS[table](report)


def fields_of(table: Table, definition: Definition, unknown_depths: Mapping[str, int] = {}) -> dict[str, Field]:
    """Return the field of each of a table's columns.

    A column's depth in the report's tree tells a delivery's from a trade's. `unknown_depths` has it for the fields
    that a file brought and the definition lacks.
    """
    path = definition.paths[own_records(definition) or definition.records[0]]
    depths = {slot.column: depth for depth, level in enumerate(path) if depth for slot in level.fields}
    depths |= unknown_depths
    left_out, of_delivery = {OCCURRENCE.tag, *(each.tag for each in table.left_out)}, depths.get("dlvId", 0)
    if table is PENDING_TRADES:
        left_out |= {column for column, depth in depths.items() if depth == of_delivery}
    elif table is DELIVERIES:
        left_out |= {column for column, depth in depths.items() if depth > of_delivery}
    return {column: definition.field(column) for column in depths if column not in left_out}
