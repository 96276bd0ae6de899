"""Takes one alternative wherever a member's schema offers a choice."""

from collections.abc import Container, Iterable, Iterator, Sequence, Set

from c7reports.model.fields import Row
from c7reports.model.levels import Choice, FieldGroup, Level, Part, Slot, slots_in


def choose(
    choices: Iterable[Choice], present: Set[str], wanted: Set[str], empty: Set[str]
) -> tuple[set[str], set[str]]:
    """The names of the elements that have to be there, and of those that must not.

    It takes the alternative that is present, or else the first that is wanted, or else the first that can be filled.
    """
    needed: set[str] = set()
    excluded: set[str] = set()
    for choice in choices:
        taken = max(
            choice.alternatives,
            key=lambda each: (len(each.names & present), each.needed.isdisjoint(empty), bool(each.names & wanted)),
        )
        others = {name for each in choice.alternatives for name in each.names} - taken.names
        excluded |= set() if choice.repeats else others
        in_use = [each for each in choice.alternatives if choice.repeats and each.names & (present | wanted)]
        if not in_use and (choice.mandatory or taken.names & (present | wanted)):
            in_use = [taken]
        for alternative in in_use:
            needed_within, excluded_within = choose(alternative.choices, present, wanted, empty)
            needed |= alternative.needed | needed_within
            excluded |= excluded_within
    return needed, excluded


def slots_to_fill(
    holder: Level | FieldGroup, parts: Sequence[Part], known: Row, wanted_columns: Container[str]
) -> Iterator[Slot]:
    """Among these parts of the holder, what is mandatory or wanted, as far as its choices allow."""
    present = {each.name for each in holder.content if isinstance(each, Level)}
    wanted, empty = set(), set()
    for part in parts:
        columns = [slot.column for slot in slots_in([part])]
        if any(known.get(column) is not None for column in columns):
            present.add(part.name)
        elif all(column in known for column in columns):
            empty.add(part.name)
        elif any(column in wanted_columns and column not in known for column in columns):
            wanted.add(part.name)
    needed, excluded = choose(holder.choices, present, wanted, empty)
    in_use = present | needed | (wanted - excluded)
    for part in (each for each in parts if each.min_occurs or each.name in in_use):
        if isinstance(part, Slot):
            yield part
        elif inner := list(slots_to_fill(part, part.content, known, wanted_columns)):
            yield from inner
        elif part.name in needed:  # an optional group is written only if it has a value
            yield next(slots_in([part]))
