"""Reads a cell as text, a number, a date or a time, and settles an ambiguous one by the rest of its file."""

import math
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from c7reports.files.table_cells import SPREADSHEET_ERROR, SheetNumber
from c7reports.model.locales import Region
from c7reports.model.values import EXACT, SPREADSHEET_DIGITS, BadValue, Number, display, fits_a_spreadsheet
from c7reports.wording import quoted

NUMBER, DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "number", "dMy", "Mdy", "yMd"

_SYMBOLS = {"€": "EUR", "US$": "USD", "$": "USD", "£": "GBP", "¥": "JPY", "Fr.": "CHF"}
_CURRENCY = "|".join([*map(re.escape, _SYMBOLS), "[A-Z]{3}"])
_BESIDE = re.compile(rf"^[(+-]? ?({_CURRENCY})|({_CURRENCY}) ?[)-]?$")
_DASH = re.compile(rf"({_CURRENCY})? *-+ *({_CURRENCY})?")
_EXPONENT = re.compile(r"(-?[0-9](?:[.,][0-9]+)?)[Ee]([+-][0-9]{1,2})")
_NUMBER = re.compile(r"([+-]?) *([0-9.,' ]*[0-9])(?:([.,])| ?([+-]))?")  # 5,- is no negative number
_PLAIN_NUMBER = re.compile(r"[0-9]+[.,]([0-9]{1,2}|[0-9]{4,})")  # its mark cannot stand between thousands
_INVISIBLES = str.maketrans("\xa0\u202f\u2009\u2007", "    ", "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\xad")
_MARKS = _INVISIBLES | str.maketrans("\u2019\u2212\u2013", "'--")
_ENTER_AGAIN = "is an id that a spreadsheet has ruined; format the column as text and enter it again"
_FEWEST_NOISY_DIGITS = 13
_MIDNIGHT = r"[ T]0?0:00(:00([.,]0+)?)?(Z|[+-][0-9]{2}:?[0-9]{2})?$| 12:00(:00)? ?AM$"
# Any other time must have no zone, since the day might be another one in Frankfurt.
_TIME_OF_DAY = re.compile(
    r"(,? +|T)([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.,][0-9]+)?)?( ?[AaPp][Mm]| Uhr)?$"
    r"|(?<=^[0-9]{8})[ T]?([01][0-9]|2[0-3])([0-5][0-9]){2}$"  # 20210927091502
    r"|(?<=^[0-9-]{10})-([01][0-9]|2[0-3])(\.[0-5][0-9]){2}(\.[0-9]+)?$"  # Db2's 2021-09-27-09.15.02
)
_YEAR = timedelta(365)
_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "jän feb mär apr mai jun jul aug sep okt nov dez",
        "jan feb mrz",
    )
    for number, name in enumerate(names.split(), 1)
}


class Candidates(NamedTuple):
    text: str
    topic: str  # the cells of one topic share a convention
    readings: dict[str, Any]  # by convention: "." or "," for the point, or the order of a date
    short_year: bool = False  # the first two digits could be the year
    usually_day_first: bool = False


def without_invisibles(text: str) -> str:
    """Return text without invisible characters, with plain spaces and with composed accents (NFC)."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLES))


def id_in(text: str) -> str | None:
    """Return the digits of an id that was saved as a number, such as 100404.0 or 1.00404E+05, if all are there."""
    if _EXPONENT.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        digits = str(number) if number.as_tuple().exponent == 0 else ""
    else:  # 100.000 may have a thousands mark
        found = re.fullmatch(r"([0-9]+)[.,]00?|([0-9]{4,})[.,]0+", text)
        digits = found[1] or found[2] if found else ""
    return digits if re.fullmatch("[1-9][0-9]*", digits) and len(digits) <= SPREADSHEET_DIGITS else None


def damage_in(text: str, is_typed: bool) -> str | None:
    """Describe how a spreadsheet seems to have damaged text, if so. An untyped (CSV) cell may have been a number."""
    advice = "if it is right, use an xlsx text cell or JSON Lines"
    if re.fullmatch(r"[0-9]([.,][0-9]+)?[Ee]\+[0-9]{2}", text):
        return _ENTER_AGAIN
    if is_typed:
        return None
    if re.fullmatch(r"[1-9][0-9]{0,2}([.,'\u2019 ][0-9]{3})+([.,]0+)?|[0-9]{3,}[.,]0+", text):
        return f"looks like an id that was formatted as a number; {advice}"
    return f"is a spreadsheet's error; {advice}" if SPREADSHEET_ERROR.fullmatch(text) else None


def text_of(cell: Any) -> Any:
    """Convert a non-text cell of a text column to text, with the leading zeros that its number format shows."""
    value, width = cell, 0
    if isinstance(cell, SheetNumber):
        pattern = re.sub(r"_.|\[[^]]*\]", "", cell.number_format.partition(";")[0])  # without padding and colours
        if not re.fullmatch("General|@|#*0*", pattern, re.IGNORECASE):
            raise BadValue(f"{cell} is a number shown as {quoted(cell.number_format)}; format the column as text")
        value, width = cell.value, pattern.count("0")
    if isinstance(value, bool) or not isinstance(value, float | Decimal | int):
        return value
    if isinstance(cell, float | SheetNumber) and abs(value) >= 10**SPREADSHEET_DIGITS:
        raise BadValue(f"{quoted(value)} {_ENTER_AGAIN}")
    number = Decimal(repr(value) if isinstance(value, float) else value)
    if not number.is_finite() or number != number.to_integral_value() or number.adjusted() > 100:
        raise BadValue(f"{quoted(value)} is a number, and may have been other text once; format the column as text")
    return str(int(number)).zfill(width)


def _exact_number(value: float, value_type: Number) -> Decimal:
    """Convert a float to a Decimal, without the noise that a formula leaves, as in 22.119999999995343 for 22.12."""
    number = Decimal(repr(value))
    if not number.is_finite():
        return number
    unit = Decimal(1).scaleb(-value_type.scale, EXACT)
    rounded = number.quantize(unit, context=EXACT)
    noise = max(unit.scaleb(-3, EXACT), Decimal(repr(2 * math.ulp(value))))
    is_long = len(number.as_tuple().digits) >= _FEWEST_NOISY_DIGITS
    if is_long and EXACT.subtract(number, rounded).copy_abs() < noise:
        number = rounded
    if not fits_a_spreadsheet(number):
        raise BadValue(f"{quoted(value)} has more digits than a spreadsheet's number keeps; enter it as text")
    return number


def _with_exponent(text: str, value_type: Number, is_quantity: bool) -> Decimal | None:
    """Parse scientific notation, or return None unless it shows every digit: 6.75E+04 may have been 67528.

    For a quantity, the digits down to the units are enough, as in 7.68E+02. An amount may have had cents.
    """
    if not (found := _EXPONENT.fullmatch(text.strip())):
        return None
    number = Decimal(found[0].replace(",", "."))
    decimals = -int(number.as_tuple().exponent)
    padded = decimals > 0 and found[1].endswith("000")
    is_whole = is_quantity and decimals >= 0 and number == number.to_integral_value()
    return number if decimals >= value_type.scale or found[2][0] == "-" or padded or is_whole else None


def currency_beside(cell: Any) -> str | None:
    """Return the code of the currency that stands before or after an amount."""
    if isinstance(cell, str) and (found := _BESIDE.search(cell.translate(_MARKS).strip())):
        return _SYMBOLS.get(written := found[1] or found[2], written)
    return None


def is_dash(cell: Any) -> bool:
    """Tell whether a cell is the dash that an accounting format shows for zero."""
    return isinstance(cell, str) and bool(_DASH.fullmatch(cell.translate(_MARKS).strip()))


@lru_cache(maxsize=4096)
def _number_readings(text: str, currency: str) -> Candidates:
    if _PLAIN_NUMBER.fullmatch(text):
        return Candidates(text, NUMBER, {"," if "," in text else ".": Decimal(text.replace(",", "."))})
    bare = text.translate(_MARKS).strip()
    if beside := _BESIDE.search(bare):
        if currency_beside(bare) != currency:
            raise BadValue(f"{quoted(text)} is not a number; only the row's own currency may stand beside an amount")
        bare = bare.replace(beside[1] or beside[2], "", 1).strip()
    if bare[:1] + bare[-1:] == "()":  # an accountant's minus
        bare = f"-{bare[1:-1].strip()}"
    readings = {}
    if (found := _NUMBER.fullmatch(bare)) and len(sign := found[1] + (found[4] or "")) < 2:
        for point, marks in ((".", ",' "), (",", ".' ")):
            whole, _, fraction = (found[2] + (found[3] or "")).partition(point)
            grouped = rf"[0-9]*|[1-9][0-9]{{0,2}}([{marks}])[0-9]{{3}}(\1[0-9]{{3}})*"
            if re.fullmatch(grouped, whole) and re.fullmatch("[0-9]*", fraction):
                readings[point] = Decimal(f"{sign}0{re.sub('[^0-9]', '', whole)}.{fraction}")
    if not readings:
        lost = "; in that form a spreadsheet has dropped digits" if re.search("[0-9][Ee][+-]?[0-9]", text) else ""
        raise BadValue(f"{quoted(text)} is not a number{lost}")
    return Candidates(text, NUMBER, readings)


def number_of(cell: Any, value_type: Number, currency: str, is_quantity: bool) -> Any:
    if isinstance(cell, SheetNumber):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            raise BadValue(f"{cell} is shown as a percentage, which is 100 times as much; format it as a number")
        if abs(cell.value) >= 10**SPREADSHEET_DIGITS:
            raise BadValue(f"{quoted(cell)} has more digits than a spreadsheet's number keeps; enter it as text")
        cell = cell.value
    if isinstance(cell, float):
        return _exact_number(cell, value_type)
    if not isinstance(cell, str):
        return cell
    if (number := _with_exponent(cell, value_type, is_quantity)) is not None:
        return number
    is_amount = bool(value_type.tolerance)
    return _number_readings(cell, currency if is_amount else "")


def _year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError
    return int(text) + (2000 if len(text) == 2 else 0)


@lru_cache(maxsize=4096)
def _date_readings(text: str) -> Candidates:
    bare = re.sub(r"^[^\W\d]+(day|tag|woch),? ", "", text)
    bare = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", bare)
    parts = re.split(r"[-./, ]+", bare.rstrip("."))
    named = [index for index, part in enumerate(parts) if part[:3].lower() in _MONTHS]
    usually_day_first = "." in bare or named == [1]
    short_year = len(parts[0]) == len(parts[-1]) == 2 and named != [0]
    if named not in ([], [0], [1]):
        orders = []
    elif named == [0]:
        orders = [MONTH_FIRST]
    elif len(parts[0]) == 4:
        orders = [YEAR_FIRST]
    else:
        orders = [DAY_FIRST] if usually_day_first else [DAY_FIRST, MONTH_FIRST]
    topic = f"date {orders} {re.sub('[0-9]', '', bare)}"
    for index in named:
        parts[index] = str(_MONTHS[parts[index][:3].lower()])
    readings = {}
    if len(parts) == 3 and all(part.isascii() and part.isdecimal() for part in parts):
        for order in [*orders, YEAR_FIRST] if orders and short_year else orders:
            with suppress(ValueError, OverflowError):
                by_letter = dict(zip(order, parts, strict=True))
                readings[order] = date(_year(by_letter["y"]), int(by_letter["M"]), int(by_letter["d"]))
    if not readings:
        hint = "; if it counts days, format the column as dates" if re.fullmatch("[0-9]{5}", bare) else ""
        if re.search(r":[0-9.,]+ ?(Z|[A-Z]{3,4}|[+-][0-9:]+)$", bare):
            hint = "; with a time zone its day is not certain, so leave the time out"
        raise BadValue(f"{quoted(text)} is not a date such as 2021-09-27 or 27.09.2021{hint}")
    return Candidates(text, topic, readings, short_year and YEAR_FIRST in readings, usually_day_first)


def date_of(cell: Any) -> tuple[Any, bool]:
    """Read a cell as a date, and tell whether it had a time of day too.

    A count of days is a date only in a workbook, which states its epoch (1900 or 1904).
    """
    if isinstance(cell, SheetNumber) and 30_000 <= cell.value < 80_000:
        from openpyxl.utils.datetime import from_excel

        cell = from_excel(cell.value, cell.epoch)
    if isinstance(cell, datetime):
        if cell.time() == time() or not cell.tzinfo:
            return cell.date(), cell.time() != time()
        cell = str(cell)
    if isinstance(cell, int | float | SheetNumber):
        cell = str(cell).removesuffix(".0")
    if not isinstance(cell, str):
        return cell, False
    text, times = _TIME_OF_DAY.subn("", re.sub(_MIDNIGHT, "", cell.translate(_MARKS).strip()))
    return _date_readings(text), bool(times)


def time_of(value: Any) -> Any:
    if isinstance(value, timedelta) and value.days == 0:
        return (datetime.min + value).time()
    if not isinstance(value, str):
        return str(value) if isinstance(value, SheetNumber) else value
    found = re.fullmatch(
        r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]+))?)? ?([AP]M)?", value.translate(_MARKS).strip().upper()
    )
    if not found or (found[5] and not 1 <= int(found[1]) <= 12):
        return str(value)
    hour = int(found[1]) % 12 + 12 * (found[5] == "PM") if found[5] else int(found[1])
    return f"{hour:02}:{found[2]}:{found[3] or '00'}.{(found[4] or '').rstrip('0'):0<2}"


class Conventions:
    """A file's decimal mark and date order, as learnt from its unambiguous cells."""

    def __init__(self, region: Region | None) -> None:
        self.region = region
        self.possible: dict[str, set[str]] = {}
        self._short_years: dict[str, dict[str, Candidates]] = {}  # by topic and text

    def learn(self, cell: Candidates) -> Any:
        """Note which conventions a cell allows. Return its value, or the cell itself if it is ambiguous."""
        self.possible.setdefault(cell.topic, set(cell.readings)).intersection_update(cell.readings)
        if cell.short_year:
            self._short_years.setdefault(cell.topic, {})[cell.text] = cell
        first, *others = cell.readings.values()
        return cell if cell.short_year or any(other != first for other in others) else first

    def assumes_day_first(self, cell: Candidates) -> bool:
        """Tell whether a date such as 29.09.21 or 29-Sep-21 is read day first only for lack of a locale."""
        return cell.short_year and not self.region and cell.usually_day_first and DAY_FIRST in cell.readings

    @cached_property
    def _seem_year_first(self) -> set[str]:
        """The topics whose dates lie within a year if the year comes first, and years apart if it comes last."""

        def is_close(cells: Collection[Candidates], order: str) -> bool:
            days: list[date] = [cell.readings[order] for cell in cells]
            return max(days) - min(days) < _YEAR

        return {
            topic
            for topic, cells in self._short_years.items()
            if [order for order in self.possible[topic] if is_close(cells.values(), order)] == [YEAR_FIRST]
        }

    def _is_plausible(self, cell: Candidates, day: date, latest: date) -> bool:
        """Tell whether a date such as 21.09.30 can be taken for `day`, although its year might stand at either end."""
        if set(cell.readings.values()) == {day}:
            return True
        return day <= latest and (day == cell.readings[YEAR_FIRST] or cell.topic not in self._seem_year_first)

    def resolve(self, cell: Candidates, plain_point: bool, latest: date = date.max) -> Any:
        """Return an ambiguous cell's value, once all cells are learnt.

        `plain_point` prefers the decimal point of our exports for programs. No guess gives a date after `latest`.
        """
        possible, region = self.possible[cell.topic], self.region
        preferred = {region.point, region.date_order} if region else {"."} if plain_point else set()
        if cell.usually_day_first and YEAR_FIRST not in preferred:
            preferred = {DAY_FIRST}
        # 21-09-30 is how the text report writes a date, so a region has to write dashes too to say otherwise.
        elif region and cell.short_year and "-" in cell.text and region.date_separator != "-":
            preferred &= {YEAR_FIRST}
        if preferred := preferred & cell.readings.keys():
            possible = possible & preferred if possible else preferred
        values = {cell.readings[convention] for convention in possible}
        # The file alone never puts a short year first: 31/09/21 is more likely a slip than a day in 2031.
        if len(values) == 1 and not (cell.short_year and possible == {YEAR_FIRST} and not preferred):
            if not cell.short_year or self._is_plausible(cell, min(values), latest):
                return values.pop()
            advice = "write the year with four digits"
        elif cell.short_year:
            advice = "write the year with four digits" + ("" if region else ", or say which with --locale")
        elif region and preferred:
            advice = "the rest of the file contradicts --locale"
        else:
            advice = "say which with --locale, such as de_DE or en_US"
        shown = (f"{value:f}" if cell.topic == NUMBER else display(value) for value in cell.readings.values())
        raise BadValue(f"{quoted(cell.text)} is ambiguous, it could be {' or '.join(dict.fromkeys(shown))}; {advice}")
