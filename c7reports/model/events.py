"""Readers produce a stream of events: a group opens, a record passes, a group closes. All other code consumes it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Final, NamedTuple

from c7reports.model.definitions import Definition
from c7reports.model.fields import FieldRole, Row
from c7reports.model.levels import Level
from c7reports.model.outline import Boundaries


class EventKind(Enum):
    OPEN = "open"
    RECORD = "record"
    CLOSE = "close"


OPEN: Final = EventKind.OPEN
RECORD: Final = EventKind.RECORD
CLOSE: Final = EventKind.CLOSE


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
        self.totals: Row = {}  # complete when the group closes
        self.total_boundaries: Boundaries = ()
        self.child_counts: dict[Level, int] = {}
        self.line = 0  # lines are known only where a file is read to be validated
        self.line_offsets: dict[str, int] = {}  # of its fields and field groups from that line, by column
        if parent is None:
            self.depth, self.number = 0, 1
        else:
            self.depth = parent.depth + 1
            self.number = parent.child_counts[level] = parent.child_counts.get(level, 0) + 1

    def line_of(self, column: str | None) -> int:
        """Of a field or a field group, or else of the node itself."""
        return self.line + self.line_offsets.get(column or "", 0)

    def lineage(self) -> list["Node"]:
        """The nodes from the root down to this one, so that a depth is an index."""
        return [*self.parent.lineage(), self] if self.parent else [self]


Event = tuple[EventKind, Node]


class Fault(Enum):
    """What the reader can find wrong with a file that it still reads on."""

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
class Selection:
    """Says that a document holds only some of a report's records."""

    description: str  # the filter, in words
    records: int = 0  # of the whole report; it is complete when the last event has been taken


@dataclass
class Document:
    """A report in passing. Its events open and close the root too; those of a file can be taken once."""

    definition: Definition
    header: Row
    events: Iterable[Event]
    namespace: str
    name: str = "<report>"
    faults: list[ReadingFault] = field(default_factory=list)  # grows as a file is read to be validated
    selection: Selection | None = None
    remarks: Sequence[str] = ()  # what a list or a page has to say above its rows

    def header_value(self, role: FieldRole) -> Any:
        return self.definition.value_of(role, self.header)


def walk(events: Iterable[Event], blank: Row) -> Iterator[tuple[EventKind, Node, Row]]:
    """Each event with the values of its node and of the groups around it, laid over `blank`."""
    around = [blank]
    for kind, node in events:
        if kind is RECORD:
            yield kind, node, around[-1] | node.values
        elif kind is OPEN:
            around.append(around[-1] | node.values if node.depth else blank)
            yield kind, node, around[-1]
        else:
            yield kind, node, around.pop()
