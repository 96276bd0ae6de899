"""Rules for pending (CE86x) and settled (CE87x) deliveries."""

from operator import gt, lt

from c7reports.catalog import CB83, CE86, CE87, CE89
from c7reports.catalog import fields as f
from c7reports.catalog.rules.general import CORPORATE_ACTION, TRADE_IN_ISIN, signed_sum, tolerance
from c7reports.catalog.trades import OPEN_END, is_in_offset_block
from c7reports.model.conventions import has_value
from c7reports.model.declarations import optional
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import Field, Row
from c7reports.model.rules import ERROR, SPLIT_DELIVERY, WARNING, Rule, Skip, rule
from c7reports.wording import plural

# An offset block delivers nothing, and we do not know what it has in a delivery's fields.
OFFSET_BLOCK = Skip(where=(is_in_offset_block,))
NO_DELIVERY = Skip(no_delivery=True) | OFFSET_BLOCK
# Interest is added to an open repo's amount each day.
OPEN_REPO = Skip(where=(lambda row: row.get("settlDatCtrct") == OPEN_END,))

INFO_LIST = Rule(
    "info-list", ERROR, [*CE86], "4.3.1, 6.31", "A pending report has the group that is for settled buy-ins."
)
INFO_LIST.when([f.infoList], lambda listed: listed == "BUY-IN OR CASH SETTLED", "{0} is for settled deliveries only")

NA_DELIVERY_DEFAULTS = Rule(
    "na-delivery-defaults",
    ERROR,
    [*CE86, *CE87],
    "4.3.1, 4.3.4",
    "dlvId is NA, but the delivery's side is not B or its figures are not 0.",
)
NA_DELIVERY_DEFAULTS.when(
    [f.buySellIndDlvId, f.dlvId],
    lambda side, delivery: delivery == "NA" and side == "S",
    "{0} should be B with {1}",
    OFFSET_BLOCK,
)
for field in (
    f.totInstQtyDlvId,
    f.totInstAmntDlvId,
    f.remQtyDlvId,
    f.remAmntDlvId,
    f.settlQtyDlvIdPerStlmnt,
    f.settlAmntDlvIdPerStlmnt,
):
    NA_DELIVERY_DEFAULTS.when(
        [field, f.dlvId], lambda figure, delivery: delivery == "NA" and figure, "{0} should be 0 with {1}", OFFSET_BLOCK
    )

DELIVERY_NOT_EXPECTED = Rule(
    "delivery-not-expected",
    ERROR,
    [*CE86, *CE87, *CE89],
    "4.3.1, 6.26",
    "A cash-only net trade has a dlvRef, or a flat one has a delivery.",
)
DELIVERY_NOT_EXPECTED.when(
    [f.dlvRef, f.totQty, f.recTypTrd],
    lambda reference, quantity, kind: not quantity and kind != "SGL" and has_value(reference),
    "{0} is filled, but {1} needs no delivery",
    CORPORATE_ACTION,
)
DELIVERY_NOT_EXPECTED.when(
    [f.dlvId, f.totQty, f.totAmnt, f.recTypTrd],
    lambda delivery, quantity, amount, kind: not quantity and not amount and kind != "SGL" and has_value(delivery),
    "{0} is filled, but {1} and {2} need no delivery",
    CORPORATE_ACTION,
)


@DELIVERY_NOT_EXPECTED.across(f.dlvId, [f.dlvRef, f.totQty], CORPORATE_ACTION, only=CE86 | CE87)
def _reference_without_quantity(rows: list[Row]) -> str | None:
    if rows[0]["totQty"] or any(row["totQty"] for row in rows) or not has_value(rows[0]["dlvRef"]):
        return None
    return f"dlvRef {rows[0]['dlvRef']} is filled, but every record has totQty 0"


@DELIVERY_NOT_EXPECTED.across(f.dlvId, [f.dlvId, f.totQty, f.totAmnt], CORPORATE_ACTION, only=CE86 | CE87)
def _delivery_of_nothing(rows: list[Row]) -> str | None:
    if rows[0]["totQty"] or any(row["totQty"] or row["totAmnt"] for row in rows) or not has_value(rows[0]["dlvId"]):
        return None
    return f"dlvId {rows[0]['dlvId']} should be NA, since every record has totQty 0 and totAmnt 0"


REMAINING_EXCEEDS_TOTAL = Rule(
    "remaining-exceeds-total",
    ERROR,
    [*CE86],
    "6.57-6.59, 6.111",
    "A remaining quantity, or a part of one, is above the whole.",
)
AMOUNT_EXCEEDS_TOTAL = Rule(
    "amount-exceeds-total",
    WARNING,
    [*CE86],
    "6.54-6.56, 6.107",
    "A remaining amount, or a part of one, is above the whole.",
)
for exceeds, part, whole, skip in (
    (REMAINING_EXCEEDS_TOTAL, f.remQty, f.totQty, CORPORATE_ACTION),
    (REMAINING_EXCEEDS_TOTAL, f.remQtyDlvId, f.totInstQtyDlvId, CORPORATE_ACTION),
    (REMAINING_EXCEEDS_TOTAL, f.remQtyTrdPerDlvId, f.remQty, CORPORATE_ACTION),
    (REMAINING_EXCEEDS_TOTAL, f.remQtyTrdPerDlvId, f.totQtyTrdPerDlvId, CORPORATE_ACTION | NO_DELIVERY),
    (REMAINING_EXCEEDS_TOTAL, f.totQtyTrdPerDlvId, f.totQty, CORPORATE_ACTION),
    (AMOUNT_EXCEEDS_TOTAL, f.remAmnt, f.totAmnt, CORPORATE_ACTION | OPEN_REPO),
    (AMOUNT_EXCEEDS_TOTAL, f.remAmntDlvId, f.totInstAmntDlvId, CORPORATE_ACTION | OPEN_REPO),
    (AMOUNT_EXCEEDS_TOTAL, f.remAmntTrdPerDlvId, f.remAmnt, CORPORATE_ACTION),
    (AMOUNT_EXCEEDS_TOTAL, f.remAmntTrdPerDlvId, f.totAmntTrdPerDlvId, CORPORATE_ACTION | NO_DELIVERY | OPEN_REPO),
    (AMOUNT_EXCEEDS_TOTAL, f.totAmntTrdPerDlvId, f.totAmnt, CORPORATE_ACTION),
):
    exceeds.when([part, whole], gt, "{0} is above {1}", skip)

HOLD_EXCEEDS_REMAINING = Rule(
    "hold-exceeds-remaining", WARNING, [*CB83, *CE86], "6.48-6.50", "More is on hold than remains."
)
HOLD_EXCEEDS_REMAINING.when([f.qtyBlock, f.remQty], gt, "{0} is above {1}", CORPORATE_ACTION)
HOLD_EXCEEDS_REMAINING.when([f.qtyHold, f.remQty], gt, "{0} is above {1}", CORPORATE_ACTION)
HOLD_EXCEEDS_REMAINING.when([f.qtyHoldDlvId, f.remQtyDlvId], gt, "{0} is above {1}", CORPORATE_ACTION | NO_DELIVERY)

HOLD_STATUS = Rule(
    "hold-status", WARNING, [*CE86], "6.49-6.53", "Something is on hold although released, or nothing is although held."
)
for status, on_hold in ((f.releaseStat, f.qtyHold), (f.releaseStatDlvId, f.qtyHoldDlvId)):
    HOLD_STATUS.when(
        [status, on_hold], lambda status, held: status == "R" and held > 0, "{0} does not fit {1}", NO_DELIVERY
    )
HOLD_STATUS.when(
    [f.releaseStat, f.qtyHold, f.remQty, f.trdStat],
    lambda status, held, left, state: status == "H" and held == 0 < left and state != "BIBL",
    "{0} does not fit {1} with {2}",
    NO_DELIVERY,
)


@HOLD_STATUS.across(f.dlvId, [f.releaseStatDlvId, f.qtyHoldDlvId, f.remQtyDlvId, optional(f.trdStat)], NO_DELIVERY)
def _delivery_held_without_quantity(rows: list[Row]) -> str | None:
    held, left = rows[0]["qtyHoldDlvId"], rows[0]["remQtyDlvId"]
    if rows[0]["releaseStatDlvId"] == "H" and held == 0 < left and all(row["trdStat"] != "BIBL" for row in rows):
        return f"releaseStatDlvId H does not fit qtyHoldDlvId {held} with remQtyDlvId {left}"
    return None


TRADE_STATUS = Rule(
    "trade-status",
    WARNING,
    [*CE86],
    "6.116",
    "trdStat does not fit what has settled, or the day on which the trade is due.",
)
TRADE_STATUS.when(
    [f.trdStat, f.remQty, f.totQty],
    lambda state, left, whole: left < whole if state == "PEND" else state == "PART" and left == whole > 0,
    "{0} does not fit {1} of {2}",
    CORPORATE_ACTION,
)
TRADE_STATUS.when(
    [f.trdStat, f.settlDatCtrct, f.rptPrntEffDat],
    lambda state, due, today: due > today if state == "LATE" else due < today and state in ("PEND", "PART"),
    "{0} does not fit {1} on {2}",
    CORPORATE_ACTION,
)

DAYS_LATE = Rule("days-late", WARNING, [*CE86], "6.44", "numbOfDaysLate is more than the calendar allows.")
DAYS_LATE.when(
    [f.numbOfDaysLate, f.settlDatCtrct, f.rptPrntEffDat],
    lambda days, due, today: days > 1 + max(0, (today - due).days),
    "{0} is more than the days from {1} to {2}",
    CORPORATE_ACTION,
)

TRADE_INCONSISTENT = Rule(
    "trade-inconsistent",
    WARNING,
    [*CE86, *CE87],
    "6.54, 6.57, 6.110",
    "The records of one trade differ in its side, its size or what remains of it.",
)
DELIVERY_SUM = Rule(
    "delivery-sum",
    WARNING,
    [code for code, each in (CE86 | CE87).items() if each.recipient_role is not RecipientRole.TRADING_MEMBER],
    "6.56, 6.59, 6.76",
    "A delivery's figure is not the sum of its trades' parts.",
)
TRADE_PARTS_SUM = Rule(
    "trade-parts-sum",
    WARNING,
    [*CE86],
    "4.3.1, 6.59",
    "What remains of a trade is not the sum of its parts in deliveries.",
)


def _add_consistency_check(field: Field) -> None:
    @TRADE_INCONSISTENT.across(TRADE_IN_ISIN, [field], CORPORATE_ACTION, least=2)
    def judge(rows: list[Row]) -> str | None:
        first = rows[0][field.tag]
        for row in rows:
            if row[field.tag] != first:
                return f"{field.tag} is {first} here, but {row[field.tag]} in another record of the trade"
        return None


def _add_delivery_sum_check(whole: Field, part: Field) -> None:
    slack = tolerance(part)

    @DELIVERY_SUM.across(
        whole, [whole, part, f.buySellIndDlvId, f.buySellInd], CORPORATE_ACTION | NO_DELIVERY | SPLIT_DELIVERY
    )
    def judge(rows: list[Row]) -> str | None:
        stated, parts = rows[0][whole.tag], signed_sum(rows, part.tag)
        if rows[0]["buySellIndDlvId"] != "S":
            parts = -parts
        if stated == parts or abs(stated - parts) <= slack * len(rows):
            return None
        return (
            f"{whole.tag} is {stated} on side {rows[0]['buySellIndDlvId']}, {part.tag} of its "
            f"{plural(len(rows), 'record')} gives {parts}"
        )


def _add_parts_sum_check(whole: Field, part: Field) -> None:
    slack = tolerance(part)

    @TRADE_PARTS_SUM.across(TRADE_IN_ISIN, [whole, part, optional(f.dlvId)], CORPORATE_ACTION)
    def judge(rows: list[Row]) -> str | None:
        stated = rows[0][whole.tag]
        parts = rows[0][part.tag] if len(rows) == 1 else sum(row[part.tag] for row in rows)
        if stated == parts or abs(stated - parts) <= slack * len(rows):
            return None
        if parts < stated and any(not has_value(row["dlvId"]) or is_in_offset_block(row) for row in rows):
            return None
        return f"{whole.tag} is {stated}, {part.tag} of the trade's {plural(len(rows), 'record')} gives {parts}"


for field in (f.buySellInd, f.totQty, f.totAmnt, f.remQty, f.remAmnt):
    _add_consistency_check(field)
_add_delivery_sum_check(f.remQtyDlvId, f.remQtyTrdPerDlvId)
_add_delivery_sum_check(f.remAmntDlvId, f.remAmntTrdPerDlvId)
_add_delivery_sum_check(f.settlQtyDlvIdPerStlmnt, f.settlQtyTrdPerStlmnt)
_add_parts_sum_check(f.remQty, f.remQtyTrdPerDlvId)
_add_parts_sum_check(f.remAmnt, f.remAmntTrdPerDlvId)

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
    INFO_LIST,
    NA_DELIVERY_DEFAULTS,
    DELIVERY_NOT_EXPECTED,
    REMAINING_EXCEEDS_TOTAL,
    AMOUNT_EXCEEDS_TOTAL,
    HOLD_EXCEEDS_REMAINING,
    HOLD_STATUS,
    TRADE_STATUS,
    DAYS_LATE,
    TRADE_INCONSISTENT,
    DELIVERY_SUM,
    TRADE_PARTS_SUM,
    SETTLED_IN_FUTURE,
    SETTLED_EARLIER,
    SETTLED_EXCEEDS_TOTAL,
    settled_status,
    BUY_IN_WITH_DELIVERY,
)
