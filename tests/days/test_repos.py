"""Each leg of a repo has its own row, state and cash, in every command that follows trades."""

from datetime import date
from decimal import Decimal

import pytest
from evenings import SCENES, evening, settled
from support import pending

import c7reports as c7

REPOS = SCENES / "repos"
MONDAY, TUESDAY, WEDNESDAY = "2021-09-27", "2021-09-28", "2021-09-29"
REPO = "trdLoc=XERE infoList='REPO GROSS DELIVERY INFORMATION' instTypCod=BON "
BUYS = "buySellInd=B buySellIndDlvId=B "
FRONT = REPO + "settlDatCtrct=2021-09-29 "
TERM = REPO + BUYS + pending(100, 1010) + "dlvId=D2 settlDatCtrct=2021-10-06 "
FRONT_SETTLES = REPO


def days(tuesday, wednesday):
    return [*evening(MONDAY), *evening(TUESDAY, **tuesday), *evening(WEDNESDAY, **wednesday)]


def test_both_legs_are_in_the_cash_of_a_good_night():
    morning = c7.morning(REPOS, day="2026-06-09")
    assert not morning.failed
    assert [(str(each["due"]), each["receive"], each["pay"]) for each in morning.cash] == [
        ("2026-06-10", Decimal("9901000.00"), 0),
        ("2026-06-17", 0, Decimal("9903850.00")),
    ]


def test_an_open_term_leg_is_pending_and_in_no_funding():
    morning = c7.morning(REPOS)
    assert [(each["due"], each["receive"]) for each in morning.cash][-1] == ("open", Decimal("5020280.00"))
    assert (morning.failed, morning.fails, morning.funding) == (False, [], [])
    assert "2099" not in str(c7.stats(REPOS))


@pytest.mark.parametrize("store", [None, "history.duckdb", "history"])
def test_each_leg_has_its_row_and_repos_have_their_own_rates(store, tmp_path):
    source = REPOS
    if store:
        source = tmp_path / store
        assert not c7.load(REPOS, into=source).failed
    legs = {(row["trdNum"][-4:], row["buySellInd"]): row for row in c7.trades(source)}
    assert {leg: (row["state"], row["repo"], str(row["settlDatCtrct"])) for leg, row in legs.items()} == {
        ("1001", "S"): ("settled", False, "2026-06-10"),
        ("2001", "S"): ("settled", True, "2026-06-10"),
        ("2001", "B"): ("open", True, "2026-06-17"),
        ("2002", "B"): ("settled", True, "2026-06-10"),  # it was never pending, so its trade date is its due date
        ("2002", "S"): ("open", True, "2099-12-31"),
    }
    assert [(each["repo"], each["on_time"], each["value"]) for each in c7.stats(source).groups] == [
        (False, 1, 1000),
        (True, 2, 9_900_000 + 5_020_000),
    ]


@pytest.mark.parametrize("other_party", ["membTrdngIdCod=KLMFR ", "acctTyp=A1 "])
def test_four_legs_share_a_number_and_an_action_finds_its_own(other_party):
    their_front = FRONT + BUYS + other_party + "dlvId=D3"
    their_term = TERM + other_party + "buySellInd=S buySellIndDlvId=S dlvId=D4 "
    hold = other_party.replace("acctTyp=A1", "") + "trdLoc=XERE remAmnt=1010"
    files = days(
        {"CE860": [FRONT, TERM, their_front, their_term]},
        {
            "CE870": [FRONT_SETTLES, FRONT_SETTLES + BUYS + other_party + "dlvId=D3"],
            "CE860": [TERM, their_term + "releaseStat=H qtyHold=100"],
            "CB830": [hold],
        },
    )
    assert not c7.reconcile(files).failed
    assert sorted(row["state"] for row in c7.trades(files)) == ["held", "open", "settled", "settled"]
    assert [each["held_since"] for each in c7.morning(files, day=WEDNESDAY).holds] == [date(2021, 9, 29)]


@pytest.mark.parametrize(
    ("tuesday", "wednesday"),
    [
        ({"CE860": [FRONT, TERM]}, {"CE870": [FRONT_SETTLES]}),  # the term leg vanishes
        ({"CE860": [FRONT]}, {"CE870": [FRONT_SETTLES], "CE860": [TERM]}),  # it appears a day late
        ({"CE860": [FRONT, TERM]}, {"CE870": [FRONT_SETTLES], "CE860": [TERM + pending(90, 1010)]}),
    ],
)
def test_a_term_leg_that_does_not_add_up_is_a_break(tuesday, wednesday):
    assert [each["buySellInd"] for each in c7.reconcile(days(tuesday, wednesday)).breaks] == ["B"]


def test_a_deletion_explains_only_its_own_leg():
    files = days({"CE860": [FRONT, TERM]}, {"CB830": ["trdLoc=XERE actnTyp=DEL"]})
    result = c7.reconcile(files)
    assert ([each["buySellInd"] for each in result.explained], len(result.breaks)) == (["S"], 1)
    assert {row["buySellInd"]: row["state"] for row in c7.trades(files)} == {"S": "deleted", "B": "unknown"}


def test_only_a_term_legs_amount_and_due_date_may_change():
    grown = TERM + pending(100, 1011) + "settlDatCtrct=2021-10-07"
    result = c7.reconcile(days({"CE860": [FRONT, TERM]}, {"CE870": [FRONT_SETTLES], "CE860": [grown]}))
    assert (result.failed, "totAmnt is 1010.00" in str(result.notes)) == (False, True)
    result = c7.reconcile(days({"CE860": [FRONT, TERM]}, {"CE870": [REPO + settled(100, 1001)], "CE860": [TERM]}))
    assert [each["buySellInd"] for each in result.breaks] == ["S"]


def test_a_failing_leg_stands_apart_and_has_no_buy_in():
    late = "settlDatCtrct=2021-09-21 trdDat=2021-09-17 trdStat=LATE "
    sale, purchase = late + "trdNum=1 dlvId=D8", late + BUYS + "trdNum=2 dlvId=D9 " + REPO
    morning = c7.morning(evening(WEDNESDAY, CE860=[sale, purchase, REPO + late + pending(100, 7000)]))
    assert [(each["repo"], each["sales_amount"]) for each in morning.fails_by_currency] == [(False, 1000), (True, 7000)]
    assert [(each["buy_in_on"], each["covered"]) for each in morning.fails] == [
        (date(2021, 9, 27), 0),
        *[(None, None)] * 2,
    ]
    assert (len(morning.buy_ins), morning.pair_offs) == (1, [])


def test_legs_of_an_offset_block_move_only_their_difference_in_cash():
    offset = "infoList='REPO OFFSET BLOCK INFORMATION' settlDatCtrct=2021-09-29 "
    legs = [FRONT + offset, TERM + offset + "trdNum=9"]
    morning = c7.morning(evening(TUESDAY, CE860=legs))
    assert (morning.securities, [each["net"] for each in morning.funding]) == ([], [-10])


def test_interest_that_is_paid_under_a_repos_number_is_listed_and_is_no_break():
    files = days({"CE860": [FRONT, TERM]}, {"CE870": [FRONT_SETTLES], "CE860": [TERM], "CD850": [""]})
    result = c7.reconcile(files)
    assert (result.failed, [each["amount"] for each in result.manual]) == (False, [10])
