"""A match's lists, for its page and its workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from c7reports.catalog import fields as f
from c7reports.model.briefings import Listing
from c7reports.model.fields import Field, Row
from c7reports.model.values import DATE, Number, Text
from c7reports.operations.match.items import (
    MATCHED,
    SET_ASIDE,
    UNCHECKED,
)
from c7reports.operations.match.outcomes import (
    TO_WORK_ON,
    WORDS,
    line_of,
    of_classes,
)
from c7reports.operations.match.result import OTHER, REPORT, MatchFigures

FINDINGS = "match_findings"
_AMOUNT, _QUANTITY = Number(30, 2, negative=True), Number(30, 6, negative=True)


def _words(tag: str, title: str, meaning: str) -> Field:
    return Field(tag, Text(None), meaning, title=title)


_FIELDS = [
    _words("finding", "Finding", "The class that the item is in."),
    _words("counterpart", "Against", "What the reports were held against."),
    Field("day", DATE, "The business day.", title="Day"),
    _words("reference", "Trade or delivery", "Its number in the report, or else the other side's reference."),
    f.membTrdngIdCod,
    f.isin,
    f.buySellInd,
    Field("quantity", _QUANTITY, "As in the report, or else as the other side has it.", title="Quantity"),
    Field("amount", _AMOUNT, "As in the report, or else as the other side has it.", title="Amount"),
    f.settlCurrency,
    _words("detail", "What", "The fields that differ, with both values, or the reason."),
    _words("place", "Where", "The other side's file and line, or the report."),
    _words("matched_by", "Paired by", "The key that made the pair."),
    _words("their_reference", "Their reference", "The other side's number or reference."),
    _words("trades", "Trades", "The trades that the delivery carries."),
    _words("their_columns", "Their other columns", "The columns of the books that the mapping does not name."),
    _words("ask", "Whom to ask", "Who can explain it."),
]
_FIRST = ["finding", "counterpart", "day", "reference", "membTrdngIdCod", "isin", "amount", "settlCurrency", "detail"]
_TOTALS = [
    _FIELDS[1],
    _words("side", "Side", "The reports, or the other side."),
    f.settlCurrency,
    _FIELDS[0],
    Field("count", Number(9, 0), "The number of items.", title="Items"),
    Field("amount", _AMOUNT, "Their amounts, purchases and sales together.", title="Amount"),
]


def _totals(figures: MatchFigures) -> Iterator[Row]:
    for total in figures.totals:
        side = {REPORT: "reports", OTHER: "other side"}[total["side"]]
        about = {"counterpart": total["counterpart"], "side": side, "settlCurrency": total["currency"]}
        yield from (about | {"finding": WORDS[outcome]} | each for outcome, each in total["classes"].items())
        yield about | {"finding": "all that was read", "count": total["count"], "amount": total["amount"]}


def listings_of(figures: MatchFigures) -> list[Listing]:
    def listing(name: str, title: str, classes: Sequence[str], note: str, more: Sequence[Row] = ()) -> Listing:
        rows = [*more, *(line_of(*each) for each in of_classes(figures.compared, classes))]
        columns = {
            each.tag: each for each in _FIELDS if each.tag in _FIRST or any(row[each.tag] is not None for row in rows)
        }
        alarms, filters = [WORDS[each] for each in TO_WORK_ON], ["finding", "counterpart", "day"]
        return Listing(
            name,
            title,
            columns,
            _FIRST,
            rows,
            "item",
            None,
            filters,
            note=note,
            instead="There are none.",
            alarms=alarms,
        )

    blank = dict.fromkeys(each.tag for each in _FIELDS) | {"finding": WORDS[UNCHECKED]}
    doubts = [blank | {"detail": each["reason"]} for each in figures.unchecked if not (each[REPORT] or each[OTHER])]
    totals = Listing("match_totals", "Totals", {each.tag: each for each in _TOTALS}, [each.tag for each in _TOTALS])
    return [
        listing(FINDINGS, "To work through", TO_WORK_ON, "A probable pair is not matched until someone confirms it."),
        listing("match_unchecked", "Not checked", [UNCHECKED], "One side lacks what it takes to tell.", doubts),
        replace(listing("match_aside", "Set aside", [SET_ASIDE], "These need no counterpart."), is_printed=False),
        replace(
            listing(
                "match_matched",
                "Matched",
                [MATCHED],
                "One line for each pair, which may be of several parts. Notes and warnings are no break.",
            ),
            is_printed=False,
        ),
        replace(
            totals,
            rows=list(_totals(figures)),
            counts="line",
            filters=["counterpart", "side", "finding"],
            note="For each side and currency, the classes add up to all that was read.",
            instead="Nothing was read.",
        ),
    ]
