"""render, build, xsd and explain."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

import click

import c7reports
from c7reports.api.output import FORMATS, atomic_write, format_for, make_folder
from c7reports.cli.shared import layout_option, progress, show, source, standard_output

_OUTPUT_OPTIONS = [
    click.option("-o", "--output", metavar="OUT", help="The file to write; standard output without it."),
    click.option("--to", type=click.Choice(FORMATS), help="The format, if OUT's suffix does not tell."),
    click.option("--namespace", metavar="URI", help="XML: write this namespace."),
    click.option("--pad", is_flag=True, help="XML: pad text to its field's length."),
    click.option("--sign", type=click.Choice(["prefix", "suffix"]), help="Text: where a total's sign stands."),
    click.option("--no-separators", is_flag=True, help="Text: no thousands separators."),
    click.option("--page-length", type=int, metavar="LINES", help="Text: break into pages."),
    click.option("--totals", is_flag=True, help="Tables: the totals in place of the records."),
    layout_option,
]


def _output_options(command: Callable[..., Any]) -> Any:
    for option in reversed(_OUTPUT_OPTIONS):
        command = option(command)
    return command


def _given(no_separators: bool, **options: Any) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    return given | {"separators": False} if no_separators else given


@contextmanager
def _target(output: str | None, format: str) -> Iterator[str | IO[bytes]]:
    if output and output != "-":
        with progress(f"writing {output}"):
            yield output
        return
    with standard_output() as out:
        if format in ("xlsx", "parquet") and out.isatty():
            raise c7reports.ReportError(f"{format} is not for a terminal; name a file with -o")
        yield out


def _conditions(where: tuple[str, ...]) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    for condition in where:
        tag, equals, value = condition.partition("=")
        if not equals:
            raise click.BadParameter(f"{condition!r} is not TAG=VALUE", param_hint="--where")
        conditions.setdefault(tag.strip(), []).append(value)
    return conditions


@click.command(short_help="A report as text, XML, a page or a table.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@_output_options
@click.option("--locale", help="CSV and HTML: numbers and dates for a region, such as de_DE.")
@click.option(
    "--where", multiple=True, metavar="TAG=VALUE", help="Keep only these records. Repeat a tag to allow several values."
)
@click.option("--report", metavar="CODE", help="Take only this report from a folder or an archive.")
@click.option("--sort", is_flag=True, help="The manual's order, and not the file's. This holds a report in memory.")
def render(
    files: tuple[str, ...],
    output: str | None,
    to: str | None,
    where: tuple[str, ...],
    report: str | None,
    layout: tuple[str, ...],
    sort: bool,
    **options: Any,
) -> None:
    """Print a report as text, or write it in another form. Several reports of one family go into one table.

    \b
    Examples:
      c7reports render ce860.xml
      c7reports render ce860.xml --where trdStat=LATE -o late.xlsx
      c7reports render days --report CE870 --locale de_DE -o settled.csv
    """
    format = format_for(output, to, "text")
    with _target(output, format) as target:
        c7reports.render(
            list(map(source, files)),
            target,
            format,
            report=report,
            where=_conditions(where),
            layout=layout,
            sort=sort,
            **_given(**options),
        )


@click.command(short_help="A report from a table of rows.")
@click.argument("code")
@click.argument("rows")
@click.option("--date", metavar="YYYY-MM-DD", help="The business day.")
@click.option("--member", help="The recipient's id.")
@click.option("--env", type=click.Choice(["P", "S"]), help="Production (the default) or simulation.")
@click.option("--sort", is_flag=True, help="The manual's order, and not that of the rows.")
@click.option("--locale", help="Settles what 1.234 and 03/04/2021 mean, such as de_DE.")
@_output_options
def build(
    code: str,
    rows: str,
    date: str | None,
    member: str | None,
    env: str | None,
    sort: bool,
    locale: str | None,
    output: str | None,
    to: str | None,
    layout: tuple[str, ...],
    **options: Any,
) -> None:
    """Build a report from ROWS, a CSV, TSV, xlsx, JSON Lines or Parquet file with a column per tag. Writes XML.

    \b
    Example:
      c7reports build CE860 rows.csv --date 2021-09-29 --member ABCFR -o ce860.xml
    """
    format = format_for(output, to, "xml")
    header = {"rptPrntEffDat": date, "membId": member, "envText": env}
    with _target(output, format) as target:
        report = c7reports.build(code, source(rows), header, sort=sort, layout=layout, locale=locale)
        report.write(target, format, **_given(**options, locale=locale if format in ("csv", "html") else None))


@click.command(short_help="Write the XML Schemas.")
@click.argument("codes", nargs=-1, metavar="[CODE]...")
@click.option("-o", "--output", metavar="DIR", help="The folder; without it, one schema goes to standard output.")
@click.option("--namespace", metavar="URI", help="The target namespace.")
@layout_option
def xsd(codes: tuple[str, ...], output: str | None, namespace: str | None, layout: tuple[str, ...]) -> None:
    """Write ce860.xsd and the rest, each complete in one file.

    \b
    Example:
      c7reports xsd CE860 CE870 -o schemas
    """
    schemas = {
        code.lower(): c7reports.xsd(code, namespace=namespace, layout=layout) for code in codes or c7reports.REPORTS
    }
    if not output:
        if len(schemas) > 1:
            raise click.UsageError("several schemas need a folder: -o DIR")
        return show(schemas.popitem()[1].decode().rstrip("\n"))
    make_folder(output)
    for code, schema in schemas.items():
        with atomic_write(os.path.join(output, f"{code.strip()}.xsd")) as out:
            out.write(schema)
    return None


@click.command(short_help="What a report, a tag, a code or a rule means.")
@click.argument("name")
@layout_option
def explain(name: str, layout: tuple[str, ...]) -> None:
    """Explain a report's tree and text layout, a tag, a code or a rule.

    \b
    Examples:
      c7reports explain CE860
      c7reports explain trdStat
      c7reports explain total-mismatch
    """
    from c7reports.api.catalogs import definitions_of
    from c7reports.renderers.results.explanations import explanation

    show(explanation(name, definitions_of(layout)))


COMMANDS = [render, build, xsd, explain]
