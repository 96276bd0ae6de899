"""load."""

from typing import Any

import click

import c7reports
from c7reports.cli.shared import (
    FINDINGS,
    choosing_options,
    command,
    format_option,
    jobs_option,
    progress,
    reading_options,
    show,
    source,
)


@command("Keep a history that SQL can add up.")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@click.option(
    "--into",
    required=True,
    metavar="STORE",
    help="A DuckDB file, such as history.duckdb, or a folder for Parquet files, such as history/.",
)
@click.option("--replace", is_flag=True, help="Let a different file replace a stored report, whenever it was made.")
@jobs_option
@format_option("text", "json")
@choosing_options
@reading_options
def load(paths: tuple[str, ...], form: str | None, **options: Any) -> int:
    """Add reports to a store, which is made if it is absent. Loading a report again changes nothing. A file that is
    broken or in conflict is named and left out, and gives status 1. trades and stats take the store in place of DIR.

    \b
    Example:
      c7reports load days --into history.duckdb
    """
    if options["into"] == "-":
        raise click.UsageError("load writes a store; give --into a name such as history.duckdb or history/")
    with progress("loading") as update:
        result = c7reports.load(list(map(source, paths)), progress=update, **options)
    show(result.to_json() if form == "json" else str(result))
    return FINDINGS if result.failed else 0


COMMANDS = [load]
