"""Runs the clauses of the business rules over a report's events."""

from collections.abc import Callable, Iterator
from functools import cached_property
from operator import itemgetter
from types import NoneType
from typing import Any

from c7reports.checks.candidates import Candidate, CheckScope, Entry
from c7reports.checks.rule import ROOT, Clause
from c7reports.checks.sums import Sums
from c7reports.model.definitions import Definition, Field, Row, has_value
from c7reports.model.events import ITSELF, Finding, Node
from c7reports.rules import RULES


def _getter(tags: list[str]) -> Callable[[Row], tuple[Any, ...]]:
    """Always gives a tuple, which `itemgetter` does only for several tags."""
    if len(tags) == 1:
        (tag,) = tags
        return lambda row: (row[tag],)
    return itemgetter(*tags) if tags else lambda row: ()


class _Bound:
    """A clause, prepared for one definition."""

    def __init__(self, clause: Clause, definition: Definition) -> None:
        self.clause, self.definition = clause, definition
        self.tags = [slot.tag for slot in clause.reads]
        self.needs = frozenset(slot.tag for slot in clause.reads if not slot.optional)
        self.get = _getter(self.tags)
        self.depth = max(definition.depths.get(tag, 0) for tag in self.tags)
        self.above: Entry | None = None  # the last sibling, for a clause on order

    @cached_property
    def against_header(self) -> bool:
        return any(not self.definition.depths.get(tag) for tag in self.tags)

    def shown(self, row: Row) -> list[str]:
        return [f"{tag} {self.definition.field(tag).to_text(row[tag]) or '(none)'}" for tag in self.tags]

    def candidate(self, node: Node, row: Row) -> Candidate:
        clause = self.clause
        once = (clause, self.get(row)) if self.against_header else None
        return Candidate(clause.rule, [(node, row)], self.tags, clause.says.format(*self.shown(row)), clause.skip, once)

    def out_of_order(self, node: Node, row: Row) -> Candidate | None:
        above, self.above = self.above, (node, row)
        if not above or above[0].parent is not node.parent or not self.clause.test(self.get(row), self.get(above[1])):
            return None
        message = f"{', '.join(self.shown(row))} should come before {', '.join(self.shown(above[1]))}"
        return Candidate(self.clause.rule, [(node, row), above], self.tags, message, once=node.parent)


def _applies(clause: Clause, definition: Definition) -> bool:
    scope = [clause.scope] if isinstance(clause.scope, Field) else clause.scope
    return all(codes is None or definition.code in codes for codes in (clause.rule.reports, clause.only)) and all(
        each.tag in definition.depths or each.tag == ROOT.tag for each in (*clause.reads, *scope)
    )


class _Plan:
    """The clauses that can run on a row with these empty fields."""

    def __init__(self, clauses: list[_Bound], empty: frozenset[str]) -> None:
        runnable = [bound for bound in clauses if bound.needs.isdisjoint(empty)]
        self.each = [(bound.clause.test, bound.get, bound) for bound in runnable if bound.clause.kind == "each"]
        self.order = [(bound.clause.among, bound) for bound in runnable if bound.clause.kind == "order"]
        self.empty = empty


class Engine:
    """Clauses run without looking at earlier findings. Those that fire are sorted out when their ISIN group ends."""

    def __init__(self, definition: Definition, header: Row) -> None:
        self.definition, self.sums = definition, Sums(definition)
        self.blank = dict.fromkeys([*definition.header, *definition.columns]) | header
        self.blank[ROOT.tag] = definition.levels[0].name
        clauses = [_Bound(c, definition) for rule in RULES.values() for c in rule.clauses if _applies(c, definition)]
        self.clauses = [[bound for bound in clauses if bound.depth == depth] for depth in range(len(definition.levels))]
        self.needed = [sorted({tag for bound in level for tag in bound.needs}) for level in self.clauses]
        self.getters = [_getter(tags) for tags in self.needed]
        self.plans: list[dict[tuple[type, ...], _Plan]] = [{} for _ in self.clauses]
        self.across: dict[tuple[int, tuple[str, ...] | int], list[_Bound]] = {}
        for bound in clauses:
            if bound.clause.kind == "across":
                scope = bound.clause.scope
                key = definition.depths[scope.tag] if isinstance(scope, Field) else tuple(each.tag for each in scope)
                self.across.setdefault((bound.depth, key), []).append(bound)
        self.unit = CheckScope(definition)
        self.unit_depth = self.unit.depth
        self.holds = [bool(self.across) and depth > self.unit_depth for depth in range(len(self.clauses))]
        self.empty: dict[Node, frozenset[str]] = {}
        self.reported: set[object] = set()
        self.provisional: dict[object, dict[Node, list[Finding]]] = {}

    def start(self, node: Node, row: Row) -> None:
        depth = node.depth
        self.sums.tally.start(node, row)
        if self.clauses[depth]:
            # Types, because comparing a Decimal with None is slow.
            types = tuple(map(type, self.getters[depth](row)))
            plan = self.plans[depth].get(types) or self._plan(depth, types)
            for test, get, bound in plan.each:
                if test(*get(row)):
                    self.unit.candidates.append(bound.candidate(node, row))
            for among, bound in plan.order:
                if (among is None or among(row)) and (candidate := bound.out_of_order(node, row)):
                    self.unit.candidates.append(candidate)
            if self.holds[depth]:
                self.empty[node] = plan.empty
        if self.holds[depth]:
            self.unit.entries[depth].append((node, row))

    def _plan(self, depth: int, types: tuple[type, ...]) -> _Plan:
        if len(self.plans[depth]) > 4096:
            self.plans[depth].clear()
        empty = frozenset(tag for tag, kind in zip(self.needed[depth], types, strict=True) if kind is NoneType)
        plan = self.plans[depth][types] = _Plan(self.clauses[depth], empty)
        return plan

    def close(self, node: Node, row: Row, flaws: list[Finding]) -> None:
        if self.sums.tally.closing[node.depth]:
            self.unit.candidates += self.sums.close(node, row)
        if node.depth <= self.unit_depth:
            if ITSELF not in node.flawed:
                self.unit.candidates += self._across()
            for flaw, whole in self.unit.findings(self.reported) if self.unit.candidates else ():
                (self.provisional.setdefault(whole, {}).setdefault(node, []) if whole else flaws).append(flaw)
            self.unit, self.empty = CheckScope(self.definition), {}

    def finish(self, flaws: list[Finding]) -> None:
        """Key groups may repeat. What looks incomplete in two ISIN groups is just spread over both."""
        for groups in self.provisional.values():
            flaws += next(iter(groups.values())) if len(groups) == 1 else ()

    def _across(self) -> Iterator[Candidate]:
        for (depth, scope), clauses in self.across.items():
            joined_by = () if isinstance(scope, int) else scope
            runnable: dict[tuple[frozenset[str], int], list[tuple[Callable[..., Any], _Bound]]] = {}
            for entries in _grouped(self.unit.entries[depth], scope):
                if len(entries) == 1:
                    rows, gaps = [entries[0][1]], self.empty[entries[0][0]]
                else:
                    rows = [row for _, row in entries]
                    gaps = frozenset().union(*[self.empty[node] for node, _ in entries])
                if (case := (gaps, len(rows))) not in runnable:
                    fitting = (each for each in clauses if len(rows) >= each.clause.least and not gaps & each.needs)
                    runnable[case] = [(bound.clause.test, bound) for bound in fitting]
                for test, bound in runnable[case]:
                    if message := test(rows):
                        clause = bound.clause
                        yield Candidate(clause.rule, entries, bound.tags, message, clause.skip, joined_by=joined_by)


def _grouped(entries: list[Entry], scope: tuple[str, ...] | int) -> list[list[Entry]]:
    """By the group at a depth, or by the values of tags, of which the last has to be filled."""
    groups: dict[Any, list[Entry]] = {}
    if isinstance(scope, int):
        for entry in entries:
            node = entry[0]
            while node.depth > scope and node.parent:
                node = node.parent
            groups.setdefault(node, []).append(entry)
        return list(groups.values())
    get = _getter(list(scope))
    for entry in entries:
        groups.setdefault(get(entry[1]), []).append(entry)
    return [group for key, group in groups.items() if None not in key and has_value(key[-1])]
