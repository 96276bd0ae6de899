"""What the rules of several families share."""

from collections.abc import Sequence
from decimal import Decimal

from c7reports.catalog import fields as f
from c7reports.catalog.common import has_corporate_action
from c7reports.model.fields import Field, Row
from c7reports.model.rules import Skip
from c7reports.model.values import ZERO, Number

TRADE_IN_ISIN = (f.trdDat, f.trdNum)
POSITION = (f.netPosTrdId,)
CORPORATE_ACTION = Skip(trades_where=has_corporate_action)


def signed_sum(rows: Sequence[Row], tag: str) -> Decimal:
    """Sales less purchases."""
    total = ZERO
    for row in rows:
        total += row[tag] if row["buySellInd"] == "S" else -row[tag]
    return total


def tolerance(field: Field) -> Decimal:
    assert isinstance(field.format, Number)
    return field.format.tolerance
