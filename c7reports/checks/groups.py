"""Compares what no row holds: the totals, and the groups without records."""

from collections import Counter
from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import zip_longest
from typing import Any, NamedTuple

from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, EventKind, Node
from c7reports.model.fields import Row
from c7reports.model.totals import Tally
from c7reports.model.values import EXACT

Keys = tuple[tuple[str, Any], ...]


class _Total(NamedTuple):
    """One that we can compute. A figure is None where it is absent, or an amount below it is."""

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
    """Of one report as it passes. Totals go by their tag and the keys of their group."""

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
    """A total that its records account for is shown only with `everything`."""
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
