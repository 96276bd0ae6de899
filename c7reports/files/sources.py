"""A source is a path, bytes or a binary file. This opens one, and names it in messages."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, NamedTuple

from c7reports.errors import NoSuchPath, ReportError, Unopenable
from c7reports.files.stores import is_store

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]

_SPOOLED_IN_MEMORY = 1 << 22


class NamedBytes(bytes):
    """Bytes that messages call by a name."""

    name: str


class SpooledCopy(NamedTuple):
    """What a stream held, kept so that it can be read again."""

    name: str
    file: IO[bytes]


def named_bytes(data: bytes, name: str) -> bytes:
    named = NamedBytes(data)
    named.name = name
    return named


def is_source(thing: object) -> bool:
    """One path, bytes or file, as against a collection of something."""
    return isinstance(thing, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(thing, "read")


def is_stream(source: object) -> bool:
    """Whether it can be read only once: a caller's file, or the path of a pipe."""
    if isinstance(source, str | os.PathLike):
        return os.path.exists(source) and not (os.path.isfile(source) or os.path.isdir(source))
    return hasattr(source, "read")


def name_of(source: Source | SpooledCopy) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>" if hasattr(source, "read") else "<bytes>"


@contextmanager
def opened(source: Source | SpooledCopy) -> Iterator[IO[bytes]]:
    """A binary stream. A caller's own file is left open."""
    if isinstance(source, bytes | bytearray | memoryview):
        yield io.BytesIO(source)
    elif isinstance(source, SpooledCopy):
        source.file.seek(0)
        yield source.file
    elif isinstance(source, str | os.PathLike):
        with _open_path(source) as stream:
            yield stream
    elif isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
        raise ReportError(f"a source is a path, bytes or a binary file, not a {type(source).__name__}")
    else:
        yield source


def refuse_a_store(source: object) -> None:
    if is_store(source):
        cause = "this is a store and holds no report files; only trades and stats take one, as their one source"
        raise ReportError(cause, name_of(source))  # type: ignore[arg-type]


def _open_path(path: str | os.PathLike[str]) -> IO[bytes]:
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        if isinstance(path, str) and path.lstrip().startswith("<"):
            raise NoSuchPath("a str is taken as a path; pass XML as bytes") from None
        cause = "this is a folder, not a file" if os.path.isdir(path) else getattr(error, "strerror", str(error))
        raise (Unopenable if os.path.lexists(path) else NoSuchPath)(cause, name_of(path)) from None


def spooled(stream: IO[bytes], cleanup: ExitStack) -> IO[bytes]:
    """A copy of the rest of a stream, in a temporary file if it is large."""
    import shutil
    import tempfile

    copy = cleanup.enter_context(tempfile.SpooledTemporaryFile(_SPOOLED_IN_MEMORY))  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    copy.seek(0)
    return copy


def replayable(source: Source, cleanup: ExitStack) -> Source | SpooledCopy:
    """A source that can be opened again and again, until `cleanup` closes."""
    if not is_stream(source):
        return source
    with opened(source) as stream:
        try:
            return SpooledCopy(name_of(source), spooled(stream, cleanup))
        except OSError as error:
            raise Unopenable(f"cannot be read: {error.strerror or error}", name_of(source)) from None
