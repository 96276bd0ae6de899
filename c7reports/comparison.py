"""What changed between two reports, record by record."""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

from c7reports.catalog import FIELDS
from c7reports.catalog.common import NOISE
from c7reports.errors import ReportError, nearest
from c7reports.events import CLOSE, Document, Event, walk
from c7reports.formats import EXACT
from c7reports.model import OCCURRENCE, Definition, Row
from c7reports.rows import flatten
from c7reports.totals import Tally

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
    """One report's rows and totals. Totals go by tag and by the keys of their group."""

    def __init__(self, document: Document, hidden: Collection[str]) -> None:
        self.hidden = hidden
        self.totals: dict[tuple[str, tuple[tuple[str, Any], ...]], _Total] = {}
        self.rows = list(flatten(replace(document, events=self._noting(document))))
        self.columns = dict.fromkeys(document.definition.columns)
        for row in self.rows:
            if len(row) != len(document.definition.columns):
                self.columns |= row

    def _noting(self, document: Document) -> Iterator[Event]:
        tally = Tally(document.definition)
        for kind, node, row in walk(document.events, {}):
            if kind is not CLOSE:
                tally.start(node, row)
            elif tally.closing[node.depth] or node.totals:
                sums = {reading.slot.tag: reading[1:3] for reading in tally.close(node)}
                keys = tuple([item for item in row.items() if item[1] is not None and item[0] not in self.hidden])
                for tag in sums | node.totals:
                    total = _Total(node.totals.get(tag), *sums.get(tag, ()))
                    earlier = self.totals.get((tag, keys))
                    self.totals[tag, keys] = earlier.plus(total) if earlier else total
            yield kind, node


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
    for key in old.totals | new.totals:
        before, after = old.totals.get(key), new.totals.get(key)
        values = {"old": before.stated if before else None, "new": after.stated if after else None}
        if values["old"] != values["new"] and key[0] not in old.hidden and (everything or _on_its_own(before, after)):
            yield {"key": dict(key[1]), "fields": {key[0]: values}}


def _check_tags(ignore: Collection[str], known: Collection[str], definition: Definition) -> None:
    for tag in ignore:
        if tag not in known and tag not in FIELDS:
            raise ReportError(f"cannot be ignored: {definition.code} has no such field{nearest(tag, known)}", field=tag)


def compare(old: Document, new: Document, everything: bool = False, ignore: Collection[str] = ()) -> Changes:
    definition = new.definition
    if old.definition.family != definition.family:
        raise ReportError(
            f"{old.name} is a {old.definition.code} and {new.name} a {definition.code}: two families do not compare"
        )
    hidden = {OCCURRENCE.tag, *ignore, *(() if everything else (field.tag for field in NOISE))}
    before, after = _Side(old, hidden), _Side(new, hidden)
    columns, header = before.columns | after.columns, old.header | new.header
    _check_tags(
        ignore,
        {*columns, *header, *definition.slots, *(tag for tag, _ in chain(before.totals, after.totals))},
        definition,
    )
    compared = [tag for tag in columns if tag not in hidden]
    equal, removed, added = _pair(before.rows, after.rows, _values_of(compared))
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
        len(equal),
        replace(old, events=()),
        replace(new, events=()),
    )
