"""A report's records as tables in which each amount stands in one row only."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from c7reports.catalog import fields as f
from c7reports.ledger.trade_figures import ACTIONS, PAYMENTS, PENDING, SETTLED, TRADE_TAGS, TRADED, is_own_record
from c7reports.ledger.trades import add_block_and_hold
from c7reports.model.conventions import has_value
from c7reports.model.events import OPEN, Document, EventKind, Node
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Field, Row
from c7reports.model.rows import flatten
from c7reports.model.values import EXACT
from c7reports.wording import display_list, plural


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

_ADDED_OVER_PARTS = ("totQty", "totAmnt", "accrIntAmnt")
_NEEDED_TO_SPLIT = (
    *(*TRADE_TAGS, *_ADDED_OVER_PARTS, "recTypTrd", "trdLoc", "buySellInd"),
    *("dlvId", "remQty", "remAmnt", "trdStat", "releaseStat", "qtyHold"),
)


class ReportTables(NamedTuple):
    """A row may have more keys than its table has columns. Only the columns count."""

    rows: Mapping[Table, list[Row]]
    columns: Mapping[Table, Mapping[str, Field]]
    notes: list[str]


def _key(row: Row, tags: Sequence[str] = TRADE_TAGS) -> Hashable:
    """A record without a trade's number stands for itself."""
    return tuple(map(row.get, tags)) if has_value(row.get("trdNum")) else object()


def _add_part(whole: Row, part: Row) -> None:
    for tag in _ADDED_OVER_PARTS:
        one, other = whole.get(tag), part.get(tag)
        if isinstance(one, Decimal) and isinstance(other, Decimal):
            whole[tag] = EXACT.add(one, other)
        else:  # no interest is no interest, but a sum with an unknown part is unknown
            whole[tag] = (one or other) if tag == "accrIntAmnt" else None


def _traded(records: Iterable[Row], notes: list[str]) -> dict[Table, list[Row]]:
    nets: dict[Hashable, Row] = {}
    singles: dict[Hashable, Row] = {}
    repeated: dict[Hashable, set[Hashable]] = {}  # the different figures of a net trade that stands several times
    strange = []
    single_tags = (*TRADE_TAGS, "trdLoc", "buySellInd")
    for record in records:
        if record.get("recTypTrd") == "SGL":
            if (whole := singles.setdefault(_key(record, single_tags), record)) is not record:
                _add_part(whole, record)
        elif record.get("recTypTrd") not in ("NET", "GRS"):
            strange.append(record.get("recTypTrd"))
        elif (whole := nets.setdefault(key := _key(record), record)) is not record:
            sizes = repeated.setdefault(key, {(whole.get("totQty"), whole.get("totAmnt"))})
            if (size := (record.get("totQty"), record.get("totAmnt"))) not in sizes:
                sizes.add(size)
                _add_part(whole, record)
    if repeated:
        numbers = display_list(nets[key]["trdNum"] for key in repeated)
        notes.append(f"net trades stand several times ({numbers}); equal figures count once, and others are added")
    if strange:
        cause = f"their recTypTrd is neither a net nor a single trade's: {display_list(strange)}"
        notes.append(f"{plural(len(strange), 'record')} left out, since {cause}")
    return {NET_TRADES: list(nets.values()), SINGLE_TRADES: list(singles.values())}


def _pending(records: Iterable[Row], notes: list[str]) -> dict[Table, list[Row]]:
    trades: dict[Hashable, Row] = {}
    deliveries: dict[Hashable, Row] = {}
    disagreeing = []
    for record in records:
        if (trade := trades.setdefault(_key(record), record)) is not record:
            add_block_and_hold(trade, record)
            if trade.get("remQty") != record.get("remQty") or trade.get("remAmnt") != record.get("remAmnt"):
                disagreeing.append(record["trdNum"])
        if has_value(delivery := record.get("dlvId")):
            deliveries.setdefault((record.get("membClgIdCod"), record.get("isin"), delivery), record)
    if disagreeing:
        notes.append(f"a trade's records disagree on what remains, and the first counts: {display_list(disagreeing)}")
    return {PENDING_TRADES: list(trades.values()), DELIVERIES: list(deliveries.values())}


def _settled(records: Iterable[Row], notes: list[str]) -> dict[Table, list[Row]]:
    rows, seen = list(records), set()
    for row in rows:
        if (key := _key(row)) in seen:
            row["totQty"] = row["totAmnt"] = None
        seen.add(key)
    return {SETTLEMENTS: rows}


_SPLIT: dict[str, Callable[[Iterable[Row], list[str]], dict[Table, list[Row]]]] = {
    TRADED: _traded,
    PENDING: _pending,
    SETTLED: _settled,
    PAYMENTS: lambda records, notes: {CASH: list(records)},
    ACTIONS: lambda records, notes: {TRADE_ACTIONS: list(records)},
}


class _Records:
    """A report's own records. It notes the depth of each column, which tells a delivery's from a trade's."""

    def __init__(self, document: Document) -> None:
        self.document, definition = document, document.definition
        own = next((each for each in definition.records if each.name == f"{definition.root.name}Rec"), None)
        path = definition.paths[own or definition.records[0]]
        self.depths = {slot.column: depth for depth, level in enumerate(path) if depth for slot in level.fields}
        self.other_kinds: set[str] = set()
        self._usual = {*definition.columns}

    def _watch(self, kind: EventKind, node: Node, row: Row) -> None:
        if len(row) > len(self._usual) and (node.level.is_record or (kind is OPEN and node.depth)):
            self.depths |= {column: node.depth for column in node.values if column not in self._usual}

    def __iter__(self) -> Iterator[Row]:
        for row in flatten(self.document, self._watch):
            if is_own_record(self.document.definition, row):
                yield row
            else:
                self.other_kinds.add(row[RECORD_KIND.tag])


def _columns(table: Table, depths: Mapping[str, int]) -> list[str]:
    left_out = {OCCURRENCE.tag, *(each.tag for each in table.left_out)}
    of_delivery = depths.get("dlvId", 0)
    if table is PENDING_TRADES:
        left_out |= {column for column, depth in depths.items() if depth == of_delivery}
    elif table is DELIVERIES:
        left_out |= {column for column, depth in depths.items() if depth > of_delivery}
    return [column for column in depths if column not in left_out]


def _narrowed(records: Iterable[Row], wanted: Collection[str]) -> Iterator[Row]:
    tags = list(dict.fromkeys([*wanted, *_NEEDED_TO_SPLIT]))
    return ({tag: record[tag] for tag in tags if tag in record} for record in records)


def tables_of(document: Document, only: Collection[str] = ()) -> ReportTables:
    """For a report of one of the five families. It is held in memory, and takes less if `only` some tags are wanted."""
    records, notes = _Records(document), list[str]()
    rows = _SPLIT[document.definition.family](_narrowed(records, only) if only else records, notes)
    if records.other_kinds:
        notes.append(f"no table holds records of the kind {display_list(sorted(records.other_kinds))}")
    field = document.definition.field
    columns = {table: {column: field(column) for column in _columns(table, records.depths)} for table in rows}
    return ReportTables(rows, columns, [f"{document.name}: {note}" for note in notes])
