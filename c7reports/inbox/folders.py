"""The inbox of files, folders and archives, and the reading of its reports, here or in worker processes."""

from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from decimal import localcontext
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from c7reports.errors import ReportError, RuleFailed
from c7reports.files.archives import Address, EntryOpener
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source, place_of
from c7reports.files.workers import Workers, in_workers
from c7reports.inbox.copies import Entry, resolve_copies
from c7reports.inbox.inbox import Inbox
from c7reports.inbox.index import BrokenFile, Index, MessageFiles, ReportFile, ReportKey, index_files
from c7reports.model.catalog import Catalog
from c7reports.model.events import RECORD, Document, EventKind, Node
from c7reports.model.fields import Row
from c7reports.model.rows import flatten
from c7reports.model.rules import ERROR
from c7reports.model.values import EXACT
from c7reports.xml.markup import Markup
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:
    from c7reports.checks.problems import Problem

Content = TypeVar("Content", covariant=True)


class Collector(Protocol[Content]):
    """Takes each event of a report with its row, and makes something of them."""

    def add(self, kind: EventKind, node: Node, row: Row) -> None: ...

    def result(self) -> Content: ...


# For workers, it has to be a plain value that can be pickled.
MakeCollector = Callable[[Document, ReportKey], Collector[Content]]


class _Request(NamedTuple):
    address: Address
    key: ReportKey
    is_checked: bool


class _Reading(NamedTuple):
    content: Any  # a ReportError if the file is broken, so that a worker goes on with the next one
    problems: "list[Problem] | None"


def _read(make: MakeCollector[Any], scanner: Scanner, opener: EntryOpener, request: _Request) -> _Reading:
    """Read one file. If it is to be checked, the rules run in the same pass."""
    problems = None
    try:
        with localcontext(EXACT):
            if request.is_checked:
                from c7reports.checks.checker import Options, check  # which `render` need not load

                document = scanner.read(opener.open(request.address), validating=True)
                collector = make(document, request.key)
                problems = check(document, scanner.catalog.rules, Options(), collector.add).problems
                # Checking reads on past a value that is wrong. Only the strict reader can tell if figures are lost.
                if all(problem.level != ERROR for problem in problems):
                    return _Reading(collector.result(), problems)
            document = scanner.read(opener.open(request.address))
            collector = make(document, request.key)
            deque(flatten(document, collector.add), maxlen=0)
            return _Reading(collector.result(), problems)
    except ReportError as error:
        error.file = error.file or request.address.name
        return _Reading(error.with_traceback(None), problems)  # which would keep the rows alive


def _worker_job(catalog: Catalog, settings: tuple[MakeCollector[Any], str | None]) -> Callable[[_Request], _Reading]:
    make, encoding = settings
    return partial(_read, make, Scanner(catalog, encoding), EntryOpener())


class FolderInbox(Inbox[ReportFile]):
    def __init__(self, place: str, scanner: Scanner, opener: EntryOpener, index: Index) -> None:
        super().__init__(place, scanner.catalog, index.files, index.skipped)
        self.scanner, self.opener, self.message_files = scanner, opener, index.message_files
        self.lost_messages = index.lost_messages

    def _resolve(self, key: ReportKey, files: list[ReportFile], headless: list[BrokenFile]) -> Entry[ReportFile]:
        return resolve_copies(key, files, headless, self.scanner, self.opener)

    def has_records(self, copy: ReportFile) -> bool:
        with closing(EntryOpener()) as opener, suppress(ReportError):
            return any(kind is RECORD for kind, _ in self.scanner.read(opener.open(copy.address)).events)
        return True

    def fault_in_the_xml(self, file: ReportFile) -> ReportError | None:
        """Return why a file is cut off or no XML. This reads no value, and so takes a fraction of the time."""
        markup = Markup(file.name)
        markup.started = True  # its header has been read
        try:
            with closing(EntryOpener()) as opener:
                deque(markup.steps(opener.open(file.address), self.scanner.encoding, markup.parse_without_handlers), 0)
        except ReportError as error:
            return error
        return None

    def document(self, file: ReportFile) -> Document:
        """Open a report. Its events must be taken before the next document is."""
        return self.scanner.read(self.opener.open(file.address))


class ReportReader:
    """Reads the copy that counts of each report that it is asked for, and records in the entry what that shows."""

    def __init__(
        self, inbox: FolderInbox, make: MakeCollector[Any], is_checked: Callable[[ReportKey], bool] = lambda _: False
    ) -> None:
        self._inbox, self._make, self._is_checked = inbox, make, is_checked
        self._expected: set[ReportFile] = set()
        self._coming: Iterator[tuple[ReportFile, _Reading]] = iter(())
        self._after_reading: Callable[[], object] = lambda: None

    def _request(self, file: ReportFile) -> _Request:
        return _Request(file.address, file.key, self._is_checked(file.key))

    @contextmanager
    def reading_ahead(
        self, entries: Iterable[Entry[ReportFile]], workers: Workers, ahead: int, progress: Progress | None = None
    ) -> Iterator[None]:
        """Have workers read these reports, which should then be asked for in this order.

        Any other report is read here, so a wrong expectation costs time but changes no result.
        """
        files = [entry.file for entry in entries if entry.file]
        done = count(1)
        self._after_reading = lambda: progress and progress(min(next(done), len(files)), len(files))
        if not workers.recipe.is_for_workers([file.address for file in files], workers.jobs):
            yield
            return
        settings, requests = (self._make, self._inbox.scanner.encoding), list(map(self._request, files))
        with closing(in_workers(_worker_job, workers.recipe, settings, requests, workers.jobs, ahead)) as readings:
            self._coming, self._expected = zip(files, readings, strict=True), set(files)
            yield
            deque(readings, maxlen=0)  # so that the workers end in peace
            self._expected.clear()

    def _reading_of(self, file: ReportFile) -> _Reading:
        while file in self._expected:
            next_file, reading = next(self._coming)
            self._expected.remove(next_file)
            if next_file is file:
                return reading
        return _read(self._make, self._inbox.scanner, self._inbox.opener, self._request(file))

    def __call__(self, entry: Entry[ReportFile]) -> Any:
        """Return what the collector makes of the report, or None if it is not usable or turns out to be broken."""
        if not (file := entry.file):
            return None
        content, problems = self._reading_of(file)
        self._after_reading()
        if isinstance(content, RuleFailed):
            raise content
        if problems is not None:
            entry.problems = problems
        if isinstance(content, ReportError):
            entry.mark_broken(content)
            return None
        return content


@contextmanager
def open_inbox(
    sources: Sources,
    scanner: Scanner,
    keep_wrong_paths: bool = False,
    left_out: Container[object] = (),
    messages: MessageFiles = "none",
) -> Iterator[FolderInbox]:
    """Index some sources. A path that does not exist is an error, unless it is to be kept among the broken files.

    A folder's files that are among those `left_out` are never opened.
    """
    listed = each_source(sources)
    with ExitStack() as cleanup:
        index = index_files(listed, scanner, cleanup, keep_wrong_paths, left_out, messages)
        yield FolderInbox(place_of(listed), scanner, cleanup.enter_context(closing(EntryOpener())), index)
