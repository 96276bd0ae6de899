"""Where everything stands in a text report. All of it follows from the definition."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from c7reports.catalog import HEADINGS
from c7reports.model.definitions import Definition, Field, element_name
from c7reports.model.values import Number

WIDTH = 132
_WIDEST_FIELD = 60  # a member's schema may allow text of any length


class Cell(NamedTuple):
    label: str  # a heading in the table, and the words before the value in a key line
    field: Field
    width: int
    first_only: bool = False

    @property
    def right(self) -> bool:
        return isinstance(self.field.format, Number)

    def justified(self, text: str) -> str:
        return text.rjust(self.width) if self.right else text.ljust(self.width)


@dataclass
class Line:
    depth: int  # it prints for each group or record of this depth
    indent: int = 0
    cells: list[Cell] = field(default_factory=list)
    labelled: bool = False

    def span(self, cell: Cell) -> int:
        return cell.width + (len(cell.label) + 1 if self.labelled and cell.label else 0)

    @property
    def end(self) -> int:
        return self.indent + sum(self.span(cell) + 1 for cell in self.cells) - 1


def width_of(field: Field) -> int:
    return max(map(len, field.decodes.values())) if field.decodes else min(field.format.width, _WIDEST_FIELD)


def _wrapped(line: Line, cells: Iterable[Cell], indent: int) -> list[Line]:
    lines = [line]
    for cell in cells:
        if lines[-1].cells and lines[-1].end + 1 + line.span(cell) > WIDTH:
            lines.append(replace(line, indent=indent, cells=[]))
        lines[-1].cells.append(cell)
    return lines


class TextLayout:
    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        depths, record = definition.depths, len(definition.levels) - 1
        placed = [tag for line in definition.key_lines for tag in line.tags if tag in depths]
        listed = {*placed, *(tag for columns in definition.table for tag in columns.tags.values())}
        wanted = definition.added if definition.table else [tag for tag in depths if tag not in definition.header]
        self._unplaced = [tag for tag in wanted if tag not in listed]
        self.block_depth = max((depths[tag] for tag in placed), default=0) if definition.table else record - 1
        self.key_lines = self._key_lines()
        self.table = self._table()
        self.totals = self._totals()

    def _unplaced_at(self, depth: int) -> list[str]:
        return [slot.tag for slot in self.definition.levels[depth].leading if slot.tag in self._unplaced]

    def _key_lines(self) -> list[Line]:
        slots = self.definition.slots
        stated = [[(label, tag) for label, tag in line.labels if tag in slots] for line in self.definition.key_lines]
        generic = [
            [(f"{heading(tag)}:", tag) for tag in self._unplaced_at(depth)] for depth in range(self.block_depth + 1)
        ]
        lines = []
        for pairs in filter(None, stated + generic):
            cells = [Cell(label, slots[tag].field, width_of(slots[tag].field)) for label, tag in pairs]
            lines += _wrapped(Line(self.block_depth, labelled=True), cells, 0)
        return lines

    def _table(self) -> list[Line]:
        definition = self.definition

        def cell(label: str, tag: str, first_only: Field | None = None) -> Cell:
            field = definition.field(tag)
            return Cell(label, field, max(len(label), width_of(field)), bool(first_only and first_only.tag == tag))

        runs: list[tuple[int, list[Cell]]] = []
        for columns in definition.table:
            shown = [(label, tag) for label, tag in columns.tags.items() if tag in definition.slots]
            if shown:
                depth = max(self.block_depth, *(definition.depths[tag] for _, tag in shown))
                runs.append((depth, [cell(label, tag, columns.first_only) for label, tag in shown]))
        runs.sort(key=lambda run: run[0])
        for depth in range(self.block_depth + 1, len(definition.levels)):
            if added := [cell(heading(tag), tag) for tag in self._unplaced_at(depth)]:
                if not any(run[0] >= depth for run in runs):
                    runs.append((depth, []))
                first = min(run[0] for run in runs if run[0] >= depth)
                [cells for at, cells in runs if at == first][-1].extend(added)
        indent = runs[0][1][0].width + 2 if runs else 0
        lines: list[Line] = []
        for depth, cells in runs:
            lines += _wrapped(Line(depth, indent if lines else 0), cells, indent)
        return lines

    def _totals(self) -> list[Line]:
        """A line's label is its first cell's."""
        printed = [
            (depth, f"{slot.label or heading(slot.tag)}:", slot.field)
            for depth, level in enumerate(self.definition.levels)
            for slot in level.totals
            if slot.label or slot.tag in self._unplaced
        ]
        longest = max((len(label) for _, label, _ in printed), default=0)
        lines = []
        for (depth, label), together in groupby(printed, key=lambda each: each[:2]):
            cells = [Cell("", field, width_of(field)) for _, _, field in together]
            line = Line(depth, 0, [cells[0]._replace(label=label.ljust(longest)), *cells[1:]], labelled=True)
            line.indent = max(self.table[0].end - line.end, 0) if self.table else 0
            lines.append(line)
        return lines

    def headings(self) -> list[str]:
        lines = [" " * line.indent + " ".join(cell.justified(cell.label) for cell in line.cells) for line in self.table]
        dashes = [" ".join("-" * cell.width for cell in line.cells) for line in self.table[:1]]
        return [line.rstrip() for line in lines + dashes]


def heading(tag: str) -> str:
    return HEADINGS.get(tag) or element_name(tag)
