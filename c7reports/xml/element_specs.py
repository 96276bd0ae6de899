"""A definition, laid out for the reader: what may stand in each element, by name."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from c7reports.model.columns import repeated
from c7reports.model.levels import FieldGroup, Level, Part, Slot
from c7reports.model.outline import column_within
from c7reports.model.values import AnyContent
from c7reports.xml.converters import Converters

Leaf = tuple[str, dict[str, Any], Callable[[str], Any]]  # a column and its converter


class Place(NamedTuple):
    slot: Slot
    column: str
    is_total: bool


@dataclass(slots=True)
class ElementSpec:
    """A level or a field group. `leaves` and `inner` go by the name as the file spells it, with its prefix."""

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
        """The same field group, with columns such as `fee[2]/amount`."""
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
