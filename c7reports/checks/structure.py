"""Checks each node's elements against the definition. The result is cached for nodes of the same shape."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from c7reports.checks import file_rules as rules
from c7reports.checks.problems import ProblemCollector, Violation
from c7reports.model.conventions import parse_column
from c7reports.model.definitions import Definition
from c7reports.model.events import Boundaries, Item, Node, Wrapped, column_within, outline
from c7reports.model.levels import FieldGroup, Level, Part, Slot
from c7reports.model.rules import Rule
from c7reports.model.values import AnyContent
from c7reports.wording import did_you_mean


class _ShapeFault(NamedTuple):
    """A fault that every node of one shape has."""

    rule: Rule
    column: str | None  # None for the node itself
    message: str
    faulty: str | None = None  # the column that later checks should leave alone


def _misplaced(positions: Sequence[int]) -> list[int]:
    """Return the indexes outside a longest ascending run, so that one moved field is reported once."""
    runs: list[list[int]] = []
    for index, position in enumerate(positions):
        length = bisect_right(runs, position, key=lambda run: positions[run[-1]])
        runs[length : length + 1] = [[*(runs[length - 1] if length else ()), index]]
    return [index for index in range(len(positions)) if index not in runs[-1]]


def _times(number: int | None) -> str:
    return "once" if number == 1 else f"{number} times"


class Structure:
    def __init__(self, definition: Definition, collector: ProblemCollector) -> None:
        self.definition, self.collector = definition, collector
        self.of_values = lru_cache(maxsize=4096)(partial(self._faults, are_totals=False))
        self.of_totals = lru_cache(maxsize=4096)(partial(self._faults, are_totals=True))
        self.several_kinds = {
            child for level in definition.levels if level.children[1:] and level.ordered for child in level.children
        }
        self.last_kind: dict[Node | None, Level] = {}  # of the children of each open group

    def start(self, node: Node) -> None:
        if found := self.of_values(node.level, node.value_boundaries, *node.values):
            self._report(node, found)
        if node.level in self.several_kinds:
            self._check_order_of_kinds(node)

    def close(self, node: Node) -> None:
        level = node.level
        has_totals = level.after_children or node.totals
        if has_totals and (found := self.of_totals(level, node.total_boundaries, *node.totals)):
            self._report(node, found)
        for child in level.children:
            count = node.child_counts.get(child, 0)
            if count < child.min_occurs or count > (child.max_occurs or count):
                self._wrong_count(node, child, count)
        if self.last_kind:
            self.last_kind.pop(node, None)

    def _wrong_count(self, node: Node, child: Level, count: int) -> None:
        if node in self.collector.faulty.incomplete:
            return
        too_few = count < child.min_occurs
        bound = f"least {child.min_occurs}" if too_few else f"most {child.max_occurs}"
        message = f"{node.level.name} has {count} {child.name}, and should have at {bound}"
        self._report(node, [_ShapeFault(rules.MISSING_GROUP if too_few else rules.UNEXPECTED, None, message)])
        if too_few:
            self.collector.faulty.mark_incomplete(node)

    def _check_order_of_kinds(self, node: Node) -> None:
        assert node.parent
        kinds, before = node.parent.level.children, self.last_kind.get(node.parent, node.level)
        self.last_kind[node.parent] = node.level
        if kinds.index(node.level) < kinds.index(before):
            message = f"{node.level.name} should come before {before.name} in {node.parent.level.name}"
            self._report(node, [_ShapeFault(rules.ELEMENT_ORDER, None, message)])

    def _report(self, node: Node, found: list[_ShapeFault]) -> None:
        for rule, column, message, faulty in found:
            if faulty:
                self.collector.faulty.mark(node, faulty)
            self.collector.add(Violation(rule, node, column, node.line_of(column), message))

    def _faults(self, level: Level, boundaries: Boundaries, *columns: str, are_totals: bool) -> list[_ShapeFault]:
        parts = level.after_children if are_totals else level.before_children
        return list(self._content(level, None, parts, outline(columns, boundaries)))

    def _content(
        self, level: Level, wrapped: Wrapped | None, parts: Sequence[Part], items: list[Item]
    ) -> Iterator[_ShapeFault]:
        """Yield the faults in the content of a field group, or without one, of the level itself."""
        holder: Level | FieldGroup = wrapped.group if wrapped else level
        by_column = {part.column: part for part in parts}
        counts = dict.fromkeys(parts, 0)
        known: list[tuple[int, str]] = []
        unknown = []
        for item in items:
            column = item.column if isinstance(item, Wrapped) else item
            if not (part := by_column.get(parse_column(column).first)):
                unknown.append(column)
                continue
            counts[part] += 1
            if counts[part] <= (part.max_occurs or counts[part]):
                known.append((parts.index(part), column))
            else:
                message = f"{part.name} comes more than {_times(part.max_occurs)} in {holder.name}"
                yield _ShapeFault(rules.UNEXPECTED, column, message, part.column)
            if isinstance(item, Wrapped):
                yield from self._content(level, item, item.group.content, item.items)
        absent = [part.name for part in parts if not counts[part]]
        yield from self._unknown(level, holder.name, unknown, absent)
        for index in _misplaced([position for position, _ in known]) if holder.ordered else ():
            position, column = known[index]
            before = [other for at, other in sorted(known) if at < position]
            place = f"after {before[-1]}" if before else "first"
            yield _ShapeFault(rules.ELEMENT_ORDER, column, f"{column} should come {place} in {holder.name}")
        for part, count in counts.items():
            if count < part.min_occurs:
                yield _missing(part, count, holder.name, wrapped)

    def _unknown(self, level: Level, holder: str, columns: list[str], absent: list[str]) -> Iterator[_ShapeFault]:
        for column in columns:
            name = parse_column(column)
            owner = level.slots.get(parse_column(name.owner).first)
            if name.owner in columns or (owner and isinstance(owner.field.format, AnyContent)):
                continue
            if name.attribute and (name.element, name.attribute) not in self.definition.attributes:
                message = f"{name.element} has the unknown attribute {name.attribute}"
                yield _ShapeFault(rules.UNKNOWN_FIELD, column, message)
            elif not name.attribute and name.numbers[-1] == 1:
                hint = did_you_mean(name.element, absent, 0.8)
                yield _ShapeFault(rules.UNKNOWN_FIELD, column, f"{name.element} is not a field of {holder}{hint}")


def _missing(part: Part, count: int, holder: str, wrapped: Wrapped | None) -> _ShapeFault:
    place = wrapped.column if wrapped else None
    if count:
        return _ShapeFault(rules.MISSING_FIELD, place, f"{holder} needs {part.name} {_times(part.min_occurs)}")
    if isinstance(part, Slot):
        column = column_within(part, wrapped.group, wrapped.column) if wrapped else part.column
        return _ShapeFault(rules.MISSING_FIELD, place, f"{holder} lacks the mandatory field {part.name}", column)
    return _ShapeFault(rules.MISSING_GROUP, place, f"{holder} lacks its {part.name}")
