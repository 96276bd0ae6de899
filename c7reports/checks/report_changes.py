"""Compares two reports: their records, their totals and their groups without records."""

from collections import Counter, deque
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import chain, zip_longest
from operator import itemgetter
from typing import Any, NamedTuple, Self

from c7reports.errors import ArgumentError
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, Document, EventKind, Node
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Row
from c7reports.model.rows import flatten
from c7reports.model.totals import Tally
from c7reports.model.values import EXACT
from c7reports.wording import did_you_mean

Keys = tuple[tuple[str, Any], ...]
Fields = dict[str, dict[str, Any]]  # tag -> {"old", "new"}


class _Total(NamedTuple):
    """A total that we can compute. A figure is None where it is absent, or an amount below it is."""

    stated: Decimal | None
    computed: Decimal | None
    alternative: Decimal | None

    def plus(self, other: "_Total") -> "_Total":
        pairs = zip(self, other, strict=True)
        return _Total(*(None if one is None or two is None else EXACT.add(one, two) for one, two in pairs))

    @property
    def excess(self) -> Decimal | None:
        """The part that the records do not account for."""
        if self.computed is None or self.stated is None:
            return None
        return Decimal(0) if self.stated == self.alternative else EXACT.subtract(self.stated, self.computed)


class GroupFacts:
    """The totals and empty groups of one report, collected as it is read. Totals are keyed by tag and group keys."""

    def __init__(self, definition: Definition, hidden: Collection[str]) -> None:
        self.hidden, self.tally = hidden, Tally(definition)
        self.totals: dict[tuple[str, Keys], _Total] = {}  # groups with equal keys count as one
        self.other_values: dict[tuple[str, Keys], list[Any]] = {}  # what follows the records, and is no sum of ours
        self.empty_groups: Counter[tuple[str, Keys]] = Counter()
        self.tags: set[str] = set()
        # Groups go by their names without the report's code, so that the codes of a family compare.
        self._root = definition.root.name
        self.names = {level.name.removeprefix(self._root): level.name for level in definition.levels}
        self._keys: dict[int, Keys] = {}  # of the open groups, by depth

    def watch(self, kind: EventKind, node: Node, row: Row) -> None:
        if kind is not CLOSE:
            if node.level in self.tally.levels:
                self.tally.start(node, row)
            return
        if node.totals or self.tally.closing[node.level]:
            self._take_totals(node)
        if not node.child_counts and node.depth:
            self.tags.update(node.values)
            self.empty_groups[node.level.name.removeprefix(self._root), self._keys_of(node)] += 1
        self._keys.pop(node.depth, None)

    def _keys_of(self, node: Node) -> Keys:
        if node.depth not in self._keys:
            own = [item for item in node.values.items() if item[1] is not None and item[0] not in self.hidden]
            self._keys[node.depth] = (*self._keys_of(node.parent), *own) if node.parent else ()
        return self._keys[node.depth]

    def _take_totals(self, node: Node) -> None:
        keys, others = self._keys_of(node), dict(node.totals)
        self.tags.update(others)
        for slot, computed, alternative, _ in self.tally.close(node):
            total, key = _Total(others.pop(slot.column, None), computed, alternative), (slot.column, keys)
            self.totals[key] = self.totals[key].plus(total) if key in self.totals else total
        for tag, value in others.items():
            if value is not None:
                self.other_values.setdefault((tag, keys), []).append(value)


def _changed_on_its_own(old: _Total | None, new: _Total | None) -> bool:
    if old is None or new is None:
        return any(total and total.excess for total in (old, new))
    return old.excess is None or old.excess != new.excess or old[1:] == new[1:]


def _change(key: tuple[str, Keys], old: Any, new: Any) -> dict[str, Any]:
    tag, keys = key
    return {"key": dict(keys), "fields": {tag: {"old": old, "new": new}}}


def changed_totals(old: GroupFacts, new: GroupFacts, everything: bool) -> Iterator[dict[str, Any]]:
    """Yield the totals that differ. One that changed only with its records is yielded only with `everything`."""
    for key in old.totals | new.totals:
        before, after = old.totals.get(key), new.totals.get(key)
        was, now = before.stated if before else None, after.stated if after else None
        if was != now and key[0] not in old.hidden and (everything or _changed_on_its_own(before, after)):
            yield _change(key, was, now)
    for key in old.other_values | new.other_values:
        if key[0] not in old.hidden:
            olds, news = Counter(old.other_values.get(key, ())), Counter(new.other_values.get(key, ()))
            for was, now in zip_longest((olds - news).elements(), (news - olds).elements()):
                yield _change(key, was, now)


def changed_empty_groups(old: GroupFacts, new: GroupFacts) -> Iterator[dict[str, Any]]:
    for change, side, other in (("added", new, old), ("removed", old, new)):
        for name, keys in (side.empty_groups - other.empty_groups).elements():
            yield {"change": change, "group": side.names[name], "key": dict(keys)}


class _Side:
    """One of the two reports, while it is read."""

    def __init__(self, document: Document, compared: list[str], hidden: Collection[str]) -> None:
        self.document, self.hidden = document, hidden
        self.groups = GroupFacts(document.definition, hidden)
        self.compared = compared
        self.unknown_columns: dict[str, None] = {}  # those that are not among the compared
        self.unpaired: dict[Hashable, deque[tuple[int, Row]]] = {}

    def rows(self) -> Iterator[tuple[Hashable, Row]]:
        """Yield each row, preceded by the values that are compared."""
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
    """Read both reports in step, and keep only the rows that have no equal yet. Return the number of equal pairs.

    `trades` gets the trade of each pair.
    """
    pairs, trade = 0, new.document.definition.trade_of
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
    """Pair rows of equal key in their order. Return the pairs, and what is left of each side."""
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


def _pairing_key(definition: Definition, tags: Sequence[str], hidden: Collection[str]) -> Callable[[Row], Hashable]:
    """Return a function that gives a row's values of the tags and its leg, without those that are not compared."""
    return lambda row: tuple(row.get(tag) for tag in (*tags, *definition.leg_of(row)) if tag not in hidden)


@dataclass
class Changes:
    """The differences between two reports, laid out like the JSON but with typed values. It is false without any."""

    old: Document = field(compare=False)  # without their events
    new: Document = field(compare=False)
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
        """Compare two reports. `ignore` may also name `other_tags`, which are those of other reports, to no effect."""
        if old.definition.family != new.definition.family:
            raise ArgumentError(
                f"{old.name} is a {old.definition.code} and {new.name} a {new.definition.code}: "
                "two families do not compare"
            )
        changes = cls(replace(old, events=()), replace(new, events=()))
        seen = changes._compare(old, new, everything, ignore)
        for tag in ignore:
            if tag not in seen and tag not in other_tags:
                cause = f"cannot be ignored: {new.definition.code} has no such field{did_you_mean(tag, seen)}"
                raise ArgumentError(cause, field=tag)
        return changes

    def _compare(self, old: Document, new: Document, everything: bool, ignore: Collection[str]) -> set[str]:
        """Fill in the changes, and return all columns that the two reports have."""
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
            key_of = _pairing_key(definition, [*kind, *(each.tag for each in key_fields)], hidden)
            pairs, self.removed, self.added = _pair(self.removed, self.added, key_of)
            self.pairs += pairs
            for was, now in pairs:
                tags = (*match_key, *definition.leg_of(now))
                key = {tag: now.get(tag) for tag in tags if was.get(tag) == now.get(tag)}
                self.changed.append({"key": key, "fields": _fields(was, now, compared)})
