"""Checks files, archives and folders, on several cores where that pays."""

import os
import signal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from c7reports.api.catalogs import Layout, definitions_of
from c7reports.catalog import Definitions
from c7reports.checks.checker import Options, check, unreadable
from c7reports.checks.problem import FileResult
from c7reports.errors import ReportError
from c7reports.model.events import Document
from c7reports.sources.archives import name_of, replayable
from c7reports.xml.scanner import File, Skipped, claimed_code, reopened, scan

_WORTH_A_POOL = 2_000_000  # bytes; below this, starting processes takes longer than the work

Results = list[FileResult | Skipped]


@dataclass
class FileChecker:
    options: Options
    layout: Layout
    xsd: str | None

    @cached_property
    def definitions(self) -> Definitions:
        return definitions_of(self.layout)

    def __call__(self, file: File) -> Results:
        if self.xsd:
            file = file._replace(source=replayable(file.source))
        results: Results = []
        for item in scan(file, self.definitions, validating=True):
            if isinstance(item, Document):
                results.append(checked := check(item, self.options))
                if self.xsd and not any(problem.rule == "malformed-xml" for problem in checked.problems):
                    from c7reports.checks.xsd_validation import violations

                    for member in reopened(file.source, item.name):
                        checked.problems += violations(member, self.xsd)
                    checked.problems.sort(key=lambda problem: problem.line or 0)
            elif isinstance(item, ReportError):
                name = item.file = item.file or name_of(file.source)
                results.append(FileResult(name, claimed_code(item, self.definitions), [unreadable(item, name)]))
            else:
                results.append(item)
        return results


_job: FileChecker


def _start_worker(job: FileChecker) -> None:
    global _job
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _job = job


def _work(file: File) -> Results:
    return _job(file)


def _size(file: File) -> int:
    try:
        size = os.path.getsize(file.source)  # type: ignore[arg-type]
    except OSError:
        return 0
    return size if name_of(file.source).lower().endswith(".xml") else size * 20


def check_files(files: Sequence[File], job: FileChecker, jobs: int) -> Iterator[Results]:
    """The results of each file, in the files' order."""
    paths_only = all(isinstance(file.source, str | os.PathLike) for file in files)
    if jobs < 2 or len(files) < 2 or not paths_only or sum(map(_size, files)) < _WORTH_A_POOL:
        yield from map(job, files)
        return
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    # A fresh job, because loaded definitions cannot be pickled.
    pool = ProcessPoolExecutor(min(jobs, len(files)), initializer=_start_worker, initargs=(replace(job),))
    try:
        yield from pool.map(_work, files)
    except BrokenProcessPool:
        raise ReportError("a worker process died, perhaps for lack of memory; try one job at a time") from None
    finally:
        pool.shutdown(cancel_futures=True)
