"""Times `penalties` against each store, beside the reading of its messages, as whole processes."""

import argparse
import os
import subprocess
import tempfile
from datetime import date
from pathlib import Path

from history import STORES, cost, show
from run import COMMAND, count_records, script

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
        load = [COMMAND, "load", f"{folder}/days", "--into", os.path.join(folder, store)]
        subprocess.run(load, check=True, capture_output=True)


def table(folder: str) -> None:
    messages = os.path.join(folder, "penalties")
    count = sum(path.read_bytes().count(b":16R:PENDET") for path in Path(messages).iterdir())
    records = count_records(*map(str, Path(folder, "days").iterdir()))
    print(f"\nA month with {count:,} penalties and {records:,} pending records, one run of each job.\n")
    print("| job | seconds | ratio | CPU seconds | CPU ratio | peak MB |\n|---|--:|--:|--:|--:|--:|")
    reading = cost(script("read_penalties", messages))
    show("`iter_rows` on the messages", reading, reading)
    for name, store in STORES.items():
        show(f"`penalties` from {name}", cost([COMMAND, "penalties", os.path.join(folder, store), messages]), reading)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--penalties", type=int, nargs="+", default=[12_500, 50_000], help="about so many in a month")
    parser.add_argument("--mix", choices=MIXES, default="fails", help="usual is that of sample, with far more trades")
    parser.add_argument("--keep", metavar="DIR", help="keep the invented data here, and use it again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        for penalties in options.penalties:
            if not os.path.isdir(folder := os.path.join(options.keep or work, f"{options.mix}-{penalties}")):
                invent(folder, penalties, options.mix)
            table(folder)


if __name__ == "__main__":
    main()
