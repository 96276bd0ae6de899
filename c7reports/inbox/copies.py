"""Decides which of the files that claim to be one report counts.

Equal content counts once, a later run date wins, and other differences are a conflict. A broken copy beside a whole
one is named, and overrules it only if it shows a later run date or differs before the place where it breaks.
Of a report that comes several times a day, each different file counts.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from enum import Enum
from typing import TYPE_CHECKING, Generic

from c7reports.errors import ReportError
from c7reports.files.archives import ArchiveEntry, EntryOpener
from c7reports.inbox.index import AnyCopy, BrokenFile, Copy, ReportFile, ReportKey
from c7reports.model.events import CLOSE, OPEN, Document, EventKind, Node
from c7reports.model.findings import ERROR, NOTE, UNCHECKED, Finding, Kind
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:
    from c7reports.checks.problems import Problem

BROKEN_FILE = Kind("broken-file", UNCHECKED, "a file is broken: {error}")
BROKEN_COPY = Kind(
    "broken-copy", UNCHECKED, "a file is broken: {error}; it is not checked, and the whole copy {whole} counts"
)
CONFLICT = Kind(
    "conflict",
    UNCHECKED,
    "different files with the same run date claim to be the {subject}: {files:join  and }",
)
SEVERAL_TIMES = Kind(
    "several-times", UNCHECKED, "{file} is one of several {subject.code} of this day, with other times of day"
)
OVERRULED = Kind(
    "overruled", NOTE, "{subject} is left out too, since a broken file of its report is later or different"
)
SUPERSEDED = Kind("superseded", NOTE, "{subject} is left out: {later} was made later, on {run_date}, and replaces it")
UNSOUND = Kind("unsound-report", ERROR, "{subject} has {count:count error}: {problems:list}")
LACKING = Kind("lacking-report", UNCHECKED, "{subject} {status.value}")
UNUSABLE = Kind("unusable-report", UNCHECKED, "{subject} {status.value}: {cause}")

_DIGEST_BYTES = 32


class Status(Enum):
    """Whether a report counts. Each value can follow "CE860 of 2021-09-27" in a sentence."""

    USABLE = "is usable"
    MISSING = "is missing"
    BROKEN = "is broken"
    CONFLICT = "is in conflict"
    SEVERAL_TIMES = "came several times"


@dataclass(eq=False)
class Entry(Generic[AnyCopy]):
    """All that is known of the copies of one report. Damage may show only when the report is read."""

    key: ReportKey
    whole: list[AnyCopy] = field(default_factory=list)  # the different ones with the latest run date
    broken: list[ReportError] = field(default_factory=list)  # of copies that no whole one supersedes
    superseded: list[str] = field(default_factory=list)  # the names of copies that differ, and were made earlier
    repeats: int = 0  # how many further files have the content of another
    is_overruled: bool = False  # by a broken copy that is later, or different
    is_intraday: bool = False  # files that differ are further reports, and no copies of each other
    problems: "list[Problem] | None" = None  # what the rules found, if it was checked when it was read

    @property
    def status(self) -> Status:
        if self.broken and (self.is_overruled or not self.whole):
            return Status.BROKEN
        if len({copy.key for copy in self.whole}) > 1:
            return Status.SEVERAL_TIMES
        if len(self.whole) > 1 and self.key.day and not self.is_intraday:  # without a day, they are no copies either
            return Status.CONFLICT
        return Status.USABLE if self.whole else Status.MISSING

    @property
    def file(self) -> AnyCopy | None:
        """The copy that counts."""
        return self.whole[0] if self.status is Status.USABLE else None

    @property
    def conflict(self) -> Finding | None:
        if len(self.whole) < 2 or not self.key.day or self.is_intraday or self.status is Status.SEVERAL_TIMES:
            return None
        return CONFLICT(self.key, day=self.key.day, files=[copy.name for copy in self.whole])

    @property
    def gap(self) -> Finding | None:
        """Why the report does not count, or None if it does."""
        if self.status is Status.USABLE:
            return None
        if cause := self.broken[0] if self.status is Status.BROKEN else self.conflict:
            return UNUSABLE(self.key, day=self.key.day, status=self.status, cause=cause)
        return self.brief_gap

    @property
    def brief_gap(self) -> Finding:
        """The same without the files, for a result that names those elsewhere."""
        return LACKING(self.key, day=self.key.day, status=self.status)

    def errors(self, ignored: Collection[str] = ()) -> Finding | None:
        """Return a finding with the errors that checking the report found, apart from those of some rules."""
        found = [each for each in self.problems or () if each.level == ERROR and each.rule not in ignored]
        return UNSOUND(self.key, day=self.key.day, count=len(found), problems=found) if found else None

    def broken_copies(self) -> list[Finding]:
        """Return a finding for each broken file beside the copy that counts."""
        if not (file := self.file):
            return []
        return [BROKEN_COPY(each.file, day=self.key.day, error=each, whole=file.name) for each in self.broken]

    def faults(self) -> Iterator[Finding]:
        """Yield a finding for each file that is broken, or that contends with another."""
        day = self.key.day
        if self.status is Status.SEVERAL_TIMES:
            yield from (SEVERAL_TIMES(self.key, day=day, file=copy.name) for copy in self.whole)
        if conflict := self.conflict:
            yield conflict
        yield from self.broken_copies() or (BROKEN_FILE(each.file, day=day, error=each) for each in self.broken)

    def notes(self) -> Iterator[Finding]:
        """Yield a finding for each readable file that is left out in favour of another."""
        if self.is_overruled and not self.is_intraday:
            yield from (OVERRULED(copy.name) for copy in self.whole)
        for name in self.superseded if self.whole else ():
            yield SUPERSEDED(name, later=self.whole[0].name, run_date=self.whole[0].run_date)

    def mark_broken(self, error: ReportError) -> None:
        """Record that the copy that counted could not be read to its end."""
        self.whole, self.superseded = [], []
        self.broken.insert(0, error)


def bytes_digest(entry: ArchiveEntry) -> str:
    from hashlib import blake2b

    hasher = blake2b(digest_size=_DIGEST_BYTES)
    while data := entry.read(1 << 16):
        hasher.update(data)
    return hasher.hexdigest()


def _content_of(kind: EventKind, node: Node) -> str:
    """Spell out an event, or return nothing for the header. XML cannot hold the characters that separate the parts."""
    if kind is OPEN and not node.depth:
        return ""
    values = node.totals if kind is CLOSE else node.values
    filled = "".join([f"\0{column}\0{value!s}" for column, value in values.items() if value is not None])
    return f"\1{'/' if kind is CLOSE else ''}{node.level.name}{filled}"


class ContentDigest:
    """A digest of all below the header, so that a report that was saved or made again is still the same.

    Stores keep it, so the way it is made must not change.
    """

    def __init__(self) -> None:
        from hashlib import blake2b

        self._hasher = blake2b(digest_size=_DIGEST_BYTES)
        self.hexdigest = self._hasher.hexdigest

    def add(self, kind: EventKind, node: Node) -> None:
        self._hasher.update(_content_of(kind, node).encode())


def _content_digest(document: Document) -> str:
    digest = ContentDigest()
    for kind, node in document.events:
        digest.add(kind, node)
    return digest.hexdigest()


def _differs_before_it_breaks(broken: ReportFile, whole: ReportFile, scanner: Scanner) -> bool:
    """Compare a broken copy with a whole one, up to the last value that can be read."""
    with closing(EntryOpener()) as one, closing(EntryOpener()) as other:
        expected = iter(scanner.read(other.open(whole.address)).events)
        try:
            # Read as for validation, a value that is no number is a difference, and not the end of the file.
            for event in scanner.read(one.open(broken.address), validating=True).events:
                if (same := next(expected, None)) is None or _content_of(*event) != _content_of(*same):
                    return True
        except ReportError as error:
            _, node = next(expected, (None, None))
            values = node.values | node.totals if node else {}
            return any(values.get(column) != value for column, value in getattr(error, "unfinished", {}).items())
    return False


def _made_on(file: Copy) -> date:
    """Return the run date. A report without a business day is no resend of another, so its date does not count."""
    return file.run_date if file.run_date and file.day else date.min


def resolve_copies(
    key: ReportKey, files: Sequence[ReportFile], headless: Sequence[BrokenFile], scanner: Scanner, opener: EntryOpener
) -> Entry[ReportFile]:
    """Make the entry of a report, reading its files only as far as is needed to tell them apart.

    `headless` are the copies that break within the header.
    """
    entry = Entry[ReportFile](key, is_intraday=key.code in scanner.catalog.intraday_codes)
    distinct, broken = sorted(files, key=_made_on, reverse=True), dict[ReportFile, ReportError]()
    digests: list[Callable[[ArchiveEntry], str]] = [bytes_digest, lambda each: _content_digest(scanner.read(each))]
    for digest in digests:  # bytes first, which is much quicker
        if len(distinct) + len(broken) + len(headless) < 2:
            break
        by_digest: dict[str, ReportFile] = {}
        for file in distinct:
            try:
                entry.repeats += by_digest.setdefault(digest(opener.open(file.address)), file) is not file
            except ReportError as error:
                broken[file] = error
        distinct = list(by_digest.values())
    if entry.is_intraday:
        entry.whole, entry.broken = distinct, [*broken.values(), *(each.error for each in headless)]
        entry.is_overruled = bool(entry.broken)  # no whole file can stand in for a broken one
        return entry
    latest = _made_on(distinct[0]) if distinct else date.min
    entry.whole = [file for file in distinct if _made_on(file) == latest]
    entry.superseded = [file.name for file in (*distinct, *broken) if _made_on(file) < latest]
    for file, fault in broken.items():
        if _made_on(file) >= latest:
            entry.broken.append(fault)
            if entry.whole and (_made_on(file) > latest or _differs_before_it_breaks(file, entry.whole[0], scanner)):
                entry.is_overruled = True
    for each in headless:
        if each.run_date and each.run_date < latest:
            entry.superseded.append(each.name)
        else:
            entry.broken.append(each.error)
            entry.is_overruled |= bool(entry.whole and each.run_date and each.run_date > latest)
    return entry
