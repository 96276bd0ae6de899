"""Puts what became of an item or a pair into a row for the lists, and into a sentence."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from c7reports.model.fields import Row
from c7reports.model.findings import Finding, Kind, Severity
from c7reports.model.values import display
from c7reports.operations.match.engine import Outcome
from c7reports.operations.match.items import (
    ADDED_TO_ROWS,
    BREAK,
    DIFFERENT,
    DUPLICATE,
    MATCHED,
    ONLY_OTHER,
    ONLY_REPORT,
    PROBABLE,
    SET_ASIDE,
    UNCHECKED,
    Comparison,
    Counterpart,
    Difference,
)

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


_MOST_COLUMNS_IN_WORDS = 3


class Outcomes(NamedTuple):
    """One counterpart's outcomes."""

    comparison: Comparison
    outcomes: list[Outcome]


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
    """Return the columns of the books that the mapping does not name. They often say whose trade it is."""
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
        "detail": "; ".join(filter(None, [*differences, str(found.reason or "")])) or lack,
        "place": (found.other or item).place,
        "matched_by": found.pair and found.pair.key.name,
        "their_reference": their_reference,
        "trades": row.get("trdNum") if "dlvId" in row and not counterpart.headings else None,
        "their_columns": "; ".join(_their_columns(found, counterpart)) or None,
        "ask": counterpart.whom_to_ask if found.outcome in TO_WORK_ON else None,
    }


def _in_a_sentence(finding: Finding) -> str:
    found, counterpart = finding.values["outcome"], finding.values["counterpart"]
    line = line_of(found, counterpart)
    word = f"only in {counterpart.title}" if found.outcome == ONLY_OTHER else line["finding"]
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
    return f"{word}: {', '.join(about)}{detail} ({where})"


def of_classes(compared: Sequence[Outcomes], classes: Sequence[str]) -> Iterator[tuple[Outcome, Counterpart]]:
    for outcome in classes:
        for comparison, outcomes in compared:
            yield from ((each, comparison.counterpart) for each in outcomes if each.outcome == outcome)


BREAKS = {outcome: Kind(outcome, Severity.BREAK, _in_a_sentence) for outcome in TO_WORK_ON}


def breaks_in(compared: Sequence[Outcomes]) -> Iterator[Finding]:
    """Yield a finding for each item or pair that someone has to work on."""
    for found, counterpart in of_classes(compared, TO_WORK_ON):
        item = found.report or found.other
        assert item
        yield BREAKS[found.outcome]((counterpart.name, item), day=item.day, outcome=found, counterpart=counterpart)
