"""The command. Each subcommand is a thin front for a library call."""

import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

import click

from c7reports import __version__
from c7reports.cli import breaks, days, files, history, morning, penalties
from c7reports.cli.console import set_up_streams
from c7reports.errors import ReportError

_SECTIONS = {
    "Files": (files.render, files.build, files.xsd, files.explain, files.validate, files.diff, files.mask),
    "Days": (
        *(morning.morning, days.sample, days.reconcile),
        *(history.trace, history.trades, history.stats, history.load),
    ),
    "Counterparts": (days.match, penalties.penalties, breaks.breaks, days.instruct),
}
_FAILED, _AFTER_A_SIGNAL = 2, 128


class _Stopped(BaseException):
    """Raised on a signal, so that drafts and workers are cleaned up."""


_signals: list[int] = []  # those that came. A library may turn the exception into one of its own


def _stop(number: int, _: object) -> None:
    _signals.append(number)
    raise _Stopped


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(str(each.name), each.get_short_help_str(80)) for each in commands])


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="c7reports", message="%(prog)s %(version)s")
def command() -> None:
    """Read, check, compare and write the XML reports of Eurex Clearing's C7 SCS.

    Exit status: 0 fine; 1 findings, or something was not checked; 2 could not do the job. A file called - is
    standard input.

    \b
    Example:
      c7reports sample -o days --days 5
      c7reports validate days
    """


for section in _SECTIONS.values():
    for subcommand in section:
        command.add_command(subcommand)


def _complain(error: BaseException) -> None:
    if isinstance(error, click.ClickException):
        error.show()
    elif isinstance(error, ReportError | OSError | MemoryError):
        for line in (str(error) or "there is not enough memory").split("\n"):
            click.echo(f"c7reports: {line}", err=True)
        if to_copy := getattr(error, "mapping", None):
            click.echo(f"\n{to_copy}", err=True)
    else:
        import traceback

        traceback.print_exception(error)
        click.echo("c7reports: this is a fault in c7reports or a plugin, and the job was not done", err=True)


def run_command(arguments: Sequence[str] | None = None) -> int:
    """Run the command, tell what went wrong, and return the exit status. Only a finding gives 1."""
    try:
        status = command.main(arguments, prog_name="c7reports", standalone_mode=False, windows_expand_args=False)
    except click.Abort:
        status = _AFTER_A_SIGNAL + signal.SIGINT
    except (Exception, SystemExit, _Stopped) as error:
        status = _FAILED
        if not _signals:
            with suppress(OSError):  # standard error may be closed too
                _complain(error)
    return _AFTER_A_SIGNAL + _signals[0] if _signals else status or 0


def main() -> None:
    set_up_streams()
    signal.signal(signal.SIGTERM, _stop)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is in a shell's background
        signal.signal(signal.SIGINT, _stop)
    sys.exit(run_command())
