"""The invented reports that several benchmarks run on, and the folder that holds them."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from measure import COMMAND, PYTHON

CODES = ["CB830", "CD850", "CE860", "CE870", "CE890", "CE895"]  # a clearing member's reports
_READ_ROWS = """\
import collections, sys, c7reports
for path in sys.argv[2:]:
    collections.deque(c7reports.iter_rows(path, report=sys.argv[1] or None), maxlen=0)
"""


def reading(*paths: Path, report: str = "") -> list[str]:
    """Returns the command that takes all rows from `iter_rows`, for one path after the other."""
    return [PYTHON, "-c", _READ_ROWS, report, *map(str, paths)]


def run(*arguments: object, statuses: tuple[int, ...] = (0,)) -> None:
    """Runs a command of c7reports that is not timed."""
    done = subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode not in statuses:
        raise SystemExit(f"c7reports {arguments[0]} ended with status {done.returncode}:\n{done.stderr}")


@contextmanager
def work_folder(kept: str | None) -> Iterator[None]:
    """Changes into the folder that is to be kept, or else into a temporary one."""
    before = os.getcwd()
    with tempfile.TemporaryDirectory() as temporary:
        os.makedirs(kept or temporary, exist_ok=True)
        os.chdir(kept or temporary)
        try:
            yield
        finally:
            os.chdir(before)


def made_once(name: str, make: Callable[[Path], object]) -> Path:
    """Returns a folder that `make` fills, unless an earlier run has done that to the end."""
    if not (folder := Path(name)).exists():
        draft = Path(tempfile.mkdtemp(prefix="unfinished-", dir="."))
        make(draft)
        draft.rename(folder)
    return folder


def sample_days(days: int, trades: int, codes: list[str] = CODES) -> Path:
    """Returns a folder with the reports of some days, each with so many single trades."""
    name = f"{days}-days-of-{trades}" + ("" if codes == CODES else f"-{'-'.join(codes)}")
    return made_once(name, lambda folder: run("sample", "-o", folder, "--days", days, "--trades", trades, *codes))


def count_records(*paths: str | Path) -> int:
    total = 0
    for path in paths:
        with open(path, "rb") as file:
            total += sum(line.endswith(b"Rec>\n") and line[1:2] != b"/" for line in file)
    return total


def megabytes_of(*paths: str | Path) -> float:
    return sum(map(os.path.getsize, paths)) / 1e6
