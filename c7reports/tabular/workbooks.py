"""The cells of an xlsx workbook, as its user sees them."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from c7reports.errors import missing_extra

Lines = list[tuple[int, list[Any]]]  # each row with the number that a spreadsheet gives it


class Unusable(NamedTuple):
    """Stands in for a cell that has no value to read."""

    cause: str


def _cell(cell: Any, formula: bool) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {value}")
    if formula and value is None and cell.data_type != "str":
        return Unusable("the formula has no result yet; open the workbook and save it again")
    if type(value) in (int, float) and re.fullmatch("00+", cell.number_format) and value == int(value) < 1e15:
        return str(int(value)).zfill(len(cell.number_format))  # an id that shows its zeros through its format
    if type(value) is int and abs(value) >= 1e15:  # a spreadsheet knows only floats
        return float(value)
    if isinstance(value, str) and "_x" in value:
        return re.sub("_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), value)
    return value


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    if hasattr(sheet, "reset_dimensions"):
        sheet.reset_dimensions()  # some programs state a wrong size
    return enumerate(sheet.iter_rows(), 1)


def worksheets(data: bytes) -> Iterator[tuple[str, Lines]]:
    """The sheets that are not hidden."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("reading xlsx", "excel") from None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:  # openpyxl's lean mode does not tell of merged cells
        lean = not any(b"mergeCell " in archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=lean).worksheets:
        if sheet.sheet_state != "visible":
            continue
        lines: Lines = []
        formulas = set()
        for number, row in _rows(sheet):
            lines.append((number, [_cell(cell, False) for cell in row]))
            formulas |= {(number, index) for index, cell in enumerate(row) if cell.data_type == "f"}
        if formulas:
            results = _rows(openpyxl.load_workbook(io.BytesIO(data), read_only=lean, data_only=True)[sheet.title])
            lines = [(n, [_cell(cell, (n, i) in formulas) for i, cell in enumerate(row)]) for n, row in results]
        width = max((len(cells) for _, cells in lines), default=0)  # a workbook leaves out empty cells
        lines = [(number, cells + [None] * (width - len(cells))) for number, cells in lines]
        for merged in () if lean else sheet.merged_cells.ranges:
            first, *below = (cells for _, cells in lines[merged.min_row - 1 : merged.max_row])
            for cells in below:
                cells[merged.min_col - 1] = first[merged.min_col - 1]
        yield sheet.title, lines
