import os
from datetime import date

import pytest
from support import run

import c7reports as c7


@pytest.mark.parametrize("seed", range(8))
def test_every_sample_is_valid_and_reconciles(seed, tmp_path):
    c7.write_samples(tmp_path, seed=seed, days=4, trades=[0, 1, 7, 40][seed % 4], zip=seed > 5)
    assert c7.validate(tmp_path, strict=True, env="S") == []
    result = c7.reconcile(tmp_path)
    assert (result.breaks, result.explained, result.unchecked) == ([], [], [])
    assert sum(each["check"] == "roll-forward" for each in result.checked) == 3 * 3


@pytest.mark.parametrize("code", c7.REPORTS)
def test_every_code_has_records(code):
    assert all(c7.sample(code, seed=seed).rows() for seed in range(3))
    assert c7.sample(code, seed=1) != c7.sample(code, seed=-1)


def test_the_same_seed_gives_the_same_bytes_in_any_process(tmp_path):
    for hashing in "12":
        run("sample", "-o", tmp_path / hashing, "--zip", "--days", "2", env=os.environ | {"PYTHONHASHSEED": hashing})
    one, other = ({path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in "12")
    assert one == other
    assert c7.read(one["00RPTCE860ABCFR20210927.XML.ZIP"]) == c7.sample("CE860")


def test_days_follow_the_target_calendar(tmp_path):
    paths = c7.write_samples(tmp_path, "CE895", days=3, date="2022-04-14")
    assert [path.stem[-4:] for path in paths] == ["0414", "0419", "0420"]
    assert {row["settlDatCtrct"] for row in c7.iter_rows(paths[0])} == {date(2022, 4, 20)}


def test_a_week_has_all_that_can_happen(tmp_path):
    reports = [c7.read(path) for path in c7.write_samples(tmp_path, days=5)]
    rows = [row for each in reports for row in each.rows()]

    def seen(tag):
        return {row.get(tag) for row in rows} - {None}

    assert seen("trdLoc") == {"XETR", "XFRA", "XEUR", "ECAG"}
    assert seen("processingMethod") == {"N", "A", "G"}
    assert seen("actnTyp") == {"BLOCK", "RELEASE", "PARTIAL RELEASE", "LINK", "UNLINK", "BIBL", "BIRL"}
    assert seen("settlStat") == {"SETTLED", "PARTIALLY SETTLED", "BUY-IN SETTLED", "CASH SETTLED"}
    assert seen("trdStat") == {"PEND", "LATE", "BIBL"}
    assert min(len(seen(tag)) for tag in ("settlCurrency", "settlAcct", "membTrdngIdCod", "acctTyp")) == 3
    assert {row["trdNum"] == "NA" for row in rows if "cashRef" in row} == {True, False}
    pairs = {(row["trdNum"], row["dlvId"]) for row in rows if "trdStat" in row and row["dlvId"] != "NA"}
    assert max(map(len, map(set, zip(*pairs, strict=True)))) < len(pairs)
    assert any(not each.rows() for each in reports)


def test_more_trades_bring_more_isins():
    assert len({row["isin"] for row in c7.sample("CE895", trades=1500).rows()}) == 15


@pytest.mark.parametrize("code", ["CB830", "CD850", "CE860", "CE872", "CE895"])
def test_a_sample_is_written_in_batches_and_equals_the_report_that_is_built_whole(code):
    sample = c7.sample(code, trades=700, rare_cases=True)
    rows = sample.rows()
    by_isin_backwards = sorted(rows, key=lambda row: row["isin"], reverse=True)
    assert c7.build(code, by_isin_backwards, sample.header, sort=True) == sample
