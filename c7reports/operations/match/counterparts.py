"""Finds out what the counterparts are, and matches each of them alone."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import NamedTuple

from c7reports.catalog.messages import contract_notes
from c7reports.catalog.messages.depository import MT536, MT537, MT544, MT545, MT546, MT547, MT548
from c7reports.errors import ReportError, Unopenable
from c7reports.files.archives import DamagedArchive
from c7reports.files.sources import Source, Sources, each_source, files, name_of, place_of, replayable
from c7reports.inbox.index import ReportIndex, index_reports
from c7reports.model.definitions import RecipientRole
from c7reports.operations.match.advices import ConfirmationComparison, StatusComparison
from c7reports.operations.match.books_day import match_books
from c7reports.operations.match.depository import Accounts
from c7reports.operations.match.engine import outcomes
from c7reports.operations.match.first_mapping import mapping_needed
from c7reports.operations.match.items import Comparison
from c7reports.operations.match.mapping import BooksMapping
from c7reports.operations.match.messages import Messages, read_messages
from c7reports.operations.match.notes import NotesComparison
from c7reports.operations.match.reports import Reports
from c7reports.operations.match.result import MatchFigures, Outcomes, add_doubts, add_outcomes
from c7reports.operations.match.statements import StatementComparison
from c7reports.wording import display_list, notify
from c7reports.xml.scanner import Scanner


class Counterparts(NamedTuple):
    messages: Messages | None
    table: Source | None


def _is_table(source: Source, index: ReportIndex) -> bool:
    """A file that was named, and holds no messages. Raises for what can be neither."""
    for file in index.broken:
        if isinstance(file.error, Unopenable | DamagedArchive) and not file.code:
            raise file.error
    if index.message_files:
        return False
    if index.reports:
        cause = "it holds reports and no messages; the reports come first, and diff compares two reports"
        raise ReportError(cause, index.place)
    if not any(named for _, named in files([source])):
        raise ReportError("the folder holds no SWIFT messages; a table has to be named itself", index.place)
    return True


def counterparts_in(
    sources: Sources, scanner: Scanner, mapping: BooksMapping, number: str | None, cleanup: ExitStack
) -> Counterparts:
    indexes, tables = [], []
    for given in (listed := each_source(sources)):
        source: Source = replayable(given, cleanup)  # type: ignore[assignment]
        index = cleanup.enter_context(index_reports([source], scanner, messages="all"))
        if _is_table(source, index):
            tables.append(source)
        else:
            indexes.append(index)
            if index.skipped:
                notify(f"files that hold no messages are skipped: {display_list(index.skipped)}")
    if len(tables) > 1 or not listed:
        raise ReportError("match takes files of messages and at most one table", display_list(map(name_of, tables)))
    if tables and not mapping.columns:
        raise mapping_needed(tables[0], scanner.encoding)
    if mapping.columns and not tables:
        raise mapping.error("it maps a table's columns, and no table is named", "columns")
    entries = (index.opener.open(address) for index in indexes for address in index.message_files)
    types = scanner.catalog.messages
    messages = read_messages(entries, types, scanner.encoding, number, place_of(listed)) if indexes else None
    return Counterparts(messages, tables[0] if tables else None)


def _of_the_depository(reports: Reports, messages: Messages, accounts: Accounts) -> Iterator[Comparison]:
    """A statement and the confirmations tell of the same settlements, so they are never added."""
    confirmations = messages.of(MT544, MT545, MT546, MT547)
    for statement in (MT537, MT536):
        if received := messages.of(statement):
            yield StatementComparison(statement, received, reports, accounts)
    if confirmations:
        yield ConfirmationComparison(confirmations, reports, accounts)
    if statuses := messages.of(MT548):
        yield StatusComparison(statuses, confirmations, reports, accounts)


def _comparisons(reports: Reports, messages: Messages, mapping: BooksMapping) -> Iterator[Comparison]:
    reports.doubts += messages.doubts
    reports.notes += messages.notes
    if messages.note_files or messages.of(contract_notes.MT512):
        yield NotesComparison(reports, messages)
    for comparison in _of_the_depository(reports, messages, Accounts(mapping.accounts)):
        if reports.trading_members or reports.on_hand.recipient.role is RecipientRole.TRADING_MEMBER:
            reports.notes.append("The depository knows no trading members, so its messages are compared whole.")
        yield comparison


def match_all(
    reports: Reports, counterparts: Counterparts, mapping: BooksMapping
) -> tuple[MatchFigures, list[Outcomes]]:
    found = []
    if counterparts.table is not None:
        found.append(Outcomes(*match_books(reports, counterparts.table, mapping, reports.index.scanner.encoding)))
    if counterparts.messages:
        found += (Outcomes(each, outcomes(each)) for each in _comparisons(reports, counterparts.messages, mapping))
    member, role, env = reports.on_hand.recipient
    notes = list(dict.fromkeys(reports.notes))
    figures = MatchFigures(member, str(role), env, said_first=reports.of_another_day, notes=notes)
    for each in found:
        add_outcomes(figures, each)
        reasons = (reports.why_not([code], day) for day in each.comparison.days for code in each.comparison.codes)
        reports.doubts += filter(None, reasons)
    add_doubts(figures, [*reports.doubts, *(() if figures.unchecked else reports.of_another_day)])
    return figures, found
