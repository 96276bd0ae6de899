"""Pairs the items of two sides, key by key, and puts each item into one class. It knows no counterpart."""

from collections import Counter, deque
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from c7reports.matching.declarations import (
    BREAK,
    DIFFERENT,
    DUPLICATE,
    MATCHED,
    ONLY_OTHER,
    ONLY_REPORT,
    PROBABLE,
    Compared,
    Comparison,
    Counterpart,
    Difference,
    Item,
    Key,
    KeyOf,
    Pair,
    Ruling,
    added_up,
)


class Outcome(NamedTuple):
    """A pair, or one side's item."""

    outcome: str
    report: Item | None
    other: Item | None
    pair: Pair | None = None
    reason: str = ""


def _by_key(items: Sequence[Item], key_of: KeyOf) -> dict[Hashable, list[Item]]:
    groups: dict[Hashable, list[Item]] = {}
    for item in items:
        if (value := key_of(item)) is not None:
            groups.setdefault(value, []).append(item)
    return groups


def differences(pair: Pair, compared: Sequence[Compared]) -> Sequence[Difference]:
    report, other, found = pair.report, pair.other, []
    for name, level, of_report, of_other, unless in compared:
        one = report.row.get(of_report) if isinstance(of_report, str) else of_report(report)
        two = other.row.get(of_other) if isinstance(of_other, str) else of_other(other)
        if one != two and not (unless and unless(report, other)):
            found.append(Difference(name, level, one, two))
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
        for value, own in _by_key(self.report, key.of_report).items():
            if not (theirs := others.get(value)):
                continue
            if len(own) == len(theirs) == 1 or (key.is_probable and not key.must_be_unique):
                for one, other in zip(own, theirs, strict=False):
                    self._pair(one, other, key)
            elif not key.must_be_unique:
                self._pair_several(own, theirs, key)
        self.report = [item for item in self.report if item not in self._taken]
        self.other = [item for item in self.other if item not in self._taken]

    def _pair(self, report: Item, other: Item, key: Key) -> None:
        if not (key.unless and key.unless(report, other)):
            self.pairs.append(Pair(report, other, key))
            self._taken.update((report, other))

    def _pair_several(self, own: list[Item], theirs: list[Item], key: Key) -> None:
        """Items that look alike go together. What the other side has beyond the report's is a duplicate."""
        report, other = self.counterpart.report, self.counterpart.other
        waiting: dict[tuple[object, ...], deque[Item]] = {}
        for item in own if len(own) > 1 else ():
            waiting.setdefault((item.row.get("isin"), item.row.get(report.side), report.size(item)), deque()).append(
                item
            )
        by_size = {looks[-1]: items for looks, items in waiting.items()}  # for a side that has no ISIN or side
        for item in theirs:
            looks = item.row.get("isin"), item.row.get(other.side), other.size(item)
            if alike := (by_size.get(looks[-1]) if None in looks else waiting.get(looks)):
                self._pair(alike.popleft(), item, key)
        left, rest = ([item for item in items if item not in self._taken] for items in (own, theirs))
        if len(left) == 1 and rest:
            pairs = (Pair(left[0], item, key) for item in rest)
            fitting = (
                pair.other for pair in pairs if not _has_break(differences(pair, self.comparison.compared(pair)))
            )
            self._pair(left.pop(), next(fitting, rest[0]), key)
        if not left:
            first = next(item for item in theirs if item in self._taken)
            self.duplicates += ((item, first) for item in rest if item not in self._taken)
            self._taken.update(rest)


def _repeated_parts(pair: Pair, counterpart: Counterpart) -> list[Item]:
    """The other side's parts that only repeat another, if the sums agree without them."""
    allowed = Counter(map(counterpart.report.size, pair.report.each_part))
    seen: Counter[object] = Counter()
    kept, repeated = list[Item](), list[Item]()
    for part in pair.other.parts:
        seen[size := counterpart.other.size(part)] += 1
        (kept if seen[size] <= max(allowed[size], 1) else repeated).append(part)
    without = added_up(kept, counterpart.other.added)
    sizes = zip(counterpart.other.size(without), counterpart.report.size(pair.report), strict=True)
    if not repeated or any(theirs not in (None, own) for theirs, own in sizes):
        return []
    pair.other = without
    return repeated


def _of_pair(pair: Pair, comparison: Comparison) -> Iterator[Outcome]:
    pair.differences = differences(pair, comparison.compared(pair))
    if pair.other.parts and _has_break(pair.differences):
        for part in _repeated_parts(pair, comparison.counterpart):
            yield Outcome(DUPLICATE, None, part, reason=f"it repeats {pair.other.place}")
        pair.differences = differences(pair, comparison.compared(pair))
    if pair.key.is_probable:
        ruling = Ruling(PROBABLE, "")
    elif pair.differences and _has_break(pair.differences):
        ruling = comparison.of_different(pair) or Ruling(DIFFERENT, "")
    else:
        ruling = _IS_MATCHED
    yield Outcome(ruling.outcome, pair.report, pair.other, pair, ruling.reason)


_IS_MATCHED = Ruling(MATCHED, "")


def outcomes(comparison: Comparison) -> list[Outcome]:
    pairing = _Pairing(comparison)
    for key in comparison.counterpart.keys:
        pairing.use(key)
    comparison.learn_from(pairing.pairs)
    found = [outcome for pair in pairing.pairs for outcome in _of_pair(pair, comparison)]
    found += (Outcome(DUPLICATE, None, item, reason=f"it repeats {first.place}") for item, first in pairing.duplicates)
    for item in (*pairing.report, *(each for each in comparison.report if each.ruling)):
        outcome, reason = item.ruling or comparison.of_lone_report(item) or (ONLY_REPORT, "")
        found += (Outcome(outcome, part, None, reason=reason) for part in item.each_part)
    for item in (*pairing.other, *(each for each in comparison.other if each.ruling)):
        outcome, reason = item.ruling or comparison.of_lone_other(item) or (ONLY_OTHER, "")
        found += (Outcome(outcome, None, part, reason=reason) for part in item.each_part)
    return found
