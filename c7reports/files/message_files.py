"""Tells a file of SWIFT messages by its first bytes."""

import json
import re
import string

from c7reports.errors import ReportError, Unreadable
from c7reports.files.archives import ArchiveEntry

_HEAD_BYTES = 1024
MESSAGE_START = re.compile(r"\{[1-4]:|(?<![^\n\x01\ufeff$]):(?:16R:GENL|20:)")
_FIRST_MESSAGE = re.compile(
    r"\{1:[FAL][0-9]{2}|\{2:[IO][0-9]{3}|\{4:\s*:[0-9]{2}|(?<![^\r\n\x01\ufeff]):(16R:GENL|20:)"
)


def with_head(entry: ArchiveEntry) -> tuple[bytes, ArchiveEntry]:
    """Its first bytes, and an entry that still starts with them."""
    head = b""
    while len(head) < _HEAD_BYTES and (more := entry.read(_HEAD_BYTES - len(head))):
        head += more
    unread = head

    def read(size: int) -> bytes:
        nonlocal unread
        data, unread = unread[:size], unread[size:]
        return data or entry.read(size)

    return head, entry._replace(read=read)


def _holds_messages_instead_of(needed: str) -> str:
    return f"it holds SWIFT messages, and {needed} is needed; render, validate and match take messages"


def not_a_report(name: str) -> ReportError:
    return Unreadable(_holds_messages_instead_of("a report"), name)


def not_a_table() -> ReportError:
    return ReportError(_holds_messages_instead_of("a table"))


def starts_with_a_message(text: str) -> bool:
    """Stricter than `holds_messages`, since a cell of a table may quote a message."""
    return bool(_FIRST_MESSAGE.match(text.lstrip(string.whitespace + "\x01$")))


def holds_messages(head: bytes, encoding: str | None) -> bool:
    """A title may stand above the first message, but XML may not."""
    marked = json.detect_encoding(head)
    text = head.decode(encoding if encoding and marked == "utf-8" else marked, "ignore")
    return not text.lstrip().startswith("<") and bool(_FIRST_MESSAGE.search(text))
