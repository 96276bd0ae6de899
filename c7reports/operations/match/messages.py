"""The messages of a counterpart, sorted by kind, without those that repeat or were withdrawn."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from c7reports.catalog.messages import contract_notes, depository, instructions
from c7reports.catalog.messages.codes import code_of
from c7reports.catalog.messages.penalties import PENA
from c7reports.catalog.messages.processing_commands import MT530
from c7reports.errors import ReportError
from c7reports.files.archives import ArchiveEntry
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.model.messages import EARLIER, MessageType
from c7reports.operations.match.engine import Item, Pair, compact
from c7reports.swift.faults import Flaw, MessageFault
from c7reports.swift.reader import FaultNotes, Message, MessageReader
from c7reports.wording import display_list

_OF_NOTES = (
    *("message_ref", "exchange", "trade_number", "trade_date", "isin", "serial_isin", "side", "record_type", "ccp"),
    *("quantity", "price", "exchange_rate", "currency", "amount", "accrued_interest", "settlement_date"),
    *("order_number", "account_type", "clearing_account", "recipient_account", "entry_time", "on_exchange", "trader"),
)
_OF_POSTINGS = (
    *("message_type", "trade_ref", "processor_ref", "related_ref", "common_ref", "corporate_action_ref"),
    *("infrastructure_ref", "account", "isin", "direction", "side", "quantity_type", "quantity", "currency", "amount"),
    *("settlement_date", "settled_date", "settled_time", "trade_date", "receiving_account", "delivering_account"),
    *("released_quantity", "previous_quantity", "remaining_quantity", "previous_amount", "remaining_amount"),
    *("partial", "processing_status", "matching_status", "settlement_status", "reasons", "activity", "movement"),
    *("transaction_type", "venue", "clearing_place", "related_ref_owner", "processor_ref_owner", "pool_ref_owner"),
    *("payment", "sender", "receiving_agent", "delivering_agent"),
)
_OF_ADVICES = ("sender", "message_ref", "function", "previous_ref", "prepared_date", "prepared_time")
# These codes mean the same whoever issued them, as in DAKV/DELT.
_CODES = (
    *("update_type", "frequency", "partial", "activity", "movement"),
    *("processing_status", "matching_status", "settlement_status"),
)
# If a message gives two values for one of these, nothing tells which of them to compare.
_DECISIVE = {
    EARLIER + column: column
    for column in (
        *("quantity", "price", "currency", "amount", "isin", "side", "direction", "payment", "processing_status"),
        *("account", "main_account", "delivering_account", "receiving_account", "message_ref", "function"),
        *("settlement_date", "settled_date", "statement_date", "period_from", "period_to"),
    )
}
_OFFSET = re.compile(r"/(N?)([01][0-9])([0-5][0-9])?$")
WITHDRAWN = Kind("withdrawn", NOTE, "its message was withdrawn (CANC)")()
CAME_BEFORE = Kind("came-before", NOTE, "its message has come before")()
FAULTY_FILE = Kind("faulty-message-file", UNCHECKED, "{text}")
FLAW = Kind("message-flaw", NOTE, "{text}")
NO_COUNTERPART = Kind("no-counterpart", NOTE, "These are no counterpart, and are skipped: {types:list 6}.")
CONTRADICTS_ITSELF = Kind(
    "contradicts-itself", UNCHECKED, "the message contradicts itself: it has two values for {subject:join  and }"
)
NOT_COMPARED = Kind(
    "not-compared", UNCHECKED, "the message has no {subject}, so that field was not compared; the others agree"
)
_PUT_IN_DOUBT = (Flaw.COUNT, Flaw.SUM, Flaw.FOREIGN_TRAILER, Flaw.CONFLICT)
_TOLD_ELSEWHERE = (Flaw.MISSING_PAGE, Flaw.PAGE_CONFLICT, Flaw.DUPLICATE)


@dataclass(slots=True, eq=False)
class Received:
    """A message, with only the columns that a match needs, since it is kept until the last file is read."""

    type: MessageType
    file: str
    line: int
    values: Row
    rows: list[tuple[int, Row]]  # with their lines
    ruling: Finding | None = None

    @property
    def function(self) -> str:
        return str(self.values.get("function"))[:4]

    def items(self, day: date) -> list[Item]:
        return [Item(row, day, f"{self.file}:{line}", self.ruling) for line, row in self.rows]


@dataclass
class Messages:
    received: list[Received] = field(default_factory=list)
    note_files: list[Row] = field(default_factory=list)  # their headers
    findings: list[Finding] = field(default_factory=list)

    def of(self, *types: MessageType) -> list[Received]:
        return [each for each in self.received if each.type in types]


def contradiction_in(pair: Pair) -> Finding | None:
    """Leave a pair unchecked if its message has two values for a field, unless it has a break in another field."""
    rows = (part.row for part in pair.other.each_part)
    columns = tuple(dict.fromkeys(_DECISIVE[column] for row in rows for column in row if column in _DECISIVE))
    return CONTRADICTS_ITSELF(columns) if columns and pair.breaks.issubset(columns) else None


def _in_frankfurts_time(row: Row, name: str, as_sent: str | None) -> Row:
    """Return the date and time of a field 98E in Frankfurt's time, if the field has an offset from UTC."""
    day, clock, found = row.get(f"{name}_date"), row.get(f"{name}_time"), _OFFSET.search(as_sent or "")
    if not (found and day and clock and date.min < day < date.max):
        return {}
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    moment = datetime.combine(day, clock, timezone(-offset if found[1] else offset))
    moment = moment.astimezone(ZoneInfo("Europe/Berlin"))
    return {f"{name}_date": moment.date(), f"{name}_time": moment.time()}


def _needed(row: Row, columns: Iterable[str] | None) -> Row:
    """Return the columns that a match needs, with codes and times in the form in which they are compared."""
    own = compact(row, columns) | {column: row[column] for column in row.keys() & _DECISIVE}
    for column in own.keys() & _CODES:
        own[column] = code_of(own[column])
    own |= _in_frankfurts_time(row, "prepared", row.get("GENL/98E::PREP"))
    return own | _in_frankfurts_time(row, "settled", row.get("TRADDET/98E::ESET"))


def _received(message: Message) -> Received:
    is_note = message.type is contract_notes.MT512
    columns = _OF_NOTES if is_note else _OF_POSTINGS
    rows = [(message.line_of_row(number), _needed(row, columns)) for number, row in enumerate(message.rows)]
    values = {} if is_note else _needed(message.values, None if message.type.paging else _OF_ADVICES)
    # The time of preparation is optional, and the envelope has the next best.
    if not is_note and (sent := message.sent_at) and values.setdefault("prepared_date", sent.date()) == sent.date():
        values.setdefault("prepared_time", sent.time())
    return Received(message.type, message.file, message.line, values, rows)


def _rule_on_withdrawals(received: Sequence[Received]) -> None:
    def named(message: Received, column: str) -> tuple[str | None, str | None]:
        return message.values.get("sender"), message.values.get(column)

    withdrawn = {
        named(each, "previous_statement_ref" if each.type.paging else "previous_ref")
        for each in received
        if each.function == "CANC"
    }
    for each in received:
        if each.function == "CANC" or ("message_ref" in each.values and named(each, "message_ref") in withdrawn):
            each.ruling = each.ruling or WITHDRAWN


def _puts_in_doubt(fault: MessageFault) -> bool:
    """Tell whether items may be lost or wrong. A message that we cannot place may have been a counterpart."""
    return fault.flaw in _PUT_IN_DOUBT or (fault.flaw is Flaw.UNDEFINED and fault.code in (None, "MT512"))


def _name_of(message_type: MessageType) -> str:
    kind = f"MT{message_type.number} with penalties ({message_type.code})" if message_type is PENA else None
    is_sent_by_member = message_type in (instructions.MT541, instructions.MT543, MT530)
    return f"{kind or message_type.code} {'to' if is_sent_by_member else 'of'} the {message_type.issuer}"


def read_messages(
    entries: Iterable[ArchiveEntry],
    types: Sequence[MessageType],
    encoding: str | None,
    number: str | None,
    place: str,
    has_table: bool,
) -> Messages:
    """Read a counterpart's messages. Raise for one that cannot be read, since any item might be in it.

    Raise too if there is nothing to compare, neither among the messages nor in a table beside them.
    """
    faults, found, others = FaultNotes(), Messages(), dict[str, None]()
    # A damaged contract note can look like the clearing house's MT512, so that one is read.
    counterparts = (*contract_notes.MESSAGES, *depository.MESSAGES)
    unread = [each for each in types if each not in counterparts and each.code != contract_notes.MT512.code]
    reader = MessageReader(types, faults, encoding=encoding, number=number, unread=unread)
    for entry in entries:
        for message in reader.messages(entry):
            if message.type is contract_notes.HEADER:
                found.note_files.append(message.values)
            elif message.type is contract_notes.MT512 or message.type in depository.MESSAGES:
                found.received.append(own := _received(message))
                if message.is_duplicate:
                    own.ruling = CAME_BEFORE
            elif not message.type.frames_a_file:
                others[_name_of(message.type)] = None
    others |= dict.fromkeys(_name_of(each) for each in reader.passed_over if not each.frames_a_file)
    for fault, text in faults.texts():
        if fault.flaw not in _TOLD_ELSEWHERE:
            found.findings.append((FAULTY_FILE if _puts_in_doubt(fault) else FLAW)(fault.file, text=text))
    if not (found.received or found.note_files or (has_table and others)):
        if unknown := [each for each in faults.first.values() if each.flaw is Flaw.UNDEFINED and _puts_in_doubt(each)]:
            raise unknown[0].error()
        held = display_list(others or reader.codes_met, 6) or "no message"
        cause = f"it holds {held}; match takes contract notes, and the depository's MT536, MT537 and MT544 to MT548"
        raise ReportError(cause, place)
    if others:
        found.findings.append(NO_COUNTERPART(types=list(others)))
    _rule_on_withdrawals(found.received)
    return found
