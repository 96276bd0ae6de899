import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from support import DAYS, run, run_here

import c7reports as c7
from c7reports.register import register as rules

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and limits")


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(statement)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def newer(path):
    c7.reconcile(DAYS, register=path)
    sql(path, "PRAGMA user_version = 2")


def with_a_journal(path):
    sql(path, "CREATE TABLE breaks (id)")
    path.with_name(f"{path.name}-journal").write_bytes(b"\0" * 512)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: path.write_bytes(b""), "no register"),
        (lambda path: path.write_text("id,state\n" * 50), "no register"),
        (
            lambda path: sql(path, "PRAGMA journal_mode = WAL; PRAGMA user_version = 1; CREATE TABLE t (x)"),
            "no register",
        ),
        (with_a_journal, "no register"),
        (newer, "format 2"),
    ],
)
def test_a_file_that_is_no_register_is_refused_first_and_never_changed(tmp_path, make, cause):
    make(path := tmp_path / "breaks.db")
    before = files_in(tmp_path)
    for arguments in (
        ["reconcile", "nowhere", "--register", path],
        ["match", "nowhere", "nothing", "--register", path],
        ["morning", "nowhere", "--register", path],
        ["breaks", path],
        ["breaks", path, 1, "--assign", "Anna"],
    ):
        status, _, errors = run_here(*arguments)
        assert (status, cause in errors, files_in(tmp_path)) == (2, True, before)


def test_only_a_run_that_is_done_makes_a_register(tmp_path):
    assert run_here("breaks", "new.db", cwd=tmp_path)[0] == 2
    assert run_here("reconcile", "nowhere", "--register", "in/new.db", cwd=tmp_path)[0] == 2
    for name in (".", "folder/", "-", ""):
        assert run_here("reconcile", DAYS, "--register", name, cwd=tmp_path)[0] == 2
    assert list(tmp_path.iterdir()) == []
    name = "a b#%41.db" if sys.platform == "win32" else "a b?#%41.db"  # Windows allows no ? in a name
    assert run_here("reconcile", DAYS, "--register", name, cwd=tmp_path)[0] == 0
    assert list(files_in(tmp_path)) == [name]


def test_an_output_never_replaces_the_register(desk):
    desk.register = desk.folder / "breaks.json"
    assert run_here("match", desk.reports, desk.statement(1), "--register", desk.register, "-o", desk.register)[0] == 2
    assert run_here("breaks", desk.register, "--to", "csv", "-o", desk.register)[0] == 2
    assert desk.states() == []
    desk.register.unlink()
    assert run_here("morning", desk.reports, "--register", desk.register, "-o", desk.register)[0] == 2
    assert desk.states() == []


def test_the_history_is_only_added_to(desk):
    desk.match(1, desk.books(1, lambda rows: rows[1:]))
    for statement in ("DELETE FROM history", "UPDATE history SET author = 'Bo'"):
        with pytest.raises(sqlite3.IntegrityError):
            sql(desk.register, statement)


KILLED = """
import os, signal, sys
from c7reports.register.register import open_register
with open_register(sys.argv[1], "Bo") as register:
    for _ in range(500):  # more than SQLite holds in memory, so the file itself has changed
        register.explain(1, "x" * 9000)
    os.kill(os.getpid(), signal.SIGKILL)
"""


@posix
def test_a_kill_loses_nothing(desk):
    desk.match(1, desk.books(1, lambda rows: rows[1:]))
    before = desk.register.read_bytes()
    assert subprocess.run([sys.executable, "-c", KILLED, desk.register]).returncode == -9
    assert desk.register.read_bytes() != before
    assert (desk.states(), desk.register.read_bytes()) == (["new"], before)


@posix
def test_a_full_disk_loses_nothing(desk):
    import resource

    def limited(size, *arguments):
        return run(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))

    status, _, errors = limited(10_000, "reconcile", DAYS, "--jobs", 1, "--register", desk.register)
    assert (status, "the register cannot be used" in errors, files_in(desk.folder)) == (2, True, {})
    desk.match(1, desk.books(1, lambda rows: rows[1:]))
    before = desk.register.read_bytes()
    assert limited(len(before), "breaks", desk.register, 1, "--explain", "x" * 9000, "--by", "Bo")[0] == 2
    assert (desk.states(), desk.register.read_bytes()) == (["new"], before)


def test_writers_at_once_make_one_register_and_lose_nothing(desk):
    (mapping := desk.folder / "books.toml").write_text('against = "pending"\n[columns]\ntrdNum = "trdNum"\n')
    books = desk.books(1, lambda rows: rows[1:])
    match = ["match", desk.reports, books, "--map", mapping, "--day", desk.days[1], "--register", desk.register]
    with ThreadPoolExecutor(3) as pool:
        assert [each[0] for each in pool.map(lambda _: run(*match), range(2))] == [1, 1]
        assert {
            each[0] for each in pool.map(lambda name: run("breaks", desk.register, 1, "--assign", name), "ABC")
        } == {0}
    assert sorted(each["owner"] or "" for each in c7.breaks(desk.register, 1)) == ["", "A", "B", "C"]


def test_cleared_breaks_cost_a_run_nothing(desk, monkeypatch):
    """SQLite's steps are counted, which a clock could not do reliably."""
    steps, start = [], rules.Register.__init__

    def counting(register, connection, *arguments):
        connection.set_progress_handler(lambda: steps.append(1), 1)
        start(register, connection, *arguments)

    monkeypatch.setattr(rules.Register, "__init__", counting)
    desk.match(1, books := desk.books(1, lambda rows: rows[1:]))
    few = len(steps)
    sql(
        desk.register,
        """WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers LIMIT 5000)
        INSERT INTO breaks (comparison, day, kind, key, state, differences, difference, context, detail, first_seen,
            last_seen, cleared_on)
        SELECT 1, '', 'different', n, 'cleared', '', '', '{}', '', '2021-01-04', '2021-01-04', '2021-01-05'
        FROM numbers""",
    )
    desk.match(1, books)
    assert len(steps) <= 2 * few
