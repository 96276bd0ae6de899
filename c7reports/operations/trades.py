"""`trades`: a row for each net trade with its state, and how these rows are shown."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.catalog.trades import PENDING, SETTLED
from c7reports.errors import ArgumentError
from c7reports.files.progress import Progress
from c7reports.ledger.events import UNKNOWN_SIZE
from c7reports.ledger.ledger import FOLLOWED, MEANINGS, Ledger, LegState, State
from c7reports.model.fields import Field, Row
from c7reports.model.findings import UNCHECKED, Finding, Kind
from c7reports.model.rows import flat_definition
from c7reports.model.values import AMOUNT, DATE, QUANTITY, Text
from c7reports.model.views import Chart, Highlight, ListView, PageView, RowSums
from c7reports.wording import did_you_mean

EMPTY_FIGURE = Kind(
    "rows-with-empty-figure",
    UNCHECKED,
    "a figure, the side or the currency of {count:count trade} is not known: {numbers:list}",
)

_SUM, _QUANTITY_SUM = replace(AMOUNT, digits=20), replace(QUANTITY, digits=24)

settled_quantity = Field(
    "settled_quantity",
    _QUANTITY_SUM,
    "What settled on the days on hand.",
    heading="SettledQty",
    title="Settled quantity",
)
settled_amount = Field(
    "settled_amount",
    _SUM,
    "The amount of what settled on the days on hand.",
    heading="SettledAmount",
    title="Settled amount",
)
open_quantity = Field(
    "open_quantity", QUANTITY, "What the last pending report has left.", heading="OpenQty", title="Open quantity"
)
open_amount = Field(
    "open_amount", AMOUNT, "What the last pending report has left to pay.", heading="OpenAmount", title="Open amount"
)
last_settled = Field("last_settled", DATE, "The day of its last settlement.", heading="Settled", title="Last settled")
days_late = replace(
    trades.AGE,
    tag="days_late",
    meaning="The age of a fail, or else the business days from the due date to the last settlement.",
    heading="Late",
)
state = Field(
    "state",
    Text(17),
    "Where the trade stands.",
    {each.value: meaning for each, meaning in MEANINGS.items()},
    heading="State",
    title="State",
)
unknown_codes = Field(
    "unknown_codes",
    Text(None),
    "The trade's codes that we do not know. Its quantities then decide what is open.",
    heading="UnknownCodes",
    title="Unknown codes",
)

FIELDS = (
    *(f.membClgIdCod, f.membTrdngIdCod, f.acctTyp, f.settlAcct, f.isin, f.settlCurrency, f.trdLoc, f.trdDat, f.trdNum),
    *(f.buySellInd, f.settlDatCtrct, f.totQty, f.totAmnt),
    *(settled_quantity, settled_amount, open_quantity, open_amount, last_settled, days_late, state),
    *(trades.REPO, unknown_codes),
)
COLUMNS = tuple(each.tag for each in FIELDS)
_ROLE = Field("role", Text(None), "The role in which the member gets the reports.", title="Role")
_FIRST_DAY = Field("first_day", DATE, "The first day on hand.", title="Reports from")
_FAILING = (State.BUY_IN.value, State.LATE.value)
_SHOWN = [
    *(f.trdNum, f.membTrdngIdCod, f.isin, f.buySellInd, f.settlDatCtrct, f.totAmnt, open_amount, f.settlCurrency),
    *(last_settled, days_late, state),
]

TRADES = flat_definition(
    "",
    "Net trades and their state",
    [f.membId, _ROLE, f.envText, _FIRST_DAY, replace(f.rptPrntEffDat, title="As of")],
    FIELDS,
    list=ListView(_SHOWN),
    page=PageView(
        first_columns=_SHOWN,
        sums=RowSums(
            ("Sales", "Purchases", "Net"),
            lambda row: trades.cash_flow(row, f.totAmnt),
            "trade",
            kind_of=trades.repos_apart,
        ),
        highlights=[Highlight("Failing, with their whole value", state, _FAILING, trades.BY_SIDE)],
        chart=Chart(
            "What became of them? Sales plus purchases", f.totAmnt, list(state.values), lambda row: row["state"]
        ),
        alarms=(*_FAILING, State.UNKNOWN.value),
    ),
)


def row_of(leg: LegState) -> Row:
    """Lay a trade's state out as a row with the `COLUMNS`."""
    settled = UNKNOWN_SIZE if leg.is_oversettled else leg.settled
    figures = {
        "settled_quantity": settled.quantity,
        "settled_amount": settled.amount,
        "open_quantity": leg.remaining.quantity,
        "open_amount": leg.remaining.amount,
        "last_settled": leg.last_settled,
        "days_late": leg.days_late,
        "state": leg.state.value,
        "repo": leg.leg.is_repo,
        "unknown_codes": ", ".join(map(str, leg.unknown_codes)) or None,
    }
    values = leg.leg.row() | leg.terms.row() | figures
    return {column: values[column] for column in COLUMNS}


def listed_columns(rows: Sequence[Row]) -> list[str]:
    """Return the columns of the text. Those that tell repos and unknown codes are added where a row needs them."""
    rare = [each for each in (trades.REPO, unknown_codes) if any(row[each.tag] for row in rows)]
    return [each.tag for each in (*_SHOWN, *rare)]


def checked_columns(names: Iterable[str]) -> list[str]:
    """Refuse a name that is no column of `trades`."""
    for name in (listed := list(names)):
        if name not in COLUMNS:
            raise ArgumentError(f"no column of trades{did_you_mean(name, COLUMNS)}", field=name)
    return listed


def _empty_figures(legs: Iterable[LegState]) -> list[Finding]:
    numbers = [
        each.leg.number
        for each in legs
        if None in (*each.terms.size, *each.settled, *each.remaining, each.terms.side, each.terms.currency)
    ]
    return [EMPTY_FIGURE(count=len(numbers), numbers=numbers)] if numbers else []


class TradeList(NamedTuple):
    header: Row
    rows: list[Row]
    findings: list[Finding]


def list_trades(ledger: Ledger, progress: Progress | None = None) -> TradeList:
    """Return a row for each net trade, and what is lacking among the days on hand."""
    states, inbox = ledger.states(progress), ledger.inbox
    header = {
        "membId": inbox.recipient.member or None,
        "role": str(inbox.recipient.role),
        "envText": inbox.recipient.env or None,
        "first_day": inbox.days.first,
        "rptPrntEffDat": states.as_of or inbox.days.last,
    }
    gaps = inbox.gaps(FOLLOWED, needed=(PENDING, SETTLED))
    findings = [*ledger.errors_in_order(), *gaps, *states.left_out(), *ledger.doubts]
    findings += [*_empty_figures(states.asked_for()), *states.unknown_codes.notes()]
    return TradeList(header, list(map(row_of, states.legs.values())), findings)
