"""Finds a table's header row and its records, and notes or refuses the titles, sums and other sheets around them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from c7reports.errors import ReportError, UnknownColumn
from c7reports.files.cell_values import without_invisibles
from c7reports.files.sheets import HEADER_WITHIN
from c7reports.files.table_cells import Lines, Remarks, Sheet, blank, filled
from c7reports.model.builder import check_columns
from c7reports.model.conventions import parse_column
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, TOTAL_COLUMNS
from c7reports.model.values import Number
from c7reports.wording import did_you_mean, plural, quoted

_FRAME_INDEX = re.compile(r"__index_level_[0-9]+__|Unnamed: 0(\.[0-9]+)?|index")
_RESEMBLES = 0.7  # by difflib's measure
_SUM = re.compile(r"(grand |sub)?totals?:?|sum:?|(gesamt|zwischen)?(summe|ergebnis):?|gesamt:?", re.IGNORECASE)
_FIGURE = re.compile(r"[0-9]+([.,][0-9]+)?")  # a sum that is dragged across a row adds up ids too


def squeezed(name: str) -> str:
    return "".join(without_invisibles(name).split()).lower()


def _first_like_a_record(lines: Lines, width: int) -> int | None:
    """Return the number of the first row that looks like a record. Titles have few cells, and labels no digits."""
    for number, cells in lines:
        values = filled(cells)
        if len(values) >= max(2, width / 3) and any(re.search("[0-9]", str(value)) for value in values):
            return number
    return None


class Headers:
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

    def in_report_header(self, column: str) -> bool:
        return parse_column(column).first in self.definition.header

    def is_our_export(self, sheet: Sheet) -> bool:
        """Tell whether we exported the sheet. Our exports have a column for every field of the report's header."""
        return set(self.definition.header) <= set(map(self.column, sheet.names or ()))

    def no_headings(self) -> Exception:
        examples = ", ".join(self.definition.columns[:3])
        return ReportError(f"no row names the columns of a {self.definition.code}, such as {examples}")

    def tables_in(self, sheets: list[Sheet]) -> list[Sheet]:
        """Return the sheets that hold records, with their column names. Only a long export may have several."""
        candidates = []
        for sheet in sheets:
            if sheet.lines and sheet.hidden:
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
            elif row := _first_like_a_record(sheet.lines, width):
                cause = "this looks like a record, but no row names the sheet's columns; keep all records on one sheet"
                raise self.remarks.error(cause, sheet, row)
            else:
                self.remarks.note("the sheet holds no records, and was left out", sheet)
        if len(tables) > 1 and not all(re.fullmatch("Records( [0-9]+)?", table.title) for table in tables):
            raise ReportError(f"the sheets {' and '.join(each.title for each in tables)} all hold rows; keep one")
        return tables

    def _below_titles(self, sheet: Sheet, start: int, width: int) -> Sheet:
        header_row, names = sheet.lines[start]
        if row := _first_like_a_record(sheet.lines[:start], width):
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
            raise UnknownColumn(cause, field=error.field) from None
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


class Records:
    def __init__(self, table: Sheet, headers: Headers, partial: bool) -> None:
        self.table, self.headers, self.remarks, self.partial = table, headers, headers.remarks, partial
        self.definition = definition = headers.definition
        self.names = table.names or []
        self.columns, self.left_out = headers.columns_of(table, partial)
        self.named = {*self.columns.values(), *self.left_out}
        self.numbers = {column for column in self.columns if isinstance(definition.field(column).format, Number)}
        self.paths = {definition.unique_names[kind]: definition.paths[kind] for kind in definition.records}
        needed = [
            {slot.column for level in path[1:] for slot in level.fields if level.is_mandatory(slot)}
            for path in self.paths.values()
        ]
        self.mandatory = set(self.columns).intersection(*needed)
        self.from_header = set(filter(headers.in_report_header, self.columns))

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yield each record's row number, and its cells by column."""
        table, remarks = self.table, self.remarks
        shortest = min((len(cells) for _, cells in table.lines if len(cells) >= len(self.names)), default=0)
        for number, cells in table.lines:
            row = {column: cells[index] if index < len(cells) else None for column, index in self.columns.items()}
            given = {column for column, cell in row.items() if not blank(cell)}
            if self._is_header(cells):
                if list(map(self.headers.column, cells)) != list(map(self.headers.column, self.names)):
                    raise remarks.error("a second table with other columns starts here; make them one", table, number)
                remarks.note("the header stands here again, and was left out", table, number)
            elif self._is_sum(cells, row, given):
                if self.mandatory <= given:
                    remarks.refuse("the row may be a sum or a record; remove it if it is a sum", table, number)
                remarks.note("a sum was left out, since totals are computed anew", table, number)
            elif fault := self._fault_in_shape(cells, shortest) or self._fault_in_content(given):
                remarks.refuse(fault, table, number)
            elif given:
                self._check_kind(number, row, given)
                if number in table.hidden_rows:
                    remarks.note("hidden, but read like any other row", table, number)
                yield number, row
            else:
                remarks.note("no field has a value, so the row was left out", table, number)

    def _is_header(self, cells: list[Any]) -> bool:
        values = filled(cells)
        return any(map(self.headers.column, values[:2])) and 2 * self.headers.score(values) > max(len(values), 2)

    def _is_sum(self, cells: list[Any], row: dict[str, Any], given: set[str]) -> bool:
        """Tell whether a row starts with a word such as "Total", and has only numbers besides."""
        label = next((cell for cell in cells if not blank(cell)), None)
        if not (isinstance(label, str) and _SUM.fullmatch(label.strip())):
            return False
        return all(row[column] is label or _FIGURE.fullmatch(str(row[column])) for column in given - self.numbers)

    def _fault_in_shape(self, cells: list[Any], shortest: int) -> str | None:
        if delimiter := self.table.delimiter:
            if len(cells) <= max(self.named):
                return f"the row has only {plural(len(cells), 'cell')} for {len(self.names)} columns"
            if len(cells) > shortest:  # even an empty cell too many may have moved the others
                return f"the row has {len(cells)} cells for {len(self.names)} columns"
            if any("\n" in cells[i] and 2 * cells[i].count(delimiter) > len(self.names) for i in self.left_out):
                return "a cell holds the rows after it, perhaps because of an open quote"
        for index, cell in enumerate(cells):
            if index not in self.named and not blank(cell):
                return f"{quoted(cell)} stands in column {index + 1}, which has no name"
        return None

    def _fault_in_content(self, given: set[str]) -> str | None:
        sparse = 2 * len(given & self.mandatory) < len(self.mandatory)
        if given and sparse and not (self.partial or len(given & self.from_header) > 1):
            return "most mandatory cells are empty, so the row looks like a note or a sum; remove it"
        return None

    def _check_kind(self, number: int, row: dict[str, Any], given: set[str]) -> None:
        if len(self.paths) == 1 or (self.partial and RECORD_KIND.tag not in given):
            return
        if not (path := self.paths.get(str(row[RECORD_KIND.tag]).strip())):
            cause = f"it has to name the kind of record: {', '.join(self.paths)}"
            self.remarks.refuse(cause, self.table, number, RECORD_KIND.tag)
            return
        for column in sorted(given):
            if self.definition.slot(column) and not any(level.has_room_for(column) for level in path):
                self.remarks.refuse(f"a {path[-1].name} has no such field", self.table, number, column)
