"""Whatever adds up checks what it reads: wrong totals, doubled settlements, empty figures and cut files."""

import io
import shutil

import pytest
from evenings import DESK, STATEMENTS
from stores import KINDS
from support import edit, report, run_here

import c7reports as c7

PENDING = "00RPTCE860ABCFR20260611.XML"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DESK, tmp_path / "days")


def without_a_record():
    xml = report("CE860", "trdNum=1", "trdNum=2").to_xml()
    start, end = xml.rindex(b"<ce860Rec>"), xml.rindex(b"</ce860Rec>") + len(b"</ce860Rec>")
    return xml[:start] + xml[end:]


@pytest.mark.parametrize(
    "options",
    [
        {"to": "xml", "where": ["remQty>0"]},
        {"to": "xml", "split_by": "membTrdngIdCod"},
        {"to": "html"},
        {"to": "mt536", "bic": "EXMPDEFFXXX"},
        {"to": "text", "view": "CE260"},
    ],
)
def test_no_output_hides_a_wrong_total(options, tmp_path):
    with pytest.raises(c7.ReportError, match=r"is \+2000.00, its 1 record adds up to \+1000.00"):
        c7.render(without_a_record(), tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_a_plain_render_copies_a_wrong_total():
    c7.render(without_a_record(), out := io.BytesIO(), "text")
    assert b"+2,000.00" in out.getvalue()


def scripted(tmp_path, quantities, **changes):
    """Write a sale of 100 at 10 that settles in these parts, with the last part's record changed."""
    week = c7.Scenario("2026-06-08", days=2 + len(quantities))
    week.buy(7, price="3.00", on=0).settle(on=2)
    sale = week.sell(100, price="10.00", on=0)
    for day, quantity in enumerate(quantities, 2):
        sale.settle(quantity, on=day)
    week.write(days := tmp_path / "days")
    path = max(days.glob("*CE870*"))
    whole = c7.read(path)
    rows = [row | (changes if row["trdNum"] == sale.number else {}) for row in whole.rows()]
    c7.build("CE870", rows, whole.header).write(path, "xml")
    return days, sale.number


def settling(quantity, amount):
    quantities = dict.fromkeys(["settlQty", "settlQtyTrdPerStlmnt", "settlQtyDlvIdPerStlmnt"], quantity)
    return quantities | dict.fromkeys(["settlAmnt", "settlAmntTrdPerStlmnt", "settlAmntDlvIdPerStlmnt"], amount)


@pytest.mark.parametrize(
    ("quantities", "changes"),
    [
        ([100], settling(200, 2000)),
        ([100], settling(100, 2000)),
        ([40], settling(80, 800)),
        ([60, 40], settling(60, 600)),
    ],
)
def test_more_settled_than_traded_is_in_no_sum(quantities, changes, tmp_path):
    days, number = scripted(tmp_path, quantities, **changes)
    c7.load(days, into=(store := tmp_path / "store"))
    for source in (days, store):
        trades, stats = c7.trades(source), c7.stats(source)
        assert {row["trdNum"]: row["settled_amount"] for row in trades}[number] is None
        assert f"more than there was to settle, which is in no sum or rate: {number}" in str(trades.unchecked)
        # What one report alone gives away is an error of that report, which leaves out the whole day.
        assert [(each["trades"], each["value"]) for each in stats.groups] == ([] if stats.errors else [(1, 21)])
        assert (trades.status, stats.status, c7.trace(source, number).status) == (1, 1, 1)
        assert not c7.trades(source, where=["trdDat=2026-06-09"]).unchecked


def test_the_fail_rate_leaves_out_the_day_that_settles_too_much(tmp_path):
    result = c7.stats(scripted(tmp_path, [60, 40], **settling(60, 600))[0], method="csdr")
    assert (result.status, result.days[-1].day) == (1, 10)


def test_a_few_cents_more_are_no_finding(tmp_path):
    assert not c7.trades(scripted(tmp_path, [100], **settling(100, "1000.03"))[0]).failed


def test_an_empty_figure_is_not_checked(tmp_path):
    trades = c7.trades(scripted(tmp_path, [100], settlAmntTrdPerStlmnt=None)[0])
    assert (trades.status, len(trades.unchecked)) == (1, 1)


def test_trace_reconcile_and_match_name_an_error_first(folder):
    (folder / PENDING).write_bytes(edit((folder / PENDING).read_bytes(), "<totalRemAmntIsin>+", "<totalRemAmntIsin>+1"))
    for arguments in (["trace", folder, "1001"], ["reconcile", folder], ["match", folder, STATEMENTS]):
        status, text, _ = run_here(*arguments)
        assert (status, "CE860 of 2026-06-11" in "".join(text.splitlines()[:2])) == (1, True)
        assert run_here(*arguments, "--ignore", "total-mismatch")[0] == 0
    assert [each["rule"] for each in c7.trace(folder, "1001").errors] == ["total-mismatch"]
    assert c7.morning(folder, match=STATEMENTS).to_json().count('"total-mismatch"') == 1


def test_trace_doubts_a_net_trade_that_stands_twice():
    result = c7.trace(report("CE895", "", "totQty=7 totAmnt=70").to_xml(), "4711", report="CE895")
    assert (result.status, "stands several times" in result.unchecked[0]["reason"]) == (1, True)


@pytest.mark.parametrize(
    ("name", "content", "status"),
    [
        ("late.txt", b"", 1),
        ("late.dat", ":16R:GENL\n".encode("cp037"), 1),
        ("late.fin", b"503 Service Unavailable", 1),
        ("transfer.done", b"", 0),
        (".gitkeep", b"", 0),
        ("about.txt", b"Statements", 0),
    ],
)
def test_a_lost_statement_is_not_checked(name, content, status, tmp_path):
    (theirs := shutil.copytree(STATEMENTS, tmp_path / "theirs")).joinpath(name).write_bytes(content)
    result = c7.match(DESK, theirs)
    assert (result.status, name in str(result.unchecked)) == (status, bool(status))


def test_a_lost_statement_of_penalties_is_not_checked(tmp_path):
    (theirs := shutil.copytree(DESK.parent / "penalties", tmp_path / "theirs")).joinpath("late.fin").touch()
    assert "late.fin: the file is empty" in str(c7.penalties(DESK, theirs).unchecked).replace(".fin:1", ".fin")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("cut_after", [b"</membId>", b"</rptHdr>"])
def test_a_store_keeps_a_file_that_is_cut_at_its_header(kind, cut_after, folder, tmp_path):
    whole, store = (folder / PENDING).read_bytes(), tmp_path / kind
    (folder / PENDING).write_bytes(whole[: whole.index(cut_after) + len(cut_after)])
    assert c7.load(folder, into=store).failed
    assert c7.trades(store).unchecked == c7.trades(folder).unchecked != []
    assert not c7.load(whole, into=store).failed
    assert not c7.trades(store).failed


def test_a_posting_without_its_day_of_settlement_is_not_checked(tmp_path):
    week = c7.Scenario("2026-06-08", days=3)
    week.sell(100, price="10.00", on=0).settle(on=2)
    week.write(tmp_path / "days", messages=tmp_path / "theirs")
    path = max((tmp_path / "theirs").rglob("*536*.*"))
    assert not c7.match(tmp_path / "days", path).failed
    lines = path.read_bytes().splitlines(keepends=True)
    result = c7.match(tmp_path / "days", b"".join(line for line in lines if b"::ESET" not in line))
    assert (result.status, "no effective settlement date" in str(result)) == (1, True)
