"""What the commands share that print a short text or JSON, and can also write a page or a workbook."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from c7reports.cli.console import FINDINGS, progress, show
from c7reports.cli.options import format_option, together
from c7reports.files.output import refuse_to_replace

if TYPE_CHECKING:
    from c7reports.api.briefings import Briefed

briefing_options = together(
    click.option("-o", "--output", metavar="OUT", help="Also write a page (.html), a workbook (.xlsx), .json or .txt."),
    format_option("text", "json", help="For standard output.  [default: text]"),
    click.option("--locale", help="The page's numbers and dates for a region, such as de_DE."),
)


def check_output(output: str | None, locale: str | None, inputs: Iterable[object]) -> None:
    """Before the work, which may take minutes."""
    from c7reports.api.briefings import form_of

    is_page = output not in (None, "-") and form_of(str(output)) == "html"
    if locale and not is_page:
        raise click.UsageError("--locale is for the page; add -o page.html")
    refuse_to_replace(output, inputs)


def deliver(result: "Briefed", output: str | None, form: str | None, locale: str | None) -> int:
    """Gives the exit status."""
    if output and output != "-":
        with progress(f"writing {output}"):
            result.write(output, locale=locale)
    show(result.to_json() if form == "json" else str(result))
    return FINDINGS if result.failed else 0
