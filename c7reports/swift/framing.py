"""Finds the messages in a stream of text: FIN, RJE, DOS-PCC, with acknowledgements, or block 4 alone."""

import codecs
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from c7reports.errors import ReportError
from c7reports.files import limits
from c7reports.files.archives import MESSAGE_START, Read
from c7reports.files.encodings import CHUNK, decoded
from c7reports.files.spool import Spool
from c7reports.swift.faults import FieldFault, Flaw
from c7reports.wording import quoted

_BETWEEN = " \t\n$\x00\x01\x03\x1a\ufeff"
_BLOCK = r"((?:[^{}]|\{[^{}]*\})*+)\}"
_HEADER = re.compile(r"\s*\{([123]):" + _BLOCK)
_LATER_HEADER = re.compile(r"\s*\{([23]):" + _BLOCK)  # a block 1 starts the next message
_SERVICE = re.compile(r"\s*\{4:(?=\{)" + _BLOCK)
_TEXT = re.compile(r"\s*\{4:\s*")
_TRAILER = re.compile(r"\s*\{([5S]):" + _BLOCK)
_OUTPUT = re.compile("O([0-9]{3})(?:([0-9]{4})([0-9]{6}))?([A-Z0-9]{12})")
_INPUT = re.compile("I([0-9]{3})([A-Z0-9]{12})")
_LONGEST_BLOCKS = 4096  # of all that stands before a message's text, or after it
_PIECE_CHARACTERS = 100_000  # after so many, a text is cut before the next sequence
_LONGEST_MARK = 16
_END, _SEQUENCE = "\n-}", "\n:16R:"
Pieces = list[str] | Spool[str]  # of one text, without the line break between two of them
_TEXT_END = re.compile(r"\n?-\}")
_PIECE = re.compile(r"^[ \t]*(:[0-9]{2}[A-Z]?:|-\}|\{[5S]:)|\{[0-9S]?$", re.MULTILINE)
_TWO_FIELDS_IN_A_LINE = re.compile(r"[^\n]{0,20}?:[0-9]{2}[A-Z]?:[A-Z0-9]*+([^\n]{0,20}?):[0-9]{2}[A-Z]?:")
_INDENTED = re.compile(r"[^\n]*\n\s*[^\S\n]:[0-9]{2}[A-Z]?:")
TOO_LONG = (
    Flaw.BROKEN,
    f"the message is longer than our limit of {limits.MESSAGE_CHARACTERS:,} characters; the file is not read further",
)


@dataclass
class Frame:
    """One message with the facts from its envelope. Without a text, it only carries a fault."""

    line: int
    text: str | None = None  # the first of its pieces, and for all but a long statement the only one
    pieces: Pieces = field(default_factory=list)
    text_line: int = 0
    number: str | None = None
    sender: str | None = None
    receiver: str | None = None
    sent_at: datetime | None = None  # in the sender's time
    may_be_duplicate: bool = False
    fault: FieldFault | None = None

    def join_pieces(self) -> None:
        """Make the text one piece, unless it is too long for that."""
        if sum(map(len, self.pieces)) > limits.MESSAGE_CHARACTERS:
            self.fault = TOO_LONG
        else:
            self.text = "\n".join(self.pieces)
            self.pieces = [self.text]


class _Buffer:
    """The decoded text that is not yet consumed, with line breaks as \\n."""

    def __init__(self, read: Read, encoding: str | None) -> None:
        self._read, data = read, b""
        while len(data) < 4 and (more := read(CHUNK)):
            data += more
        marked = json.detect_encoding(data)  # by the byte-order mark
        encoding = encoding if encoding and marked == "utf-8" else marked
        errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
        self._decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
        self.text, self.start, self.line = self._decoder.decode(data), 0, 1
        self.is_whole, self.taken = not data, 0

    def hold(self, count: int) -> None:
        """Read on until `count` characters are buffered, or the file ends."""
        if self.is_whole or len(self.text) - self.start >= count:
            return
        pieces = [self.text[self.start :]]
        lacking = count - len(pieces[0])
        while lacking > 0 and not self.is_whole:
            self.is_whole = not (data := self._read(max(lacking, CHUNK)))
            pieces.append(self._decoder.decode(data, self.is_whole))
            lacking -= len(pieces[-1])
        self.text, self.start = "".join(pieces), 0

    def take(self, count: int) -> str:
        taken = self.text[self.start : self.start + count]
        self.start += len(taken)
        self.taken += len(taken)
        self.line += taken.count("\n")
        return taken

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Match a pattern at the current position, and consume what it matches."""
        self.hold(_LONGEST_BLOCKS)
        if found := pattern.match(self.text, self.start, self.start + _LONGEST_BLOCKS):
            self.take(len(found[0]))
        return found

    def distance_to(self, *marks: str, most: int | None = None) -> int:
        """Return the distance to the nearest mark or to the end, looking only just past `most` or the size limit."""
        widest = (limits.MESSAGE_CHARACTERS if most is None else most) + _LONGEST_MARK
        window = min(_LONGEST_BLOCKS * 4, widest)
        while True:
            self.hold(window)
            end = limit = min(len(self.text), self.start + window)
            for mark in marks:
                place = self.text.find(mark, self.start, min(limit, end + len(mark)))
                end = min(end, place) if place >= 0 else end
            if end < limit or limit - self.start < window or window == widest:
                return end - self.start
            window = min(window * 4, widest)

    def skip_to_a_message(self) -> tuple[int, str]:
        """Skip to the next message. Return the line and text of the first skipped piece that is not filler."""
        line, stray = 0, ""
        while True:
            self.hold(_LONGEST_BLOCKS)
            end = min(len(self.text), self.start + _LONGEST_BLOCKS)
            found = MESSAGE_START.search(self.text, self.start, end)
            is_last = self.is_whole and end == len(self.text)
            first_line = self.line
            # A message's start may lie across the end of what we look at.
            skipped = self.take((found.start() if found else end if is_last else end - 16) - self.start)
            if not stray and (stray := skipped.strip(_BETWEEN)):
                line = first_line + skipped[: skipped.index(stray)].count("\n")
            if found or is_last:
                return line, stray


def _bic(address: str) -> str:
    return address[:8] + address[9:12]


def _take_headers(buffer: _Buffer, frame: Frame) -> None:
    blocks: dict[str, str] = {}
    while found := buffer.match(_LATER_HEADER if blocks else _HEADER):
        blocks[found[1]] = found[2]
    own = _bic(blocks["1"][3:15]) if "1" in blocks else None
    if found := _OUTPUT.match(blocks.get("2", "")):
        frame.number, frame.sender, frame.receiver = found[1], _bic(found[4]), own
        with suppress(ValueError):  # the time may be absent, or a placeholder
            frame.sent_at = datetime.fromisoformat(f"20{found[3]}T{found[2]}")
    elif found := _INPUT.match(blocks.get("2", "")):
        frame.number, frame.sender, frame.receiver = found[1], own, _bic(found[2])
    elif "2" in blocks:
        frame.fault = Flaw.BROKEN, f"block 2 is neither an input nor an output header: {quoted(blocks['2'])}"


def _fault_of_layout(text: str) -> FieldFault | None:
    """Return why a text's fields cannot be told apart, as far as its first two show that."""
    if found := _TWO_FIELDS_IN_A_LINE.match(text):
        instead = (
            f"{quoted(found[1])} stands in place of its line breaks" if found[1] else "its line breaks are missing"
        )
        return Flaw.BROKEN, f"{instead}; each field has to start a line"
    if _INDENTED.match(text):
        return Flaw.BROKEN, "its fields are indented; each field has to start a line"
    return None


def _take_piece(buffer: _Buffer, ends: tuple[str, ...]) -> tuple[str, bool]:
    """Take a text up to its end, or if it is long up to one of its sequences. Tell whether it has ended."""
    if (distance := buffer.distance_to(*ends, most=_PIECE_CHARACTERS)) <= _PIECE_CHARACTERS:
        return buffer.take(distance), True
    piece = buffer.take(_PIECE_CHARACTERS) + buffer.take(buffer.distance_to(*ends, _SEQUENCE))
    if buffer.distance_to(*ends, most=0) == 0:
        return piece, True
    buffer.take(1)
    return piece, False


def _in_latin_1(pieces: Pieces) -> Pieces:
    converted = Spool[str](1)
    for piece in pieces:
        data = piece.encode(errors="surrogateescape")
        converted.append(decoded(data, "latin-1", given="latin-1")[0])
    return converted


def _take_text(buffer: _Buffer, frame: Frame, *ends: str, without: str = "") -> None:
    """Take a message's text, which is left `without` that at its end."""
    frame.text_line, frame.pieces = buffer.line, Spool[str](1)
    has_ended, is_utf_8 = False, True
    while not has_ended:
        piece, has_ended = _take_piece(buffer, ends)
        if len(piece) > limits.MESSAGE_CHARACTERS:
            frame.fault, has_ended = TOO_LONG, True
        is_utf_8 &= piece.isascii() or not re.search("[\udc80-\udcff]", piece)
        frame.pieces.append(piece.rstrip(_BETWEEN).removesuffix(without) if has_ended else piece)
    if not is_utf_8 and frame.fault is not TOO_LONG:
        try:
            frame.pieces = _in_latin_1(frame.pieces)
            cause = "it is not UTF-8, so Latin-1 was assumed; see --input-encoding"
            frame.fault = frame.fault or (Flaw.ENCODING, cause)
        except ReportError as error:
            frame.fault = Flaw.BROKEN, error.cause
    frame.text = frame.pieces[0]
    if frame.fault is not TOO_LONG:
        frame.fault = _fault_of_layout(frame.text) or frame.fault


def _enveloped(buffer: _Buffer) -> tuple[Frame | None, str | None]:
    """Read a message in an envelope. For an acknowledgement, return no frame, and its error code if it refuses."""
    frame, before = Frame(buffer.line), buffer.taken
    _take_headers(buffer, frame)
    if service := buffer.match(_SERVICE):
        while buffer.match(_TRAILER):
            pass
        code = re.search(r"\{405:([^{}]*)", service[1])
        return None, (code[1] if code else "no code") if "{451:1}" in service[1] else None
    if not buffer.match(_TEXT):
        if buffer.taken == before:
            buffer.take(1)
        buffer.take(buffer.distance_to("{1:"))
        frame.fault = Flaw.BROKEN, "the message is cut off or garbled before its text, which starts with {4:"
        return frame, None
    _take_text(buffer, frame, _END, "{1:")
    if not buffer.match(_TEXT_END):
        cause = f"the message is cut off: its text ends in line {buffer.line} without -}}"
        if any("-}" in piece for piece in frame.pieces):
            cause = "the -} at the end of its text has to start a line"
        frame.fault = frame.fault if frame.fault and frame.fault[0] is Flaw.BROKEN else (Flaw.BROKEN, cause)
    while found := buffer.match(_TRAILER):
        frame.may_be_duplicate |= found[1] == "5" and ("{PDE:" in found[2] or "{PDM:" in found[2])
    return frame, None


def _bare(buffer: _Buffer) -> Frame:
    frame = Frame(buffer.line)
    _take_text(buffer, frame, "\n:16R:GENL", "\n:20:", _END, "\n$", "{1:", "{4:", "\x03", without="\n-")
    buffer.match(_TEXT_END)
    return frame


def frames(read: Read, encoding: str | None) -> Iterator[Frame]:
    buffer, refusal = _Buffer(read, encoding), None
    while True:
        line, stray = buffer.skip_to_a_message()
        if _PIECE.search(stray):
            alone = Flaw.BROKEN, f"a piece of a message stands alone: {quoted(stray)}"
            yield Frame(line, fault=_fault_of_layout(stray) or alone)
        elif stray:
            yield Frame(line, fault=(Flaw.STRAY, f"text outside any message is skipped: {quoted(stray)}"))
        if buffer.start == len(buffer.text):
            return
        frame, refuses = _enveloped(buffer) if buffer.text[buffer.start] == "{" else (_bare(buffer), None)
        if frame:
            if refusal and not frame.fault:
                frame.fault = Flaw.REFUSED, f"the network refused it ({refusal}), so it gives no rows"
            yield frame
            if frame.fault is TOO_LONG:
                return
        refusal = refuses  # an acknowledgement precedes the message that it is about
