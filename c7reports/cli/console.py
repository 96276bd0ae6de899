"""How a subcommand meets its caller: standard input and output, progress, and the exit status."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import IO, TYPE_CHECKING, Any

import click

from c7reports.errors import ReportError
from c7reports.files.progress import Progress, within_a_file

if TYPE_CHECKING:
    from c7reports.operations.result import Result

_STEPS = 1000  # of a progress bar
_CLEAR_LINE, _LINE_UP = "\r\x1b[2K", "\x1b[1A"
_ESCAPE_SEQUENCES = 4  # ENABLE_VIRTUAL_TERMINAL_PROCESSING, a mode of Windows' console


def set_up_streams() -> None:
    """Make standard output and standard error the same on every system: UTF-8 with LF, and able to show colours."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
            if sys.platform == "win32" and stream.isatty():
                import ctypes
                import msvcrt

                handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno())), ctypes.c_ulong()
                if ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)):
                    ctypes.windll.kernel32.SetConsoleMode(handle, mode.value | _ESCAPE_SEQUENCES)


def source(path: str) -> str | IO[bytes]:
    if path == "-" and sys.stdin is None:
        raise click.UsageError("standard input is closed")
    return sys.stdin.buffer if path == "-" else path


@contextmanager
def standard_output() -> Iterator[IO[bytes]]:
    """Give standard output. A reader that stops early, such as `head`, does not change the exit status."""
    try:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL) or error.filename:  # on Windows a closed pipe gives EINVAL
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show(text: str) -> None:
    with standard_output() as out:
        out.write(f"{text}\n".encode(errors="backslashreplace"))


def wants_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


class _Bar:
    """Shows how many files are done, and how far the one that is being read has come."""

    def __init__(self, bar: Any, doing: str) -> None:
        self._bar, self._doing, self._done, self._total = bar, doing, 0, 1

    def files(self, done: int, total: int) -> None:
        self._done, self._total, self._bar.label = done, max(total, 1), f"{self._doing}: {done} of {total} files"
        self.bytes_read(0, 1)

    def bytes_read(self, done: int, size: int) -> None:
        position = min((self._done * size + done) * _STEPS // (size * self._total), _STEPS)
        if position != self._bar.pos or not done:
            self._bar.pos = position
            self._bar.render_progress()


def _clear_the_bar(_: object) -> bool:
    """Make room for a note. As a logging filter, it lets every record pass."""
    click.echo(_CLEAR_LINE, nl=False, err=True)
    return True


@contextmanager
def progress(doing: str) -> Iterator[Progress]:
    """Show a progress bar on a terminal, and remove it at the end. Give the function that counts files."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield lambda done, total: None
        return
    import logging

    logger = logging.getLogger("c7reports")
    with ExitStack() as cleanup:
        cleanup.callback(click.echo, _LINE_UP + _CLEAR_LINE, nl=False, err=True)
        drawn = click.progressbar(length=_STEPS, label=doing, file=sys.stderr, show_eta=False, width=30)
        bar = _Bar(cleanup.enter_context(drawn), doing)
        cleanup.callback(within_a_file.reset, within_a_file.set(bar.bytes_read))
        logger.addFilter(_clear_the_bar)
        cleanup.callback(logger.removeFilter, _clear_the_bar)
        yield bar.files


@contextmanager
def target_of(output: str | None, form: str) -> Iterator[str | IO[bytes]]:
    """Give the file that `-o` names, or else standard output."""
    if output and output != "-":
        with progress(f"writing {output}"):
            yield output
        return
    with standard_output() as out, nullcontext() if out.isatty() else progress("writing"):
        if form in ("xlsx", "parquet") and out.isatty():
            raise ReportError(f"{form} is not for a terminal; name a file with -o")
        yield out


def deliver(result: "Result", form: str | None, output: str | None = None, **options: Any) -> int:
    """Print a result, and also write it if a file is named. Return the exit status."""
    if output and output != "-":
        with target_of(output, "") as target:
            result.write(target, **options)
    show(result.format(form or "text", colour=wants_colour()))
    return result.status


def deliver_to(result: "Result", form: str, output: str | None, **options: Any) -> int:
    """Write a result to a file in place of standard output, if one is named. Return the exit status."""
    with target_of(output, form) as target:
        result.write(target, form, **options)
    return result.status
