"""From a table's cells to a header and rows, with every bad cell listed at once."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from c7reports.errors import ReportError, UnknownColumn
from c7reports.locales import Region
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, Field, Row
from c7reports.model.values import DATE, BadValue, Number, display
from c7reports.sources.opening import Source, name_of, opened
from c7reports.tabular import spellings
from c7reports.tabular.conventions import Ambiguous, Conventions, blank
from c7reports.tabular.sheets import Sheet, sheets_in
from c7reports.tree.building import check_columns, coercer
from c7reports.wording import plural, quoted

_SUM = re.compile(r"(grand |sub)?totals?:?|sum:?|(gesamt|zwischen)?(summe|ergebnis):?|gesamt:?", re.IGNORECASE)


def _squeezed(name: Any) -> str:
    return "".join(str(name).split()).strip("\ufeff\u200b").lower()


class _Loader:
    def __init__(self, definition: Definition, name: str, region: Region | None, partial: bool) -> None:
        self.definition, self.name, self.partial = definition, name, partial
        tags = {
            alias: slot.column for slot in definition.slots.values() for alias in (slot.column, *slot.field.aliases)
        }
        self.tags = {_squeezed(alias): tag for alias, tag in (tags | {OCCURRENCE.tag: OCCURRENCE.tag}).items()}
        self.conventions = Conventions(region)
        self.errors: list[ReportError] = []

    def score(self, cells: Sequence[Any]) -> int:
        return sum(_squeezed(cell) in self.tags for cell in cells if isinstance(cell, str))

    def _columns(self, sheet: Sheet) -> dict[str, int]:
        columns: dict[str, int] = {}
        for index, name in enumerate(sheet.names):
            if not blank(name):
                tag, bracket, number = _squeezed(name).partition("[")
                column = self.tags[tag] + bracket + number if tag in self.tags else str(name).strip()
                if columns.setdefault(column, index) != index:
                    raise ReportError("two columns have this name", field=column)
        try:
            if sheet.names:
                check_columns(self.definition, [tag for tag in columns if not self._in_header(tag)])
        except ReportError as error:
            if self.partial and not isinstance(error, UnknownColumn):
                return columns
            later = "; a later release's field needs --layout" if isinstance(error, UnknownColumn) else ""
            raise ReportError(error.cause + later, field=error.field) from None
        return columns

    def _in_header(self, column: str) -> bool:
        return column.partition("[")[0] in self.definition.header

    def _fault(self, sheet: Sheet, number: int, column: str | None, cause: str) -> None:
        place = f"{self.name}, sheet {sheet.name}" if sheet.name else self.name
        self.errors.append(ReportError(cause, place, row=number, field=column))

    def _read(self, sheet: Sheet) -> Iterator[tuple[Sheet, int, Row]]:
        columns = self._columns(sheet)
        fields = [(column, index, self.definition.field(column)) for column, index in columns.items()]
        needed = 1 + max(
            (i for c, i in columns.items() if (slot := self.definition.slot(c)) and slot.min_occurs), default=0
        )
        named = set(columns.values())
        if sheet.lines and all(cells and str(cells[0]).isdecimal() for _, cells in sheet.lines):
            named.add(0)  # without a name, it is a data frame's index
        wide = not self.partial and sum(not isinstance(field.format, Number) for _, _, field in fields) > 3
        distrusted = sheet.untyped and "rptCod" not in columns  # our own exports have that column
        for number, cells in sheet.lines:
            if all(map(blank, cells)) or cells == sheet.names:
                continue
            if self._is_sum(cells, fields):
                continue
            if len(cells) < needed:
                self._fault(
                    sheet,
                    number,
                    None,
                    f"the row has only {plural(len(cells), 'cell')} for {len(sheet.names)} columns",
                )
                continue
            if not named.issuperset(range(len(cells))):
                for index in (index for index, cell in enumerate(cells) if index not in named and not blank(cell)):
                    self._fault(
                        sheet, number, None, f"{quoted(cells[index])} stands in column {index + 1}, which has no name"
                    )
            row = {}
            for column, index, field in fields:
                try:
                    value = self.conventions.read(field, cells[index] if index < len(cells) else None)
                    row[column] = spellings.reject_mangled_id(value) if distrusted and isinstance(value, str) else value
                except BadValue as error:
                    self._fault(sheet, number, column, str(error))
            filled = [field for column, _, field in fields if row.get(column, "bad") is not None]
            if wide and (len(filled) == 1 or all(isinstance(field.format, Number) for field in filled)):
                self._fault(sheet, number, None, "the row looks like a note or a sum, and not like a record; remove it")
            yield sheet, number, row

    def _is_sum(self, cells: list[Any], fields: list[tuple[str, int, Field]]) -> bool:
        """A line that a person added below the records: it says so, and has no date or code."""
        label = next(cell for cell in cells if not blank(cell))
        if not (isinstance(label, str) and _SUM.fullmatch(label.strip())):
            return False
        telling = [
            cells[index] for _, index, field in fields if index < len(cells) and (field.values or field.format == DATE)
        ]
        return all(blank(cell) or cell is label for cell in telling)

    def load(self, sheets: list[Sheet]) -> tuple[Row, list[Row]]:
        read = [each for sheet in sheets for each in self._read(sheet)]
        coercers = {column: coercer(self.definition.field(column)) for column in {c for _, _, row in read for c in row}}
        header_columns = sorted(filter(self._in_header, coercers))
        header: Row = {}
        mixed = set()
        for sheet, number, row in read:
            for column, value in list(row.items()):
                try:
                    value = self.conventions.resolve(value) if isinstance(value, Ambiguous) else value
                    row[column] = coercers[column](value)
                except (BadValue, TypeError) as error:
                    del row[column]
                    self._fault(
                        sheet, number, column, str(error) if isinstance(error, BadValue) else "a cell holds one value"
                    )
            if row.get(OCCURRENCE.tag) == 0:
                self._fault(sheet, number, OCCURRENCE.tag, "it counts from 1")
            for column in header_columns:
                value = row.pop(column, None)
                if value is not None and header.setdefault(column, value) != value and column not in mixed:
                    mixed.add(column)
                    cause = f"the rows are of several reports: {display(value)} here, {display(header[column])} above"
                    self._fault(sheet, number, column, cause)
        if self.errors:
            raise ReportError.of_all(sorted(self.errors, key=lambda error: (error.file, error.row)))
        return header, [row for _, _, row in read]


def load_table(
    source: Source,
    definition: Definition,
    locale: str | None = None,
    encoding: str | None = None,
    *,
    partial: bool = False,
) -> tuple[Row, list[Row]]:
    """The header's fields, as far as the table has columns for them, and the rows."""
    name = name_of(source)
    region = Region(locale) if locale else None
    loader = _Loader(definition, name, region, partial)
    with opened(source) as stream:
        data = stream.read()
    try:
        if not (sheets := sheets_in(data, name, loader.score, region.code_page if region else "cp1252")):
            raise ReportError(
                f"no row names the columns of a {definition.code}, such as {', '.join(definition.columns[:3])}"
            )
        return loader.load(sheets)
    except ReportError as error:
        error.file = error.file or name
        raise
