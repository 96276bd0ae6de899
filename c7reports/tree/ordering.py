"""Puts a report's groups and records into the manual's order."""

from dataclasses import replace

from c7reports.model.definitions import Row, ascending
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node


def in_order(document: Document) -> Document:
    """Holds the report in memory, and renumbers its nodes. Values and totals stay as they are."""
    levels = document.definition.levels
    children: dict[Node | None, list[Node]] = {}
    for kind, node in document.events:
        if kind is not CLOSE:
            children.setdefault(node.parent, []).append(node)
    events: list[Event] = []

    def rows_below(node: Node, around: Row) -> list[Row]:
        row = around | node.values
        return [below for child in children.get(node, ()) for below in rows_below(child, row)] or [row]

    def emit(node: Node, around: Row) -> None:
        if node.depth == len(levels) - 1:
            events.append((RECORD, node))
            return
        below, level, around = children.get(node, []), levels[node.depth + 1], around | node.values
        if len(below) > 1 and (order := level.order):
            below.sort(key=lambda child: order(rows_below(child, around)))
        elif len(below) > 1:
            tags = [slot.tag for slot in level.keys]
            below.sort(key=lambda child: ascending(child.values, *tags))
        events.append((OPEN, node))
        for number, child in enumerate(below, 1):
            child.number = number
            emit(child, around)
        events.append((CLOSE, node))

    emit(children[None][0], {})
    return replace(document, events=events)
