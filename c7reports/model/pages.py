"""How a report is shown as a page."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from c7reports.model.fields import Field, Row


class RowSums(NamedTuple):
    """How rows add up. Currencies are always kept apart."""

    titles: Sequence[str]
    amounts: Callable[[Row], Sequence[Decimal | None]]  # one for each title, the net last; None where it is not known
    counts: str = "record"  # the word for what is counted
    once_per: Sequence[Field] = ()  # rows that agree in these repeat the same amounts
    kind_of: Callable[[Row], str] | None = None  # rows of different kinds must not be added
    signed: Collection[str] = ("Net",)  # the titles of the sums that are shown with their sign


@dataclass(frozen=True)
class Chart:
    """An amount per currency, split into bars."""

    title: str
    amount: Field
    bars: Sequence[str]
    bar_of: Callable[[Row], str | None]  # from a row with the header's fields


class Derived(NamedTuple):
    """A column that the XML lacks."""

    field: Field
    value_of: Callable[[Row], object]  # from a row with the header's fields


class Highlight(NamedTuple):
    """A figure at the top of the page: the rows that have one of some codes."""

    title: str
    field: Field
    codes: Collection[str]


class PageView(NamedTuple):
    first_columns: Sequence[Field] = ()  # the others are a click away
    chart: Chart | None = None
    derived: Sequence[Derived] = ()
    sums: RowSums | None = None  # without it, the page adds up what the report's totals do
    highlights: Sequence[Highlight] = ()
    alarms: Collection[str] = ()  # the codes and words that are shown in red, since they mean a fail
    # What happened to a record between two reports, in words that can follow "84 trades".
    changes: Callable[[Row, Row], Iterable[str]] | None = None
    words: Mapping[str, str] = {}  # the family's own for "added", "removed" and "record"

    @property
    def tags(self) -> list[str]:
        """The report's own fields that it names."""
        derived = {each.field for each in self.derived}
        named = [*self.first_columns, *(each.field for each in self.highlights)]
        named += [self.chart.amount] if self.chart else []
        named += self.sums.once_per if self.sums else []
        return [each.tag for each in named if each not in derived]
