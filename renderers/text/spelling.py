"""How the text report spells a value."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from c7reports.model.fields import Field
from c7reports.model.values import Date, Integer, LongTime, Number

_BREAKS = re.compile("\r\n|[\x00-\x1f\x7f-\x9f\u2028\u2029]")
Formatter = Callable[[Any], str]


def one_line(text: str) -> str:
    return text if text.isprintable() else _BREAKS.sub(" ", text)


def formatter(field: Field, suffix: bool = False, separators: bool = True) -> Formatter:
    value_type = field.format
    if isinstance(value_type, Number):
        spec = ("+" if value_type.signed else "") + ("," if separators else "")
        spec += "d" if isinstance(value_type, Integer) else "f"

        def number(value: Any) -> str:
            if value is None:
                return ""
            text = f"{value:{spec}}"
            return text[1:] + text[0] if suffix and text[0] in "+-" else text

        return number

    @lru_cache(maxsize=512)
    def other(value: Any) -> str:
        if value is None:
            return ""
        if isinstance(value_type, LongTime):
            return str(value)[:8]
        if isinstance(value, str):  # a date or time with a zone is text too
            return one_line(field.decodes.get(value, value))
        text = value_type.to_text(value)
        if isinstance(value_type, Date):
            return text[2:]
        return text if value_type.has_own_check and value.microsecond % 10_000 else text[:8]  # hundredths are cut

    return other
