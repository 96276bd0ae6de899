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

from c7reports.errors import BrokenFileError, EmptyFile, ReportError
from c7reports.files import limits
from c7reports.files.archives import not_a_table, starts_with_a_message
from c7reports.files.encodings import decoded
from c7reports.files.frames import FRAME_START, frame_sheet, parquet_sheet
from c7reports.files.table_cells import (
    Remarks,
    Sheet,
    Unusable,
    check_empty_cells,
    filled,
    unescape,
    without_empty_rows,
)
from c7reports.model.values import EXACT
from c7reports.wording import display_list, quoted

Score = Callable[[Sequence[Any]], int]  # how many cells of a row name a column
HEADER_WITHIN = 50  # rows
_HEAD = 1 << 17  # characters, in which the delimiter is looked for
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "this is an old xls workbook, or an encrypted one; save it as plain xlsx",
    rb"\x1f\x8b": "the table is packed with gzip; unpack it first",
    rb"%PDF-": "this is a PDF; export the table as xlsx or CSV",
    rb"(?s)PK.{28}mimetypeapplication/vnd\.oasis": "this is an OpenDocument file; save it as xlsx or CSV",
}
_WEB_PAGE = re.compile(r"<(!doctype html|html|head|meta|body|style|div|table)\b|\AMIME-Version:", re.IGNORECASE)


def _decoded(data: bytes, given: str | None, code_page: str, remarks: Remarks) -> str:
    text, is_assumed = decoded(data, code_page, given)
    if is_assumed:
        words = display_list((quoted(word) for word in re.findall(r'[^ ,;|"\t\r\n]+', text) if not word.isascii()), 8)
        remarks.note(
            f"the text is not UTF-8, so Windows' {code_page} was assumed, which gives {words}; "
            "if that is wrong, name the encoding with --input-encoding"
        )
    return text


def _csv_rows(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str, score: Score) -> str:
    """Return the delimiter with which one of the first rows names the most columns."""
    first = letter.start() if (letter := re.search(r"\w", text)) else 0
    start = max(text.rfind("\n", 0, first), text.rfind("\r", 0, first)) + 1

    def fit(delimiter: str) -> int:
        rows = filter(None, map(filled, _csv_rows(text[start : start + _HEAD], delimiter, strict=False)))
        try:
            return max(map(score, islice(rows, HEADER_WITHIN)), default=0)
        except csv.Error:
            return 0

    return max(",;\t|", key=fit)


def _delimited(text: str, score: Score) -> Sheet:
    delimiter = _delimiter(text, score)
    # The empty rows at the end go at once, since a spreadsheet may have saved a million.
    end = re.compile(r"[\r\n]").search(text, len(text.rstrip(f"\r\n \x1a{delimiter}")))
    text = text[: end.end()] if end else text

    def rows() -> Iterator[tuple[int, list[Any]]]:
        number = 0
        try:
            # An open quote would swallow the rows after it. Where quotes pair up, a space after one may pass.
            for number, cells in enumerate(_csv_rows(text, delimiter, strict=text.count('"') % 2 == 1), 1):
                yield number, cells if len(cells) > limits.TABLE_COLUMNS else list(map(unescape, cells))
        except csv.Error as error:
            raise BrokenFileError(f"the CSV is broken, perhaps by an open quote: {error}", row=number + 1) from error

    return Sheet(without_empty_rows(rows()), delimiter=delimiter, may_be_cut_off=text[-1] not in '\r\n"')


def _json_number(text: str) -> Decimal | Unusable:
    try:
        return Decimal(text, EXACT)
    except InvalidOperation:
        return Unusable(f"{quoted(text)} has an exponent that no field can hold")


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key comes twice")
    return found


def _json_objects(text: str) -> Iterator[tuple[int, dict[str, Any]]]:
    decoder = json.JSONDecoder(parse_float=_json_number, object_pairs_hook=_json_object)
    for number, line in enumerate(io.StringIO(text.rstrip(), newline=None), 1):
        try:
            found = {} if line.strip() in ("", "{}") else decoder.decode(line)
            if not isinstance(found, dict):
                raise ValueError("it is no object")
        except (ValueError, RecursionError) as error:
            cause = f"JSON Lines needs one object per line: {getattr(error, 'msg', error)}"
            raise BrokenFileError(cause, row=number) from error
        yield number, found


def _json_lines(text: str) -> Sheet:
    names: dict[str, Any] = {}

    def rows() -> Iterator[tuple[int, list[Any]]]:
        given = 0
        for count, (number, found) in enumerate(_json_objects(text), 1):
            names.update(found)
            given += len(found or names)
            check_empty_cells(count * len(names) - given, given)
            yield number, list(map(found.get, names)) if found else []

    lines = without_empty_rows(rows())
    return Sheet(lines, list(names))


def _workbook(data: bytes) -> list[Sheet]:
    from c7reports.files.workbooks import worksheets

    try:
        with warnings.catch_warnings(action="ignore"):
            return list(worksheets(data))
    except ReportError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a broken file
        raise BrokenFileError(f"this is no xlsx workbook, or a damaged one: {error}") from error


def _refuse_markup(head: str) -> None:
    """Refuse a web page or XML, which many programs export under the name .xls."""
    if head.startswith(("<", "MIME-Version:")) and _WEB_PAGE.search(head):
        raise BrokenFileError("this is a web page, whatever its name says; open it and save it as xlsx or CSV")
    if head.startswith("<?xml"):
        raise BrokenFileError("this is XML, and a table is needed; if a spreadsheet opens it, save it as xlsx or CSV")


def sheets_in(data: bytes, score: Score, encoding: str | None, code_page: str, remarks: Remarks) -> list[Sheet]:
    for start, cause in _OTHER_FORMATS.items():
        if re.match(start, data):
            raise BrokenFileError(cause)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data)
    if data.startswith(b"PAR1"):
        return [parquet_sheet(data)]
    if data.startswith(FRAME_START):
        return [frame_sheet(data)]
    text = _decoded(data, encoding, code_page, remarks) if data else ""
    if not (head := text.lstrip()[:_HEAD]):
        raise EmptyFile("the file is empty")
    if starts_with_a_message(text):
        raise not_a_table()
    _refuse_markup(head)
    return [_json_lines(text) if re.match(r"(\[\s*)?\{", head) else _delimited(text, score)]
