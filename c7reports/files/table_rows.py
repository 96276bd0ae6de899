"""Loads a table file as a report's header and rows. Each cell is used, named in a note, or refused."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from c7reports.errors import EmptyFile, ReportError
from c7reports.files import cell_values
from c7reports.files.cell_values import Candidates, Conventions
from c7reports.files.encodings import checked_encoding
from c7reports.files.sheets import sheets_in
from c7reports.files.sources import Source, name_of, opened
from c7reports.files.table_cells import Merged, ProtectedText, Remarks, Sheet, Unusable, blank
from c7reports.files.table_footers import check_footers
from c7reports.files.table_headers import Headers
from c7reports.files.table_records import Records
from c7reports.model.builder import coercer
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, Field, FieldRole, Identifies, Row
from c7reports.model.locales import Region
from c7reports.model.values import BadValue, Date, Integer, LongTime, Number, Time, display
from c7reports.wording import quoted

_PAST = (FieldRole.BUSINESS_DAY, FieldRole.RUN_DATE, FieldRole.TRADE_DATE)
_IN_CAPITALS = (Identifies.MEMBER, Identifies.BANK, Identifies.SECURITY)
_today = date.today


def _is_id_or_code(field: Field) -> bool:
    if field.identifies in (Identifies.NAME, Identifies.FREE_TEXT) or field.role is FieldRole.REPORT_NAME:
        return False
    return bool(field.values or field.role or field.identifies)


def _group_keys(definition: Definition) -> list[str]:
    return list({slot.column: None for level in definition.levels[1:] for slot in level.keys})


class _Table:
    """The rows of one sheet, with their cells converted to the types of their fields."""

    def __init__(self, sheet: Sheet, headers: Headers, conventions: Conventions, partial: bool) -> None:
        self.sheet, self.headers, self.conventions = sheet, headers, conventions
        self.definition, self.remarks = headers.definition, headers.remarks
        self.records = Records(sheet, headers, partial)
        self.is_our_export = headers.is_our_export(sheet)
        self.fields = {column: self.definition.field(column) for column in self.records.columns}
        self.quantities = {column for column in self.fields if re.search("qty|quantity", column, re.IGNORECASE)}
        self.coercers = {column: coercer(field) for column, field in self.fields.items()}
        sums = [slot.sum for slot in self.definition.slots.values() if slot.sum]
        may_be_empty = {each.amount.tag for each in sums if each.empty_is_zero}
        self.needed = set() if partial else self.records.mandatory - may_be_empty
        if self.is_our_export:  # Eurex leaves some mandatory text empty
            self.needed &= self.records.numbers
        self._refuse_floats()
        self.rows = list(self._read())

    def _refuse_floats(self) -> None:
        """Refuse a frame's float columns that hold figures. An empty one passes, since that is pandas' default."""
        cause = (
            "the column holds floats, which are not exact; keep it as decimals or text from where it is read, "
            "as c7reports.table and read_csv(dtype=str) do"
        )
        errors = []
        for column, index in self.records.columns.items():
            kind = self.fields[column].format
            is_inexact = (
                index in self.sheet.float_columns and isinstance(kind, Number) and not isinstance(kind, Integer)
            )
            if is_inexact and not all(blank(cells[index]) for _, cells in self.sheet.lines):
                errors.append(self.remarks.error(cause, self.sheet, column=column))
        if errors:
            raise ReportError.of_all(errors)

    def _read(self) -> Iterator[tuple[int, Row]]:
        for number, cells in self.records:
            currency = self.headers.currency_in(cells)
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
            return self._as_a_code(self._text(cell, number, column), self.fields[column])
        if blank(cell):
            return None
        if isinstance(value_type, Number):
            if self.headers.are_only_compared and cell_values.is_dash(cell):
                return None
            return cell_values.number_of(cell, value_type, currency, column in self.quantities)
        if isinstance(cell, str) and value_type.is_valid_as_written(cell):  # with a zone, perhaps
            return str(cell)
        if isinstance(value_type, Date):
            day, had_a_time = cell_values.date_of(cell)
            if had_a_time:
                self.remarks.note("the time of day was left out", self.sheet, number, column)
            return day
        is_own_text = self.is_our_export and isinstance(cell, str)
        if is_own_text and isinstance(value_type, LongTime) and re.fullmatch(value_type.pattern, cell):
            return str(cell)  # its values are text, so 22:00:00 is not 22:00:00.00
        return cell_values.time_of(cell) if isinstance(value_type, Time | LongTime) else cell_values.text_of(cell)

    def _as_a_code(self, text: str, field: Field) -> str:
        """Put a code into capitals, if it can have no small letters."""
        if not text.isascii() or (capitals := text.strip().upper()) == text:
            return text
        is_code = capitals in field.values and text.strip() not in field.values
        return capitals if is_code or (field.identifies in _IN_CAPITALS and not self.is_our_export) else text

    def _text(self, cell: str, number: int, column: str) -> str:
        """Clean and check a text cell. In our own export, text that is no id or code is kept as it is."""
        if cell.isascii() and cell.isalnum():
            return str(cell)
        text, is_id = str(cell), _is_id_or_code(self.fields[column])
        is_kept = self.is_our_export and not is_id
        if is_id and not self.is_our_export and (narrow := unicodedata.normalize("NFKC", text)).isascii():
            text = text if cell_values.without_invisibles(text).isascii() else narrow  # full-width letters and digits
        if is_id and not text.isascii() and not cell_values.without_invisibles(text).isascii():
            self.remarks.note(f"{quoted(text)} has characters that are unusual in an id", self.sheet, number, column)
        if not is_kept and (visible := cell_values.without_invisibles(text)) != text:
            self.remarks.note("no-break spaces or invisible characters were tidied", self.sheet, number, column)
            text = visible
        is_typed = isinstance(cell, ProtectedText) or not self.sheet.delimiter
        damage = None if is_typed and self.is_our_export else cell_values.damage_in(text.strip(), is_typed)
        may_be_a_number = self.headers.are_only_compared or (not is_typed and (damage or not self.is_our_export))
        if is_id and may_be_a_number and (digits := cell_values.id_in(text.strip())):
            self.remarks.note("ids that were saved as numbers were read as their digits", self.sheet, column=column)
            return digits
        if damage:
            if not is_kept:
                raise BadValue(f"{quoted(text)} {damage}")
            self.remarks.note(f"{quoted(text)} was kept, but may be a spreadsheet's work", self.sheet, number, column)
        return text

    def _latest(self, column: str, row: Row, day: date | None) -> date:
        """Return the last day that a date with a two-digit year may be taken for. `day` is the report's, if given."""
        role, today = self.fields[column].role, _today()
        if role is FieldRole.TRADE_DATE:
            stated = day or self.definition.value_of(FieldRole.BUSINESS_DAY, row)
            return stated if isinstance(stated, date) else today
        if role in _PAST:
            return today
        # A due date may well lie ahead, so it has to tell only if no other date can.
        return date.max if any(field.role in _PAST for field in self.fields.values()) else today + timedelta(365)

    def settle(self, day: date | None) -> None:
        """Resolve the ambiguous cells and check every value. Call this once the whole file is read."""
        sheet, remarks = self.sheet, self.remarks
        plain_point = self.is_our_export and sheet.delimiter in ("", ",") and not sheet.title
        day_column = self.definition.roles.get(FieldRole.BUSINESS_DAY)
        columns = sorted(self.fields, key=lambda column: column != day_column)  # other dates are held against it
        keys = {column for column in _group_keys(self.definition) if self.definition.field(column).role}
        above: Row = {}
        for number, row in self.rows:
            for column in filter(row.__contains__, columns):
                value = row[column]
                try:
                    if isinstance(value, Candidates):
                        if self.conventions.assumes_day_first(value):
                            remarks.note("dates with a two-digit year were read as day, month, year", sheet)
                        latest = self._latest(column, row, day) if value.short_year else date.max
                        value = self.conventions.resolve(value, plain_point, latest)
                    row[column] = value = self.coercers[column](value)
                    if column == OCCURRENCE.tag and value == 0:
                        raise BadValue("it counts from 1")
                except BadValue as error:
                    del row[column]
                    remarks.refuse(str(error), sheet, number, column)
                if value is not None or column not in self.needed:
                    continue
                if column in keys and above.get(column):  # as in a pivot table, which names each group once
                    cause = "the cell is empty, so the row would leave the group above; fill the column in every row"
                    remarks.refuse(cause, sheet, number, column)
                else:
                    remarks.note("the cell is empty, although the field is mandatory", sheet, number, column)
            above = row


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


def _join_lookalikes(tables: list[_Table], definition: Definition, remarks: Remarks) -> None:
    """Unify group keys that differ only invisibly and would split a group. Refuse ids that merely look alike."""
    rows = [(table, number, row) for table in tables for number, row in table.rows]
    for column in _group_keys(definition):
        seen: dict[str, str] = {}
        joined: dict[str, str] = {}
        places: dict[str, tuple[_Table, int]] = {}
        for table, number, row in rows:
            if isinstance(row.get(column), str):
                places.setdefault(row[column], (table, number))
        for value, (table, number) in places.items():
            visible = cell_values.without_invisibles(value).strip()
            if (first := seen.setdefault("".join(visible.split()).lstrip("0").casefold(), value)) == value:
                continue
            both = f"{quoted(first)} and {quoted(value)}"
            if visible == cell_values.without_invisibles(first).strip():
                joined |= {first: visible, value: visible}
                remarks.note(f"{both} were read as {quoted(visible)}", column=column)
            elif _is_id_or_code(definition.field(column)) and not table.is_our_export:
                cause = f"{both} look alike, and would make two groups; write them alike"
                remarks.refuse(cause, table.sheet, number, column)
            else:
                remarks.note(f"{both} look alike, but make two groups", column=column)
        for _, _, row in rows if joined else ():
            if row.get(column) in joined:
                row[column] = joined[row[column]]


def _tables(
    source: Source, headers: Headers, locale: str | None, encoding: str | None, partial: bool, day: date | None = None
) -> list[_Table]:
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
        table.settle(day)
    if len(tables) == 1 and not remarks.errors:  # a sum may cover other sheets
        check_footers(tables[0].records, tables[0].rows)
    return tables


def _as_a_day(given: object) -> date | None:
    """Return the report's day, or None. One that is no date is refused later, with the rest of the header."""
    try:
        return date.fromisoformat(str(given))
    except ValueError:
        return None


def load_table(
    source: Source,
    definition: Definition,
    locale: str | None = None,
    encoding: str | None = None,
    *,
    partial: bool = False,
    day: object = None,
) -> tuple[Row, list[Row]]:
    """Return the report header's fields, as far as the table has columns for them, and the rows.

    With `partial`, mandatory columns may be absent and their cells empty. `day` is the report's day, if the caller
    names it apart from the table.
    """
    remarks = Remarks(name_of(source))
    tables = _tables(source, Headers(definition, remarks), locale, encoding, partial, _as_a_day(day))
    header = _take_header(tables, remarks)
    rows = [row for table in tables for _, row in table.rows]
    _join_lookalikes(tables, definition, remarks)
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
