"""Opens and names sources (paths, bytes or binary files), lists the files in folders, and recognises stores."""

import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

from c7reports.errors import ArgumentError, MissingFileError, ReportError, Unopenable
from c7reports.files.progress import open_watched
from c7reports.wording import display_list

if TYPE_CHECKING:
    from c7reports.model.definitions import Definition


@runtime_checkable
class Report(Protocol):
    """A report in memory. The public calls turn it into bytes, so no other code meets one."""

    def _as_source(self) -> tuple[bytes, "Definition | None"]:
        """Return its XML, and the layout that reading it needs, if any."""


Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | Report
Sources = Source | Iterable[Source]

MARKER = "_c7reports.json"  # in a Parquet store. Spark skips names that start with an underscore
DRAFT_PREFIX = ".c7reports-"  # of an output that is still being written
SPOOLED_IN_MEMORY = 1 << 22


class NamedBytes(bytes):
    """Bytes with a name to show in error messages."""

    name: str


class SpooledCopy(NamedTuple):
    """A copy of a stream's content, which can be read more than once."""

    name: str
    file: IO[bytes]


class File(NamedTuple):
    source: Source
    named: bool  # by the user, and not found in a folder


def named_bytes(data: bytes, name: str) -> bytes:
    named = NamedBytes(data)
    named.name = name
    return named


def is_source(thing: object) -> bool:
    """Tell whether something is a single path, bytes or file, rather than a collection."""
    return isinstance(thing, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(thing, "read")


def is_stream(source: object) -> bool:
    """Tell whether a source can be read only once: a caller's open file, or the path of a pipe."""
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
    """Open a source as a binary stream. A caller's own file is left open afterwards."""
    if isinstance(source, bytes | bytearray | memoryview):
        yield io.BytesIO(source)
    elif isinstance(source, SpooledCopy):
        source.file.seek(0)
        yield source.file
    elif isinstance(source, str | os.PathLike):
        with _open_path(source) as stream:
            yield stream
    elif isinstance(source, io.TextIOBase | Report) or not hasattr(source, "read"):
        raise ArgumentError(f"a source is a path, bytes or a binary file, not a {type(source).__name__}")
    else:
        yield source


def cause_of(error: OSError | ValueError, path: str | os.PathLike[str]) -> str:
    """Say why a file cannot be read or written. Windows reports one that is in use like one that is forbidden."""
    cause = getattr(error, "strerror", None) or str(error)
    may_be_in_use = os.name == "nt" and isinstance(error, PermissionError) and os.path.isfile(path)
    return f"{cause}; if another program has it open, close it there" if may_be_in_use else cause


def _open_path(path: str | os.PathLike[str]) -> IO[bytes]:
    try:
        return open_watched(path)
    except (OSError, ValueError) as error:
        if isinstance(path, str) and path.lstrip().startswith("<"):
            raise MissingFileError("a str is taken as a path; pass XML as bytes") from error
        cause = "this is a folder, not a file" if os.path.isdir(path) else cause_of(error, path)
        raise (Unopenable if os.path.lexists(path) else MissingFileError)(cause, name_of(path)) from error


def spooled(stream: IO[bytes], cleanup: ExitStack) -> IO[bytes]:
    """Copy the rest of a stream to memory, or to a temporary file if it is large."""
    import shutil
    import tempfile

    copy = cleanup.enter_context(tempfile.SpooledTemporaryFile(SPOOLED_IN_MEMORY))  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    copy.seek(0)
    return copy


def replayable(source: Source, cleanup: ExitStack) -> Source | SpooledCopy:
    """Return a source that can be opened repeatedly until `cleanup` closes. A stream is copied for that."""
    if not is_stream(source):
        return source
    with opened(source) as stream:
        try:
            return SpooledCopy(name_of(source), spooled(stream, cleanup))
        except OSError as error:
            raise Unopenable(f"cannot be read: {error.strerror or error}", name_of(source)) from error


def is_parquet_store(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and os.path.isfile(os.path.join(path, MARKER))


def is_duckdb_file(path: object, *, if_locked: bool = False) -> bool:
    if not (isinstance(path, str | os.PathLike) and os.path.isfile(path)):
        return False
    try:
        with open(path, "rb") as file:
            start = file.read(20)
    except OSError:  # as on Windows, while a writer has it open
        return if_locked or os.fspath(path).lower().endswith(".duckdb")
    return start[8:12] == b"DUCK" and b"\0" in start[12:]


def is_store(path: object) -> bool:
    return is_parquet_store(path) or is_duckdb_file(path)


def refuse_a_store(source: object) -> None:
    if is_store(source):
        cause = "this is a store and holds no report files; only trades, stats, trace and penalties take one, alone"
        raise ArgumentError(cause, name_of(source))  # type: ignore[arg-type]


def each_source(sources: Sources) -> list[Source]:
    if isinstance(sources, Iterable) and not is_source(sources):
        return list(sources)  # type: ignore[arg-type]
    return [sources]  # type: ignore[list-item]


def files(sources: Sources) -> list[File]:
    """List the sources, with each folder replaced by all files below it, in order of name."""
    found: list[File] = []
    seen: set[str] = set()
    for source in each_source(sources):
        refuse_a_store(source)
        if isinstance(source, str | os.PathLike) and os.path.isdir(source):
            found += (File(path, False) for path in _files_below(os.fspath(source), seen))
        else:
            found.append(File(source, True))
    return found


def _files_below(folder: str, seen: set[str]) -> Iterator[str]:
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise ReportError(f"the folder cannot be read: {error.strerror}", folder) from error
    for entry in entries:
        if not os.path.isdir(entry.path):
            if not entry.name.startswith(DRAFT_PREFIX):
                yield entry.path
        elif not entry.name.startswith("."):
            yield from _files_below(entry.path, seen)


def base_name(name: str) -> str:
    """Return the last part of a path, or of the name of an entry in an archive."""
    return re.split(r"[/\\!]", name)[-1]


def place_of(sources: Sources) -> str:
    """Name the sources in a few words, for an error message about all of them."""
    many = sources if isinstance(sources, list | tuple) else [sources]
    return display_list(os.fspath(each) for each in many if isinstance(each, str | os.PathLike)) or "<input>"
