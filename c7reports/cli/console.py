"""How a subcommand meets its caller: standard input and output, progress, and the exit status."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

import click

from c7reports.errors import ReportError

FINDINGS, FAILED = 1, 2


def source(path: str) -> str | IO[bytes]:
    if path == "-" and sys.stdin is None:
        raise click.UsageError("standard input is closed")
    return sys.stdin.buffer if path == "-" else path


@contextmanager
def standard_output() -> Iterator[IO[bytes]]:
    """A reader that stops early, such as `head`, changes neither what is said nor the exit status."""
    try:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL) or error.filename:  # on Windows a closed pipe gives EINVAL
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show(text: str, output: str | None = None) -> None:
    data = f"{text}\n".encode(errors="backslashreplace")
    if output and output != "-":
        from c7reports.files.output import atomic_write

        with atomic_write(output) as out:
            out.write(data)
    else:
        with standard_output() as out:
            out.write(data)


def wants_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


@contextmanager
def progress(doing: str) -> Iterator[Callable[[int, int], None]]:
    """On a terminal, shows that a job is alive and how many files it has done, and leaves no trace."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True, soft_wrap=True).status(Text(doing)) as status:
        yield lambda done, total: status.update(Text(f"{doing}: {done} of {total} files"))


@contextmanager
def target_of(output: str | None, form: str) -> Iterator[str | IO[bytes]]:
    if output and output != "-":
        with progress(f"writing {output}"):
            yield output
        return
    with standard_output() as out:
        if form in ("xlsx", "parquet") and out.isatty():
            raise ReportError(f"{form} is not for a terminal; name a file with -o")
        yield out
