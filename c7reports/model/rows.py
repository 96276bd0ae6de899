"""From events to flat rows."""

from collections.abc import Callable, Iterator

from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, EventKind, Node, walk
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Row
from c7reports.wording import display_list, notify, plural

Walk = Iterator[tuple[EventKind, Node, Row]]
Watch = Callable[[EventKind, Node, Row], object]


class _Occurrences:
    """Counts equal keys over a whole report. A key that is seen once costs only its digest, so memory stays low."""

    _DIGEST_BYTES = 16

    def __init__(self) -> None:
        self.seen = [b""] * 0x10000  # digests, joined, by their first two bytes
        self.repeated: dict[bytes, int] = {}

    def next(self, keys: Row) -> int:
        from hashlib import blake2b

        # XML cannot hold the character that parts the keys.
        text = "\0".join(["" if value is None else str(value) for value in keys.values()])
        digest = blake2b(text.encode(), digest_size=self._DIGEST_BYTES).digest()
        bucket = int.from_bytes(digest[:2])
        if digest not in self.seen[bucket]:
            self.seen[bucket] += digest
            return 1
        self.repeated[digest] = self.repeated.get(digest, 1) + 1
        return self.repeated[digest]


def with_own_columns(events: Walk, definition: Definition) -> Walk:
    """Fills in the two columns that are no field of the XML, where a report has them."""
    numbered = {level: _Occurrences() for level in definition.levels if level.keys_may_repeat}
    kinds = definition.unique_names if len(definition.records) > 1 else None

    def filled() -> Walk:
        for kind, node, row in events:
            if kinds and kind is RECORD:
                row[RECORD_KIND.tag] = kinds[node.level]
            elif kind is OPEN and node.level in numbered:
                row[OCCURRENCE.tag] = numbered[node.level].next(row)
            yield kind, node, row

    return filled() if numbered or kinds else events


def _with_rows(document: Document) -> Walk:
    definition = document.definition
    return with_own_columns(walk(document.events, dict.fromkeys(definition.columns)), definition)


def flatten(document: Document, watch: Watch | None = None) -> Iterator[Row]:
    """One row per record, with the keys of every group around it. `watch` sees each event with its row."""
    for kind, node, row in _with_rows(document):
        if watch:
            watch(kind, node, row)
        if kind is RECORD:
            yield row


def rows_with_notes(document: Document, totals_shown: bool = False) -> Iterator[Row]:
    """The rows, and at their end a note on what the report holds that no row does."""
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
