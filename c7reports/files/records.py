"""Tells a table's records from its other rows, each of which is named in a note or refused."""

import re
from collections.abc import Iterator
from typing import Any

from c7reports.files.table_cells import Sheet, blank, filled
from c7reports.files.table_headers import Headers
from c7reports.model.fields import RECORD_KIND
from c7reports.model.values import Number
from c7reports.wording import plural, quoted

_SUM = re.compile(r"(grand |sub)?totals?:?|sum:?|(gesamt|zwischen)?(summe|ergebnis):?|gesamt:?", re.IGNORECASE)
_FIGURE = re.compile(r"[0-9]+([.,][0-9]+)?")  # a sum that is dragged across a row adds up ids too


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
        """Each record's row number, and its cells by column."""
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
        """It says so, and has nothing else but numbers."""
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
