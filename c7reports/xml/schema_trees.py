"""From a member's XSD to definitions, through xmlschema's model."""

import os
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import xmlschema
from xmlschema.exceptions import XMLSchemaException

from c7reports.catalog import FIELDS, REPORTS
from c7reports.errors import ReportError
from c7reports.model.definitions import OCCURRENCE, Definition, Level, Slot
from c7reports.model.values import Number
from c7reports.sources import limits
from c7reports.xml.schema_types import field_of

_KNOWN = {name: field for field in FIELDS.values() for name in (field.tag, *field.aliases)}
_TOTALS = {slot.tag: slot for definition in REPORTS.values() for slot in definition.slots.values() if slot.of}


class _Child(NamedTuple):
    element: Any
    least: int
    most: int | None

    @property
    def name(self) -> str:
        return str(self.element.local_name)

    @property
    def is_field(self) -> bool:
        kind = self.element.type
        return bool(kind.is_simple() or kind.has_simple_content())


def _particles(group: Any, parent: str) -> Iterator[_Child]:
    if group.model != "sequence" and len(group) > 1:
        raise ReportError(f"{parent} has an xs:{group.model}, and a report has only sequences")
    if group.max_occurs != 1 and len(group) > 1:
        raise ReportError(f"{parent} repeats a sequence of several elements, and a report repeats only whole elements")
    for item in group:
        if isinstance(item, xmlschema.validators.XsdAnyElement):
            if item.min_occurs and group.min_occurs:
                raise ReportError(f"{parent} needs an xs:any, which names no field")
            continue
        nested = isinstance(item, xmlschema.validators.XsdGroup)
        for element, least, most in _particles(item, parent) if nested else [(item, item.min_occurs, item.max_occurs)]:
            if 0 not in (most, group.max_occurs):
                yield _Child(element, least * group.min_occurs, most and group.max_occurs and most * group.max_occurs)


def _children(element: Any) -> list[_Child]:
    name = element.local_name
    if required := [key for key, each in element.type.attributes.items() if key and each.use == "required"]:
        raise ReportError(f"{name} needs the attribute {required[0]}, and a report has no attributes")
    children = list(_particles(element.type.content, name))
    names = [child.name for child in children]
    if twice := next((each for each in names if names.count(each) > 1), None):
        raise ReportError(f"{name} lists {twice} twice")
    if not children:
        raise ReportError(f"{name} has neither a simple type nor named elements")
    return children


class _Tree:
    """The levels below one root element."""

    def __init__(self, known: Definition | None, as_listed: bool) -> None:
        self.known, self.as_listed = known, as_listed
        self.parts: list[tuple[Level, dict[str, list[_Child]]]] = []

    def descend(self, child: _Child) -> None:
        if len(self.parts) > limits.NESTING - 3:
            raise ReportError(f"{child.name} holds itself, or is nested deeper than the limit of {limits.NESTING}")
        level = Level(name=child.name, least=child.least, most=child.most)
        children, keys = _children(child.element), []
        groups = [each for each in children if not each.is_field]
        if len(groups) == 2 and groups[0] is children[0] and groups[0].most == 1:
            key_group = groups.pop(0)
            keys, children = _children(key_group.element), children[1:]
            if inner := next((each for each in keys if not each.is_field), None):
                raise ReportError(f"the key group {key_group.name} holds the group {inner.name}, and not only fields")
            level = replace(level, key_name=key_group.name, key_optional=not key_group.least)
        if len(groups) > 1:
            names = ", ".join(each.name for each in groups)
            raise ReportError(
                f"{child.name} holds {names}, but a group holds a key group first, and then one kind of group or record"
            )
        if not groups and not self.parts:
            raise ReportError(f"{child.name} holds no groups or records")
        split = next(index for index, each in enumerate(children) if each is groups[0]) if groups else len(children)
        self.parts.append((level, {"keys": keys, "plain": children[:split], "totals": children[split + 1 :]}))
        if groups:
            self.descend(groups[0])

    def levels(self) -> tuple[Level, ...]:
        known = {level.name: level for level in self.known.levels} if self.known else {}
        # A tag that stands twice is a plain column only where we know it, or else where it comes first.
        owners = {OCCURRENCE.tag: ""}
        for familiar in (True, False):
            for level, parts in self.parts:
                ours = {slot.tag for slot in known[level.name].leading} if level.name in known else set()
                for part, children in parts.items():
                    for child in children:
                        if child.name in ours or not familiar:
                            owners.setdefault(child.name, level.name + part)
        levels = []
        for level, parts in self.parts:
            slots: dict[str, Any] = {}
            for part, children in parts.items():
                parent = level.key_name if part == "keys" else level.name
                slots[part] = tuple(
                    self._slot(each, None if owners[each.name] == level.name + part else parent) for each in children
                )
            ours_too = known.get(level.name, level)
            levels.append(replace(level, **slots, order=ours_too.order, numbered=ours_too.numbered))
        return tuple(_with_sums(level, levels[depth + 1 :]) for depth, level in enumerate(levels))

    def _slot(self, child: _Child, parent: str | None) -> Slot:
        known = _KNOWN.get(child.name)
        tag = f"{parent}:{child.name}" if parent else known.tag if known else child.name
        return Slot(
            field_of(child.element, tag, known, self.as_listed), not child.least, child.most, least=child.least or 1
        )


def _with_sums(level: Level, below: list[Level]) -> Level:
    """Gives known totals what they sum, where the levels below still have it."""
    fields = {slot.tag: slot.field for each in below for slot in each.leading}

    def total(slot: Slot) -> Slot:
        known = _TOTALS.get(slot.tag)
        if not (known and (of := known.of) and isinstance(slot.field.format, Number)):
            return slot
        if any(each and each.tag not in fields for each in (of.amount, of.signed_by, of.or_once_per_trade)):
            return replace(slot, label=known.label)
        return replace(slot, of=of, label=known.label)

    return replace(level, totals=tuple(map(total, level.totals)))


def _definition(root: Any, as_listed: bool) -> Definition:
    code = root.local_name.upper()
    known = REPORTS.get(code)
    tree = _Tree(known, as_listed)
    tree.descend(_Child(root, 1, 1))
    found = Definition(code, code, code, tree.levels(), namespace=root.target_namespace)
    if known is None:
        return found
    added = [tag for tag in found.slots if tag not in known.slots]
    return replace(known, levels=found.levels, namespace=found.namespace, added=added)


def _schema(path: str) -> xmlschema.XMLSchema:
    if not os.path.isfile(path):
        raise ReportError("no such file; a layout is the path of an XSD on this machine")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            schema = xmlschema.XMLSchema(os.path.abspath(path), allow="local", defuse="always")
    except (XMLSchemaException, OSError, SyntaxError, ValueError, LookupError, RecursionError) as error:
        cause = " ".join(str(getattr(error, "message", None) or error).split())
        remote = "; nothing remote is fetched" if "remote" in cause else ""
        raise ReportError(f"this is no usable XSD: {cause[:300]}{remote}") from None
    if failed := [warning for each in schema.maps.owned_schemas for warning in each.warnings]:
        raise ReportError(f"a part of the schema cannot be read, and nothing remote is fetched: {failed[0]}")
    return schema


def definitions_in(path: str, as_listed: bool = False) -> dict[str, Definition]:
    """A definition for each report that the schema declares."""
    try:
        schema = _schema(path)
        elements = [each for each in schema.maps.elements.values() if each.target_namespace == schema.target_namespace]
        complex_ones = [each for each in elements if not _Child(each, 1, 1).is_field]
        inner = {child.name for each in complex_ones for child in each.iterchildren() if child.name != each.name}
        inner |= {
            below.name
            for each in complex_ones
            for child in each.iterchildren()
            for below in child.iter()
            if below.name != each.name
        }
        roots = [each for each in complex_ones if each.name not in inner]
        if not roots:
            raise ReportError("it declares no root element that holds groups or records")
        definitions, misfits = {}, []
        for root in roots:
            try:
                definitions[root.local_name.upper()] = _definition(root, as_listed)
            except ReportError as error:
                misfits.append((root.local_name.upper() in REPORTS, error.cause))
        if misfits and (not definitions or max(misfits)[0]):
            raise ReportError(f"the schema does not have a report's shape: {max(misfits)[1]}")
        return definitions
    except ReportError as error:
        raise ReportError(error.cause, path) from None
