"""Sorts values, rows by their columns, and a report's groups and records into the manual's order."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node
from c7reports.model.fields import Row
from c7reports.model.levels import Ascending, ascending

_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")
DESCENDING = "-"  # before a column's name
AnyRow = TypeVar("AnyRow")


def number_in(value: object) -> Decimal | None:
    """Return a value as a Decimal, or None. Numeric text counts too, such as an id or an unknown field's figure."""
    if type(value) is int or (isinstance(value, str) and _NUMBER.fullmatch(value)):
        return Decimal(value)
    return value if isinstance(value, Decimal) else None


def column_of(sort_key: str) -> str:
    return sort_key.removeprefix(DESCENDING)


def _rank(value: object) -> tuple[bool, Any]:
    """Return a sort key with numbers before text. Dates and times sort correctly as text."""
    number = number_in(value)
    return (True, str(value)) if number is None else (False, number)


def sorted_rows(
    rows: Iterable[AnyRow], sort_by: Sequence[str], value_of: Callable[[AnyRow, str], object]
) -> list[AnyRow]:
    """Sort rows by columns. Equal rows keep their order, and empty values come last in both directions."""
    ordered = list(rows)
    for key in reversed(sort_by):
        column = column_of(key)
        pairs = [(value_of(row, column), row) for row in ordered]
        filled = [pair for pair in pairs if pair[0] is not None]
        filled.sort(key=lambda pair: _rank(pair[0]), reverse=key.startswith(DESCENDING))
        ordered = [row for _, row in filled] + [row for value, row in pairs if value is None]
    return ordered


def in_order(document: Document) -> Document:
    """Return the document in the manual's order, as new nodes with the same values and totals. It is held in memory."""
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
