"""Every rule, in the order in which they take precedence within their level."""

from c7reports.checks import file_rules as files
from c7reports.checks.rule import Rule
from c7reports.rules import actions, cash, general, netting, order, pending, settled

RULES = {
    rule.id: rule
    for module in (files, general, actions, cash, pending, settled, netting, order)
    for rule in vars(module).values()
    if isinstance(rule, Rule)
}
