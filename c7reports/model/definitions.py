"""A report's definition: its tree, who gets it, and how it is compared and shown."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

from c7reports.errors import DefinitionError
from c7reports.model.conventions import NAMESPACE, has_value, inside, parse_column
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Field, FieldRole, Row
from c7reports.model.levels import Level, Slot
from c7reports.model.values import Number, Text
from c7reports.model.views import ListView, PageView, TextView


class RecipientRole(Enum):
    """The capacity in which a member gets a report, from the one that sees most to the one that sees least."""

    CLEARING_MEMBER = "cm"
    SETTLEMENT_INSTITUTION = "si"
    TRADING_MEMBER = "tm"

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True, eq=False, repr=False)
class Definition:
    """What is known of one report: its `code`, `name`, `family` and `recipient_role`, and the `columns` of its rows."""

    code: str
    name: str
    family: str
    root: Level  # its key group is the header
    recipient_role: RecipientRole | None = None
    markets: Sequence[str] = ()  # where a family has a report for each market
    text: TextView = field(default_factory=TextView)
    page: PageView = field(default_factory=PageView)
    list: ListView = field(default_factory=ListView)
    match_key: Sequence[Field] = ()  # pairs the records of two reports; none means every field
    fallback_key: Sequence[Field] = ()  # pairs what `match_key` left over
    summary_fields: Sequence[Field] = ()  # what one line says of a record; none means every field
    # The columns that tell a row's trade from the others of its number, such as a repo's legs. Most trades need none.
    leg_columns: Callable[[Row], Sequence[str]] | None = None
    namespace: str = NAMESPACE
    # Only a member's schema gives these three.
    layout: str = ""  # the file, folder or zip that it came from
    added_columns: Sequence[str] = ()  # those that our own definition of the report lacks
    attributes: frozenset[tuple[str, str]] = frozenset()  # each with the name of its element

    def __post_init__(self) -> None:
        if fault := next(self._faults(), None):
            raise DefinitionError(f"the definition of {self.code} is wrong: {fault}")

    def __repr__(self) -> str:
        return f"<Definition {self.code} {self.name}>"

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        return tuple(self.root.descendants())

    @cached_property
    def records(self) -> tuple[Level, ...]:
        """The kinds of record."""
        return tuple(level for level in self.levels if level.is_record)

    @cached_property
    def paths(self) -> dict[Level, tuple[Level, ...]]:
        """The levels from the root down to each level, so that a depth is an index."""
        paths: dict[Level, tuple[Level, ...]] = {self.root: (self.root,)}
        for level in self.levels:
            paths |= {child: (*paths[level], child) for child in level.children}
        return paths

    @cached_property
    def depths(self) -> dict[Level, dict[str, int]]:
        """For each level, the depth of every column that it or a group around it has."""
        return {
            level: {column: depth for depth, each in enumerate(path) for column in each.slots}
            for level, path in self.paths.items()
        }

    @cached_property
    def row_columns(self) -> dict[Level, set[str]]:
        """For each level, the columns of its own fields and of those of the groups around it, without totals."""
        return {level: {slot.column for each in path for slot in each.fields} for level, path in self.paths.items()}

    @cached_property
    def unique_names(self) -> dict[Level, str]:
        """Each level's name, or its path where two have the same name."""
        counts = Counter(level.name for level in self.levels)
        names: dict[Level, str] = {}
        for level, path in self.paths.items():
            shared = counts[level.name] > 1 and level is not self.root
            names[level] = inside(names[path[-2]], level.name) if shared else level.name
        return names

    @cached_property
    def slots(self) -> dict[str, Slot]:
        """The slots by column. Two kinds of record may share a column, and then they share its field."""
        return {column: slot for level in self.levels for column, slot in level.slots.items()}

    @cached_property
    def header(self) -> tuple[str, ...]:
        return tuple(slot.column for slot in self.root.fields)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The keys of a row, in the tree's order."""
        columns = [slot.column for level in self.levels[1:] for slot in level.fields]
        if len(self.records) > 1:
            columns.insert(0, RECORD_KIND.tag)
        if any(level.keys_may_repeat for level in self.levels):
            columns.append(OCCURRENCE.tag)
        return tuple(dict.fromkeys(columns))

    @cached_property
    def roles(self) -> dict[FieldRole, str]:
        """The column that has each role, as far as the report has one."""
        return {
            slot.field.role: column for column, slot in self.slots.items() if slot.field.role and column == slot.name
        }

    @cached_property
    def _trade_columns(self) -> tuple[str, ...]:
        roles = (FieldRole.TRADE_NUMBER, FieldRole.TRADE_DATE, FieldRole.INSTRUMENT, FieldRole.CLEARING_MEMBER)
        return tuple(self.roles.get(role, "") for role in roles)

    def trade_of(self, row: Row) -> tuple[object, ...] | None:
        """Return the key of a row's trade, or None if it has no trade number. Each leg of a repo is a trade."""
        key = tuple(map(row.get, self._trade_columns))
        if not has_value(key[0]):
            return None
        return (*key, *map(row.get, columns)) if self.leg_columns and (columns := self.leg_columns(row)) else key

    def leg_of(self, row: Row) -> Row:
        """Return the values that tell a row's trade from the others of its number, as far as the row has them."""
        return {column: row[column] for column in self.leg_columns(row) if column in row} if self.leg_columns else {}

    def value_of(self, role: FieldRole, row: Row) -> object:
        return row.get(self.roles[role]) if role in self.roles else None

    def slot(self, column: str) -> Slot | None:
        """Return the slot of a column, or of the column that it repeats."""
        return self.slots.get(column) or self.slots.get(parse_column(column).first)

    def field(self, column: str) -> Field:
        """Return the field of any column. An unknown column gets a text field."""
        if slot := self.slot(column):
            return slot.field
        own = {OCCURRENCE.tag: OCCURRENCE, RECORD_KIND.tag: RECORD_KIND}
        return own[column] if column in own and column in self.columns else Field(column, Text(None))

    def to_text(self, row: Row) -> dict[str, str | None]:
        return {column: self.field(column).to_text(value) for column, value in row.items()}

    def _faults(self) -> Iterator[str]:
        if self.root.is_record:
            yield "it has no records"
        for level in self.levels:
            names = Counter(child.name for child in level.children)
            yield from (f"{level.name} holds {name} twice" for name, count in names.items() if count > 1)
            yield from self._faulty_sums(level)
            for column, slot in level.slots.items():
                if slot.field is not self.slots[column].field:
                    yield f"two different fields have the tag {column}"
        own = [OCCURRENCE.tag, RECORD_KIND.tag] if len(self.records) > 1 else [OCCURRENCE.tag]
        yield from (f"{column} is the name of a column that we add to rows" for column in own if column in self.slots)
        for record in self.records:
            counts = Counter(slot.column for level in self.paths[record] for slot in level.fields + level.totals)
            yield from (f"{column} stands twice on the way to {record.name}" for column, n in counts.items() if n > 1)
        if not self.layout:  # a member's schema may drop a field that our views name
            named = [*self.match_key, *self.fallback_key, *self.summary_fields]
            named += [*self.list.columns, *self.list.repeating]
            tags = [*self.text.tags, *self.page.tags, *(each.tag for each in named)]
            yield from (f"a view or key names {tag}, which is not in the tree" for tag in tags if tag not in self.slots)

    def _faulty_sums(self, level: Level) -> Iterator[str]:
        for slot in level.totals:
            if not slot.sum:
                continue
            amount = slot.sum.amount.tag
            holders = [each for each in level.descendants() if amount in (own.column for own in each.fields)]
            if not holders:
                yield f"{slot.column} sums {amount}, which is in no group or record below it"
            if not all(isinstance(each.format, Number) for each in (slot.field, slot.sum.amount)):
                yield f"{slot.column} sums {amount}, but they are not both numbers"
            for other in slot.sum.fields:
                if any(other.tag not in self.depths[holder] for holder in holders):
                    yield f"{slot.column} needs {other.tag} beside {amount}"
