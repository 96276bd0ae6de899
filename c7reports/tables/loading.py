"""From a table's cells to a header and rows, with every bad cell listed at once."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from c7reports.archives import Source, name_of, opened
from c7reports.builder import Shape, acceptor
from c7reports.errors import ReportError, counted, quoted
from c7reports.formats import DATE, LONG_TIME, TIME, BadValue, Number, brief
from c7reports.locales import Region
from c7reports.model import OCCURRENCE, Definition, Field, Row
from c7reports.tables import spellings
from c7reports.tables.sheets import Sheet, Unusable, sheets_in

_SUM = re.compile(r"(grand |sub)?totals?:?|sum:?|(gesamt|zwischen)?(summe|ergebnis):?|gesamt:?", re.IGNORECASE)


@dataclass(slots=True)
class _Ambiguous:
    text: str
    topic: str
    readings: dict[str, Any]


class _Conventions:
    """Reads cells, and learns from those with one reading what the others mean."""

    def __init__(self, region: Region | None) -> None:
        self.region = region
        self.possible: dict[str, set[str]] = {}

    def read(self, field: Field, cell: Any) -> Any:
        format = field.format
        if isinstance(cell, Unusable):
            raise BadValue(cell.cause)
        if _blank(cell):
            return None
        if format in (TIME, LONG_TIME):
            return spellings.time_of(cell)
        if format == DATE:
            cell = spellings.date_of(cell)
        elif not isinstance(format, Number):
            return spellings.text_of(cell)
        elif isinstance(cell, float):
            return spellings.exact_number(cell, format)
        elif isinstance(cell, str) and (number := spellings.with_exponent(cell, format)) is not None:
            return number
        if not isinstance(cell, str):
            return cell
        topic, readings = spellings.date_readings(cell) if format == DATE else spellings.number_readings(cell)
        self.possible.setdefault(topic, set(readings)).intersection_update(readings)
        first, *others = readings.values()
        return _Ambiguous(cell, topic, readings) if any(other != first for other in others) else first

    def settle(self, cell: _Ambiguous) -> Any:
        possible = self.possible[cell.topic]
        if self.region:
            preferred = {self.region.point, self.region.date_order} & cell.readings.keys()
            possible = possible & preferred if possible and preferred else possible or preferred
        values = {cell.readings[convention] for convention in possible}
        if len(values) == 1:
            return values.pop()
        either = " or ".join(
            dict.fromkeys(
                format(value, "f").removesuffix(".") if cell.topic == "number" else brief(value)
                for value in cell.readings.values()
            )
        )
        advice = (
            "the rest of the file contradicts --locale"
            if self.region
            else "say which with --locale, such as de_DE or en_US"
        )
        raise BadValue(f"{quoted(cell.text)} is ambiguous, it could be {either}; {advice}")


def _blank(cell: Any) -> bool:
    return (
        cell is None
        or (isinstance(cell, str) and not cell.strip(" \t\r\n"))
        or (isinstance(cell, float) and cell != cell)
    )


def _squeezed(name: Any) -> str:
    return "".join(str(name).split()).strip("\ufeff\u200b").lower()


class _Loader:
    def __init__(self, definition: Definition, name: str, region: Region | None) -> None:
        self.definition, self.name = definition, name
        tags = {alias: slot.tag for slot in definition.slots.values() for alias in (slot.tag, *slot.field.aliases)}
        self.tags = {_squeezed(alias): tag for alias, tag in (tags | {OCCURRENCE.tag: OCCURRENCE.tag}).items()}
        self.conventions = _Conventions(region)
        self.errors: list[ReportError] = []

    def score(self, cells: Sequence[Any]) -> int:
        return sum(_squeezed(cell) in self.tags for cell in cells if isinstance(cell, str))

    def _columns(self, sheet: Sheet) -> dict[str, int]:
        columns: dict[str, int] = {}
        for index, name in enumerate(sheet.names):
            if not _blank(name):
                tag, bracket, number = _squeezed(name).partition("[")
                column = self.tags[tag] + bracket + number if tag in self.tags else str(name).strip()
                if columns.setdefault(column, index) != index:
                    raise ReportError("two columns have this name", field=column)
        try:
            if sheet.names:
                Shape(self.definition, [tag for tag in columns if not self._in_header(tag)], self.definition.levels[1:])
        except ReportError as error:
            later = "; a later release's field needs --layout" if error.cause.startswith("unknown") else ""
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
            (i for c, i in columns.items() if (slot := self.definition.slot(c)) and not slot.optional), default=0
        )
        named = set(columns.values())
        texts = sum(not isinstance(field.format, Number) for _, _, field in fields) > 3
        distrusted = sheet.untyped and "rptCod" not in columns  # our own exports have that column
        for number, cells in sheet.lines:
            if all(map(_blank, cells)) or cells == sheet.names:
                continue
            if self._is_sum(cells, fields):
                continue
            if len(cells) < needed:
                self._fault(
                    sheet,
                    number,
                    None,
                    f"the row has only {counted(len(cells), 'cell')} for {len(sheet.names)} columns",
                )
                continue
            if len(cells) > len(named) or max(named) >= len(named):
                for index in (index for index, cell in enumerate(cells) if index not in named and not _blank(cell)):
                    self._fault(
                        sheet, number, None, f"{quoted(cells[index])} stands in column {index + 1}, which has no name"
                    )
            row = {}
            for column, index, field in fields:
                try:
                    row[column] = value = self.conventions.read(field, cells[index] if index < len(cells) else None)
                    if distrusted and isinstance(value, str) and spellings.looks_formatted(value):
                        advice = "if it is right, use an xlsx text cell or JSON Lines"
                        raise BadValue(f"{quoted(value)} looks like an id that was formatted as a number; {advice}")
                except BadValue as error:
                    self._fault(sheet, number, column, str(error))
            filled = [column for column, value in row.items() if value is not None]
            if filled and all(isinstance(self.definition.field(column).format, Number) for column in filled) and texts:
                self._fault(
                    sheet, number, None, "the row has only numbers, like a sum; totals are computed, so remove it"
                )
            yield sheet, number, row

    def _is_sum(self, cells: list[Any], fields: list[tuple[str, int, Field]]) -> bool:
        """A line that a person added below the records: it says so, and has no date or code."""
        label = next(cell for cell in cells if not _blank(cell))
        if not (isinstance(label, str) and _SUM.fullmatch(label.strip())):
            return False
        telling = [
            cells[index] for _, index, field in fields if index < len(cells) and (field.values or field.format == DATE)
        ]
        return all(_blank(cell) or cell is label for cell in telling)

    def load(self, sheets: list[Sheet]) -> tuple[Row, list[Row]]:
        read = [each for sheet in sheets for each in self._read(sheet)]
        accepts = {column: acceptor(self.definition.field(column)) for column in {c for _, _, row in read for c in row}}
        header_columns = [column for column in accepts if self._in_header(column)]
        header: Row = {}
        mixed = set()
        for sheet, number, row in read:
            for column, value in list(row.items()):
                try:
                    value = self.conventions.settle(value) if isinstance(value, _Ambiguous) else value
                    row[column] = accepts[column](value)
                except (BadValue, TypeError) as error:
                    del row[column]
                    self._fault(
                        sheet, number, column, str(error) if isinstance(error, BadValue) else "a cell holds one value"
                    )
            if row.get(OCCURRENCE.tag) == 0:
                self._fault(sheet, number, OCCURRENCE.tag, "it counts from 1")
            for column in sorted(header_columns):
                value = row.pop(column, None)
                if value is not None and header.setdefault(column, value) != value and column not in mixed:
                    mixed.add(column)
                    cause = f"the rows are of several reports: {brief(value)} here, {brief(header[column])} above"
                    self._fault(sheet, number, column, cause)
        if self.errors:
            raise ReportError.of_all(sorted(self.errors, key=lambda error: (error.file, error.row)))
        return header, [row for _, _, row in read]


def load_table(source: Source, definition: Definition, locale: str | None = None) -> tuple[Row, list[Row]]:
    """The header's fields, as far as the table has columns for them, and the rows."""
    name = name_of(source)
    loader = _Loader(definition, name, Region(locale) if locale else None)
    with opened(source) as stream:
        data = stream.read()
    try:
        if not (sheets := sheets_in(data, name, loader.score)):
            raise ReportError(
                f"no row names the columns of a {definition.code}, such as {', '.join(definition.columns[:3])}"
            )
        return loader.load(sheets)
    except ReportError as error:
        error.file = error.file or name
        raise
