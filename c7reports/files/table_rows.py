"""Loads a table file as a report's header and rows. Each cell is used, named in a note, or refused."""

import re
from collections.abc import Iterator
from typing import Any

from c7reports.errors import EmptyFile, ReportError
from c7reports.files import cell_values
from c7reports.files.cell_values import Candidates, Conventions
from c7reports.files.encodings import checked_encoding
from c7reports.files.sheets import sheets_in
from c7reports.files.sources import Source, name_of, opened
from c7reports.files.table_cells import Merged, ProtectedText, Remarks, Sheet, Unusable, blank
from c7reports.files.table_headers import Headers, Records
from c7reports.model.builder import coercer
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, Field, FieldRole, Identifies, Row
from c7reports.model.locales import Region
from c7reports.model.values import BadValue, Date, LongTime, Number, Time, display
from c7reports.wording import quoted


def _is_id_or_code(field: Field) -> bool:
    if field.identifies in (Identifies.NAME, Identifies.FREE_TEXT) or field.role is FieldRole.REPORT_NAME:
        return False
    return bool(field.values or field.role or field.identifies)


class _Table:
    """The rows of one sheet, with their cells converted to the types of their fields."""

    def __init__(self, sheet: Sheet, headers: Headers, conventions: Conventions, partial: bool) -> None:
        self.sheet, self.conventions = sheet, conventions
        self.definition, self.remarks = headers.definition, headers.remarks
        self.records = Records(sheet, headers, partial)
        self.is_our_export = headers.is_our_export(sheet)
        self.fields = {column: self.definition.field(column) for column in self.records.columns}
        self.coercers = {column: coercer(field) for column, field in self.fields.items()}
        sums = [slot.sum for slot in self.definition.slots.values() if slot.sum]
        may_be_empty = {each.amount.tag for each in sums if each.empty_is_zero}
        self.needed = set() if partial else self.records.mandatory - may_be_empty
        if self.is_our_export:  # Eurex leaves some mandatory text empty
            self.needed &= self.records.numbers
        self.rows = list(self._read())

    def _read(self) -> Iterator[tuple[int, Row]]:
        for number, cells in self.records:
            currency = self.definition.value_of(FieldRole.CURRENCY, cells)
            currency = str(currency.value if isinstance(currency, Merged) else currency or "").strip()
            row = {}
            for column, cell in cells.items():
                try:
                    value = self._value(cell, number, column, currency)
                    row[column] = self.conventions.learn(value) if isinstance(value, Candidates) else value
                except BadValue as error:
                    self.remarks.refuse(str(error), self.sheet, number, column)
            yield number, row

    def _value(self, cell: Any, number: int, column: str, currency: str) -> Any:
        value_type = self.fields[column].format
        if isinstance(cell, Merged):
            if isinstance(value_type, Number) or not cell.from_above:
                raise BadValue("the cell is merged with another, so one value would count twice; unmerge the cells")
            cell = cell.value
        if isinstance(cell, Unusable):
            raise BadValue(cell.cause)
        if isinstance(cell, list | dict):
            raise BadValue("a cell holds one value")
        if isinstance(cell, str) and not isinstance(value_type, Number | Date | Time | LongTime):
            return self._text(cell, number, column)
        if blank(cell):
            return None
        if isinstance(value_type, Number):
            return cell_values.number_of(cell, value_type, currency)
        if isinstance(cell, str) and value_type.is_valid_as_written(cell):  # with a zone, perhaps
            return str(cell)
        if isinstance(value_type, Date):
            return cell_values.date_of(cell)
        is_own_text = self.is_our_export and isinstance(cell, str)
        if is_own_text and isinstance(value_type, LongTime) and re.fullmatch(value_type.pattern, cell):
            return str(cell)  # its values are text, so 22:00:00 is not 22:00:00.00
        return cell_values.time_of(cell) if isinstance(value_type, Time | LongTime) else cell_values.text_of(cell)

    def _text(self, cell: str, number: int, column: str) -> str:
        """Clean and check a text cell. In our own export, text that is no id or code is kept as it is."""
        if cell.isascii() and cell.isalnum():
            return str(cell)
        text, is_id = str(cell), _is_id_or_code(self.fields[column])
        is_kept = self.is_our_export and not is_id
        if is_id and not text.isascii() and not cell_values.without_invisibles(text).isascii():
            self.remarks.note(f"{quoted(text)} has characters that are unusual in an id", self.sheet, number, column)
        if not is_kept and (visible := cell_values.without_invisibles(text)) != text:
            self.remarks.note("no-break spaces or invisible characters were tidied", self.sheet, number, column)
            text = visible
        is_typed = isinstance(cell, ProtectedText) or not self.sheet.delimiter
        if not (is_typed and self.is_our_export) and (damage := cell_values.damage_in(text.strip(), is_typed)):
            if not is_kept:
                raise BadValue(f"{quoted(text)} {damage}")
            self.remarks.note(f"{quoted(text)} was kept, but may be a spreadsheet's work", self.sheet, number, column)
        return text

    def settle(self) -> None:
        """Resolve the ambiguous cells and check every value. Call this once the whole file is read."""
        sheet, remarks = self.sheet, self.remarks
        plain_point = self.is_our_export and sheet.delimiter in ("", ",") and not sheet.title
        for number, row in self.rows:
            for column, value in list(row.items()):
                try:
                    if isinstance(value, Candidates):
                        if self.conventions.assumes_day_first(value):
                            remarks.note("dates with a two-digit year were read as day, month, year", sheet)
                        value = self.conventions.resolve(value, plain_point)
                    row[column] = value = self.coercers[column](value)
                    if column == OCCURRENCE.tag and value == 0:
                        raise BadValue("it counts from 1")
                except BadValue as error:
                    del row[column]
                    remarks.refuse(str(error), sheet, number, column)
                if value is None and column in self.needed:
                    remarks.note("the cell is empty, although the field is mandatory", sheet, number, column)


def _take_header(tables: list[_Table], remarks: Remarks) -> Row:
    """Remove the report header's fields from the rows and return them. Rows that disagree are refused."""
    header: Row = {}
    mixed = set()
    for table in tables:
        for number, row in table.rows:
            for column in sorted(table.records.from_header):
                value = row.pop(column, None)
                if value is not None and header.setdefault(column, value) != value and column not in mixed:
                    mixed.add(column)
                    cause = f"the rows are of several reports: {display(value)} here, {display(header[column])} above"
                    remarks.refuse(cause, table.sheet, number, column)
    return header


def _join_lookalikes(definition: Definition, rows: list[Row], remarks: Remarks) -> None:
    """Unify group keys that differ only invisibly and would split a group. Note those that merely look alike."""
    for column in {slot.column: None for level in definition.levels[1:] for slot in level.keys}:
        seen: dict[str, str] = {}
        joined: dict[str, str] = {}
        for value in dict.fromkeys(row[column] for row in rows if isinstance(row.get(column), str)):
            visible = cell_values.without_invisibles(value).strip()
            first = seen.setdefault("".join(visible.split()).lstrip("0").casefold(), value)
            if first != value and visible == cell_values.without_invisibles(first).strip():
                joined |= {first: visible, value: visible}
                remarks.note(f"{quoted(first)} and {quoted(value)} were read as {quoted(visible)}", column=column)
            elif first != value:
                remarks.note(f"{quoted(first)} and {quoted(value)} look alike, but make two groups", column=column)
        for row in rows if joined else ():
            if row.get(column) in joined:
                row[column] = joined[row[column]]


def _tables(source: Source, headers: Headers, locale: str | None, encoding: str | None, partial: bool) -> list[_Table]:
    region, encoding, remarks = Region(locale) if locale else None, checked_encoding(encoding), headers.remarks
    conventions = Conventions(region)
    with opened(source) as stream:
        data = stream.read()
    try:
        sheets = sheets_in(data, headers.score, encoding, region.code_page if region else "cp1252", remarks)
        tables = [_Table(sheet, headers, conventions, partial) for sheet in headers.tables_in(sheets)]
    except ReportError as error:
        error.file = error.file or remarks.file
        if not (isinstance(error, EmptyFile) and remarks.file.lower().endswith((".jsonl", ".ndjson"))):
            raise
        tables = []  # JSON Lines has no row of names, so this is our export of a report without records
    for table in tables:
        table.settle()
    return tables


def load_table(
    source: Source,
    definition: Definition,
    locale: str | None = None,
    encoding: str | None = None,
    *,
    partial: bool = False,
) -> tuple[Row, list[Row]]:
    """Return the report header's fields, as far as the table has columns for them, and the rows.

    With `partial`, mandatory columns may be absent and their cells empty.
    """
    remarks = Remarks(name_of(source))
    tables = _tables(source, Headers(definition, remarks), locale, encoding, partial)
    header = _take_header(tables, remarks)
    rows = [row for table in tables for _, row in table.rows]
    _join_lookalikes(definition, rows, remarks)
    if not rows:
        remarks.note("the table has no records, so the report says NO DATA")
    remarks.tell()
    return header, rows


def load_numbered_rows(
    source: Source, headers: Headers, locale: str | None, encoding: str | None
) -> list[tuple[int, Row]]:
    """Load a table that is not a report. Each row comes with its number in the file, and any cell may be empty."""
    tables = _tables(source, headers, locale, encoding, partial=True)
    headers.remarks.tell()
    return [numbered for table in tables for numbered in table.rows]
