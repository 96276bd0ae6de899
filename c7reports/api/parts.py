"""Writes a file for each value of a column, under a name that is safe on every system."""

import os
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from hashlib import blake2b
from typing import IO

from c7reports.api.outputs import Rendering
from c7reports.catalog.common import is_covered, own_share
from c7reports.errors import ReportError
from c7reports.files.output import NO_TIME, file_identity, output_folder, packing_of_folder, refuse_to_replace
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import Definition
from c7reports.model.events import Document
from c7reports.model.fields import FieldRole
from c7reports.model.filters import Filter
from c7reports.model.parts import DeliveryFigures, Part, Split, as_edition, split, trading_edition
from c7reports.model.values import display
from c7reports.wording import display_list, notify, plural

_EMPTY = "(empty)"  # no value gives it, since brackets are replaced
_LONGEST = 80
_UNSAFE = re.compile(r"[^A-Za-z0-9_. -]|^[. -]|[. ]\Z|(?<=\.)\.")
_RESERVED = re.compile(r"(CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9]) *(\.|\Z)", re.IGNORECASE)  # by Windows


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


def _files(
    parts: Split, rendering: Rendering, keep: Filter | None, catalog: Catalog
) -> Iterator[tuple[str, Iterable[Document]]]:
    """Yield each file's name, and what goes into it."""
    editions, stems = _editions(parts, rendering, catalog), stems_of(parts.parts)
    suffix = rendering.output.own_suffix

    def document_of(part: Part, report: int) -> Document:
        document = parts.document(part, report)
        edition = editions[report] if part.value is not None else None
        if edition and not parts.reports[report].excerpt:
            document = replace(document, excerpt=None)  # it is the member's whole report
        document = keep.apply(document) if keep else document
        return as_edition(document, edition, part.value, part.member_names.get(report)) if edition else document

    for part in parts.parts.values():
        documents = (document_of(part, report) for report in part.records)
        if rendering.takes_several:
            yield f"{stems[part.value]}{suffix}", documents
        else:
            yield from ((f"{stems[part.value]}-{report_label(each)}{suffix}", [each]) for each in documents)


def _stage(
    files: Iterable[tuple[str, Iterable[Document]]], rendering: Rendering, keep: Filter | None, staged: IO[bytes]
) -> dict[str, int]:
    """Write the files one after the other into `staged`, and return their sizes. One without records is left out."""
    sizes: dict[str, int] = {}
    taken = set()
    for name, documents in files:
        kept_before = keep.kept if keep else 0
        with tempfile.TemporaryFile() as out:
            rendering.write(documents, out, name)
            if keep and keep.kept == kept_before:
                continue
            if name.lower() in taken:
                cause = (
                    "two reports would give a part of this name; choose one with --role, --member, --env or --report"
                )
                raise ReportError(cause, name)
            taken.add(name.lower())
            sizes[name] = out.seek(0, os.SEEK_END)
            out.seek(0)
            shutil.copyfileobj(out, staged)
    return sizes


def _deliver(staged: IO[bytes], sizes: dict[str, int], folder: str, inputs: list[object]) -> None:
    refuse_to_replace(folder, inputs)
    paths = [] if packing_of_folder(folder) else [os.path.join(folder, name) for name in sizes]
    protected = set(map(file_identity, inputs)) - {None}
    for path in paths:
        if file_identity(path) in protected:
            raise ReportError("this is an input, and a part would replace it; name another folder", path)
        if os.path.isdir(path):
            raise ReportError("cannot be written: a folder has this name", path)
    staged.seek(0)
    with output_folder(folder, len(sizes)) as create:
        for name, size in sizes.items():
            with create(name, NO_TIME) as out:
                for start in range(0, size, 1 << 20):
                    out.write(staged.read(min(size - start, 1 << 20)))
    if os.path.isdir(folder):
        known = protected | set(map(file_identity, paths))
        files = (each for each in os.scandir(folder) if each.is_file() and not each.name.startswith("."))
        if stale := sorted(each.name for each in files if file_identity(each.path) not in known):
            notify(
                f"{folder} also holds {plural(len(stale), 'file')} that this run did not write: {display_list(stale)}"
            )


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
    """Split, filter and write reports. The split comes first, since it has to see every member of a delivery."""
    figures = DeliveryFigures(own_share, is_covered)
    with split(documents, column, figures) as parts, tempfile.TemporaryFile() as staged:
        after_reading()
        place = display_list(report.name for report in parts.reports)
        if keep:
            for report in parts.reports:
                keep.prepare(report.definition)  # so that the filter is checked even where there is no record
        sizes = _stage(_files(parts, rendering, keep, catalog), rendering, keep, staged)
        if keep:
            keep.finish(place)
        parts.give_notes(place)
        if not sizes:
            notify(f"{place}: there is no record to split, so no part is written")
        _deliver(staged, sizes, folder, inputs)
