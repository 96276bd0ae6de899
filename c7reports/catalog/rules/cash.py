"""Rules for CD85x."""

from operator import ne

from c7reports.catalog import CD85
from c7reports.catalog import fields as f
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.model.rules import ERROR, WARNING, Rule, rule

VALUE_DATE = Rule("value-date", ERROR, [*CD85], "4.2.1", "A payment's value date is not the report's day.")
VALUE_DATE.when([f.cashValDat, f.rptPrntEffDat], ne, "{0} differs from {1}")


@rule("cash-both-sides", WARNING, reports="CD85x", reads=[f.cashAmntDebit, f.cashAmntCredit], manual="6.8, 6.9")
def cash_both_sides(row: Row) -> str | None:
    """A payment is both a debit and a credit."""
    debit, credit = row["cashAmntDebit"], row["cashAmntCredit"]
    return f"both cashAmntDebit {debit} and cashAmntCredit {credit} are filled" if debit and credit else None


MANUAL_CASH_ORDER = Rule("manual-cash-order", WARNING, [*CD85], "4.2.1", "A manual payment has an order number.")
MANUAL_CASH_ORDER.when(
    [f.ordrNum, f.trdNum], lambda order, trade: trade == "NA" and has_value(order), "{0} should be empty with {1}"
)


RULES = (
    VALUE_DATE,
    cash_both_sides,
    MANUAL_CASH_ORDER,
)
