"""Times `penalties` against each store, beside the reading of its messages, as whole processes."""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

from history import STORES, cost, show
from run import COMMAND, script

DAYS = 22  # the business days of June 2026
TRADES_PER_PENALTY = 6.8  # what it takes for `sample` to have one fail for a day at Clearstream


def invent(folder: str, penalties: int) -> None:
    size = ["--days", str(DAYS), "--trades", str(round(penalties * TRADES_PER_PENALTY / DAYS))]
    sample = [COMMAND, "sample", "CE860", "--release", "5.5", *size, "-o", f"{folder}/days", "--messages", folder]
    subprocess.run(sample, check=True, capture_output=True)
    for store in STORES.values():
        load = [COMMAND, "load", f"{folder}/days", "--into", os.path.join(folder, store)]
        subprocess.run(load, check=True, capture_output=True)


def table(folder: str) -> None:
    messages = os.path.join(folder, "penalties")
    count = sum(path.read_bytes().count(b":16R:PENDET") for path in Path(messages).iterdir())
    print(f"\nA month with {count:,} penalties, one run of each job.\n")
    print("| job | seconds | ratio | CPU seconds | CPU ratio | peak MB |\n|---|--:|--:|--:|--:|--:|")
    reading = cost(script("read_penalties", messages))
    show("`iter_rows` on the messages", reading, reading)
    for name, store in STORES.items():
        show(f"`penalties` from {name}", cost([COMMAND, "penalties", os.path.join(folder, store), messages]), reading)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--penalties", type=int, nargs="+", default=[12_500, 50_000], help="about so many in a month")
    parser.add_argument("--keep", metavar="DIR", help="keep the invented data here, and use it again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        for penalties in options.penalties:
            if not os.path.isdir(folder := os.path.join(options.keep or work, str(penalties))):
                invent(folder, penalties)
            table(folder)


if __name__ == "__main__":
    main()
