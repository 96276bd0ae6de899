"""What a fail leads to: the days until a buy-in, and the rate of its penalty. A user may replace both."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any, Generic, TypeVar

from c7reports.catalog import codes
from c7reports.errors import ArgumentError
from c7reports.model.fields import Row
from c7reports.model.market import is_isin
from c7reports.wording import did_you_mean, quoted, split_names

Figure = TypeVar("Figure", int, Decimal)
BuyInDays = int | Mapping[str, int]
# Basis points by instrument, such mappings by the day from which they hold, or texts such as "EQU=1.0".
PenaltyRates = Mapping[str, Any] | str | Iterable[str]

OTHER = "other"
BUY_IN_DAYS = {"EQU": 4, OTHER: 5}
# In basis points a day, from Regulation 2017/389. The reports do not tell a share's liquidity or a bond's issuer.
PENALTY_RATES = {date(2022, 2, 1): {"EQU": Decimal("1.0"), "BON": Decimal("0.2"), OTHER: Decimal("0.5")}}
OUTSIDE_CSDR = ("SIS", "CCO")
_MOST_DAYS, _HIGHEST_RATE = 1000, 10_000


@dataclass(frozen=True)
class ByInstrument(Generic[Figure]):
    """A figure for an ISIN, or else for a kind of security, or else for all others."""

    figures: Mapping[str, Figure]

    def of(self, record: Row) -> Figure:
        keys = record.get("isin") or "", record.get("instTypCod") or "", OTHER
        return next(self.figures[key] for key in keys if key in self.figures)


def _checked(given: object, setting: str, figure_of: Callable[[object], Figure | None], what: str) -> dict[str, Figure]:
    if not isinstance(given, Mapping):
        raise ArgumentError(f"{quoted(given)} is not a table such as {{ EQU = 4 }}", field=setting)
    figures, kinds = {}, [*codes.INSTRUMENT_TYPES, OTHER]
    for name, value in given.items():
        key = OTHER if str(name).lower() == OTHER else str(name).strip().upper()
        if key not in kinds and not is_isin(key):
            cause = f"{quoted(name)} is neither an ISIN nor one of {', '.join(kinds)}{did_you_mean(key, kinds)}"
            raise ArgumentError(cause, field=setting)
        if (figure := figure_of(value)) is None:
            raise ArgumentError(f"{quoted(value)} is not {what}", field=setting)
        figures[key] = figure
    return figures


def _days(value: object) -> int | None:
    return value if type(value) is int and 1 <= value <= _MOST_DAYS else None


def buy_in_days(given: BuyInDays | None) -> ByInstrument[int]:
    """Return the business days from a due date to the buy-in. One number holds for all, and a mapping adds to ours."""
    is_for_all = not (given is None or isinstance(given, Mapping))
    what = f"a number of days from 1 to {_MOST_DAYS}"
    own = _checked({OTHER: given} if is_for_all else given or {}, "buy_in_days", _days, what)
    return ByInstrument(own if is_for_all else BUY_IN_DAYS | own)


def _rate(value: object) -> Decimal | None:
    try:
        rate = Decimal(value) if type(value) in (int, str, Decimal) else None  # type: ignore[arg-type]
    except InvalidOperation:
        return None
    return rate if rate is not None and rate.is_finite() and 0 <= rate <= _HIGHEST_RATE else None


def _start_of(name: object) -> date:
    try:
        return date.fromisoformat(str(name))
    except ValueError:
        cause = f"{quoted(name)} is not the day from which its rates hold, such as 2027-01-01"
        raise ArgumentError(cause, field="penalty_rates") from None


class DatedRates:
    """The penalty rates of each day. Those of a later day replace only the ones that they name."""

    def __init__(self, given: PenaltyRates | None) -> None:
        if not isinstance(given, Mapping):
            given = dict(text.partition("=")[::2] for text in split_names(given or ()))
        is_dated = any(isinstance(each, Mapping) for each in given.values())
        tables = {_start_of(name): each for name, each in given.items()} if is_dated else {date.min: given}
        what = "a rate in basis points, such as 0.5; in Python, use Decimal or a string"
        self._own = {start: _checked(each, "penalty_rates", _rate, what) for start, each in tables.items()}

    def on(self, day: date) -> ByInstrument[Decimal] | None:
        """Return a day's rates, or None if there were no penalties yet."""
        if day < min(PENALTY_RATES):
            return None
        rates: dict[str, Decimal] = {}
        for tables in (PENALTY_RATES, self._own):
            for start in sorted(start for start in tables if start <= day):
                rates |= tables[start]
        return ByInstrument(rates)
