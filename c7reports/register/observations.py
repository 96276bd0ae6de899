"""What one comparison saw on one day, in the form in which every command hands it to the register."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from c7reports.inbox.index import Recipient
from c7reports.model.fields import Row
from c7reports.model.findings import Finding
from c7reports.model.values import EXACT, display


class Difference(NamedTuple):
    """One value on both sides of a comparison. A side that lacks it has None."""

    name: str
    ours: object
    theirs: object

    def __str__(self) -> str:
        ours, theirs = ("nothing" if value is None else display(value) for value in (self.ours, self.theirs))
        return f"{self.name} {ours} against {theirs}"


def _as_text(value: object) -> str | None:
    """Return a text that is the same for equal values, such as 90 and 90.00."""
    if isinstance(value, Decimal):
        return format(value.normalize(EXACT), "f") if value else "0"
    return None if value is None else str(value)


def key_of(values: Row) -> str:
    """Return an item's key as the register stores it. The values must not depend on a file's name or order."""
    return json.dumps({name: _as_text(value) for name, value in values.items() if value is not None}, sort_keys=True)


def _stored_difference(difference: Difference) -> str:
    name, ours, theirs = difference
    # Two figures differ by the same after a part has settled on both sides.
    if isinstance(ours, Decimal) and isinstance(theirs, Decimal):
        return json.dumps([name, _as_text(EXACT.subtract(ours, theirs))])
    return json.dumps([name, _as_text(ours), _as_text(theirs)])


def stored_form(differences: Iterable[Difference]) -> str:
    """Return differences as the text that tells whether they have stayed the same."""
    return f"[{', '.join(sorted(map(_stored_difference, differences)))}]"


@dataclass(frozen=True)
class Break:
    """A finding that concerns one item. Findings of one kind and key are one break in the register."""

    finding: Finding
    kind: str
    key: str
    differences: Sequence[Difference]
    trdNum: str | None
    isin: str | None
    currency: str | None
    detail: str
    context: Row = field(default_factory=dict)  # what `covers` has to know of it on a later run. JSON must hold it


Covers = Callable[[str, str, Row], bool]  # by a break's kind, key and context


@dataclass(frozen=True)
class Observation:
    """One recipient's comparison with one counterpart, for one day."""

    recipient: Recipient
    counterpart: str
    day: date
    lasts: bool  # whether its breaks are in what is pending. Otherwise they belong to the day
    breaks: Sequence[Break]
    covers: Covers  # whether it would have found an earlier break, if that were still there
    scope: str = ""  # what tells two comparisons with one counterpart apart, such as the kind of books
    is_whole: bool = False  # whether it left no item out

    def by_identity(self) -> Mapping[tuple[str, str], Sequence[Break]]:
        groups: dict[tuple[str, str], list[Break]] = {}
        for each in self.breaks:
            groups.setdefault((each.kind, each.key), []).append(each)
        return groups
