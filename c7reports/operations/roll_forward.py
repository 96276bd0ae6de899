"""Yesterday's pending, plus today's trades, less today's settlements, is today's pending."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from c7reports.ledger.trade_figures import Key, Size, TradeFigures

NOTHING = Size(Decimal("0.000000"), Decimal("0.00"))


class Terms(NamedTuple):
    yesterday: Size
    new: Size
    settled: Size
    expected: Size
    found: Size


def _summed(sizes: Iterable[Size]) -> Size:
    return Size(*(sum(each) for each in zip(NOTHING, *sizes, strict=True)))


class RollForward:
    """The reports of one recipient that lead from one business day to the next."""

    def __init__(
        self, before: TradeFigures, traded: Sequence[TradeFigures], settled: TradeFigures, after: TradeFigures
    ) -> None:
        self.before, self.traded, self.settled, self.after = before, traded, settled, after
        self.reports = [before, *traded, settled, after]
        self.keys = dict.fromkeys(key for figures in self.reports for key in figures.sizes)
        self.gaps = {gap for figures in self.reports for gap in figures.gaps}
        self.by_number: dict[Key, list[Key]] = {}  # a trade's keys under every ISIN
        for key in self.keys:
            self.by_number.setdefault(_without_isin(key), []).append(key)

    def has_empty_figure(self, key: Key) -> bool:
        return any(figure is None for each in self.reports for size in each.sizes.get(key, ()) for figure in size)

    def may_lack_a_record(self, key: Key) -> bool:
        return not self.gaps.isdisjoint(product(*((part, None) for part in key)))

    def readings(self, key: Key) -> list[list[Terms]]:
        """A net trade that repeats counts once, or each time, so there may be two readings.

        Within one, a pending trade has to add up by each of its records.
        """
        traded = [size for figures in self.traded for size in figures.sizes.get(key, ())]
        settled = _summed(self.settled.sizes.get(key, ()))
        before, after = (dict.fromkeys(each.sizes.get(key) or [NOTHING]) for each in (self.before, self.after))
        return [
            [
                Terms(was, new, settled, Size(*(a + b - c for a, b, c in zip(was, new, settled, strict=True))), now)
                for was, now in product(before, after)
            ]
            for new in dict.fromkeys([_summed(traded), _summed(dict.fromkeys(traded))])
        ]

    def moved_to_another_isin(self, key: Key) -> bool:
        """Whether its number is under several ISINs, and their amounts add up together."""
        keys = self.by_number[_without_isin(key)]
        if len(keys) < 2 or any(map(self.has_empty_figure, keys)):
            return False
        excesses = (
            {terms[0].found.amount - terms[0].expected.amount for terms in self.readings(each)} for each in keys
        )
        return any(not sum(combination) for combination in product(*excesses))


def _without_isin(key: Key) -> Key:
    member, _, *rest = key
    return member, *rest
