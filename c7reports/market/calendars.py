"""Business days, by the TARGET calendar."""

from collections.abc import Container, Iterator
from datetime import date, timedelta
from functools import cache


@cache
def _closing_days() -> Container[date]:
    import holidays

    closed: Container[date] = holidays.financial_holidays("ECB")
    return closed


def is_business_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _closing_days()


def business_days(start: date, step: int = 1) -> Iterator[date]:
    """From `start` on, or back in time with a step of -1."""
    for ordinal in range(start.toordinal(), date.max.toordinal() if step > 0 else 0, step):
        day = date.fromordinal(ordinal)
        if is_business_day(day):
            yield day


def previous_business_day(day: date) -> date:
    return next(business_days(day - timedelta(1), -1))


def business_days_between(first: date, last: date) -> Iterator[date]:
    for day in business_days(first + timedelta(1)):
        if day >= last:
            return
        yield day
