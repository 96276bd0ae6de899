"""The command. Each subcommand is a thin front for a library call."""

import sys

import click

from c7reports import __version__
from c7reports.cli import checking, days, files
from c7reports.cli.shared import FAILED
from c7reports.errors import ReportError


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="c7reports", message="%(prog)s %(version)s")
def command() -> None:
    """Read, check, compare and write the XML reports of Eurex Clearing's C7 SCS.

    Exit status: 0 fine; 1 findings, differences or breaks; 2 could not do the job. A file called - is standard input.

    \b
    Example:
      c7reports sample -o days --days 5
      c7reports validate days
    """


for subcommand in (*files.COMMANDS, *checking.COMMANDS, *days.COMMANDS):
    command.add_command(subcommand)


def main() -> None:
    try:
        status = command.main(prog_name="c7reports", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        status = FAILED
    except click.Abort:
        status = 130
    except (ReportError, OSError, MemoryError) as error:
        for line in (str(error) or "there is not enough memory").split("\n"):
            click.echo(f"c7reports: {line}", err=True)
        status = FAILED
    sys.exit(status or 0)
