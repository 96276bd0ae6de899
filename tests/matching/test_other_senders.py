"""Messages that say more, less or other things than the depository's usual ones."""

import pytest
from sides import REFERENCES, classes, match, mt536, mt537, mt547, mt548, reasons
from support import report

SECOND = "dlvId=D2 trdNum=4712 csdRef=K2 dlvRef=R2 "
TOMORROW = "rptPrntEffDat=2021-09-30"
SIXTY, SIXTY_LEFT = "quantity=UNIT/60, amount=EUR600, ", "remQtyDlvId=60 remAmntDlvId=600"
KINDS = [("CE860", mt537), ("CE860", mt548), ("CE870", mt536), ("CE870", mt547)]


def reports(code, *changes, header=""):
    return report(code, *(REFERENCES + change for change in changes), header=header)


def of_a_custodian(message):
    return message.replace("DAKVDEFF", "CUSTDEF0")


def with_issuers(message):
    for field in ("22F::CODE", "22F::TRAN", "25D::IPRC", "25D::SETT", "25D::MTCH"):
        message = message.replace(f"{field}//", f"{field}/DAKV/")
    return message


@pytest.mark.parametrize(("code", "message"), KINDS)
def test_free_of_payment_is_a_break_whatever_amount_is_quoted(code, message):
    (pair,) = match(reports(code, ""), message("payment=FREE").replace("O547", "O546")).different
    assert pair["fields"] == {"payment": {"report": "APMT", "other": "FREE"}}


@pytest.mark.parametrize(("code", "message"), KINDS)
def test_an_amount_with_the_sign_n_is_a_break(code, message):
    (pair,) = match(reports(code, ""), message("amount=NEUR1000,")).different
    assert pair["fields"] == {"amount": {"report": 1000, "other": -1000}}


@pytest.mark.parametrize(("code", "message"), KINDS[:3])
def test_a_missing_payment_code_is_not_checked(code, message):
    result = match(reports(code, ""), message("payment="))
    assert (classes(result), "no payment code" in reasons(result.unchecked)) == ({"unchecked": 1}, True)


@pytest.mark.parametrize(("code", "message"), KINDS)
@pytest.mark.parametrize("instead", ["{0}UNIT/999,\n{0}UNIT/100,", "{0}UNIT/100,\n{0}FAMT/999,"])
def test_a_message_with_two_quantities_is_not_checked(code, message, instead):
    start = f":36B::{ {mt547: 'ESTT', mt548: 'SETT'}.get(message, 'PSTA') }//"
    twice = message("").replace(f"{start}UNIT/100,", instead.format(start))
    result = match(reports(code, ""), twice)
    assert (classes(result), result.failed) == ({"unchecked": 1}, True)
    assert "two values for quantity" in reasons(result.unchecked)
    assert classes(match(reports(code, ""), twice.replace("EUR1000,", "EUR5,"))) == {"different": 1}


def test_a_field_that_stands_twice_with_one_value_is_no_contradiction():
    twice = mt537("").replace(":22F::TRAN", ":36B::PSTA//UNIT/100,\n:36B::PSTA//AMOR/50,\n:22F::TRAN")
    assert classes(match(reports("CE860", ""), twice)) == {"matched": 1}


def test_the_instructed_figures_do_not_confirm_what_is_left():
    result = match(reports("CE860", SIXTY_LEFT), mt537(""))
    assert (classes(result), "all that was instructed" in reasons(result.unchecked)) == ({"unchecked": 1}, True)


@pytest.mark.parametrize(("code", "message"), KINDS)
@pytest.mark.parametrize("delivery", ["", "csdRef="])
def test_a_custodians_account_is_no_break_and_points_to_the_mapping(code, message, delivery):
    own, theirs = (
        reports(code, delivery),
        of_a_custodian(message("account=CUST-4711").replace("SAFE//7001\n", "SAFE//CUST-4711\n")),
    )
    result = match(own, theirs)
    assert classes(result).keys() == {"unchecked"}
    assert all(word in reasons(result.unchecked) for word in ("CUSTDEF0XXX", "[accounts]", "--map"))
    assert classes(match(own, theirs, map={"accounts": {"CUST-4711": "70010000"}})) == {"matched": 1}
    assert "matched" not in classes(match(own, theirs, map={"accounts": {"CUST-4711": "70020000"}}))


def test_whoever_sent_the_message_is_the_one_to_ask():
    own, theirs = reports("CE860", ""), mt537("amount=EUR5,")
    assert "Ask Clearstream" in str(match(own, theirs))
    assert "Ask the custodian CUSTDEF0XXX with" in str(match(own, of_a_custodian(theirs)))


def test_the_depositorys_unknown_account_is_a_break_and_points_to_the_mapping():
    assert "[accounts]" in reasons(match(reports("CE860", ""), mt537("account=70020000")).different)


def test_eurex_clearing_as_the_other_agent_is_never_other_business():
    lone = mt537("TRRF=K2 PCTI=R2 CLEA= theirs=71110000").replace("REAG//EXMPDEFFXXX", "REAG//EUXCDEFFXXX")
    assert classes(match(reports("CE860", ""), lone)) == {"only_report": 1, "only_other": 1}


def test_a_code_means_the_same_with_its_issuer():
    new = with_issuers(mt537("", general="code=DELT"))
    assert classes(match(reports("CE860", "", SECOND), new)) == {"matched": 1, "unchecked": 1}
    claim = with_issuers(mt536("", "quantity=UNIT/0, amount=EUR12, activity=CLAI"))
    assert classes(match(reports("CE870", ""), claim)) == {"matched": 1, "set_aside": 1}
    their_side = with_issuers(mt548("status=MTCH//MACH account=75250000 direction=RECE"))
    assert classes(match(reports("CE860", ""), their_side)) == {"matched": 1}


def test_a_sender_withdraws_only_its_own_messages():
    withdrawal = of_a_custodian(mt547("function=CANC PREV=S1"))
    assert classes(match(reports("CE870", ""), mt547("SEME=S1"), withdrawal)) == {"matched": 1, "set_aside": 1}


def test_a_statement_may_be_withdrawn():
    link = ":16R:LINK\n:20C::PREV//S1\n:16S:LINK\n:17B::ACTI"
    withdrawal = mt537(general="function=CANC").replace(":17B::ACTI", link)
    result = match(reports("CE860", ""), mt537(SIXTY, general="SEME=S1"), withdrawal, mt537(""))
    assert classes(result) == {"matched": 1, "set_aside": 1}


@pytest.mark.parametrize(
    ("prepared", "day"),
    [
        (":98C::PREP//20210929184459\n", 29),
        (":98C::PREP//20210929222500\n", 30),
        (":98E::PREP//20210929170000/00\n", 30),  # 19:00 in Frankfurt
        (":98E::PREP//20210930000000/08\n", 29),  # 18:00 on the day before
        ("", 30),  # the envelope says 18:45
    ],
)
def test_a_status_of_the_evening_is_of_the_next_day(prepared, day):
    days = [reports("CE860", ""), reports("CE860", SIXTY_LEFT, header=TOMORROW)]
    result = match(days, mt548(SIXTY if day == 30 else "").replace(":98C::PREP//20210929120000\n", prepared))
    assert (classes(result), result.pairs[0]["day"].day) == ({"matched": 1}, day)


def test_a_status_of_friday_evening_is_of_monday():
    result = match(reports("CE860", "", header="rptPrntEffDat=2021-10-04"), mt548("prepared=20211001222500"))
    assert classes(result) == {"matched": 1}


@pytest.mark.parametrize(
    ("general", "sent_by", "outcome"),
    [
        ("slot=151 prepared=20210929090211", str, "unchecked"),
        ("slot= prepared=20210928230000", str, "unchecked"),
        ("slot=800 prepared=20210929090211", of_a_custodian, "unchecked"),
        ("slot=100 prepared=20210929190000", of_a_custodian, "only_other"),
        ("slot=151 prepared=20210930060000", str, "only_other"),
    ],
)
def test_a_statement_that_was_made_before_the_evening_proves_no_break(general, sent_by, outcome):
    assert classes(match(reports("CE860"), sent_by(mt537("", general=general)))) == {outcome: 1}
