"""Tells a caller how far a long job has come."""

import io
import os
from collections.abc import Callable
from contextvars import ContextVar
from typing import IO, Any

Progress = Callable[[int, int], object]  # gets the number of files done, and their total

# The command sets this. It gets the bytes that have been read of a large file, and the file's size.
within_a_file: ContextVar[Progress | None] = ContextVar("within_a_file", default=None)
LARGE_FILE = 1 << 20


class _WatchedFile(io.RawIOBase):
    def __init__(self, file: IO[bytes], size: int, progress: Progress) -> None:
        self._file, self._size, self._progress = file, size, progress

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        self._progress(self._file.tell(), self._size)
        return len(data)

    def close(self) -> None:
        self._file.close()
        super().close()


def watched(file: IO[bytes]) -> IO[bytes]:
    """Return a file whose reading is reported to `within_a_file`, if it is large and anyone listens."""
    if (progress := within_a_file.get()) and (size := os.fstat(file.fileno()).st_size) >= LARGE_FILE:
        return io.BufferedReader(_WatchedFile(file, size, progress))
    return file
