"""What a counterpart declares: its keys in order of trust, the fields to compare, and why an item may stand alone."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import reduce
from typing import Any, NamedTuple

from c7reports.model.fields import Row
from c7reports.model.findings import Finding
from c7reports.model.values import EXACT

# Each item ends in one of these classes.
MATCHED, DIFFERENT, ONLY_REPORT, ONLY_OTHER, DUPLICATE, PROBABLE, UNCHECKED, SET_ASIDE = CLASSES = (
    "matched",
    "different",
    "only_report",
    "only_other",
    "duplicates",
    "probable",
    "unchecked",
    "set_aside",
)
ADDED_TO_ROWS = ("counterpart", "day", "place", "reason")  # in the result
# Only a break keeps a pair from being matched.
BREAK, WARNING, NOTE = "break", "warning", "note"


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


Value = str | Callable[[Item], Any]  # a column, or a way to work it out


class Compared(NamedTuple):
    name: str
    level: str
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


class Difference(NamedTuple):
    name: str
    level: str
    report: Any
    other: Any


@dataclass(slots=True)
class Pair:
    report: Item
    other: Item
    key: Key
    differences: Sequence[Difference] = ()


class Comparison:
    """One counterpart's items and the reports' items of the same days. A subclass knows what each side covers."""

    def __init__(self, counterpart: Counterpart, codes: Sequence[str]) -> None:
        self.counterpart, self.codes = counterpart, codes  # of the reports that it is held against
        self.report: list[Item] = []
        self.other: list[Item] = []
        self.days: list[date] = []  # those that are compared

    def days_of_other(self, pairs: Sequence[Pair]) -> set[date]:
        """Return the days that the other side has items of. One that is paired with another day's does not count."""
        misdated = {pair.other for pair in pairs if pair.other.day != pair.report.day}
        return {item.day for item in self.other if item not in misdated}

    def take_note_of(self, pairs: Sequence[Pair]) -> None:
        """Look at all pairs, before the first item is classified."""

    def compared(self, pair: Pair) -> Sequence[Compared]:
        return self.counterpart.compared

    # Each of these three may give a reason. A note sets the item aside, one of the severity UNCHECKED leaves it
    # unchecked, and with a BREAK it stays a finding. A guess may only give the last.

    def classify_difference(self, pair: Pair) -> Finding | None:
        return None

    def classify_report_item(self, item: Item) -> Finding | None:
        return None

    def classify_other_item(self, item: Item) -> Finding | None:
        return None
