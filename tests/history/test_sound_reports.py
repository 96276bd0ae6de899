"""Figures rest only on sound reports, and a store answers as the folder does."""

import shutil
import signal
import sys

import duckdb
import pytest
from evenings import DESK, evening, settled
from stores import KINDS
from support import edit, pending, run, run_here

import c7reports as c7

SETTLED, PENDING = "00RPTCE870ABCFR20260611.XML", "00RPTCE860ABCFR20260611.XML"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DESK, tmp_path / "days")


@pytest.fixture(params=KINDS)
def store(request, tmp_path):
    return tmp_path / request.param


def test_an_error_is_named_first_and_its_day_is_left_out(folder, store):
    (folder / SETTLED).write_bytes(edit((folder / SETTLED).read_bytes(), "RptTdy>+", "RptTdy>+1"))
    assert [c7.load(folder, into=store, **more).status for more in ({}, {}, {"ignore": "total-mismatch"})] == [1, 1, 0]
    for source in (folder, store):
        stats, trades = c7.stats(source), c7.trades(source)
        assert (stats.status, trades.status, [day.day for day in stats.days]) == (1, 1, [9, 10])
        assert str(stats).startswith("There are errors in CE870 of 2026-06-11")
        assert {each["rule"] for each in (*stats.errors, *trades.errors)} == {"total-mismatch"}
        assert c7.stats(source, ignore="total-mismatch") == c7.stats(DESK)
    assert [c7.morning(folder, **more).status for more in ({}, {"ignore": "total-mismatch"})] == [1, 0]


def test_the_morning_checks_the_pending_report_that_it_rolls_forward_from(folder):
    path = folder / "00RPTCE860ABCFR20260610.XML"
    path.write_bytes(edit(path.read_bytes(), "<totalRemAmntIsin>+", "<totalRemAmntIsin>+1"))
    assert {each["file"] for each in c7.morning(folder).verdict["errors"]} == {str(path)}


@pytest.mark.parametrize("way_out", ["replace", "resend"])
def test_a_store_keeps_a_conflict_until_it_is_settled(folder, store, way_out):
    c7.load(folder, into=store)
    other = edit((folder / PENDING).read_bytes(), "Kranich", "Reiher", -1)
    assert c7.load(other, into=store).failed
    assert c7.load(folder, into=store).failed
    (folder / "other.xml").write_bytes(other)
    assert c7.trades(store) == c7.trades(folder)
    assert "CE860 of 2026-06-11 is in conflict" in str(c7.trades(store).unchecked)
    assert run_here("reconcile", folder)[0] == 1
    resend = edit(other, "<rptPrntRunDat>2026-06-11", "<rptPrntRunDat>2026-06-12")
    assert not c7.load(other if way_out == "replace" else resend, into=store, replace=way_out == "replace").failed
    assert not c7.trades(store).failed


def test_a_trade_that_was_deleted_before_it_was_due_is_in_no_rate():
    assert [(each["on_time"], each["trades"]) for each in c7.stats(DESK).groups] == [(1, 5)]


def test_after_a_corporate_action_the_latest_amount_is_the_value():
    before = evening("2021-09-29", CE860=[pending(100, 1000)])
    (group,) = c7.stats([*before, *evening("2021-09-30", CE870=[settled(110, 1100) + "corpActnRef=C1"])]).groups
    assert (group["value"], group["value_rate"]) == (1100, 100)


def test_a_store_can_be_read_while_the_caller_has_it_open(tmp_path):
    c7.load(DESK, into=(store := tmp_path / "history.duckdb"))
    with duckdb.connect(store, read_only=True):
        assert c7.stats(store) == c7.stats(DESK)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_full_disk_leaves_nothing_behind(tmp_path):
    import resource

    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    status, _, said = run("load", DESK, "--into", tmp_path / "s.duckdb", preexec_fn=small_disk)
    assert (status, "No space" in said, list(tmp_path.iterdir())) == (2, True, [])
    assert not c7.load(DESK, into=tmp_path / "s.duckdb").failed


def test_a_crash_never_gives_the_status_of_a_finding(monkeypatch):
    monkeypatch.setattr("c7reports.api.history.settlement_rates", lambda *_: 1 / 0)
    status, _, said = run_here("stats", DESK)
    assert (status, "ZeroDivisionError" in said) == (2, True)
