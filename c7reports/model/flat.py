"""Plain rows as a report without groups, so that every table, list and page serves them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node
from c7reports.model.fields import Field, Row
from c7reports.model.levels import FieldGroup, Level, Slot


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
