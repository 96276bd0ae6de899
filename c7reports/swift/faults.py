"""The faults that a SWIFT message can have, and the checks across messages: a statement's pages, a file's sums."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from c7reports.errors import BrokenFileError, ReportError
from c7reports.model.fields import Row
from c7reports.model.messages import RECEIVER, SENDER, FileTrailer, MessageType
from c7reports.model.values import EXACT, ZERO, display
from c7reports.wording import display_list, plural, quoted

MORE, ONLY = "MORE", "ONLY"


class Flaw(Enum):
    BROKEN = auto()  # cut off, wrongly nested, or past a limit
    UNDEFINED = auto()
    BAD_VALUE = auto()  # a number, date or time that cannot be held
    BAD_TEXT = auto()  # text against its format, which is kept all the same
    INCOMPLETE = auto()
    ABSENT = auto()
    UNKNOWN_PART = auto()
    UNKNOWN_CODE = auto()
    ORDER = auto()
    REPEAT = auto()
    CHARACTERS = auto()
    ENCODING = auto()
    LAX = auto()
    STRAY = auto()
    REFUSED = auto()
    DUPLICATE = auto()
    CONFLICT = auto()
    MISSING_PAGE = auto()
    PAGE_CONFLICT = auto()
    COUNT = auto()
    SUM = auto()
    FOREIGN_TRAILER = auto()
    NET_SUM = auto()
    LOOSE_END = auto()  # it continues a row that no page has
    ONLY_SUMS = auto()


# With one of these, rows would be missing or wrong.
FATAL = frozenset({Flaw.BROKEN, Flaw.BAD_VALUE, Flaw.INCOMPLETE})
FieldFault = tuple[Flaw, str]


class MessageFault(NamedTuple):
    flaw: Flaw
    file: str
    line: int
    code: str | None  # of the message, if that is known
    cause: str
    path: str = ""

    @property
    def text(self) -> str:
        return f"{self.code}: {self.cause}" if self.code else self.cause

    def error(self) -> ReportError:
        return BrokenFileError(self.text, self.file, self.line)


class Page(NamedTuple):
    number: int
    continuation: str
    file: str
    line: int


@dataclass(eq=False)
class Statement:
    message: MessageType
    values: Row  # those of the first page that came
    pages: list[Page] = field(default_factory=list)

    def _causes(self) -> Iterator[FieldFault]:
        counts = Counter(page.number for page in self.pages)
        highest = max(counts)
        ends = [page for page in self.pages if page.continuation != MORE]
        if twice := [number for number, count in counts.items() if count > 1]:
            cause = f"has two different pages {twice[0]}, so it was sent twice and its rows may repeat"
            yield Flaw.PAGE_CONFLICT, cause
        elif any(page.number < highest or (page.continuation == ONLY and page.number != 1) for page in ends):
            yield Flaw.PAGE_CONFLICT, f"has page {ends[0].number} as {ends[0].continuation}, and a page {highest}"
        if missing := [number for number in range(1, highest) if number not in counts]:
            yield Flaw.MISSING_PAGE, f"lacks page {display_list(missing, 10)}"
        if all(page.number != highest for page in ends):
            yield Flaw.MISSING_PAGE, f"lacks its end: page {highest} says that more follows"

    def faults(self) -> Iterator[MessageFault]:
        assert self.message.paging
        named = (self.values.get(column) for column in self.message.paging.key[:2])
        name, last = " of ".join(display(each) for each in named if each is not None), max(self.pages)
        for flaw, cause in self._causes():
            yield MessageFault(flaw, last.file, last.line, self.message.code, f"the statement for {name} {cause}")


class _Runs:
    """The runs of pages that one file has under one statement key. The pages of a run may come in any order."""

    def __init__(self) -> None:
        self.count, self.last = 0, 0
        self.numbers: set[int] = set()

    def run_of(self, page: Page) -> int:
        if self.last and (page.number in self.numbers or len(self.numbers) == self.last):
            self.count, self.last, self.numbers = self.count + 1, 0, set()
        self.numbers.add(page.number)
        self.last = self.last if page.continuation == MORE else page.number
        return self.count


class Statements:
    def __init__(self) -> None:
        self.by_key: dict[tuple[object, ...], Statement] = {}
        self._runs: dict[tuple[object, ...], _Runs] = {}

    def add(self, message: MessageType, values: Row, file: str, line: int) -> Statement | None:
        paging = message.paging
        if not paging or values.get(paging.page) is None:
            return None
        page = Page(values[paging.page], values[paging.continuation], file, line)
        key: tuple[object, ...] = (message, *map(values.get, (SENDER, RECEIVER, *paging.key)))
        if paging.starts_anew:
            key = (*key, self._runs.setdefault((file, key), _Runs()).run_of(page))
        statement = self.by_key.setdefault(key, Statement(message, values))
        statement.pages.append(page)
        return statement

    def faults(self) -> Iterator[MessageFault]:
        for statement in self.by_key.values():
            yield from statement.faults()


class FileTotals:
    def __init__(self, header: Row, reference: str, line: int, summed: Iterable[str]) -> None:
        self.header, self.reference, self.line = header, reference, line
        self.count = 0
        self.sums: dict[str, Decimal] | None = dict.fromkeys(summed, ZERO)  # None once a message was not read

    def add(self, rows: Iterable[Row] | None) -> None:
        self.count += 1
        if rows is None:
            self.sums = None
        elif self.sums is not None:
            for row in rows:
                self.sums = {column: EXACT.add(total, row.get(column) or 0) for column, total in self.sums.items()}

    def faults(self, trailer: FileTrailer, reference: str, values: Row) -> Iterator[FieldFault]:
        if reference != self.reference:
            header = f"the header in line {self.line} has {quoted(self.reference)}"
            yield Flaw.FOREIGN_TRAILER, f"the trailer's field 20 is {quoted(reference)}, but {header}"
        stated, allowed = values.get(trailer.count_column), [self.count + own for own in trailer.own_messages]
        if stated is not None and stated not in allowed:
            found = f"{plural(self.count, 'message')} between header and trailer"
            yield Flaw.COUNT, f"the trailer counts {stated}, but with {found} it should count {allowed[0]}"
        for total, (column, overflow) in trailer.sums.items():
            if self.sums and values.get(total) not in (None, added := EXACT.remainder(self.sums[column], overflow)):
                cause = f"the trailer's {total} is {display(values[total])}, the messages add up to {display(added)}"
                yield Flaw.SUM, cause
