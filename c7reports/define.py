"""What a member's own rules and reports are made of.

- `fields` has every field of Eurex's reports, such as `fields.trdNum`.
- `HEADER` is Eurex's header, with which a tree starts.
- `AMOUNT` has 15 digits, of which 2 are decimals. `SIGNED_AMOUNT` is the same with a sign, and `QUANTITY` has 19 digits
  with 6 decimals. `DATE` and `TIME` are the other formats of fields.
- `ERROR` and `WARNING` are the levels of a rule.

The examples start from these lines. `fees` defines a report with a tree, and builds it from two rows.

>>> import c7reports as c7
>>> from c7reports.define import *
>>> currency, trade = fields.settlCurrency, fields.trdNum
>>> fee, total = Field("fee", AMOUNT), Field("totalFee", SIGNED_AMOUNT)
>>> def fees(*tree, **keywords):
...     rows = [{"settlCurrency": "EUR", "trdNum": n, "fee": fee} for n, fee in [("2", "2.50"), ("1", "1.25")]]
...     layout = family("CF10x", {"CF100": "Fee Report"}, [HEADER, *tree], **keywords)
...     return c7.build("CF100", rows, {"rptPrntEffDat": "2026-06-08"}, layout=layout, sort=True)
"""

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
