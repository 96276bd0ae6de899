"""What the subcommands share: options, standard input and output, and progress."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

import click

FINDINGS, FAILED = 1, 2

layout_option = click.option(
    "--layout", multiple=True, metavar="XSD", help="Read by a later release's schema. May be repeated."
)


def format_option(*formats: str) -> Callable[[Any], Any]:
    return click.option("--format", "form", type=click.Choice(formats), default="text", show_default=True)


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
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show(text: str, output: str | None = None) -> None:
    data = f"{text}\n".encode(errors="backslashreplace")
    if output and output != "-":
        from c7reports.api.output import atomic_write

        with atomic_write(output) as out:
            out.write(data)
    else:
        with standard_output() as out:
            out.write(data)


def wants_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


@contextmanager
def progress(doing: str) -> Iterator[Callable[[int, int], None]]:
    """On a terminal, shows that a long job is alive, and how many files it has done. A short one shows nothing."""
    import threading
    import time

    state, finished, start = [doing], threading.Event(), time.monotonic()

    def spin() -> None:
        # Unbuffered, so that this thread holds no lock when worker processes are forked.
        line = ""
        while not finished.wait(0.5):
            line = f"{state[0]}, {time.monotonic() - start:.0f} s "
            os.write(sys.stderr.fileno(), os.fsencode(f"\r{line}"))
        if line:
            os.write(sys.stderr.fileno(), b"\r" + b" " * len(line) + b"\r")

    def update(done: int, total: int) -> None:
        state[0] = f"{doing}: {done} of {total} files"

    spinner = threading.Thread(target=spin, daemon=True)
    if sys.stderr.isatty():
        spinner.start()
    try:
        yield update
    finally:
        finished.set()
        if spinner.is_alive():
            spinner.join()
