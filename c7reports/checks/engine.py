"""Runs the clauses of the rules over a report's events, and checks its totals."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from types import NoneType
from typing import Any

from c7reports.checks.candidates import Candidate, CheckScope, Entry, levels_within_a_scope
from c7reports.checks.file_rules import TOTAL_MISMATCH
from c7reports.checks.problems import FaultyValues, ProblemCollector, Violation
from c7reports.errors import RuleFailed
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition
from c7reports.model.events import Node
from c7reports.model.fields import Field, FieldRole, Row
from c7reports.model.levels import Level
from c7reports.model.rules import ERROR, NEVER, NO_DELIVERY, SPLIT_DELIVERY, Clause, ClauseKind, Rule
from c7reports.model.totals import Mismatch, TotalsCheck
from c7reports.wording import quoted

_REMEMBERED = 4096
Grouping = tuple[str, ...] | int  # the tags that rows share, or the depth of the group that holds them


def values_getter(tags: list[str]) -> Callable[[Row], tuple[Any, ...]]:
    """Return a function that gives a row's values as a tuple, which `itemgetter` does only for several tags."""
    if len(tags) == 1:
        (tag,) = tags
        return lambda row: (row[tag],)
    return itemgetter(*tags) if tags else lambda row: ()


class _WatchedRow(dict[str, Any]):
    """A row that remembers which of its values were looked at."""

    def __init__(self, row: Row) -> None:
        super().__init__(row)
        self.read: set[str] = set()

    def __getitem__(self, column: str) -> Any:
        self.read.add(column)
        return super().__getitem__(column)

    def get(self, column: str, default: Any = None) -> Any:
        self.read.add(column)
        return super().get(column, default)


def unreadable_in(node: Node, row: Row, faulty: FaultyValues) -> set[str]:
    """Return the columns that are empty in a row because their values could not be read."""
    return {tag for each in node.lineage() for tag in faulty.of(each) if row.get(tag) is None}


class BoundClause:
    def __init__(self, rule: Rule, clause: Clause, definition: Definition, level: Level) -> None:
        self.rule, self.clause, self.definition, self.level = rule, clause, definition, level
        self.tags = [slot.column for slot in clause.reads]
        self.needs = frozenset(slot.column for slot in clause.reads if slot.min_occurs)
        self.values_of = values_getter(self.tags)
        self.reads_header = any(not definition.depths[level][tag] for tag in self.tags)
        self.above: Entry | None = None  # the last sibling, for a clause on order

    def _shown(self, row: Row) -> list[str]:
        return [f"{tag} {self.definition.field(tag).to_text(row[tag]) or '(none)'}" for tag in self.tags]

    def candidate(self, node: Node, row: Row, message: str | None = None) -> Candidate:
        once = (self, self.values_of(row)) if self.reads_header else None
        message = message or self.clause.says.format(*self._shown(row))
        return Candidate(self.rule, [(node, row)], self.tags, message, self.clause.skip, once)

    def out_of_order(self, node: Node, row: Row) -> Candidate | None:
        above, self.above = self.above, (node, row)
        if not above or above[0].parent is not node.parent:
            return None
        if not self.clause.test(self.values_of(row), self.values_of(above[1])):
            return None
        message = f"{', '.join(self._shown(row))} should come before {', '.join(self._shown(above[1]))}"
        return Candidate(self.rule, [(node, row), above], self.tags, message, once=node.parent)

    def on_row(self, node: Node, row: Row, faulty: FaultyValues) -> Candidate | None:
        """Run the clause on a row. Ignore its message or exception if it looked at a value that was unreadable."""
        unreadable = unreadable_in(node, row, faulty) if faulty.columns else set()
        given = _WatchedRow(row) if unreadable else dict(row)
        try:
            message = self.checked_message(self.clause.test(given))
        except Exception:
            if isinstance(given, _WatchedRow) and given.read & unreadable:
                return None
            raise
        if not message or (isinstance(given, _WatchedRow) and given.read & unreadable):
            return None
        return self.candidate(node, row, message)

    def checked_message(self, result: object) -> str | None:
        if result is not None and not isinstance(result, str):
            raise TypeError(f"it has to give a message or None, and gave {quoted(result)}")
        return result

    def failure(self, error: BaseException, line: int) -> RuleFailed:
        source = getattr(getattr(self.clause.test, "__code__", None), "co_filename", None)
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source]
        place = f" ({source}:{frames[-1].lineno})" if frames else f" ({source})" if source else ""
        return RuleFailed(f"the rule {self.rule.id}{place} raised {type(error).__name__}: {error}", line=line)


def bind(rule: Rule, definition: Definition) -> Iterator[BoundClause]:
    """Yield each clause, bound to the deepest level that it reads, or to each kind of record if it reads nothing."""
    for clause in rule.clauses_for(definition):
        scope = [clause.scope] if isinstance(clause.scope, Field) else clause.scope
        tags = {slot.column for slot in clause.reads}
        needed = tags | {each.tag for each in scope}
        for level in definition.levels:
            is_deepest = not tags.isdisjoint(level.slots) if tags else level.is_record
            if is_deepest and needed <= definition.row_columns[level]:
                yield BoundClause(rule, clause, definition, level)


def _total_mismatch(mismatch: Mismatch, node: Node, row: Row) -> Candidate:
    slot = mismatch.total.slot
    assert slot.sum
    invalidates = [] if mismatch.subtotals_stated else [each.tag for each in slot.sum.fields]
    skip = NO_DELIVERY | SPLIT_DELIVERY if slot.sum.whole_delivery else NEVER
    once = slot.column, node
    return Candidate(TOTAL_MISMATCH, [(node, row)], [slot.column], str(mismatch), skip, once, invalidates=invalidates)


def _one_or_two_tags(bound: BoundClause) -> tuple[str, str]:
    """Return the clause's tags, padded to two with "". Both are "" if it reads more than two."""
    first, second, *more = *bound.tags, "", ""
    return ("", "") if any(more) else (first, second)


class _Runnable:
    """The clauses of one level that can run on a row in which these fields are empty."""

    def __init__(self, clauses: list[BoundClause], empty: frozenset[str]) -> None:
        def of_kind(kind: ClauseKind) -> list[BoundClause]:
            return [bound for bound in clauses if bound.clause.kind is kind and bound.needs.isdisjoint(empty)]

        self.on_values = [(bound.clause.test, *_one_or_two_tags(bound), bound) for bound in of_kind(ClauseKind.VALUES)]
        self.on_order = [(bound.clause.among, bound) for bound in of_kind(ClauseKind.ORDER)]
        self.on_rows = of_kind(ClauseKind.ROW)
        self.empty = empty


class _LevelClauses:
    """The clauses of one level. Which of them can run is cached by a row's empty fields, since those seldom vary."""

    def __init__(self, clauses: list[BoundClause]) -> None:
        self.clauses = clauses
        self.needed = sorted({tag for bound in clauses for tag in bound.needs})
        self.values_of = values_getter(self.needed)
        self.cases: dict[tuple[type, ...], _Runnable] = {}

    def runnable(self, row: Row) -> _Runnable:
        types = tuple(map(type, self.values_of(row)))  # types, because comparing a Decimal with None is slow
        if (runnable := self.cases.get(types)) is None:
            if len(self.cases) > _REMEMBERED:
                self.cases.clear()
            empty = frozenset(tag for tag, kind in zip(self.needed, types, strict=True) if kind is NoneType)
            runnable = self.cases[types] = _Runnable(self.clauses, empty)
        return runnable


class Engine:
    """The runner of all clauses. They ignore earlier violations; those that fire are filtered when their scope ends."""

    def __init__(self, definition: Definition, rules: Sequence[Rule], collector: ProblemCollector) -> None:
        self.definition, self.collector, self.faulty = definition, collector, collector.faulty
        self.precedence = {rule: (rule.level != ERROR, index) for index, rule in enumerate(rules)}
        self.sums = TotalsCheck(definition, self.faulty.columns, self.faulty.incomplete)
        clauses = [bound for rule in rules for bound in bind(rule, definition)]
        # `report_rules` runs these, each once, however many kinds of record it is bound to.
        self.over_report = list(
            {each.clause: each for each in clauses if each.clause.kind is ClauseKind.REPORT}.values()
        )
        self.needs_whole_rows = any(bound.clause.kind is ClauseKind.ROW and not bound.tags for bound in clauses)
        self.clauses = {
            level: _LevelClauses(own)
            for level in definition.levels
            if (own := [bound for bound in clauses if bound.level is level])
        }
        self.across: dict[tuple[Level, Grouping], list[BoundClause]] = {}
        for bound in clauses:
            if bound.clause.kind is ClauseKind.ACROSS:
                self.across.setdefault((bound.level, _grouping(bound)), []).append(bound)
        # Of those, the ones that can run on so many rows with these empty fields.
        self.runnable_across: dict[object, dict[tuple[frozenset[str], int], list[tuple[Any, BoundClause]]]] = {}
        self.inner_levels = levels_within_a_scope(definition)
        looks_around = self.across or any(slot.sum and slot.sum.whole_delivery for slot in definition.slots.values())
        self.held_levels = self.inner_levels if looks_around else set()
        self.scope = CheckScope(definition, self.faulty)
        self.empty: dict[Node, frozenset[str]] = {}  # the empty fields of each node that is held
        self.reported: set[object] = set()
        self.provisional: dict[object, dict[Node, list[Violation]]] = {}

    def start(self, node: Node, row: Row) -> None:
        level = node.level
        if level in self.sums.tally.levels:
            self.sums.tally.start(node, row)
        is_held = level in self.held_levels
        if is_held:
            self.scope.entries[level].append((node, row))
        if (clauses := self.clauses.get(level)) is None:
            return
        runnable, candidates = clauses.runnable(row), self.scope.candidates
        if is_held:
            self.empty[node] = runnable.empty
        try:
            # Most clauses read one field or two, and a call without a tuple takes half the time.
            for test, first, second, bound in runnable.on_values:
                if second:
                    fires = test(row[first], row[second])
                else:
                    fires = test(row[first]) if first else test(*bound.values_of(row))
                if fires:
                    candidates.append(bound.candidate(node, row))
            for among, bound in runnable.on_order:
                if (among is None or among(row)) and (candidate := bound.out_of_order(node, row)):
                    candidates.append(candidate)
            for bound in runnable.on_rows:
                if candidate := bound.on_row(node, row, self.faulty):
                    candidates.append(candidate)
        except (Exception, SystemExit) as error:
            raise bound.failure(error, node.line) from error

    def close(self, node: Node, row: Row) -> None:
        if self.sums.tally.closing[node.level]:
            for mismatch in self.sums.close(node):
                self.scope.candidates.append(_total_mismatch(mismatch, node, row))
        if node.level not in self.inner_levels:
            self._end_scope(node)

    def finish(self) -> None:
        """Report the provisional violations, unless their trade, position or delivery spans repeated key groups."""
        for groups in self.provisional.values():
            for violation in next(iter(groups.values())) if len(groups) == 1 else ():
                self.collector.add(violation)

    def _end_scope(self, node: Node) -> None:
        if node not in self.faulty.incomplete:
            self.scope.candidates += self._across()
        if self.scope.candidates:
            for violation, subject_keys in self.scope.violations(self.precedence, self.reported):
                if subject_keys:
                    self.provisional.setdefault(subject_keys, {}).setdefault(node, []).append(violation)
                else:
                    self.collector.add(violation)
        self.scope, self.empty = CheckScope(self.definition, self.faulty), {}
        self.faulty.keep_only(node.lineage()[:-1])

    def _across(self) -> Iterator[Candidate]:
        for (level, grouping), clauses in self.across.items():
            joined_by = () if isinstance(grouping, int) else grouping
            runnable = self.runnable_across.setdefault((level, grouping), {})
            if len(runnable) > _REMEMBERED:
                runnable.clear()
            groups = _grouped(self.scope.entries[level], grouping)
            if self.definition.roles.get(FieldRole.TRADE_NUMBER) in joined_by:
                groups = _each_leg_apart(groups, self.definition)
            for entries in groups:
                if len(entries) == 1:
                    rows, gaps = [entries[0][1]], self.empty[entries[0][0]]
                else:
                    rows = [row for _, row in entries]
                    gaps = frozenset().union(*[self.empty[node] for node, _ in entries])
                if (case := (gaps, len(rows))) not in runnable:
                    fitting = (each for each in clauses if len(rows) >= each.clause.min_rows and not gaps & each.needs)
                    runnable[case] = [(bound.clause.test, bound) for bound in fitting]
                for test, bound in runnable[case]:
                    try:
                        message = (result := test(rows)) and bound.checked_message(result)
                    except (Exception, SystemExit) as error:
                        raise bound.failure(error, entries[0][0].line) from error
                    if message:
                        yield Candidate(bound.rule, entries, bound.tags, message, bound.clause.skip, None, joined_by)


def _grouping(bound: BoundClause) -> Grouping:
    scope = bound.clause.scope
    if isinstance(scope, Field):
        return bound.definition.depths[bound.level][scope.tag]
    return tuple(each.tag for each in scope)


def _each_leg_apart(groups: list[list[Entry]], definition: Definition) -> list[list[Entry]]:
    apart = []
    for group in groups:
        if len(group) == 1:
            apart.append(group)
            continue
        legs: dict[tuple[object, ...], list[Entry]] = {}
        for entry in group:
            legs.setdefault(tuple(definition.leg_of(entry[1]).values()), []).append(entry)
        apart += legs.values()
    return apart


def _grouped(entries: list[Entry], grouping: Grouping) -> list[list[Entry]]:
    """Group entries by an enclosing node or by tags. No tag may be empty, and the last may not be NA or zero."""
    groups: dict[Any, list[Entry]] = {}
    if isinstance(grouping, int):
        for entry in entries:
            node = entry[0]
            while node.depth > grouping and node.parent:
                node = node.parent
            groups.setdefault(node, []).append(entry)
        return list(groups.values())
    values_of = values_getter(list(grouping))
    for entry in entries:
        groups.setdefault(values_of(entry[1]), []).append(entry)
    return [group for key, group in groups.items() if None not in key and has_value(key[-1])]
