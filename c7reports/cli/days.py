"""The commands on business days and their counterparts."""

from typing import Any

import click

import c7reports
from c7reports.api.outputs import PLAIN_OUTPUTS, output_for
from c7reports.cli.console import deliver, deliver_to, progress, source, target_of
from c7reports.cli.options import (
    ENVIRONMENTS,
    briefing_options,
    catalog_options,
    check_output,
    choosing_options,
    command,
    format_option,
    given_options,
    ignore_option,
    input_encoding_option,
    jobs_option,
    list_options,
    map_option,
    message_type_option,
    reading_options,
    row_options,
)
from c7reports.files.output import refuse_to_replace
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
    with progress("simulating") as update:
        paths = c7reports.write_samples(output, codes, progress=update, **options)
    click.echo(f"{plural(len(paths), 'report')} written to {output}", err=True)


@command("Do the days add up?")
@click.argument("paths", nargs=-1, required=True, metavar="DIR...")
@format_option("text", "json")
@click.option(
    "--fail-on",
    type=click.Choice(["break", "unchecked"]),
    default="unchecked",
    show_default=True,
    help="With break, a day that could not be checked gives status 0.",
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
      c7reports reconcile downloads --day previous --env P
    """
    with progress("reconciling") as update:
        result = c7reports.reconcile(list(map(source, paths)), fail_on=fail_on, progress=update, **options)
    return deliver(result, form)


@command("What happened to one trade.")
@click.argument("folder", metavar="DIR")
@click.argument("trade")
@format_option("text", "json")
@choosing_options
@reading_options
def trace(folder: str, trade: str, form: str | None, **options: Any) -> int:
    """Tell what happened to a trade. TRADE is its number, or an ordrNum, netPosTrdId, dlvId, dlvRef,
    underlyingDlvRef, csdRef, cashRef or linkRef. A report that is lacking while it was open gives status 1.

    \b
    Example:
      c7reports trace days 100049
    """
    with progress("searching") as update:
        result = c7reports.trace(source(folder), trade, progress=update, **options)
    return deliver(result, form)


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
@click.option("--due", metavar="FIRST..LAST", help="Count only the trades that were due on these days.")
@click.option("--by", multiple=True, metavar="TAG", help="Also group by a column of trades, such as membTrdngIdCod.")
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
    broken or in conflict is named and left out, and gives status 1. trades and stats take the store in place of DIR.

    \b
    Example:
      c7reports load days --into history.duckdb
    """
    if options["into"] == "-":
        raise click.UsageError("load writes a store; give --into a name such as history.duckdb or history/")
    with progress("loading") as update:
        result = c7reports.load(list(map(source, paths)), progress=update, **options)
    return deliver(result, form)


@command("Do the reports agree with the notes, the depository or the books?")
@click.argument("reports")
@click.argument("others", nargs=-1, required=True, metavar="OTHER...")
@map_option
@click.option(
    "--trading-member", multiple=True, metavar="ID,ID", help="The notes or the books hold only these members' trades."
)
@briefing_options
@choosing_options
@reading_options
@message_type_option
def match(
    reports: str, others: tuple[str, ...], output: str | None, form: str | None, locale: str | None, **options: Any
) -> int:
    """Compare the reports with what others say. REPORTS is a file, an archive or a folder. OTHER is contract notes,
    the depository's MT536, MT537 and MT544 to MT548, or a table of your books; its content decides. A table without
    --map gets a mapping to start from. What could not be checked gives status 1 too.

    \b
    Examples:
      c7reports match days notes
      c7reports match days statements --day latest -o depository.html
      c7reports match days books.csv --map books.toml -o breaks.xlsx
    """
    with progress("matching"):
        check_output(output, locale, [reports, *others, options["map"], *options["layout"], *options["plugin"]])
        result = c7reports.match(source(reports), list(map(source, others)), **options)
    return deliver(result, form, output, locale=locale)


@command("Holds, releases and links as MT543 and MT541.")
@click.argument("rows")
@click.option("--bic", required=True, help="The member's BIC.")
@click.option("-o", "--output", metavar="OUT", help="The file to write; standard output without it.")
@click.option(
    "--to",
    type=click.Choice(["mt543", "mt530"], case_sensitive=False),
    default="mt543",
    show_default=True,
    help="mt530 for Clearstream, which is today's way, or mt543 for Eurex Clearing.",
)
@click.option(
    "--channel",
    type=click.Choice(["file", "swift"]),
    default="file",
    show_default=True,
    help="With file, an MT598 header and trailer go around the messages. An MT530 has none.",
)
@click.option("--env", type=ENVIRONMENTS, help="Production or simulation.  [default: the table's envText]")
@click.option("--date", metavar="YYYY-MM-DD", help="The file's day.  [default: today]")
@click.option("--transfer", type=int, default=1, show_default=True, help="The file's number within the day.")
@click.option("--function-code", default="0000", show_default=True, help="The last part of the header's /TRNA.")
@click.option("--reference-prefix", metavar="TEXT", help="Starts each reference, and a counter follows.")
@click.option(
    "--sender-account",
    metavar="NNNN",
    help="The account that instructs.  [default: the first four digits of a trade's account at CBF]",
)
@click.option("--locale", help="Settles what 1.234 and 03/04/2021 mean, such as de_DE.")
@input_encoding_option
def instruct(rows: str, output: str | None, **options: Any) -> None:
    """Write holds, releases and links from the table ROWS, for the bank's gateway. Nothing is sent.

    Today's way to hold or release is --to mt530, for Clearstream. It needs the columns action, dlvSettlAcct and csdRef.

    Without it, the messages are MT543 and MT541 for Eurex Clearing, which has not passed on holds and releases since
    February 2022. They need action, quantity, trdNum, trdDat, trdLoc, isin, instTypCod, settlAcct and settlDatCtrct.

    \b
    Example:
      c7reports instruct deliveries.csv --to mt530 --env P --bic EXMPDEFFXXX -o holds.fin
    """
    with target_of(output, "text") as target:
        c7reports.instruct(source(rows), target, **options)
