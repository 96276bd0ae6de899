"""The order of values, and of rows by some of their columns: `--sort-by`."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, TypeVar

_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")
DESCENDING = "-"  # before a column's name
AnyRow = TypeVar("AnyRow")


def number_in(value: object) -> Decimal | None:
    """Ids of digits count as numbers, and so do the figures in a field that the definition lacks."""
    if type(value) is int or (isinstance(value, str) and _NUMBER.fullmatch(value)):
        return Decimal(value)
    return value if isinstance(value, Decimal) else None


def column_of(sort_key: str) -> str:
    return sort_key.removeprefix(DESCENDING)


def _rank(value: object) -> tuple[bool, Any]:
    """Numbers come before text. Dates and times are in order as they are written."""
    number = number_in(value)
    return (True, str(value)) if number is None else (False, number)


def sorted_rows(
    rows: Iterable[AnyRow], sort_by: Sequence[str], value_of: Callable[[AnyRow, str], object]
) -> list[AnyRow]:
    """Equal rows keep their order, and empty values come last in both directions."""
    ordered = list(rows)
    for key in reversed(sort_by):
        column = column_of(key)
        pairs = [(value_of(row, column), row) for row in ordered]
        filled = [pair for pair in pairs if pair[0] is not None]
        filled.sort(key=lambda pair: _rank(pair[0]), reverse=key.startswith(DESCENDING))
        ordered = [row for _, row in filled] + [row for value, row in pairs if value is None]
    return ordered
