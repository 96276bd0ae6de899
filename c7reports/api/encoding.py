"""Text for other systems: `--encoding` and `--newline`."""

import codecs
import io
from typing import IO, Any

from c7reports.errors import ReportError
from c7reports.wording import quoted

NEWLINES = {"lf": "\n", "crlf": "\r\n"}


class Recoded(io.RawIOBase):
    """Takes UTF-8 with LF, as the text renderers write it. It leaves `out` open."""

    def __init__(self, out: IO[bytes], name: str, encoding: str = "utf-8", newline: str = "lf") -> None:
        if newline not in NEWLINES:
            raise ReportError(f"newline is {' or '.join(NEWLINES)}, not {quoted(newline)}")
        try:
            "A".encode(encoding)
        except (LookupError, TypeError, ValueError):
            raise ReportError(f"{quoted(encoding)} is not an encoding such as cp1252 or cp037") from None
        self._out, self._name, self._encoding, self._newline = out, name, encoding, NEWLINES[newline]
        self._encoder = codecs.getincrementalencoder(encoding)()
        self._unfinished = b""  # the start of a line
        self._lines = 0

    def write(self, data: Any) -> int:
        *lines, self._unfinished = (self._unfinished + bytes(data)).split(b"\n")
        self._out.write(b"".join([self._encoded(line.decode(), self._newline) for line in lines]))
        return len(data)

    def finish(self) -> None:
        self._out.write(self._encoded(self._unfinished.decode(), "") + self._encoder.encode("", final=True))

    def _encoded(self, line: str, end: str) -> bytes:
        self._lines += 1
        try:
            return self._encoder.encode(line + end)
        except UnicodeEncodeError as error:
            character = error.object[error.start]
            column = line.lstrip("\f").find(character) + 1
            around = line[max(column - 20, 0) : column + 20].strip()
            cause = f"column {column}: {self._encoding} has no {character!r} (U+{ord(character):04X}), in {around!r}"
            raise ReportError(cause, self._name, self._lines) from None
