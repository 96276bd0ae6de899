"""The one index of reports: what a heap of files holds, from their headers alone."""

import re
from collections.abc import Container, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date, time
from typing import Literal, NamedTuple

from c7reports.errors import NoSuchPath, ReportError
from c7reports.files.archives import Address, EntryOpener, not_a_report
from c7reports.files.sources import Sources, base_name, each_source, files, is_stream, name_of, place_of, replayable
from c7reports.model.conventions import NAMESPACE, FileName
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.events import Document
from c7reports.model.fields import SIMULATION, FieldRole
from c7reports.xml.scanner import Found, MessageFile, Scanner, Skipped

MessageFiles = Literal["none", "named", "all"]  # which files of SWIFT messages a job takes


class Recipient(NamedTuple):
    member: str
    role: RecipientRole | None
    env: str

    def __str__(self) -> str:
        role = f" as {self.role}" if self.role else ""
        return f"{self.member or 'no member'}{role}{', simulation' if self.env == SIMULATION else ''}"

    def sort_key(self) -> tuple[str, str, str]:
        return self.member, self.role.value if self.role else "", self.env


@dataclass(frozen=True, eq=False)
class ReportFile:
    address: Address
    definition: Definition
    recipient: Recipient
    day: date | None
    time_of_day: time | str | None  # only where a day may have several reports of one code
    run_date: date | None

    @property
    def name(self) -> str:
        return self.address.name

    @property
    def code(self) -> str:
        return self.definition.code

    @property
    def identity(self) -> tuple[object, ...]:
        """A report is its code, recipient, environment and day, and for some its time of day."""
        return self.code, self.recipient, self.day, self.time_of_day


@dataclass(frozen=True, eq=False)
class BrokenFile:
    """A file whose header cannot be read. Its root element or its name may tell what it was meant to be."""

    error: ReportError
    code: str | None
    member: str | None
    day: date | None

    @property
    def name(self) -> str:
        return self.error.file or ""


@dataclass(frozen=True)
class ReportIndex:
    place: str  # the sources in a few words
    scanner: Scanner
    opener: EntryOpener
    files: list[ReportFile | BrokenFile]  # in order of name
    skipped: list[str]  # files that are no reports
    message_files: list[Address] = field(default_factory=list)

    @property
    def reports(self) -> list[ReportFile]:
        return [each for each in self.files if isinstance(each, ReportFile)]

    @property
    def broken(self) -> list[BrokenFile]:
        return [each for each in self.files if isinstance(each, BrokenFile)]

    def document(self, file: ReportFile) -> Document:
        """Its events must be taken before the next document is."""
        return self.scanner.read(self.opener.open(file.address))


def _report_file(address: Address, document: Document) -> ReportFile:
    definition, value = document.definition, document.header_value
    recipient = Recipient(
        value(FieldRole.RECIPIENT) or "", definition.recipient_role, value(FieldRole.ENVIRONMENT) or ""
    )
    # In Release 1.0 a report comes once a day, so another time of day marks a resend and not another report.
    is_daily = document.namespace == NAMESPACE and definition.recipient_role is not None
    time_of_day = None if is_daily else value(FieldRole.TIME_OF_DAY)
    return ReportFile(
        address, definition, recipient, value(FieldRole.BUSINESS_DAY), time_of_day, value(FieldRole.RUN_DATE)
    )


def _broken_file(error: ReportError, scanner: Scanner) -> BrokenFile:
    name, day = base_name(error.file or ""), None
    with suppress(ValueError, IndexError):
        day = date.fromisoformat(re.findall("(?:19|20)[0-9]{6}(?![0-9])", name)[-1])
    named = FileName.parse(name)
    return BrokenFile(error, scanner.claimed_code(error), named.member if named else None, day)


def with_members(found: list[ReportFile | BrokenFile]) -> Iterator[ReportFile | BrokenFile]:
    """The recipient's id is optional. A report without it is the one member's, if there is only one."""
    named = {each.recipient for each in found if isinstance(each, ReportFile) and each.recipient.member}
    for file in found:
        if isinstance(file, ReportFile) and not file.recipient.member:
            fitting = [each for each in named if each._replace(member="") == file.recipient]
            file = replace(file, recipient=fitting[0]) if len(fitting) == 1 else file
        yield file


@contextmanager
def index_reports(
    sources: Sources,
    scanner: Scanner,
    keep_wrong_paths: bool = False,
    unopened: Container[object] = (),
    messages: MessageFiles = "none",
) -> Iterator[ReportIndex]:
    """A path that does not exist is an error, unless it is to be kept among the broken files.

    Files of a folder that are among the `unopened` are left out.
    """
    sources = each_source(sources)
    found: list[ReportFile | BrokenFile] = []
    skipped: list[str] = []
    message_files: list[Address] = []
    with ExitStack() as cleanup:
        for given, named in files(sources):
            if not named and given in unopened:
                continue
            if not named and is_stream(given):  # a pipe or a device in a folder would never end
                skipped.append(name_of(given))
                continue
            source, own_messages, count_before = replayable(given, cleanup), [], len(found)
            for item in scanner.scan(source, named, header_only=True):
                if isinstance(item, Found):
                    found.append(_report_file(Address(source, item.position, item.document.name), item.document))
                elif isinstance(item, MessageFile):
                    own_messages.append(Address(source, item.entry.position, item.entry.name))
                elif isinstance(item, Skipped):
                    skipped.append(item.name)
                elif isinstance(item, NoSuchPath) and not keep_wrong_paths:
                    raise item
                else:
                    item.file = item.file or name_of(source)
                    found.append(_broken_file(item, scanner))
            # Beside reports in one archive, messages are like those in a folder.
            are_named = named and len(found) == count_before
            if messages == "all" or (messages == "named" and are_named):
                message_files += own_messages
            elif are_named and own_messages:
                found.append(BrokenFile(not_a_report(name_of(source)), None, None, None))
            else:
                skipped += (each.name for each in own_messages)
        scanner.note_unused_layouts()
        opener = cleanup.enter_context(closing(EntryOpener()))
        yield ReportIndex(place_of(sources), scanner, opener, list(with_members(found)), skipped, message_files)
