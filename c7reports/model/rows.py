"""Turns a report into flat rows and plain rows into a report without groups, and checks column names."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from c7reports.errors import ArgumentError
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, EventKind, Node, walk
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, TOTAL_COLUMNS, Field, Row
from c7reports.model.levels import FieldGroup, Level, Slot
from c7reports.wording import did_you_mean, display_list, notify, plural

Walk = Iterator[tuple[EventKind, Node, Row]]
Watch = Callable[[EventKind, Node, Row], object]


class _Occurrences:
    """A counter of equal keys over a whole report. A key seen once costs only its digest, so memory stays low."""

    _DIGEST_BYTES = 16

    def __init__(self) -> None:
        self.seen = [b""] * 0x10000  # digests, joined, by their first two bytes
        self.repeated: dict[bytes, int] = {}

    def next(self, keys: Row) -> int:
        from hashlib import blake2b

        # XML cannot hold the character that separates the keys.
        text = "\0".join(["" if value is None else str(value) for value in keys.values()])
        digest = blake2b(text.encode(), digest_size=self._DIGEST_BYTES).digest()
        bucket = int.from_bytes(digest[:2])
        if digest not in self.seen[bucket]:
            self.seen[bucket] += digest
            return 1
        self.repeated[digest] = self.repeated.get(digest, 1) + 1
        return self.repeated[digest]


def with_own_columns(events: Walk, definition: Definition) -> Walk:
    """Add the columns `record` and `occurrence`, which are not in the XML, where a report has them."""
    numbered = {level: _Occurrences() for level in definition.levels if level.keys_may_repeat}
    kinds = definition.unique_names if len(definition.records) > 1 else None

    known = set(definition.columns).difference(definition.added_columns)

    def filled() -> Walk:
        for kind, node, row in events:
            if kinds and kind is RECORD:
                row[RECORD_KIND.tag] = kinds[node.level]
            elif kind is OPEN and node.level in numbered:
                # A later release's keys do not count, so that the known ones and the number always tell groups apart.
                later = node.values.keys() - known
                keys = {column: value for column, value in row.items() if column not in later} if later else row
                row[OCCURRENCE.tag] = numbered[node.level].next(keys)
            yield kind, node, row

    return filled() if numbered or kinds else events


def _with_rows(document: Document) -> Walk:
    definition = document.definition
    return with_own_columns(walk(document.events, dict.fromkeys(definition.columns)), definition)


def flatten(document: Document, watch: Watch | None = None) -> Iterator[Row]:
    """Yield one row per record, with the keys of every group around it. `watch` sees each event with its row."""
    for kind, node, row in _with_rows(document):
        if watch:
            watch(kind, node, row)
        if kind is RECORD:
            yield row


def rows_with_notes(document: Document, totals_shown: bool = False) -> Iterator[Row]:
    """Yield the rows, and then notify the user of any data in the report that no row holds."""
    definition = document.definition
    first: Node | None = None  # of the groups without records
    empty_count = 0
    trailing: dict[str, object] = {}
    for kind, node, row in _with_rows(document):
        if kind is RECORD:
            yield row
        elif kind is CLOSE:
            if node.totals:
                trailing.update(node.totals)
            if not node.child_counts and node.depth:
                first, empty_count = first or node, empty_count + 1
    if first:
        keys = ", ".join([f"{tag} {value}" for tag, value in first.values.items() if value is not None][:2])
        notify(
            f"{document.name}: no row shows {plural(empty_count, 'group')} without records, "
            f"such as {first.level.name}{f' with {keys}' if keys else ''}"
        )
    left_out = [column for column in trailing if not ((slot := definition.slot(column)) and slot.sum)]
    if left_out and not totals_shown:
        notify(
            f"{document.name}: {display_list(left_out, 5)}: what follows a group's records is in no row; "
            "it is among the totals (--totals)"
        )


def flat_definition(
    code: str, name: str, header: Sequence[Field], fields: Sequence[Field], are_mandatory: bool = False, **views: Any
) -> Definition:
    def slots(of: Sequence[Field]) -> tuple[Slot, ...]:
        return tuple(Slot(each, each.tag, min_occurs=int(are_mandatory)) for each in of)

    content = FieldGroup("header", "header", slots(header), is_key=True), Level("row", slots(fields), min_occurs=0)
    return Definition(code, name, code, Level("rows", content, max_occurs=1), **views)


def flat_document(definition: Definition, header: Row, rows: Iterable[Row], name: str) -> Document:
    def events() -> Iterator[Event]:
        root = Node(None, definition.root, header)
        yield OPEN, root
        for row in rows:
            yield RECORD, Node(root, definition.records[0], row)
        yield CLOSE, root

    return Document(definition, header, events(), definition.namespace, name)


def total_keys(definition: Definition) -> list[str]:
    """Return the columns that say which group a total belongs to."""
    paths = [path for level, path in definition.paths.items() if level.totals]
    return list(dict.fromkeys(slot.column for path in paths for level in path[1:] for slot in level.fields))


def _noting_columns(events: Iterable[Event], seen: set[str], records: bool) -> Iterator[Event]:
    for kind, node in events:
        if records or not node.level.is_record:
            seen.update(node.values)
        yield kind, node


def checking_columns(documents: Iterable[Document], names: Collection[str], totals: bool = False) -> Iterator[Document]:
    """Yield the documents, then refuse a name that none had as a column. With `totals`, check the rows of totals."""
    known: set[str] = set()
    places = []
    for document in documents:
        definition = document.definition
        known.update(definition.header, document.header)
        known.update([*total_keys(definition), *TOTAL_COLUMNS] if totals else definition.columns)
        places.append(document.name)
        if any(name not in known and name not in definition.slots for name in names):
            document = replace(document, events=_noting_columns(document.events, known, records=not totals))
        yield document
    for name in names:
        if places and name not in known:
            is_total = not totals and name in definition.slots
            hint = "; it is a total, which --totals gives" if is_total else did_you_mean(name, known)
            cause = f"no field of a {definition.code} {'total' if totals else 'row'}{hint}"
            raise ArgumentError(cause, display_list(places), field=name)
