"""A rule's clause, bound to one level of one report."""

import traceback
from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import Any

from c7reports.checks.candidates import Candidate, Entry
from c7reports.checks.findings import FaultyValues
from c7reports.errors import RuleFailed
from c7reports.model.definitions import Definition
from c7reports.model.events import Node
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Level
from c7reports.model.rules import Clause, Rule
from c7reports.wording import quoted


def values_getter(tags: list[str]) -> Callable[[Row], tuple[Any, ...]]:
    """Always gives a tuple, which `itemgetter` does only for several tags."""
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
        """What the function says or raises counts only if none of the values that it looked at was unreadable."""
        unreadable: set[str] = set()
        if faulty.columns:
            unreadable = {tag for each in node.lineage() for tag in faulty.of(each) if row.get(tag) is None}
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

    def failure(self, error: BaseException, node: Node) -> RuleFailed:
        source = getattr(getattr(self.clause.test, "__code__", None), "co_filename", None)
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source]
        place = f" ({source}:{frames[-1].lineno})" if frames else f" ({source})" if source else ""
        return RuleFailed(f"the rule {self.rule.id}{place} raised {type(error).__name__}: {error}", line=node.line)


def bind(rule: Rule, definition: Definition) -> Iterator[BoundClause]:
    """Each clause, at each level that is the deepest of those that it reads. Without any, at each kind of record."""
    for clause in rule.clauses_for(definition):
        scope = [clause.scope] if isinstance(clause.scope, Field) else clause.scope
        tags = {slot.column for slot in clause.reads}
        needed = tags | {each.tag for each in scope}
        for level in definition.levels:
            is_deepest = not tags.isdisjoint(level.slots) if tags else level.is_record
            if is_deepest and needed <= {slot.column for each in definition.paths[level] for slot in each.fields}:
                yield BoundClause(rule, clause, definition, level)
