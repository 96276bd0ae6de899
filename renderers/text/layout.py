"""The layout of a text report: the formatting of values, the pages with their headers, and the lines and columns."""

import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby
from typing import IO, Any, NamedTuple

from c7reports.errors import ReportError
from c7reports.model.conventions import parse_column
from c7reports.model.definitions import Definition
from c7reports.model.events import Document
from c7reports.model.fields import SIMULATION, Field, FieldRole, Row
from c7reports.model.levels import Level, Slot
from c7reports.model.values import Date, Integer, LongTime, Number

WIDTH = 132
FRAME_LINES = 3
_DEEPEST_INDENT = 4  # of a generic tree's further lines
_WIDEST_FIELD = 60  # a member's schema may allow text of any length
_BREAKS = re.compile("\r\n|[\x00-\x1f\x7f-\x9f\u2028\u2029]")
Formatter = Callable[[Any], str]


def one_line(text: str) -> str:
    return text if text.isprintable() else _BREAKS.sub(" ", text)


def folded(lines: list[str], indent: int = 2) -> list[str]:
    """Return the lines, with each that is too long continued on further ones. It breaks at a space where it can."""
    if max(map(len, lines), default=0) <= WIDTH:
        return lines
    fold = textwrap.TextWrapper(WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False).wrap
    return [part for line in lines for part in (fold(line) if len(line) > WIDTH else [line])]


def formatter(field: Field, suffix: bool = False, separators: bool = True) -> Formatter:
    value_type = field.format
    if isinstance(value_type, Number):
        spec = ("+" if value_type.signed else "") + ("," if separators else "")
        spec += "d" if isinstance(value_type, Integer) else "f"

        def number(value: Any) -> str:
            if value is None:
                return ""
            text = format(value, spec)
            return text[1:] + text[0] if suffix and text[0] in "+-" else text

        return number

    @lru_cache(maxsize=512)
    def other(value: Any) -> str:
        if value is None:
            return ""
        if isinstance(value_type, LongTime):
            return str(value)[:8]
        if isinstance(value, str):  # a date or time with a zone is text too
            return one_line(field.decodes.get(value, value))
        text = value_type.to_text(value)
        if isinstance(value_type, Date):
            return text[2:]
        return text if value_type.has_own_check and value.microsecond % 10_000 else text[:8]  # hundredths are cut

    return other


class Pages:
    def __init__(self, document: Document, out: IO[bytes], length: int | None) -> None:
        self.document, self.out, self.length = document, out, length
        self.block = [""]  # the key lines and headings, with the blank lines around them
        self.block_shown = False
        self.number = self.used = self.frame_lines = 0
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
        first, *others = folded(lines)
        self.lines += ["\f" * (self.number > 1) + first, *others]
        self.used = self.frame_lines = 1 + len(others)
        self.block_shown = False

    def start_block(self, lines: list[str]) -> None:
        self.block, self.block_shown = folded(lines), False

    def add(self, lines: list[str], apart: bool = False) -> None:
        """Add lines that stay on one page, unless no page has room for them."""
        lines = folded(lines)
        before = self.block if not self.block_shown else [""] if apart else []
        if self.length and self.used + len(before) + len(lines) > self.length and self.used > self.frame_lines:
            self._new_page()
            before = self.block
        while self.length and len(lines) > (room := self.length - self.used - len(before)):
            if room < 1:
                cause = f"a page of {self.length} lines has no room below headings of {self.used + len(before)}"
                raise ReportError(cause, self.document.name)
            self.lines += before + lines[:room]
            self._new_page()
            before, lines = self.block, lines[room:]
        self.lines += before + lines
        self.used += len(before) + len(lines)
        self.block_shown = True
        if len(self.lines) > 500:
            self.flush()

    def flush(self) -> None:
        self.out.write("\n".join([*self.lines, ""]).encode())
        self.lines.clear()


class Cell(NamedTuple):
    label: str  # a heading in the table, and the words before the value in a key line
    column: str
    field: Field
    width: int
    first_only: bool = False
    always_right: bool = False

    @property
    def right(self) -> bool:
        return self.always_right or isinstance(self.field.format, Number)

    def justified(self, text: str) -> str:
        return text.rjust(self.width) if self.right else text.ljust(self.width)


@dataclass
class Line:
    depth: int  # it prints for each group or record of this depth
    indent: int = 0
    cells: list[Cell] = field(default_factory=list)
    labelled: bool = False
    title: str = ""  # of a field group, whose values then follow one another with their labels, and not in columns

    def span(self, cell: Cell) -> int:
        return cell.width + (len(cell.label) + 1 if self.labelled and cell.label else 0)

    @property
    def end(self) -> int:
        return self.indent + sum(self.span(cell) + 1 for cell in self.cells) - 1


def width_of(field: Field) -> int:
    return max(map(len, field.decodes.values())) if field.decodes else min(field.format.width, _WIDEST_FIELD)


def headings_of(definition: Definition, slots: Iterable[Slot]) -> dict[str, str]:
    """Return each column's heading. A field inside a field group goes by its own name, unless that is ambiguous."""
    slots = list(slots)
    counts = Counter(slot.name for slot in slots)
    headings = {}
    for slot in slots:
        in_doubt = len(parse_column(slot.column).steps) > 1 and (counts[slot.name] > 1 or bool(definition.text.columns))
        own = slot.field.heading if slot.column == slot.name else slot.column if in_doubt else ""
        headings[slot.column] = own or slot.name
    return headings


def repeats_of(row: Row, repeating: set[str]) -> list[Row]:
    """Return the second and later values of repeating columns, one row per repeat, under the first one's names."""
    repeats: dict[tuple[int, ...], Row] = {}
    for column, value in row.items():
        name = parse_column(column)
        if name.first != column and name.first in repeating:
            repeats.setdefault(name.numbers, {})[name.first] = value
    return [values for _, values in sorted(repeats.items())]


def _wrapped(line: Line, cells: Iterable[Cell], indent: int) -> list[Line]:
    """Spread cells over lines. A field group starts a new line, rather than be split at the end of one."""
    lines = [line]
    for owner, group in groupby(cells, key=lambda cell: parse_column(cell.column).owner):
        together = list(group)
        if owner and lines[-1].cells and lines[-1].end + sum(1 + line.span(cell) for cell in together) > WIDTH:
            lines.append(replace(line, indent=indent, cells=[]))
        for cell in together:
            if lines[-1].cells and lines[-1].end + 1 + line.span(cell) > WIDTH:
                lines.append(replace(line, indent=indent, cells=[]))
            lines[-1].cells.append(cell)
    return lines


def _with_titled_groups(depth: int, cells: list[Cell]) -> list[Line]:
    """Lay out a record that is too wide for a line: columns for its own fields, then a line for each field group."""
    by_owner: dict[str, list[Cell]] = {}
    for cell in cells:
        by_owner.setdefault(parse_column(cell.column).owner, []).append(cell)
    own = by_owner.pop("", [])
    lines = _wrapped(Line(depth), own, _DEEPEST_INDENT) if own else []
    return lines + [Line(depth, _DEEPEST_INDENT, group, title=owner) for owner, group in by_owner.items()]


class TextLayout:
    """The key lines, table lines and total lines for one kind of record and the groups around it."""

    def __init__(self, definition: Definition, record: Level) -> None:
        self.definition, self.record = definition, record
        self.path, self.depths = definition.paths[record], definition.depths[record]
        self.record_depth = len(self.path) - 1
        self.headings = headings_of(definition, (slot for level in self.path for slot in level.fields + level.totals))
        view = definition.text
        self._columns = [
            columns
            for columns in view.columns
            if all(tag in self.depths or tag not in definition.slots for tag in columns.headings)
        ]
        has_view = any(tag in record.slots for columns in self._columns for tag in columns.headings)
        if not has_view and len(definition.records) > 1:
            self._columns = []
        placed = [tag for line in view.key_lines for tag in line.tags if tag in self.depths]
        listed = {*placed, *(tag for columns in self._columns for tag in columns.headings)}
        in_frame = [column for column in definition.header if definition.field(column).role]
        wanted = definition.added_columns if self._columns else [tag for tag in self.depths if tag not in in_frame]
        self._unplaced = {tag for tag in wanted if tag not in listed}
        # The text of a chain is as it was in version 1.0.0, since members have snapshots of it.
        has_field_groups = any(len(parse_column(column).steps) > 1 for column in definition.slots)
        self._is_generic_tree = not self._columns and (has_field_groups or len(definition.records) > 1)
        self.block_depth = max((self.depths[tag] for tag in placed), default=0) if self._columns else len(self.path) - 2
        self.key_lines = self._key_lines()
        self.table = self._table()
        self.totals = self._totals()

    def _unplaced_at(self, depth: int) -> list[str]:
        return [slot.column for slot in self.path[depth].fields if slot.column in self._unplaced]

    def _cell(self, label: str, column: str, least_width: int = 0, first_only: bool = False) -> Cell:
        field = self.definition.field(column)
        return Cell(label, column, field, max(least_width, width_of(field)), first_only)

    def _key_lines(self) -> list[Line]:
        view = self.definition.text
        stated = [[(label, tag) for label, tag in line.labels if tag in self.depths] for line in view.key_lines]
        generic = [
            [(f"{self.headings[tag]}:", tag) for tag in self._unplaced_at(depth)]
            for depth in range(self.block_depth + 1)
        ]
        lines = []
        for pairs in filter(None, stated + generic):
            lines += _wrapped(Line(self.block_depth, labelled=True), [self._cell(*pair) for pair in pairs], 0)
        return lines

    def _table(self) -> list[Line]:
        runs: list[tuple[int, list[Cell]]] = []
        for columns in self._columns:
            first_only = columns.first_only.tag if columns.first_only else None
            cells = [
                self._cell(heading, tag, len(heading), tag == first_only)
                for tag, heading in columns.headings.items()
                if tag in self.depths
            ]
            if cells:
                runs.append((max(self.block_depth, *(self.depths[cell.column] for cell in cells)), cells))
        runs.sort(key=lambda run: run[0])
        for depth in range(self.block_depth + 1, len(self.path)):
            added = [self._cell(self.headings[tag], tag, len(self.headings[tag])) for tag in self._unplaced_at(depth)]
            if added:
                if not any(run[0] >= depth for run in runs):
                    runs.append((depth, []))
                first = min(run[0] for run in runs if run[0] >= depth)
                [cells for at, cells in runs if at == first][-1].extend(added)
        indent = runs[0][1][0].width + 2 if runs else 0
        lines: list[Line] = []
        for depth, cells in runs:
            wrapped = _wrapped(Line(depth, indent if lines else 0), cells, indent)
            lines += _with_titled_groups(depth, cells) if self._is_generic_tree and wrapped[1:] else wrapped
        return lines

    def _totals(self) -> list[Line]:
        """Lay out the lines of totals. Each line's label is on its first cell."""
        printed = [
            (depth, f"{slot.label or self.headings[slot.column]}:", slot.column)
            for depth, level in enumerate(self.path)
            for slot in level.totals
            if slot.label or slot.column in self._unplaced
        ]
        longest = max((len(label) for _, label, _ in printed), default=0)
        widths = [width_of(self.definition.field(column)) for _, _, column in printed if self._is_generic_tree]
        lines = []
        for (depth, label), together in groupby(printed, key=lambda each: each[:2]):
            first, *others = (self._cell("", column, max(widths, default=0)) for _, _, column in together)
            first = first._replace(label=label.ljust(longest), always_right=self._is_generic_tree)
            line = Line(depth, 0, [first, *others], labelled=True)
            line.indent = max(min(self.table[0].end, WIDTH) - line.end, 0) if self.table else 0
            lines.append(line)
        return lines

    def heading_lines(self) -> list[str]:
        title = [f"{self.definition.unique_names[self.record]}:"] if len(self.definition.records) > 1 else []
        table = [line for line in self.table if not line.title]
        lines = [" " * line.indent + " ".join(cell.justified(cell.label) for cell in line.cells) for line in table]
        dashes = [" ".join("-" * cell.width for cell in line.cells) for line in table[:1]]
        return [line.rstrip() for line in title + lines + dashes]
