"""The dates of a month's penalties, and the splitting of an amount."""

from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction
from random import Random

import pytest

from c7reports.catalog.penalty_timetable import Month, timetable_of
from c7reports.operations.penalties.shares import Carried, shares_of, split


@pytest.mark.parametrize(
    ("month", "next_month", "days"),
    [
        ("2023-12", (2024, 1), (15, 19, 25)),
        ("2024-03", (2024, 4), (12, 18, 24)),
        ("2024-04", (2024, 5), (14, 20, 24)),
        ("2025-03", (2025, 4), (14, 18, 24)),
        ("2024-11", (2024, 12), (13, 19, 27)),
        ("2026-06", (2026, 7), (14, 20, 24)),
    ],
)
def test_the_published_dates(month, next_month, days):
    assert timetable_of(Month.parse(month)) == tuple(date(*next_month, day) for day in days)


@pytest.mark.parametrize("sign", [1, -1])
def test_nothing_is_lost_or_made(sign):
    random = Random(sign)
    for _ in range(500):
        cents = sign * random.randrange(10 ** random.randrange(1, 15))
        weights = [Decimal(f"{random.randrange(10 ** random.randrange(1, 19))}e-6") for _ in range(random.randrange(9))]
        weights.append(Decimal(random.randrange(1, 4)))
        with localcontext(prec=3):
            parts = split(Decimal(f"{cents}e-2"), weights)
        assert sum(map(Fraction, parts)) == Fraction(cents, 100)
        total = sum(map(Fraction, weights))
        for part, weight in zip(parts, weights, strict=True):
            assert part.as_tuple().exponent == -2
            assert abs(Fraction(part) * 100 - cents * Fraction(weight) / total) < 1
            assert part * sign > 0 or str(part) == "0.00"


@pytest.mark.parametrize(
    ("amount", "currency", "quantities", "expected"),
    [
        ("-0.61", "EUR", [100, 200], ["-0.20", "-0.41"]),
        ("0.61", "EUR", [100, 200], ["0.20", "0.41"]),
        ("0.02", "EUR", [1, 1, 1], ["0.01", "0.01", "0.00"]),
        ("-0.01", "EUR", [1, 3], ["0.00", "-0.01"]),
        ("1.001", "EUR", [1, 1], ["0.501", "0.500"]),
        ("101.00", "JPY", [1, 1], ["51.00", "50.00"]),
    ],
)
def test_the_largest_remainders_get_the_odd_cents(amount, currency, quantities, expected):
    trades = [Carried(quantity=Decimal(each)) for each in quantities]
    assert [str(each.amount) for each in shares_of(Decimal(amount), currency, trades)] == expected
