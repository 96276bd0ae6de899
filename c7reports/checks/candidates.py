"""Decides which of the clauses that fired become findings, so that one wrong value gives one finding."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from c7reports.catalog import FIELDS
from c7reports.catalog.common import has_corporate_action
from c7reports.checks.rule import ERROR, Rule, Skip
from c7reports.model.definitions import Definition, Row, has_value
from c7reports.model.events import ITSELF, Finding, Node
from c7reports.rules import RULES

Entry = tuple[Node, Row]
_PRECEDENCE = {rule: (rule.level != ERROR, index) for index, rule in enumerate(RULES.values())}


class Candidate(NamedTuple):
    rule: Rule
    entries: Sequence[Entry]  # the first is where it points
    compared: Sequence[str]
    message: str
    skip: Skip = Skip.NEVER
    once: object = None  # suspects of one rule that share this give one finding
    joined_by: Sequence[str] = ()  # the tags that made the entries one trade or position
    invalidates: Sequence[str] = ()  # tags of the records below that it also makes doubtful


def is_unreliable(node: Node, row: Row, tags: Sequence[str]) -> bool:
    """Whether a value has a finding already, or is a later release's code, of which our rules know nothing."""
    around: Node | None = node
    while around:
        if around.flawed and any(tag in around.flawed for tag in tags):
            return True
        around = around.parent
    known = ((row.get(tag), FIELDS[tag].values) for tag in tags if tag in FIELDS)
    return any(values and value is not None and value not in values for value, values in known)


class CheckScope:
    """What is held of one ISIN group, and the suspects that wait for its end."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.entries: list[list[Entry]] = [[] for _ in definition.levels]
        self.candidates: list[Candidate] = []
        self._vague_keys: dict[tuple[str, ...], set[tuple[object, ...]]] = {}

    @cached_property
    def _touched_by_corporate_action(self) -> set[Node]:
        records = self.entries[-1]
        trades = {(row.get("trdDat"), row.get("trdNum")) for _, row in records if has_corporate_action(row)}
        return {
            around
            for node, row in records
            if has_corporate_action(row)
            or ((row.get("trdDat"), row.get("trdNum")) in trades and has_value(row.get("trdNum")))
            for around in node.lineage()
        }

    @cached_property
    def _deliveries(self) -> Counter[str | None]:
        return Counter(row.get("dlvId") for _, row in self.entries[self.definition.depths.get("dlvId", 0)])

    def _may_lack_a_record(self, candidate: Candidate) -> bool:
        """A record whose keys are empty or wrong could be one of this trade or position."""
        tags, row = tuple(candidate.joined_by), candidate.entries[0][1]
        if tags not in self._vague_keys:
            keys = (
                tuple(None if is_unreliable(*entry, [tag]) else entry[1].get(tag) for tag in tags)
                for entry in self.entries[-1]
            )
            self._vague_keys[tags] = {key for key in keys if None in key}
        return any(key in self._vague_keys[tags] for key in product(*((row[tag], None) for tag in tags)))

    def _partly_seen(self, candidate: Candidate) -> bool:
        """Whether the delivery has another key group too, or a settlement of it has a finding already."""
        node, row = candidate.entries[0]
        below = self.entries[node.depth + 1] if candidate.invalidates else []
        faulted = (
            child.parent is node and not set(candidate.invalidates).isdisjoint(child.flawed) for child, _ in below
        )
        return self._deliveries[row.get("dlvId")] > 1 or any(faulted)

    def _excused(self, candidate: Candidate) -> bool:
        entries, skip = candidate.entries, candidate.skip
        node, row = entries[0]
        return (
            any(is_unreliable(*entry, candidate.compared) for entry in entries)
            or (Skip.NA in skip and (not has_value(row.get("dlvId")) or is_unreliable(node, row, ["dlvId"])))
            or (Skip.SPLIT in skip and self._partly_seen(candidate))
            or (Skip.CA in skip and any(each in self._touched_by_corporate_action for each, _ in entries))
            or (bool(candidate.joined_by) and self._may_lack_a_record(candidate))
        )

    def findings(self, reported: set[object]) -> Iterator[tuple[Finding, object]]:
        """Each with the trade, position or delivery that it needed whole, or else None."""
        depths = self.definition.depths
        seen: set[object] = set()
        for candidate in sorted(self.candidates, key=lambda candidate: _PRECEDENCE[candidate.rule]):
            if self._excused(candidate):
                continue
            for node, _ in candidate.entries:
                lineage = node.lineage()
                for tag in candidate.compared:
                    if depths.get(tag) and tag not in lineage[depths[tag]].flawed:  # the header's values stay good
                        lineage[depths[tag]].flawed += (tag,)
            node, row = candidate.entries[0]
            node.flawed += tuple(candidate.invalidates)
            key = candidate.rule, candidate.once or node
            earlier = seen if isinstance(key[1], Node) and key[1].depth >= self.depth else reported
            if key not in earlier:
                earlier.add(key)
                tag = candidate.compared[0]
                owner = node.lineage()[depths[tag]]
                keys = ["dlvId"] if Skip.SPLIT in candidate.skip else candidate.joined_by
                whole = tuple((each, row.get(each)) for each in ("membClgIdCod", "isin", *keys)) if keys else None
                yield (
                    Finding(
                        candidate.rule.id, owner, tag, owner.lines.get(tag, owner.lines[ITSELF]), candidate.message
                    ),
                    whole,
                )

    @property
    def depth(self) -> int:
        """That of the ISIN groups, or else of the innermost."""
        return min(self.definition.depths.get("isin") or len(self.entries), len(self.entries) - 2)
