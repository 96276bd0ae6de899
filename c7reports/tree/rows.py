"""From events to flat rows, and to the events of some rows only."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from c7reports.errors import ReportError
from c7reports.model.definitions import OCCURRENCE, Row
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node, walk
from c7reports.model.values import BadValue, Text
from c7reports.tree.totals import totalled
from c7reports.wording import did_you_mean, notify


class _Occurrences:
    """Counts equal keys over a whole report. A key that is seen once costs eight bytes, so memory stays near flat."""

    def __init__(self) -> None:
        self.seen = [b""] * 0x4000
        self.repeated: dict[int, int] = {}

    def next(self, keys: Row) -> int:
        # Decimal's own hash is slow and has easy collisions; its text has neither fault.
        code = hash(tuple(map(str, keys.values())))
        packed, bucket = code.to_bytes(8, signed=True), code & 0x3FFF
        if packed not in self.seen[bucket]:
            self.seen[bucket] += packed
            return 1
        self.repeated[code] = self.repeated.get(code, 1) + 1
        return self.repeated[code]


def flatten(document: Document, watch: Callable[[str, Node, Row], object] | None = None) -> Iterator[Row]:
    """One row per record, with the keys of every group around it. `watch` sees each event with its row."""
    definition = document.definition
    numbered = next((depth for depth, level in enumerate(definition.levels) if level.numbered), None)
    occurrences = _Occurrences()
    for kind, node, row in walk(document.events, dict.fromkeys(definition.columns)):
        if watch:
            watch(kind, node, row)
        if kind is RECORD:
            yield row
        elif node.depth == numbered and kind is OPEN:
            row[OCCURRENCE.tag] = occurrences.next(row)


def _wanted(document: Document, tag: str, choice: Any) -> list[Any]:
    field = document.definition.field(tag)
    if isinstance(field.format, Text):  # a file may hold overlong text and unknown codes
        field = replace(field, format=Text(None), values={})
    try:
        return [field.coerce(each) for each in (choice if isinstance(choice, list | tuple | set) else [choice])]
    except BadValue as error:
        raise ReportError(str(error), field=tag) from None


def select(document: Document, where: Mapping[str, Any]) -> Document:
    """Only the records that have one of the given values for every tag, with their totals computed anew."""
    definition = document.definition
    wanted = {tag: _wanted(document, tag, choice) for tag, choice in where.items()}
    columns = [column for column in definition.columns if column != OCCURRENCE.tag]

    def copy(node: Node, parent: Node | None) -> Node:
        twin = Node(parent, node.values)
        twin.keyed, twin.plain = node.keyed, node.plain
        return twin

    def events() -> Iterator[Event]:
        opened: list[Node] = []  # a group opens only when its first record is kept
        thinned: set[int] = set()  # the depths of open groups that have lost a record
        unseen = set(wanted) - {*columns, *document.header}
        for kind, node, row in walk(document.events, document.header):
            if kind is RECORD:
                unseen = unseen and unseen - row.keys()
                if all(row.get(tag) in values for tag, values in wanted.items()):
                    for group in node.lineage()[len(opened) : -1]:
                        opened.append(copy(group, opened[-1]))
                        yield OPEN, opened[-1]
                    yield RECORD, copy(node, opened[-1])
                else:
                    thinned.update(range(node.depth))
            elif kind is OPEN:
                thinned.discard(node.depth)
                if not node.depth:
                    opened.append(copy(node, None))
                    yield OPEN, opened[-1]
            elif len(opened) > node.depth:
                if node.depth not in thinned:  # so a total that we cannot compute is still right
                    opened[-1].totals = dict(node.totals)
                if not (node.depth or opened[0].children or unseen) and node.children:
                    notify(f"{document.name}: no record matches the filter")
                yield CLOSE, opened.pop()
        if unseen:
            tag = min(unseen)
            raise ReportError(
                f"no field of a {definition.code} row{did_you_mean(tag, columns)}", document.name, field=tag
            )

    return replace(document, events=totalled(definition, events()))
