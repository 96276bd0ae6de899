"""The parts of a report's page: its first columns, its sums, its panels, and its table of groups and totals."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from c7reports.model.briefings import Cell, Link, Listing, Panel, Span, Subtotal, bar_length
from c7reports.model.definitions import Definition
from c7reports.model.events import Node
from c7reports.model.fields import LABEL_ROLES, RECORD_KIND, Field, FieldRole, Row
from c7reports.model.levels import Level, Slot, Sum
from c7reports.model.values import Number, Text, display
from c7reports.model.views import Chart, Highlight, RowSums
from c7reports.renderers.html.page import TableData, title_of
from c7reports.renderers.html.style import is_signed
from c7reports.wording import plural

_CHARACTERS_ACROSS = 135  # what a screen of 1280 pixels has room for
_FIRST_ROLES = (*LABEL_ROLES, FieldRole.CURRENCY)
RECORDS = "records"
_NOT_KNOWN = "not known"
_MOST_AT_THE_TOP = 8
_NAMING_ROLES = (FieldRole.ACCOUNT, FieldRole.CURRENCY)
# These names hold a space, which no tag can.
_WHAT = Field("what it is", Text(None), "The total, or a group that has no records.", title="Total")
_STATED = Field("stated figure", Number(38, 6), "The figure as the report states it.", title="Stated")
_OTHER = Field("stated text", Text(None), "A value after a group's records that is no number.", title="Value")
KIND_COLUMN = "summed apart as"  # only rows that have a kind of their own have it
_RECORD_COUNT = Field("its records", Number(9, 0), "The number of records in the group.", title="Records")


def _columns_that_fit(definition: Definition, columns: list[str]) -> list[str]:
    widths = (4 + max(len(column), min(definition.field(column).format.width, 16)) for column in columns)
    room = _CHARACTERS_ACROSS - (20 if definition.records[1:] else 0)
    return [column for column, end in zip(columns, accumulate(widths), strict=True) if end <= room] or columns[:1]


def first_columns(definition: Definition) -> list[str]:
    known = {*definition.columns, *(each.field.tag for each in definition.page.derived)}
    declared = [each.tag for each in definition.page.first_columns if each.tag in known]
    if not declared:
        declared = [column for role, column in definition.roles.items() if role in _FIRST_ROLES and column in known]
        declared += [each.tag for each in definition.summary_fields if each.tag in known]
        declared += [slot.column for record in definition.records for slot in record.fields]
        declared = _columns_that_fit(definition, list(dict.fromkeys([*declared, *definition.columns])))
    return list(dict.fromkeys([RECORD_KIND.tag, *declared])) if definition.records[1:] else declared


def _signed_amount(of: Sum, row: Row) -> Decimal | None:
    amount: Decimal | None = row.get(of.amount.tag)
    side = row.get(of.signed_by.tag) if of.signed_by else of.plus
    if amount is None:
        return Decimal(0) if of.empty_is_zero else None
    return amount if side == of.plus else amount.copy_negate() if side == of.minus else None


def row_sums(definition: Definition) -> RowSums | None:
    """Return the sums that the page view declares, or else those that the report's totals make of its records."""
    if definition.page.sums:
        return definition.page.sums
    of_records = {slot.column for record in definition.records for slot in record.fields}
    totals = (slot.sum for level in definition.levels for slot in level.totals)
    summed: Sequence[Sum] = list(dict.fromkeys(of for of in totals if of and of.amount.tag in of_records))
    if not summed:
        return None
    titles = [of.amount.title or of.amount.tag for of in summed]
    signed = [title for title, of in zip(titles, summed, strict=True) if of.signed_by]
    return RowSums(titles, lambda row: [_signed_amount(of, row) for of in summed], signed=signed)


def total_title(column: str, slot: Slot | None) -> str:
    words = slot and slot.sum and column == slot.name and (slot.field.title or slot.field.meaning or slot.label)
    return words.rstrip(".") if words else column


def _note_on_unknown(totals: Sequence[Subtotal]) -> str:
    unknown = sum(total.unknown for total in totals)
    return f"The sums leave out {unknown:,} without an amount or a side." if unknown else ""


def _of_kind(link: Link, kind: str | None, kinds: Collection[str | None]) -> Link:
    return link.narrowed({KIND_COLUMN: [kind]}) if any(kinds) else link


def _with_kind(label: str, kind: str | None) -> str:
    return f"{label} ({kind})" if kind else label


class HighlightFigures:
    def __init__(self, highlight: Highlight, definition: Definition, sums: RowSums) -> None:
        self.highlight, self.definition, self.sums = highlight, definition, sums
        self.totals: dict[str | None, dict[object, Subtotal]] = {None: {}}  # by kind and currency

    def add(self, row: Row) -> None:
        if row.get(self.highlight.field.tag) in self.highlight.codes:
            currency, amounts = self.definition.value_of(FieldRole.CURRENCY, row), self.sums.amounts(row)
            totals = self.totals.setdefault(row.get(KIND_COLUMN), {})
            totals.setdefault(currency, Subtotal.of(len(amounts))).add(amounts, self.sums.once_per(row))

    def panel(self) -> Panel:
        title, field, codes, rows_of_sums = self.highlight
        is_alarm = any(code in self.definition.page.alarms for code in codes)
        shown = [index for index, each in enumerate(self.sums.titles) if each not in self.sums.signed]
        headline, rows = [], []
        for kind, totals in self.totals.items():
            link = _of_kind(Link(RECORDS, {field.tag: codes}), kind, self.totals)
            count = sum(total.count for total in totals.values())
            headline.append(Cell(_with_kind(plural(count, self.sums.counts), kind), link, alarm=is_alarm and count > 0))
            for currency, total in sorted(totals.items(), key=lambda item: str(item[0])):
                own = _of_currency(link, self.definition, currency)
                label = f"{currency or ''} {kind or ''}".strip()
                links = [own.narrowed(where) for where in rows_of_sums] or [own] * len(total.amounts)
                sums = (Cell(total.amounts[index], links[index].adding(self.sums.titles[index])) for index in shown)
                rows.append([Cell(label), *sums])
        headings = ["", *(self.sums.titles[index] for index in shown)]
        note = _note_on_unknown([total for totals in self.totals.values() for total in totals.values()])
        return Panel(title, headline, headings, rows, note)


def _of_currency(link: Link, definition: Definition, currency: object) -> Link:
    column = definition.roles.get(FieldRole.CURRENCY)
    return link.narrowed({column: [currency]}) if column else link


class _Bar(NamedTuple):
    kind: str | None
    name: str | None


class ChartFigures:
    """The figures of a bar chart. The bars are counts, which compare across currencies; amounts stand beside them."""

    def __init__(self, chart: Chart, definition: Definition, sums: RowSums | None) -> None:
        self.chart, self.definition, self.sums = chart, definition, sums
        self.totals: dict[_Bar, dict[object, Subtotal]] = {_Bar(None, bar): {} for bar in chart.bars}
        # A bar leads to its rows through the column that holds the bars, which is added where there is none.
        fields = [*(each.field for each in definition.page.derived), *map(definition.field, definition.columns)]
        own = Field(chart.title, Text(None), values=dict.fromkeys(chart.bars, ""))
        self.field = next((each for each in fields if each.values.keys() >= set(chart.bars)), own)

    def add(self, row: Row) -> None:
        currency, amount = self.definition.value_of(FieldRole.CURRENCY, row), row.get(self.chart.amount.tag)
        if (bar := _Bar(row.get(KIND_COLUMN), self.chart.bar_of(row))) not in self.totals:
            for name in (*self.chart.bars, bar.name):  # each kind has its bars in the chart's order
                self.totals.setdefault(_Bar(bar.kind, name), {})
        total = self.totals[bar].setdefault(currency, Subtotal.of(1))
        total.add([amount if isinstance(amount, Decimal) else None], self.sums and self.sums.once_per(row))

    def _cells(self, bar: _Bar, currencies: list[object], longest: int) -> Iterator[Cell]:
        (kind, name), totals = bar, self.totals[bar]
        link = _of_kind(Link(RECORDS, {self.field.tag: [name]}), kind, [each.kind for each in self.totals])
        count = sum(total.count for total in totals.values())
        yield Cell(_with_kind(self.field.labels.get(name, name) if name else _NOT_KNOWN, kind))
        yield Cell(count, link, alarm=name in self.definition.page.alarms, bar=bar_length(count, longest))
        for currency in currencies:
            own = totals.get(currency)
            to_amounts = _of_currency(link, self.definition, currency).adding(self.chart.amount.tag)
            yield Cell(own.amounts[0], to_amounts) if own else Cell("")

    def panel(self) -> Panel:
        currencies = sorted(dict.fromkeys(currency for totals in self.totals.values() for currency in totals), key=str)
        longest = max(sum(total.count for total in totals.values()) for totals in self.totals.values())
        bars = sorted((bar for bar, totals in self.totals.items() if totals), key=lambda bar: bar.kind or "")
        rows = [list(self._cells(bar, currencies, longest)) for bar in bars]
        counted = f"{self.sums.counts if self.sums else 'record'}s".capitalize()
        note = _note_on_unknown([total for totals in self.totals.values() for total in totals.values()])
        return Panel(self.chart.title, (), ["", counted, *(str(each or "Amount") for each in currencies)], rows, note)


def _naming_columns(level: Level) -> list[str]:
    """Return the one or two key columns that name a group of this level."""
    slots = [slot for slot in level.keys if slot.field.role in _NAMING_ROLES] or level.keys[:1]
    return [slot.column for slot in slots]


def totals_listing(definition: Definition) -> Listing:
    with_totals = [path for level, path in definition.paths.items() if level.totals] or definition.paths.values()
    keys = list(dict.fromkeys(column for path in with_totals for each in path[1:] for column in _naming_columns(each)))
    columns = {_WHAT.tag: _WHAT, **{key: definition.field(key) for key in keys[:6]}}
    columns |= {_STATED.tag: _STATED, _RECORD_COUNT.tag: _RECORD_COUNT}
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
        opens_records=_RECORD_COUNT.tag,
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
            self.table.add(keys | line | {_RECORD_COUNT.tag: records_so_far - start}, span)
        if node.level is self._top:
            self._top_count += 1
            if self._top_count <= _MOST_AT_THE_TOP:
                self._top_rows.append([*(Cell(keys.get(key)) for key in self._top_keys), *self._figures(node, span)])

    def _lines(self, node: Node) -> Iterator[Row]:
        for column, value in node.totals.items():
            what = {_WHAT.tag: total_title(column, self.definition.slot(column))}
            if isinstance(value, Decimal):
                sign = "+" if value > 0 and is_signed(self.definition.field(column)) else ""
                yield what | {_STATED.tag: f"{sign}{display(value)}"}
            else:
                yield what | ({} if value is None else {_OTHER.tag: value})
        if not node.totals:
            yield {_WHAT.tag: "A group without records"}

    def _figures(self, node: Node, span: Span) -> Iterator[Cell]:
        for slot in node.level.totals:
            if slot.sum:
                link = Link(RECORDS, span=span, column=slot.sum.amount.tag)
                yield Cell(node.totals.get(slot.column), link, is_signed(self.definition.field(slot.column)))

    def panels(self, is_filtered: bool) -> list[Panel]:
        if not (self._top and self._top_rows):
            return []
        headings = [title_of(key, self.definition.field(key)) for key in self._top_keys]
        headings += [total_title(slot.column, slot).partition(", per ")[0] for slot in self._top.totals if slot.sum]
        more = self._top_count - len(self._top_rows)
        note = f"{more:,} more are under Groups and totals." if more else ""
        title = "Totals of the chosen records" if is_filtered else "The report's totals"
        return [Panel(title, (), headings, self._top_rows, note)]
