"""Picks a renderer, and writes a file whole or not at all."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO, Any

from c7reports.errors import ReportError
from c7reports.model.events import Document
from c7reports.wording import quoted

Target = str | os.PathLike[str] | IO[bytes]

SUFFIXES = {
    ".txt": "text",
    ".xml": "xml",
    ".html": "html",
    ".htm": "html",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".parquet": "parquet",
}
FORMATS = list(dict.fromkeys(SUFFIXES.values()))
TABLES = ("csv", "xlsx", "jsonl", "parquet")  # these take several reports
_WRITERS = {"text": "text.printing", "xml": "xml", "html": "html.report"} | {name: f"tables.{name}" for name in TABLES}


def format_for(target: Target | None, to: str | None, default: str | None = None) -> str:
    suffix = os.path.splitext(target)[1].lower() if isinstance(target, str | os.PathLike) else ""
    if to is None and (suffix or not default) and suffix not in SUFFIXES:
        cause = (
            f"the name does not tell the format; end it in {', '.join(SUFFIXES)}, or say which with --to (to= in the "
            "library)"
        )
        raise ReportError(cause, os.fspath(target) if isinstance(target, str | os.PathLike) else None)
    if (format := to or SUFFIXES.get(suffix) or default) not in FORMATS:
        raise ReportError(f"{quoted(format)} is not a format; the formats are {', '.join(FORMATS)}")
    return format


def render(documents: Iterable[Document], out: IO[bytes], format: str, options: dict[str, Any]) -> None:
    write = import_module(f"c7reports.renderers.{_WRITERS[format]}").write
    for option in options:
        if option not in write.__kwdefaults__:
            raise ReportError(f"{format} has no option {option}; it has {', '.join(write.__kwdefaults__)}")
    if format in TABLES:
        return write(documents, out, **options)  # type: ignore[no-any-return]
    for number, document in enumerate(documents):
        if number:
            cause = f"{format} holds one report, and this is a second; only {', '.join(TABLES)} take several"
            raise ReportError(cause, document.name)
        write(document, out, **options)
    return None


@contextmanager
def _spooled(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    import shutil
    import tempfile

    with tempfile.SpooledTemporaryFile(1 << 22) as spool:
        yield spool
        spool.seek(0)
        shutil.copyfileobj(spool, stream)


@contextmanager
def atomic_write(target: Target) -> Iterator[IO[bytes]]:
    """A stream whose bytes reach the target only if the block ends well."""
    if not isinstance(target, str | os.PathLike):
        with _spooled(target) as out:
            yield out
        return
    real = os.path.realpath(target)
    draft = os.path.join(os.path.dirname(real), f".c7reports-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(target) and not os.path.isfile(target):  # a pipe or a device must not be replaced
            with open(target, "wb") as device, _spooled(device) as out:
                yield out
            return
        with open(draft, "xb") as out:
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(real).st_mode))
            yield out
        os.replace(draft, real)
    except OSError as error:
        raise ReportError(f"cannot be written: {error.strerror or error}", os.fspath(target)) from None
    finally:
        with suppress(OSError):
            os.remove(draft)


def make_folder(folder: str | os.PathLike[str]) -> None:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise ReportError(f"the folder cannot be made: {error.strerror}", os.fspath(folder)) from None
