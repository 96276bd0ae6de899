"""The stores as a format: versions, kills, a second writer, and what is no store."""

import itertools
import json
import os
import shutil
import signal
import sys
from contextlib import closing

import duckdb
import pyarrow.parquet
import pytest
from stores import KINDS, TABLES, contents, sql
from support import CE860, DATA, edit, pending, report, run

import c7reports as c7
from c7reports.ledger import duckdb_store
from c7reports.ledger.sources import kind_of_store

VERSION_1 = DATA / "store-1"


@pytest.fixture(params=KINDS)
def store(request, tmp_path):
    return tmp_path / request.param


def first_version(store):
    if store.suffix:
        with closing(duckdb.connect(store)) as connection:
            connection.execute((VERSION_1 / "history.sql").read_text("utf-8"))
    else:
        shutil.copytree(VERSION_1 / "history", store)
    return store


def test_a_store_of_version_1_opens_knows_its_reports_and_takes_more(store):
    reports = sorted((VERSION_1 / "reports").iterdir())
    (trade,) = c7.trades(first_version(store))
    figures = [str(trade[name]) for name in ("trdNum", "totQty", "settled_amount", "open_amount", "state")]
    assert figures == ["4711", "100.000000", "400.00", "600.00", "open"]
    saved_again = [edit(path.read_bytes(), "\n<", "\n <", -1) for path in reports]
    assert len(c7.load(saved_again, into=store).replaced) == 3
    assert len(c7.load(reports, into=store).unchanged) == 3
    assert len(c7.load(report("CD850", "").to_xml(), into=store).loaded) == 1


def test_a_newer_version_is_refused_by_name(store):
    if first_version(store).is_dir():
        (store / "_c7reports.json").write_text('{"version": 7}')
    else:
        with closing(duckdb.connect(store)) as connection:
            connection.execute("UPDATE c7reports_store SET version = 7")
    before = contents(store)
    for call in (lambda: c7.stats(store), lambda: c7.load(CE860, into=store)):
        with pytest.raises(c7.ReportError, match="has version 7, and this c7reports reads up to version 2"):
            call()
    assert contents(store) == before


def test_what_is_no_store_is_left_untouched(tmp_path):
    (tmp_path / "folder").mkdir()
    for name, data in {"empty.duckdb": b"", "table.csv": b"a,b\n1,2\n", "folder/notes.txt": b"mine"}.items():
        (tmp_path / name).write_bytes(data)
    with closing(duckdb.connect(tmp_path / "theirs.duckdb")) as connection:
        connection.execute("CREATE TABLE pending AS SELECT 1; PRAGMA disable_checkpoint_on_shutdown")
    before = contents(tmp_path)
    for name in ("empty.duckdb", "table.csv", "folder", "theirs.duckdb"):
        with pytest.raises(c7.ReportError, match="no store that c7reports load has made"):
            c7.load(CE860, into=tmp_path / name)
    with pytest.raises(c7.ReportError, match=r"ends in \.duckdb, or in /"):
        c7.load(CE860, into=tmp_path / "history.xlsx")
    assert contents(tmp_path) == before


def test_other_commands_say_that_it_is_a_store(store):
    first_version(store)
    for call in (c7.validate, c7.morning, c7.read, lambda path: c7.stats([path, CE860])):
        with pytest.raises(c7.ReportError, match="only trades, stats, trace and penalties take one"):
            call(store)


def test_all_tables_are_there_from_the_start_with_their_meanings(tmp_path):
    meaning = c7.REPORTS["CE860"].field("remAmnt").meaning
    for kind in KINDS:
        c7.load(CE860, into=tmp_path / kind)
    columns = sql(
        tmp_path / KINDS[0],
        "SELECT table_name, column_name, data_type, comment FROM duckdb_columns() WHERE NOT internal",
    )
    assert ("pending", "remAmnt", "DECIMAL(15,2)", meaning) in columns
    assert {table for table, name, _, _ in columns if name == "day"} == set(TABLES)
    assert [name for _, name, _, comment in columns if not comment] == ["version"]
    (path,) = (tmp_path / "history" / "pending" / "day=2021-09-29").iterdir()
    schema = pyarrow.parquet.read_schema(path)
    assert schema.field("remAmnt").metadata[b"comment"].decode() == meaning
    for_spark = json.loads(schema.metadata[b"org.apache.spark.sql.parquet.row.metadata"])["fields"]
    assert {"name": "remAmnt", "type": "decimal(15,2)", "nullable": True, "metadata": {"comment": meaning}} in for_spark


def test_a_second_writer_is_told(store):
    with closing(kind_of_store(str(store))(str(store), writing=True)):
        status, _, err = run("load", CE860, "--into", store)
        assert (status, "the store is in use" in err) == (2, True)
        with pytest.raises(c7.ReportError, match="the store is in use"):
            c7.load(CE860, into=store)
    assert c7.load(CE860, into=store).loaded


def test_a_damaged_parquet_file_is_named_and_can_be_loaded_again(tmp_path):
    c7.load(VERSION_1 / "reports", into=(store := tmp_path / "history"))
    (path,) = store.glob("settlements/*/*")
    path.write_bytes(path.read_bytes()[:-20])
    assert path.name in str(c7.trades(store).unchecked)
    path.unlink()
    assert len(c7.load(VERSION_1 / "reports", into=store).replaced) == 1
    assert c7.trades(store)[0]["settled_amount"] == 400


def is_killed(step, sources, store):
    """Loads in a child process, which is killed before its nth call that changes the store."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return bool(status)
    steps, connect = itertools.count(), duckdb_store._connect

    def counted(call):
        return lambda *given: os.kill(os.getpid(), signal.SIGKILL) if next(steps) == step else call(*given)

    class Connection:
        def __init__(self, *given, **options):
            self.real = connect(*given, **options)

        def __getattr__(self, name):
            call = getattr(self.real, name)
            return counted(call) if name in ("register", "commit") else call

    try:
        os.replace, duckdb_store._connect = counted(os.replace), Connection
        c7.load(sources, into=store)
    finally:
        os._exit(bool(sys.exception()))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(("kind", "replacing"), [(KINDS[0], True), (KINDS[1], True), (KINDS[1], False)])
def test_a_load_that_is_killed_at_any_point_leaves_whole_reports(tmp_path, kind, replacing):
    """The resend brings a new column too."""
    store = tmp_path / kind
    first = report("CE860", pending(100, 1000)).to_xml()
    resend = report("CE860", pending(100, 2000), header="rptPrntRunDat=2021-09-30").to_xml()
    resend = edit(resend, "</ce860Rec>", "<extra>1</extra></ce860Rec>")
    source, start = resend if replacing else first, store.with_stem("start")
    copy = shutil.copy if store.suffix else shutil.copytree
    c7.load(first, into=start)
    c7.load(source, into=copy(start, store))
    expected, seen = contents(store), set()
    for step in itertools.count():
        own = store.with_stem(f"killed{step}")
        if not is_killed(step, source, copy(start, own) if replacing else own):
            break
        if replacing:
            seen |= {row["open_amount"] for row in c7.trades(own)}
        assert not c7.load(source, into=own).failed
        assert contents(own) == expected
    assert step >= 4
    assert not replacing or seen == ({1000} if store.suffix else {1000, 2000})


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_migration_that_is_killed_at_any_point_loses_nothing(store):
    source, expected = min((VERSION_1 / "reports").iterdir()), list(c7.trades(first_version(store)))
    for step in itertools.count():
        if not is_killed(step, source, own := first_version(store.with_stem(f"killed{step}"))):
            break
        assert list(c7.trades(own)) == expected
        assert not c7.load(source, into=own).failed
        assert (list(c7.trades(own)), sql(own, "SELECT count(*) > 0 FROM records")) == (expected, [(True,)])
    assert step >= 4
