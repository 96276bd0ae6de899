"""Finds the field of an element from the elements around it."""

from collections.abc import Iterator
from dataclasses import dataclass

from c7reports.model.definitions import Definition
from c7reports.model.fields import Field
from c7reports.model.levels import Level, Part, Slot


@dataclass(frozen=True, eq=False)
class Place:
    """An element of a definition: a field, or a group or record with the elements in it, by name."""

    field: Field | None
    inner: dict[str, "Place"]


UNKNOWN = Place(None, {})


def _names(part: Part | Level) -> tuple[str, ...]:
    return (part.name, *part.field.aliases) if isinstance(part, Slot) else (part.name,)


def _place(part: Part | Level) -> Place:
    if isinstance(part, Slot):
        return Place(part.field, {})
    return Place(None, {name: _place(each) for each in part.content for name in _names(each)})


def _all_below(place: Place) -> Iterator[tuple[str, Place]]:
    for name, inner in place.inner.items():
        yield name, inner
        yield from _all_below(inner)


class Places:
    def __init__(self, definition: Definition) -> None:
        self.root = _place(definition.root)
        self._anywhere: dict[str, Place] = {}
        for name, place in _all_below(self.root):
            if self._anywhere.setdefault(name, place).field is not place.field:
                self._anywhere[name] = UNKNOWN

    def inside(self, parent: Place, name: str) -> Place:
        """An element in the wrong group is known by its name, unless that has two meanings."""
        if not parent.inner:
            return UNKNOWN
        return parent.inner.get(name) or self._anywhere.get(name, UNKNOWN)
