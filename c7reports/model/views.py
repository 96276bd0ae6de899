"""How a report is shown: as text, and as a list. A view names fields, and the tree says where they stand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from c7reports.model.fields import Field


class KeyLine:
    """A line of labels and fields above a block of the text report."""

    def __init__(self, *parts: str | Field) -> None:
        self.labels: list[tuple[str, str]] = []  # each tag with the label before it, if it has one
        label = ""
        for part in parts:
            if isinstance(part, Field):
                self.labels.append((label, part.tag))
            label = part if isinstance(part, str) else ""
        self.tags = [tag for _, tag in self.labels]


class Columns:
    """Columns of the text report that start a new line. Their deepest field says how often the line is printed.

    A field stands under its own heading, unless it is given with another.
    """

    def __init__(
        self, columns: Sequence[Field | tuple[str, Field]] | Mapping[str, Field], first_only: Field | None = None
    ) -> None:
        given = columns.items() if isinstance(columns, Mapping) else columns
        pairs = [(each.heading or each.tag, each) if isinstance(each, Field) else each for each in given]
        self.headings = {field.tag: heading for heading, field in pairs}
        self.first_only = first_only  # blank after the first row of its group


@dataclass(frozen=True)
class TextView:
    """Without columns, every field is shown: a key line for each group, and a column for each field of a record."""

    key_lines: Sequence[KeyLine] = ()
    columns: Sequence[Columns] = ()

    @property
    def tags(self) -> list[str]:
        return [tag for line in self.key_lines for tag in line.tags] + [
            tag for columns in self.columns for tag in columns.headings
        ]


@dataclass(frozen=True)
class ListView:
    """One line per record. Without columns, it shows the records' fields and the first keys around them.

    `repeating` has the figures that a reader must not add up, each with the reason. A group's need not be named.
    """

    columns: Sequence[Field] = ()
    repeating: Mapping[Field, str] = field(default_factory=dict)
