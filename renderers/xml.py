"""A report as XML: UTF-8, one element per line, not indented."""

from collections.abc import Callable
from functools import lru_cache
from typing import IO, Any

from c7reports.errors import ReportError
from c7reports.model.definitions import Definition, Field, Level, Row, element_name
from c7reports.model.events import CLOSE, OPEN, Document, Node
from c7reports.model.values import Number, Text
from c7reports.wording import quoted

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;", "\n": "&#10;"})
_ATTRIBUTE_ESCAPES = _ESCAPES | str.maketrans({'"': "&quot;", "\t": "&#9;"})


def _element_writer(field: Field, name: str, pad: bool, attributes: str = "") -> Callable[[Any], str]:
    start, end, empty = f"<{name}{attributes}>", f"</{name}>\n", f"<{name}{attributes}/>\n"
    format, to_text = field.format, field.format.to_text
    if isinstance(format, Number):  # not remembered: a Decimal is slower to hash than to spell
        number = format.quick_to_text
        return lambda value: empty if value is None else f"{start}{number(value)}{end}"
    size = format.size or 0 if pad and isinstance(format, Text) else 0

    @lru_cache(maxsize=256)
    def element(value: object) -> str:
        if value is None:
            return empty
        text = value if type(value) is str else to_text(value)
        return f"{start}{text.ljust(size) if text.isalnum() else text.ljust(size).translate(_ESCAPES)}{end}"

    return element


class _Writer:
    def __init__(self, definition: Definition, pad: bool) -> None:
        self.definition, self.pad = definition, pad
        self.writer = lru_cache(maxsize=None)(self._writer)
        self.usual = {tag: self.writer(tag, "") for tag in definition.slots}

    def _writer(self, column: str, attributes: str) -> Callable[[Any], str]:
        name = element_name(column.rpartition("/")[2])
        return _element_writer(self.definition.field(column), name, self.pad, attributes)

    def _usual(self, values: Row) -> str | None:
        usual = self.usual
        try:
            return "".join([usual[tag](value) for tag, value in values.items()])
        except KeyError:
            return None

    def fields(self, values: Row) -> str:
        return self._usual(values) or self._with_extras(values, "")

    def _with_extras(self, values: Row, parent: str) -> str:
        parts = []
        nested = any("/" in column or "@" in column for column in values)
        for column, value in values.items():
            if not nested:
                parts.append(self.writer(column, "")(value))
            elif "@" not in column and column.rpartition("/")[0] == parent:
                element = self._writer(column, _attributes(values, column))(value)
                if inner := self._with_extras(values, column):
                    name = element_name(column.rpartition("/")[2])
                    start = element[:-3] + ">" if value is None else element.removesuffix(f"</{name}>\n")
                    element = f"{start}\n{inner}</{name}>\n"
                parts.append(element)
        return "".join(parts)

    def opening(self, level: Level, node: Node, declaration: str = "") -> str:
        values, name = node.values, level.key_name
        if not node.plain and (fields := self._usual(values)) is not None:
            start = f"<{level.name}{declaration}>\n"
            return f"{start}<{name}>\n{fields}</{name}>\n" if node.keyed else start + fields
        start = f"<{level.name}{declaration}{_attributes(values, level.name)}>\n"
        if not (node.keyed and name):
            return start + self.fields(values)
        keys = self.fields({column: value for column, value in values.items() if column not in node.plain})
        plain = self.fields({column: values[column] for column in node.plain})
        return f"{start}<{name}{_attributes(values, name)}>\n{keys}</{name}>\n{plain}"


def _attributes(values: Row, owner: str) -> str:
    own = ((column[len(owner) + 1 :], value) for column, value in values.items() if column.startswith(owner + "@"))
    return "".join(f' {name}="{(value or "").translate(_ATTRIBUTE_ESCAPES)}"' for name, value in own)


def write(document: Document, out: IO[bytes], *, namespace: str | None = None, pad: bool = False) -> None:
    if namespace is None:
        namespace = document.namespace
    elif not namespace.isprintable() or any(character in namespace for character in ' <>"{}|\\^`'):
        raise ReportError(f"the namespace {quoted(namespace)} is not a URI")
    declaration = f' xmlns="{namespace.translate(_ATTRIBUTE_ESCAPES)}"' if namespace else ""
    writer, levels = _Writer(document.definition, pad), document.definition.levels
    parts = ['<?xml version="1.0" encoding="UTF-8"?>\n']
    for kind, node in document.events:
        level = levels[node.depth]
        if kind is not CLOSE:
            parts.append(writer.opening(level, node, "" if node.depth else declaration))
        if kind is not OPEN:
            parts.append(f"{writer.fields(node.totals)}</{level.name}>\n" if node.totals else f"</{level.name}>\n")
            if len(parts) > 500:
                out.write("".join(parts).encode())
                parts.clear()
    out.write("".join(parts).encode())
