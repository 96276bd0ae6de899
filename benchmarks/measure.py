"""Measures the CPU time and peak memory of processes, and compares jobs as medians of interleaved rounds."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
PYTHON = sys.executable
COMMAND = str(Path(PYTHON).with_name("c7reports"))


class Job(NamedTuple):
    name: str
    command: list[str]
    status: int = 0  # the exit status that it must end with
    once: bool = False  # too slow to repeat
    prepare: Callable[[], object] | None = None  # runs before each round, and is not timed


class Cost(NamedTuple):
    seconds: float  # of CPU, in the process and its workers
    megabytes: float  # the peak of the largest of them


def measure(job: Job) -> Cost:
    """Runs a job once. One that times only a part of itself starts its output with `seconds 1.23`.

    On Linux a peak is never below the size of this process, so a benchmark leaves large data to its jobs.
    """
    if job.prepare:
        job.prepare()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(job.command, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        if process.returncode != job.status:
            raise SystemExit(f"{job.name} ended with status {process.returncode}:\n{output.read().decode()[-4000:]}")
        said = output.read(100).split()
    seconds = float(said[1]) if said[:1] == [b"seconds"] else usage.ru_utime + usage.ru_stime
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def in_rounds(jobs: Sequence[Job], rounds: int) -> dict[str, list[Cost]]:
    """Runs all jobs round by round, so that a slow spell of the machine hits each of them."""
    runs: dict[str, list[Cost]] = {job.name: [] for job in jobs}
    for number in range(rounds):
        for job in jobs:
            if number == 0 or not job.once:
                runs[job.name].append(measure(job))
    return runs


def typical(runs: Sequence[Cost]) -> Cost:
    """Gives the median of the seconds, and the highest peak."""
    return Cost(median(run.seconds for run in runs), max(run.megabytes for run in runs))


def ratio(runs: Sequence[Cost], base: Sequence[Cost]) -> float:
    """Divides the median seconds of one job by those of another."""
    return typical(runs).seconds / typical(base).seconds


def spread(runs: Sequence[Cost], base: Sequence[Cost], places: int = 2) -> str:
    """Gives the lowest and highest ratio within a round, or nothing where there is only one."""
    each = [ours.seconds / theirs.seconds for ours, theirs in zip(runs, base, strict=False)]
    return f"{min(each):.{places}f} to {max(each):.{places}f}" if len(set(each)) > 1 else ""


def print_table(runs: dict[str, list[Cost]], places: int = 2) -> None:
    """Prints a Markdown table of the jobs, each with its ratio to the first."""
    base = next(iter(runs.values()))
    print("| job | CPU seconds | ratio | in single rounds | peak MB |\n|---|--:|--:|--:|--:|")
    for name, own in runs.items():
        seconds, megabytes = typical(own)
        ratios = f"{ratio(own, base):.{places}f} | {spread(own, base, places)}"
        print(f"| {name} | {seconds:.2f} | {ratios} | {megabytes:,.0f} |")
    print(flush=True)
