"""Opens a source, and reads zip and gzip in place. The content decides what a file is."""

import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, NamedTuple

from c7reports.errors import ReportError, Unreadable
from c7reports.sources import limits

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]
Read = Callable[[int], bytes]

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP = b"\x1f\x8b"


class ArchiveError(Unreadable):
    """An archive that is damaged, encrypted or past a limit."""


class ArchiveEntry(NamedTuple):
    """A plain file. Inside a zip its name is `archive!member`. Its `read` works until the next member is taken."""

    name: str
    read: Read
    packed: bool = False

    def verify(self) -> None:
        """Raises if the archive is damaged, which garbles the text long before the checksum at its end tells."""
        try:
            while self.packed and self.read(1 << 16):
                pass
        except ArchiveError as error:
            if "damaged" in error.cause:
                raise


class _NamedBytes(bytes):
    name: str


def named_bytes(data: bytes, name: str) -> bytes:
    """Bytes that messages call by a name."""
    named = _NamedBytes(data)
    named.name = name
    return named


def replayable(source: Source) -> Source:
    """A source that can be opened again and again. A stream's bytes are held for that, under its name."""
    if not hasattr(source, "read"):
        return source
    with opened(source) as stream:
        return named_bytes(stream.read(), name_of(source))


def is_source(thing: object) -> bool:
    """One path, bytes or file, as against a collection of something."""
    return isinstance(thing, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(thing, "read")


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>" if hasattr(source, "read") else "<bytes>"


@contextmanager
def opened(source: Source) -> Iterator[IO[bytes]]:
    """A binary stream. A caller's own file is left open."""
    if isinstance(source, bytes | bytearray | memoryview):
        yield io.BytesIO(source)
    elif isinstance(source, str | os.PathLike):
        try:
            stream = open(source, "rb")  # noqa: SIM115
        except (OSError, ValueError) as error:
            if isinstance(source, str) and source.lstrip().startswith("<"):
                raise ReportError("a str is taken as a path; pass XML as bytes") from None
            cause = "this is a folder, not a file" if os.path.isdir(source) else getattr(error, "strerror", str(error))
            raise ReportError(cause, name_of(source)) from None
        with stream:
            yield stream
    elif isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
        raise ReportError(f"a source is a path, bytes or a binary file, not a {type(source).__name__}")
    else:
        yield source


class _Input:
    """Bytes whose start can be looked at, and whose count is known."""

    def __init__(self, read: Read) -> None:
        self._read, self.count = read, 0
        self.head = b""
        while len(self.head) < 4 and (more := read(4 - len(self.head))):
            self.head += more
        self._unread = self.head

    def read(self, size: int = 1 << 16) -> bytes:
        if self._unread:
            data, self._unread = self._unread[:size], self._unread[size:]
        else:
            data = self._read(size)
        self.count += len(data)
        return data


def _failing(error: ReportError) -> Read:
    def read(size: int) -> bytes:
        raise error

    return read


def _guarded(read: Read, fail: Callable[[str], ReportError], faults: tuple[type[Exception], ...]) -> Read:
    def guarded(size: int) -> bytes:
        try:
            return read(size)
        except faults as error:
            raise fail(getattr(error, "strerror", None) or str(error) or "it ends too early") from None

    return guarded


class _Unpacker:
    def __init__(self, only: str | None) -> None:
        self.only = only
        self.unpacked = 0

    def members(self, name: str, read: Read, depth: int, seekable: IO[bytes] | None = None) -> Iterator[ArchiveEntry]:
        try:
            source = _Input(read)
            if not source.head.startswith((*_ZIP, _GZIP)):
                yield ArchiveEntry(name, source.read, packed=depth > 0)
            elif depth == limits.ARCHIVE_NESTING:
                raise ArchiveError(f"archives are nested more than {limits.ARCHIVE_NESTING} deep", name)
            elif source.head in _ZIP:
                yield from self._zip(name, source, depth, seekable)
            else:
                import gzip

                unpacked = gzip.GzipFile(fileobj=source, mode="rb").read  # type: ignore[call-overload]
                yield from self.members(name, self._metered(name, unpacked, lambda: source.count), depth + 1)
        except ReportError as error:
            yield ArchiveEntry(name, _failing(error))

    def _check(self, name: str, size: int, packed: int, more: int) -> None:
        if self.unpacked + more > limits.UNPACKED_BYTES:
            raise ArchiveError(f"the archive unpacks to more than the limit of {limits.UNPACKED_BYTES >> 30} GiB", name)
        if size > max(limits.RATIO_FREE_BYTES, packed * limits.UNPACKING_RATIO):
            cause = (
                f"the archive unpacks to more than {limits.UNPACKING_RATIO} times its size, the limit for that ratio"
            )
            raise ArchiveError(cause, name)

    def _metered(self, name: str, read: Read, packed: Callable[[], int]) -> Read:
        guarded = _guarded(read, lambda cause: ArchiveError(f"the archive is damaged: {cause}", name), _damage())
        size = 0

        def metered(wanted: int) -> bytes:
            nonlocal size
            data = guarded(wanted)
            size += len(data)
            self._check(name, size, packed(), len(data))
            self.unpacked += len(data)
            return data

        return metered

    def _zip(self, name: str, source: _Input, depth: int, stream: IO[bytes] | None) -> Iterator[ArchiveEntry]:
        import shutil
        import tempfile
        import zipfile

        with ExitStack() as stack:
            if stream is None:  # a zip's index is at its end, so a pipe's bytes have to be kept, still packed
                stream = stack.enter_context(tempfile.SpooledTemporaryFile(1 << 24))
                shutil.copyfileobj(source, stream)
            try:
                archive = stack.enter_context(zipfile.ZipFile(stream))
            except _damage() as error:
                raise ArchiveError(f"the archive is damaged or cut off: {error}", name) from None
            files = [i for i in archive.infolist() if not i.filename.endswith("/") and "__MACOSX/" not in i.filename]
            if not files:
                raise ArchiveError("the archive is empty", name)
            for info in files:
                inner = f"{name}!{info.filename}"
                if self.only and not self.only.startswith(inner):
                    continue
                try:
                    if info.flag_bits & 1:
                        raise ArchiveError("the archive is encrypted; unpack it with its password first", inner)
                    self._check(inner, info.file_size, info.compress_size, info.file_size)
                    member = archive.open(info)
                except ArchiveError as error:
                    yield ArchiveEntry(inner, _failing(error))
                except _damage() as error:
                    yield ArchiveEntry(inner, _failing(ArchiveError(f"the archive is damaged: {error}", inner)))
                else:
                    with member:
                        packed = info.compress_size.__int__
                        yield from self.members(inner, self._metered(inner, member.read, packed), depth + 1)


def _damage() -> tuple[type[Exception], ...]:
    """What the standard library raises for a broken archive."""
    import lzma
    import struct
    import zipfile

    return (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        struct.error,
        EOFError,
        OSError,
        ValueError,
        RuntimeError,
        OverflowError,
    )


def members(name: str, stream: IO[bytes], only: str | None = None) -> Iterator[ArchiveEntry]:
    """The plain files in a stream. What is wrong with one is raised by its `read`, so the others still come."""
    read = _guarded(stream.read, lambda cause: ReportError(f"cannot be read: {cause}", name), (OSError,))
    seekable = getattr(stream, "seekable", bool)()
    return _Unpacker(only).members(name, read, 0, stream if seekable else None)
