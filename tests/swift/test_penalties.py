"""Statements of penalties: their pages, sums and kinds, and how they are written."""

import json
import re
from datetime import date, datetime
from decimal import Decimal, localcontext

import pytest
from message_files import FILES, filled, findings, line_with, messages_in, problems, rows, text

import c7reports as c7
from c7reports.api.catalogs import OURS
from c7reports.catalog.messages.penalties import PENA, with_net_amounts
from c7reports.inbox.folders import open_inbox
from c7reports.operations.penalties.statements import read_penalty_statements
from c7reports.swift.faults import Flaw
from c7reports.swift.writer import message_text, output_header
from c7reports.xml.scanner import Scanner

NAME = "mt537_penalties"
WHOLE = text(NAME)
FIRST, SECOND = messages_in(WHOLE)
AMOUNTS = [Decimal("-101.20"), Decimal("49.25")]
SUM = [("penalty-sum", "warning")]


def amounts(given, **options):
    return [row["amount"] for row in rows(given, **options)]


def statements(given):
    with open_inbox([given.encode()], Scanner(OURS, None), messages="all") as inbox:
        return read_penalty_statements(map(inbox.opener.open, inbox.message_files), OURS.messages)


def another(*changes):
    own = WHOLE.replace("EXPENA", "OTHERS")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in own
        own = own.replace(old, new)
    return own


def with_sums(*fields):
    return WHOLE.replace(":16R:PENACOUNT", "".join(f":19A::{each}\n" for each in fields) + ":16R:PENACOUNT")


def test_pages_are_joined_in_whichever_order_the_files_come(tmp_path):
    (tmp_path / "a.fin").write_text(SECOND)
    (tmp_path / "b.fin").write_text(FIRST)
    with localcontext(prec=2):
        assert rows(tmp_path, report="PENA") == rows(WHOLE)
        assert findings(tmp_path, report="PENA", strict=True) == []


def test_a_penalty_of_several_days_keeps_each_day():
    late = rows(text(NAME, ":92A::LISH//0,01", ":94B::PRIC//LMAR/XETR\n:92A::LISH//0,01"))[0]
    days = json.loads(late["calculation"])
    assert [(day["charged_date"], day["price"]) for day in days] == [("2026-06-09", "50"), ("2026-06-10", "51.2")]
    assert (days[0]["FIA/94B::PRIC"], late["price"], late["rate"]) == ("LMAR/XETR", None, Decimal("0.01"))


@pytest.mark.parametrize(("page", "left"), [(FIRST, AMOUNTS[:1]), (SECOND, AMOUNTS)])
def test_a_missing_page_is_named_and_drops_no_amount(page, left):
    assert (amounts(page), findings(page)) == (left, [("missing-page", "error")])
    assert not statements(page).statements[0].is_whole


def test_a_continuation_of_nothing_is_a_row_and_a_warning():
    own = text(NAME, "PCOM//260611000000001", "PCOM//260611000000009")
    assert [row["continued"] for row in rows(own)] == [None, True, None]
    assert ("penalty-continued", "warning") in findings(own)


def test_a_continuation_with_another_amount_keeps_both():
    own = text(NAME, "AMCO//NEUR101,2", "AMCO//NEUR50,")
    assert (rows(own)[0]["earlier_amount"], amounts(own)) == ("-50.00", AMOUNTS)
    assert findings(own) == [("repeated-message-field", "warning")]


def test_two_statements_of_a_day_do_not_mix_their_pages():
    third, fourth = messages_in(another("FWIS", "FWAM"))
    own = fourth + FIRST + third + SECOND
    assert (amounts(own), findings(own)) == (AMOUNTS * 2, [])
    assert [each.kind for each in statements(own).statements] == ["daily", "amending"]


def test_a_statement_that_came_twice_counts_once_or_is_named():
    assert amounts(WHOLE + WHOLE) == AMOUNTS
    assert ("duplicate-message", "warning") in findings(WHOLE + another())


@pytest.mark.parametrize(
    ("own", "found"),
    [
        (WHOLE.replace("AGNT//NEUR51,95", "AGNT//EUR51,95"), SUM),
        (text(NAME, "SECU//NEUR50,", "SECU//NEUR50,01"), SUM),
        (text(NAME, "PNST//ACTV\n:24B::ACTV//NEWP", "PNST//REMO\n:24B::REMO//INSO"), SUM),
        (another("AGNT//NEUR51,95", "AGNT//NEUR70,", "FWIS", "FWAM"), []),
        (text(NAME, "AGNT//NEUR51,95", "AGNT//NEUR101,2", "AGNT//NEUR51,95", "AGNT//EUR49,25"), []),
        (with_sums("AGCR//EUR0,", "AGDE//EUR51,95", "GBNT//NEUR51,95"), []),
        (with_sums("AGDE//NEUR51,95"), []),
        (with_sums("AGCR//EUR51,95"), SUM),
        (with_sums("GBNT//NEUR51,96"), SUM),
        (with_sums("GBNT//NEUR101,2").replace(":25D::PNST//ACTV\n:24B", ":17B::CMPU//N\n:25D::PNST//ACTV\n:24B"), []),
        (WHOLE.replace("EUR49,25", "NOK49,25"), [*SUM, ("penalty-currency", "warning")]),
    ],
)
def test_sums(own, found):
    assert findings(own) == found


def test_a_wrong_sum_names_its_line_and_both_figures():
    own = WHOLE.replace("AGNT//NEUR51,95", "AGNT//NEUR52,")
    (problem,) = problems(own)
    assert problem.line == line_with(own, ":16R:PENACOUNT")
    assert "AGNT is -52.00 EUR, and its penalties add up to -51.95" in problem.message


def test_a_monthly_statement_may_have_only_sums(caplog):
    own = re.sub("(?s):16R:PENDET.*?:16S:PENDET\n", "", with_sums("GBNT//NEUR51,95")).replace("DAIL", "MNTH")
    own = own.replace(":98A::DACO//20260611", ":98A::PAYD//20260724")
    own = own.replace(":16R:PENA\n", ":16R:PENA\n:69A::STAT//20260601/20260630\n")
    assert (rows(own), findings(own, strict=True)) == ([], [])
    assert "gives no row" in caplog.text
    (month,) = statements(own).statements
    assert (month.kind, month.period, month.listed_days) == ("monthly", (date(2026, 6, 1), date(2026, 6, 30)), set())
    assert [(each.amount, each.payment_date) for each in month.global_amounts] == [(sum(AMOUNTS), date(2026, 7, 24))]
    assert [(each.amount, each.counterparty_role) for each in month.net_amounts] == [(sum(AMOUNTS), "CCPA")]


def test_each_kind_in_a_folder_is_asked_for_by_its_code(tmp_path):
    (tmp_path / "a.fin").write_text(WHOLE.replace("AGNT//NEUR51,95", "AGNT//NEUR52,") + text("mt537_pending"))
    assert amounts(tmp_path, report="pena") == AMOUNTS
    assert rows(tmp_path, report="MT537") == rows(FILES["mt537_pending"])
    assert findings(tmp_path, report="MT537") == SUM


def test_penalties_are_known_without_envelope_or_structure():
    bare = re.sub(r"\{1:.*\n|-\}\n", "", WHOLE).replace(":16R:PENA\n", ":16R:PENA\n:69A::STAT//20260601/20260630\n")
    assert amounts(bare) == amounts(bare, message_type="537") == amounts(WHOLE.replace("STST//PENA", "STST//TRAN"))
    assert amounts(bare) == AMOUNTS


@pytest.mark.parametrize("change", [("AMCO//EUR49,25", "AMCO//EUR49.25"), (":19A::AMCO//EUR49,25\n", "")])
def test_a_penalty_without_a_readable_amount_stops_the_reading(change):
    for read in (rows, statements):
        with pytest.raises(c7.ReportError, match="AMCO"):
            read(text(NAME, *change))
    assert [level for _, level in findings(text(NAME, *change))] == ["error"]


def test_penalties_within_a_statement_of_pending_instructions_are_named():
    own = text("mt537_by_status", "\n-}", "\n:16R:PENA\n:16S:PENA\n-}")
    assert rows(own) == rows(FILES["mt537_by_status"])
    assert [fault.flaw for fault, _ in statements(own).faults] == [Flaw.STRAY]


def test_the_typed_statement():
    found = statements(text("mt537_pending") + SECOND + FIRST)
    (daily,) = found.statements
    late, bond = daily.penalties
    assert (daily.kind, daily.listed_days, daily.is_whole, found.faults) == ("daily", {date(2026, 6, 11)}, True, [])
    assert (daily.made_at, daily.account, daily.is_withdrawn) == (datetime(2026, 6, 11, 22, 30), None, False)
    assert [(day.price, day.securities_part) for day in late.days] == [(50, -50), (Decimal("51.2"), Decimal("-51.2"))]
    assert (late.amount, late.references, late.quantity) == (AMOUNTS[0], {"processor_ref": "R1"}, 10000)
    assert (bond.isin, bond.reasons, bond.account) == ("DE000X000047", ("PENF//CLAC",), "70010000")
    assert [fault.flaw for fault, _ in statements(FIRST).faults] == [Flaw.MISSING_PAGE]


def test_a_cancellation_withdraws_the_statement_that_it_names():
    link = ":16R:LINK\n:20C::PREV//EXPENA0000000001\n:16S:LINK\n:97A::SAFE//NONREF"
    found = statements(WHOLE + another("NEWM", "CANC", ":97A::SAFE//NONREF", link))
    assert [each.is_withdrawn for each in found.statements] == [True, True]


def test_what_is_written_reads_back_the_same():
    on_one_page = {"page": 1, "continuation": "ONLY", "message_ref": "ONE"}
    made = [row | on_one_page for row in rows(WHOLE)]
    header = output_header("537", "DAKVDEFF", "ABCBDEF0", datetime(2026, 6, 11), 1)
    own = message_text(PENA, header, with_net_amounts([row | {"net_amount": None} for row in made]))
    assert (list(map(filled, rows(own))), findings(own, strict=True)) == (list(map(filled, made)), [])
    assert own.count(":16R:PENACOUNT") == 1
    (empty,) = statements(message_text(PENA, header, [], made[0])).statements
    assert (empty.penalties, empty.listed_days) == ([], {date(2026, 6, 11)})
