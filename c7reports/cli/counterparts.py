"""match and instruct."""

from typing import Any

import click

import c7reports
from c7reports.cli.briefings import briefing_options, check_output, deliver
from c7reports.cli.console import progress, source, target_of
from c7reports.cli.options import (
    ENVIRONMENTS,
    choosing_options,
    command,
    input_encoding_option,
    map_option,
    message_type_option,
    reading_options,
)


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
    return deliver(result, output, form, locale)


@command("Holds, releases and links as MT543 and MT541.")
@click.argument("rows")
@click.option("--bic", required=True, help="The member's BIC.")
@click.option("-o", "--output", metavar="OUT", help="The file to write; standard output without it.")
@click.option(
    "--channel",
    type=click.Choice(["file", "swift"]),
    default="file",
    show_default=True,
    help="With file, an MT598 header and trailer go around the messages.",
)
@click.option("--env", type=ENVIRONMENTS, help="Production or simulation.  [default: the table's envText, or P]")
@click.option("--date", metavar="YYYY-MM-DD", help="The file's day.  [default: today]")
@click.option("--transfer", type=int, default=1, show_default=True, help="The file's number within the day.")
@click.option("--function-code", default="0000", show_default=True, help="The last part of the header's /TRNA.")
@click.option("--reference-prefix", metavar="TEXT", help="Starts each reference.  [default: day and transfer]")
@click.option(
    "--sender-account",
    metavar="NNNN",
    help="The account that instructs.  [default: the first four digits of a trade's account at CBF, or 0000]",
)
@click.option("--locale", help="Settles what 1.234 and 03/04/2021 mean, such as de_DE.")
@input_encoding_option
def instruct(rows: str, output: str | None, **options: Any) -> None:
    """Write instructions to the clearing house, for the bank's gateway. Nothing is sent. ROWS is a table with the
    columns action, quantity, trdNum, trdDat, trdLoc, isin, settlAcct and settlDatCtrct.

    \b
    Example:
      c7reports instruct holds.csv --bic EXMPDEFFXXX -o holds.fin
    """
    with target_of(output, "text") as target:
        c7reports.instruct(source(rows), target, **options)


COMMANDS = (match, instruct)
