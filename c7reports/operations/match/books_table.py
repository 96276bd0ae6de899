"""Reads a bank's table by its mapping, with the reader of every other table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time
from typing import Any, NamedTuple

from c7reports.errors import BrokenFileError, ReportError
from c7reports.files.cell_values import currency_beside
from c7reports.files.sources import Source, name_of
from c7reports.files.table_cells import Merged, Remarks, Sheet, Unusable, blank
from c7reports.files.table_headers import Headers, squeezed
from c7reports.files.table_rows import load_numbered_rows
from c7reports.model.fields import Field, Row
from c7reports.model.rows import flat_definition
from c7reports.model.values import Number, Text
from c7reports.operations.match.engine import ADDED_TO_ROWS, compact, total
from c7reports.operations.match.mapping import BooksMapping, headings_of
from c7reports.wording import did_you_mean, display_list, quoted

CURRENCY = "settlCurrency"
_MOST_DIGITS = 30
_MOST_ERRORS = 20
_MOST_LABELS = 100  # with more trade numbers that have no digit, those are no labels of sums
_DIGIT = re.compile("[0-9]")
_NUMBERED = re.compile(r"(.+)\[([1-9][0-9]{0,4})\]")  # Währung[2] is the second column with that heading


class BooksRow(NamedTuple):
    number: int
    values: Row  # by tag. Columns that the mapping does not name keep their own headings
    chosen: Mapping[str, str]  # for a tag with several headings, the one under which the figure stands


def _as_the_bank_has_it(field: Field, is_translated: bool) -> Field:
    """Widen a field. A value that no report could hold is a difference, and no reason to refuse the table."""
    kind = field.format
    if is_translated or isinstance(kind, Text):
        return replace(field, format=Text(None), values={})
    if isinstance(kind, Number):
        return replace(field, format=Number(_MOST_DIGITS, kind.scale, signed=True, tolerance=kind.tolerance))
    return field


def _lacking(mapping: BooksMapping, tag: str, heading: str, names: list[str], file: str) -> ReportError:
    cause = f"{file} has no column {quoted(heading)}{did_you_mean(heading, names)}; it has {display_list(names, 20)}"
    return mapping.error(cause, f"columns.{tag}")


def _column(tag: str, position: int) -> str:
    """Return the name under which the table's reader knows one of a tag's headings."""
    return f"{tag}[{position}]" if position > 1 else tag


def _codes(mapping: BooksMapping, field: Field) -> Mapping[str, str]:
    """Return the reports' code for each word that the books may have."""
    return mapping.values.get(field.tag) or {code: code for code in (*field.values, *field.later_values)}


class _NoHeadings(Exception):
    """No row has any heading of the mapping."""


class _MappedHeaders(Headers):
    """Finds the mapping's headings. It keeps the sheet, for the columns that are only carried along."""

    are_only_compared = True

    def __init__(self, mapping: BooksMapping, fields: Mapping[str, Field], translated: list[str], file: str) -> None:
        self.wanted = {
            _column(tag, position): (tag, heading)
            for tag, headings in mapping.columns.items()
            for position, heading in enumerate(headings, 1)
        }
        own = [_as_the_bank_has_it(fields[tag], tag in translated) for tag in mapping.columns]
        remarks = Remarks(file, {column: heading for column, (_, heading) in self.wanted.items()})
        super().__init__(flat_definition("table of books", "", (), own, are_mandatory=True), remarks)
        self.mapping, self.sheet = mapping, Sheet([])
        self.by_heading = {
            name: column
            for column, (_, heading) in self.wanted.items()
            for name in (squeezed(heading), _NUMBERED.sub(r"\1", squeezed(heading)))
        }
        self.currencies = {squeezed(word): code for word, code in _codes(mapping, fields[CURRENCY]).items()}
        self.amounts = [column for column, (tag, _) in self.wanted.items() if is_amount(fields[tag])]
        self.indexes: dict[str, int] = {}
        self.carried: dict[int, str] = {}

    def column(self, name: Any) -> str | None:
        return self.by_heading.get(squeezed(name)) if isinstance(name, str) else None

    def currency_in(self, cells: dict[str, Any]) -> str:
        if CURRENCY not in cells:
            beside = (currency_beside(cells[column]) for column in self.amounts)
            return next((code for code in beside if code and code in self.currencies.values()), "")
        cell = cells[CURRENCY]
        return self.currencies.get(squeezed(str(cell.value if isinstance(cell, Merged) else cell)), "")

    def is_our_export(self, sheet: Sheet) -> bool:
        return False

    def no_headings(self) -> Exception:
        return _NoHeadings()

    def _index_of(self, tag: str, heading: str, names: list[str]) -> int:
        def places(wanted: str) -> list[int]:
            return [index for index, name in enumerate(names) if squeezed(name) == wanted]

        found, file = places(squeezed(heading)), self.remarks.file
        if not found and (numbered := _NUMBERED.fullmatch(squeezed(heading))):
            found = places(numbered[1])[int(numbered[2]) - 1 :][:1]
        if not found:
            raise _lacking(self.mapping, tag, heading, list(filter(None, names)), file)
        if found[1:]:
            choices = " or ".join(f'"{heading}[{position}]"' for position in range(1, min(len(found), 5) + 1))
            cause = f"{len(found)} columns of {file} have this name; say which is meant, as {choices}"
            raise self.mapping.error(cause, f"columns.{tag}")
        if found[0] in self.indexes.values():
            raise self.mapping.error(f"the column {quoted(heading)} is named twice", f"columns.{tag}")
        return found[0]

    def columns_of(self, table: Sheet, partial: bool) -> tuple[dict[str, int], set[int]]:
        if self.indexes:
            raise BrokenFileError("the books go on in a second sheet; save them as one CSV")
        self.sheet, errors = table, []
        names = ["" if blank(name) else str(name).strip() for name in table.names or ()]
        for column, (tag, heading) in self.wanted.items():
            try:
                self.indexes[column] = self._index_of(tag, heading, names)
            except ReportError as error:
                errors.append(error)
        if errors:
            raise ReportError.of_all(errors)
        used = set(self.indexes.values())
        self.carried = {index: name or f"column {index + 1}" for index, name in enumerate(names) if index not in used}
        return self.indexes, set(self.carried)


def is_amount(field: Field) -> bool:
    return isinstance(field.format, Number) and bool(field.format.tolerance)


def _carried_text(cell: Any) -> str:
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return "(unreadable)" if isinstance(cell, Unusable) else str(cell).strip()


def _translate(rows: Sequence[BooksRow], field: Field, mapping: BooksMapping, file: str) -> list[ReportError]:
    """Put the reports' codes in place of the bank's words. Return an error for each word that is not mapped."""
    tag, given = field.tag, _codes(mapping, field)
    known, errors = {squeezed(theirs): ours for theirs, ours in given.items()}, dict[str, ReportError]()
    for number, row, _ in rows:
        if (value := row.get(tag)) is None:
            continue
        row[tag] = given.get(value) or known.get(squeezed(value))
        if row[tag] is None and value not in errors:
            cause = (
                f"{quoted(value)} is not mapped{did_you_mean(value, given)}; add it to [values.{tag}] in {mapping.name}"
            )
            errors[value] = BrokenFileError(cause, file, row=number, field=mapping.heading(tag))
    return list(errors.values())


def _is_sum_of(row: Row, above: Sequence[Row], numbers: set[str]) -> bool:
    """Tell whether a row's figures are the sums of those rows above that have its other values."""
    labels = [(column, value) for column, value in row.items() if column not in numbers]
    parts = [each for each in above if all(each.get(column) == value for column, value in labels)]
    figures = row.keys() & numbers
    # With one part and many labels, it is more likely a doubled row that has lost its number.
    if not figures or (len(parts) < 2 and len(labels) > 1):
        return False
    return all(total(each.get(column) for each in parts) == row[column] for column in figures)


def _without_sums(rows: list[tuple[int, Row]], headers: _MappedHeaders) -> list[tuple[int, Row]]:
    """Leave out the sums that only their figures give away. Refuse any other row without a trade's number."""
    numbers = {column for column in headers.wanted if isinstance(headers.definition.field(column).format, Number)}
    remarks, kept, records, start = Remarks(headers.remarks.file), [], list[Row](), 0
    in_words = [label for _, row in rows if (label := row.get("trdNum")) and not _DIGIT.search(label)]
    labels = set(in_words) if len(in_words) <= min(_MOST_LABELS, len(rows) / 2) else set()
    for number, row in rows:
        label = row.get("trdNum")
        if label is None or label in labels:
            rest = {column: value for column, value in row.items() if column != "trdNum"}
            if label in headers.currencies.values():
                rest[CURRENCY] = label
            if _is_sum_of(rest, records[start:], numbers) or _is_sum_of(rest, records, numbers):
                remarks.note("a sum of the rows above was left out", headers.sheet, number)
                start = len(records)
                continue
        if label is None:
            cause = "the cell is empty, and the row is no sum of those above it"
            raise headers.remarks.error(cause, headers.sheet, number, "trdNum")
        kept.append((number, row))
        records.append(row)
    remarks.tell()
    return kept


def _choose_figures(number: int, row: Row, headers: _MappedHeaders) -> BooksRow:
    """Give each tag with several headings the one figure that stands under them. A zero is no figure."""
    chosen = {}
    for tag, headings in headers.mapping.columns.items():
        if not headings[1:]:
            continue
        cells = {heading: row.pop(_column(tag, position), None) for position, heading in enumerate(headings, 1)}
        if (used := [heading for heading, value in cells.items() if value])[1:]:
            cause = f"both {used[0]} and {used[1]} hold a figure, and only one may"
            raise headers.remarks.error(cause, headers.sheet, number)
        if used:
            chosen[tag], row[tag] = used[0], cells[used[0]]
    return BooksRow(number, row, chosen)


def _add_other_cells(rows: Sequence[BooksRow], headers: _MappedHeaders, fields: Mapping[str, Field]) -> None:
    """Add the columns that are carried along, and a currency that stands only beside the amounts."""
    cells_of, taken, carried = dict(headers.sheet.lines), {*fields, *ADDED_TO_ROWS}, {}
    for index, name in headers.carried.items():
        carried[index] = f"{name} (column {index + 1})" if name in taken else name
        taken.add(name)
    amounts = [
        i for column, i in headers.indexes.items() if column in headers.amounts and CURRENCY not in headers.indexes
    ]
    for number, row, _ in rows:
        cells = cells_of.pop(number)
        if currency := next(filter(None, (currency_beside(cells[i]) for i in amounts if i < len(cells))), None):
            row[CURRENCY] = currency
        row |= {name: _carried_text(cells[i]) for i, name in carried.items() if i < len(cells) and not blank(cells[i])}


def books_in(
    source: Source, mapping: BooksMapping, fields: Mapping[str, Field], encoding: str | None
) -> list[BooksRow]:
    """Return the rows of the books. An empty cell is not in its row."""
    file = name_of(source)
    translated = [tag for tag in mapping.columns if tag in mapping.values or fields[tag].values]
    headers = _MappedHeaders(mapping, fields, translated, file)
    try:
        read = [(number, compact(row)) for number, row in load_numbered_rows(source, headers, mapping.locale, encoding)]
    except _NoHeadings:
        names = list(filter(None, headings_of(source, encoding).names))
        lacking = [_lacking(mapping, tag, heading, names, file) for tag, heading in headers.wanted.values()]
        raise ReportError.of_all(lacking) from None
    rows = [_choose_figures(number, row, headers) for number, row in _without_sums(read, headers)]
    if errors := [error for tag in translated for error in _translate(rows, fields[tag], mapping, file)]:
        raise ReportError.of_all(errors[:_MOST_ERRORS])
    _add_other_cells(rows, headers, fields)
    return rows
