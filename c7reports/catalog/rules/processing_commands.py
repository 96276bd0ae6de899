"""The rule on MT530, whose fields are each optional."""

from c7reports.model.fields import Row
from c7reports.model.rules import ERROR, rule

_CHANGES = ("action", "buy_in_status", "link_action", "priority", "match_error", "conditions")


@rule("one-change", ERROR, reports="MT530")
def one_change(row: Row) -> str | None:
    """An MT530 names no instruction, or does not ask for exactly one change, so the depository rejects it."""
    if not (row["related_ref"] or row["previous_ref"] or row["common_ref"]):
        return "it does not name the instruction to change"
    changes = [column for column in _CHANGES if row[column]]
    return None if len(changes) == 1 else f"it has to ask for one change, and has {' and '.join(changes) or 'none'}"


RULES = (one_change,)
