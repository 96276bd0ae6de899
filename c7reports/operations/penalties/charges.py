"""The penalties as they stand after amendments, removals and reallocations, whatever the order of the files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from c7reports.catalog.penalty_timetable import Month
from c7reports.model.findings import UNCHECKED, Finding, Kind
from c7reports.model.values import NO_AMOUNT
from c7reports.operations.penalties.shares import Share
from c7reports.operations.penalties.statements import Penalty, PenaltyStatement

FAIL, LATE_MATCH = "SEFP", "LMFP"
REALLOCATED = "RLOC"
_WITHOUT_AMOUNT = ("REMO", "NCOM", REALLOCATED)
# An amendment need not repeat these.
_INHERITED = ("reference", "day", "isin", "direction", "account", "due_date", "references", "quantity")

TWO_VERSIONS = Kind(
    "two-versions",
    UNCHECKED,
    "penalty {subject} stands twice, with {other:f} and {amount:f} {currency}, and nothing tells which is later; "
    "only the second is counted",
)


class _Rank(NamedTuple):
    """Orders the versions of a penalty. A day's new penalties come first, even if they were sent again later."""

    day: date
    may_amend: bool
    made_at: datetime
    amends: bool


@dataclass(slots=True, eq=False)
class Charge:
    """A penalty in its latest version. The fields from `dlvId` on are filled in as it is held against the reports."""

    penalty: Penalty
    statement: PenaltyStatement
    rank: _Rank
    first_amount: Decimal  # before any amendment
    charged_days: Sequence[date]
    conflict: Finding | None = None
    dlvId: str | None = None
    tied_by: str | None = None
    is_checked: bool = False  # whether the report of its day could tell if its delivery failed
    shares: Sequence[Share] = ()

    @property
    def reference(self) -> str:
        return self.penalty.reference or self.penalty.common_reference

    @property
    def amount(self) -> Decimal:
        return self.penalty.amount_that_counts

    @property
    def is_active(self) -> bool:
        return self.penalty.status not in _WITHOUT_AMOUNT

    @property
    def month(self) -> Month:
        return Month.of(self.penalty.day or self.rank.day)

    @property
    def last_day(self) -> date | None:
        """The day whose pending report gives its shares."""
        own = self.charged_days if self.penalty.type == LATE_MATCH else ()
        return max(own, default=self.penalty.day)


def _version(statement: PenaltyStatement, penalty: Penalty) -> Charge:
    day = statement.day or statement.made_at.date()
    rank = _Rank(day, penalty.list_type != "FWIS", statement.made_at, penalty.list_type == "FWAM")
    days = [each.charged_date for each in penalty.days if each.charged_date]
    return Charge(penalty, statement, rank, penalty.amount_that_counts, days)


def _amend(charge: Charge, later: Charge) -> None:
    old, new = charge.penalty, later.penalty
    differ = (charge.amount, old.currency, old.status) != (later.amount, new.currency, new.status)
    if charge.rank != later.rank:
        charge.conflict = None
    elif differ or charge.statement is later.statement:
        amounts = {"other": charge.amount, "amount": later.amount, "currency": new.currency}
        charge.conflict = TWO_VERSIONS(charge.reference, day=new.day, **amounts)
    lacking = {name: getattr(old, name) for name in _INHERITED if getattr(new, name) in (None, (), {})}
    charge.penalty, charge.statement, charge.rank = replace(new, **lacking), later.statement, later.rank
    charge.charged_days = later.charged_days or charge.charged_days


def _of_its_day(charges: list[Charge], version: Charge) -> list[Charge]:
    """Return the charges that may be an earlier version. A new penalty is never one of another day's."""
    day = version.penalty.day
    same_day = [each for each in charges if not day or each.penalty.day in (None, day)]
    return same_day or (charges if version.rank.may_amend else [])


class _Charges:
    """Finds a penalty by our side's reference, or else by the common one and our party."""

    def __init__(self) -> None:
        self.all: list[Charge] = []
        self._own: defaultdict[str | None, list[Charge]] = defaultdict(list)
        self._common: defaultdict[tuple[str | None, str | None], list[Charge]] = defaultdict(list)

    def _earlier(self, version: Charge) -> Charge | None:
        penalty = version.penalty
        own = _of_its_day(self._own.get(penalty.reference, []), version)
        common = _of_its_day(self._common.get((penalty.common_reference, penalty.party), []), version)
        if not (own or common):
            return None
        same = [each for each in own if each.penalty.common_reference == penalty.common_reference]
        # A new penalty under a used reference is another one, and must not take the place of the first.
        found = same or (own if version.rank.may_amend else [])
        found = found or [each for each in common if not (each.penalty.reference and penalty.reference)]
        # Where we are both parties, a debit and a credit share the common reference.
        return min(found, key=lambda each: (each.penalty.amount < 0) != (penalty.amount < 0), default=None)

    def add(self, version: Charge) -> None:
        penalty = version.penalty
        if charge := self._earlier(version):
            _amend(charge, version)
        else:
            self.all.append(charge := version)
            self._common[penalty.common_reference, penalty.party].append(charge)
        if penalty.reference and charge not in self._own[penalty.reference]:
            self._own[penalty.reference].append(charge)

    def reallocate(self, penalty: Penalty, rank: _Rank) -> None:
        """Take out the penalty that another replaces, unless a later statement brings it back."""
        named = self._own.get(penalty.replaces) or self._common.get((penalty.replaces_common, penalty.party), [])
        for charge in named:
            old = charge.penalty
            is_itself = (old.reference, old.common_reference) == (penalty.reference, penalty.common_reference)
            if charge.is_active and charge.rank <= rank and not is_itself:
                charge.penalty = replace(old, status=REALLOCATED, amount_that_counts=NO_AMOUNT)


def current_charges(statements: Iterable[PenaltyStatement]) -> list[Charge]:
    """Return each penalty of the daily and amending statements once, by day and reference."""
    versions = [_version(each, penalty) for each in statements if each.kind != "monthly" for penalty in each.penalties]
    versions.sort(key=attrgetter("rank", "amount", "penalty.status", "penalty.currency"))
    reallocations = [
        (each.penalty, each.rank) for each in versions if each.penalty.replaces_common or each.penalty.replaces
    ]
    charges = _Charges()
    for version in versions:
        charges.add(version)
    for penalty, rank in reallocations:
        charges.reallocate(penalty, rank)
    return sorted(charges.all, key=lambda each: (each.penalty.day or date.max, each.reference, each.amount))
