"""Which penalties count, which delivery each is for, and what is queried or left unchecked."""

from datetime import date
from decimal import Decimal, localcontext
from itertools import permutations

import pytest
from penalty_files import (
    REPORTS,
    SALE,
    STATEMENTS,
    changed,
    june,
    kinds,
    monthly,
    nets,
    penalty,
    pending,
    queried,
    statement,
)

import c7reports as c7

NO_DETAILS = dict.fromkeys(["charged_date", *list(SALE)[list(SALE).index("isin") :]])  # no CALDET or RELTRAN
OTHER_BUSINESS = {"counterparty": "BANKFRPPXXX", "counterparty_role": "CSDP", "processor_ref": "OURS1"}
PURCHASE = {"processor_ref": "R000010021", "direction": "RECE", "settlement_date": june(10), "quantity": "2500"}
SHARED = {"processor_ref": "R000000077", "isin": "DE000X000047", "settlement_date": june(10), "quantity": "300"}


def of_the_ninth(*messages, **options):
    return c7.penalties(pending(8, 9), list(messages), **options)


def test_the_example():
    with localcontext(prec=2):
        result = c7.penalties(REPORTS, STATEMENTS)
        result.to_json()
    assert (result.month, result.appeal_by, result.status) == ("2026-06", date(2026, 7, 14), 1)
    assert [each["net"] for each in result.by_currency] == [Decimal("-103.41")]
    assert nets(result) == {"KLMFR": "-111.80", "XYZFR": "8.39"}
    assert (result.penalties[0]["amount"], result.penalties[0]["first_amount"]) == (-49, -50)
    assert queried(result) == [("arithmetic", "F260611000001005"), ("credit-missing", "D000010021")]
    arithmetic = result.queries[0]
    assert (str(arithmetic["depository"]["amount"]), str(arithmetic["reports"]["amount"])) == ("-6.00", "-0.60")
    assert {each["day"] for each in result.queries} == {june(11)}
    assert result.unchecked == result.set_aside == []


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"amount": "-50.01"}, []),
        ({"amount": "-50.02"}, ["arithmetic"]),
        ({"amount": "50"}, []),
        ({"amount": "-0.50", "price_type": "PRCT", "price_currency": None}, []),
        ({"price_type": "PRCT", "price_currency": None}, ["arithmetic"]),
        ({"amount": "-7", "price_currency": "USD"}, []),
        ({"amount": "-7", "method": "MIXE"}, []),
        ({"amount": "-7", "rate": None, "rate_type": None}, []),
        ({"amount": "-30", "quantity": "6000"}, ["quantity"]),
        ({"processor_ref": "R000010040", "isin": "DE000X000039"}, ["not-failing"]),
        (PURCHASE | {"amount": "12.50"}, ["not-failing"]),
        ({"isin": "DE000X000039"}, ["not-failing"]),
        ({"penalty_type": "LMFP", "amount": "-7", "quantity": "5"}, []),
        ({"penalty_status": "REMO", "amount": "-7", "quantity": "5"}, []),
    ],
)
def test_the_queries_on_one_penalty(change, expected):
    result = of_the_ninth(statement(9, penalty(**change)))
    assert (queried(result), result.unchecked) == ([(kind, "F1") for kind in expected], [])
    assert result.status == bool(expected)
    assert sum(each["net"] for each in result.by_member) == result.penalties[0]["amount"]


def test_twice_is_for_two_active_debits():
    assert queried(of_the_ninth(statement(9, penalty("1"), penalty("2")))) == [("twice", "F2")]
    assert not of_the_ninth(statement(9, penalty("1"), penalty("2", amount="50"))).failed
    assert not of_the_ninth(statement(9, penalty("1"), penalty("2", penalty_status="REMO"))).failed
    without_report = c7.penalties(pending(8), statement(9, penalty("1"), penalty("2")))
    assert queried(without_report) == [("twice", "F2")]


@pytest.mark.parametrize(
    ("later", "amounts"),
    [
        ([penalty(amount="-49", price="49")], [-49]),
        ([penalty(amount="-49", price="49"), penalty(amount="-48", price="48")], [-48]),
        ([penalty(amount="-49", price="49", penalty_ref=None)], [-49]),
        ([penalty(amount="-49", penalty_date=None, **NO_DETAILS)], [-49]),
        ([penalty(penalty_status="REMO", **NO_DETAILS)], [0]),
        ([penalty(penalty_status="REMO"), penalty()], [-50]),
        ([penalty("2", amount="50", previous_penalty_ref="F1")], [0, 50]),
        ([penalty("2", amount="50", previous_common_penalty_ref="1")], [0, 50]),
    ],
)
def test_a_later_statement_replaces_in_any_order(later, amounts):
    amendments = [statement(date(2026, 7, day), row | {"list_type": "FWAM"}) for day, row in enumerate(later, 1)]
    for messages in permutations([statement(9, penalty()), *amendments]):
        result = of_the_ninth(*messages)
        assert (result.month, result.status) == ("2026-06", 0)
        assert [each["amount"] for each in result.penalties] == amounts
        assert sum(each["net"] for each in result.by_member if each["membTrdngIdCod"]) == sum(amounts)


def test_what_is_sent_again_counts_once_and_two_versions_are_named():
    assert nets(of_the_ninth(statement(9, penalty()), statement(9, penalty()))) == {"KLMFR": "-50.00"}
    result = of_the_ninth(statement(9, penalty()), statement(9, penalty(amount="-49", price="49")))
    assert "-50.00 and -49.00 EUR" in result.unchecked[0]["reason"]


def test_a_new_penalty_under_a_used_reference_is_not_lost():
    result = of_the_ninth(statement(9, penalty(), penalty("2", penalty_ref="F1", amount="50")))
    assert [each["amount"] for each in result.penalties] == [-50, 50]


def test_a_cancelled_statement_is_left_out():
    first = statement(9, penalty(), message_ref="FIRST")
    result = of_the_ninth(first, statement(9, function="CANC", previous_statement_ref="FIRST"))
    assert (result.penalties, [each["date"] for each in result.unchecked]) == ([], [june(9)])


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"processor_ref": None, "trade_ref": "KP70010000010010"}, "csdRef"),
        ({"processor_ref": None}, "figures"),
        ({"processor_ref": None, "account": "7001000"}, "figures"),
        ({"processor_ref": "NEW"}, "figures"),
        ({"counterparty": "AGNTDEFFXXX", "counterparty_role": "CSDP"}, "dlvRef as PCTI"),
    ],
)
def test_the_keys(change, key):
    result = of_the_ninth(statement(9, penalty(**change)))
    assert (result.penalties[0]["tied_by"], nets(result), result.status) == (key, {"KLMFR": "-50.00"}, 0)


def test_a_delivery_that_got_a_new_reference_overnight(tmp_path):
    reports = changed(tmp_path / "in", 9, "R000010010", "R000099999")
    result = c7.penalties(reports, statement(9, penalty()))
    assert (queried(result), nets(result)) == ([], {"KLMFR": "-50.00"})


def test_figures_do_not_tie_a_settled_delivery_to_its_twin():
    """Here the penalty names a delivery that stood beside the failing one on the evening before."""
    result = of_the_ninth(statement(9, penalty(processor_ref="R000010040")))
    assert (queried(result), nets(result)) == ([("not-failing", "F1")], {None: "-50.00"})


@pytest.mark.parametrize("change", [NO_DETAILS, {"processor_ref": None, "quantity": "5000", "price": "100"}])
def test_a_delivery_that_cannot_be_told_is_unchecked(change):
    result = of_the_ninth(statement(9, penalty(**change)))
    assert (queried(result), nets(result), result.status) == ([], {None: "-50.00"}, 1)
    assert "F1" in result.unchecked[0]["reason"]


def late_match(*days, **changes):
    parts = [{"charged_date": june(day), "isin": changes.get("isin", "DE000X000013")} for day in days]
    plain = dict.fromkeys(["charged_date", "price", "price_type", "price_currency", "rate", "rate_type"])
    return penalty("9", 12, penalty_type="LMFP", days=len(days), _days=parts, **plain | changes)


def test_a_late_match_is_shared_by_its_last_day_and_covers_each_of_them():
    late = statement(
        12, late_match(10, 11, amount="9", **PURCHASE), late_match(10, 11, amount="-3", penalty_ref="F8", **SHARED)
    )
    result = c7.penalties(REPORTS, [statement(9), statement(10), statement(11), late])
    assert (nets(result), result.status) == ({"KLMFR": "-1.00", "XYZFR": "7.00"}, 0)


def test_a_missing_credit_needs_a_whole_statement_of_clearstream():
    def check(*messages):
        result = c7.penalties(pending(10), list(messages))
        return queried(result), kinds(result) & {"no-statement-of-penalties", "statement-not-whole"}

    sale = penalty(day=10, quantity="6000", amount="-30")
    assert check(statement(10)) == check(statement(10, sale)) == ([("credit-missing", "D000010021")], set())
    assert check(statement(10, penalty(day=10, amount="-12.50", **PURCHASE))) == ([], set())
    unlisted = [], {"no-statement-of-penalties"}
    assert check(statement(10, sale | {"list_type": "FWAM"})) == unlisted
    assert check(statement(10, sender="BANKFRPPXXX")) == check(statement(10, main_account="70020000")) == unlisted
    assert check(statement(10, sale, continuation="MORE")) == ([], {"no-statement-of-penalties", "statement-not-whole"})


def test_a_missing_page_drops_no_amount_and_fails_only_its_month():
    cut = statement(9, penalty(), continuation="MORE")
    result = of_the_ninth(cut)
    assert nets(result) == {"KLMFR": "-50.00"}
    assert any("lacks its end" in each["reason"] for each in result.unchecked)
    may = statement(date(2026, 5, 5), penalty("5", penalty_date=date(2026, 5, 5)), continuation="MORE")
    assert not of_the_ninth(may, statement(9, penalty())).failed


def test_other_business_is_set_aside_and_counted():
    others = penalty("2", amount="-7", **OTHER_BUSINESS), penalty("3", **OTHER_BUSINESS | {"counterparty_role": "CCPA"})
    result = of_the_ninth(statement(9, penalty(), *others), monthly("-50", "-107"))
    assert (nets(result), result.status) == ({"KLMFR": "-50.00"}, 0)
    assert [each["amount"] for each in result.set_aside] == [-7, -50]


def test_another_currency_is_named_and_kept_apart():
    result = of_the_ninth(statement(9, penalty(currency="USD", price_currency="USD")))
    assert [(each["currency"], each["net"]) for each in result.by_member] == [("USD", -50)]
    assert result.notes == ["Penalty F1 is counted in USD, although its delivery is in EUR."]


@pytest.mark.parametrize(
    ("sums", "differs"), [(["-49"], False), (["-49", "-49"], False), (["-50"], True), (["-49", "-50"], True)]
)
def test_the_monthly_statement_is_compared_and_never_added(sums, differs):
    amended = statement(15, penalty(list_type="FWAM", amount="-49", price="49"))
    result = of_the_ninth(monthly(*sums), amended, statement(9, penalty()))
    assert (nets(result), result.monthly_compared) == ({"KLMFR": "-49.00"}, True)
    assert [each["kind"] for each in result.queries] == ["monthly-differs"] * differs


def test_a_monthly_list_names_the_penalty_that_differs():
    listed = statement(date(2026, 7, 20), penalty(list_type="CURR", amount="-51", **NO_DETAILS), frequency="MNTH")
    result = of_the_ninth(statement(9, penalty()), listed)
    assert result.queries[0]["depository"] == {"currency": "EUR", "net_with_Eurex": -51, "other_amounts_for": "1"}
    assert nets(result) == {"KLMFR": "-50.00"}


def test_a_day_with_a_gap_an_error_or_a_conflict_is_not_checked(tmp_path):
    unsound = changed(tmp_path / "unsound", 11, "<totalRemAmntIsin>+6000.00", "<totalRemAmntIsin>+6001.00")
    conflict = changed(tmp_path / "conflict", 11, "Xenon", "Argon")
    for reports in (pending(8, 9, 10), unsound, [conflict, *pending(11)]):
        result = c7.penalties(reports, STATEMENTS)
        assert queried(result) == [("arithmetic", "F260611000001005")]
        assert {each["date"] for each in result.unchecked} == {june(11)}
        assert nets(result) == {"KLMFR": "-79.92", "XYZFR": "12.39", None: "-35.88"}
    assert c7.penalties(unsound, STATEMENTS, ignore="total-mismatch") == c7.penalties(REPORTS, STATEMENTS)
    assert [each["date"] for each in c7.penalties(pending(8, 10), statement(10)).unchecked] == [june(9)]


@pytest.mark.parametrize(
    ("messages", "options", "cause"),
    [
        (STATEMENTS, {"month": "2026-13"}, "not a month"),
        (STATEMENTS, {"month": "2026-04"}, "nothing of 2026-04 is on hand"),
        (STATEMENTS.parent / "statements", {}, "it holds MT537; penalties takes"),
        (REPORTS, {}, "it holds reports"),
        (statement(9, penalty())[:-200], {}, "ends"),
    ],
    ids=range(5),
)
def test_what_is_refused(messages, options, cause):
    with pytest.raises(c7.ReportError, match=cause):
        c7.penalties(REPORTS, messages, **options)


def evening(*deliveries):
    """Return a pending report of 9 June, with a record for each delivery's number, trade, member and quantity."""
    first = next(iter(c7.iter_rows(pending(9)[0])))
    made = []
    for number, trade, member, quantity in deliveries:
        of_delivery = sum(each[3] for each in deliveries if each[0] == number)
        of_trade = sum(each[3] for each in deliveries if each[1] == trade)
        row = first | {"dlvId": f"D{number}", "dlvRef": f"R{number}", "csdRef": f"K{number}"}
        row |= {"trdNum": str(trade), "membTrdngIdCod": member, "membTrdngIdNam": None}
        for tags, figure in (
            (("totInst{}DlvId", "rem{}DlvId"), of_delivery),
            (("tot{}", "rem{}"), of_trade),
            (("tot{}TrdPerDlvId", "rem{}TrdPerDlvId"), quantity),
        ):
            row |= {tag.format(unit): Decimal(figure) for tag in tags for unit in ("Qty", "Amnt")}
        made.append(row)
    return c7.build("CE860", made, {"membId": "ABCFR", "rptPrntEffDat": june(9)}).to_xml()


def test_each_part_of_a_shaped_trade_has_its_own_penalty():
    report = evening((1, 7, "KLMFR", 10000), (2, 7, "KLMFR", 10000))
    result = c7.penalties(report, statement(9, penalty("1", processor_ref="R2"), penalty("2", processor_ref="R1")))
    assert ([each["dlvId"] for each in result.penalties], nets(result), result.status) == (
        ["D2", "D1"],
        {"KLMFR": "-100.00"},
        0,
    )
    result = c7.penalties(report, statement(9, penalty(processor_ref=None)))
    assert (queried(result), nets(result), len(result.unchecked)) == ([], {None: "-50.00"}, 1)


def test_a_trade_shares_by_its_part_in_the_delivery_and_not_by_its_whole():
    report = evening((1, 7, "KLMFR", 2500), (2, 7, "KLMFR", 90000), (1, 8, "XYZFR", 7500))
    result = c7.penalties(report, statement(9, penalty(processor_ref="R1")))
    assert (nets(result), result.status) == ({"KLMFR": "-12.50", "XYZFR": "-37.50"}, 0)


def test_a_new_penalty_under_another_days_reference_does_not_replace_that():
    result = c7.penalties(pending(9, 10), [statement(9, penalty()), statement(10, penalty(day=10, amount="-30"))])
    assert [(each["day"], each["amount"]) for each in result.penalties] == [(june(9), -50), (june(10), -30)]


def test_an_empty_statement_of_the_next_month_does_not_hide_this_one():
    result = of_the_ninth(statement(9, penalty(amount="-500")), statement(date(2026, 7, 1)))
    assert (result.month, result.status) == ("2026-07", 1)
    assert "Penalties of 2026-06 are on hand too" in result.to_text()


@pytest.mark.parametrize(
    ("change", "term"),
    [
        ({"direction": "RECE"}, "side"),
        ({"account": "99990000"}, "account"),
        ({"settlement_date": june(15)}, "due date"),
    ],
)
def test_a_penalty_that_contradicts_its_delivery_is_named(change, term):
    assert f"but it names another {term}" in of_the_ninth(statement(9, penalty(**change))).to_text()
