"""The lists of `penalties`, for its page, its workbook and its table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from c7reports.catalog import fields as f
from c7reports.model.briefings import Listing, sentence_column, text_column
from c7reports.model.fields import Field, Row
from c7reports.model.values import DATE, EXACT, NO_AMOUNT, Number, Text
from c7reports.model.views import RowSums
from c7reports.operations.penalties.charges import FAIL, LATE_MATCH, REALLOCATED, Charge
from c7reports.operations.penalties.queries import in_words
from c7reports.operations.penalties.result import PenaltyFigures, row_of
from c7reports.operations.penalties.shares import Share, decimals_in

DEBIT, CREDIT = "debit", "credit"
_TYPES = {FAIL: "settlement fail", LATE_MATCH: "late matching"}
_STATUSES = {"ACTV": "active", "REMO": "removed", "NCOM": "not computed", REALLOCATED: "reallocated"}
_AMOUNT = Number(30, 2, signed=True)
_COLUMNS = [
    *(f.isin, f.dlvId, f.membTrdngIdCod, f.trdNum, f.trdDat, f.buySellInd),
    replace(f.settlCurrency, tag="currency", meaning="The penalty's currency."),
    text_column("reference", "Penalty", "The depository's reference for our side of the penalty."),
    Field("day", DATE, "The day of the fail, or of the late match.", title="Day"),
    Field("type", Text(None), "What is charged.", _TYPES, labels=_TYPES, title="Type"),
    Field("status", Text(None), "Only an active penalty has an amount.", _STATUSES, labels=_STATUSES, title="Status"),
    Field("amount", _AMOUNT, "What is received, or with a minus paid.", title="Amount"),
    Field("first_amount", _AMOUNT, "The amount before any amendment.", title="First amount"),
    Field("quantity", Number(30, 6), "The open quantity.", title="Quantity"),
    text_column("entry", "Debit or credit", "A debit is paid, and a credit is received.", [DEBIT, CREDIT]),
    text_column("counterparty", "Counterparty", "The other party, as the depository names it."),
    text_column("tied_by", "Found by", "The key that led to the delivery."),
    text_column("queried", "Queried", "Whether the amount is queried with the depository, and so may change."),
    text_column("kind", "Query", "What is queried."),
    sentence_column("depository", "The depository has", "The figures of its statement."),
    sentence_column("reports", "We have", "The figures of the reports, or our arithmetic."),
    sentence_column("detail", "What", "The finding in full."),
]
_FIELDS = {each.tag: each for each in _COLUMNS}
_PENALTY = ["day", "reference", "type", "status", "isin", "quantity", "amount", "currency"]


def _debit_and_credit(row: Row) -> tuple[Decimal, ...]:
    return max(EXACT.minus(row["amount"]), NO_AMOUNT), max(row["amount"], NO_AMOUNT), row["amount"]


def _entry(amount: Decimal) -> str | None:
    return DEBIT if amount < 0 else CREDIT if amount else None


def listing(
    name: str, title: str, first: Sequence[str], more: Sequence[str], rows: Iterable[Row], counts: str
) -> Listing:
    """Return a list with only these columns of the rows."""
    columns = {tag: _FIELDS[tag] for tag in (*first, *more)}
    own = [{tag: row[tag] for tag in columns} for row in rows]
    amounts = [tag for tag, field in columns.items() if field.format is _AMOUNT]
    if (decimals := max((decimals_in(row[tag]) for row in own for tag in amounts), default=0)) > _AMOUNT.scale:
        columns |= {tag: replace(columns[tag], format=replace(_AMOUNT, scale=decimals)) for tag in amounts}
    sums = RowSums(("To pay", "To receive", "Net"), _debit_and_credit, counts) if amounts else None
    return Listing(
        name,
        title,
        columns,
        first,
        own,
        counts,
        sums,
        instead="There are none.",
        has_findings=name in ("queries", "unchecked"),
    )


def share_row(charge: Charge, share: Share) -> Row:
    return row_of(charge) | share.trade._asdict() | {"amount": share.amount, "entry": _entry(share.amount)}


def listings_of(result: PenaltyFigures) -> list[Listing]:
    queries = (each | {side: in_words(each[side]) for side in ("depository", "reports")} for each in result.queries)
    unchecked = ({"day": each["date"], "detail": each["reason"]} for each in result.unchecked)
    penalties = (row_of(each) | {"entry": _entry(each.amount)} for each in result.charges)
    shares = (share_row(each, share) for each in result.charges for share in each.shares)
    of_query = ["kind", "day", "reference", "dlvId", "depository", "reports"]
    of_share = ["day", "membTrdngIdCod", "trdNum", "isin", "buySellInd", "quantity", "amount", "currency", "reference"]
    return [
        listing("queries", "Queries", of_query, ["isin", "trdNum", "currency", "detail"], queries, "row"),
        listing("penalties", "Penalties", [*_PENALTY, "dlvId"], ["entry", "first_amount", "tied_by"], penalties, "row"),
        listing("shares", "Shares", of_share, ["entry", "type", "trdDat", "dlvId"], shares, "share"),
        listing("unchecked", "Not checked", ["day", "detail"], [], unchecked, "row"),
        listing("set_aside", "Set aside", [*_PENALTY, "counterparty"], [], result.set_aside, "row"),
    ]
