"""Times c7reports and its peers side by side, as whole processes, and prints a Markdown table."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
PYTHON = sys.executable
COMMAND = str(Path(PYTHON).with_name("c7reports"))
TRADES_PER_RECORD = 1.59  # what it takes for `sample` to leave one record pending


class Job(NamedTuple):
    name: str
    command: list[str]
    target: float | None = None
    once: bool = False  # too slow to repeat


class Measure(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: list[str]) -> Measure:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != (1 if "diff" in command else 0):
            raise SystemExit(f"{' '.join(command)} ended with status {process.returncode}")
        output.seek(0)
        said = output.read(100).split()
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Measure(float(said[1]) if said[:1] == [b"seconds"] else seconds, peak)


def sample(folder: str, records: int, *more: str) -> list[str]:
    trades = str(round(records * TRADES_PER_RECORD))
    subprocess.run([COMMAND, "sample", "-o", folder, "--trades", trades, *more], check=True, capture_output=True)
    return sorted(map(str, Path(folder).glob("*CE860*")))


def count_records(*paths: str) -> int:
    total = 0
    for path in paths:
        with open(path, "rb") as file:
            total += sum(line.endswith(b"Rec>\n") and line[1:2] != b"/" for line in file)
    return total


def changed_copy(path: str) -> str:
    """The same report, with one trade in a hundred in another status."""
    seen = 0
    with open(path, "rb") as old, open("changed.xml", "wb") as new:
        for line in old:
            seen += line.startswith(b"<trdStat>")
            new.write(line.replace(b"<trdStat>PEND", b"<trdStat>BLCK") if seen % 100 == 0 else line)
    return "changed.xml"


def script(job: str, path: str) -> list[str]:
    return [PYTHON, str(HERE / "jobs.py"), job, path]


def streaming(path: str) -> list[Job]:
    return [
        Job("`iter_rows`", script("iter_rows", path), 1.0),
        Job("`validate`", [COMMAND, "validate", path], 2.0),
        Job("`render` to text", [COMMAND, "render", path, "-o", "out.txt"], 2.0),
        Job("`render` to CSV", [COMMAND, "render", path, "-o", "out.csv"], 2.0),
    ]


def peers(path: str) -> list[Job]:
    subprocess.run([COMMAND, "xsd", "CE860", "-o", "."], check=True)
    tools = {**os.environ, "PATH": f"{Path(PYTHON).parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["xsdata", "generate", "ce860.xsd"], check=True, capture_output=True, env=tools)
    jobs = [Job(name, script(name, path), once=name != "xmltodict") for name in ("xmltodict", "xsdata", "xmlschema")]
    if not shutil.which("xmllint"):
        print("xmllint is not installed, and is left out.\n")
        return jobs
    return [
        Job("`xmllint --stream --schema`", ["xmllint", "--stream", "--noout", "--schema", "ce860.xsd", path]),
        *jobs,
    ]


def medians(jobs: list[Job], rounds: int) -> dict[str, Measure]:
    """Round by round, so that a slow spell of the machine hits every job."""
    runs: dict[str, list[Measure]] = {job.name: [] for job in jobs}
    for number in range(rounds):
        for job in jobs:
            if not (job.once and number):
                runs[job.name].append(measure(job.command))
    return {name: Measure(*map(median, zip(*each, strict=True))) for name, each in runs.items()}


def main_table(path: str, rounds: int, with_peers: bool) -> dict[str, Measure]:
    jobs = [
        Job("the yardstick", [PYTHON, str(HERE / "yardstick.py"), path]),
        *streaming(path),
        Job("`build` and `to_xml`", script("build", path), 1.5),
        Job("`diff`", [COMMAND, "diff", path, changed_copy(path)], 3.5),
        Job("`read`", script("read", path)),
        *(peers(path) if with_peers else []),
    ]
    results, records = medians(jobs, rounds), count_records(path)
    print(f"A CE860 of {records:,} records and {os.path.getsize(path) / 1e6:.0f} MB, median of {rounds} rounds.\n")
    print("| job | seconds | ratio | target | peak MB | bytes per record |\n|---|--:|--:|--:|--:|--:|")
    for job in jobs:
        seconds, megabytes = results[job.name]
        ratio = seconds / results["the yardstick"].seconds
        target = "" if job.target is None else f"{job.target}{'' if ratio <= job.target else ', missed'}"
        each = f"{megabytes * 1e6 / records:,.0f}" if megabytes > 100 else "flat"
        print(f"| {job.name} | {seconds:.2f} | {ratio:.2f} | {target} | {megabytes:,.0f} | {each} |", flush=True)
    return results


def other_figures(records: int) -> None:
    small = sample("small", 25, "CE860")[0]
    starts = [Job("lxml", [PYTHON, "-c", "import lxml.etree"]), *streaming(small)[1:3]]
    times = medians(starts, 21)
    print()
    for job in starts[1:]:
        seconds = times[job.name].seconds
        print(
            f"- {job.name} on a small file: {seconds * 1000:.0f} ms, {seconds / times['lxml'].seconds:.1f} times "
            "`import lxml.etree` (target 4)."
        )
    pending = sample("days", records // 5, "--days", "3", "CE860", "CE870", "CE890", "CE895", "CD850", "CB830")
    one, every = (measure([COMMAND, "validate", "days", *more]).seconds for more in (["--jobs", "1"], []))
    print(f"- `validate` on a folder of three days: {one:.1f} s with one job, {every:.1f} s on {os.cpu_count()} cores.")
    seconds, megabytes = measure([COMMAND, "reconcile", "days"])
    largest = max(map(count_records, pending))
    print(
        f"- `reconcile` on that folder: {seconds:.1f} s and {megabytes:.0f} MB, {megabytes * 1e6 / largest:,.0f} "
        "bytes per record of the largest CE860."
    )


def tenfold(records: int, before: dict[str, Measure]) -> None:
    (path,) = sample("tenfold", records * 10, "CE860")
    print(f"\nA CE860 of {count_records(path):,} records, one round.\n")
    print("| job | seconds | times as long (target 11) | peak MB (target 100) |\n|---|--:|--:|--:|")
    for name, (seconds, megabytes) in medians(streaming(path), 1).items():
        print(f"| {name} | {seconds:.1f} | {seconds / before[name].seconds:.1f} | {megabytes:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--tenfold", action="store_true", help="also run the streaming jobs on ten times the records")
    options = parser.parse_args()
    print(
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores.\n",
        flush=True,
    )
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        results = main_table(sample("large", options.records, "CE860")[0], options.rounds, not options.no_peers)
        other_figures(options.records)
        if options.tenfold:
            tenfold(options.records, results)
        os.chdir(HERE)


if __name__ == "__main__":
    main()
