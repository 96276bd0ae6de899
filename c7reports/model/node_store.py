"""Keeps the nodes of reports in a temporary database, and gives back the records of one part at a time.

So a split holds neither a report in memory nor an open file for each part.
"""

import pickle
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from c7reports.errors import ReportError
from c7reports.model.events import Boundaries, Node
from c7reports.model.fields import Row
from c7reports.model.levels import Level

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
    """Parts and reports go by their numbers."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._execute = database.execute
        self._shapes: list[Shape] = []  # they are few, and stay in memory
        self._shape_numbers: dict[Shape, int] = {}

    def _packed(self, node: Node) -> bytes:
        shape = node.level, node.value_boundaries, node.total_boundaries
        if shape not in self._shape_numbers:
            self._shape_numbers[shape] = len(self._shapes)
            self._shapes.append(shape)
        return pickle.dumps((self._shape_numbers[shape], node.values, node.totals))

    def _unpacked(self, packed: bytes) -> StoredNode:
        shape, values, totals = pickle.loads(packed)
        level, value_boundaries, total_boundaries = self._shapes[shape]
        return StoredNode(level, values, value_boundaries, totals, total_boundaries)

    def add_group(self, id: int, node: Node, is_mixed: bool) -> None:
        self._execute("INSERT INTO groups VALUES (?, ?, ?)", (id, is_mixed, self._packed(node)))

    def group(self, id: int) -> tuple[StoredNode, bool]:
        """With whether it has records of several parts."""
        packed, is_mixed = self._execute("SELECT node, is_mixed FROM groups WHERE id = ?", (id,)).fetchone()
        return self._unpacked(packed), bool(is_mixed)

    def add_record(self, part: int, report: int, place: Place, node: Node) -> None:
        values = part, report, place.delivery, pickle.dumps(tuple(place)), self._packed(node)
        self._execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?)", values)
        if place.delivery:
            self._execute("INSERT OR IGNORE INTO deliveries VALUES (?, ?, 1)", (place.delivery, part))

    def records(self, part: int, report: int, delivery: str | None = None) -> Iterator[tuple[Place, StoredNode]]:
        """In the order of the file; with `delivery`, only those of that one."""
        query = "SELECT place, node FROM records WHERE part = :part AND report = :report"
        query += " AND delivery = :delivery ORDER BY id" if delivery else " ORDER BY id"
        for place, packed in self._execute(query, {"part": part, "report": report, "delivery": delivery}):
            yield Place(*pickle.loads(place)), self._unpacked(packed)

    def mark_as_not_covered(self, delivery: str) -> None:
        self._execute("UPDATE deliveries SET is_covered = 0 WHERE delivery = ?", (delivery,))

    def is_shared(self, delivery: str) -> bool:
        """Whether several parts have records of it, in any of the reports."""
        (parts,) = self._execute("SELECT count(*) FROM deliveries WHERE delivery = ?", (delivery,)).fetchone()
        return bool(parts > 1)

    def shared_deliveries(self) -> list[str]:
        return self._deliveries("count(*) > 1")

    def uncovered_deliveries(self) -> list[str]:
        return self._deliveries("count(*) = 1 AND min(is_covered) = 0")

    def _deliveries(self, condition: str) -> list[str]:
        return [
            key for (key,) in self._execute(f"SELECT delivery FROM deliveries GROUP BY delivery HAVING {condition}")
        ]


@contextmanager
def node_store() -> Iterator[NodeStore]:
    try:
        with closing(sqlite3.connect("")) as database:  # without a name, it is a file that goes when it is closed
            database.executescript(_TABLES)
            yield NodeStore(database)
    except sqlite3.OperationalError as error:
        raise ReportError(f"the parts cannot be kept in a temporary file: {error}") from None
