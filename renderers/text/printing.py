"""A report as text of 132 columns, with its frame and pages."""

import textwrap
from collections.abc import Iterator, Sequence
from datetime import date
from operator import call
from typing import IO

from c7reports.renderers.text.layout import WIDTH, Line, TextLayout
from c7reports.renderers.text.spelling import formatter, one_line
from c7reports.renderers.text.view_layout import ViewLayout, ViewLine, day_first

from c7reports.errors import ReportError
from c7reports.model.columns import parse_column
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Node, walk
from c7reports.model.fields import SIMULATION, FieldRole, Row
from c7reports.model.print_views import PrintView
from c7reports.tree.regrouping import regrouped
from c7reports.wording import quoted

__all__ = ["formatter", "write"]

_FRAME_LINES = 3


def _titled(line: Line, texts: tuple[str, ...]) -> list[str]:
    """A field group's values with their labels, on as many lines as they need. Empty ones are left out."""
    start = f"{' ' * line.indent}{line.title}:"
    lines = [start]
    for part in (f"  {cell.label} {text}" for cell, text in zip(line.cells, texts, strict=True) if text):
        if len(lines[-1]) + len(part) > WIDTH:
            lines.append(" " * len(start))
        lines[-1] += part
    return lines if any(texts) else []


def _repeats(row: Row, repeating: set[str]) -> list[Row]:
    """The second and later values of some columns, each under the name of the first."""
    repeats: dict[tuple[int, ...], Row] = {}
    for column, value in row.items():
        name = parse_column(column)
        if name.first != column and name.first in repeating:
            repeats.setdefault(name.numbers, {})[name.first] = value
    return [values for _, values in sorted(repeats.items())]


class _LinePrinter:
    """Prints one line of the layout, and one more for each repeat of its fields."""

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
            for values in _repeats(row, self.repeating):
                self._add_values(lines, values)

    def is_apart(self, after_total: bool) -> bool:
        return not after_total

    def _add_values(self, lines: list[str], row: Row) -> None:
        texts = tuple(map(call, self.formatters, map(row.get, self.columns)))
        if self.line.title:
            lines += _titled(self.line, texts)
        elif text := (self.template % texts).rstrip(" "):
            lines.append(text)


class _ViewLinePrinter:
    """The same for a line of a view."""

    def __init__(self, line: ViewLine, separators: bool) -> None:
        self.line, self.separators = line, separators
        self.columns = [place.column for place in line.places]

    def add(self, lines: list[str], row: Row, node: Node) -> None:
        line = self.line
        if line.when is None or line.when(row):
            for values in [row, *_repeats(row, set(self.columns))] if line.repeats else [row]:
                lines += line.filled([place.text(values, self.separators) for place in line.places])

    def is_apart(self, after_total: bool) -> bool:
        return self.line.apart


class _Pages:
    def __init__(self, document: Document, out: IO[bytes], length: int | None) -> None:
        self.document, self.out, self.length = document, out, length
        self.may_overflow = bool(document.definition.layout)  # a member's schema may allow values of any length
        self.block = [""]  # the key lines and headings, with the blank lines around them
        self.block_shown = False
        self.number = self.used = 0
        self.lines: list[str] = []
        self._new_page()

    def _shown(self, role: FieldRole) -> str:
        column = self.document.definition.roles.get(role, "")
        return formatter(self.document.definition.field(column))(self.document.header.get(column))

    def _recipient(self) -> str:
        return f"{self._shown(FieldRole.RECIPIENT)} {self._shown(FieldRole.RECIPIENT_NAME)}"

    def _frame_centre(self) -> tuple[str, str, str]:
        return self._shown(FieldRole.REPORT_NAME) or self.document.definition.name, self._recipient(), ""

    def _new_page(self) -> None:
        self.number += 1
        shown, centre = self._shown, self._frame_centre()
        environment = "SIMULATION" * (shown(FieldRole.ENVIRONMENT) == SIMULATION)
        frame = [
            ("EUREX", centre[0], f"PAGE: {self.number}"),
            (f"RPT{self.document.definition.code}", centre[1], f"AS OF DATE: {shown(FieldRole.BUSINESS_DAY)}"),
            (environment, centre[2], f"RUN DATE: {shown(FieldRole.RUN_DATE)}"),
        ]
        lines = [f"{left:<22}{middle.strip():^{WIDTH - 44}}{right:>22}".rstrip() for left, middle, right in frame]
        first, *others = self._folded(lines)
        self.lines += ["\f" * (self.number > 1) + first, *others]
        self.used, self.block_shown = 1 + len(others), False

    def _folded(self, lines: list[str]) -> list[str]:
        if not self.may_overflow or max(map(len, lines), default=0) <= WIDTH:
            return lines
        fold = textwrap.TextWrapper(WIDTH, subsequent_indent="  ", break_on_hyphens=False).wrap
        return [part for line in lines for part in (fold(line) if len(line) > WIDTH else [line])]

    def start_block(self, lines: list[str]) -> None:
        self.block, self.block_shown = self._folded(lines), False

    def add(self, lines: list[str], apart: bool = False) -> None:
        """Adds lines that stay on one page."""
        if self.may_overflow:
            lines = self._folded(lines)
        before = self.block if not self.block_shown else [""] if apart else []
        if self.length and self.used + len(before) + len(lines) > self.length and self.used > _FRAME_LINES:
            self._new_page()
            before = self.block
        self.lines += before + lines
        self.used += len(before) + len(lines)
        self.block_shown = True
        if len(self.lines) > 500:
            self.flush()

    def flush(self) -> None:
        self.out.write("\n".join([*self.lines, ""]).encode())
        self.lines.clear()


class _ViewPages(_Pages):
    """A cover with the notes, and then a new page for each block."""

    def __init__(self, document: Document, out: IO[bytes], length: int | None, notes: list[str]) -> None:
        super().__init__(document, out, length)
        self.may_overflow = True
        for line in self._cover(notes):
            self.add([line])

    def _cover(self, notes: list[str]) -> Iterator[str]:
        yield f"REPORT     : {self.document.definition.name}"
        yield f"MEMBER     : {self._recipient().strip()}".rstrip()
        yield f"AS OF DATE : {self._shown(FieldRole.BUSINESS_DAY)}".rstrip()
        yield f"RUN DATE   : {self._shown(FieldRole.RUN_DATE)}".rstrip()
        for note in notes:
            yield ""
            sentence = f"{note[0].upper()}{one_line(note[1:])}."
            yield from textwrap.wrap(sentence, WIDTH, initial_indent="NOTE       : ", subsequent_indent=" " * 13)

    def _shown(self, role: FieldRole) -> str:
        value = self.document.header_value(role)
        return day_first(value) if isinstance(value, date) else super()._shown(role)

    def _frame_centre(self) -> tuple[str, str, str]:
        warning = "SELECTED RECORDS ONLY, NOT THE WHOLE REPORT" if self.document.selection else ""
        return self.document.definition.name, "", warning

    def start_block(self, lines: list[str]) -> None:
        self._new_page()
        super().start_block(lines)


class _Printers:
    """The lines of one kind of record, by the depth for which each is printed."""

    def __init__(self, layout: TextLayout | ViewLayout, suffix: bool, separators: bool) -> None:
        def printer(line: Line | ViewLine) -> _LinePrinter | _ViewLinePrinter:
            if isinstance(line, ViewLine):
                return _ViewLinePrinter(line, separators)
            assert isinstance(layout, TextLayout)
            return _LinePrinter(line, layout, suffix, separators)

        def by_depth(lines: Sequence[Line | ViewLine]) -> list[list[_LinePrinter | _ViewLinePrinter]]:
            return [
                [printer(line) for line in lines if line.depth == depth] for depth in range(layout.record_depth + 1)
            ]

        self.block_depth = layout.block_depth
        self.gap = [""] if isinstance(layout, TextLayout) else []  # a view's header lines have their own numbers
        self.headings = ["", *layout.heading_lines()]
        self.key_lines = by_depth(layout.key_lines)[layout.block_depth]
        self.table, self.totals = by_depth(layout.table), by_depth(layout.totals)
        self.shortest_page = _FRAME_LINES + sum(map(len, (self.gap, layout.key_lines, self.headings, layout.table)))

    def block(self, row: Row, node: Node) -> list[str]:
        lines = [*self.gap]
        for printer in self.key_lines:
            printer.add(lines, row, node)
        return lines + self.headings


def _centred(text: str) -> list[str]:
    return [f"*** {text} ***".center(WIDTH).rstrip()]


def write(
    document: Document,
    out: IO[bytes],
    *,
    view: PrintView | None = None,
    sign: str | None = None,
    separators: bool = True,
    page_length: int | None = None,
) -> None:
    """Without `sign`, the text report has it as a prefix and a view as a suffix."""
    if sign not in (None, "prefix", "suffix"):
        raise ReportError(f"sign is prefix or suffix, not {quoted(sign)}")
    if view and sign == "prefix":
        raise ReportError(f"the view {view.code} has its minus after the figure, so sign cannot be prefix")
    notes: list[str] = []
    if view:
        document, notes = regrouped(document, view)
    definition = document.definition
    by_record = {
        each: _Printers(ViewLayout(view) if view else TextLayout(definition, each), sign == "suffix", separators)
        for each in definition.records
    }
    shortest = max(each.shortest_page for each in by_record.values())
    if page_length is not None and (not isinstance(page_length, int) or page_length < shortest):
        raise ReportError(f"a page of {definition.code} needs at least {shortest} lines, not {page_length}")
    # A group without records is printed as if it had the first kind that it could have.
    by_level = {
        level: next(by_record[each] for each in level.descendants() if each.is_record) for level in definition.levels
    }
    pages = _ViewPages(document, out, page_length, notes) if view else _Pages(document, out, page_length)
    printers, after_total = by_level[definition.root], False
    waiting: list[tuple[Node, Row]] = []  # a group's lines stay with its first record
    for kind, node, row in walk(document.events, document.header):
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
            pages.add(lines, apart=after_total)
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
