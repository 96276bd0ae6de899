"""The columns of `trades`, and how they are shown."""

from dataclasses import replace

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.ledger import states
from c7reports.model.fields import Field
from c7reports.model.rows import flat_definition
from c7reports.model.values import AMOUNT, DATE, QUANTITY, Text
from c7reports.model.views import Chart, Highlight, ListView, PageView, RowSums

_SUM, _QUANTITY_SUM = replace(AMOUNT, digits=20), replace(QUANTITY, digits=24)

settled_quantity = Field(
    "settled_quantity",
    _QUANTITY_SUM,
    "What settled on the days on hand.",
    heading="SettledQty",
    title="Settled quantity",
)
settled_amount = Field(
    "settled_amount", _SUM, "What was paid on the days on hand.", heading="SettledAmount", title="Settled amount"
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
state = Field("state", Text(12), "Where the trade stands.", states.STATES, heading="State", title="State")

FIELDS = (
    *(f.membClgIdCod, f.membTrdngIdCod, f.acctTyp, f.settlAcct, f.isin, f.settlCurrency, f.trdLoc, f.trdDat, f.trdNum),
    *(f.buySellInd, f.settlDatCtrct, f.totQty, f.totAmnt),
    *(settled_quantity, settled_amount, open_quantity, open_amount, last_settled, days_late, state),
)
COLUMNS = tuple(each.tag for each in FIELDS)
_ROLE = Field("role", Text(None), "The role in which the member gets the reports.", title="Role")
_FIRST_DAY = Field("first_day", DATE, "The first day on hand.", title="Reports from")
_FAILING = (states.BUY_IN, states.LATE)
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
        sums=RowSums(("Sales", "Purchases", "Net"), lambda row: trades.cash_flow(row, f.totAmnt), "trade"),
        highlights=[Highlight("Failing, with their whole value", state, _FAILING)],
        chart=Chart(
            "What became of them? Sales plus purchases", f.totAmnt, list(state.values), lambda row: row["state"]
        ),
        alarms=(*_FAILING, states.UNKNOWN),
    ),
)
