"""morning, sample, reconcile and trace."""

from typing import Any

import click

import c7reports
from c7reports.cli.briefings import briefing_options, check_output, deliver
from c7reports.cli.console import FAILED, FINDINGS, progress, show, source
from c7reports.cli.options import (
    ENVIRONMENTS,
    catalog_options,
    choosing_options,
    command,
    format_option,
    jobs_option,
    map_option,
    reading_options,
)
from c7reports.wording import plural


@command("Was the night good, and what needs action today?")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@click.option(
    "--expect",
    multiple=True,
    metavar="CODE,CODE",
    help="The reports that must be there.  [default: those that came on the last ten earlier days]",
)
@click.option(
    "--buy-in-days",
    type=click.IntRange(1),
    default=4,
    show_default=True,
    help="A failing sale is near a buy-in from this many business days on.",
)
@click.option(
    "--match",
    multiple=True,
    metavar="OTHER",
    help="Also match the day against notes, statements or books, as match does.",
)
@map_option
@jobs_option
@briefing_options
@choosing_options
@reading_options
def morning(paths: tuple[str, ...], output: str | None, form: str | None, locale: str | None, **options: Any) -> int:
    """Tell whether a day's reports are all there and add up, what fails, and what has to be funded. It takes the
    newest day on hand, and the widest role. Only a bad verdict gives status 1; fails do not.

    \b
    Example:
      c7reports morning days -o morning.html
    """
    with progress("reading"):
        check_output(
            output, locale, [*paths, *options["match"], options["map"], *options["layout"], *options["plugin"]]
        )
        result = c7reports.morning(list(map(source, paths)), **options)
    return deliver(result, output, form, locale)


@command("Invent business days that add up.")
@click.argument("codes", nargs=-1, metavar="[CODE]...")
@click.option(
    "-o", "--output", required=True, metavar="DIR", help="The folder to write into, or a name that ends in .zip."
)
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same bytes.")
@click.option("--days", type=click.IntRange(1), default=1, show_default=True, help="Business days.")
@click.option("--trades", type=click.IntRange(0), default=40, show_default=True, help="Single trades per day.")
@click.option("--date", default="2021-09-27", show_default=True, metavar="YYYY-MM-DD", help="The first day.")
@click.option("--member", default="ABCFR", show_default=True, help="The member's id: five capitals or digits.")
@click.option("--env", type=ENVIRONMENTS, default="S", show_default=True, help="Production or simulation.")
@click.option(
    "--rare-cases",
    is_flag=True,
    help="Add a second euro account, corporate actions, deleted trades, old fails and the exchange's holidays.",
)
@click.option("--zip", is_flag=True, help="Pack each report as Eurex does.")
@click.option(
    "--messages", metavar="DIR", help="Also write contract notes, statements and confirmations into this folder."
)
@catalog_options
def sample(codes: tuple[str, ...], output: str, **options: Any) -> None:
    """Write the reports of an invented member's business days. Without codes, every report.

    \b
    Example:
      c7reports sample -o days --days 5
    """
    with progress("simulating"):
        paths = c7reports.write_samples(output, codes, **options)
    click.echo(f"{plural(len(paths), 'report')} written to {output}", err=True)


@command("Do the days add up?")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@format_option("text", "json")
@click.option(
    "--fail-on",
    type=click.Choice(["break", "unchecked"]),
    default="break",
    show_default=True,
    help="With unchecked, a day that could not be checked gives status 1 too.",
)
@jobs_option
@choosing_options
@reading_options
def reconcile(paths: tuple[str, ...], form: str | None, fail_on: str, **options: Any) -> int:
    """Check for each trade that yesterday's pending, plus today's trades, less today's settlements, is today's
    pending, that it stays the same trade, and that cash-only trades were paid.

    \b
    Examples:
      c7reports reconcile days
      c7reports reconcile downloads --day previous --env P --fail-on unchecked
    """
    with progress("reconciling"):
        result = c7reports.reconcile(list(map(source, paths)), fail_on=fail_on, **options)
    show(result.to_json() if form == "json" else str(result))
    if not (result.checked or result.breaks) and fail_on == "break":
        return FAILED
    return FINDINGS if result.failed else 0


@command("What happened to one trade.")
@click.argument("folder", metavar="DIR")
@click.argument("trade")
@format_option("text", "json")
@choosing_options
@reading_options
def trace(folder: str, trade: str, form: str | None, **options: Any) -> None:
    """Tell what happened to a trade. TRADE is its number, or an ordrNum, netPosTrdId, dlvId, dlvRef,
    underlyingDlvRef, csdRef, cashRef or linkRef.

    \b
    Example:
      c7reports trace days 100049
    """
    with progress("searching"):
        result = c7reports.trace(source(folder), trade, **options)
    show(result.to_json() if form == "json" else str(result))


COMMANDS = [morning, sample, reconcile, trace]
