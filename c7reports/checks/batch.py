"""Checks many files, on several cores where that pays."""

import os
import signal
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import cache, partial
from typing import NamedTuple

from c7reports.checks import file_rules
from c7reports.checks.checker import Options, check, unreadable
from c7reports.checks.problem import FileResult
from c7reports.errors import ReportError, RuleFailed
from c7reports.model.catalog import Catalog
from c7reports.sources.archives import Address, EntryOpener
from c7reports.xml.scanner import Scanner

_WORTH_A_POOL = 2_000_000  # bytes; below this, starting processes takes longer than the work
_USUAL_PACKING_RATIO = 20
_MOST_WORKERS = 61  # on Windows
_MISSING_GUARD = (
    "worker processes could not start. They import your script again, so its work has to stand under "
    "`if __name__ == '__main__':`; or leave out jobs="
)


class Settings(NamedTuple):
    """All that a worker process needs, apart from the catalog."""

    options: Options
    xsd: tuple[str, ...]
    encoding: str | None


class FileChecker:
    def __init__(self, catalog: Catalog, settings: Settings) -> None:
        self.scanner, self.settings = Scanner(catalog, settings.encoding), settings
        self.opener = EntryOpener()
        self.schemas = None
        if settings.xsd:
            from c7reports.checks.xsd_validation import SchemaSet

            self.schemas = SchemaSet(settings.xsd)

    def __call__(self, address: Address) -> FileResult:
        try:
            document = self.scanner.read(self.opener.open(address), validating=True)
            result = check(document, self.scanner.catalog.rules, self.settings.options)
            if self.schemas and all(problem.rule != file_rules.MALFORMED.id for problem in result.problems):
                result.problems += self.schemas.violations(self.opener.open(address), self.settings.encoding)
                result.problems.sort(key=lambda problem: problem.line or 0)
        except RuleFailed:
            raise
        except ReportError as error:  # the file has changed since it was indexed
            return FileResult(address.name, self.scanner.claimed_code(error), [unreadable(error, address.name)])
        return result

    def close(self) -> None:
        self.opener.close()


def _start_worker() -> None:
    """The main process answers Ctrl-C, and has already given the notes that loading the catalog brings."""
    import logging

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    logging.getLogger("c7reports").disabled = True


@cache
def _checker_of_this_worker(load_catalog: Callable[[], Catalog], settings: Settings) -> FileChecker:
    return FileChecker(load_catalog(), settings)


def _check_in_worker(load_catalog: Callable[[], Catalog], settings: Settings, address: Address) -> FileResult:
    return _checker_of_this_worker(load_catalog, settings)(address)


def is_worth_a_pool(addresses: Sequence[Address]) -> bool:
    paths = [each.source for each in addresses if isinstance(each.source, str | os.PathLike)]
    if len(addresses) < 2 or len(paths) < len(addresses):
        return False
    sizes = (
        os.path.getsize(path) * (1 if os.fspath(path).lower().endswith(".xml") else _USUAL_PACKING_RATIO)
        for path in set(paths)
    )
    return sum(sizes) >= _WORTH_A_POOL


def check_here(addresses: Sequence[Address], checker: FileChecker) -> Generator[FileResult, None, None]:
    with closing(checker):
        yield from map(checker, addresses)


def check_in_workers(
    addresses: Sequence[Address], load_catalog: Callable[[], Catalog], settings: Settings, jobs: int
) -> Generator[FileResult, None, None]:
    """In the files' order. Each worker loads the catalog for itself, so `load_catalog` has to be a plain value."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(1)  # a worker is importing a script without a guard; the main process says so
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(min(jobs, len(addresses), _MOST_WORKERS), initializer=_start_worker)
    cause = _MISSING_GUARD
    try:
        pool.submit(os.getpid).result()
        cause = "a worker process died, perhaps for lack of memory; try one job at a time"
        yield from pool.map(partial(_check_in_worker, load_catalog, settings), addresses)
    except (BrokenProcessPool, EOFError, ConnectionError):
        raise ReportError(cause) from None
    except BaseException:  # a worker may be minutes from the end of its file
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
