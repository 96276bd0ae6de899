"""Settlement efficiency for people: the rates, their trend and the worst ISINs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from c7reports.inbox.selection import DayRange
from c7reports.model.briefings import Briefing, Cell, Link, Listing, Panel, bar_length
from c7reports.model.fields import SIMULATION, Field, Row
from c7reports.model.values import DATE, Integer, Number, Text
from c7reports.model.views import RowSums
from c7reports.operations.stats import CURRENCY, DUE, Efficiency
from c7reports.operations.trades import TRADES
from c7reports.wording import plural

_SUM, _RATE, _COUNT = Number(30, 2), Number(9, 2), Integer(9)
_FIGURES = [
    Field("trades", _COUNT, "The net trades with a quantity that were due.", title="Trades"),
    Field("on_time", _COUNT, "How many of them were settled by their due date.", title="On time"),
    Field("rate", _RATE, "The share of trades that were on time, rounded down.", title="By number, %"),
    Field("value", _SUM, "The sum of their amounts, sales plus purchases.", title="Value"),
    Field("value_on_time", _SUM, "What was paid by the due date, parts included.", title="Value on time"),
    Field("value_rate", _RATE, "The share of the value that was on time, rounded down.", title="By value, %"),
    Field("value_not_on_time", _SUM, "The value, less what was on time.", title="Value not on time"),
]
_VALUES = ("value", "value_on_time", "value_not_on_time")
_SUMS = RowSums(("Value", "On time", "Not on time"), lambda row: [row[tag] for tag in _VALUES], "row", signed=())
_UNCHECKED = [
    Field("date", DATE, "The due date.", title="Due date"),
    Field("reason", Text(None), "What is lacking.", title="Why it is not counted"),
]
_WORST, _TREND_DAYS = 5, 23  # the trend's panels show a month, and the list has all days


def _link(listing: str, row: Row, *columns: str) -> Link:
    return Link(listing, {column: [row[column]] for column in columns})


def _rates(title: str, keys: Sequence[str], groups: Sequence[Row]) -> Panel:
    figures = _FIGURES[:-1]
    headings = [*(TRADES.field(key).title for key in keys), *(each.title for each in figures)]
    rows = [[Cell(group[column]) for column in (*keys, *(each.tag for each in figures))] for group in groups]
    return Panel(title, (), headings, rows)


def _trend(result: Efficiency) -> Iterator[Panel]:
    for currency, group in groupby(result.by_day, lambda row: row[CURRENCY]):
        days = list(group)
        rows = [
            [
                Cell(day[DUE]),
                Cell(day["trades"], _link("by_day", day, CURRENCY, DUE)),
                *(Cell(day[rate], bar=bar_length(day[rate] or 0, 100)) for rate in ("rate", "value_rate")),
            ]
            for day in days[-_TREND_DAYS:]
        ]
        note = f"The list by due date has {plural(len(days) - len(rows), 'earlier day')}." if days[len(rows) :] else ""
        headings = ["Due", "Trades", "By number, %", "By value, %"]
        yield Panel(f"Trend in {currency}", (), headings, rows, note, is_detail=True)


def _worst_isins(result: Efficiency) -> Panel:
    rows = [
        [
            Cell(each[CURRENCY]),
            Cell(each["isin"], _link("by_isin", each, CURRENCY, "isin")),
            Cell(each["trades"] - each["on_time"]),
            Cell(each["value_not_on_time"]),
        ]
        for _, group in groupby(result.by_isin, lambda row: row[CURRENCY])
        for each in list(group)[:_WORST]
        if each["on_time"] < each["trades"]
    ]
    headings = ["Currency", "ISIN", "Trades not on time", "Value not on time"]
    return Panel("The worst ISINs", (), headings, rows, "" if rows else "Every trade was on time.")


def _listing(name: str, title: str, keys: Sequence[str], rows: Sequence[Row]) -> Listing:
    columns = {key: TRADES.field(key) for key in keys} | {each.tag: each for each in _FIGURES}
    return Listing(name, title, columns, list(columns), rows, "row", _SUMS, keys, instead="No trade was counted.")


def _not_counted(unchecked: Sequence[Row]) -> Iterator[str]:
    """Days in a row with the same reason make one line."""
    for reason, group in groupby(unchecked, lambda each: each["reason"]):
        days = [each["date"] for each in group]
        yield f"{DayRange(days[0], days[-1])} is not counted: {reason}." if days[0] else f"{reason}."


def _verdict(result: Efficiency) -> str:
    trades, on_time = (sum(each[name] for each in result.by_currency) for name in ("trades", "on_time"))
    if not trades:
        return "No trade could be counted."
    return f"{on_time:,} of {plural(trades, 'trade')} settled on time{', but something is lacking' * result.failed}."


def briefing(result: Efficiency) -> Briefing:
    keys = list(dict.fromkeys([CURRENCY, *result.by]))
    columns = {each.tag: each for each in _UNCHECKED}
    listings = [
        Listing("unchecked", "Not counted", columns, list(columns), result.unchecked, "row", instead="There are none."),
        _listing("groups", "Rates", keys, result.groups),
        _listing("by_day", "By due date", [CURRENCY, DUE], result.by_day),
        _listing("by_isin", "By ISIN", [CURRENCY, "isin"], result.by_isin),
    ]
    listings[0].may_open_first = result.failed
    panels = [_rates("Settled on time", [CURRENCY], result.by_currency)]
    if keys[1:]:
        title = f"By {' and '.join(TRADES.field(key).title.lower() for key in keys[1:])}"
        panels.append(replace(_rates(title, keys, result.groups), is_on_page=False))
    facts = {"Due from": result.days[0], "To": result.days[-1]} if result.days else {}
    return Briefing(
        f"Settlement efficiency of {result.membId or 'no member'}",
        {**facts, "Role": result.role},
        is_simulation=result.envText == SIMULATION,
        ok=not result.failed,
        verdict=_verdict(result),
        checked=f"{plural(len(result.days), 'due date')} counted.",
        faults=list(_not_counted([each for each in result.unchecked if each["gap"]])),
        panels=[*panels, _worst_isins(result), *_trend(result)] if result.groups else [],
        listings=listings,
        notes=[*_not_counted([each for each in result.unchecked if not each["gap"]]), *result.notes, result.measure],
    )
