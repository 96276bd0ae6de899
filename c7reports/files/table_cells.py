"""What a file gives before we know its columns: sheets, their rows, and the cells that are more than a value."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

Lines = list[tuple[int, list[Any]]]  # each row with the number that a spreadsheet gives it


@dataclass(frozen=True)
class Sheet:
    lines: Lines
    names: list[Any] | None = None  # JSON Lines and Parquet state them; elsewhere a row does
    title: str = ""  # only where a workbook has several sheets
    delimiter: str = ""  # only a CSV has one
    hidden: bool = False
    hidden_rows: Collection[int] = ()


@dataclass(frozen=True, slots=True)
class Unusable:
    """Stands in for a cell that has no value to read."""

    cause: str


@dataclass(frozen=True, slots=True)
class Merged:
    """A cell that another one covers. It has no value of its own."""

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


def blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or isinstance(cell, Merged) or (isinstance(cell, float) and cell != cell)  # NaN


def filled(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if not blank(cell)]
