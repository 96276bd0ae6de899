"""Decides which values stay. Whatever is not known to be a code, a date or a figure gets a stand-in."""

from collections.abc import Iterable

from c7reports.model.fields import Field, FieldRole
from c7reports.model.values import BadValue, Text

_HARMLESS_ROLES = {
    FieldRole.SENDER,
    FieldRole.ENVIRONMENT,
    FieldRole.REPORT_CODE,
    FieldRole.REPORT_NAME,
    FieldRole.CURRENCY,
}
# A schema's flags, dates and figures that we hold as text.
_HARMLESS_SCHEMA_TYPES = {"boolean", "date", "dateTime", "time", "duration", "gYear", "gYearMonth", "double", "float"}


def _is_among(text: str, codes: Iterable[str]) -> bool:
    """In a code, any run of white space counts as one space."""
    return " ".join(text.split()) in codes


def _is_date_or_figure(field: Field, text: str) -> bool:
    """A misspelt one such as 1,50 counts. Words do not, since they may be a name in the wrong field."""
    try:
        field.format.parse(text)
    except BadValue:
        return not any(character.isalpha() for character in text)
    return True


def stays(field: Field, text: str) -> bool:
    if field.identifies:
        return _is_among(text, field.understood_values)
    if not isinstance(field.format, Text):
        return _is_date_or_figure(field, text)
    # A schema that lists no values takes our list away, but the field still holds codes.
    if field.values or field.understood_values or field.role in _HARMLESS_ROLES:
        return True
    types = field.facets.get("type", "").split(" or ")
    return _HARMLESS_SCHEMA_TYPES.issuperset(types) and not field.format.fault(text)


def is_unknown_code(field: Field, text: str) -> bool:
    if not (field.values or field.understood_values):
        return False
    return not any(_is_among(text, codes) for codes in (field.values, field.understood_values, field.later_values))
