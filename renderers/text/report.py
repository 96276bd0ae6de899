"""A report as text of 132 columns: the text report, or a print view."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import call
from textwrap import wrap
from typing import IO, TYPE_CHECKING, Any

from c7reports.errors import ArgumentError
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, EventKind, Node, walk
from c7reports.model.fields import Row
from c7reports.model.levels import Level
from c7reports.renderers.text.layout import FRAME_LINES, WIDTH, Line, Pages, TextLayout, formatter, repeats_of
from c7reports.wording import display_list, notify, printable, quoted

if TYPE_CHECKING:
    from c7reports.model.print_views import PrintView
    from c7reports.renderers.text.print_view import ViewLayout, ViewLinePrinter

_INDENT = " " * 8


def _titled(line: Line, texts: tuple[str, ...]) -> list[str]:
    """Return a field group's labelled values, on as many lines as they need. Empty values are left out."""
    start = f"{' ' * line.indent}{line.title}:"
    lines = [start]
    for part in (f"  {cell.label} {text}" for cell, text in zip(line.cells, texts, strict=True) if text):
        if len(lines[-1]) + len(part) > WIDTH:
            lines.append(" " * len(start))
        lines[-1] += part
    return lines if any(texts) else []


class _LinePrinter:
    """A printer for one line of the layout. It adds a further line for each repeat of the line's fields."""

    def __init__(self, line: Line, layout: TextLayout, suffix: bool, separators: bool) -> None:
        self.line, cells = line, line.cells
        self.columns = [cell.column for cell in cells]
        self.formatters = [formatter(cell.field, suffix, separators) for cell in cells]
        self.template = " " * line.indent + " ".join(
            (cell.label.replace("%", "%%") + " " if line.labelled and cell.label else "")
            + f"%{'' if cell.right else '-'}{cell.width}s"
            for cell in cells
        )
        self.first_only = [(cell.column, layout.depths[cell.column]) for cell in cells if cell.first_only]
        levels = {column: layout.path[layout.depths[column]] for column in self.columns}
        self.repeating = {
            column for column, level in levels.items() if any(part.max_occurs != 1 for part in level.parts_of(column))
        }

    def add(self, lines: list[str], row: Row, node: Node) -> None:
        for column, depth in self.first_only:
            if any(below.number > 1 for below in node.lineage()[depth + 1 :]):
                row = row | {column: None}
        self._add_values(lines, row)
        if self.repeating:
            for values in repeats_of(row, self.repeating):
                self._add_values(lines, values)

    def is_apart(self, after_total: bool) -> bool:
        return not after_total

    def _add_values(self, lines: list[str], row: Row) -> None:
        texts = tuple(map(call, self.formatters, map(row.get, self.columns)))
        if self.line.title:
            lines += _titled(self.line, texts)
        elif text := (self.template % texts).rstrip(" "):
            lines.append(text)


class _Printers:
    """The line printers for one kind of record, by the depth at which each prints."""

    def __init__(
        self, layout: "TextLayout | ViewLayout", printer_of: "Callable[[Any], _LinePrinter | ViewLinePrinter]"
    ) -> None:
        def by_depth(lines: Sequence[Any]) -> "list[list[_LinePrinter | ViewLinePrinter]]":
            return [
                [printer_of(line) for line in lines if line.depth == depth] for depth in range(layout.record_depth + 1)
            ]

        self.block_depth = layout.block_depth
        self.gap = [""] if isinstance(layout, TextLayout) else []  # a view's header lines have their own numbers
        self.headings = ["", *layout.heading_lines()]
        self.key_lines = by_depth(layout.key_lines)[layout.block_depth]
        self.table, self.totals = by_depth(layout.table), by_depth(layout.totals)
        self.shortest_page = FRAME_LINES + sum(map(len, (self.gap, layout.key_lines, self.headings, layout.table)))

    def block(self, row: Row, node: Node) -> list[str]:
        lines = [*self.gap]
        for printer in self.key_lines:
            printer.add(lines, row, node)
        return lines + self.headings


def _centred(text: str) -> list[str]:
    return [f"*** {text} ***".center(WIDTH).rstrip()]


class _UnknownFields:
    """The fields that the definition lacks. Those of a repo's leg are printed, and a note names the others."""

    def __init__(self, document: Document) -> None:
        self._document, self._known = document, frozenset(document.definition.slots)
        self._left_out: dict[str, None] = {}

    def lines_of(self, kind: EventKind, node: Node, row: Row) -> list[str]:
        definition, values = self._document.definition, node.totals if kind is CLOSE else node.values
        if self._known.issuperset(values):
            return []
        unknown = {tag: value for tag, value in values.items() if value is not None and not definition.slot(tag)}
        if kind is RECORD and definition.leg_of(row):
            text = "  ".join(printable(f"{tag}: {value}") for tag, value in unknown.items())
            return wrap(text, WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT, break_on_hyphens=False)
        self._left_out |= dict.fromkeys(unknown)
        return []

    def give_note(self) -> None:
        if self._left_out:
            names = display_list(self._left_out, 5)
            notify(f"{self._document.name}: the text leaves out {names}; XML and tables keep unknown fields")


def write(
    document: Document,
    out: IO[bytes],
    *,
    view: "PrintView | None" = None,
    sign: str | None = None,
    separators: bool = True,
    page_length: int | None = None,
) -> None:
    """Write a report as text. By default, the text report has the sign as a prefix and a view has it as a suffix."""
    if sign not in (None, "prefix", "suffix"):
        raise ArgumentError(f"sign is prefix or suffix, not {quoted(sign)}")
    if view and sign == "prefix":
        raise ArgumentError(f"the view {view.code} has its minus after the figure, so sign cannot be prefix")
    by_record: dict[Level, _Printers] = {}
    start_pages: Callable[[Document, IO[bytes], int | None], Pages] = Pages
    if view:  # imported here, so that the text report does not wait for them
        from c7reports.model.print_views import regrouped
        from c7reports.renderers.text.print_view import ViewLayout, ViewLinePrinter, ViewPages

        document, notes = regrouped(document, view)
        (record,) = document.definition.records
        by_record[record] = _Printers(ViewLayout(view), partial(ViewLinePrinter, separators=separators))
        start_pages = partial(ViewPages, notes=notes)
    else:
        for record in document.definition.records:
            layout = TextLayout(document.definition, record)
            printer_of = partial(_LinePrinter, layout=layout, suffix=sign == "suffix", separators=separators)
            by_record[record] = _Printers(layout, printer_of)
    definition = document.definition
    shortest = max(each.shortest_page for each in by_record.values())
    if page_length is not None and (not isinstance(page_length, int) or page_length < shortest):
        raise ArgumentError(f"a page of {definition.code} needs at least {shortest} lines, not {page_length}")
    # A group without records is printed as if it had the first kind that it could have.
    by_level = {
        level: next(by_record[each] for each in level.descendants() if each.is_record) for level in definition.levels
    }
    pages = start_pages(document, out, page_length)
    printers, after_total = by_level[definition.root], False
    waiting: list[tuple[Node, Row]] = []  # a group's lines stay with its first record
    unknown = _UnknownFields(document)
    for kind, node, row in walk(document.events, document.header):
        further_lines = [] if view else unknown.lines_of(kind, node, row)
        if kind is not CLOSE:
            waiting.append((node, row))
        if kind is OPEN:
            continue
        if kind is RECORD or (node.depth and not node.child_counts):
            earlier, printers = printers, by_level[node.level]
            if printers is not earlier or waiting[0][0].depth <= printers.block_depth:
                pages.start_block(printers.block(row, node))
            lines: list[str] = []
            for each, values in waiting:
                for printer in printers.table[each.depth]:
                    printer.add(lines, values, each)
            pages.add(lines + further_lines, apart=after_total)
            waiting, after_total = [], False
        for printer in printers.totals[node.depth] if kind is CLOSE and node.totals else ():
            if any(column in node.totals for column in printer.columns):
                lines = []
                printer.add(lines, node.totals, node)
                if lines:
                    pages.add(lines, apart=printer.is_apart(after_total))
                    after_total = True
        if not node.depth and not node.child_counts:
            pages.add(_centred("NO DATA"), apart=bool(view))
    pages.add(["*** END OF REPORT ***"] if view else _centred("END OF REPORT"), apart=True)
    pages.flush()
    unknown.give_note()
