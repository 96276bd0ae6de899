"""Eurex's rules. Within a level they take precedence in the order of `RULES`."""

from c7reports.catalog.rules import (
    actions_and_cash,
    deliveries,
    general,
    messages,
    netting,
    processing_commands,
    records,
)
from c7reports.checks import file_rules, message_rules

RULES = (
    *file_rules.RULES,
    *general.RULES,
    *actions_and_cash.RULES,
    *deliveries.RULES,
    file_rules.TOTAL_MISMATCH,
    *netting.RULES,
    general.SORT_ORDER,
    *records.RULES,
    *dict.fromkeys(message_rules.RULES.values()),
    *messages.RULES,
    *processing_commands.RULES,
)
