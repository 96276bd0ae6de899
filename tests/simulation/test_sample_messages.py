"""A sample's contract notes, statements and confirmations agree with its reports."""

from collections import Counter

import pytest

import c7reports as c7

CODES, OPTIONS = "CE860,CE870,CE895", {"seed": 3, "days": 4, "trades": 12, "rare_cases": True}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    own = tmp_path_factory.mktemp("sample")
    c7.write_samples(own / "reports", CODES, messages=own / "messages", **OPTIONS)
    return own


def at_the_depository(folder, code):
    return [row for row in c7.iter_rows(folder / "reports", report=code, header=True) if row["csdRef"]]


def test_the_messages_pass_strictly(folder):
    problems = c7.validate(files := sorted(folder.glob("messages/*/*")), strict=True)
    assert (problems, len(problems.checked)) == ([], len(files))
    assert {path.parent.name for path in files} == {"notes", "statements", "confirmations"}


def test_the_reports_are_the_same_without_messages(folder, tmp_path):
    paths = c7.write_samples(tmp_path, CODES, **OPTIONS)
    assert [path.read_bytes() for path in paths] == [(folder / "reports" / path.name).read_bytes() for path in paths]
    assert sorted(tmp_path.iterdir()) == sorted(paths)


def test_each_single_trade_has_a_contract_note(folder):
    traded, noted = Counter(), Counter()
    for row in c7.iter_rows(folder / "reports", report="CE895"):
        if row["recTypTrd"] == "SGL":
            key = row["trdLoc"], row["trdDat"], row["isin"], int(row["trdNum"]), row["buySellInd"], int(row["ordrNum"])
            traded.update({(key, "quantity"): row["totQty"], (key, "amount"): row["totAmnt"]})
    for row in c7.iter_rows(folder / "messages", report="MT512"):
        key = (
            row["venue"],
            row["trade_date"],
            row["isin"],
            int(row["trade_number"]),
            row["side"],
            int(row["order_number"]),
        )
        noted.update({(key, "quantity"): row["quantity"], (key, "amount"): row["amount"]})
    assert noted == traded and len(noted) > 40


def test_the_pending_statement_has_each_delivery(folder):
    tags = ("rptPrntEffDat", "csdRef", "dlvSettlAcct", "buySellIndDlvId", "remQtyDlvId", "remAmntDlvId")
    columns = ("statement_date", "trade_ref", "account", "side", "quantity", "amount")
    pending = {tuple(row[tag] for tag in tags) for row in at_the_depository(folder, "CE860")}
    stated = [tuple(row[each] or 0 for each in columns) for row in c7.iter_rows(folder / "messages", report="MT537")]
    assert sorted(stated) == sorted(pending) != []


@pytest.mark.parametrize("codes", ["MT536", "MT544,MT545,MT546,MT547"])
def test_statement_and_confirmations_have_each_settlement(folder, codes):
    tags = ("settlDatActual", "csdRef", "buySellIndDlvId", "settlQtyDlvIdPerStlmnt", "settlAmntDlvIdPerStlmnt")
    columns = ("settled_date", "trade_ref", "side", "quantity", "amount")
    settled = {tuple(row[tag] for tag in (*tags, "occurrence")) for row in at_the_depository(folder, "CE870")}
    stated = [tuple(row[each] or 0 for each in columns) for row in c7.iter_rows(folder / "messages", report=codes)]
    assert sorted(stated) == sorted(each[:-1] for each in settled) != []


def test_a_sample_does_not_replace_a_banks_own_messages(tmp_path):
    (path := tmp_path / "notes" / "XETR-20210927.txt").parent.mkdir()
    path.write_text("{1:F01ABCBDEFFAXXX")
    with pytest.raises(c7.ReportError, match="no sample's file"):
        c7.write_samples(tmp_path / "reports", "CE895", trades=1, messages=tmp_path)
    assert path.read_text() == "{1:F01ABCBDEFFAXXX"
