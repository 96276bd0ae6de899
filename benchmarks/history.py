"""Times `load` against `validate`, and questions to a store against reading all of its files."""

import argparse
import shutil
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from inputs import megabytes_of, reading, run, sample_days, work_folder
from measure import COMMAND, Job, in_rounds, print_table

STORES = {"DuckDB": "history.duckdb", "Parquet": "history"}
SHORT_DAYS = 70  # of the history that shows whether memory grows. It holds the month that is asked for, and its fails


def day_of(report: Path) -> date:
    return date.fromisoformat(report.stem[-8:])


def remove(store: Path) -> None:
    shutil.rmtree(store) if store.is_dir() else store.unlink(missing_ok=True)


def loading(reports: Path, days: str, prefix: str) -> list[Job]:
    """Returns the jobs that load some days into new stores."""
    return [
        Job(
            f"`load` into {kind}",
            [COMMAND, "load", str(reports), "--day", days, "--into", prefix + name],
            prepare=partial(remove, Path(prefix + name)),
        )
        for kind, name in STORES.items()
    ]


def questions(prefix: str, words: str, month: str, trade: str) -> list[Job]:
    asked = {"`stats` for a month": ["stats", "--due", month], "`trace`": ["trace", trade]}
    return [
        Job(f"{name}, {words} in {kind}", [COMMAND, command, prefix + store, *arguments])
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

        first_days = f"{days[0]}..{days[given.load_days - 1]}"
        print(f"The first {given.load_days} days, with medians of {given.rounds} rounds.\n")
        validate = Job("`validate`", [COMMAND, "validate", str(reports), "--day", first_days])
        print_table(in_rounds([validate, *loading(reports, first_days, "first-")], given.rounds))

        print(f"All days. Reading and loading run once, and the others are medians of {given.rounds} rounds.\n")
        in_rounds(loading(reports, f"{days[0]}..{days[SHORT_DAYS - 1]}", "short-"), 1)
        last = days[SHORT_DAYS // 2 + 15].replace(day=1) - timedelta(days=1)
        month, trade = f"{last.replace(day=1)}..{last}", late_trade(reports, days[SHORT_DAYS // 2])
        whole = [Job("`iter_rows` on each file", reading(*files))]
        whole += loading(reports, f"{days[0]}..{days[-1]}", "all-")
        asked = questions("all-", f"{len(days)} days", month, trade) + questions(
            "short-", f"{SHORT_DAYS} days", month, trade
        )
        print_table(in_rounds([*(job._replace(once=True) for job in whole), *asked], given.rounds), places=3)


if __name__ == "__main__":
    main()
