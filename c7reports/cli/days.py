"""The commands that invent and check business days, and those for their counterparts."""

from typing import Any

import click

import c7reports
from c7reports.cli.console import deliver, progress, source, target_of
from c7reports.cli.options import (
    ENVIRONMENTS,
    briefing_options,
    catalog_options,
    check_output,
    choosing_options,
    command,
    format_option,
    ignore_option,
    input_encoding_option,
    jobs_option,
    map_option,
    message_type_option,
    reading_options,
    register_option,
)
from c7reports.files.output import refuse_to_replace
from c7reports.wording import plural


@command("Invent business days that add up.")
@click.argument("codes", nargs=-1, metavar="[CODE]...")
@click.option(
    "-o", "--output", required=True, metavar="DIR", help="The folder to write into, or a name that ends in .zip."
)
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same bytes.")
@click.option("--days", type=click.IntRange(1), default=1, show_default=True, help="Business days.")
@click.option("--trades", type=click.IntRange(0), default=40, show_default=True, help="Single trades per day.")
@click.option(
    "--release",
    type=click.Choice(["1.0", "5.5"]),
    default="1.0",
    show_default=True,
    help="The release of C7 SCS. 5.5 has repos, other depositories, split deliveries, and T+1 from 2027-10-11.",
)
@click.option("--date", metavar="YYYY-MM-DD", help="The first day. Without it, 2021-09-27, or 2026-06-01 for 5.5.")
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
@register_option
@ignore_option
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


@command("Do the reports agree with the notes, the depository or the books?")
@click.argument("reports")
@click.argument("others", nargs=-1, required=True, metavar="OTHER...")
@map_option
@click.option(
    "--trading-member", multiple=True, metavar="ID,ID", help="The notes or the books hold only these members' trades."
)
@register_option
@ignore_option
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
        refuse_to_replace(output, [options["register"]])  # only now is a new register there
    return deliver(result, form, output, locale=locale)


@command("Holds, releases and links as SWIFT messages.")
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
@click.option(
    "--transfer",
    type=int,
    default=1,
    show_default=True,
    help="The file's number within the day. Raise it to send an equal instruction again.",
)
@click.option(
    "--function-code", metavar="NNNN", default="0000", show_default=True, help="The last part of the header's /TRNA."
)
@click.option(
    "--reference-prefix",
    metavar="TEXT",
    help="Starts each reference, and a counter follows. Take a new one for each file.",
)
@click.option(
    "--sender-account",
    metavar="NNNN",
    help="The account that instructs.  [default: the first four digits of a trade's account at CBF]",
)
@click.option("--locale", help="Decides what 1.234 and 03/04/2021 mean, such as de_DE.")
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
