"""The command `morning`."""

from typing import Any

import click

import c7reports
from c7reports.cli.console import deliver, progress, source
from c7reports.cli.options import (
    choosing_options,
    command,
    format_option,
    ignore_option,
    jobs_option,
    map_option,
    reading_options,
    register_option,
)


@command("Was the night good, and what needs action today?")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@click.option(
    "--expect",
    multiple=True,
    metavar="CODE,CODE",
    help="The reports and the counterparts' messages that must be there, such as CE860,MT537.  [default: the reports "
    "that came on the last ten earlier days]",
)
@click.option(
    "--buy-in-days",
    type=click.IntRange(1),
    help="The business days from a sale's due date to its buy-in.  [default: 4 for shares, and 5 for the rest]",
)
@click.option(
    "--penalty-rates",
    multiple=True,
    metavar="KIND=RATE",
    help="Basis points a day for a kind of security or an ISIN.  [default: EQU=1.0, BON=0.2, other=0.5]",
)
@click.option(
    "--match",
    multiple=True,
    metavar="OTHER",
    help="Also match the day against notes, statements or books, as match does. {day} stands for the reports' day.",
)
@map_option
@register_option
@click.option(
    "-o",
    "--output",
    multiple=True,
    metavar="OUT",
    help="Also write a page (.html), a workbook (.xlsx), .json or .txt, or one list as .csv, .parquet or .jsonl. May "
    "be repeated.",
)
@click.option(
    "--list",
    metavar="NAME",
    help="The list that a table holds, such as funding, holds, buy_ins, pair_offs or pending.  [default: fails]",
)
@click.option(
    "--notices",
    metavar="PATTERN",
    help="Write a notice for each trading member, such as out/{day}/{member}.html. It may also be .xlsx or .txt.",
)
@click.option(
    "--trading-member", multiple=True, metavar="ID,ID", help="These get a notice even if no report names them."
)
@format_option("text", "json", help="For standard output.  [default: text]")
@click.option("--locale", help="Pages and CSV: numbers and dates for a region, such as de_DE.")
@jobs_option
@ignore_option
@choosing_options
@reading_options
def morning(paths: tuple[str, ...], output: tuple[str, ...], form: str | None, **options: Any) -> int:
    """Tell whether a day's reports are all there and add up, what has to be funded, and what fails and why. It takes
    the newest day on hand, and the widest role. Only a bad verdict gives status 1; fails do not.

    \b
    Examples:
      c7reports morning days -o morning.html
      c7reports morning --config desk.toml
    """
    files = [path for path in output if path != "-"]
    with progress("reading") as update:
        result = c7reports.morning(list(map(source, paths)), output=files, progress=update, **options)
    return deliver(result, form)
