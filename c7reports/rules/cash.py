"""Rules for CD85x."""

from operator import ne

from c7reports.catalog import CD85
from c7reports.catalog import fields as f
from c7reports.checks.rule import ERROR, WARNING, Rule
from c7reports.model.definitions import has_value

VALUE_DATE = Rule("value-date", ERROR, [*CD85], "4.2.1", "A payment's value date is not the report's day.")
VALUE_DATE.when([f.cashValDat, f.rptPrntEffDat], ne, "{0} differs from {1}")

CASH_BOTH_SIDES = Rule("cash-both-sides", WARNING, [*CD85], "6.8, 6.9", "A payment is both a debit and a credit.")
CASH_BOTH_SIDES.when(
    [f.cashAmntDebit, f.cashAmntCredit], lambda debit, credit: debit and credit, "both {0} and {1} are filled"
)

MANUAL_CASH_ORDER = Rule("manual-cash-order", WARNING, [*CD85], "4.2.1", "A manual payment has an order number.")
MANUAL_CASH_ORDER.when(
    [f.ordrNum, f.trdNum], lambda order, trade: trade == "NA" and has_value(order), "{0} should be empty with {1}"
)
