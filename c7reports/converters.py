"""From an element's text to its value. Most values repeat, so each is converted and judged once."""

from decimal import Decimal
from typing import Any

from c7reports import limits
from c7reports.errors import quoted
from c7reports.formats import XML_SPACE, Number, Text
from c7reports.model import Field

_REMEMBERED = 2048


class Flawed(Exception):
    """A value that can be held, but that breaks a rule. Its arguments are the value, the rule and the message."""


class TooLong(Exception):
    """A value past the limit."""


class Converter(dict[str, Any]):
    """`converter[text]` is the value. It raises BadValue for what cannot be held and, if judging, Flawed."""

    __slots__ = ("field", "judging")

    def __init__(self, field: Field, judging: bool) -> None:
        self.field, self.judging = field, judging

    def __missing__(self, raw: str) -> Any:
        if len(raw) > limits.VALUE_BYTES // 4 and len(raw.encode()) > limits.VALUE_BYTES:
            raise TooLong
        field, text = self.field, raw.strip(XML_SPACE)
        value = field.format.parse(text) if text else None
        if field.values and text and text not in field.values:
            # To a schema a code is a token, in which any run of white space is one space.
            token = " ".join(filter(None, text.translate({9: 32, 10: 32, 13: 32}).split(" ")))
            if token in field.values:
                value = text = token
        if self.judging:
            self._judge(raw, text, value)
        if len(raw) < 100:
            if len(self) > _REMEMBERED:
                self.clear()
            self[raw] = value
        return value

    def _judge(self, raw: str, text: str, value: object) -> None:
        field = self.field
        unknown = text and field.values and text not in field.values
        if text and not (unknown and field.closed) and (flaw := field.format.flaw(text)):
            raise Flawed(value, "bad-format", flaw)
        if unknown:
            raise Flawed(value, "closed-value" if field.closed else "unknown-value", field.not_a_value(text))
        size = field.format.size if isinstance(field.format, Text) and not field.values else None
        if size and len(raw) > size:
            raise Flawed(value, "lax-form", f"{quoted(raw)} is padded past its {size} characters")


class _NumberConverter(Converter):
    __slots__ = ("usual",)

    def __init__(self, field: Field, judging: bool, format: Number) -> None:
        super().__init__(field, judging)
        self.usual = format.usual.fullmatch

    def __missing__(self, raw: str) -> Any:
        if not self.usual(raw):
            return super().__missing__(raw)
        if len(self) > _REMEMBERED:
            self.clear()
        value = self[raw] = Decimal(raw)
        return value


class _TextConverter(Converter):
    __slots__ = ("size",)

    def __init__(self, field: Field, judging: bool, format: Text) -> None:
        super().__init__(field, judging)
        self.size = min(format.size or 100, 100)

    def __missing__(self, raw: str) -> Any:
        if len(raw) > self.size:
            return super().__missing__(raw)
        if len(self) > _REMEMBERED:
            self.clear()
        value = self[raw] = raw.strip(XML_SPACE) or None
        return value


class Converters:
    """The converters of one reading. Fields of one format share theirs, since an amount recurs under several tags."""

    def __init__(self, judging: bool) -> None:
        self.judging = judging
        self.shared: dict[object, Converter] = {}

    def of(self, field: Field) -> Converter:
        format = field.format
        key = field if field.values else format
        if key not in self.shared:
            if isinstance(format, Number) and not field.values:
                self.shared[key] = _NumberConverter(field, self.judging, format)
            elif isinstance(format, Text) and not field.values:
                self.shared[key] = _TextConverter(field, self.judging, format)
            else:
                self.shared[key] = Converter(field, self.judging)
        return self.shared[key]
