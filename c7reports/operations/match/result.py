"""What a match found. It is laid out like its JSON, with typed values."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from c7reports.model.fields import Row
from c7reports.model.values import EXACT, NO_AMOUNT
from c7reports.operations.match.engine import Outcome
from c7reports.operations.match.items import (
    BREAK,
    CLASSES,
    DIFFERENT,
    MATCHED,
    PROBABLE,
    SET_ASIDE,
    UNCHECKED,
    Comparison,
    Counterpart,
    Item,
    Pair,
    Side,
    compact,
    total,
)

REPORT, OTHER = "report", "other"
ADDED_TO_ROWS = ("counterpart", "day", "place", "reason")


class Outcomes(NamedTuple):
    """One counterpart's outcomes."""

    comparison: Comparison
    outcomes: list[Outcome]


@dataclass
class MatchFigures:
    membId: str
    role: str
    envText: str
    counterparts: list[Row] = field(default_factory=list)
    said_first: list[str] = field(default_factory=list)  # that a counterpart is of another day
    matched: int = 0  # of the reports' items
    different: list[Row] = field(default_factory=list)
    only_report: list[Row] = field(default_factory=list)
    only_other: list[Row] = field(default_factory=list)
    duplicates: list[Row] = field(default_factory=list)
    probable: list[Row] = field(default_factory=list)
    unchecked: list[Row] = field(default_factory=list)
    set_aside: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    pairs: list[Row] = field(default_factory=list)  # those that are matched
    notes: list[str] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        """Whether anything differs, is left over or could not be checked."""
        left = self.different, self.only_report, self.only_other, self.duplicates, self.probable, self.unchecked
        return any(left) or bool(self.said_first)


def _rows(item: Item, counterpart: Counterpart, reason: str) -> Iterator[Row]:
    """The item's own rows, since a copy of each would take as much memory again."""
    for part in item.each_part:
        part.row.update(zip(ADDED_TO_ROWS, (counterpart.name, part.day, part.place, reason or None), strict=True))
        yield part.row


def _of_pair(pair: Pair, counterpart: Counterpart) -> Row:
    fields, notes = dict[str, Row](), dict[str, Row]()
    for each in pair.differences:
        values = {REPORT: each.report, OTHER: each.other}
        if each.level == BREAK:
            fields[each.name] = values
        else:
            notes[each.name] = values | {"level": each.level}
    return {
        "counterpart": counterpart.name,
        "day": pair.report.day,
        "key": compact(pair.report.row, counterpart.identity),
        "matched_by": pair.key.name,
        "place": pair.other.place,
        "fields": fields,
        "notes": notes,
    }


def _by_currency(items: Iterable[Item], side: Side) -> dict[str | None, Row]:
    """The count and the sum. Amounts of an unknown currency are in no sum."""
    amounts: dict[str | None, list[Decimal | None]] = defaultdict(list)
    for item in items:
        for part in item.each_part:
            amounts[part.row.get(side.currency)].append(part.row.get(side.amount))
    found = {}
    for currency, own in amounts.items():
        whole = total(own) if currency else None
        found[currency] = {"count": len(own), "amount": None if whole is None else EXACT.add(NO_AMOUNT, whole)}
    return found


def _totals(compared: Outcomes, name: str) -> Iterator[Row]:
    """All items of one side as they were read, and beside that the same items by class."""
    counterpart = compared.comparison.counterpart
    side, by_class = getattr(counterpart, name), {outcome: list[Item]() for outcome in CLASSES}
    for each in compared.outcomes:
        if item := getattr(each, name):
            by_class[each.outcome].append(item)
    read = _by_currency(getattr(compared.comparison, name), side)
    classes = {outcome: _by_currency(items, side) for outcome, items in by_class.items()}
    for currency in sorted(read, key=lambda each: each or "~"):
        own = {outcome: sums[currency] for outcome, sums in classes.items() if currency in sums}
        yield {"counterpart": counterpart.name, "side": name, "currency": currency, **read[currency], "classes": own}


def add_outcomes(figures: MatchFigures, compared: Outcomes) -> None:
    counterpart, by_reason = compared.comparison.counterpart, dict[tuple[str, str], Row]()
    for outcome, report, other, pair, reason in compared.outcomes:
        if outcome == MATCHED and pair:
            figures.matched += len(pair.report.each_part)
            figures.pairs.append(_of_pair(pair, counterpart))
        elif outcome in (DIFFERENT, PROBABLE) and pair:
            rows = {"reason": reason or None, REPORT: pair.report.row, OTHER: pair.other.row}
            getattr(figures, outcome).append(_of_pair(pair, counterpart) | rows)
        elif outcome in (UNCHECKED, SET_ASIDE):
            if (outcome, reason) not in by_reason:
                by_reason[outcome, reason] = {"reason": reason, "counterpart": counterpart.name, REPORT: [], OTHER: []}
                getattr(figures, outcome).append(by_reason[outcome, reason])
            for name, item in ((REPORT, report), (OTHER, other)):
                by_reason[outcome, reason][name] += _rows(item, counterpart, reason) if item else ()
        elif item := report or other:
            getattr(figures, outcome).extend(_rows(item, counterpart, reason))
    figures.totals += [*_totals(compared, REPORT), *_totals(compared, OTHER)]
    names = [each.name for each in counterpart.compared if each.level == BREAK]
    figures.counterparts.append({"counterpart": counterpart.name, "days": compared.comparison.days, "compared": names})


def add_doubts(figures: MatchFigures, doubts: Sequence[str]) -> None:
    """What could not be checked, although no item may show it."""
    told = {each["reason"] for each in figures.unchecked}
    for reason in (each for each in dict.fromkeys(doubts) if each not in told):
        figures.unchecked.append({"reason": reason, "counterpart": None, REPORT: [], OTHER: []})
