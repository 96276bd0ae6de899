"""The content of pages, workbooks and short texts: panels of figures, and the lists behind them."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple

from c7reports.model.fields import Field, Row
from c7reports.model.values import EXACT, NO_AMOUNT, Text
from c7reports.model.views import RowSums
from c7reports.wording import plural

MOST_ROWS_BEHIND_RATES = 50_000  # a history can have more than a page can hold


class Span(NamedTuple):
    """The records of one group, by their numbers from 0."""

    first: int
    end: int
    name: str


class Link(NamedTuple):
    """The rows of a listing that have one of the given values in each of the given columns.

    A figure with a link is the number of those rows, unless `column` names what it adds up.
    """

    listing: str
    where: Mapping[str, Collection[object]] = {}
    span: Span | None = None
    column: str | None = None  # or the title of one of the listing's sums
    whole: str | None = None  # for a rate, the column of whose sum it is a share

    def adding(self, column: str, whole: str | None = None) -> "Link":
        return self._replace(column=column, whole=whole)

    def narrowed(self, where: Mapping[str, Collection[object]]) -> "Link":
        return self._replace(where={**self.where, **where})


class Cell(NamedTuple):
    value: object
    link: Link | None = None
    signed: bool = False
    alarm: bool = False
    bar: int | None = None  # its length in percent


@dataclass
class Panel:
    """A few figures that answer one question."""

    title: str
    headline: Sequence[Cell] = ()
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    note: str = ""
    is_detail: bool = False  # a short text leaves it out
    is_on_page: bool = True  # false where the page has a list with the same figures
    is_minor: bool = False  # a page shows it among the details, although a short text has it
    doubt: str = ""  # why its figures may be wrong


@dataclass
class Listing:
    name: str
    title: str
    columns: Mapping[str, Field]
    first_columns: Sequence[str]
    rows: Sequence[Row] = ()
    counts: str = "record"  # the word for a row
    sums: RowSums | None = None
    filters: Sequence[str] = ()  # beside the columns with codes, members or accounts
    sort_by: Sequence[str] = ()  # a leading - means descending
    note: str = ""
    instead: str = ""  # what to say where there are no rows
    alarms: Collection[str] = ()
    opens_records: str = ""  # the column that leads to the records of a row's group
    is_known: bool = True  # false where its report is missing, so that no count of 0 is shown
    is_printed: bool = True  # even if another list is in view
    may_open_first: bool = True
    is_in_workbook: bool = True  # false where it is only there for the page's figures to lead to
    has_findings: bool = False  # the verdict leads to it
    doubt: str = ""  # why its rows may be wrong or incomplete
    page_columns: Sequence[Field] = ()  # further ones, by which figures find their rows; no table or workbook has them
    code_lists: Collection[str] = ()  # the columns whose text is several codes, such as PENF//LACK PENF//LINK


@dataclass
class Briefing:
    """A verdict, and the figures and lists that go with it."""

    title: str
    facts: Mapping[str, object]
    is_simulation: bool
    ok: bool
    verdict: str
    checked: str
    faults: Sequence[str]
    panels: Sequence[Panel]
    listings: Sequence[Listing]
    notes: Sequence[str]
    further_faults: int = 0  # how many more there are, which were not put into words
    earns_a_tick: bool = True  # false where a verdict that is `ok` only states something, which may be bad news


def as_panel(listing: Listing) -> Panel:
    """Return a whole list as a panel, since the text shows only panels."""
    fields = [listing.columns[column] for column in listing.first_columns]
    rows = [[Cell(each.labels.get(row[each.tag], row[each.tag])) for each in fields] for row in listing.rows]
    count = Cell(plural(len(rows), listing.counts), Link(listing.name))
    panel = Panel(listing.title, [count], [each.title for each in fields], rows, is_on_page=False)
    return panel if rows else replace(panel, headline=(), note=listing.instead)


class OwnWords(str):
    """Our own wording in a column that otherwise has users' texts. A page writes its dates in the locale."""


def text_column(tag: str, title: str, meaning: str, values: Sequence[str] = ()) -> Field:
    """Return the field of a text column that c7reports adds."""
    return Field(tag, Text(None), meaning, dict.fromkeys(values, ""), title=title)


def sentence_column(tag: str, title: str, meaning: str) -> Field:
    """Return the field of a column of our own sentences, whose numbers and dates a page writes in its locale."""
    return Field(tag, Text(None), meaning, title=title, is_sentence=True)


def bar_length(value: Decimal | int, longest: Decimal | int) -> int:
    return max(1, int(EXACT.divide_int(EXACT.multiply(value, 100), longest))) if value > 0 else 0


def sum_line(sums: RowSums, row: Row, currency_column: str) -> str:
    """Return the label of the subtotal that a row belongs to: its currency and kind."""
    return " ".join(filter(None, [row.get(currency_column), sums.kind_of and sums.kind_of(row)])) or "All"


@dataclass
class Subtotal:
    """A count and some sums, to which each trade adds once."""

    amounts: list[Decimal]
    count: int = 0
    unknown: int = 0  # how many of the counted are in no sum
    _seen: set[Hashable] = field(default_factory=set)

    @staticmethod
    def of(number_of_sums: int) -> "Subtotal":
        return Subtotal([NO_AMOUNT] * number_of_sums)

    def add(self, amounts: Sequence[Decimal | None], trade: Hashable | None = None) -> None:
        if trade is not None:
            if trade in self._seen:
                return
            self._seen.add(trade)
        self.count += 1
        known = [amount for amount in amounts if amount is not None]
        if len(known) < len(amounts):
            self.unknown += 1
        else:
            self.amounts = list(map(EXACT.add, self.amounts, known))
