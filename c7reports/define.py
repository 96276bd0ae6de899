"""What a member's own rules and reports are made of."""

from c7reports.catalog import fields
from c7reports.catalog.common import HEADER
from c7reports.model.declarations import Branches, Edition, Family, Group, Nested, Records, Total, family, optional
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.fields import Field, Identifies
from c7reports.model.levels import Ascending, Sum
from c7reports.model.rules import ERROR, WARNING, Rule, rule
from c7reports.model.values import AMOUNT, DATE, QUANTITY, SIGNED_AMOUNT, TIME, Number, Text
from c7reports.model.views import Columns, KeyLine, ListView, TextView

__all__ = [
    "AMOUNT",
    "DATE",
    "ERROR",
    "HEADER",
    "QUANTITY",
    "SIGNED_AMOUNT",
    "TIME",
    "WARNING",
    "Ascending",
    "Branches",
    "Columns",
    "Definition",
    "Edition",
    "Family",
    "Field",
    "Group",
    "Identifies",
    "KeyLine",
    "ListView",
    "Nested",
    "Number",
    "RecipientRole",
    "Records",
    "Rule",
    "Sum",
    "Text",
    "TextView",
    "Total",
    "family",
    "fields",
    "optional",
    "rule",
]
