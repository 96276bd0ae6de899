"""The parts of a report's tree, and the order of its groups and records.

A level is the root, a group or a record, and each one in a file becomes a node. A slot is a field at its place.
A field group, such as the header, only wraps fields, which belong to the level around it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from c7reports.model.conventions import parse_column
from c7reports.model.fields import Field, Row

# It gets the rows of one record, or of all the records below one group.
SortKey = Callable[[list[Row]], tuple[Any, ...]]


def ascending(row: Row, *columns: str) -> tuple[Any, ...]:
    """Return a sort key in which an empty value comes first. A date with a zone is text, and follows other dates."""
    values = map(row.get, columns)
    return tuple(() if value is None else (isinstance(value, str), value) for value in values)


class Ascending:
    """An order by `fields`, which `validate` checks and `sort` gives.

    `among` is a test of a row, if the order holds only for some. Sorting puts the others in the order of `otherwise`.

    >>> [row["trdNum"] for row in fees(Records([currency, trade, fee], Ascending(trade))).rows()]
    ['1', '2']
    """

    def __init__(
        self, *fields: Field, among: Callable[[Row], object] | None = None, otherwise: Sequence[Field] = ()
    ) -> None:
        self.fields, self.among = fields, among
        self._tags = [each.tag for each in fields]
        self._other_tags = [each.tag for each in otherwise or fields]

    def __call__(self, rows: list[Row]) -> tuple[Any, ...]:
        stated = self.among is None or self.among(rows[0])
        return ascending(rows[0], *(self._tags if stated else self._other_tags))


@dataclass(frozen=True, eq=False)
class Sum:
    """What a total adds up: the field `amount` of each record.

    - `signed_by` is a field whose value `plus` or `minus` gives the amount its sign.
    - `empty_is_zero` counts an empty amount as 0. Otherwise a total over one is not known.
    - `or_once_per_trade` is another field whose sum, with each trade counted once, is also right.
    - `whole_delivery` says that the total is right only where one group holds all of a delivery.

    >>> fees(Group([currency], [Total(total, Sum(fee))]), Records([trade, fee])).totals()[0]["stated"]
    Decimal('3.75')
    """

    amount: Field
    signed_by: Field | None = None
    empty_is_zero: bool = False
    or_once_per_trade: Field | None = None  # a second reading that is also right
    whole_delivery: bool = False  # right only where one group holds all of a real delivery
    plus: str = "S"  # the values of `signed_by`
    minus: str = "B"

    @property
    def fields(self) -> list[Field]:
        return [each for each in (self.amount, self.signed_by, self.or_once_per_trade) if each]


@dataclass(frozen=True, eq=False)
class Slot:
    field: Field
    column: str
    min_occurs: int = 1
    max_occurs: int | None = 1
    sum: Sum | None = None  # for a total that we can compute
    label: str = ""  # of a total that the text report prints

    @property
    def name(self) -> str:
        return self.field.tag


@dataclass(frozen=True)
class Alternative:
    """One branch of a choice, by the names of its elements."""

    names: frozenset[str]
    needed: frozenset[str]  # mandatory once this branch is taken
    choices: tuple["Choice", ...]  # within the branch


@dataclass(frozen=True)
class Choice:
    """A schema's xs:choice. Its elements are optional parts of their group; only invented reports need to know more."""

    alternatives: tuple[Alternative, ...]
    mandatory: bool
    repeats: bool  # then its alternatives may stand together


@dataclass(frozen=True, eq=False)
class FieldGroup:
    """An element that wraps fields, as columns `group/field`. In a key group, such as the header, tags stay bare."""

    name: str
    column: str
    content: tuple["Slot | FieldGroup", ...]
    min_occurs: int = 1
    max_occurs: int | None = 1
    is_key: bool = False
    ordered: bool = True  # false where a schema allows its content in any order
    choices: tuple[Choice, ...] = ()


Part = Slot | FieldGroup


def slots_in(parts: Iterable[Part]) -> Iterator[Slot]:
    for part in parts:
        yield from slots_in(part.content) if isinstance(part, FieldGroup) else [part]


@dataclass(frozen=True, eq=False)
class Level:
    name: str
    content: tuple["Part | Level", ...]  # in the order of the XML
    min_occurs: int = 1
    max_occurs: int | None = None
    order: tuple[SortKey, ...] = ()  # without one, groups go by their keys and records stay as they are
    keys_may_repeat: bool = False  # then rows carry `occurrence`
    ordered: bool = True
    choices: tuple[Choice, ...] = ()

    @cached_property
    def children(self) -> tuple["Level", ...]:
        return tuple(each for each in self.content if isinstance(each, Level))

    @cached_property
    def is_record(self) -> bool:
        return not self.children

    @cached_property
    def before_children(self) -> tuple[Part, ...]:
        """The parts before the first group or record. Their values go into every row below."""
        end = self.content.index(self.children[0]) if self.children else None
        return tuple(each for each in self.content[:end] if not isinstance(each, Level))

    @cached_property
    def after_children(self) -> tuple[Part, ...]:
        """The parts that follow a group or record. They come too late for the rows, so they count as totals."""
        return tuple(each for each in self.content[len(self.before_children) :] if not isinstance(each, Level))

    @cached_property
    def key_group(self) -> FieldGroup | None:
        return next((each for each in self.before_children if isinstance(each, FieldGroup) and each.is_key), None)

    @cached_property
    def keys(self) -> tuple[Slot, ...]:
        return tuple(slots_in(self.key_group.content)) if self.key_group else ()

    @cached_property
    def fields(self) -> tuple[Slot, ...]:
        return tuple(slots_in(self.before_children))

    @cached_property
    def totals(self) -> tuple[Slot, ...]:
        return tuple(slots_in(self.after_children))

    @cached_property
    def slots(self) -> dict[str, Slot]:
        return {slot.column: slot for slot in self.fields + self.totals}

    @cached_property
    def groups_around(self) -> dict[str, tuple[FieldGroup, ...]]:
        """The field groups that hold each column, from the outside in."""

        def walk(parts: Iterable[Part], around: tuple[FieldGroup, ...]) -> Iterator[tuple[str, tuple[FieldGroup, ...]]]:
            for part in parts:
                if isinstance(part, FieldGroup):
                    yield from walk(part.content, (*around, part))
                else:
                    yield part.column, around

        return dict(walk(self.before_children + self.after_children, ()))

    def parts_of(self, column: str) -> list[Part]:
        """Return a column's slot and the field groups around it, from the inside out."""
        return [self.slots[column], *reversed(self.groups_around[column])]

    def is_mandatory(self, slot: Slot) -> bool:
        return all(part.min_occurs for part in self.parts_of(slot.column))

    def has_room_for(self, column: str) -> bool:
        """Tell whether the column is one of this level's, or a repeat that the tree allows."""
        name = parse_column(column)
        if name.first not in self.slots:
            return False
        limits = [part.max_occurs for part in self.parts_of(name.first)] + [1] * len(name.steps)
        return all(number <= (most or number) for number, most in zip(reversed(name.numbers), limits, strict=False))

    def descendants(self) -> Iterator["Level"]:
        """Yield this level and all below it, in the order of the XML."""
        yield self
        for child in self.children:
            yield from child.descendants()


def mandatory_columns(levels: Iterable[Level]) -> list[str]:
    return [slot.column for level in levels for slot in level.fields if level.is_mandatory(slot)]
