"""A store gives back the records of the files."""

import re

import pytest
from stores import KINDS, sql
from support import CE860, DATA, DAYS, LATER, edit, pending, report
from test_stores import VERSION_1, first_version

import c7reports as c7
from c7reports.api.catalogs import OURS
from c7reports.inbox.selection import Selection
from c7reports.ledger.sources import open_ledger
from c7reports.xml.scanner import Scanner

TAGS = [*dict.fromkeys(tag for each in c7.REPORTS.values() for tag in each.columns), "extra", "ofDelivery"]


@pytest.fixture(params=KINDS)
def store(request, tmp_path):
    return tmp_path / request.param


def reports_of(source):
    with open_ledger(source, Scanner(OURS), Selection(), (), TAGS) as ledger:
        return [ledger.read(entry) for entry in ledger.inbox.entries()]


def events_of(source):
    return [(each.name, repr(event)) for each in reports_of(source) for event in each.events]


@pytest.mark.parametrize(
    "source", [DAYS, DATA / "scenes" / "repos", DATA / "scenes" / "unknown-codes", LATER / "ce860.xml"]
)
def test_a_store_gives_the_events_of_the_files(store, source):
    c7.load(source, into=store)
    assert events_of(store) == events_of(source) != []


def test_records_that_differ_from_their_row_or_have_none_come_back(store, tmp_path):
    (folder := tmp_path / "days").mkdir()
    xml = report("CE860", *(f"{pending(100, 1000)} dlvId=D{n} ordrNum={n} acctPos={'AP'[n]}1" for n in (0, 1))).to_xml()
    xml = edit(
        edit(xml, "</ce860Rec>", "<extra>1</extra></ce860Rec>"), "</dlvId>", "</dlvId><ofDelivery>2</ofDelivery>"
    )
    (folder / "pending.xml").write_bytes(xml)
    traded = report("CE895", "recTypTrd=SGL").to_xml()
    (folder / "traded.xml").write_bytes(edit(traded, "<recTypTrd>SGL", "<recTypTrd>"))
    c7.load(folder, into=store)
    assert sql(store, "SELECT in_table, row_in_table FROM records ORDER BY 1") == [("pending", 1)] * 2 + [(None, None)]
    assert events_of(store) == events_of(folder)


def test_a_report_with_an_error_has_its_lines(store):
    xml = re.sub(rb"<totalRemAmntIsin>[^<]+", b"<totalRemAmntIsin>+1.00", CE860.read_bytes())
    assert c7.load(xml, into=store).errors
    lines = [(number,) for number, line in enumerate(xml.splitlines(), 1) if b"<ce860Rec>" in line]
    assert sql(store, "SELECT line_in_file FROM records ORDER BY row_in_report") == lines


def test_version_1_says_what_it_lacks_until_it_is_loaded_again(store):
    doubts = [str(doubt) for each in reports_of(first_version(store)) for doubt in each.doubts()]
    assert len(doubts) == 2
    assert all("did not keep each trade's deliveries" in doubt for doubt in doubts)
    c7.load(VERSION_1 / "reports", into=store)
    assert events_of(store) == events_of(VERSION_1 / "reports")
