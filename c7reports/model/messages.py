"""What a SWIFT message is made of: sequences, and fields in the standard's notation.

A field's notation is the line as it is sent, with a part in braces for each value:

    :19A::PSTA//{amount:[N]}{currency:3!a}{amount:15d}

A part names its column and its format. `[...]` is optional, within a part or around any text. Known codes may follow
the format, `none=NONREF` says what stands for no value, and `prefix=RAW` what stands before one. `BOUGHT=B|SOLD=S`
translates. A part without a column is checked and not kept. A column that starts with `_` is in no row, and serves
only to work out others. A definition has the options of its sender's manual, and `swift.options` adds the rest.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

from c7reports.model.definitions import Definition
from c7reports.model.fields import Field, Row

PART = re.compile(r"\{(\w*):([^{}]*)\}")
# The columns that the envelope gives.
MESSAGE_TYPE, SENDER, RECEIVER, POSSIBLE_DUPLICATE = "message_type", "sender", "receiver", "possible_duplicate"
EARLIER = "earlier_"  # starts the column that keeps the first value of a field that stands twice


class Need(Enum):
    ESSENTIAL = "mandatory"  # without it the message cannot be used
    MANDATORY = "mandatory, but read without it"
    OPTIONAL = "optional"


@dataclass(frozen=True, eq=False)
class Tag:
    """One field. Any of its notations can be read, and the first that can hold the values is written."""

    notations: tuple[str, ...]
    need: Need
    joined_by: str = ""  # a field that may repeat has its values joined by this
    has_labels: bool = False  # its text is a run of `/LABEL value`, which is read in any order

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for each in self.notations for name, _ in PART.findall(each) if name))

    @property
    def name(self) -> str:
        """The tag and its qualifier, such as 36B::PSTA."""
        return key_of(self.notations[0][1:])


def key_of(text: str) -> str:
    """Return the tag and qualifier of a field that is given without its first colon."""
    tag, _, rest = text.partition(":")
    return f"{tag}:{rest[:5]}" if rest[:1] == ":" and rest[1:5].isalnum() else tag


def essential(*notations: str) -> Tag:
    return Tag(notations, Need.ESSENTIAL)


def mandatory(*notations: str) -> Tag:
    return Tag(notations, Need.MANDATORY)


def optional(*notations: str) -> Tag:
    return Tag(notations, Need.OPTIONAL)


def repeated(*notations: str, joined_by: str = " ") -> Tag:
    return Tag(notations, Need.OPTIONAL, joined_by)


@dataclass(frozen=True, eq=False)
class Sequence:
    """A block of fields. Several may share a name, such as one for each party; the fields in `keys` tell them apart."""

    name: str
    content: Iterable["Tag | Sequence"]
    need: Need = Need.OPTIONAL
    repeats: bool = False
    is_row: bool = False
    keys: Iterable[str] = ()  # a tag with its qualifier, or a whole field
    gives_way_with: Iterable[str] = ()  # whole fields with which a repeat of it is only kept, and the first counts
    written_for: Callable[[Row], Iterable[Row]] | None = None  # the values of each time that it is written
    listed_in: str = ""  # the hidden column that gets a list, with the values of each time that it stands
    also_has: tuple[str, ...] = ()  # numbers of the standard's further fields here, which are kept as they were sent
    is_shared: bool = False  # it is written once for a run of rows that agree in its own fields

    @cached_property
    def holds_rows(self) -> bool:
        return self.is_row or any(isinstance(each, Sequence) and each.holds_rows for each in self.content)

    def tags(self) -> Iterator[Tag]:
        for each in self.content:
            yield from each.tags() if isinstance(each, Sequence) else [each]

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(column for tag in self.tags() for column in tag.columns))


class Paging(NamedTuple):
    """The columns by which a statement's pages are put together."""

    page: str
    continuation: str
    has_content: str
    key: tuple[str, ...]
    starts_anew: bool = False  # a file may hold several runs of pages with one key


class FileTrailer(NamedTuple):
    """What the last message of a file says of the others."""

    count_column: str
    own_messages: tuple[int, ...]  # how many of header and trailer the count may include
    sums: Mapping[str, tuple[str, int]] = {}  # for each total, the column that it adds, and where it overflows


@dataclass(frozen=True, eq=False)
class MessageType:
    """One issuer's form of one message. A type without content is one that we can name and not read."""

    number: str
    issuer: str
    title: str
    content: Iterable[Tag | Sequence]
    rows: Definition  # the columns, and how they are shown
    mark: str  # a pattern that tells its text from that of the others, where the envelope does not
    bank: str = ""  # the first eight characters of the BIC that always sends or gets it
    hidden: Iterable[Field] = ()  # the columns that start with _ and are not text
    complete: Callable[[Row], None] | None = None  # adds the columns that follow from others
    prepare: Callable[[Row], Row] | None = None  # the reverse, before a row is written
    reference: str = ""  # the column that its sender never uses for two messages
    paging: Paging | None = None
    without_rows: tuple[str, ...] = ()  # sequences that we know of and do not read
    is_file_header: bool = False
    trailer: FileTrailer | None = None
    has_lax_decimals: bool = False  # its manual prints numbers without a comma, or with no digit before it
    name: str = ""  # the code of a kind that shares its number with another, and that only its mark tells apart
    # For rows that run over several pages. It gets all messages of the type and a fault handler, and yields the
    # pages of each statement. See `MessageReader.joined`.
    join: Callable[[list[Any], Callable[[Any], None]], Iterable[list[Any]]] | None = None

    @property
    def code(self) -> str:
        return self.name or f"MT{self.number}"

    @property
    def frames_a_file(self) -> bool:
        return self.is_file_header or self.trailer is not None

    @property
    def may_be_long(self) -> bool:
        """Whether it is a statement whose rows need not be held together, so that it may have any length."""
        return self.paging is not None and self.join is None

    @cached_property
    def root(self) -> Sequence:
        return Sequence("", self.content)

    @cached_property
    def hidden_columns(self) -> tuple[str, ...]:
        return tuple(column for column in self.root.columns if column.startswith("_"))

    @cached_property
    def envelope_left_out(self) -> tuple[str, ...]:
        return tuple(column for column in (SENDER, RECEIVER, POSSIBLE_DUPLICATE) if column not in self.rows.columns)

    @cached_property
    def blank_row(self) -> Row:
        return dict.fromkeys([*self.rows.columns, *self.hidden_columns])

    def field(self, column: str) -> Field:
        return next((each for each in self.hidden if each.tag == column), None) or self.rows.field(column)
