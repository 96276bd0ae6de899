"""A report's events as tables in which each amount stands in one row only, and a table that leads back to records."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from c7reports.catalog import REPORTS
from c7reports.catalog import fields as f
from c7reports.catalog.trades import ACTIONS, DELIVERY_REFERENCES, PAYMENTS, PENDING, SETTLED, TRADED
from c7reports.ledger.events import TradeEvent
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


RECORDS = Table(
    "records",
    "",
    "One row per record of a report, with what its row in another table leaves out or folds. Amounts repeat here, so "
    "never add them.",
)
# The numbers by which a record can be found.
NUMBERS = ("trdNum", "ordrNum", *DELIVERY_REFERENCES, "cashRef", "linkRef", "netPosTrdId", "cashNetPosTrdId")
# The fields in which a folded row is expected to differ from its records.
_FOLDED = {
    TRADED: ("totQty", "totAmnt", "accrIntAmnt", "surplusFlg"),
    PENDING: ("remQty", "remAmnt", "trdStat", "releaseStat", "qtyHold"),
    SETTLED: ("totQty", "totAmnt"),
}


class FoldedRow(NamedTuple):
    """A table's row, and the events of the records that it was made of."""

    values: Row  # it may have more keys than the table has columns, and only the columns count
    events: Sequence[TradeEvent]


def _settlement_rows(report: ReportEvents) -> list[FoldedRow]:
    firsts, blank = {id(settlements[0]) for settlements in report.settled_legs}, dict.fromkeys(_FOLDED[SETTLED])
    return [
        FoldedRow(each.record if id(each) in firsts else each.record | blank, [each]) for each in report.settlements
    ]


_ROWS: dict[Table, Callable[[ReportEvents], list[FoldedRow]]] = {
    NET_TRADES: lambda report: [FoldedRow(trade.record, trade.events) for trade in report.net_trades],
    SINGLE_TRADES: lambda report: [FoldedRow(trade.record, trade.events) for trade in report.single_trades],
    PENDING_TRADES: lambda report: [FoldedRow(leg.record, leg.events) for leg in report.open_legs],
    DELIVERIES: lambda report: [FoldedRow(each.record, each.events) for each in report.deliveries if each.id],
    SETTLEMENTS: _settlement_rows,
    CASH: lambda report: [FoldedRow(payment.record, [payment]) for payment in report.payments],
    TRADE_ACTIONS: lambda report: [FoldedRow(action.record, [action]) for action in report.actions],
}


def tables_of(family: str) -> list[Table]:
    return [table for table in TABLES if table.family == family]


def main_tables(family: str) -> list[Table]:
    """Return the tables that a family's records are folded into. Each record is in one of them at most."""
    return [table for table in tables_of(family) if table is not DELIVERIES]


def folded_rows(table: Table, report: ReportEvents) -> list[FoldedRow]:
    return _ROWS[table](report)


def rows_of(table: Table, report: ReportEvents) -> list[Row]:
    return [row.values for row in folded_rows(table, report)]


def depths_of(definition: Definition, unknown_depths: Mapping[str, int] = {}) -> dict[str, int]:
    """Return each column of a record with its depth in the report's tree, which tells a delivery's from a trade's.

    `unknown_depths` has it for the fields that a file brought and the definition lacks.
    """
    path = definition.paths[own_records(definition) or definition.records[0]]
    depths = {slot.column: depth for depth, level in enumerate(path) if depth for slot in level.fields}
    return depths | dict(unknown_depths)


def fields_of(table: Table, definition: Definition, unknown_depths: Mapping[str, int] = {}) -> dict[str, Field]:
    """Return the field of each of a table's columns."""
    depths = depths_of(definition, unknown_depths)
    left_out, of_delivery = {OCCURRENCE.tag, *(each.tag for each in table.left_out)}, depths.get("dlvId", 0)
    if table is PENDING_TRADES:
        left_out |= {column for column, depth in depths.items() if depth == of_delivery}
    elif table is DELIVERIES:
        left_out |= {column for column, depth in depths.items() if depth > of_delivery}
    return {column: definition.field(column) for column in depths if column not in left_out}


@cache
def record_fields(family: str) -> dict[str, Field]:
    """Return the fields for which a family's records have columns in `records`. They are Release 1.0's."""
    definition = first_definition(family)
    in_main_table, repeated = fields_of(main_tables(family)[0], definition), (*NUMBERS, *_FOLDED.get(family, ()))
    return {tag: definition.field(tag) for tag in definition.columns if tag not in in_main_table or tag in repeated}


def first_definition(family: str) -> Definition:
    return next(each for each in REPORTS.values() if each.family == family)
