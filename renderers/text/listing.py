"""Reports as a list with one line per record. The lines wait in a temporary file until the widths are known."""

import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO

from c7reports.errors import ArgumentError
from c7reports.model.definitions import Definition
from c7reports.model.events import Document, Excerpt
from c7reports.model.fields import SIMULATION, FieldRole, Row
from c7reports.model.rows import rows_with_notes
from c7reports.model.sort_order import DESCENDING, column_of, sorted_rows
from c7reports.model.values import Integer, LongTime, Number, Time, display
from c7reports.renderers.text.layout import WIDTH, Formatter, folded, formatter, one_line
from c7reports.wording import plural, quoted

_INDENT = 4  # of a record's further lines
_FOLD_INDENT = 6  # of the rest of a value that no line holds
_MOST_GENERIC_COLUMNS = 8
_TELL_REPORTS_APART = (FieldRole.BUSINESS_DAY, FieldRole.REPORT_CODE, FieldRole.RECIPIENT, FieldRole.ENVIRONMENT)
_OF_A_GROUP = "a group's figure stands in the line of each of its records"
Texts = dict[str, str]  # of one record, by column


@dataclass
class _Column:
    name: str
    heading: list[str] = field(default_factory=list)  # its lines
    longest: int = 0  # of its values
    right: bool = False

    @property
    def width(self) -> int:
        return min(max(self.longest, *map(len, self.heading)), WIDTH - _INDENT)

    def justified(self, text: str) -> str:
        return text.rjust(self.width) if self.right else text.ljust(self.width)

    def narrow(self) -> None:
        """Break the heading between its words, where it is wider than the values."""
        words = re.split("(?<=[a-z])(?=[A-Z])", "".join(self.heading))
        width = max(self.longest, *map(len, words))
        self.heading = [""]
        for word in words:
            if len(self.heading[-1] + word) > width:
                self.heading.append("")
            self.heading[-1] += word


def _default_columns(definition: Definition) -> list[str]:
    if stated := [each.tag for each in definition.list.columns if each.tag in definition.columns]:
        return stated
    # The records' own fields come first, and the keys of the groups around them fill what room is left.
    own = [column for column in definition.columns if any(column in each.slots for each in definition.records)]
    around = [column for column in definition.columns if column not in own]
    around.sort(key=lambda column: definition.field(column).role is not FieldRole.CURRENCY)
    chosen = own + around[: max(_MOST_GENERIC_COLUMNS - len(own), 1)]
    return [column for column in definition.columns if column in chosen]


def _why_not_to_add(definition: Definition, column: str) -> str | None:
    stated = {each.tag: reason for each, reason in definition.list.repeating.items()}
    is_figure = isinstance(kind := definition.field(column).format, Number) and not isinstance(kind, Integer)
    of_a_group = any(column in level.slots for level in definition.levels if not level.is_record)
    return stated.get(column) or (_OF_A_GROUP if is_figure and of_a_group else None)


class _List:
    def __init__(self, columns: Sequence[str], suffix: bool, separators: bool) -> None:
        self.asked, self.suffix, self.separators = columns, suffix, separators
        self.columns: dict[str, _Column] = {}
        self.definitions: dict[Definition, None] = {}
        self.excerpts: list[Excerpt] = []
        self.header_values: dict[FieldRole, dict[object, None]] = {role: {} for role in _TELL_REPORTS_APART}
        self.reports = self.records = self.unfiltered_records = 0
        self.remarks: list[str] = []

    def _formatter(self, definition: Definition, column: str) -> Formatter:
        own = definition.field(column)
        if isinstance(own.format, Time | LongTime):  # the text report cuts them to seconds
            return lambda value: own.to_text(value) or ""
        return formatter(own, self.suffix, self.separators)

    def take(self, documents: Iterable[Document], sort_by: Sequence[str]) -> Iterator[tuple[Texts, Row]]:
        """Yield each record's texts and the values that it is sorted by, and measure the columns on the way."""
        for document in documents:
            definition, before = document.definition, self.records
            self.reports += 1
            self.remarks += document.remarks
            self.definitions[definition] = None
            for role, values in self.header_values.items():
                values[document.header_value(role)] = None
            names = self.asked or [*self._of_the_header(definition, _TELL_REPORTS_APART), *_default_columns(definition)]
            formatters = {name: self._formatter(definition, name) for name in names}
            for name in names:
                own = definition.field(name)
                self.columns.setdefault(name, _Column(name, [own.heading or name], 0, isinstance(own.format, Number)))
            for row in rows_with_notes(document):
                row = document.header | row
                texts = {name: format_value(row.get(name)) for name, format_value in formatters.items()}
                for name, text in texts.items():
                    self.columns[name].longest = max(self.columns[name].longest, len(text))
                self.records += 1
                yield texts, {column: row.get(column) for column in map(column_of, sort_by)}
            self.excerpts += [document.excerpt] if document.excerpt else []
            self.unfiltered_records += document.excerpt.records if document.excerpt else self.records - before

    @staticmethod
    def _of_the_header(definition: Definition, roles: Iterable[FieldRole]) -> list[str]:
        return [definition.roles[role] for role in roles if definition.roles.get(role) in definition.header]

    def shown_columns(self) -> list[_Column]:
        """Return the columns to print. A default list has only the header fields that differ between its reports."""
        same = [] if self.asked else [role for role, values in self.header_values.items() if len(values) < 2]
        hidden = {name for definition in self.definitions for name in self._of_the_header(definition, same)}
        columns = [column for column in self.columns.values() if column.name not in hidden]
        headings = [column.heading for column in columns]
        for column in columns:
            if headings.count(column.heading) > 1:
                column.heading = [column.name]
        return columns

    def title(self, sort_by: Sequence[str]) -> list[str]:
        found = {role: [each for each in values if each is not None] for role, values in self.header_values.items()}
        days = sorted(map(display, found[FieldRole.BUSINESS_DAY]))
        environments = found[FieldRole.ENVIRONMENT]
        facts = [
            *dict.fromkeys(f"{each.code} {each.name}".strip() for each in self.definitions),
            " and ".join(map(display, found[FieldRole.RECIPIENT])),
            f"{len(days)} days from {days[0]} to {days[-1]}" if days[1:] else "".join(days),
            ("partly " if environments[1:] else "") + "SIMULATION" if SIMULATION in environments else "",
        ]
        count = plural(self.records, "record")
        if self.excerpts:
            filters = "; ".join(dict.fromkeys(each.description for each in self.excerpts))
            count = f"{self.records:,} of {plural(self.unfiltered_records, 'record')}, where {filters}"
        if sort_by:
            keys = [column_of(key) + (" descending" if key.startswith(DESCENDING) else "") for key in sort_by]
            count += f", sorted by {', then '.join(keys)}"
        return folded([one_line(text) for text in (", ".join(filter(None, facts)), count, *self.remarks) if text])

    def warnings(self, columns: list[_Column]) -> list[str]:
        by_reason: dict[str, dict[str, None]] = {}
        for definition in self.definitions:
            for column in columns:
                if reason := _why_not_to_add(definition, column.name):
                    by_reason.setdefault(reason, {})["".join(column.heading)] = None
        notes = [f"Do not add up {', '.join(headings)}: {reason}." for reason, headings in by_reason.items()]
        if self.reports > 1 and any(column.right for column in columns):
            notes.append(f"The list joins {self.reports} reports. What stands in several of them is listed for each.")
        return folded(notes)


def _lines_of(columns: list[_Column]) -> list[list[_Column]]:
    """Spread the columns over a record's lines. Headings are narrowed first, to avoid a second line."""
    for column in sorted(columns, key=lambda each: each.longest - each.width):
        if sum(each.width + 1 for each in columns) - 1 > WIDTH:
            column.narrow()
    lines: list[list[_Column]] = [[]]
    end = -1
    for column in columns:
        if lines[-1] and end + 1 + column.width > WIDTH:
            lines.append([])
            end = _INDENT - 1
        lines[-1].append(column)
        end += 1 + column.width
    return lines


def _printed(lines: list[list[_Column]], texts: Texts) -> list[str]:
    printed = [" ".join([column.justified(texts.get(column.name, "")) for column in line]) for line in lines]
    return [printed[0].rstrip(" "), *((" " * _INDENT + text).rstrip(" ") for text in printed[1:])]


def _heading_lines(lines: list[list[_Column]]) -> list[str]:
    headings = []
    for number, line in enumerate(lines):
        for row in range(max(len(column.heading) for column in line)):
            texts = {column.name: column.heading[row] for column in line if row < len(column.heading)}
            headings.append(_printed(lines, texts)[number])
    dashes = _printed(lines, {column.name: "-" * column.width for line in lines for column in line})
    return folded(headings + dashes, _FOLD_INDENT)


def _write_pages(out: IO[bytes], top: list[str], blocks: Iterable[list[str]], length: int | None) -> None:
    """Write blocks of lines, with `top` at the head of each page. Only one that no page holds is split."""

    def put(lines: list[str]) -> None:
        out.write("\n".join([*lines, ""]).encode())

    put(top)
    used = len(top)
    for block in blocks:
        room = length - len(top) if length else len(block)
        for piece in (block[start : start + room] for start in range(0, len(block), room)):
            if length and used + len(piece) > length:
                put([f"\f{top[0]}", *top[1:]])
                used = len(top)
            put(piece)
            used += len(piece)


def write(
    documents: Iterable[Document],
    out: IO[bytes],
    *,
    columns: Sequence[str] = (),
    sort_by: Sequence[str] = (),
    sign: str = "prefix",
    separators: bool = True,
    page_length: int | None = None,
) -> None:
    if sign not in ("prefix", "suffix"):
        raise ArgumentError(f"sign is prefix or suffix, not {quoted(sign)}")
    listed = _List(columns, sign == "suffix", separators)
    records: Iterable[tuple[Texts, Row]] = listed.take(documents, sort_by)
    if sort_by:
        records = sorted_rows(records, sort_by, lambda record, column: record[1][column])
    with tempfile.TemporaryFile() as spool:
        for texts, _ in records:
            pickle.dump(texts, spool)
        shown = listed.shown_columns()
        lines = _lines_of(shown)
        top = [*listed.title(sort_by), "", *_heading_lines(lines)]
        warnings = listed.warnings(shown) if listed.records else []
        end = ["", *warnings, "*** END OF LIST ***"]
        shortest = len(top) + max(len(lines), len(end))
        if page_length is not None and (not isinstance(page_length, int) or page_length < shortest):
            raise ArgumentError(f"a page of this list needs at least {shortest} lines, not {page_length}")

        def blocks() -> Iterator[list[str]]:
            spool.seek(0)
            for _ in range(listed.records):
                yield folded(_printed(lines, pickle.load(spool)), _FOLD_INDENT)
            yield end

        _write_pages(out, top, blocks(), page_length)
