"""What a report's definition is made of. The catalog holds the definitions themselves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from c7reports.model.values import XML_SPACE, BadValue, Number, Text, ValueType
from c7reports.wording import quoted

Row = dict[str, Any]
SortKey = Callable[[list[Row]], tuple[Any, ...]]

NAMESPACE = "http://www.eurexchange.com/technology"
LATER_NAMESPACE = "http://www.eurex.com/ec-en/support/initiatives/c7-scs-releases"


@dataclass(frozen=True, eq=False)
class Field:
    tag: str
    format: ValueType
    meaning: str = ""
    values: Mapping[str, str] = field(default_factory=dict)  # valid value -> meaning
    decodes: Mapping[str, str] = field(default_factory=dict)  # valid value -> what the text report prints
    closed: bool = False  # no later release can add a value
    aliases: tuple[str, ...] = ()  # other spellings of the tag, taken when reading

    def coerce(self, value: object) -> Any:
        """A caller's value as the report holds it. Raises BadValue."""
        if isinstance(value, str):
            value = str.strip(value, XML_SPACE) or None
        if value is None:
            return None
        value = self.format.coerce(value)
        if self.values and value not in self.values:
            raise BadValue(self.not_a_value(value))
        return value

    def not_a_value(self, value: object) -> str:
        return f"{quoted(value)} is not one of {', '.join(self.values)}"

    def to_text(self, value: Any) -> str | None:
        return None if value is None else self.format.to_text(value)


OCCURRENCE = Field("occurrence", Number(9, 0), "Tells apart groups whose keys are equal all the way up: 1, 2, 3.")


@dataclass(frozen=True, eq=False)
class Sum:
    """What a total adds up."""

    amount: Field
    signed_by: Field | None = None  # S is plus, B is minus
    empty_is_zero: bool = False
    or_once_per_trade: Field | None = None  # a second reading that is also right
    whole_delivery: bool = False  # right only where one group holds all of a real delivery


@dataclass(frozen=True)
class Slot:
    """A field at its place in the tree. With `of`, it is a total; with `label`, the text report prints it."""

    field: Field
    optional: bool = False
    most: int | None = 1
    of: Sum | None = None
    label: str = ""
    least: int = 1  # unless it is optional

    @property
    def tag(self) -> str:
        return self.field.tag

    def takes(self, column: str) -> bool:
        """Whether the column is this field's tag, or a repeat that it has room for."""
        number = repeat_number(column)
        return 0 < number <= (self.most or number)


@dataclass(frozen=True)
class Level:
    """The root, a group or the record: its key group, plain fields, children and totals, in that order."""

    keys: tuple[Slot, ...] = ()
    plain: tuple[Slot, ...] = ()
    totals: tuple[Slot, ...] = ()
    order: SortKey | None = None  # from the rows below; without it, groups go by keys and records stay put
    numbered: bool = False  # equal keys may repeat, so rows carry `occurrence`
    name: str = ""
    key_name: str | None = None
    key_optional: bool = False
    least: int = 1
    most: int | None = None

    @property
    def leading(self) -> tuple[Slot, ...]:
        return self.keys + self.plain


class KeyLine:
    """A line of labels and fields above a block of the text report."""

    def __init__(self, *parts: str | Field) -> None:
        self.labels = [  # each tag with the label before it, if it has one
            (before if isinstance(before, str) else "", part.tag)
            for before, part in zip(("", *parts), parts, strict=False)
            if isinstance(part, Field)
        ]
        self.tags = [tag for _, tag in self.labels]


class Columns:
    """Columns of the text report that start a new line, by heading. Its deepest field says how often it prints."""

    def __init__(self, columns: Mapping[str, Field], first_only: Field | None = None) -> None:
        self.tags = {heading: column.tag for heading, column in columns.items()}
        self.first_only = first_only  # blank after the first row of its group


@dataclass(frozen=True)
class Chart:
    """An amount per currency, split into bars."""

    title: str
    amount: Field
    bars: Sequence[str]
    bar_of: Callable[[Row], str | None]  # from a row with the header's fields


@dataclass(frozen=True, eq=False, repr=False)
class Definition:
    code: str
    name: str
    family: str
    levels: tuple[Level, ...]  # the root, whose key group is the header; the groups; the record
    key_lines: Sequence[KeyLine] = ()
    table: Sequence[Columns] = ()
    identity: Sequence[Field] = ()  # pairs the records of two reports; empty means every field
    carried_by: Sequence[Field] = ()  # pairs what `identity` left over
    gist: Sequence[Field] = ()  # what one line says of a record; empty means every field
    folds: Sequence[Field] = ()  # the groups that fold on the HTML page
    chart: Chart | None = None
    added: Sequence[str] = ()  # tags that a member's schema brought
    namespace: str = NAMESPACE

    def __repr__(self) -> str:
        return f"<Definition {self.code} {self.name}>"

    @cached_property
    def slots(self) -> dict[str, Slot]:
        return {slot.tag: slot for level in self.levels for slot in level.leading + level.totals}

    @cached_property
    def depths(self) -> dict[str, int]:
        return {slot.tag: depth for depth, level in enumerate(self.levels) for slot in level.leading + level.totals}

    @cached_property
    def header(self) -> tuple[str, ...]:
        return tuple(slot.tag for slot in self.levels[0].leading)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The keys of a row, in the tree's order."""
        tags = tuple(slot.tag for level in self.levels[1:] for slot in level.leading)
        return (*tags, OCCURRENCE.tag) if any(level.numbered for level in self.levels) else tags

    def slot(self, column: str) -> Slot | None:
        """The slot of a tag, or of its repeat."""
        return self.slots.get(column.partition("[")[0] if column.endswith("]") and "/" not in column else column)

    def field(self, column: str) -> Field:
        """The field of any column. What the definition lacks is text."""
        if slot := self.slot(column):
            return slot.field
        return OCCURRENCE if column == OCCURRENCE.tag else Field(column, Text(None))

    def to_text(self, row: Row) -> dict[str, str | None]:
        return {column: self.field(column).to_text(value) for column, value in row.items()}


def element_name(column: str) -> str:
    """A column is `tag`, or `parent:tag` where the tag is taken, with `[2]` for a repeat."""
    return column.rpartition(":")[2].partition("[")[0]


def repeat_number(column: str) -> int:
    """1 for `tag`, 2 for `tag[2]`, and 0 for what is no repeat."""
    _, bracket, number = column.removesuffix("]").partition("[")
    return 1 if not bracket else int(number) if number.isdecimal() and number != "1" else 0


def optional(of: Field) -> Slot:
    return Slot(of, optional=True)


def Total(total: Field, of: Sum, label: str = "", optional: bool = True) -> Slot:
    return Slot(total, optional, of=of, label=label)


def _slots(fields: Sequence[Field | Slot]) -> tuple[Slot, ...]:
    return tuple(each if isinstance(each, Slot) else Slot(each) for each in fields)


def Group(
    keys: Sequence[Field | Slot], totals: Sequence[Slot] = (), order: SortKey | None = None, numbered: bool = False
) -> Level:
    return Level(keys=_slots(keys), totals=tuple(totals), order=order, numbered=numbered)


def Records(fields: Sequence[Field | Slot], order: SortKey | None = None) -> Level:
    return Level(plain=_slots(fields), order=order)


def family(name: str, reports: Mapping[str, str], tree: Sequence[Level], **rest: Any) -> dict[str, Definition]:
    """A definition for each code, with its elements named by Eurex's convention. `tree` starts with the header."""

    def levels(root: str) -> tuple[Level, ...]:
        header, *groups, record = tree
        named = [
            replace(group, name=f"{root}Grp{number or ''}", key_name=f"{root}KeyGrp{number or ''}")
            for number, group in enumerate(groups)
        ]
        top, *below = *named, replace(record, name=f"{root}Rec")
        return replace(header, name=root, key_name="rptHdr", most=1), replace(top, least=0), *below

    return {code: Definition(code, title, name, levels(code.lower()), **rest) for code, title in reports.items()}


def ascending(row: Row, *tags: str) -> tuple[Any, ...]:
    """A sort key in which an empty value comes first."""
    return tuple(() if row.get(tag) is None else (row[tag],) for tag in tags)


def has_value(value: object) -> bool:
    """Present, and not blank, NA or zero."""
    return value != "NA" and bool(value.strip("0")) if isinstance(value, str) else bool(value)
