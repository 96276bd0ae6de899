"""From flat rows to the tree."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from operator import call
from typing import Any

from c7reports.errors import ReportError, nearest, quoted
from c7reports.events import CLOSE, OPEN, RECORD, Document, Event, Node
from c7reports.formats import BadValue, Number
from c7reports.model import OCCURRENCE, Definition, Field, Level, Row, repeat_number
from c7reports.ordering import in_order
from c7reports.totals import totalled

# A group's values, and its children by their keys. The innermost group has its records by row number.
Branch = tuple[Row, dict[Any, Any]]


def acceptor(field: Field) -> Callable[[Any], Any]:
    """`field.accept`, made quick for the usual values."""
    if not isinstance(field.format, Number) or field.values:
        return lru_cache(maxsize=1024, typed=True)(field.accept)
    usual = field.format.usual.fullmatch

    def accept(value: object) -> object:
        return value if value is None or (type(value) is Decimal and usual(str(value))) else field.accept(value)

    return accept


class Shape:
    """How to take rows that have one set of columns."""

    def __init__(self, definition: Definition, given: Iterable[str], levels: Iterable[Level]) -> None:
        repeats: dict[str, list[str]] = {}
        levels = list(levels)
        allowed = {slot.tag for level in levels for slot in level.leading}
        numbered = any(level.numbered for level in levels)
        for column in given:
            slot = definition.slot(str(column))
            if slot and slot.tag in allowed and slot.takes(column):
                repeats.setdefault(slot.tag, []).append(column)
            elif not (numbered and column == OCCURRENCE.tag):
                hint = "; totals are computed" if slot and slot.of else nearest(column, allowed)
                raise ReportError(f"unknown column for {definition.code}{hint}", field=str(column))
        slots = [slot for level in levels for slot in level.leading]
        if missing := [slot.tag for slot in slots if not slot.optional and slot.tag not in repeats]:
            others = f" (so are {', '.join(missing[1:])})" if missing[1:] else ""
            raise ReportError(f"this mandatory column is missing{others}", field=missing[0])
        self.columns: list[str] = []
        self.spans: list[slice] = []
        for level in levels:
            start = len(self.columns)
            for slot in level.leading:
                self.columns += sorted({slot.tag, *repeats.get(slot.tag, ())}, key=repeat_number)
            self.spans.append(slice(start, len(self.columns)))
        self.fields = [definition.field(column) for column in self.columns]
        self.mandatory = {slot.tag for slot in slots if not slot.optional}

    def values(self, accepted: tuple[Any, ...], span: slice) -> Row:
        pairs, mandatory = zip(self.columns[span], accepted[span], strict=True), self.mandatory
        return {column: value for column, value in pairs if value is not None or column in mandatory}

    def accept(self, row: Mapping[str, Any]) -> tuple[Any, ...]:
        """One value at a time, to name the field that does not fit."""
        accepted = []
        for column, field in zip(self.columns, self.fields, strict=True):
            try:
                accepted.append(field.accept(row.get(column)))
            except BadValue as error:
                raise ReportError(str(error), field=column) from None
        return tuple(accepted)


def _occurrence(row: Mapping[str, Any]) -> object:
    try:
        number = OCCURRENCE.accept(row.get(OCCURRENCE.tag))
    except BadValue:
        number = 0
    if number == 0:
        raise ReportError(f"{quoted(row[OCCURRENCE.tag])} is not a whole number from 1", field=OCCURRENCE.tag)
    return number or 1


def _grow(definition: Definition, rows: Iterable[Mapping[str, Any]]) -> dict[Any, Any]:
    levels = definition.levels[1:]
    acceptors = {tag: acceptor(slot.field) for tag, slot in definition.slots.items()}
    shapes: dict[tuple[str, ...], tuple[Shape, list[Callable[[Any], Any]]]] = {}
    top: dict[Any, Any] = {}
    for number, row in enumerate(rows, 1):
        try:
            if not isinstance(row, Mapping):
                raise ReportError(f"a row is a dict by tag, not a {type(row).__name__}")
            if (given := tuple(row)) not in shapes:
                shape = Shape(definition, given, levels)
                shapes[given] = shape, [acceptors[field.tag] for field in shape.fields]
            shape, accepts = shapes[given]
            try:
                accepted = tuple(map(call, accepts, map(row.get, shape.columns)))
            except (BadValue, TypeError):
                accepted = shape.accept(row)
            children = top
            for level, span in zip(levels[:-1], shape.spans, strict=False):
                key = (accepted[span], _occurrence(row)) if level.numbered else accepted[span]
                if (branch := children.get(key)) is None:
                    branch = children[key] = shape.values(accepted, span), {}
                children = branch[1]
            children[number] = shape.values(accepted, shape.spans[-1]), None
        except ReportError as error:
            error.row = number
            raise
    return top


def _header(definition: Definition, given: Mapping[str, Any]) -> Row:
    root = definition.levels[0]
    given = {tag: value for tag, value in given.items() if value is not None and value != ""}
    day = given.get("rptPrntEffDat")
    defaults = {"exchNam": "EUREX", "envText": "P", "rptCod": definition.code, "rptNam": definition.name}
    defaults["rptPrntRunDat"] = day or ""
    header = {tag: value for tag, value in defaults.items() if tag in definition.header} | given
    if day is None and "rptPrntEffDat" in definition.header:
        raise ReportError("the header needs the business day (--date on the command line)", field="rptPrntEffDat")
    header = {slot.tag: None for slot in root.leading} | header
    try:
        shape = Shape(definition, header, [root])
        return shape.values(shape.accept(header), shape.spans[0])
    except ReportError as error:
        raise ReportError(f"{error.cause} (in the header)", field=error.field) from None


def build(
    definition: Definition, rows: Iterable[Mapping[str, Any]], header: Mapping[str, Any], sort: bool = False
) -> Document:
    """A whole document, whose events can be taken again and again."""
    levels = definition.levels
    events: list[Event] = []

    def emit(parent: Node | None, branch: Branch) -> None:
        node, children = Node(parent, branch[0]), branch[1]
        if children is None:
            events.append((RECORD, node))
            return
        level, below = levels[node.depth], levels[node.depth + 1]
        if not below.least <= len(children) <= (below.most or len(children)) and (children or parent):
            limits = f"{below.least} to {below.most or 'any number of'} {below.name}"
            raise ReportError(f"the layout allows {limits} in {node.path(definition)}, the rows give {len(children)}")
        node.keyed = level.key_name is not None
        if level.plain:
            node.plain = tuple(column for column in node.values if definition.slot(column) in level.plain)
        events.append((OPEN, node))
        for child in children.values():
            emit(node, child)
        events.append((CLOSE, node))

    values = _header(definition, header)
    emit(None, (values, _grow(definition, rows)))
    document = Document(definition, values, list(totalled(definition, events)), definition.namespace)
    return in_order(document) if sort else document
