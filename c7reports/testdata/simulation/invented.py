"""Made-up values for fields of which we know only the type."""

import re
import string
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, time
from decimal import Decimal, InvalidOperation
from random import Random
from typing import Any

from c7reports.model.fields import Field
from c7reports.model.values import EXACT, BadValue, Date, Number, Text

_BOUNDS = ("minInclusive", "maxInclusive", "minExclusive", "maxExclusive")
_INNERMOST_GROUP = re.compile(r"(?<!\\)\(((?:\\.|[^()\\])*)\)([?*+]|\{[0-9,]+\})?")
_REPEATED_CHARACTER = re.compile(r"(\[(?:\\.|[^\]])*\]|\\[pP]\{\w+\}|\\.|.)([?*+]|\{[0-9,]+\})?")
_CHARACTERS = string.ascii_uppercase + string.digits + string.ascii_lowercase + string.punctuation + " "


def _times(quantifier: str | None) -> int:
    """As few as it allows, but at least one."""
    least = re.match(r"\{([0-9]+)", quantifier or "")
    return max(int(least[1]), 1) if least else 1


def _character(pattern: str) -> str:
    if pattern.startswith(r"\p"):  # a Unicode category, which `re` does not know
        return "1" if pattern.startswith(r"\p{N") else "a" if pattern == r"\p{Ll}" else "A"
    with suppress(re.error):
        return next((each for each in _CHARACTERS if re.fullmatch(pattern, each)), pattern)
    return "A"


def _matching(pattern: str) -> str:
    """Text that a schema's pattern is likely to allow. Of several alternatives it takes the first."""
    while group := _INNERMOST_GROUP.search(pattern):
        pattern = pattern[: group.start()] + group[1].split("|")[0] * _times(group[2]) + pattern[group.end() :]
    found = _REPEATED_CHARACTER.findall(pattern.split("|")[0])
    return "".join(_character(each) * _times(quantifier) for each, quantifier in found)


def _numbers(field: Field, number: Number, random: Random) -> Iterator[object]:
    scale = min(number.scale, 2)
    yield Decimal(f"{random.randrange(1, 10 ** max(min(number.whole - 2, 4) + scale, 1))}e-{scale}")
    yield from (1, 0, -1)
    step = Decimal(f"1e-{number.scale}")
    for name in _BOUNDS:
        with suppress(InvalidOperation):
            bound = Decimal(field.facets.get(name, ""), EXACT)
            yield from (EXACT.add(bound, step), EXACT.subtract(bound, step))


def _texts(field: Field, text: Text, day: date, random: Random) -> Iterator[object]:
    least = field.facets.get("length") or field.facets.get("minLength") or ""
    size = max(min(text.size or 6, 6), int(least) if least.isdecimal() else 0)
    if field.facets.get("type") == "boolean":
        yield "true"
    yield f"X{random.randrange(10**5):05}".ljust(size, "0")[:size]
    yield from ("1" * size, "X" * size, "11" * size, "true", f"{day}T12:00:00", f"{day}T12:00:00Z", "P1D")
    yield from (f"{day:%Y}", f"{day:%Y-%m}", f"{day:--%m-%d}", str(day), "12:00:00")


def _candidates(field: Field, day: date, random: Random) -> Iterator[object]:
    value_type = field.format
    if "fixed" in field.facets:
        yield field.facets["fixed"]
    if field.values:
        yield random.choice(list(field.values))
    elif isinstance(value_type, Number):
        yield from _numbers(field, value_type, random)
    elif isinstance(value_type, Date):
        yield day
    elif isinstance(value_type, Text):
        yield from _texts(field, value_type, day, random)
    else:
        yield time(random.randrange(9, 17), random.randrange(60))
    yield from map(str, getattr(getattr(value_type, "xsd_type", None), "enumeration", None) or ())
    yield from (field.facets[name] for name in _BOUNDS if name in field.facets)
    yield from map(_matching, re.split(" and | or ", field.facets.get("pattern", "")))


def invented_value(field: Field, day: date, seed: str) -> Any:
    """One that fits the field, or else None."""
    for candidate in _candidates(field, day, Random(seed)):
        with suppress(BadValue):
            return field.coerce(candidate)
    return None
