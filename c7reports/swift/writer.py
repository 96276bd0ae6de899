"""Writes messages by their definitions. A value that does not fit is refused, and never cut."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby

from c7reports.errors import ReportError
from c7reports.model import messages
from c7reports.model.fields import Row
from c7reports.model.messages import MessageType, Need, Tag
from c7reports.swift.notation import Unwritable, notations_of


def _address(bic: str) -> str:
    """Return the 12-character SWIFT address of a BIC. Twelve characters are an address already."""
    return bic if len(bic) == 12 else f"{bic[:8]}A{bic[8:] or 'XXX'}"


def input_header(number: str, sender: str, receiver: str) -> str:
    """Return blocks 1 and 2 of a message, as its sender has them."""
    return f"{{1:F01{_address(sender)}0000000000}}{{2:I{number}{_address(receiver)}N}}"


def output_header(number: str, sender: str, receiver: str, sent: datetime, counter: int) -> str:
    """Return blocks 1 and 2 of a message, as its receiver gets them."""
    counters, day, clock = f"{counter:010}", f"{sent:%y%m%d}", f"{sent:%H%M}"
    return (
        f"{{1:F01{_address(receiver)}{counters}}}{{2:O{number}{clock}{day}{_address(sender)}{counters}{day}{clock}N}}"
    )


def _field(tag: Tag, message: MessageType, row: Row) -> str:
    given = {column for column in tag.columns if row.get(column) is not None}
    errors = []
    for notation in notations_of(tag, message):
        try:
            if given <= notation.columns:
                return f":{notation.write(row)}"
        except Unwritable as error:
            errors.append(error)
    if not errors:
        raise ReportError(f"{tag.name} cannot hold {' and '.join(sorted(given))} together")
    raise ReportError(f"{message.code} {tag.name}: {errors[-1]}", field=errors[-1].column.lstrip("_") or None)


def _has_values(columns: Sequence[str], row: Row) -> bool:
    """Tell whether a row has a value in any of the columns. Hidden columns count only if there are no others."""
    shown = [column for column in columns if not column.startswith("_")]
    return any(row.get(column) is not None for column in shown or columns)


def _runs(sequence: messages.Sequence, rows: Sequence[Row]) -> list[list[Row]]:
    """Return the rows for each time that a sequence is written. Unless it is shared, each row gets its own."""
    if sequence.is_shared:
        columns = [column for each in sequence.content if isinstance(each, Tag) for column in each.columns]
        return [list(run) for _, run in groupby(rows, lambda row: [row.get(column) for column in columns])]
    return [[own] for row in rows for own in (sequence.written_for(row) if sequence.written_for else [row])]


def _lines(sequence: messages.Sequence, message: MessageType, row: Row, rows: Sequence[Row]) -> Iterator[str]:
    """Yield the lines of a sequence."""
    has_written_rows = False
    for each in sequence.content:
        if isinstance(each, Tag):
            if each.joined_by:
                (column,) = each.columns
                joined = row.get(column)
                values = joined.split(" ") if each.joined_by == " " and joined else [joined]
                yield from (_field(each, message, {column: value}) for value in values if value is not None)
            elif each.need is not Need.OPTIONAL or _has_values(each.columns, row):
                yield _field(each, message, row)
            continue
        if each.holds_rows:
            times = [] if has_written_rows else _runs(each, rows)  # of two ways to lay out rows, the first is written
            has_written_rows = True
        elif each.written_for:
            times = [[own] for own in each.written_for(row)]
        else:
            is_always_there = each.need is not Need.OPTIONAL and not each.keys
            times = [[row]] if is_always_there or _has_values(each.columns, row) else []
        for run in times:
            yield f":16R:{each.name}"
            yield from _lines(each, message, run[0], run)
            yield f":16S:{each.name}"


def message_text(message: MessageType, header: str, rows: Sequence[Row], values: Row | None = None) -> str:
    """Return a whole message, or raise ReportError for a value that does not fit.

    `header` is blocks 1 to 3. The fields outside the rows are taken from `values`, or else from the first row.
    """
    common = rows[0] if values is None else values
    if message.prepare:
        common, rows = message.prepare(common), [message.prepare(row) for row in rows]
    if message.paging:
        common = common | {message.paging.has_content: bool(rows)}
    text = "\n".join([f"{header}{{4:", *_lines(message.root, message, common, rows), "-}\n"])
    return text.replace("\n", "\r\n")
