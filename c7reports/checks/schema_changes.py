"""Compares the schemas of two releases."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, NamedTuple, Self

from c7reports.errors import ArgumentError
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field
from c7reports.model.levels import FieldGroup, Level, Part, Slot
from c7reports.wording import display_list

Change = tuple[str, Any, Any]  # what happened, and the old and the new
_SIZE_FACETS = {"length", "maxLength", "totalDigits", "fractionDigits"}  # a change of format says all about these
# How our XSDs spell the formats of the manual.
_OUR_OWN_STYLE = {"type", "pattern", "minInclusive", "maxLength", "empty", "values"}


class Release(NamedTuple):
    name: str
    definitions: Mapping[str, Definition]
    is_ours: bool  # written by c7reports, whose way of saying a thing is no fact about a release


class _PlacedPart(NamedTuple):
    parent: str
    part: Part | Level
    position: str


def _placed_parts(definition: Definition) -> dict[str, _PlacedPart]:
    """Return fields by column, and groups by name without the report's code, so that a family's reports compare."""
    root = definition.root.name
    places: dict[str, _PlacedPart] = {}

    def add(parts: Iterable[Part | Level], label: str, level: Level) -> None:
        before = None
        for part in parts:
            name = definition.unique_names[part] if isinstance(part, Level) else part.column
            key = name if isinstance(part, Slot) else f"<{name.removeprefix(root)}>"
            if key in places:  # two kinds of record share the column
                key = f"{level.name.removeprefix(root)} {key}"
            position = f"in {label}, {f'after {before}' if before else 'first'}"
            places[key], before = _PlacedPart(label.removeprefix(root), part, position), part.name
            if isinstance(part, FieldGroup):
                add(part.content, part.name, level)

    for level in definition.levels:
        add(level.before_children, level.name, level)
        add(level.children, f"{level.name} (among its groups)", level)
        add(level.after_children, f"{level.name} (after its groups)", level)
    return places


def _tag(part: Part | Level) -> str:
    return part.column if isinstance(part, Slot) else part.name


def _occurrences(part: Part | Level) -> str:
    return f"{part.min_occurs}..{part.max_occurs or '*'}"


def _usage_changes(was: Part | Level, now: Part | Level) -> Iterator[Change]:
    is_level = isinstance(now, Level)
    if not is_level and bool(was.min_occurs) != bool(now.min_occurs):
        yield "made mandatory" if now.min_occurs else "made optional", None, None
    counts = [(part.min_occurs if is_level else max(part.min_occurs, 1), part.max_occurs) for part in (was, now)]
    if counts[0] != counts[1]:
        yield "repeats changed", _occurrences(was), _occurrences(now)
    if not isinstance(was, Slot) and not isinstance(now, Slot) and was.ordered != now.ordered:
        yield "order made fixed" if now.ordered else "order made free", None, None


def _value_changes(was: Field, now: Field) -> Iterator[Change]:
    if more := [value for value in now.values if value not in was.values]:
        yield "values added", None, more
    if fewer := [value for value in was.values if value not in now.values]:
        yield "values removed", fewer, None


class _Comparison:
    """The comparison of one report's schemas. If just one is ours, what only our style of schema states is skipped."""

    def __init__(self, old: Definition, new: Definition, ours: tuple[bool, bool]) -> None:
        self.old, self.new, self.ours = old, new, ours
        self.not_compared: dict[str, list[str]] = {}

    def changes(self) -> Iterator[tuple[str, Change]]:
        before, after = _placed_parts(self.old), _placed_parts(self.new)
        stayed = [
            [key for key in side if key in before and key in after and before[key].parent == after[key].parent]
            for side in (before, after)
        ]
        blocks = SequenceMatcher(None, stayed[0], stayed[1], autojunk=False).get_matching_blocks()
        in_place = {key for start, _, size in blocks for key in stayed[0][start : start + size]}
        for key, (_, part, position) in after.items():
            if key not in before:
                yield _tag(part), _added(part, position)
                continue
            was = before[key].part
            if key not in in_place:
                yield _tag(part), ("moved", before[key].position, position)
            yield from ((_tag(part), change) for change in _usage_changes(was, part))
            if isinstance(was, Slot) and isinstance(part, Slot):
                yield from ((part.column, change) for change in self._field_changes(was.field, part))
        for _, part, position in (place for key, place in before.items() if key not in after):
            yield (
                _tag(part),
                ("removed", position, None) if isinstance(part, Slot) else ("group removed", _occurrences(part), None),
            )
        for change, side, other in (("added", self.new, self.old), ("removed", self.old, self.new)):
            for element, name in sorted(side.attributes - other.attributes):
                yield element, (f"attribute {change}", None, name)

    def _field_changes(self, was: Field, slot: Slot) -> Iterator[Change]:
        now = slot.field
        facets = {name: (was.facets.get(name), now.facets.get(name)) for name in {**was.facets, **now.facets}}
        facets = {name: values for name, values in facets.items() if values[0] != values[1]}
        for name in [name for name, values in facets.items() if self._is_only_style(name, values)]:
            self._skip(name, slot)
            del facets[name]
        if facets.keys() & {"pattern", "minLength", "length", "type"}:
            facets.pop("empty", None)  # whether it may be empty follows from these
        if (old := str(was.format)) != (new := str(now.format)):
            if type(was.format) is not type(now.format):
                yield "format changed", old, new
                return
            patterns = [f", pattern {each}" if each else "" for each in facets.pop("pattern", (None, None))]
            yield "resized", old + patterns[0], new + patterns[1]
            facets = {name: values for name, values in facets.items() if name not in _SIZE_FACETS}
        if self._is_only_style("values", (was.values or None, now.values or None)):
            self._skip("the valid values", slot)
        else:
            yield from _value_changes(was, now)
        for name, values in facets.items():
            yield f"{name} {'changed' if all(values) else 'added' if values[1] else 'removed'}", *values

    def _is_only_style(self, name: str, values: tuple[object, object]) -> bool:
        if self.ours[0] == self.ours[1] or name not in _OUR_OWN_STYLE:
            return False
        ours, theirs = values if self.ours[0] else reversed(values)
        return ours is not None and (theirs is None or name in ("type", "empty"))

    def _skip(self, what: str, slot: Slot) -> None:
        self.not_compared.setdefault(what, []).append(slot.column)


def _added(part: Part | Level, position: str) -> Change:
    if not isinstance(part, Slot):
        return "group added", None, _occurrences(part)
    return "added", None, f"{part.field.format}, {'mandatory' if part.min_occurs else 'optional'}, {position}"


@dataclass
class SchemaChanges:
    """The differences between two releases, each with "report", "tag", "change", "old" and "new". False without any."""

    sides: tuple[str, str]
    changes: list[dict[str, Any]] = field(default_factory=list)
    namespace: dict[str, str] | None = None  # {"old", "new"}, where they differ
    notes: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.changes or self.namespace)

    @classmethod
    def between(cls, old: Release, new: Release, ignore: Iterable[str] = ()) -> Self:
        pairs = [
            (old.definitions.get(code), new.definitions.get(code)) for code in {**old.definitions, **new.definitions}
        ]
        if len(old.definitions) == len(new.definitions) == 1:
            (was,), (now,) = old.definitions.values(), new.definitions.values()
            if was.family != now.family:
                raise ArgumentError(f"{was.code} and {now.code} are of two families, and do not compare")
            pairs = [(was, now)]
        result = cls((old.name, new.name))
        not_compared: dict[str, list[str]] = {}
        for before, after in pairs:
            if before and after:
                comparison = _Comparison(before, after, (old.is_ours, new.is_ours))
                result._add(after, comparison.changes())
                for what, columns in comparison.not_compared.items():
                    not_compared.setdefault(what, []).extend(columns)
                if before.namespace != after.namespace:
                    result.namespace = {"old": before.namespace, "new": after.namespace}
            elif only := before or after:
                result._add(only, [(only.root.name, ("report added" if after else "report removed", None, None))])
        result.changes = [each for each in result.changes if each["tag"] not in ignore]
        if result.namespace:
            was_in, now_in = (each or "none" for each in result.namespace.values())
            result.notes.append(f"The namespace changes from {was_in} to {now_in}.")
        if not_compared:
            listed = "; ".join(f"{what} of {display_list(columns)}" for what, columns in not_compared.items())
            result.notes.append(f"Not compared, since only the schema of c7reports states them: {listed}.")
        return result

    def _add(self, report: Definition, changes: Iterable[tuple[str, Change]]) -> None:
        for tag, (what, old, new) in changes:
            self.changes.append({"report": report.code, "tag": tag, "change": what, "old": old, "new": new})


def release_of(name: str, catalog: Catalog, is_code: bool) -> Release:
    """Read a release's schemas. A report's code stands for our XSD of it, so that both sides are read alike."""
    # These load xmlschema and lxml, which a comparison of two reports does not need.
    from c7reports.xml.layouts import definitions_in
    from c7reports.xml.schema_files import schema_files
    from c7reports.xml.schema_writer import GENERATED, schema_of

    with tempfile.TemporaryDirectory() as folder:
        path = name
        if is_code:
            path = str(Path(folder, "ours.xsd"))
            Path(path).write_bytes(schema_of(catalog.definition(name)))
        definitions = {each.code: each for each in definitions_in([path], catalog, as_listed=True)}
        with schema_files(path) as found:
            is_ours = all(GENERATED.encode() in Path(file.path).read_bytes() for file in found)
    return Release(name, definitions, is_ours)
