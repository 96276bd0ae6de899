"""How a report is shown: as text, as a list and as a page. A view names fields, and the tree places them."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from c7reports.model.fields import Field, Row


class KeyLine:
    """A line above a block of the text report. Its `parts` are fields, each of which may follow a label.

    >>> view = TextView([KeyLine("Paid in", currency)], [Columns([trade, fee])])
    >>> "Paid in EUR" in fees(Group([currency]), Records([trade, fee]), text=view).to_text()
    True
    """

    def __init__(self, *parts: str | Field) -> None:
        self.labels: list[tuple[str, str]] = []  # each tag with the label before it, if it has one
        label = ""
        for part in parts:
            if isinstance(part, Field):
                self.labels.append((label, part.tag))
            label = part if isinstance(part, str) else ""
        self.tags = [tag for _, tag in self.labels]


class Columns:
    """The `columns` of the text report that start a new line. Their deepest field says how often it is printed.

    A field stands under its own heading, unless it is given with another. The field `first_only` is blank after the
    first row of its group.

    >>> view = TextView(columns=[Columns([currency, trade, ("Charge", fee)])])
    >>> "Charge" in fees(Records([currency, trade, fee]), text=view).to_text()
    True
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
    """What the text report shows: `key_lines` above each block, and `columns` below them.

    Without columns, every field is shown: a key line for each group, and a column for each field of a record.

    >>> text = fees(Records([currency, trade, fee]), text=TextView(columns=[Columns([currency, fee])])).to_text()
    >>> text.splitlines()[5].split()
    ['settlCurrency', 'fee']
    """

    key_lines: Sequence[KeyLine] = ()
    columns: Sequence[Columns] = ()

    @property
    def tags(self) -> list[str]:
        keys = [tag for line in self.key_lines for tag in line.tags]
        return keys + [tag for columns in self.columns for tag in columns.headings]


@dataclass(frozen=True)
class ListView:
    """One line per record. Without `columns`, it shows the records' fields and the first keys around them.

    `repeating` has the figures that a reader must not add up, each with the reason. A group's need not be named.

    >>> text = fees(Records([currency, trade, fee]), list=ListView([currency, fee])).to_text(view="list")
    >>> text.splitlines()[3].split()
    ['settlCurrency', 'fee']
    """

    columns: Sequence[Field] = ()
    repeating: Mapping[Field, str] = field(default_factory=dict)


class RowSums(NamedTuple):
    """How rows add up. Currencies are always kept apart."""

    titles: Sequence[str]
    amounts: Callable[[Row], Sequence[Decimal | None]]  # one for each title, the net last; None where it is not known
    counts: str = "record"  # the word for what is counted
    once_per: Callable[[Row], Hashable | None] = lambda row: None  # rows with one such key repeat the same amounts
    kind_of: Callable[[Row], str] | None = None  # rows of different kinds must not be added
    signed: Collection[str] = ("Net",)  # the titles of the sums that are shown with their sign
    is_per_trade: bool = False  # each row repeats the amounts of its whole trade


@dataclass(frozen=True)
class Chart:
    """An amount per currency, split into bars."""

    title: str
    amount: Field
    bars: Sequence[str]
    bar_of: Callable[[Row], str | None]  # from a row with the header's fields


class Derived(NamedTuple):
    """A computed column that the XML lacks."""

    field: Field
    value_of: Callable[[Row], object]  # from a row with the header's fields


class Highlight(NamedTuple):
    """A figure at the top of the page: the rows that have one of some codes."""

    title: str
    field: Field
    codes: Collection[object]
    rows_of_sums: Sequence[Mapping[str, Collection[str]]] = ()  # for the first sums, which of those rows go into each


class PageView(NamedTuple):
    first_columns: Sequence[Field] = ()  # the others are a click away
    chart: Chart | None = None
    derived: Sequence[Derived] = ()
    sums: RowSums | None = None  # without it, the page adds up what the report's totals do
    highlights: Sequence[Highlight] = ()
    alarms: Collection[str] = ()  # the codes and words that are shown in red, since they mean a fail
    # What happened to a record between two reports, in words that can follow "84 trades".
    changes: Callable[[Row, Row], Iterable[str]] | None = None
    arrivals: Callable[[Row], Iterable[str]] | None = None  # the same for a trade that only the new report has
    code_lists: Collection[str] = ()  # the columns whose text is several codes, such as PENF//LACK PENF//LINK
    words: Mapping[str, str] = {}  # the family's own for "added", "removed" and "record"

    @property
    def tags(self) -> list[str]:
        """The tags of the report's own fields that the view names."""
        derived = {each.field for each in self.derived}
        named = [*self.first_columns, *(each.field for each in self.highlights)]
        named += [self.chart.amount] if self.chart else []
        return [each.tag for each in named if each not in derived]
