"""The command. Each subcommand is a thin front for a library call."""

import signal
import sys
from collections.abc import Sequence

import click

from c7reports import __version__
from c7reports.cli import days, files
from c7reports.errors import ReportError

_SECTIONS = {
    "Files": (files.render, files.build, files.xsd, files.explain, files.validate, files.diff, files.mask),
    "Days": (days.morning, days.sample, days.reconcile, days.trace, days.trades, days.stats, days.load),
    "Counterparts": (days.match, days.instruct),
}
_FAILED, _INTERRUPTED, _TERMINATED = 2, 130, 143


class _Terminated(BaseException):
    """Raised on SIGTERM, so that drafts and workers are cleaned up as after Ctrl-C."""


def _terminate(*_: object) -> None:
    raise _Terminated


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(str(each.name), each.get_short_help_str(80)) for each in commands])


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="c7reports", message="%(prog)s %(version)s")
def command() -> None:
    """Read, check, compare and write the XML reports of Eurex Clearing's C7 SCS.

    Exit status: 0 fine; 1 findings, differences or breaks; 2 could not do the job. A file called - is standard input.

    \b
    Example:
      c7reports sample -o days --days 5
      c7reports validate days
    """


for section in _SECTIONS.values():
    for subcommand in section:
        command.add_command(subcommand)


def run_command(arguments: Sequence[str] | None = None) -> int:
    """Run the command, tell what went wrong, and return the exit status."""
    try:
        status = command.main(arguments, prog_name="c7reports", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        status = _FAILED
    except click.Abort:
        status = _INTERRUPTED
    except _Terminated:
        status = _TERMINATED
    except (ReportError, OSError, MemoryError) as error:
        for line in (str(error) or "there is not enough memory").split("\n"):
            click.echo(f"c7reports: {line}", err=True)
        if to_copy := getattr(error, "mapping", None):
            click.echo(f"\n{to_copy}", err=True)
        status = _FAILED
    return status or 0


def main() -> None:
    signal.signal(signal.SIGTERM, _terminate)
    sys.exit(run_command())
