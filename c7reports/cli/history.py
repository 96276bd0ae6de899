"""The commands that follow trades through many days."""

from typing import Any

import click

import c7reports
from c7reports.api.outputs import PLAIN_OUTPUTS, output_for
from c7reports.cli.console import deliver, deliver_to, progress, source
from c7reports.cli.options import (
    briefing_options,
    check_output,
    choosing_options,
    command,
    format_option,
    given_options,
    ignore_option,
    jobs_option,
    list_options,
    map_option,
    message_type_option,
    reading_options,
    row_options,
)
from c7reports.files.output import refuse_to_replace


@command("What happened to one trade.")
@click.argument("folder", metavar="DIR|STORE")
@click.argument("trade")
@click.option("--match", multiple=True, metavar="OTHER", help="Add the depository's messages. May be repeated.")
@map_option
@click.option("--trading-member", multiple=True, metavar="ID,ID", help="Take only these members' trades.")
@ignore_option
@briefing_options
@choosing_options
@reading_options
@message_type_option
def trace(folder: str, trade: str, output: str | None, form: str | None, locale: str | None, **options: Any) -> int:
    """Tell what happened to a trade, with the file and line of each event. TRADE is its number, or an ordrNum,
    netPosTrdId, dlvId, dlvRef, underlyingDlvRef, csdRef, cashRef or linkRef. A report that is lacking while it was
    open gives status 1.

    \b
    Examples:
      c7reports trace days 100049
      c7reports trace history.duckdb 100049 --match clearstream -o 100049.html
    """
    inputs = [folder, *options["match"], options["map"], *options["layout"], *options["plugin"]]
    options["match"] = list(map(source, options["match"]))
    with progress("searching") as update:
        check_output(output, locale, filter(None, inputs))
        result = c7reports.trace(source(folder), trade, progress=update, **options)
    return deliver(result, form, output, locale=locale)


_FOR_THE_OUTPUT = ("locale", "no_separators", "page_length", "encoding", "newline")


@command("One row per net trade, with its state.")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@click.option("-o", "--output", metavar="OUT", help="The file to write; standard output without it.")
@click.option(
    "--to",
    type=click.Choice(PLAIN_OUTPUTS),
    help="The format, if OUT's suffix does not tell.",
)
@row_options
@list_options
@ignore_option
@choosing_options
@reading_options
def trades(paths: tuple[str, ...], output: str | None, to: str | None, **options: Any) -> int:
    """Tell what became of each net trade: what settled, what is open, and how late it is. DIR may be a store that
    load has filled. A report that is lacking or has an error gives status 1.

    \b
    Examples:
      c7reports trades days --where state=late,buy-in --sort-by -open_amount
      c7reports trades days --where membTrdngIdCod=XYZFR -o client.xlsx
    """
    form = output_for(output, to, "text")
    refuse_to_replace(output, [*paths, *options["layout"], *options["plugin"]])
    for_the_output = given_options(**{name: options.pop(name) for name in _FOR_THE_OUTPUT})
    with progress("reading") as update:
        result = c7reports.trades(list(map(source, paths)), progress=update, **options)
    return deliver_to(result, form, output, **for_the_output)


@command("How much settles on time?")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@click.option(
    "--method",
    type=click.Choice(["trades", "csdr"]),
    default="trades",
    show_default=True,
    help="With csdr, count deliveries on each day that they fail, as a depository does.",
)
@click.option("--due", metavar="FIRST..LAST", help="Count only the trades that were due on these days.")
@click.option(
    "--by",
    multiple=True,
    metavar="TAG",
    help="Also group by a column of trades, such as membTrdngIdCod. With csdr, by isin, settlAcct, settlLoc or "
    "instTypCod.",
)
@briefing_options
@ignore_option
@choosing_options
@reading_options
def stats(paths: tuple[str, ...], output: str | None, form: str | None, locale: str | None, **options: Any) -> int:
    """Tell how many net trades settled by their due date, by number and by value. DIR may be a store that load has
    filled. A report that is lacking or has an error gives status 1, and its due dates are left out.

    \b
    Example:
      c7reports stats days --due 2021-10-01..2021-10-31 --by membTrdngIdCod -o month.html
    """
    with progress("reading") as update:
        check_output(output, locale, [*paths, *options["layout"], *options["plugin"]])
        result = c7reports.stats(list(map(source, paths)), progress=update, **options)
    return deliver(result, form, output, locale=locale)


@command("Keep a history that SQL can add up.")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@click.option(
    "--into",
    required=True,
    metavar="STORE",
    help="A DuckDB file, such as history.duckdb, or a folder for Parquet files, such as history/.",
)
@click.option("--replace", is_flag=True, help="Let a different file replace a stored report, even a later one.")
@jobs_option
@format_option("text", "json")
@ignore_option
@choosing_options
@reading_options
def load(paths: tuple[str, ...], form: str | None, **options: Any) -> int:
    """Add reports to a store, which is made if it is absent. Loading a report again changes nothing. A file that is
    broken or in conflict is named and left out, and gives status 1. trades, stats, trace and penalties take the
    store as DIR.

    \b
    Example:
      c7reports load days --into history.duckdb
    """
    if options["into"] == "-":
        raise click.UsageError("load writes a store; give --into a name such as history.duckdb or history/")
    with progress("loading") as update:
        result = c7reports.load(list(map(source, paths)), progress=update, **options)
    return deliver(result, form)
