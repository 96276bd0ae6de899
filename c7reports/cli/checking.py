"""validate and diff."""

import os
from typing import Any

import click

import c7reports
from c7reports.api.outputs import SUFFIXES, suffix_of
from c7reports.cli.console import FAILED, FINDINGS, progress, show, source, wants_colour
from c7reports.cli.options import (
    ENVIRONMENTS,
    command,
    day_role_and_report_options,
    format_option,
    jobs_option,
    message_type_option,
    reading_options,
)
from c7reports.files.output import refuse_to_replace


@command("Check files, archives and folders.")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--strict", is_flag=True, help="Make unknown fields and codes, and all that the XSD refuses, errors.")
@click.option("--fail-on", type=click.Choice(["error", "warning"]), default="error", show_default=True)
@click.option("--ignore", multiple=True, metavar="RULE", help="Leave out a rule's findings. May be repeated.")
@format_option("text", "json", "junit", "github")
@click.option("--date", metavar="YYYY-MM-DD", help="The business day that every report should have.")
@click.option("--env", type=ENVIRONMENTS, help="The environment that every report should come from.")
@click.option("--member", help="The recipient that every report should have.")
@click.option("--expect", multiple=True, metavar="CODE,CODE", help="Reports that have to be there.")
@day_role_and_report_options
@reading_options
@message_type_option
@click.option(
    "--xsd",
    multiple=True,
    metavar="XSD",
    help="Also check against these schemas, with each file in memory: a file, a folder or Eurex's zip.",
)
@jobs_option
def validate(paths: tuple[str, ...], form: str | None, **options: Any) -> int:
    """Check structure, formats, totals and business rules. SWIFT messages are checked if you name their file, or
    their type with --report.

    \b
    Examples:
      c7reports validate ce860.xml
      c7reports validate downloads --day previous --env P --expect CE860,CE870 --format junit
    """
    with progress("checking") as update:
        problems = c7reports.validate(list(map(source, paths)), progress=update, **options)
    show(problems.format(form or "text", colour=wants_colour()))
    if not all(path == "-" or os.path.lexists(path) for path in paths):
        return FAILED
    return FINDINGS if problems.failed else 0


def _form_by_suffix(output: str | None) -> str:
    form = "json" if suffix_of(output) == ".json" else SUFFIXES.get(suffix_of(output), "text")
    if form not in ("text", "json", "html"):
        raise c7reports.ReportError(f"diff writes text, JSON or HTML, and not {form}; say which with --format", output)
    return form


@command("What changed between two reports or two releases.")
@click.argument("old")
@click.argument("new")
@click.option("--all", is_flag=True, help="Also show run dates, days late, and totals that their records account for.")
@click.option("--ignore", multiple=True, metavar="TAG", help="Hide a field. May be repeated.")
@format_option("text", "json", "html", help="The format, if OUT's suffix does not tell.  [default: text]")
@click.option("-o", "--output", metavar="OUT", help="The file to write; standard output without it.")
@click.option("--locale", help="HTML: numbers and dates for a region, such as de_DE.")
@reading_options
def diff(old: str, new: str, form: str | None, output: str | None, locale: str | None, **options: Any) -> int:
    """Compare two reports record by record, or two schemas (or a report code and a schema) field by field.

    \b
    Examples:
      c7reports diff monday.xml tuesday.xml
      c7reports diff CE860 release-2/ce860.xsd
    """
    if old == new == "-":
        raise click.UsageError("only one side can be standard input")
    form = form or _form_by_suffix(output)
    refuse_to_replace(output, [old, new, *options["layout"], *options["plugin"]])
    with progress("comparing"):
        found = c7reports.diff(source(old), source(new), **options)
    text = found.to_json() if form == "json" else found.to_html(locale=locale) if form == "html" else str(found)
    if form == "text" and not output and wants_colour():
        colours = {"+ ": "green", "- ": "red", "~ ": "yellow"}
        text = "\n".join(
            click.style(line, colours[line[:2]]) if line[:2] in colours else line for line in text.split("\n")
        )
    show(text, output)
    return FINDINGS if found else 0


COMMANDS = [validate, diff]
