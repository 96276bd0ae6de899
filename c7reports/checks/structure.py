"""Checks each node's elements against the definition. Nodes of one shape get one verdict, worked out once."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from c7reports.model.definitions import Definition, Slot, element_name
from c7reports.model.events import ITSELF, KEY_GROUP, Finding, Node
from c7reports.wording import did_you_mean


class _Verdict(NamedTuple):
    rule: str
    column: str
    line_of: str
    message: str


def _misplaced(positions: Sequence[int]) -> list[int]:
    """The indexes outside a longest ascending run, so that one moved field is one finding."""
    runs: list[list[int]] = []
    for index, position in enumerate(positions):
        length = bisect_right(runs, position, key=lambda run: positions[run[-1]])
        runs[length : length + 1] = [[*(runs[length - 1] if length else ()), index]]
    return [index for index in range(len(positions)) if index not in runs[-1]]


class Structure:
    def __init__(self, definition: Definition, flaws: list[Finding]) -> None:
        self.definition, self.flaws = definition, flaws
        self.leading = lru_cache(maxsize=4096)(self._leading)
        self.trailing = lru_cache(maxsize=4096)(self._trailing)
        self.bounds = [(below.least, below.most or float("inf")) for below in definition.levels[1:]]

    def start(self, node: Node) -> None:
        if verdicts := self.leading(node.depth, node.keyed, node.plain, *node.values):
            self._note(node, verdicts)

    def close(self, node: Node) -> None:
        if verdicts := self.trailing(node.depth, *node.totals):
            self._note(node, verdicts)
        least, most = self.bounds[node.depth]
        if not least <= node.children <= most and ITSELF not in node.flawed:
            level, below = self.definition.levels[node.depth : node.depth + 2]
            rule, bound = (
                ("missing-group", f"least {least}") if node.children < least else ("unexpected-element", f"most {most}")
            )
            self._note(
                node,
                [
                    _Verdict(
                        rule,
                        ITSELF,
                        ITSELF,
                        f"{level.name} has {node.children} {below.name}, and should have at {bound}",
                    )
                ],
            )
            if node.children < least:
                node.mark_incomplete()

    def _note(self, node: Node, verdicts: list[_Verdict]) -> None:
        for rule, column, line_of, message in verdicts:
            if rule == "missing-field":
                node.flawed += (column,)
                column = line_of
            self.flaws.append(Finding(rule, node, column, node.lines[line_of], message))

    def _leading(self, depth: int, keyed: bool, plain: tuple[str, ...], *columns: str) -> list[_Verdict]:
        level = self.definition.levels[depth]
        if not level.key_name:
            return list(self._sequence(level.name, ITSELF, level.plain, columns))
        keys = [column for column in columns if column not in plain]
        verdicts = list(self._sequence(level.name, ITSELF, level.plain, plain))
        if keyed or level.key_optional:
            return verdicts + list(self._sequence(level.key_name, KEY_GROUP, level.keys if keyed else (), keys))
        return [*verdicts, _Verdict("missing-group", ITSELF, ITSELF, f"{level.name} lacks its {level.key_name}")]

    def _trailing(self, depth: int, *columns: str) -> list[_Verdict]:
        level = self.definition.levels[depth]
        return list(self._sequence(level.name, ITSELF, level.totals, columns))

    def _sequence(self, parent: str, line_of: str, slots: Sequence[Slot], columns: Sequence[str]) -> Iterator[_Verdict]:
        tags = [slot.tag for slot in slots]
        absent = [tag for tag in tags if tag not in columns]
        known: list[tuple[int, str]] = []
        for column in columns:
            slot = self.definition.slot(column)
            if slot and slot.tag in tags and slot.takes(column):
                known.append((tags.index(slot.tag), column))
            elif slot and slot.tag in tags:
                often = "once" if slot.most == 1 else f"{slot.most} times"
                yield _Verdict("unexpected-element", column, column, f"{slot.tag} comes more than {often} in {parent}")
            elif "@" in column and "/" not in column:
                owner, _, name = column.partition("@")
                yield _Verdict(
                    "unknown-field", column, column, f"{element_name(owner)} has the unknown attribute {name}"
                )
            elif "/" not in column and not column.endswith("]"):
                name = element_name(column)
                yield _Verdict(
                    "unknown-field",
                    column,
                    column,
                    f"{name} is not a field of {parent}{did_you_mean(name, absent, 0.8)}",
                )
        for index in _misplaced([position for position, _ in known]):
            position, column = known[index]
            before = [other for at, other in sorted(known) if at < position]
            place = f"after {before[-1]}" if before else "first"
            yield _Verdict("element-order", column, column, f"{column} should come {place} in {parent}")
        for slot in slots:
            if not slot.optional and slot.tag in absent:
                yield _Verdict("missing-field", slot.tag, line_of, f"{parent} lacks the mandatory field {slot.tag}")
            elif slot.least > 1 and f"{slot.tag}[{slot.least}]" not in columns:
                yield _Verdict("missing-field", slot.tag, line_of, f"{parent} needs {slot.tag} {slot.least} times")
