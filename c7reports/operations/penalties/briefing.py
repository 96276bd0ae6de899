"""The panels of `penalties`, for its text, its page and its workbook. Each sum leads to the rows behind it."""

from collections import Counter
from collections.abc import Sequence

from c7reports.model.briefings import Briefing, Cell, Link, Panel, bar_length
from c7reports.model.fields import SIMULATION, Row
from c7reports.operations.penalties.listings import CREDIT, DEBIT
from c7reports.operations.penalties.result import PenaltyFigures, sums_by
from c7reports.wording import plural

SUM_HEADINGS = ("To pay", "To receive", "Net")
_MOST_FAULTS = 50  # in words; the lists have all


def _penalties(count: int) -> str:
    return f"{count:,} {'penalty' if count == 1 else 'penalties'}"


def sum_cells(line: Row, listing: str, keys: Sequence[str]) -> list[Cell]:
    """Return a line's debit, credit and net, each with the link to the rows that have the line's keys."""
    where = {key: [line[key]] for key in keys}
    links = [Link(listing, where | {"entry": [side]}) for side in (DEBIT, CREDIT)] + [Link(listing, where)]
    figures = zip((DEBIT, CREDIT, "net"), links, SUM_HEADINGS, strict=True)
    return [Cell(line[name], link.adding(title), signed=name == "net") for name, link, title in figures]


def _month(result: PenaltyFigures) -> Panel:
    rows = [[Cell(line["currency"]), *sum_cells(line, "penalties", ["currency"])] for line in result.by_currency]
    headline = [Cell(_penalties(len(result.charges)), Link("penalties"))]
    if result.charges_set_aside:
        headline.append(Cell(f"{len(result.charges_set_aside):,} of other business set aside", Link("set_aside")))
    return Panel("The month", headline, ["Currency", *SUM_HEADINGS], rows)


def _members(result: PenaltyFigures) -> Panel:
    keys = ["membTrdngIdCod", "currency"]
    rows = [
        [Cell(line["membTrdngIdCod"] or "no member"), Cell(line["currency"]), *sum_cells(line, "shares", keys)]
        for line in result.by_member
    ]
    return Panel(
        "By trading member", (), ["Member", "Currency", *SUM_HEADINGS], rows, "" if rows else "Nothing to share."
    )


def _timetable(result: PenaltyFigures) -> Panel:
    dates = [Cell(result.appeal_by), Cell(result.report_on), Cell(result.pay_on)]
    note = "" if result.monthly_compared else "No monthly statement was compared."
    return Panel("Timetable", (), ["Appeal by", "Monthly statement on", "Payment on"], [dates], note)


def _charts(result: PenaltyFigures) -> list[Panel]:
    """Return a chart of the month by day for each currency."""
    keys = ["currency", "day"]
    lines = sums_by(keys, (((each.penalty.currency, each.penalty.day), each.amount) for each in result.charges))
    panels = []
    for currency in dict.fromkeys(line["currency"] for line in lines):
        own, rows = [line for line in lines if line["currency"] == currency], []
        longest = max(line[side] for line in own for side in (DEBIT, CREDIT))
        for line in own:
            debit, credit, net = sum_cells(line, "penalties", keys)
            debit = debit._replace(bar=bar_length(line[DEBIT], longest), alarm=True)
            rows.append(
                [Cell(line["day"] or "no day"), debit, credit._replace(bar=bar_length(line[CREDIT], longest)), net]
            )
        panels.append(Panel(f"{currency} by day", (), ["Day", *SUM_HEADINGS], rows, is_detail=True))
    return panels


def _queries(result: PenaltyFigures) -> list[Panel]:
    counts = Counter(each.kind.id for each in result.query_findings)
    rows = [[Cell(kind), Cell(count, Link("queries", {"kind": [kind]}), alarm=True)] for kind, count in counts.items()]
    return [Panel("Queries", (), ["Kind", "Count"], rows)] if rows else []


def _verdict(result: PenaltyFigures) -> str:
    count, parts = sum(map(result.still_counts, result.query_findings)), []
    if count:
        parts.append(f"{count:,} {'query' if count == 1 else 'queries'} to raise by {result.appeal_by}")
    if result.unchecked_findings:
        parts.append("not everything could be checked")
    parts += filter(None, [result.earlier_in_words()])
    if not parts:
        return "Each query is explained." if result.query_findings else "There is nothing to query."
    return f"The penalties need attention: {'; '.join(parts)}."


def briefing_of(result: PenaltyFigures) -> Briefing:
    faults = [*filter(result.still_counts, result.query_findings), *result.unchecked_findings]
    days = f"{plural(len(result.days), 'day')}, {result.days[0]} to {result.days[-1]}" if result.days else "no day"
    notes = result.notes
    return Briefing(
        f"Penalties for {result.membId or 'a member without an id'}",
        {"Month": result.month, "Role": result.role},
        is_simulation=result.envText == SIMULATION,
        ok=not result.failed,
        verdict=_verdict(result),
        checked=f"Held against the pending reports of {days}.",
        faults=[f"{result.label(each)}{each}." for each in faults[:_MOST_FAULTS]],
        panels=[_month(result), _members(result), _timetable(result), *_queries(result), *_charts(result)],
        listings=[],
        notes=[
            *notes[:_MOST_FAULTS],
            *([f"The JSON has {len(notes) - _MOST_FAULTS:,} more."] if notes[_MOST_FAULTS:] else []),
        ],
        further_faults=len(faults[_MOST_FAULTS:]),
    )
