"""Reads the text of one message by its definition, and returns its rows.

`_read_sequence` runs for every field, so it does the usual case and nothing else.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from c7reports.files import limits
from c7reports.model.fields import Row
from c7reports.model.messages import EARLIER, MessageType, Sequence, Tag
from c7reports.model.values import display
from c7reports.swift.faults import Flaw
from c7reports.swift.layouts import CLOSE, END, OPEN, Layout, as_sent
from c7reports.swift.options import is_amortised
from c7reports.wording import quoted

_NEXT_FIELD = re.compile("\n:(?=[0-9]{2}[A-Z]?:)")


class Broken(Exception):
    def __init__(self, cause: str, index: int) -> None:
        super().__init__(cause)
        self.index = index


@dataclass
class Content:
    """The fields, values, rows and faults of one message's text. A place is the index of a field."""

    fields: list[str]
    values: Row = field(default_factory=dict)  # those outside any row
    rows: list[tuple[int, tuple[Row, ...]]] = field(default_factory=list)  # the values of each and of those around it
    groups: list[tuple[int, tuple[Row, ...]]] = field(default_factory=list)  # likewise, the sequences around rows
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
        self.root = Layout(message.root, message, "", validating)
        every = list(self.root.all_inner())
        self.row_holders = {name for name, choices in every if any(each.holds_rows for each in choices.values())}
        # The handbook's own examples have some sequences outside the one that should hold them.
        self.anywhere = {name: choices for name, choices in every if name not in self.row_holders and not message.join}

    def read(self, text: str) -> Content:
        """Read a message's text. Raise Broken if its structure is wrong."""
        content = self.content = Content([*_NEXT_FIELD.split(text[1:]), END])
        if not re.match(":[0-9]{2}[A-Z]?:", text):
            raise Broken(f"its text does not start with a field: {quoted(text)}", 0)
        self._read_sequence(self.root, -1, content.values, ())
        if not self.root.holds_rows:
            content.rows.append((0, ()))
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
            (self.content.rows if sequence.is_row else self.content.groups).append((index, around))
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
