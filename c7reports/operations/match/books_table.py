"""Reads a bank's table by its mapping, with the reader of every other table."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from c7reports.errors import ReportError
from c7reports.files.sources import Source, name_of
from c7reports.files.table_cells import Remarks, Sheet, Unusable, blank
from c7reports.files.table_headers import Headers, squeezed
from c7reports.files.table_rows import load_numbered_rows
from c7reports.model.fields import Field, Row
from c7reports.model.rows import flat_definition
from c7reports.model.values import Number, Text
from c7reports.operations.match.engine import ADDED_TO_ROWS
from c7reports.operations.match.mapping import BooksMapping, headings_of
from c7reports.wording import did_you_mean, display_list, quoted

_MOST_DIGITS = 30


def _as_the_bank_has_it(field: Field, is_translated: bool) -> Field:
    """Widen a field. A value that no report could hold is a difference, and no reason to refuse the table."""
    kind = field.format
    if is_translated or isinstance(kind, Text):
        return replace(field, format=Text(None), values={})
    return replace(field, format=Number(_MOST_DIGITS, kind.scale, signed=True)) if isinstance(kind, Number) else field


def _lacking(mapping: BooksMapping, tag: str, names: list[str], file: str) -> ReportError:
    heading = mapping.columns[tag]
    cause = f"{file} has no column {quoted(heading)}{did_you_mean(heading, names)}; it has {display_list(names, 20)}"
    return mapping.error(cause, f"columns.{tag}")


class _NoHeadings(Exception):
    """No row has any heading of the mapping."""


class _MappedHeaders(Headers):
    """Finds the mapping's headings. It keeps the sheet, for the columns that are only carried along."""

    def __init__(self, fields: list[Field], mapping: BooksMapping, remarks: Remarks) -> None:
        super().__init__(flat_definition("table of books", "", (), fields, are_mandatory=True), remarks)
        self.mapping, self.sheet = mapping, Sheet([])
        self.tags = {squeezed(heading): tag for tag, heading in mapping.columns.items()}
        self.carried: dict[int, str] = {}

    def column(self, name: Any) -> str | None:
        return self.tags.get(squeezed(name)) if isinstance(name, str) else None

    def is_our_export(self, sheet: Sheet) -> bool:
        return False

    def no_headings(self) -> Exception:
        return _NoHeadings()

    def columns_of(self, table: Sheet, partial: bool) -> tuple[dict[str, int], set[int]]:
        if self.carried or self.sheet.lines:
            raise ReportError("the books go on in a second sheet; save them as one CSV")
        self.sheet, columns = table, dict[str, int]()
        for index, name in enumerate(table.names or ()):
            if not (tag := self.column(name)):
                self.carried[index] = f"column {index + 1}" if blank(name) else str(name).strip()
            elif columns.setdefault(tag, index) != index:
                raise self.remarks.error("two columns have this name", table, column=str(name))
        names = [str(name).strip() for name in table.names or () if not blank(name)]
        if lacking := [
            _lacking(self.mapping, tag, names, self.remarks.file) for tag in self.tags.values() if tag not in columns
        ]:
            raise ReportError.of_all(lacking)
        return columns, set(self.carried)


def _carried_text(cell: Any) -> str:
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return "(unreadable)" if isinstance(cell, Unusable) else str(cell).strip()


def _translate(
    rows: list[tuple[int, Row]], tag: str, field: Field, mapping: BooksMapping, file: str
) -> list[ReportError]:
    """Put the reports' codes in place of the bank's words. Return an error for each word that is not mapped."""
    codes = {**field.values, **field.later_values}
    given: Mapping[str, str] = mapping.values.get(tag) or {code: code for code in codes}
    known, errors = {squeezed(theirs): ours for theirs, ours in given.items()}, dict[str, ReportError]()
    for number, row in rows:
        if (value := row.get(tag)) is None:
            continue
        row[tag] = given.get(value) or known.get(squeezed(value))
        if row[tag] is None and value not in errors:
            cause = (
                f"{quoted(value)} is not mapped{did_you_mean(value, given)}; add it to [values.{tag}] in {mapping.name}"
            )
            errors[value] = ReportError(cause, file, row=number, field=mapping.columns[tag])
    return list(errors.values())


def books_in(
    source: Source, mapping: BooksMapping, fields: Mapping[str, Field], encoding: str | None
) -> list[tuple[int, Row]]:
    """Return each row by tag, with its number. Columns that the mapping does not name keep their own headings."""
    file = name_of(source)
    translated = [tag for tag in mapping.columns if tag in mapping.values or fields[tag].values]
    own_fields = [_as_the_bank_has_it(fields[tag], tag in translated) for tag in mapping.columns]
    headers = _MappedHeaders(own_fields, mapping, Remarks(file, mapping.columns))
    try:
        rows = load_numbered_rows(source, headers, mapping.locale, encoding)
    except _NoHeadings:
        names = list(filter(None, headings_of(source, encoding).names))
        raise ReportError.of_all([_lacking(mapping, tag, names, file) for tag in mapping.columns]) from None
    errors = [error for tag in translated for error in _translate(rows, tag, fields[tag], mapping, file)]
    if errors:
        raise ReportError.of_all(errors[:20])
    cells_of, taken = dict(headers.sheet.lines), {*fields, *ADDED_TO_ROWS}
    carried = {}
    for index, name in headers.carried.items():
        carried[index] = f"{name} (column {index + 1})" if name in taken else name
        taken.add(name)
    for number, row in rows:
        cells = cells_of.pop(number)
        for tag in [tag for tag, value in row.items() if value is None]:
            del row[tag]
        row |= {name: _carried_text(cells[i]) for i, name in carried.items() if i < len(cells) and not blank(cells[i])}
    return rows
