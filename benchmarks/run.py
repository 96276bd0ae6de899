"""Times c7reports and its peers on a CE860 whose figures do not repeat, and prints Markdown tables."""

import argparse
import os
import platform
import shutil
import subprocess
import zipfile
from pathlib import Path

from inputs import count_records, megabytes_of, reading, run, sample_days, work_folder
from measure import COMMAND, HERE, PYTHON, Job, in_rounds, measure, print_table, typical

REPORT = Path("random.xml")
TRADES_PER_RECORD = 1.59  # what it takes for `sample` to leave one record pending


def script(job: str, *paths: object) -> list[str]:
    return [PYTHON, str(HERE / "jobs.py"), job, *map(str, paths)]


def random_report(path: Path, records: int) -> Path:
    subprocess.run([PYTHON, str(HERE / "random_report.py"), str(path), str(records)], check=True)
    return path


def sample_report(records: int) -> Path:
    (path,) = sample_days(1, round(records * TRADES_PER_RECORD), ["CE860"]).iterdir()
    return path


def changed_copy(path: Path, every: int) -> str:
    """Writes the same report with some trades on hold."""
    seen, copy = 0, f"changed-{every}-{path.name}"
    with open(path, "rb") as old, open(copy, "wb") as new:
        for line in old:
            seen += line.startswith(b"<releaseStat>")
            new.write(line.replace(b"<releaseStat>R", b"<releaseStat>H") if seen % every == 0 else line)
    return copy


def yardstick(path: Path) -> Job:
    return Job("the yardstick", [PYTHON, str(HERE / "yardstick.py"), str(path)])


def streaming(path: Path) -> list[Job]:
    return [
        Job("`iter_rows`", reading(path)),
        Job("`validate`", [COMMAND, "validate", str(path)]),
        Job("`render` to text", [COMMAND, "render", str(path), "-o", "out.txt"]),
        Job("`render` to CSV", [COMMAND, "render", str(path), "-o", "out.csv"]),
    ]


def main_jobs(path: Path) -> list[Job]:
    return [
        yardstick(path),
        *streaming(path),
        Job("`table`", script("table", path)),
        Job("`read`", script("read", path)),
        Job("`build` and `to_xml`", script("build", path)),
        Job("`diff`, one record in 100 changed", [COMMAND, "diff", str(path), changed_copy(path, 100)], status=1),
    ]


def peers(path: Path) -> list[Job]:
    run("xsd", "CE860", "-o", ".")
    subprocess.run(script("configure_xml2arrow"), check=True)
    jobs = [Job(name, script(name, path), once=name != "xml2arrow") for name in ("xml2arrow", "xmltodict")]
    if not shutil.which("xmllint"):
        print("xmllint is not installed, and is left out.\n")
        return jobs
    xmllint = ["xmllint", "--stream", "--noout", "--schema", "ce860.xsd", str(path)]
    return [Job("`xmllint --stream --schema`", xmllint), *jobs]


def other_forms(path: Path) -> list[Job]:
    """Returns jobs on the same report as it may also come, and those that hold more of it in memory."""
    with open(path, "rb") as plain, open("crlf.xml", "wb") as crlf, open("commented.xml", "wb") as commented:
        for line in plain:
            crlf.write(line.replace(b"\n", b"\r\n"))
            commented.write(line.replace(b"Rec>", b"Rec><!-- a -->"))
    with zipfile.ZipFile("zipped.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, "report.xml")
    run("xsd", "CE860", "-o", "layout")
    return [
        yardstick(path),
        Job("`iter_rows`, CRLF", reading(Path("crlf.xml"))),
        Job("`iter_rows`, zipped", reading(Path("zipped.zip"))),
        Job("`iter_rows`, with `layout=`", script("iter_rows", path, "layout/ce860.xsd")),
        Job("`iter_rows`, a comment in each record", reading(Path("commented.xml"))),
        Job("`diff`, every record changed", [COMMAND, "diff", str(path), changed_copy(path, 1)], status=1, once=True),
        Job("`render` to a page", [COMMAND, "render", str(path), "-o", "out.html"], once=True),
    ]


def show(title: str, path: Path, jobs: list[Job], rounds: int) -> None:
    print(f"{title}: {count_records(path):,} records and {megabytes_of(path):.0f} MB, in {rounds} rounds.\n")
    print_table(in_rounds(jobs, rounds))


def start_up() -> None:
    jobs = streaming(random_report(Path("small.xml"), 25))[1:3]
    for name, runs in in_rounds(jobs, 11).items():
        print(f"- {name} on a file of 25 records takes {typical(runs).seconds * 1000:.0f} ms.")


def page() -> None:
    path = sample_report(20_000)
    run("render", path, "-o", "page.html")
    print(f"- The page of {count_records(path):,} records has {megabytes_of('page.html'):.0f} MB.", flush=True)
    subprocess.run([PYTHON, str(HERE / "browser.py"), "page.html"], check=True)


def tenfold(records: int) -> None:
    print(f"\nTen times the records, {records * 10:,}, in one run:\n")
    for usual, large in zip(streaming(REPORT), streaming(random_report(Path("large.xml"), records * 10)), strict=True):
        before, cost, after = map(measure, (usual, large, usual))
        times = cost.seconds / typical([before, after]).seconds
        print(f"- {large.name} takes {times:.1f} times as long, and {cost.megabytes:.0f} MB.", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=50_000)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--long", action="store_true", help="time other inputs, the start-up, the page and growth")
    options = parser.parse_args()
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores.\n")
    with work_folder(None):
        random_report(REPORT, options.records)
        if not options.long:
            show("Drawn at random", REPORT, [*main_jobs(REPORT), *peers(REPORT)], options.rounds)
            return
        show("The random report in other forms", REPORT, other_forms(REPORT), 3)
        sample = sample_report(options.records)
        show("From `sample`, whose figures repeat", sample, main_jobs(sample), 3)
        start_up()
        page()
        tenfold(options.records)


if __name__ == "__main__":
    main()
