import pytest
from support import DAYS, run_here

import c7reports as c7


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
    assert "00RPTCE870ABCFR20210930.XML" in run_here("trace", days, "100021")[1].splitlines()[-1]
    for number in ("999", "NA"):
        assert run_here("trace", days, number)[0] == 2
