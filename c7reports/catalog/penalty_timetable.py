"""A month of penalties, and the days of the next month on which it is appealed, reported and paid."""

import re
from calendar import monthrange
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from c7reports.errors import ArgumentError
from c7reports.model.market import business_days
from c7reports.wording import quoted

_APPEAL_DAY, _REPORT_DAY, _PAYMENT_DAY = 10, 14, 18  # in penalty business days
_CLOSED = ((1, 1), (12, 25))  # unlike in TARGET, Easter, 1 May and 26 December count


class Month(NamedTuple):
    year: int
    number: int

    @staticmethod
    @lru_cache(maxsize=512)
    def of(day: date) -> "Month":
        return Month(day.year, day.month)

    @staticmethod
    def parse(text: object) -> "Month":
        if not (found := re.fullmatch("(2[0-9]{3})-(0[1-9]|1[0-2])", str(text).strip())):
            raise ArgumentError(f"{quoted(text)} is not a month such as 2026-06", field="month")
        return Month(int(found[1]), int(found[2]))

    def __str__(self) -> str:
        return f"{self.year:04}-{self.number:02}"

    def plus(self, months: int) -> "Month":
        years, number = divmod(self.number - 1 + months, 12)
        return Month(self.year + years, number + 1)

    def holds(self, day: date | None) -> bool:
        return day is not None and Month.of(day) == self

    @property
    def days(self) -> list[date]:
        return [date(self.year, self.number, day) for day in range(1, monthrange(self.year, self.number)[1] + 1)]


class Timetable(NamedTuple):
    appeal_by: date
    report_on: date
    pay_on: date


def timetable_of(month: Month) -> Timetable:
    """Return the dates for a month's penalties. A payment that falls on a day off moves to the next business day."""
    days = [day for day in month.plus(1).days if day.weekday() < 5 and (day.month, day.day) not in _CLOSED]
    return Timetable(days[_APPEAL_DAY - 1], days[_REPORT_DAY - 1], next(business_days(days[_PAYMENT_DAY - 1])))
