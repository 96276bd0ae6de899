"""Whether a call is about reports or about SWIFT messages. The code that reads messages is loaded only if it is."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from c7reports.errors import ArgumentError, ReportError
from c7reports.inbox.folders import FolderInbox
from c7reports.inbox.index import MessageFiles
from c7reports.inbox.selection import Names, Selection
from c7reports.model.catalog import Catalog
from c7reports.model.conventions import MESSAGE_CODE
from c7reports.wording import quoted, split_names

if TYPE_CHECKING:
    from c7reports.model.messages import MessageType


def _type_named(name: object, catalog: Catalog, option: str) -> "MessageType":
    code, known = str(name).strip().upper(), {each.code: each for each in catalog.messages if each.content}
    if not (found := known.get(code) or known.get(f"MT{code}")):
        cause = f"{quoted(name)} is no message that we define; those are {', '.join(sorted(known))}"
        raise ArgumentError(cause, field=option)
    return found


def mixed_with_reports(place: str) -> ReportError:
    return ArgumentError("reports and SWIFT messages do not go together; pick one with --report, such as MT536", place)


@dataclass(frozen=True)
class Wanted:
    reports: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()  # of messages
    number: str | None = None  # the type of messages without an envelope

    @staticmethod
    def of(catalog: Catalog, report: Names | None, message_type: str | None) -> "Wanted":
        names = split_names(report or ())
        return Wanted(
            tuple(name for name in names if not MESSAGE_CODE.fullmatch(name)),
            tuple(_type_named(name, catalog, "report").code for name in names if MESSAGE_CODE.fullmatch(name)),
            None if message_type is None else _type_named(message_type, catalog, "message_type").number,
        )

    @property
    def files(self) -> MessageFiles:
        return "all" if self.codes else "none" if self.reports else "named"

    def without_unwanted_reports(self, inbox: FolderInbox) -> FolderInbox:
        """Leave out the reports if only messages are wanted. A broken file stays if it may be a message file."""
        if self.reports or not self.codes:
            return inbox
        return inbox.narrow(each for each in inbox.broken if each.code is None)

    def takes_messages(self, inbox: FolderInbox, selection: Selection) -> bool:
        """Tell whether a job that takes either is about messages. Raise if it would be about both."""
        if not (self.codes or inbox.message_files):
            return False
        left = self.without_unwanted_reports(inbox)
        if left.broken:
            raise left.broken[0].error
        if left.files or self.reports:
            raise mixed_with_reports(inbox.place)
        if selection != Selection():
            cause = "--day, --role, --member and --env choose among XML reports; for messages, use --where"
            raise ArgumentError(cause, inbox.place)
        return True
