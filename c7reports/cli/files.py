"""render, build, xsd and explain."""

import os
from typing import Any

import click

import c7reports
from c7reports.api.outputs import output_for, suffix_of
from c7reports.cli.console import show, source, target_of
from c7reports.cli.options import (
    ENVIRONMENTS,
    catalog_options,
    choosing_options,
    command,
    given_options,
    message_type_option,
    output_options,
    presenting_options,
    reading_options,
)
from c7reports.files.output import NO_TIME, output_folder, refuse_to_replace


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
@click.option("--locale", help="Settles what 1.234 and 03/04/2021 mean, such as de_DE.")
@output_options
@reading_options
def build(
    code: str,
    rows: str,
    date: str | None,
    member: str | None,
    env: str | None,
    fill: bool,
    sort: bool,
    locale: str | None,
    output: str | None,
    to: str | None,
    layout: tuple[str, ...],
    plugin: tuple[str, ...],
    input_encoding: str | None,
    **options: Any,
) -> None:
    """Build a report from ROWS, a CSV, TSV, xlsx, JSON Lines or Parquet file with a column per tag. Writes XML.

    \b
    Examples:
      c7reports build CE860 rows.csv --date 2021-09-29 --member ABCFR -o ce860.xml
      c7reports build CE860 few-columns.csv --fill -o ce860.xml
    """
    form = output_for(output, to, "xml")
    refuse_to_replace(output, [rows, *layout, *plugin])
    header = {"rptPrntEffDat": date, "membId": member, "envText": env}
    with target_of(output, form) as target:
        report = c7reports.build(
            code,
            source(rows),
            header,
            fill=fill,
            sort=sort,
            layout=layout,
            locale=locale,
            plugin=plugin,
            input_encoding=input_encoding,
        )
        report.write(target, form, **given_options(**options, locale=locale if form in ("csv", "html") else None))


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
    from c7reports.api.catalogs import load_catalog
    from c7reports.files.sources import files
    from c7reports.xml.schema_writer import schema_of

    catalog = load_catalog(layout, plugin)
    definitions = [catalog.definition(code, namespace) for code in codes or catalog.reports]
    schemas = {f"{each.code.lower()}.xsd": schema_of(each, namespace) for each in definitions}
    inputs = [*plugin, *(file.source for file in files(layout))]
    refuse_to_replace(output, inputs)
    if not output or (suffix_of(output) == ".xsd" and not os.path.isdir(output)):
        if len(schemas) > 1:
            raise click.UsageError("several schemas need a folder: -o DIR")
        show(schemas.popitem()[1].decode().rstrip("\n"), output)
        return
    for name in schemas:
        refuse_to_replace(os.path.join(output, name), inputs)
    with output_folder(output, len(schemas)) as create:
        for name, schema in schemas.items():
            with create(name, NO_TIME) as out:
                out.write(schema)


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
    from c7reports.api.catalogs import CatalogRecipe
    from c7reports.renderers.results.explanations import explanation

    show(explanation(name, CatalogRecipe.of(layout, plugin, rules=())()))


COMMANDS = [render, build, xsd, explain]
