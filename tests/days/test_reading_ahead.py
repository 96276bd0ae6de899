"""`reconcile` and `morning` give the same with several jobs as with one."""

import subprocess
import sys
import zipfile
from concurrent import futures

import pytest
from support import DAYS, edit, run

import c7reports as c7
from c7reports.files import workers
from c7reports.xml.scanner import Scanner

CALLS = [c7.reconcile, c7.morning]
DAY = "2021-09-29"


def file(folder, code, day=DAY):
    return folder / f"00RPT{code}ABCFR{day.replace('-', '')}.XML"


def cut(path):
    path.write_bytes(path.read_bytes()[:-200])


def with_another_amount(path):
    return edit(path.read_bytes(), "<remAmnt>", "<remAmnt>1")


def sound(days):
    return None


def a_break(days):
    file(days, "CE860").write_bytes(with_another_amount(file(days, "CE860")))


def broken_files(days):
    cut(file(days, "CE870"))
    cut(file(days, "CE860", "2021-09-28"))


def a_bad_value(days):
    file(days, "CE860").write_bytes(edit(file(days, "CE860").read_bytes(), "<remAmnt>", "<remAmnt>x"))


def a_conflict(days):
    (days / "other.xml").write_bytes(with_another_amount(file(days, "CE860")))


def a_resend(days):
    resend = edit(with_another_amount(file(days, "CE860")), "<rptPrntRunDat>2021", "<rptPrntRunDat>2022")
    (days / "other.xml").write_bytes(resend)


def a_broken_file_and_its_whole_copy(days):
    (days / "other.xml").write_bytes(file(days, "CE860").read_bytes())
    cut(file(days, "CE860"))


def one_archive(days):
    paths = sorted(days.iterdir())
    with zipfile.ZipFile(days / "all.zip", "w") as archive:
        for path in paths:
            archive.write(path, path.name)
            path.unlink()


@pytest.fixture
def read_here(monkeypatch):
    """The names of the files that this process reads itself. Any input is large enough for workers."""
    names, read = [], Scanner.read

    def noted(self, entry, validating=False):
        names.append(entry.name)
        return read(self, entry, validating)

    monkeypatch.setattr(workers, "_WORTH_A_POOL", 0)
    monkeypatch.setattr(Scanner, "read", noted)
    return names


@pytest.mark.parametrize(
    "change",
    [sound, a_break, broken_files, a_bad_value, a_conflict, a_resend, a_broken_file_and_its_whole_copy, one_archive],
)
@pytest.mark.parametrize(("call", "day"), [(c7.reconcile, None), (c7.reconcile, DAY), (c7.morning, DAY)])
def test_two_jobs_give_what_one_gives(call, day, change, days, read_here):
    change(days)
    one = call(days, day=day)
    by_one = len(read_here)
    assert call(days, day=day, jobs=2).to_json() == one.to_json()
    assert len(read_here) - by_one < by_one


@pytest.mark.parametrize("call", CALLS)
def test_no_process_is_started_unasked_or_for_small_files(call, monkeypatch):
    monkeypatch.setattr(futures, "ProcessPoolExecutor", None)
    assert not call(DAYS, day=DAY, jobs=2).failed
    monkeypatch.setattr(workers, "_WORTH_A_POOL", 0)
    assert not call(DAYS, day=DAY).failed


def test_a_rule_that_raises_in_a_worker_is_named(tmp_path, read_here):
    (tmp_path / "house.py").write_text(
        "from c7reports.define import rule\n@rule('odd', 'warning')\ndef odd(row):\n    return row['nothing']\n"
    )
    messages = []
    for jobs in (1, 2):
        with pytest.raises(c7.ReportError, match="odd") as raised:
            c7.morning(DAYS, plugin=tmp_path / "house.py", jobs=jobs)
        messages.append(str(raised.value))
    assert messages[0] == messages[1]


@pytest.mark.parametrize("name", ["reconcile", "morning"])
def test_the_command_takes_jobs(name):
    status, out, _ = run(name, DAYS, "--day", DAY, "--jobs", "2")
    assert (status, out) == (0, run(name, DAYS, "--day", DAY, "--jobs", "1")[1])


SPAWNING = """
import multiprocessing, sys
import c7reports, c7reports.files.workers
c7reports.files.workers._WORTH_A_POOL = 0
if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    for call in (c7reports.reconcile, c7reports.morning):
        print(call(sys.argv[1], jobs=2).to_json() == call(sys.argv[1]).to_json())
"""


def test_where_processes_are_spawned(tmp_path):
    (tmp_path / "script.py").write_text(SPAWNING)
    out = subprocess.check_output([sys.executable, tmp_path / "script.py", DAYS], text=True, timeout=100)
    assert out.split() == ["True", "True"]
