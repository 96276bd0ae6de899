"""Splits reports by the values of one column, and makes a trading member's part into its own report.

Nodes wait in a temporary SQLite file, so a split holds neither a report in memory nor an open file for each part.
"""

import pickle
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import count
from typing import Any, NamedTuple

from c7reports.errors import ReportError
from c7reports.model.catalog import Catalog
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.events import CLOSE, OPEN, RECORD, Boundaries, Document, Event, Node, arranged, walk
from c7reports.model.excerpts import ChosenRecords, DividedTrades
from c7reports.model.fields import OCCURRENCE, FieldRole, Identifies, Row
from c7reports.model.levels import FieldGroup, Level, Slot
from c7reports.model.rows import with_own_columns
from c7reports.model.sort_order import number_in
from c7reports.model.totals import checking_totals, totalled
from c7reports.model.values import display
from c7reports.wording import display_list, notify

_TABLES = """
CREATE TABLE groups (id INTEGER PRIMARY KEY, is_mixed, node);
CREATE TABLE records (id INTEGER PRIMARY KEY, part, report, delivery, place, node);
CREATE TABLE deliveries (delivery, part, is_covered, PRIMARY KEY (delivery, part)) WITHOUT ROWID;
CREATE INDEX by_part ON records (part, report);
CREATE INDEX by_delivery ON records (delivery, part, report) WHERE delivery IS NOT NULL;
"""
Shape = tuple[Level, Boundaries, Boundaries]


class StoredNode(NamedTuple):
    level: Level
    values: Row
    value_boundaries: Boundaries
    totals: Row
    total_boundaries: Boundaries

    def node(self, parent: Node | None) -> Node:
        node = Node(parent, self.level, self.values, self.value_boundaries)
        node.totals, node.total_boundaries = dict(self.totals), self.total_boundaries
        return node


class Place(NamedTuple):
    """Where a record stands."""

    groups: list[int]  # their ids, from the root down
    delivery: str | None
    occurrence: int | None


class NodeStore:
    """The nodes of the reports being split, in SQLite. Parts and reports are identified by number."""

    def __init__(self, database: sqlite3.Connection) -> None:
        database.executescript(_TABLES)
        self._execute = database.execute
        self._shapes: list[Shape] = []  # they are few, and stay in memory
        self._shape_numbers: dict[Shape, int] = {}

    def _packed(self, node: Node) -> bytes:
        shape = node.level, node.value_boundaries, node.total_boundaries
        if shape not in self._shape_numbers:
            self._shape_numbers[shape] = len(self._shapes)
            self._shapes.append(shape)
        return pickle.dumps((self._shape_numbers[shape], node.values, dict(node.totals)))

    def _unpacked(self, packed: bytes) -> StoredNode:
        shape, values, totals = pickle.loads(packed)
        level, value_boundaries, total_boundaries = self._shapes[shape]
        return StoredNode(level, values, value_boundaries, totals, total_boundaries)

    def add_group(self, id: int, node: Node, is_mixed: bool) -> None:
        self._execute("INSERT INTO groups VALUES (?, ?, ?)", (id, is_mixed, self._packed(node)))

    def group(self, id: int) -> tuple[StoredNode, bool]:
        """Return a group, and whether it has records of several parts."""
        packed, is_mixed = self._execute("SELECT node, is_mixed FROM groups WHERE id = ?", (id,)).fetchone()
        return self._unpacked(packed), bool(is_mixed)

    def add_record(self, part: int, report: int, place: Place, node: Node) -> None:
        values = part, report, place.delivery, pickle.dumps(tuple(place)), self._packed(node)
        self._execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?)", values)
        if place.delivery:
            self._execute("INSERT OR IGNORE INTO deliveries VALUES (?, ?, 1)", (place.delivery, part))

    def records(self, part: int, report: int, delivery: str | None = None) -> Iterator[tuple[Place, StoredNode]]:
        """Yield a part's records in the order of the file; with `delivery`, only those of that delivery."""
        query = "SELECT place, node FROM records WHERE part = :part AND report = :report"
        query += " AND delivery = :delivery ORDER BY id" if delivery else " ORDER BY id"
        for place, packed in self._execute(query, {"part": part, "report": report, "delivery": delivery}):
            yield Place(*pickle.loads(place)), self._unpacked(packed)

    def mark_as_not_covered(self, delivery: str) -> None:
        self._execute("UPDATE deliveries SET is_covered = 0 WHERE delivery = ?", (delivery,))

    def sharing(self, delivery: str) -> tuple[bool, bool]:
        """Tell whether several parts have records of the delivery, in any report, and whether each group covers it."""
        query = "SELECT count(*), min(is_covered) FROM deliveries WHERE delivery = ?"
        parts, is_covered = self._execute(query, (delivery,)).fetchone()
        return parts > 1, bool(is_covered)


class DeliveryFigures(NamedTuple):
    """The catalog's functions on a delivery's figures. The rows are those of one part, with the delivery's totals."""

    is_delivery: Callable[[Row], bool]  # from a group's keys
    own_share: Callable[[list[Row]], list[Row]]  # for each row, the values that replace the whole delivery's
    is_covered: Callable[[list[Row]], bool]  # whether these trades account for all of the delivery's figures


@dataclass
class Part:
    """The records that have one value in the column of the split."""

    number: int
    value: Any
    records: dict[int, int] = field(default_factory=dict)  # how many, by the number of the report
    member_names: dict[int, str] = field(default_factory=dict)  # the same way, where the value is a trading member


@dataclass
class _OpenGroup:
    id: int
    part: Part | None = None  # of its first record
    is_mixed: bool = False  # it has records of several parts
    delivery: str | None = None  # its key, if the group is a delivery
    rows: list[Row] = field(default_factory=list)  # only of a delivery


class Split:
    """A split in progress. It takes whole reports, and then gives each value's part of each."""

    def __init__(self, store: NodeStore, column: str, figures: DeliveryFigures) -> None:
        self.column = column
        self.parts: dict[Any, Part] = {}
        self.reports: list[Document] = []  # without their events
        self._store, self._figures = store, figures
        self._ids = count()
        self._record_counts: list[int] = []
        self._mixed_reports: set[int] = set()
        self._divided: list[DividedTrades] = []
        self._left_out: dict[str, None] = {}
        self._replaced: dict[str, None] = {}  # the deliveries of which a part has only its share
        self._shares = lru_cache(maxsize=1)(self._own_shares)

    def is_by_party(self, definition: Definition) -> bool:
        """Tell whether the split is by a member's id or name, or by an account. A part may then go to its owner."""
        for level in (each for each in definition.levels[1:] if self.column in each.slots):
            kind = definition.field(self.column).identifies
            if kind is Identifies.NAME:
                return any(slot.field.identifies is Identifies.MEMBER for slot in level.fields)
            return kind in (Identifies.MEMBER, Identifies.ACCOUNT)
        return False

    def is_by_member_id(self, definition: Definition) -> bool:
        return definition.roles.get(FieldRole.TRADING_MEMBER) == self.column

    def add(self, document: Document) -> None:
        definition, report = document.definition, len(self.reports)
        self.reports.append(replace(document, events=()))
        self._record_counts.append(0)
        self._divided.append(DividedTrades(document))
        delivery_level = _delivery_level(definition) if self.is_by_party(definition) else None
        opened: list[_OpenGroup] = []
        delivery: _OpenGroup | None = None
        has_column = False
        for kind, node, row in with_own_columns(walk(document.events, document.header), definition):
            if kind is OPEN:
                opened.append(_OpenGroup(next(self._ids)))
                if node.level is delivery_level and self._figures.is_delivery(row):
                    delivery = opened[-1]
                    delivery.delivery = _delivery_key(definition, row, delivery.id)
            elif kind is RECORD:
                has_column = has_column or self.column in row
                self._add_record(node, row, opened, delivery.delivery if delivery else None)
                if delivery:
                    delivery.rows.append(row)
            else:
                group = opened.pop()
                self._store.add_group(group.id, node, group.is_mixed)
                if group.delivery:
                    if group.rows and not self._figures.is_covered([each | node.totals for each in group.rows]):
                        self._store.mark_as_not_covered(group.delivery)
                    delivery = None
                if group.is_mixed and not node.depth:
                    self._mixed_reports.add(report)
        if self._record_counts[report] and not has_column and _is_mandatory(definition, self.column):
            cause = "the records lack this mandatory field, so they cannot be split; a release may have renamed it"
            raise ReportError(cause, document.name, field=self.column)

    def _add_record(self, node: Node, row: Row, opened: list[_OpenGroup], delivery: str | None) -> None:
        report, value = len(self.reports) - 1, row.get(self.column)
        if value not in self.parts:
            self.parts[value] = Part(len(self.parts), value)
        part = self.parts[value]
        part.records[report] = part.records.get(report, 0) + 1
        self._record_counts[report] += 1
        self._divided[report].add(row, part.number)
        if name := self.reports[report].definition.value_of(FieldRole.TRADING_MEMBER_NAME, row):
            part.member_names.setdefault(report, str(name))
        for group in opened:
            group.part = group.part or part
            group.is_mixed = group.is_mixed or group.part is not part
        place = Place([group.id for group in opened], delivery, row.get(OCCURRENCE.tag))
        self._store.add_record(part.number, report, place, node)

    def _own_shares(self, delivery: str, part: int, report: int) -> dict[int, Row]:
        """Return a part's share of the figures, by group id, unless its records account for the whole delivery."""
        is_shared, is_covered = self._store.sharing(delivery)
        if is_covered and not is_shared:
            return {}
        rows, paths = [], []
        for place, record in self._store.records(part, report, delivery):
            row: Row = {OCCURRENCE.tag: place.occurrence}
            for group, _ in map(self._store.group, place.groups):
                row |= group.values | group.totals
            rows.append(row | record.values)
            paths.append(place.groups)
        if not is_shared and self._figures.is_covered(rows):  # it stands in several groups of this part
            return {}
        self._replaced[delivery] = None
        definition = self.reports[report].definition
        level = _delivery_level(definition)
        assert level
        depth = len(definition.paths[level]) - 1
        shares = zip(paths, self._figures.own_share(rows), strict=True)
        return {id: share for ids, share in shares for id in ids[depth:]}

    def document(self, part: Part, report: int) -> Document:
        """Return one part of one report, with new totals. A member's part does not reveal the others' record count."""
        whole = self.reports[report]
        definition, earlier = whole.definition, whole.excerpt
        description = f"{self.column} is {display(part.value)}"
        records = earlier.records if earlier else self._record_counts[report]
        header = whole.header
        if self.is_by_party(definition):
            records = part.records[report]
            if report in self._mixed_reports:
                header = {
                    column: value for column, value in header.items() if not _may_reveal(definition, column, value)
                }
        if earlier:
            description = f"{earlier.description} and {description}"
        excerpt = ChosenRecords(description, records, divided=self._divided[report])
        stated: dict[Node, Row] = {}
        events = _with_stated_totals(totalled(definition, self._events(part, report, stated)), stated)
        return replace(whole, header=header, events=events, excerpt=excerpt)

    def _events(self, part: Part, report: int, stated: dict[Node, Row]) -> Iterator[Event]:
        """Yield a part's events. Put a whole delivery's totals into `stated`, as they need not be their group's sum."""
        definition = self.reports[report].definition
        opened: list[tuple[int, Node]] = []
        for (ids, delivery, _), record in self._store.records(part.number, report):
            while opened and ids[len(opened) - 1 : len(opened)] != [opened[-1][0]]:
                yield CLOSE, opened.pop()[1]
            shares = self._shares(delivery, part.number, report) if delivery else {}
            for id in ids[len(opened) :]:
                group, is_mixed = self._store.group(id)
                if is_mixed or id in shares:
                    group = self._without_others(definition, group, shares.get(id))
                node = group.node(opened[-1][1] if opened else None)
                if of_delivery := _totals_of_whole_delivery(group):
                    stated[node] = of_delivery
                opened.append((id, node))
                yield OPEN, node
            yield RECORD, record.node(opened[-1][1])
        while opened:
            yield CLOSE, opened.pop()[1]

    def _without_others(self, definition: Definition, group: StoredNode, share: Row | None) -> StoredNode:
        """Drop what may reveal other parts' records: the totals, and for a party the fields that may hold them."""
        unknown = [column for column in group.totals if not ((slot := definition.slot(column)) and slot.sum)]
        values, boundaries = group.values, group.value_boundaries
        if self.is_by_party(definition):
            others = {column: value for column, value in values.items() if column not in (share or ())}
            doubtful = [column for column, value in others.items() if _may_reveal(definition, column, value)]
            if doubtful or share:
                own = {column: (share or {}).get(column, value) for column, value in values.items()}
                values, boundaries = arranged(group.level.before_children, own | dict.fromkeys(doubtful))
            unknown += doubtful
        self._left_out.update(dict.fromkeys(unknown))
        return StoredNode(group.level, values, boundaries, *arranged(group.level.after_children, {}))

    def give_notes(self, place: str) -> None:
        """Notify the user of figures that were replaced or left out. Call it after reading the parts."""
        if self._replaced:
            notify(
                f"{place}: {_deliveries(list(self._replaced))} trades of several parts, or trades that the report does "
                "not show; each part has its own share in place of the whole delivery's figures, and no status of it"
            )
        if self._left_out:
            notify(
                f"{place}: {display_list(self._left_out, 5)}: left out where it may cover the records of other parts, "
                "since we cannot compute it"
            )


def _deliveries(keys: list[str]) -> str:
    ids = [key.partition("\n")[0] for key in keys]
    return f"delivery {ids[0]} has" if len(ids) == 1 else f"{len(ids):,} deliveries ({display_list(ids)}) have"


def _delivery_level(definition: Definition) -> Level | None:
    """Return the level of the group that states a delivery's figures."""
    column = definition.roles.get(FieldRole.DELIVERY)
    return next((level for level in definition.levels if column in level.slots and not level.is_record), None)


def _delivery_key(definition: Definition, row: Row, group_id: int) -> str:
    """Return what identifies a delivery in all reports. One without an id stands for itself."""
    id = definition.value_of(FieldRole.DELIVERY, row)
    return f"{display(id)}\n{definition.value_of(FieldRole.INSTRUMENT, row) if has_value(id) else group_id}"


def _may_reveal(definition: Definition, column: str, value: object) -> bool:
    """Tell whether a group's field may cover all its records: an unknown one, or a figure that only a schema names."""
    if not (slot := definition.slot(column)):
        return True
    has_only_a_schema = bool(definition.layout) and definition.family == definition.code
    is_a_key = slot.field.role or slot.field.identifies or slot.field.values
    is_new = has_only_a_schema or slot.column in definition.added_columns
    return is_new and not is_a_key and number_in(value) is not None


def _is_mandatory(definition: Definition, column: str) -> bool:
    return any(column in level.slots and level.is_mandatory(level.slots[column]) for level in definition.levels)


def _totals_of_whole_delivery(group: StoredNode) -> Row:
    columns = (slot.column for slot in group.level.totals if slot.sum and slot.sum.whole_delivery)
    return {column: group.totals[column] for column in columns if group.totals.get(column) is not None}


def _with_stated_totals(events: Iterable[Event], stated: dict[Node, Row]) -> Iterator[Event]:
    for kind, node in events:
        if kind is CLOSE and node in stated:
            node.totals, node.total_boundaries = arranged(node.level.after_children, node.totals | stated.pop(node))
        yield kind, node


@contextmanager
def split(documents: Iterable[Document], column: str, figures: DeliveryFigures, target: str) -> Iterator[Split]:
    try:
        with closing(sqlite3.connect("")) as database:  # without a name, it is a file that is deleted when it is closed
            result = Split(NodeStore(database), column, figures)
            for document in documents:
                result.add(checking_totals(document))
            yield result
    except sqlite3.OperationalError as error:
        raise ReportError(f"its parts cannot be kept in the temporary folder (TMPDIR): {error}", target) from error


def _elements(part: Level | FieldGroup | Slot) -> Iterator[Level | FieldGroup | Slot]:
    yield part
    for each in () if isinstance(part, Slot) else part.content:
        yield from _elements(each)


def _shape(definition: Definition) -> list[object]:
    return [part.column if isinstance(part, Slot) else len(part.content) for part in _elements(definition.root)]


def trading_edition(catalog: Catalog, document: Document) -> Definition | None:
    """Return the family's report for a trading member and the same markets, if it has one."""
    definition = document.definition
    if definition.recipient_role is RecipientRole.TRADING_MEMBER:
        return definition
    wanted = definition.family, RecipientRole.TRADING_MEMBER, definition.markets
    for each in catalog.reports.values():
        if (each.family, each.recipient_role, each.markets) == wanted:
            edition = catalog.definition(each.code, document.namespace)
            if _shape(edition) != _shape(definition):
                raise ReportError(
                    f"this {definition.code} has other fields than a {edition.code}, so it cannot become one; "
                    "give the schemas of both with --layout, or write a table",
                    document.name,
                )
            return edition
    return None


def _header(document: Document, edition: Definition, member: str, name: str | None) -> Row:
    if not name and document.header_value(FieldRole.RECIPIENT) == member:
        name = document.header_value(FieldRole.RECIPIENT_NAME)
    changes = {FieldRole.REPORT_CODE: edition.code, FieldRole.RECIPIENT: member, FieldRole.RECIPIENT_NAME: name}
    if edition is not document.definition:
        changes[FieldRole.RUN_KEY] = None  # it names the run of the other report
    return document.header | {edition.roles[role]: value for role, value in changes.items() if role in edition.roles}


class _Renaming:
    """The renaming from one report code to another: of elements, and of unknown columns named after their parent."""

    def __init__(self, old: Definition, new: Definition) -> None:
        self.elements = dict(zip(_elements(old.root), _elements(new.root), strict=True))
        self.old_name, self.new_name = old.root.name, new.root.name
        self.column, self.boundaries = cache(self._column), cache(self._boundaries)

    def _column(self, column: str) -> str:
        return self.new_name + column.removeprefix(self.old_name) if column.startswith(self.old_name) else column

    def _boundaries(self, boundaries: Boundaries) -> Boundaries:
        return tuple((at, self._group(group), self.column(column)) for at, group, column in boundaries)

    def _group(self, group: FieldGroup | None) -> FieldGroup | None:
        new = self.elements.get(group) if group else None
        return new if isinstance(new, FieldGroup) else group

    def values(self, values: Row) -> Row:
        return dict(zip(map(self.column, values), values.values(), strict=True))

    def events(self, events: Iterable[Event], root: Node) -> Iterator[Event]:
        opened: list[Node] = []
        for kind, node in events:
            if kind is CLOSE:
                copy = opened.pop()
            elif opened:
                level = self.elements[node.level]
                assert isinstance(level, Level)
                copy = Node(opened[-1], level, self.values(node.values), self.boundaries(node.value_boundaries))
            else:
                copy = root
            copy.totals, copy.total_boundaries = self.values(node.totals), self.boundaries(node.total_boundaries)
            if kind is OPEN:
                opened.append(copy)
            yield kind, copy


def as_edition(document: Document, edition: Definition, member: str, name: str | None) -> Document:
    """Turn a document that has only this member's records into the member's own report."""
    renaming = _Renaming(document.definition, edition)
    values = renaming.values(_header(document, edition, member, name))
    header, boundaries = arranged(edition.root.before_children, values)
    events = renaming.events(document.events, Node(None, edition.root, header, boundaries))
    return replace(document, definition=edition, header=header, events=events)
