"""Checks stated totals against what their groups add up to."""

from collections.abc import Iterator
from decimal import Decimal

from c7reports.checks.candidates import Candidate
from c7reports.checks.rule import Skip
from c7reports.model.definitions import Definition, Row, Sum
from c7reports.model.events import ITSELF, Node
from c7reports.rules.settled import TOTAL_MISMATCH
from c7reports.tree.totals import Tally
from c7reports.wording import plural


class Sums:
    def __init__(self, definition: Definition) -> None:
        self.tally = Tally(definition)
        self.unchecked = 0
        # For each open group with a total: the sum of the totals one level down, and whether all of those are stated.
        self.below: dict[tuple[int, Sum], tuple[Decimal | None, bool]] = {}
        self.above: dict[tuple[int, Sum], tuple[int, Sum]] = {}
        outer: dict[Sum, int] = {}
        for depth, level in enumerate(definition.levels):
            for slot in level.totals:
                if slot.of:
                    if slot.of in outer:
                        self.above[depth, slot.of] = outer[slot.of], slot.of
                    outer[slot.of] = depth

    def close(self, node: Node, row: Row) -> Iterator[Candidate]:
        for slot, computed, alternative, summed in self.tally.close(node):
            assert slot.of
            of, tag = slot.of, slot.field.tag
            stated = None if tag in node.flawed else node.totals.get(tag)
            below, subtotals_stated = self.below.pop((node.depth, of), (None, False))
            if above := self.above.get((node.depth, of)):
                share = stated if stated is not None else computed if below is None else below
                so_far, all_stated = self.below.get(above, (Decimal(0), True))
                so_far = None if so_far is None or share is None else so_far + share
                self.below[above] = so_far, all_stated and (stated is not None or subtotals_stated)
            if stated is None or stated == computed or ITSELF in node.flawed:
                continue
            if computed is None or (alternative is None and stated != below):
                self.unchecked += 1
            elif stated not in (alternative, below):
                to_text = slot.field.format.to_text
                things = plural(summed, "settlement" if of.whole_delivery else "record")
                verb = "adds" if summed == 1 else "add"
                message = f"{tag} is {to_text(stated)}, its {things} {verb} up to {to_text(computed + 0 * stated)}"
                invalidates = (
                    []
                    if subtotals_stated
                    else [each.tag for each in (of.amount, of.signed_by, of.or_once_per_trade) if each]
                )
                skip = Skip.NA | Skip.SPLIT if of.whole_delivery else Skip.NEVER
                yield Candidate(
                    TOTAL_MISMATCH, [(node, row)], [tag], message, skip, (tag, node), invalidates=invalidates
                )
