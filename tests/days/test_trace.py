import io
import json
import shutil
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from support import DATA, DAYS, SINGLE, edit, report, run_here, zipped

import c7reports as c7
from c7reports.inbox import folders

DESK = DATA / "scenes" / "desk"


def story(folder, number):
    return [(event["date"].day, event["event"]) for event in c7.trace(folder, number).events]


def test_a_single_trade_is_followed_to_its_net_position():
    assert story(DAYS, "100081") == [
        *[(29, "traded"), (29, "netted"), (29, "pending")],
        *[(30, "held"), (30, "pending")],
        *[(1, "released"), (1, "late")],
    ]


@pytest.mark.parametrize("number", ["00000000100021", 100021, "00000000000000100022", "D100025", "r100024"])
def test_any_number_leads_to_the_trade(number):
    events = c7.trace(DAYS, number).events
    assert [event["event"] for event in events].count("settled in part") == 5
    assert (events[-1]["trdNum"], events[-1]["event"]) == ("00000000100021", "settled")


def test_a_payment_leads_to_its_trade_and_each_role_tells_it_only_once(tmp_path):
    c7.write_samples(tmp_path, days=3)
    payment = next(row for row in c7.iter_rows(tmp_path / "00RPTCD850ABCFR20210929.XML") if row["trdNum"] != "NA")
    told = [event for _, event in story(tmp_path, payment["cashRef"]) if event != "linked"]
    assert told == ["traded", "traded", "netted", "pending", "pending", "settled", "paid"]
    assert story(tmp_path, payment["trdNum"]) == story(tmp_path, payment["cashRef"])


def test_a_manual_payment_is_a_story_of_one_line():
    assert story(DAYS, "C100088") == [(29, "paid")]


def test_a_broken_file_and_an_unknown_number_are_named(days):
    (days / "00RPTCE870ABCFR20210930.XML").write_bytes(b"")
    assert "00RPTCE870ABCFR20210930.XML" in run_here("trace", days, "100021")[1].splitlines()[0]
    for number in ("999", "NA"):
        assert run_here("trace", days, number)[0] == 2


def test_each_event_names_the_line_of_its_record_also_in_a_zip_and_in_a_large_file(tmp_path):
    c7.write_samples(tmp_path, "CE860,CE895", trades=400)
    number = list(c7.iter_rows(tmp_path, report="CE860"))[-1]["trdNum"]
    files = {path.name: path.read_bytes().replace(b"\n", b"\r\n") for path in tmp_path.iterdir()}
    for source in (tmp_path, zipped(files)):
        events = c7.trace(source, number).events
        assert {each["report"] for each in events} == {"CE860", "CE895"}
        for event in events:
            (data,) = (data for name, data in files.items() if event["file"].endswith(name))
            first, *rest = data.decode().splitlines()[event["line"] - 1 :]
            assert first.strip() == f"<{event['report'].lower()}Rec>"
            assert next(line for line in rest if "<trdNum>" in line).strip() == f"<trdNum>{event['trdNum']}</trdNum>"


@pytest.mark.parametrize(("number", "twice"), [("100021", []), ("100081", ["00RPTCE895ABCFR20210929.XML"])])
def test_only_a_file_with_more_to_give_is_read_again(monkeypatch, number, twice):
    """A single trade's record tells the number of its net trade, which stands in the same file."""
    reads, read = Counter(), folders._read
    monkeypatch.setattr(folders, "_read", lambda *given: reads.update([given[-1].address.name]) or read(*given))
    c7.trace(DAYS, number)
    assert Counter({Path(name).name: count for name, count in reads.items()}) == Counter(
        [*(path.name for path in DAYS.iterdir()), *twice]
    )


def test_the_text_leads_with_the_gap_and_then_the_state(tmp_path):
    shutil.copytree(DESK / "reports", tmp_path / "reports", ignore=shutil.ignore_patterns("*CE870*0610*"))
    status, out, _ = run_here("trace", "reports", "1001", "-o", "story.json", cwd=tmp_path)
    assert (status, out.splitlines()[0]) == (1, "gap: CE870 of 2026-06-10 is missing")
    assert "late, 6000 for 297000.00 EUR open" in out.splitlines()[1]
    assert [each["report"] for each in json.loads((tmp_path / "story.json").read_text())["gaps"]] == ["CE870"]


@pytest.mark.parametrize("source", [DESK / "reports", DATA / "scenes" / "repos", DATA / "scenes" / "unknown-codes"])
def test_the_state_is_that_of_trades(source):
    trades = c7.trades(source)
    for number in {row["trdNum"] for row in trades}:
        assert c7.trace(source, number).trades == [row for row in trades if row["trdNum"] == number]


def of_messages(trace):
    return [each for each in trace.events if each["report"].startswith("MT")]


def test_the_statements_say_why_it_fails():
    trace = c7.trace(DESK / "reports", 1001, match=DESK / "statements")
    told = [(each["date"].day, each["quantity"], each["amount"]) for each in of_messages(trace)]
    assert told == [(8, 10000, 495000), (9, 10000, 495000), (10, 6000, 297000), (11, 6000, 297000)]
    assert [each["report"] for each in trace.events if each["date"].day == 10] == ["CE870", "CE860", "MT537"]
    last = trace.events[-1]
    assert ("we lack securities" in last["detail"], trace.status) == (True, 0)
    assert Path(last["file"]).read_text().splitlines()[last["line"] - 1] == ":16R:TRANS"


def test_each_kind_of_message_is_found_as_match_pairs_it(tmp_path):
    c7.write_samples(tmp_path / "days", "CE860,CE870", days=4, trades=12, messages=tmp_path / "theirs")
    settled = [
        row for row in c7.iter_rows(tmp_path / "days", report="CE870") if row["dlvSettlLoc"] == "CBF" and row["totQty"]
    ][-1]
    trace = c7.trace(tmp_path / "days", settled["dlvId"], match=tmp_path / "theirs")
    confirmation = "MT547" if settled["buySellIndDlvId"] == "S" else "MT545"
    assert {each["report"] for each in of_messages(trace)} >= {"MT536", "MT537", confirmation}
    confirmed = next(each for each in trace.events if each["report"] == confirmation)
    assert (confirmed["quantity"], trace.status) == (settled["settlQtyDlvIdPerStlmnt"], 0)
    assert [each["date"] for each in trace.events] == sorted(each["date"] for each in trace.events)


@pytest.mark.parametrize(("old", "new"), [("REDE//DELI", "REDE//RECE"), ("SAFE//7", "SAFE//8")])
def test_a_posting_of_the_other_side_or_of_another_account_is_not_ours(old, new):
    statement = edit((DESK / "statements" / "MT537-2026-06-09.fin").read_bytes(), old, new, -1)
    trace = c7.trace(DESK / "reports", 1001, match=statement)
    assert (of_messages(trace), "Left out: 1 posting" in str(trace)) == ([], True)


def test_a_file_of_messages_that_cannot_be_read_is_named(tmp_path):
    whole = (DESK / "statements" / "MT537-2026-06-09.fin").read_bytes()
    for name, data in {"cut.fin": whole[:900], "noise.fin": b"no message"}.items():
        (tmp_path / name).write_bytes(data)
        status, _, err = run_here(
            "trace", DESK / "reports", "1001", "--match", DESK / "statements", "--match", tmp_path / name
        )
        assert (status, name in err) == (2, True)


@pytest.fixture
def shared_delivery(tmp_path):
    """The delivery of trade 1001 also carries a trade of another client, whose own report is broken."""
    ours = next(
        row for row in c7.iter_rows(DESK / "reports", report="CE860", day="2026-06-09") if int(row["trdNum"]) == 1001
    )
    theirs = ours | {"membTrdngIdCod": "OTHFR", "membTrdngIdNam": "Other Bank", "trdNum": "87654321"}
    header = {"membId": "ABCFR", "rptPrntEffDat": "2026-06-09"}
    (folder := tmp_path / "days").mkdir()
    (folder / "ce860.xml").write_bytes(c7.build("CE860", [ours, theirs], header).to_xml())
    (folder / "00RPTCE862OTHFR20260609.XML").write_bytes(b"")
    return folder, ours


@pytest.mark.parametrize("form", ["text", "json", "html", "xlsx"])
def test_no_output_has_anything_of_another_client(shared_delivery, form):
    folder, ours = shared_delivery
    for number, options in [("1001", {}), (ours["dlvId"], {"trading_member": ours["membTrdngIdCod"]})]:
        trace = c7.trace(folder, number, match=DESK / "statements" / "MT537-2026-06-09.fin", **options)
        assert [(each["quantity"], "we lack" in each["detail"]) for each in of_messages(trace)] == [(None, True)]
        trace.write(out := io.BytesIO(), form)
        data = out.getvalue()
        if form == "xlsx":
            with zipfile.ZipFile(out) as archive:
                data = b"".join(map(archive.read, archive.namelist()))
        assert b"00000000001001" in data
        assert [each for each in (b"OTHFR", b"Other Bank", b"87654321") if each in data] == []


def test_another_clients_order_with_the_trades_number_is_only_announced(caplog):
    xml = report("CE860", "", "trdNum=5 ordrNum=4711 membTrdngIdCod=OTHFR").to_xml()
    assert [each["trdNum"] for each in c7.trace(xml, 4711).events] == ["4711"]
    assert "records of OTHFR have 4711 too" in caplog.text
    assert [each["trdNum"] for each in c7.trace(xml, 4711, trading_member="OTHFR").events] == ["5"]


def test_a_number_of_several_clients_says_so(shared_delivery):
    folder, ours = shared_delivery
    assert "pick it with --trading-member" in c7.trace(folder, ours["dlvId"]).briefing().checked


def test_a_single_trade_shows_no_other_trade_of_its_net_trade():
    xml = report("CE895", "", SINGLE, f"{SINGLE} trdNum=2 ordrNum=2").to_xml()
    assert [each["trdNum"] for each in c7.trace(xml, 2).events] == ["2", "4711"]


def status_advice(at, status, reason, account="70010000"):
    lines = [
        *(":16R:GENL", f":20C::SEME//S{at}", ":23G:INST", f":98C::PREP//{at}"),
        *(":16R:LINK", ":20C::RELA//R000010010", ":16S:LINK", ":16R:STAT", f":25D::SETT//{status}"),
        *(":16R:REAS", f":24B::{status}//{reason}", ":16S:REAS", ":16S:STAT", ":16S:GENL"),
        *(":16R:SETTRAN", ":35B:ISIN DE000X000013", ":36B::SETT//UNIT/10000,", f":97A::SAFE//{account}"),
        *(":22F::SETR//TRAD", ":22H::REDE//DELI", ":22H::PAYM//APMT", ":98A::SETT//20260609", ":16S:SETTRAN"),
    ]
    return "".join(f"{line}\r\n" for line in lines).encode()


def test_each_status_of_a_day_is_listed_by_its_time_and_another_spelling_can_be_mapped():
    advices = [
        status_advice("20260609160000", "PENF", "LACK"),
        status_advice("20260609070000", "PEND", "PREA"),
        status_advice("20260609090000", "PEND", "CYCL", account="99"),
    ]
    for mapping, count in ((None, 2), ({"accounts": {"99": "70010000"}}, 3)):
        trace = c7.trace(DESK / "reports", 1001, match=advices, message_type="548", map=mapping)
        first, *_, last, evening = (each for each in trace.events if each["date"].day == 9)
        assert ("on hold" in first["detail"], "we lack securities" in last["detail"]) == (True, True)
        assert (evening["report"], len(of_messages(trace))) == ("CE860", count)


def test_a_posting_without_a_reference_and_a_statement_without_a_page_are_not_checked():
    whole = (DESK / "statements" / "MT537-2026-06-09.fin").read_bytes()
    for old, new, count in (("PCTI//R000010010", "RELA//NONREF", 0), ("1/LAST", "1/MORE", 1)):
        trace = c7.trace(DESK / "reports", 1001, match=edit(whole, old, new))
        assert (trace.status, len(trace.unread), len(of_messages(trace))) == (1, 1, count)
