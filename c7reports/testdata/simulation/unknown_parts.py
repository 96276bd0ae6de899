"""Invented values for the fields, records and totals that only a member's schema or own family has."""

import re
import string
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence, Set
from contextlib import suppress
from datetime import date, time
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from itertools import pairwise
from random import Random
from typing import Any

from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, Document, arranged
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Field, FieldRole, Row
from c7reports.model.levels import Choice, FieldGroup, Level, Part, Slot, slots_in
from c7reports.model.values import EXACT, BadValue, Date, Number, Text

_BOUNDS = ("minInclusive", "maxInclusive", "minExclusive", "maxExclusive")
_INNERMOST_GROUP = re.compile(r"(?<!\\)\(((?:\\.|[^()\\])*)\)([?*+]|\{[0-9,]+\})?")
_REPEATED_CHARACTER = re.compile(r"(\[(?:\\.|[^\]])*\]|\\[pP]\{\w+\}|\\.|.)([?*+]|\{[0-9,]+\})?")
_CHARACTERS = string.ascii_uppercase + string.digits + string.ascii_lowercase + string.punctuation + " "


def _repeat_count(quantifier: str | None) -> int:
    """Return the fewest repeats that a pattern's quantifier allows, but at least one."""
    least = re.match(r"\{([0-9]+)", quantifier or "")
    return max(int(least[1]), 1) if least else 1


def _character(pattern: str) -> str:
    if pattern.startswith(r"\p"):  # a Unicode category, which `re` does not know
        return "1" if pattern.startswith(r"\p{N") else "a" if pattern == r"\p{Ll}" else "A"
    with suppress(re.error):
        return next((each for each in _CHARACTERS if re.fullmatch(pattern, each)), pattern)
    return "A"


def _text_matching(pattern: str) -> str:
    """Return text that a schema's pattern is likely to allow. Of several alternatives, take the first."""
    while group := _INNERMOST_GROUP.search(pattern):
        pattern = pattern[: group.start()] + group[1].split("|")[0] * _repeat_count(group[2]) + pattern[group.end() :]
    found = _REPEATED_CHARACTER.findall(pattern.split("|")[0])
    return "".join(_character(each) * _repeat_count(quantifier) for each, quantifier in found)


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
    yield from map(_text_matching, re.split(" and | or ", field.facets.get("pattern", "")))


def invented_value(field: Field, day: date, seed: str) -> Any:
    """Return a value that fits the field, or None if no candidate does."""
    for candidate in _candidates(field, day, Random(seed)):
        with suppress(BadValue):
            return field.coerce(candidate)
    return None


def choose(
    choices: Iterable[Choice], present: Set[str], wanted: Set[str], empty: Set[str]
) -> tuple[set[str], set[str]]:
    """Resolve a schema's choices, and return the names of the elements that are needed and of those that are barred.

    It takes the alternative that is present, or else the first that is wanted, or else the first that can be filled.
    """
    needed: set[str] = set()
    excluded: set[str] = set()
    for choice in choices:
        taken = max(
            choice.alternatives,
            key=lambda each: (len(each.names & present), each.needed.isdisjoint(empty), bool(each.names & wanted)),
        )
        others = {name for each in choice.alternatives for name in each.names} - taken.names
        excluded |= set() if choice.repeats else others
        in_use = [each for each in choice.alternatives if choice.repeats and each.names & (present | wanted)]
        if not in_use and (choice.mandatory or taken.names & (present | wanted)):
            in_use = [taken]
        for alternative in in_use:
            needed_within, excluded_within = choose(alternative.choices, present, wanted, empty)
            needed |= alternative.needed | needed_within
            excluded |= excluded_within
    return needed, excluded


def slots_to_fill(
    holder: Level | FieldGroup, parts: Sequence[Part], known: Row, wanted_columns: Container[str]
) -> Iterator[Slot]:
    """Yield the fields among these parts that are mandatory or wanted, as far as the holder's choices allow."""
    present = {each.name for each in holder.content if isinstance(each, Level)}
    wanted, empty = set(), set()
    for part in parts:
        columns = [slot.column for slot in slots_in([part])]
        if any(known.get(column) is not None for column in columns):
            present.add(part.name)
        elif all(column in known for column in columns):
            empty.add(part.name)
        elif any(column in wanted_columns and column not in known for column in columns):
            wanted.add(part.name)
    needed, excluded = choose(holder.choices, present, wanted, empty)
    in_use = present | needed | (wanted - excluded)
    for part in (each for each in parts if each.min_occurs or each.name in in_use):
        if isinstance(part, Slot):
            yield part
        elif inner := list(slots_to_fill(part, part.content, known, wanted_columns)):
            yield from inner
        elif part.name in needed:  # an optional group is written only if it has a value
            yield next(slots_in([part]))


def own_record(definition: Definition) -> Level | None:
    """Return the kind of record that is named as in our own definitions, such as ce860Rec, or None."""
    return next((each for each in definition.records if each.name == f"{definition.root.name}Rec"), None)


@lru_cache(maxsize=8192)  # it is asked for every value of every row
def belongs_to(level: Level, column: str) -> bool:
    return level.has_room_for(column)


def keys_along(definition: Definition, row: Row) -> Iterator[tuple[Level, tuple[object, ...]]]:
    """Yield each level from the root down to the row's record, with all the key values that lead to it."""
    named = (each for each in definition.records if definition.unique_names[each] == row.get(RECORD_KIND.tag))
    key: tuple[object, ...] = ()
    yield definition.root, key
    for level in definition.paths[next(named, definition.records[0])][1:]:
        key += (level, *(row.get(slot.column) for slot in level.fields))
        key += (row.get(OCCURRENCE.tag) or 1,) if level.keys_may_repeat else ()
        yield level, key


class UnknownParts:
    """The inventor of mandatory parts, of the `wanted` columns, and with `every_kind` of each optional record."""

    def __init__(
        self, definition: Definition, day: date, wanted: Container[str] = (), every_kind: bool = False
    ) -> None:
        self.definition, self.day, self.wanted, self.every_kind = definition, day, wanted, every_kind

    def header(self, given: Row) -> Row:
        """Return the completed header. Fields with a role are not invented, since `build` has defaults for them."""
        values = self._values(self.definition.root, self.definition.root.before_children, given, "")
        return given | {column: value for column, value in values.items() if not self.definition.field(column).role}

    def row(self, record: Level, known: Row, number: int, given: Row | None = None, variant: int = 0) -> Row:
        """Return a row with the record's columns. Values of `known` that do not fit are replaced; `given` ones stay.

        Rows of another `variant` get other keys, and so stand in other groups.
        """
        given = given or {}
        row = {RECORD_KIND.tag: self.definition.unique_names[record]} if len(self.definition.records) > 1 else {}
        # A group's values depend on its keys and those above it alone, so that its rows stay together.
        seed = ""
        for level in self.definition.paths[record][1:]:
            values = dict(self.fitting(level, known))
            values |= {column: value for column, value in given.items() if belongs_to(level, column)}
            if level.is_record:
                seed = str(self.definition.value_of(FieldRole.TRADE_NUMBER, values) or number)
            else:
                seed += "" if level.max_occurs == 1 else str(variant)
                seed += " ".join(sorted(value for value in values.values() if isinstance(value, str)))
            row |= self._values(level, level.before_children, values, seed)
        if OCCURRENCE.tag in self.definition.columns and OCCURRENCE.tag in known:
            row[OCCURRENCE.tag] = known[OCCURRENCE.tag]
        return row | given

    def with_missing_records(self, rows: list[Row], defaults: Row) -> list[Row]:
        """Return the rows, with a record added wherever a group lacks one of a kind that it should hold."""
        rows = list(rows)
        while missing := list(self._missing(rows)):
            for level, neighbour in missing:
                record = next(each for each in level.descendants() if each.is_record)
                above = self.definition.paths[level][1:-1]
                keys = {tag: value for tag, value in neighbour.items() if any(belongs_to(each, tag) for each in above)}
                keys = {slot.column: None for each in above for slot in each.fields} | keys
                rows.append(self.row(record, defaults | neighbour, len(rows), keys))
        return rows

    def within_limits(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Yield the rows, except those that would give a group more children than it may hold."""
        held: dict[tuple[object, Level], set[object]] = {}
        for number, row in enumerate(rows):
            places = [
                (held.setdefault((outer, level), set()), level, number if level.is_record else key)
                for (_, outer), (level, key) in pairwise(keys_along(self.definition, row))
            ]
            if all(key in keys or len(keys) != level.max_occurs for keys, level, key in places):
                for keys, _, key in places:
                    keys.add(key)
                yield row

    def add_totals(self, document: Document) -> None:
        """Invent the totals that we cannot compute. Their values are not real sums."""
        for number, (kind, node) in enumerate(document.events):
            if kind is CLOSE and any(not slot.sum for slot in node.level.totals):
                computed = {slot.column: node.totals.get(slot.column) for slot in node.level.totals if slot.sum}
                totals = self._values(node.level, node.level.after_children, computed, str(number))
                node.totals, node.total_boundaries = arranged(node.level.after_children, totals)

    def fitting(self, level: Level, known: Row) -> Iterator[tuple[str, object]]:
        """Yield the level's columns with their known values, and replace any value that a member's schema refuses."""
        for slot in level.fields:
            if slot.column in known:
                try:
                    yield slot.column, slot.field.coerce(known[slot.column])
                except BadValue:
                    yield slot.column, self._invent(slot.column, str(known[slot.column]))

    def _invent(self, column: str, seed: str) -> object:
        return invented_value(self.definition.field(column), self.day, f"{column} {seed}")

    def _values(self, level: Level, parts: Sequence[Part], known: Row, seed: str) -> Row:
        wanted = (slot.column for slot in slots_to_fill(level, parts, known, self.wanted))
        values = {column: self._invent(column, seed) for column in wanted if column not in known} | known
        mandatory, _ = arranged(parts, values)
        return {column: self._invent(column, seed) for column in mandatory if column not in values} | values

    def _missing(self, rows: Iterable[Row]) -> Iterator[tuple[Level, Row]]:
        """Yield each level that a group lacks, with one of that group's rows."""
        groups: dict[tuple[object, ...], tuple[Level, Row, Counter[Level]]] = {}
        for row in rows:
            for (level, key), (child, _) in pairwise(keys_along(self.definition, row)):
                groups.setdefault(key, (level, row, Counter()))[2][child] += 1
        for level, row, counts in groups.values():
            kinds = {child.name for child in level.children}
            present = {child.name for child in counts}
            fields = {part.name for part in level.content} - kinds
            needed, excluded = choose(level.choices, present, kinds if self.every_kind else set(), fields)
            for child in level.children:
                is_wanted = child.name in needed or (self.every_kind and child.name not in excluded)
                least = max(child.min_occurs if child.is_record else min(child.min_occurs, 1), is_wanted)
                if counts[child] < least:
                    yield child, row
