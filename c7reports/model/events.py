"""The stream of events that readers produce and all other code consumes: groups open and close, and records pass."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from types import MappingProxyType
from typing import Any, Final, NamedTuple

from c7reports.model.conventions import inside, parse_column, repeated
from c7reports.model.definitions import Definition
from c7reports.model.fields import FieldRole, Row
from c7reports.model.levels import FieldGroup, Level, Part


class EventKind(Enum):
    OPEN = "open"
    RECORD = "record"
    CLOSE = "close"


OPEN: Final = EventKind.OPEN
RECORD: Final = EventKind.RECORD
CLOSE: Final = EventKind.CLOSE

# A node keeps its values flat, and its boundaries say where field groups open and close among them. Each has
# the number of values before it, the group that opens there or None where one closes, and that group's column.
Boundary = tuple[int, FieldGroup | None, str]
Boundaries = tuple[Boundary, ...]


class Wrapped(NamedTuple):
    """One field group of one node."""

    group: FieldGroup
    column: str  # with its number, where it is a repeat
    items: list["str | Wrapped"]


Item = str | Wrapped


def outline(columns: Sequence[str], boundaries: Boundaries) -> list[Item]:
    """Return the columns, nested as their elements are."""
    open_lists: list[list[Item]] = [[]]
    taken = 0
    for position, group, column in boundaries:
        open_lists[-1] += columns[taken:position]
        taken = position
        if group:
            wrapped = Wrapped(group, column, [])
            open_lists[-1].append(wrapped)
            open_lists.append(wrapped.items)
        else:
            open_lists.pop()
    open_lists[-1] += columns[taken:]
    return open_lists[0]


def column_within(part: Part, group: FieldGroup, group_column: str) -> str:
    """Return a part's column inside one repeat of its group: `fee[2]/amount` inside `fee[2]`."""
    return part.column if group.is_key else group_column + part.column.removeprefix(group.column)


def arranged(parts: Iterable[Part], given: Row) -> tuple[Row, Boundaries]:
    """Return the values in the definition's order, with their boundaries. Unknown columns come last.

    A mandatory field without a value is empty. An optional one is left out, and so is an optional group without any.
    """
    values: Row = {}
    boundaries: list[Boundary] = []
    filled: set[str] = set()  # columns with a value, and the groups around them
    last: dict[str, int] = {}  # the highest repeat of each
    for column in (column for column, value in given.items() if value is not None):
        path = ""
        for step in parse_column(column).steps:
            first = inside(path, str(step._replace(number=1)))
            last[first] = max(last.get(first, 1), step.number)
            filled.add(path := inside(path, str(step)))

    def add(part: Part, first: str) -> None:
        for number in range(1, max(last.get(first, 1), part.min_occurs) + 1):
            column = repeated(first, number)
            if isinstance(part, FieldGroup):
                if part.is_key or column in filled or number <= part.min_occurs:
                    boundaries.append((len(values), part, column))
                    for inner in part.content:
                        add(inner, column_within(inner, part, column))
                    values.update(item for item in given.items() if _is_unknown_inside(item[0], part, column))
                    boundaries.append((len(values), None, ""))
            elif column in filled or number <= part.min_occurs:
                values[column] = given.get(column)

    for part in parts:
        add(part, part.column)
    values.update(item for item in given.items() if item[0] in filled)
    return values, tuple(boundaries)


def _is_unknown_inside(column: str, group: FieldGroup, group_column: str) -> bool:
    if not column.startswith(inside(group_column, "")):
        return False
    step = parse_column(column).steps[len(parse_column(group_column).steps)]
    return all(step.name != part.name for part in group.content)


# Shared, since empty dicts would be half of a report's objects and keep the garbage collector busy.
_NONE: Any = MappingProxyType({})


class Node:
    """The root, a group or a record. In its dicts, an empty element is None and an absent one has no key."""

    __slots__ = (
        "child_counts",
        "depth",
        "level",
        "line",
        "line_offsets",
        "number",
        "parent",
        "total_boundaries",
        "totals",
        "value_boundaries",
        "values",
    )

    def __init__(self, parent: "Node | None", level: Level, values: Row, boundaries: Boundaries = ()) -> None:
        self.parent, self.level = parent, level
        self.values = values
        self.value_boundaries = boundaries
        self.totals: Row = _NONE if level.is_record else {}  # complete when the group closes
        self.total_boundaries: Boundaries = ()
        self.child_counts: dict[Level, int] = _NONE if level.is_record else {}
        self.line = 0  # 0 unless it was read from a file; its fields have lines only where that was to validate it
        self.line_offsets: dict[str, int] = _NONE  # of its fields and field groups from that line, by column
        if parent is None:
            self.depth, self.number = 0, 1
        else:
            self.depth = parent.depth + 1
            self.number = parent.child_counts[level] = parent.child_counts.get(level, 0) + 1

    def line_of(self, column: str | None) -> int:
        """Return the line of a field or field group, or else of the node itself."""
        return self.line + self.line_offsets.get(column or "", 0)

    def lineage(self) -> list["Node"]:
        """Return the nodes from the root down to this one, so that a depth is an index."""
        return [*self.parent.lineage(), self] if self.parent else [self]


Event = tuple[EventKind, Node]


class Fault(Enum):
    """A defect in a file that does not stop the reader."""

    BAD_VALUE = "bad value"  # too long, or no number, date or time
    UNKNOWN_CODE = "unknown code"
    IMPOSSIBLE_CODE = "impossible code"  # in a field to which no release can add a value
    LAX_FORM = "lax form"  # it reads well, but the XSD refuses it
    STRAY = "stray"  # an element or text that has no place, and was left out
    LOST_RECORDS = "lost records"  # the same, where it may hold records
    MISPLACED = "misplaced"  # a total on the wrong side of a group or record


class ReadingFault(NamedTuple):
    kind: Fault
    node: Node
    column: str | None  # None for the node itself
    line: int
    message: str


@dataclass
class Excerpt:
    """The mark of a document that holds only some of a report's records."""

    description: str  # the filter, in words
    records: int = 0  # of the whole report; it is complete when the last event has been taken


@dataclass
class Document:
    """A report as a stream of events, from the root's OPEN to its CLOSE. A file's events can be iterated only once."""

    definition: Definition
    header: Row
    events: Iterable[Event]
    namespace: str
    name: str = "<report>"
    faults: list[ReadingFault] = field(default_factory=list)  # grows as a file is read to be validated
    excerpt: Excerpt | None = None
    remarks: Sequence[str] = ()  # what a list or a page has to say above its rows
    named_in_remarks: Sequence[str] = ()  # the ids and files in them, which no locale may change

    def header_value(self, role: FieldRole) -> Any:
        return self.definition.value_of(role, self.header)


def walk(events: Iterable[Event], blank: Row) -> Iterator[tuple[EventKind, Node, Row]]:
    """Yield each event with a row: `blank`, updated with the values of the enclosing groups and of the node."""
    around = [blank]
    for kind, node in events:
        if kind is RECORD:
            yield kind, node, around[-1] | node.values
        elif kind is OPEN:
            around.append(around[-1] | node.values if node.depth else blank)
            yield kind, node, around[-1]
        else:
            yield kind, node, around.pop()


def _groups_holding(items: Iterable[Item], column: str) -> list[Wrapped] | None:
    """Return the field groups that hold a column, or None if it is absent. A field group counts as holding itself."""
    for item in items:
        if isinstance(item, Wrapped):
            inner = [] if item.column == column else _groups_holding(item.items, column)
            if inner is not None:
                return [item, *inner]
        elif item == column:
            return []
    return None


def path_to(node: Node, column: str | None = None) -> str:
    root, *below = node.lineage()
    steps = [root.level.name, *(f"{each.level.name}[{each.number}]" for each in below)]
    if column is None:
        return "/" + "/".join(steps)
    name = parse_column(column)
    element = name.owner if name.attribute else column
    items = outline([*node.values], node.value_boundaries) + outline([*node.totals], node.total_boundaries)
    groups = _groups_holding(items, element) or []
    steps += [_last_step(group.column) for group in groups]
    if element != node.level.name and not (groups and groups[-1].column == element):
        named = sum(not group.group.is_key for group in groups)  # these are steps of the column too
        own = name.steps[-1:] if parse_column(element).first in node.level.slots else name.steps[named:]
        steps += [str(step._replace(parent="")) for step in own]
    return "/" + "/".join([*steps, f"@{name.attribute}"] if name.attribute else steps)


def _last_step(column: str) -> str:
    return str(parse_column(column).steps[-1]._replace(parent=""))
