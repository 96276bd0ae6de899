"""Decides which of the clauses that fired become violations, so that one wrong value is reported once."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from c7reports.checks.problems import FaultyValues, Violation
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition
from c7reports.model.events import Node
from c7reports.model.fields import FieldRole, Row
from c7reports.model.levels import Level
from c7reports.model.rules import NEVER, Rule, Skip

Entry = tuple[Node, Row]


class Candidate(NamedTuple):
    """A clause that fired. It is a violation unless an earlier one, or its own `skip`, accounts for it."""

    rule: Rule
    entries: Sequence[Entry]  # the first is where it points
    compared: Sequence[str]
    message: str
    skip: Skip = NEVER
    once: object = None  # candidates of one rule that share this give one violation
    joined_by: Sequence[str] = ()  # the tags that made the entries one trade or position
    invalidates: Sequence[str] = ()  # tags of the records below that it also makes unreliable


def levels_within_a_scope(definition: Definition) -> set[Level]:
    """Return the levels inside a scope: one instrument's group, or else the group around the record."""
    instrument = definition.roles.get(FieldRole.INSTRUMENT)
    return {
        level
        for level, path in definition.paths.items()
        if level.is_record or any(instrument in each.slots for each in path[1:-1])
    }


class CheckScope:
    """The nodes of one instrument's group, and the candidates that wait for its end. No rule looks beyond it."""

    def __init__(self, definition: Definition, faulty: FaultyValues) -> None:
        self.definition, self.faulty = definition, faulty
        self.entries: dict[Level, list[Entry]] = {level: [] for level in definition.levels}
        self.candidates: list[Candidate] = []
        self._incomplete_keys: dict[tuple[Level, tuple[str, ...]], set[tuple[object, ...]]] = {}
        self._skipped_nodes: dict[object, set[Node]] = {}

    def violations(
        self, precedence: Mapping[Rule, tuple[bool, int]], reported: set[object]
    ) -> Iterator[tuple[Violation, tuple[object, ...]]]:
        """Yield each violation with the keys of the trade, position or delivery whose records it needed, if any."""
        inner_levels = levels_within_a_scope(self.definition)
        seen: set[object] = set()
        for candidate in sorted(self.candidates, key=lambda each: precedence[each.rule]):
            if self._is_accounted_for(candidate):
                continue
            self._mark(candidate)
            node, row = candidate.entries[0]
            subject = candidate.once or node
            ends_here = isinstance(subject, Node) and (
                subject.level.is_record or subject.level.children[0] in inner_levels
            )
            earlier = seen if ends_here else reported
            if (candidate.rule, subject) not in earlier:
                earlier.add((candidate.rule, subject))
                yield self._violation(candidate), self._subject_keys(candidate, row)

    def _is_unreliable(self, node: Node, row: Row, tags: Sequence[str]) -> bool:
        """Tell whether a value has a violation already, or is a later release's code that our rules do not know."""
        if self.faulty.columns and any(not self.faulty.of(each).isdisjoint(tags) for each in node.lineage()):
            return True
        codes = ((row.get(tag), self.definition.slots[tag].field.understood_values) for tag in tags)
        return any(known and value is not None and value not in known for value, known in codes)

    def _is_accounted_for(self, candidate: Candidate) -> bool:
        entries, skip = candidate.entries, candidate.skip
        return (
            any(self._is_unreliable(*entry, candidate.compared) for entry in entries)
            or any(test(entries[0][1]) for test in skip.where)
            or (skip.no_delivery and self._has_no_delivery(*entries[0]))
            or (skip.split_delivery and self._is_partly_seen(candidate))
            or any(node in self._nodes_of_trades(skip.trades_where) for node, _ in entries)
            or (bool(candidate.joined_by) and self._may_lack_a_record(candidate))
        )

    def _has_no_delivery(self, node: Node, row: Row) -> bool:
        tag = self.definition.roles.get(FieldRole.DELIVERY)
        return tag is None or not has_value(row.get(tag)) or self._is_unreliable(node, row, [tag])

    def _nodes_of_trades(self, test: Callable[[Row], object] | None) -> set[Node]:
        """Return the records of each trade of which any record passes the test, and the groups around them."""
        if test is None:
            return set()
        if test not in self._skipped_nodes:
            records = [entry for level in self.definition.records for entry in self.entries[level]]
            trade_of = self.definition.trade_of
            trades = {trade_of(row) for _, row in records if test(row)} - {None}
            passing = (node for node, row in records if test(row) or trade_of(row) in trades)
            self._skipped_nodes[test] = {around for node in passing for around in node.lineage()}
        return self._skipped_nodes[test]

    @cached_property
    def _deliveries(self) -> Counter[object]:
        tag = self.definition.roles.get(FieldRole.DELIVERY, "")
        return Counter(row.get(tag) for level, held in self.entries.items() if tag in level.slots for _, row in held)

    def _is_partly_seen(self, candidate: Candidate) -> bool:
        """Tell whether the delivery has another key group too, or a settlement of it has a violation already."""
        node, row = candidate.entries[0]
        below = (child for level in node.level.children for child, _ in self.entries[level] if child.parent is node)
        if candidate.invalidates and any(not self.faulty.of(each).isdisjoint(candidate.invalidates) for each in below):
            return True
        return self._deliveries[self.definition.value_of(FieldRole.DELIVERY, row)] > 1

    def _may_lack_a_record(self, candidate: Candidate) -> bool:
        """Tell whether a record with empty or wrong keys could belong to this trade or position."""
        node, row = candidate.entries[0]
        tags = tuple(candidate.joined_by)
        if (node.level, tags) not in self._incomplete_keys:
            keys = (
                tuple(None if self._is_unreliable(*entry, [tag]) else entry[1].get(tag) for tag in tags)
                for entry in self.entries[node.level]
            )
            self._incomplete_keys[node.level, tags] = {key for key in keys if None in key}
        return not self._incomplete_keys[node.level, tags].isdisjoint(product(*((row[tag], None) for tag in tags)))

    def _mark(self, candidate: Candidate) -> None:
        for node, _ in candidate.entries:
            lineage, depths = node.lineage(), self.definition.depths[node.level]
            for tag in candidate.compared:
                if depths[tag]:  # the header's values stay good
                    self.faulty.mark(lineage[depths[tag]], tag)
        self.faulty.mark(candidate.entries[0][0], *candidate.invalidates)

    def _violation(self, candidate: Candidate) -> Violation:
        node, _ = candidate.entries[0]
        if not candidate.compared:
            return Violation(candidate.rule, node, None, node.line, candidate.message)
        tag = candidate.compared[0]
        owner = node.lineage()[self.definition.depths[node.level][tag]]
        return Violation(candidate.rule, owner, tag, owner.line_of(tag), candidate.message)

    def _subject_keys(self, candidate: Candidate, row: Row) -> tuple[object, ...]:
        value_of = self.definition.value_of
        if candidate.skip.split_delivery:
            keys: list[object] = [FieldRole.DELIVERY, value_of(FieldRole.DELIVERY, row)]
        else:
            keys = [(tag, row.get(tag)) for tag in candidate.joined_by]
            keys += self.definition.leg_of(row).items() if keys else ()
        return (value_of(FieldRole.CLEARING_MEMBER, row), value_of(FieldRole.INSTRUMENT, row), *keys) if keys else ()
