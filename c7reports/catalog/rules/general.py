"""Rules that several families share."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from operator import gt, lt, ne

from c7reports.catalog import CB83, CD85, CE86, CE87, CE89, REPORTS, codes
from c7reports.catalog import fields as f
from c7reports.catalog.common import has_corporate_action
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Ascending
from c7reports.model.market import BIC_PATTERN, is_isin
from c7reports.model.rules import ERROR, WARNING, Rule, Skip
from c7reports.model.values import ZERO, Number

TRADE_IN_ISIN = (f.trdDat, f.trdNum)
POSITION = (f.netPosTrdId,)
CORPORATE_ACTION = Skip(trades_where=has_corporate_action)


def signed_sum(rows: Sequence[Row], tag: str) -> Decimal:
    """Return the field's sum over the sales less that over the purchases."""
    total = ZERO
    for row in rows:
        total += row[tag] if row["buySellInd"] == "S" else -row[tag]
    return total


def tolerance(field: Field) -> Decimal:
    assert isinstance(field.format, Number)
    return field.format.tolerance


REPORT_CODE = Rule("report-code", ERROR, None, "6.60", "rptCod is not the code of the root element.")


@REPORT_CODE.for_each_report
def _code_of_the_root(rule: Rule, definition: Definition) -> None:
    root = definition.root.name
    rule.when([f.rptCod], lambda code: code.lower() != root.lower(), f"{{0}} differs from the root element {root}")


REPORT_NAME = Rule("report-name", WARNING, None, "6.62", "rptNam does not sound like this kind of report.")
for family, word in ((CB83, "action"), (CD85, "cash"), (CE86, "pending"), (CE87, "settled deliver"), (CE89, "net")):
    REPORT_NAME.when([f.rptNam], lambda name, word=word: word not in name.lower(), f"{{0}} lacks '{word}'", only=family)

MEMBER_MISMATCH = Rule(
    "member-mismatch",
    WARNING,
    None,
    "3.2, 6.39",
    "A clearing member's or trading member's report holds another member's data.",
)
for member, role in ((f.membClgIdCod, RecipientRole.CLEARING_MEMBER), (f.membTrdngIdCod, RecipientRole.TRADING_MEMBER)):
    theirs = [code for code, definition in REPORTS.items() if definition.recipient_role is role]
    MEMBER_MISMATCH.when([member, f.membId], ne, "{0} is not the report's recipient, {1}", only=theirs)


@lru_cache(maxsize=1024)
def _bad_isin(isin: str) -> bool:
    return has_value(isin) and not is_isin(isin)


ISIN_CHECK = Rule("isin-check", WARNING, None, "6.35", "An ISIN has the wrong shape or check digit.")
ISIN_CHECK.when([f.isin], _bad_isin, "{0} has the wrong shape or check digit")

BIC_SHAPE = Rule("bic-shape", WARNING, [*CD85], "6.5", "A BIC has the wrong shape.")
BIC_SHAPE.when(
    [f.bic],
    lambda bic: has_value(bic) and not BIC_PATTERN.fullmatch(bic),
    "{0} is not a BIC of 8 or 11 characters",
)

DATE_ORDER = Rule(
    "date-order",
    WARNING,
    None,
    "6.63, 6.65, 6.112",
    "The report was made before its day or before something in it happened, or a trade is due before it was made.",
)
DATE_ORDER.when([f.rptPrntRunDat, f.rptPrntEffDat], lt, "{0} is before {1}")
DATE_ORDER.when([f.trdDat, f.rptPrntEffDat], gt, "{0} is after {1}")
DATE_ORDER.when([f.trdUpdDat, f.rptPrntRunDat], gt, "{0} is after {1}")
DATE_ORDER.when([f.cashTranDat, f.rptPrntRunDat], gt, "{0} is after {1}")
DATE_ORDER.when([f.settlDatCtrct, f.trdDat], lt, "{0} is before {1}", CORPORATE_ACTION)

REPORT_LOCATION = Rule(
    "report-location",
    ERROR,
    [*CE89],
    "4.3.7, 4.3.10",
    "A trade is in the other market's report, or a single trade is from ECAG, which only netting gives.",
)


@REPORT_LOCATION.for_each_report
def _markets_of_the_report(rule: Rule, definition: Definition) -> None:
    says = f"{{0}} is in a report for {', '.join(definition.markets)}"
    rule.when([f.trdLoc], lambda place: place not in definition.markets, says)


REPORT_LOCATION.when(
    [f.trdLoc, f.recTypTrd], lambda place, kind: place == "ECAG" and kind == "SGL", "{0} is for net trades, not for {1}"
)

ACCOUNT_TYPE_LOCATION = Rule(
    "account-type-location",
    ERROR,
    [*CE86, *CE87, *CE89],
    "6.3",
    "An account type from A2 to A9 has a trade that is not from Eurex.",
)
ACCOUNT_TYPE_LOCATION.when(
    [f.acctTyp, f.trdLoc],
    lambda account, place: account not in ("A1", "PP") and place != "XEUR",
    "{0} is for XEUR only, not for {1}",
)


def _foreign_type(kind: str, place: str) -> bool:
    return place == "XEUR" if kind in codes.CASH_MARKET_TRADE_TYPES else place in ("XETR", "XFRA")


TRADE_TYPE_LOCATION = Rule(
    "trade-type-location", ERROR, [*CB83, *CE89], "6.118", "The trade's type does not exist on its market."
)
TRADE_TYPE_LOCATION.when([f.trdTypTl, f.trdLoc], _foreign_type, "{0} does not exist on {1}")

LINK_ON_XEUR = Rule("link-on-xeur", ERROR, [*CB83, *CE89], "6.36", "A Eurex trade has a link reference.")
LINK_ON_XEUR.when(
    [f.linkRef, f.trdLoc],
    lambda link, place: place == "XEUR" and has_value(link),
    "{0} is filled, but trades from {1} cannot be linked",
)

FIELD_OUT_OF_PLACE = Rule(
    "field-out-of-place",
    WARNING,
    [*CE86, *CE87, *CE89],
    "6.2, 6.24",
    "acctPos is filled away from Eurex, or csdRef away from Clearstream Frankfurt.",
)
FIELD_OUT_OF_PLACE.when(
    [f.acctPos, f.trdLoc],
    lambda account, place: place != "XEUR" and has_value(account),
    "{0} is for XEUR only, not for {1}",
)
FIELD_OUT_OF_PLACE.when(
    [f.csdRef, f.settlLoc, f.dlvSettlLoc, f.clgHseSettlLoc],
    lambda reference, *places: "CBF" not in places and has_value(reference),
    "{0} is for CBF only, not for {1}, {2} and {3}",
)

NET_FIELD_ON_SINGLE = Rule(
    "net-field-on-single",
    ERROR,
    [*CB83, *CE89],
    "6.4, 6.27, 6.28, 6.47, 6.48, 6.52",
    "A single trade has a field that only net trades have.",
)
SINGLE_FIELD_ON_NET = Rule(
    "single-field-on-net",
    ERROR,
    [*CB83, *CE89],
    "6.1, 6.4, 6.118",
    "A net trade has a field that only single trades have.",
)
for kind, of_net_trades, of_single_trades in (
    (f.recTypTrd, [f.releaseStat, f.processingMethod, f.dlvSettlLoc, f.dlvSettlAcct], [f.trdTypTl, f.accrIntAmnt]),
    (f.actnTyp, [f.releaseStat, f.qtyBlock], [f.trdTypTl]),
):
    for field in of_net_trades:
        NET_FIELD_ON_SINGLE.when(
            [field, kind],
            lambda value, kind: kind in ("SGL", "INS", "LINK", "UNLINK") and has_value(value),
            "{0} is for net trades, but {1} means a single trade",
        )
    for field in of_single_trades:
        SINGLE_FIELD_ON_NET.when(
            [field, kind],
            lambda value, kind: kind in ("NET", "GRS", "BIBL", "BIRL") and has_value(value),
            "{0} is for single trades, but {1} means a net trade",
        )


RULES = (
    REPORT_CODE,
    REPORT_NAME,
    MEMBER_MISMATCH,
    ISIN_CHECK,
    BIC_SHAPE,
    DATE_ORDER,
    REPORT_LOCATION,
    ACCOUNT_TYPE_LOCATION,
    TRADE_TYPE_LOCATION,
    LINK_ON_XEUR,
    FIELD_OUT_OF_PLACE,
    NET_FIELD_ON_SINGLE,
    SINGLE_FIELD_ON_NET,
)


SORT_ORDER = Rule(
    "sort-order",
    WARNING,
    None,
    "4",
    "Groups or records are not in the order that the manual gives. Reported once per parent.",
)


@SORT_ORDER.for_each_report
def _stated_orders(rule: Rule, definition: Definition) -> None:
    for order in (key for level in definition.levels for key in level.order):
        if isinstance(order, Ascending):
            rule.ascending(order.fields, None, order.among)


@SORT_ORDER.across(f.netPosTrdId, [f.recTypTrd, f.totQty], only=CE89)
def _net_trade_first(rows: list[Row]) -> str | None:
    def delivers(row: Row) -> bool:
        return bool(row["recTypTrd"] != "SGL" and row["totQty"] > 0)

    if delivers(rows[0]) or not any(map(delivers, rows)):
        return None
    return (
        f"the position starts with recTypTrd {rows[0]['recTypTrd']} and totQty {rows[0]['totQty']}, not with its net "
        "trade that has a quantity"
    )
