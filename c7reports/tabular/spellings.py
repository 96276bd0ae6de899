"""Every way to read a cell as a number, a date or a time. A cell with several readings is settled elsewhere."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Context, Decimal
from functools import lru_cache
from typing import Any

from c7reports.model.values import SPREADSHEET_DIGITS, BadValue, Number, fits_a_spreadsheet
from c7reports.wording import quoted

# What it depends on, and the value under each convention that fits: "." or "," for the point, "dMy" and so on.
Candidates = tuple[str, dict[str, Any]]

_CURRENCY = r"(?:[€$£¥]|[A-Z]{3})"
_NUMBER = re.compile(rf"([+-]?) ?(?:{_CURRENCY} ?)?([+-]?)([0-9.,' ]*[0-9][.,]?)(-?)(?: ?{_CURRENCY})?")
_SPACES = str.maketrans("\xa0\u202f\u2009\u2019\u2212", "   '-")
_RUINED = re.compile(r"[0-9]([.,][0-9]+)?[Ee]\+[0-9]{2}")
_MIDNIGHT = r"[ T](0?0:00(:00([.,]0+)?)?(Z|[+-][0-9]{2}:?[0-9]{2})?|12:00(:00)? ?AM)$"
_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "jän feb mär apr mai jun jul aug sep okt nov dez",
        "jan feb mrz",
    )
    for number, name in enumerate(names.split(), 1)
}


def exact_number(value: float, format: Number) -> Decimal:
    """A spreadsheet's number is a float, of which only 15 digits are the user's."""
    number = Decimal(repr(value))
    if not number.is_finite() or fits_a_spreadsheet(number):
        return number
    shown = Context(SPREADSHEET_DIGITS).create_decimal(number).normalize(Context(SPREADSHEET_DIGITS))
    if -int(shown.as_tuple().exponent) <= format.scale < -int(number.as_tuple().exponent):
        return shown  # the rest is the noise of a formula, as in 0.30000000000000004
    raise BadValue(f"{quoted(value)} has more digits than a spreadsheet's number keeps; enter it as text")


def text_of(value: Any) -> Any:
    if isinstance(value, float | Decimal | int) and not isinstance(value, bool):
        number = Decimal(repr(value) if isinstance(value, float) else value)
        if isinstance(value, float) and abs(value) >= 10**SPREADSHEET_DIGITS:
            raise BadValue(
                f"{value:.2E} is an id that a spreadsheet has ruined; format the column as text and enter it again"
            )
        if not number.is_finite() or number != number.to_integral_value() or number.adjusted() > 100:
            raise BadValue(f"{quoted(value)} is a number, and may have been other text once; format the column as text")
        return str(int(number))
    if isinstance(value, str) and _RUINED.fullmatch(value.strip()):
        raise BadValue(
            f"{quoted(value)} is an id that a spreadsheet has ruined; format the column as text and enter it again"
        )
    return value


def reject_mangled_id(text: str) -> str:
    """For text from a CSV, which does not tell what a cell was before."""
    text = text.strip()
    advice = "if it is right, use an xlsx text cell or JSON Lines"
    if re.fullmatch(r"[1-9][0-9]{0,2}([.,'\xa0\u202f][0-9]{3})+([.,]0+)?|[0-9]{3,}[.,]0+", text):
        raise BadValue(f"{quoted(text)} looks like an id that was formatted as a number; {advice}")
    if re.fullmatch(r"#{3,}|#N/?[AV]|#[A-Z/0]+[!?]", text):
        raise BadValue(f"{quoted(text)} is a spreadsheet's error; {advice}")
    return text


def with_exponent(text: str, format: Number) -> Decimal | None:
    """Only where it shows every digit: 6.75E+04 may have been 67528."""
    if not (found := re.fullmatch(r"(-?[0-9](?:[.,][0-9]+)?)[Ee]([+-][0-9]{1,2})", text.strip())):
        return None
    number = Decimal(found[0].replace(",", "."))
    decimals = -int(number.as_tuple().exponent)
    padded = decimals > 0 and found[1].endswith("000")
    return number if decimals >= format.scale or found[2][0] == "-" or padded else None


@lru_cache(maxsize=4096)
def number_readings(text: str) -> Candidates:
    found = _NUMBER.fullmatch(text.translate(_SPACES).strip())
    readings = {}
    if found and len(sign := found[1] + found[2] + found[4]) < 2:
        for point, marks in ((".", ",' "), (",", ".' ")):
            whole, _, fraction = found[3].partition(point)
            if re.fullmatch(rf"[0-9]*|[1-9][0-9]{{0,2}}([{marks}])[0-9]{{3}}(\1[0-9]{{3}})*", whole) and re.fullmatch(
                "[0-9]*", fraction
            ):
                readings[point] = Decimal(f"{sign}0{re.sub('[^0-9]', '', whole)}.{fraction}")
    if not readings:
        lost = "; in that form a spreadsheet has dropped digits" if re.search("[0-9][Ee][+-]?[0-9]", text) else ""
        raise BadValue(f"{quoted(text)} is not a number{lost}")
    return "number", readings


def _year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError
    return int(text) + (2000 if len(text) == 2 else 0)


@lru_cache(maxsize=4096)
def date_readings(text: str) -> Candidates:
    bare = re.sub(_MIDNIGHT, "", re.sub(r"^[^\W\d]+(day|tag|woch),? ", "", text.translate(_SPACES).strip()))
    bare = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", bare)
    parts = re.split(r"[-./, ]+", bare.rstrip("."))
    orders = ["yMd"] if len(parts[0]) == 4 and parts[0].isdecimal() else ["dMy"] if "." in bare else ["dMy", "Mdy"]
    if named := [index for index, part in enumerate(parts) if part[:3].lower() in _MONTHS]:
        orders = ["Mdy"] if named == [0] else orders[:1] if named == [1] else []
        parts[named[0]] = str(_MONTHS[parts[named[0]][:3].lower()])
    elif "-" in bare and len(parts[0]) == len(parts[-1]) == 2:
        orders.append("yMd")  # as in the text report
    readings = {}
    for order in orders if len(parts) == 3 and all(part.isascii() and part.isdecimal() for part in parts) else ():
        with suppress(ValueError, OverflowError):
            by_letter = dict(zip(order, parts, strict=True))
            readings[order] = date(_year(by_letter["y"]), int(by_letter["M"]), int(by_letter["d"]))
    if re.fullmatch("[3-7][0-9]{4}", bare):  # a spreadsheet's count of days, in a cell that lost its format
        readings["days"] = date(1899, 12, 30) + timedelta(int(bare))
    if not readings:
        raise BadValue(f"{quoted(text)} is not a date such as 2021-09-27 or 27.09.2021")
    return f"date {orders} {re.sub('[0-9]', '', bare)}", readings


def date_of(value: Any) -> Any:
    """For a cell that is not text."""
    if isinstance(value, datetime) and value.time() == time():
        return value.date()
    return str(int(value)) if type(value) in (int, float) and 0 < value < 1e8 and value == int(value) else value


def time_of(value: Any) -> Any:
    if isinstance(value, timedelta) and value.days == 0:
        return (datetime.min + value).time()
    if not isinstance(value, str):
        return value
    found = re.fullmatch(
        r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]+))?)? ?([AP]M)?", value.translate(_SPACES).strip().upper()
    )
    if not found or (found[5] and not 1 <= int(found[1]) <= 12):
        return value
    hour = int(found[1]) % 12 + 12 * (found[5] == "PM") if found[5] else int(found[1])
    return f"{hour:02}:{found[2]}:{found[3] or '00'}.{(found[4] or '').rstrip('0'):0<2}"
