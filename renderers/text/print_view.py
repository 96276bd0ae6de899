"""Lays out and prints a print view, as far as that differs from the text report."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import IO, NamedTuple

from c7reports.model.conventions import NOT_APPLICABLE
from c7reports.model.events import Document, Node
from c7reports.model.fields import Field, FieldRole, Identifies, Row
from c7reports.model.levels import Sum
from c7reports.model.print_views import Item, PrintView, Section, sections_of, total_column
from c7reports.model.values import Number
from c7reports.renderers.text.layout import WIDTH, Pages, formatter, one_line, repeats_of, width_of

_FIRST_HEADER_LINE = 4  # after the frame
_TOTAL_WIDTH = 23  # a total may be wider than its column


def day_first(day: date) -> str:
    return f"{day:%d-%m-%y}"


def _field_of(item: Item) -> Field | None:
    return item.source.amount if isinstance(item.source, Sum) else item.source


class Place:
    """An item at its position in a line."""

    def __init__(self, item: Item, start: int, width: int, label: str = "", depth: int = 0) -> None:
        self.item, self.start, self.width = item, start, width
        self.label = f"{label} " if label else ""
        self.end = start + len(self.label) + width
        self.field = field = _field_of(item)
        self.is_figure = bool(field and isinstance(field.format, Number))
        self.plain = formatter(field) if field else str
        if isinstance(item.source, Sum):
            self.column, self.if_empty = total_column(item.source, depth), "UNKNOWN"
            self.is_signed = bool(item.source.signed_by)
        else:
            self.column, self.if_empty = field.tag if field else "", item.if_empty
            self.is_signed = bool(item.sign)

    def text(self, row: Row, separators: bool) -> str:
        value = row.get(self.column)
        if value is None or not self.field:
            return self.if_empty + " " * self.is_signed
        if isinstance(value, Decimal) and self.is_figure:
            whole, _, fraction = format(value.copy_abs(), ",f" if separators else "f").partition(".")
            fraction = fraction.rstrip("0").ljust(self.item.decimals, "0")
            return whole + (f".{fraction}" if fraction else "") + self._sign(value, row)
        if isinstance(value, date):
            return day_first(value)
        if value == NOT_APPLICABLE and self.field.identifies is not Identifies.NAME:  # NA may be a ticker
            return "N/A"
        text = self.plain(value) if not isinstance(value, Decimal) else format(value, "f")
        return text[: self.width] if self.item.cut else text

    def _sign(self, value: Decimal, row: Row) -> str:
        is_negative = value < 0
        if value and (sign := self.item.sign):
            side = row.get(sign.side.tag)
            if side not in (sign.plus, sign.minus):
                return "-?" if is_negative else "?"
            is_negative ^= side == sign.minus
        return "-" if is_negative else " " * self.is_signed


class ViewLine(NamedTuple):
    depth: int
    places: Sequence[Place]
    when: Callable[[Row], bool] | None = None
    apart: bool = False
    repeats: bool = False

    def filled(self, texts: Sequence[str]) -> list[str]:
        """Return the line with these texts. One that is too wide takes free room beside it, or drops to a new line."""
        lines = [""]
        for place, text in zip(self.places, texts, strict=True):
            whole = place.label + (text.rjust(place.width) if place.is_figure else text)
            start = place.end - len(whole.lstrip()) if place.is_figure else place.start
            if piece := whole.strip():
                start = max(min(start, WIDTH - len(piece)), 0)
                if lines[-1] and start <= len(lines[-1]):
                    lines.append("")
                lines[-1] = lines[-1].ljust(start) + piece
        return lines if lines[0] or not self.places else []


def _width(item: Item) -> int:
    field = _field_of(item)
    return item.width or (width_of(field) if field else 0)


def _heading(column: Item) -> list[str]:
    return column.label.split("|") + ([column.below.label] if column.below else [])


def _labelled(items: Sequence[Item], depth: int) -> list[Place]:
    places: list[Place] = []
    for item in items:
        places.append(Place(item, places[-1].end + 1 if places else 0, _width(item), item.label, depth))
    return places


class ViewLayout:
    """The layout of a print view. It has the attributes of a `TextLayout`, taken from the view's declaration."""

    def __init__(self, view: PrintView) -> None:
        self.view, sections = view, sections_of(view)
        self.block_depth, self.record_depth = len(view.pages) + 1, len(sections) + 1
        self.key_lines = [
            ViewLine(self.block_depth, _labelled(view.header.get(number, ()), self.block_depth))
            for number in range(_FIRST_HEADER_LINE, max(view.header) + 1)
        ]
        self.columns: list[Place] = []
        for column in view.columns:
            start = self.columns[-1].end + 1 if self.columns else 0
            self.columns.append(Place(column, start, column.width or max(_width(column), *map(len, _heading(column)))))
        below = [Place(each.item.below, each.start, each.width) for each in self.columns if each.item.below]
        self.table = [ViewLine(self.record_depth, places) for places in (self.columns, below) if places]
        self.totals = [line for depth, section in sections.items() for line in self._closing_lines(section, depth)]

    def _closing_lines(self, section: Section, depth: int) -> Iterator[ViewLine]:
        for footer in section.footers:
            yield ViewLine(depth, _labelled(footer.items, depth), footer.when, footer.apart)
        if not section.total:
            return
        places: list[Place] = []
        for of in self.view.totals:
            column = next(each for each in self.columns if each.field is of.amount)
            width = column.width if places else _TOTAL_WIDTH
            places.append(Place(Item("", of, decimals=column.item.decimals), column.end - width, width, depth=depth))
        longest = max(len(each.total) for each in self.view.pages)
        places.insert(0, Place(Item("", None), places[0].start - longest - 1, 0, section.total))
        if section.per:
            places.append(Place(Item("", section.per), places[-1].end + 1, width_of(section.per)))
        yield ViewLine(depth, places, apart=True, repeats=bool(section.per))

    def heading_lines(self) -> list[str]:
        """Return the lines of column headings, aligned at the bottom, and the dashes below them."""
        headings = [_heading(column.item) for column in self.columns]
        height = max(map(len, headings))
        rows = zip(*([""] * (height - len(heading)) + heading for heading in headings), strict=True)
        dashes = ["-" * column.width for column in self.columns]
        return [line for texts in (*rows, dashes) for line in self.table[0].filled(texts)]


class ViewLinePrinter:
    """A printer for one line of a view. It adds a further line for each repeat of a total."""

    def __init__(self, line: ViewLine, separators: bool) -> None:
        self.line, self.separators = line, separators
        self.columns = [place.column for place in line.places]

    def add(self, lines: list[str], row: Row, node: Node) -> None:
        line = self.line
        if line.when is None or line.when(row):
            for values in [row, *repeats_of(row, set(self.columns))] if line.repeats else [row]:
                lines += line.filled([place.text(values, self.separators) for place in line.places])

    def is_apart(self, after_total: bool) -> bool:
        return self.line.apart


class ViewPages(Pages):
    """The pages of a print view: a cover with the notes, and then a new page for each block."""

    def __init__(self, document: Document, out: IO[bytes], length: int | None, notes: list[str]) -> None:
        super().__init__(document, out, length)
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
        warning = "SELECTED RECORDS ONLY, NOT THE WHOLE REPORT" if self.document.excerpt else ""
        return self.document.definition.name, "", warning

    def start_block(self, lines: list[str]) -> None:
        self._new_page()
        super().start_block(lines)
