"""`trace`, `stats --due` and `trades --where` give the folder's answers from a store, and read only what they need."""

import shutil
import zipfile

import pytest
from stores import KINDS
from support import DATA, DAYS, edit, report
from test_stores import first_version

import c7reports as c7
from c7reports.ledger.sources import kind_of_store

SCENES = DATA / "scenes"
FOLDERS = {
    "days": DAYS,
    "desk": SCENES / "desk" / "reports",
    "repos": SCENES / "repos",
    "codes": SCENES / "unknown-codes",
}


@pytest.fixture(scope="module", params=KINDS)
def stores(request, tmp_path_factory):
    paths = {name: tmp_path_factory.mktemp(name) / request.param for name in FOLDERS}
    for name, path in paths.items():
        c7.load(FOLDERS[name], into=path)
    return paths


@pytest.fixture(params=KINDS)
def store(request, tmp_path):
    return tmp_path / request.param


def rows_read(store, monkeypatch):
    """A list that gets the day and the number of rows of each reading."""
    kind, seen = kind_of_store(str(store)), []
    read = kind.read

    def counted(self, stored, *given):
        seen.append((str(stored.key.day), len(rows := read(self, stored, *given))))
        return rows

    monkeypatch.setattr(kind, "read", counted)
    return seen


@pytest.mark.parametrize(
    ("name", "number"),
    [("days", "100081"), ("days", "r100024"), ("days", "C100088"), ("repos", "2001"), ("codes", "3002")],
)
def test_a_store_tells_the_story_of_the_folder(stores, name, number):
    assert c7.trace(stores[name], number).to_json() == c7.trace(FOLDERS[name], number).to_json()


def test_a_store_finds_the_messages_and_reads_only_the_trades_rows(stores, monkeypatch):
    expected = c7.trace(FOLDERS["desk"], 1001, match=SCENES / "desk" / "statements")
    seen = rows_read(stores["desk"], monkeypatch)
    assert c7.trace(stores["desk"], 1001, match=SCENES / "desk" / "statements").to_json() == expected.to_json()
    assert max(count for _, count in seen) == 1


@pytest.mark.parametrize("number", ["100081", "r100024"])
def test_a_trace_opens_only_the_reports_that_have_its_numbers(stores, monkeypatch, number):
    seen = rows_read(stores["days"], monkeypatch)
    assert c7.trace(stores["days"], number).events
    assert min(count for _, count in seen) > 0


@pytest.mark.parametrize("damage", [lambda data: data[:100], lambda data: data[:200] + bytes(50) + data[250:], None])
def test_a_parquet_store_needs_no_index_and_a_load_makes_it_anew(tmp_path, damage):
    c7.load(DAYS, into=(store := tmp_path / "history"))
    whole = (index := store / "_c7reports.index").read_bytes()
    index.write_bytes(damage(whole)) if damage else index.unlink()
    assert c7.trace(store, 100081).to_json() == c7.trace(DAYS, 100081).to_json()
    c7.load(DAYS, into=store)
    assert index.read_bytes() == whole


def test_the_index_does_not_count_for_a_file_that_has_changed(tmp_path):
    def day(number, made):
        return report("CE860", f"trdNum={number}", header=f"rptPrntRunDat={made}").to_xml()

    c7.load([day(11, "2021-10-01")], into=(store := tmp_path / "history"))
    old = (index := store / "_c7reports.index").read_bytes()
    c7.load([day(22, "2021-10-02")], into=store)
    index.write_bytes(old)  # as after a load that was killed
    assert [each["trdNum"].lstrip("0") for each in c7.trace(store, 22).events] == ["22"]
    next(store.glob("records/*/*")).unlink()
    with pytest.raises(c7.ReportError, match="not read"):
        c7.trace(store, 11)


def test_a_broken_report_is_the_same_gap(store, tmp_path):
    folder = shutil.copytree(FOLDERS["desk"], tmp_path / "days")
    (path := folder / "00RPTCE870ABCFR20260610.XML").write_bytes(path.read_bytes()[:-200])
    c7.load(folder, into=store)
    trace = c7.trace(store, 1001)
    assert (trace.to_json(), trace.status, len(trace.gaps)) == (c7.trace(folder, 1001).to_json(), 1, 1)


def test_version_1_has_no_lines_and_fails_only_where_deliveries_decide(store, tmp_path):
    with zipfile.ZipFile(DATA / "release-2.0.0" / "stores.zip") as archive:
        archive.extractall(tmp_path)
    trace, expected = c7.trace(store, 100081), c7.trace(DAYS, 100081)
    assert [each["event"] for each in trace.events] == [each["event"] for each in expected.events]
    assert (trace.trades, trace.status, {each["line"] for each in trace.events}) == (expected.trades, 0, {None})
    assert "have no lines" in trace.notes[0]
    for lacking in (c7.trace(store, "D100025"), c7.trace(store, 100081, match=SCENES / "desk" / "statements")):
        assert (lacking.status, "did not keep each trade's deliveries" in lacking.unread[0]) == (1, True)


def test_version_1_is_read_whole_for_some_due_dates(store):
    assert [row["trdNum"] for row in c7.trades(first_version(store), where="settlDatCtrct>2021-01-01")] == ["4711"]


@pytest.mark.parametrize("name", FOLDERS)
def test_each_due_date_has_the_folders_figures_and_findings(stores, name):
    for due in sorted({row["settlDatCtrct"] for row in c7.trades(FOLDERS[name]) if row["settlDatCtrct"]})[-4:]:
        assert c7.stats(stores[name], due=due, by="state") == c7.stats(FOLDERS[name], due=due, by="state")


@pytest.mark.parametrize(
    ("name", "where"),
    [
        ("repos", ["settlDatCtrct>=2026-06-17"]),
        ("repos", ["settlDatCtrct!=2026-06-17"]),
        ("days", ["trdDat=2021-09-28", "state=settled"]),
        ("desk", ["trdDat<2026-06-08", "settlDatCtrct>2026-06-01"]),
    ],
)
def test_trades_of_some_dates_are_the_folders(stores, name, where):
    assert list(c7.trades(stores[name], where=where)) == list(c7.trades(FOLDERS[name], where=where)) != []


def test_a_moved_due_date_an_early_settlement_and_findings_of_other_days_count(store):
    def on(day, code, *changes):
        return report(code, *changes, header=f"rptPrntEffDat=2021-09-{day}").to_xml()

    early, moved, other = "trdNum=1 netPosTrdId=1", "trdNum=2 netPosTrdId=2", "trdNum=3 netPosTrdId=3"
    files = [
        on(27, "CE860", "trdNum=NA trdDat=2021-09-20 settlDatCtrct=2021-09-22"),
        on(28, "CE895", early, f"{moved} settlDatCtrct=2021-09-29", f"{other} settlDatCtrct=2021-10-05"),
        edit(on(28, "CE860", "trdNum=3 settlDatCtrct=2021-10-05"), "<trdStat>PEND", "<trdStat>ZZZZ"),
        on(29, "CE870", "trdNum=1"),
        on(29, "CE860", "trdNum=2"),
        on(30, "CE870", "trdNum=2 settlDatActual=2021-09-30"),
    ]
    c7.load(files, into=store)
    result = c7.stats(store, due="2021-09-30")
    assert result == c7.stats(files, due="2021-09-30")
    assert [(each["trades"], each["on_time"]) for each in result.groups] == [(2, 2)]
    assert ("ZZZZ" in str(result), "without a trade number" in str(result)) == (True, True)


def test_a_due_date_reads_no_report_of_the_days_before_its_trades(stores, monkeypatch):
    trades = c7.trades(DAYS)
    due = max(row["settlDatCtrct"] for row in trades if row["settlDatCtrct"])
    wanted = [row for row in trades if row["settlDatCtrct"] == due]
    seen = rows_read(stores["days"], monkeypatch)
    c7.stats(stores["days"], due=due)
    assert min(day for day, _ in seen) == str(min(row["trdDat"] for row in wanted)) > "2021-09-27"
    assert max(count for _, count in seen) <= len(wanted)
