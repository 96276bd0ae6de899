"""From a member's XSD to a plain tree of its elements, through xmlschema's model."""

import os
import warnings
from typing import Any

import xmlschema
from xmlschema.exceptions import XMLSchemaException

from c7reports.errors import ReportError
from c7reports.files import limits
from c7reports.model.levels import Alternative, Choice
from c7reports.xml.schema_types import Declared, holds_anything


def load_schema(path: str) -> xmlschema.XMLSchema:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            schema = xmlschema.XMLSchema(os.path.abspath(path), allow="local", defuse="always")
    except (XMLSchemaException, OSError, SyntaxError, ValueError, LookupError, RecursionError) as error:
        cause = " ".join(str(getattr(error, "message", None) or error).split())
        raise ReportError(f"this is no usable XSD, and nothing remote is fetched for one: {cause[:300]}") from None
    if failed := [warning for each in schema.maps.owned_schemas for warning in each.warnings]:
        raise ReportError(f"a part of the schema cannot be read, and nothing remote is fetched: {failed[0]}")
    return schema


def _has_elements(element: Any) -> bool:
    kind = element.type
    return not (kind.is_simple() or kind.has_simple_content() or holds_anything(kind))


def root_elements(schema: xmlschema.XMLSchema) -> list[Any]:
    """Those that hold elements, and that no other element holds."""
    own = [each for each in schema.maps.elements.values() if each.target_namespace == schema.target_namespace]
    holders = [each for each in own if _has_elements(each)]
    inner = {
        below.name
        for each in holders
        for child in each.iterchildren()
        for below in (child, *child.iter())
        if below.name != each.name
    }
    return [each for each in holders if each.name not in inner] or holders


def _times(one: int | None, other: int | None) -> int | None:
    return None if one is None or other is None else one * other


def _add_content(parent: Declared, group: Any, least: int, most: int | None) -> None:
    """Of a choice, each element is optional. Where several elements repeat together, they may come in any order."""
    several = len(group) > 1
    least = 0 if group.model == "choice" and several else least * group.min_occurs
    most = _times(most, group.max_occurs)
    if several and (group.model == "all" or most != 1):
        parent.ordered = False
    for item in group:
        if isinstance(item, xmlschema.validators.XsdAnyElement) or 0 in (item.max_occurs, most):
            continue
        if isinstance(item, xmlschema.validators.XsdGroup):
            _add_content(parent, item, least, most)
        else:
            parent.children.append(Declared(item, least * item.min_occurs, _times(most, item.max_occurs)))


def _as_alternative(item: Any, repeats: bool = False) -> Alternative:
    """What an element, a sequence or a choice asks for, where it stands."""
    if isinstance(item, xmlschema.validators.XsdAnyElement) or item.max_occurs == 0:
        return Alternative(frozenset(), frozenset(), ())
    if not isinstance(item, xmlschema.validators.XsdGroup):
        names = frozenset([item.local_name])
        return Alternative(names, names if item.min_occurs else frozenset(), ())
    repeats = repeats or item.max_occurs != 1
    inner = tuple(_as_alternative(each, repeats) for each in item)
    names = frozenset(name for each in inner for name in each.names)
    if item.model != "choice":
        needed = frozenset(name for each in inner for name in each.needed)
        sequence = Alternative(names, needed, tuple(choice for each in inner for choice in each.choices))
        if item.min_occurs:
            return sequence
        inner = (sequence,)  # an optional sequence is a choice between it and nothing
    return Alternative(names, frozenset(), (Choice(inner, not item.is_emptiable(), repeats),) if names else ())


def _merge_namesakes(parent: Declared) -> None:
    """An element that is listed twice counts as one, unless it is a field on both sides of a repeatable group."""
    merged: list[Declared] = []
    earlier: dict[str, Declared] = {}
    for child in parent.children:
        if (first := earlier.setdefault(child.name, child)) is child:
            merged.append(child)
            if child.repeats and _has_elements(child.xsd):
                earlier = {name: each for name, each in earlier.items() if _has_elements(each.xsd)}
            continue
        first.min_occurs += child.min_occurs
        first.max_occurs = first.max_occurs and child.max_occurs and first.max_occurs + child.max_occurs
        parent.ordered = False
    parent.children = merged


def element_tree(root: Any) -> Declared:
    count = 0

    def fill(element: Declared, around: list[Any]) -> None:
        nonlocal count
        kind, count = element.xsd.type, count + 1
        if count > limits.SCHEMA_ELEMENTS:
            raise ReportError(f"{root.local_name} has more elements than the limit of {limits.SCHEMA_ELEMENTS:,}")
        if not _has_elements(element.xsd):
            return
        if kind.mixed:
            raise ReportError(f"{element.name} has mixed content, which is text between elements")
        if any(kind is each for each in around):
            raise ReportError(f"{element.name} is recursive: it holds itself")
        if len(around) > limits.NESTING - 3:
            raise ReportError(f"{element.name} is nested deeper than the limit of {limits.NESTING}")
        _add_content(element, kind.content, 1, 1)
        _merge_namesakes(element)
        element.choices = _as_alternative(kind.content).choices
        for child in element.children:
            fill(child, [*around, kind])

    fill(tree := Declared(root, 1, 1), [])
    return tree
