"""A broken copy beside a whole report. All commands have to agree on which one counts."""

import gzip

import pytest
from support import DAYS, edit, run_here

import c7reports as c7

NEWEST = "00RPTCE860ABCFR20211001.XML"
GOOD = (DAYS / NEWEST).read_bytes()
IN_THE_HEADER = GOOD.index(b"<rptPrntRunDat>")
CHANGED = edit(GOOD, "<remQty>", "<remQty>1")
LATER = edit(GOOD, "<rptPrntRunDat>2021-10-01", "<rptPrntRunDat>2021-10-04")


def half(xml):
    return xml[: len(xml) // 2]


def up_to(xml, text):
    return xml[: xml.index(text) + len(text)]


HARMLESS = {
    "cut in half": half(GOOD),
    "cut in the header": GOOD[:IN_THE_HEADER],
    "cut within a value": up_to(GOOD, b"<remQty>") + b"9",
    "with other line ends": half(GOOD.replace(b"\n", b"\r\n")),
    "packed": gzip.compress(GOOD)[:-200],
    "different only after the cut": up_to(CHANGED, b"<remQty>"),
}
OVERRULING = {
    "made later": half(LATER),
    "made later, and cut in the header": up_to(LATER, b"</rptPrntRunDat>"),
    "different": half(CHANGED),
    "different in the record that is cut": up_to(CHANGED, b"</remQty>"),
    "with text for a number": edit(GOOD, "<remQty>", "<remQty>x"),
}


def morning(folder):
    return c7.morning(folder, day="2021-10-01")


@pytest.mark.parametrize("name", ["0-first.xml", "zz-last.xml", "00RPTCE860ABCFR20210801.XML"])
@pytest.mark.parametrize("case", HARMLESS)
def test_a_broken_copy_is_named_and_changes_no_figure(days, tmp_path, caplog, case, name):
    (days / name).write_bytes(HARMLESS[case])
    trades, stats, night, reconciled = c7.trades(days), c7.stats(days), morning(days), c7.reconcile(days)
    assert (trades, stats.groups, night.pending) == (c7.trades(DAYS), c7.stats(DAYS).groups, morning(DAYS).pending)
    assert reconciled.checked == c7.reconcile(DAYS).checked
    loaded = c7.load(days, tmp_path / "store")
    assert (len(loaded.loaded), c7.trades(tmp_path / "store")) == (30, trades)
    gaps = [each for each in stats.unchecked if each["gap"]]
    for (only,) in (trades.unchecked, gaps, night.verdict["unchecked"], reconciled.unchecked, loaded.refused):
        assert name in only["reason"]
    assert (night.verdict["errors"], night.failed, trades.failed, stats.failed) == ([], True, True, True)
    traced = c7.trace(days, trades[-1]["trdNum"])
    assert name in traced.unread[0]
    assert [each["detail"] for each in traced.events] == [
        each["detail"] for each in c7.trace(DAYS, trades[-1]["trdNum"]).events
    ]
    caplog.clear()
    assert list(c7.iter_rows(days, report="CE860")) == list(c7.iter_rows(DAYS, report="CE860"))
    assert name in caplog.text


@pytest.mark.parametrize("case", OVERRULING)
def test_a_later_or_different_broken_copy_makes_the_report_unusable(days, tmp_path, case):
    (days / "copy.xml").write_bytes(OVERRULING[case])
    assert morning(days).unavailable["fails"] == "CE860 of 2021-10-01 is broken"
    assert [each["reason"].partition(":")[0] for each in c7.trades(days).unchecked] == ["CE860 of 2021-10-01 is broken"]
    assert [each["date"].day for each in c7.reconcile(days).checked if "since" in each] == [28, 29, 30]
    assert len(c7.load(days, tmp_path / "store").loaded) == 29
    status, _, said = run_here("render", days, "--report", "CE860", "--to", "csv")
    assert (status, "copy.xml" in said) == (2, True)


def test_a_resend_replaces_a_broken_original(days):
    (days / NEWEST).write_bytes(half(CHANGED))
    (days / "resend.xml").write_bytes(LATER)
    night = morning(days)
    assert (night.failed, night.pending, NEWEST in night.notes[0]) == (False, morning(DAYS).pending, True)


def test_an_old_name_does_not_hide_a_conflict(tmp_path):
    paths = c7.write_samples(tmp_path, "CE860", days=25, trades=2)
    (tmp_path / "00RPTCE860ABCFR20210901.XML").write_bytes(edit(paths[-1].read_bytes(), "<remQty>", "<remQty>1"))
    assert [each["report"] for each in c7.morning(tmp_path).verdict["conflicts"]] == ["CE860"]
