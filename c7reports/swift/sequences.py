"""Reads the text of one message by its definition, and returns its rows.

`_read_sequence` runs for every field, so it does the usual case and nothing else.
"""

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from c7reports.files import limits
from c7reports.files.spool import Spool
from c7reports.model.fields import Row
from c7reports.model.messages import EARLIER, MessageType, Sequence, Tag
from c7reports.model.values import display
from c7reports.swift.faults import Flaw
from c7reports.swift.framing import Pieces
from c7reports.swift.layouts import CLOSE, END, OPEN, Layout, as_sent
from c7reports.swift.options import is_amortised
from c7reports.wording import quoted

_NEXT_FIELD = re.compile("\n:(?=[0-9]{2}[A-Z]?:)")
_ROWS_HELD = 200  # of a statement; earlier ones wait in a temporary file
Scopes = tuple[Row, ...]  # the values of a sequence, after those of the sequences around it


class Broken(Exception):
    def __init__(self, cause: str, index: int) -> None:
        super().__init__(cause)
        self.index = index


class _Text:
    """A text as its fields, each without its first colon."""

    def __init__(self, text: str) -> None:
        self.fields = [*_NEXT_FIELD.split(text[1:]), END]

    @cached_property
    def _lines(self) -> list[int]:
        return [0, *accumulate(text.count("\n") + 1 for text in self.fields)]

    def line_of(self, index: int) -> int:
        """Return a field's line in the text, from 0. The end marker counts as part of the last line."""
        return self._lines[index] - (index == len(self.fields) - 1)


class _FieldsInPieces(dict[int, str]):
    """The fields of a long text by their index. It holds those of one piece, and reads another when that is needed."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces, self._first_indexes, self._first_lines = pieces, [0], [0]
        for piece in pieces:
            self._first_indexes.append(self._first_indexes[-1] + len(_NEXT_FIELD.findall(piece)) + 1)
            self._first_lines.append(self._first_lines[-1] + piece.count("\n") + 1)
        self._hold(0)

    def _hold(self, index: int) -> None:
        last = len(self._pieces) - 1
        number = min(bisect_right(self._first_indexes, index) - 1, last)
        self._text = _Text(self._pieces[number])
        self._first_index, self._first_line = self._first_indexes[number], self._first_lines[number]
        self.clear()
        self.update(enumerate(self._text.fields if number == last else self._text.fields[:-1], self._first_index))

    def __missing__(self, index: int) -> str:
        self._hold(index)
        return self._text.fields[index - self._first_index]

    def line_of(self, index: int) -> int:
        if index not in self:
            self._hold(index)
        return self._first_line + self._text.line_of(index - self._first_index)


class RowScopes:
    """The scopes of a message's rows, and the index of the field at which each row starts.

    A later field may still add to a sequence that is open, so the file has only that sequence's depth.
    """

    def __init__(self, may_be_long: bool) -> None:
        self.starts = array("L")
        self._held: list[Scopes] = []
        self._earlier = Spool[list[tuple[Row | int, ...]]](1) if may_be_long else None
        self._still_open: list[Scopes] = []  # when each batch of earlier rows was set aside

    def add(self, index: int, scopes: Scopes) -> None:
        if self._earlier is not None and len(self._held) == _ROWS_HELD:
            depths = {id(scope): depth for depth, scope in enumerate(scopes)}
            self._earlier.append([tuple(depths.get(id(scope), scope) for scope in row) for row in self._held])
            self._still_open.append(scopes)
            self._held = []
        self.starts.append(index)
        self._held.append(scopes)

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Scopes]:
        for still_open, rows in zip(self._still_open, self._earlier or (), strict=True):
            for row in rows:
                yield tuple(still_open[scope] if isinstance(scope, int) else scope for scope in row)
        yield from self._held


class Content:
    """The fields, values, rows and faults of one message's text. A place is the index of a field."""

    def __init__(self, pieces: Pieces, may_be_long: bool) -> None:
        text = _Text(pieces[0]) if len(pieces) == 1 else _FieldsInPieces(pieces)
        self.fields, self.line_of = text.fields if isinstance(text, _Text) else text, text.line_of
        self.values: Row = {}  # those outside any row
        self.rows = RowScopes(may_be_long)
        self.groups: list[tuple[int, Scopes]] = []  # the sequences around rows, where rows run over pages
        self.faults: list[tuple[Flaw, int, str, str]] = []  # with place, path and cause
        self.has_content = False  # a sequence that may hold rows


def _keep(values: Row, column: str, text: str) -> None:
    values[column] = f"{values[column]}\n{text}" if column in values else text


class TextReader:
    """A reader for one message type. Without `validating`, it finds only faults that falsify a row or hide a value."""

    def __init__(self, message: MessageType, validating: bool) -> None:
        self.message, self.validating = message, validating
        self.root = Layout(message.root, message, "", validating)
        every = list(self.root.all_inner())
        self.row_holders = {name for name, choices in every if any(each.holds_rows for each in choices.values())}
        # The handbook's own examples have some sequences outside the one that should hold them.
        self.anywhere = {name: choices for name, choices in every if name not in self.row_holders and not message.join}

    def read(self, pieces: Pieces) -> Content:
        """Read a message's text. Raise Broken if its structure is wrong."""
        content = self.content = Content(pieces, self.message.may_be_long)
        if not re.match(":[0-9]{2}[A-Z]?:", text := pieces[0]):
            raise Broken(f"its text does not start with a field: {quoted(text)}", 0)
        self._read_sequence(self.root, -1, content.values, ())
        if not self.root.holds_rows:
            content.rows.add(0, ())
        return content

    def _fault(self, flaw: Flaw, index: int, layout: Layout, cause: str) -> None:
        self.content.faults.append((flaw, index, layout.path or "/", cause))

    def _read_sequence(self, layout: Layout, start: int, values: Row, around: tuple[Row, ...]) -> int:
        """Read a sequence from the field after `start`, and return the index of the field that closes it."""
        fields, known, index = self.content.fields, layout.known, start
        seen: dict[Any, int] = {}
        while True:
            index += 1
            tag, own, faults, opens, closes = known.get(fields[index]) or layout.meaning(fields[index])
            if faults:
                for flaw, cause in faults:
                    self._fault(flaw, index, layout, cause)
            if tag is not None:
                if tag in seen or tag.joined_by:
                    self._repeat(tag, own, values, index, layout, seen)
                else:
                    values |= own
                    seen[tag] = index
            elif opens is not None:
                inner = layout.by_first_field.get((opens, fields[index + 1][:9]))
                if inner is not None and inner.sequence not in seen:
                    seen[inner.sequence] = index
                    index = self._read_sequence(inner, index, values, around)
                else:
                    index = self._enter(layout, opens, index, values, around, seen)
            elif closes is None:
                for column, text in own.items():
                    _keep(values, column, text)
            elif closes != layout.end:
                raise Broken(self._wrong_end(closes, layout.sequence.name), index)
            else:
                if self.validating or (layout.essential and not layout.essential.issubset(seen)):
                    self._check(layout, max(start, 0), seen)
                return index

    @staticmethod
    def _wrong_end(closes: str, name: str) -> str:
        name = name if re.fullmatch("[A-Z0-9]{0,16}", name) else quoted(name)
        if closes == END:
            return f"the message is cut off: the sequence {name} is never closed"
        return f"{quoted(closes)} is closed here, but {f'the sequence {name}' if name else 'no sequence'} is open"

    def _enter(
        self, layout: Layout, name: str, index: int, values: Row, around: tuple[Row, ...], seen: dict[Any, int]
    ) -> int:
        if (choices := layout.inner.get(name)) is None and layout is self.root and (choices := self.anywhere.get(name)):
            self._fault(Flaw.ORDER, index, layout, f"the sequence {name} stands outside the one that should hold it")
        if not choices:
            return self._keep_sequence(layout, name, index, values)
        inner = choices.get("") or self._chosen(choices, index)
        if inner is None or not inner.sequence.content or (inner.sequence in seen and self._gives_way(inner, index)):
            return self._read_sequence(layout.without_columns(name), index, values, around)
        sequence = inner.sequence
        if inner.holds_rows:
            own: Row = {}
            seen[sequence], self.content.has_content = index, True
            around = (*around, own)
            if sequence.is_row:
                self.content.rows.add(index, around)
            elif self.message.join:
                self.content.groups.append((index, around))
            return self._read_sequence(inner, index, own, around)
        if sequence.listed_in:
            seen[sequence] = index
            values.setdefault(sequence.listed_in, []).append(own := {})
            return self._read_sequence(inner, index, own, around)
        if sequence in seen:
            return self._read_again(layout, inner, index, values)
        seen[sequence] = index
        return self._read_sequence(inner, index, values, around)

    def _gives_way(self, inner: Layout, index: int) -> bool:
        return bool(self._chosen(dict.fromkeys(inner.sequence.gives_way_with, inner), index))

    def _read_again(self, layout: Layout, inner: Layout, index: int, values: Row) -> int:
        """Read a repeat of a sequence, without losing the values that its columns have already."""
        sequence = inner.sequence
        if not (sequence.repeats or sequence.keys):
            raise Broken(f"the sequence {sequence.name} stands twice where one is allowed", index)
        own = {column: values[column] for column in inner.joined if column in values}
        end = self._read_sequence(inner, index, own, ())
        values |= {column: own.pop(column) for column in inner.joined if column in own}
        if sequence.repeats and all(values.get(column, value) == value for column, value in own.items()):
            values |= own
        else:
            self._replace(own, values, index, layout, f"a {sequence.name} of the same kind")
        return end

    def _chosen(self, choices: dict[str, Layout], index: int) -> Layout | None:
        fields = self.content.fields
        while True:
            text = fields[index := index + 1]
            layout = choices.get(text[:9]) or choices.get(text.rstrip())
            if layout or text[:2] == "16" or text == END:
                return layout

    def _keep_sequence(self, layout: Layout, name: str, index: int, values: Row) -> int:
        """Keep an unknown sequence's fields as extra columns. Raise if it holds rows, which would be lost."""
        fields, names = self.content.fields, [name]
        if gives_no_rows := name in self.message.without_rows:
            self._fault(Flaw.STRAY, index, layout, f"the sequence {name} gives no rows")
            self.content.has_content, values = True, {}
        else:
            self._fault(Flaw.UNKNOWN_PART, index, layout, f"the sequence {quoted(name)} is unknown here, and is kept")
        while names:
            if names[-1] in self.row_holders and not gives_no_rows:
                path = "/".join([layout.path, *names[:-1]]) or "/"
                raise Broken(f"the sequence {names[-1]} does not belong in {path}", index)
            text = fields[index := index + 1].rstrip()
            if text.startswith(OPEN):
                names.append(text[4:])
                if len(names) > limits.MESSAGE_NESTING:
                    raise Broken(f"sequences are nested more than {limits.MESSAGE_NESTING} deep", index)
            elif text.startswith(CLOSE) or text == END:
                if (closes := text.removeprefix(CLOSE)) != (name := names.pop()):
                    raise Broken(self._wrong_end(closes, name), index)
            else:
                _keep(values, *as_sent("/".join(names), text))
        return index

    def _repeat(self, tag: Tag, own: Row, values: Row, index: int, layout: Layout, seen: dict[Any, int]) -> None:
        fields = self.content.fields
        if tag.joined_by:
            for column, text in own.items():
                values[column] = f"{values[column]}{tag.joined_by}{text}" if values.get(column) else text
        elif is_amortised(fields[index]) == is_amortised(fields[seen[tag]]):
            self._replace(own, values, index, layout, tag.name)
        elif is_amortised(fields[index]):  # the face amount counts, whichever of the two comes first
            _keep(values, *as_sent(layout.label, fields[index].rstrip()))
            return
        else:
            _keep(values, *as_sent(layout.label, fields[seen[tag]].rstrip()))
            values |= own
        seen[tag] = index

    def _replace(self, own: Row, values: Row, index: int, layout: Layout, what: str) -> None:
        self._fault(Flaw.REPEAT, index, layout, f"{what} stands twice; the last counts, and the other is kept")
        for column, value in own.items():
            if values.get(column) not in (None, value):
                _keep(values, EARLIER + column, display(values[column]))
        values |= own

    def _check(self, layout: Layout, start: int, seen: dict[Any, int]) -> None:
        place, names = layout.sequence.name or "the message", {each.name for each in seen}
        for each in layout.mandatory:
            # Of sequences that share a name, any will do.
            if each not in seen and not (isinstance(each, Sequence) and each.name in names):
                flaw = Flaw.INCOMPLETE if each in layout.essential else Flaw.ABSENT
                self._fault(flaw, start, layout, f"{place} has no {each.name}")
        in_order = sorted((index, each) for each, index in seen.items() if each in layout.places)
        for (_, above), (index, each) in pairwise(in_order):
            if layout.places[each] < layout.places[above]:
                self._fault(Flaw.ORDER, index, layout, f"{each.name} should come before {above.name}")
