"""sample, reconcile and trace."""

from typing import Any

import click

import c7reports
from c7reports.cli.shared import FAILED, FINDINGS, format_option, layout_option, progress, show, source
from c7reports.wording import plural


@click.command(short_help="Invent business days that add up.")
@click.argument("codes", nargs=-1, metavar="[CODE]...")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write into.")
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same bytes.")
@click.option("--days", type=click.IntRange(1), default=1, show_default=True, help="Business days.")
@click.option("--trades", type=click.IntRange(0), default=40, show_default=True, help="Single trades per day.")
@click.option("--date", default="2021-09-27", show_default=True, metavar="YYYY-MM-DD", help="The first day.")
@click.option("--zip", is_flag=True, help="Pack each report as Eurex does.")
@layout_option
def sample(codes: tuple[str, ...], output: str, **options: Any) -> None:
    """Write the reports of an invented member's business days. Without codes, all 16.

    \b
    Example:
      c7reports sample -o days --days 5
    """
    with progress("simulating"):
        paths = c7reports.write_samples(output, codes, **options)
    click.echo(f"{plural(len(paths), 'report')} written to {output}", err=True)


@click.command(short_help="Do the days add up?")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@format_option("text", "json")
@layout_option
def reconcile(paths: tuple[str, ...], form: str, layout: tuple[str, ...]) -> int:
    """Check for each trade that yesterday's pending, plus today's trades, less today's settlements, is today's
    pending, and that cash-only trades were paid.

    \b
    Example:
      c7reports reconcile days
    """
    with progress("reconciling"):
        result = c7reports.reconcile(list(map(source, paths)), layout=layout)
    show(result.to_json() if form == "json" else str(result))
    return FINDINGS if result.breaks else 0 if result.checked else FAILED


@click.command(short_help="One trade's story.")
@click.argument("folder", metavar="DIR")
@click.argument("trade")
@format_option("text", "json")
@layout_option
def trace(folder: str, trade: str, form: str, layout: tuple[str, ...]) -> None:
    """Tell what happened to a trade. TRADE is its number, or an ordrNum, dlvId, dlvRef, csdRef or cashRef.

    \b
    Example:
      c7reports trace days 100049
    """
    with progress("searching"):
        story = c7reports.trace(source(folder), trade, layout=layout)
    show(story.to_json() if form == "json" else str(story))


COMMANDS = [sample, reconcile, trace]
