"""`match`: finds out what the counterparts are, and holds each of them alone against the reports."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from c7reports.catalog.messages import contract_notes
from c7reports.catalog.messages.depository import MT536, MT537, MT544, MT545, MT546, MT547, MT548
from c7reports.errors import ArgumentError, Unopenable
from c7reports.files.archives import DamagedArchive
from c7reports.files.sources import Source, Sources, each_source, files, name_of, place_of, replayable
from c7reports.inbox.folders import FolderInbox, open_inbox
from c7reports.model.briefings import Briefing, Listing
from c7reports.model.definitions import RecipientRole
from c7reports.model.findings import NOTE, Kind
from c7reports.operations.match.advices import ConfirmationComparison, StatusComparison
from c7reports.operations.match.books import match_books, tags_for
from c7reports.operations.match.briefing import briefing_of, listings_of
from c7reports.operations.match.deliveries import DELIVERY_TAGS
from c7reports.operations.match.depository import Accounts
from c7reports.operations.match.engine import Comparison, outcomes
from c7reports.operations.match.mapping import BooksMapping, mapping_needed
from c7reports.operations.match.messages import FAULTY_FILE, Messages, read_messages
from c7reports.operations.match.notes import SINGLE_TRADE_TAGS, NotesComparison
from c7reports.operations.match.reports import Reports
from c7reports.operations.match.result import MatchFigures, Outcomes
from c7reports.operations.match.statements import StatementComparison
from c7reports.wording import display_list, notify
from c7reports.xml.scanner import Scanner

COMPARED_WHOLE = Kind(
    "compared-whole", NOTE, "The depository knows no trading members, so its messages are compared whole."
)()


class Match(MatchFigures):
    """What agrees with a counterpart and what does not, as `match` gives it."""

    def briefing(self) -> Briefing:
        return briefing_of(self)

    def listings(self) -> Sequence[Listing]:
        return listings_of(self)


class Counterparts(NamedTuple):
    messages: Messages | None
    table: Source | None
    encoding: str | None


def _is_table(source: Source, inbox: FolderInbox) -> bool:
    """Tell a table, which is a named file without messages, from messages. Raise for what can be neither."""
    for file in inbox.broken:
        if isinstance(file.error, Unopenable | DamagedArchive) and not file.code:
            raise file.error
    if inbox.message_files:
        return False
    if inbox.reports:
        cause = "it holds reports and no messages; the reports come first, and diff compares two reports"
        raise ArgumentError(cause, inbox.place)
    if inbox.lost_messages:
        raise inbox.lost_messages[0]
    if not any(named for _, named in files([source])):
        raise ArgumentError("the folder holds no SWIFT messages; a table has to be named itself", inbox.place)
    return True


def _inboxes_and_tables(
    sources: Sources, scanner: Scanner, cleanup: ExitStack
) -> tuple[list[FolderInbox], list[Source]]:
    inboxes, tables = [], []
    for given in each_source(sources):
        source: Source = replayable(given, cleanup)  # type: ignore[assignment]
        inbox = cleanup.enter_context(open_inbox([source], scanner, messages="all"))
        if _is_table(source, inbox):
            tables.append(source)
        else:
            inboxes.append(inbox)
            lost = {error.file for error in inbox.lost_messages}
            if skipped := [name for name in inbox.skipped if name not in lost]:
                notify(f"files that hold no messages are skipped: {display_list(skipped)}")
    return inboxes, tables


def _read(
    inboxes: Sequence[FolderInbox], scanner: Scanner, number: str | None, place: str, has_table: bool
) -> Messages:
    entries = (inbox.opener.open(address) for inbox in inboxes for address in inbox.message_files)
    messages = read_messages(entries, scanner.catalog.messages, scanner.encoding, number, place, has_table)
    messages.findings += (FAULTY_FILE(each.file, text=str(each)) for inbox in inboxes for each in inbox.lost_messages)
    return messages


def messages_in(sources: Sources, scanner: Scanner, mapping: BooksMapping, number: str | None) -> Messages:
    """Read only the messages. The books, which a settings file may name beside them, are skipped with a note."""
    with ExitStack() as cleanup:
        inboxes, tables = _inboxes_and_tables(listed := each_source(sources), scanner, cleanup)
        if not inboxes or len(tables) > bool(mapping.columns):
            raise ArgumentError("it holds no SWIFT messages", display_list(map(name_of, tables)))
        if tables:
            notify(f"{name_of(tables[0])} holds no SWIFT messages, and is skipped")
        return _read(inboxes, scanner, number, place_of(listed), False)


def counterparts_in(
    sources: Sources, scanner: Scanner, mapping: BooksMapping, number: str | None, cleanup: ExitStack
) -> Counterparts:
    inboxes, tables = _inboxes_and_tables(listed := each_source(sources), scanner, cleanup)
    if len(tables) > 1 or not listed:
        raise ArgumentError("match takes files of messages and at most one table", display_list(map(name_of, tables)))
    if tables and not mapping.columns:
        raise mapping_needed(tables[0], scanner.encoding)
    if mapping.columns and not tables:
        raise mapping.error("it maps a table's columns, and no table is named", "columns")
    messages = _read(inboxes, scanner, number, place_of(listed), bool(tables)) if inboxes else None
    return Counterparts(messages, tables[0] if tables else None, scanner.encoding)


def of_the_depository(reports: Reports, messages: Messages, accounts: Accounts) -> Iterator[Comparison]:
    """Yield a comparison for each kind of message. A statement and the confirmations are never added."""
    confirmations = messages.of(MT544, MT545, MT546, MT547)
    for statement in (MT537, MT536):
        if received := messages.of(statement):
            yield StatementComparison(statement, received, reports, accounts)
    if confirmations:
        yield ConfirmationComparison(confirmations, reports, accounts)
    if statuses := messages.of(MT548):
        yield StatusComparison(statuses, confirmations, reports, accounts)


def _comparisons(reports: Reports, messages: Messages, mapping: BooksMapping) -> Iterator[Comparison]:
    reports.findings += messages.findings
    if messages.note_files or messages.of(contract_notes.MT512):
        yield NotesComparison(reports, messages)
    for comparison in of_the_depository(reports, messages, Accounts(mapping.accounts)):
        if reports.trading_members or reports.inbox.recipient.role is RecipientRole.TRADING_MEMBER:
            reports.findings.append(COMPARED_WHOLE)
        yield comparison


def tags_to_keep(mapping: BooksMapping) -> list[str]:
    """Return the tags that the ledger's events have to keep for a match."""
    return [*DELIVERY_TAGS, *SINGLE_TRADE_TAGS, *tags_for(mapping)]


def match_all(reports: Reports, counterparts: Counterparts, mapping: BooksMapping) -> Match:
    found = []
    if counterparts.table is not None:
        found.append(Outcomes(*match_books(reports, counterparts.table, mapping, counterparts.encoding)))
    if counterparts.messages:
        found += (Outcomes(each, outcomes(each)) for each in _comparisons(reports, counterparts.messages, mapping))
    for comparison, _ in found:
        needed = ((code, day) for day in comparison.days for code in comparison.codes)
        gaps = (reports.gap([code], day) for code, day in needed if not reports.is_day_off([code], day))
        reports.findings += filter(None, gaps)
    reports.findings += reports.unknown_codes.notes()
    member, role, env = reports.inbox.recipient
    return Match(member, str(role), env, found, reports.said_first, reports.findings)
