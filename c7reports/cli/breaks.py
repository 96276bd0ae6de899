"""The command `breaks`."""

from typing import Any

import click

import c7reports
from c7reports.api.outputs import PLAIN_OUTPUTS, output_for
from c7reports.cli.console import deliver_to
from c7reports.cli.options import command
from c7reports.files.output import refuse_to_replace


@command("Which breaks are still open, and who works on them?")
@click.argument("register")
@click.argument("id", required=False)
@click.option("--all", is_flag=True, help="List the cleared breaks too.")
@click.option("--where", multiple=True, metavar="TAG=VALUE", help="Keep only these rows; also !=, >, >=, < and <=.")
@click.option("--explain", metavar="TEXT", help="Say why the break is there. It needs --by.")
@click.option("--assign", metavar="NAME", help="Give the break an owner, or none with an empty name.")
@click.option("--by", metavar="NAME", help="Who makes the change.  [default for --assign: your login name]")
@click.option("-o", "--output", metavar="OUT", help="The file to write; standard output without it.")
@click.option("--to", type=click.Choice(PLAIN_OUTPUTS), help="The format, if OUT's suffix does not tell.")
@click.option("--locale", help="CSV and HTML: numbers and dates for a region, such as de_DE.")
def breaks(register: str, output: str | None, to: str | None, locale: str | None, **options: Any) -> int:
    """List the breaks that morning, match, reconcile and penalties have kept with --register, as far as they are not
    cleared. With an ID, explain or assign that break, or without these options show its history.

    \b
    Examples:
      c7reports breaks breaks.db --where state=new,open -o open.xlsx
      c7reports breaks breaks.db 7 --explain "booked a day late" --by Anna
    """
    form = output_for(output, to, "text")
    refuse_to_replace(output, [register])
    return deliver_to(c7reports.breaks(register, **options), form, output, **({"locale": locale} if locale else {}))
