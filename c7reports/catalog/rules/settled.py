"""Rules for CE87x."""

from operator import gt, lt

from c7reports.catalog import CE87
from c7reports.catalog import fields as f
from c7reports.catalog.rules.general import CORPORATE_ACTION, TRADE_IN_ISIN
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.model.rules import ERROR, WARNING, Rule, rule

SETTLED_IN_FUTURE = Rule("settled-in-future", ERROR, [*CE87], "4.3.4", "A settlement is dated after the report's day.")
SETTLED_IN_FUTURE.when([f.settlDatActual, f.rptPrntEffDat], gt, "{0} is after {1}")

SETTLED_EARLIER = Rule("settled-earlier", WARNING, [*CE87], "4.3.4", "A settlement is dated before the report's day.")
SETTLED_EARLIER.when([f.settlDatActual, f.rptPrntEffDat], lt, "{0} is before {1}")

SETTLED_EXCEEDS_TOTAL = Rule(
    "settled-exceeds-total", ERROR, [*CE87], "6.74-6.76", "More has settled than the trade or the delivery holds."
)
SETTLED_EXCEEDS_TOTAL.when([f.settlQty, f.totQty], gt, "{0} is above {1}", CORPORATE_ACTION)
SETTLED_EXCEEDS_TOTAL.when([f.settlQtyTrdPerStlmnt, f.settlQty], gt, "{0} is above {1}", CORPORATE_ACTION)


@SETTLED_EXCEEDS_TOTAL.across(f.dlvId, [f.totInstQtyDlvId, f.settlQtyDlvIdPerStlmnt], CORPORATE_ACTION)
def _more_than_instructed(rows: list[Row]) -> str | None:
    instructed, settled = rows[0]["totInstQtyDlvId"], sum(row["settlQtyDlvIdPerStlmnt"] for row in rows)
    return f"totInstQtyDlvId is {instructed}, but its settlements add up to {settled}" if settled > instructed else None


@rule(
    "settled-status",
    WARNING,
    reports="CE87x",
    across=TRADE_IN_ISIN,
    reads=[f.settlStat, f.settlQty, f.totQty],
    skip=CORPORATE_ACTION,
    manual="6.77",
)
def settled_status(rows: list[Row]) -> str | None:
    """settlStat does not fit how much of the trade has settled."""
    settled, whole = max(row["settlQty"] for row in rows), rows[0]["totQty"]
    states = {row["settlStat"] for row in rows}
    if settled < whole and "SETTLED" in states:
        return f"settlStat is SETTLED, but the highest settlQty is {settled} of totQty {whole}"
    if settled == whole > 0 and states == {"PARTIALLY SETTLED"}:
        return f"settlStat is PARTIALLY SETTLED, but settlQty is {settled} of totQty {whole}"
    return None


BUY_IN_WITH_DELIVERY = Rule(
    "buy-in-with-delivery", WARNING, [*CE87], "4.3.4", "A buy-in or cash settlement has a delivery."
)
BUY_IN_WITH_DELIVERY.when(
    [f.dlvId, f.infoList],
    lambda delivery, listed: listed == "BUY-IN OR CASH SETTLED" and has_value(delivery),
    "{0} should be NA under {1}",
)


RULES = (
    SETTLED_IN_FUTURE,
    SETTLED_EARLIER,
    SETTLED_EXCEEDS_TOTAL,
    settled_status,
    BUY_IN_WITH_DELIVERY,
)
