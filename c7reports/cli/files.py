"""The commands on files: render, build, xsd, explain, validate, diff and mask."""

from typing import Any

import click

import c7reports
from c7reports.api.configurable import HEADER_TAGS
from c7reports.api.outputs import SUFFIXES, output_for
from c7reports.cli.console import deliver, deliver_to, progress, show, source, target_of
from c7reports.cli.options import (
    ENVIRONMENTS,
    catalog_options,
    choosing_options,
    command,
    day_role_and_report_options,
    format_option,
    given_options,
    ignore_option,
    jobs_option,
    message_type_option,
    output_options,
    presenting_options,
    reading_options,
)
from c7reports.files.output import refuse_to_replace, suffix_of
from c7reports.wording import plural


@command("A report as text, XML, a page or a table.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@presenting_options
@click.option("--sort", is_flag=True, help="The manual's order, and not the file's. This holds a report in memory.")
@choosing_options
@reading_options
@message_type_option
def render(files: tuple[str, ...], output: str | None, to: str | None, **options: Any) -> None:
    """Print a report as text, or write it in another form. A table or a list takes several reports of one family.
    A file of SWIFT messages becomes a list, a table or a page.

    \b
    Examples:
      c7reports render ce860.xml
      c7reports render ce860.xml --where trdStat=LATE -o late.xlsx
      c7reports render days --report CE870 --locale de_DE -o settled.csv
      c7reports render ce860.xml --where "remAmnt>100000" --sort-by -remAmnt
      c7reports render ce860.xml --split-by membTrdngIdCod --to xml -o members
      c7reports render mt537.fin -o pending.xlsx
      c7reports render ce870.xml --to mt536 --bic EXMPDEFFXXX -o settled.fin
    """
    form = output_for(output if options["split_by"] is None else None, to, "text")
    with target_of(output, form) as target:
        c7reports.render(list(map(source, files)), target, form, **given_options(**options))


@command("A report from a table of rows.")
@click.argument("code")
@click.argument("rows")
@click.option("--date", metavar="YYYY-MM-DD", help="The business day.")
@click.option("--member", help="The recipient's id.")
@click.option("--env", type=ENVIRONMENTS, help="Production (the default) or simulation.")
@click.option("--fill", is_flag=True, help="Invent what the rows leave out, to fit what they give. For test data.")
@click.option("--sort", is_flag=True, help="The manual's order, and not that of the rows.")
@click.option("--locale", help="Decides what 1.234 and 03/04/2021 mean, such as de_DE.")
@output_options
@reading_options
def build(code: str, rows: str, output: str | None, to: str | None, **options: Any) -> None:
    """Build a report from ROWS, a CSV, TSV, xlsx, JSON Lines or Parquet file with a column per tag. Writes XML.

    \b
    Examples:
      c7reports build CE860 rows.csv --date 2021-09-29 --member ABCFR -o ce860.xml
      c7reports build CE860 few-columns.csv --fill -o ce860.xml
    """
    form = output_for(output, to, "xml")
    refuse_to_replace(output, [rows, *options["layout"], *options["plugin"]])
    header = {tag: options.pop(name) for name, tag in HEADER_TAGS.items()}
    building = {name: options.pop(name) for name in ("fill", "sort", "layout", "plugin", "input_encoding", "locale")}
    locale = building["locale"] if form in ("csv", "html") else None
    with target_of(output, form) as target:
        report = c7reports.build(code, source(rows), header, **building)
        report.write(target, form, **given_options(**options, locale=locale))


@command("Write the XML Schemas.")
@click.argument("codes", nargs=-1, metavar="[CODE]...")
@click.option(
    "-o", "--output", metavar="DIR", help="A folder, a .zip, or for one schema an .xsd; standard output without it."
)
@click.option("--namespace", metavar="URI", help="The target namespace.")
@catalog_options
def xsd(
    codes: tuple[str, ...], output: str | None, namespace: str | None, layout: tuple[str, ...], plugin: tuple[str, ...]
) -> None:
    """Write ce860.xsd and the rest, each complete in one file.

    \b
    Example:
      c7reports xsd CE860 CE870 -o schemas
    """
    from c7reports.api.definitions import write_schemas

    with target_of(output, "xml") as target:
        write_schemas(target, codes, namespace, layout, plugin)


@command("What a report, a message, a tag, a code or a rule means.")
@click.argument("name")
@catalog_options
def explain(name: str, layout: tuple[str, ...], plugin: tuple[str, ...]) -> None:
    """Explain a report's tree and text layout, a SWIFT message, a print layout, a tag, a column, a code or a rule.

    \b
    Examples:
      c7reports explain CE860
      c7reports explain MT536
      c7reports explain trdStat
      c7reports explain total-mismatch
    """
    from c7reports.api import definitions

    show(definitions.explain(name, layout, plugin))


@command("Check files, archives and folders.")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--strict", is_flag=True, help="Make unknown fields and codes, and all that the XSD refuses, errors.")
@click.option("--fail-on", type=click.Choice(["error", "warning"]), default="error", show_default=True)
@ignore_option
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
    return deliver(problems, form)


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
    if form == "text" and output in (None, "-"):
        return deliver(found, form)
    return deliver_to(found, form, output, locale=locale if form == "html" else None)


@command("Copy reports with stand-ins for names and numbers.")
@click.argument("paths", nargs=-1, required=True, metavar="SOURCES...")
@click.option(
    "-o", "--output", required=True, metavar="DIR", help="The folder to write into, or a name that ends in .zip."
)
@click.option(
    "--key-file",
    required=True,
    metavar="FILE",
    help="The secret that decides the stand-ins. It is made if it is absent. Never send it with the copies.",
)
@choosing_options
@reading_options
def mask(paths: tuple[str, ...], output: str, **options: Any) -> None:
    """Write copies for a test or a bug report. Members, names, accounts, ISINs, references and file names get
    stand-ins. Codes, dates and figures stay, and may still identify a trade.

    \b
    Example:
      c7reports mask days -o masked --key-file mask.key
    """
    if output == "-":
        raise click.UsageError("mask writes files; give -o a folder, or a name that ends in .zip")
    with progress("masking") as update:
        written = c7reports.mask(list(map(source, paths)), output, progress=update, **options)
    click.echo(f"{plural(len(written), 'report')} written to {output}", err=True)
