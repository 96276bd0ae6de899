"""A code that we do not know costs a remark, and never a figure."""

import re
import shutil

import pytest
from evenings import DESK, SCENES, numbers

import c7reports as c7

FOLDER = SCENES / "unknown-codes"


@pytest.mark.parametrize("store", [None, "history.duckdb"])
def test_quantities_decide_and_the_code_is_named(store, tmp_path):
    source = FOLDER
    if store:
        c7.load(FOLDER, into=(source := tmp_path / store))
    trades = c7.trades(source)
    assert {row["trdNum"][-4:]: (row["state"], row["open_quantity"], row["unknown_codes"]) for row in trades} == {
        "3001": ("late", 100, "settlStat 'PAIRED OFF'"),
        "3002": ("settled otherwise", 0, "settlStat 'PAIRED OFF'"),
        "3003": ("open", 10, None),
        "3004": ("open", 20, "trdStat 'ZBLK'"),
    }
    assert not trades.failed


def test_all_commands_say_the_same():
    morning = c7.morning(FOLDER)
    assert [each["how"] for each in morning.cleared] == ["settled otherwise"]
    assert c7.trace(FOLDER, 3002).events[-1]["event"] == "settled otherwise"
    assert (morning.yesterday["settled"], numbers(morning.yesterday["without_delivery"])) == ([], ["3002", "3001"])
    assert [(each["receive"], each["doubtful"]) for each in morning.funding] == [(100, 1000 + 200)]
    for result in (morning, c7.reconcile(FOLDER), c7.stats(FOLDER)):
        assert (result.failed, "PAIRED OFF" in str(result), "ZBLK" in str(result)) == (False, True, True)


def test_a_remainder_that_vanishes_is_not_settled_otherwise(tmp_path):
    path = shutil.copytree(FOLDER, tmp_path / "days") / "00RPTCE860ABCFR20260609.XML"
    whole = c7.read(path)
    path.write_bytes(whole.to_xml().replace(b"00000000003001</trdNum>", b"00000000003999</trdNum>"))
    assert {row["trdNum"][-4:]: row["state"] for row in c7.trades(path.parent)}["3001"] == "unknown"


def coded_fields():
    """Each field with a list of codes that has a value in the desk's reports. A side can be nothing else."""
    for code in ("CB830", "CE860", "CE870", "CE895"):
        xml = b"".join(path.read_bytes() for path in DESK.glob(f"*{code}*"))
        for tag, slot in c7.REPORTS[code].slots.items():
            is_closed = tag in ("buySellInd", "buySellIndDlvId", "surplusFlg", "envText", "exchNam", "rptCod")
            if slot.field.values and not is_closed and f"<{tag}>".encode() in xml:
                yield code, tag


def with_made_up_value(code, tag, folder):
    """A currency is part of a trade, so it changes in all reports."""
    made_up = "Q" * min(c7.REPORTS[code].slots[tag].field.format.size, 3)
    for path in shutil.copytree(DESK, folder).glob("*" if tag == "settlCurrency" else f"*{code}*"):
        path.write_text(re.sub(f"(?<=<{tag}>)[^<]+", made_up, path.read_text()))
    return made_up


def open_figures(trades):
    return {row["trdNum"]: (row["totQty"], row["open_quantity"], row["open_amount"]) for row in trades}


@pytest.fixture(scope="module")
def clean():
    return c7.trades(DESK), c7.morning(DESK), c7.stats(DESK)


@pytest.mark.parametrize(("code", "tag"), list(coded_fields()))
def test_a_made_up_value_in_any_coded_field(code, tag, clean, tmp_path):
    made_up = with_made_up_value(code, tag, folder := tmp_path / "days")
    trades, morning, stats = c7.trades(folder), c7.morning(folder), c7.stats(folder)
    assert open_figures(trades) == open_figures(clean[0])
    assert sorted(numbers(morning.fails)) == sorted(numbers(clean[1].fails))
    (funding,), (before,) = morning.funding, clean[1].funding
    assert (funding["pay"], funding["receive"] + funding["doubtful"]) == (215_000, 8_000 + 373_000)
    may_be_held = code == "CE860" and tag in ("trdStat", "releaseStat", "releaseStatDlvId")
    assert funding["receive"] == (0 if may_be_held else before["receive"])
    assert sum(each["on_time"] for each in stats.groups) == (0 if tag == "settlStat" else 1)
    assert not (morning.failed or trades.failed)
    if tag in ("trdStat", "settlStat", "recTypTrd", "actnTyp", "infoList") or (code, tag) == ("CE860", "releaseStat"):
        assert f"{tag} '{made_up}'" in str(c7.reconcile(folder))
    # Only the deletion, which is then no longer known as one, may leave a trade unexplained.
    assert numbers(c7.reconcile(folder).breaks) == (["1004"] if tag == "actnTyp" else [])
