"""The conditions of `--where`: how they are written, and which values meet them."""

import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from c7reports.errors import ReportError
from c7reports.model.conventions import without_zeros
from c7reports.model.fields import Field, Identifies, Row
from c7reports.model.sorting import number_in
from c7reports.model.values import BadValue, Date, LongTime, Number, Text, Time, display
from c7reports.wording import quoted, split_names

Where = Mapping[str, Any] | str | Iterable[str]

EQUAL, UNEQUAL = "=", "!="
_ORDERS = {
    ">": (operator.gt, "above", "after"),
    ">=": (operator.ge, "at least", "not before"),
    "<": (operator.lt, "below", "before"),
    "<=": (operator.le, "at most", "not after"),
}
_WRITTEN = re.compile(r"\s*([^=!<>\s]+)\s*(=|(?:!=|>=|<=|>|<)(?!\s*[=<>]))(.*)", re.DOTALL)
_DIGITS_WITH_MARKS = re.compile(r"[+-]?[0-9.,'/ ]+")
_POINT_OR_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")
_WORDS = (Identifies.NAME, Identifies.FREE_TEXT)


class Comparison(NamedTuple):
    """A condition as the user gave it, before a definition says what type its column has."""

    column: str
    sign: str
    values: list[Any]


def comparisons_in(where: Where) -> list[Comparison]:
    """From a mapping of wanted values, or from text such as `amount>100`. A column's `=` become one, as do its `!=`."""
    if isinstance(where, Mapping):
        return [
            Comparison(column, EQUAL, list(choice) if isinstance(choice, list | tuple | set | frozenset) else [choice])
            for column, choice in where.items()
        ]
    comparisons: list[Comparison] = []
    for text in [where] if isinstance(where, str) or not isinstance(where, Iterable) else where:
        if not isinstance(text, str) or not (found := _WRITTEN.fullmatch(text)):
            raise ReportError(
                f"the condition {quoted(text)} is not TAG=VALUE, or the same with !=, >, >=, < or <=; "
                "in a shell, put it in quotes"
            )
        column, sign, value = found.groups()
        same = [each for each in comparisons if (each.column, each.sign) == (column, sign)]
        if same and sign in (EQUAL, UNEQUAL):
            same[0].values.append(value)
        else:
            comparisons.append(Comparison(column, sign, [value]))
    return comparisons


def _refuse_marks(text: str) -> None:
    """100,000 is a hundred thousand in London and a hundred in Frankfurt."""
    if _DIGITS_WITH_MARKS.fullmatch(text) and number_in(text) is None:
        raise BadValue(
            f"{quoted(text)} reads differently from region to region; write a number without thousands separators and "
            "with a point for decimals, such as 100000.50, and a date as 2021-09-29"
        )


def _refuse_doubtful_point(text: str) -> None:
    if _POINT_OR_THOUSANDS.fullmatch(text):
        raise BadValue(f"{quoted(text)} may mean {text.replace('.', '')} or {text}0; write one of these")


class OneOf:
    """A column has to have one of some values, or with `!=` none of them."""

    def __init__(self, comparison: Comparison, field: Field) -> None:
        self.column, self.negated = comparison.column, comparison.sign == UNEQUAL
        self.codes = {*field.values, *field.later_values, *field.understood_values}
        self.is_id = isinstance(field.format, Text) and not self.codes and field.identifies not in _WORDS
        given = [code for each in comparison.values for code in self._split(each)] if self.codes else comparison.values
        if isinstance(field.format, Number):
            for text in (each.strip() for each in given if isinstance(each, str)):
                _refuse_marks(text)
                if self.negated:
                    _refuse_doubtful_point(text)
        # A file may hold overlong text and unknown codes, and a filter may ask for them.
        lenient = replace(field, format=Text(None), values={}) if isinstance(field.format, Text) else field
        self.named = {without_zeros(value) if self.is_id else value: value for value in map(lenient.coerce, given)}
        self.found: set[Any] = set()  # the named values that a record had

    def __str__(self) -> str:
        values = list(map(display, self.named.values()))
        if not self.negated:
            return f"{self.column} is {' or '.join(values)}"
        return f"{self.column} is {'neither' if values[1:] else 'not'} {' nor '.join(values)}"

    def _split(self, value: Any) -> list[Any]:
        return split_names(value) or [value] if isinstance(value, str) and value not in self.codes else [value]

    def holds(self, row: Row) -> bool:
        value = row.get(self.column)
        key = without_zeros(value) if self.is_id else value
        if key not in self.named:
            return self.negated
        self.found.add(self.named[key])
        return not self.negated


class Limit:
    """A column has to be above or below a value. An empty one is neither."""

    def __init__(self, comparison: Comparison, field: Field) -> None:
        self.column, self.value_type = comparison.column, field.format
        self.compare, of_numbers, of_times = _ORDERS[comparison.sign]
        self.is_time = isinstance(field.format, Date | Time | LongTime)
        self.words = of_times if self.is_time else of_numbers
        self.text = comparison.values[0].strip()
        self.passed_over: str | None = None  # the first value that is no number, where the limit is one
        if not self.text:
            raise BadValue(f"a value has to follow {comparison.sign}")
        if self.is_time:
            self.limit = self._moment(field.format.parse(self.text))
            return
        _refuse_marks(self.text)
        _refuse_doubtful_point(self.text)
        number = number_in(self.text)
        if number is None and isinstance(field.format, Number):
            raise BadValue(f"{quoted(self.text)} is not a number such as 100000.50")
        self.limit = self.text if number is None else number

    def __str__(self) -> str:
        return f"{self.column} is {self.words} {self.text}"

    def _moment(self, value: Any) -> Any:
        if isinstance(self.value_type, LongTime) and re.fullmatch(LongTime.pattern, value):
            return re.sub("[:.]", "", value).ljust(len("23595999999999"), "0")
        if isinstance(value, str):  # as a date or time with a zone is
            raise ReportError(f"{quoted(value)} cannot be compared as a plain {self.value_type}", field=self.column)
        return value

    def holds(self, row: Row) -> bool:
        if (value := row.get(self.column)) is None:
            return False
        if self.is_time:
            value = self._moment(value)
        elif not isinstance(self.limit, str):
            if (number := number_in(value)) is None:
                self.passed_over = self.passed_over or value
                return False
            value = number
        return bool(self.compare(value, self.limit))


Condition = OneOf | Limit


def condition_of(comparison: Comparison, field: Field) -> Condition:
    try:
        return Limit(comparison, field) if comparison.sign in _ORDERS else OneOf(comparison, field)
    except BadValue as error:
        raise ReportError(str(error), field=comparison.column) from None
