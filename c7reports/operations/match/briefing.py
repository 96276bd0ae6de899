"""A match's verdict, figures and lists, for its text, its page and its workbook."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from c7reports.catalog import fields as f
from c7reports.model.briefings import Briefing, Cell, Link, Listing, OwnWords, Panel, sentence_column, text_column
from c7reports.model.fields import SIMULATION, Field, Row
from c7reports.model.findings import ERROR, NOTE, UNCHECKED, WARNING, Finding
from c7reports.model.values import DATE, NO_AMOUNT, Number
from c7reports.operations.match.engine import CLASSES, MATCHED, SET_ASIDE, Counterpart, Outcome, total
from c7reports.operations.match.reports import span_of
from c7reports.operations.match.result import (
    OTHER,
    REPORT,
    TO_WORK_ON,
    WORDS,
    MatchFigures,
    Outcomes,
    line_of,
    of_classes,
)
from c7reports.wording import display_list, plural

FINDINGS = "match_findings"
_AMOUNT, _QUANTITY = Number(30, 2, negative=True), Number(30, 6, negative=True)


_FIELDS = [
    text_column("finding", "Finding", "The class that the item is in."),
    text_column("counterpart", "Against", "What the reports were held against."),
    Field("day", DATE, "The business day.", title="Day"),
    text_column("reference", "Trade or delivery", "Its number in the report, or else the other side's reference."),
    f.membTrdngIdCod,
    f.isin,
    f.buySellInd,
    Field("quantity", _QUANTITY, "As in the report, or else as the other side has it.", title="Quantity"),
    Field("amount", _AMOUNT, "As in the report, or else as the other side has it.", title="Amount"),
    f.settlCurrency,
    sentence_column("detail", "What", "The fields that differ, with both values, or the reason."),
    text_column("place", "Where", "The other side's file and line, or the report."),
    text_column("matched_by", "Paired by", "The key that made the pair."),
    text_column("their_reference", "Their reference", "The other side's number or reference."),
    text_column("trades", "Trades", "The trades that the delivery carries."),
    text_column("their_columns", "Their other columns", "The columns of the books that the mapping does not name."),
    text_column("ask", "Whom to ask", "Who can explain it."),
]
_FIRST = ["finding", "counterpart", "day", "reference", "membTrdngIdCod", "isin", "amount", "settlCurrency", "detail"]
_SIDES = {REPORT: "reports", OTHER: "other side"}
_ALL, _NO_CURRENCY = "all that was read", "none"
# A line may be of several items on each side, and the page's figures add those up.
_PARTS = [
    field
    for side, name in _SIDES.items()
    for field in (
        Field(f"{side}_count", Number(9, 0), "How many items the line stands for.", title=f"Items, {name}"),
        Field(f"{side}_amount", _AMOUNT, "The amount of those items.", title=f"Amount, {name}"),
        text_column(f"{side}_currency", f"Currency, {name}", "The currency of those items."),
    )
]
_TOTALS = [
    _FIELDS[1],
    text_column("side", "Side", "The reports, or the other side."),
    f.settlCurrency,
    _FIELDS[0],
    Field("count", Number(9, 0), "The number of items.", title="Items"),
    Field("amount", _AMOUNT, "Their amounts, purchases and sales together.", title="Amount"),
]


def _totals(figures: MatchFigures) -> Iterator[Row]:
    for sums in figures.totals:
        about = {"counterpart": sums["counterpart"], "side": _SIDES[sums["side"]], "settlCurrency": sums["currency"]}
        yield from (about | {"finding": WORDS[outcome]} | each for outcome, each in sums["classes"].items())
        yield about | {"finding": _ALL, "count": sums["count"], "amount": sums["amount"]}


def _line(found: Outcome, counterpart: Counterpart) -> Row:
    line = line_of(found, counterpart)
    if found.report and not line["their_reference"]:  # the reports know what the depository calls a delivery
        line["their_reference"] = found.report.row.get("csdRef") or found.report.row.get("dlvRef")
    if not found.other:
        line["place"] = OwnWords(line["place"])  # a report and its day, and no file
    for name in _SIDES:
        if item := getattr(found, name):
            side = getattr(counterpart, name)
            line[f"{name}_count"] = len(item.each_part)
            line[f"{name}_amount"] = total(part.row.get(side.amount) for part in item.each_part)
            line[f"{name}_currency"] = item.row.get(side.currency) or _NO_CURRENCY
    return line


def listings_of(figures: MatchFigures) -> list[Listing]:
    def listing(name: str, title: str, classes: Sequence[str], note: str, more: Sequence[Row] = ()) -> Listing:
        rows = [*more, *(_line(*each) for each in of_classes(figures.compared, classes))]
        columns = {
            each.tag: each for each in _FIELDS if each.tag in _FIRST or any(row[each.tag] is not None for row in rows)
        }
        alarms, filters = [WORDS[each] for each in TO_WORK_ON], ["finding", "counterpart", "day"]
        first = [*_FIRST[:4], *({"their_reference"} & columns.keys()), *_FIRST[4:]]
        return Listing(
            name,
            title,
            columns,
            first,
            rows,
            "item",
            None,
            filters,
            note=note,
            instead="There are none.",
            alarms=alarms,
            has_findings=name in (FINDINGS, _LISTINGS[UNCHECKED]),
            page_columns=_PARTS,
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


_MOST_IN_WORDS = 10  # the lists have all findings
_LISTINGS = {MATCHED: "match_matched", UNCHECKED: "match_unchecked", SET_ASIDE: "match_aside"}


def _count(entry: Row) -> int:
    return len(entry[REPORT]) + len(entry[OTHER])


def findings_in_words(figures: MatchFigures) -> str:
    compared = figures.compared
    counts = Counter(each.outcome for _, outcomes in compared for each in outcomes)
    found = [f"{counts[outcome]:,} {WORDS[outcome]}" for outcome in TO_WORK_ON if counts[outcome]]
    found += [f"{plural(len(figures.unchecked), 'thing')} not checked"] if figures.unchecked else []
    return ", ".join(found)


def in_short(figures: MatchFigures) -> str:
    """Say what is wrong, for the morning's verdict."""
    explained = sum(not figures.still_counts(each) for each in figures.findings)
    found = findings_in_words(figures) + (f" ({plural(explained, 'break')} explained)" if explained else "")
    parts = [found] if any(map(_has_findings, figures.compared)) or not figures.leading else []
    return "; ".join([*figures.said_first, *parts] if _is_a_guess(figures) else [*parts, *figures.said_first])


def _is_a_guess(figures: MatchFigures) -> bool:
    """Tell whether the books only seem to be of another day. That would explain their breaks, so it comes first."""
    return any(each.severity is WARNING for each in figures.leading)


def _titles(compared: Sequence[Outcomes]) -> str:
    *first, last = (comparison.counterpart.title for comparison, _ in compared)
    return f"{', '.join(first)} and {last}" if first else last


def _has_findings(compared: Outcomes) -> bool:
    return any(each.outcome in TO_WORK_ON for each in compared.outcomes)


def verdict(figures: MatchFigures) -> str:
    sentences = [_what_was_found(figures)]
    if unsound := [each.subject for each in figures.findings if each.severity is ERROR]:
        sentences.insert(0, f"There are errors in {display_list(unsound)}, so what follows may be wrong.")
    if earlier := figures.earlier_in_words():
        sentences.append(f"{earlier.capitalize()}.")
    elif any(map(_has_findings, figures.compared)) and not figures.unexplained_breaks():
        sentences.append("Each break is explained, or has cleared since.")
    return " ".join(sentences)


def _what_was_found(figures: MatchFigures) -> str:
    if not figures.leading:
        return _own_verdict(figures, figures.compared)
    text = "; ".join(figures.said_first)
    complaint = f"{text[0].upper()}{text[1:]}."
    # A counterpart of another day must not hide what the others showed.
    compared = [each for each in figures.compared if each.comparison.days]
    if not compared or (_is_a_guess(figures) and not compared[1:]):
        return complaint
    own = _own_verdict(figures, compared)
    return f"{complaint} {own}" if _is_a_guess(figures) else f"{own} {complaint}"


def _own_verdict(figures: MatchFigures, compared: Sequence[Outcomes]) -> str:
    titles = _titles(compared)
    if disagreeing := [each for each in compared if _has_findings(each)]:
        return f"The reports do not agree with {_titles(disagreeing)}: {findings_in_words(figures)}."
    if unchecked := _not_checked(figures):
        more = f", and {len(unchecked) - 1:,} more" if unchecked[1:] else ""
        every_title = _titles(figures.compared)  # since the reasons are those of all counterparts
        return f"Not everything was checked against {every_title}: {unchecked[0]}{more}. The rest has no break."
    return f"The reports agree with {titles}." if figures.matched else f"Nothing was there to match in {titles}."


def _not_checked(figures: MatchFigures) -> list[str]:
    return [
        each["reason"] + (f" ({plural(_count(each), 'item')})" if _count(each) else "")
        for (reason, _), each in figures.by_reason.items()
        if reason.severity is UNCHECKED and reason not in figures.leading
    ]


def faults(figures: MatchFigures) -> list[str]:
    found = [f"{figures.label(each)}{each}" for each in figures.unexplained_breaks()[:_MOST_IN_WORDS]]
    unchecked = [f"not checked: {each}" for each in _not_checked(figures)]
    errors = [str(each) for each in figures.findings if each.severity is ERROR]
    return [*errors, *unchecked[:2], *found, *unchecked[2:]]


def _figures(sums: Row | None, count: Link, amount: str) -> list[Cell]:
    sums = sums or {"count": 0, "amount": NO_AMOUNT}
    return [
        Cell(sums["count"], count),
        Cell("") if sums["amount"] is None else Cell(sums["amount"], count.adding(amount)),
    ]


def _lines_of_currency(name: str, currency: str | None, sides: Mapping[str, Row | None]) -> Iterator[list[Cell]]:
    """Yield a line for each class, and one for all where there are several."""
    classes: dict[str, Row] = {side: sums["classes"] if sums else {} for side, sums in sides.items()}
    present = [outcome for outcome in CLASSES if any(outcome in each for each in classes.values())]
    label = currency or _NO_CURRENCY
    for outcome in present:
        line = [Cell(label), Cell(WORDS[outcome], alarm=outcome in TO_WORK_ON)]
        for side, own in classes.items():
            where = {"counterpart": [name], "finding": [WORDS[outcome]], f"{side}_currency": [label]}
            link = Link(_LISTINGS.get(outcome, FINDINGS), where, column=f"{side}_count")
            line += _figures(own.get(outcome), link, f"{side}_amount")
        yield line
    if len(present) > 1:
        line = [Cell(label), Cell("all")]
        for side, sums in sides.items():
            totals = Link("match_totals", {"counterpart": [name], "settlCurrency": [currency], "side": [_SIDES[side]]})
            line += _figures(
                sums, totals.narrowed({"finding": [WORDS[each] for each in present]}).adding("count"), "amount"
            )
        yield line


def _panel(figures: MatchFigures, compared: Outcomes) -> Panel:
    counterpart, days = compared.comparison.counterpart, compared.comparison.days
    own = {(each["currency"], each["side"]): each for each in figures.totals if each["counterpart"] == counterpart.name}
    rows: list[list[Cell]] = []
    for currency in sorted({currency for currency, _ in own}, key=lambda each: each or "~"):
        rows += _lines_of_currency(counterpart.name, currency, {side: own.get((currency, side)) for side in _SIDES})
    title = f"Against {counterpart.title}{f' of {span_of(days)}' if days else ''}"
    headings = ["Currency", "Class", "In the reports", "Amount", "In the other", "Amount"]
    note = f"Ask {counterpart.whom_to_ask}." if _has_findings(compared) else ""
    return Panel(title, (), headings, rows, note if rows else "Both sides are empty.")


def panels(figures: MatchFigures) -> list[Panel]:
    compared = figures.compared
    return [_panel(figures, each) for each in compared]


def notes(figures: MatchFigures) -> Iterator[str]:
    remarks = Counter((each["level"], name) for pair in figures.pairs for name, each in pair["notes"].items())
    for level in {level: None for level, _ in sorted(remarks, key=lambda each: each[0] != WARNING)}:
        fields = display_list((f"{name} ({count:,})" for (own, name), count in remarks.items() if own == level), 10)
        yield f"Matched with a {level}, as these fields differ: {fields}."
    aside: Counter[Finding] = Counter()
    for (reason, _), each in figures.by_reason.items():
        if reason.severity is NOTE:
            aside[reason] += _count(each)
    yield from (f"{plural(count, 'item')} set aside: {reason}." for reason, count in aside.items())
    yield from figures.notes


def briefing_of(figures: MatchFigures) -> Briefing:
    """Return the briefing without the lists, which a text does not need."""
    compared = figures.compared
    days = {day for comparison, _ in compared for day in comparison.days}
    fields = (name for comparison, _ in compared for name in comparison.counterpart.headings.values())
    books = f" The books were compared in {named}." if (named := ", ".join(fields)) and days else ""
    return Briefing(
        f"Match for {figures.membId or 'no member'}",
        {"Days": str(span_of(days) or "none"), "Role": figures.role},
        is_simulation=figures.envText == SIMULATION,
        ok=not figures.failed,
        verdict=verdict(figures),
        earns_a_tick=bool(figures.matched) or any(map(_has_findings, compared)),
        checked=f"{plural(figures.matched, 'item')} of the reports matched.{books}",
        faults=faults(figures),
        further_faults=max(len(figures.unexplained_breaks()) - _MOST_IN_WORDS, 0),
        panels=panels(figures),
        listings=[],
        notes=list(notes(figures)),
    )
