"""Checks stated totals against what their groups add up to."""

from collections.abc import Iterator
from decimal import Decimal

from c7reports.checks.candidates import Candidate
from c7reports.checks.file_rules import TOTAL_MISMATCH
from c7reports.checks.findings import FaultyValues
from c7reports.model.definitions import Definition
from c7reports.model.events import Node
from c7reports.model.fields import Row
from c7reports.model.levels import Level, Sum
from c7reports.model.rules import NEVER, NO_DELIVERY, SPLIT_DELIVERY
from c7reports.model.totals import ComputedTotal, Tally
from c7reports.model.values import ZERO
from c7reports.wording import plural


class Sums:
    def __init__(self, definition: Definition, faulty: FaultyValues) -> None:
        self.faulty = faulty
        self.tally = Tally(definition, faulty=faulty.columns)
        self.unchecked = 0  # totals over an empty or faulty amount
        # For each open group with a total: the sum of the totals one level down, and whether all of those are stated.
        self.below: dict[tuple[Level, Sum], tuple[Decimal | None, bool]] = {}
        self.above: dict[tuple[Level, Sum], tuple[Level, Sum]] = {}
        for level, path in definition.paths.items():
            for of in (slot.sum for slot in level.totals if slot.sum):
                outer = [each for each in path[:-1] if any(slot.sum is of for slot in each.totals)]
                if outer:
                    self.above[level, of] = outer[-1], of

    def close(self, node: Node, row: Row) -> Iterator[Candidate]:
        for total in self.tally.close(node):
            slot, computed, alternative, _ = total
            assert slot.sum
            place = node.level, slot.sum
            stated = None if slot.column in self.faulty.of(node) else node.totals.get(slot.column)
            below, subtotals_stated = self.below.pop(place, (None, False))
            if above := self.above.get(place):
                share = stated if stated is not None else computed if below is None else below
                so_far, all_stated = self.below.get(above, (ZERO, True))
                so_far = None if so_far is None or share is None else so_far + share
                self.below[above] = so_far, all_stated and (stated is not None or subtotals_stated)
            if stated is None or stated == computed or node in self.faulty.incomplete:
                continue
            if computed is None or (alternative is None and stated != below):
                self.unchecked += 1
            elif stated not in (alternative, below):
                yield _mismatch(total, stated, node, row, subtotals_stated)


def _mismatch(total: ComputedTotal, stated: Decimal, node: Node, row: Row, subtotals_stated: bool) -> Candidate:
    slot, computed, _, summed = total
    assert slot.sum
    assert computed is not None
    to_text = slot.field.format.to_text
    things = plural(summed, "settlement" if slot.sum.whole_delivery else "record")
    found = to_text(computed or ZERO.quantize(stated))
    message = f"{slot.column} is {to_text(stated)}, its {things} {'adds' if summed == 1 else 'add'} up to {found}"
    invalidates = [] if subtotals_stated else [each.tag for each in slot.sum.fields]
    skip = NO_DELIVERY | SPLIT_DELIVERY if slot.sum.whole_delivery else NEVER
    once = slot.column, node
    return Candidate(TOTAL_MISMATCH, [(node, row)], [slot.column], message, skip, once, invalidates=invalidates)
