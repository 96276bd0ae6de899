"""Pairs the items of two sides key by key, and puts each into one class. A counterpart declares its keys and fields."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import reduce
from itertools import compress
from typing import Any, NamedTuple

from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, NOTE, UNCHECKED, Finding, Kind, Severity
from c7reports.model.values import EXACT

# Each item ends in one of these classes.
MATCHED, DIFFERENT, DUPLICATE, PROBABLE = "matched", "different", "duplicates", "probable"
ONLY_REPORT, ONLY_OTHER, SET_ASIDE = "only_report", "only_other", "set_aside"
CLASSES = (MATCHED, DIFFERENT, ONLY_REPORT, ONLY_OTHER, DUPLICATE, PROBABLE, UNCHECKED.value, SET_ASIDE)
ADDED_TO_ROWS = ("counterpart", "day", "place", "reason")  # in the result


@dataclass(slots=True, eq=False)
class Item:
    """A trade, a delivery or a settlement, as one side has it. An empty value is not in its row."""

    row: Row
    day: date
    place: str  # the report, or the file and line
    ruling: Finding | None = None  # why it is not paired: a note sets it aside, or it cannot be checked
    parts: Sequence["Item"] = ()  # where it is the sum of several

    @property
    def each_part(self) -> Sequence["Item"]:
        return self.parts or (self,)


def total(values: Iterable[Decimal | None]) -> Decimal | None:
    known = [value for value in values if value is not None]
    return reduce(EXACT.add, known) if known else None


def added_up(parts: Sequence[Item], columns: Iterable[str]) -> Item:
    """Return one item with the sums of some columns. All else is as in the last part."""
    if len(parts) == 1:
        return parts[0]
    sums = {column: total(part.row.get(column) for part in parts) for column in columns}
    return Item(parts[-1].row | compact(sums), parts[0].day, parts[0].place, parts=parts)


def compact(row: Row, columns: Iterable[str] | None = None) -> Row:
    return {column: value for column in columns or row if (value := row.get(column)) is not None}


KeyOf = Callable[[Item], Hashable | None]


class Key(NamedTuple):
    name: str
    of_report: KeyOf
    of_other: KeyOf
    must_be_unique: bool = False
    is_probable: bool = False
    unless: Callable[[Item, Item], object] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only what a result shows, since the functions hold the open reports."""
        return Key, (self.name, None, None, self.must_be_unique, self.is_probable)


Value = str | Callable[[Item], Any]  # a column, or a way to work it out


class Compared(NamedTuple):
    name: str
    level: Severity  # only a break keeps a pair from being matched
    of_report: Value
    of_other: Value
    unless: Callable[[Item, Item], object] | None = None  # asked only where the two values are not equal


class Side(NamedTuple):
    """Which columns say what an item is, for the sums and the lists."""

    reference: Sequence[str]  # the first that has a value
    side: str
    quantity: str
    amount: str
    currency: str
    added: Sequence[str] = ()  # over parts

    def size(self, item: Item) -> tuple[Any, ...]:
        return item.row.get(self.quantity), item.row.get(self.amount)


@dataclass(frozen=True)
class Counterpart:
    name: str  # as the result names it
    title: str  # within a sentence
    item: str  # the word for one of the report's items
    whom_to_ask: str
    report: Side
    other: Side
    identity: Sequence[str]  # the tags that name a pair
    keys: Sequence[Key]
    compared: Sequence[Compared]
    headings: Mapping[str, str] = field(default_factory=dict)  # what the other side calls a compared field

    def __getstate__(self) -> Row:
        return vars(self) | {"compared": ()}  # as for a key


class Difference(NamedTuple):
    name: str
    level: Severity
    report: Any
    other: Any


@dataclass(slots=True)
class Pair:
    report: Item
    other: Item
    key: Key
    differences: Sequence[Difference] = ()

    @property
    def breaks(self) -> set[str]:
        """The names of the fields that differ and count."""
        return {each.name for each in self.differences if each.level == BREAK}


class Comparison:
    """One counterpart's items and the reports' items of the same days. A subclass knows what each side covers."""

    def __init__(self, counterpart: Counterpart, codes: Sequence[str]) -> None:
        self.counterpart, self.codes = counterpart, codes  # of the reports that it is held against
        self.report: list[Item] = []
        self.other: list[Item] = []
        self.days: list[date] = []  # those that are compared

    def __getstate__(self) -> Row:
        """Pickle only what a result shows. A subclass also holds the open reports."""
        return {name: getattr(self, name) for name in ("counterpart", "codes", "report", "other", "days")}

    def days_of_other(self, pairs: Sequence[Pair]) -> set[date]:
        """Return the days that the other side has items of. One that is paired with another day's does not count."""
        misdated = {pair.other for pair in pairs if pair.other.day != pair.report.day}
        return {item.day for item in self.other if item not in misdated}

    def take_note_of(self, pairs: Sequence[Pair]) -> None:
        """Look at all pairs, before the first item is classified."""

    def compared(self, pair: Pair) -> Sequence[Compared]:
        return self.counterpart.compared

    # Each of these four may give a reason. A note sets the item aside, one of the severity UNCHECKED leaves it
    # unchecked, and with a BREAK it stays a finding. A guess may only give the last.

    def classify_agreement(self, pair: Pair) -> Finding | None:
        """Return why a pair without a break is not matched all the same, such as a field that was not compared."""
        return None

    def classify_difference(self, pair: Pair) -> Finding | None:
        return None

    def classify_report_item(self, item: Item) -> Finding | None:
        return None

    def classify_other_item(self, item: Item) -> Finding | None:
        return None


REPEATS = Kind("repeats", BREAK, "it repeats {subject}")
REPEATS_KEY = Kind("repeats-key", BREAK, "it has the key of {subject}, and other figures")
REPEATS_PART = Kind("repeats-part", BREAK, "it repeats a part of {subject}")


class Outcome(NamedTuple):
    """A pair, or one side's item."""

    outcome: str
    report: Item | None
    other: Item | None
    pair: Pair | None = None
    reason: Finding | None = None


def _by_key(
    items: Sequence[Item], key_of: KeyOf, among: Container[Hashable] | None = None
) -> dict[Hashable, list[Item]]:
    groups: dict[Hashable, list[Item]] = {}
    for item in items:
        if (value := key_of(item)) is not None and (among is None or value in among):
            groups.setdefault(value, []).append(item)
    return groups


def _differing(report: Item, other: Item, compared: Sequence[Compared]) -> list[Difference]:
    found = []
    for name, level, of_report, of_other, unless in compared:
        one = report.row.get(of_report) if isinstance(of_report, str) else of_report(report)
        two = other.row.get(of_other) if isinstance(of_other, str) else of_other(other)
        if one != two and not (unless and unless(report, other)):
            found.append(Difference(name, level, one, two))
    return found


def differences(pair: Pair, comparison: Comparison) -> Sequence[Difference]:
    compared, other = comparison.compared(pair), pair.other
    found = _differing(pair.report, other, compared)
    if other.parts:  # a sum has the last part's other values, which must not hide a break in an earlier part
        sums = compact(other.row, comparison.counterpart.other.added)
        for part in other.parts[:-1]:
            named = {each.name for each in found}
            still_open = [each for each in compared if each.level != NOTE and each.name not in named]
            found += _differing(pair.report, replace(other, row=part.row | sums), still_open)
    return found or ()


def _has_break(found: Sequence[Difference]) -> bool:
    return any(each.level == BREAK for each in found)


class _Pairing:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.counterpart = comparison, comparison.counterpart
        self.report = [item for item in comparison.report if not item.ruling]
        self.other = [item for item in comparison.other if not item.ruling]
        self.pairs: list[Pair] = []
        self.duplicates: list[tuple[Item, Item]] = []  # each with the item that it repeats
        self._taken: set[Item] = set()

    def use(self, key: Key) -> None:
        if not (self.report and self.other and (others := _by_key(self.other, key.of_other))):
            return
        for value, own in _by_key(self.report, key.of_report, among=others).items():
            theirs = others[value]
            if len(own) == len(theirs) == 1 or (key.is_probable and not key.must_be_unique):
                for one, other in zip(own, theirs, strict=False):
                    self._pair(one, other, key)
            elif not key.must_be_unique:
                self._pair_several(own, theirs, key)
        self.report, self.other = self._free(self.report), self._free(self.other)

    def _free(self, items: Sequence[Item]) -> list[Item]:
        return [item for item in items if item not in self._taken]

    def _pair(self, report: Item, other: Item, key: Key) -> None:
        if not (key.unless and key.unless(report, other)):
            self.pairs.append(Pair(report, other, key))
            self._taken.update((report, other))

    def _pair_the_alike(self, own: list[Item], theirs: list[Item], key: Key) -> None:
        """Pair items by their figures, ISIN and side, as far as the other side has those."""
        report, other = self.counterpart.report, self.counterpart.other
        columns = [("isin", "isin"), (report.side, other.side), (report.quantity, other.quantity)]
        columns = [(one, two) for one, two in (*columns, (report.amount, other.amount)) if two in theirs[0].row]
        alike = _by_key(own[::-1], lambda item: tuple(item.row.get(one) for one, _ in columns))
        for item in theirs:
            if waiting := alike.get(tuple(item.row.get(two) for _, two in columns)):
                self._pair(waiting.pop(), item, key)

    def _pair_several(self, own: list[Item], theirs: list[Item], key: Key) -> None:
        """Pair items that share a key. What the other side has beyond the report's is a duplicate."""
        if len(own) > 1:
            self._pair_the_alike(own, theirs, key)
        left, rest = self._free(own), self._free(theirs)
        if len(left) == 1 and rest:
            last = left.pop()
            fitting = (item for item in rest if not _has_break(differences(Pair(last, item, key), self.comparison)))
            self._pair(last, next(fitting, rest[0]), key)
        if not left:
            first = next(item for item in theirs if item in self._taken)
            self.duplicates += ((item, first) for item in self._free(rest))
            self._taken.update(rest)


def _why_duplicate(item: Item, first: Item, counterpart: Counterpart) -> Finding:
    return (REPEATS if counterpart.other.size(item) == counterpart.other.size(first) else REPEATS_KEY)(first.place)


def _class_of(reason: Finding | None, otherwise: str) -> str:
    classes = {NOTE: SET_ASIDE, UNCHECKED: UNCHECKED.value}
    return classes.get(reason.severity, otherwise) if reason else otherwise


def _take_out_repeated_parts(pair: Pair, counterpart: Counterpart) -> list[Item]:
    """Remove and return the other side's parts that only repeat another, if the sums agree without them."""
    theirs, own = counterpart.other, counterpart.report
    # Only the figures that the other side has can be compared.
    has = [figure is not None for figure in theirs.size(pair.other)]

    def size(item: Item, side: Side) -> tuple[object, ...]:
        return tuple(compress(side.size(item), has))

    allowed, seen = Counter(size(part, own) for part in pair.report.each_part), Counter[object]()
    kept, repeated = list[Item](), list[Item]()
    for part in pair.other.parts:
        seen[figures := size(part, theirs)] += 1
        (kept if seen[figures] <= max(allowed[figures], 1) else repeated).append(part)
    without = added_up(kept, theirs.added)
    if not (repeated and any(has)) or size(without, theirs) != size(pair.report, own):
        return []
    pair.other = without
    return repeated


def _of_pair(pair: Pair, comparison: Comparison) -> Iterator[Outcome]:
    pair.differences = differences(pair, comparison)
    if pair.other.parts and _has_break(pair.differences):
        for part in _take_out_repeated_parts(pair, comparison.counterpart):
            yield Outcome(DUPLICATE, None, part, reason=REPEATS_PART(pair.other.place))
        pair.differences = differences(pair, comparison)
    if pair.key.is_probable:
        yield Outcome(PROBABLE, pair.report, pair.other, pair)
    elif pair.differences and _has_break(pair.differences):
        reason = comparison.classify_difference(pair)
        yield Outcome(_class_of(reason, DIFFERENT), pair.report, pair.other, pair, reason)
    else:
        reason = comparison.classify_agreement(pair)
        yield Outcome(
            _class_of(reason, DIFFERENT if reason and reason.severity is BREAK else MATCHED),
            pair.report,
            pair.other,
            pair,
            reason,
        )


def outcomes(comparison: Comparison) -> list[Outcome]:
    pairing = _Pairing(comparison)
    for key in comparison.counterpart.keys:
        pairing.use(key)
    comparison.take_note_of(pairing.pairs)
    found = [outcome for pair in pairing.pairs for outcome in _of_pair(pair, comparison)]
    for item, first in pairing.duplicates:
        found.append(Outcome(DUPLICATE, None, item, reason=_why_duplicate(item, first, comparison.counterpart)))
    for item in (*pairing.report, *(each for each in comparison.report if each.ruling)):
        reason = item.ruling or comparison.classify_report_item(item)
        found += (Outcome(_class_of(reason, ONLY_REPORT), part, None, reason=reason) for part in item.each_part)
    for item in (*pairing.other, *(each for each in comparison.other if each.ruling)):
        reason = item.ruling or comparison.classify_other_item(item)
        found += (Outcome(_class_of(reason, ONLY_OTHER), None, part, reason=reason) for part in item.each_part)
    return found
