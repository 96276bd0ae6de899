"""Reads the cells of an xlsx workbook.

It calls openpyxl's sheet parser directly. openpyxl's normal mode fills every gap up to the last formatted cell, and its
read-only mode does not report hidden rows and merged cells.
"""

import io
import re
from collections.abc import Iterator
from typing import Any

from c7reports.errors import BrokenFileError, missing_extra
from c7reports.files import limits
from c7reports.files.table_cells import Merged, Sheet, SheetNumber, Unusable, blank, check_empty_cells, filled

try:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils.escape import unescape
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
    from openpyxl.xml.constants import SHARED_STRINGS
    from openpyxl.xml.functions import fromstring
except ImportError:
    raise missing_extra("reading xlsx", "excel") from None

_TRUE, _FALSE = ("1", "true"), ("0", "false")
# Rows that are only formatted, of which there may be a million. The row after them has to state its own number.
_EMPTY_ROWS = re.compile(rb'(?:<row r="[^>/]*+(?:/>|>(?:<c [^>/]*+/>)*+</row>)(?=<row r="|</sheetData>))++')
_MOST_EMPTY_ELEMENTS = 200_000  # in empty rows of any other form, which are slow to parse


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """Read the shared strings with their escapes. openpyxl undoes half, which confuses `_x0041_` with `A`."""
        package: Any = self.package
        if part := package.find(SHARED_STRINGS):
            table: Any = fromstring(self.archive.read(part.PartName[1:]))
            texts: Iterator[Any] = map(Text.from_tree, table.iterfind("{*}si"))
            self.shared_strings = [text.content for text in texts]


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        return {**super().parse_cell(element), "formula": element.find(FORMULA_TAG) is not None}


def _is_calculated(cell: dict[str, Any], settings: dict[str, str]) -> bool:
    """Tell whether a formula has a real result. Some writers store none, or 0, and leave calculating to Excel."""
    if settings.get("calcCompleted") in _FALSE:
        return False
    if settings.get("calcMode") == "manual" and settings.get("calcOnSave") in _FALSE:
        return False
    if settings.get("fullCalcOnLoad") in _TRUE:
        return bool(cell["value"])
    return cell["value"] is not None or cell["data_type"] == "str"


def _value(cell: dict[str, Any], sheet: Any, settings: dict[str, str]) -> Any:
    value = cell["value"]
    if cell["data_type"] == "e":
        return Unusable(f"the cell shows the error {value}")
    if cell["formula"] and not _is_calculated(cell, settings):
        return Unusable("the formula has no result yet, as the workbook was never calculated; open and save it")
    if type(value) in (int, float):
        styled = ReadOnlyCell(sheet, cell["row"], cell["column"], value, style_id=cell["style_id"])
        return SheetNumber(value, styled.number_format or "General", sheet.parent.epoch)
    return unescape(value) if isinstance(value, str) else value


def _merge(rows: dict[int, dict[int, Any]], area: Any, last_row: int, last_column: int) -> None:
    first = area.min_row, area.min_col
    if blank(value := rows.get(area.min_row, {}).get(area.min_col)):
        return
    for number in filter(rows.__contains__, range(area.min_row, min(area.max_row, last_row) + 1)):
        for column in range(area.min_col, min(area.max_col, last_column) + 1):
            if rows[number].get(column, value) != value:
                rows[number][column] = Unusable("a merged cell hides another value here; unmerge the cells")
            elif (number, column) != first:
                rows[number][column] = Merged(value, from_above=column == area.min_col)


def _sheet(sheet: Any, strings: Any, settings: dict[str, str]) -> Sheet:
    book = sheet.parent
    rows: dict[int, dict[int, Any]] = {}
    with sheet._get_source() as source:
        xml = io.BytesIO(_EMPTY_ROWS.sub(b"", source.read()))
    parser: Any = _Parser(xml, strings, True, book.epoch, book._date_formats, book._timedelta_formats)
    empty = 0
    for number, cells in parser.parse():
        values = {cell["column"]: _value(cell, sheet, settings) for cell in cells}
        if values := {column: value for column, value in values.items() if value not in (None, "")}:
            rows.setdefault(number, {}).update(values)
        elif (empty := empty + 1 + len(cells)) > _MOST_EMPTY_ELEMENTS:
            raise BrokenFileError("the sheet has too many empty rows; delete them, or save it as CSV", row=number)
    last_row, last_column = max(rows, default=0), max(map(max, rows.values()), default=0)
    check_empty_cells(sum(max(row) - len(row) for row in rows.values()), sum(map(len, rows.values())))
    for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
        _merge(rows, area, last_row, last_column)
    lines = [(number, [row.get(column) for column in range(1, max(row) + 1)]) for number, row in sorted(rows.items())]
    return Sheet(
        [(number, cells) for number, cells in lines if filled(cells)],
        title=sheet.title if len(book.worksheets) > 1 else "",
        hidden=sheet.sheet_state != "visible",
        hidden_rows={int(number) for number, row in parser.row_dimensions.items() if row.get("hidden") in _TRUE},
    )


def worksheets(data: bytes) -> Iterator[Sheet]:
    reader: Any = _Reader(io.BytesIO(data), read_only=True, data_only=True)
    unpacked = sum(each.file_size for each in reader.archive.infolist())
    if unpacked > max(limits.RATIO_FREE_BYTES, len(data) * limits.UNPACKING_RATIO):
        raise BrokenFileError(f"the workbook unpacks to more than {limits.UNPACKING_RATIO} times its size")
    reader.read()
    # From the XML, since openpyxl makes up the settings that a workbook does not state.
    stated = fromstring(reader.archive.read(reader.parser.workbook_part_name)).find("{*}calcPr")
    for sheet in reader.wb.worksheets:
        yield _sheet(sheet, reader.shared_strings, {} if stated is None else dict(stated.attrib))
