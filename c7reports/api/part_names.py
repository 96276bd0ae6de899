"""File names for the parts of a split, which are safe on every system whatever the value."""

import re
from collections import Counter
from collections.abc import Iterable
from hashlib import blake2b

from c7reports.model.events import Document
from c7reports.model.fields import FieldRole
from c7reports.model.values import display

_EMPTY = "(empty)"  # no value gives it, since brackets are replaced
_LONGEST = 80
_UNSAFE = re.compile(r"[^A-Za-z0-9_. -]|^[. -]|[. ]\Z|(?<=\.)\.")
_RESERVED = re.compile(r"(CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9]) *(\.|\Z)", re.IGNORECASE)  # by Windows


def _readable(text: str) -> str:
    safe = _UNSAFE.sub("_", text[:_LONGEST])
    return f"_{safe}" if _RESERVED.match(safe) else safe


def stems_of(values: Iterable[object]) -> dict[object, str]:
    """A value that had to be changed, or that differs from another only by case, gets a digest of itself."""
    texts = {value: display(value) for value in values if value is not None}
    counts = Counter(text.lower() for text in texts.values())
    stems: dict[object, str] = {None: _EMPTY}
    for value, text in texts.items():
        stems[value] = _readable(text)
        if stems[value] != text or counts[text.lower()] > 1:
            stems[value] += f"~{blake2b(text.encode(), digest_size=6).hexdigest()}"
    return stems


def report_label(document: Document) -> str:
    """Such as CE862-20210929, for a file that holds one report."""
    day, clock = (document.header_value(role) for role in (FieldRole.BUSINESS_DAY, FieldRole.TIME_OF_DAY))
    moments = [re.sub("[^0-9]", "", display(each)) for each in (day, clock) if each is not None]
    return "-".join([_readable(document.definition.code), *moments])
