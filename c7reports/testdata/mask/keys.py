"""The key file: 32 random bytes, written as hexadecimal digits."""

import os
import re

from c7reports.errors import ReportError
from c7reports.wording import notify

_KEY_BYTES = 32
_KEY = re.compile(b"[0-9a-fA-F]{%d}" % (2 * _KEY_BYTES))
_MOST_READ = 4096


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            text = file.read(_MOST_READ).strip()
    except OSError as error:
        raise ReportError(f"the key file cannot be read: {error.strerror}", path) from None
    if not _KEY.fullmatch(text):
        found = "holds no key" if text else "is empty"
        advice = "to get a new key, name a file that does not exist"
        raise ReportError(f"the key file {found}: a key is {2 * _KEY_BYTES} hexadecimal digits; {advice}", path)
    return bytes.fromhex(text.decode())


def _make(path: str) -> bytes:
    key = os.urandom(_KEY_BYTES)
    try:
        with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(f"{key.hex()}\n".encode())
    except OSError as error:
        raise ReportError(f"the key file cannot be made: {error.strerror}", path) from None
    notify(f"{path} is a new key. Keep it to get the same stand-ins again, and never send it with the copies")
    return key


def key_in(path: str) -> bytes:
    """If the file is absent, it is made, for its owner alone to read."""
    return _read(path) if os.path.lexists(path) else _make(path)
