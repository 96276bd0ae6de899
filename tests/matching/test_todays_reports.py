"""Repos, home markets, new references, codes that we do not know, and days off."""

import pytest
from sides import REFERENCES, classes, match, mt536, mt537, reasons
from support import ISIN, NA_PENDING, fields, part, pending, report

import c7reports as c7

LATER = "http://www.eurex.com/ec-en/support/initiatives/c7-scs-releases"
# `build` takes the codes of Release 1.0 only, so these stand for later ones.
STAND_INS = {"XFRA": "XERE", "GROSS DELIVERY INFORMATION": "REPO OFFSET BLOCK INFORMATION", "CASH SETTLED": "PAIRED"}
REPO, OFFSET, PAIRED = "trdLoc=XFRA ", "infoList='GROSS DELIVERY INFORMATION' ", "settlStat='CASH SETTLED' "
SECOND, SECOND_POSTING = "dlvId=D2 csdRef=K2 dlvRef=R2 ", "TRRF=K2 PCTI=R2 "
BUYS, CLIENT = "buySellInd=B buySellIndDlvId=B ", "membTrdngIdCod=KLMFR acctTyp=A1 "
FRONT, TERM = REPO, REPO + SECOND + BUYS + pending(100, 1010) + "settlDatCtrct=2021-10-07 "
CLIENTS_FRONT = REPO + CLIENT + BUYS + "dlvId=D3 "
CLIENTS_TERM = REPO + CLIENT + pending(100, 1010) + "dlvId=D4 settlDatCtrct=2021-10-07 "


def later(code, *changes, day="2021-09-29", **codes):
    xml = report(code, *(REFERENCES + each for each in changes), header=f"rptPrntEffDat={day}").to_xml(namespace=LATER)
    for old, new in (STAND_INS | codes).items():
        xml = xml.replace(f">{old}<".encode(), f">{new}<".encode())
    return xml


def books(reports, *rows, against="pending", **settings):
    """Match rows of repo 4711, which may lack any column."""
    parsed = [fields(f"trdNum=4711 {each}") for each in rows]
    table = "".join(",".join(line) + "\n" for line in [parsed[0], *(each.values() for each in parsed)])
    mapping = {"against": against, "locale": "en_US", "columns": {tag: tag for tag in parsed[0]}}
    return c7.match(reports, table.encode(), map=mapping | settings)


def settled(quantity, amount, occurrence=1):
    tags = ("settl{}DlvIdPerStlmnt", "settl{}TrdPerStlmnt")
    figures = "".join(f"{tag.format('Qty')}={quantity} {tag.format('Amnt')}={amount} " for tag in tags)
    return f"{figures} occurrence={occurrence} "


SOLD, BOUGHT = "buySellInd=S remQty=100 remAmnt=1000", "buySellInd=B remQty=100 remAmnt=1010"


@pytest.mark.parametrize("add_rows", [False, True])
@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([BOUGHT, SOLD], {"matched": 2}),
        ([SOLD], {"matched": 1, "only_report": 1}),
        ([SOLD + "1", BOUGHT + "1"], {"different": 2}),
        (["remAmnt=1010", "remAmnt=1000"], {"matched": 2}),
        (["remQty=100 settlDatCtrct=2021-10-07", "remQty=100 settlDatCtrct=2021-09-30"], {"matched": 2}),
        (["remQty=100", "remQty=100"], {"unchecked": 1}),
    ],
)
def test_each_leg_is_an_item_of_its_own(rows, expected, add_rows):
    assert classes(books(later("CE860", FRONT, TERM), *rows, add_rows=add_rows)) == expected


def test_a_leg_that_stands_twice_does_not_pass_for_the_other():
    result = books(later("CE860", FRONT, TERM), SOLD, SOLD)
    assert classes(result) == {"matched": 1, "only_report": 1, "duplicates": 1}
    assert (result.pairs[0]["key"]["buySellInd"], result.only_report[0]["buySellInd"]) == ("S", "B")
    assert "a repo's leg on side B" in str(result)


def test_a_quantity_alone_does_not_tell_the_last_leg_from_the_first():
    result = books(later("CE860", TERM), "remQty=100")
    assert (classes(result), result.failed) == ({"unchecked": 1}, True)
    assert "buySellInd" in reasons(result.unchecked)


def test_four_legs_need_the_party_or_the_amount():
    reports, sides = later("CE860", FRONT, TERM, CLIENTS_FRONT, CLIENTS_TERM), ["buySellInd=S ", "buySellInd=B "]
    by_party = [f"{side} membTrdngIdCod={member} remQty=100" for side in sides for member in ("KLMFR", "ABCFR")]
    by_amount = [f"{side} remAmnt={amount}" for side in sides for amount in (1010, 1000)]
    assert classes(books(reports, *by_party)) == classes(books(reports, *by_amount)) == {"matched": 4}
    assert classes(books(reports, *(side + "remQty=100" for side in sides * 2))) == {"unchecked": 1}


def test_the_settlements_of_two_legs_are_never_added():
    reports, amount = later("CE870", FRONT, CLIENTS_FRONT), f"isin={ISIN} settlAmntTrdPerStlmnt="
    assert books(reports, amount + "2000", against="settlements").matched == 0
    parts = [f"{amount}400 buySellInd=S", f"{amount}1000 buySellInd=B", f"{amount}600 buySellInd=S"]
    assert classes(books(reports, *parts, against="settlements")) == {"matched": 2}


def test_books_of_the_days_trades_may_hold_the_new_repos():
    today = "trdDat=2021-09-29 "
    reports = [
        report("CE895", "trdNum=5 " + today).to_xml(),
        later("CE860", TERM + today),
        later("CE870", FRONT + today),
    ]
    trade = "trdNum=5 buySellInd=S totAmnt=1000 trdPrc=10"
    front, term = "buySellInd=S totAmnt=1000 trdPrc=2", "buySellInd=B totAmnt=1010 trdPrc=2"
    assert classes(books(reports, trade, against="net_trades")) == {"matched": 1}
    assert classes(books(reports, trade, front, term, against="net_trades")) == {"matched": 3}
    assert classes(books(reports, trade, front, against="net_trades")) == {"matched": 2, "only_report": 1}


def test_a_leg_that_the_depository_lacks_is_a_break():
    reports = later("CE860", FRONT, TERM)
    term = SECOND_POSTING + "direction=RECE amount=EUR1010, due=20211007"
    assert classes(match(reports, mt537("", term))) == {"matched": 2}
    assert classes(match(reports, mt537(""))) == {"matched": 1, "only_report": 1}
    assert classes(match(later("CE870", FRONT), mt536())) == {"only_report": 1}
    due_without_references = later("CE860", FRONT + "csdRef= dlvRef= settlDatCtrct=2021-09-29")
    assert classes(match(due_without_references, mt537())) == {"only_report": 1}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (OFFSET, "offset block"),
        ("isin=DE000A0AE077", "basket"),
        ("instLngNam='GC Pooling Green'", "basket"),
        (NA_PENDING, "no delivery"),
        ("csdRef= dlvRef=", "no references yet"),
    ],
)
def test_legs_that_the_depository_does_not_have(change, reason):
    result = match(later("CE860", REPO + change), mt537())
    assert (classes(result), result.failed) == ({"set_aside": 1}, False)
    assert reason in reasons(result.set_aside)


def test_only_a_repo_is_taken_for_a_basket():
    assert classes(match(later("CE860", "instLngNam='GC POOL AG'"), mt537())) == {"only_report": 1}


def test_a_field_that_a_later_release_adds_tells_a_basket():
    xml = later("CE870", REPO).replace(b"</ordrNum>", b"</ordrNum><rpoTrdTyp>GCOP</rpoTrdTyp>")
    assert classes(match(xml, mt536())) == {"set_aside": 1}


def test_a_baskets_collateral_is_set_aside():
    result = match(later("CE870", REPO + "isin=DE000A0AE077"), mt536("", SECOND_POSTING + "type=//TRPO"))
    assert (classes(result), result.failed) == ({"set_aside": 2}, False)


def test_an_offset_block_that_the_depository_has_is_compared():
    assert classes(match(later("CE870", REPO + OFFSET), mt536("amount=EUR999,"))) == {"different": 1}


@pytest.mark.parametrize("place", ["SIC", "NEC", "CIK", "MOT"])
def test_a_home_market_is_not_in_clearstreams_statement(place):
    result = match(later("CE860", "csdRef=", CBF=place), mt537())
    assert (result.failed, reasons(result.set_aside)) == (
        False,
        f"it settles at {place}, which sends its own statements",
    )


def test_an_unknown_place_is_named_and_compared_if_the_depository_has_it():
    assert "CEU, a code that we do not know" in reasons(match(later("CE860", "", CBF="CEU"), mt537()).set_aside)
    assert classes(match(later("CE860", "", CBF="CEU"), mt537(""))) == {"matched": 1}


@pytest.mark.parametrize(
    ("postings", "expected"),
    [
        (["quantity=UNIT/60, amount=EUR600,"], {"matched": 1, "set_aside": 1}),
        ([""], {"matched": 2}),
        (["quantity=UNIT/70, amount=EUR700,"], {"different": 1}),
        ([], {"only_report": 1, "set_aside": 1}),
    ],
)
def test_a_settlement_with_an_unknown_status_need_not_be_at_the_depository(postings, expected):
    result = match(later("CE870", settled(60, 600), settled(40, 400, 2) + PAIRED), mt536(*postings))
    assert classes(result) == expected
    assert any("settlStat 'PAIRED'" in note for note in result.notes)


def test_an_unknown_code_is_named_against_the_books():
    result = books(later("CE860", "", PEND="FRZN"), "remQty=100")
    assert not result.failed
    assert "trdStat 'FRZN'" in str(result)


@pytest.mark.parametrize("old", ["TRRF=K0 PCTI=R0", "PCTI=R0", "TRRF=K0"])
def test_a_delivery_with_new_references_leaves_a_cancelled_instruction(old):
    result = match(later("CE860", ""), mt537(old + " status=IPRC//CAND", ""))
    assert (classes(result), result.failed) == ({"matched": 1, "set_aside": 1}, False)


def test_a_trade_that_is_cut_into_pieces():
    reports, half = later("CE860", part(50, 500), SECOND + part(50, 500)), "quantity=UNIT/50, amount=EUR500, "
    assert classes(match(reports, mt537(half, SECOND_POSTING + half))) == {"matched": 2}
    assert classes(match(reports, mt537(half))) == {"matched": 1, "only_report": 1}


BEFORE, DAY_OFF, AFTER = "2024-04-30", "2024-05-01", "2024-05-02"


def statement(day, *changes):
    return mt537(*changes, day=day.replace("-", ""), general=f"prepared={day.replace('-', '')}184500")


def settlements(day, *changes):
    day = day.replace("-", "")
    return mt536(*changes, period=f"{day}/{day}", general=f"prepared={day}184500")


@pytest.mark.parametrize(
    ("reported", "stated", "matched"),
    [([""], [""], 3), ([""], None, 2), (None, [""], 2), ([], [""], 2), (None, None, 2)],
)
def test_a_day_off_is_used_if_it_came_and_not_missed(reported, stated, matched):
    reports, statements = (
        [later("CE860", "", day=day) for day in (BEFORE, AFTER)],
        [statement(BEFORE, ""), statement(AFTER, "")],
    )
    reports += [] if reported is None else [later("CE860", *reported, day=DAY_OFF)]
    statements += [] if stated is None else [statement(DAY_OFF, *stated)]
    result = match(reports, *statements)
    assert (result.matched, result.failed) == (matched, False)


def test_a_lack_on_a_day_off_is_a_break_if_both_sides_came():
    assert classes(match(later("CE860", "", day=DAY_OFF), statement(DAY_OFF))) == {"only_report": 1}


def test_a_settlement_of_a_day_off_may_stand_under_the_next_business_day():
    record, posting = f"settlDatActual={DAY_OFF}", "settled=20240501"
    result = match(later("CE870", record, day=AFTER), settlements(DAY_OFF, posting), settlements(AFTER))
    assert classes(result) == {"matched": 1}
    assert classes(match(later("CE870", day=AFTER), settlements(DAY_OFF, posting), settlements(AFTER))) == {
        "only_other": 1
    }
    reports = [later("CE870", record, day=DAY_OFF), later("CE870", day=AFTER)]
    assert classes(c7.match(reports, settlements(AFTER, posting).encode())) == {"matched": 1}


def test_books_do_not_miss_a_day_off():
    def rows(*days):
        return [f"rptPrntEffDat={day} remQty=100" for day in days]

    reports = [later("CE860", "", day=day) for day in (BEFORE, DAY_OFF, AFTER)]
    assert not books(reports, *rows(BEFORE, AFTER)).failed
    assert not books(reports[::2], *rows(BEFORE, DAY_OFF, AFTER)).failed
    assert classes(books([reports[0], later("CE860", day=DAY_OFF)], "remQty=100")) == {"matched": 1}
