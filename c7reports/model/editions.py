"""Makes a trading member's part of a report into the report that this member would get."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from c7reports.errors import ReportError
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.events import CLOSE, OPEN, Document, Event, Node
from c7reports.model.fields import FieldRole, Row
from c7reports.model.levels import FieldGroup, Level, Slot
from c7reports.model.outline import Boundaries, arranged


def _parts(part: Level | FieldGroup | Slot) -> Iterator[Level | FieldGroup | Slot]:
    yield part
    for each in () if isinstance(part, Slot) else part.content:
        yield from _parts(each)


def _shape(definition: Definition) -> list[object]:
    return [part.column if isinstance(part, Slot) else len(part.content) for part in _parts(definition.root)]


def trading_edition(catalog: Catalog, document: Document) -> Definition | None:
    """The family's report for a trading member and the same markets, if it has one."""
    definition = document.definition
    if definition.recipient_role is RecipientRole.TRADING_MEMBER:
        return definition
    wanted = definition.family, RecipientRole.TRADING_MEMBER, definition.markets
    for each in catalog.reports.values():
        if (each.family, each.recipient_role, each.markets) == wanted:
            edition = catalog.definition(each.code, document.namespace)
            if _shape(edition) != _shape(definition):
                raise ReportError(
                    f"this {definition.code} has other fields than a {edition.code}, so it cannot become one; "
                    "give the schemas of both with --layout, or write a table",
                    document.name,
                )
            return edition
    return None


def _header(document: Document, edition: Definition, member: str, name: str | None) -> Row:
    if not name and document.header_value(FieldRole.RECIPIENT) == member:
        name = document.header_value(FieldRole.RECIPIENT_NAME)
    changes = {FieldRole.REPORT_CODE: edition.code, FieldRole.RECIPIENT: member, FieldRole.RECIPIENT_NAME: name}
    if edition is not document.definition:
        changes[FieldRole.RUN_KEY] = None  # it names the run of the other report
    return document.header | {edition.roles[role]: value for role, value in changes.items() if role in edition.roles}


class _Renaming:
    """A report's code names its elements, and so the columns of unknown fields that are named by their parent."""

    def __init__(self, old: Definition, new: Definition) -> None:
        self.parts = dict(zip(_parts(old.root), _parts(new.root), strict=True))
        self.old_name, self.new_name = old.root.name, new.root.name
        self.column, self.boundaries = cache(self._column), cache(self._boundaries)

    def _column(self, column: str) -> str:
        return self.new_name + column.removeprefix(self.old_name) if column.startswith(self.old_name) else column

    def _boundaries(self, boundaries: Boundaries) -> Boundaries:
        return tuple((at, self._group(group), self.column(column)) for at, group, column in boundaries)

    def _group(self, group: FieldGroup | None) -> FieldGroup | None:
        new = self.parts.get(group) if group else None
        return new if isinstance(new, FieldGroup) else group

    def values(self, values: Row) -> Row:
        return dict(zip(map(self.column, values), values.values(), strict=True))

    def events(self, events: Iterable[Event], root: Node) -> Iterator[Event]:
        opened: list[Node] = []
        for kind, node in events:
            if kind is CLOSE:
                copy = opened.pop()
            elif opened:
                level = self.parts[node.level]
                assert isinstance(level, Level)
                copy = Node(opened[-1], level, self.values(node.values), self.boundaries(node.value_boundaries))
            else:
                copy = root
            copy.totals, copy.total_boundaries = self.values(node.totals), self.boundaries(node.total_boundaries)
            if kind is OPEN:
                opened.append(copy)
            yield kind, copy


def as_edition(document: Document, edition: Definition, member: str, name: str | None) -> Document:
    """`document` has only this member's records."""
    renaming = _Renaming(document.definition, edition)
    header, boundaries = arranged(
        edition.root.before_children, renaming.values(_header(document, edition, member, name))
    )
    events = renaming.events(document.events, Node(None, edition.root, header, boundaries))
    return replace(document, definition=edition, header=header, events=events)
