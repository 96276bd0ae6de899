"""A report as one page that needs nothing else."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import IO, Any, NamedTuple

from c7reports.renderers.html.page import Style, explained, template
from c7reports.renderers.text.layout import TextLayout, heading

from c7reports.model.definitions import Chart, Definition, Row
from c7reports.model.events import CLOSE, OPEN, Document, Node, walk
from c7reports.model.values import EXACT, ZERO, Number

_OPEN_UP_TO = 500  # records; the inner groups of a larger report start folded
_ROWS_PER_TABLE = 200  # the browser lays out only the tables in view
_HUMPS = re.compile("(?<=[a-z])(?=[A-Z][a-z]{2})")  # where a long heading may break
_OPEN_MARK = "\0"  # which no report can hold


class Fact(NamedTuple):
    tag: str
    label: str
    text: str


@dataclass
class _Fold:
    """An inner group. It is held until it closes, so that its title can show its totals."""

    keys: list[Fact]
    rows: list[tuple[str, Any]] = field(default_factory=list)
    records: int = 0


class _Bars:
    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.sums: dict[str, dict[str, Decimal]] = {}

    def add(self, row: Row) -> None:
        if (amount := row.get(self.chart.amount.tag)) is not None:
            sums = self.sums.setdefault(row.get("settlCurrency") or "", dict.fromkeys(self.chart.bars, ZERO))
            bar = self.chart.bar_of(row) or "not known"
            sums[bar] = EXACT.add(sums.get(bar, ZERO), amount)

    def drawn(self, style: Style) -> Iterator[tuple[str, list[tuple[str, str, int]]]]:
        for currency, sums in self.sums.items():
            longest = max(sums.values())
            shares = {
                bar: int(EXACT.divide_int(EXACT.multiply(amount, 100), longest))
                for bar, amount in sums.items()
                if amount > 0
            }
            if shares:
                yield (
                    currency,
                    [(bar, style.show(self.chart.amount, sums[bar]), share) for bar, share in shares.items()],
                )


class _Page:
    def __init__(self, definition: Definition, style: Style) -> None:
        self.definition, self.style = definition, style
        self.field = cache(definition.field)
        self.parts: Any = template("groups.html").module
        self.record_depth = len(definition.levels) - 1
        folds = sorted(definition.depths[each.tag] for each in definition.folds if each.tag in definition.depths)
        self.inner = min(folds[-1] if folds else 1, self.record_depth - 1)
        self.outer = folds[0] if folds and folds[0] < self.inner else None
        self.block_depth = TextLayout(definition).block_depth
        self.labels = {tag: label for columns in definition.table for label, tag in columns.tags.items()}
        self.labels |= {tag: label.rstrip(": ") for line in definition.key_lines for label, tag in line.labels}
        self.labels |= {slot.tag: slot.label for slot in definition.slots.values() if slot.label}
        self.columns = [slot.tag for slot in definition.levels[-1].plain]
        self.headings = [
            (_HUMPS.split(self.labels.get(tag) or heading(tag)), explained(self.field(tag)), self._is_number(tag))
            for tag in self.columns
        ]
        self.top = min((depth for depth, level in enumerate(definition.levels) if level.totals), default=None)
        self.top_totals: list[tuple[list[Fact], list[Fact]]] = []
        self.bars = _Bars(definition.chart) if definition.chart else None
        self.fold = _Fold([])
        self.records = 0

    def _is_number(self, tag: str) -> bool:
        return isinstance(self.field(tag).format, Number)

    def facts(self, values: Row) -> list[Fact]:
        return [
            Fact(tag, self.labels[tag] if tag in self.labels else heading(tag), self.style.show(self.field(tag), value))
            for tag, value in values.items()
            if value is not None
        ]

    def _keys(self, node: Node, above: int) -> list[Fact]:
        return [fact for group in node.lineage()[above + 1 :] for fact in self.facts(group.values)]

    def _totals(self, node: Node) -> list[Fact]:
        """Totals that share a label are told apart by the heading of what they sum."""
        facts = self.facts(node.totals)
        labels = [fact.label for fact in facts]
        return [
            fact._replace(label=f"{fact.label}, {heading(slot.of.amount.tag)}")
            if labels.count(fact.label) > 1 and (slot := self.definition.slot(fact.tag)) and slot.of
            else fact
            for fact in facts
        ]

    def take(self, kind: str, node: Node, row: Row) -> str:
        """The markup that an event completes."""
        depth, rows = node.depth, self.fold.rows
        if kind is OPEN:
            if depth == self.inner:
                self.fold = _Fold(self._keys(node, self.outer or 0))
            elif depth > self.inner:
                band = "block" if depth <= self.block_depth else "group"
                if not rows or rows[-1][0] != band:
                    rows.append((band, []))
                rows[-1][1].append((depth, self.facts(node.values)))
            return str(self.parts.outer(self._keys(node, 0))) if depth == self.outer else ""
        if kind is not CLOSE:
            self._record(node, row)
            return ""
        totals = self._totals(node)
        if totals and depth == self.top:
            self.top_totals.append((self._keys(node, 0), totals))
        if depth > self.inner:
            rows += [("total", totals)] if totals else []
            return ""
        if depth == self.inner:
            tables = [rows[start : start + _ROWS_PER_TABLE] for start in range(0, len(rows), _ROWS_PER_TABLE)]
            return str(self.parts.inner(self.fold, totals, tables, self.headings, _OPEN_MARK)) if node.children else ""
        return str(self.parts.closing(totals, depth == self.outer))

    def _record(self, node: Node, row: Row) -> None:
        self.records += 1
        self.fold.records += 1
        cells = [
            (self.style.show(self.field(tag), row.get(tag)), number)
            for tag, (_, _, number) in zip(self.columns, self.headings, strict=True)
        ]
        extras = self.facts({tag: value for tag, value in node.values.items() if tag not in self.definition.slots})
        self.fold.rows.append(("record", (cells, extras)))
        if self.bars:
            self.bars.add(row)


def write(document: Document, out: IO[bytes], *, locale: str | None = None) -> None:
    definition, style = document.definition, Style(locale)
    page = _Page(definition, style)
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as groups:  # the totals above them come last
        for kind, node, row in walk(document.events, document.header):
            groups.write(page.take(kind, node, row))
        groups.seek(0)
        opened = " open" if page.records <= _OPEN_UP_TO else ""
        header = {
            tag: style.show(definition.field(tag), value) for tag, value in document.header.items() if value is not None
        }
        stream = template("report.html").generate(
            definition=definition,
            header=header,
            records=style.show(definition.field("occurrence"), Decimal(page.records)),
            has_data=page.records > 0,
            top_totals=page.top_totals,
            charts=list(page.bars.drawn(style)) if page.bars else [],
            groups=(piece.replace(_OPEN_MARK, opened) for piece in iter(lambda: groups.read(1 << 16), "")),
            glossary=[(page.labels.get(tag) or heading(tag), slot.field) for tag, slot in definition.slots.items()],
            explained=explained,
        )
        for piece in stream:
            out.write(piece.encode())
