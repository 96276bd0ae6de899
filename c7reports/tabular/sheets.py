"""Finds the table in a CSV, TSV, xlsx, JSON Lines or Parquet file. The content decides which it is."""

import csv
import io
import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from c7reports.errors import ReportError, missing_extra
from c7reports.tabular.escapes import unescape
from c7reports.tabular.workbooks import Lines, worksheets

Score = Callable[[Sequence[Any]], int]  # how many cells of a row name a column
BYTE_ORDER_MARKS = {b"\xef\xbb\xbf": "utf-8-sig", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_TITLE_ROWS = 50
_MISREAD = re.compile("[A-Za-z][ŸŠŽ„”™†£³][a-z]")  # what letters of DOS, the Mac and the east turn into


class Sheet(NamedTuple):
    name: str  # only where a workbook has more than one
    names: list[Any]
    lines: Lines
    untyped: bool = False  # every cell is text, whatever it was before


def _headed(name: str, lines: Lines, score: Score) -> Sheet | None:
    """Titles may stand above the row that names the columns."""
    scores = [score(cells) for _, cells in lines[:_TITLE_ROWS]]
    if not any(scores):
        return None
    index = scores.index(max(scores))
    return Sheet(name, lines[index][1], lines[index + 1 :])


def _decoded(data: bytes, code_page: str) -> str:
    marked = next((encoding for mark, encoding in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if not marked and b"\0" in data[:4]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(marked or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        # Windows' encoding is the fallback, but not for a file that has some real UTF-8 in it.
        if not marked and data.decode("utf-8", "ignore").isascii():
            with suppress(UnicodeDecodeError):
                if not _MISREAD.search(text := data.decode(code_page)):
                    return text
        line = data.count(b"\n", 0, error.start) + 1
        raise ReportError(f"the text is neither UTF-8 nor Windows' {code_page}; save it as UTF-8", line=line) from None


def _delimited(text: str, score: Score) -> Sheet | None:
    def rows(delimiter: str, strict: bool) -> Iterator[list[str]]:
        return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)

    def fit(delimiter: str) -> int:
        try:
            return max(map(score, islice(rows(delimiter, False), _TITLE_ROWS)), default=0)
        except csv.Error:
            return 0

    delimiter = max(",;\t|", key=fit)
    lines: Lines = []
    try:
        # An open quote would swallow the rows after it. Where quotes pair up, a space after one may pass.
        for number, cells in enumerate(rows(delimiter, strict=text.count('"') % 2 == 1), 1):
            lines.append((number, [unescape(cell) for cell in cells]))
    except csv.Error as error:
        raise ReportError(f"the CSV is broken, perhaps by an open quote: {error}", row=len(lines) + 1) from None
    return _headed("", lines, score)


def _json_lines(text: str) -> Sheet:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("a key comes twice")
        return found

    objects = []
    for number, line in enumerate(re.split("\r\n?|\n", text), 1):
        try:
            if line.strip():
                objects.append((number, json.loads(line, parse_float=Decimal, object_pairs_hook=unique)))
                if not isinstance(objects[-1][1], dict):
                    raise ValueError("it is no object")
        except (ValueError, RecursionError) as error:
            raise ReportError(
                f"JSON Lines needs one object per line: {getattr(error, 'msg', error)}", row=number
            ) from None
    names = list(dict.fromkeys(name for _, each in objects for name in each))
    return Sheet("", names, [(number, [each.get(name) for name in names]) for number, each in objects])


def _parquet(data: bytes) -> Sheet:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("reading Parquet", "parquet") from None
    try:
        table = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data)).read(use_threads=False)
        names = [name for name in table.column_names if not name.startswith("__index_level_")]
        columns = [table.column(name).to_pylist() for name in names]
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
        raise ReportError(f"the Parquet file is damaged: {error}") from None
    return Sheet("", names, [(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True), 1)])


def _workbook(data: bytes, score: Score) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = [sheet for name, lines in worksheets(data) if (sheet := _headed(name, lines, score))]
    except ReportError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a broken file
        raise ReportError(f"this is no xlsx workbook, or a damaged one: {error}") from None
    found = [sheet for sheet in found if not {"stated", "computed"} <= set(map(str, sheet.names))]
    best = max((score(sheet.names) for sheet in found), default=0)
    found = [sheet for sheet in found if 2 * score(sheet.names) > best]
    if len(found) == 1:
        return [found[0]._replace(name="")]
    if not all(re.fullmatch(r"Records( [0-9]+)?", sheet.name) for sheet in found):
        raise ReportError(f"the sheets {' and '.join(sheet.name for sheet in found)} all hold rows; keep one of them")
    return found


def sheets_in(data: bytes, name: str, score: Score, code_page: str) -> list[Sheet]:
    """More than one only where an export went on past Excel's last row."""
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, score)
    if data.startswith(b"PAR1"):
        return [_parquet(data)]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReportError("this is an old xls workbook, or an encrypted one; save it as plain xlsx")
    if data.startswith(b"\x1f\x8b"):
        raise ReportError("the table is packed with gzip; unpack it first")
    text = _decoded(data, code_page)
    if text.lstrip().startswith("{") or (not text.strip() and name.lower().endswith((".jsonl", ".ndjson"))):
        return [_json_lines(text)]
    if not text.strip():
        raise ReportError("the file is empty")
    return [sheet._replace(untyped=True)] if (sheet := _delimited(text, score)) else []
