"""The one place where totals are added up."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from c7reports.errors import ReportError
from c7reports.model.definitions import Definition, Field, Row, Slot, Sum, has_value
from c7reports.model.events import CLOSE, Document, Event, Node, walk
from c7reports.model.values import EXACT, ZERO, BadValue


class ComputedTotal(NamedTuple):
    """What a group adds up to. A sum is None where one of its amounts is empty or flawed."""

    slot: Slot
    computed: Decimal | None
    alternative: Decimal | None  # the other reading that is right too; else `computed` again
    summed: int


class _RunningSum:
    """One sum over the whole report. A group's share is the difference between its two ends."""

    def __init__(self, of: Sum, amount: Field) -> None:
        self.tag, self.empty_is_zero = amount.tag, of.empty_is_zero
        self.side = of.signed_by.tag if of.signed_by else None
        self.sum, self.gaps, self.count = ZERO, 0, 0
        self.starts: list[list[Any]] = []  # sum, gaps and count when each open group began

    def open(self) -> None:
        self.starts.append([self.sum, self.gaps, self.count])

    def add(self, node: Node, row: Row) -> Decimal:
        self.count += 1
        amount: Decimal | None = row.get(self.tag)
        side = row.get(self.side) if self.side else "S"
        if self.tag in node.flawed or side not in ("B", "S") or (amount is None and not self.empty_is_zero):
            self.gaps += 1
            return ZERO
        if amount is None:
            return ZERO
        if side == "B":
            amount = amount.copy_negate()
        self.sum = EXACT.add(self.sum, amount)
        return amount

    def close(self) -> tuple[Decimal | None, int]:
        start, gaps, count = self.starts.pop()
        return EXACT.subtract(self.sum, start) if self.gaps == gaps else None, self.count - count


class _OncePerTrade(_RunningSum):
    """Counts a trade once in each group that has it."""

    def __init__(self, of: Sum, amount: Field) -> None:
        super().__init__(of, amount)
        self.instrument: object = None
        self.last_seen: dict[object, int] = {}

    def add(self, node: Node, row: Row) -> Decimal:
        if row.get("isin") != self.instrument:
            self.instrument = row.get("isin")
            self.last_seen.clear()
        amount = super().add(node, row)
        trade = row.get("trdDat"), row.get("trdNum")
        if (before := self.last_seen.get(trade)) and has_value(trade[1]):
            for start in self.starts:
                if start[2] < before:  # this group has the trade already
                    start[0] = EXACT.add(start[0], amount)
        self.last_seen[trade] = self.count
        return amount


class Tally:
    """Takes every node as it starts, and gives a group's readings as it closes."""

    def __init__(self, definition: Definition, alternatives: bool = True) -> None:
        self.adding: list[list[_RunningSum]] = [[] for _ in definition.levels]
        self.closing: list[list[tuple[Slot, list[_RunningSum]]]] = [[] for _ in definition.levels]
        running: dict[Sum, list[_RunningSum]] = {}
        for depth, level in enumerate(definition.levels):
            for slot in level.totals:
                if not (of := slot.of):
                    continue
                if of not in running:
                    running[of] = [_RunningSum(of, of.amount)]
                    if alternatives and of.or_once_per_trade:
                        running[of].append(_OncePerTrade(of, of.or_once_per_trade))
                    self.adding[definition.depths[of.amount.tag]] += running[of]
                self.closing[depth].append((slot, running[of]))

    def start(self, node: Node, row: Row) -> None:
        for _, sums in self.closing[node.depth]:
            for each in sums:
                each.open()
        for each in self.adding[node.depth]:
            each.add(node, row)

    def close(self, node: Node) -> list[ComputedTotal]:
        readings = []
        for slot, sums in self.closing[node.depth]:
            computed, summed = sums[0].close()
            readings.append(ComputedTotal(slot, computed, sums[1].close()[0] if sums[1:] else computed, summed))
        return readings


def totalled(definition: Definition, events: Iterable[Event]) -> Iterator[Event]:
    """The events of new nodes, with every total filled in. One that cannot be known is left out or empty."""
    tally = Tally(definition, alternatives=False)
    for kind, node, row in walk(events, {}):
        if kind is not CLOSE:
            tally.start(node, row)
        elif slots := definition.levels[node.depth].totals:
            sums = {reading.slot.tag: reading.computed for reading in tally.close(node)}
            given, node.totals = node.totals, {}
            for slot in slots:
                computed = sums[slot.tag] if slot.of else given.get(slot.tag)
                if computed is not None or not slot.optional:
                    try:
                        node.totals[slot.tag] = slot.field.coerce(computed) if slot.of else computed
                    except BadValue as error:
                        keys = ", ".join(f"{tag} {value}" for tag, value in node.values.items())
                        raise ReportError(f"the total outgrows its field: {error} ({keys})", field=slot.tag) from None
            if given:
                node.totals |= {tag: value for tag, value in given.items() if tag not in definition.slots}
        yield kind, node


def noting_totals(document: Document, note: Callable[[Row], object]) -> Document:
    """The same document. As its events pass, `note` gets each total: its group's keys, tag, stated and computed."""
    definition = document.definition
    tally = Tally(definition)
    blanks = [
        {slot.tag: None for level in definition.levels[1 : depth + 1] for slot in level.leading}
        for depth in range(len(definition.levels))
    ]

    def events() -> Iterator[Event]:
        for kind, node, keys in walk(document.events, {}):
            if kind is not CLOSE:
                tally.start(node, keys)
            elif tally.closing[node.depth] or node.totals:
                sums = {}
                for slot, computed, alternative, _ in tally.close(node):
                    stated = node.totals.get(slot.tag)
                    fitting = stated if stated is not None and stated == alternative else computed
                    sums[slot.tag] = slot.field.coerce(0) if fitting is not None and not fitting else fitting
                for tag in sums | node.totals:
                    figures = {"tag": tag, "stated": node.totals.get(tag), "computed": sums.get(tag)}
                    note({**blanks[node.depth], **keys, **figures})
            yield kind, node

    return replace(document, events=events())
