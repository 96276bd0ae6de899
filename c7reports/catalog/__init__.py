"""The reports of C7 SCS Release 1.0. Each family is one file of this folder, named like its codes: ce86.py."""

import os
import re
from collections.abc import Mapping
from importlib import import_module
from types import MappingProxyType

from c7reports.catalog.cb83 import CB83
from c7reports.catalog.cd85 import CD85
from c7reports.catalog.ce86 import CE86
from c7reports.catalog.ce87 import CE87
from c7reports.catalog.ce89 import CE89
from c7reports.model.declarations import definitions_in
from c7reports.model.definitions import Definition

__all__ = ["CB83", "CD85", "CE86", "CE87", "CE89", "REPORTS"]

_FAMILY_FILES = sorted(name[:-3] for name in os.listdir(__path__[0]) if re.fullmatch(r"[a-z]{2}[0-9]+\.py", name))

REPORTS: Mapping[str, Definition] = MappingProxyType(
    {each.code: each for name in _FAMILY_FILES for each in definitions_in(import_module(f"{__name__}.{name}"))}
)
