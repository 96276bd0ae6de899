"""The stream that every producer makes and every consumer takes: open, record, close."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from c7reports.model.definitions import Definition, Row

OPEN: Final = "open"
RECORD: Final = "record"
CLOSE: Final = "close"
# Keys of `Node.lines` that no column can have.
ITSELF: Final = ""
KEY_GROUP: Final = " "


class Node:
    """The root, a group or a record. In its dicts, an empty element is None and an absent one has no key."""

    __slots__ = ("children", "depth", "flawed", "keyed", "lines", "number", "parent", "plain", "totals", "values")
    lines: dict[str, int]  # only on nodes that were read for judging

    def __init__(self, parent: "Node | None", values: Row) -> None:
        self.parent = parent
        self.values = values
        self.totals: Row = {}  # complete when the group closes
        self.children = 0
        self.keyed = False  # has a key group
        self.plain: tuple[str, ...] = ()  # those of a group's values that stand after its key group
        self.flawed: tuple[str, ...] = ()  # columns that already have a finding
        if parent is None:
            self.depth, self.number = 0, 1
        else:
            self.depth = parent.depth + 1
            self.number = parent.children = parent.children + 1

    def lineage(self) -> list["Node"]:
        """The nodes from the root down to this one, so that a depth is an index."""
        return [*self.parent.lineage(), self] if self.parent else [self]

    def path(self, definition: Definition, column: str = ITSELF) -> str:
        root, *below = self.lineage()
        level = definition.levels[self.depth]
        steps = [definition.levels[root.depth].name, *(f"{definition.levels[n.depth].name}[{n.number}]" for n in below)]
        element, _, attribute = column.partition("@")
        if element == level.key_name or column == KEY_GROUP:
            steps.append(level.key_name or "")
        elif element not in (ITSELF, level.name):
            if self.keyed and column in self.values and element not in self.plain:
                steps.append(level.key_name or "")
            steps.append(element.rpartition(":")[2])
        return "/" + "/".join([*steps, f"@{attribute}"] if attribute else steps)

    def mark_incomplete(self) -> None:
        """Records are missing here, so no sum over this node or the groups around it means anything."""
        for node in self.lineage():
            if ITSELF not in node.flawed:
                node.flawed += (ITSELF,)


Event = tuple[str, Node]


class Finding(NamedTuple):
    """A breach of structure or format, at a column of a node."""

    rule: str
    node: Node
    column: str
    line: int
    message: str


@dataclass
class Document:
    """A report in passing. Its events open and close the root too; those of a file can be taken once."""

    definition: Definition
    header: Row
    events: Iterable[Event]
    namespace: str
    name: str = "<report>"
    flaws: list[Finding] = field(default_factory=list)  # grows as a file is read for judging


def walk(events: Iterable[Event], blank: Row) -> Iterator[tuple[str, Node, Row]]:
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
