"""The morning's lists, for its page, its workbook and its tables."""

from collections.abc import Sequence
from dataclasses import replace

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.catalog.codes import TRADE_STATUSES
from c7reports.catalog.messages.codes import REASONS, reasons_in_words
from c7reports.model.briefings import Listing, sentence_column, text_column
from c7reports.model.fields import Field, Row
from c7reports.model.values import DATE, Boolean, Number, Text
from c7reports.model.views import RowSums
from c7reports.operations.morning import figures
from c7reports.operations.morning.fails import Cause
from c7reports.operations.morning.figures import TAGS
from c7reports.operations.morning.result import FAULTS, MorningFigures
from c7reports.operations.trades import state, unknown_codes

SUM, SIGNED_SUM, QUANTITY_SUM = Number(30, 2), Number(30, 2, signed=True), Number(30, 6)
OVERLAP = "Cash-only trades are among both the settlements and the payments, so do not add the two."
NO_CASH = "These amounts were neither received nor paid. Any cash for them is among the payments."
ESTIMATE = "A penalty is our estimate from the open amount. The depository goes by the day's price."
AGES = "Our age counts from 0 on the due date's evening, in TARGET days. Eurex counts in the depository's own days."
_NEW = {"true": "new", "false": "as before"}
_CAUSES = dict(zip(map(str, Cause), ("ours", "the other side's", "both sides'", "another cause"), strict=True))


_OWN_FIELDS = [
    trades.AGE,
    trades.LATENESS,
    text_column("deliveries", "Deliveries", "The deliveries that carry the trade."),
    text_column(
        "due", "Cash due", "The due date, overdue for all that is due by the reports' day, or open for an open repo."
    ),
    text_column(
        "funding",
        "In the funding",
        "The figure of today's funding that has the trade.",
        [figures.PAY, figures.RECEIVE, figures.DOUBTFUL],
    ),
    replace(state, tag="how", title="How"),
    trades.REPO,
    unknown_codes,
    f.settlStat,
    Field("quantity", QUANTITY_SUM, "The quantity that is closed without a delivery.", title="Quantity"),
    Field("amount", SUM, "Its amount, which was neither received nor paid.", title="Amount"),
    Field("doubtful", SUM, "The sales that are overdue, held or blocked.", title="Not counted on"),
    Field("new", Boolean(), "Whether it did not fail on the business day before.", _NEW, labels=_NEW, title="New?"),
    text_column("why", "Why", "The depository's reasons, from its MT537 or MT548 of the day."),
    Field("reasons", Text(None), "The depository's codes.", REASONS, labels=REASONS, title="Reasons"),
    Field("cause", Text(None), "Whose fault it is, if that is known.", _CAUSES, labels=_CAUSES, title="Whose fault"),
    Field("buy_in_on", DATE, "The day on which a sale's buy-in starts.", title="Buy-in on"),
    Field("covered", QUANTITY_SUM, "How much of a sale the purchases that are due would cover.", title="Covered"),
    text_column("covered_by", "Covered by", "Those purchases."),
    sentence_column("next_step", "Next step", "Whom to chase, or what to release, borrow or request."),
    Field("penalty_per_day", SIGNED_SUM, "What we earn or pay, if we know who pays.", title="Estimated penalty a day"),
    Field("penalty_size", SUM, "The same without its sign, whoever pays.", title="Its size"),
    Field("request_on", DATE, "The day of the oldest sale's buy-in.", title="Request on"),
    text_column("sales", "Sales", "The failing sales."),
    text_column("purchases", "Purchases", "The failing purchases."),
    text_column(
        "stage", "Buy-in", "Blocked for a buy-in, or a sale about to be.", [figures.IN_BUY_IN, figures.NEAR_BUY_IN]
    ),
    text_column(
        "finding", "Finding", "The kind of finding. Warnings and explained differences do not fail the verdict."
    ),
    text_column("place", "Where", "The file, report or trade."),
    sentence_column("detail", "What", "What was found."),
    text_column("kind", "What", "Trades that settled, or cash that moved outside a delivery."),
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
FIELDS = {each.tag: each for each in [*(getattr(f, tag) for tag in TAGS), f.performedBy, *_OWN_FIELDS]}
_TRADE = [*TAGS, "age", "lateness", "due", "deliveries", "account", "repo", "unknown_codes"]
_TRADE_START = ["trdNum", "membTrdngIdCod", "isin", "buySellInd", "remQty", "remAmnt", "settlCurrency", "settlDatCtrct"]
LIST_NAMES = (
    *("findings", "fails", "pair_offs", "cleared", "buy_ins", "holds", "funding", "cash", "cash_accounts"),
    *("securities", "yesterday", "without_delivery", "pending"),
)
_MADE_FROM = {"cash_accounts": "cash", "without_delivery": "yesterday.settled"}
MOVED = {"settled": "settlements", "cash": "payments"}
# These tell which rows a figure of the page has.
_IN_SUMS = replace(trades.REPO, tag="in_sums", title="In the sums", meaning="Whether it has all that the sums need.")
_LARGEST = replace(_IN_SUMS, tag="is_largest", title="Largest", meaning="Whether it is its currency's largest fail.")
_PRICED = replace(_IN_SUMS, tag="has_penalty", title="Has a penalty", meaning="Whether a penalty is estimated for it.")
_WAYS = text_column("ways", "Cash was", "Whether cash was received or paid.", ["received", "paid"])
_PAIR_OFF = ["settlAcct", "isin", "settlCurrency", "quantity", "request_on", "sales", "purchases"]
_CASH = ["receive", "pay", "net", "receive_held", "pay_held", "net_held"]
_CASH_SUMS = RowSums(("To receive", "To pay", "Net"), lambda row: [row[tag] for tag in _CASH[:3]], "row")


def why_in_words(fail: Row) -> str:
    if reasons := reasons_in_words(" ".join(fail["reasons"])):
        return reasons
    if fail["trdStat"] in trades.BLOCKS:
        return f"it is {TRADE_STATUSES[fail['trdStat']]}"
    return "it is on hold" if fail["cause"] == Cause.OURS else "not known"


def _listing(
    name: str, title: str, first: Sequence[str], rows: Sequence[Row] | None, more: Sequence[str] = ()
) -> Listing:
    columns = {tag: FIELDS[tag] for tag in (*first, *more)}
    alarms = (*trades.ALARMS, figures.IN_BUY_IN, figures.OVERDUE, *FAULTS)
    return Listing(name, title, columns, first, rows or (), "row", instead="There are none.", alarms=alarms)


def _of_trades(
    name: str, title: str, last: Sequence[str], rows: Sequence[Row] | None, note: str = "", more: Sequence[str] = ()
) -> Listing:
    rare = [column for column in ("repo", "unknown_codes") if any(row[column] for row in rows or ())]
    listing = _listing(name, title, [*_TRADE_START, *last, *rare], rows, [*_TRADE, *more])
    return replace(listing, counts="trade", sums=trades.REMAINING_SUMS, note=note)


def _yesterday_listing(morning: MorningFigures) -> Listing:
    rows = [{"kind": words} | row for name, words in MOVED.items() for row in morning.yesterday[name] or ()]
    listing = _listing("yesterday", "Yesterday", ["kind", "settlCurrency", "records", "received", "paid", "net"], rows)
    lacking = {name: morning.unavailable.get(f"yesterday.{name}") for name in MOVED}
    listing.note = " ".join(f"The {MOVED[name]} cannot be shown: {why}." for name, why in lacking.items() if why)
    listing.note = listing.note or OVERLAP
    if all(lacking.values()) or (any(lacking.values()) and not rows):
        listing.note, listing.instead, listing.is_known = "", listing.note, False
    return listing


def moved_listing(morning: MorningFigures) -> Listing:
    """Return the settlements and payments behind yesterday's sums."""
    rows = [
        row | {"kind": MOVED[name], "ways": [way for way in _WAYS.values if row[way]]}
        for name, own in morning.moved.items()
        for row in own
    ]
    columns = ["kind", "trdNum", "membTrdngIdCod", "isin", "received", "paid", "net", "settlCurrency"]
    listing = _listing("moved", "Yesterday in detail", columns, rows)
    listing.sums = RowSums(
        ("Received", "Paid", "Net"), lambda row: [row[tag] for tag in columns[4:7]], kind_of=lambda row: row["kind"]
    )
    summary = _yesterday_listing(morning)
    listing.note, listing.instead, listing.is_known = summary.note, summary.instead, summary.is_known
    listing.page_columns, listing.filters, listing.doubt = [_WAYS], ["kind"], _doubt(morning, "yesterday")
    return replace(listing, is_printed=False, is_in_workbook=False, may_open_first=False)


def _doubt(morning: MorningFigures, listing: str) -> str:
    parts = {"findings": [], "yesterday": list(MOVED), "without_delivery": ["settled"]}.get(listing, ["pending"])
    return next(filter(None, map(morning.doubt_about, parts)), "")


def _marked(trade: Row) -> Row:
    has_terms = trade["buySellInd"] in (trades.SALE, trades.PURCHASE) and trade["settlDatCtrct"] is not None
    has_figures = trade["settlCurrency"] is not None and trade["remQty"] is not None and trade["remAmnt"] is not None
    return trade | {"in_sums": has_terms and has_figures}


def _fails_listing(morning: MorningFigures) -> Listing:
    largest = {(each["settlCurrency"], each["repo"], each["largest"]) for each in morning.fails_by_currency or ()}
    rows = []
    for fail in map(_marked, morning.fails or ()):
        key = fail["settlCurrency"], fail["repo"], fail["remAmnt"]
        is_largest = fail["in_sums"] and key in largest
        largest -= {key} if is_largest else set()  # of two that are equal, the more urgent one
        marks = {"is_largest": is_largest, "has_penalty": fail["penalty_size"] is not None}
        rows.append(fail | marks | {"why": why_in_words(fail)})
    listing = _of_trades(
        "fails",
        "Fails",
        ["age", "why", "cause", "buy_in_on", "next_step"],
        rows,
        f"Each pending trade that is due, the most urgent first. {ESTIMATE} {AGES}",
        more=["new", "reasons", "covered", "covered_by", "penalty_per_day", "penalty_size"],
    )
    # The age tells the due date, and the next step needs the room.
    first = [column for column in listing.first_columns if column not in ("settlDatCtrct", "remQty")]
    return replace(listing, first_columns=first, page_columns=[_IN_SUMS, _LARGEST, _PRICED])


def _without_delivery_listing(morning: MorningFigures) -> Listing:
    columns = ["trdNum", "membTrdngIdCod", "isin", "buySellInd", "quantity", "amount", "settlCurrency", "settlStat"]
    listing = _listing("without_delivery", "Closed without a delivery", columns, morning.yesterday["without_delivery"])
    return replace(listing, note=NO_CASH)


def listings(morning: MorningFigures) -> list[Listing]:
    pending = list(map(_marked, morning.pending or ()))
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
            has_findings=True,
        ),
        _fails_listing(morning),
        replace(
            _listing("pair_offs", "Pair-offs", _PAIR_OFF, morning.pair_offs),
            note="Where both sales and purchases fail, Eurex Clearing can set them off in cash, in place of a buy-in.",
        ),
        _of_trades(
            "cleared",
            "Cleared fails",
            ["age", "trdStat", "how"],
            morning.cleared,
            "The fails of the business day before that are gone, as they stood then.",
        ),
        _of_trades(
            "buy_ins",
            "Buy-ins",
            ["age", "stage", "buy_in_on"],
            morning.buy_ins,
            "Trades blocked for a buy-in, and then failing sales whose buy-in starts today or should have started.",
        ),
        _of_trades("holds", "Holds", ["qtyHold", "releaseStat", "held_since", "performedBy"], morning.holds),
        _listing("funding", "Funding", ["settlCurrency", "settlAcct", *_CASH[:3], "doubtful"], morning.funding),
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
        _yesterday_listing(morning),
        _without_delivery_listing(morning),
        replace(
            _of_trades("pending", "Pending trades", ["age", "trdStat", "releaseStat"], pending, more=["funding"]),
            filters=["settlDatCtrct"],
            page_columns=[_IN_SUMS],
        ),
    ]
    for listing in found:
        if why := morning.unavailable.get(_MADE_FROM.get(listing.name, listing.name)):
            listing.note, listing.instead, listing.is_known = "", f"Not known: {why}.", False
        else:
            listing.doubt = _doubt(morning, listing.name)
        listing.is_printed = listing.name not in ("cleared", "cash_accounts", "pending")
    return found
