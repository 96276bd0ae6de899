"""SWIFT messages in `iter_rows`, `render` and `validate`."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from c7reports.api.message_choice import Wanted, mixed_with_reports
from c7reports.api.presentation import Presentation
from c7reports.checks.checker import Options
from c7reports.checks.message_checker import MessageChecker
from c7reports.checks.problems import FileResult
from c7reports.errors import ReportError
from c7reports.files.archives import ArchiveEntry
from c7reports.files.output import refuse_to_replace
from c7reports.inbox.folders import FolderInbox
from c7reports.inbox.selection import Selection
from c7reports.model.events import Document
from c7reports.model.rows import flat_document
from c7reports.swift.faults import Flaw, MessageFault
from c7reports.swift.reader import Message, messages_with_notes, nothing_found
from c7reports.wording import notify
from c7reports.xml.scanner import MessageFile, Scanned, Scanner, Skipped

_PAGES_LOST = (Flaw.MISSING_PAGE, Flaw.PAGE_CONFLICT)
_PUT_ROWS_IN_DOUBT = (
    *(*_PAGES_LOST, Flaw.UNDEFINED, Flaw.REFUSED, Flaw.STRAY),
    *(Flaw.SUM, Flaw.NET_SUM, Flaw.LOOSE_END, Flaw.ONLY_SUMS),
)


def _messages(entries: Iterable[ArchiveEntry], scanner: Scanner, place: str, wanted: Wanted) -> Iterator[Message]:
    types = scanner.catalog.messages
    return messages_with_notes(entries, types, place, scanner.encoding, wanted.number, wanted.codes)


def messages_in(inbox: FolderInbox, wanted: Wanted) -> Iterator[Message]:
    return _messages(map(inbox.opener.open, inbox.message_files), inbox.scanner, inbox.place, wanted)


def messages_of_stream(scanned: Iterable[Scanned], scanner: Scanner, name: str, wanted: Wanted) -> Iterator[Message]:
    def entries() -> Iterator[ArchiveEntry]:
        for item in scanned:
            if isinstance(item, MessageFile):
                yield item.entry
            elif not isinstance(item, Skipped):
                raise item if isinstance(item, ReportError) else mixed_with_reports(name)

    return _messages(entries(), scanner, name, wanted)


def _documents(inbox: FolderInbox, wanted: Wanted, only_one: str | None) -> Iterator[Document]:
    """Yield a document for each run of messages that share their columns."""
    first, remarks, files = None, list[str](), list[str]()

    def remark(fault: MessageFault, text: str) -> None:
        if fault.flaw in _PAGES_LOST and only_one != "html":  # only a page says so itself, above its rows
            raise fault.error()
        if fault.flaw in _PUT_ROWS_IN_DOUBT:
            remarks.append(f"Rows and sums may be incomplete or wrong: {text}.")
            files.append(fault.file)

    entries, scanner = map(inbox.opener.open, inbox.message_files), inbox.scanner
    types = scanner.catalog.messages
    read = messages_with_notes(entries, types, inbox.place, scanner.encoding, wanted.number, wanted.codes, remark)
    for definition, messages in groupby(read, lambda message: message.type.rows):
        if first and only_one:
            cause = f"{only_one} holds one kind of row, and these are of two: {first.name}, and {definition.name}"
            raise ReportError(f"{cause}; pick one with --report, or write a table", inbox.place)
        first = definition
        document = flat_document(definition, {}, (row for message in messages for row in message.rows), inbox.place)
        document.remarks, document.named_in_remarks = remarks, files  # they fill when the last message is read
        yield document


def render_messages(inbox: FolderInbox, wanted: Wanted, presentation: Presentation) -> None:
    presentation.for_plain_rows("SWIFT messages")
    inputs = [each.source for each in inbox.message_files]
    refuse_to_replace(presentation.target, inputs)
    presentation.write(_documents(inbox, wanted, presentation.only_one), inputs, after_reading=inbox.opener.close)


def check_messages(inbox: FolderInbox, wanted: Wanted, options: Options, selection: Selection) -> list[FileResult]:
    catalog = inbox.catalog
    # To check a number is to check every kind that has it.
    kinds = (each.name for each in catalog.messages if each.name and f"MT{each.number}" in wanted.codes)
    codes = list(dict.fromkeys([*wanted.codes, *kinds]))
    checker = MessageChecker(catalog, options.strict, inbox.scanner.encoding, wanted.number, codes)
    results = checker.check(map(inbox.opener.open, inbox.message_files))
    if not results and not wanted.reports:
        raise nothing_found(checker.reader, inbox.place)
    if results and (options.header or selection.days or selection.latest or selection.roles):
        notify("--date, --env, --member, --day and --role are for XML reports, and were not applied to messages")
    return results
