"""The morning's lists, for its page and its workbook."""

from collections.abc import Sequence
from dataclasses import replace

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.model.briefings import Listing
from c7reports.model.fields import Field, Row
from c7reports.model.values import Number, Text
from c7reports.model.views import RowSums
from c7reports.operations.morning import figures
from c7reports.operations.morning.figures import TAGS
from c7reports.operations.morning.result import FAULTS, MorningFigures

SUM, SIGNED_SUM, QUANTITY_SUM = Number(30, 2), Number(30, 2, signed=True), Number(30, 6)
OVERLAP = "Cash-only trades are among both the settlements and the payments, so do not add the two."
NEW, OLD = "new", "as before"


def _words(tag: str, title: str, meaning: str, values: Sequence[str] = ()) -> Field:
    return Field(tag, Text(None), meaning, dict.fromkeys(values, ""), title=title)


_OWN_FIELDS = [
    trades.AGE,
    trades.LATENESS,
    _words("deliveries", "Deliveries", "The deliveries that carry the trade."),
    _words("due", "Cash due", "The due date, or overdue for all that is due by the reports' day."),
    _words("new", "New?", "Whether the trade failed on the business day before too.", [NEW, OLD]),
    _words("stage", "Buy-in", "Blocked for a buy-in, or a sale about to be.", [figures.IN_BUY_IN, figures.NEAR_BUY_IN]),
    _words("finding", "Finding", "The kind of finding. Warnings and explained differences do not fail the verdict."),
    _words("place", "Where", "The file, report or trade."),
    _words("detail", "What", "What was found."),
    _words("kind", "What", "Trades that settled, or cash that moved outside a delivery."),
    replace(f.dlvSettlAcct, tag="account", meaning="The account of the delivery, or else the trade's account."),
    replace(f.trdUpdDat, tag="held_since", meaning="When it was put on hold, if a report tells.", title="Held since"),
    Field("records", Number(9, 0), "The number of settlements or payments.", title="Records"),
    Field("receive", SUM, "The open amount of sales.", title="To receive"),
    Field("pay", SUM, "The open amount of purchases.", title="To pay"),
    Field("received", SUM, "What came in.", title="Received"),
    Field("paid", SUM, "What went out.", title="Paid"),
    Field("net", SIGNED_SUM, "What comes in, less what goes out.", title="Net"),
    Field("receive_held", SUM, "The open amount of held or blocked sales.", title="To receive, held or blocked"),
    Field("pay_held", SUM, "The open amount of held or blocked purchases.", title="To pay, held or blocked"),
    Field("net_held", SIGNED_SUM, "The net of held or blocked trades.", title="Net, held or blocked"),
]
_FIELDS = {each.tag: each for each in [*(getattr(f, tag) for tag in TAGS), f.performedBy, *_OWN_FIELDS]}
_TRADE = [*TAGS, "age", "lateness", "due", "deliveries", "account"]
_TRADE_START = ["trdNum", "membTrdngIdCod", "isin", "buySellInd", "remQty", "remAmnt", "settlCurrency", "settlDatCtrct"]
_CASH = ["receive", "pay", "net", "receive_held", "pay_held", "net_held"]
_CASH_SUMS = RowSums(("To receive", "To pay", "Net"), lambda row: [row[tag] for tag in _CASH[:3]], "row")


def _listing(
    name: str, title: str, first: Sequence[str], rows: Sequence[Row] | None, more: Sequence[str] = ()
) -> Listing:
    columns = {tag: _FIELDS[tag] for tag in (*first, *more)}
    alarms = (*trades.ALARMS, figures.IN_BUY_IN, figures.OVERDUE, *FAULTS)
    return Listing(name, title, columns, first, rows or (), "row", instead="There are none.", alarms=alarms)


def _of_trades(name: str, title: str, last: Sequence[str], rows: Sequence[Row] | None, note: str = "") -> Listing:
    listing = _listing(name, title, [*_TRADE_START, *last], rows, _TRADE)
    return replace(listing, counts="trade", sums=trades.REMAINING_SUMS, note=note)


def _yesterday(morning: MorningFigures) -> Listing:
    kinds = {"settled": "settlements", "cash": "payments"}
    rows = [{"kind": words} | row for name, words in kinds.items() for row in morning.yesterday[name] or ()]
    listing = _listing("yesterday", "Yesterday", ["kind", "settlCurrency", "records", "received", "paid", "net"], rows)
    lacking = {name: morning.unavailable.get(f"yesterday.{name}") for name in kinds}
    listing.note = " ".join(f"The {kinds[name]} cannot be shown: {why}." for name, why in lacking.items() if why)
    listing.note = listing.note or OVERLAP
    if all(lacking.values()) or (any(lacking.values()) and not rows):
        listing.note, listing.instead, listing.is_known = "", listing.note, False
    return listing


def listings(morning: MorningFigures) -> list[Listing]:
    fails = [fail | {"new": {True: NEW, False: OLD, None: None}[fail["new"]]} for fail in morning.fails or ()]
    by_account = [entry | account for entry in morning.cash or () for account in entry["accounts"]]
    securities = _listing("securities", "Securities", ["account", "isin", "instLngNam"], morning.securities)
    quantities = {
        "deliver": Field("deliver", QUANTITY_SUM, "The open quantity of sales.", title="To deliver"),
        "receive": Field("receive", QUANTITY_SUM, "The open quantity of purchases.", title="To receive"),
    }
    found = [
        replace(
            _listing("findings", "Findings", ["finding", "place", "detail"], morning.finding_rows()),
            counts="finding",
            filters=["finding"],
            may_open_first=morning.failed,
        ),
        _of_trades(
            "fails",
            "Fails",
            ["age", "trdStat", "releaseStat", "new"],
            fails,
            "Each pending trade that is due. In a sale we fail to deliver, and in a purchase we wait.",
        ),
        _of_trades(
            "cleared",
            "Cleared fails",
            ["age", "trdStat"],
            morning.cleared,
            "The fails of the business day before that are gone, as they stood then.",
        ),
        _of_trades(
            "buy_ins",
            "Buy-ins",
            ["age", "stage"],
            morning.buy_ins,
            f"Trades blocked for a buy-in, and then failing sales that will be {morning.buy_in_days} or more "
            "business days late by tonight.",
        ),
        _of_trades("holds", "Holds", ["qtyHold", "releaseStat", "held_since", "performedBy"], morning.holds),
        replace(
            _listing("cash", "Cash", ["settlCurrency", "due", *_CASH], morning.cash), sums=_CASH_SUMS, filters=["due"]
        ),
        replace(
            _listing("cash_accounts", "Cash by account", ["settlCurrency", "due", "settlAcct", *_CASH], by_account),
            sums=_CASH_SUMS,
            filters=["due"],
        ),
        replace(
            securities,
            columns={**securities.columns, **quantities},
            first_columns=[*securities.columns, *quantities],
            note="All that is due by today, per account and ISIN.",
        ),
        _yesterday(morning),
        replace(
            _of_trades("pending", "Pending trades", ["age", "trdStat", "releaseStat"], morning.pending),
            filters=["settlDatCtrct"],
        ),
    ]
    for listing in found:
        if why := morning.unavailable.get("cash" if listing.name == "cash_accounts" else listing.name):
            listing.note, listing.instead, listing.is_known = "", f"Not known: {why}.", False
        listing.is_printed = listing.name not in ("cleared", "cash_accounts", "pending")
    return found
