"""What changed between two releases' definitions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import Any

from c7reports.catalog import Definitions
from c7reports.errors import ReportError
from c7reports.model.definitions import Definition, Slot, element_name


@dataclass
class ReleaseChanges:
    """Each change has "report", "tag", "change", "old" and "new". It is false when there is none."""

    sides: tuple[str, str]
    changes: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.changes)


def _generic(definition: Definition, name: str) -> str:
    """An element's name without the report's code, so that the codes of a family compare."""
    return name.removeprefix(definition.levels[0].name)


def _places(definition: Definition) -> dict[str, tuple[str, Slot]]:
    return {
        slot.tag: (parent, slot)
        for level in definition.levels
        for parent, slots in (
            (level.key_name or "", level.keys),
            (level.name, level.plain),
            (f"{level.name} (after its groups)", level.totals),
        )
        for slot in slots
    }


def _position(places: dict[str, tuple[str, Slot]], tag: str) -> str:
    parent = places[tag][0]
    siblings = [other for other in places if places[other][0] == parent]
    index = siblings.index(tag)
    return f"in {parent}, {f'after {element_name(siblings[index - 1])}' if index else 'first'}"


def _times(least: int, most: int | None) -> str:
    return f"{least}..{most or '*'}"


def _field_changes(was: Slot, now: Slot) -> Iterator[tuple[str, Any, Any]]:
    if was.optional != now.optional:
        yield "made optional" if now.optional else "made mandatory", None, None
    if (was.least, was.most) != (now.least, now.most):
        before, after = (_times(0 if each.optional else each.least, each.most) for each in (was, now))
        yield "repeats changed", before, after
    if (old := str(was.field.format)) != (new := str(now.field.format)):
        yield "resized" if type(was.field.format) is type(now.field.format) else "format changed", old, new
    if was.field.values and now.field.values:
        if more := [value for value in now.field.values if value not in was.field.values]:
            yield "values added", None, more
        if fewer := [value for value in was.field.values if value not in now.field.values]:
            yield "values removed", fewer, None


def _changes(old: Definition, new: Definition) -> Iterator[tuple[str, str, Any, Any]]:
    groups = [{_generic(each, level.name): level for level in each.levels} for each in (old, new)]
    for name, level in (groups[0] | groups[1]).items():
        times = [_times(side[name].least, side[name].most) if name in side else None for side in groups]
        if times[0] != times[1]:
            yield (
                level.name,
                "group added" if not times[0] else "repeats changed" if times[1] else "group removed",
                times[0],
                times[1],
            )
        if all(times) and groups[0][name].key_optional != level.key_optional:
            yield level.key_name or "", "made optional" if level.key_optional else "made mandatory", None, None
    before, after = _places(old), _places(new)
    stayed = [
        [
            tag
            for tag in side
            if tag in before and tag in after and _generic(old, before[tag][0]) == _generic(new, after[tag][0])
        ]
        for side in (before, after)
    ]
    blocks = SequenceMatcher(None, stayed[0], stayed[1], autojunk=False).get_matching_blocks()
    in_place = {tag for start, _, size in blocks for tag in stayed[0][start : start + size]}
    for tag, (_, slot) in after.items():
        if tag not in before:
            usage = "optional" if slot.optional else "mandatory"
            yield tag, "added", None, f"{slot.field.format}, {usage}, {_position(after, tag)}"
            continue
        if tag not in in_place:
            yield tag, "moved", _position(before, tag), _position(after, tag)
        yield from ((tag, *change) for change in _field_changes(before[tag][1], slot))
    yield from ((tag, "removed", _position(before, tag), None) for tag in before if tag not in after)


def _notes(old: Definition, new: Definition) -> Iterator[str]:
    if old.namespace != new.namespace:
        yield f"The namespace changes from {old.namespace or 'none'} to {new.namespace or 'none'}."
    shared = [tag for tag in new.slots if tag in old.slots]
    if one_sided := [tag for tag in shared if bool(old.field(tag).values) != bool(new.field(tag).values)]:
        yield f"Valid values are listed on one side only, and so were not compared, for {', '.join(one_sided)}."


def compare_releases(old: Definitions, new: Definitions, sides: tuple[str, str]) -> ReleaseChanges:
    pairs = [(old.get(code), new.get(code)) for code in {**old, **new}]
    if len(old) == len(new) == 1:
        (was,), (now,) = old.values(), new.values()
        if was.family != now.family:
            raise ReportError(f"{was.code} and {now.code} are of two families, and do not compare")
        pairs = [(was, now)]
    result = ReleaseChanges(sides)
    for before, after in pairs:
        if before and after:
            code, changes = after.code, list(_changes(before, after))
            result.notes += (note for note in _notes(before, after) if note not in result.notes)
        elif only := before or after:
            code, changes = (
                only.code,
                [(only.levels[0].name, "report added" if after else "report removed", None, None)],
            )
        result.changes += (
            {"report": code, "tag": tag, "change": what, "old": a, "new": b} for tag, what, a, b in changes
        )
    return result
