"""Turns a field's notation into the way to read it and the way to write it. `model.messages` describes the notation."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from c7reports.model.fields import Row
from c7reports.model.messages import PART, MessageType, Tag
from c7reports.model.values import BadValue, display
from c7reports.swift.faults import FieldFault, Flaw
from c7reports.swift.spellings import ANY_LINE, SIGNS, Lines, Sign, spelling_of
from c7reports.wording import quoted

OUTSIDE_THE_SET = re.compile(r"[^A-Za-z0-9/?:().,'+ \n-]")
STARTS_A_FIELD = re.compile("\n[:-]")
UNKNOWN_LABELS = ""  # the key under which a text with labels gives what it does not know


class Part:
    def __init__(self, column: str, notation: str, message: MessageType) -> None:
        self.column = column
        self.format, *words = notation.split(" ")
        options = dict(word.split("=") for word in words if "=" in word)
        self.none, self.prefix = options.get("none"), options.get("prefix", "")
        field = message.field(column)
        self.codes = [word for word in words if "=" not in word] or list(field.values)
        self.may_be_empty = self.format[0] + self.format[-1] == "[]" and self.format not in SIGNS
        own = self.format[1:-1] if self.may_be_empty else self.format
        self.spelling = spelling_of(own, field.format, message.has_lax_decimals)
        self.is_sign = isinstance(self.spelling, Sign)
        choices = [self.spelling.pattern, *([re.escape(self.none)] if self.none else [])]
        self.pattern = f"(?:{self.prefix}({'|'.join(choices)})){'?' * self.may_be_empty}"

    def faults(self, text: str, value: object) -> Iterator[FieldFault]:
        if fault := self.spelling.fault(text):
            yield fault
        # A reason's code follows its qualifier.
        if self.codes and isinstance(value, str) and value not in self.codes and value[-4:] not in self.codes:
            yield Flaw.UNKNOWN_CODE, f"{quoted(value)} is not a code that we know here"

    def write(self, row: Row) -> str:
        if (value := row.get(self.column)) is not None:
            return self.prefix + self.spelling.write(value)
        if self.none or (self.codes and not self.column):
            return self.none or self.codes[0]
        if not (self.may_be_empty or self.is_sign):
            raise BadValue("it needs a value")
        return self.spelling.blank


Piece = str | Part | list["Piece"]  # a list is optional


class Unwritable(BadValue):
    """A value that its field cannot hold."""

    def __init__(self, column: str, cause: object) -> None:
        super().__init__(str(cause))
        self.column = column


def _parts_in(pieces: list[Piece]) -> Iterator[Part]:
    for piece in pieces:
        yield from _parts_in(piece) if isinstance(piece, list) else [piece] if isinstance(piece, Part) else []


def _pattern(pieces: list[Piece], is_last: bool = True) -> str:
    """Senders stray in their blanks, and in how many slashes end a field."""
    patterns = []
    for piece in pieces:
        if isinstance(piece, list):
            patterns.append(f"(?:{_pattern(piece, False)})?")
        elif isinstance(piece, Part):
            # The last part takes all the rest, which is quicker done at once than a character at a time.
            is_the_end = is_last and piece is pieces[-1]
            patterns.append(
                piece.pattern.replace(ANY_LINE, ANY_LINE.removesuffix("?")) if is_the_end else piece.pattern
            )
        elif is_last and piece is pieces[-1] and not piece.strip("/"):
            patterns.append("/*")
        else:
            loose = re.escape(piece).replace("\\ ", " *").replace("\\\n", " *\n")
            patterns.append(loose + " *" * piece.endswith("//"))
    return "".join(patterns)


class Notation:
    """Its text, like a field's here, is without the first colon."""

    def __init__(self, text: str, message: MessageType) -> None:
        self.plain = PART.sub(lambda found: re.sub(r"=\w+", "", found[2].partition(" ")[0]), text)
        nested: list[list[Piece]] = [[]]
        for found in re.finditer(rf"{PART.pattern}|[][]|[^][{{]+", text):
            if found[0] == "[":
                nested.append([])
            elif found[0] == "]":
                inner = nested.pop()
                nested[-1].append(inner)
            else:
                nested[-1].append(Part(found[1], found[2], message) if found[2] else found[0])
        (self.pieces,) = nested
        self.parts = list(_parts_in(self.pieces))
        self.columns = {part.column for part in self.parts} - {""}
        self._match = re.compile(_pattern(self.pieces)).fullmatch
        numbered = list(enumerate(self.parts, 1))
        self._values = [(group, part, part.spelling.read) for group, part in numbered if not part.is_sign]
        self._signs = [(group, part) for group, part in numbered if part.is_sign]

    def read(self, text: str, faults: list[FieldFault] | None = None) -> Row | None:
        """None if the text has another form. Raises BadValue. With `faults`, it also checks."""
        if not (found := self._match(text)):
            return None
        values: Row = {}
        for group, part, read in self._values:
            if (own := found[group]) and own != part.none:
                value = read(own)
                if part.column:
                    values[part.column] = value
                if faults is not None:
                    faults += part.faults(own, value)
            elif own == "" and faults is not None and part in self.pieces and not part.may_be_empty:
                faults.append((Flaw.BAD_TEXT, f"it is empty where {part.format} belongs"))
        for group, part in self._signs:
            if part.spelling.read(found[group]) and values.get(part.column):
                values[part.column] = values[part.column].copy_negate()
        return values

    def _written(self, pieces: list[Piece], row: Row, before: str = "") -> str:
        text = before
        for piece in pieces:
            if isinstance(piece, list):
                if any(row.get(part.column) is not None for part in _parts_in(piece)):
                    text = self._written(piece, row, text)
            elif isinstance(piece, Part):
                try:
                    own = piece.write(row)
                except BadValue as error:
                    raise Unwritable(piece.column, error) from None
                # Such a line would start a field or end the message. Reading takes the blank off again.
                needs_blank = text.endswith("\n") and own.startswith((":", "-")) and isinstance(piece.spelling, Lines)
                text += " " * needs_blank + own
                self._check(piece, " " * needs_blank + own)
            else:
                text += piece
        return text

    @staticmethod
    def _check(part: Part, text: str) -> None:
        if found := OUTSIDE_THE_SET.search(text):
            raise Unwritable(part.column, f"{quoted(text)} has {quoted(found[0])}, which a message cannot hold")
        if STARTS_A_FIELD.search(text):
            raise Unwritable(part.column, f"in {quoted(text)}, a line starts with : or -, which a message cannot hold")
        if not re.fullmatch(part.pattern, text):
            raise Unwritable(part.column, f"{quoted(text)} does not fit {part.format}")
        try:
            if text.strip() and text != part.none and not part.is_sign:
                part.spelling.read(own := text.removeprefix(part.prefix))
                if fault := part.spelling.fault(own):
                    raise BadValue(fault[1])
        except BadValue as error:
            raise Unwritable(part.column, error) from None

    def write(self, row: Row) -> str:
        """Raises Unwritable, unless reading the text gives the very same values."""
        text = self._written(self.pieces, row)
        again = self.read(text.rstrip()) or {}
        for column in (part.column for part in self.parts if part.column):
            if (value := row.get(column)) != again.get(column):
                raise Unwritable(column, f"{quoted(display(value))} would not be read back as it is")
        return text


class LabelledNotation(Notation):
    """A run of `/LABEL value`. A value ends at the next label or with its line, and `/TEXT` only with its line."""

    def __init__(self, text: str, message: MessageType) -> None:
        super().__init__(text, message)
        self.start = text[: text.index("//") + 2]
        self.items = {label: Notation(part, message) for label, part in re.findall(r"/([A-Z]+) (\{[^}]*\})", text)}
        known = f"/(?:{'|'.join(self.items)})(?![^ /])"
        self._items_in = re.compile(rf"/(TEXT)(?![^ ])(.*)|(?={known})/([A-Z]+)(.*?)(?={known}|$)").finditer

    def _read_line(self, line: str, values: Row, faults: list[FieldFault] | None) -> None:
        rest = line
        for found in self._items_in(line):
            label, text = found[1] or found[3], (found[2] or found[4] or "").strip()
            if (own := self.items[label].read(text, faults)) is not None:
                values |= own
                rest = rest.replace(found[0], "", 1)
        if rest.strip():
            values[UNKNOWN_LABELS] = values.get(UNKNOWN_LABELS, "") + rest.strip()

    def read(self, text: str, faults: list[FieldFault] | None = None) -> Row | None:
        if not text.startswith(self.start):
            return None
        values: dict[str, Any] = {}
        for line in text.removeprefix(self.start).split("\n"):
            self._read_line(line, values, faults)
        return values


@cache
def notations_of(tag: Tag, message: MessageType) -> list[Notation]:
    kind = LabelledNotation if tag.has_labels else Notation
    return [kind(each[1:], message) for each in tag.notations]
