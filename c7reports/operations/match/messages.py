"""The messages of a counterpart, sorted by kind, without those that repeat or were withdrawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from c7reports.catalog.messages import contract_notes, depository
from c7reports.errors import ReportError
from c7reports.files.archives import ArchiveEntry
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.model.messages import MessageType
from c7reports.operations.match.engine import Item, compact
from c7reports.swift.faults import Flaw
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
)
WITHDRAWN = Kind("withdrawn", NOTE, "its message was withdrawn (CANC)")()
CAME_BEFORE = Kind("came-before", NOTE, "its message has come before")()
FAULTY_FILE = Kind("faulty-message-file", UNCHECKED, "{text}")
FLAW = Kind("message-flaw", NOTE, "{text}")
NO_COUNTERPART = Kind("no-counterpart", NOTE, "These are no counterpart, and are skipped: {types:list 6}.")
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


def _received(message: Message) -> Received:
    is_note = message.type is contract_notes.MT512
    columns = _OF_NOTES if is_note else _OF_POSTINGS
    rows = [(message.line_of_row(number), compact(row, columns)) for number, row in enumerate(message.rows)]
    kept = (
        None if message.type.paging else ("message_ref", "function", "previous_ref", "prepared_date", "prepared_time")
    )
    return Received(message.type, message.file, message.line, {} if is_note else compact(message.values, kept), rows)


def _rule_on_withdrawals(received: Sequence[Received]) -> None:
    withdrawn = {each.values.get("previous_ref") for each in received if each.function == "CANC"} - {None}
    for each in received:
        if each.function == "CANC" or each.values.get("message_ref") in withdrawn:
            each.ruling = each.ruling or WITHDRAWN


def read_messages(
    entries: Iterable[ArchiveEntry], types: Sequence[MessageType], encoding: str | None, number: str | None, place: str
) -> Messages:
    """Read a counterpart's messages. Raise for one that cannot be read, since any item might be in it."""
    faults, found, others = FaultNotes(), Messages(), dict[str, None]()
    reader = MessageReader(types, faults, encoding=encoding, number=number)
    for entry in entries:
        for message in reader.messages(entry):
            if message.type is contract_notes.HEADER:
                found.note_files.append(message.values)
            elif message.type is contract_notes.MT512 or message.type in depository.MESSAGES:
                found.received.append(own := _received(message))
                if message.is_duplicate:
                    own.ruling = CAME_BEFORE
            elif not message.type.frames_a_file:
                others[f"{message.type.code} of the {message.type.issuer}"] = None
    for fault, text in faults.texts():
        if fault.flaw not in _TOLD_ELSEWHERE:
            found.findings.append((FAULTY_FILE if fault.flaw in _PUT_IN_DOUBT else FLAW)(fault.file, text=text))
    if not (found.received or found.note_files):
        held = display_list(others or reader.codes_met, 6) or "no message"
        cause = f"it holds {held}; match takes contract notes, and the depository's MT536, MT537 and MT544 to MT548"
        raise ReportError(cause, place)
    if others:
        found.findings.append(NO_COUNTERPART(types=list(others)))
    _rule_on_withdrawals(found.received)
    return found
