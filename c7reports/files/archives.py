"""Reads zip and gzip archives without extracting them, and recognises files of SWIFT messages."""

import json
import os
import re
import stat
import string
import sys
import zlib
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any, NamedTuple

from c7reports.errors import BrokenFileError, ReportError, Unopenable, Unreadable
from c7reports.files import limits
from c7reports.files.sources import Source, SpooledCopy, name_of, opened, spooled

Read = Callable[[int], bytes]
Position = tuple[int, ...]  # an entry's number in each of the zips around it

_ZIP = (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08", b"PK00")  # the last two mark an archive that might have been split
_GZIP = b"\x1f\x8b"
_METHOD_NAMES = {1: "Shrink", 6: "Implode", 9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_OPEN_ZIPS = 8
_HEAD_BYTES = 1024
MESSAGE_START = re.compile(r"\{[1-4]:|(?<![^\n\x01\ufeff$]):(?:16R:GENL|20:)")
_FIRST_MESSAGE = re.compile(
    r"\{1:[FAL][0-9]{2}|\{2:[IO][0-9]{3}|\{4:\s*:[0-9]{2}|(?<![^\r\n\x01\ufeff]):(16R:GENL|20:)"
)
_WRONG_CONTENT = "it holds SWIFT messages, and {} is needed; render, validate and match take messages"


class ArchiveError(Unreadable):
    """An archive that is damaged, encrypted, packed by a method that we lack, or past a limit."""


class DamagedArchive(ArchiveError):
    """An archive whose bytes are corrupt or cut off."""


class ArchiveEntry(NamedTuple):
    """A plain file, named `archive!entry` if it is in a zip. Its `read` works until the next entry is taken."""

    name: str
    read: Read
    packed: bool = False
    position: Position = ()

    def verify(self) -> None:
        """Read to the end, and raise if the archive is damaged. Damage garbles text long before the checksum."""
        try:
            while self.packed and self.read(1 << 16):
                pass
        except DamagedArchive:
            raise
        except ArchiveError:
            return


class Address(NamedTuple):
    """The location of an entry, by which it can be opened again."""

    source: Source | SpooledCopy
    position: Position
    name: str


def _peek(read: Read, count: int) -> tuple[bytes, Read]:
    """Return the first bytes of a stream, and a read function that still starts with them."""
    head = b""
    while len(head) < count and (more := read(count - len(head))):
        head += more
    unread = head

    def read_again(size: int) -> bytes:
        nonlocal unread
        data, unread = unread[:size], unread[size:]
        return data or read(size)

    return head, read_again


class _Input:
    """A stream that exposes its first four bytes, and counts the bytes read."""

    def __init__(self, name: str, read: Read, depth: int, seekable: IO[bytes] | None = None) -> None:
        self.name, self.depth, self.seekable = name, depth, seekable
        (self.head, self._read), self.count = _peek(read, 4), 0
        if depth == limits.ARCHIVE_NESTING and self.head.startswith((*_ZIP, _GZIP)):
            raise ArchiveError(f"archives are nested more than {limits.ARCHIVE_NESTING} deep", name)

    def read(self, size: int = 1 << 16) -> bytes:
        data = self._read(size)
        self.count += len(data)
        return data

    def entry(self, position: Position) -> ArchiveEntry:
        return ArchiveEntry(self.name, self.read, self.depth > 0, position)


def _damage_errors() -> tuple[type[Exception], ...]:
    """Return the exceptions that the standard library raises for a broken archive."""
    import lzma
    import struct
    import zipfile

    errors: list[type[Exception]] = [zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error]
    if sys.version_info >= (3, 14) and zipfile.zstd:
        errors.append(zipfile.zstd.ZstdError)
    return (*errors, EOFError, OSError, ValueError, RuntimeError, OverflowError)


def _guarded(read: Read, faults: tuple[type[Exception], ...], fail: Callable[[str], ReportError]) -> Read:
    failure: Exception | None = None  # kept, since zipfile tells of a wrong checksum only once

    def guarded(size: int) -> bytes:
        nonlocal failure
        if failure is None:
            try:
                return read(size)
            except faults as error:
                failure = error
        raise fail(getattr(failure, "strerror", None) or str(failure) or "it ends too early") from failure

    return guarded


def _guarded_against_damage(name: str, read: Read) -> Read:
    return _guarded(read, _damage_errors(), lambda cause: DamagedArchive(f"the archive is damaged: {cause}", name))


def _check_size(name: str, total: int, size: int, packed: int) -> None:
    if total > limits.UNPACKED_BYTES:
        raise ArchiveError(f"the archive unpacks to more than the limit of {limits.UNPACKED_BYTES >> 30} GiB", name)
    if size > max(limits.RATIO_FREE_BYTES, packed * limits.UNPACKING_RATIO):
        cause = f"the archive unpacks to more than {limits.UNPACKING_RATIO} times its size, the limit for that ratio"
        raise ArchiveError(cause, name)


def _without_gzip(source: _Input) -> _Input:
    if not source.head.startswith(_GZIP):
        return source
    import gzip

    read = _guarded_against_damage(source.name, gzip.GzipFile(fileobj=source, mode="rb").read)  # type: ignore[call-overload]
    size = 0

    def measured(wanted: int) -> bytes:
        nonlocal size
        data = read(wanted)
        size += len(data)
        _check_size(source.name, size, size, source.count)
        return data

    return _without_gzip(_Input(source.name, measured, source.depth + 1))


def _can_seek(stream: IO[bytes]) -> bool:
    """Tell whether a stream can seek. On Windows, a pipe wrongly claims that it can."""
    try:
        is_file = stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except (AttributeError, OSError):
        is_file = True  # it has no file behind it, as with bytes in memory
    return is_file and hasattr(stream, "seekable") and stream.seekable()


def _whole_file(name: str, stream: IO[bytes]) -> _Input:
    read = _guarded(stream.read, (OSError,), lambda cause: Unopenable(f"cannot be read: {cause}", name))
    return _without_gzip(_Input(name, read, 0, stream if _can_seek(stream) else None))


class _Zip:
    def __init__(self, source: _Input, cleanup: ExitStack) -> None:
        import zipfile

        self.name, self.depth = source.name, source.depth
        # A zip's index is at its end, so a pipe's bytes have to be kept, still packed.
        stream = source.seekable or spooled(source, cleanup)  # type: ignore[arg-type]
        try:
            self.archive = cleanup.enter_context(zipfile.ZipFile(stream))
        except _damage_errors() as error:
            raise DamagedArchive(f"the archive is damaged or cut off: {error}", self.name) from error
        infos = self.archive.infolist()
        self.files = [each for each in infos if not each.filename.endswith("/") and "__MACOSX/" not in each.filename]
        if not self.files:
            raise ArchiveError("the archive is empty", self.name)

    def name_of(self, number: int) -> str:
        return f"{self.name}!{self.files[number].filename}"

    def open(self, number: int, cleanup: ExitStack, unpacked_before: int = 0) -> _Input:
        """Open an entry. Limits are checked on its declared size, since zipfile never returns more than that."""
        info: Any = self.files[number]
        name = self.name_of(number)
        if info.flag_bits & 1:
            raise ArchiveError("the archive is encrypted; unpack it with its password first", name)
        _check_size(name, unpacked_before + info.file_size, info.file_size, info.compress_size)
        try:
            member = cleanup.enter_context(self.archive.open(info))
        except _damage_errors() as error:
            if isinstance(error, RuntimeError) and (method := _METHOD_NAMES.get(info.compress_type)):
                advice = "unpack it first, with 7-Zip for example, or pack it again with plain Deflate"
                raise ArchiveError(f"it is packed with {method}, which Python cannot read; {advice}", name) from error
            raise DamagedArchive(f"the archive is damaged: {error}", name) from error
        return _without_gzip(_Input(name, _guarded_against_damage(name, member.read), self.depth + 1))


def _failing_entry(name: str, error: ReportError, position: Position) -> ArchiveEntry:
    def read(size: int) -> bytes:
        raise error

    return ArchiveEntry(name, read, position=position)


def entries(name: str, stream: IO[bytes]) -> Iterator[ArchiveEntry]:
    """Yield the plain files in a stream. A bad entry raises only from its `read`, so the others still follow."""
    unpacked = 0

    def within(source: _Input, position: Position) -> Iterator[ArchiveEntry]:
        nonlocal unpacked
        if source.head not in _ZIP:
            yield source.entry(position)
            return
        with ExitStack() as cleanup:
            archive = _Zip(source, cleanup)
            for number, info in enumerate(archive.files):
                try:
                    with ExitStack() as entry_cleanup:
                        inner = archive.open(number, entry_cleanup, unpacked)
                        unpacked += info.file_size
                        yield from within(inner, (*position, number))
                except ReportError as error:
                    yield _failing_entry(archive.name_of(number), error, (*position, number))

    try:
        yield from within(_whole_file(name, stream), ())
    except ReportError as error:
        yield _failing_entry(name, error, ())


class EntryOpener:
    """A reader that reopens entries by their address, one at a time.

    The last few zips stay open, since reading the index of a large one for each entry would take too long.
    """

    def __init__(self) -> None:
        self._zips: OrderedDict[tuple[object, Position], tuple[_Zip, ExitStack]] = OrderedDict()
        self._current = ExitStack()

    def open(self, address: Address) -> ArchiveEntry:
        self._current.close()
        return self._input(address.source, address.position, self._current).entry(address.position)

    def close(self) -> None:
        self._current.close()
        while self._zips:
            self._zips.popitem()[1][1].close()

    def _input(self, source: Source | SpooledCopy, position: Position, cleanup: ExitStack) -> _Input:
        if not position:
            return _whole_file(name_of(source), cleanup.enter_context(opened(source)))
        return self._zip(source, position[:-1]).open(position[-1], cleanup)

    def _zip(self, source: Source | SpooledCopy, position: Position) -> _Zip:
        key = os.fspath(source) if isinstance(source, str | os.PathLike) else id(source), position
        if key not in self._zips:
            with ExitStack() as cleanup:
                archive = _Zip(self._input(source, position, cleanup), cleanup)
                self._zips[key] = archive, cleanup.pop_all()
            if len(self._zips) > _OPEN_ZIPS:
                self._zips.popitem(last=False)[1][1].close()
        self._zips.move_to_end(key)
        return self._zips[key][0]


def with_head(entry: ArchiveEntry) -> tuple[bytes, ArchiveEntry]:
    """Return an entry's first bytes, and an entry that still starts with them."""
    head, read = _peek(entry.read, _HEAD_BYTES)
    return head, entry._replace(read=read)


def not_a_report(name: str) -> ReportError:
    return Unreadable(_WRONG_CONTENT.format("a report"), name)


def not_a_table() -> ReportError:
    return BrokenFileError(_WRONG_CONTENT.format("a table"))


def starts_with_a_message(text: str) -> bool:
    """Tell whether text starts with a SWIFT message. One further down may just be quoted in a table's cell."""
    return bool(_FIRST_MESSAGE.match(text.lstrip(string.whitespace + "\x01$")))


def holds_messages(head: bytes, encoding: str | None) -> bool:
    """Tell whether a file's first bytes hold a SWIFT message. A title may precede it, but XML may not."""
    marked = json.detect_encoding(head)
    text = head.decode(encoding if encoding and marked == "utf-8" else marked, "ignore")
    return not text.lstrip().startswith("<") and bool(_FIRST_MESSAGE.search(text))
