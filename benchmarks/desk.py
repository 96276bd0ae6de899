"""Times `morning`, and a desk's whole job from a settings file, against `validate` on the files that they read."""

import argparse
import csv
import shutil
from collections.abc import Iterable
from functools import partial
from itertools import chain
from pathlib import Path

from inputs import CODES, made_once, megabytes_of, run, sample_days, work_folder
from measure import COMMAND, Job, in_rounds, print_table, ratio, spread

DAYS = 3  # trades are due on the third, so it is the first with a usual load
ONE_BREAK_IN = 500  # rows of the books
COLUMNS = ["trdNum", "trdDat", "isin", "buySellInd", "remQty", "remAmnt", "settlCurrency"]
MAPPING = 'against = "pending"\n[columns]\n' + "".join(f'{column} = "{column}"\n' for column in COLUMNS)
SETTINGS = """\
sources = "reports"
register = "breaks.db"

[morning]
expect = ["MT537"]
match = ["messages/statements/MT537-{day:%Y%m%d}.fin", "books.csv"]
map = "books.toml"
output = ["out/{day}/morning.html", "out/{day}/fails.csv"]
notices = "out/{day}/{member}.html"
"""


def read_by_morning(reports: Path) -> list[str]:
    """Returns the last day's reports and the CE860 before. Earlier actions, which are read for holds, do not count."""
    last_day = [max(reports.glob(f"*{code}*")) for code in CODES]
    return [*map(str, last_day), str(sorted(reports.glob("*CE860*"))[-2])]


def write_books(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with open(path, "w", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(COLUMNS)
        writer.writerows(rows)


def pending_trades(report: Path) -> list[tuple[str, ...]]:
    """Returns the rows of books that agree with a CE860."""
    run("render", report, "--columns", ",".join(COLUMNS), "-o", "pending.csv")
    with open("pending.csv", newline="", encoding="utf-8-sig") as file:
        return list(dict.fromkeys(tuple(row[column] for column in COLUMNS) for row in csv.DictReader(file)))


def invent_desk(trades: int, breaks: int, folder: Path) -> None:
    """Writes a desk's files. The first day's books have many unknown trades, and the second day clears those breaks."""
    reports, books, mapping = folder / "reports", folder / "books.csv", folder / "books.toml"
    run("sample", "-o", reports, "--messages", folder / "messages", "--days", DAYS, "--trades", trades, *CODES)
    mapping.write_text(MAPPING)
    Path(folder, "desk.toml").write_text(SETTINGS)
    first, second, last = sorted(reports.glob("*CE860*"))
    known = pending_trades(first)
    write_books(books, chain(known, ((9_000_000 + number, *known[0][1:]) for number in range(breaks))))
    run("match", first, books, "--map", mapping, "--register", folder / "long.db", statuses=(1,))
    write_books(books, pending_trades(second))
    run("match", second, books, "--map", mapping, "--register", folder / "long.db")
    rows = enumerate(pending_trades(last))
    write_books(books, ((*row[:5], "1.00", *row[6:]) if number % ONE_BREAK_IN == 0 else row for number, row in rows))


def morning_table(reports: Path, words: str, rounds: int, options: list[str]) -> None:
    files = read_by_morning(reports)
    print(f"{words}, of which `morning` needs {megabytes_of(*files):.1f} MB.\n")
    jobs = [
        Job("`validate` on those reports", [COMMAND, "validate", *files, *options]),
        Job("`morning` with its page", [COMMAND, "morning", str(reports), "-o", "morning.html", *options]),
    ]
    print_table(in_rounds(jobs, rounds))


def desk_table(desk: Path, breaks: int, rounds: int, options: list[str]) -> None:
    files = [*read_by_morning(desk / "reports"), str(max(desk.glob("messages/statements/MT537*")))]
    whole_job, register = [COMMAND, "morning", "--config", str(desk / "desk.toml"), *options], desk / "breaks.db"
    jobs = [
        Job("`validate` on the reports and the MT537", [COMMAND, "validate", *files, *options]),
        Job("the whole job, with a new register", whole_job, 1, prepare=partial(register.unlink, missing_ok=True)),
        Job(
            f"the whole job, with {breaks:,} cleared breaks",
            whole_job,
            1,
            prepare=partial(shutil.copy, desk / "long.db", register),
        ),
    ]
    print(f"The same day with its MT537, books, notices and register ({megabytes_of(*files):.0f} MB to validate).\n")
    print_table(runs := in_rounds(jobs, rounds))
    _, new, long = runs.values()
    print(f"The cleared breaks make it {ratio(long, new):.2f} times as long ({spread(long, new) or 'one round'}).\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trades", type=int, default=20_000, help="single trades per day")
    parser.add_argument("--breaks", type=int, default=100_000, help="cleared ones in the register")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--jobs", help="for each command, in place of its default")
    parser.add_argument("--keep", metavar="DIR", help="keep the invented files here, and use them again")
    given = parser.parse_args()
    options = ["--jobs", given.jobs] if given.jobs else []
    print(f"\nA desk's morning, with medians of {given.rounds} rounds.\n")
    with work_folder(given.keep):
        desk = made_once(f"desk-{given.trades}-{given.breaks}", partial(invent_desk, given.trades, given.breaks))
        morning_table(desk / "reports", f"{DAYS} days of {given.trades:,} trades", given.rounds, options)
        desk_table(desk, given.breaks, given.rounds, options)
        morning_table(sample_days(250, 100), "A year of 100 trades a day", given.rounds, options)


if __name__ == "__main__":
    main()
