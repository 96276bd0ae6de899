"""From flat rows to the tree."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from operator import call
from typing import Any

from c7reports.errors import ReportError
from c7reports.model.definitions import OCCURRENCE, Definition, Field, Level, Row, repeat_number
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node
from c7reports.model.values import BadValue, Number, Text
from c7reports.tree.memory import collector_paused
from c7reports.tree.ordering import in_order
from c7reports.tree.totals import totalled
from c7reports.wording import did_you_mean, quoted

# A group's values, and its children by their keys. The innermost group has its records by row number.
Branch = tuple[Row, dict[Any, Any]]


def coercer(field: Field) -> Callable[[Any], Any]:
    """`field.accept`, made quick for the usual values."""
    format, slowly = field.format, field.coerce
    if isinstance(format, Number):  # not remembered: a Decimal is slower to hash than to check
        usual = format.usual.fullmatch
        return lambda value: value if value is None or (type(value) is Decimal and usual(str(value))) else slowly(value)
    size = format.size or 0 if isinstance(format, Text) and not field.values else 0

    @lru_cache(maxsize=256, typed=True)
    def coerce(value: object) -> object:
        return value if type(value) is str and len(value) <= size and value.isalnum() else slowly(value)

    return coerce


class ColumnPlan:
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
                hint = "; totals are computed" if slot and slot.of else did_you_mean(column, allowed)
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
        mandatory = {slot.tag for slot in slots if not slot.optional}
        self.names = [self.columns[span] for span in self.spans]
        self.optional = [[column for column in names if column not in mandatory] for names in self.names]

    def values(self, coerced: tuple[Any, ...], level: int) -> Row:
        values = dict(zip(self.names[level], coerced[self.spans[level]]))  # noqa: B905
        for column in self.optional[level]:
            if values[column] is None:
                del values[column]
        return values

    def coerce(self, row: Mapping[str, Any]) -> tuple[Any, ...]:
        """One value at a time, to name the field that does not fit."""
        coerced = []
        for column, field in zip(self.columns, self.fields, strict=True):
            try:
                coerced.append(field.coerce(row.get(column)))
            except BadValue as error:
                raise ReportError(str(error), field=column) from None
        return tuple(coerced)


def _occurrence(row: Mapping[str, Any]) -> object:
    try:
        number = OCCURRENCE.coerce(row.get(OCCURRENCE.tag))
    except BadValue:
        number = 0
    if number == 0:
        raise ReportError(f"{quoted(row[OCCURRENCE.tag])} is not a whole number from 1", field=OCCURRENCE.tag)
    return number or 1


class _Tree:
    def __init__(self, definition: Definition) -> None:
        self.definition, self.levels = definition, definition.levels[1:]
        self.coercers = {tag: coercer(slot.field) for tag, slot in definition.slots.items()}
        self.shapes: dict[tuple[str, ...], tuple[ColumnPlan, list[Callable[[Any], Any]]]] = {}
        self.top: dict[Any, Any] = {}
        self.numbered = any(level.numbered for level in self.levels)

    def add(self, row: Mapping[str, Any], number: int) -> None:
        if type(row) is not dict and not isinstance(row, Mapping):
            raise ReportError(f"a row is a dict by tag, not a {type(row).__name__}")
        shape, coercers = self.shapes.get(given := tuple(row)) or self._new_shape(given)
        try:
            coerced = tuple(map(call, coercers, map(row.get, shape.columns)))
        except (BadValue, TypeError):
            coerced = shape.coerce(row)
        children = self.top
        for index, span in enumerate(shape.spans[:-1]):
            key: Any = coerced[span]
            if self.numbered and self.levels[index].numbered:
                key = key, _occurrence(row)
            if (branch := children.get(key)) is None:
                branch = children[key] = shape.values(coerced, index), {}
            children = branch[1]
        children[number] = shape.values(coerced, -1), None

    def _new_shape(self, given: tuple[str, ...]) -> tuple[ColumnPlan, list[Callable[[Any], Any]]]:
        shape = ColumnPlan(self.definition, given, self.levels)
        self.shapes[given] = shape, [self.coercers[field.tag] for field in shape.fields]
        return self.shapes[given]


def _grow(definition: Definition, rows: Iterable[Mapping[str, Any]]) -> dict[Any, Any]:
    tree = _Tree(definition)
    for number, row in enumerate(rows, 1):
        try:
            tree.add(row, number)
        except ReportError as error:
            error.row = number
            raise
    return tree.top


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
        shape = ColumnPlan(definition, header, [root])
        return shape.values(shape.coerce(header), 0)
    except ReportError as error:
        raise ReportError(f"{error.cause} (in the header)", field=error.field) from None


def _emit(definition: Definition, parent: Node | None, branch: Branch, events: list[Event]) -> None:
    node, children = Node(parent, branch[0]), branch[1]
    level, below = definition.levels[node.depth : node.depth + 2]
    if not below.least <= len(children) <= (below.most or len(children)) and (children or parent):
        limits = f"{below.least} to {below.most or 'any number of'} {below.name}"
        raise ReportError(f"the layout allows {limits} in {node.path(definition)}, the rows give {len(children)}")
    node.keyed = level.key_name is not None
    if level.plain:
        node.plain = tuple(column for column in node.values if definition.slot(column) in level.plain)
    events.append((OPEN, node))
    for child in children.values():
        if child[1] is None:
            events.append((RECORD, Node(node, child[0])))
        else:
            _emit(definition, node, child, events)
    events.append((CLOSE, node))


@collector_paused()
def build(
    definition: Definition, rows: Iterable[Mapping[str, Any]], header: Mapping[str, Any], sort: bool = False
) -> Document:
    """A whole document, whose events can be taken again and again."""
    values = _header(definition, header)
    events: list[Event] = []
    _emit(definition, None, (values, _grow(definition, rows)), events)
    document = Document(definition, values, list(totalled(definition, events)), definition.namespace)
    return in_order(document) if sort else document
