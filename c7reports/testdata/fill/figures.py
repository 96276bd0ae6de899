"""Arithmetic on quantities and amounts: parts that have to add up to their wholes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor

from c7reports.model.values import ZERO
from c7reports.testdata.fill.drafts import Draft, Drafts, first

QUANTITY, PRICE = Decimal(100), Decimal(10)  # where the rows give no hint
AMOUNT = Decimal(1000)
_LARGEST = Decimal(10**11)  # of the figures that we are free to choose, so that their totals fit their fields
_UNLIMITED = Decimal("Infinity")


def scaled(value: Decimal, times: Decimal | int, over: Decimal | int, decimals: int = 2) -> Decimal:
    """Return `value` * `times` / `over`, rounded down."""
    if times == over:
        return value
    exact = Fraction(value) * Fraction(times) / Fraction(over or 1)
    return Decimal(f"{floor(exact * 10**decimals)}e-{decimals}")


def portion(value: Decimal, times: Decimal | int, over: Decimal | int, decimals: int) -> Decimal:
    """Scale like `scaled`, but round down to a whole number unless that gives zero."""
    return scaled(value, times, over, 0) or scaled(value, times, over, decimals)


def half(quantity: Decimal) -> Decimal:
    return portion(quantity, 1, 2, 6)


def more_than(quantity: Decimal) -> Decimal:
    """Return a larger quantity: twice as much, where the fields have room for that."""
    return quantity + (min(quantity, _LARGEST) or QUANTITY)


def amount_of(quantity: Decimal, row: Draft, pairs: Iterable[tuple[str, str]] = ()) -> Decimal:
    """Return the quantity's worth, at the price of the first (quantity, amount) pair of fields that the row has."""
    for quantity_tag, amount_tag in pairs:
        if row.get(quantity_tag) and amount_tag in row:
            return min(scaled(row[amount_tag], quantity, row[quantity_tag]), max(row[amount_tag], _LARGEST))
    return min(scaled(quantity, PRICE, 1), _LARGEST)


def _sign(row: Draft, side: str | None) -> int:
    return 1 if side is None or row["buySellInd"] == side else -1


def total(rows: Iterable[Draft], tag: str, side: str | None = None) -> Decimal:
    """Return the field's sum over the rows that have it. With `side`, rows of the other side are subtracted."""
    return sum((_sign(row, side) * row[tag] for row in rows if tag in row), ZERO)


def side_of(delivery: Drafts, *tags: str) -> str:
    """Return the given side, or else the side with more of the first figure that all rows have and do not net to 0."""
    if side := first(delivery, "buySellIndDlvId"):
        return str(side)
    for tag in tags:
        if all(tag in row for row in delivery) and (sold := total(delivery, tag, "S")):
            return "S" if sold > 0 else "B"
    return str(delivery[0]["buySellInd"])


@dataclass
class Whole:
    """Rows whose parts add up to `value`, if that is known. With `side`, a row of the other side counts against it."""

    rows: Drafts
    value: Decimal | None
    side: str | None = None

    def sign(self, row: Draft) -> int:
        return _sign(row, self.side)

    def summed(self, tag: str) -> Decimal:
        return total(self.rows, tag, self.side)

    def lacking(self, tag: str) -> Drafts:
        return [row for row in self.rows if tag not in row]


def deduce(wholes: Sequence[Whole], tag: str) -> None:
    """Fill each part that is the only unknown one of a known whole. Earlier wholes go first."""
    changed = True
    while changed:
        changed = False
        for whole in wholes:
            if whole.value is not None and len(lacking := whole.lacking(tag)) == 1:
                lacking[0][tag] = max(ZERO, whole.sign(lacking[0]) * (whole.value - whole.summed(tag)))
                changed = True


@dataclass
class Part:
    """A field whose values add up to a whole, and what is known of a row's value before it is chosen."""

    tag: str
    decimals: int
    guess: Callable[[Draft], Decimal]
    at_least: Sequence[str] = ()  # fields of the same row
    at_most: Sequence[str] = ()

    def least(self, row: Draft) -> Decimal:
        return max((row[tag] for tag in self.at_least if tag in row), default=ZERO)

    def most(self, row: Draft) -> Decimal:
        return min((row[tag] for tag in self.at_most if tag in row), default=_UNLIMITED)


def _divide(whole: Whole, value: Decimal, part: Part) -> None:
    """Give each unknown part its minimum, and divide the rest among one side's parts in proportion to their guesses."""
    tag, lacking = part.tag, whole.lacking(part.tag)
    guesses = {id(row): part.guess(row) for row in lacking}
    has_both_sides = len(set(map(whole.sign, lacking))) > 1
    for row in lacking:
        row[tag] = guesses[id(row)] if has_both_sides and whole.sign(row) < 0 else part.least(row)
    rest = value - whole.summed(tag)
    takers = sorted((row for row in lacking if whole.sign(row) * rest > 0), key=part.most)
    weights = [max(guesses[id(row)] - row[tag], ZERO) for row in takers]
    weights = weights if any(weights) else [Decimal(1)] * len(takers)
    rest, weight_left = abs(rest), sum(weights, ZERO)
    for row, weight in zip(takers, weights, strict=True):
        extra = scaled(rest, weight, weight_left) if part.decimals == 2 else portion(rest, weight, weight_left, 6)
        extra = min(extra, max(part.most(row) - row[tag], ZERO))
        row[tag] += extra
        rest, weight_left = rest - extra, weight_left - weight
    for row in takers:  # what a limit has left over goes where there is room, or else to the last
        extra = rest if row is takers[-1] else min(rest, max(part.most(row) - row[tag], ZERO))
        row[tag] += extra
        rest -= extra


def fill_parts(wholes: Sequence[Whole], part: Part) -> None:
    """Fill the field in every row of the wholes, so that it adds up to each whole whose value is known."""
    tag = part.tag
    deduce(wholes, tag)
    for whole in wholes:
        if whole.value is not None and whole.lacking(tag):
            _divide(whole, whole.value, part)
            deduce(wholes, tag)
    # Wholes with a side come first, since they must not end up below zero.
    for whole in sorted(wholes, key=lambda each: each.side is None):
        lacking = whole.lacking(tag)
        for row in lacking:
            row[tag] = max(part.guess(row), part.least(row))
        ahead = [row for row in lacking if whole.sign(row) > 0]
        behind = [row for row in lacking if whole.sign(row) < 0]
        if whole.summed(tag) <= 0 and any(whole.sign(row) < 0 and row[tag] for row in whole.rows):
            for row in behind:
                row[tag] = max(portion(row[tag], 1, 2 * len(behind), part.decimals), part.least(row))
            if ahead and whole.summed(tag) <= 0:
                ahead[0][tag] -= 2 * whole.summed(tag)
