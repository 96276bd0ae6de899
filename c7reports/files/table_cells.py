"""The raw sheets and cells of a table, the escaping of text for spreadsheets, and a table's errors and notes."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from c7reports.errors import ArgumentError, BrokenFileError, ReportError
from c7reports.files import limits
from c7reports.wording import display_list, notify, plural

FRAME_NAME = "<frame>"  # in place of a file's name

Lines = list[tuple[int, list[Any]]]  # each row with the number that a spreadsheet gives it

FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")
_CONVERTED = r"(?![1-9][0-9]{0,10}\Z)[0-9][0-9 .,:/eE+-]*"
_LITERAL = re.compile(r'="([^"]*)"')
SPREADSHEET_ERROR = re.compile(r"#{3,}|#N/?[AV]|#[A-ZÄÖÜ/0]+[!?]|Err:5[0-9]{2}")
_MONTH = (
    "jan(uary?)?|jän(ner)?|feb(ruary?)?|mar(ch)?|märz?|mrz|apr(il)?|ma[iy]|jun[ei]?|jul[iy]?|aug(ust)?"
    "|sep(t(ember)?)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?"
)
# Dates with a month's name, times of the 12-hour clock, sums of money, percentages and truth values.
_INTERPRETED = rf"(?![0-9]+\Z)(?=.*[0-9])([0-9 .,:/%()$€£-]|{_MONTH})+( [ap]m?)?|true|false|wahr|falsch"
CHANGED_BY_A_SPREADSHEET = re.compile(f"{_CONVERTED}|{_INTERPRETED}|{SPREADSHEET_ERROR.pattern}", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    lines: Lines
    names: list[Any] | None = None  # JSON Lines and Parquet state them; elsewhere a row does
    title: str = ""  # only where a workbook has several sheets
    delimiter: str = ""  # only a CSV has one
    hidden: bool = False
    hidden_rows: Collection[int] = ()
    float_columns: Collection[int] = ()  # only of a data frame, whose maker can choose an exact type
    may_be_cut_off: bool = False  # a CSV whose last line has no line break


@dataclass(frozen=True, slots=True)
class Unusable:
    """A placeholder for a cell whose value cannot be read."""

    cause: str


@dataclass(frozen=True, slots=True)
class Merged:
    """A cell that is covered by a merged cell. `value` is that of the covering cell."""

    value: Any
    from_above: bool


@dataclass(frozen=True, slots=True)
class SheetNumber:
    """A workbook's number, which may stand for an amount, an id or a date."""

    value: int | float
    number_format: str
    epoch: datetime

    def __str__(self) -> str:
        return str(self.value)


class ProtectedText(str):
    """Text that a CSV held in the form `="..."`, so that no spreadsheet can have changed it."""


def blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or isinstance(cell, Merged) or (isinstance(cell, float) and cell != cell)  # NaN


def filled(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if not blank(cell)]


def without_empty_rows(rows: Iterable[tuple[int, list[Any]]]) -> Lines:
    """Return the rows that hold something. Raise as soon as there are more columns or empty rows than any table has."""
    lines = []
    for count, (number, cells) in enumerate(rows, 1):
        if len(cells) > limits.TABLE_COLUMNS:
            raise BrokenFileError(f"the row has more than {limits.TABLE_COLUMNS:,} cells", row=number)
        if cells and not all(map(blank, cells)):
            lines.append((number, cells))
        elif count - len(lines) > limits.EMPTY_ROWS:
            raise BrokenFileError(f"the table has more than {limits.EMPTY_ROWS:,} empty rows; remove them", row=number)
    return lines


def check_empty_cells(empty: int, given: int) -> None:
    """Refuse a table that is mostly gaps, before they are filled in."""
    if empty > max(limits.EMPTY_CELLS, 10 * given):
        raise BrokenFileError(f"the table has more than {limits.EMPTY_CELLS:,} empty cells; remove the stray columns")


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula, or that looks escaped already."""
    return "'" + text if FORMULA.match(text) else text


def as_excel_text(text: str) -> str:
    """Wrap text in `="..."`, the only way for a CSV to make a spreadsheet leave digits as they are."""
    return f'="{text}"'


def escape_for_excel(text: str) -> str:
    if FORMULA.match(text):
        return escape_formula(text)
    return as_excel_text(text) if CHANGED_BY_A_SPREADSHEET.fullmatch(text) else text


def unescape(cell: str) -> str:
    if cell[:1] == "'" and FORMULA.match(cell):
        return cell[1:]
    return ProtectedText(found[1]) if cell[:1] == "=" and (found := _LITERAL.fullmatch(cell)) else cell


def error_class_for(name: str | None) -> type[ReportError]:
    """Return the class of an error in a table: a caller's rows and frames are arguments, and all else is a file."""
    return ArgumentError if name in (None, FRAME_NAME) else BrokenFileError


class Remarks:
    def __init__(self, file: str, headings: Mapping[str, str] | None = None) -> None:
        """Start collecting for a file. `headings` maps a tag to the table's own name for that column."""
        self.file, self._headings = file, headings or {}
        self.errors: list[ReportError] = []
        self._notes: dict[tuple[str, str, str], list[int]] = {}

    def _place(self, sheet: Sheet | None) -> str:
        return f"{self.file}, sheet {sheet.title}" if sheet and sheet.title else self.file

    def error(self, cause: str, sheet: Sheet, row: int | None = None, column: str | None = None) -> ReportError:
        kind = error_class_for(self.file)
        return kind(cause, self._place(sheet), row=row, field=column and self._headings.get(column, column))

    def refuse(self, cause: str, sheet: Sheet, row: int, column: str | None = None) -> None:
        self.errors.append(self.error(cause, sheet, row, column))

    def note(self, text: str, sheet: Sheet | None = None, row: int | None = None, column: str = "") -> None:
        key = self._place(sheet), self._headings.get(column, column), text
        self._notes.setdefault(key, []).extend([row] if row else [])

    def tell(self) -> None:
        """Raise the collected errors, or log the notes if there are no errors."""
        if self.errors:
            raise ReportError.of_all(sorted(self.errors, key=lambda error: (error.file, error.row)))
        for (place, column, text), rows in self._notes.items():
            listed = display_list(rows, 10)
            where = f"{plural(len(rows), 'row')} ({listed})" if len(rows) > 1 else listed and f"row {listed}"
            notify(": ".join(filter(None, [place, where, column, text])))
