"""The command `penalties`."""

from typing import Any

import click

import c7reports
from c7reports.cli.console import deliver, progress, source
from c7reports.cli.options import ENVIRONMENTS, command, format_option, ignore_option, reading_options, register_option


@command("Check the depository's penalties, and share them out.")
@click.argument("reports", metavar="REPORTS")
@click.argument("messages", nargs=-1, required=True, metavar="MESSAGES...")
@click.option("--month", metavar="YYYY-MM", help="[default: the newest that the statements have]")
@click.option(
    "-o",
    "--output",
    multiple=True,
    metavar="OUT",
    help="Also write a page (.html), a workbook (.xlsx), .json or .txt, or the shares as .csv, .parquet or .jsonl. "
    "May be repeated. {day} stands for the month's last day on hand, so {day:%Y-%m} is the month.",
)
@click.option(
    "--notices",
    metavar="PATTERN",
    help="Write a statement for each trading member, such as out/{member}.html. It may also be .xlsx or .txt.",
)
@click.option(
    "--trading-member", multiple=True, metavar="ID,ID", help="These get a statement even if no report names them."
)
@format_option("text", "json", help="For standard output.  [default: text]")
@click.option("--locale", help="Pages and CSV: numbers and dates for a region, such as de_DE.")
@register_option
@ignore_option
@click.option("--role", multiple=True, metavar="cm|si|tm", help="Take the reports of this role.  [default: the widest]")
@click.option("--member", multiple=True, metavar="ID", help="Take the reports of this recipient.")
@click.option("--env", type=ENVIRONMENTS, help="Take only production or simulation.")
@reading_options
def penalties(
    reports: str, messages: tuple[str, ...], output: tuple[str, ...], form: str | None, **options: Any
) -> int:
    """Tell what a month's penalties cost and earn for each trading member, and what to query. REPORTS is a folder or
    a store, and MESSAGES are the depository's MT537 with penalties. A query or an unchecked day gives status 1.

    \b
    Examples:
      c7reports penalties days inbox -o penalties.html
      c7reports penalties history.duckdb inbox --month 2026-06 --notices "out/{member}.xlsx"
    """
    files = [path for path in output if path != "-"]
    with progress("reading") as update:
        result = c7reports.penalties(
            source(reports), list(map(source, messages)), output=files, progress=update, **options
        )
    return deliver(result, form)
