"""Reads the cells of a CSV, TSV, xlsx, JSON Lines or Parquet file, and detects the format from the content."""

import csv
import io
import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any

from c7reports.errors import EmptyFile, ReportError, missing_extra
from c7reports.files.archives import not_a_table, starts_with_a_message
from c7reports.files.encodings import decoded
from c7reports.files.table_cells import Lines, Remarks, Sheet, Unusable, blank, filled, unescape
from c7reports.model.values import EXACT
from c7reports.wording import display_list, quoted

Score = Callable[[Sequence[Any]], int]  # how many cells of a row name a column
HEADER_WITHIN = 50  # rows


def _decoded(data: bytes, given: str | None, code_page: str, remarks: Remarks) -> str:
    text, is_assumed = decoded(data, code_page, given)
    if is_assumed:
        words = display_list((quoted(word) for word in re.split(r'[ ,;|"\t\r\n]', text) if not word.isascii()), 8)
        remarks.note(
            f"the text is not UTF-8, so Windows' {code_page} was assumed, which gives {words}; "
            "if that is wrong, name the encoding with --input-encoding"
        )
    return text


def _delimited(text: str, score: Score, remarks: Remarks) -> Sheet:
    def rows(delimiter: str, strict: bool) -> Iterator[list[str]]:
        return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)

    def fit(delimiter: str) -> int:
        try:
            return max(map(score, islice(filter(filled, rows(delimiter, False)), HEADER_WITHIN)), default=0)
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
    if text[-1] not in f'\r\n"{delimiter}' and len(lines) > 1:
        last = quoted(lines[-1][1][-1])
        remarks.note(f"the file ends in {last} without a line break; check that it is not cut off", row=len(lines))
    return Sheet([line for line in lines if not all(map(blank, line[1]))], delimiter=delimiter)


def _json_number(text: str) -> Decimal | Unusable:
    try:
        return Decimal(text, EXACT)
    except InvalidOperation:
        return Unusable(f"{quoted(text)} has an exponent that no field can hold")


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key comes twice")
    return found


def _json_lines(text: str) -> Sheet:
    objects = []
    for number, line in enumerate(re.split("\r\n?|\n", text), 1):
        try:
            if line.strip():
                objects.append((number, json.loads(line, parse_float=_json_number, object_pairs_hook=_json_object)))
                if not isinstance(objects[-1][1], dict):
                    raise ValueError("it is no object")
        except (ValueError, RecursionError) as error:
            cause = f"JSON Lines needs one object per line: {getattr(error, 'msg', error)}"
            raise ReportError(cause, row=number) from None
    names = list(dict.fromkeys(name for _, each in objects for name in each))
    return Sheet([(number, [each.get(name) for name in names]) for number, each in objects], names)


def _parquet(data: bytes) -> Sheet:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("reading Parquet", "parquet") from None

    def cells_of(column: Any) -> list[Any]:
        if column.type not in (pyarrow.float16(), pyarrow.float32()):
            return list(column.to_pylist())
        inexact = Unusable(f"a {column.type.bit_width}-bit float keeps too few digits; store decimals or text")
        return [None if blank(cell) else inexact for cell in column.cast(pyarrow.float64()).to_pylist()]

    try:
        table = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data)).read(use_threads=False)
        rows = zip(*map(cells_of, table.columns), strict=True)
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
        raise ReportError(f"the Parquet file is damaged: {error}") from None
    return Sheet([(number, list(cells)) for number, cells in enumerate(rows, 1)], table.column_names)


def _workbook(data: bytes) -> list[Sheet]:
    from c7reports.files.workbooks import worksheets

    try:
        with warnings.catch_warnings(action="ignore"):
            return list(worksheets(data))
    except Exception as error:  # openpyxl has no error class of its own for a broken file
        raise ReportError(f"this is no xlsx workbook, or a damaged one: {error}") from None


def sheets_in(data: bytes, score: Score, encoding: str | None, code_page: str, remarks: Remarks) -> list[Sheet]:
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data)
    if data.startswith(b"PAR1"):
        return [_parquet(data)]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReportError("this is an old xls workbook, or an encrypted one; save it as plain xlsx")
    if data.startswith(b"\x1f\x8b"):
        raise ReportError("the table is packed with gzip; unpack it first")
    text = _decoded(data, encoding, code_page, remarks) if data else ""
    if not text.strip():
        raise EmptyFile("the file is empty")
    if starts_with_a_message(text):
        raise not_a_table()
    return [_json_lines(text) if re.match(r"\s*(\[\s*)?\{", text) else _delimited(text, score, remarks)]
