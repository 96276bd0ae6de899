"""Finds the reports in a file or an archive, and tells a failed download from a file that is no report."""

import re
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from c7reports.errors import EmptyFile, ReportError, Unopenable, Unreadable
from c7reports.files.archives import (
    ArchiveEntry,
    ArchiveError,
    Position,
    entries,
    holds_messages,
    not_a_report,
    with_head,
)
from c7reports.files.encodings import checked_encoding
from c7reports.files.sources import Source, SpooledCopy, base_name, name_of, opened, refuse_a_store
from c7reports.model import conventions
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import Definition
from c7reports.model.events import Document, Event
from c7reports.wording import display_list, notify
from c7reports.xml.reader import read_document

_PACKED = re.compile(r"(\.(zip|gz|gzip))+$", re.IGNORECASE)
_OTHER_FORM = re.compile(r"\.(txt|lis|[ct]sv|xsd|xlsx?|ods|docx?|html?|jsonl?|parquet|pdf|png)$", re.IGNORECASE)
_BESIDE_A_REPORT = re.compile(
    r"^\._|\.(ok|done|lock|log|md|py|ya?ml|toml|sig|asc|(md5|sha[0-9]*)(sum)?)$", re.IGNORECASE
)
_MARKER = re.compile(r"^[._]|(^|\.)(ok|done|ready|rdy|trg|trigger|flag|ack|end)$", re.IGNORECASE)  # empty on purpose
_OF_MESSAGES = re.compile(r"\.(fin|rje|swi|swift|mt5[0-9]{2})$", re.IGNORECASE)
_IN_EBCDIC = [text.encode("cp037") for text in ("1:F01", ":16R:", ":20:")]


class Found(NamedTuple):
    document: Document
    position: Position


class Skipped(NamedTuple):
    name: str
    lost_messages: str | None = None  # why it seems to be a file of messages that cannot be read


class _Ebcdic(Unreadable):
    """A file holds SWIFT messages in a mainframe's encoding, which only the user can name."""


def _skipped(name: str, error: ReportError) -> Skipped:
    base = _PACKED.sub("", base_name(name))
    if isinstance(error, _Ebcdic):
        return Skipped(name, error.cause)
    if _BESIDE_A_REPORT.search(base) or _MARKER.search(base) or conventions.is_named_like_a_report(base):
        return Skipped(name)
    if isinstance(error, EmptyFile):
        return Skipped(name, error.cause)
    return Skipped(name, "it has the name of a file of messages, but holds none" if _OF_MESSAGES.search(base) else None)


class MessageFile(NamedTuple):
    entry: ArchiveEntry


Scanned = Found | MessageFile | ReportError | Skipped


class Scanner:
    """The reader of one call's files. It notifies the user once of each foreign namespace and unused layout."""

    def __init__(self, catalog: Catalog, encoding: str | None = None) -> None:
        self.catalog, self.encoding = catalog, checked_encoding(encoding)
        self._layouts = dict.fromkeys(each.layout for each in catalog.definitions if each.layout)
        self._used: set[Definition] = set()
        self._foreign_namespaces: set[str] = set()

    def read(self, entry: ArchiveEntry, validating: bool = False) -> Document:
        return read_document(entry, self.catalog, validating, self.encoding)

    def _content(self, entry: ArchiveEntry, header_only: bool) -> Found | MessageFile:
        head, entry = with_head(entry)
        if holds_messages(head, self.encoding):
            return MessageFile(entry)
        if any(start in head for start in _IN_EBCDIC):
            raise _Ebcdic(
                "it holds SWIFT messages in EBCDIC; name the encoding, as in --input-encoding cp037", entry.name
            )
        return Found(self._noted(self.read(entry, validating=header_only)), entry.position)

    def scan(
        self, source: Source | SpooledCopy, named: bool, header_only: bool = False
    ) -> Generator[Scanned, None, None]:
        """Yield what one file holds. A document's events must be consumed before the next item is.

        With `header_only` they will not be, and a bad value is left for whoever reads the report.
        """
        name = name_of(source)
        others: list[ReportError] = []
        found = False
        try:
            with opened(source) as stream:
                for entry in entries(name, stream):
                    try:
                        item: Scanned = self._content(entry, header_only)
                    except ReportError as error:
                        if not self._should_be_a_report(entry.name, error):
                            others.append(error)
                            continue
                        item = error
                    found = True
                    yield item
        except ReportError as error:
            others.append(error)
        if found:
            yield from (_skipped(error.file or name, error) for error in others)
            return
        failure = others[0] if len(others) == 1 else Unreadable("the archive holds no C7 SCS report", name)
        if named or self._should_be_a_report(name, failure):
            yield failure
        else:
            yield next((each for error in others if (each := _skipped(name, error)).lost_messages), Skipped(name))

    def only_document(self, source: Source) -> Document:
        """Return the one report of a source. Its file stays open until its last event is consumed."""
        refuse_a_store(source)
        return self.only_document_among(self.scan(source, named=True), name_of(source))

    def only_document_among(self, scanned: Iterator[Scanned], name: str) -> Document:
        items = (item for item in scanned if isinstance(item, Found | ReportError))
        first = next(items, None) or not_a_report(name)
        if isinstance(first, ReportError):
            raise first
        document = first.document

        def nothing_more() -> Iterator[Event]:
            with closing(items):
                second = next(items, None)
            if isinstance(second, ReportError):
                raise second
            if second:
                names = f"{base_name(document.name)} and {base_name(second.document.name)}"
                raise ReportError(f"the archive holds several reports, such as {names}; one is needed", name)
            yield from ()

        return replace(document, events=chain(document.events, nothing_more()))

    def claimed_code(self, error: ReportError) -> str | None:
        """Return the code of the report that a broken file was meant to be: by its root, or else by its name."""
        return getattr(error, "code", None) or self._code_in_name(error.file or "")

    def note_unused_layouts(self) -> None:
        """Notify the user of each layout that fits no file. Call it after reading the headers of all files."""
        for layout in self._layouts:
            declared = [each for each in self.catalog.definitions if each.layout == layout]
            if self._used.isdisjoint(declared):
                listed = display_list(each.code for each in declared)
                namespace = declared[0].namespace or "no namespace"
                notify(f"the layout {layout} was not used: it fits no file. It declares {listed} in {namespace}")

    def _noted(self, document: Document) -> Document:
        definition, namespace = document.definition, document.namespace
        self._used.add(definition)
        expected = {conventions.NAMESPACE, conventions.LATER_NAMESPACE, definition.namespace}
        if namespace not in expected | self._foreign_namespaces:
            self._foreign_namespaces.add(namespace)
            found = f"the namespace {namespace} is not Eurex's" if namespace else "it has no namespace, unlike Eurex's"
            notify(f"{document.name}: {found}; it was read as a {definition.code} all the same")
        return document

    def _code_in_name(self, name: str) -> str | None:
        codes = "|".join(map(re.escape, self.catalog.reports))
        found = re.search(conventions.code_in_name_pattern(codes), base_name(name).upper())
        return found[2] if found else None

    def _should_be_a_report(self, name: str, error: ReportError) -> bool:
        """Tell whether a file that gave no report is a failed download, and not just some other file."""
        if getattr(error, "code", None) or isinstance(error, Unopenable):
            return True
        base = base_name(name)
        if _BESIDE_A_REPORT.search(base):
            return False
        other_form = _OTHER_FORM.search(_PACKED.sub("", base))
        if self._code_in_name(name):
            return not other_form or isinstance(error, EmptyFile)
        return isinstance(error, ArchiveError) and not other_form and not conventions.is_named_like_a_report(base)
