"""What the reader can find wrong with messages."""

from enum import Enum, auto
from typing import NamedTuple

from c7reports.errors import ReportError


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
        return ReportError(self.text, self.file, self.line)
