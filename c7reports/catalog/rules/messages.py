"""Rules on the rows of SWIFT messages. The manuals' own examples break most of them, so those are warnings."""

import re
from decimal import Decimal

from c7reports.catalog.messages.codes import code_of
from c7reports.checks.message_rules import MESSAGES
from c7reports.model.fields import Row
from c7reports.model.market import ISIN_PATTERN, decimals_of, isin_check_digit
from c7reports.model.rules import ERROR, WARNING, rule
from c7reports.model.values import CENT, display
from c7reports.wording import quoted

_PER = {"1": 1, "2": 100, "3": 1000}  # by the quotation
_CLEARING_HOUSE = "EUXCDEFF"


@rule("message-isin", WARNING, reports=MESSAGES)
def isin(row: Row) -> str | None:
    """An ISIN in a message has the wrong form or check digit."""
    if (found := row.get("isin")) is None:
        first_line = (row.get("instrument_name") or "").partition("\n")[0]
        is_meant = re.fullmatch(f"ISIN.*|{ISIN_PATTERN.pattern}", first_line.upper())
        return f"{first_line} is not the word ISIN and twelve characters, so it is read as a name" if is_meant else None
    if not ISIN_PATTERN.fullmatch(found):
        return f"{found} is not an ISIN of twelve characters"
    digit = isin_check_digit(found[:11])
    return None if found[11] == digit else f"the check digit of {found} should be {digit}"


@rule("currency-decimals", ERROR, reports=MESSAGES)
def currency_decimals(row: Row) -> str | None:
    """An amount in a message has more decimals than its currency."""
    amount, currency = row.get("amount"), row.get("currency")
    if amount is None or currency is None or (decimals := decimals_of(currency)) is None:
        return None
    return (
        f"{amount} has more than the {decimals} decimals of {currency}" if amount != round(amount, decimals) else None
    )


@rule("payment-without-amount", WARNING, reports=MESSAGES)
def payment_without_amount(row: Row) -> str | None:
    """A message is against payment, and has no amount."""
    return (
        "it is against payment, and has no amount" if row.get("payment") == "APMT" and row["amount"] is None else None
    )


@rule("message-parties", WARNING, reports=["MT518", "MT536", "MT544", "MT545", "MT546", "MT547"])
def parties(row: Row) -> str | None:
    """A confirmation has no place of settlement, or the clearing house stands on the member's side of a message."""
    if row["message_type"].startswith("54"):
        return None if row["place_of_settlement"] else "it names no place of settlement"
    names = ("buyer", "seller") if row["message_type"] == "518" else ("receiving_agent", "delivering_agent")
    own = row["side"] and row[names[row["side"] == "S"]]
    if "sender" not in row and own and own.startswith(_CLEARING_HOUSE):
        return f"the clearing house stands as {names[row['side'] == 'S']}, where the side {row['side']} puts the member"
    return None


@rule("reason-status", WARNING, reports=["MT537", "MT548"])
def reason_status(row: Row) -> str | None:
    """A reason belongs to a status that the instruction does not have."""
    statuses = {value[-4:] for column, value in row.items() if column.endswith("_status") and value}
    strange = [reason for reason in (row.get("reasons") or "").split() if reason[:4] not in statuses]
    return f"the reason {strange[0]} stands under the status {' and '.join(sorted(statuses))}" if strange else None


@rule("part-without-rest", WARNING, reports=["MT544", "MT545", "MT546", "MT547"])
def part_without_rest(row: Row) -> str | None:
    """A confirmation says that more is open, and that nothing remains."""
    is_empty = not row["remaining_quantity"] and not row["remaining_amount"]
    return (
        "PAIN says that more is open, but nothing remains" if code_of(row["partial"]) == "PAIN" and is_empty else None
    )


@rule("instruction-action", ERROR, reports=["MT541", "MT543"])
def instruction_action(row: Row) -> str | None:
    """An instruction asks for no one action, or for one that only a sale has."""
    if row["action"] is None or row["trade_number"] is None:
        return "its function, option and reference do not name one action on one trade"
    only_for_sales = row["action"] in ("hold", "release", "link", "unlink")
    return (
        f"a purchase cannot have the action {row['action']}"
        if only_for_sales and row["message_type"] == "541"
        else None
    )


@rule("trade-reference", WARNING, reports="MT518")
def trade_reference(row: Row) -> str | None:
    """A reference in an MT518 is not an exchange, a day and a trade's number, so the row lacks that number."""
    for reference, number in (("message_ref", "trade_number"), ("net_ref", "net_trade_number")):
        if row[reference] and row[number] is None:
            form = "16 digits of exchange, day and number"
            return f"the reference {quoted(row[reference])} is not {form}, so {number} is empty"
    return None


def _differs(stated: Decimal, worked_out: Decimal, rounding: Decimal) -> bool:
    return abs(stated - worked_out) > CENT + rounding


@rule("note-figures", WARNING, reports="MT512")
def note_figures(row: Row) -> str | None:
    """A contract note's value does not follow from its quantity and price, or its amount from its value."""
    if (value := row.get("market_value")) is None or row["quotation"] not in _PER:
        return None
    size = row["quantity"] * (row["factor"] or 1) / _PER[row["quotation"]]
    if _differs(value, expected := size * row["price"], size * Decimal("0.00005")):  # the price has four decimals
        return f"the market value is {value}, but quantity and price give {display(round(expected, 2))}"
    rate = row["exchange_rate"] or 1
    if _differs(row["amount"], expected := (value + (row["accrued_interest"] or 0)) * rate, CENT * rate):
        return f"the amount is {row['amount']}, but market value and interest give {display(round(expected, 2))}"
    return None


@rule("note-codes", WARNING, reports="MT512")
def note_codes(row: Row) -> str | None:
    """In an MT512, the record type does not fit the side, or the fields name different venues."""
    kind = row["record_type"]
    if (side := {"1": "B", "2": "S"}.get(kind[1])) and side != row["side"]:
        return f"the record type {kind} does not fit the side {row['side']}"
    if "venue" not in row:
        return None
    of_xetra = {"194": True, "XETR": True, "7501": True, "130": False, "XFRA": False, "7540": False}
    named = [row[column] for column in ("exchange", "venue", "originator") if row[column] in of_xetra]
    return f"{', '.join(named)} are not all of one venue" if len({of_xetra[each] for each in named}) > 1 else None


@rule("penalty-currency", WARNING, reports="PENA")
def penalty_currency(row: Row) -> str | None:
    """A penalty is in another currency than the list in which it stands."""
    listed = row["list_currency"] or row["net_currency"]
    if listed in (None, row["currency"]):
        return None
    return f"the penalty {row['common_penalty_ref']} is in {row['currency']}, and stands among those in {listed}"


RULES = (
    *(isin, currency_decimals, payment_without_amount, parties, reason_status, part_without_rest),
    *(instruction_action, trade_reference, note_figures, note_codes, penalty_currency),
)
