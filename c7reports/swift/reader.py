"""Reads SWIFT messages: identifies each one's type, turns it into rows, and reports its faults."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from hashlib import blake2b
from itertools import chain
from typing import NamedTuple

from c7reports.errors import ReportError
from c7reports.files.archives import ArchiveEntry
from c7reports.model.fields import Row
from c7reports.model.market import BANK_NAMES
from c7reports.model.messages import MESSAGE_TYPE, POSSIBLE_DUPLICATE, RECEIVER, SENDER, MessageType
from c7reports.swift.faults import FATAL, FileTotals, Flaw, MessageFault, Statement, Statements
from c7reports.swift.framing import TOO_LONG, Frame, frames
from c7reports.swift.sequences import Broken, Content, Scopes, TextReader
from c7reports.wording import display_list, notify

_COPY = re.compile("(\n:23G:[A-Z]{4})/(?:DUPL|COPY|CODU)")
_PREPARED = re.compile("\n:98[ACE]::PREP/.*")
_FILE_REFERENCE = re.compile("^:20:(.*)", re.MULTILINE)
_ONLY_FOR_VALIDATION = (Flaw.ABSENT, Flaw.ORDER, Flaw.UNKNOWN_PART, Flaw.LAX)
# With these, no rows does not mean no business.
_MESSAGES_LOST = (Flaw.UNDEFINED, Flaw.REFUSED, Flaw.SUM)
# With these, a table would lack messages, or hold two of which only one can be right.
_SPOIL_A_TABLE = FATAL | {Flaw.CONFLICT, Flaw.COUNT, Flaw.FOREIGN_TRAILER}


class Block(NamedTuple):
    """A sequence that is a row or holds rows, as it was sent."""

    line: int
    values: Row
    around: tuple[Row, ...]  # the values of the sequences that hold it, from the outermost


@dataclass
class Message:
    type: MessageType
    file: str
    line: int
    values: Row  # those outside its rows
    rows: Iterable[Row]
    file_header: Row
    line_of_row: Callable[[int], int]
    sent_at: datetime | None  # by its envelope
    is_duplicate: bool = False  # it has come before, so its rows must not count
    statement: Statement | None = None
    # A page that waits for the others of its statement has these in place of rows.
    blocks: list[Block] = field(default_factory=list)
    groups: list[Block] = field(default_factory=list)
    is_unreadable: bool = False


@dataclass
class _Rows:
    """A message's rows. They are made anew for each pass, so that those of a long statement are never all held."""

    message_type: MessageType
    values: Row
    scopes_of_rows: Iterable[Scopes]

    def __iter__(self) -> Iterator[Row]:
        message_type = self.message_type
        common = message_type.blank_row | self.values
        for column in message_type.envelope_left_out:
            common.pop(column, None)
        for scopes in self.scopes_of_rows:
            row = common.copy()
            for own in scopes:
                row |= own
            if message_type.complete:
                message_type.complete(row)
            for column in message_type.hidden_columns:
                del row[column]
            yield row


def _filled_values(header: Message) -> Row:
    (row,) = header.rows
    return {column: value for column, value in row.items() if value is not None}


def _with_joined_rows(page: Message) -> Message:
    rows = list(_Rows(page.type, page.values, [(*block.around, block.values) for block in page.blocks]))
    return replace(page, rows=rows, line_of_row=lambda number: page.blocks[number].line)


class MessageReader:
    """A reader for all files of one call. Each fault goes to `report`, and a message with a fatal one is skipped."""

    def __init__(
        self,
        types: Sequence[MessageType],
        report: Callable[[MessageFault], None],
        *,
        encoding: str | None = None,
        number: str | None = None,
        wanted: Collection[str] = (),
        validating: bool = False,
        unread: Collection[MessageType] = (),
    ) -> None:
        """Set up a reader. `number` is the type of messages without an envelope; `wanted` has codes like MT536.

        A message of a type in `unread` is passed over with its faults, and the type is noted in `passed_over`.
        """
        self.unread, self.passed_over = unread, dict[MessageType, None]()
        self._waiting: dict[MessageType, list[Message]] = {}
        self.types, self.report, self.encoding, self.number = types, report, encoding, number
        self.wanted, self.validating = wanted, validating
        self.statements = Statements()
        self.codes_met: dict[str, None] = {}
        self._readers: dict[MessageType, TextReader] = {}
        self._seen: dict[object, tuple[bytes, str, int, int]] = {}  # digest, file, its number and line, by identity
        self._summed = {column for each in types if each.trailer for column, _ in each.trailer.sums.values()}
        self._file, self._file_number = "", 0
        self._totals: FileTotals | None = None

    def messages(self, entry: ArchiveEntry) -> Iterator[Message]:
        self._file, self._totals = entry.name, None
        self._file_number += 1
        for frame in frames(entry.read, self.encoding):
            message = self._message(frame)
            if message and message.type.frames_a_file:
                self._start_or_end_of_file(frame, message)
            elif self._totals and frame.text is not None:
                self._totals.add(message.rows if message else None)
            if message:
                yield message
        self._check_that_the_trailer_came()

    def joined(self) -> Iterator[list[Message]]:
        """Yield the pages of each statement whose rows may run over pages. They wait until the last file is read."""
        while self._waiting:
            message_type, pages = self._waiting.popitem()
            assert message_type.join
            yield from message_type.join(pages, self.report)

    def finish(self) -> Iterator[Message]:
        """Yield the messages that waited, and report missing and conflicting pages. Call this after the last file."""
        for pages in self.joined():
            yield from (_with_joined_rows(page) for page in pages if not page.is_unreadable)
        for fault in self.statements.faults():
            self.report(fault)

    def _fault(self, flaw: Flaw, line: int, code: str | None, cause: str, path: str = "") -> None:
        self.report(MessageFault(flaw, self._file, line, code, cause, path))

    def _candidates(self, frame: Frame) -> list[MessageType]:
        number, text = frame.number or self.number, frame.text or ""
        same = [each for each in self.types if number in (None, each.number)]
        banks = [(bic or "")[:8] for bic in (frame.sender, frame.receiver)]
        if len(of_the_bank := [each for each in same if each.bank and each.bank in banks]) == 1 and number:
            return of_the_bank
        marked = [each for each in of_the_bank or same if re.search(each.mark, text)]
        usual = [each for each in same if number and not (each.bank or each.name or of_the_bank)]
        return [each for each in marked if each.name] or marked or usual

    def _why_undefined(self, code: str | None) -> str:
        if not code:
            return "it has no envelope, and its text is that of no message that we define"
        banks = dict.fromkeys(BANK_NAMES[each.bank] for each in self.types if each.code == code and each.bank)
        if not banks:
            return "we do not define this message"
        return f"only the form that {' or '.join(banks)} uses is read, and this is another"

    def _message(self, frame: Frame) -> Message | None:
        found, number = self._candidates(frame), frame.number or self.number
        if len(frame.pieces) > 1 and not (len(found) == 1 and found[0].may_be_long):
            frame.join_pieces()
            found = self._candidates(frame)
        codes = list(dict.fromkeys(each.code for each in found)) or ([f"MT{number}"] if number else [])
        code = codes[0] if len(codes) == 1 else None
        message_type = found[0] if code and found and found[0].content else None
        self.codes_met |= dict.fromkeys(codes)
        frames_a_file = bool(message_type and message_type.frames_a_file)
        if self.wanted and codes and set(codes).isdisjoint(self.wanted) and not frames_a_file:
            for name in found[0].without_rows if found else ():
                if name in self.wanted and any(f":16R:{name}" in piece for piece in frame.pieces):
                    self._fault(Flaw.STRAY, frame.line, code, f"the sequence {name} gives no rows in this message")
            return None
        if message_type and message_type in self.unread and frame.fault != TOO_LONG:
            self.passed_over[message_type] = None
            return None
        if frame.fault:
            flaw, cause = frame.fault
            self._fault(flaw, frame.line, code if frame.text is not None or frame.number else None, cause)
            if flaw is not Flaw.ENCODING:
                return None
        if codes[1:]:
            cause = f"without an envelope this may be {', '.join(codes)}; say which with --message-type"
            self._fault(Flaw.INCOMPLETE, frame.line, None, cause)
            return None
        if not message_type:
            self._fault(Flaw.UNDEFINED, frame.line, code, self._why_undefined(code))
            return None
        if not (content := self._content(frame, message_type)):
            return None
        message = self._with_rows(frame, message_type, content)
        if not frames_a_file:
            message.is_duplicate = self._has_come_before(frame, message)
        message.is_unreadable = any(flaw in FATAL for flaw, *_ in content.faults)
        if not message.is_duplicate:
            if message_type.join:
                self._waiting.setdefault(message_type, []).append(message)
                return None
            values = message.file_header | message.values
            message.statement = self.statements.add(message_type, values, self._file, frame.line)
        return None if message.is_unreadable else message

    def _content(self, frame: Frame, message_type: MessageType) -> Content | None:
        if message_type not in self._readers:
            self._readers[message_type] = TextReader(message_type, self.validating)
        reader = self._readers[message_type]
        try:
            content = reader.read(frame.pieces)
        except Broken as error:
            line = frame.text_line + reader.content.line_of(error.index)
            self._fault(Flaw.BROKEN, line, message_type.code, str(error))
            return None
        if paging := message_type.paging:
            stated = content.values.get(paging.has_content)
            if (stated is False and content.rows) or (stated and not content.has_content):
                claim = "has postings, and has none" if stated else "is empty, and is not"
                content.faults.append((Flaw.INCOMPLETE, 0, "/", f"it says that it {claim}"))
        for flaw, index, path, cause in sorted(content.faults, key=lambda fault: fault[1]):
            self._fault(flaw, frame.text_line + content.line_of(index), message_type.code, cause, path)
        return content

    def _with_rows(self, frame: Frame, message_type: MessageType, content: Content) -> Message:
        values = {MESSAGE_TYPE: message_type.number, SENDER: frame.sender, RECEIVER: frame.receiver} | content.values
        if frame.may_be_duplicate or any(map(_COPY.search, frame.pieces)):
            values[POSSIBLE_DUPLICATE] = True
        header = self._totals.header if self._totals else {}
        if message_type.join:
            page = Message(message_type, self._file, frame.line, values, [], header, lambda _: 0, frame.sent_at)
            page.blocks, page.groups = (
                [Block(frame.text_line + content.line_of(index), scopes[-1], scopes[:-1]) for index, scopes in found]
                for found in (zip(content.rows.starts, content.rows, strict=True), content.groups)
            )
            return page
        rows: Iterable[Row] = _Rows(message_type, values, content.rows)
        if len(frame.pieces) == 1:
            rows = list(rows)

        def line_of_row(number: int) -> int:
            return frame.text_line + content.line_of(content.rows.starts[number]) if content.has_content else frame.line

        return Message(message_type, self._file, frame.line, values, rows, header, line_of_row, frame.sent_at)

    def _has_come_before(self, frame: Frame, message: Message) -> bool:
        reference = message.values.get(message.type.reference)
        hasher = blake2b(digest_size=16)
        for piece in frame.pieces:
            text = _COPY.sub(r"\1", piece)
            if reference:  # a copy may have been prepared anew
                text = _PREPARED.sub("", text)
            hasher.update(f"{text}\n".encode(errors="replace"))
        digest = hasher.digest()
        identity = (frame.sender, reference) if reference else (frame.sender, frame.receiver, digest)
        own = digest, self._file, self._file_number, frame.line
        if (first := self._seen.setdefault(identity, own)) is own:
            return False
        first_digest, file, file_number, line = first
        is_marked, code = POSSIBLE_DUPLICATE in message.values, message.type.code
        earlier = f"line {line}" if file_number == self._file_number else f"{file}:{line}"
        if digest != first_digest:
            cause = f"its reference {reference} is that of {earlier}, which has another text"
            self._fault(Flaw.CONFLICT, frame.line, code, cause)
            return False
        # Without a reference of its own, an unmarked message in the same file may be true business.
        is_left_out = is_marked or bool(reference) or file_number != self._file_number
        outcome = "is left out" if is_left_out else "counts again, since nothing marks it as a duplicate"
        self._fault(Flaw.DUPLICATE, frame.line, code, f"it repeats the message of {earlier}, and {outcome}")
        return is_left_out

    def _check_that_the_trailer_came(self) -> None:
        if totals := self._totals:
            self._totals = None
            code = f"MT{totals.header[MESSAGE_TYPE]}"
            self._fault(Flaw.BROKEN, totals.line, code, "the file is cut off: this header has no trailer")

    def _start_or_end_of_file(self, frame: Frame, message: Message) -> None:
        # The whole field, since not every part of it has a column. Its trailing blanks are often lost on the way.
        found = _FILE_REFERENCE.search(frame.text or "")
        reference = found[1].strip() if found else ""
        if not (trailer := message.type.trailer):
            self._check_that_the_trailer_came()
            self._totals = FileTotals(_filled_values(message), reference, message.line, self._summed)
            return
        totals, self._totals = self._totals, None
        if not totals:
            self._fault(Flaw.BROKEN, message.line, message.type.code, "no header precedes this trailer")
            return
        for flaw, cause in totals.faults(trailer, reference, message.values):
            self._fault(flaw, message.line, message.type.code, cause)


class FaultNotes:
    """A fault handler that raises fatal faults. Of the others it keeps the first and a count, by kind and file."""

    def __init__(self, fatal: Collection[Flaw] = FATAL) -> None:
        self.fatal = fatal
        self.first: dict[tuple[object, ...], MessageFault] = {}
        self.counts: Counter[tuple[object, ...]] = Counter()

    def __call__(self, fault: MessageFault) -> None:
        if fault.flaw in self.fatal:
            raise fault.error()
        if fault.flaw not in _ONLY_FOR_VALIDATION:
            key = fault.flaw, fault.file, fault.code
            self.first.setdefault(key, fault)
            self.counts[key] += 1

    def texts(self) -> Iterator[tuple[MessageFault, str]]:
        for key, fault in self.first.items():
            more = self.counts[key] - 1
            yield fault, f"{fault.error()}{f' (and {more:,} more of this kind)' if more else ''}"


def nothing_found(reader: MessageReader, place: str) -> ReportError:
    others = f"; it holds {display_list(sorted(reader.codes_met), 12)}" if reader.codes_met else ""
    return ReportError(f"no {' or '.join(reader.wanted) or 'SWIFT message'} was found{others}", place)


def messages_with_notes(
    entries: Iterable[ArchiveEntry],
    types: Sequence[MessageType],
    place: str,
    encoding: str | None,
    number: str | None,
    wanted: Collection[str],
    remark: Callable[[MessageFault, str], None] = lambda fault, text: None,
) -> Iterator[Message]:
    """Yield the messages without duplicates, then log faults. A file's header and trailer give rows only if wanted."""
    notes = FaultNotes(_SPOIL_A_TABLE)
    reader = MessageReader(types, notes, encoding=encoding, number=number, wanted=wanted)
    count, header = 0, None
    for message in chain((message for entry in entries for message in reader.messages(entry)), reader.finish()):
        if message.type.is_file_header:
            header = message
        if not message.is_duplicate and (message.type.code in wanted or not message.type.frames_a_file):
            count += 1
            yield message
    if not count and (losses := [each for each in notes.first.values() if each.flaw in _MESSAGES_LOST]):
        raise losses[0].error()
    if not count and (wanted or not header):
        raise nothing_found(reader, place)
    if not count and header:
        said = ", ".join(f"{column} {value}" for column, value in _filled_values(header).items())
        notify(f"{header.file}: nothing stands between header and trailer; the header has {said}")
        yield replace(header, rows=[])
    for fault, text in notes.texts():
        notify(text)
        remark(fault, text)
