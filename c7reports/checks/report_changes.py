"""What changed between two reports, record by record."""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, zip_longest
from operator import itemgetter
from typing import Any, Self

from c7reports.checks.groups import GroupFacts, changed_empty_groups, changed_totals
from c7reports.errors import ReportError
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition
from c7reports.model.events import Document
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Row
from c7reports.model.rows import flatten
from c7reports.wording import did_you_mean

Fields = dict[str, dict[str, Any]]  # tag -> {"old", "new"}


def trade_of(definition: Definition) -> Callable[[Row], Hashable]:
    """Gives what the rows of one trade share, or None for a row that belongs to no trade."""
    columns = definition.trade_columns
    return lambda row: tuple(map(row.get, columns)) if columns and has_value(row.get(columns[-1])) else None


class _Side:
    """One report as it passes."""

    def __init__(self, document: Document, compared: list[str], hidden: Collection[str]) -> None:
        self.document, self.hidden = document, hidden
        self.groups = GroupFacts(document.definition, hidden)
        self.compared = compared
        self.unknown_columns: dict[str, None] = {}  # those that are not among the compared
        self.unpaired: dict[Hashable, deque[tuple[int, Row]]] = {}

    def rows(self) -> Iterator[tuple[Hashable, Row]]:
        """Each row, with all that counts of it."""
        columns, usual = self.document.definition.columns, {*self.compared, *self.document.definition.columns}
        has_all = len(self.compared) > 1 and {*columns} >= {*self.compared}
        values = itemgetter(*self.compared) if has_all else _values_of(self.compared)
        for row in flatten(self.document, self.groups.watch):
            if len(row) == len(columns):
                yield values(row), row
                continue
            unknown = {tag: value for tag, value in row.items() if tag not in usual}
            self.unknown_columns |= dict.fromkeys(unknown)
            filled = frozenset(item for item in unknown.items() if item[1] is not None and item[0] not in self.hidden)
            yield (values(row), filled) if filled else values(row), row

    def left_over(self) -> list[Row]:
        return [row for _, row in sorted(chain.from_iterable(self.unpaired.values()), key=itemgetter(0))]


def _cancel_equal(old: _Side, new: _Side, trades: set[Hashable]) -> int:
    """Reads both reports in step, and keeps only the rows that have no equal yet. Gives the number of pairs.

    `trades` gets the trade of each pair.
    """
    pairs, trade = 0, trade_of(new.document.definition)
    for number, (one, other) in enumerate(zip_longest(old.rows(), new.rows())):
        if one and other and one[0] == other[0]:
            pairs += 1
            trades.add(trade(one[1]))
            continue
        for side, opposite, item in ((old, new, one), (new, old, other)):
            if item and (equals := opposite.unpaired.get(item[0])):
                equals.popleft()
                pairs += 1
                trades.add(trade(item[1]))
                if not equals:
                    del opposite.unpaired[item[0]]
            elif item:
                side.unpaired.setdefault(item[0], deque()).append((number, item[1]))
    return pairs


def _fields(old: Row, new: Row, tags: Collection[str]) -> Fields:
    return {tag: {"old": old.get(tag), "new": new.get(tag)} for tag in tags if old.get(tag) != new.get(tag)}


def _pair(
    olds: list[Row], news: list[Row], key: Callable[[Row], Hashable]
) -> tuple[list[tuple[Row, Row]], list[Row], list[Row]]:
    """Pairs rows of equal key in their order, and gives back what is left of each side."""
    waiting: dict[Hashable, deque[int]] = {}
    for index, row in enumerate(olds):
        waiting.setdefault(key(row), deque()).append(index)
    pairs, left, taken = [], [], set()
    for row in news:
        if partners := waiting.get(key(row)):
            taken.add(index := partners.popleft())
            pairs.append((olds[index], row))
        else:
            left.append(row)
    return pairs, [row for index, row in enumerate(olds) if index not in taken], left


def _values_of(tags: Sequence[str]) -> Callable[[Row], Hashable]:
    return lambda row: tuple(map(row.get, tags))


@dataclass
class Changes:
    """Laid out like the JSON, but with typed values. It is false when nothing differs."""

    old: Document  # without their events
    new: Document
    added: list[Row] = field(default_factory=list)
    removed: list[Row] = field(default_factory=list)
    changed: list[dict[str, Any]] = field(default_factory=list)  # {"key": row, "fields": Fields}
    header: Fields = field(default_factory=dict)
    totals: list[dict[str, Any]] = field(default_factory=list)
    empty_groups: list[dict[str, Any]] = field(default_factory=list)  # {"change", "group", "key"}
    unchanged: int = 0
    pairs: list[tuple[Row, Row]] = field(default_factory=list)  # the whole old and new row of each changed record
    _unchanged_trades: set[Hashable] = field(default_factory=set)

    def has_unchanged_record(self, trade: Hashable) -> bool:
        return trade in self._unchanged_trades

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.header or self.totals or self.empty_groups)

    @classmethod
    def between(
        cls,
        old: Document,
        new: Document,
        everything: bool = False,
        ignore: Collection[str] = (),
        other_tags: Collection[str] = (),
    ) -> Self:
        """`other_tags` are those of other reports, which may be ignored too, to no effect."""
        if old.definition.family != new.definition.family:
            raise ReportError(
                f"{old.name} is a {old.definition.code} and {new.name} a {new.definition.code}: "
                "two families do not compare"
            )
        changes = cls(replace(old, events=()), replace(new, events=()))
        seen = changes._compare(old, new, everything, ignore)
        for tag in ignore:
            if tag not in seen and tag not in other_tags:
                cause = f"cannot be ignored: {new.definition.code} has no such field{did_you_mean(tag, seen)}"
                raise ReportError(cause, field=tag)
        return changes

    def _compare(self, old: Document, new: Document, everything: bool, ignore: Collection[str]) -> set[str]:
        """Gives all columns that the two reports have."""
        slots = old.definition.slots | new.definition.slots
        volatile = [column for column, slot in slots.items() if slot.field.volatile and not everything]
        hidden = {OCCURRENCE.tag, *ignore, *volatile}
        columns = dict.fromkeys(old.definition.columns + new.definition.columns)
        if len(old.definition.records) == 1 or len(new.definition.records) == 1:
            hidden |= {RECORD_KIND.tag} - slots.keys()  # only one side has that column
        compared = [column for column in columns if column not in hidden]
        before, after = _Side(old, compared, hidden), _Side(new, compared, hidden)
        self.unchanged = _cancel_equal(before, after, self._unchanged_trades)
        self.removed, self.added = before.left_over(), after.left_over()
        unknown, header = before.unknown_columns | after.unknown_columns, old.header | new.header
        self._pair_changed([*compared, *(tag for tag in unknown if tag not in hidden)], hidden)
        self.header = _fields(old.header, new.header, [tag for tag in header if tag not in hidden])
        self.totals = list(changed_totals(before.groups, after.groups, everything))
        self.empty_groups = list(changed_empty_groups(before.groups, after.groups))
        return {*slots, *columns, OCCURRENCE.tag, *unknown, *header, *before.groups.tags, *after.groups.tags}

    def _pair_changed(self, compared: list[str], hidden: Collection[str]) -> None:
        definition = self.new.definition
        kind = [RECORD_KIND.tag] if len(definition.records) > 1 else []
        match_key = [*kind, *(each.tag for each in definition.match_key)]
        for key_fields in filter(None, (definition.match_key, definition.fallback_key)):
            tags = [tag for tag in (*kind, *(each.tag for each in key_fields)) if tag not in hidden]
            pairs, self.removed, self.added = _pair(self.removed, self.added, _values_of(tags))
            self.pairs += pairs
            for was, now in pairs:
                key = {tag: now.get(tag) for tag in match_key if was.get(tag) == now.get(tag)}
                self.changed.append({"key": key, "fields": _fields(was, now, compared)})
