"""From a simple type of a member's XSD to a field."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from c7reports.model.definitions import Field
from c7reports.model.values import DATE, LONG_TIME, TIME, Number, Text, ValueType

_XS = "{http://www.w3.org/2001/XMLSchema}"
_LONG_TIME = "23:59:59.99.999.999"
_OPEN_DIGITS = 19  # on each side of the point, where the schema sets no limit


def _ancestry(kind: Any) -> Iterator[Any]:
    while kind is not None:
        yield kind
        kind = getattr(kind, "base_type", None)


def _facet(kind: Any, *names: str) -> Any:
    """The nearest restriction's. Built-in types have bounds too."""
    facets = (getattr(each, "facets", {}).get(_XS + name) for each in _ancestry(kind) for name in names)
    return next((facet for facet in facets if facet is not None), None)


def _limit(kind: Any, *names: str) -> Any:
    return getattr(_facet(kind, *names), "value", None)


def _is(kind: Any, name: str) -> bool:
    return any(each.name == _XS + name for each in _ancestry(kind))


def _members(kind: Any) -> list[Any]:
    """The types of a union, without the one that only allows an empty element."""
    union = next((each for each in _ancestry(kind) if getattr(each, "member_types", None)), None)
    if union is None:
        return [kind]
    members = [member for each in union.member_types for member in _members(each)]
    return [each for each in members if _limit(each, "length", "maxLength") != 0 and _listed(each) != [""]] or members


def _listed(kind: Any) -> list[str]:
    return [str(element.get("value")).strip() for element in _facet(kind, "enumeration") or ()]


def _length(kind: Any) -> int | None:
    """From a facet, or from a pattern as plain as [0-9]{1,20}."""
    pattern = "|".join(getattr(_facet(kind, "pattern"), "regexps", ()))
    plain = re.fullmatch(r"(?:\.|\\\w|\[[^\]]*\])\{(?:[0-9]+,)?([0-9]+)\}", pattern)
    return _limit(kind, "length", "maxLength", "totalDigits") or (int(plain[1]) if plain else None)


def _number(kind: Any, known: Number | None) -> Number:
    digits, scale = _limit(kind, "totalDigits"), 0 if _is(kind, "integer") else _limit(kind, "fractionDigits")
    if known:
        scale = known.scale if scale is None else scale
        return replace(known, digits=max(digits or known.whole + scale, scale), scale=scale)
    lowest = _limit(kind, "minInclusive", "minExclusive")
    pattern = "".join(getattr(_facet(kind, "pattern"), "regexps", ()))
    signed = bool(re.search(r"\[\\?[+-]\\?[+-]\]", pattern))
    negative = not signed and (lowest is None or lowest < 0)
    if scale is None:
        return Number(2 * (digits or _OPEN_DIGITS), digits or _OPEN_DIGITS, signed, negative, loose=True)
    return Number(max(digits or _OPEN_DIGITS + scale, scale), scale, signed, negative)


def _format(kind: Any, known: ValueType | None) -> ValueType:
    members = _members(kind)
    main = members[0]
    is_number = len(members) == 1 and _is(main, "decimal")
    if isinstance(known, Number) or (is_number and known is None):
        return _number(main, known) if is_number else known or Text(None)
    if known in (TIME, None) and kind.is_valid(_LONG_TIME):
        patterned = _facet(main, "pattern") is not None and not kind.is_valid(re.sub(r"\D", "0", _LONG_TIME))
        if known or patterned:
            return LONG_TIME if patterned or _limit(main, "length", "maxLength") else TIME
    if known in (DATE, TIME):
        return known or DATE
    if known is None and len(members) == 1 and (_is(main, "date") or _is(main, "time")):
        return DATE if _is(main, "date") else TIME
    sizes = [_length(each) or max(map(len, _listed(each)), default=0) for each in members]
    if isinstance(known, Text) and not any(map(_length, members)):
        return Text(max(known.size or 0, *sizes))
    return Text(max(sizes) if all(sizes) else None)


def _format_as_listed(kind: Any, known: ValueType | None) -> ValueType:
    """What the schema alone says. Only the sign, and the size of a code, are ours where it is silent."""
    format, main = _format(kind, None), _members(kind)[0]
    if isinstance(format, Number):
        return replace(format, signed=known.signed) if isinstance(known, Number) else format
    return _format(kind, known) if isinstance(known, Text) and _listed(main) else format


def _documentation(component: Any) -> str:
    return " ".join(str(getattr(component, "annotation", None) or "").split())


def field_of(element: Any, tag: str, known: Field | None, as_listed: bool) -> Field:
    """With `as_listed`, the values are the schema's alone, as a comparison of releases needs."""
    kind = element.type if element.type.is_simple() else element.type.content
    format = (_format_as_listed if as_listed else _format)(kind, known.format if known else None)
    lists = [_listed(kind)] if _listed(kind) else [_listed(each) for each in _members(kind)]
    listed = (
        [value for each in lists for value in each if value]
        if all(lists) and (as_listed or isinstance(format, Text))
        else []
    )
    if known is None:
        return Field(tag, format, _documentation(element) or _documentation(kind), dict.fromkeys(listed, ""))
    values = {value: known.values.get(value, "") for value in listed}
    if not as_listed and known.closed:
        values = dict(known.values)
    elif not as_listed and listed:  # a schema that lists none allows any
        values = {**known.values, **values}
    return replace(known, tag=tag, format=format, values=values)
