"""Puts a report's groups and records into the manual's order."""

from dataclasses import replace
from functools import partial
from typing import Any

from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node
from c7reports.model.fields import Row
from c7reports.model.order import Ascending, ascending


def in_order(document: Document) -> Document:
    """Holds the report in memory. It gives new nodes, with the same values and totals."""
    children: dict[Node | None, list[Node]] = {}
    for kind, node in document.events:
        if kind is not CLOSE:
            children.setdefault(node.parent, []).append(node)
    levels = document.definition.levels
    ranks = {level: rank for rank, level in enumerate(levels)}
    # An order that names only some of a group's keys leaves the others to decide among equals.
    last_keys = {
        level: [slot.column for slot in level.keys] if all(isinstance(key, Ascending) for key in level.order) else []
        for level in levels
    }
    events: list[Event] = []

    def rows_below(node: Node, around: Row) -> list[Row]:
        row = around | node.values
        return [below for child in children.get(node, ()) for below in rows_below(child, row)] or [row]

    def sort_key(around: Row, node: Node) -> tuple[Any, ...]:
        level = node.level
        rows = rows_below(node, around) if level.order else []
        return ranks[level], *(key(rows) for key in level.order), ascending(node.values, *last_keys[level])

    def emit(node: Node, parent: Node | None, around: Row) -> None:
        copy = Node(parent, node.level, node.values, node.value_boundaries)
        copy.totals, copy.total_boundaries = node.totals, node.total_boundaries
        if node.level.is_record:
            events.append((RECORD, copy))
            return
        below, around = children.get(node, []), around | node.values
        if len(below) > 1:
            below.sort(key=partial(sort_key, around))
        events.append((OPEN, copy))
        for child in below:
            emit(child, copy, around)
        events.append((CLOSE, copy))
        children.pop(node, None)  # so that the old nodes go as the new ones come

    emit(children[None][0], None, {})
    return replace(document, events=events)
