"""What a report's definition is made of. The catalog holds the definitions themselves."""

from c7reports.model.declarations import Branches, Edition, Group, Nested, Records, Total, family, optional
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Ascending, Sum, ascending
from c7reports.model.views import Chart, Columns, KeyLine, ListView, PageView, TextView

__all__ = [
    "Ascending",
    "Branches",
    "Chart",
    "Columns",
    "Definition",
    "Edition",
    "Field",
    "Group",
    "KeyLine",
    "ListView",
    "Nested",
    "PageView",
    "Records",
    "Row",
    "Sum",
    "TextView",
    "Total",
    "ascending",
    "family",
    "optional",
]
