"""What `load` puts into a store, and what it leaves out."""

import decimal
import json
import re
import shutil
import sys
from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from plain_xml import once, records
from stores import KINDS, contents, sql
from support import CE860, DAYS, LATER, ROOT, edit, pending, report, run_here, zipped

import c7reports as c7
from c7reports.files import workers

REMAINING = "SELECT sum(remAmnt) FROM pending"


@pytest.fixture(params=KINDS)
def store(request, tmp_path):
    return tmp_path / request.param


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """Two members, two roles, a gap and a resend; as a folder and in both stores."""
    folder = tmp_path_factory.mktemp("week")
    c7.write_samples(folder / "days", "CB830,CE860,CE862,CE870,CE890,CE895", days=5, trades=12)
    c7.write_samples(folder / "days", "CE860,CE870", days=1, trades=5, member="XYZFR", env="P")
    (folder / "days" / "00RPTCE870ABCFR20210929.XML").unlink()
    first = (folder / "days" / "00RPTCE860ABCFR20211001.XML").read_bytes()
    resend = edit(edit(first, "<trdStat>PEND", "<trdStat>BIBL"), "RunDat>2021-10-01", "RunDat>2021-10-04")
    (folder / "days" / "resend.xml").write_bytes(resend)
    with decimal.localcontext(prec=3):
        assert not any(c7.load(folder / "days", into=folder / kind).failed for kind in KINDS)
    return folder


def made(amount, on="2021-09-29"):
    return report("CE860", pending(100, amount), header=f"rptPrntRunDat={on}").to_xml()


def counts(result):
    return len(result.loaded), len(result.replaced), len(result.unchanged), len(result.refused)


@pytest.mark.parametrize(
    "choice",
    [
        {"env": "S"},
        {"member": "XYZFR"},
        {"env": "S", "role": "tm", "day": "2021-09-28..2021-09-30"},
        {"env": "S", "report": "CE860,CE870", "day": "latest"},
    ],
)
def test_trades_and_stats_are_the_same_from_a_folder_and_both_stores(week, choice):
    def answers(name):
        trades = c7.trades(week / name, **choice)
        return repr(list(trades)), trades.unchecked, c7.stats(week / name, by="state", **choice).to_json()

    expected = answers("days")
    assert "Decimal" in expected[0]
    with decimal.localcontext(prec=3):
        assert [answers(kind) for kind in KINDS] == [expected, expected]


@pytest.mark.parametrize("kind", KINDS)
def test_a_store_does_not_guess_the_recipient(week, kind):
    with pytest.raises(c7.ReportError, match="pick one with --env"):
        c7.stats(week / kind)
    with pytest.raises(c7.ReportError, match="no C7 SCS report of 2020-01-06"):
        c7.stats(week / kind, env="S", day="2020-01-06")


@pytest.mark.parametrize("kind", KINDS)
def test_the_queries_of_the_docs_reach_the_totals_of_the_reports(kind, tmp_path):
    c7.load(DAYS, into=tmp_path / kind, day="2021-09-28..2021-09-29", report="CE860,CE870,CD850")
    shown = "".join((ROOT / name).read_text("utf-8") for name in ("docs/history.md", "examples/store.sql"))
    queries = re.findall("^SELECT.*?GROUP BY ALL", shown, re.M | re.S)
    assert len(queries) == 5
    text = "".join(path.read_text() for path in DAYS.glob("*0929.XML"))
    for query in queries:
        keys, total = re.match(r"SELECT (\w+), (\w+),", query).groups(), re.search(r"-- (\w+)", query)[1]
        last, stated = {}, Counter()
        for tag, value in re.findall(r"<(\w+)>([^<]+)</", text):
            last[tag] = value
            if tag == total:
                stated[tuple(map(last.get, keys))] += Decimal(value)
        found = {(one, other): amount or 0 for one, other, amount in sql(tmp_path / kind, query)}
        assert (found, any(found.values())) == (dict(stated), True)


@pytest.mark.parametrize("kind", KINDS)
def test_each_amount_stands_once_with_its_recipient(week, kind):
    rows = records(week / "days" / "00RPTCE862ABCFR20210930.XML")
    assert len(once(rows)) < len(rows)
    own = "day = '2021-09-30' AND membId = 'ABCFR' AND role = 'tm' AND envText = 'S' AND rptCod = 'CE862'"
    assert sql(week / kind, f"{REMAINING} WHERE {own}") == [(sum(Decimal(row["remAmnt"]) for row in once(rows)),)]


def test_loading_again_reads_no_report_and_changes_nothing(store, monkeypatch):
    assert counts(c7.load(CE860, into=store)) == (1, 0, 0, 0)
    before = contents(store)
    saved_again = edit(CE860.read_bytes(), "\n<", "\n  <", -1)
    assert counts(c7.load(saved_again, into=store, replace=True)) == (0, 0, 1, 0)
    monkeypatch.setattr("c7reports.operations.load._Converter", None)
    assert counts(c7.load(zipped({"a.xml": CE860.read_bytes()}), into=store)) == (0, 0, 1, 0)
    assert contents(store) == before


def test_a_different_file_replaces_only_if_it_is_later_or_the_user_says_so(store):
    c7.load(made(1000), into=store)
    for source, options, expected, amount in [
        (made(2000), {}, (0, 0, 0, 1), 1000),
        (made(3000, "2021-09-30"), {}, (0, 1, 0, 0), 3000),
        (made(1000), {}, (0, 0, 0, 1), 3000),
        (made(3000, "2021-10-04"), {}, (0, 0, 1, 0), 3000),
        (made(4000, "2021-10-01"), {}, (0, 0, 0, 1), 3000),
        (made(1000), {"replace": True}, (0, 1, 0, 0), 1000),
    ]:
        result = c7.load(source, into=store, **options)
        assert (counts(result), result.failed) == (expected, bool(expected[3]))
        assert ("--replace takes this one" in str(result)) == result.failed
        assert sql(store, f"SELECT ({REMAINING}), (SELECT sum(remAmntDlvId) FROM deliveries)") == [(amount, amount)]
    assert sql(store, "SELECT rptPrntRunDat FROM files") == [(date(2021, 9, 29),)]


def test_copies_within_one_load(store):
    for expected in ((1, 0, 0, 0), (0, 0, 1, 0)):
        result = c7.load([made(1000), made(2000, "2021-09-30"), made(2000, "2021-09-30")], into=store)
        assert (counts(result), "was made later, on 2021-09-30" in str(result)) == (expected, True)
    result = c7.load([made(3000, "2021-10-01"), made(4000, "2021-10-01")], into=store, replace=True)
    assert (counts(result), "the same run date" in str(result)) == ((0, 0, 0, 2), True)
    assert counts(c7.load([made(3000, "2021-10-01"), made(4000, "2021-10-04")[:-50]], into=store)) == (0, 0, 0, 1)
    assert sql(store, REMAINING) == [(2000,)]


def test_a_report_without_its_members_id_counts_once(store):
    nameless = edit(made(1000), "<membId>ABCFR</membId>", "")
    assert counts(c7.load(nameless, into=store)) == (1, 0, 0, 0)
    assert counts(c7.load([nameless, report("CE870", "trdNum=2").to_xml()], into=store)) == (1, 0, 1, 0)
    assert counts(c7.load(made(1000), into=store)) == (0, 0, 1, 0)
    assert [(row["open_amount"], row["settled_amount"]) for row in c7.trades(store)] == [(1000, 0), (0, 1000)]


def test_the_command_names_what_it_leaves_out_and_loads_the_rest(tmp_path, caplog):
    shutil.copy(DAYS / "00RPTCE870ABCFR20210929.XML", tmp_path)
    for name, data in {
        "00RPTCE890ABCFR20210929.XML": b"",
        "cut.xml": CE860.read_bytes()[:5000],
        "undated.xml": edit(made(1), "<rptPrntEffDat>2021-09-29", "<rptPrntEffDat>"),
    }.items():
        (tmp_path / name).write_bytes(data)
    status, out, _ = run_here("load", ".", "--into", "history/", cwd=tmp_path)
    assert (status, out.splitlines()[-1]) == (1, "history/: 1 report loaded, 0 replaced, 0 unchanged, 3 left out")
    again = json.loads(c7.load(tmp_path, into=tmp_path / "history").to_json())
    assert (caplog.messages, again["unchanged"][0]["day"]) == ([], "2021-09-29")  # the store's own files are no others
    assert [Path(each["file"]).name[:3] for each in again["refused"]] == ["00R", "und", "cut"]


def test_nothing_to_load_makes_no_store(store):
    with pytest.raises(c7.ReportError, match="no C7 SCS report of 2020-01-06"):
        c7.load(DAYS, into=store, day="2020-01-06")
    assert not store.exists()


def test_a_value_that_would_overflow_leaves_the_whole_report_out(store):
    too_long = edit(made(1000), "<remAmntDlvId>1000.00", f"<remAmntDlvId>{'9' * 14}.00")
    result = c7.load([too_long, report("CE870", "").to_xml()], into=store)
    assert "remAmntDlvId: '99999999999999.00' (trdNum 4711) does not fit its column, DECIMAL(15,2)" in str(result)
    assert sql(store, "SELECT rptCod FROM files WHERE unusable IS NULL") == [("CE870",)]
    assert [row["open_amount"] for row in c7.trades(store)] == [0]


def later(day, fields="", amount="1000.00"):
    xml = report("CE860", "", header=f"rptPrntEffDat=2021-09-{day}").to_xml()
    return edit(edit(xml, "</ce860Rec>", f"{fields}</ce860Rec>"), "<totAmnt>1000.00", f"<totAmnt>{amount}")


def test_unknown_fields_become_columns_whatever_their_names(store):
    c7.load(later(27), into=store)
    c7.load(later(28, "<ISIN>a</ISIN><day>b</day><select>c</select><x.y z='d'>e</x.y>"), into=store)
    result = c7.load(later(29, "<Select>f</Select><ISIN>g</ISIN>"), into=store)
    assert result.notes == [
        "pending has the new column Select#2, VARCHAR, since SQL would take Select for another column"
    ]
    query = 'SELECT "ISIN#2", "day#2", "select", "x.y@z", "x.y", "Select#2" FROM pending ORDER BY day'
    assert sql(store, query) == [(None,) * 6, (*"abcde", None), ("g", None, None, None, None, "f")]


def test_a_layout_widens_and_types_columns_and_nothing_is_lost(store, schema):
    xsd = (ROOT / "xsd" / "ce860.xsd").read_bytes()
    xsd = edit(xsd, '"totAmnt" type="totAmntType"', '"totAmnt" type="totQtyType"')
    last = '<xs:element name="qtyHold" type="qtyHoldType" minOccurs="0"/>'
    layout = schema(edit(xsd, last, f'{last}<xs:element name="fee" type="remAmntType" minOccurs="0"/>'))
    c7.load(later(27), into=store)
    before = repr(c7.trades(store)[0])
    result = c7.load(later(28, "<fee>1.25</fee>", "1234567890123.123456"), into=store, layout=layout)
    assert "totAmnt of pending is widened from DECIMAL(15,2) to DECIMAL(19,6)" in str(result)
    assert counts(c7.load(later(29, "<fee>2.5</fee>"), into=store)) == (1, 0, 0, 0)
    assert "fee: '2.555' (trdNum 4711) does not fit" in str(c7.load(later(30, "<fee>2.555</fee>"), into=store))
    assert sql(store, "SELECT sum(totAmnt), sum(fee) FROM pending") == [
        (Decimal("1234567892123.123456"), Decimal("3.75"))
    ]
    assert repr(c7.trades(store, day="2021-09-27")[0]) == before


def test_a_day_with_several_reports_is_loaded_and_said(store):
    xml = (LATER / "ce860.xml").read_bytes()
    both = [edit(xml, "<rptPrntRun", f"<rptPrntEffTim>{at}:00:00.00</rptPrntEffTim><rptPrntRun") for at in (10, 18)]
    c7.load(both[0], into=store)
    assert "(CE860 of 2021-09-29), so a sum counts it twice" in str(c7.load(both[1], into=store))
    assert sql(store, "SELECT rptPrntEffTim FROM files ORDER BY 1") == [("10:00:00.00",), ("18:00:00.00",)]
    assert c7.trades(store).unchecked == c7.trades(both).unchecked
    assert "came several times" in str(c7.trades(store).unchecked)


def test_several_jobs_give_the_same_store(days, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_A_POOL", 0)
    (days / "00RPTCE860ABCFR20210929.XML").write_bytes(CE860.read_bytes()[:5000])
    steps = []
    one = c7.load(days, into=tmp_path / "1", day="2021-09-29")
    two = c7.load(days, into=tmp_path / "2", day="2021-09-29", jobs=2, progress=lambda *step: steps.append(step))
    assert (counts(two), two.refused, two.loaded) == ((5, 0, 0, 1), one.refused, one.loaded)
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    assert steps == [(done, 6) for done in range(1, 7)]


def test_the_extra_is_named_and_parquet_needs_no_duckdb(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "duckdb", None)
    for name in ("duckdb_store", "parquet_store"):
        monkeypatch.delitem(sys.modules, f"c7reports.ledger.{name}", raising=False)
    with pytest.raises(c7.ReportError, match='pip install "duckdb'):
        c7.load(CE860, into=tmp_path / "history.duckdb")
    assert counts(c7.load(CE860, into=tmp_path / "history")) == (1, 0, 0, 0)
