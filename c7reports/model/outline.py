"""A node keeps its values flat, in the order of the file. Its boundaries say where field groups open and close."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from c7reports.model.columns import inside, parse_column, repeated
from c7reports.model.fields import Row
from c7reports.model.levels import FieldGroup, Part

# The number of values before it, the group that opens there or None where one closes, and that group's column.
Boundary = tuple[int, FieldGroup | None, str]
Boundaries = tuple[Boundary, ...]


class Wrapped(NamedTuple):
    """One field group of one node."""

    group: FieldGroup
    column: str  # with its number, where it is a repeat
    items: list["str | Wrapped"]


Item = str | Wrapped


def outline(columns: Sequence[str], boundaries: Boundaries) -> list[Item]:
    """The columns, nested as their elements are."""
    open_lists: list[list[Item]] = [[]]
    taken = 0
    for position, group, column in boundaries:
        open_lists[-1] += columns[taken:position]
        taken = position
        if group:
            wrapped = Wrapped(group, column, [])
            open_lists[-1].append(wrapped)
            open_lists.append(wrapped.items)
        else:
            open_lists.pop()
    open_lists[-1] += columns[taken:]
    return open_lists[0]


def column_within(part: Part, group: FieldGroup, group_column: str) -> str:
    """A part's column inside one repeat of its group: `fee[2]/amount` inside `fee[2]`."""
    return part.column if group.is_key else group_column + part.column.removeprefix(group.column)


def arranged(parts: Iterable[Part], given: Row) -> tuple[Row, Boundaries]:
    """Values in the definition's order, for a node that no file has laid out. Unknown columns come last.

    A mandatory field without a value is empty. An optional one is left out, and so is an optional group without any.
    """
    values: Row = {}
    boundaries: list[Boundary] = []
    filled: set[str] = set()  # columns with a value, and the groups around them
    last: dict[str, int] = {}  # the highest repeat of each
    for column in (column for column, value in given.items() if value is not None):
        path = ""
        for step in parse_column(column).steps:
            first = inside(path, str(step._replace(number=1)))
            last[first] = max(last.get(first, 1), step.number)
            filled.add(path := inside(path, str(step)))

    def add(part: Part, first: str) -> None:
        for number in range(1, max(last.get(first, 1), part.min_occurs) + 1):
            column = repeated(first, number)
            if isinstance(part, FieldGroup):
                if part.is_key or column in filled or number <= part.min_occurs:
                    boundaries.append((len(values), part, column))
                    for inner in part.content:
                        add(inner, column_within(inner, part, column))
                    values.update(item for item in given.items() if _is_unknown_inside(item[0], part, column))
                    boundaries.append((len(values), None, ""))
            elif column in filled or number <= part.min_occurs:
                values[column] = given.get(column)

    for part in parts:
        add(part, part.column)
    values.update(item for item in given.items() if item[0] in filled)
    return values, tuple(boundaries)


def _is_unknown_inside(column: str, group: FieldGroup, group_column: str) -> bool:
    if not column.startswith(inside(group_column, "")):
        return False
    step = parse_column(column).steps[len(parse_column(group_column).steps)]
    return all(step.name != part.name for part in group.content)
