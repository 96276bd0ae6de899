"""Times `penalties` against each store, beside the reading of its messages, as whole processes."""

import argparse
import os
import sys
from datetime import date
from functools import partial
from pathlib import Path

from history import STORES
from inputs import count_records, made_once, reading, run, work_folder
from measure import COMMAND, HERE, PYTHON, Job, in_rounds, measure, print_table

from c7reports import REPORTS
from c7reports.api.outputs import write_documents
from c7reports.testdata.simulation.penalties import Files, PenaltyFiles
from c7reports.testdata.simulation.reports import reports_of
from c7reports.testdata.simulation.simulation import LATER_MIX, Simulation
from c7reports.testdata.simulation.trades import MEMBER, RELEASES

FIRST_DAY, DAYS = date(2026, 6, 1), 22
# How the trades fare, and how many it takes to have one fail for a day at Clearstream.
MIXES = {"fails": (["long fail", "on time"], 1.15), "usual": (LATER_MIX, 6.6)}


def invent(folder: str, penalties: int, mix: str) -> None:
    courses, trades_per_penalty = MIXES[mix]
    release, files = RELEASES["5.5"], PenaltyFiles()
    simulation = Simulation(1, round(penalties * trades_per_penalty / DAYS), MEMBER, False, release)
    if mix == "fails":  # and only at Clearstream
        simulation.mix, simulation.repos = courses, None
        simulation.securities = [each for each in simulation.securities if each.keys["isin"].startswith("DE")]
    for name in ("days", "penalties"):
        os.makedirs(f"{folder}/{name}")

    def write(messages: Files) -> None:
        for name, texts in messages.items():
            Path(folder, name).write_bytes("".join(texts).encode())

    for day in simulation.days(FIRST_DAY, DAYS):
        with open(f"{folder}/days/{day.date}.xml", "wb") as out:
            write_documents(reports_of([REPORTS["CE860"]], [day], MEMBER, "S", release), out, "xml", {})
        write(files.files_of(day))
    write(files.close_month())
    for store in STORES.values():
        run("load", f"{folder}/days", "--into", os.path.join(folder, store))


def invent_apart(penalties: int, mix: str, folder: Path) -> None:
    """Invents a month in a process of its own, whose size then counts for no job's peak."""
    measure(Job("inventing", [PYTHON, str(HERE / "penalties.py"), "--invent", str(folder), str(penalties), mix]))


def table(folder: Path, rounds: int) -> None:
    messages = folder / "penalties"
    count = sum(path.read_bytes().count(b":16R:PENDET") for path in messages.iterdir())
    records = count_records(*Path(folder, "days").iterdir())
    print(f"\nA month with {count:,} penalties and {records:,} pending records, with medians of {rounds} rounds.\n")
    jobs = [Job("`iter_rows` on the messages", reading(messages, report="PENA"))]
    for name, store in STORES.items():
        jobs.append(Job(f"`penalties` from {name}", [COMMAND, "penalties", str(folder / store), str(messages)]))
    print_table(in_rounds(jobs, rounds))


def main() -> None:
    if sys.argv[1:2] == ["--invent"]:
        invent(sys.argv[2], int(sys.argv[3]), sys.argv[4])
        return
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--penalties", type=int, nargs="+", default=[12_500, 50_000], help="about so many in a month")
    parser.add_argument("--mix", choices=MIXES, default="fails", help="usual is that of sample, with far more trades")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--keep", metavar="DIR", help="keep the invented files here, and use them again")
    given = parser.parse_args()
    with work_folder(given.keep):
        for count in given.penalties:
            table(made_once(f"penalties-{given.mix}-{count}", partial(invent_apart, count, given.mix)), given.rounds)


if __name__ == "__main__":
    main()
