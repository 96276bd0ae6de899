"""A report as one page that needs nothing else."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import IO, Any, NamedTuple

from c7reports.renderers.html.page import Style, explained, template
from c7reports.renderers.text.layout import TextLayout, headings_of

from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, Document, EventKind, Node, walk
from c7reports.model.fields import OCCURRENCE, PRODUCTION, SIMULATION, FieldRole, Row
from c7reports.model.levels import Level
from c7reports.model.values import EXACT, ZERO, Number
from c7reports.model.views import Chart

_OPEN_UP_TO = 500  # records; the inner groups of a larger report start folded
_ROWS_PER_TABLE = 200  # the browser lays out only the tables in view
_HUMPS = re.compile("(?<=[a-z])(?=[A-Z][a-z]{2})")  # where a long heading may break
_MOST_CARDS = 60  # more totals than this are shown with their groups only
_FOLD_START = '<details class="inner"'
_HEADER_LABELS = {
    FieldRole.RECIPIENT: "Member",
    FieldRole.RECIPIENT_NAME: "Name",
    FieldRole.BUSINESS_DAY: "Business day",
    FieldRole.TIME_OF_DAY: "As of",
    FieldRole.RUN_DATE: "Made on",
    FieldRole.SENDER: "From",
    FieldRole.RUN_KEY: "Key",
}
_IN_THE_TITLE = (FieldRole.REPORT_NAME, FieldRole.REPORT_CODE, FieldRole.ENVIRONMENT)


class Fact(NamedTuple):
    tag: str
    label: str
    text: str


class _Heading(NamedTuple):
    words: list[str]
    meaning: str
    is_number: bool


@dataclass
class _Table:
    """Records of one kind, with the keys and totals of the groups between them."""

    kind: Level | None = None
    caption: str = ""
    headings: list[_Heading] = field(default_factory=list)
    rows: list[tuple[str, Any]] = field(default_factory=list)


@dataclass
class _Fold:
    """An inner group. It is held until it closes, so that its title can show its totals."""

    keys: list[Fact]
    tables: list[_Table] = field(default_factory=lambda: [_Table()])
    bands: list[tuple[str, Any]] = field(default_factory=list)  # keys of groups, which wait for their first record
    records: int = 0


class _Bars:
    def __init__(self, chart: Chart, definition: Definition) -> None:
        self.chart, self.definition = chart, definition
        self.sums: dict[object, dict[str, Decimal]] = {}

    def add(self, row: Row) -> None:
        if (amount := row.get(self.chart.amount.tag)) is not None:
            currency = self.definition.value_of(FieldRole.CURRENCY, row) or ""
            sums = self.sums.setdefault(currency, dict.fromkeys(self.chart.bars, ZERO))
            bar = self.chart.bar_of(row) or "not known"
            sums[bar] = EXACT.add(sums.get(bar, ZERO), amount)

    def drawn(self, style: Style) -> Iterator[tuple[object, list[tuple[str, str, int]]]]:
        for currency, sums in self.sums.items():
            longest = max(sums.values())
            shares = {
                bar: int(EXACT.divide_int(EXACT.multiply(amount, 100), longest))
                for bar, amount in sums.items()
                if amount > 0
            }
            if shares:
                yield currency, [(bar, style.show(self.chart.amount, sums[bar]), n) for bar, n in shares.items()]


class _Page:
    def __init__(self, definition: Definition, style: Style) -> None:
        self.definition, self.style = definition, style
        self.field = cache(definition.field)
        self.parts: Any = template("groups.html").module
        view, depths = definition.page, definition.depths[definition.records[0]]
        folds = sorted(depths[each.tag] for each in view.collapsible_groups if each.tag in depths)
        shallowest = min(len(definition.paths[record]) - 1 for record in definition.records)
        self.inner = min(folds[-1] if folds else 1, shallowest - 1)
        self.outer = folds[0] if folds and folds[0] < self.inner else None
        self.block_depth = TextLayout(definition, definition.records[0]).block_depth
        self.labels = {
            column: heading
            for level in definition.levels
            for column, heading in headings_of(definition, level.slots.values()).items()
        }
        self.labels |= {tag: label for columns in definition.text.columns for tag, label in columns.headings.items()}
        self.labels |= {tag: label.rstrip(": ") for line in definition.text.key_lines for label, tag in line.labels}
        self.labels |= {column: slot.label for column, slot in definition.slots.items() if slot.label}
        self.headings = {
            record: [self._heading(slot.column) for slot in record.fields] for record in definition.records
        }
        self.top = min((len(path) - 1 for level, path in definition.paths.items() if level.totals), default=None)
        self.top_totals: list[tuple[list[Fact], list[Fact], object]] = []  # keys, totals and currency
        self.bars = _Bars(view.chart, definition) if view.chart else None
        self.fold = _Fold([])
        self.records = 0

    def _heading(self, column: str) -> _Heading:
        field = self.field(column)
        return _Heading(_HUMPS.split(self.labels[column]), explained(field), isinstance(field.format, Number))

    def facts(self, values: Row) -> list[Fact]:
        return [
            Fact(column, self.labels.get(column, column), self.style.show(self.field(column), value))
            for column, value in values.items()
            if value is not None
        ]

    def _keys(self, node: Node, above: int) -> list[Fact]:
        return [fact for group in node.lineage()[above + 1 :] for fact in self.facts(group.values)]

    def _totals(self, node: Node) -> list[Fact]:
        """Totals that share a label are told apart by the heading of what they sum."""
        facts = self.facts(node.totals)
        labels = [fact.label for fact in facts]
        return [
            fact._replace(label=f"{fact.label}, {slot.sum.amount.heading or slot.sum.amount.tag}")
            if labels.count(fact.label) > 1 and (slot := self.definition.slot(fact.tag)) and slot.sum
            else fact
            for fact in facts
        ]

    def take(self, kind: EventKind, node: Node, row: Row) -> str:
        """The markup that an event completes."""
        if kind is OPEN:
            return self._open(node)
        if kind is CLOSE:
            return self._close(node, row)
        self._record(node, row)
        return ""

    def _open(self, node: Node) -> str:
        if node.depth == self.inner:
            self.fold = _Fold(self._keys(node, self.outer or 0))
        elif node.depth > self.inner:
            band, bands = "block" if node.depth <= self.block_depth else "group", self.fold.bands
            if not bands or bands[-1][0] != band:
                bands.append((band, []))
            bands[-1][1].append((node.depth, self.facts(node.values)))
        return str(self.parts.outer(self._keys(node, 0))) if node.depth == self.outer else ""

    def _close(self, node: Node, row: Row) -> str:
        totals, fold = self._totals(node), self.fold
        if totals and node.depth == self.top and len(self.top_totals) <= _MOST_CARDS:
            self.top_totals.append((self._keys(node, 0), totals, self.definition.value_of(FieldRole.CURRENCY, row)))
        if node.depth > self.inner:
            fold.tables[-1].rows += fold.bands + ([("total", totals)] if totals else [])
            fold.bands = []
            return ""
        if node.depth == self.inner and (node.depth or node.child_counts):
            return str(self.parts.inner(fold, totals))
        # Above the folds, only a group without records would leave its keys unsaid.
        keys = [] if node.child_counts or node.depth == self.outer else self._keys(node, 0)
        return str(self.parts.closing(keys + totals, node.depth == self.outer))

    def _record(self, node: Node, row: Row) -> None:
        fold, kind = self.fold, node.level
        self.records += 1
        fold.records += 1
        if fold.tables[-1].kind not in (None, kind) or len(fold.tables[-1].rows) >= _ROWS_PER_TABLE:
            fold.tables.append(_Table())
        table = fold.tables[-1]
        table.kind, table.headings = kind, self.headings[kind]
        table.caption = self.definition.unique_names[kind] if len(self.definition.records) > 1 else ""
        cells = [
            (self.style.show(slot.field, row.get(slot.column)), heading.is_number)
            for slot, heading in zip(kind.fields, table.headings, strict=True)
        ]
        others = self.facts({column: value for column, value in node.values.items() if column not in kind.slots})
        table.rows += [*fold.bands, ("record", (cells, others))]
        fold.bands = []
        if self.bars:
            self.bars.add(row)


def _header_facts(document: Document, page: _Page) -> list[Fact]:
    roles = {fact: page.field(fact.tag).role for fact in page.facts(document.header)}
    return [
        fact._replace(label=_HEADER_LABELS.get(role, fact.label)) if role else fact
        for fact, role in roles.items()
        if role not in _IN_THE_TITLE
    ]


def write(document: Document, out: IO[bytes], *, locale: str | None = None) -> None:
    definition, style = document.definition, Style(locale)
    page, header_value = _Page(definition, style), document.header_value
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as groups:  # the totals above them come last
        for kind, node, row in walk(document.events, document.header):
            groups.write(page.take(kind, node, row))
        groups.seek(0)
        fold_start = f"{_FOLD_START} open" if page.records <= _OPEN_UP_TO else _FOLD_START
        title = [definition.code, header_value(FieldRole.RECIPIENT), header_value(FieldRole.BUSINESS_DAY)]
        stream = template("report.html").generate(
            definition=definition,
            title=" ".join(str(each) for each in title if each),
            name=header_value(FieldRole.REPORT_NAME) or definition.name,
            is_simulation=header_value(FieldRole.ENVIRONMENT) == SIMULATION,
            is_production=header_value(FieldRole.ENVIRONMENT) == PRODUCTION,
            header=_header_facts(document, page),
            records=style.show(OCCURRENCE, Decimal(page.records)),
            has_data=page.records > 0,
            top_totals=page.top_totals if len(page.top_totals) <= _MOST_CARDS else [],
            charts=list(page.bars.drawn(style)) if page.bars else [],
            groups=(line.replace(_FOLD_START, fold_start) for line in groups),
            glossary=[(column, page.labels[column] or column, slot.field) for column, slot in definition.slots.items()],
            explained=explained,
        )
        for piece in stream:
            out.write(piece.encode())
