"""Shares an amount among trades, so that the shares add up to it exactly."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from math import lcm
from typing import NamedTuple

from c7reports.model.market import decimals_of
from c7reports.model.values import EXACT, NO_AMOUNT


class Carried(NamedTuple):
    """The open part of one trade in a delivery. Without a member, it is a part that the reports do not show."""

    membTrdngIdCod: str | None = None
    trdNum: str | None = None
    trdDat: date | None = None
    buySellInd: str | None = None
    quantity: Decimal | None = None


class Share(NamedTuple):
    trade: Carried
    amount: Decimal


def decimals_in(amount: Decimal) -> int:
    """Return how many decimals an amount needs."""
    return max(0, -int(amount.normalize(EXACT).as_tuple().exponent))


def split(amount: Decimal, weights: Sequence[Decimal], decimals: int = 2) -> list[Decimal]:
    """Split an amount in proportion to weights, of which one at least is above 0.

    The largest remainders get the odd cents, and among equal ones the first. A debit splits like a credit.
    """
    decimals = max(decimals, decimals_in(amount))
    cents, sign = int(amount.copy_abs().scaleb(decimals, EXACT)), -1 if amount < 0 else 1
    ratios = [weight.as_integer_ratio() for weight in weights]
    common = lcm(*(denominator for _, denominator in ratios))
    whole_weights = [numerator * common // denominator for numerator, denominator in ratios]
    total = sum(whole_weights)
    parts, remainders = map(list, zip(*(divmod(cents * weight, total) for weight in whole_weights), strict=True))
    for index in sorted(range(len(parts)), key=lambda index: -remainders[index])[: cents - sum(parts)]:
        parts[index] += 1
    return [EXACT.add(Decimal(sign * part).scaleb(-decimals, EXACT), NO_AMOUNT) for part in parts]


def shares_of(amount: Decimal, currency: str, trades: Sequence[Carried]) -> list[Share]:
    """Share an amount by the trades' open quantities. Without trades, all of it goes to no member."""
    if len(trades) < 2:
        return [Share(trades[0] if trades else Carried(), amount)]
    decimals = decimals_of(currency)
    amounts = split(amount, [each.quantity or NO_AMOUNT for each in trades], 2 if decimals is None else decimals)
    return list(map(Share, trades, amounts))
