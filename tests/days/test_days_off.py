"""A report of 1 May is used if it came, and not missed if it did not."""

from datetime import date

import pytest
from evenings import CODES, evening

import c7reports as c7

BEFORE, EVE, MAY_DAY, AFTER = "2024-04-29", "2024-04-30", "2024-05-01", "2024-05-02"
SALE = "settlCurrency=DKK trdDat=2024-04-26 "
DUE = SALE + "settlDatCtrct=2024-05-01"


def until_the_eve():
    return [*evening(BEFORE, CE860=[DUE]), *evening(EVE, CE860=[DUE])]


def test_what_is_due_on_the_day_off_is_due_today():
    morning = c7.morning(until_the_eve(), day=EVE)
    assert (morning.next_day, [each["receive"] for each in morning.funding]) == (date(2024, 5, 2), [1000])


@pytest.mark.parametrize(
    "later",
    [
        lambda: [*evening(MAY_DAY, CE870=[SALE]), *evening(AFTER)],
        lambda: [*evening(MAY_DAY, ["CE860", "CE870"], CE870=[SALE]), *evening(AFTER)],
        lambda: [*evening(MAY_DAY, ["CE870"], CE870=[SALE]), *evening(AFTER)],
        lambda: [*evening(MAY_DAY), *evening(AFTER, CE870=[SALE + "settlDatActual=2024-05-01"])],
        lambda: evening(AFTER, CE870=[SALE + "settlDatActual=2024-05-01"]),
    ],
    ids=["all came", "two came", "one came", "empty ones came", "none came"],
)
def test_a_settlement_on_the_day_off_adds_up_however_it_is_reported(later):
    files = [*until_the_eve(), *later()]
    results = c7.morning(files, day=AFTER), c7.reconcile(files), c7.reconcile(files, day=AFTER), c7.trades(files)
    assert [each.failed for each in results] == [False] * 4
    assert [row["state"] for row in results[-1]] == ["settled"]


def test_a_due_date_on_the_day_off_is_counted_without_its_reports():
    stats = c7.stats([*until_the_eve(), *evening(AFTER, CE870=[SALE + "settlDatActual=2024-05-01"])])
    assert (stats.failed, [each["on_time"] for each in stats.groups]) == (False, [1])


def test_the_day_off_has_a_morning_of_its_own_without_the_reports_of_trading():
    morning = c7.morning([*until_the_eve(), *evening(MAY_DAY, ["CE860", "CE870"], CE870=[SALE])], day=MAY_DAY)
    assert (morning.failed, [each["received"] for each in morning.yesterday["settled"]]) == (False, [1000])


def test_a_trade_that_vanishes_on_the_day_off_is_still_a_break():
    files = [*until_the_eve(), *evening(MAY_DAY, CODES), *evening(AFTER)]
    assert len(c7.reconcile(files).breaks) == len(c7.morning(files, day=AFTER).verdict["breaks"]) == 1
