"""The reports of C7 SCS Release 1.0."""

from collections.abc import Mapping
from types import MappingProxyType

from c7reports.catalog import fields
from c7reports.catalog.cb83 import CB83
from c7reports.catalog.cd85 import CD85
from c7reports.catalog.ce86 import CE86
from c7reports.catalog.ce87 import CE87
from c7reports.catalog.ce89 import CE89
from c7reports.errors import ReportError
from c7reports.model.definitions import Definition, Field
from c7reports.wording import quoted

__all__ = ["CB83", "CD85", "CE86", "CE87", "CE89", "FIELDS", "HEADINGS", "REPORTS", "Definitions", "definition_of"]

Definitions = Mapping[str, Definition]

REPORTS: Definitions = MappingProxyType(CB83 | CD85 | CE86 | CE87 | CE89)
FIELDS = {field.tag: field for field in vars(fields).values() if isinstance(field, Field)}
# What some text report calls a tag, for where a definition has no word of its own.
HEADINGS = {
    tag: heading for each in REPORTS.values() for columns in each.table for heading, tag in columns.tags.items()
}


def definition_of(code: str, definitions: Definitions = REPORTS) -> Definition:
    if definition := definitions.get(str(code).strip().upper()):
        return definition
    raise ReportError(f"{quoted(code)} is not a report code; the codes are {', '.join(definitions)}")
