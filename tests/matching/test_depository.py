"""The keys, the compared fields and the traps of the depository's messages."""

from decimal import Decimal

import pytest
from sides import REFERENCES, classes, match, messages_in, mt536, mt537, mt547, mt548, reasons
from support import CE860, DATA, ISIN, LATER_ISIN, NA_PENDING, NA_SETTLED, pending, report

import c7reports as c7

EXAMPLES = DATA / "messages" / "depository"
SECOND, SECOND_POSTING = "dlvId=D2 trdNum=4712 csdRef=K2 dlvRef=R2 ", "TRRF=K2 PCTI=R2 "
THIRD, THIRD_POSTING = "dlvId=D3 trdNum=4713 csdRef=K3 dlvRef=R3 ", "TRRF=K3 PCTI=R3 "
NO_REFERENCES, UNMARKED = "TRRF= PCTI= ", "CLEA= theirs=71110000 "
TOMORROW = "rptPrntEffDat=2021-09-30"


def ce860(*changes, header=""):
    return report("CE860", *(REFERENCES + change for change in changes), header=header)


def ce870(*changes, header=""):
    return report("CE870", *(REFERENCES + change for change in changes), header=header)


def settled(quantity, occurrence=1):
    """A part of the base row's settlement, at 10 a unit."""
    tags = ("settl{}DlvIdPerStlmnt", "settl{}TrdPerStlmnt")
    figures = "".join(f"{tag.format('Qty')}={quantity} {tag.format('Amnt')}={quantity * 10} " for tag in tags)
    return f"{figures} occurrence={occurrence} "


def posted(quantity):
    return f"quantity=UNIT/{quantity}, amount=EUR{quantity * 10}, "


def notes_of(result):
    assert classes(result).keys() <= {"matched", "set_aside"}, str(result)
    assert not result.failed
    (pair,) = result.pairs
    return {name: (each["report"], each["other"]) for name, each in pair["notes"].items()}


def fields_of(result):
    assert classes(result) == {"different": 1}, str(result)
    return {name: (each["report"], each["other"]) for name, each in result.different[0]["fields"].items()}


@pytest.mark.parametrize(
    ("code", "file", "matched"), [("ce860", "mt537_pending.rje", 10), ("ce870", "mt536_settled.fin", 8)]
)
def test_the_examples_agree(code, file, matched):
    result = match((DATA / "examples" / f"{code}.xml").read_bytes(), (EXAMPLES / file).read_text())
    assert (result.matched, result.failed) == (matched, False)


def test_the_example_advices_have_no_break():
    files = ["mt547_part.fin", "mt545_parts_duplicate.rje", "mt548_failing.fin", "mt548_request_refused.fin"]
    result = c7.match([CE860, DATA / "examples" / "ce870.xml"], [EXAMPLES / file for file in files])
    assert classes(result).keys() == {"matched", "unchecked", "set_aside"}
    assert [pair["key"]["dlvId"] for pair in result.pairs if pair["counterpart"] == "MT548"] == ["D100002"]


@pytest.mark.parametrize(
    ("delivery", "posting", "key"),
    [
        ("", "", "csdRef"),
        ("csdRef=", "", "dlvRef as PCTI, and account"),
        ("csdRef=", "PCTI= RELA=R1", "dlvRef as RELA, and account"),
        ("csdRef=", "PCTI= RELA=NONREF COMM=R1", "dlvRef as COMM, and account"),
        ("csdRef= dlvRef= corpActnRef=C1", "CORP=C1", "corpActnRef, account, ISIN and direction"),
    ],
)
def test_a_pair_says_which_key_made_it(delivery, posting, key):
    posting = UNMARKED + posting  # a reference needs no mark
    for result in (match(ce860(delivery), mt537(posting)), match(ce870(delivery), mt536(posting))):
        assert (classes(result), result.pairs[0]["matched_by"]) == ({"matched": 1}, key)


def test_the_most_trusted_key_wins():
    result = match(ce860("", SECOND + pending(7, 70)), mt537("PCTI=R2", "TRRF=K2 PCTI=R1 " + posted(7)))
    assert classes(result) == {"matched": 2}


def test_both_legs_may_share_a_reference_so_the_account_is_part_of_the_key():
    other_leg = "TRRF=K9 account=70020000 direction=RECE " + UNMARKED
    assert classes(match(ce860("csdRef="), mt537(other_leg, ""))) == {"matched": 1, "set_aside": 1}


def test_an_event_is_a_key_only_if_it_is_unique():
    of_event = "csdRef= dlvRef= corpActnRef=C1 "
    result = match(ce860(of_event, SECOND + of_event), mt537("CORP=C1", SECOND_POSTING + "CORP=C1"))
    assert classes(result) == {"only_report": 2, "only_other": 2}


def test_figures_make_a_probable_pair_which_is_not_matched():
    result = match(ce860(""), mt537(NO_REFERENCES + "MITI=M1"))
    assert (classes(result), result.probable[0]["matched_by"], result.failed) == ({"probable": 1}, "figures", True)


@pytest.mark.parametrize(
    ("postings", "expected"),
    [
        (["TRRF=K9 PCTI="], {"only_other": 1}),  # a reference contradicts
        (["TRRF= PCTI=R9"], {"only_other": 1}),
        ([NO_REFERENCES + "MITI=M1", NO_REFERENCES + "MITI=M2"], {"only_other": 2}),
        ([NO_REFERENCES + "MITI=M1 " + UNMARKED], {"set_aside": 1}),
        ([NO_REFERENCES + "MITI=M1 due=20211001"], {"only_other": 1}),
    ],
)
def test_figures_pair_only_what_is_unique_marked_and_not_contradicted(postings, expected):
    assert classes(match(ce860(""), mt537(*postings))) == {"only_report": 1} | expected


def test_the_trade_number_and_the_underlying_reference_are_no_keys():
    result = match(ce860("underlyingDlvRef=U1"), mt537("TRRF=U1 PCTI=U1 RELA=4711 COMM=D1"))
    assert classes(result) == {"only_report": 1, "only_other": 1}


@pytest.mark.parametrize(
    ("mark", "outcome"),
    [
        ("theirs=75250000", "only_other"),
        ("CLEA=EUXCDEFFXXX", "only_other"),
        ("owner=EUXCDEFFCCP", "only_other"),
        ("venue=ECAG", "only_other"),
        ("venue=XFRA owner=DAKVDEFFLIO COMM=LP2109290000001", "set_aside"),
    ],
)
def test_a_posting_left_over_is_a_break_only_if_it_is_eurex_clearings(mark, outcome):
    result = match(ce860(""), mt537("", SECOND_POSTING + UNMARKED + mark))
    assert (classes(result), result.failed) == ({"matched": 1, outcome: 1}, outcome == "only_other")


@pytest.mark.parametrize(
    ("change", "name", "values"),
    [
        ("account=70020000", "account", ("70010000", "70020000")),
        (f"isin={LATER_ISIN}", "isin", (ISIN, LATER_ISIN)),
        ("direction=RECE", "direction", ("DELI", "RECE")),
        ("quantity=UNIT/99,", "quantity", (100, 99)),
        ("amount=NEUR1000,", "amount", (1000, -1000)),
        ("amount=USD1000,", "currency", ("EUR", "USD")),
        ("amount=EUR1000,01", "amount", (1000, Decimal("1000.01"))),
    ],
)
def test_a_break_has_both_values(change, name, values):
    assert fields_of(match(ce860(""), mt537(change))) == {name: values}
    assert fields_of(match(ce870(""), mt536(change))) == {name: values}
    if name != "direction":  # the type of a confirmation says it
        assert fields_of(match(ce870(""), mt547(change))) == {name: values}


@pytest.mark.parametrize(
    ("delivery", "posting", "notes"),
    [
        ("", "traded=20210927", {}),
        ("settlAcct=79990000", "", {}),
        ("buySellInd=B", "", {}),  # the delivery's side counts, and not the trade's
        ("", "theirs=75260000", {"counterparty_account": ("75250000", "75260000")}),
        ("instTypCod=BON", "quantity=FAMT/100,", {}),
        ("instTypCod=BON", "", {"quantity_type": ("FAMT", "UNIT")}),
        ("", "quantity=FAMT/100,", {"quantity_type": ("UNIT", "FAMT")}),
        ("remAmntDlvId=0", "amount=", {}),
        ("numbOfDaysLate=1", "status=SETT//PENF", {}),
        ("numbOfDaysLate=1", "", {"settlement_status": ("PENF", "PEND")}),
        ("releaseStatDlvId=H", "reason=PEND//BOTH", {}),
        ("releaseStatDlvId=H", "reason=PEND//FUTU", {"hold": ("H", "R")}),
        ("releaseStatDlvId=P qtyHoldDlvId=30", "reason=PEND//PREL released=UNIT/70,", {}),
        ("releaseStatDlvId=P qtyHoldDlvId=30", "reason=PEND//PREL released=UNIT/60,", {"quantity_on_hold": (30, 40)}),
        ("dlvSettlAcct=7001000", "", {}),
        ("csdRef=", "account=7001000", {}),
    ],
)
def test_a_pair_with_only_notes_is_matched(delivery, posting, notes):
    assert notes_of(match(ce860(delivery), mt537(posting))) == notes


def test_a_face_amount_has_no_factor():
    assert fields_of(match(ce860("instTypCod=BON"), mt537("quantity=FAMT/10000,"))) == {"quantity": (100, 10000)}


def test_accounts_keep_their_zeros_and_may_be_mapped():
    reports, statement = ce860("dlvSettlAcct=07001"), mt537("account=7001")
    assert fields_of(match(reports, statement)) == {"account": ("07001", "7001")}
    assert notes_of(match(reports, statement, map={"accounts": {"7001": "07001"}})) == {}


def test_a_delivery_counts_once_however_many_trades_and_members_it_has():
    result = match(ce860("", "trdNum=4712", "trdNum=4713 membTrdngIdCod=DEFFR"), mt537("quantity=UNIT/1,"))
    assert fields_of(result) == {"quantity": (100, 1)}
    assert "trade 4711 4712 4713, trading member ABCFR DEFFR" in str(result)
    assert classes(match(ce870("", "trdNum=4713 membTrdngIdCod=DEFFR"), mt536(""))) == {"matched": 1}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("dlvSettlLoc=SIS", "settles at SIS"),
        (NA_PENDING, "dlvId NA"),
        (pending(0, 50) + "csdRef= dlvRef=", "cash only"),
    ],
)
def test_what_never_reaches_the_depository_is_set_aside(change, reason):
    result = match(ce860("", SECOND + change), mt537(""))
    assert (classes(result), result.failed) == ({"matched": 1, "set_aside": 1}, False)
    assert reason in reasons(result.set_aside)


@pytest.mark.parametrize("tag", ["dlvId", "dlvSettlLoc"])
def test_an_empty_field_is_no_reason_to_set_a_delivery_aside(tag):
    assert classes(match(ce860(f"{tag}="), mt537())) == {"unchecked": 1}


def test_an_empty_open_quantity_is_not_taken_for_a_part_settlement():
    assert fields_of(match(ce860("remQtyDlvId="), mt537(""))) == {"quantity": (None, 100)}


def test_a_settlement_without_a_delivery_is_set_aside():
    assert classes(match(ce870("", SECOND + NA_SETTLED), mt536(""))) == {"matched": 1, "set_aside": 1}


def test_a_cancelled_instruction_is_no_longer_pending():
    assert fields_of(match(ce860(""), mt537("status=IPRC//CAND"))) == {"status": ("pending", "cancelled")}
    result = match(ce860(""), mt537("", SECOND_POSTING + "status=IPRC//CAND"))
    assert classes(result) == {"matched": 1, "set_aside": 1}


def test_an_instruction_under_two_statuses_counts_once():
    result = match(ce860(""), mt537("status=MTCH//MACH", "status=SETT//PEND"))
    assert classes(result) == {"matched": 1, "set_aside": 1}


@pytest.mark.parametrize("posting", ["", SECOND_POSTING])
def test_a_posting_without_details_cannot_be_checked(posting):
    result = match(ce860(""), mt537(posting + "quantity=", *([""] if posting else [])))
    assert classes(result) == {"unchecked": 1} | ({"matched": 1} if posting else {})
    assert "no details" in reasons(result.unchecked)


def test_a_second_posting_with_other_figures_is_not_called_a_repeat():
    result = match(ce860(""), mt537(posted(7), ""))
    assert (classes(result), result.duplicates[0]["quantity"]) == ({"matched": 1, "duplicates": 1}, 7)
    assert "other figures" in reasons(result.duplicates)


# Settlements


def test_equal_parts_are_no_duplicates():
    result = match(ce870(settled(50), settled(50, 2)), mt536(posted(50), posted(50)))
    assert (notes_of(result), result.matched) == ({}, 2)


def test_equal_sums_with_other_parts_are_a_note():
    result = match(ce870(settled(50), settled(50, 2)), mt536(posted(70), posted(30)))
    assert notes_of(result) == {"parts": ("50 + 50", "30 + 70")}


def test_a_part_too_many_is_a_duplicate_and_one_too_few_a_difference():
    reports = ce870(settled(50), settled(50, 2))
    assert classes(match(reports, mt536(*[posted(50)] * 3))) == {"matched": 2, "duplicates": 1}
    assert fields_of(match(reports, mt536(posted(50)))) == {"quantity": (100, 50), "amount": (1000, 500)}


@pytest.mark.parametrize(("change", "name"), [("settled=20210922", "settled_date"), ("direction=RECE", "direction")])
@pytest.mark.parametrize("order", [1, -1])
def test_no_part_hides_the_value_of_another(change, name, order):
    result = match(ce870(settled(30), settled(70)), mt536(*[posted(30) + change, posted(70)][::order]))
    assert list(fields_of(result)) == [name]


def test_a_statement_and_the_confirmations_are_each_matched_alone():
    result = match(ce870(""), mt536(""), mt547())
    assert (classes(result), [pair["counterpart"] for pair in result.pairs]) == ({"matched": 2}, ["MT536", "MT544-547"])


def test_of_overlapping_statements_the_last_complete_one_counts():
    early, change = mt536("", general="slot=500"), mt536(SECOND_POSTING, general="code=DELT")
    result = match(ce870("", SECOND), mt536("", SECOND_POSTING), early, change)
    assert (classes(result), len(result.set_aside[0]["other"])) == ({"matched": 2, "set_aside": 1}, 2)


def test_statements_of_changes_are_added():
    changes = mt536("", general="slot=500 code=DELT"), mt536(SECOND_POSTING, general="code=DELT")
    assert classes(match(ce870("", SECOND), *changes)) == {"matched": 2}
    assert classes(match(ce870("", SECOND, THIRD), *changes)) == {"matched": 2, "only_report": 1}


def test_the_period_gives_the_day_of_an_evenings_settlement():
    assert list(notes_of(match(ce870(""), mt536("settled=20210928")))) == ["calendar_date"]


def test_a_confirmation_of_the_evening_is_of_the_next_day():
    result = match(ce870(""), mt547("settled=20210928203000 prepared=20210928203001"))
    assert list(notes_of(result)) == ["calendar_date"]


def test_a_statement_of_several_days_is_held_against_each():
    reports = [ce870(""), ce870(SECOND + "settlDatActual=2021-09-30", header=TOMORROW)]
    statement = mt536("", SECOND_POSTING + "settled=20210930", period="20210929/20210930")
    assert classes(match(reports, statement)) == {"matched": 2}


def test_a_confirmation_tells_of_the_whole_and_whether_more_is_open():
    reports = ce870(settled(30) + "settlStatDlvId='PARTIALLY SETTLED'")
    assert notes_of(match(reports, mt547(posted(30) + "partial=PAIN PSTT=10, RSTT=60,"))) == {}
    notes = notes_of(match(reports, mt547(posted(30) + "partial=PARC PSTT=10, RSTT=0,")))
    assert notes == {"whole_quantity": (100, 40), "fully_settled": (False, True)}


def test_a_payment_that_settles_a_deviation_is_shown_beside_the_break():
    cash = report("CD850", "cashTranTyp=490 cashAmntCredit=1.50")
    result = match([ce870(""), cash], mt536("amount=EUR998,5"))
    assert list(fields_of(result)) == ["amount"]
    assert "credit of 1.50 (type 490)" in result.different[0]["reason"]


@pytest.mark.parametrize("activity", ["CLAI", "CORP"])
def test_a_payment_without_a_delivery_is_not_added_to_the_delivery(activity):
    result = match(ce870(""), mt536("", f"quantity=UNIT/0, amount=EUR12, activity={activity}"))
    assert classes(result) == {"matched": 1, "set_aside": 1}


def test_a_reversal_is_listed_and_not_netted():
    result = match(ce870(""), mt536("", "type=/DAKV/REVL direction=RECE"))
    assert classes(result) == {"matched": 1, "only_other": 1}
    assert "reversal" in reasons(result.only_other)


@pytest.mark.parametrize("function", ["CANC", "RVSL"])
def test_a_confirmation_that_is_undone_in_another_file_does_not_count(function):
    undoing = mt547(f"{SECOND_POSTING} function={function} PREV=S2")
    result = match(ce870(""), undoing, mt547() + mt547(SECOND_POSTING + "SEME=S2"))
    assert (classes(result), len(result.set_aside[0]["other"])) == ({"matched": 1, "set_aside": 1}, 2)


@pytest.mark.parametrize(
    "again", [mt547("SEME=S1"), mt547("SEME=S1", "{5:{PDE:}}"), mt547("SEME=S1 function=NEWM/DUPL")]
)
def test_a_message_that_has_come_before_counts_once(again):
    for texts in ([mt547("SEME=S1"), again], [mt547("SEME=S1") + again]):
        assert classes(match(ce870(""), *texts)) == {"matched": 1, "set_aside": 1}
    assert classes(match(ce870(""), again)) == {"matched": 1}  # alone, it is the original


def test_two_messages_with_one_reference_are_put_in_doubt():
    result = match(ce870("", SECOND), mt547("SEME=S1"), mt547(SECOND_POSTING + "SEME=S1"))
    assert (classes(result), result.failed) == ({"matched": 2, "unchecked": 1}, True)


def test_confirmations_prove_a_lack_only_where_most_have_come():
    reports = ce870("", SECOND, THIRD)
    assert classes(match(reports, mt547(), mt547(SECOND_POSTING))) == {"matched": 2, "only_report": 1}
    assert classes(match(reports, mt547())) == {"matched": 1, "unchecked": 1}
    assert classes(match(ce870("", SECOND), mt547())) == {"matched": 1, "unchecked": 1}  # half is not most


def test_the_instructed_quantity_does_not_excuse_a_wrong_amount():
    result = match(ce860("remQtyDlvId=40 remAmntDlvId=400"), mt537("amount=EUR999,"))
    assert fields_of(result) == {"quantity": (40, 100), "amount": (400, 999)}


def test_a_day_without_settlements_needs_no_confirmation():
    first = ce870("settlDatActual=2021-09-28", header="rptPrntEffDat=2021-09-28")
    last = ce870(SECOND + "settlDatActual=2021-09-30", header=TOMORROW)
    confirmations = mt547("settled=20210928"), mt547(SECOND_POSTING + "settled=20210930")
    assert classes(match([first, ce870(), last], *confirmations)) == {"matched": 2}
    result = match([first, ce870(THIRD), last], *confirmations)
    assert (classes(result), result.unchecked[0]["report"][0]["dlvId"]) == ({"matched": 2, "unchecked": 1}, "D3")


# Statuses


def test_a_match_advice_may_show_the_other_sides_instruction():
    theirs = "status=MTCH//MACH account=75250000 theirs=70010000 direction=RECE"
    result = match(ce860("csdRef="), mt548(theirs))
    assert (notes_of(result), result.pairs[0]["matched_by"]) == ({}, "dlvRef as PCTI")


def test_silence_proves_nothing():
    assert classes(match(ce860("", SECOND), mt548())) == {"matched": 1, "unchecked": 1}


def test_the_latest_status_counts_and_an_answer_to_a_request_is_none():
    answer = mt548("prepared=20210929170000 status=CPRC//DEND quantity=")
    result = match(ce860(""), answer, mt548("prepared=20210929160000"), mt548(posted(7)))
    assert classes(result) == {"matched": 1, "set_aside": 2}


def test_a_later_confirmation_or_the_days_settlement_overtakes_a_status():
    reports = [ce860(), ce870("")]
    assert "later confirmation" in reasons(match(reports, mt548(), mt547("prepared=20210929130000")).set_aside)
    assert "settled since" in reasons(match(reports, mt548()).set_aside)
    assert classes(match([ce860(), ce870()], mt548())) == {"only_other": 1}
    assert classes(match(ce860(), mt548())) == {"unchecked": 1}


def test_a_part_may_have_settled_since_a_status():
    left = ce860("remQtyDlvId=40 remAmntDlvId=400")
    assert classes(match([left, ce870(settled(30))], mt548(posted(70)))) == {"unchecked": 1}
    assert classes(match([left, ce870()], mt548(posted(70)))) == {"different": 1}


@pytest.mark.parametrize("status", ["IPRC//REJT", "IPRC/DAKV/REJT", "IPRC//REJT quantity="])
def test_a_rejected_instruction_is_not_pending(status):
    assert fields_of(match(ce860(""), mt548(f"status={status}"))) == {"status": ("pending", "rejected")}


def test_a_refused_release_leaves_the_status_alone():
    refusal = mt548("status=IPRC//REJT type=//RELE prepared=20210929130000")
    assert classes(match(ce860(""), mt548(), refusal)) == {"matched": 1, "set_aside": 1}


@pytest.mark.parametrize(
    ("change", "names"),
    [
        ("account=75250000 direction=RECE quantity=UNIT/99,", ["quantity"]),
        (f"isin={LATER_ISIN} amount=EUR5,", ["amount", "isin"]),
        ("direction=RECE", ["direction"]),
        ("account=70020000", ["account"]),
    ],
)
def test_a_match_advice_is_compared_in_what_both_sides_share(change, names):
    assert list(fields_of(match(ce860(""), mt548(f"status=MTCH//MACH {change}")))) == names


def test_a_status_without_details_agrees_with_nothing():
    result = match(ce860(""), mt548("quantity="))
    assert (classes(result), "no details" in reasons(result.unchecked)) == ({"unchecked": 1}, True)


# What cannot be checked


@pytest.mark.parametrize(
    ("general", "reason"),
    [
        ("page=1/MORE", "lacks its end"),
        ("page=2/LAST", "lacks page 1"),
        ("slot=500", "before the end of the day"),
        ("main=7002", "no MT53"),
    ],
)
def test_an_incomplete_statement_proves_no_lack(general, reason):
    lacking = SECOND + "dlvSettlAcct=70010001"
    for reports, statement in ((ce860, mt537), (ce870, mt536)):
        result = match(reports("", lacking), statement("", general=general))
        assert (classes(result), result.failed) == ({"matched": 1, "unchecked": 1}, True)
        assert reason in reasons(result.unchecked)


def test_a_missing_page_fails_even_if_every_delivery_is_there():
    assert classes(match(ce860(""), mt537("", general="page=1/MORE"))) == {"matched": 1, "unchecked": 1}


def test_the_part_on_a_missing_page_is_no_difference():
    result = match(ce870(settled(30), settled(70)), mt536(posted(30), general="page=1/MORE"))
    assert classes(result) == {"unchecked": 1}


def test_pages_may_come_in_any_order_and_file():
    pages = messages_in((EXAMPLES / "mt537_pending.rje").read_text())
    assert len(pages) > 1
    assert match(CE860.read_bytes(), *reversed(pages)).matched == 10
    assert classes(match(CE860.read_bytes(), *pages[1:])).keys() <= {"matched", "unchecked", "set_aside"}


def test_two_runs_of_a_statement_are_ambiguous():
    result = match(ce860(""), mt537(""), mt537(posted(7)))
    assert classes(result) == {"unchecked": 1}
    assert "sent twice" in reasons(result.unchecked)


def test_a_pending_statement_may_hold_only_the_new_or_only_the_old():
    reports, new = (
        ce860("", SECOND + "trdDat=2021-09-29"),
        mt537(SECOND_POSTING + "traded=20210929", general="code=DELT"),
    )
    assert "only what is new" in reasons(match(reports, new).unchecked)
    assert "none of that day's new trades" in reasons(match(reports, mt537("")).unchecked)
    assert classes(match(reports, mt537(""), new)) == {"matched": 2}


def test_an_empty_statement_proves_a_lack():
    assert classes(match(ce870(""), mt536())) == {"only_report": 1}
    assert not match(ce870(), mt536()).failed


def test_a_day_between_two_statements_is_not_checked():
    reports = [ce860("", header=f"rptPrntEffDat=2021-09-{day}") for day in (27, 28, 29, 30)]
    result = match(reports, mt537("", day="20210927"), mt537(""))
    assert (result.matched, reasons(result.unchecked)) == (2, "nothing of 2021-09-28 is among the depository's MT537")
    assert "CE860 of 2021-09-30 was not held against" in str(result)


def test_without_the_report_no_posting_is_a_break_or_other_business():
    result = match(ce860(""), mt537(""), mt537("", SECOND_POSTING + UNMARKED, day="20210930"))
    assert classes(result) == {"matched": 1, "unchecked": 1}
    assert (reasons(result.unchecked), len(result.unchecked[0]["other"])) == ("CE860 of 2021-09-30 is missing", 2)


def test_a_broken_report_is_not_checked():
    result = c7.match(ce860("").to_xml()[:-200], mt537("").encode())
    assert classes(result) == {"unchecked": 1}
    assert "is broken" in reasons(result.unchecked)


def test_another_day_is_said_first_in_one_line():
    result = match(ce860("", SECOND, header=TOMORROW), mt537("", SECOND_POSTING))
    first = "The depository's MT537 of 2021-09-29 cannot be compared: the CE860 on hand is of 2021-09-30."
    assert (str(result).splitlines()[0], classes(result)) == (first, {"unchecked": 1})


def test_a_message_that_cannot_be_read_is_refused():
    with pytest.raises(c7.ReportError, match="MT537"):
        match(ce860(""), mt537("quantity=UNIT/many"))


def test_a_posting_is_other_business_only_if_something_shows_that():
    assert classes(match(ce860(""), mt537("", SECOND_POSTING + UNMARKED))) == {"matched": 1, "set_aside": 1}
    nameless = match(ce860(""), mt537("", SECOND_POSTING + "CLEA= theirs="))
    assert (classes(nameless), nameless.failed) == ({"matched": 1, "unchecked": 1}, True)
    # An empty report does not name Eurex Clearing's account, so it must not make all postings other business.
    assert classes(match(ce860(), mt537("CLEA="))) == {"unchecked": 1}


@pytest.mark.parametrize(("status", "outcome"), [(posted(100), "unchecked"), (posted(1_000_000), "different")])
def test_a_settled_part_excuses_only_a_difference_of_its_size(status, outcome):
    reports = [ce860("remQtyDlvId=40 remAmntDlvId=400 totInstQtyDlvId=150 totInstAmntDlvId=1500"), ce870(settled(60))]
    assert classes(match(reports, mt548(status))) == {outcome: 1}
