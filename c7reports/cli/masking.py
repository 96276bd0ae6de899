"""mask."""

from typing import Any

import click

import c7reports
from c7reports.cli.console import progress, source
from c7reports.cli.options import choosing_options, command, reading_options
from c7reports.wording import plural


@command("Copy reports with stand-ins for names and numbers.")
@click.argument("paths", nargs=-1, required=True, metavar="SOURCES...")
@click.option(
    "-o", "--output", required=True, metavar="DIR", help="The folder to write into, or a name that ends in .zip."
)
@click.option(
    "--key-file",
    required=True,
    metavar="FILE",
    help="The secret that decides the stand-ins. It is made if it is absent. Never send it with the copies.",
)
@choosing_options
@reading_options
def mask(paths: tuple[str, ...], output: str, **options: Any) -> None:
    """Write copies for a test or a bug report. Members, names, accounts, ISINs, references and file names get
    stand-ins. Codes, dates and figures stay, and may still identify a trade.

    \b
    Example:
      c7reports mask days -o masked --key-file mask.key
    """
    if output == "-":
        raise click.UsageError("mask writes files; give -o a folder, or a name that ends in .zip")
    with progress("masking"):
        written = c7reports.mask(list(map(source, paths)), output, **options)
    click.echo(f"{plural(len(written), 'report')} written to {output}", err=True)


COMMANDS = [mask]
