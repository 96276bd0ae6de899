"""Facts of the market that belong to no report: business days, trading days, currencies, ISINs and BICs."""

import re
from collections.abc import Container, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from itertools import islice

ISIN_PATTERN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")
BIC_PATTERN = re.compile("[A-Z0-9]{4}(?P<country>[A-Z]{2})[A-Z0-9]{2}(?:[A-Z0-9]{3})?")
BANK_NAMES = {"EUXCDEFF": "Eurex Clearing", "DWZXDEFF": "Deutsche Börse"}
# ISO 4217 as of 2026-01-01, where it gives other than two decimals. None is for metals and units of account.
_CURRENCIES = {
    0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF",
    3: "BHD IQD JOD KWD LYD OMR TND",
    4: "CLF UYW",
    None: "XAG XAU XBA XBB XBC XBD XDR XPD XPT XSU XTS XUA XXX",
}
_DECIMALS = {currency: decimals for decimals, listed in _CURRENCIES.items() for currency in listed.split()}


@cache
def _holidays(market: str) -> Container[date]:
    import holidays

    closed: Container[date] = holidays.financial_holidays(market)
    return closed


def is_business_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _holidays("ECB")


def is_trading_day(day: date) -> bool:
    """Tell whether a day is a business day on which Xetra trades.

    Its calendar is known from 2016 on. Before that, only its two closing days in December count.
    """
    return is_business_day(day) and day not in _holidays("XETR") and (day.month, day.day) not in ((12, 24), (12, 31))


def business_days(start: date, step: int = 1) -> Iterator[date]:
    """Yield the business days from `start` on, or back in time with a step of -1."""
    for ordinal in range(start.toordinal(), date.max.toordinal() if step > 0 else 0, step):
        day = date.fromordinal(ordinal)
        if is_business_day(day):
            yield day


def previous_business_day(day: date) -> date:
    return next(business_days(day - timedelta(1), -1))


def next_business_day(day: date) -> date:
    return next(business_days(day + timedelta(1)))


def add_business_days(day: date, count: int) -> date:
    """Return the day `count` business days later, or earlier if negative. Stop at the limits of `date`."""
    others = (each for each in business_days(day, 1 if count > 0 else -1) if each != day)
    return [day, *islice(others, abs(count))][-1]


def business_days_between(first: date, last: date) -> Iterator[date]:
    for day in business_days(first + timedelta(1)):
        if day >= last:
            return
        yield day


def decimals_of(currency: str) -> int | None:
    """Return how many decimals an amount in a currency may have, or None if there is no limit."""
    return _DECIMALS.get(currency, 2)


def isin_check_digit(first_eleven: str) -> str:
    """Return the check digit of ISO 6166: Luhn's algorithm, with each letter as two digits."""
    digits = "".join(str(int(character, 36)) for character in first_eleven)
    weighted = (int(digit) * (2 - position % 2) for position, digit in enumerate(reversed(digits)))
    return str(-sum(sum(divmod(number, 10)) for number in weighted) % 10)


def is_isin(text: str) -> bool:
    return bool(ISIN_PATTERN.fullmatch(text)) and text[-1] == isin_check_digit(text[:-1])


def smallest_amount(currency: str | None) -> Decimal:
    """Return a cent, or 1 for a currency without decimals."""
    return Decimal("1" if currency and decimals_of(currency) == 0 else "0.01")
