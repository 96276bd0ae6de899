"""Reads the text of one message by its definition, and returns its rows.

`_read_sequence` runs for every field, so it does the usual case and nothing else.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from c7reports.files import limits
from c7reports.model.fields import Row
from c7reports.model.messages import MessageType, Need, Sequence, Tag, key_of
from c7reports.model.values import BadValue, Text, display
from c7reports.swift.faults import FieldFault, Flaw
from c7reports.swift.notation import OUTSIDE_THE_SET, STARTS_A_FIELD, UNKNOWN_LABELS, Notation, notations_of
from c7reports.wording import quoted

_NEXT_FIELD = re.compile("\n:(?=[0-9]{2}[A-Z]?:)")
_ONE_SLASH = re.compile("(?<=^[0-9]{2}[A-Z]::[A-Z0-9]{4})/(?!/)")
_MISPLACED_SLASH = re.compile("^/|/$|//")
_OPEN, _CLOSE, _END = "16R:", "16S:", "the end"  # no field is spelled like the last
_REMEMBERED = 2048  # texts of each tag; one with more, such as a reference, hardly repeats

# What a field's text means in one sequence: its tag, its values, its faults, and the sequence that it opens or closes.
# Most fields repeat, so this is worked out once. It is a plain tuple, since a named one is slower to make and unpack.
Meaning = tuple[Tag | None, Row, list[FieldFault] | None, str | None, str | None]


class Broken(Exception):
    def __init__(self, cause: str, index: int) -> None:
        super().__init__(cause)
        self.index = index


def _of_field(tag: Tag | None, values: Row, *faults: FieldFault) -> Meaning:
    """Return the meaning of a field that opens or closes no sequence. `tag` is None for an unknown field."""
    return tag, values, list(faults), None, None


class _Layout:
    """The lookup tables for reading one sequence."""

    def __init__(self, sequence: Sequence, message: MessageType, path: str) -> None:
        self.sequence, self.path, self.holds_rows = sequence, path, sequence.holds_rows
        self.end = sequence.name or _END
        self.known: dict[str, Meaning] = {}
        self.counts: defaultdict[Tag | None, int] = defaultdict(int)  # of the known texts
        self.tags: dict[str, list[tuple[Tag, Notation]]] = {}
        self.inner: dict[str, dict[str, _Layout]] = {}  # by name, and then by key, or "" for any
        self.places: dict[Tag | Sequence, int] = {}  # the qualifiers of a tag share theirs
        names: dict[str, int] = {}
        for each in sequence.content:
            if isinstance(each, Sequence):
                layout = _Layout(each, message, f"{path}/{each.name}")
                self.inner.setdefault(each.name, {}).update(dict.fromkeys(each.keys or [""], layout))
            else:
                for text, notation in zip(each.notations, notations_of(each, message), strict=True):
                    self.tags.setdefault(key_of(text[1:]), []).append((each, notation))
            name = each.name if isinstance(each, Sequence) else each.name[:2]
            self.places[each] = names[name] = names[name] if name in list(names)[-1:] else len(self.places)
        self.by_first_field = {
            (name, key): inner
            for name, choices in self.inner.items()
            for key, inner in choices.items()
            if key and not inner.holds_rows
        }
        self.joined = [column for tag in sequence.tags() if tag.joined_by for column in tag.columns]
        self.essential = {each for each in sequence.content if each.need is Need.ESSENTIAL}
        self.mandatory = [each for each in sequence.content if each.need is not Need.OPTIONAL]

    def all_inner(self) -> Iterator[tuple[str, dict[str, "_Layout"]]]:
        for name, choices in self.inner.items():
            yield name, choices
            for layout in choices.values():
                yield from layout.all_inner()


@dataclass
class Content:
    """The fields, values, rows and faults of one message's text. A place is the index of a field."""

    fields: list[str]
    values: Row = field(default_factory=dict)  # those outside any row
    rows: list[tuple[int, tuple[Row, ...]]] = field(default_factory=list)  # the values of each and of those around it
    faults: list[tuple[Flaw, int, str, str]] = field(default_factory=list)  # with place, path and cause
    has_content: bool = False  # a sequence that may hold rows

    @cached_property
    def _lines(self) -> list[int]:
        return [0, *accumulate(text.count("\n") + 1 for text in self.fields)]

    def line_of(self, index: int) -> int:
        """Return a field's line in the text, from 0. The end marker counts as part of the last line."""
        return self._lines[index] - (index == len(self.fields) - 1)


def _keep(values: Row, column: str, text: str) -> None:
    values[column] = f"{values[column]}\n{text}" if column in values else text


class TextReader:
    """A reader for one message type. Without `validating`, it finds only faults that falsify a row or hide a value."""

    def __init__(self, message: MessageType, validating: bool) -> None:
        self.message, self.validating = message, validating
        self.root = _Layout(message.root, message, "")
        every = list(self.root.all_inner())
        self.row_holders = {name for name, choices in every if any(each.holds_rows for each in choices.values())}
        # The handbook's own examples have some sequences outside the one that should hold them.
        self.anywhere = {name: choices for name, choices in every if name not in self.row_holders}

    def read(self, text: str) -> Content:
        """Read a message's text. Raise Broken if its structure is wrong."""
        content = self.content = Content([*_NEXT_FIELD.split(text[1:]), _END])
        if not re.match(":[0-9]{2}[A-Z]?:", text):
            raise Broken(f"its text does not start with a field: {quoted(text)}", 0)
        self._read_sequence(self.root, -1, content.values, ())
        if not self.root.holds_rows:
            content.rows.append((0, ()))
        return content

    def _fault(self, flaw: Flaw, index: int, layout: _Layout, cause: str) -> None:
        self.content.faults.append((flaw, index, layout.path or "/", cause))

    def _read_sequence(self, layout: _Layout, start: int, values: Row, around: tuple[Row, ...]) -> int:
        """Read a sequence from the field after `start`, and return the index of the field that closes it."""
        fields, known, index = self.content.fields, layout.known, start
        seen: dict[Any, int] = {}
        while True:
            index += 1
            tag, own, faults, opens, closes = known.get(fields[index]) or self._meaning(layout, fields[index])
            if faults:
                for flaw, cause in faults:
                    self._fault(flaw, index, layout, cause)
            if tag is not None:
                if tag in seen or tag.joined_by:
                    self._repeat(tag, own, values, index, layout)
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
        if closes == _END:
            return f"the message is cut off: the sequence {name} is never closed"
        return f"{quoted(closes)} is closed here, but {f'the sequence {name}' if name else 'no sequence'} is open"

    def _enter(
        self, layout: _Layout, name: str, index: int, values: Row, around: tuple[Row, ...], seen: dict[Any, int]
    ) -> int:
        if (choices := layout.inner.get(name)) is None and layout is self.root and (choices := self.anywhere.get(name)):
            self._fault(Flaw.ORDER, index, layout, f"the sequence {name} stands outside the one that should hold it")
        if not choices or (inner := choices.get("") or self._chosen(choices, index)) is None:
            return self._keep_sequence(layout, name, index, values)
        sequence = inner.sequence
        if inner.holds_rows:
            own: Row = {}
            seen[sequence], self.content.has_content = index, True
            around = (*around, own)
            if sequence.is_row:
                self.content.rows.append((index, around))
            return self._read_sequence(inner, index, own, around)
        if sequence in seen:
            return self._read_again(layout, inner, index, values)
        seen[sequence] = index
        return self._read_sequence(inner, index, values, around)

    def _read_again(self, layout: _Layout, inner: _Layout, index: int, values: Row) -> int:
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

    def _chosen(self, choices: dict[str, _Layout], index: int) -> _Layout | None:
        fields = self.content.fields
        while True:
            text = fields[index := index + 1]
            layout = choices.get(text[:9]) or choices.get(text.rstrip())
            if layout or text[:2] == "16" or text == _END:
                return layout

    def _keep_sequence(self, layout: _Layout, name: str, index: int, values: Row) -> int:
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
            if text.startswith(_OPEN):
                names.append(text[4:])
                if len(names) > limits.MESSAGE_NESTING:
                    raise Broken(f"sequences are nested more than {limits.MESSAGE_NESTING} deep", index)
            elif text.startswith(_CLOSE) or text == _END:
                if (closes := text.removeprefix(_CLOSE)) != (name := names.pop()):
                    raise Broken(self._wrong_end(closes, name), index)
            else:
                _keep(values, *self._as_unknown("/".join(names), text))
        return index

    @staticmethod
    def _as_unknown(sequence: str, text: str) -> tuple[str, str]:
        key = key_of(text)
        return f"{sequence}/{key}".lstrip("/"), text[len(key) + 1 :].removeprefix("/")

    def _repeat(self, tag: Tag, own: Row, values: Row, index: int, layout: _Layout) -> None:
        if not tag.joined_by:
            self._replace(own, values, index, layout, tag.name)
            return
        for column, text in own.items():
            values[column] = f"{values[column]}{tag.joined_by}{text}" if values.get(column) else text

    def _replace(self, own: Row, values: Row, index: int, layout: _Layout, what: str) -> None:
        self._fault(Flaw.REPEAT, index, layout, f"{what} stands twice; the last counts, and the other is kept")
        for column, value in own.items():
            if values.get(column) not in (None, value):
                _keep(values, f"earlier_{column}", display(values[column]))
        values |= own

    def _check(self, layout: _Layout, start: int, seen: dict[Any, int]) -> None:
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

    def _meaning(self, layout: _Layout, sent: str) -> Meaning:
        text = sent.rstrip()
        choices = layout.tags.get(text[:9]) or layout.tags.get(text[:3].rstrip(":"))
        meaning = (choices and self._by_notation(layout, text, choices)) or self._unmatched(layout, text, choices)
        if (count := layout.counts[meaning[0]]) < _REMEMBERED and len(sent) < 100:
            layout.known[sent], layout.counts[meaning[0]] = meaning, count + 1
        return meaning

    def _by_notation(self, layout: _Layout, text: str, choices: list[tuple[Tag, Notation]]) -> Meaning | None:
        faults = _character_faults(text) if self.validating else None
        for tag, notation in choices:
            try:
                values = notation.read(text, faults)
            except BadValue as error:
                return _of_field(tag, {}, (Flaw.BAD_VALUE, f"{key_of(text)}: {error}"))
            if values is None:
                continue
            if tag.has_labels and (rest := values.pop(UNKNOWN_LABELS, None)):
                values[self._as_unknown(layout.sequence.name, text)[0]] = rest
                faults = [*(faults or ()), (Flaw.UNKNOWN_PART, f"{quoted(rest)} is unknown, and is kept")]
            named = [(flaw, f"{key_of(text)}: {cause}") for flaw, cause in faults] if faults else None
            return tag, values, named, None, None
        return None

    def _unmatched(self, layout: _Layout, text: str, choices: list[tuple[Tag, Notation]] | None) -> Meaning:
        """Return the meaning of a text that fits no notation: a sequence's start or end, or a faulty field."""
        if text.startswith(_OPEN):
            return None, {}, None, text[4:], None
        if text.startswith(_CLOSE) or text == _END:
            return None, {}, None, None, text.removeprefix(_CLOSE)
        column, value = self._as_unknown(layout.sequence.name, text)
        if not choices:
            return _of_field(None, {column: value}, (Flaw.UNKNOWN_PART, f"{key_of(text)} is unknown here, and is kept"))
        if meaning := self._by_notation(layout, _ONE_SLASH.sub("//", text), choices):
            lax = Flaw.LAX, f"{key_of(text)} has one slash where two belong"
            return _of_field(meaning[0], meaning[1], *(meaning[2] or ()), lax)
        tag, notation = max(choices, key=lambda choice: len(choice[0].columns))
        cause = f"{quoted(':' + text)} does not have the form :{' '.join(notation.plain.splitlines())}"
        formats = (self.message.field(each).format for each in tag.columns)
        if tag.need is Need.ESSENTIAL or not all(isinstance(each, Text) for each in formats):
            return _of_field(tag, {}, (Flaw.BAD_VALUE, cause))
        return _of_field(tag, {column: value}, (Flaw.BAD_TEXT, f"{cause}, and is kept in the column {column}"))


def _character_faults(text: str) -> list[FieldFault]:
    causes = []
    if found := OUTSIDE_THE_SET.search(text):
        causes.append(f"{quoted(found[0])} is not in SWIFT's character set")
    if STARTS_A_FIELD.search(text):
        causes.append("a line of its text starts with : or -")
    if text.startswith("20C:") and _MISPLACED_SLASH.search(text[11:]) and text[11:] != "/NONREF":
        causes.append("a reference should not start or end with a slash, or hold two")
    return [(Flaw.CHARACTERS, cause) for cause in causes]
