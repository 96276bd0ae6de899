"""The columns that only a statement of penalties has, and those that mean something else in it."""

from dataclasses import replace

from c7reports.catalog.messages.columns import AMOUNT, COLUMNS, COUNT, FIGURE, TEXT
from c7reports.model.fields import Field, Identifies
from c7reports.model.values import BOOLEAN, DATE, ValueType

LISTS = {"FWIS": "new penalties", "FWAM": "changed or removed penalties", "CURR": "new and changed penalties"}
TYPES = {"SEFP": "for one day of a fail", "LMFP": "for the days before a late matching"}
STATUSES = {"ACTV": "active", "REMO": "removed", "NCOM": "not computed"}
METHODS = {
    "SECU": "the securities' value at their rate",
    "MIXE": "the securities' value at the rate for cash",
    "CASH": "the cash at its rate",
    "BOTH": "the securities and the cash, each at its rate",
}


def _column(tag: str, kind: ValueType, title: str, meaning: str, values: dict[str, str] | None = None) -> Field:
    return Field(tag, kind, meaning, values or {}, title=title)


def _reference(tag: str, title: str, meaning: str) -> Field:
    return Field(tag, TEXT, meaning, title=title, identifies=Identifies.REFERENCE)


def _currency(tag: str, of: str) -> Field:
    return _column(tag, TEXT, f"Currency of {of}", f"The currency of {of}.")


PENALTY_COLUMNS = [
    _column("account_owner", TEXT, "Owner", "Who owns the account."),
    _column("list_type", TEXT, "List", "Which penalties the list has.", LISTS),
    _column("depository", TEXT, "Depository", "The BIC of the depository that reports."),
    _currency("list_currency", "the list"),
    _column("penalty_date", DATE, "Day", "The day of the fail, or of a late matching. An amendment keeps it."),
    _column("payment_date", DATE, "Paid on", "When the month's net amount moves."),
    _column("party", TEXT, "Party", "Whose penalties these are."),
    _column("party_role", TEXT, "Party's role", "Such as CSDP for a participant of the depository."),
    _column("total_credit", AMOUNT, "To receive", "The sum of the net amounts that we receive."),
    _currency("credit_currency", "the sum to receive"),
    _column("total_debit", AMOUNT, "To pay", "The sum of the net amounts that we pay, with or without a sign."),
    _currency("debit_currency", "the sum to pay"),
    _column("global_amount", AMOUNT, "Global net", "The net amount with all counterparties. Each row repeats it."),
    _currency("global_currency", "the global net"),
    _column("counterparty", TEXT, "Counterparty", "Who pays or receives the penalty."),
    _column("counterparty_role", TEXT, "Their role", "CCPA for a clearing house, CSDP for a participant."),
    _column("net_amount", AMOUNT, "Net", "The net amount with this counterparty. Each row repeats it."),
    _currency("net_currency", "the net"),
    _reference("common_penalty_ref", "Common reference", "The penalty's reference, which both sides share."),
    _reference("penalty_ref", "Penalty", "The reference of our side of the penalty."),
    _reference("previous_common_penalty_ref", "Replaces, common", "The common reference before a reallocation."),
    _reference("previous_penalty_ref", "Replaces", "Our reference before a reallocation."),
    _column("penalty_type", TEXT, "Type", "What the penalty is for.", TYPES),
    _column("method", TEXT, "Method", "What the penalty is worked out from.", METHODS),
    _column("in_global_amount", BOOLEAN, "In global net", "False where the depository does not collect or pay it."),
    _column("continued", BOOLEAN, "Continued", "True where the start of the penalty is in none of the files."),
    _column("penalty_status", TEXT, "Status", "Whether the penalty stands.", STATUSES),
    _column("penalty_reasons", TEXT, "Why", "The reasons for its status, such as ACTV//UPDT or REMO//INSO."),
    _column("penalty_reason_text", TEXT, "Why, in words", "What the depository says of that status."),
    _column("days", COUNT, "Days", "How many days are charged."),
    _column("charged_date", DATE, "Charged day", "The day that is charged, if there is only one."),
    _column("data_missing", BOOLEAN, "Data missing", "Whether the depository lacked reference data."),
    _column("liquid", BOOLEAN, "Liquid", "Whether the security counts as liquid."),
    _column("growth_market", BOOLEAN, "Growth market", "Whether it is traded on a growth market for small firms."),
    _column("subject_to_penalties", BOOLEAN, "In scope", "Whether the security is subject to penalties."),
    _column("price_qualifier", TEXT, "Price's source", "MRKT for a market price."),
    replace(COLUMNS["price_currency"], meaning="The currency of the price."),
    replace(COLUMNS["price"], meaning="The reference price of the charged day, and not the trade's."),
    _column("rate_type", TEXT, "Kind of rate", "The class of the security, such as LISH for a liquid share."),
    _column("rate", FIGURE, "Rate", "The security's rate for one day, in per cent."),
    _column("cash_rate", FIGURE, "Cash rate", "The rate for lacking cash, in per cent."),
    _column("securities_part", AMOUNT, "For securities", "The part of the penalty that is for the securities."),
    _currency("securities_part_currency", "the part for securities"),
    _column("cash_part", AMOUNT, "For cash", "The part of the penalty that is for the cash."),
    _currency("cash_part_currency", "the part for cash"),
    _column("calculation", TEXT, "Each day", "For a penalty of several days, the columns of each day, as JSON."),
    _reference("owner_ref", "Owner's reference", "The account owner's reference of the instruction."),
    _reference("servicer_ref", "Servicer's reference", "The depository's own reference of the instruction."),
    _column("instruction_amount", AMOUNT, "Instruction's cash", "The cash of the instruction that failed."),
    _currency("instruction_currency", "the instruction"),
]
