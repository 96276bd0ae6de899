"""The fast way through a large report: text that is laid out like some that came before is read by a pattern.

A piece is a whole record, a group's start with its keys, or its totals with its end. A new piece goes to expat's
handlers. If they find nothing wrong, its text becomes a pattern that has a gap for each value. A gap takes only plain
characters, so what a pattern takes is as well-formed as what expat has accepted. Anything else, such as a comment or a
bad value, goes to the handlers. Of the rest, expat gets what it needs to know the open elements and the line.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from operator import call
from typing import Any, Protocol

from c7reports.model.conventions import parse_column
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Boundaries, Event, EventKind, Node, ReadingFault
from c7reports.model.fields import Field, Identifies, Row
from c7reports.model.levels import Level
from c7reports.model.values import BadValue, Number, Text
from c7reports.xml.element_specs import Converters, FaultyValue
from c7reports.xml.markup import Markup

# Making a pattern takes as long as reading fifty pieces, so a small file and a rare piece go without.
FROM_BYTE, FROM_SIGHTING = 200_000, 8
# Going piece by piece costs time. Where it gains little for so many chunks, only one chunk in so many tries again.
PATIENCE = 16
_MOST_PATTERNS, _MOST_SIGHTINGS = 24, 2000  # for one kind of group, and of different pieces
_REMEMBERED, _LONGEST_VALUE, _LONGEST_PIECE = 2048, 200, 20_000
_RECENT_FIGURES = 64  # a record has most of its figures several times, and equal ones then share their memory
_SPACE = "[ \t\r\n]*+"
_TAG = re.compile(rf"({_SPACE})(?:<([\w:.-]+)(?:/>|>([^<]*+)</\2>)|</?[\w:.-]+>)")


class Handlers(Protocol):
    """What the patterns need from the reader and its expat handlers."""

    markup: Markup
    converters: Converters
    prefix: str
    node: Node
    events: list[Event]
    faults: list[ReadingFault]

    def is_between_nodes(self) -> bool: ...
    def go_on_in(self, node: Node) -> None: ...


@dataclass(slots=True)
class _Pattern:
    match: Callable[[str, int], re.Match[str] | None]
    kind: EventKind
    level: Level
    columns: Row  # each with None
    converters: tuple[Callable[[str], Any], ...]
    boundaries: Boundaries
    line_offsets: dict[str, int]  # from the node's start tag, or for totals from the piece's start
    lines_before: int  # the start tag
    lines: int
    followed_by: "_Pattern | None" = None  # the last time, so it is the one to try first


_Gap = tuple[str, Callable[[str], Any]]  # the regex and the converter of one value
_Piece = tuple[_Pattern, re.Match[str], int]  # with the line on which it starts
_Place = tuple[int, int]  # a position in a text, and its line


def _blanks(text: str, start: _Place, end: _Place) -> str:
    """Return white space that leads to the same line and column as a part of a text."""
    last_break = max(text.rfind("\n", start[0], end[0]), text.rfind("\r", start[0], end[0]), start[0] - 1)
    return "\n" * (end[1] - start[1]) + " " * (end[0] - last_break - 1)


def _with_blanks(text: str, start: _Place, pieces: list[_Piece], end: _Place) -> bytes:
    """Return a part of a text with white space in place of all but some pieces."""
    parts: list[str] = []
    for pattern, found, line in pieces:
        parts += _blanks(text, start, (found.start(), line)), found[0]
        start = found.end(), line + pattern.lines
    return "".join([*parts, _blanks(text, start, end)]).encode()


class _NotPlain(Exception):
    """Text that only expat can interpret."""


class _Values(dict[str, Any]):
    """The values of one type, by their text as it stands in the file."""

    def __init__(self, convert: Callable[[str], Any]) -> None:
        self.convert = convert

    def __missing__(self, written: str) -> Any:
        if len(written) > _LONGEST_VALUE or ">" in written or not written.isprintable():
            raise _NotPlain
        if "&" in written and written.count("&") != written.count("&amp;"):
            raise _NotPlain
        if len(self) > _REMEMBERED:
            self.clear()
        value = self[written] = self.convert(written.replace("&amp;", "&"))
        return value


class Patterns:
    def __init__(self, handlers: Handlers, definition: Definition, validating: bool) -> None:
        self.handlers, self.markup, self.definition, self.validating = handlers, handlers.markup, definition, validating
        names = "|".join(re.escape(handlers.prefix + level.name) for level in definition.levels)
        self._end_of_piece = re.compile(f"</(?:{names})>|>(?={_SPACE}<(?:{names})>)").search
        self._within: dict[Level, list[_Pattern]] = {level: [] for level in definition.levels}
        self._sightings: Counter[tuple[Level, str]] = Counter()
        self._poor_chunks = 0  # in a row
        self._reached: Node | None = None  # the open group, as long as the handlers do not know of it
        self._values_by = cache(_Values)
        self._decimal = lru_cache(maxsize=_RECENT_FIGURES)(Decimal)

    def parse(self, chunk: bytes) -> None:
        if self._poor_chunks > PATIENCE and self._poor_chunks % PATIENCE:
            self._poor_chunks += 1
            self._hand_back()
            self.markup.parse(chunk)
            return
        text, start, taken = chunk.decode(), 0, 0
        while start < len(text):
            if is_at_a_piece := bool(self._reached) or self._is_at_a_piece():
                end = self._by_patterns(text, start)
                start, taken = end, taken + end - start
            if start < len(text):
                start = self._by_handlers(text, start, is_at_a_piece)
        self._poor_chunks = 0 if 2 * taken >= len(text) else self._poor_chunks + 1

    def _hand_back(self) -> None:
        if self._reached:
            self.handlers.go_on_in(self._reached)
            self._reached = None

    def _by_handlers(self, text: str, start: int, is_at_a_piece: bool) -> int:
        """Parse one piece with the handlers, and return the position where the next may start."""
        self._hand_back()
        end = found.end() if (found := self._end_of_piece(text, start)) else len(text)
        if is_at_a_piece and found:
            self._parse_and_learn(text[start:end])
        else:
            self.markup.parse(text[start:end].encode())
        return end

    def _is_at_a_piece(self) -> bool:
        return self.markup.is_after_a_tag() and self.handlers.is_between_nodes()

    def _by_patterns(self, text: str, start: int) -> int:
        """Read pieces until no pattern fits, and return that position. This runs for every node, so keep it lean."""
        node, line = self._reached or self.handlers.node, self.markup.parser.CurrentLineNumber
        within, validating = self._within, self.validating
        events: list[Event] = []
        position, last, first_line = start, None, line
        unpaired: list[_Piece] = []  # the ends of groups that were open before, and then the starts of those still open
        while not (node.totals or node.total_boundaries):
            if not (last and (pattern := last.followed_by) and (found := pattern.match(text, position))):
                for pattern in within[node.level]:
                    if found := pattern.match(text, position):
                        break
                else:
                    break
                if last:
                    last.followed_by = pattern
            values = pattern.columns.copy()
            try:
                if values:
                    values.update(zip(pattern.columns, map(call, pattern.converters, found.groups())))  # noqa: B905
            except (_NotPlain, BadValue, FaultyValue):
                break
            if pattern.kind is CLOSE:
                if not (node.child_counts and node.parent):
                    break
                for column, offset in pattern.line_offsets.items():
                    node.line_offsets[column] = line + offset - node.line
                node.totals, node.total_boundaries = values, pattern.boundaries
                events.append((CLOSE, node))
                node = node.parent
                if unpaired and unpaired[-1][0].kind is OPEN:
                    unpaired.pop()
                else:
                    unpaired.append((pattern, found, line))
            else:
                if not node.child_counts:
                    events.append((OPEN, node))
                child = Node(node, pattern.level, values, pattern.boundaries)
                child.line = line + pattern.lines_before
                if validating:
                    child.line_offsets = pattern.line_offsets.copy()
                if pattern.kind is RECORD:
                    events.append((RECORD, child))
                else:
                    node = child
                    unpaired.append((pattern, found, line))
            position, line, last = found.end(), line + pattern.lines, pattern
        if position > start:
            self.markup.parse_without_handlers(_with_blanks(text, (start, first_line), unpaired, (position, line)))
            self.handlers.events += events
            self._reached = node
        return position

    def _parse_and_learn(self, piece: str) -> None:
        handlers, parser = self.handlers, self.markup.parser
        outer, first_line, fault_count = handlers.node, parser.CurrentLineNumber, len(handlers.faults)
        had_children, had_totals = bool(outer.child_counts), bool(outer.totals or outer.total_boundaries)
        sizes = len(outer.values), len(outer.value_boundaries)
        self.markup.parse(piece.encode())
        if had_totals or len(handlers.faults) > fault_count or not self._is_at_a_piece():
            return
        has_grown = sizes != (len(outer.values), len(outer.value_boundaries))
        if has_grown or len(self._within[outer.level]) == _MOST_PATTERNS:
            return
        last_kind, last = handlers.events[-1] if handlers.events else (None, outer)
        lines, prefix = parser.CurrentLineNumber - first_line, handlers.prefix
        # A group's start and end must have one spelling, since expat does not see whether they pair up.
        if handlers.node is outer.parent and piece.endswith(f"</{prefix}{outer.level.name}>"):
            # Among several kinds of child, whether a total is in its place depends on what came before.
            if had_children and not (outer.level.children[1:] and (outer.totals or outer.total_boundaries)):
                self._learn(piece, outer.level, CLOSE, outer, first_line, lines)
        elif outer.totals or outer.total_boundaries:
            return
        elif handlers.node.parent is outer and not (handlers.node.child_counts or handlers.node.totals):
            if piece.lstrip().startswith(f"<{prefix}{handlers.node.level.name}>"):
                self._learn(piece, outer.level, OPEN, handlers.node, first_line, lines)
        elif handlers.node is outer and last_kind is RECORD and last.parent is outer:
            self._learn(piece, outer.level, RECORD, last, first_line, lines)

    def _usual_gap(self, field: Field) -> _Gap | None:
        """Return the gap of a reference or a figure in its usual form. They seldom repeat, so the regex checks them."""
        kind = field.format
        if field.values or (kind.has_own_check and self.validating):
            return None
        if field.identifies is Identifies.REFERENCE and isinstance(kind, Text):
            return f"([0-9A-Za-z]{{1,{min(kind.width, _LONGEST_VALUE)}}}+)", str
        return (f"({kind.canonical_pattern.pattern})", self._decimal) if isinstance(kind, Number) else None

    def _gaps(self, columns: tuple[str, ...], texts: list[str | None]) -> list[_Gap]:
        """Return a piece's gaps. If one value is unusual they all take any, or each mixture would need a pattern."""
        fields = list(map(self.definition.field, columns))
        usual = [None if text is None else self._usual_gap(field) for field, text in zip(fields, texts, strict=True)]
        all_fit = all(re.fullmatch(gap[0], text or "") for gap, text in zip(usual, texts, strict=True) if gap)
        return [gap if gap and all_fit else self._any_gap(field) for field, gap in zip(fields, usual, strict=True)]

    def _any_gap(self, field: Field) -> _Gap:
        return "([^<]*+)", self._values_by(self.handlers.converters.of(field).convert).__getitem__

    def _source(self, piece: str, columns: tuple[str, ...]) -> tuple[str, list[Callable[[str], Any]]] | None:
        """Return a piece's regex and converters, or None unless it is plain tags whose fields are these columns."""
        tags, position = [], 0
        while tag := _TAG.match(piece, position):
            tags.append(tag)
            position = tag.end()
        fields = [tag for tag in tags if tag[2]]
        names = [self.handlers.prefix + parse_column(column).element for column in columns]
        if position < len(piece) or [tag[2] for tag in fields] != names:
            return None
        gaps = dict(zip(fields, self._gaps(columns, [tag[3] for tag in fields]), strict=True))
        parts = []
        for tag in tags:
            space, name, text = tag[1], re.escape(tag[2] or ""), tag[3]
            if not name:
                parts.append(re.escape(tag[0]))
            else:
                parts.append(f"{space}<{name}()/>" if text is None else f"{space}<{name}>{gaps[tag][0]}</{name}>")
        return "".join(parts), [converter for _, converter in gaps.values()]

    def _learn(self, piece: str, within: Level, kind: EventKind, node: Node, first_line: int, lines: int) -> None:
        values, boundaries = (
            (node.totals, node.total_boundaries) if kind is CLOSE else (node.values, node.value_boundaries)
        )
        if len(piece) > _LONGEST_PIECE or not (found := self._source(piece, columns := tuple(values))):
            return
        source, converters = found
        if len(self._sightings) > _MOST_SIGHTINGS:
            self._sightings.clear()
        self._sightings[within, source] += 1
        if self._sightings[within, source] != FROM_SIGHTING:
            return
        match = re.compile(source).match
        example = match(piece, 0)
        try:  # a value with a line break in it would leave the pattern with the wrong lines
            if not example or list(map(call, converters, example.groups())) != list(values.values()):
                raise _NotPlain
        except (_NotPlain, BadValue, FaultyValue):
            self._sightings[within, source] -= 1
            return
        offsets = dict(node.line_offsets)
        if kind is CLOSE:
            own = {*columns, *(column for _, _, column in boundaries)}
            offsets = {column: node.line + each - first_line for column, each in offsets.items() if column in own}
        pattern = _Pattern(
            match,
            kind,
            node.level,
            dict.fromkeys(columns),
            tuple(converters),
            boundaries,
            offsets,
            node.line - first_line,
            lines,
        )
        self._within[within].append(pattern)
