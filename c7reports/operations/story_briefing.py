"""Lays a trade's story out for the page and the workbook."""

from collections.abc import Sequence

from c7reports.catalog import fields as f
from c7reports.model.briefings import Cell, Listing, Panel, sentence_column, text_column
from c7reports.model.fields import Field, Row
from c7reports.model.values import DATE, Integer, display
from c7reports.operations.story_words import SIDES
from c7reports.operations.trades import TRADES
from c7reports.wording import plural

_EVENT_COLUMNS = [
    Field("date", DATE, "The business day of the report or the message.", title="Day"),
    text_column("event", "Event", "What happened."),
    sentence_column("detail", "Details", "What the record or the message says."),
    f.trdNum,
    text_column("report", "Source", "The code of Eurex Clearing's report, or the type of the depository's message."),
    text_column("file", "File", "The file that says so."),
    Field("line", Integer(9), "The line of that file on which the record starts.", title="Line"),
    *(f.isin, f.trdDat, f.envText),
]
_SHOWN = ["date", "event", "detail", "trdNum", "report", "file", "line"]
_OF_A_TRADE = (
    *("trdNum", "membTrdngIdCod", "isin", "buySellInd", "settlDatCtrct", "totQty", "totAmnt", "settlCurrency"),
    *("open_quantity", "open_amount", "state"),
)


def state_in_words(trade: Row) -> str:
    """Put a row of `trades` into a sentence."""
    text = {column: "?" if value is None else display(value) for column, value in trade.items()}
    what = "{totQty} {isin} for {totAmnt} {settlCurrency}, due {settlDatCtrct}".format_map(text)
    facts = [text["state"]]
    if trade["open_quantity"] != 0 or trade["open_amount"] != 0:
        facts.append("{open_quantity} for {open_amount} {settlCurrency} open".format_map(text))
    if trade["last_settled"]:
        facts.append(f"last settled on {text['last_settled']}")
    if trade["days_late"]:
        facts.append(f"{plural(trade['days_late'], 'day')} late")
    noun = "A leg of repo" if trade["repo"] else "Trade"
    return f"{noun} {text['trdNum']} ({SIDES.get(trade['buySellInd'], '?')} {what}): {', '.join(facts)}."


def states_panel(trades: Sequence[Row]) -> Panel:
    rows = [[Cell(trade[column]) for column in _OF_A_TRADE] for trade in trades]
    return Panel("Where it stands", (), [TRADES.field(column).title for column in _OF_A_TRADE], rows)


def events_listing(events: Sequence[Row]) -> Listing:
    columns = {each.tag: each for each in _EVENT_COLUMNS}
    shown = [*_SHOWN, "envText"] if len({event["envText"] for event in events}) > 1 else _SHOWN
    return Listing("events", "What happened", columns, shown, events, "event")
