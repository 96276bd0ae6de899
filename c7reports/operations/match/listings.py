"""A match's lists, for its page and its workbook, and each finding in words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from c7reports.catalog import fields as f
from c7reports.model.briefings import Listing
from c7reports.model.fields import Field, Row
from c7reports.model.values import DATE, Number, Text, display
from c7reports.operations.match.engine import Outcome
from c7reports.operations.match.items import (
    BREAK,
    DIFFERENT,
    DUPLICATE,
    MATCHED,
    ONLY_OTHER,
    ONLY_REPORT,
    PROBABLE,
    SET_ASIDE,
    UNCHECKED,
    Counterpart,
    Difference,
)
from c7reports.operations.match.result import ADDED_TO_ROWS, OTHER, REPORT, MatchFigures, Outcomes

WORDS = {
    MATCHED: "matched",
    DIFFERENT: "different",
    ONLY_REPORT: "only in the report",
    ONLY_OTHER: "only in the other",
    DUPLICATE: "duplicate",
    PROBABLE: "probable pair",
    UNCHECKED: "not checked",
    SET_ASIDE: "set aside",
}
TO_WORK_ON = (DIFFERENT, ONLY_REPORT, ONLY_OTHER, DUPLICATE, PROBABLE)
FINDINGS = "match_findings"
_MOST_COLUMNS_IN_WORDS = 3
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


def _value(value: object) -> str:
    return format(Decimal(display(value)), ",f") if isinstance(value, Decimal) else display(value)


def _difference(difference: Difference, counterpart: Counterpart) -> str:
    name = counterpart.headings.get(difference.name, difference.name)
    name = difference.name if name == difference.name else f"{name} ({difference.name})"
    level = "" if difference.level == BREAK else f"{difference.level}: "
    return (
        f"{level}{name} is {_value(difference.report)} in the report, {_value(difference.other)} in {counterpart.title}"
    )


def _their_columns(found: Outcome, counterpart: Counterpart) -> list[str]:
    """Those of the books that the mapping does not name. They often say whose trade it is."""
    if not (found.other and counterpart.headings):
        return []
    mapped = {*counterpart.headings, counterpart.other.currency, *ADDED_TO_ROWS}
    return [f"{name}: {value}" for name, value in found.other.row.items() if name not in mapped]


def line_of(found: Outcome, counterpart: Counterpart) -> Row:
    item, side = (found.report, counterpart.report) if found.report else (found.other, counterpart.other)
    assert item
    row, theirs = item.row, found.other.row if found.other else {}
    their_reference = next(filter(None, map(theirs.get, counterpart.other.reference)), None)
    differences = [_difference(each, counterpart) for each in found.pair.differences] if found.pair else []
    lack = f"not in {counterpart.title}" if found.outcome == ONLY_REPORT else None
    return {
        "finding": WORDS[found.outcome],
        "counterpart": counterpart.name,
        "day": item.day,
        "reference": row.get(side.reference[0]) if found.report else their_reference,
        "membTrdngIdCod": row.get("membTrdngIdCod"),
        "isin": row.get("isin"),
        "buySellInd": row.get(side.side),
        "quantity": row.get(side.quantity),
        "amount": row.get(side.amount),
        "settlCurrency": row.get(side.currency),
        "detail": "; ".join(filter(None, [*differences, found.reason])) or lack,
        "place": (found.other or item).place,
        "matched_by": found.pair and found.pair.key.name,
        "their_reference": their_reference,
        "trades": row.get("trdNum") if "dlvId" in row and not counterpart.headings else None,
        "their_columns": "; ".join(_their_columns(found, counterpart)) or None,
        "ask": counterpart.whom_to_ask if found.outcome in TO_WORK_ON else None,
    }


def in_a_sentence(found: Outcome, counterpart: Counterpart) -> str:
    line = line_of(found, counterpart)
    finding = f"only in {counterpart.title}" if found.outcome == ONLY_OTHER else line["finding"]
    name = f"{counterpart.item} {line['reference']}" if found.report else f"their {line['reference'] or 'item'}"
    member_name = found.report.row.get("membTrdngIdNam") if found.report else None
    about = [f"{name} in {line['isin']}" if line["isin"] else name]
    about += [f"trade {line['trades']}"] if line["trades"] else []
    about += [f"trading member {line['membTrdngIdCod']} {member_name or ''}".strip()] if line["membTrdngIdCod"] else []
    if not found.pair and line["amount"] is not None:
        about.append(f"{_value(line['amount'])} {line['settlCurrency'] or ''}".strip())
    if found.outcome == PROBABLE:
        about.append(f"which may be their {line['their_reference']}, by {line['matched_by']}")
    elif found.pair and line["trades"] and line["their_reference"]:  # the depository does not know the delivery's id
        about.append(f"their {line['their_reference']}")
    elif found.report and (reference := found.report.row.get("csdRef") or found.report.row.get("dlvRef")):
        about.append(f"reference {reference}")
    detail = f": {line['detail']}" if line["detail"] else ""
    where = "; ".join([line["place"], *_their_columns(found, counterpart)[:_MOST_COLUMNS_IN_WORDS]])
    return f"{finding}: {', '.join(about)}{detail} ({where})"


def of_classes(compared: Sequence[Outcomes], classes: Sequence[str]) -> Iterator[tuple[Outcome, Counterpart]]:
    for outcome in classes:
        for comparison, outcomes in compared:
            yield from ((each, comparison.counterpart) for each in outcomes if each.outcome == outcome)


def _totals(figures: MatchFigures) -> Iterator[Row]:
    for total in figures.totals:
        side = {REPORT: "reports", OTHER: "other side"}[total["side"]]
        about = {"counterpart": total["counterpart"], "side": side, "settlCurrency": total["currency"]}
        yield from (about | {"finding": WORDS[outcome]} | each for outcome, each in total["classes"].items())
        yield about | {"finding": "all that was read", "count": total["count"], "amount": total["amount"]}


def listings(figures: MatchFigures, compared: Sequence[Outcomes]) -> list[Listing]:
    def listing(name: str, title: str, classes: Sequence[str], note: str, more: Sequence[Row] = ()) -> Listing:
        rows = [*more, *(line_of(*each) for each in of_classes(compared, classes))]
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
