"""Tells a table's records from the sums, closing lines and repeated headers among them, and refuses a broken row."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from c7reports.files.table_cells import Sheet, blank, filled
from c7reports.files.table_headers import Headers
from c7reports.model.fields import RECORD_KIND, FieldRole, Identifies
from c7reports.model.values import Number
from c7reports.wording import plural, quoted

_SUM_WORD = (
    r"(grand |sub[- ]?)?totals?|sum|(gesamt|zwischen|teil|end)?(summen?|ergebnis|saldo)|(ins)?gesamt|übertrag"
    r"|anzahl|count"
)
_SUM_LABEL = re.compile(rf"(?:^|[\s*])(?i:{_SUM_WORD})(?:$|[\s:*(])")  # as in "Total EUR" or "DE0005140008 Ergebnis"
_BARE_SUM_LABEL = re.compile(rf"[\s*]*(?i:{_SUM_WORD})( [A-Z]{{3}})?[\s:*]*")
_CLOSING_WORDS = re.compile(
    r"\b(end|eof|(datei|listen)?ende|page|seite|created|generated|printed|exported|erstellt|gedruckt|exportiert"
    r"|rows?|records?|zeilen|datensätze)\b",
    re.IGNORECASE,
)
# A sum that is dragged across a row adds up ids too.
_FIGURE = re.compile(r"[(+-]?([0-9]+|[0-9]{1,3}([.,'][0-9]{3})+)([.,][0-9]+)?[)-]?|[A-Z]{3}|[€$£]")
_DIGIT = re.compile("[0-9]")
_FEWEST_ALIKE = 3  # so many cells of one form show what a column's cells look like


class _Line(NamedTuple):
    number: int
    cells: list[Any]
    row: dict[str, Any]  # the cells by column
    given: set[str]  # the columns that are not blank


class Footer(NamedTuple):
    """A row that is no record, and may state a sum or a count."""

    number: int
    cells: list[Any]
    label: str | None  # if it is that of a sum


def _form(cell: Any) -> str:
    return _DIGIT.sub("9", str(cell).strip())


def _is_figure(cell: Any) -> bool:
    return all(map(_FIGURE.fullmatch, str(cell).split()))


def _fraction(cell: Any) -> str:
    """Return the form of a number's decimals. Three digits may be thousands, so they do not count."""
    return re.sub(r"^.*?([.,]9?9?|[.,]9{4,})?$", r"9\1", _form(cell)) if cell.strip() else ""


class Records:
    """The records of a sheet. With `partial`, their mandatory cells may be empty."""

    def __init__(self, table: Sheet, headers: Headers, partial: bool) -> None:
        self.table, self.headers, self.remarks, self.partial = table, headers, headers.remarks, partial
        self.definition = definition = headers.definition
        self.names = table.names or []
        self.columns, self.left_out = headers.columns_of(table, partial)
        self.named = {*self.columns.values(), *self.left_out}
        # A delimiter at the end of the header makes no column.
        self.width = max(index for index, name in enumerate(self.names, 1) if not blank(name))
        self.numbers = {column for column in self.columns if isinstance(definition.field(column).format, Number)}
        self.paths = {definition.unique_names[kind]: definition.paths[kind] for kind in definition.records}
        needed = [
            {slot.column for level in path[1:] for slot in level.fields if level.is_mandatory(slot)}
            for path in self.paths.values()
        ]
        self.mandatory = set(self.columns).intersection(*needed)
        self.from_header = set(filter(headers.in_report_header, self.columns))
        self.trade = definition.roles.get(FieldRole.TRADE_NUMBER)
        self.footers: list[Footer] = []  # the rows that are left out, once the records are read
        self._column_at = {index: column for column, index in self.columns.items()}

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yield each record's row number, and its cells by column."""
        table, remarks = self.table, self.remarks
        extras = self._extras()
        self.footers = [self._footer(number, cells) for number, cells in table.lines if number in extras]
        records = [(number, cells) for number, cells in table.lines if number not in extras]
        shortest = min((len(cells) for _, cells in records if len(cells) >= self.width), default=0)
        for number, note in extras.items():
            remarks.note(note, table, number)
        for line in (self._line(*each) for each in records):
            if fault := self._fault_in_shape(line.cells, shortest) or self._fault_in_content(line.given):
                remarks.refuse(fault, table, line.number)
            elif line.given:
                self._check_kind(line)
                if line.number in table.hidden_rows:
                    remarks.note("hidden, but read like any other row", table, line.number)
                yield line.number, line.row
            else:
                remarks.note("no field has a value, so the row was left out", table, line.number)
        ends_in_a_record = records and records[-1][0] == table.lines[-1][0]
        if table.may_be_cut_off and ends_in_a_record and not self.headers.are_only_compared:
            self._check_last_cell(records)

    def _line(self, number: int, cells: list[Any]) -> _Line:
        row = {column: cells[index] if index < len(cells) else None for column, index in self.columns.items()}
        return _Line(number, cells, row, {column for column, cell in row.items() if not blank(cell)})

    def _footer(self, number: int, cells: list[Any]) -> Footer:
        if cells == self.names or 2 * self.headers.score(filled(cells)) > max(len(filled(cells)), 2):
            return Footer(number, [], None)  # the header once more
        return Footer(number, cells, next((c for c in cells if isinstance(c, str) and _SUM_LABEL.search(c)), None))

    def _extras(self) -> dict[int, str]:
        """Return a note for each row that is no record."""
        extras, is_below_records = {}, True
        for number, cells in reversed(self.table.lines):
            values = filled(cells)
            if self._is_header(number, cells, values):
                extras[number] = "the header stands here again, and was left out"
            elif self._is_sum(number, cells, values):
                extras[number] = "a sum was left out"
            elif self._is_remark(number, cells, values, is_below_records):
                extras[number] = f"{quoted(' '.join(map(str, values)))} is no record, and was left out"
            else:
                is_below_records = False
        return dict(reversed(extras.items()))

    def _is_header(self, number: int, cells: list[Any], values: list[Any]) -> bool:
        column = self.headers.column
        if not (any(map(column, values[:2])) and 2 * self.headers.score(values) > max(len(values), 2)):
            return False
        if list(map(column, cells[: self.width])) != list(map(column, self.names[: self.width])):
            raise self.remarks.error("a second table with other columns starts here; make them one", self.table, number)
        return True

    def _is_sum(self, number: int, cells: list[Any], values: list[Any]) -> bool:
        """Tell whether a row is labelled as a sum, and lacks what makes a record. Refuse one that may be either."""
        if not _SUM_LABEL.search("\n".join(cell for cell in values if isinstance(cell, str))):
            return False
        line = self._line(number, cells)
        at = next(index for index, cell in enumerate(cells) if isinstance(cell, str) and _SUM_LABEL.search(cell))
        has_only_figures = all(
            index == at or blank(cell) or self._column_at.get(index) in self.numbers or _is_figure(cell)
            for index, cell in enumerate(cells)
        )
        if self.trade and self._column_at.get(at) == self.trade:
            is_sum, is_whole = True, not has_only_figures and self.mandatory <= line.given
        else:
            is_sum, is_whole = self._has_label_of_a_sum(line, at, has_only_figures), self.mandatory <= line.given
        if is_sum and is_whole:
            self.remarks.refuse("the row may be a sum or a record; remove it if it is a sum", self.table, number)
        return is_sum

    def _has_label_of_a_sum(self, line: _Line, at: int, has_only_figures: bool) -> bool:
        """Tell a label from a name or a comment with such a word in it, such as the company Total SE."""
        label, column = line.cells[at], self._column_at.get(at)
        if has_only_figures and _BARE_SUM_LABEL.fullmatch(label) and not filled(line.cells[:at]):
            return True
        lacks_key = self.headers.are_only_compared or (not self.partial and self._is_sparse(line.given))
        return lacks_key and self.trade not in line.given and (has_only_figures or not self._holds_words(column))

    def _is_remark(self, number: int, cells: list[Any], values: list[Any], is_below_records: bool) -> bool:
        """Tell whether a row is a rule of dashes or a few words, and cannot be a record or the start of one."""
        if not any(re.search(r"[^\W_]", str(value)) for value in values):
            return True
        if is_below_records and self.headers.are_only_compared and self._has_words_for_a_number(number, cells):
            return True
        # Words between the records might say that those below are not meant.
        if len(values) > 3 or not (is_below_records or self.headers.are_only_compared):
            return False
        first, given = values[0], self._line(number, cells).given
        if not (isinstance(first, str) and re.search(r"[^\W\d]{3}", first)) or given & self.numbers or len(given) > 2:
            return False
        forms = self._forms.get(cells.index(first), set())
        if any(form.startswith(_form(first)) for form in forms):
            return False
        is_closing, is_phrase = bool(_CLOSING_WORDS.search(first)), " " in first.strip()
        if self.partial and not self.headers.are_only_compared:  # one cell may be all that a record gives
            return is_closing and is_phrase and not any(map(self._holds_words, given))
        if is_closing or first.rstrip().endswith(":"):
            return True
        if any(_DIGIT.search(str(value)) for value in values[is_phrase:]):
            return False
        is_cut = self.table.may_be_cut_off and number == self.table.lines[-1][0]
        return (bool(forms) and all("9" in form for form in forms)) or (is_phrase and not is_cut)

    def _has_words_for_a_number(self, number: int, cells: list[Any]) -> bool:
        """Tell whether a row has no figure, and words where the records have a trade's number with digits."""
        if not (self.trade and self.trade in self.columns and self.numbers):
            return False
        line = self._line(number, cells)
        if self.trade not in line.given or line.given & self.numbers or "9" in (words := _form(line.row[self.trade])):
            return False
        forms = self._forms[self.columns[self.trade]] - {words}
        return bool(forms) and all("9" in form and not form.startswith(words) for form in forms)

    def _holds_words(self, column: str | None) -> bool:
        return not column or self.definition.field(column).identifies in (Identifies.NAME, Identifies.FREE_TEXT)

    @cached_property
    def _forms(self) -> dict[int, set[str]]:
        """For each column, the forms of its cells in the rows that are surely records."""
        full = [cells for _, cells in self.table.lines if len(filled(cells)) >= min(4, len(filled(self.names)))]
        return {i: {_form(cell) for cells in full for cell in filled(cells[i : i + 1])} for i in range(self.width)}

    def _is_sparse(self, given: set[str]) -> bool:
        return 2 * len(given & self.mandatory) < len(self.mandatory)

    def _check_last_cell(self, records: list[tuple[int, list[Any]]]) -> None:
        """Refuse a last line without a line break if its last cell is shorter than the column's cells always are."""
        number, cells = records[-1]
        if not (column := self._column_at.get(index := len(cells) - 1)):
            return
        form_of = _fraction if column in self.numbers else _form
        last, forms = form_of(cells[index]), {form_of(each[index]) for _, each in records[:-1] if index < len(each)}
        is_short = len(records) > _FEWEST_ALIKE and all(form != last and form.startswith(last) for form in forms)
        ending = f"the file ends in {quoted(cells[index])} without a line break"
        if is_short:
            self.remarks.refuse(f"{ending}, so it seems cut off; if it is whole, add one", self.table, number, column)
        elif last:
            self.remarks.note(f"{ending}; check that it is not cut off", self.table, number)

    def _fault_in_shape(self, cells: list[Any], shortest: int) -> str | None:
        if delimiter := self.table.delimiter:
            if len(cells) < self.width:
                return f"the row has only {plural(len(cells), 'cell')} for {self.width} columns"
            if len(cells) > shortest:  # even an empty cell too many may have moved the others
                return f"the row has {len(cells)} cells for {self.width} columns"
            unread = (cells[index] for index in self.left_out if index < len(cells))
            if any("\n" in cell and 2 * cell.count(delimiter) > self.width for cell in unread):
                return "a cell holds the rows after it, perhaps because of an open quote"
        for index, cell in enumerate(cells):
            if index not in self.named and not blank(cell):
                return f"{quoted(cell)} stands in column {index + 1}, which has no name"
        return None

    def _fault_in_content(self, given: set[str]) -> str | None:
        if given and self._is_sparse(given) and not (self.partial or len(given & self.from_header) > 1):
            return "most mandatory cells are empty, so the row looks like a note or a sum; remove it"
        return None

    def _check_kind(self, line: _Line) -> None:
        number, _, row, given = line
        if len(self.paths) == 1 or (self.partial and RECORD_KIND.tag not in given):
            return
        if not (path := self.paths.get(str(row[RECORD_KIND.tag]).strip())):
            cause = f"it has to name the kind of record: {', '.join(self.paths)}"
            self.remarks.refuse(cause, self.table, number, RECORD_KIND.tag)
            return
        for column in sorted(given):
            if self.definition.slot(column) and not any(level.has_room_for(column) for level in path):
                self.remarks.refuse(f"a {path[-1].name} has no such field", self.table, number, column)
