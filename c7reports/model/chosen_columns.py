"""Checks the names that a user gives for columns. A file may bring fields that its definition lacks."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from c7reports.errors import ReportError
from c7reports.model.definitions import Definition
from c7reports.model.events import Document, Event
from c7reports.model.fields import TOTAL_COLUMNS
from c7reports.wording import did_you_mean, display_list


def total_keys(definition: Definition) -> list[str]:
    """The columns that say which group a total belongs to."""
    paths = [path for level, path in definition.paths.items() if level.totals]
    return list(dict.fromkeys(slot.column for path in paths for level in path[1:] for slot in level.fields))


def _noting_columns(events: Iterable[Event], seen: set[str], records: bool) -> Iterator[Event]:
    for kind, node in events:
        if records or not node.level.is_record:
            seen.update(node.values)
        yield kind, node


def checking_columns(documents: Iterable[Document], names: Collection[str], totals: bool = False) -> Iterator[Document]:
    """The same documents. After the last, it refuses a name that none of them had. `totals` means the totals' rows."""
    known: set[str] = set()
    places = []
    for document in documents:
        definition = document.definition
        known.update(definition.header, document.header)
        known.update([*total_keys(definition), *TOTAL_COLUMNS] if totals else definition.columns)
        places.append(document.name)
        if any(name not in known and name not in definition.slots for name in names):
            document = replace(document, events=_noting_columns(document.events, known, records=not totals))
        yield document
    for name in names:
        if places and name not in known:
            is_total = not totals and name in definition.slots
            hint = "; it is a total, which --totals gives" if is_total else did_you_mean(name, known)
            cause = f"no field of a {definition.code} {'total' if totals else 'row'}{hint}"
            raise ReportError(cause, display_list(places), field=name)
