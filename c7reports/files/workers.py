"""Runs one job on many files in worker processes, and tells when that is worth their start-up time."""

import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Hashable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeVar

from c7reports.errors import ReportError
from c7reports.files.archives import Address
from c7reports.model.catalog import Catalog

Item = TypeVar("Item")
Result = TypeVar("Result")
Settings = TypeVar("Settings", bound=Hashable)

_WORTH_A_POOL = 2_000_000  # bytes; below this, starting processes takes longer than the work
_USUAL_PACKING_RATIO = 20
_MOST_WORKERS = 61  # on Windows
_MISSING_GUARD = (
    "worker processes could not start. They import your script again, so its work has to stand under "
    "`if __name__ == '__main__':`; or leave out jobs="
)


class Recipe(Protocol):
    """A function that loads a catalog, and can be sent to a worker process."""

    def __call__(self) -> Catalog: ...

    def is_for_workers(self, addresses: Sequence[Address], jobs: int) -> bool: ...


class Workers(NamedTuple):
    recipe: Recipe
    jobs: int


def is_worth_a_pool(addresses: Sequence[Address]) -> bool:
    paths = [each.source for each in addresses if isinstance(each.source, str | os.PathLike)]
    if len(addresses) < 2 or len(paths) < len(addresses):
        return False
    sizes = (
        os.path.getsize(path) * (1 if os.fspath(path).lower().endswith(".xml") else _USUAL_PACKING_RATIO)
        for path in set(paths)
    )
    return sum(sizes) >= _WORTH_A_POOL


def _end_with_the_main_process() -> None:
    """Exit when the main process ends. If that is killed, a worker would otherwise wait for ever."""
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start_worker() -> None:
    """Set up a worker. It leaves Ctrl-C to the main process, which has also logged the catalog's notes already."""
    import logging
    import threading

    threading.Thread(target=_end_with_the_main_process, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    logging.getLogger("c7reports").disabled = True


@cache
def _job_of_this_worker(make_job: Callable[..., Any], load_catalog: Callable[[], Catalog], settings: Hashable) -> Any:
    return make_job(load_catalog(), settings)


def _work(make_job: Callable[..., Any], load_catalog: Callable[[], Catalog], settings: Hashable, item: object) -> Any:
    return _job_of_this_worker(make_job, load_catalog, settings)(item)


def in_workers(
    make_job: Callable[[Catalog, Settings], Callable[[Item], Result]],
    load_catalog: Callable[[], Catalog],
    settings: Settings,
    items: Sequence[Item],
    jobs: int,
    ahead: int = 2,
) -> Generator[Result, None, None]:
    """Yield the job's result for each item, in the order of the items.

    Each worker loads the catalog and makes the job for itself, so all arguments have to be plain values. At most
    `ahead` results for each worker wait to be taken, so memory does not grow with the number of items.
    """
    import multiprocessing
    from concurrent.futures import Future, ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(1)  # a worker is importing a script without a guard; the main process says so
    others = set(multiprocessing.active_children())
    count = min(jobs, len(items), _MOST_WORKERS)
    pool = ProcessPoolExecutor(count, initializer=_start_worker)
    cause = _MISSING_GUARD
    try:
        pool.submit(os.getpid).result()
        cause = "a worker process died, perhaps for lack of memory; try one job at a time"
        waiting: deque[Future[Result]] = deque()
        for item in items:
            waiting.append(pool.submit(_work, make_job, load_catalog, settings, item))
            if len(waiting) > count * ahead:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except (BrokenProcessPool, EOFError, ConnectionError):
        raise ReportError(cause) from None
    except BaseException:  # a worker may be minutes from the end of its file
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        # If one was sending a result, the pool would wait for the rest for as long as its own end of the pipe is open.
        with suppress(AttributeError):
            pool._result_queue._writer.close()  # type: ignore[attr-defined]
        raise
    finally:
        pool.shutdown(cancel_futures=True)
