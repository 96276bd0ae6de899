"""A member's rules over all rows of a report."""

import io
import tracemalloc

import pytest
from support import CE860, HEADER, edit, run

import c7reports as c7
from c7reports.define import fields, rule

XML = CE860.read_bytes()
RECORD_LINES = [number for number, line in enumerate(XML.splitlines(), 1) if b"<ce860Rec>" in line]
COUNT = len(RECORD_LINES)
PLUGIN = """
from c7reports.define import rule

@rule("counted", "error", reports="CE86x", across="report")
def counted(rows):
    return f"it has {sum(1 for _ in rows)} rows"
"""


def problems(function, source=XML, **options):
    made = rule("own", "error", across="report", **options)(function)
    return [problem for problem in c7.validate(source, rules=[made]) if problem.rule == "own"]


def said(function, source=XML, **options):
    return [problem.message for problem in problems(function, source, **options)]


def count(rows):
    return str(sum(1 for _ in rows))


@pytest.mark.parametrize("code", c7.REPORTS)
def test_it_gets_each_row_once_with_the_header(code):
    xml, seen = c7.sample(code).to_xml(), []
    assert said(seen.extend, io.BytesIO(xml)) == []
    assert seen == list(c7.iter_rows(xml, header=True))


def test_it_runs_on_a_report_without_records():
    assert said(count, c7.build("CE860", [], HEADER)) == ["0"]


def test_it_may_iterate_again_or_stop_early(monkeypatch):
    monkeypatch.setattr("c7reports.checks.report_rules._BATCH", 2)
    assert said(lambda rows: count((a, b) for a in rows for b in rows)) == [str(COUNT**2)]
    assert said(lambda rows: [next(iter(rows))["membId"], count(rows)]) == ["ABCFR", str(COUNT)]
    assert said(lambda rows: None) == []


def test_a_pair_points_at_its_row():
    found = problems(lambda rows: ((row, "again") for row in rows))
    assert [problem.line for problem in found] == RECORD_LINES
    assert found[0].path.endswith("/ce860Rec[1]")
    assert [problem.line for problem in problems(lambda rows: (next(iter(rows)), "first"))] == RECORD_LINES[:1]


def test_reads_picks_the_rows():
    xml = edit(XML, f"<ordrNum>{c7.read(XML).rows()[0]['ordrNum']}<", "<ordrNum><")
    assert said(count, xml, reads=[fields.ordrNum]) == [str(COUNT - 1)]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda rows: (row["nope"] for row in rows), r"own \(.*test_report_rules.py:\d+\) raised KeyError"),
        (lambda rows: True, "has to give messages"),
        (lambda rows: rows, "has to give messages"),
    ],
)
def test_a_rule_that_fails_stops_the_run(function, cause):
    with pytest.raises(c7.ReportError, match=cause):
        problems(function)


def test_a_fault_is_reported_once():
    unreadable = edit(XML, "<remAmnt>", "<remAmnt>x")
    assert said(lambda rows: str(sum(row["remAmnt"] for row in rows)), unreadable) == []
    assert said(lambda rows: str(sum(row.get("remAmnt") or 0 for row in rows)), unreadable) == []
    assert said(count, unreadable) == [str(COUNT)]
    assert said(count, XML[: len(XML) // 2]) == []
    assert said(count, edit(XML, "<ce860Rec>", "<ce860Rec><ce860Rec></ce860Rec>")) == []


@pytest.mark.parametrize("options", [{"across": "file"}, {"across": "report", "reports": "MT536"}])
def test_a_rule_that_would_never_run_is_refused(options):
    with pytest.raises(c7.ReportError, match="across="):
        rule("own", "error", **options)(count)


def test_memory_does_not_grow_with_the_rows():
    def peak(records):
        rows = [{"trdNum": number} for number in range(1, records + 1)]
        xml, held = c7.build("CE860", rows, HEADER, fill=True).to_xml(), []

        def measure(rows):
            tracemalloc.start()
            assert count(rows) == str(records)
            held.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()

        problems(measure, xml)
        return held[0]

    assert peak(1200) < 1.3 * peak(400)


@pytest.mark.parametrize("command", ["validate --jobs 2", "morning", "load --into store"])
def test_it_runs_in_workers_and_in_other_commands(command, tmp_path):
    (tmp_path / "house.py").write_text(PLUGIN)
    c7.write_samples(tmp_path / "days", days=2)
    records = len(list(c7.iter_rows(tmp_path / "days", report="CE860", day="latest")))
    status, out, errors = run(*command.split(), "days", "--plugin", "house.py", cwd=tmp_path)
    assert (status, f"it has {records} rows" in out + errors) == (1, True)


def test_the_rows_of_an_empty_report_are_false():
    def is_empty(rows):
        return None if rows else "no rows"

    assert (said(is_empty), said(is_empty, c7.build("CE860", [], HEADER))) == ([], ["no rows"])
