"""Times c7reports and its peers side by side, as whole processes, and prints a Markdown table."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
PYTHON = sys.executable
COMMAND = str(Path(PYTHON).with_name("c7reports"))
TRADES_PER_RECORD = 1.59  # what it takes for `sample` to leave one record pending


class Job(NamedTuple):
    name: str
    command: list[str]
    once: bool = False  # too slow to repeat


class Measure(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: list[str]) -> Measure:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        if process.returncode != (1 if "diff" in command else 0):
            raise SystemExit(f"{' '.join(command)} ended with status {process.returncode}:\n{output.read().decode()}")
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


def changed_copy(path: str, every: int) -> str:
    """The same report, with some trades in another status."""
    seen, copy = 0, f"changed-{every}.xml"
    with open(path, "rb") as old, open(copy, "wb") as new:
        for line in old:
            seen += line.startswith(b"<trdStat>")
            new.write(line.replace(b"<trdStat>PEND", b"<trdStat>BLCK") if seen % every == 0 else line)
    return copy


def script(job: str, *paths: str) -> list[str]:
    return [PYTHON, str(HERE / "jobs.py"), job, *paths]


def streaming(path: str) -> list[Job]:
    return [
        Job("`iter_rows`", script("iter_rows", path)),
        Job("`validate`", [COMMAND, "validate", path]),
        Job("`render` to text", [COMMAND, "render", path, "-o", "out.txt"]),
        Job("`render` to CSV", [COMMAND, "render", path, "-o", "out.csv"]),
    ]


def other_spellings(path: str) -> dict[str, list[str]]:
    """The same report in other forms, each with the arguments that `iter_rows` needs for it."""
    with open(path, "rb") as plain, open("crlf.xml", "wb") as crlf, open("indented.xml", "wb") as indented:
        depth = 0
        for line in plain:
            crlf.write(line.replace(b"\n", b"\r\n"))
            depth -= line.startswith(b"</")
            indented.write(b"  " * depth + line)
            depth += line.count(b"<") == 1 and line[1:2] not in b"/?" and not line.endswith(b"/>\n")
    with zipfile.ZipFile("zipped.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, "report.xml")
    subprocess.run([COMMAND, "xsd", "CE860", "-o", "layout"], check=True)
    return {
        "CRLF": ["crlf.xml"],
        "indented": ["indented.xml"],
        "zipped": ["zipped.zip"],
        "with `--layout`": [path, "layout/ce860.xsd"],
    }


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


def rounds_of(jobs: list[Job], rounds: int) -> dict[str, list[Measure]]:
    """Round by round, so that a slow spell of the machine hits every job."""
    runs: dict[str, list[Measure]] = {job.name: [] for job in jobs}
    for number in range(rounds):
        for job in jobs:
            if not (job.once and number):
                runs[job.name].append(measure(job.command))
    return runs


def fastest(runs: list[Measure]) -> Measure:
    """Other work on the machine can only add time."""
    return min(runs)


def main_table(path: str, rounds: int, with_peers: bool) -> None:
    jobs = [
        Job("the yardstick", [PYTHON, str(HERE / "yardstick.py"), path]),
        Job("expat with handlers that do nothing", script("expat", path)),
        *streaming(path),
        Job("`build` and `to_xml`", script("build", path)),
        Job("`diff`, one record in 100 changed", [COMMAND, "diff", path, changed_copy(path, 100)]),
        *(Job(f"`iter_rows`, {name}", script("iter_rows", *paths)) for name, paths in other_spellings(path).items()),
        Job("`diff`, every record changed", [COMMAND, "diff", path, changed_copy(path, 1)], once=True),
        Job("`render` to a page", [COMMAND, "render", path, "-o", "out.html"], once=True),
        Job("`read`", script("read", path)),
        *(peers(path) if with_peers else []),
    ]
    runs, records = rounds_of(jobs, rounds), count_records(path)
    print(f"A CE860 of {records:,} records and {os.path.getsize(path) / 1e6:.0f} MB, the fastest of {rounds} rounds.\n")
    print("| job | seconds | ratio | in single rounds | peak MB |\n|---|--:|--:|--:|--:|")
    for job in jobs:
        seconds, megabytes = fastest(runs[job.name])
        ratio = seconds / fastest(runs["the yardstick"]).seconds
        each = [
            ours.seconds / theirs.seconds for ours, theirs in zip(runs[job.name], runs["the yardstick"], strict=False)
        ]
        spread = f"{min(each):.2f} to {max(each):.2f}" if len(set(each)) > 1 else ""
        print(f"| {job.name} | {seconds:.2f} | {ratio:.2f} | {spread} | {megabytes:,.0f} |", flush=True)


def other_figures(records: int) -> None:
    small = sample("small", 25, "CE860")[0]
    starts = [Job("lxml", [PYTHON, "-c", "import lxml.etree"]), *streaming(small)[1:3]]
    times = {name: fastest(runs) for name, runs in rounds_of(starts, 21).items()}
    print()
    for job in starts[1:]:
        seconds = times[job.name].seconds
        print(
            f"- {job.name} on a small file: {seconds * 1000:.0f} ms, {seconds / times['lxml'].seconds:.1f} times "
            "`import lxml.etree`."
        )
    pending = sample("days", records // 5, "--days", "3", "CE860", "CE870", "CE890", "CE895", "CD850", "CB830")
    one, every = (measure([COMMAND, "validate", "days", *more]).seconds for more in (["--jobs", "1"], []))
    print(f"- `validate` on a folder of three days: {one:.1f} s with one job, {every:.1f} s on {os.cpu_count()} cores.")
    seconds, megabytes = measure([COMMAND, "reconcile", "days", "--jobs", "1"])
    largest = max(map(count_records, pending))
    print(
        f"- `reconcile` there, one job: {seconds:.1f} s and {megabytes:.0f} MB, {megabytes * 1e6 / largest:,.0f} "
        "bytes per record of the largest CE860."
    )


def morning_figures() -> None:
    """The same trades a day in both folders, so that the year costs only its number of files."""
    codes = ["CB830", "CD850", "CE860", "CE870", "CE890", "CE895"]
    subprocess.run(
        [COMMAND, "sample", "-o", "year", "--days", "250", "--trades", "100", *codes], check=True, capture_output=True
    )
    sample("busy", 5000, "--days", "3", *codes)
    for folder, words in (("year", "a year of 100 trades a day"), ("busy", "three days of 8,000 trades")):
        files = sorted(Path(folder).iterdir(), key=lambda path: path.stem[-8:])
        jobs = [
            Job("morning", [COMMAND, "morning", folder, "-o", "morning.html"]),
            Job("validate", [COMMAND, "validate", *map(str, files[-2 * len(codes) :])]),
        ]
        morning, validate = (fastest(runs) for runs in rounds_of(jobs, 3).values())
        print(
            f"- `morning` with its page on {words}: {morning.seconds:.1f} s and {morning.megabytes:.0f} MB, "
            f"{morning.seconds / validate.seconds:.1f} times `validate` on the last two days.",
            flush=True,
        )


def page_figures() -> None:
    (path,) = sample("page", 20_000, "CE860")
    subprocess.run([COMMAND, "render", path, "-o", "page.html"], check=True)
    print(
        f"- The page of a CE860 of {count_records(path):,} records has {os.path.getsize('page.html') / 1e6:.0f} MB.",
        flush=True,
    )
    subprocess.run([PYTHON, str(HERE / "browser.py"), "page.html"], check=True)


def tenfold(records: int, usual: str) -> None:
    trades = round(records * 10 * TRADES_PER_RECORD)
    seconds, megabytes = measure([COMMAND, "sample", "CE860", "-o", "tenfold", "--trades", str(trades)])
    print(f"- `sample` of {trades:,} trades: {seconds:.0f} s and {megabytes:,.0f} MB.")
    (path,) = map(str, Path("tenfold").iterdir())
    print(f"\nA CE860 of {count_records(path):,} records, one run of each job. The smaller file is timed around it.\n")
    print("| job | seconds | times as long | peak MB |\n|---|--:|--:|--:|")
    for small, large in zip(streaming(usual), streaming(path), strict=True):
        around = [measure(job.command) for job in (small, small, large, small, small)]
        seconds, megabytes = around.pop(2)
        print(
            f"| {large.name} | {seconds:.1f} | {seconds / fastest(around).seconds:.1f} | {megabytes:.0f} |", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--tenfold", action="store_true", help="also run the streaming jobs on ten times the records")
    options = parser.parse_args()
    print(
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores.\n",
        flush=True,
    )
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        (path,) = sample("large", options.records, "CE860")
        main_table(path, options.rounds, not options.no_peers)
        other_figures(options.records)
        morning_figures()
        page_figures()
        if options.tenfold:
            tenfold(options.records, path)
        os.chdir(HERE)


if __name__ == "__main__":
    main()
