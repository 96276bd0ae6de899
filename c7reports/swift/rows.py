"""The messages of some files, for a job that takes their rows. What would make a row wrong ends the job."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from c7reports.errors import ReportError
from c7reports.files.archives import ArchiveEntry
from c7reports.model.messages import MessageType
from c7reports.swift.faults import FATAL, Flaw, MessageFault
from c7reports.swift.reader import Message, MessageReader
from c7reports.wording import display_list, notify

_ONLY_FOR_VALIDATION = (Flaw.ABSENT, Flaw.ORDER, Flaw.UNKNOWN_PART, Flaw.LAX)
# With these, no rows does not mean no business.
_MESSAGES_LOST = (Flaw.UNDEFINED, Flaw.REFUSED, Flaw.COUNT, Flaw.SUM, Flaw.FOREIGN_TRAILER)


class FaultNotes:
    """Raises for a fatal fault, and keeps the first of each other kind in each file, with their count."""

    def __init__(self) -> None:
        self.first: dict[tuple[object, ...], MessageFault] = {}
        self.counts: Counter[tuple[object, ...]] = Counter()

    def __call__(self, fault: MessageFault) -> None:
        if fault.flaw in FATAL:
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
) -> Iterator[Message]:
    """Without duplicates. A file's header and trailer give rows only if they are asked for."""
    notes = FaultNotes()
    reader = MessageReader(types, notes, encoding=encoding, number=number, wanted=wanted)
    count, header = 0, None
    for message in (message for entry in entries for message in reader.messages(entry)):
        if message.type.is_file_header:
            header = message
        if not message.is_duplicate and (message.type.code in wanted or not message.type.frames_a_file):
            count += 1
            yield message
    reader.finish()
    if not count and (losses := [each for each in notes.first.values() if each.flaw in _MESSAGES_LOST]):
        raise losses[0].error()
    if not count and (wanted or not header):
        raise nothing_found(reader, place)
    if not count and header:
        said = ", ".join(f"{column} {value}" for column, value in header.rows[0].items() if value is not None)
        notify(f"{header.file}: nothing stands between header and trailer; the header has {said}")
        yield replace(header, rows=[])
    for _, text in notes.texts():
        notify(text)
