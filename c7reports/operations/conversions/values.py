"""A report's values in the form that messages need. A trade number that does not fit is refused."""

import re
from decimal import ROUND_HALF_UP, Decimal

from c7reports.catalog.messages.codes import VENUES, Venue
from c7reports.catalog.trades import PURCHASE, SALE
from c7reports.errors import ReportError
from c7reports.model.conventions import has_value
from c7reports.model.fields import SIMULATION, Row
from c7reports.model.market import BIC_PATTERN
from c7reports.model.values import EXACT
from c7reports.swift.notation import OUTSIDE_THE_SET
from c7reports.wording import display_list, notify, plural, quoted

_NAME_LENGTH, _ORDER_LENGTH = 35, 16
_SPELLED_OUT = str.maketrans({"Ä": "AE", "Ö": "OE", "Ü": "UE", "ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "&": "+"})


class Changes:
    """The values that a conversion had to change or leave out."""

    def __init__(self) -> None:
        self._values: dict[str, dict[object, None]] = {}

    def add(self, what: str, value: object) -> None:
        self._values.setdefault(what, {})[value] = None

    def tell(self, place: str) -> None:
        for what, values in self._values.items():
            notify(f"{place}: {what} ({plural(len(values), 'value')}): {display_list(values)}")


def checked_bic(bic: object) -> str:
    """Return the BIC in capitals and with its branch code. Raise if it is missing or malformed."""
    if bic is None:
        raise ReportError("messages need the member's BIC; give it with --bic (bic= in the library)")
    if not BIC_PATTERN.fullmatch(text := str(bic).strip().upper()):
        raise ReportError(f"{quoted(bic)} is not a BIC of 8 or 11 characters, such as EXMPDEFFXXX", field="bic")
    return text.ljust(11, "X")


def environment(env: str | None) -> str:
    return "T" if env == SIMULATION else "P"


def require_side(row: Row) -> None:
    if row["buySellInd"] not in (SALE, PURCHASE):
        raise ReportError("it is neither a sale nor a purchase", field="buySellInd")


def require_terms(row: Row, *figures: str) -> None:
    """Refuse a record that lacks what a message would otherwise state by default, such as "free of payment"."""
    require_side(row)
    for tag in (*figures, "settlCurrency", "instTypCod", "acctTyp"):
        if row[tag] is None:
            raise ReportError("it is empty, and the message needs a value", field=tag)


def venue_of(row: Row) -> Venue:
    if (venue := VENUES.get(row["trdLoc"])) is None:
        raise ReportError(f"messages have no code for the venue {quoted(row['trdLoc'])}", field="trdLoc")
    return venue


def trade_number(number: str | None) -> str:
    """Return the number in seven digits. Refuse a longer one, since cutting it could merge different trades."""
    digits = number.lstrip("0") if number and has_value(number) else ""
    if not re.fullmatch("[0-9]{0,7}", digits):
        raise ReportError(f"{quoted(number)} does not fit the seven digits of a message", field="trdNum")
    return digits.zfill(7)


def order_number(number: str | None, changes: Changes) -> str | None:
    if not (number and has_value(number)):
        return None
    if len(short := number.lstrip("0").zfill(13)) > _ORDER_LENGTH:
        changes.add(f"an ordrNum of over {_ORDER_LENGTH} characters is left out", number)
        return None
    return short


def instrument_name(name: str | None, changes: Changes) -> str | None:
    if not name:
        return None
    spelled = OUTSIDE_THE_SET.sub(".", " ".join(name.translate(_SPELLED_OUT).split()))
    spelled = spelled[: _NAME_LENGTH - spelled.startswith((":", "-"))].rstrip()  # such a start needs a blank before it
    if spelled != name:
        changes.add("a name is spelled to fit SWIFT's characters and length", name)
    return spelled or None


def price(value: Decimal | None, decimals: int, changes: Changes) -> Decimal | None:
    if value is None:
        return None
    rounded = value.quantize(Decimal(f"1e-{decimals}"), ROUND_HALF_UP, EXACT)
    if rounded != value:
        changes.add("a price is rounded to fit its field", value)
    return rounded


def is_bond(row: Row) -> bool:
    return row.get("instTypCod") == "BON"


def quantity_type(row: Row) -> str:
    return "FAMT" if is_bond(row) else "UNIT"


def payment(amount: Decimal) -> str:
    return "APMT" if amount else "FREE"
