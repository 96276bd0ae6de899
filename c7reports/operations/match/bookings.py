"""Turns the signed figures, parts and reversals of the books into the unsigned items that the reports have."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, Kind
from c7reports.model.values import EXACT, ZERO
from c7reports.operations.match.engine import Item, Pair, total

SIDE = "buySellInd"
OTHER_SIDE = {"B": "S", "S": "B"}
_DEBIT_OR_CREDIT = re.compile(
    r"soll|haben|d[eé]bit|cr[eé]dit|belastung|lastschrift|gutschrift|eingang|ausgang|kauf"
    r"|(?<![a-z])(dr|cr|s|h|pay|paid|receive|received|buy|bought|sell|sold)(?![a-z])",
    re.IGNORECASE,
)
REVERSED = Kind("reversed-in-books", NOTE, "a row of the books and its reversal cancel each other")()


@dataclass(slots=True, eq=False)
class Booking(Item):
    """One row of the books."""

    chosen: Mapping[str, str] = field(default_factory=dict)  # as in BooksRow


def unsigned(row: Row, negative: Mapping[str, str], gives_side: bool) -> Row:
    """Return a copy of a row without the minus that its side calls for. A wrong sign leaves a figure below zero."""
    row = dict(row)
    if gives_side and (tag := next(filter(row.get, negative), None)):
        row[SIDE] = negative[tag] if row[tag] < 0 else OTHER_SIDE[negative[tag]]
    for tag, side in negative.items():
        if tag in row and row.get(SIDE) == side:
            row[tag] = EXACT.minus(row[tag])
    return row


@dataclass(frozen=True)
class Netting:
    """Nets the rows that the books have for one item, so that their figures can be added."""

    figures: Sequence[str]  # the quantity comes first
    other_values: Callable[[Item], Hashable]  # all that is compared, but for the figures and the side
    without_sign: Sequence[str]  # figures that tell nothing by their sign, since another one's gives the side

    def net(self, rows: Sequence[Booking]) -> list[Booking]:
        """Return the rows that count, all on one side. Those that cancel each other are set aside."""
        if len(rows) == 1:
            return list(rows)
        for side in {each.row.get(SIDE) for each in rows}:
            self._net_columns([each for each in rows if each.row.get(SIDE) == side])
        rows = self._without_reversals(rows)
        self._net_sides(rows)
        return self._without_reversals(rows)

    def _net_columns(self, rows: Sequence[Booking]) -> None:
        """Where debit and credit have a column each, take the figures of the lesser one off."""
        for tag in self.figures:
            sums: dict[str, Decimal] = {}
            for each in (used := [each for each in rows if tag in each.chosen]):
                sums[each.chosen[tag]] = EXACT.add(sums.get(each.chosen[tag], ZERO), each.row[tag])
            for each in used:
                if each.chosen[tag] != max(sums, key=sums.__getitem__):
                    each.row[tag] = EXACT.minus(each.row[tag])

    def _net_sides(self, rows: Sequence[Booking]) -> None:
        """Take the rows of the lesser side off those of the greater one."""
        by_side = {side: [each for each in rows if each.row.get(SIDE) == side] for side in OTHER_SIDE}
        if not all(by_side.values()):
            return

        def size(side: str) -> list[Decimal]:
            return [total(each.row.get(tag) for each in by_side[side]) or ZERO for tag in self.figures]

        greater = max(by_side, key=size)
        for each in by_side[OTHER_SIDE[greater]]:
            each.row[SIDE] = greater
            for tag in filter(each.row.__contains__, self.figures):
                value = each.row[tag]
                each.row[tag] = EXACT.minus(value.copy_abs() if tag in self.without_sign else value)

    def _without_reversals(self, rows: Sequence[Booking]) -> list[Booking]:
        waiting: dict[Hashable, list[Booking]] = {}
        for each in rows:
            figures = tuple(each.row.get(tag, ZERO) for tag in self.figures)
            values = each.row.get(SIDE), self.other_values(each)
            if any(figures) and (earlier := waiting.get((values, tuple(map(EXACT.minus, figures))))):
                each.ruling = earlier.pop().ruling = REVERSED
            else:
                waiting.setdefault((values, figures), []).append(each)
        return [each for each in rows if not each.ruling]


class OddRows(NamedTuple):
    items: list[Item]
    are_wrong: bool  # or else the two columns may stand for something other than the side, such as bonds and shares


def in_the_other_column(pairs: Sequence[Pair], tag: str, headings: Sequence[str]) -> OddRows:
    """Return the items with a figure in the column that most rows use for the other side.

    A figure that was taken off belongs there. If both ways are as common, any row of debits and credits may be wrong.
    """
    placed = [
        (pair.other, (pair.report.row.get(SIDE), part.chosen[tag]))
        for pair in pairs
        for part in pair.other.each_part
        if isinstance(part, Booking) and tag in part.chosen and part.row[tag] > 0
    ]
    counts = Counter(place for _, place in placed)
    ways = [list(zip(sides, headings, strict=True)) for sides in ("BS", "SB")]
    usual, unusual = sorted(ways, key=lambda way: -sum(counts[place] for place in way))
    odd = [item for item, place in placed if place in unusual]
    if all(map(_DEBIT_OR_CREDIT.search, headings)):
        return OddRows([item for item, _ in placed] if 2 * len(odd) == len(placed) else odd, True)
    go_by_the_side = all(counts[place] for place in usual) and 4 * len(odd) <= len(placed)
    return OddRows(odd if go_by_the_side else [], 10 * len(odd) <= len(placed))
