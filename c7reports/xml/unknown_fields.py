"""Finds a column for all that the definition does not expect, so that nothing in a file is lost."""

from collections.abc import Callable

from c7reports.files import limits
from c7reports.model.columns import attribute_of, inside, parse_column, qualified, repeated
from c7reports.model.definitions import Definition
from c7reports.model.events import Fault
from c7reports.model.fields import OCCURRENCE, TOTAL_COLUMNS, Field, Row
from c7reports.model.values import Text
from c7reports.xml.markup import Element, Markup

SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance"
_ANY_TEXT = Field("", Text(None))

Store = Callable[[Row, str, Field, str, int], None]  # into, column, field, text, line
Note = Callable[[Fault, str, int, str], None]  # kind, column, line, message


def local(name: str) -> str:
    return name.rpartition(":")[2]


class Prefixes(dict[str, str]):
    """Prefix to namespace. Reading goes by local name, so the last binding is all that is kept."""

    def namespace(self, element: Element, markup: Markup) -> str:
        for name, value in zip(element.attributes[::2], element.attributes[1::2], strict=True):
            if name == "xmlns" or name.startswith("xmlns:"):
                self[name[6:]] = value
        if len(self) > limits.UNKNOWN_FIELDS:
            raise markup.refusal(f"the file declares more prefixes than the limit of {limits.UNKNOWN_FIELDS}")
        prefix = element.name.rpartition(":")[0]
        if (prefix and prefix not in self) or not local(element.name):
            raise markup.refusal(f"the XML is broken: the prefix of <{element.name}> is not declared", element.line)
        return self.get(prefix, "")


class UnknownFields:
    def __init__(
        self, definition: Definition, markup: Markup, prefixes: Prefixes, namespace: str, store: Store, note: Note
    ) -> None:
        self.markup, self.prefixes, self.namespace, self.store, self.note = markup, prefixes, namespace, store, note
        taken = [parse_column(column).steps[0].name for column in (*definition.slots, *definition.columns)]
        self.parents = dict.fromkeys([*taken, OCCURRENCE.tag, *TOTAL_COLUMNS], "")  # which element has a bare tag
        self.known = definition.slots
        self.columns: set[str] = set()

    def column(self, parent: str, tag: str) -> str:
        return tag if self.parents.setdefault(tag, parent) == parent else qualified(parent, tag)

    def keep(self, element: Element, into: Row, column: str, field: Field = _ANY_TEXT) -> None:
        first, number = column, 1
        while column in into:
            number += 1
            column = repeated(first, number)
        self._store(into, column, field, element.text, element.line)
        self.keep_attributes(element, into, column)
        for child in element.children:
            self.keep(child, into, inside(column, local(child.name)))

    def keep_attributes(self, element: Element, into: Row, column: str) -> None:
        if self.prefixes.namespace(element, self.markup) != self.namespace:
            self.note(
                Fault.LAX_FORM, column, element.line, f"{local(element.name)} is in another namespace than the root"
            )
        for name, value in zip(element.attributes[::2], element.attributes[1::2], strict=True):
            prefix, _, tag = name.rpartition(":")
            if prefix and self.prefixes.get(prefix) == SCHEMA_INSTANCE:
                if not tag.endswith(("schemaLocation", "SchemaLocation")):
                    self.note(Fault.LAX_FORM, column, element.line, f"{local(element.name)} has the attribute {name}")
            elif "xmlns" not in (name, prefix):
                if attribute_of(column, tag) in into:
                    raise self.markup.refusal(f"{local(element.name)} has two attributes called {tag}", element.line)
                self._store(into, attribute_of(column, tag), _ANY_TEXT, value, element.line)

    def count(self, column: str, line: int) -> None:
        self.columns.add(column)
        if len(self.columns) > limits.UNKNOWN_FIELDS:
            cause = f"the report has more unknown or repeated fields than the limit of {limits.UNKNOWN_FIELDS}"
            raise self.markup.refusal(cause, line)

    def _store(self, into: Row, column: str, field: Field, text: str, line: int) -> None:
        if column not in self.known:
            self.count(column, line)
        self.store(into, column, field, text, line)
