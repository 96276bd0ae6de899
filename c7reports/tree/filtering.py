"""The events of some records only: `--where` and `Report.filter`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from c7reports.errors import ReportError
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node, Selection, walk
from c7reports.model.fields import Field, Identifies, Row
from c7reports.model.levels import Level
from c7reports.model.outline import arranged
from c7reports.model.values import BadValue, Text, display
from c7reports.tree.rows import with_own_columns
from c7reports.tree.totals import totalled
from c7reports.wording import did_you_mean, display_list, notify, quoted, split_names

_WORDS = (Identifies.NAME, Identifies.FREE_TEXT)


def _without_zeros(value: Any) -> Any:
    """People type 100049 for the trade 00000000100049."""
    return value.lstrip("0") or "0" if isinstance(value, str) else value


class _Condition:
    """One column has to have one of some values."""

    def __init__(self, column: str, field: Field, choice: Any) -> None:
        self.column, self.field = column, field
        self.codes = {*field.values, *field.later_values, *field.understood_values}
        self.is_id = isinstance(field.format, Text) and not self.codes and field.identifies not in _WORDS
        given = list(choice) if isinstance(choice, list | tuple | set | frozenset) else [choice]
        if self.codes:
            given = [code for each in given for code in self._split(each)]
        # A file may hold overlong text and unknown codes, and a filter may ask for them.
        lenient = replace(field, format=Text(None), values={}) if isinstance(field.format, Text) else field
        try:
            values = [lenient.coerce(each) for each in given]
        except BadValue as error:
            raise ReportError(str(error), field=column) from None
        self.wanted = {_without_zeros(value) if self.is_id else value: value for value in values}

    def __str__(self) -> str:
        return f"{self.column} is {' or '.join(map(display, self.wanted.values()))}"

    def _split(self, value: Any) -> list[Any]:
        return split_names(value) or [value] if isinstance(value, str) and value not in self.codes else [value]

    def matching(self, row: Row) -> list[Any]:
        """The value that was asked for and that the row has, if there is one."""
        value = row.get(self.column)
        key = _without_zeros(value) if self.is_id else value
        return [self.wanted[key]] if key in self.wanted else []


class Filter:
    """Keeps the records that have one of the given values for every column. One filter may serve several reports."""

    def __init__(self, where: Mapping[str, Any]) -> None:
        self.where = where
        self._conditions: dict[Definition, list[_Condition]] = {}
        self._matched: set[tuple[str, Any]] = set()
        self._columns_seen: set[str] = set()
        self._records = self._kept = 0

    def apply(self, document: Document) -> Document:
        """With its totals computed anew."""
        definition, earlier = document.definition, document.selection
        if definition not in self._conditions:
            listed = [_Condition(column, definition.field(column), choice) for column, choice in self.where.items()]
            self._conditions[definition] = listed
        own = Selection(" and ".join(map(str, self._conditions[definition])))
        selection = Selection(f"{earlier.description} and {own.description}", earlier.records) if earlier else own
        events = totalled(definition, self._events(document, own))
        return replace(document, events=events, selection=selection if self.where else earlier)

    def apply_to_all(self, documents: Iterable[Document]) -> Iterator[Document]:
        names = []
        for document in documents:
            names.append(document.name)
            yield self.apply(document)
        self.finish(display_list(names))

    def finish(self, place: str) -> None:
        """Refuses a filter that cannot have meant what it did, and notes each value that matched nothing."""
        known = {column for each in self._conditions for column in (*each.columns, *each.header)}
        for column in self.where:
            if self._conditions and column not in known | self._columns_seen:
                code = next(iter(self._conditions)).code
                raise ReportError(f"no field of a {code} row{did_you_mean(column, known)}", place, field=column)
        conditions = [each for listed in self._conditions.values() for each in listed]
        unmatched = {
            (each.column, value): each
            for each in conditions
            for value in each.wanted.values()
            if (each.column, value) not in self._matched
        }
        for (column, value), condition in unmatched.items():
            if value is not None and condition.codes and all(value not in each.codes for each in conditions):
                hint = did_you_mean(value, condition.codes)
                cause = f"{quoted(value)} is in no record, and is not one of {', '.join(sorted(condition.codes))}{hint}"
                raise ReportError(cause, place, field=column)
        if self._records and not self._kept:
            notify(f"{place}: no record matches the filter")
        for column, value in unmatched if self._records else ():
            notify(f"{place}: no record has {column} {'empty' if value is None else quoted(value)}")

    def _keeps(self, conditions: list[_Condition], row: Row) -> bool:
        kept = True
        for condition in conditions:
            matching = condition.matching(row)
            self._matched.update((condition.column, value) for value in matching)
            kept = kept and bool(matching)
        self._records += 1
        self._kept += kept
        return kept

    def _events(self, document: Document, selection: Selection) -> Iterator[Event]:
        definition = document.definition
        opened: list[Node] = []  # a group opens only when its first record is kept
        thinned: set[Node] = set()  # open groups that have lost a record
        unseen, expected = set(self.where), set[str]()
        mandatory = {level: _mandatory_columns(definition, level) & unseen for level in definition.records}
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
                    yield CLOSE, opened.pop()
                thinned.discard(node)
        self._columns_seen |= set(self.where) - unseen
        if lacking := unseen & expected:
            cause = (
                "the records lack this mandatory field, so the filter cannot be applied; a release may have renamed it"
            )
            raise ReportError(cause, document.name, field=min(lacking))


def _mandatory_columns(definition: Definition, record: Level) -> set[str]:
    return {slot.column for level in definition.paths[record] for slot in level.fields if level.is_mandatory(slot)}


def _copy(node: Node, parent: Node | None) -> Node:
    return Node(parent, node.level, node.values, node.value_boundaries)


def _carry_totals(group: Node, copy: Node, thinned: bool) -> None:
    """A total that we cannot compute is still right only where the group has lost no record."""
    if thinned:
        copy.totals, copy.total_boundaries = arranged(group.level.trailing, {})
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
