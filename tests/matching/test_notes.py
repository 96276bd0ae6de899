"""The contract notes against the single trades."""

from datetime import date, time
from decimal import Decimal

import pytest
from sides import classes, envelope, lines, match, reasons
from support import DATA, ISIN, LATER_ISIN, SINGLE, fields, report

import c7reports as c7

_TRADE = SINGLE + "trdDat=2021-09-29 trdTim=10:11:12 ordrNum=1295 settlDatCtrct=2021-10-01 trdTypTl=REGULAR "
_NOTE = fields(
    f"exchange=194 number=1 order=XETZZ side=SOLD/122 account_type=P1 place=BS traded=210929 due=211001 time=101112 "
    f"quantity=SHS100, isin={ISIN} price=EUR10, amount=EUR1000, ccp=J/7001"
)
FRANKFURT = "exchange=130 side=SOLD/123 "


def ce895(*changes, header=""):
    return report("CE895", *(_TRADE + change for change in changes), header=header)


def note(change=""):
    it = _NOTE | fields(change)
    serial = f"\nISIN {it['serial']}" if "serial" in it else ""
    text = lines(
        f"20:{it['exchange']}210929{it['number']:0>7}",
        f"21:{it['order']}",
        f"23:{it['side']}/J//{it['account_type']}/{it['place']}",
        f"31P:{it['traded']}{it['exchange']}////",
        f"30:{it['due']}/{it['time']}/{it['exchange']}/////",
        f"35A:{it['quantity']}",
        f"35B:ISIN {it['isin']}\nMUSTER AG\n0091///{serial}",
        "82D:/7525/",
        "87F:APMT/C/7525",
        f"33T:{it['price']}",
        "32M:EUR1,",
        it.get("more"),
        f"34B:{it['amount']}",
        it["ccp"] and f"57B:{it['ccp']}",
        "72:7501\n7001/514000\n210929081112130000",
    )
    return envelope("512", text, "DWZXDEFFBBGA")


def notes(*changes):
    return "".join(map(note, changes))


def in_a_file(text, venue, totals):
    header = lines("20:2109290000001", "12:000", f"77E:BOEGA-SDT{venue}210929223000210929")
    trailer = lines("20:2109290000001", "12:002", f"77E:BOEGA-SDT {totals}")
    return envelope("598", header, "DWZXDEFFBBGA") + text + envelope("598", trailer, "DWZXDEFFBBGA")


def test_the_example_agrees():
    text = (DATA / "messages" / "ccp" / "contract-notes-xetra.txt").read_text()
    result = match((DATA / "examples" / "ce895.xml").read_bytes(), text)
    assert (classes(result), result.failed) == ({"matched": 6}, False)


@pytest.mark.parametrize(
    ("trade", "change", "remarks"),
    [
        ("trdNum=00000000000001", "", {}),
        ("trdLoc=XFRA", FRANKFURT, {}),
        ("trdDat=2021-09-28", "traded=210928", {}),  # agreed off the exchange on the day before
        ("", f"isin={LATER_ISIN} serial={ISIN}", {}),
        ("trdPrc=10.123456", "price=EUR10,1235", {}),
        ("", "price=USD11,7647 more=36:0,85", {}),  # 10 / 0.85
        ("", "price=USD10, more=36:0,85", {}),
        ("instTypCod=BON totQty=100000 trdPrc=99.5 totAmnt=7", "quantity=BON100000, price=EUR99,5 amount=EUR7,", {}),
        ("accrIntAmnt=1.50", "more=34H:010EUR1,5", {}),
        ("accrIntAmnt=1.50", "", {"accrued_interest": "warning"}),
        (f"ordrNum={int('2VGTKW7HC7XRF', 36)}", "order=XET2VGTKW7HC7XRF", {}),  # beyond 64 bits with a sign
        ("ordrNum=36", "order=XET10", {}),  # in base 36, although it looks decimal
        ("ordrNum=10", "order=XET10", {"order_number": "warning"}),
        ("", "order=4711", {}),  # the member's own number
        ("", "account_type=M1", {}),
        ("", "account_type=A1", {"account_type": "warning"}),
        ("settlAcct=07001000", "", {}),
        ("settlAcct=70020000", "", {"account": "warning"}),
        ("settlAcct=70020000 settlLoc=SIS", "", {}),
        ("trdTim=10:11:12.99", "", {}),
        ("", "time=101113", {"entry_time": "note"}),
        ("trdTypTl=OTC", "place=AB", {}),
        ("trdTypTl=OTC", "", {"on_exchange": "note"}),
    ],
)
def test_what_is_no_break(trade, change, remarks):
    result = match(ce895(trade), note(change))
    assert (classes(result), result.failed) == ({"matched": 1}, False)
    assert {name: each["level"] for name, each in result.pairs[0]["notes"].items()} == remarks


@pytest.mark.parametrize(
    ("change", "name", "values"),
    [
        ("quantity=SHS101,", "quantity", (100, 101)),
        ("price=EUR10,0001", "price", (10, Decimal("10.0001"))),
        ("price=USD11,7 more=36:0,85", "price", (10, Decimal("11.7"))),
        ("amount=USD1000,", "currency", ("EUR", "USD")),
        ("amount=EUR1000,01", "amount", (1000, Decimal("1000.01"))),
        ("due=211004", "settlement_date", (date(2021, 10, 1), date(2021, 10, 4))),
    ],
)
def test_what_is_a_break(change, name, values):
    result = match(ce895(""), note(change))
    assert classes(result) == {"different": 1}
    assert result.different[0]["fields"] == {name: dict(zip(("report", "other"), values, strict=True))}


@pytest.mark.parametrize(("amount", "outcome"), [("1000,", "matched"), ("999,99", "matched"), ("999,98", "different")])
@pytest.mark.parametrize("interest", ["3,", "2,"])
def test_a_split_trade_is_added_up_with_a_cent_for_each_further_part(amount, outcome, interest):
    parts = "totQty=30 totAmnt=300 accrIntAmnt=1 surplusFlg=Y", "totQty=70 totAmnt=700 accrIntAmnt=2 surplusFlg=N"
    result = match(ce895(*parts), note(f"amount=EUR{amount} more=34G:010EUR{interest}"))
    assert classes(result) == {outcome: 1}
    assert not (result.pairs or result.different)[0]["notes"]


@pytest.mark.parametrize(
    ("own", "reason"),
    [
        (note("due=000000"), "has no settlement date"),
        (note().replace(":30:211001/101112/194/////\n", ""), "has no settlement date"),
        (note("more=35A:SHS7,"), "two values for quantity"),
    ],
)
def test_a_field_that_cannot_be_compared_is_not_said_to_agree(own, reason):
    result = match(ce895(""), own)
    assert (classes(result), result.failed) == ({"unchecked": 1}, True)
    assert reason in reasons(result.unchecked)


def test_a_missing_date_hides_no_break():
    assert classes(match(ce895(""), note("due=000000 amount=EUR5,"))) == {"different": 1}


def test_a_note_in_a_form_that_we_do_not_read_is_not_checked():
    foreign = envelope("512", lines("20:1", "23:SOLD/999"), "BROKZZF0AXXX")
    result = c7.match(ce895("").to_xml(), (note() + foreign).encode())
    assert classes(result) == {"matched": 1, "unchecked": 1}
    with pytest.raises(c7.ReportError, match="only the form that Eurex Clearing or Deutsche Börse uses"):
        c7.match(ce895("").to_xml(), foreign.encode())


def test_a_number_is_unique_only_with_side_isin_and_venue():
    trades = ce895("", "buySellInd=B", f"isin={LATER_ISIN}", "trdLoc=XFRA")
    assert classes(match(trades, notes("", "side=BOUGHT/112", f"isin={LATER_ISIN}", FRANKFURT))) == {"matched": 4}


def test_two_notes_with_one_key_are_a_duplicate_but_a_file_that_came_twice_is_none():
    assert classes(match(ce895(""), notes("", ""))) == {"matched": 1, "duplicates": 1}
    cross = notes("", "side=BOUGHT/112")
    assert classes(match(ce895("", "buySellInd=B"), cross, cross)) == {"matched": 2, "set_aside": 1}


def test_net_trades_take_no_part():
    assert classes(match(ce895("", "recTypTrd=NET trdNum=2"), note())) == {"matched": 1}


@pytest.mark.parametrize(
    ("trades", "changes", "key"),
    [
        (["trdNum=910000001", "trdNum=910000002"], ["number=1", "number=2"], "the number's end"),
        (
            ["trdNum=8 ordrNum=10", "trdNum=9 ordrNum=11"],
            ["number=1 order=XETA", "number=2 order=XETB"],
            "order number",
        ),
        (["trdNum=8", "trdNum=9 trdTim=12:00:00"], ["order=1", "number=2 order=1 time=120000"], "time"),
    ],
)
def test_probable_pairs_are_told_apart(trades, changes, key):
    result = match(ce895(*trades), notes(*reversed(changes)))
    assert (classes(result), result.failed) == ({"probable": 2}, True)
    pairs = sorted(
        (each["report"]["trdNum"], each["other"]["trade_number"], each["matched_by"]) for each in result.probable
    )
    assert [pair[1:] for pair in pairs] == [(f"000000{n}", f"quantity and price and {key}") for n in (1, 2)]


def test_a_probable_pair_needs_quantity_and_price_and_shows_what_differs():
    result = match(ce895("trdNum=9"), note("order=1 time=120000 amount=EUR5,"))
    (pair,) = result.probable
    assert (pair["matched_by"], list(pair["fields"])) == ("quantity and price", ["amount"])
    assert pair["notes"]["entry_time"]["other"] == time(12)
    assert classes(match(ce895("trdNum=9"), note("price=EUR11,"))) == {"only_report": 1, "only_other": 1}


def test_what_eurex_clearing_does_not_clear_is_set_aside():
    result = match(ce895(""), notes("", "number=2 ccp="))
    assert (classes(result), result.failed) == ({"matched": 1, "set_aside": 1}, False)


def test_an_unknown_record_type_is_left_unmatched():
    result = match(ce895(""), notes("side=SOLD/822", ""))
    assert classes(result) == {"matched": 1, "unchecked": 1}
    assert "822" in reasons(result.unchecked)


def test_a_deletion_explains_a_lone_note_and_an_insertion_a_lone_trade():
    trades, lone = ce895("", "trdNum=2 totQty=7"), notes("", "number=3")
    assert classes(match(trades, lone)) == {"matched": 1, "only_report": 1, "only_other": 1}
    actions = report("CB830", "trdDat=2021-09-29 trdNum=2 actnTyp=INS", "trdDat=2021-09-29 trdNum=3 actnTyp=DEL")
    assert classes(match([trades, actions], lone)) == {"matched": 1, "set_aside": 2}


def test_a_trading_members_file_holds_only_its_own_trades():
    trades = ce895("", "trdNum=2 membTrdngIdCod=DEFFR", "trdNum=3 membTrdngIdCod=DEFFR")
    result = match(trades, note())
    assert classes(result) == {"matched": 1, "only_report": 2}
    assert "no note is of the trading member DEFFR" in reasons(result.only_report)
    assert classes(match(trades, note(), trading_member="abcfr")) == {"matched": 1, "set_aside": 1}
    own = report("CE897", _TRADE).to_xml()
    assert classes(c7.match([trades.to_xml(), own], note().encode(), role="tm")) == {"matched": 1}


def test_a_missing_venue_cannot_be_checked_and_an_empty_file_proves_a_lack():
    trades = ce895("", "trdNum=2 trdLoc=XFRA")
    result = match(trades, note())
    assert (classes(result), result.failed) == ({"matched": 1, "unchecked": 1}, True)
    assert "XFRA" in reasons(result.unchecked)
    assert classes(match(trades, note(), in_a_file("", "W", "000002/0,/0,"))) == {"matched": 1, "only_report": 1}


@pytest.mark.parametrize(
    ("totals", "doubts"), [("000003/100,/1000,", 0), ("000004/100,/1000,", 1), ("000003/100,/1,", 1)]
)
def test_a_trailer_that_disagrees_is_not_checked(totals, doubts):
    result = match(ce895(""), in_a_file(note(), "X", totals))
    assert (result.matched, len(result.unchecked), result.failed) == (1, doubts, bool(doubts))


def test_a_file_that_is_cut_off_is_refused():
    text = in_a_file(note(), "X", "000003/100,/1000,")
    with pytest.raises(c7.ReportError, match="cut off"):
        match(ce895(""), text[: text.rindex("{1:")])


@pytest.mark.parametrize(
    ("reports", "held"),
    [
        (ce895("", header="rptPrntEffDat=2021-09-30"), "the CE895 on hand is of 2021-09-30"),
        (report("CE890", "trdLoc=XEUR"), "no CE895 is on hand"),
    ],
)
def test_another_day_or_a_missing_report_is_said_first(reports, held):
    result = match(reports, notes("", "number=2"))
    assert str(result).splitlines()[0] == f"The contract notes of 2021-09-29 cannot be compared: {held}."
    assert classes(result) == {"unchecked": 1}
