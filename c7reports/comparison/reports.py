"""What changed between two reports, record by record."""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain, zip_longest
from operator import itemgetter
from typing import Any, NamedTuple

from c7reports.catalog import FIELDS
from c7reports.catalog.common import VOLATILE_FIELDS
from c7reports.errors import ReportError
from c7reports.model.definitions import OCCURRENCE, Definition, Row
from c7reports.model.events import CLOSE, Document, Node
from c7reports.model.values import EXACT
from c7reports.tree.memory import collector_paused
from c7reports.tree.rows import flatten
from c7reports.tree.totals import Tally
from c7reports.wording import did_you_mean

Keys = tuple[tuple[str, Any], ...]
Fields = dict[str, dict[str, Any]]  # tag -> {"old", "new"}


@dataclass
class Changes:
    """Laid out like the JSON, but with typed values. It is false when nothing differs."""

    added: list[Row]
    removed: list[Row]
    changed: list[dict[str, Any]]  # {"key": row, "fields": Fields}
    header: Fields
    totals: list[dict[str, Any]]
    unchanged: int
    old: Document
    new: Document

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.header or self.totals)


class _Total(NamedTuple):
    stated: Any = None
    computed: Decimal | None = None
    alternative: Decimal | None = None

    def plus(self, other: "_Total") -> "_Total":
        """Groups with equal keys count as one."""
        return _Total(*map(_add, self, other))

    @property
    def excess(self) -> Decimal | None:
        """The part that the records do not account for."""
        if self.computed is None or not isinstance(self.stated, Decimal):
            return None
        return Decimal(0) if self.stated == self.alternative else EXACT.subtract(self.stated, self.computed)


def _add(one: Any, other: Any) -> Any:
    if isinstance(one, Decimal) and isinstance(other, Decimal):
        return EXACT.add(one, other)
    return None if one is None or other is None else " + ".join(sorted(f"{one} + {other}".split(" + ")))


class _Side:
    """One report as it passes. Its totals go by tag and by the keys of their group."""

    def __init__(self, document: Document, compared: list[str], hidden: Collection[str]) -> None:
        self.document, self.hidden = document, hidden
        self.tally = Tally(document.definition)
        self.totals: dict[tuple[str, Keys], _Total] = {}
        self.keys: dict[int, Keys] = {}  # of the open groups, by depth
        self.compared = compared
        self.extras: dict[str, None] = {}  # columns that are not among the compared
        self.unpaired: dict[Hashable, deque[tuple[int, Row]]] = {}

    def rows(self) -> Iterator[tuple[Hashable, Row]]:
        """Each row, with all that counts of it."""
        columns, usual = self.document.definition.columns, {*self.compared, *self.document.definition.columns}
        has_all = len(self.compared) > 1 and {*columns} >= {*self.compared}
        values = itemgetter(*self.compared) if has_all else _values_of(self.compared)
        for row in flatten(self.document, self._watch):
            if len(row) == len(columns):
                yield values(row), row
                continue
            extras = {tag: value for tag, value in row.items() if tag not in usual}
            self.extras |= dict.fromkeys(extras)
            filled = frozenset(item for item in extras.items() if item[1] is not None and item[0] not in self.hidden)
            yield (values(row), filled) if filled else values(row), row

    def left_over(self) -> list[Row]:
        return [row for _, row in sorted(chain.from_iterable(self.unpaired.values()), key=itemgetter(0))]

    def _keys(self, node: Node) -> Keys:
        if node.depth not in self.keys:
            own = [item for item in node.values.items() if item[1] is not None and item[0] not in self.hidden]
            self.keys[node.depth] = (*self._keys(node.parent), *own) if node.parent else ()
        return self.keys[node.depth]

    def _watch(self, kind: str, node: Node, row: Row) -> None:
        if kind is not CLOSE:
            return self.tally.start(node, row)
        if node.totals or self.tally.closing[node.depth]:
            sums = {reading.slot.field.tag: reading[1:3] for reading in self.tally.close(node)}
            for tag in sums | node.totals:
                total, key = _Total(node.totals.get(tag), *sums.get(tag, ())), (tag, self._keys(node))
                if (earlier := self.totals.setdefault(key, total)) is not total:
                    self.totals[key] = earlier.plus(total)
        self.keys.pop(node.depth, None)
        return None


def _cancel_equal(old: _Side, new: _Side) -> int:
    """Reads both reports in step, and keeps only the rows that have no equal yet. Gives the number of pairs."""
    pairs = 0
    for number, (one, other) in enumerate(zip_longest(old.rows(), new.rows())):
        if one and other and one[0] == other[0]:
            pairs += 1
            continue
        for side, opposite, item in ((old, new, one), (new, old, other)):
            if item and (equals := opposite.unpaired.get(item[0])):
                equals.popleft()
                pairs += 1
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


def _on_its_own(old: _Total | None, new: _Total | None) -> bool:
    if old is None or new is None:
        return any(total and total.excess for total in (old, new))
    return old.excess is None or old.excess != new.excess or old[1:] == new[1:]


def _changed_totals(old: _Side, new: _Side, everything: bool) -> Iterator[dict[str, Any]]:
    both = [(key, total, new.totals.pop(key, None)) for key, total in old.totals.items()]
    for key, before, after in chain(both, ((key, None, total) for key, total in new.totals.items())):
        values = {"old": before.stated if before else None, "new": after.stated if after else None}
        if values["old"] != values["new"] and key[0] not in old.hidden and (everything or _on_its_own(before, after)):
            yield {"key": dict(key[1]), "fields": {key[0]: values}}


def _check_tags(ignore: Collection[str], known: Collection[str], definition: Definition) -> None:
    for tag in ignore:
        if tag not in known and tag not in FIELDS:
            raise ReportError(
                f"cannot be ignored: {definition.code} has no such field{did_you_mean(tag, known)}", field=tag
            )


@collector_paused()
def compare(old: Document, new: Document, everything: bool = False, ignore: Collection[str] = ()) -> Changes:
    definition = new.definition
    if old.definition.family != definition.family:
        raise ReportError(
            f"{old.name} is a {old.definition.code} and {new.name} a {definition.code}: two families do not compare"
        )
    hidden = {OCCURRENCE.tag, *ignore, *(() if everything else (field.tag for field in VOLATILE_FIELDS))}
    compared = [tag for tag in dict.fromkeys(old.definition.columns + definition.columns) if tag not in hidden]
    before, after = _Side(old, compared, hidden), _Side(new, compared, hidden)
    unchanged = _cancel_equal(before, after)
    removed, added, header = before.left_over(), after.left_over(), old.header | new.header
    extras = before.extras | after.extras
    totals = {tag for tag, _ in chain(before.totals, after.totals)}
    _check_tags(
        ignore, {*definition.slots, *old.definition.slots, OCCURRENCE.tag, *extras, *header, *totals}, definition
    )
    compared = [*compared, *(tag for tag in extras if tag not in hidden)]
    identity = [field.tag for field in definition.identity]
    changed = []
    for fields in filter(None, (definition.identity, definition.carried_by)):
        pairs, removed, added = _pair(
            removed, added, _values_of([each.tag for each in fields if each.tag not in hidden])
        )
        for was, now in pairs:
            key = {tag: now.get(tag) for tag in identity if was.get(tag) == now.get(tag)}
            changed.append({"key": key, "fields": _fields(was, now, compared)})
    return Changes(
        added,
        removed,
        changed,
        _fields(old.header, new.header, [tag for tag in header if tag not in hidden]),
        list(_changed_totals(before, after, everything)),
        unchanged,
        replace(old, events=()),
        replace(new, events=()),
    )
