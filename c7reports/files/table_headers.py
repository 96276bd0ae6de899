"""Finds a table's header row and its columns, and notes or refuses the titles and other sheets around them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from c7reports.errors import BrokenFileError, ReportError, UnknownColumn
from c7reports.files.cell_values import without_invisibles
from c7reports.files.sheets import HEADER_WITHIN
from c7reports.files.table_cells import Lines, Merged, Remarks, Sheet, blank, filled
from c7reports.model.builder import check_columns
from c7reports.model.conventions import parse_column
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, TOTAL_COLUMNS, FieldRole
from c7reports.wording import did_you_mean, quoted

_FRAME_INDEX = re.compile(r"__index_level_[0-9]+__|Unnamed: 0(\.[0-9]+)?|index")
_RESEMBLES = 0.7  # by difflib's measure


def squeezed(name: str) -> str:
    return "".join(without_invisibles(name).split()).lower()


def _first_like_a_record(lines: Lines, fewest_cells: float) -> int | None:
    """Return the number of the first row that looks like a record. Titles have few cells, and labels no digits."""
    for number, cells in lines:
        values = filled(cells)
        if values and str(values[0]).rstrip().endswith(":"):  # a label, as in "Account:", "7001"
            continue
        if len(values) >= max(2, fewest_cells) and any(re.search("[0-9]", str(value)) for value in values):
            return number
    return None


class Headers:
    are_only_compared = False  # nothing is written from the rows, and one that is missed shows as a difference

    def __init__(self, definition: Definition, remarks: Remarks) -> None:
        self.definition, self.remarks = definition, remarks
        known = {alias: column for column, slot in definition.slots.items() for alias in slot.field.aliases}
        known |= {column: column for column in (*definition.slots, *definition.columns, OCCURRENCE.tag)}
        self.known = {squeezed(name): column for name, column in known.items()} | known

    def column(self, name: Any) -> str | None:
        """Return the column that a cell names, ignoring case and spaces, or None."""
        if not isinstance(name, str):
            return None
        given = parse_column(name if parse_column(name).first in self.known else squeezed(name))
        if given.first not in self.known:
            return None
        found = parse_column(self.known[given.first])
        numbers = (1,) * (len(found.steps) - len(given.steps)) + given.numbers
        steps = [step._replace(number=number) for step, number in zip(found.steps, numbers, strict=True)]
        return str(found._replace(steps=tuple(steps)))

    def score(self, cells: Sequence[Any]) -> int:
        return sum(self.column(cell) is not None for cell in cells)

    def currency_in(self, cells: dict[str, Any]) -> str:
        """Return a row's own currency, which may stand beside its amounts."""
        cell = self.definition.value_of(FieldRole.CURRENCY, cells)
        return str(cell.value if isinstance(cell, Merged) else cell or "").strip().upper()

    def in_report_header(self, column: str) -> bool:
        return parse_column(column).first in self.definition.header

    def is_our_export(self, sheet: Sheet) -> bool:
        """Tell whether we exported the sheet. Our exports have a column for every field of the report's header."""
        return set(self.definition.header) <= set(map(self.column, sheet.names or ()))

    def no_headings(self) -> Exception:
        examples = ", ".join(self.definition.columns[:3])
        return BrokenFileError(f"no row names the columns of a {self.definition.code}, such as {examples}")

    def tables_in(self, sheets: list[Sheet]) -> list[Sheet]:
        """Return the sheets that hold records, with their column names. Only a long export may have several."""
        candidates = []
        for sheet in sheets:
            if sheet.lines and sheet.hidden:
                self._check_hidden(sheet)
                self.remarks.note("the sheet is hidden, and was left out", sheet)
            elif sheet.title and sheet.lines and set(TOTAL_COLUMNS) <= set(map(str, sheet.lines[0][1])):
                self.remarks.note("the sheet was left out, since totals are computed anew", sheet)
            elif sheet.names or sheet.lines:
                rows = [sheet.names] if sheet.names else [cells for _, cells in sheet.lines[:HEADER_WITHIN]]
                candidates.append((sheet, [self.score(cells) for cells in rows]))
        if not (width := max((max(scores) for _, scores in candidates), default=0)):
            raise self.no_headings()
        tables = []
        for sheet, scores in candidates:
            start = next((index for index, score in enumerate(scores) if 2 * score > width), None)
            if start is not None:
                tables.append(sheet if sheet.names else self._below_titles(sheet, start, width))
            elif row := _first_like_a_record(sheet.lines, width / 3):
                cause = "this looks like a record, but no row names the sheet's columns; keep all records on one sheet"
                raise self.remarks.error(cause, sheet, row)
            else:
                self.remarks.note("the sheet holds no records, and was left out", sheet)
        if len(tables) > 1 and not all(re.fullmatch("Records( [0-9]+)?", table.title) for table in tables):
            raise BrokenFileError(f"the sheets {' and '.join(each.title for each in tables)} all hold rows; keep one")
        return tables

    def _check_hidden(self, sheet: Sheet) -> None:
        """Refuse a hidden sheet that has a header and rows below it, since they may or may not be meant."""
        rows = (filled(cells) for _, cells in sheet.lines[:-1][:HEADER_WITHIN])
        if not self.are_only_compared and any(2 * self.score(cells) > max(len(cells), 2) for cells in rows):
            raise self.remarks.error("the sheet is hidden, but holds records; unhide or delete it", sheet)

    def _below_titles(self, sheet: Sheet, start: int, width: int) -> Sheet:
        header_row, names = sheet.lines[start]
        share = 2 / 3 if self.are_only_compared else 1 / 3
        if row := _first_like_a_record(sheet.lines[:start], share * max(width, len(filled(names)))):
            cause = f"records stand above the header, which is row {header_row}; move it to the top"
            raise self.remarks.error(cause, sheet, row)
        for number, cells in sheet.lines[:start]:
            title = quoted(" ".join(map(str, filled(cells))))
            self.remarks.note(f"{title} stands above the header, and was left out", sheet, number)
        return replace(sheet, names=names, lines=sheet.lines[start + 1 :])

    def columns_of(self, table: Sheet, partial: bool) -> tuple[dict[str, int], set[int]]:
        """Return the index of each column to read, and the indexes of those that are left out with a note."""
        columns: dict[str, int] = {}
        left_out = set()
        for index, name in enumerate(table.names or ()):
            column = self.column(name)
            if not column and self._is_frame_index(table, index, name):
                self.remarks.note(f"column {index + 1} only numbers the rows, and was left out", table)
                left_out.add(index)
            elif blank(name):
                continue
            elif column or self.is_our_export(table) or did_you_mean(squeezed(str(name)), self.known, _RESEMBLES):
                column = column or str(name).strip()
                if columns.setdefault(column, index) != index:
                    raise self.remarks.error("two columns have this name", table, column=column)
            else:
                self.remarks.note(f"the column {quoted(name)} is no field of the report, and was left out", table)
                left_out.add(index)
        try:
            check_columns(self.definition, [column for column in columns if not self.in_report_header(column)])
        except UnknownColumn as error:
            cause = f"{error.cause}; remove it, or name a later release's schema with --layout"
            raise UnknownColumn(cause, field=error.field) from error
        except ReportError:  # a mandatory column is missing
            if not partial:
                raise
        return columns, left_out

    def _is_frame_index(self, table: Sheet, index: int, name: Any) -> bool:
        named_so = index == 0 if blank(name) else _FRAME_INDEX.fullmatch(str(name))
        if not named_so:
            return False
        values = filled([cells[index] for _, cells in table.lines if index < len(cells)])
        return bool(values) and all(str(value).isdecimal() for value in values)
