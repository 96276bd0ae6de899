"""The register's SQLite file: its format, how it is made, and the one transaction in which it is read or changed."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from c7reports.errors import ArgumentError, BrokenFileError, MissingFileError, ReportError
from c7reports.files.sources import DRAFT_PREFIX

FORMAT = 1
APPLICATION_ID = int.from_bytes(b"C7BR")
SECONDS_TO_WAIT = 60  # for another writer

_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};

CREATE TABLE comparisons (
    id INTEGER PRIMARY KEY,
    membId TEXT NOT NULL,
    role TEXT NOT NULL,
    envText TEXT NOT NULL,
    counterpart TEXT NOT NULL,
    scope TEXT NOT NULL,
    newest_day TEXT NOT NULL,
    newest_whole_day TEXT NOT NULL, -- empty while each day has left an item out
    UNIQUE (membId, role, envText, counterpart, scope)
);

CREATE TABLE breaks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    comparison INTEGER NOT NULL REFERENCES comparisons,
    day TEXT NOT NULL, -- that it belongs to, or empty for a break that may last
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    state TEXT NOT NULL, -- new stands for open, once the register has seen a later day than first_seen
    differences TEXT NOT NULL, -- as JSON, for comparing
    difference TEXT NOT NULL, -- the same in words
    context TEXT NOT NULL,
    trdNum TEXT,
    isin TEXT,
    settlCurrency TEXT,
    detail TEXT NOT NULL,
    first_seen TEXT NOT NULL,
    last_seen TEXT NOT NULL,
    cleared_on TEXT,
    owner TEXT,
    note TEXT,
    UNIQUE (comparison, day, kind, key)
);
CREATE INDEX not_cleared ON breaks (comparison, day) WHERE cleared_on IS NULL;

CREATE TABLE history (
    number INTEGER PRIMARY KEY,
    id INTEGER NOT NULL REFERENCES breaks,
    time TEXT NOT NULL,
    author TEXT NOT NULL,
    change TEXT NOT NULL,
    day TEXT,
    difference TEXT NOT NULL,
    owner TEXT,
    note TEXT
);
CREATE INDEX history_of_a_break ON history (id);
CREATE TRIGGER history_is_not_changed BEFORE UPDATE ON history
    BEGIN SELECT RAISE(ABORT, 'the history is only added to'); END;
CREATE TRIGGER history_is_not_deleted BEFORE DELETE ON history
    BEGIN SELECT RAISE(ABORT, 'the history is only added to'); END;
"""

# Closing a file gives up all of a process's locks on it, so no thread may read a header while another is writing.
_ONE_THREAD = threading.RLock()


def _check_version(version: int, path: str) -> None:
    if version != FORMAT:
        cause = f"this register has format {version}, and this version of c7reports knows only format {FORMAT}"
        raise ReportError(cause, path)


def _check_header(path: str) -> None:
    """Refuse a file that is no register. SQLite does not get to see it, since even opening may replay its journal."""
    if not os.path.exists(path):
        raise MissingFileError("there is no such register; morning, match and reconcile make one with --register", path)
    header = b""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            header = file.read(100)
    if not header.startswith(b"SQLite format 3\0") or int.from_bytes(header[68:72]) != APPLICATION_ID:
        raise BrokenFileError(
            "this is no register of breaks, and is left as it is; name a register or a new file", path
        )
    _check_version(int.from_bytes(header[60:64]), path)


@contextmanager
def _naming_errors(path: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ReportError(f"the register cannot be used, and is as it was: {cause}", path) from error


@contextmanager
def transaction(path: str, *, writing: bool) -> Iterator[sqlite3.Connection]:
    """Yield a connection whose changes all reach the file when the block ends, or none does."""
    with _ONE_THREAD, _naming_errors(path):
        _check_header(path)
        # A reader opens it for writing too, where it may, so that it can undo what a killed writer left.
        # The slashes are quoted too, since SQLite refuses the server's name in a file: URI of a Windows share.
        address = f"file:{quote(os.fsencode(os.path.realpath(path)), safe='')}?mode=rw"
        with closing(sqlite3.connect(address, SECONDS_TO_WAIT, isolation_level=None, uri=True)) as connection:
            connection.row_factory = sqlite3.Row
            connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            _check_version(connection.execute("PRAGMA user_version").fetchone()[0], path)
            yield connection
            connection.execute("COMMIT")


def check_usable(path: str) -> None:
    """Refuse a register that could not be written or made. This changes nothing."""
    if not os.path.basename(path) or path == "-":
        raise ArgumentError("a register is a file, such as breaks.db", path or None, field="register")
    real = Path(os.path.realpath(path))
    if os.path.exists(path):
        with transaction(path, writing=False) as connection:
            connection.execute("SELECT 1 FROM comparisons, breaks, history LIMIT 1")
    folder = next(each for each in real.parents if os.path.exists(each))
    needed = [folder, real] if os.path.exists(real) else [folder]  # the journal stands beside it
    if not (folder.is_dir() and all(os.access(each, os.W_OK) for each in needed)):
        raise ReportError("the register or its folder cannot be written", path)


def create_if_absent(path: str) -> None:
    """Make an empty register, and its folder. It appears whole, and never replaces one that another run has made."""
    real = os.path.realpath(path)
    has_journal = os.path.exists(f"{real}-journal")
    if os.path.exists(real):
        return
    if has_journal:  # SQLite would play it into the new file
        raise ReportError(f"the register is gone, but its journal is left; restore it, or remove {path}-journal", path)
    draft = os.path.join(os.path.dirname(real), f"{DRAFT_PREFIX}{os.urandom(6).hex()}.tmp")
    with _ONE_THREAD, _naming_errors(path):
        os.makedirs(os.path.dirname(real), exist_ok=True)
        try:
            with closing(sqlite3.connect(draft)) as connection:
                connection.executescript(f"PRAGMA journal_mode = OFF; BEGIN; {_SCHEMA} COMMIT;")
            try:
                os.link(draft, real)
            except OSError:  # another run was quicker, or the file system has no links
                if not os.path.exists(real):
                    os.rename(draft, real)
        finally:
            with suppress(OSError):
                os.remove(draft)
