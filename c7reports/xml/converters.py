"""From an element's text to its value. Most values repeat, so each is converted and judged once."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from c7reports.model.definitions import Field
from c7reports.model.values import XML_SPACE, Number, Text
from c7reports.sources import limits
from c7reports.wording import quoted

_REMEMBERED = 2048
_SHORT = 100  # longer text is not remembered


class Flawed(Exception):
    """A value that can be held, but that breaks a rule. Its arguments are the value, the rule and the message."""


class TooLong(Exception):
    """A value past the limit."""


class Converter(NamedTuple):
    """`convert` raises BadValue for what cannot be held and, if judging, Flawed. It fills `known` with the rest."""

    known: dict[str, Any]
    convert: Callable[[str], Any]


def _value(field: Field, raw: str, validating: bool) -> Any:
    if len(raw) > limits.VALUE_BYTES // 4 and len(raw.encode()) > limits.VALUE_BYTES:
        raise TooLong
    text = raw.strip(XML_SPACE)
    value = field.format.parse(text) if text else None
    if field.values and text and text not in field.values:
        # To a schema a code is a token, in which any run of white space is one space.
        token = " ".join(filter(None, text.translate({9: 32, 10: 32, 13: 32}).split(" ")))
        if token in field.values:
            value = text = token
    if not validating:
        return value
    unknown = text and field.values and text not in field.values
    if text and not (unknown and field.closed) and (flaw := field.format.flaw(text)):
        raise Flawed(value, "bad-format", flaw)
    if unknown:
        raise Flawed(value, "closed-value" if field.closed else "unknown-value", field.not_a_value(text))
    size = field.format.size if isinstance(field.format, Text) and not field.values else None
    if size and len(raw) > size:
        raise Flawed(value, "lax-form", f"{quoted(raw)} is padded past its {size} characters")
    return value


def _converter(field: Field, validating: bool) -> Converter:
    """Short text and numbers in their usual spelling are flawless, so they take a short cut."""
    known: dict[str, Any] = {}
    format = None if field.values else field.format
    size = min(format.size or _SHORT, _SHORT) if isinstance(format, Text) else -1
    usual = format.usual.fullmatch if isinstance(format, Number) else None

    def convert(raw: str) -> Any:
        value: Any
        if len(raw) <= size:
            value = raw.strip(XML_SPACE) or None
        elif usual and usual(raw):
            value = Decimal(raw)
        else:
            value = _value(field, raw, validating)
            if len(raw) > _SHORT:
                return value
        if len(known) > _REMEMBERED:
            known.clear()
        known[raw] = value
        return value

    return Converter(known, convert)


class Converters:
    """The converters of one reading. Fields of one format share theirs, since an amount recurs under several tags."""

    def __init__(self, validating: bool) -> None:
        self.validating = validating
        self.shared: dict[object, Converter] = {}

    def of(self, field: Field) -> Converter:
        key = field if field.values else field.format
        if key not in self.shared:
            self.shared[key] = _converter(field, self.validating)
        return self.shared[key]
