"""The command `morning`."""

from typing import Any

import click

import c7reports
from c7reports.cli.console import deliver, progress, source
from c7reports.cli.options import (
    briefing_options,
    check_output,
    choosing_options,
    command,
    ignore_option,
    jobs_option,
    map_option,
    reading_options,
)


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
@ignore_option
@choosing_options
@reading_options
def morning(paths: tuple[str, ...], output: str | None, form: str | None, locale: str | None, **options: Any) -> int:
    """Tell whether a day's reports are all there and add up, what fails, and what has to be funded. It takes the
    newest day on hand, and the widest role. Only a bad verdict gives status 1; fails do not.

    \b
    Example:
      c7reports morning days -o morning.html
    """
    with progress("reading") as update:
        check_output(
            output, locale, [*paths, *options["match"], options["map"], *options["layout"], *options["plugin"]]
        )
        result = c7reports.morning(list(map(source, paths)), progress=update, **options)
    return deliver(result, form, output, locale=locale)
