"""Times `load`, and `stats` from each store and from the files, as whole processes."""

import argparse
import os
import subprocess
import tempfile
from typing import NamedTuple

from run import COMMAND, measure, script

CODES = ["CB830", "CD850", "CE860", "CE870", "CE890", "CE895"]
STORES = {"DuckDB": "history.duckdb", "Parquet": "history/"}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float  # of the process and its workers
    megabytes: float  # of the largest of them


def cost(command: list[str]) -> Cost:
    before = os.times()
    measured = measure(command)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(measured.seconds, cpu, measured.megabytes)


def show(name: str, own: Cost, base: Cost) -> None:
    clock = f"{own.seconds:.1f} | {own.seconds / base.seconds:.2f}"
    cpu = f"{own.cpu_seconds:.1f} | {own.cpu_seconds / base.cpu_seconds:.2f}"
    print(f"| {name} | {clock} | {cpu} | {own.megabytes:,.0f} |", flush=True)


def table(reports: str, work: str, with_one_job: bool) -> None:
    print("| job | seconds | ratio | CPU seconds | CPU ratio | peak MB |\n|---|--:|--:|--:|--:|--:|")
    rows = cost(script("iter_rows_of_each", reports))
    show("`iter_rows` on each file", rows, rows)
    for name, store in STORES.items():
        load = [COMMAND, "load", reports, "--into"]
        show(f"`load` into {name}", cost([*load, os.path.join(work, store)]), rows)
        show(f"`load` into {name} again", cost([*load, os.path.join(work, store)]), rows)
        if with_one_job:
            show(f"`load --jobs 1` into {name}", cost([*load, f"{work}/one-{store}", "--jobs", "1"]), rows)
    from_files = cost([COMMAND, "stats", reports])
    show("`stats` from the files", from_files, from_files)
    for name, store in STORES.items():
        show(f"`stats` from {name}", cost([COMMAND, "stats", os.path.join(work, store)]), from_files)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=250)
    parser.add_argument("--trades", type=int, default=2000, help="single trades per day")
    parser.add_argument("--reports", metavar="DIR", help="take these reports, and invent none")
    parser.add_argument("--one-job", action="store_true", help="also load with one job")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        if not (reports := options.reports):
            reports, sizes = os.path.join(work, "days"), ["--days", str(options.days), "--trades", str(options.trades)]
            subprocess.run([COMMAND, "sample", "-o", reports, *sizes, *CODES], check=True, capture_output=True)
        files = list(os.scandir(reports))
        megabytes = sum(each.stat().st_size for each in files) / 1e6
        print(f"\nA history of {len(files):,} reports and {megabytes:,.0f} MB, one run of each job.\n")
        table(reports, work, options.one_job)


if __name__ == "__main__":
    main()
