"""What a rule is made of. The engine does all that rules have in common."""

import re
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Flag, auto
from typing import Any, Final, Literal, TypeVar

from c7reports.catalog import fields as f
from c7reports.model.definitions import Field, Row, Slot
from c7reports.model.values import ZERO, Text

ERROR: Final = "error"
WARNING: Final = "warning"
ROOT = Field("the root element", Text(None))  # read like a field of the header

TRADE = (f.trdDat, f.trdNum)
POSITION = (f.netPosTrdId,)
CENT = Decimal("0.01")

Reads = Field | Slot  # `optional(field)` also reads a field that is empty or absent
Judge = TypeVar("Judge", bound=Callable[[list[Row]], str | None])


class Skip(Flag):
    NEVER = 0
    CA = auto()  # a corporate action touched the trade
    NA = auto()  # there is no delivery
    SPLIT = auto()  # the delivery is under several key groups


@dataclass(frozen=True, eq=False)
class Clause:
    """It runs wherever a report has all that it reads, at the level of the deepest. It points at the first."""

    rule: "Rule"
    kind: Literal["each", "across", "order"]
    test: Callable[..., Any]
    reads: tuple[Slot, ...]
    says: str = ""
    skip: Skip = Skip.NEVER
    only: Container[str] | None = None  # report codes
    scope: tuple[Field, ...] | Field = ()
    among: Callable[[Row], object] | None = None
    least: int = 1


@dataclass(frozen=True, eq=False)
class Rule:
    id: str
    level: str
    reports: Sequence[str] | None  # codes; None is all
    manual: str
    meaning: str
    clauses: list[Clause] = field(default_factory=list, repr=False)

    def _add(self, kind: Any, test: Callable[..., Any], reads: Sequence[Reads], **rest: Any) -> None:
        slots = tuple(each if isinstance(each, Slot) else Slot(each) for each in reads)
        self.clauses.append(Clause(self, kind, test, slots, **rest))

    def when(
        self,
        reads: Sequence[Reads],
        test: Callable[..., object],
        says: str,
        skip: Skip = Skip.NEVER,
        only: Container[str] | None = None,
    ) -> None:
        """Fires on a group or record whose values pass `test`. In `says`, {0} is the first tag with its value."""
        self._add("each", test, reads, says=says, skip=skip, only=only)

    def across(
        self,
        scope: tuple[Field, ...] | Field,
        reads: Sequence[Reads],
        skip: Skip = Skip.NEVER,
        only: Container[str] | None = None,
        least: int = 1,
    ) -> Callable[[Judge], Judge]:
        """The function gets the rows of a trade, of a position, or below a field's group, and may give a message."""

        def add(judge: Judge) -> Judge:
            self._add("across", judge, reads, scope=scope, skip=skip, only=only, least=least)
            return judge

        return add

    def ascending(
        self, reads: Sequence[Reads], only: Container[str], among: Callable[[Row], object] | None = None
    ) -> None:
        """Fires where a group or record sorts before the sibling above it."""
        self._add("order", _descends, reads, only=only, among=among)


def _descends(values: tuple[Any, ...], above: tuple[Any, ...]) -> bool:
    if values >= above:
        return False
    later, earlier = next((one, other) for one, other in zip(values, above, strict=True) if one != other)
    if not isinstance(later, str):
        return True
    # Eurex's collation is unknown, so only what any collation agrees on counts.
    pairs = (one + other for one, other in zip(later, earlier, strict=False) if one != other)
    return len(later) == len(earlier) and bool(re.fullmatch("[0-9]+|[A-Z]+", next(pairs)))


def signed_sum(rows: Sequence[Row], tag: str, side: str = "buySellInd") -> Decimal:
    total = ZERO
    for row in rows:
        total += row[tag] if row[side] == "S" else -row[tag]
    return total


def tolerance(amount: Field) -> Decimal:
    """How far a sum may be off, per record: amounts are rounded, quantities are not."""
    return CENT if "Amnt" in amount.tag else ZERO
