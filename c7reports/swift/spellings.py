"""How one value is spelled in a message: its pattern, and the way from its text to its value and back."""

import re
from datetime import date, time
from decimal import Decimal
from typing import Any

from c7reports.errors import DefinitionError
from c7reports.model.market import BIC_PATTERN
from c7reports.model.values import BOOLEAN, BadValue, Boolean, Date, Integer, Number, Time, ValueType
from c7reports.swift.faults import FieldFault, Flaw
from c7reports.wording import quoted

_CHARACTERS = {"n": "[0-9]", "a": "[A-Z]", "c": "[A-Z0-9]"}
ANY_LINE = "[^\n]{0,200}?"  # far above any field's length, and yet a bound on the work that one line can cause
SIGNS = {"[N]": "N", "[/N]": "/N", "minus": ""}


class Spelling:
    """`pattern` takes more than is right, where the value is clear all the same. `fault` then says what is wrong."""

    pattern: str
    blank = ""  # what is written for no value, where there may be none

    def read(self, text: str) -> Any:
        return text.strip() or None

    def fault(self, text: str) -> FieldFault | None:
        return None

    def write(self, value: Any) -> str:
        return str(value)


class FixedText(Spelling):
    """4!c, 7!n and the like."""

    def __init__(self, size: int, kind: str) -> None:
        self.pattern = f"{_CHARACTERS[kind]}{{{size}}}"


class PaddedText(Spelling):
    """12!x. The blanks at its end may be lacking."""

    def __init__(self, size: int) -> None:
        self.pattern, self.blank = f"[^\n]{{0,{size}}}", " " * size

    def write(self, value: Any) -> str:
        return str(value).ljust(len(self.blank))


class Lines(Spelling):
    """16x, 12c or 4*35x."""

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
    """[8c]/4!c: the standard's code `/TRAD` is TRAD, and an issuer's own keeps its scheme, as in DAKV/REVL."""

    pattern = "[A-Z0-9]{0,8}/ *[A-Z0-9]{4}"

    def read(self, text: str) -> str:
        return text.replace(" ", "").removeprefix("/")

    def write(self, value: Any) -> str:
        return str(value) if "/" in value else f"/{value}"


class IssuersText(Spelling):
    """8c/34x, where the scheme is needed."""

    pattern = ANY_LINE

    def fault(self, text: str) -> FieldFault | None:
        is_right = re.fullmatch("[A-Z0-9]{1,8}/.{1,34}", text)
        return None if is_right else (Flaw.LAX, f"{quoted(text)} should be a scheme, a slash and a code")


class QualifiedCode(Spelling):
    """4!c/[8c]/4!c, kept as it was sent."""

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


class Day(Spelling):
    """8!n, or 6!n without the century."""

    def __init__(self, size: int) -> None:
        self.pattern, self.size = f"[0-9]{{{size}}}", size

    def read(self, text: str) -> date:
        try:
            return date.fromisoformat(text if self.size == 8 else f"20{text}")
        except ValueError:
            raise BadValue(f"{quoted(text)} is no day of the calendar") from None

    def write(self, value: Any) -> str:
        return str(value).replace("-", "")[-self.size :]


class Clock(Spelling):
    """6!n, or 8!n with hundredths."""

    def __init__(self, size: int) -> None:
        self.pattern, self.size = f"[0-9]{{{size}}}", size

    def read(self, text: str) -> time:
        try:
            return time(int(text[:2]), int(text[2:4]), int(text[4:6]), int(text[6:].ljust(6, "0")))
        except ValueError:
            raise BadValue(f"{quoted(text)} is no time of day") from None

    def write(self, value: Any) -> str:
        return format(value, "%H%M%S%f")[: self.size]


class Figure(Spelling):
    """15d, where the comma counts, or 10n,3n. The sign is a part of its own."""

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
    """N for minus. `minus` is for a tag that means a negative value, and is not written."""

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
