"""The one scanner: from paths, folders and archives to reports."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from c7reports.catalog import Definitions
from c7reports.errors import ReportError, Unreadable
from c7reports.model.events import Document, Event
from c7reports.sources.archives import ArchiveEntry, ArchiveError, Source, is_source, members, name_of, opened
from c7reports.xml.reader import read_document

Sources = Source | Iterable[Source]

_PACKED = re.compile(r"(\.(zip|gz|gzip))+$", re.IGNORECASE)
_OTHER_FORM = re.compile(r"\.(txt|lis|[ct]sv|xsd|xlsx?|ods|docx?|html?|jsonl?|parquet|pdf|png)$", re.IGNORECASE)
_BESIDE_A_REPORT = re.compile(
    r"^\._|\.(ok|done|lock|log|md|py|ya?ml|toml|sig|asc|(md5|sha[0-9]*)(sum)?)$", re.IGNORECASE
)
_EUREX_NAME = re.compile(r"RPT[A-Z]{2}[0-9]{3}", re.IGNORECASE)


class File(NamedTuple):
    source: Source
    named: bool  # by the user, and not found in a folder


class Skipped(NamedTuple):
    name: str


def files(sources: Sources) -> list[File]:
    """The sources, with each folder replaced by all files below it, in order of name."""
    found: list[File] = []
    seen: set[str] = set()
    for source in sources if isinstance(sources, Iterable) and not is_source(sources) else [sources]:
        if isinstance(source, str | os.PathLike) and os.path.isdir(source):
            found += (File(path, False) for path in _below(os.fspath(source), seen))
        else:
            found.append(File(source, True))  # type: ignore[arg-type]
    return found


def _below(folder: str, seen: set[str]) -> Iterator[str]:
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise ReportError(f"the folder cannot be read: {error.strerror}", folder) from None
    for entry in entries:
        if os.path.isdir(entry.path):
            if not entry.name.startswith("."):
                yield from _below(entry.path, seen)
        elif os.path.isfile(entry.path) or not os.path.exists(entry.path):  # a dead link, but no pipe or device
            yield entry.path


def base_name(name: str) -> str:
    return re.split(r"[/\\!]", name)[-1]


def _code_in_name(name: str, definitions: Definitions) -> str | None:
    name = base_name(name).upper()
    return next((code for code in definitions if re.search(f"(?<![A-Z]){code}|RPT{code}|{code}.*XML", name)), None)


def claimed_code(error: ReportError, definitions: Definitions) -> str | None:
    """Which report a broken file was meant to be: by its root element, or else by its name."""
    return getattr(error, "code", None) or _code_in_name(error.file or "", definitions)


def _should_be_a_report(name: str, error: ReportError, definitions: Definitions) -> bool:
    """Whether a file that gave no report is a failed download, and not just some other file."""
    if getattr(error, "code", None):
        return True
    base = base_name(name)
    if _BESIDE_A_REPORT.search(base):
        return False
    other_form = _OTHER_FORM.search(_PACKED.sub("", base))
    if _code_in_name(name, definitions):
        return not other_form or error.cause == "the file is empty"
    return isinstance(error, ArchiveError) and not other_form and not _EUREX_NAME.search(base)


def scan(file: File, definitions: Definitions, validating: bool = False) -> Iterator[Document | ReportError | Skipped]:
    """What one file holds. A document's events must be taken before the next item is."""
    name = name_of(file.source)
    others: list[ReportError] = []
    found = False
    try:
        with opened(file.source) as stream:
            for member in members(name, stream):
                try:
                    item: Document | ReportError = read_document(member, definitions, validating)
                except ReportError as error:
                    if not _should_be_a_report(member.name, error, definitions):
                        others.append(error)
                        continue
                    item = error
                found = True
                yield item
    except ReportError as error:
        others.append(error)
    if found:
        yield from (Skipped(error.file or name) for error in others)
        return
    failure = others[0] if len(others) == 1 else Unreadable("the archive holds no C7 SCS report", name)
    yield failure if file.named or _should_be_a_report(name, failure, definitions) else Skipped(name)


def documents(sources: Sources, definitions: Definitions, code: str | None = None) -> Iterator[Document]:
    """Every report of the sources, or every one of a code. A broken file that may be one of them is an error."""
    found = False
    for file in files(sources):
        for item in scan(file, definitions):
            if isinstance(item, ReportError):
                if code is None or claimed_code(item, definitions) in (code, None):
                    raise item
            elif isinstance(item, Document) and code in (None, item.definition.code):
                found = True
                yield item
    if not found:
        raise nothing_found(sources, code or "C7 SCS report")


def only_document(source: Source, definitions: Definitions) -> Document:
    """The one report of a source. Its file is open until its last event is taken."""
    items = (item for item in scan(File(source, True), definitions) if not isinstance(item, Skipped))
    first = next(items)
    if isinstance(first, ReportError):
        raise first

    def rest() -> Iterator[Event]:
        with closing(items):
            second = next(items, None)
        if isinstance(second, ReportError):
            raise second
        if second:
            names = f"{base_name(first.name)} and {base_name(second.name)}"
            raise ReportError(f"the archive holds several reports, such as {names}; one is needed", name_of(source))
        yield from ()

    return replace(first, events=chain(first.events, rest()))


def reopened(source: Source, name: str) -> Iterator[ArchiveEntry]:
    """A member that `scan` met before."""
    with opened(source) as stream:
        yield from (member for member in members(name_of(source), stream, only=name) if member.name == name)


def place_of(sources: Sources) -> str:
    many = sources if isinstance(sources, list | tuple) else [sources]
    paths = [os.fspath(each) for each in many if isinstance(each, str | os.PathLike)]
    return ", ".join(paths[:3]) + (", ..." if paths[3:] else "") or "<input>"


def nothing_found(sources: Sources, what: str = "C7 SCS report") -> ReportError:
    return ReportError(f"no {what} was found", place_of(sources))
