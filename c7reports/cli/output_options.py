"""The options that say how reports and rows are written."""

from typing import Any

import click

from c7reports.api.outputs import OUTPUTS
from c7reports.cli.options import together

list_options = together(
    click.option("--no-separators", is_flag=True, help="Text: no thousands separators."),
    click.option("--page-length", type=int, metavar="LINES", help="Text: break into pages."),
    click.option(
        "--encoding", metavar="NAME", help="Text: write this encoding, such as cp1252 or cp037, and not UTF-8."
    ),
    click.option("--newline", type=click.Choice(["lf", "crlf"], case_sensitive=False), help="Text: how lines end."),
)
output_options = together(
    click.option(
        "-o",
        "--output",
        metavar="OUT",
        help="The file to write, packed if it ends in .zip or .gz; standard output without it.",
    ),
    click.option("--to", type=click.Choice(list(OUTPUTS)), help="The format, if OUT's suffix does not tell."),
    click.option("--namespace", metavar="URI", help="XML: write this namespace."),
    click.option("--pad", is_flag=True, help="XML: pad text to its field's length."),
    click.option("--sign", type=click.Choice(["prefix", "suffix"]), help="Text: where a total's sign stands."),
    list_options,
    click.option("--totals", is_flag=True, help="Tables: the totals in place of the records."),
    click.option("--bic", help="MT536, MT518 and MT512: the member's BIC."),
    click.option("--ccp-account", metavar="ACCOUNT", help="MT518 and MT512: the clearing house's account."),
)
row_options = together(
    click.option("--locale", help="CSV and HTML: numbers and dates for a region, such as de_DE."),
    click.option(
        "--where",
        multiple=True,
        metavar="TAG=VALUE",
        help="Keep only these records; also !=, >, >=, < and <=, in quotes. A tag repeated with = allows several "
        "values, and codes may have commas between them. All other conditions must hold together.",
    ),
    click.option("--columns", multiple=True, metavar="TAG,TAG", help="Tables, lists and pages: only these columns."),
    click.option(
        "--sort-by",
        multiple=True,
        metavar="-TAG,TAG",
        help="Tables, lists and pages: this order, descending with a -. This holds the rows in memory.",
    ),
)
presenting_options = together(
    output_options,
    row_options,
    click.option("--view", metavar="NAME", help="Text: list (a line per record), or a print layout such as CE260."),
    click.option(
        "--split-by", metavar="TAG", help="Write a file for each value into the folder OUT; text without --to."
    ),
)


def given_options(no_separators: bool, **options: Any) -> dict[str, Any]:
    """Without the options that were left out, which only some outputs have."""
    given = {name: value for name, value in options.items() if value is not None and value is not False and value != ()}
    return given | {"separators": False} if no_separators else given
