"""Makes the names of columns, and takes them apart.

`remQty` is a field, `ce860Rec:isin` one whose tag is taken, `remQty[2]` a repeat, `fee/amount` a field inside a
group, and `remAmnt@ccy` an attribute.
"""

import re
from functools import lru_cache
from typing import NamedTuple

_STEP = re.compile(r"(?:(.*):)?(.*?)(?:\[([2-9]|[1-9][0-9]{1,8})\])?", re.DOTALL)


class Step(NamedTuple):
    """One element on the way to a field."""

    name: str
    parent: str = ""  # only where the name alone is taken
    number: int = 1

    def __str__(self) -> str:
        name = f"{self.parent}:{self.name}" if self.parent else self.name
        return name if self.number == 1 else f"{name}[{self.number}]"


class ColumnName(NamedTuple):
    steps: tuple[Step, ...]
    attribute: str = ""

    def __str__(self) -> str:
        path = "/".join(map(str, self.steps))
        return f"{path}@{self.attribute}" if self.attribute else path

    @property
    def element(self) -> str:
        """The name of the innermost element."""
        return self.steps[-1].name

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(step.number for step in self.steps)

    @property
    def first(self) -> str:
        """The column of which this one is a repeat: `fee/amount` for `fee[2]/amount`."""
        return str(self._replace(steps=tuple(step._replace(number=1) for step in self.steps)))

    @property
    def owner(self) -> str:
        """The column of the element that holds this field or attribute, or no text at the top."""
        return str(ColumnName(self.steps if self.attribute else self.steps[:-1]))


@lru_cache(maxsize=8192)
def parse_column(column: str) -> ColumnName:
    path, _, attribute = column.partition("@")
    steps = []
    for text in path.split("/"):
        found = _STEP.fullmatch(text)
        assert found  # every part of the pattern is optional
        steps.append(Step(found[2], found[1] or "", int(found[3] or 1)))
    return ColumnName(tuple(steps), attribute)


def qualified(parent: str, name: str) -> str:
    return str(Step(name, parent))


def repeated(column: str, number: int) -> str:
    return column if number == 1 else f"{column}[{number}]"


def inside(group: str, name: str) -> str:
    return f"{group}/{name}" if group else name


def attribute_of(column: str, name: str) -> str:
    return f"{column}@{name}"
