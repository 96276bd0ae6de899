"""What the reader expects in each element, how its text becomes a value, and where an unexpected one goes."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from c7reports.files import limits
from c7reports.model.conventions import attribute_of, inside, parse_column, qualified, repeated
from c7reports.model.definitions import Definition
from c7reports.model.events import Fault, column_within
from c7reports.model.fields import OCCURRENCE, TOTAL_COLUMNS, Field, Row
from c7reports.model.levels import FieldGroup, Level, Part, Slot
from c7reports.model.values import XML_SPACE, AnyContent, Number, Text
from c7reports.wording import quoted
from c7reports.xml.markup import Element, Markup

_REMEMBERED = 2048
_SHORT = 100  # longer text is not remembered
SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance"
_ANY_TEXT = Field("", Text(None))

Leaf = tuple[str, dict[str, Any], Callable[[str], Any]]  # a column and its converter
Store = Callable[[Row, str, Field, str, int], None]  # into, column, field, text, line
Note = Callable[[Fault, str, int, str], None]  # kind, column, line, message


class FaultyValue(Exception):
    """A value that can be represented, but that validation has to report."""

    def __init__(self, value: Any, kind: Fault, message: str) -> None:
        super().__init__(message)
        self.value, self.kind = value, kind


class TooLong(Exception):
    """A value past the size limit."""


class Converter(NamedTuple):
    """A function from text to a value, and its cache. It raises BadValue and, when validating, FaultyValue."""

    known: dict[str, Any]
    convert: Callable[[str], Any]


def _value(field: Field, codes: Container[str], raw: str, validating: bool) -> Any:
    if len(raw) > limits.VALUE_BYTES // 4 and len(raw.encode()) > limits.VALUE_BYTES:
        raise TooLong
    value_type, text = field.format, raw.strip(XML_SPACE)
    value = value_type.parse(text) if text else None
    if codes and text and text not in codes:
        # To a schema a code is a token, in which any run of white space is one space.
        token = " ".join(filter(None, text.translate({9: 32, 10: 32, 13: 32}).split(" ")))
        if token in codes:
            value = text = token
    if not validating or value_type.is_valid_as_written(raw):
        return value
    unknown = bool(text and codes and text not in codes)
    if unknown and field.closed:
        raise FaultyValue(value, Fault.IMPOSSIBLE_CODE, field.not_a_value(text))
    if text and not (unknown and value_type.has_own_check) and (fault := value_type.fault(text)):
        raise FaultyValue(value, Fault.BAD_VALUE, fault)
    if unknown:
        raise FaultyValue(value, Fault.UNKNOWN_CODE, field.not_a_value(text))
    size = value_type.size if isinstance(value_type, Text) and not codes else None
    if size and len(raw) > size:
        raise FaultyValue(value, Fault.LAX_FORM, f"{quoted(raw)} is padded past its {size} characters")
    return value


def _converter(field: Field, codes: Container[str], validating: bool) -> Converter:
    """Return a field's converter. Short text and numbers in their usual spelling skip the checks, as they pass."""
    known: dict[str, Any] = {}
    value_type = None if codes or (validating and field.format.has_own_check) else field.format
    size = min(value_type.size or _SHORT, _SHORT) if isinstance(value_type, Text) else -1
    is_canonical = value_type.canonical_pattern.fullmatch if isinstance(value_type, Number) else None

    def convert(raw: str) -> Any:
        value: Any
        if len(raw) <= size:
            value = raw.strip(XML_SPACE) or None
        elif is_canonical and is_canonical(raw):
            value = Decimal(raw)
        else:
            value = _value(field, codes, raw, validating)
            if len(raw) > _SHORT:
                return value
        if len(known) > _REMEMBERED:
            known.clear()
        known[raw] = value
        return value

    return Converter(known, convert)


class Converters:
    """The converters of one report. Fields of one type share theirs, since an amount recurs under several tags."""

    def __init__(self, validating: bool, later_codes: bool) -> None:
        self.validating, self.later_codes = validating, later_codes
        self.shared: dict[object, Converter] = {}

    def of(self, field: Field) -> Converter:
        key = field if field.values else field.format
        if key not in self.shared:
            codes = {*field.values, *field.later_values} if field.values and self.later_codes else field.values
            self.shared[key] = _converter(field, codes, self.validating)
        return self.shared[key]

    def forget(self) -> None:
        """Drop the remembered values, so that none outlives the reading of its file."""
        for converter in list(self.shared.values()):
            converter.known.clear()


class Place(NamedTuple):
    slot: Slot
    column: str
    is_total: bool


@dataclass(slots=True)
class ElementSpec:
    """What a level or field group may hold. `leaves` and `inner` are keyed by the name in the file, with its prefix."""

    name: str
    level: Level  # for a field group, the level that it is in
    group: FieldGroup | None = None
    column: str = ""  # of a field group
    is_total: bool = False  # whether its fields are among the node's totals
    leaves: dict[str, Leaf] = field(default_factory=dict)  # the fields that need no second look
    places: dict[str, Place] = field(default_factory=dict)  # all fields, by local name and alias
    inner: dict[str, "ElementSpec"] = field(default_factory=dict)
    after: "ElementSpec | None" = None  # what a group may still hold once its first child has come
    repeats: dict[int, "ElementSpec"] = field(default_factory=dict)


class ElementSpecs:
    def __init__(self, prefix: str, converters: Converters) -> None:
        self.prefix, self.converters = prefix, converters
        self.by_level: dict[Level, ElementSpec] = {}

    def of_level(self, level: Level) -> ElementSpec:
        spec = self.by_level[level] = ElementSpec(level.name, level)
        if level.children:
            after = spec.after = ElementSpec(level.name, level, is_total=True)
            self._add(after, level.after_children)
            after.inner |= {self.prefix + child.name: self.of_level(child) for child in level.children}
            if len(level.children) > 1:  # the reader has to see between which of them a field stands
                after.leaves.clear()
            spec.places, spec.inner = dict(after.places), dict(after.inner)
        self._add(spec, level.before_children)
        return spec

    def repeat(self, first: ElementSpec, number: int) -> ElementSpec:
        """Return the spec of a repeated field group, with columns such as `fee[2]/amount`."""
        assert first.group
        if number not in first.repeats:
            first.repeats[number] = self._of_group(first, first.group, repeated(first.column, number))
        return first.repeats[number]

    def _of_group(self, outer: ElementSpec, group: FieldGroup, column: str) -> ElementSpec:
        spec = ElementSpec(group.name, outer.level, group, column, outer.is_total)
        self._add(spec, group.content)
        return spec

    def _add(self, spec: ElementSpec, parts: Iterable[Part]) -> None:
        for part in parts:
            column = column_within(part, spec.group, spec.column) if spec.group else part.column
            if isinstance(part, FieldGroup):
                spec.inner[self.prefix + part.name] = self._of_group(spec, part, column)
                continue
            spec.places |= dict.fromkeys((part.name, *part.field.aliases), Place(part, column, spec.is_total))
            if not isinstance(part.field.format, AnyContent):
                spec.leaves[self.prefix + part.name] = (column, *self.converters.of(part.field))


@lru_cache(maxsize=64)
def specs_of(definition: Definition, prefix: str, validating: bool, later_codes: bool) -> ElementSpecs:
    """Return the specs that all files of a report share, since making them takes longer than reading a small one."""
    specs = ElementSpecs(prefix, Converters(validating, later_codes))
    specs.of_level(definition.root)
    return specs


def local(name: str) -> str:
    return name.rpartition(":")[2]


class Prefixes(dict[str, str]):
    """The namespace of each prefix. Elements are read by local name, so only the last binding is kept."""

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
        own_name = local(element.name)
        if self.prefixes.namespace(element, self.markup) != self.namespace:
            self.note(Fault.LAX_FORM, column, element.line, f"{own_name} is in another namespace than the root")
        for name, value in zip(element.attributes[::2], element.attributes[1::2], strict=True):
            prefix, _, tag = name.rpartition(":")
            if prefix and self.prefixes.get(prefix) == SCHEMA_INSTANCE:
                if not tag.endswith(("schemaLocation", "SchemaLocation")):
                    self.note(Fault.LAX_FORM, column, element.line, f"{own_name} has the attribute {name}")
            elif "xmlns" not in (name, prefix):
                if attribute_of(column, tag) in into:
                    raise self.markup.refusal(f"{own_name} has two attributes called {tag}", element.line)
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
