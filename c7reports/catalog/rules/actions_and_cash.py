"""Rules for CB83x and CD85x."""

from operator import ne

from c7reports.catalog import CB83, CD85
from c7reports.catalog import fields as f
from c7reports.model.conventions import has_value
from c7reports.model.declarations import optional
from c7reports.model.fields import Row
from c7reports.model.rules import ERROR, WARNING, Rule, rule

ACTION_RELEASE_STATUS = Rule(
    "action-release-status",
    WARNING,
    [*CB83],
    "6.4",
    "A hold or release leaves the trade in another status than it names.",
)
for action, status in (("BLOCK", "H"), ("RELEASE", "R"), ("PARTIAL RELEASE", "P")):
    ACTION_RELEASE_STATUS.when(
        [f.releaseStat, f.actnTyp],
        lambda found, done, status=status, action=action: done == action and found != status,
        f"{{0}} should be {status} after {{1}}",
    )

ACTION_INCOMPLETE = Rule(
    "action-incomplete", WARNING, [*CB83], "6.36, 6.48", "A link has no reference, or a buy-in block blocks nothing."
)
ACTION_INCOMPLETE.when(
    [f.actnTyp, optional(f.linkRef)], lambda done, link: done == "LINK" and not has_value(link), "{0} has no linkRef"
)
ACTION_INCOMPLETE.when(
    [f.qtyBlock, f.actnTyp, f.remQty],
    lambda blocked, done, left: done == "BIBL" and blocked == 0 < left,
    "{0} after {1}, although {2}",
)

ACTION_INITIATOR = Rule(
    "action-initiator", WARNING, [*CB83], "6.4, 6.46", "Someone other than Eurex entered or removed a trade."
)
ACTION_INITIATOR.when(
    [f.performedBy, f.actnTyp],
    lambda who, done: done in ("INS", "DEL") and who != "EUREX",
    "{0} should be EUREX for {1}",
)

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


RULES = (ACTION_RELEASE_STATUS, ACTION_INCOMPLETE, ACTION_INITIATOR, VALUE_DATE, cash_both_sides, MANUAL_CASH_ORDER)
