"""The types of values: how each is read from XML, taken from a caller, and written."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, time
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from functools import cached_property, reduce
from typing import Any

from c7reports.wording import quoted

# All arithmetic on amounts goes through this, so that the caller's context cannot round them.
EXACT = Context(MAX_PREC, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, capitals=1, clamp=0, flags=[], traps=[InvalidOperation])
ZERO, CENT = Decimal(0), Decimal("0.01")
NO_QUANTITY = Decimal("0.000000")
NO_AMOUNT = Decimal("0.00")
SPREADSHEET_DIGITS = 15
XML_SPACE = " \t\r\n"

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"([+-]?)([0-9]+)(?:\.([0-9]+))?")
_CLOCK = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]"


def sum_of_amounts(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, amounts, NO_AMOUNT)


class BadValue(ValueError):
    """A value that does not fit its type. The code that catches it adds the place."""


class ValueType:
    """The base of all types. Its methods never see an empty value, and text reaches them trimmed."""

    has_own_check = False  # a type from a member's schema has, so no short cut may pass its values

    @property
    def width(self) -> int:
        """The width of a column in the text report."""
        return 8

    def parse(self, text: str) -> Any:
        """Return the value of XML text. Raise BadValue only if the type cannot represent it."""
        raise NotImplementedError

    def fault(self, text: str) -> str | None:
        """Return what is wrong with text that `parse` accepted, or None."""
        return None

    def is_valid_as_written(self, raw: str) -> bool:
        """Tell whether the type's own check passes an element's text, with any padding."""
        return False

    def to_text(self, value: Any) -> str:
        return str(value)

    @property
    def quick_to_text(self) -> Callable[[Any], str]:
        """The fastest equivalent of `to_text`."""
        return str if type(self).to_text is ValueType.to_text else self.to_text

    def coerce(self, value: object) -> Any:
        """Check and convert a caller's value. It is never rounded or cut."""
        text = value if isinstance(value, str) else self._text_of(value)
        parsed = self.parse(text)
        if fault := self.fault(text):
            raise BadValue(fault)
        return parsed

    def _text_of(self, value: object) -> str:
        advice = "; a float is not exact, so use Decimal or a string" if isinstance(value, float) else ""
        raise BadValue(f"{quoted(value)} is a {type(value).__name__}, which does not fit {self}{advice}")


@dataclass(frozen=True)
class Text(ValueType):
    """The format of text with at most `size` characters, or of any length if that is None.

    >>> print(Text(12))
    alphanumeric 12
    """

    size: int | None

    def __str__(self) -> str:
        return f"alphanumeric {self.size}" if self.size else "alphanumeric"

    @property
    def width(self) -> int:
        return self.size or 20

    def parse(self, text: str) -> str:
        return text

    def fault(self, text: str) -> str | None:
        if self.size and len(text) > self.size:
            return f"{quoted(text)} has {len(text)} characters, at most {self.size} fit"
        if not text.isprintable() and (found := _NOT_XML.search(text)):
            return f"{quoted(text)} has the character U+{ord(found[0]):04X}, which XML cannot hold"
        return None

    def _text_of(self, value: object) -> str:
        return str(Decimal(value)) if type(value) is int else super()._text_of(value)


@dataclass(frozen=True)
class AnyContent(Text):
    """A schema's xs:anyType: text, or elements and attributes of any name."""


@dataclass(frozen=True)
class Number(ValueType):
    """The format of a decimal with at most so many `digits`, of which `scale` follow the point.

    A `signed` one is always written with + or -, and a `negative` one may be below zero but has no +. A `loose` one may
    have fewer decimals. `tolerance` is how far rounding may move a sum, per record.

    >>> print(Number(9, 4, signed=True))
    signed 9,4
    """

    digits: int
    scale: int
    signed: bool = False  # always written with + or -
    # Only a member's schema gives these two.
    negative: bool = False  # may be below zero, but is written without +
    loose: bool = False  # has up to `scale` decimals, not exactly that many
    tolerance: Decimal = field(default=ZERO, compare=False)  # how far rounding may move a sum, per record

    def __str__(self) -> str:
        return f"{'signed' if self.signed else 'numeric'} {self.digits},{self.scale}"

    @property
    def whole(self) -> int:
        return self.digits - self.scale

    @property
    def least_decimals(self) -> int:
        """The number of decimals to pad to when a value is read from a message, which omits trailing zeros."""
        return 0 if self.loose else self.scale

    @property
    def most_whole_digits(self) -> int:
        """The most digits before the point. A member's schema may allow more than `whole`."""
        return self.whole

    @property
    def width(self) -> int:
        separators = max(self.whole - 1, 0) // 3
        return max(self.whole, 1) + separators + (self.scale and self.scale + 1) + (self.signed or self.negative)

    @cached_property
    def canonical_pattern(self) -> re.Pattern[str]:
        """A pattern for text that has no fault and that Decimal takes as it stands, as nearly all does."""
        whole = f"[1-9][0-9]{{0,{self.whole - 1}}}" if self.whole else "0"
        sign = "[+-]?" if self.signed else ""
        return re.compile(f"(?:{sign}{whole}|0)" + (rf"\.[0-9]{{{self.scale}}}" if self.scale else ""))

    def parse(self, text: str) -> Decimal:
        if not (match := _NUMBER.fullmatch(text)):
            raise BadValue(f"{quoted(text)} is not a number such as {self.to_text(self.parse('120'))}")
        sign, whole, fraction = match.groups("")
        if len(fraction) > self.scale:
            raise BadValue(f"{quoted(text)} has {len(fraction)} decimals, at most {self.scale} fit")
        value = Decimal(f"{sign}{whole}.{fraction if self.loose else fraction.ljust(self.scale, '0')}")
        return value or value.copy_abs()

    def fault(self, text: str) -> str | None:
        whole = text.lstrip("+-").partition(".")[0]
        if len(whole) > 1 and whole[0] == "0":
            return f"{quoted(text)} has leading zeros"
        if whole != "0" and len(whole) > self.whole:
            return f"{quoted(text)} has {len(whole)} digits before the point, at most {self.whole} fit"
        if text[0] in "+-" and not (self.signed or self.negative) and (text[0] == "+" or Decimal(text)):
            return f"{quoted(text)} has a sign, but the field is unsigned"
        return None

    def to_text(self, value: Decimal) -> str:
        return format(value, "+f" if self.signed else "f")

    @property
    def quick_to_text(self) -> Callable[[Any], str]:
        return self.to_text if self.signed or self.scale > 6 else str  # which would drop a plus, or write 0E-7

    def _text_of(self, value: object) -> str:
        if type(value) is not int and not isinstance(value, Decimal):
            return super()._text_of(value)
        number = Decimal(value)
        if not number.is_finite() or (number and abs(number.adjusted()) > 100):
            raise BadValue(f"{quoted(number)} does not fit {self}")
        return format(number.normalize(EXACT), "f")


@dataclass(frozen=True)
class AnyAmount(Number):
    """An amount in any currency. It has its cents, and more decimals where it needs them."""

    least_decimals = 2


@dataclass(frozen=True)
class Integer(Number):
    """A count of our own or of a message. Its values are `int`, and JSON has them as numbers."""

    scale: int = 0

    def parse(self, text: str) -> Any:
        return int(super().parse(text))

    def to_text(self, value: Any) -> str:
        return str(value)


@dataclass(frozen=True)
class Boolean(ValueType):
    def __str__(self) -> str:
        return "true or false"

    def parse(self, text: str) -> bool:
        if text.lower() not in ("true", "false"):
            raise BadValue(f"{quoted(text)} is not {self}")
        return text.lower() == "true"

    def to_text(self, value: bool) -> str:
        return "true" if value else "false"

    def _text_of(self, value: object) -> str:
        return self.to_text(value) if isinstance(value, bool) else super()._text_of(value)


@dataclass(frozen=True)
class Date(ValueType):
    pattern = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def __str__(self) -> str:
        return "date"

    def parse(self, text: str) -> date:
        try:
            if re.fullmatch(self.pattern, text):
                return date.fromisoformat(text)
        except ValueError:
            pass
        raise BadValue(f"{quoted(text)} is not a date such as 2021-09-27")

    def _text_of(self, value: object) -> str:
        return value.isoformat() if isinstance(value, date) and not hasattr(value, "hour") else super()._text_of(value)


@dataclass(frozen=True)
class Time(ValueType):
    pattern = _CLOCK + r"(\.[0-9]{2})?"

    def __str__(self) -> str:
        return "time"

    def parse(self, text: str) -> time:
        if not re.fullmatch(_CLOCK + r"(\.[0-9]{1,6})?", text):
            raise BadValue(f"{quoted(text)} is not a time such as 23:59:59.99")
        return time.fromisoformat(text)

    def fault(self, text: str) -> str | None:
        return None if len(text) in (8, 11) else f"{quoted(text)} is not in hundredths, such as 23:59:59.99"

    def to_text(self, value: time) -> str:
        text = value.isoformat("microseconds")
        return text[:11] + text[11:15].rstrip("0") + text[15:]

    def _text_of(self, value: object) -> str:
        return self.to_text(value) if isinstance(value, time) else super()._text_of(value)


@dataclass(frozen=True)
class WholeSeconds(Time):
    def to_text(self, value: time) -> str:
        return value.isoformat()


@dataclass(frozen=True)
class LongTime(ValueType):
    """A time finer than `datetime.time` can hold, so its values stay text."""

    pattern = _CLOCK + r"(\.[0-9]{2}(\.[0-9]{3}\.[0-9]{3})?)?"

    def __str__(self) -> str:
        return "long time"

    def parse(self, text: str) -> str:
        if not re.fullmatch(self.pattern, text):
            raise BadValue(f"{quoted(text)} is not a time such as 23:59:59.99.999.999")
        return text

    def _text_of(self, value: object) -> str:
        return TIME.to_text(value) if isinstance(value, time) else super()._text_of(value)


DATE, TIME, LONG_TIME, BOOLEAN = Date(), Time(), LongTime(), Boolean()
AMOUNT = Number(15, 2, tolerance=CENT)
SIGNED_AMOUNT = Number(15, 2, signed=True, tolerance=CENT)
QUANTITY = Number(19, 6)


def display(value: object) -> str:
    """Format a value for a sentence. A quantity loses its trailing zeros, and an amount keeps its cents."""
    if isinstance(value, Decimal):
        text = format(value, "f")
        return text.rstrip("0").rstrip(".") if len(text.partition(".")[2]) > 2 else text
    if isinstance(value, bool):
        return BOOLEAN.to_text(value)
    return "(empty)" if value is None else TIME.to_text(value) if isinstance(value, time) else str(value)


def fits_a_spreadsheet(value: Decimal) -> bool:
    """Tell whether a spreadsheet, which keeps 15 digits, can hold a number exactly."""
    return len(value.normalize(EXACT).as_tuple().digits) <= SPREADSHEET_DIGITS and abs(value.adjusted()) < 100
