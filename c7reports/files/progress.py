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


class _WatchedFile(io.FileIO):
    progress: Progress

    def readinto(self, buffer: Any) -> int | None:
        self.progress(self.tell(), os.fstat(self.fileno()).st_size)
        return super().readinto(buffer)


def open_watched(path: str | os.PathLike[str]) -> IO[bytes]:
    """Open a file for reading. If it is large, report the progress of reading to `within_a_file`."""
    if not (progress := within_a_file.get()) or os.path.getsize(path) < LARGE_FILE:
        return open(path, "rb")
    file = _WatchedFile(path)
    file.progress = progress
    return io.BufferedReader(file)
