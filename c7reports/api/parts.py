"""Writes a file for each value of a column, under a name that is safe on every system."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from hashlib import blake2b
from typing import NamedTuple

from c7reports.api.outputs import OUTPUTS, Rendering
from c7reports.catalog.common import is_covered, is_delivery, own_share
from c7reports.errors import ReportError
from c7reports.files.output import GZIP, NO_TIME, file_identity, output_folder, packing_of_folder, refuse_to_replace
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import Definition
from c7reports.model.events import RECORD, Document
from c7reports.model.fields import FieldRole
from c7reports.model.filters import Filter
from c7reports.model.parts import DeliveryFigures, Part, Split, as_edition, split, trading_edition
from c7reports.model.values import display
from c7reports.wording import display_list, notify

_EMPTY = "(empty)"  # no value gives it, since brackets are replaced
_LONGEST = 80
_UNSAFE = re.compile(r"[^A-Za-z0-9_. -]|^[. -]|[. ]\Z|(?<=\.)\.")
_RESERVED = re.compile(r"(CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9]) *(\.|\Z)", re.IGNORECASE)  # by Windows
_LABEL = re.compile(r"-[A-Z][A-Z0-9]+-[0-9]{8}(-[0-9]+)?\Z")  # as `report_label` makes it
_SUFFIXES = {output.own_suffix for output in OUTPUTS.values()}
_TABLE_SUFFIXES = {output.own_suffix for output in OUTPUTS.values() if output.is_table}


def _readable(text: str) -> str:
    safe = _UNSAFE.sub("_", text[:_LONGEST])
    return f"_{safe}" if _RESERVED.match(safe) else safe


def stems_of(values: Iterable[object]) -> dict[object, str]:
    """Return a file name for each value. One that is changed, or differs only by case, gets a digest of itself."""
    texts = {value: display(value) for value in values if value is not None}
    counts = Counter(text.lower() for text in texts.values())
    stems: dict[object, str] = {None: _EMPTY}
    for value, text in texts.items():
        stems[value] = _readable(text)
        if stems[value] != text or counts[text.lower()] > 1:
            stems[value] += f"~{blake2b(text.encode(), digest_size=6).hexdigest()}"
    return stems


def report_label(document: Document) -> str:
    """Return a label such as CE862-20210929, for a file that holds one report."""
    day, clock = (document.header_value(role) for role in (FieldRole.BUSINESS_DAY, FieldRole.TIME_OF_DAY))
    moments = [re.sub("[^0-9]", "", display(each)) for each in (day, clock) if each is not None]
    return "-".join([_readable(document.definition.code), *moments])


def _editions(parts: Split, rendering: Rendering, catalog: Catalog) -> list[Definition | None]:
    """Return the report that a part of each report becomes. In a table, the header's columns stay as they are."""
    editions = []
    lacking = {}
    for report in parts.reports:
        becomes_own = parts.is_by_member_id(report.definition) and not rendering.output.is_table
        editions.append(trading_edition(catalog, report) if becomes_own else None)
        if becomes_own and not editions[-1]:
            lacking[report.definition.code] = report.name
    for code, name in lacking.items():
        notify(f"{name}: trading members get no report like {code}, so the parts keep its code and its header")
    return editions


class _File(NamedTuple):
    part: Part
    reports: list[int]


class _Parts:
    """The files of a split. The split comes before the filter, since it has to see every member of a delivery."""

    def __init__(self, parts: Split, rendering: Rendering, keep: Filter | None, catalog: Catalog) -> None:
        self._parts, self._rendering, self._keep = parts, rendering, keep
        self._editions, self._stems = _editions(parts, rendering, catalog), stems_of(parts.parts)

    def document(self, part: Part, report: int) -> Document:
        document = self._parts.document(part, report)
        edition = self._editions[report] if part.value is not None else None
        if edition and not self._parts.reports[report].excerpt:
            document = replace(document, excerpt=None)  # it is the member's whole report
        document = self._keep.apply(document, self._parts.column) if self._keep else document
        return as_edition(document, edition, part.value, part.member_names.get(report)) if edition else document

    def _has_records(self, file: _File) -> bool:
        events = (event for report in file.reports for event in self.document(file.part, report).events)
        return not self._keep or any(kind is RECORD for kind, _ in events)

    def _name(self, file: _File) -> str:
        label = "" if self._rendering.takes_several else f"-{report_label(self.document(file.part, *file.reports))}"
        return f"{self._stems[file.part.value]}{label}{self._rendering.output.own_suffix}"

    def files(self) -> dict[str, _File]:
        """Return the files that have records, by name."""
        every = [_File(part, list(part.records)) for part in self._parts.parts.values()]
        if not self._rendering.takes_several:
            every = [_File(file.part, [report]) for file in every for report in file.reports]
        named = [(self._name(file), file) for file in filter(self._has_records, every)]
        for name, count in Counter(name for name, _ in named).items():
            if count > 1:
                advice = "choose one with --role, --member, --env or --report"
                raise ReportError(f"two reports would give a part of this name; {advice}", name)
        return dict(named)

    def looks_like_a_part(self, name: str) -> bool:
        """Tell whether a split may have written a file. The name of a table is only a value, so it may be anything."""
        stem, suffix = os.path.splitext(name)
        if suffix in _TABLE_SUFFIXES or (self._rendering.takes_several and suffix == self._rendering.output.own_suffix):
            return True
        return suffix in _SUFFIXES and (stem in self._stems.values() or bool(_LABEL.search(stem)))


def _check_folder(folder: str, names: list[str], inputs: list[object], is_a_part: Callable[[str], bool]) -> None:
    """Refuse to replace an input, and to put new parts among earlier ones, which would pass for this run's."""
    refuse_to_replace(folder, inputs)
    if packing_of_folder(folder) == GZIP and os.path.exists(folder) and not names:
        raise ReportError("this run has no part to replace this file with; move it away", folder)
    if not os.path.isdir(folder):
        return
    paths = [os.path.join(folder, name) for name in names]
    protected = set(map(file_identity, inputs)) - {None}
    for path in paths:
        if file_identity(path) in protected:
            raise ReportError("this is an input, and a part would replace it; name another folder", path)
        if os.path.isdir(path):
            raise ReportError("cannot be written: a folder has this name", path)
    known = protected | set(map(file_identity, paths))
    files = (each for each in os.scandir(folder) if each.is_file() and not each.name.startswith("."))
    if stale := sorted(each.name for each in files if is_a_part(each.name) and file_identity(each.path) not in known):
        cause = f"{display_list(stale)} would stay among the new parts, and may be of an earlier split"
        raise ReportError(f"{cause}; name an empty folder, or move the earlier files away", folder)


def write_parts(
    documents: Iterable[Document],
    folder: str,
    column: str,
    rendering: Rendering,
    keep: Filter | None,
    catalog: Catalog,
    inputs: list[object],
    after_reading: Callable[[], object],
) -> None:
    """Split, filter and write reports. Either all parts are written, or none."""
    with split(documents, column, DeliveryFigures(is_delivery, own_share, is_covered), folder) as whole:
        after_reading()
        place = display_list(report.name for report in whole.reports)
        if keep:
            for report in whole.reports:
                keep.prepare(report.definition)  # so that the filter is checked even where there is no record
        parts = _Parts(whole, rendering, keep, catalog)
        files = parts.files()
        _check_folder(folder, list(files), inputs, parts.looks_like_a_part)
        with output_folder(folder, len(files)) as create:
            for name, (part, reports) in files.items():
                with create(name, NO_TIME) as out:
                    rendering.write((parts.document(part, report) for report in reports), out, name)
            if keep:
                keep.finish(place)
        whole.give_notes(place)
        if not files:
            notify(f"{place}: there is no record to split, so no part is written")
