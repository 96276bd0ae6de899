"""Writes files whole or not at all, and compresses those whose names end in .zip or .gz."""

import io
import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from datetime import datetime
from typing import IO, Any

from c7reports.errors import ReportError
from c7reports.files.sources import DRAFT_PREFIX, SPOOLED_IN_MEMORY

Target = str | os.PathLike[str] | IO[bytes]
Create = Callable[[str, datetime], AbstractContextManager[IO[bytes]]]
ZIP, GZIP = ".zip", ".gz"
NO_TIME = datetime(1980, 1, 1)  # the earliest that a zip holds; the bytes must not depend on the clock


def split_packing(target: Target | None) -> tuple[str, str]:
    """Split a target's name into the part before .zip or .gz, and that suffix."""
    name = os.fspath(target) if isinstance(target, str | os.PathLike) else ""
    found = re.search(r"\.(zip|gz)$", name, re.IGNORECASE)
    return (name[: found.start()], found[0].lower()) if found else (name, "")


def suffix_of(target: Target | None) -> str:
    return os.path.splitext(split_packing(target)[0])[1].lower()


def packing_of_folder(folder: str | os.PathLike[str]) -> str:
    return "" if os.path.isdir(folder) else split_packing(folder)[1]


def file_identity(path: object) -> tuple[int, int] | None:
    """Return the device and inode of a file or folder, or None if `path` is no path or does not exist."""
    with suppress(OSError, ValueError):
        if isinstance(path, str | os.PathLike):
            status = os.stat(path)
            return status.st_dev, status.st_ino
    return None


def refuse_to_replace(target: Target | None, inputs: Iterable[object]) -> None:
    is_a_file = isinstance(target, str | os.PathLike) and os.path.isfile(target)
    if is_a_file and file_identity(target) in map(file_identity, inputs):
        raise ReportError("this is an input, and the output would hold less; name another file", str(target))


def _cannot_write(error: OSError, name: str | os.PathLike[str]) -> ReportError:
    return ReportError(f"cannot be written: {error.strerror or error}", os.fspath(name))


class _Draft(io.FileIO):
    """An output file being written. Its own write errors name the target; other errors keep their cause."""

    target: str

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            raise _cannot_write(error, self.target) from None


@contextmanager
def _spooled(deliver: Callable[[IO[bytes], int], object]) -> Iterator[IO[bytes]]:
    """Yield a temporary stream, and pass it and its size to `deliver` unless the block raises."""
    import tempfile

    with tempfile.SpooledTemporaryFile(SPOOLED_IN_MEMORY) as spool:
        yield spool
        size = spool.seek(0, io.SEEK_END)
        spool.seek(0)
        deliver(spool, size)


def _copied_to(stream: Any) -> AbstractContextManager[IO[bytes]]:
    import shutil

    return _spooled(lambda spool, size: shutil.copyfileobj(spool, stream))


@contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    real = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(real), f"{DRAFT_PREFIX}{os.urandom(6).hex()}.tmp")
    is_device = os.path.exists(path) and not os.path.isfile(path)  # a pipe or a device must not be replaced
    try:
        try:
            file = _Draft(path if is_device else draft, "w" if is_device else "x")
        except OSError as error:
            raise _cannot_write(error, path) from None
        file.target = path
        with io.BufferedWriter(file) as out:
            if is_device:
                with _copied_to(out) as spool:
                    yield spool
                return
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(real).st_mode))
            yield out
        try:
            os.replace(draft, real)
        except OSError as error:
            raise _cannot_write(error, path) from None
    finally:
        with suppress(OSError):
            os.remove(draft)


def _zip_entry(archive: Any, name: str, made: datetime) -> AbstractContextManager[IO[bytes]]:
    import shutil
    import zipfile

    def pack(spool: IO[bytes], size: int) -> None:
        info = zipfile.ZipInfo(name, made.timetuple()[:6])
        info.compress_type, info.create_system, info.external_attr = zipfile.ZIP_DEFLATED, 3, 0o644 << 16
        info.file_size = size
        with archive.open(info, "w") as entry:
            shutil.copyfileobj(spool, entry)

    return _spooled(pack)


@contextmanager
def atomic_write(target: Target, made: datetime = NO_TIME) -> Iterator[IO[bytes]]:
    """Yield a stream whose bytes reach the target only if the block ends without an exception."""
    name, packing = split_packing(target)
    with ExitStack() as stack:
        is_path = isinstance(target, str | os.PathLike)
        out = stack.enter_context(_replacing(os.fspath(target)) if is_path else _copied_to(target))  # type: ignore[arg-type]
        if packing == ZIP:
            import zipfile

            archive = stack.enter_context(zipfile.ZipFile(out, "w"))
            out = stack.enter_context(_zip_entry(archive, os.path.basename(name) or "report", made))
        elif packing == GZIP:
            import gzip

            packed = stack.enter_context(gzip.GzipFile("", "wb", fileobj=out, mtime=0))
            out = stack.enter_context(_copied_to(packed))
        yield out


@contextmanager
def output_folder(folder: str | os.PathLike[str], file_count: int) -> Iterator[Create]:
    """Yield a function that creates a file in the folder, by name and time. A .zip folder is one archive."""
    packing = packing_of_folder(folder)
    if packing == ZIP:
        import zipfile

        with _replacing(os.fspath(folder)) as out, zipfile.ZipFile(out, "w") as archive:
            yield lambda name, made: _zip_entry(archive, name, made)
    elif packing == GZIP:
        if file_count > 1:
            raise ReportError(f"gzip holds one file, and these are {file_count}; use a folder or a zip", str(folder))
        yield lambda name, made: atomic_write(folder)
    else:
        try:
            os.makedirs(folder, exist_ok=True)
        except OSError as error:
            raise ReportError(f"the folder cannot be made: {error.strerror}", os.fspath(folder)) from None
        yield lambda name, made: atomic_write(os.path.join(folder, name), made)
