"""Times `load` against `validate`, and questions to a store against reading all of its files."""

import argparse
import shutil
from datetime import date
from functools import partial
from pathlib import Path

from inputs import made_once, megabytes_of, reading, run, sample_days, work_folder
from measure import COMMAND, Job, in_rounds, print_table

STORES = {"DuckDB": "history.duckdb", "Parquet": "history"}
SHORT_DAYS = 30  # of the history that shows whether memory grows
MONTH = "2021-10-01..2021-10-31"  # the first whole one of `sample`, which ends five days before the short history


def day_of(report: Path) -> date:
    return date.fromisoformat(report.stem[-8:])


def remove(store: Path) -> None:
    shutil.rmtree(store) if store.is_dir() else store.unlink(missing_ok=True)


def first_days(days: list[date], count: int) -> list[str]:
    return ["--day", f"{days[0]}..{days[count - 1]}"]


def load_table(reports: Path, days: list[str], rounds: int) -> None:
    jobs = [Job("`validate`", [COMMAND, "validate", str(reports), *days])]
    for kind, store in STORES.items():
        command = [COMMAND, "load", str(reports), *days, "--into", store]
        jobs.append(Job(f"`load` into {kind}", command, prepare=partial(remove, Path(store))))
    print_table(in_rounds(jobs, rounds))


def fill_stores(reports: Path, days: list[str], folder: Path) -> None:
    for store in STORES.values():
        run("load", reports, *days, "--into", folder / store)


def questions(reports: Path, days: list[date], count: int, trade: str) -> list[Job]:
    """Returns the jobs that ask both stores of the first `count` days."""
    folder = made_once(f"stores-{count}-from-{reports}", partial(fill_stores, reports, first_days(days, count)))
    asked = {"`stats` for a month": ["stats", "--due", MONTH], "`trace`": ["trace", trade]}
    return [
        Job(f"{name}, {count} days in {kind}", [COMMAND, command, str(folder / store), *arguments])
        for name, (command, *arguments) in asked.items()
        for kind, store in STORES.items()
    ]


def late_trade(reports: Path, day: date) -> str:
    """Returns the number of a trade that fails on a day, so that its story runs through several."""
    where = ["--day", day, "--report", "CE860", "--where", f"settlDatCtrct<{day}"]
    run("render", reports, *where, "--columns", "trdNum", "-o", "late.csv")
    return Path("late.csv").read_text().split()[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=250, help=f"at least {SHORT_DAYS}")
    parser.add_argument("--trades", type=int, default=2000, help="single trades per day")
    parser.add_argument("--load-days", type=int, default=20, help="on which `load` is held against `validate`")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--keep", metavar="DIR", help="keep the invented files here, and use them again")
    given = parser.parse_args()
    with work_folder(given.keep):
        reports = sample_days(given.days, given.trades)
        files = sorted(reports.iterdir())
        days = sorted(set(map(day_of, files)))
        print(f"\nA history: {len(days)} days of {given.trades:,} trades, {megabytes_of(*files):,.0f} MB.\n")
        print(f"The first {given.load_days} days, with medians of {given.rounds} rounds.\n")
        load_table(reports, first_days(days, given.load_days), given.rounds)
        trade = late_trade(reports, days[SHORT_DAYS // 2])
        jobs = [Job(f"`iter_rows` on each file of {len(days)} days", reading(*files), once=True)]
        jobs += [job for count in (len(days), SHORT_DAYS) for job in questions(reports, days, count, trade)]
        print(f"The files are read once, and the other figures are medians of {given.rounds} rounds.\n")
        print_table(in_rounds(jobs, given.rounds), places=3)


if __name__ == "__main__":
    main()
