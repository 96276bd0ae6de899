"""Reads and writes the values of a SWIFT field by its notation, which `model.messages` describes."""

import re
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from functools import cache
from typing import Any

from c7reports.errors import DefinitionError
from c7reports.model.fields import Row
from c7reports.model.market import BIC_PATTERN
from c7reports.model.messages import PART, MessageType, Tag
from c7reports.model.values import BOOLEAN, BadValue, Boolean, Date, Integer, Number, Time, ValueType, display
from c7reports.swift.faults import FieldFault, Flaw
from c7reports.wording import quoted

_CHARACTERS = {"n": "[0-9]", "a": "[A-Z]", "c": "[A-Z0-9]"}
ANY_LINE = "[^\n]{0,200}?"  # far above any field's length, and yet a bound on the work that one line can cause
SIGNS = {"[N]": "N", "[/N]": "/N", "minus": ""}
OUTSIDE_THE_SET = re.compile(r"[^A-Za-z0-9/?:().,'+ \n-]")
STARTS_A_FIELD = re.compile("\n[:-]")
UNKNOWN_LABELS = ""  # the key under which a text with labels gives what it does not know


class Spelling:
    """The format of one value. `pattern` also accepts wrong text whose value is clear, and `fault` reports it."""

    pattern: str
    blank = ""  # what is written for no value, where there may be none

    def read(self, text: str) -> Any:
        return text.strip() or None

    def fault(self, text: str) -> FieldFault | None:
        return None

    def write(self, value: Any) -> str:
        return str(value)


class FixedText(Spelling):
    """Digits or capitals of a fixed length, such as 4!c or 7!n."""

    def __init__(self, size: int, kind: str = "n") -> None:
        self.pattern, self.size = f"{_CHARACTERS[kind]}{{{size}}}", size


class PaddedText(Spelling):
    """Text that is padded to a fixed length, such as 12!x. Its trailing blanks may be missing."""

    def __init__(self, size: int) -> None:
        self.pattern, self.blank = f"[^\n]{{0,{size}}}", " " * size

    def write(self, value: Any) -> str:
        return str(value).ljust(len(self.blank))


class Lines(Spelling):
    """Text of limited length on one or more lines, such as 16x, 12c or 4*35x."""

    def __init__(self, count: int, size: int, kind: str) -> None:
        self.count, self.size = count, size
        self.pattern = "(?s:.*)" if count > 1 else ANY_LINE if kind == "x" else f"{_CHARACTERS[kind]}+"

    def fault(self, text: str) -> FieldFault | None:
        lines = text.rstrip().split("\n")
        if len(lines) > self.count:
            return Flaw.BAD_TEXT, f"{quoted(text)} has {len(lines)} lines, at most {self.count} fit"
        if len(longest := max(lines, key=len).rstrip()) > self.size:
            return Flaw.BAD_TEXT, f"{quoted(longest)} has {len(longest)} characters, at most {self.size} fit"
        return None


class Bic(Spelling):
    pattern = ANY_LINE

    def fault(self, text: str) -> FieldFault | None:
        return None if BIC_PATTERN.fullmatch(text.strip()) else (Flaw.BAD_TEXT, f"{quoted(text)} is not a BIC")


class IssuersCode(Spelling):
    """A code in the format [8c]/4!c. The standard's `/TRAD` reads as TRAD; an issuer's keeps its scheme: DAKV/REVL."""

    pattern = "[A-Z0-9]{0,8}/ *[A-Z0-9]{4}"

    def read(self, text: str) -> str:
        return text.replace(" ", "").removeprefix("/")

    def write(self, value: Any) -> str:
        return str(value) if "/" in value else f"/{value}"


class IssuersText(Spelling):
    """Text in the format 8c/34x, where the issuer's scheme before the slash is mandatory."""

    pattern = ANY_LINE

    def fault(self, text: str) -> FieldFault | None:
        is_right = re.fullmatch("[A-Z0-9]{1,8}/.{1,34}", text)
        return None if is_right else (Flaw.LAX, f"{quoted(text)} should be a scheme, a slash and a code")


class QualifiedCode(Spelling):
    """A code with its qualifier, in the format 4!c/[8c]/4!c. It is kept as it was sent."""

    pattern = "[A-Z0-9]{4}/[A-Z0-9]{0,8}/[A-Z0-9]{4}"


class Translation(Spelling):
    def __init__(self, notation: str, value_type: ValueType) -> None:
        pairs = (pair.split("=") for pair in notation.split("|"))
        parse = BOOLEAN.parse if isinstance(value_type, Boolean) else str
        self.values = {code: parse(value) for code, value in pairs}
        self.pattern = "|".join(map(re.escape, self.values))

    def read(self, text: str) -> Any:
        return self.values[text]

    def write(self, value: Any) -> str:
        for code, own in self.values.items():
            if own == value:
                return code
        raise BadValue(f"{quoted(value)} is not one of {', '.join(map(str, self.values.values()))}")


class Count(Spelling):
    def __init__(self, size: int, is_padded: bool) -> None:
        self.pattern, self.width = f"[0-9]{{1,{size}}}", size * is_padded

    def read(self, text: str) -> int:
        return int(text)

    def write(self, value: Any) -> str:
        return str(value).zfill(self.width)


class Day(FixedText):
    """A date: 8!n, or 6!n without the century."""

    def read(self, text: str) -> date:
        try:
            return date.fromisoformat(text if self.size == 8 else f"20{text}")
        except ValueError:
            raise BadValue(f"{quoted(text)} is no day of the calendar") from None

    def write(self, value: Any) -> str:
        return str(value).replace("-", "")[-self.size :]


class Clock(FixedText):
    """A time of day: 6!n, or 8!n with hundredths."""

    def read(self, text: str) -> time:
        try:
            return time(int(text[:2]), int(text[2:4]), int(text[4:6]), int(text[6:].ljust(6, "0")))
        except ValueError:
            raise BadValue(f"{quoted(text)} is no time of day") from None

    def write(self, value: Any) -> str:
        return format(value, "%H%M%S%f")[: self.size]


class Figure(Spelling):
    """A decimal number: 15d, whose length includes the comma, or 10n,3n. The sign is a part of its own."""

    def __init__(self, notation: str, number: Number | None, is_lax: bool) -> None:
        self.notation, self.number = notation, number
        self.pattern = "[0-9]*,[0-9]+|[0-9]+,?" if is_lax else "[0-9]+,[0-9]*"
        sizes = list(map(int, re.findall("[0-9]+", notation)))
        self.whole, self.scale, self.length = (*sizes, sum(sizes) + 1) if sizes[1:] else (sizes[0],) * 3
        self.scale = min(self.scale, number.scale) if number else self.scale
        self.padded_to = number.least_decimals if number else 0

    def read(self, text: str) -> Decimal:
        whole, _, fraction = text.partition(",")
        fraction = fraction.rstrip("0")
        if len(whole) > self.whole or len(whole) + len(fraction) >= self.length:
            raise BadValue(f"{quoted(text)} has too many digits for {self.notation}")
        if len(fraction) > self.scale:
            raise BadValue(f"{quoted(text)} has {len(fraction)} decimals, at most {self.scale} fit")
        return Decimal(f"{whole or 0}.{fraction.ljust(self.padded_to, '0')}")

    def fault(self, text: str) -> FieldFault | None:
        if len(text) > self.length:
            return Flaw.BAD_TEXT, f"{quoted(text)} has too many digits for {self.notation}"
        return None if "," in text[1:] else (Flaw.LAX, f"{quoted(text)} should have a comma with a digit before it")

    def write(self, value: Any) -> str:
        if type(value) is not int and not isinstance(value, Decimal):
            raise BadValue(f"{quoted(value)} is a {type(value).__name__}, and not a Decimal")
        if not (number := Decimal(value)).is_finite() or (number and abs(number.adjusted()) > 100):
            raise BadValue(f"{quoted(value)} does not fit {self.notation}")
        whole, _, fraction = format(number.copy_abs(), "f").partition(".")
        return f"{whole},{fraction.rstrip('0')}"


class Sign(Spelling):
    """A number's sign, with N for minus. The notation `minus` writes nothing: the tag itself means a negative value."""

    def __init__(self, notation: str) -> None:
        self.mark = SIGNS[notation]
        self.pattern = f"(?:{self.mark})?" if self.mark else ""

    def read(self, text: str) -> bool:
        return text == self.mark

    def write(self, value: Any) -> str:
        return self.mark if isinstance(value, Decimal | int) and value < 0 else ""


_BY_NOTATION = {"BIC": Bic, "[8c]/4!c": IssuersCode, "8c/34x": IssuersText, "4!c/[8c]/4!c": QualifiedCode}


def spelling_of(notation: str, value_type: ValueType, has_lax_decimals: bool) -> Spelling:
    if notation in _BY_NOTATION:
        return _BY_NOTATION[notation]()
    if notation in SIGNS:
        return Sign(notation)
    if "=" in notation:
        return Translation(notation, value_type)
    if re.fullmatch("[0-9]+d|[0-9]+n,[0-9]+n", notation):
        return Figure(notation, value_type if isinstance(value_type, Number) else None, has_lax_decimals)
    if not (found := re.fullmatch(r"(?:([0-9]+)\*)?([0-9]+)(!?)([nacx])", notation)):
        raise DefinitionError(f"{quoted(notation)} is not a format of the standard")
    count, size, is_fixed, kind = int(found[1] or 1), int(found[2]), bool(found[3]), found[4]
    if isinstance(value_type, Integer):
        return Count(size, is_fixed)
    if isinstance(value_type, Date | Time):
        return Day(size) if isinstance(value_type, Date) else Clock(size)
    if not is_fixed:
        return Lines(count, size, kind)
    return PaddedText(size) if kind == "x" else FixedText(size, kind)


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

    def check(self, text: str) -> None:
        if found := OUTSIDE_THE_SET.search(text):
            raise BadValue(f"{quoted(text)} has {quoted(found[0])}, which a message cannot hold")
        if STARTS_A_FIELD.search(text):
            raise BadValue(f"in {quoted(text)}, a line starts with : or -, which a message cannot hold")
        if not re.fullmatch(self.pattern, text):
            raise BadValue(f"{quoted(text)} does not fit {self.format}")
        if text.strip() and text != self.none and not self.is_sign:
            self.spelling.read(own := text.removeprefix(self.prefix))
            if fault := self.spelling.fault(own):
                raise BadValue(fault[1])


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
    """Build the regular expression for the pieces. It tolerates stray blanks, and any number of final slashes."""
    patterns = []
    for piece in pieces:
        is_end = is_last and piece is pieces[-1]
        if isinstance(piece, list):
            patterns.append(f"(?:{_pattern(piece, False)})?")
        elif isinstance(piece, Part):
            # The last part takes all the rest, which is quicker done at once than a character at a time.
            patterns.append(piece.pattern.replace(ANY_LINE, ANY_LINE.removesuffix("?")) if is_end else piece.pattern)
        elif is_end and not piece.strip("/"):
            patterns.append("/*")
        else:
            loose = re.escape(piece).replace("\\ ", " *").replace("\\\n", " *\n")
            patterns.append(loose + " *" * piece.endswith("//"))
    return "".join(patterns)


class Notation:
    """One form of a field. Its notation, and the texts that it reads and writes, lack the field's first colon."""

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
        """Return the values, or None if the text has another form. Add to `faults` if given. May raise BadValue."""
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
                    if text.endswith("\n") and own.startswith((":", "-")) and isinstance(piece.spelling, Lines):
                        own = f" {own}"  # or it would start a field or end the message; reading strips the blank
                    piece.check(own)
                except BadValue as error:
                    raise Unwritable(piece.column, error) from error
                text += own
            else:
                text += piece
        return text

    def write(self, row: Row) -> str:
        """Return the field's text for a row. Raise Unwritable unless it reads back as the very same values."""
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
