"""Filters, repeated options, and what happens to the files that -o names."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pytest
from support import CE860, DATA, DAYS, LATER, edit, run, zipped

import c7reports as c7

XML = CE860.read_bytes()
EXAMPLE = c7.read(XML)


@pytest.mark.parametrize(
    ("where", "records"),
    [
        ({"trdNum": 100049}, 1),
        ({"trdNum": "0100049"}, 1),
        ({"settlAcct": "7001000"}, 11),
        ({"trdStat": "LATE, PEND"}, 11),
    ],
)
def test_a_filter_takes_values_as_people_type_them(where, records):
    assert len(EXAMPLE.filter(where).rows()) == records


def test_each_value_that_matched_nothing_is_named(caplog):
    assert len(EXAMPLE.filter(trdStat="LATE,BIBL", isin=[row["isin"] for row in EXAMPLE.rows()] + ["XX"]).rows()) == 3
    assert [message.split(": ")[-1] for message in caplog.messages] == [
        "no record has trdStat 'BIBL'",
        "no record has isin 'XX'",
    ]


def test_a_value_that_matches_on_any_day_is_not_named():
    assert run("render", DAYS, "--report", "CE860", "--where", "trdNum=100049", "--to", "csv")[2] == ""


def test_an_unknown_code_is_refused_unless_a_record_has_it():
    with pytest.raises(c7.ReportError, match="the nearest is LATE"):
        EXAMPLE.filter(trdStat="late")
    assert len(c7.read(edit(XML, "<trdStat>PEND", "<trdStat>NEW")).filter(trdStat="NEW").rows()) == 1
    assert EXAMPLE.filter(settlCurrency="NOK").rows() == []


def test_a_filter_on_a_mandatory_field_that_the_records_lack_is_refused():
    with pytest.raises(c7.ReportError, match="trdStat: the records lack this mandatory field"):
        c7.read(XML.replace(b"trdStat>", b"tradeStatus>")).filter(trdStat="LATE")
    assert EXAMPLE.filter(acctPos="P1").rows() == []


@pytest.mark.parametrize(
    "arguments",
    [
        ["render", CE860, "-o", "a.txt", "-o", "b.txt"],
        ["validate", CE860, "--member", "XYZFR", "--member", "ABCFR"],
        ["reconcile", DAYS, "--day", "2021-09-28", "--day=2021-09-29"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_an_option_that_takes_one_value_is_refused_twice(arguments, tmp_path):
    status, _, said = run(*arguments, cwd=tmp_path)
    assert (status, "takes one value" in said, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    "arguments",
    [
        ["render", "a.xml", "--where", "trdStat=LATE", "-o", "a.xml"],
        ["render", "a.xml", "--to", "text", "-o", "./a.xml"],
        ["render", ".", "--day", "2021-09-29", "-o", "b.xml"],
        ["render", "in/both.zip", "--day", "2021-09-29", "--to", "xml", "-o", "in/both.zip"],
        ["render", "a.xml", "--layout", "ce860.xsd", "--to", "xml", "-o", "ce860.xsd"],
        ["diff", "a.xml", "b.xml", "--format", "text", "-o", "b.xml"],
        ["build", "CE860", "rows.csv", "--date", "2021-09-29", "-o", "rows.csv"],
        ["xsd", "CE860", "--layout", "ce860.xsd", "-o", "."],
    ],
    ids=" ".join,
)
def test_an_input_is_never_replaced_by_less(arguments, tmp_path):
    before = {"a.xml": XML, "b.xml": (DAYS / "00RPTCE860ABCFR20210928.XML").read_bytes()}
    before |= {"in/both.zip": zipped(before), "rows.csv": (DATA / "ce860-rows.csv").read_bytes()}
    before["ce860.xsd"] = (LATER / "ce860.xsd").read_bytes()
    (tmp_path / "in").mkdir()
    for name, data in before.items():
        (tmp_path / name).write_bytes(data)
    status, _, said = run(*arguments, cwd=tmp_path)
    assert (status, "this is an input" in said) == (2, True), said
    assert {name: (tmp_path / name).read_bytes() for name in before} == before


def test_a_report_may_be_rewritten_in_place_and_a_table_beside_it(tmp_path):
    path = shutil.copy(CE860, tmp_path)
    c7.render(path, path, pad=True)
    for _ in range(2):
        c7.render(tmp_path, tmp_path / "table.csv")
    assert c7.read(path) == EXAMPLE == c7.build("CE860", tmp_path / "table.csv")


def test_a_sample_replaces_a_simulation_but_never_a_production_report(days, tmp_path):
    before = {path: path.read_bytes() for path in days.iterdir()}
    assert run("sample", "-o", days)[0] == 2
    assert {path: path.read_bytes() for path in days.iterdir()} == before
    assert c7.write_samples(tmp_path / "own") == c7.write_samples(tmp_path / "own", seed=2)


def test_names_that_end_in_zip_or_gz_are_packed(tmp_path):
    for arguments in (
        ["render", CE860, "-o", "a.xml.zip"],
        ["render", CE860, "-o", "b.txt.GZ"],
        ["render", CE860, "-o", "c.xlsx.zip"],
        ["diff", CE860, CE860, "-o", "d.json.gz"],
        ["xsd", "CE860", "CE870", "-o", "e.zip"],
        ["sample", "CE860", "CE870", "-o", "f.zip"],
    ):
        assert run(*arguments, cwd=tmp_path)[0] == 0
    packed = {path.name: zipfile.ZipFile(path) for path in tmp_path.glob("*.zip")}
    assert packed["a.xml.zip"].read("a.xml") == XML
    assert gzip.decompress((tmp_path / "b.txt.GZ").read_bytes()).decode() == EXAMPLE.to_text()
    assert c7.build("CE860", packed["c.xlsx.zip"].read("c.xlsx")) == EXAMPLE
    assert json.loads(gzip.decompress((tmp_path / "d.json.gz").read_bytes()))["unchanged"] == 11
    assert packed["e.zip"].namelist() == ["ce860.xsd", "ce870.xsd"]
    assert len(c7.validate(tmp_path / "f.zip").checked) == 2


@pytest.mark.parametrize(
    ("options", "start"),
    [
        (["-o", "x.html"], "<!DOCTYPE"),
        (["-o", "x.json"], "{"),
        (["-o", "x.diff"], "old:"),
        (["-o", "x.html", "--format", "json"], "{"),
    ],
)
def test_the_format_wins_and_otherwise_the_suffix_decides(options, start, tmp_path):
    run("diff", CE860, CE860, *options, cwd=tmp_path)
    assert (tmp_path / options[1]).read_text("utf-8").startswith(start)


def test_a_failure_of_something_else_is_not_blamed_on_the_output(tmp_path, monkeypatch):
    monkeypatch.setattr("c7reports.renderers.html.page.template", lambda name: (tmp_path / name).read_text())
    with pytest.raises(FileNotFoundError):
        EXAMPLE.write(tmp_path / "page.html")
    assert list(tmp_path.iterdir()) == []


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(process_id):
    try:
        os.kill(process_id, 0)
    except ProcessLookupError:
        return False
    return True


SLOW_PLUGIN = """
import os, time
from c7reports.define import rule

@rule("slow", "warning")
def slow(row):
    open(f"{os.getpid()}.pid", "w").close()
    time.sleep(100)
"""
SLOW_RENDERER = """
import time, c7reports.cli, c7reports.renderers.xml
c7reports.renderers.xml.write = lambda *_: time.sleep(100)
c7reports.cli.main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot catch a termination")
def test_sigterm_leaves_no_draft_and_no_worker(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", SLOW_RENDERER, "render", CE860, "-o", "out.xml"], cwd=tmp_path
    ) as process:
        wait_until(lambda: any(tmp_path.iterdir()))
        process.send_signal(signal.SIGTERM)
    assert (process.returncode, list(tmp_path.iterdir())) == (143, [])

    (tmp_path / "slow.py").write_text(SLOW_PLUGIN)
    for name in "ab":
        (tmp_path / f"{name}.xml").write_bytes(XML + b"\n" * 1_100_000)
    command = [sys.executable, "-m", "c7reports", "validate", "a.xml", "b.xml", "--jobs", "2", "--plugin", "slow.py"]
    with subprocess.Popen(command, cwd=tmp_path) as process:
        wait_until(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 143
    assert [path for path in tmp_path.glob("*.pid") if is_running(int(path.stem))] == []
