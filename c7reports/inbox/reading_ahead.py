"""Has worker processes read the files that a job is going to ask for, while the job itself stays in one process."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import date
from decimal import localcontext
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

from c7reports.files.archives import Address, EntryOpener
from c7reports.files.workers import in_workers
from c7reports.inbox.index import ReportFile, ReportIndex
from c7reports.model.catalog import Catalog
from c7reports.model.values import EXACT
from c7reports.xml.scanner import Scanner

Result = TypeVar("Result")
# It gets the report's day too. It returns a file's fault and does not raise it, so that the other files go on.
Read = Callable[[Scanner, EntryOpener, Address, date | None], Result]


class Recipe(Protocol):
    def __call__(self) -> Catalog: ...

    def is_for_workers(self, addresses: Sequence[Address], jobs: int) -> bool: ...


class Workers(NamedTuple):
    recipe: Recipe
    jobs: int


def _read(read: Read[Result], scanner: Scanner, opener: EntryOpener, file: tuple[Address, date | None]) -> Result:
    with localcontext(EXACT):
        return read(scanner, opener, *file)


def _job(
    catalog: Catalog, settings: tuple[Read[Result], str | None]
) -> Callable[[tuple[Address, date | None]], Result]:
    read, encoding = settings
    return partial(_read, read, Scanner(catalog, encoding), EntryOpener())


@contextmanager
def reading_ahead(
    index: ReportIndex, read: Read[Result], expected: Sequence[ReportFile], workers: Workers, ahead: int
) -> Iterator[Callable[[ReportFile], Result]]:
    """Gives a function that reads a file. Workers read the `expected`, so ask for those in their order.

    Any other file is read here when it is asked for, so a wrong expectation costs time but changes no result.
    """

    def here(file: ReportFile) -> Result:
        return _read(read, index.scanner, index.opener, (file.address, file.day))

    if not workers.recipe.is_for_workers([file.address for file in expected], workers.jobs):
        yield here
        return
    items = [(file.address, file.day) for file in expected]
    results = in_workers(_job, workers.recipe, (read, index.scanner.encoding), items, workers.jobs, ahead)
    coming, still_coming = zip(expected, results, strict=True), set(expected)

    def take(wanted: ReportFile) -> Result:
        while wanted in still_coming:
            file, result = next(coming)
            still_coming.remove(file)
            if file is wanted:
                return result
        return here(wanted)

    with closing(results):
        yield take
        deque(results, maxlen=0)  # so that the workers end in peace
