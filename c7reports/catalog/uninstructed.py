"""The part of a pending trade that no delivery carries. A report may give it as 0."""

from collections.abc import Callable
from decimal import Decimal
from functools import reduce

from c7reports.catalog.trades import is_in_offset_block, numbered_leg_of
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.model.values import EXACT, ZERO

WHOLE_OF = {"remQtyTrdPerDlvId": "remQty", "remAmntTrdPerDlvId": "remAmnt"}


def _lacks_its_part(row: Row) -> bool:
    """Tell whether a record without a delivery gives 0 as its part of a trade that is still open."""
    parts_are_zero = all(row.get(part) == 0 for part in WHOLE_OF)
    has_no_delivery = not has_value(row.get("dlvId")) or is_in_offset_block(row)
    return has_no_delivery and parts_are_zero and any(row.get(tag) != 0 for tag in WHOLE_OF.values())


def _rest(part: str, of_trade: list[Row]) -> Decimal | None:
    """Return what the records' parts leave of their trade, or None if a figure is empty or they disagree on it."""
    wholes = {row.get(WHOLE_OF[part]) for row in of_trade}
    figures = [*wholes, *(row.get(part) for row in of_trade)]
    known = [each for each in figures if each is not None]
    if len(wholes) > 1 or known != figures:
        return None
    return EXACT.max(reduce(EXACT.subtract, known), ZERO)  # the deliveries may carry more, as after rounding


def fill_in_uninstructed_parts(rows: list[Row], is_divided: Callable[[Row], bool]) -> list[Row]:
    """Give each record that lacks its part what the trade's other records leave, and return those that changed.

    The part is None where it cannot be known, such as where `is_divided` says that records of the trade are missing.
    """
    if not (lacking := list(filter(_lacks_its_part, rows))):
        return []
    trades: dict[object, list[Row]] = {}
    for row in rows:
        trades.setdefault(numbered_leg_of(row), []).append(row)
    for row in lacking:
        leg = numbered_leg_of(row)
        if leg and is_divided(row):
            row.update(dict.fromkeys(WHOLE_OF))
        else:
            row.update({part: _rest(part, trades[leg] if leg else [row]) for part in WHOLE_OF})
    return [row for row in lacking if not _lacks_its_part(row)]
