"""Builds a report's tree from flat rows, whole or a batch at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import chain, compress
from operator import call, is_not
from typing import Any

from c7reports.errors import ArgumentError, ReportError, UnknownColumn
from c7reports.model.conventions import LATER_NAMESPACE, NAMESPACE, parse_column
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Boundaries, Document, Event, Node, arranged, path_to
from c7reports.model.fields import OCCURRENCE, PRODUCTION, RECORD_KIND, Field, FieldRole, Row
from c7reports.model.levels import Ascending, FieldGroup, Level, ascending, mandatory_columns
from c7reports.model.sort_order import in_order
from c7reports.model.totals import totalled
from c7reports.model.values import BadValue, Number, Text
from c7reports.wording import did_you_mean, quoted

# A level, a node's values, and its children. Groups go by their level and keys, and records by their row's number.
Branch = tuple[Level, Row, dict[Any, Any] | None]
SENDER = "EUREX"


def _number_coercer(number: Number, full_check: Callable[[Any], Any]) -> Callable[[Any], Any]:
    has_the_scale, whole = Decimal(f"1e-{number.scale}").same_quantum, number.whole

    def coerce(value: object) -> object:
        if type(value) is Decimal and has_the_scale(value) and value.adjusted() < whole and not value.is_signed():
            return value
        return None if value is None else full_check(value)

    return coerce


def coercer(field: Field) -> Callable[[Any], Any]:
    """Return a function like `field.coerce` that is faster for common values."""
    value_type, full_check = field.format, field.coerce
    if value_type.has_own_check:
        return full_check
    if isinstance(value_type, Number):  # not remembered: a Decimal is slower to hash than to check
        return _number_coercer(value_type, full_check)
    size = value_type.size or 0 if isinstance(value_type, Text) and not field.values else 0

    @lru_cache(maxsize=256, typed=True)
    def coerce(value: object) -> object:
        return value if type(value) is str and len(value) <= size and value.isalnum() else full_check(value)

    return coerce


def _has_column(level: Level, column: str) -> bool:
    return level.has_room_for(column) and level.slots[parse_column(column).first] in level.fields


def check_columns(definition: Definition, given: Iterable[str], levels: Iterable[Level] | None = None) -> None:
    """Refuse an unknown column and a missing mandatory one. With `levels`, refuse only a column that those lack."""
    given, whole_rows = list(given), levels is None
    levels = list(levels or definition.levels[1:])
    own = [each.tag for each in (OCCURRENCE, RECORD_KIND) if each.tag in definition.columns] if whole_rows else []
    for column in map(str, given):
        if column not in own and not any(_has_column(level, column) for level in levels):
            slot, allowed = definition.slot(column), [slot.column for level in levels for slot in level.fields]
            hint = "; totals are computed" if slot and slot.sum else did_you_mean(column, allowed)
            raise UnknownColumn(f"unknown column for {definition.code}{hint}", field=column)
    if whole_rows:
        _check_present([RECORD_KIND.tag] if len(definition.records) > 1 else mandatory_columns(levels), given)


def _check_present(needed: Iterable[str], given: Iterable[str]) -> None:
    present = {parse_column(column).first for column in given}
    if missing := [column for column in needed if column not in present]:
        others = f" (so are {', '.join(missing[1:])})" if missing[1:] else ""
        raise ArgumentError(f"this mandatory column is missing{others}", field=missing[0])


class _ColumnPlan:
    """How the columns of a row map to the levels, for one kind of record and one set of columns."""

    def __init__(self, definition: Definition, given: Iterable[str], levels: Iterable[Level]) -> None:
        self.levels, given = list(levels), list(given)
        self.names: list[list[str]] = []
        self.spans: list[slice] = []
        self.columns: list[str] = []
        for level in self.levels:
            ranks = {slot.column: rank for rank, slot in enumerate(level.fields)}
            names = {*ranks, *(column for column in given if _has_column(level, column))}
            self.names.append(sorted(names, key=lambda c: (ranks[parse_column(c).first], parse_column(c).numbers)))
            self.spans.append(slice(len(self.columns), len(self.columns) + len(names)))
            self.columns += self.names[-1]
        self.depth_of = [depth for depth, names in enumerate(self.names) for _ in names]  # each column
        self.fields = [definition.field(column) for column in self.columns]
        mandatory = mandatory_columns(self.levels)
        self.optional = [[column for column in names if column not in mandatory] for names in self.names]
        # From a level whose keys may repeat on, equal keys do not mean the same group.
        self.most_shared = next(
            (depth for depth, each in enumerate(self.levels) if each.keys_may_repeat), len(self.levels)
        )
        self.foreign = [column for column in given if column not in (*self.columns, OCCURRENCE.tag, RECORD_KIND.tag)]

    def values(self, coerced: Iterable[Any], depth: int) -> Row:
        """Return the values of one level's node."""
        values = dict(zip(self.names[depth], coerced))  # noqa: B905
        for column in self.optional[depth]:
            if values[column] is None:
                del values[column]
        return values

    def coerce(self, row: Mapping[str, Any]) -> tuple[Any, ...]:
        """Coerce a row one value at a time, so that an error names its field."""
        coerced = []
        for column, field in zip(self.columns, self.fields, strict=True):
            try:
                coerced.append(field.coerce(row.get(column)))
            except BadValue as error:
                raise ArgumentError(str(error), field=column) from error
        return tuple(coerced)


def _occurrence(row: Mapping[str, Any]) -> object:
    try:
        number = OCCURRENCE.coerce(row.get(OCCURRENCE.tag))
    except BadValue:
        number = 0
    if number == 0:
        raise ArgumentError(f"{quoted(row[OCCURRENCE.tag])} is not a whole number from 1", field=OCCURRENCE.tag)
    return number or 1


class _Tree:
    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.coercers = {slot.field: coercer(slot.field) for slot in definition.slots.values()}
        self.plans: dict[tuple[Level, tuple[str, ...]], tuple[_ColumnPlan, list[list[Callable[[Any], Any]]]]] = {}
        self.start_anew()
        self.kinds = {definition.unique_names[record]: record for record in definition.records}
        self.only_kind = definition.records[0] if len(self.kinds) == 1 else None

    def start_anew(self) -> None:
        self.open: list[dict[Any, Any]] = [{}]  # the children of the root, and of each group that the last row is in
        self.last_plan: _ColumnPlan | None = None
        self.last_values: list[Any] = []

    def _shared_groups(self, plan: _ColumnPlan, given: list[Any]) -> int:
        """Return how many groups a row has in common with the one before, as shown by having the very same objects."""
        differing = compress(plan.depth_of, map(is_not, given, self.last_values))
        shared = min(next(differing, 0), plan.most_shared) if plan is self.last_plan else 0
        self.last_plan, self.last_values = plan, given
        return shared

    def add(self, row: Mapping[str, Any], number: int) -> None:
        if type(row) is not dict and not isinstance(row, Mapping):
            raise ArgumentError(f"a row is a dict by tag, not a {type(row).__name__}")
        record = self.only_kind or self._kind_of(row)
        plan, coercers = self.plans.get(case := (record, tuple(row))) or self._new_plan(*case)
        for column in plan.foreign:
            if row[column] not in (None, ""):
                raise ArgumentError(f"a {record.name} has no such field", field=column)
        given = list(map(row.get, plan.columns))
        shared = self._shared_groups(plan, given)
        del self.open[shared + 1 :]
        for depth in range(shared, len(plan.levels)):
            level, span, children = plan.levels[depth], plan.spans[depth], self.open[-1]
            try:
                coerced = tuple(map(call, coercers[depth], given[span]))
            except (BadValue, TypeError):
                coerced = plan.coerce(row)[span]
            if level is record:
                children[number] = record, plan.values(coerced, depth), None
                return
            key: Any = (coerced, _occurrence(row)) if level.keys_may_repeat else coerced
            if not self.only_kind:
                key = level, key
            if (branch := children.get(key)) is None:
                branch = children[key] = level, plan.values(coerced, depth), {}
            self.open.append(branch[2])

    def _kind_of(self, row: Mapping[str, Any]) -> Level:
        if (name := str(row.get(RECORD_KIND.tag)).strip()) not in self.kinds:
            raise ArgumentError(f"it has to name the kind of record: {', '.join(self.kinds)}", field=RECORD_KIND.tag)
        return self.kinds[name]

    def _new_plan(self, record: Level, given: tuple[str, ...]) -> tuple[_ColumnPlan, list[list[Callable[[Any], Any]]]]:
        path = self.definition.paths[record][1:]
        check_columns(self.definition, given)
        _check_present(mandatory_columns(path), given)
        plan = _ColumnPlan(self.definition, given, path)
        self.plans[record, given] = plan, [[self.coercers[field] for field in plan.fields[span]] for span in plan.spans]
        return self.plans[record, given]


def _header(definition: Definition, given: Mapping[str, Any]) -> Row:
    given = {tag: value for tag, value in given.items() if value is not None and value != ""}
    roles, day = definition.roles, definition.value_of(FieldRole.BUSINESS_DAY, given)
    if day is None and roles.get(FieldRole.BUSINESS_DAY) in definition.header:
        cause = "the header needs the business day (--date on the command line)"
        raise ArgumentError(cause, field=roles[FieldRole.BUSINESS_DAY])
    defaults = {
        FieldRole.SENDER: SENDER,
        FieldRole.ENVIRONMENT: PRODUCTION,
        FieldRole.REPORT_CODE: definition.code,
        FieldRole.REPORT_NAME: definition.name,
        FieldRole.RUN_DATE: day,
    }
    header = {roles[role]: value for role, value in defaults.items() if roles.get(role) in definition.header} | given
    try:
        check_columns(definition, header, [definition.root])
        plan = _ColumnPlan(definition, header, [definition.root])
        return plan.values(plan.coerce(header), 0)
    except ReportError as error:
        raise ArgumentError(f"{error.cause} (in the header)", field=error.field) from error


def _arranger(level: Level) -> Callable[[Row], tuple[Row, Boundaries]]:
    """Return a function that lays out a node's values. It skips `arranged` where their given order is enough."""
    keys = level.key_group
    parts = keys.content if keys and level.before_children == (keys,) else level.before_children
    if any(isinstance(part, FieldGroup) or part.max_occurs != 1 for part in parts):
        return lambda values: arranged(level.before_children, values)
    if not keys:
        return lambda values: (values, ())
    boundaries = [((0, keys, keys.column), (size, None, "")) for size in range(len(parts) + 1)]
    return lambda values: (values, boundaries[len(values)])


def _limited_children(level: Level) -> list[Level]:
    """Return the kinds of child of which a non-empty group can have too few or too many."""
    enough = 0 if level.children[1:] else 1
    return [kind for kind in level.children if kind.max_occurs or kind.min_occurs > enough]


class _Emitter:
    def __init__(self, definition: Definition) -> None:
        self.arrangers = {level: _arranger(level) for level in definition.levels}
        self.limited = {level: _limited_children(level) for level in definition.levels}
        self.events: list[Event] = []

    def emit(self, parent: Node | None, branch: Branch) -> None:
        level, values, children = branch
        node = Node(parent, level, *self.arrangers[level](values))
        if children is None:
            self.events.append((RECORD, node))
            return
        self.events.append((OPEN, node))
        below: Iterable[Branch] = children.values()
        if len(level.children) > 1:
            below = sorted(below, key=lambda child: level.children.index(child[0]))
        for child in below:
            self.emit(node, child)
        for kind in self.limited[level] if children else ():
            count = node.child_counts.get(kind, 0)
            if not kind.min_occurs <= count <= (kind.max_occurs or count):
                limits = f"{kind.min_occurs} to {kind.max_occurs or 'any number of'} {kind.name}"
                raise ArgumentError(f"the layout allows {limits} in {path_to(node)}, the rows give {count}")
        self.events.append((CLOSE, node))
        children.clear()  # freeing as many objects as are made keeps the garbage collector at rest


class TreeBuilder:
    def __init__(self, definition: Definition, header: Mapping[str, Any]) -> None:
        self.definition, self.header = definition, _header(definition, header)
        self._tree, self._emitter = _Tree(definition), _Emitter(definition)

    def events(self, rows: Iterable[Mapping[str, Any]]) -> list[Event]:
        """Return the events of a report with these rows, in their order and without totals."""
        self._tree.start_anew()
        self._emitter.events = []
        for number, row in enumerate(rows, 1):
            try:
                self._tree.add(row, number)
            except ReportError as error:
                error.row = number
                raise
        top = self._tree.open[0]
        self._tree.start_anew()
        self._emitter.emit(None, (self.definition.root, self.header, top))
        return self._emitter.events

    def document(self, events: Iterable[Event]) -> Document:
        header, _ = self._emitter.arrangers[self.definition.root](self.header)
        return Document(self.definition, header, events, self.definition.namespace)


def build(
    definition: Definition, rows: Iterable[Mapping[str, Any]], header: Mapping[str, Any], sort: bool = False
) -> Document:
    """Build a whole document in memory. Its events can be iterated more than once."""
    builder = TreeBuilder(definition, header)
    document = builder.document(builder.events(rows))
    for _ in totalled(definition, document.events):  # it fills in the nodes
        pass
    if definition.namespace == NAMESPACE and not definition.layout and _has_later_code(document):
        document = replace(document, namespace=LATER_NAMESPACE)
    return in_order(document) if sort else document


def _has_later_code(document: Document) -> bool:
    later = {
        level: [(slot.column, slot.field.later_values) for slot in level.fields if slot.field.later_values]
        for level in document.definition.levels
    }
    return any(node.values.get(column) in codes for _, node in document.events for column, codes in later[node.level])


def _outer_levels(definition: Definition) -> list[Level]:
    """Return the levels, down to the instrument's, that sort by their keys alone. There must be one kind of record."""
    (record,) = definition.records
    levels = []
    for level in definition.paths[record][1:-1]:
        keys = {slot.field for slot in level.keys}
        goes_by_keys = all(
            isinstance(each, Ascending) and not each.among and {*each.fields} <= keys for each in level.order
        )
        if level.keys_may_repeat or not goes_by_keys:
            break
        levels.append(level)
        if definition.roles.get(FieldRole.INSTRUMENT) in level.slots:
            break
    return levels


def batch_key(definition: Definition) -> Callable[[Row], tuple[Any, ...]]:
    """Return a function that gives a row's batch key. Batches are sorted by that key."""
    columns = []
    for level in _outer_levels(definition):
        columns += [field.tag for each in level.order if isinstance(each, Ascending) for field in each.fields]
        columns += [slot.column for slot in level.keys]
    return lambda row: ascending(row, *columns)


def _join_batches(root: Node, batches: Iterable[Iterable[Event]], outer_depth: int) -> Iterator[Event]:
    """Yield the events of all batches as one report. An outer group stays open, as the next batch may continue it."""
    open_nodes = [root]
    yield OPEN, root
    for kind, node in chain.from_iterable(batches):
        if kind is CLOSE:
            if node.depth > outer_depth:
                yield CLOSE, open_nodes.pop()
            continue
        if node.depth < len(open_nodes) and open_nodes[node.depth].values == node.values:
            continue
        while len(open_nodes) > node.depth:
            yield CLOSE, open_nodes.pop()
        yield kind, (copy := Node(open_nodes[-1], node.level, node.values, node.value_boundaries))
        if kind is not RECORD:
            open_nodes.append(copy)
    yield from ((CLOSE, node) for node in reversed(open_nodes))


def build_in_batches(definition: Definition, batches: Iterable[Iterable[Row]], header: Mapping[str, Any]) -> Document:
    """Build a document a batch at a time. A batch is all rows that share one `batch_key`."""
    builder = TreeBuilder(definition, header)
    _, root = builder.events(())[0]
    each_in_order = (in_order(builder.document(builder.events(rows))).events for rows in batches)
    return builder.document(totalled(definition, _join_batches(root, each_in_order, len(_outer_levels(definition)))))
