"""What a report's definition is made of. The catalog holds the definitions themselves."""

from c7reports.model.definitions import Field, Group, Records, Sum, Total, family

__all__ = ["Field", "Group", "Records", "Sum", "Total", "family"]
