"""Adds up the totals of a report. No other module does."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from c7reports.errors import BrokenFileError, ReportError
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, Document, Event, Node, arranged, walk
from c7reports.model.fields import Field, FieldRole, Row
from c7reports.model.levels import Level, Slot, Sum
from c7reports.model.values import EXACT, ZERO, BadValue
from c7reports.wording import plural

Faulty = Mapping[Node, Container[str]]  # the columns of a node that already have a problem
_add = EXACT.add  # looking it up takes as long as adding


class ComputedTotal(NamedTuple):
    """What a group adds up to. A sum is None where one of its amounts is empty or faulty."""

    slot: Slot
    computed: Decimal | None
    alternative: Decimal | None  # the other reading that is right too; else `computed` again
    summed: int


class _RunningSum:
    """One sum over the whole report. A group's share is the difference between its two ends."""

    def __init__(self, of: Sum, amount: Field, faulty: Faulty) -> None:
        self.tag, self.empty_is_zero, self.faulty = amount.tag, of.empty_is_zero, faulty
        self.side = of.signed_by.tag if of.signed_by else None
        self.plus, self.minus = of.plus, of.minus
        self.sum, self.gaps, self.count = ZERO, 0, 0
        self.starts: list[list[Any]] = []  # sum, gaps and count when each open group began

    def open(self) -> None:
        self.starts.append([self.sum, self.gaps, self.count])

    def add(self, node: Node, row: Row) -> Decimal:
        self.count += 1
        amount: Decimal | None = row.get(self.tag)
        side = row.get(self.side) if self.side else self.plus
        is_faulty = self.faulty and self.tag in self.faulty.get(node, ())
        if is_faulty or (side != self.plus and side != self.minus) or (amount is None and not self.empty_is_zero):
            self.gaps += 1
            return ZERO
        if amount is None:
            return ZERO
        if side == self.minus:
            amount = amount.copy_negate()
        self.sum = _add(self.sum, amount)
        return amount

    def close(self) -> tuple[Decimal | None, int]:
        start, gaps, count = self.starts.pop()
        return EXACT.subtract(self.sum, start) if self.gaps == gaps else None, self.count - count


class _OncePerTrade(_RunningSum):
    """A running sum that counts a trade once in each group that has it."""

    def __init__(self, of: Sum, amount: Field, faulty: Faulty, definition: Definition) -> None:
        super().__init__(of, amount, faulty)
        self.instrument_tag = definition.roles.get(FieldRole.INSTRUMENT, "")
        self.trade_of = definition.trade_of
        self.instrument: object = None
        self.last_seen: dict[object, int] = {}

    def add(self, node: Node, row: Row) -> Decimal:
        if row.get(self.instrument_tag) != self.instrument:
            self.instrument = row.get(self.instrument_tag)
            self.last_seen.clear()
        amount = _RunningSum.add(self, node, row)
        trade = self.trade_of(row)
        if trade and (before := self.last_seen.get(trade)):
            for start in self.starts:
                if start[2] < before:  # this group has the trade already
                    start[0] = EXACT.add(start[0], amount)
        self.last_seen[trade] = self.count
        return amount


class Tally:
    """The running sums of a report. It takes every node as it starts, and gives a group's totals as it closes."""

    def __init__(self, definition: Definition, alternatives: bool = True, faulty: Faulty | None = None) -> None:
        faulty = {} if faulty is None else faulty
        self.adding: dict[Level, list[_RunningSum]] = {level: [] for level in definition.levels}
        self.closing: dict[Level, list[tuple[Slot, list[_RunningSum]]]] = {level: [] for level in definition.levels}
        running: dict[Sum, list[_RunningSum]] = {}
        for level in definition.levels:
            for slot in level.totals:
                if not (of := slot.sum):
                    continue
                if of not in running:
                    running[of] = [_RunningSum(of, of.amount, faulty)]
                    if alternatives and of.or_once_per_trade:
                        running[of].append(_OncePerTrade(of, of.or_once_per_trade, faulty, definition))
                    for holder in definition.levels:
                        self.adding[holder] += running[of] if of.amount.tag in holder.slots else ()
                self.closing[level].append((slot, running[of]))
        self.levels = {level for level in definition.levels if self.closing[level] or self.adding[level]}  # with a sum

    def start(self, node: Node, row: Row) -> None:
        for _, sums in self.closing[node.level]:
            for each in sums:
                each.open()
        for each in self.adding[node.level]:
            each.add(node, row)

    def close(self, node: Node) -> list[ComputedTotal]:
        totals = []
        for slot, sums in self.closing[node.level]:
            computed, summed = sums[0].close()
            totals.append(ComputedTotal(slot, computed, sums[1].close()[0] if sums[1:] else computed, summed))
        return totals


class Mismatch(NamedTuple):
    total: ComputedTotal
    stated: Decimal
    subtotals_stated: bool  # whether all totals one level down are

    def __str__(self) -> str:
        slot, computed, _, summed = self.total
        assert slot.sum
        to_text = slot.field.format.to_text
        things = plural(summed, "settlement" if slot.sum.whole_delivery else "record")
        stated, found = to_text(self.stated), to_text(computed or ZERO.quantize(self.stated, context=EXACT))
        return f"{slot.column} is {stated}, its {things} {'adds' if summed == 1 else 'add'} up to {found}"


class TotalsCheck:
    """Holds each stated total against its records, and against the totals one level down."""

    def __init__(self, definition: Definition, faulty: Faulty, incomplete: Container[Node]) -> None:
        self.faulty, self.incomplete = faulty, incomplete
        self.tally = Tally(definition, faulty=faulty)
        self.unchecked = 0  # totals over an empty or faulty amount
        # For each open group with a total: the sum of the totals one level down, and whether all of those are stated.
        self.below: dict[tuple[Level, Sum], tuple[Decimal | None, bool]] = {}
        self.above: dict[tuple[Level, Sum], tuple[Level, Sum]] = {}
        for level, path in definition.paths.items():
            for of in (slot.sum for slot in level.totals if slot.sum):
                outer = [each for each in path[:-1] if any(slot.sum is of for slot in each.totals)]
                if outer:
                    self.above[level, of] = outer[-1], of

    def close(self, node: Node) -> Iterator[Mismatch]:
        for total in self.tally.close(node):
            slot, computed, alternative, _ = total
            assert slot.sum
            place = node.level, slot.sum
            stated = None if slot.column in self.faulty.get(node, ()) else node.totals.get(slot.column)
            below, subtotals_stated = self.below.pop(place, (None, False))
            if above := self.above.get(place):
                share = stated if stated is not None else computed if below is None else below
                so_far, all_stated = self.below.get(above, (ZERO, True))
                so_far = None if so_far is None or share is None else _add(so_far, share)
                self.below[above] = so_far, all_stated and (stated is not None or subtotals_stated)
            if stated is None or stated == computed or node in self.incomplete:
                continue
            if computed is None or (alternative is None and stated != below):
                self.unchecked += 1
            elif stated not in (alternative, below):
                yield Mismatch(total, stated, subtotals_stated)


def checking_totals(document: Document) -> Document:
    """Return the document, with events that raise at a wrong total. It is for outputs that replace or drop the totals.

    A whole delivery's totals need not be their group's sum, and those of an excerpt are our own.
    """
    check = TotalsCheck(document.definition, {}, ())

    def events() -> Iterator[Event]:
        for kind, node, row in walk(document.events, {}):
            if node.level in check.tally.levels and kind is not CLOSE:
                check.tally.start(node, row)
            for mismatch in check.close(node) if kind is CLOSE else ():
                if (of := mismatch.total.slot.sum) and not of.whole_delivery:
                    cause = f"{mismatch}, and this output would hide that; a plain render keeps the stated totals"
                    raise BrokenFileError(cause, document.name, node.line_of(mismatch.total.slot.column) or None)
            yield kind, node

    return replace(document, events=events()) if check.tally.levels and not document.excerpt else document


def _fitted(total: ComputedTotal, node: Node) -> Decimal | None:
    try:
        stated: Decimal | None = total.slot.field.coerce(total.computed)
    except BadValue as error:
        keys = ", ".join(f"{tag} {value}" for tag, value in node.values.items())
        raise ReportError(f"the total outgrows its field: {error} ({keys})", field=total.slot.column) from error
    return stated


def totalled(definition: Definition, events: Iterable[Event]) -> Iterator[Event]:
    """Yield the events, filling in their nodes' totals in place. A total that cannot be known is left out or empty."""
    tally = Tally(definition, alternatives=False)
    only_sums = {
        level
        for level in definition.levels
        if all(isinstance(part, Slot) and part.sum for part in level.after_children)
    }
    for kind, node, row in walk(events, {}):
        if kind is not CLOSE:
            if node.level in tally.levels:
                tally.start(node, row)
        elif node.level.after_children:
            computed = {total.slot.column: _fitted(total, node) for total in tally.close(node)}
            all_known = all(value is not None for value in computed.values())
            if all_known and not node.totals and node.level in only_sums:
                node.totals = computed  # the usual case, which needs no arranging
            else:
                node.totals, node.total_boundaries = arranged(node.level.after_children, node.totals | computed)
        yield kind, node


def noting_totals(document: Document, note: Callable[[Row], object]) -> Document:
    """Return the document, with events that pass each total to `note`: its group's keys, tag, stated and computed."""
    definition = document.definition
    tally = Tally(definition)
    blanks = {
        level: {slot.column: None for each in path[1:] for slot in each.fields}
        for level, path in definition.paths.items()
    }

    def events() -> Iterator[Event]:
        for kind, node, keys in walk(document.events, {}):
            if kind is not CLOSE:
                tally.start(node, keys)
            elif tally.closing[node.level] or node.totals:
                sums = {}
                for slot, computed, alternative, _ in tally.close(node):
                    stated = node.totals.get(slot.column)
                    fitting = stated if stated is not None and stated == alternative else computed
                    sums[slot.column] = slot.field.coerce(0) if fitting is not None and not fitting else fitting
                for tag in sums | node.totals:
                    figures = {"tag": tag, "stated": node.totals.get(tag), "computed": sums.get(tag)}
                    note({**blanks[node.level], **keys, **figures})
            yield kind, node

    return replace(document, events=events())
