"""Writes files whole or not at all, and compresses those whose names end in .zip or .gz."""

import io
import os
import re
import signal
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import takewhile
from pathlib import Path
from typing import IO, Any

from c7reports.errors import ArgumentError, ReportError
from c7reports.files.sources import DRAFT_PREFIX, SPOOLED_IN_MEMORY, cause_of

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
        raise ArgumentError("this is an input, and the output would hold less; name another file", str(target))


def _cannot_write(error: OSError, name: str | os.PathLike[str]) -> ReportError:
    return ReportError(f"cannot be written: {cause_of(error, name)}", os.fspath(name))


class _OutputFile(io.FileIO):
    """An output file being written. Its own write errors name the target; other errors keep their cause."""

    target: str

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            raise _cannot_write(error, self.target) from error


@contextmanager
def _opened(path: str, mode: str, target: str) -> Iterator[IO[bytes]]:
    try:
        file = _OutputFile(path, mode)
    except OSError as error:
        raise _cannot_write(error, target) from error
    file.target = target
    with io.BufferedWriter(file) as out:
        yield out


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


def _remove(path: str) -> None:
    with suppress(OSError):
        if os.name == "nt":  # which removes no read-only file
            os.chmod(path, stat.S_IWRITE)
        os.remove(path)


class _Draft:
    """A file under a hidden name beside its target. Each step can be undone, wherever it was interrupted."""

    def __init__(self, target: str) -> None:
        self.target, self.real = target, os.path.realpath(target)
        hidden = os.path.join(os.path.dirname(self.real), f"{DRAFT_PREFIX}{os.urandom(6).hex()}")
        self.path, self.earlier = f"{hidden}.tmp", f"{hidden}.old"
        self.is_complete = self.is_new = False

    def put_in_place(self, keep_earlier: bool) -> None:
        self.is_new = not os.path.exists(self.real)
        try:
            if keep_earlier and not self.is_new:
                if os.name != "nt":  # there, a link to a file that is open could not be removed again
                    with suppress(OSError):
                        os.link(self.real, self.earlier)  # so that a reader never misses the file
                if not os.path.exists(self.earlier):
                    os.replace(self.real, self.earlier)
            os.replace(self.path, self.real)
        except OSError as error:
            raise _cannot_write(error, self.target) from error

    def undo(self) -> None:
        if self.is_new and not os.path.exists(self.path):
            _remove(self.real)
        with suppress(OSError):  # if this fails too, the earlier file at least stays under its hidden name
            os.replace(self.earlier, self.real)
            os.remove(self.earlier)  # a link to the same file survives `replace`
        _remove(self.path)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back the signals that end a process until the block is over. Windows cannot."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            blocked_before = signal.pthread_sigmask(signal.SIG_BLOCK, ())
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, blocked_before)
            signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM, signal.SIGHUP))
        yield


class _Transaction:
    """Files that all take their places when the block ends. After an exception, everything is as it was."""

    def __init__(self) -> None:
        self._drafts: list[_Draft] = []
        self._new_folders: list[Path] = []  # from the outside in

    def make_folder(self, folder: str | os.PathLike[str]) -> None:
        upwards = (Path(folder), *Path(folder).parents)
        self._new_folders += reversed(list(takewhile(lambda each: not os.path.lexists(each), upwards)))
        try:
            os.makedirs(folder, exist_ok=True)
        except OSError as error:
            raise ReportError(f"the folder cannot be made: {error.strerror}", os.fspath(folder)) from error

    @contextmanager
    def file(self, path: str) -> Iterator[IO[bytes]]:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device must not be replaced
            with _opened(path, "w", path) as out, _copied_to(out) as spool:
                yield spool
            return
        self._drafts.append(draft := _Draft(path))
        with _opened(draft.path, "x", path) as out:
            with suppress(OSError):
                os.chmod(draft.path, stat.S_IMODE(os.stat(draft.real).st_mode))
            yield out
        draft.is_complete = True

    def __enter__(self) -> "_Transaction":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with _uninterrupted(), ExitStack() as rollback:
            rollback.callback(self._undo)
            if not failure:
                for draft in self._drafts:
                    if draft.is_complete:  # the caller may have caught one file's error
                        draft.put_in_place(keep_earlier=len(self._drafts) > 1)
                rollback.pop_all()
                for draft in self._drafts:
                    _remove(draft.earlier)
                    _remove(draft.path)

    def _undo(self) -> None:
        for draft in reversed(self._drafts):
            draft.undo()
        for folder in reversed(self._new_folders):
            with suppress(OSError):
                folder.rmdir()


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
def _packed(target: Target, made: datetime, files: _Transaction) -> Iterator[IO[bytes]]:
    name, packing = split_packing(target)
    with ExitStack() as stack:
        opening = files.file(os.fspath(target)) if isinstance(target, str | os.PathLike) else _copied_to(target)
        out = stack.enter_context(opening)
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
def atomic_write(target: Target, made: datetime = NO_TIME) -> Iterator[IO[bytes]]:
    """Yield a stream whose bytes reach the target only if the block ends without an exception."""
    with _Transaction() as files, _packed(target, made, files) as out:
        yield out


@contextmanager
def output_folder(folder: str | os.PathLike[str], file_count: int) -> Iterator[Create]:
    """Yield a function that creates a file in the folder, by name and time. A .zip folder is one archive.

    The files appear together when the block ends. After an exception none does, and no earlier file has changed.
    """
    packing = packing_of_folder(folder)
    if packing == GZIP and file_count > 1:
        raise ArgumentError(f"gzip holds one file, and these are {file_count}; use a folder or a zip", str(folder))
    with _Transaction() as files:

        def create(name: str, made: datetime) -> AbstractContextManager[IO[bytes]]:
            path = os.path.join(folder, name)
            files.make_folder(os.path.dirname(path))  # the name may start with a subfolder
            return _packed(path, made, files)

        if packing == ZIP:
            import zipfile

            with files.file(os.fspath(folder)) as out, zipfile.ZipFile(out, "w") as archive:
                yield lambda name, made: _zip_entry(archive, name, made)
        elif packing == GZIP:
            yield lambda name, made: _packed(folder, NO_TIME, files)
        else:
            files.make_folder(folder)
            yield create


@contextmanager
def files_together() -> Iterator[Callable[[str], AbstractContextManager[IO[bytes]]]]:
    """Yield a function that creates a file by its path, with its folder. All appear when the block ends, or none."""
    with _Transaction() as files:

        def create(path: str) -> AbstractContextManager[IO[bytes]]:
            files.make_folder(os.path.dirname(path) or os.curdir)
            return _packed(path, NO_TIME, files)

        yield create
