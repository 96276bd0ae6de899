"""Turns a member's own XSDs, given as `--layout`, into definitions."""

import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import xmlschema
from xmlschema.exceptions import XMLSchemaException

from c7reports.errors import BrokenFileError, ReportError
from c7reports.files import limits
from c7reports.model import conventions
from c7reports.model.catalog import Catalog
from c7reports.model.conventions import inside, qualified
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, TOTAL_COLUMNS, Field
from c7reports.model.levels import Alternative, Choice, FieldGroup, Level, Part, Slot, slots_in
from c7reports.model.values import Number
from c7reports.wording import notify
from c7reports.xml.schema_files import SchemaFile, schema_files, top_elements
from c7reports.xml.schema_types import Declared, FieldMaker, holds_anything


def load_schema(path: str) -> xmlschema.XMLSchema:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            schema = xmlschema.XMLSchema(os.path.abspath(path), allow="local", defuse="always")
    except (XMLSchemaException, OSError, SyntaxError, ValueError, LookupError, RecursionError) as error:
        cause = " ".join(str(getattr(error, "message", None) or error).split())
        raise BrokenFileError(f"this is no usable XSD, and nothing remote is fetched for one: {cause[:300]}") from error
    if failed := [warning for each in schema.maps.owned_schemas for warning in each.warnings]:
        raise BrokenFileError(f"a part of the schema cannot be read, and nothing remote is fetched: {failed[0]}")
    return schema


def _has_elements(element: Any) -> bool:
    kind = element.type
    return not (kind.is_simple() or kind.has_simple_content() or holds_anything(kind))


def root_elements(schema: xmlschema.XMLSchema) -> list[Any]:
    """Return the elements that hold others, and that no other element holds."""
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


def _product(one: int | None, other: int | None) -> int | None:
    return None if one is None or other is None else one * other


def _add_content(parent: Declared, group: Any, least: int, most: int | None) -> None:
    """Add a model group's elements to `parent`. A choice's are optional; those that repeat together are unordered."""
    several = len(group) > 1
    least = 0 if group.model == "choice" and several else least * group.min_occurs
    most = _product(most, group.max_occurs)
    if several and (group.model == "all" or most != 1):
        parent.ordered = False
    for item in group:
        if isinstance(item, xmlschema.validators.XsdAnyElement) or 0 in (item.max_occurs, most):
            continue
        if isinstance(item, xmlschema.validators.XsdGroup):
            _add_content(parent, item, least, most)
        else:
            parent.children.append(Declared(item, least * item.min_occurs, _product(most, item.max_occurs)))


def _as_alternative(item: Any, repeats: bool = False) -> Alternative:
    """Return the names that an element, a sequence or a choice allows and requires."""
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


def _merge_duplicates(parent: Declared) -> None:
    """Merge the children that are listed twice, except a field that stands on both sides of a repeatable group."""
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
            raise BrokenFileError(f"{root.local_name} has more elements than the limit of {limits.SCHEMA_ELEMENTS:,}")
        if not _has_elements(element.xsd):
            return
        if kind.mixed:
            raise BrokenFileError(f"{element.name} has mixed content, which is text between elements")
        if any(kind is each for each in around):
            raise BrokenFileError(f"{element.name} is recursive: it holds itself")
        if len(around) > limits.NESTING - 3:
            raise BrokenFileError(f"{element.name} is nested deeper than the limit of {limits.NESTING}")
        _add_content(element, kind.content, 1, 1)
        _merge_duplicates(element)
        element.choices = _as_alternative(kind.content).choices
        for child in element.children:
            fill(child, [*around, kind])

    fill(tree := Declared(root, 1, 1), [])
    return tree


def _chain(root: Declared) -> tuple[list[Declared], list[Declared]] | None:
    """Return the levels and key groups if each group holds just one other and no record can be absent, else None.

    Version 1.0.0 read such a schema without loss, so its columns stay as they were then: every group is a level, even
    one that occurs once, and a key group is known by its place.
    """
    levels, keys = [root], []
    while groups := levels[-1].groups:
        parent = levels[-1]
        if len(groups) == 2 and groups[0] is parent.children[0] and not groups[0].repeats and not groups[0].groups:
            keys.append(groups.pop(0))
        if len(groups) > 1:
            return None
        levels.append(child := groups[0])
        only_keys = bool(keys) and parent.children[: parent.children.index(child)] == keys[-1:]
        is_last_to_repeat = not any(each.repeats and each.children for each in child.descendants())
        if is_last_to_repeat and not child.min_occurs and not only_keys:
            return None
    return levels, keys


class _Shape:
    """Which elements are levels, and which are key groups. Any other group only wraps fields."""

    def __init__(self, root: Declared, ours: Definition | None) -> None:
        self.our_levels = {level.name: level for level in ours.levels} if ours else {}
        self.our_records = {level.name for level in ours.records} if ours else set()
        chain = _chain(root)
        if chain and not any(each.name in self.our_records for each in chain[0][:-1]):
            self.levels, self.keys, self.is_chain = set(chain[0]), set(chain[1]), True
            return
        self.levels, self.keys, self.is_chain = set(), set(), False
        self._add(root, is_root=True)
        if len(self.levels) == 1:  # nothing repeats, so each group beside the header is a record
            self.levels |= {each for each in root.groups if each not in self.keys}

    def _holds_records(self, element: Declared) -> bool:
        if conventions.is_key_group_name(element.name) and not element.repeats:
            return False
        return element.repeats or element.name in self.our_records or any(map(self._holds_records, element.groups))

    def _add(self, level: Declared, is_root: bool = False) -> None:
        self.levels.add(level)
        for group in level.groups:
            if level.name not in self.our_records and self._holds_records(group):
                self._add(group)
            elif conventions.is_key_group_name(group.name) or (is_root and group is level.children[0]):
                before = level.children[: level.children.index(group)]
                if not group.repeats and self.levels.isdisjoint(before):
                    self.keys.add(group)

    def is_wrapper(self, level: Declared) -> bool:
        """Tell whether a level occurs once, and so is a level only because of the records in it."""
        return not (self.is_chain or level.repeats or level.name in self.our_levels)


def _field_group(element: Declared, column: str, content: tuple[Part, ...]) -> FieldGroup:
    occurs = element.min_occurs, element.max_occurs
    return FieldGroup(element.name, column, content, *occurs, ordered=element.ordered, choices=element.choices)


class _TreeMaker:
    def __init__(self, root: Declared, catalog: Catalog, as_listed: bool) -> None:
        self.root = root
        self.ours = catalog.reports.get(root.name.upper())
        self.shape = _Shape(root, self.ours)
        self.make_field = FieldMaker(catalog, self.ours, root, as_listed)
        self.totals = {slot.name: slot for each in catalog.definitions for slot in each.slots.values() if slot.sum}
        self.fields: dict[str, Field] = {}  # by column, which kinds of record share where their fields are alike
        # A tag that stands twice is a bare column where our own definition has it, or else where it comes first.
        self.owners = {
            child.name: level
            for level in self.shape.levels
            if (our_level := self.shape.our_levels.get(level.name))
            for parent in (level, *(each for each in level.groups if each in self.shape.keys))
            for child in parent.children
            if child.name in (slot.column for slot in our_level.fields)
        }
        self.records = [each for each in self.shape.levels if self.shape.levels.isdisjoint(each.children)]

    def make(self) -> Level:
        if self.root in self.records:
            raise BrokenFileError(f"{self.root.name} holds no groups or records")
        return self._level(self.root, {OCCURRENCE.tag, RECORD_KIND.tag} if self.records[1:] else {OCCURRENCE.tag})

    def _level(self, element: Declared, taken_above: set[str]) -> Level:
        taken = set(taken_above)
        prefix = element.name if element is not self.root and self.shape.is_wrapper(element) else ""
        own = [child for child in element.children if child not in self.shape.levels]
        parts = {child: self._named_part(child, element, element, prefix, taken) for child in own}
        content = tuple(parts.get(child) or self._level(child, taken) for child in element.children)
        occurs = element.min_occurs, element.max_occurs
        level = Level(element.name, content, *occurs, ordered=element.ordered, choices=element.choices)
        if ours := self.shape.our_levels.get(element.name):
            level = replace(level, order=ours.order, keys_may_repeat=ours.keys_may_repeat)
        return replace(level, content=tuple(self._with_sum(each, level) for each in content))

    def _named_part(self, child: Declared, parent: Declared, level: Declared, prefix: str, taken: set[str]) -> Part:
        if child in self.shape.keys:
            content = tuple(self._named_part(each, child, level, "", taken) for each in child.children)
            return replace(_field_group(child, child.name, content), is_key=True)
        column = inside(prefix, self.make_field.tag(child))
        is_free = column not in taken and self.owners.get(column, level) is level
        if column in TOTAL_COLUMNS and level not in self.records:
            is_free = False
        part = self._part(child, column)
        if not is_free or not all(map(self._fits_its_column, slots_in([part]))):
            part = self._part(child, inside(prefix, qualified(parent.name, child.name)))
        taken.add(part.column)
        for slot in slots_in([part]):
            self.fields.setdefault(slot.column, slot.field)
        return self._sharing_fields(part)

    def _part(self, element: Declared, column: str) -> Part:
        if not element.children:
            return Slot(self.make_field(element, column), column, element.min_occurs, element.max_occurs)
        content = tuple(self._part(each, inside(column, self.make_field.tag(each))) for each in element.children)
        return _field_group(element, column, content)

    def _fits_its_column(self, slot: Slot) -> bool:
        other = self.fields.get(slot.column, slot.field)
        return (other.facets, other.values) == (slot.field.facets, slot.field.values)

    def _sharing_fields(self, part: Part) -> Part:
        if isinstance(part, Slot):
            return replace(part, field=self.fields[part.column])
        return replace(part, content=tuple(map(self._sharing_fields, part.content)))

    def _with_sum(self, part: Part | Level, level: Level) -> Part | Level:
        """Give a known total its `Sum`, if the levels below still have the fields for it."""
        if not isinstance(part, Slot) or part not in level.after_children:
            return part
        known = self.totals.get(part.column)
        if not (known and known.sum and isinstance(part.field.format, Number)):
            return part
        needed = {each.tag for each in known.sum.fields}
        holders = list(_columns_down_to(level, known.sum.amount.tag, set()))
        can_sum = holders and all(needed <= columns for columns in holders)
        return replace(part, sum=known.sum if can_sum else None, label=known.label)


def _columns_down_to(level: Level, column: str, above: set[str]) -> Iterator[set[str]]:
    """Yield, for each level below that has the column, all columns on the way there."""
    for child in level.children:
        columns = above | {slot.column for slot in child.fields}
        yield from [columns] if column in columns else _columns_down_to(child, column, columns)


def definition_of(root: Declared, catalog: Catalog, layout: str, as_listed: bool) -> Definition:
    """Return a root's definition. A known report keeps its views, keys and rules. For `as_listed`, see FieldMaker."""
    maker = _TreeMaker(root, catalog, as_listed)
    tree, namespace = maker.make(), root.xsd.target_namespace
    attributes = frozenset((each.name, name) for each in root.descendants() for name in each.attributes)
    if maker.ours is None:
        code = root.name.upper()
        # It has our fields where it has our tags, so its trades are told apart as ours are.
        legs = next((each.leg_columns for each in catalog.definitions if each.leg_columns), None)
        return Definition(
            code, code, code, tree, leg_columns=legs, namespace=namespace, layout=layout, attributes=attributes
        )
    added = [column for level in tree.descendants() for column in level.slots if column not in maker.ours.slots]
    return replace(
        maker.ours, root=tree, namespace=namespace, layout=layout, attributes=attributes, added_columns=added
    )


class _Collector:
    def __init__(self, catalog: Catalog, as_listed: bool) -> None:
        self.catalog, self.as_listed = catalog, as_listed
        self.definitions: dict[tuple[str, str], Definition] = {}  # by code and namespace
        self.origins: dict[tuple[str, str], tuple[str, str]] = {}  # the file that declares it, and what was opened
        self.failures: list[tuple[str, ReportError]] = []  # each with the name of its root

    def add(self, file: SchemaFile, layout: str) -> None:
        names, _ = top_elements(file)
        if not (names or file.named):  # it holds types, which others include
            return
        try:
            roots = root_elements(load_schema(file.path))
        except ReportError as error:
            error.file = file.name
            if file.named:
                raise
            self.failures.append((max(names, key=conventions.is_code), error))
            return
        for root in roots:
            try:
                definition = definition_of(element_tree(root), self.catalog, layout, self.as_listed)
            except ReportError as error:
                cause = f"the schema does not have a report's shape: {error.cause}"
                self.failures.append((root.local_name, BrokenFileError(cause, file.name)))
            else:
                self._keep(definition, root.schema.url, file.name)

    def _keep(self, definition: Definition, url: str, name: str) -> None:
        key = definition.code, definition.namespace
        earlier_url, earlier_name = self.origins.get(key, (url, name))
        if earlier_url != url:
            notify(f"{earlier_name} and {name} both declare {definition.code} in one namespace; the second is used")
        self.definitions.pop(key, None)
        self.definitions[key], self.origins[key] = definition, (url, name)


def definitions_in(paths: Sequence[str], catalog: Catalog, as_listed: bool = False) -> list[Definition]:
    """Return a definition for each report that the files, folders and zips declare."""
    collector = _Collector(catalog, as_listed)
    for path in paths:
        before = len(collector.failures), dict(collector.definitions)
        with schema_files(path) as found:
            for file in found:
                collector.add(file, path)
        failures = collector.failures[before[0] :]
        for root, error in failures:
            # Our own definition must not stand in for it, and a file that gives nothing is a mistake.
            if root.upper() in catalog.reports or (conventions.is_code(root) and collector.definitions == before[1]):
                raise error
    if not collector.definitions:
        nothing = BrokenFileError("it declares no root element that holds groups or records", paths[0])
        raise collector.failures[0][1] if collector.failures else nothing
    for root, error in collector.failures:
        if conventions.is_code(root):
            notify(f"{root.upper()} is left out of the layout: {error}")
    return list(collector.definitions.values())
