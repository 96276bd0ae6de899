"""The words in which another print layout for a family's data is written down."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from c7reports.model.fields import Field, Row
from c7reports.model.levels import Sum


@dataclass(frozen=True, eq=False)
class Computed(Field):
    """A value that the report does not hold. Its meaning says how it is worked out."""

    _: KW_ONLY
    reads: Sequence[Field] = ()
    compute: Callable[[Row], Any] | None = None  # from a row with the header's fields; else `PrintView.prepare` sets it


class Sign(NamedTuple):
    """Gives an unsigned figure its sign."""

    side: Field
    plus: str
    minus: str


@dataclass(frozen=True)
class Item:
    """A column, or a value with its label. Without a source it stays blank."""

    label: str  # in a column's heading, | parts the lines
    source: Field | Sum | None
    width: int = 0  # without one, that of the field or the heading. A signed figure's includes the sign
    _: KW_ONLY
    decimals: int = 0  # at least; further ones are printed unless they are zeros
    sign: Sign | None = None
    if_empty: str = ""
    cut: bool = False  # to its width
    below: "Item | None" = None  # on the record's second line


@dataclass(frozen=True)
class Footer:
    """A line after the rows of a group."""

    items: Sequence[Item]
    when: Callable[[Row], bool] = lambda row: True  # from the group's first row
    apart: bool = False  # follows a blank line


@dataclass(frozen=True)
class Section:
    """The rows that have the same keys. They are sorted by them."""

    keys: Sequence[Field]
    total: str = ""  # the label of its total
    per: Field | None = None  # the total has a line for each value of this field
    footers: Sequence[Footer] = ()


class Source(NamedTuple):
    """A report's rows, for the steps that need more than one of them."""

    rows: list[Row]
    is_filtered: bool
    note: Callable[[str], object]  # tells the reader what the view could not show as usual


@dataclass(frozen=True, eq=False, kw_only=True)
class PrintView:
    code: str
    title: str
    codes: Mapping[str, str]  # the view's code, by that of the report which it prints
    pages: Sequence[Section]  # from the outside in
    header: Mapping[int, Sequence[Item]]  # by the line of the page. A page ends when one of these values changes
    sections: Sequence[Section] = ()  # within a page
    order: Sequence[Field] = ()  # of the rows in the innermost section; equal ones stay in the order of the file
    columns: Sequence[Item]
    totals: Sequence[Sum] = ()  # what each total adds up. It stands under the column of that amount
    prepare: Callable[[Source], list[Row]] = lambda source: source.rows
    remarks: Sequence[str] = ()  # for `explain`

    def items(self) -> Iterator[Item]:
        for line in self.header.values():
            yield from line
        for column in self.columns:
            yield from [column, column.below] if column.below else [column]
        for section in self.sections:
            for footer in section.footers:
                yield from footer.items

    def fields(self) -> list[Field]:
        """All that the view prints, sorts by or reads."""
        found = [key for section in (*self.pages, *self.sections) for key in section.keys] + list(self.order)
        for item in self.items():
            if item.source:
                found += item.source.fields if isinstance(item.source, Sum) else [item.source]
            if item.sign:
                found.append(item.sign.side)
        found += [read for each in found if isinstance(each, Computed) for read in each.reads]
        return list(dict.fromkeys(found))
