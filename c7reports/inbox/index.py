"""Lists the reports among some files from their headers alone."""

import re
from collections.abc import Container, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import date, time
from typing import Any, Literal, NamedTuple, TypeVar

from c7reports.errors import MissingFileError, ReportError, Unreadable
from c7reports.files.archives import Address, not_a_report
from c7reports.files.sources import Source, base_name, files, is_stream, name_of, replayable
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


class ReportKey(NamedTuple):
    """What tells one report from another. Several files may claim to hold it."""

    recipient: Recipient
    code: str
    day: date | None
    time: time | str | None = None  # only where a day may have several reports of one code

    def __str__(self) -> str:
        return f"{self.code} of {self.day}"


@dataclass(frozen=True, eq=False)
class Copy:
    """One copy of a report, as its header describes it."""

    key: ReportKey
    name: str
    definition: Definition
    run_date: date | None

    @property
    def code(self) -> str:
        return self.key.code

    @property
    def recipient(self) -> Recipient:
        return self.key.recipient

    @property
    def day(self) -> date | None:
        return self.key.day


AnyCopy = TypeVar("AnyCopy", bound=Copy)


@dataclass(frozen=True, eq=False)
class ReportFile(Copy):
    address: Address


@dataclass(frozen=True, eq=False)
class BrokenFile:
    """A file whose header cannot be read to its end. What the header does not tell comes from the name, or is None."""

    error: ReportError
    code: str | None = None
    member: str | None = None
    env: str | None = None
    day: date | None = None
    run_date: date | None = None

    @property
    def name(self) -> str:
        return self.error.file or ""

    def may_be_for(self, recipient: Recipient) -> bool:
        return self.member in (None, recipient.member.upper()) and self.env in (None, recipient.env)


class Index(NamedTuple):
    files: list[ReportFile | BrokenFile]  # in order of name
    skipped: list[str]  # files that are no reports
    message_files: list[Address]
    lost_messages: list[ReportError]  # for each skipped file that seems to be one of messages


def key_of(document: Document) -> ReportKey:
    definition, value = document.definition, document.header_value
    member, env = value(FieldRole.RECIPIENT) or "", value(FieldRole.ENVIRONMENT) or ""
    # In Release 1.0 a report comes once a day, so another time of day marks a resend and not another report.
    is_daily = document.namespace == NAMESPACE and definition.recipient_role is not None
    return ReportKey(
        Recipient(member, definition.recipient_role, env),
        definition.code,
        value(FieldRole.BUSINESS_DAY),
        None if is_daily else value(FieldRole.TIME_OF_DAY),
    )


def _report_file(address: Address, document: Document) -> ReportFile:
    run_date = document.header_value(FieldRole.RUN_DATE)
    return ReportFile(key_of(document), address.name, document.definition, run_date, address)


def _day_in_name(name: str) -> date | None:
    with suppress(ValueError, IndexError):
        return date.fromisoformat(re.findall("(?:19|20)[0-9]{6}(?![0-9])", name)[-1])
    return None


def _broken_file(error: ReportError, scanner: Scanner) -> BrokenFile:
    name, code = base_name(error.file or ""), scanner.claimed_code(error)
    named, header = FileName.parse(name), dict(getattr(error, "header", {}))

    def value(role: FieldRole) -> Any:
        return scanner.catalog.reports[code].value_of(role, header) if code else None

    member = value(FieldRole.RECIPIENT) or (named and named.member)
    day = value(FieldRole.BUSINESS_DAY) or _day_in_name(name)
    return BrokenFile(
        error, code, member and member.upper(), value(FieldRole.ENVIRONMENT), day, value(FieldRole.RUN_DATE)
    )


def with_members(found: list[AnyCopy | BrokenFile]) -> Iterator[AnyCopy | BrokenFile]:
    """Give each report without a recipient's id to the one member, if there is only one. That id is optional."""
    named = {each.recipient for each in found if isinstance(each, Copy) and each.recipient.member}
    for file in found:
        if not isinstance(file, BrokenFile) and not file.recipient.member:
            fitting = [each for each in named if each._replace(member="") == file.recipient]
            if len(fitting) == 1:
                file = replace(file, key=file.key._replace(recipient=fitting[0]))
        yield file


def index_files(
    sources: list[Source],
    scanner: Scanner,
    cleanup: ExitStack,
    keep_wrong_paths: bool,
    left_out: Container[object],
    messages: MessageFiles,
) -> Index:
    """Read the header of each file. The copies of streams last until `cleanup` closes."""
    found: list[ReportFile | BrokenFile] = []
    skipped: list[str] = []
    message_files: list[Address] = []
    lost_messages: list[ReportError] = []
    for given, named in files(sources):
        if not named and given in left_out:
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
                lost_messages += [Unreadable(item.lost_messages, item.name)] if item.lost_messages else []
            elif isinstance(item, MissingFileError) and not keep_wrong_paths:
                raise item
            else:
                item.file = item.file or name_of(source)
                found.append(_broken_file(item, scanner))
        # Beside reports in one archive, messages are like those in a folder.
        are_named = named and len(found) == count_before
        if messages == "all" or (messages == "named" and are_named):
            message_files += own_messages
        elif are_named and own_messages:
            found.append(BrokenFile(not_a_report(name_of(source))))
        else:
            skipped += (each.name for each in own_messages)
    scanner.note_unused_layouts()
    return Index(list(with_members(found)), skipped, message_files, lost_messages)
