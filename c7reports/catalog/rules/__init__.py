"""Eurex's rules. Within a level they take precedence in the order of `RULES`."""

from c7reports.catalog.rules import actions, cash, general, messages, netting, pending, settled
from c7reports.checks import file_rules, message_rules

RULES = (
    *file_rules.RULES,
    *general.RULES,
    *actions.RULES,
    *cash.RULES,
    *pending.RULES,
    *settled.RULES,
    file_rules.TOTAL_MISMATCH,
    *netting.RULES,
    general.SORT_ORDER,
    *dict.fromkeys(message_rules.RULES.values()),
    *messages.RULES,
)
