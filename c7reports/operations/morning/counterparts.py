"""What the morning takes from its match: the depository's reasons, and which counterparts came."""

from collections.abc import Iterable, Iterator
from datetime import date

from c7reports.catalog.messages.codes import reason_codes
from c7reports.errors import ArgumentError
from c7reports.operations.match.engine import DIFFERENT, MATCHED, Comparison, Item
from c7reports.operations.match.match import Match
from c7reports.operations.match.statements import StatementComparison
from c7reports.operations.morning.figures import Reasons
from c7reports.wording import quoted

# Each type that can be expected, with the name of the counterpart that it belongs to.
_COUNTERPARTS = {
    "MT512": "notes",
    **{code: code for code in ("MT536", "MT537", "MT548")},
    **dict.fromkeys(("MT544", "MT545", "MT546", "MT547"), "MT544-547"),
}


def checked_types(codes: Iterable[str]) -> list[str]:
    for code in (listed := [each.upper() for each in codes]):
        if code not in _COUNTERPARTS:
            cause = f"{quoted(code)} is no counterpart's message; those are {', '.join(sorted(_COUNTERPARTS))}"
            raise ArgumentError(cause, field="expect")
    return listed


def _has_come(code: str, comparison: Comparison, day: date) -> bool:
    """Tell whether a message of a type is on hand for a day. A statement or a file of notes may be empty."""
    if _COUNTERPARTS[code] != comparison.counterpart.name:
        return False
    items = [item for item in comparison.other if item.day == day]
    if _COUNTERPARTS[code] == "MT544-547":
        return any(f"MT{part.row.get('message_type')}" == code for item in items for part in item.each_part)
    return bool(items) or day in comparison.days


def missing_types(expected: Iterable[str], match: Match | None, day: date) -> Iterator[str]:
    comparisons = [each.comparison for each in match.compared] if match else []
    return (code for code in expected if not any(_has_come(code, each, day) for each in comparisons))


def _trust(comparison: Comparison, posting: Item) -> int:
    """Rank a posting by how late it is: the evening's statement, then a status, then a statement of the daytime."""
    if isinstance(comparison, StatementComparison):
        return 0 if posting in comparison.early else 2
    return 1


def reasons_in(match: Match) -> Reasons:
    """Return the reasons of the postings that a reference ties to a pending delivery."""
    found = []
    for comparison, outcomes in match.compared:
        for each in outcomes if comparison.counterpart.name in ("MT537", "MT548") else ():
            pair = each.pair
            if pair and (each.outcome in (MATCHED, DIFFERENT) or not pair.key.is_probable):
                own, codes = pair.report.row, reason_codes(pair.other.row.get("reasons"))
                if codes and "direction" not in pair.breaks:  # the other side's instruction has them the other way
                    found.append((_trust(comparison, pair.other), (own.get("isin"), own["dlvId"]), codes))
    return {delivery: codes for _, delivery, codes in sorted(found, key=lambda each: each[0])}
