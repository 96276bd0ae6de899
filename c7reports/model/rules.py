"""Rules and their clauses, and the `rule` decorator. `checks/engine.py` runs them."""

import re
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, Final, Literal, TypeVar

from c7reports.errors import DefinitionError
from c7reports.model.conventions import MESSAGE_CODE
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Slot
from c7reports.wording import quoted, split_names

ERROR: Final = "error"
WARNING: Final = "warning"

Reads = Sequence[Field | Slot]  # `optional(field)` also reads a field that is empty or absent
Reports = Container[str] | Callable[[Definition], object] | None  # codes and families, or a test; None is all
Scope = tuple[Field, ...] | Field  # the fields that records share, or a key of the group that holds them
RuleFunction = Callable[[Any], str | Iterable[str | tuple[Any, str]] | None]
Judge = TypeVar("Judge", bound=Callable[[list[Row]], str | None])


@dataclass(frozen=True)
class Skip:
    """The cases in which a clause that fired is not reported. Two are joined with |."""

    no_delivery: bool = False
    split_delivery: bool = False  # the delivery is under several key groups
    trades_where: Callable[[Row], object] | None = None  # any record of the trade passes this
    where: tuple[Callable[[Row], object], ...] = ()  # the row that it points at passes one of these

    def __or__(self, other: "Skip") -> "Skip":
        return Skip(
            self.no_delivery or other.no_delivery,
            self.split_delivery or other.split_delivery,
            self.trades_where or other.trades_where,
            self.where + other.where,
        )


NEVER, NO_DELIVERY, SPLIT_DELIVERY = Skip(), Skip(no_delivery=True), Skip(split_delivery=True)


class ClauseKind(Enum):
    VALUES = auto()  # tests some values of a group or record
    ROW = auto()  # gets a whole row, and may give a message
    ACROSS = auto()  # gets the rows that belong together, and may give a message
    REPORT = auto()  # gets all rows of the report, and may give several messages
    ORDER = auto()  # compares a group or record with the sibling above it


@dataclass(frozen=True, eq=False)
class Clause:
    """One test of a rule. It runs at the level of the deepest field that it reads, and points at the first.

    A report that lacks one of those fields is not tested.
    """

    kind: ClauseKind
    test: Callable[..., Any]
    reads: tuple[Slot, ...]
    says: str = ""
    skip: Skip = NEVER
    only: Reports = None
    scope: Scope = ()
    among: Callable[[Row], object] | None = None
    min_rows: int = 1  # a clause across rows passes over a scope with fewer


def _covers(reports: Reports, definition: Definition) -> bool:
    if reports is None or callable(reports):
        return reports is None or bool(reports(definition))
    return definition.code in reports or definition.family in reports


def _descends(values: tuple[Any, ...], above: tuple[Any, ...]) -> bool:
    if values >= above:
        return False
    later, earlier = next((one, other) for one, other in zip(values, above, strict=True) if one != other)
    if not isinstance(later, str):
        return True
    # Eurex's collation is unknown, so only what any collation agrees on counts.
    pairs = (one + other for one, other in zip(later, earlier, strict=False) if one != other)
    return len(later) == len(earlier) and bool(re.fullmatch("[0-9]+|[A-Z]+", next(pairs)))


@dataclass(eq=False)
class Rule:
    """A named check, as `rule` returns it, with its `id`, `level` and `meaning`.

    Eurex's own rules are written with its methods, which add clauses that each fire on their own.
    """

    id: str
    level: str
    reports: Reports
    manual: str
    meaning: str
    clauses: list[Clause] = field(default_factory=list, repr=False)
    clause_makers: list[Callable[["Rule", Definition], None]] = field(default_factory=list, repr=False)
    only_if_strict: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.id, str) and re.fullmatch(r"[A-Za-z0-9][\w.-]*", self.id, re.ASCII)):
            raise DefinitionError(f"{quoted(self.id)} is no id for a rule; use letters, digits and hyphens")
        if self.level not in (ERROR, WARNING):
            raise DefinitionError(f"the level of the rule {self.id} is error or warning, not {quoted(self.level)}")

    def applies_to(self, definition: Definition) -> bool:
        return _covers(self.reports, definition)

    def clauses_for(self, definition: Definition) -> list[Clause]:
        if not self.applies_to(definition):
            return []
        own = replace(self, clauses=list(self.clauses))
        for make in self.clause_makers:
            make(own, definition)
        return [clause for clause in own.clauses if _covers(clause.only, definition)]

    def add(self, kind: ClauseKind, test: Callable[..., Any], reads: Reads, **rest: Any) -> None:
        slots = tuple(each if isinstance(each, Slot) else Slot(each, each.tag) for each in reads)
        self.clauses.append(Clause(kind, test, slots, **rest))

    def when(
        self, reads: Reads, test: Callable[..., object], says: str, skip: Skip = NEVER, only: Reports = None
    ) -> None:
        """Add a clause that fires where a node's values pass `test`. In `says`, {0} is the first tag with its value."""
        self.add(ClauseKind.VALUES, test, reads, says=says, skip=skip, only=only)

    def across(
        self, scope: Scope, reads: Reads, skip: Skip = NEVER, only: Reports = None, least: int = 1
    ) -> Callable[[Judge], Judge]:
        """Decorate a function that gets the rows of a trade, position or field's group, and may return a message."""

        def add(judge: Judge) -> Judge:
            self.add(ClauseKind.ACROSS, judge, reads, scope=scope, skip=skip, only=only, min_rows=least)
            return judge

        return add

    def ascending(self, reads: Reads, only: Reports, among: Callable[[Row], object] | None = None) -> None:
        """Add a clause that fires where a group or record sorts before the sibling above it."""
        self.add(ClauseKind.ORDER, _descends, reads, only=only, among=among)

    def for_each_report(self, make: Callable[["Rule", Definition], None]) -> None:
        """Register a function that adds the clauses which follow from a definition. It runs anew for each file."""
        self.clause_makers.append(make)


def rule(
    id: str,
    level: str,
    *,
    reports: str | Sequence[str] | None = None,
    reads: Reads = (),
    across: Scope | Literal["report"] = (),
    skip: Skip = NEVER,
    manual: str = "",
) -> Callable[[RuleFunction], Rule]:
    """Make a rule of a function that gets a row, and returns a message or None. Its docstring is the rule's meaning.

    - `id` names the rule in findings and in `ignore`, and `level` is "error" or "warning".
    - `reports` are codes or families, such as "CE86x", or types of messages. Without them, it runs on every report.
    - `reads` are fields. The function runs only where they have values, and its problem points at the first.
    - `across` are fields too. The function then needs `reads`, and gets the list of rows that share those fields within
      one ISIN group. Rules for messages cannot have it.
    - `manual` is the section that the rule comes from. `skip` is for our own rules.

    With `across="report"`, the function gets all rows as an iterable, or with `reads` those that have the values. It
    may yield several messages, and a pair of a row and a message points at that row's line. The rows wait in a
    temporary file, so the function may iterate again, and memory grows only with what it keeps. It does not run on a
    report that is broken or has lost records, and what it says after it has looked at an unreadable value is dropped.
    Such a report has an error already.

    >>> @rule("no-fails", "warning", reports="CE86x")
    ... def no_fails(row):
    ...     return "the trade is late" if row["trdStat"] == "LATE" else None
    >>> [each.rule for each in c7.validate(c7.build("CE860", [{"trdStat": "LATE"}], fill=True), rules=[no_fails])]
    ['no-fails']
    """

    def make(function: RuleFunction) -> Rule:
        names = None if reports is None else split_names(reports)
        if across and any(map(MESSAGE_CODE.fullmatch, names or ())):
            raise DefinitionError(f"the rule {id} is for messages, whose rules get one row at a time and no across=")
        meaning = " ".join((function.__doc__ or "").split())
        made = Rule(id, level, names, manual, meaning)
        if across == "report":
            made.add(ClauseKind.REPORT, function, reads)
        elif isinstance(across, str):
            raise DefinitionError(f'across= of the rule {id} takes fields or "report", not {quoted(across)}')
        elif across and not reads:
            raise DefinitionError(f"the rule {id} needs reads= beside across=")
        else:
            made.add(ClauseKind.ACROSS if across else ClauseKind.ROW, function, reads, scope=across, skip=skip)
        return made

    return make
