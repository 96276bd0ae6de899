"""Samples of Release 5.5, on days around the start of T+1."""

import pickle
from collections import defaultdict
from datetime import date
from decimal import Decimal

import pytest
from support import run_here

import c7reports as c7

DAYS = [f"2027-10-{day:02}" for day in (6, 7, 8, 11, 12, 13, 14)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    own = tmp_path_factory.mktemp("today")
    options = {"days": len(DAYS), "date": DAYS[0], "trades": 35, "rare_cases": True, "messages": own / "messages"}
    c7.write_samples(own / "days", release="5.5", **options)
    return own


@pytest.fixture(scope="module")
def pending(folder):
    return list(c7.iter_rows(folder / "days", report="CE860", header=True))


def grouped(rows, *tags):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[tag] for tag in tags)].append(row)
    return list(groups.values())


def values(rows, *tags):
    return {tuple(row[tag] for tag in tags) for row in rows}


def test_they_pass_every_check(folder):
    assert c7.validate([folder / "days", *folder.glob("messages/*/*")], strict=True) == []
    assert not c7.reconcile(folder / "days").failed
    assert not c7.match(folder / "days", folder / "messages").failed
    assert [day for day in DAYS if c7.morning(folder / "days", day=day).failed] == DAYS[:1]


def test_a_store_gives_the_same_trades(folder, tmp_path):
    assert not c7.load(folder / "days", tmp_path / "store", role="cm").failed
    trades = list(c7.trades(folder / "days"))
    assert trades == list(c7.trades(tmp_path / "store"))
    assert "unknown" not in {trade["state"] for trade in trades}


def test_trades_are_due_a_day_sooner_from_11_october(folder):
    due = values(c7.iter_rows(folder / "days", report="CE895"), "trdDat", "settlDatCtrct")
    assert {(one.day, other.day) for one, other in due} == {
        (6, 8),
        (7, 11),
        (8, 12),
        (11, 12),
        (12, 13),
        (13, 14),
        (14, 15),
    }


def test_there_are_repos_of_every_kind(folder, pending):
    legs = [row for row in pending if row["trdLoc"] == "XERE"]
    parties = (values(each, "membTrdngIdCod", "buySellInd") for each in grouped(legs, "trdNum"))
    assert {len(each) for each in parties} >= {2, 4}
    assert any(row["instLngNam"].startswith("GC POOLING") for row in legs)
    assert {row["trdStat"] for row in legs} == {"PEND", "LATE"}
    settled = c7.iter_rows(folder / "days", report="CE870")
    assert any(row["trdLoc"] == "XERE" and row["settlDatActual"] == row["trdDat"] for row in settled)


def test_an_open_repo_grows_by_the_calendar_day(pending):
    longest = max(grouped((row for row in pending if row["settlDatCtrct"] == date(2099, 12, 31)), "trdNum"), key=len)
    amounts = {row["rptPrntEffDat"].day: row["remAmnt"] for row in longest}
    # Each evening's amount is that of the next business day, so Friday's has the weekend in it.
    daily = [
        (amounts[day] - amounts[before]) / days
        for before, day, days in ((6, 7, 1), (7, 8, 3), (8, 11, 1), (11, 12, 1))
        if {before, day} <= amounts.keys()
    ]
    assert len(daily) > 1
    assert 0 < min(daily) <= max(daily) <= min(daily) + Decimal("0.02")


def test_an_offset_block_moves_only_the_difference_in_cash(pending):
    first, *_ = grouped((row for row in pending if "OFFSET" in row["infoList"]), "dlvId")
    sale, purchase = sorted(first, key=lambda row: row["buySellInd"], reverse=True)
    assert (sale["buySellInd"], purchase["buySellInd"], sale["remQty"]) == ("S", "B", purchase["remQty"])
    assert (sale["remQtyDlvId"], sale["dlvRef"]) == (0, None)
    assert sale["remAmntDlvId"] == abs(sale["remAmnt"] - purchase["remAmnt"]) > 0


def test_there_are_todays_markets_and_deliveries(pending):
    assert {row["dlvSettlLoc"] for row in pending} >= {"SIC", "NEC", "CIK", "MOT"}
    assert len({row["membTrdngIdCod"] for row in pending}) == 5
    new = (row for row in pending if row["trdDat"] == row["rptPrntEffDat"] and row["trdLoc"] != "XERE")
    assert max(map(len, grouped(new, "trdNum"))) == 4
    whole = (row for row in pending if row["dlvRef"] and row["totQtyTrdPerDlvId"] == row["totQty"])
    plain = (row for row in whole if row["corpActnInd"] == "N" and row["trdLoc"] != "XERE")
    assert any(len(values(each, "dlvRef")) == 2 for each in grouped(plain, "trdNum"))


def test_one_report_is_of_the_release():
    report = c7.sample("CE860", release="5.5")
    assert report.header["rptPrntEffDat"] == date(2026, 6, 1)
    assert report.namespace == "http://www.eurex.com/ec-en/support/initiatives/c7-scs-releases"
    assert report == c7.read(report.to_xml()) == pickle.loads(pickle.dumps(report))
    assert report.to_text() == c7.read(report.to_xml()).to_text()
    assert {row["trdLoc"] for row in report.filter(trdLoc="XERE").rows()} == {"XERE"}


def test_the_command_starts_on_a_day_of_the_release(tmp_path):
    assert run_here("sample", "CE860", "--release", "5.5", "--trades", "2", "-o", tmp_path)[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == ["00RPTCE860ABCFR20260601.XML"]


@pytest.mark.parametrize("release", ["2.0", "", 5.5, None])
def test_another_release_is_refused(release, tmp_path):
    with pytest.raises(c7.ReportError, match=r"release: (.* is not '1\.0' or '5\.5'|this takes text)"):
        c7.write_samples(tmp_path / "days", release=release)
    assert not (tmp_path / "days").exists()
