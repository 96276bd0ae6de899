"""Value types for the new fields of a member's XSD. The XSD's own type judges them, and not Eurex's conventions."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Any

from c7reports.model.values import EXACT, BadValue, Date, LongTime, Number, Text, Time, ValueType
from c7reports.wording import quoted

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?")
_LONGEST_FILL = 40


@dataclass(frozen=True)
class _Judged(ValueType):
    xsd_type: Any = field(kw_only=True, repr=False)
    has_own_check = True

    def is_valid_as_written(self, raw: str) -> bool:
        return bool(self.xsd_type.is_valid(raw))

    def fault(self, text: str) -> str | None:
        if error := next(self.xsd_type.iter_errors(text), None):
            return f"{quoted(text)} does not fit the schema's type: {' '.join(str(error.reason).split())[:200]}"
        return None


@dataclass(frozen=True)
class SchemaText(_Judged, Text):
    def fault(self, text: str) -> str | None:
        if impossible := Text(None).fault(text):
            return impossible
        # Padding is no part of a value, but a schema may count it.
        return None if self.size and self.is_valid_as_written(text.ljust(self.size)) else super().fault(text)


@dataclass(frozen=True)
class SchemaNumber(_Judged, Number):
    @property
    def most_whole_digits(self) -> int:
        """To a schema, totalDigits counts only the decimals that a value has."""
        return self.whole if self.loose else self.digits

    def parse(self, text: str) -> Decimal:
        if not (match := _DECIMAL.fullmatch(text)):
            raise BadValue(f"{quoted(text)} is not a number such as 120.50")
        sign, whole, fraction = match.groups("")
        if not self.loose:
            fraction = fraction.rstrip("0").ljust(self.scale, "0")
        value = Decimal(f"{sign}0{whole}.{fraction}")
        return value or value.copy_abs()

    def to_text(self, value: Decimal) -> str:
        """Where the schema has a pattern, in a spelling that it allows."""
        text = super().to_text(value)
        if not self.xsd_type.patterns or self.is_valid_as_written(text):
            return text
        spellings = [format(each, sign) for each in (value, value.normalize(EXACT)) for sign in ("f", "+f")]
        filled = (each.zfill(size) for size in range(_LONGEST_FILL) for each in spellings)
        return next(filter(self.is_valid_as_written, filled), text)

    @property
    def quick_to_text(self) -> Any:
        return self.to_text

    def coerce(self, value: object) -> Decimal:
        parsed = self.parse(value if isinstance(value, str) else self._text_of(value))
        if fault := self.fault(self.to_text(parsed)):
            raise BadValue(fault)
        return parsed


@dataclass(frozen=True)
class _TextWhereNeeded(_Judged):
    """What Python's date or time cannot hold whole, such as a zone or nanoseconds, stays text."""

    def parse(self, text: str) -> Any:
        with suppress(BadValue):
            return super().parse(text)
        if fault := self.fault(text):
            raise BadValue(fault)
        return text

    def to_text(self, value: Any) -> str:
        return value if isinstance(value, str) else super().to_text(value)


@dataclass(frozen=True)
class SchemaDate(_TextWhereNeeded, Date):
    pass


@dataclass(frozen=True)
class SchemaTime(_TextWhereNeeded, Time):
    def to_text(self, value: Any) -> str:
        text = super().to_text(value)
        if isinstance(value, str) or not self.xsd_type.patterns:
            return text
        spellings = (text, text.removesuffix(".00"), *(text.ljust(size, "0") for size in (12, 15, 18)))
        return next(filter(self.is_valid_as_written, spellings), text)


@dataclass(frozen=True)
class SchemaLongTime(_TextWhereNeeded, LongTime):
    pass


_JUDGED: dict[type[ValueType], Any] = {
    Text: SchemaText,
    Number: SchemaNumber,
    Date: SchemaDate,
    Time: SchemaTime,
    LongTime: SchemaLongTime,
}


def judged_by(xsd_type: Any, value_type: Any) -> ValueType:
    """The same type, with the XSD's check in place of its own."""
    settings = {each.name: getattr(value_type, each.name) for each in fields(value_type)}
    judged: ValueType = _JUDGED[type(value_type)](**settings, xsd_type=xsd_type)
    return judged
