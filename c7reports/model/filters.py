"""The events of some records only: `--where` and `Report.filter`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from c7reports.errors import ReportError
from c7reports.model.conditions import Condition, Limit, OneOf, Where, comparisons_in, condition_of
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node, Selection, walk
from c7reports.model.fields import Row
from c7reports.model.levels import mandatory_columns
from c7reports.model.outline import arranged
from c7reports.model.rows import with_own_columns
from c7reports.model.totals import totalled
from c7reports.wording import did_you_mean, display_list, notify, quoted


class Filter:
    """Keeps the records that meet every condition. One filter may serve several reports."""

    def __init__(self, *wheres: Where) -> None:
        self._comparisons = [comparison for where in wheres for comparison in comparisons_in(where)]
        self._columns = list(dict.fromkeys(each.column for each in self._comparisons))
        self._conditions: dict[Definition, list[Condition]] = {}
        self._columns_seen: set[str] = set()
        self._records = self.kept = 0

    def prepare(self, definition: Definition) -> None:
        """Reads the conditions' values by the types that this definition gives their columns."""
        if definition not in self._conditions:
            listed = [condition_of(each, definition.field(each.column)) for each in self._comparisons]
            self._conditions[definition] = listed

    def apply(self, document: Document) -> Document:
        """With its totals computed anew."""
        definition, earlier = document.definition, document.selection
        self.prepare(definition)
        own = Selection(" and ".join(map(str, self._conditions[definition])))
        selection = Selection(f"{earlier.description} and {own.description}", earlier.records) if earlier else own
        events = totalled(definition, self._events(document, own))
        return replace(document, events=events, selection=selection if self._columns else earlier)

    def apply_to_all(self, documents: Iterable[Document]) -> Iterator[Document]:
        names = []
        for document in documents:
            names.append(document.name)
            yield self.apply(document)
        self.finish(display_list(names))

    def finish(self, place: str) -> None:
        """Refuses a filter that cannot have meant what it did, and notes each value that matched nothing."""
        known = {column for each in self._conditions for column in (*each.columns, *each.header)}
        for column in self._columns:
            if self._conditions and column not in known | self._columns_seen:
                code = next(iter(self._conditions)).code
                raise ReportError(f"no field of a {code} row{did_you_mean(column, known)}", place, field=column)
        conditions = [each for listed in self._conditions.values() for each in listed]
        choices = [each for each in conditions if isinstance(each, OneOf)]
        found = {(each.column, value) for each in choices for value in each.found}
        unmatched = {
            (each.column, value): each
            for each in choices
            for value in each.named.values()
            if (each.column, value) not in found
        }
        for (column, value), condition in unmatched.items():
            if value is not None and condition.codes and all(value not in each.codes for each in choices):
                hint = did_you_mean(value, condition.codes)
                cause = f"{quoted(value)} is in no record, and is not one of {', '.join(sorted(condition.codes))}{hint}"
                raise ReportError(cause, place, field=column)
        if self._records and not self.kept:
            notify(f"{place}: no record matches the filter")
        for column, value in unmatched if self._records else ():
            notify(f"{place}: no record has {column} {'empty' if value is None else quoted(value)}")
        passed_over = {
            each.column: each.passed_over for each in conditions if isinstance(each, Limit) and each.passed_over
        }
        for column, text in passed_over.items():
            notify(f"{place}: records are left out whose {column} is no number, such as {quoted(text)}")

    def _keeps(self, conditions: list[Condition], row: Row) -> bool:
        results = [condition.holds(row) for condition in conditions]  # each notes what it finds, so none is skipped
        kept = all(results)
        self._records += 1
        self.kept += kept
        return kept

    def _events(self, document: Document, selection: Selection) -> Iterator[Event]:
        definition = document.definition
        opened: list[Node] = []  # a group opens only when its first record is kept
        thinned: set[Node] = set()  # open groups that have lost a record
        dropped: dict[str, None] = {}  # totals that no longer hold, and that we cannot compute
        unseen, expected = set(self._columns), set[str]()
        mandatory = {
            level: unseen.intersection(mandatory_columns(definition.paths[level])) for level in definition.records
        }
        for kind, node, row in with_own_columns(walk(document.events, document.header), definition):
            if kind is RECORD:
                selection.records += 1
                if unseen:
                    unseen = {column for column in unseen if column not in row}
                    expected |= mandatory[node.level]
                if self._keeps(self._conditions[definition], row):
                    yield from _kept_record(node, opened, thinned)
                else:
                    thinned.update(node.lineage()[:-1])
            elif kind is OPEN and not node.depth:
                opened.append(_copy(node, None))
                yield OPEN, opened[-1]
            elif kind is CLOSE:
                if len(opened) > node.depth:
                    _carry_totals(node, opened[-1], node in thinned)
                    if node in thinned:
                        dropped |= dict.fromkeys(_totals_without_sum(node))
                    yield CLOSE, opened.pop()
                thinned.discard(node)
        self._columns_seen |= set(self._columns) - unseen
        if lacking := unseen & expected:
            cause = (
                "the records lack this mandatory field, so the filter cannot be applied; a release may have renamed it"
            )
            raise ReportError(cause, document.name, field=min(lacking))
        if dropped:
            cause = "left empty where the filter took records from a group, since it is not known how to compute that"
            notify(f"{document.name}: {display_list(dropped, 5)}: {cause}")


def _copy(node: Node, parent: Node | None) -> Node:
    return Node(parent, node.level, node.values, node.value_boundaries)


def _totals_without_sum(group: Node) -> list[str]:
    sums = {slot.column for slot in group.level.totals if slot.sum}
    return [column for column, value in group.totals.items() if value is not None and column not in sums]


def _carry_totals(group: Node, copy: Node, thinned: bool) -> None:
    """A total that we cannot compute is still right only where the group has lost no record."""
    if thinned:
        copy.totals, copy.total_boundaries = arranged(group.level.after_children, {})
    else:
        copy.totals, copy.total_boundaries = dict(group.totals), group.total_boundaries


def _kept_record(record: Node, opened: list[Node], thinned: set[Node]) -> Iterator[Event]:
    for depth, group in enumerate(record.lineage()[:-1]):
        if depth == len(opened):
            opened.append(_copy(group, opened[-1]))
            yield OPEN, opened[-1]
        if len(group.level.children) > 1:  # a total may stand between two kinds of record
            _carry_totals(group, opened[depth], group in thinned)
    yield RECORD, _copy(record, opened[-1])
