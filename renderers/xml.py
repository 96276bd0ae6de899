"""A report as XML: UTF-8, one element per line, not indented."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from operator import call
from typing import IO, Any, NamedTuple

from c7reports.errors import ArgumentError
from c7reports.model.conventions import parse_column
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, Boundaries, Document, Item, Node, Wrapped, outline
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Level
from c7reports.model.values import Number, Text
from c7reports.wording import quoted
from c7reports.xml.markup import ATTRIBUTE_ESCAPES, TEXT_ESCAPES

ElementWriter = Callable[[Any], str]
_TO_BE_ESCAPED = re.compile(f"[{''.join(map(chr, TEXT_ESCAPES))}]")


def _element_writer(field: Field, name: str, pad: bool, attributes: str = "") -> ElementWriter:
    start, end, empty = f"<{name}{attributes}>", f"</{name}>\n", f"<{name}{attributes}/>\n"
    value_type = field.format
    if isinstance(value_type, Number):  # not remembered: a Decimal is slower to hash than to write
        to_text = value_type.quick_to_text
        return lambda value: empty if value is None else f"{start}{to_text(value)}{end}"
    size = value_type.size or 0 if pad and isinstance(value_type, Text) else 0

    @lru_cache(maxsize=256)
    def element(value: object) -> str:
        if value is None:
            return empty
        text = value if type(value) is str else value_type.to_text(value)
        return f"{start}{text.ljust(size) if text.isalnum() else text.ljust(size).translate(TEXT_ESCAPES)}{end}"

    return element


def _attributes(values: Row, owner: str) -> str:
    names = {column: parse_column(column) for column in values}
    own = {
        name.attribute: values[column] or "" for column, name in names.items() if name.attribute and name.owner == owner
    }
    return "".join(f' {name}="{value.translate(ATTRIBUTE_ESCAPES)}"' for name, value in own.items())


class _Template(NamedTuple):
    """The XML of the nodes that have the same columns."""

    frame: str  # with a gap for each element
    writers: list[ElementWriter]
    with_tags: str | None  # with a gap for each value, if `str` writes them all

    def filled(self, values: Row) -> str:
        if self.with_tags:
            texts = tuple(map(str, values.values()))
            if "None" not in texts and not _TO_BE_ESCAPED.search("".join(texts)):
                return self.with_tags % texts
        return self.frame % tuple(map(call, self.writers, values.values()))


class _Writer:
    def __init__(self, definition: Definition, pad: bool) -> None:
        self.definition, self.pad = definition, pad
        self.field_writer = lru_cache(maxsize=None)(self._field_writer)
        self.template = lru_cache(maxsize=4096)(self._template)
        self.written: dict[Node, set[str]] = {}  # the totals of open groups that stand between two kinds of child

    def _field_writer(self, column: str, attributes: str = "") -> ElementWriter:
        return _element_writer(self.definition.field(column), parse_column(column).element, self.pad, attributes)

    def _template(self, boundaries: Boundaries, *columns: str) -> _Template | None:
        """Return the columns' template, or None if one is an attribute or inside an unknown element."""
        names = [parse_column(column) for column in columns]
        if any(name.attribute or name.owner in columns for name in names):
            return None

        def template(items: Iterable[Item]) -> str:
            return "".join(
                f"<{item.group.name}>\n{template(item.items)}</{item.group.name}>\n"
                if isinstance(item, Wrapped)
                else "%s"
                for item in items
            )

        frame = template(outline(columns, boundaries))
        is_plain = not self.pad and all(self.definition.field(each).format.quick_to_text is str for each in columns)
        with_tags = frame % tuple(f"<{name.element}>%s</{name.element}>\n" for name in names) if is_plain else None
        return _Template(frame, [self.field_writer(column) for column in columns], with_tags)

    def _items(self, items: Iterable[Item], values: Row, owner: str | None = None) -> str:
        """Return XML for any items, more slowly than a template. With `owner`, only those in that unknown element."""
        parts = []
        for item in items:
            if isinstance(item, Wrapped):
                name, attributes = item.group.name, _attributes(values, item.column)
                parts.append(f"<{name}{attributes}>\n{self._items(item.items, values)}</{name}>\n")
                continue
            column = parse_column(item)
            if column.attribute or (column.owner if column.owner in values else None) != owner:
                continue
            element = self._field_writer(item, _attributes(values, item))(values[item])
            if inner := self._items(values, values, item):
                end = f"</{column.element}>\n"
                start = element.removesuffix("/>\n") + ">" if values[item] is None else element.removesuffix(end)
                element = f"{start}\n{inner}{end}"
            parts.append(element)
        return "".join(parts)

    def opening(self, node: Node, declaration: str = "") -> str:
        values, name = node.values, node.level.name
        if template := self.template(node.value_boundaries, *values):
            return f"<{name}{declaration}>\n{template.filled(values)}"
        fields = self._items(outline([*values], node.value_boundaries), values)
        return f"<{name}{declaration}{_attributes(values, name)}>\n{fields}"

    def totals(self, node: Node, before: Level | None = None) -> str:
        """Return the XML of a node's unwritten totals. With `before`, only those that precede that kind of child."""
        all_at_once = before is None and node not in self.written
        if all_at_once and (template := self.template(node.total_boundaries, *node.totals)):
            return template.filled(node.totals)
        written = self.written.setdefault(node, set()) if before else self.written.pop(node, set())
        content = node.level.content
        earlier = content[: content.index(before)] if before else ()
        due = {part.column for part in earlier if not isinstance(part, Level)}
        items = []
        for item in outline([*node.totals], node.total_boundaries):
            column = item.column if isinstance(item, Wrapped) else item
            if column not in written and (before is None or parse_column(column).first in due):
                written.add(column)
                items.append(item)
        return self._items(items, node.totals)


def write(document: Document, out: IO[bytes], *, namespace: str | None = None, pad: bool = False) -> None:
    if namespace is None:
        namespace = document.namespace
    elif not namespace.isprintable() or any(character in namespace for character in ' <>"{}|\\^`'):
        raise ArgumentError(f"the namespace {quoted(namespace)} is not a URI")
    declaration = f' xmlns="{namespace.translate(ATTRIBUTE_ESCAPES)}"' if namespace else ""
    writer = _Writer(document.definition, pad)
    later_kinds = {child for level in document.definition.levels for child in level.children[1:]}
    parts = ['<?xml version="1.0" encoding="UTF-8"?>\n']
    for kind, node in document.events:
        if kind is not CLOSE:
            if later_kinds and node.level in later_kinds and node.parent:
                parts.append(writer.totals(node.parent, before=node.level))
            parts.append(writer.opening(node, "" if node.depth else declaration))
        if kind is not OPEN:
            has_totals = node.totals or node.total_boundaries or writer.written
            parts.append(f"{writer.totals(node) if has_totals else ''}</{node.level.name}>\n")
            if len(parts) > 500:
                out.write("".join(parts).encode())
                parts.clear()
    out.write("".join(parts).encode())
