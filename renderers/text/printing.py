"""A report as text of 132 columns, with its frame and pages."""

import re
from collections.abc import Callable
from functools import lru_cache
from operator import call
from typing import IO, Any

from c7reports.renderers.text.layout import WIDTH, Line, TextLayout

from c7reports.errors import ReportError
from c7reports.model.definitions import Definition, Field, Row
from c7reports.model.events import CLOSE, RECORD, Document, Node, walk
from c7reports.model.values import DATE, LONG_TIME, TIME, Number
from c7reports.wording import quoted

_BREAKS = re.compile("\r\n|[\x00-\x1f\x7f-\x9f\u2028\u2029]")
Show = Callable[[Any], str]


def _one_line(text: str) -> str:
    return text if text.isprintable() else _BREAKS.sub(" ", text)


def _formatter(field: Field, suffix: bool = False, separators: bool = True) -> Show:
    format = field.format
    if isinstance(format, Number):
        spec = ("+" if format.signed else "") + ("," if separators else "") + "f"

        def number(value: Any) -> str:
            if value is None:
                return ""
            text = f"{value:{spec}}"
            return text[1:] + text[0] if suffix and text[0] in "+-" else text

        return number

    @lru_cache(maxsize=512)
    def other(value: Any) -> str:
        if value is None:
            return ""
        if format in (DATE, TIME, LONG_TIME):
            return format.to_text(value)[2:] if format == DATE else format.to_text(value)[:8]
        return _one_line(field.decodes.get(value, value))

    return other


class _Printer:
    """Prints one line of the layout."""

    def __init__(self, line: Line, definition: Definition, suffix: bool, separators: bool) -> None:
        cells = line.cells
        self.tags = [cell.field.tag for cell in cells]
        self.shows = [_formatter(cell.field, suffix, separators) for cell in cells]
        self.template = " " * line.indent + " ".join(
            (cell.label.replace("%", "%%") + " " if line.labelled and cell.label else "")
            + f"%{'' if cell.right else '-'}{cell.width}s"
            for cell in cells
        )
        self.first_only = [(cell.field.tag, definition.depths[cell.field.tag]) for cell in cells if cell.first_only]
        self.repeating = [tag for tag in self.tags if definition.slots[tag].most != 1]

    def add(self, lines: list[str], row: Row, node: Node) -> None:
        for tag, depth in self.first_only:
            if any(below.number > 1 for below in node.lineage()[depth + 1 :]):
                row = row | {tag: None}
        if text := (self.template % tuple(map(call, self.shows, map(row.get, self.tags)))).rstrip(" "):
            lines.append(text)
        number = 2
        while self.repeating and (
            more := {tag: row[key] for tag in self.repeating if (key := f"{tag}[{number}]") in row}
        ):
            lines.append((self.template % tuple(map(call, self.shows, map(more.get, self.tags)))).rstrip(" "))
            number += 1


class _Pages:
    def __init__(self, document: Document, out: IO[bytes], length: int | None) -> None:
        self.document, self.out, self.length = document, out, length
        self.block: list[str] = []  # the key lines and headings
        self.block_shown = False
        self.number = self.used = 0
        self.lines: list[str] = []
        self._new_page()

    def _new_page(self) -> None:
        self.number += 1
        definition, header = self.document.definition, self.document.header

        def shown(tag: str) -> str:
            return _formatter(definition.field(tag))(header.get(tag))

        frame = [
            ("EUREX", shown("rptNam") or definition.name, f"PAGE: {self.number}"),
            (
                f"RPT{definition.code}",
                f"{shown('membId')} {shown('membLglNam')}",
                f"AS OF DATE: {shown('rptPrntEffDat')}",
            ),
            ("SIMULATION" if header.get("envText") == "S" else "", "", f"RUN DATE: {shown('rptPrntRunDat')}"),
        ]
        lines = [f"{left:<22}{middle.strip():^{WIDTH - 44}}{right:>22}".rstrip() for left, middle, right in frame]
        self.lines += ["\f" * (self.number > 1) + lines[0], *lines[1:]]
        self.used, self.block_shown = len(lines), False

    def start_block(self, lines: list[str]) -> None:
        self.block, self.block_shown = lines, False

    def add(self, lines: list[str], apart: bool = False) -> None:
        """Adds lines that stay on one page."""
        before = ["", *self.block] if not self.block_shown else [""] if apart else []
        if self.length and self.used + len(before) + len(lines) > self.length and self.used > 3:
            self._new_page()
            before = ["", *self.block]
        self.lines += before + lines
        self.used += len(before) + len(lines)
        self.block_shown = True
        if len(self.lines) > 500:
            self.flush()

    def flush(self) -> None:
        self.out.write("\n".join([*self.lines, ""]).encode())
        self.lines.clear()


def write(
    document: Document, out: IO[bytes], *, sign: str = "prefix", separators: bool = True, page_length: int | None = None
) -> None:
    if sign not in ("prefix", "suffix"):
        raise ReportError(f"sign is prefix or suffix, not {quoted(sign)}")
    definition = document.definition
    layout = TextLayout(definition)
    headings = ["", *layout.headings()]
    shortest = 4 + len(layout.key_lines) + len(headings) + len(layout.table)
    if page_length is not None and (not isinstance(page_length, int) or page_length < shortest):
        raise ReportError(f"a page of {definition.code} needs at least {shortest} lines, not {page_length}")

    def by_depth(lines: list[Line]) -> list[list[_Printer]]:
        return [
            [_Printer(line, definition, sign == "suffix", separators) for line in lines if line.depth == depth]
            for depth in range(len(definition.levels))
        ]

    key_lines, table, totals = by_depth(layout.key_lines), by_depth(layout.table), by_depth(layout.totals)
    pages = _Pages(document, out, page_length)
    waiting: list[str] = []  # a group's lines stay with its first record
    after_total = False
    for kind, node, row in walk(document.events, document.header):
        if kind is not CLOSE:
            if node.depth == layout.block_depth and (node.depth or node.children):
                block: list[str] = []
                for printer in key_lines[node.depth]:
                    printer.add(block, row, node)
                pages.start_block(block + headings)
            for printer in table[node.depth]:
                printer.add(waiting, row, node)
        if kind is RECORD or (kind is CLOSE and node.depth and not node.children):
            pages.add(waiting, apart=after_total)
            waiting, after_total = [], False
        for printer in totals[node.depth] if kind is CLOSE and node.totals else ():
            if any(tag in node.totals for tag in printer.tags):
                total: list[str] = []
                printer.add(total, node.totals, node)
                pages.add(total, apart=not after_total)
                after_total = True
        if kind is CLOSE and not node.depth and not node.children:
            pages.add(["*** NO DATA ***".center(WIDTH).rstrip()])
    pages.add(["*** END OF REPORT ***".center(WIDTH).rstrip()], apart=True)
    pages.flush()
