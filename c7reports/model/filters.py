"""Keeps the records that meet some conditions, for `--where` and `Report.filter`."""

import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from c7reports.errors import ArgumentError, ReportError
from c7reports.model.conventions import without_zeros
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node, arranged, walk
from c7reports.model.excerpts import ChosenRecords, DividedTrades
from c7reports.model.fields import Field, Identifies, Row
from c7reports.model.levels import mandatory_columns
from c7reports.model.rows import with_own_columns
from c7reports.model.sort_order import number_in
from c7reports.model.totals import checking_totals, totalled
from c7reports.model.values import BadValue, Date, LongTime, Number, Text, Time, display
from c7reports.wording import did_you_mean, display_list, notify, quoted, split_names

Where = Mapping[str, Any] | str | Iterable[str]

EQUAL, UNEQUAL = "=", "!="
_ORDERS = {
    ">": (operator.gt, "above", "after"),
    ">=": (operator.ge, "at least", "not before"),
    "<": (operator.lt, "below", "before"),
    "<=": (operator.le, "at most", "not after"),
}
_CONDITION = re.compile(r"\s*([^=!<>\s]+)\s*(=|(?:!=|>=|<=|>|<)(?!\s*[=<>]))(.*)", re.DOTALL)
_DIGITS_WITH_SEPARATORS = re.compile(r"[+-]?[0-9.,'/ ]+")
_POINT_OR_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")
_NUMBER_IN_ANOTHER_FORM = re.compile(r"[+-]?[.,]?[0-9][0-9.,'\s]*([eE][+-]?[0-9]+|[+-])?")
_PROSE = (Identifies.NAME, Identifies.FREE_TEXT)


class Comparison(NamedTuple):
    """A condition as the user gave it, before a definition says what type its column has."""

    column: str
    sign: str
    values: list[Any]


def comparisons_in(where: Where) -> list[Comparison]:
    """Parse a mapping of wanted values, or text such as `amount>100`. Merge a column's `=` conditions, and its `!=`."""
    if isinstance(where, Mapping):
        return [
            Comparison(column, EQUAL, list(choice) if isinstance(choice, list | tuple | set | frozenset) else [choice])
            for column, choice in where.items()
        ]
    comparisons: list[Comparison] = []
    for text in [where] if isinstance(where, str) or not isinstance(where, Iterable) else where:
        if not isinstance(text, str) or not (found := _CONDITION.fullmatch(text)):
            raise ArgumentError(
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


def _refuse_separators(text: str) -> None:
    """Refuse digits with ambiguous separators: 100,000 is a hundred thousand in London and a hundred in Frankfurt."""
    if _DIGITS_WITH_SEPARATORS.fullmatch(text) and number_in(text) is None:
        raise BadValue(
            f"{quoted(text)} reads differently from region to region; write a number without thousands separators and "
            "with a point for decimals, such as 100000.50, and a date as 2021-09-29"
        )


def _refuse_doubtful_point(text: str) -> None:
    if _POINT_OR_THOUSANDS.fullmatch(text):
        raise BadValue(f"{quoted(text)} may mean {text.replace('.', '')} or {text}0; write one of these")


class OneOf:
    """The condition that a column has one of some values, or with `!=` none of them."""

    def __init__(self, comparison: Comparison, field: Field) -> None:
        self.column, self.negated = comparison.column, comparison.sign == UNEQUAL
        self.codes = {*field.values, *field.later_values, *field.understood_values}
        self.is_id = isinstance(field.format, Text) and not self.codes and field.identifies not in _PROSE
        given = [code for each in comparison.values for code in self._split(each)] if self.codes else comparison.values
        if isinstance(field.format, Number):
            for text in (each.strip() for each in given if isinstance(each, str)):
                _refuse_separators(text)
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
    """The condition that a column is above or below a value. An empty column is neither."""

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
            self.limit = self._comparable_time(field.format.parse(self.text))
            return
        _refuse_separators(self.text)
        _refuse_doubtful_point(self.text)
        number = number_in(self.text)
        if number is None and isinstance(field.format, Number):
            raise BadValue(f"{quoted(self.text)} is not a number such as 100000.50")
        self.limit = self.text if number is None else number

    def __str__(self) -> str:
        return f"{self.column} is {self.words} {self.text}"

    def _comparable_time(self, value: Any) -> Any:
        if isinstance(self.value_type, LongTime) and re.fullmatch(LongTime.pattern, value):
            return re.sub("[:.]", "", value).ljust(len("23595999999999"), "0")
        if isinstance(value, str):  # as a date or time with a zone is
            raise ArgumentError(f"{quoted(value)} cannot be compared as a plain {self.value_type}", field=self.column)
        return value

    def holds(self, row: Row) -> bool:
        if (value := row.get(self.column)) is None:
            return False
        if self.is_time:
            value = self._comparable_time(value)
        elif not isinstance(self.limit, str):
            if (number := number_in(value)) is None:
                if _NUMBER_IN_ANOTHER_FORM.fullmatch(str(value)):
                    cause = f"{quoted(value)} is not written like 100000.50, so it cannot be compared with {self.text}"
                    raise ArgumentError(cause, field=self.column)
                self.passed_over = self.passed_over or value
                return False
            value = number
        return bool(self.compare(value, self.limit))


def condition_of(comparison: Comparison, field: Field) -> OneOf | Limit:
    try:
        return Limit(comparison, field) if comparison.sign in _ORDERS else OneOf(comparison, field)
    except BadValue as error:
        raise ArgumentError(str(error), field=comparison.column) from error


class Filter:
    """Conditions that a record must all meet to be kept. One filter may serve several reports."""

    def __init__(self, *wheres: Where) -> None:
        self._comparisons = [comparison for where in wheres for comparison in comparisons_in(where)]
        self._columns = list(dict.fromkeys(each.column for each in self._comparisons))
        self._conditions: dict[Definition, list[OneOf | Limit]] = {}
        self._columns_seen: set[str] = set()
        self._records = self.kept = 0

    def prepare(self, definition: Definition) -> None:
        """Convert the conditions' values to the types that this definition gives their columns."""
        if definition not in self._conditions:
            listed = [condition_of(each, definition.field(each.column)) for each in self._comparisons]
            self._conditions[definition] = listed

    def apply(self, document: Document, split_by: str | None = None) -> Document:
        """Return the document with only the matching records, and with its totals recomputed.

        In a part of a split, a condition on the column `split_by` is not described, since it may name other parts.
        """
        definition, earlier = document.definition, document.excerpt
        self.prepare(definition)
        said = " and ".join(str(each) for each in self._conditions[definition] if each.column != split_by)
        own = ChosenRecords(said, divided=DividedTrades(document))
        excerpt = own
        if earlier:
            excerpt = replace(own, description=f"{earlier.description} and {said}", records=earlier.records)
        events = totalled(definition, self._events(checking_totals(document), own))
        return replace(document, events=events, excerpt=excerpt if said else earlier)

    def apply_to_all(self, documents: Iterable[Document]) -> Iterator[Document]:
        names = []
        for document in documents:
            names.append(document.name)
            yield self.apply(document)
        self.finish(display_list(names))

    def finish(self, place: str) -> None:
        """Refuse an unknown column or code, and notify the user of each value that matched nothing."""
        known = {column for each in self._conditions for column in (*each.columns, *each.header)}
        for column in self._columns:
            if self._conditions and column not in known | self._columns_seen:
                code = next(iter(self._conditions)).code
                raise ArgumentError(f"no field of a {code} row{did_you_mean(column, known)}", place, field=column)
        conditions = [each for listed in self._conditions.values() for each in listed]
        choices = [each for each in conditions if isinstance(each, OneOf)]
        found = {(each.column, value) for each in choices for value in each.found}
        unmatched = {
            (each.column, value): each
            for each in choices
            for value in each.named.values()
            if (each.column, value) not in found
        }
        for (column, value), condition in unmatched.items():
            if value is not None and condition.codes and all(value not in each.codes for each in choices):
                hint = did_you_mean(value, condition.codes)
                cause = f"{quoted(value)} is in no record, and is not one of {', '.join(sorted(condition.codes))}{hint}"
                raise ArgumentError(cause, place, field=column)
        if self._records and not self.kept:
            notify(f"{place}: no record matches the filter")
        for column, value in unmatched if self._records else ():
            notify(f"{place}: no record has {column} {'empty' if value is None else quoted(value)}")
        passed_over = {
            each.column: each.passed_over for each in conditions if isinstance(each, Limit) and each.passed_over
        }
        for column, text in passed_over.items():
            notify(f"{place}: records are left out whose {column} is no number, such as {quoted(text)}")

    def _keeps(self, document: Document, row: Row) -> bool:
        try:  # each condition notes what it finds, so none is skipped
            results = [condition.holds(row) for condition in self._conditions[document.definition]]
        except ReportError as error:
            error.file = document.name
            raise
        kept = all(results)
        self._records += 1
        self.kept += kept
        return kept

    def _events(self, document: Document, excerpt: ChosenRecords) -> Iterator[Event]:
        definition = document.definition
        opened: list[Node] = []  # a group opens only when its first record is kept
        thinned: set[Node] = set()  # open groups that have lost a record
        dropped: dict[str, None] = {}  # totals that no longer hold, and that we cannot compute
        unseen, expected = set(self._columns), set[str]()
        mandatory = {
            level: unseen.intersection(mandatory_columns(definition.paths[level])) for level in definition.records
        }
        for kind, node, row in with_own_columns(walk(document.events, document.header), definition):
            if kind is RECORD:
                excerpt.records += 1
                if unseen:
                    unseen = {column for column in unseen if column not in row}
                    expected |= mandatory[node.level]
                excerpt.divided.add(row, is_kept := self._keeps(document, row))
                if is_kept:
                    yield from _kept_record(node, opened, thinned)
                else:
                    thinned.update(node.lineage()[:-1])
            elif kind is OPEN and not node.depth:
                opened.append(_copy(node, None))
                yield OPEN, opened[-1]
            elif kind is CLOSE:
                if len(opened) > node.depth:
                    _carry_totals(node, opened[-1], node in thinned)
                    if node in thinned:
                        dropped |= dict.fromkeys(_totals_without_sum(node))
                    yield CLOSE, opened.pop()
                thinned.discard(node)
        self._columns_seen |= set(self._columns) - unseen
        if lacking := unseen & expected:
            cause = (
                "the records lack this mandatory field, so the filter cannot be applied; a release may have renamed it"
            )
            raise ArgumentError(cause, document.name, field=min(lacking))
        if dropped:
            cause = "left empty where the filter took records from a group, since it is not known how to compute that"
            notify(f"{document.name}: {display_list(dropped, 5)}: {cause}")


def _copy(node: Node, parent: Node | None) -> Node:
    return Node(parent, node.level, node.values, node.value_boundaries)


def _totals_without_sum(group: Node) -> list[str]:
    sums = {slot.column for slot in group.level.totals if slot.sum}
    return [column for column, value in group.totals.items() if value is not None and column not in sums]


def _carry_totals(group: Node, copy: Node, thinned: bool) -> None:
    """Copy a group's stated totals, or blank them if it has lost a record, since they no longer hold."""
    if thinned:
        copy.totals, copy.total_boundaries = arranged(group.level.after_children, {})
    else:
        copy.totals, copy.total_boundaries = dict(group.totals), group.total_boundaries


def _kept_record(record: Node, opened: list[Node], thinned: set[Node]) -> Iterator[Event]:
    for depth, group in enumerate(record.lineage()[:-1]):
        if depth == len(opened):
            opened.append(_copy(group, opened[-1]))
            yield OPEN, opened[-1]
        if len(group.level.children) > 1:  # a total may stand between two kinds of record
            _carry_totals(group, opened[depth], group in thinned)
    yield RECORD, _copy(record, opened[-1])
