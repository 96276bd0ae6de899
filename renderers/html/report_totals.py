"""A report's own groups and totals, as a table and as a figure at the top of its page."""

from collections.abc import Iterator
from decimal import Decimal

from c7reports.model.briefings import Cell, Link, Listing, Panel, Span
from c7reports.model.definitions import Definition
from c7reports.model.events import Node
from c7reports.model.fields import Field, FieldRole, Row
from c7reports.model.levels import Level
from c7reports.model.values import Number, Text, display
from c7reports.renderers.html.report_figures import RECORDS
from c7reports.renderers.html.report_view import total_title
from c7reports.renderers.html.table import TableData, title_of

_MOST_AT_THE_TOP = 8
_NAMING_ROLES = (FieldRole.ACCOUNT, FieldRole.CURRENCY)
# These names hold a space, which no tag can.
_WHAT = Field("what it is", Text(None), "The total, or a group that has no records.", title="Total")
_STATED = Field("stated figure", Number(38, 6), "The figure as the report states it.", title="Stated")
_OTHER = Field("stated text", Text(None), "A value after a group's records that is no number.", title="Value")
_RECORDS = Field("its records", Number(9, 0), "The number of records in the group.", title="Records")


def _naming_columns(level: Level) -> list[str]:
    """The one or two keys that say which group it is."""
    return [slot.column for slot in level.keys if slot.field.role in _NAMING_ROLES] or [
        slot.column for slot in level.keys[:1]
    ]


def totals_listing(definition: Definition) -> Listing:
    with_totals = [path for level, path in definition.paths.items() if level.totals] or definition.paths.values()
    keys = list(dict.fromkeys(column for path in with_totals for each in path[1:] for column in _naming_columns(each)))
    columns = {_WHAT.tag: _WHAT, **{key: definition.field(key) for key in keys[:6]}}
    columns |= {_STATED.tag: _STATED, _RECORDS.tag: _RECORDS}
    note = "Each total as the report states it. Its number of records opens them."
    return Listing(
        "totals",
        "Groups and totals",
        columns,
        list(columns),
        counts="line",
        filters=[_WHAT.tag],
        note=note,
        is_printed=False,
        opens_records=_RECORDS.tag,
    )


def field_of(definition: Definition, column: str) -> Field:
    return _OTHER if column == _OTHER.tag else definition.field(column)


class GroupTotals:
    def __init__(self, definition: Definition, table: TableData) -> None:
        self.definition, self.table = definition, table
        self._starts: list[int] = []  # the number of records before each open group
        summing = (level for level in definition.levels if any(slot.sum for slot in level.totals))
        self._top = min(summing, key=lambda level: len(definition.paths[level]), default=None)
        self._top_keys = [
            column
            for level in (definition.paths[self._top][1:] if self._top else ())
            for column in _naming_columns(level)
            if definition.field(column).role is not FieldRole.CLEARING_MEMBER or level is self._top
        ]
        self._top_rows: list[list[Cell]] = []
        self._top_count = 0

    def open(self, records_so_far: int) -> None:
        self._starts.append(records_so_far)

    def close(self, node: Node, records_so_far: int) -> None:
        start = self._starts.pop()
        if not node.totals and (node.child_counts or not node.depth):
            return
        keys = {column: value for group in node.lineage()[1:] for column, value in group.values.items()}
        names = (keys.get(column) for group in node.lineage()[1:] for column in _naming_columns(group.level))
        span = Span(start, records_so_far, " ".join(display(name) for name in names if name is not None))
        for line in self._lines(node):
            self.table.add(keys | line | {_RECORDS.tag: records_so_far - start}, span)
        if node.level is self._top:
            self._top_count += 1
            if self._top_count <= _MOST_AT_THE_TOP:
                self._top_rows.append([*(Cell(keys.get(key)) for key in self._top_keys), *self._figures(node, span)])

    def _is_signed(self, column: str) -> bool:
        kind = self.definition.field(column).format
        return isinstance(kind, Number) and kind.signed

    def _lines(self, node: Node) -> Iterator[Row]:
        for column, value in node.totals.items():
            what = {_WHAT.tag: total_title(column, self.definition.slot(column))}
            if isinstance(value, Decimal):
                sign = "+" if value > 0 and self._is_signed(column) else ""
                yield what | {_STATED.tag: f"{sign}{display(value)}"}
            else:
                yield what | ({} if value is None else {_OTHER.tag: value})
        if not node.totals:
            yield {_WHAT.tag: "A group without records"}

    def _figures(self, node: Node, span: Span) -> Iterator[Cell]:
        for slot in (slot for slot in node.level.totals if slot.sum):
            yield Cell(node.totals.get(slot.column), Link(RECORDS, span=span), self._is_signed(slot.column))

    def panels(self, is_filtered: bool) -> list[Panel]:
        if not (self._top and self._top_rows):
            return []
        headings = [title_of(key, self.definition.field(key)) for key in self._top_keys]
        headings += [total_title(slot.column, slot).partition(", per ")[0] for slot in self._top.totals if slot.sum]
        more = self._top_count - len(self._top_rows)
        note = f"{more:,} more are under Groups and totals." if more else ""
        title = "Totals of the chosen records" if is_filtered else "The report's totals"
        return [Panel(title, (), headings, self._top_rows, note)]
