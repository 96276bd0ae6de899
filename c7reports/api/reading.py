"""Reading, building and converting."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, cast

from c7reports.api import output
from c7reports.api.catalogs import Layout, definitions_of
from c7reports.api.report import Report
from c7reports.catalog import definition_of
from c7reports.errors import ReportError
from c7reports.model.definitions import Row
from c7reports.sources.archives import Source, is_source, name_of
from c7reports.tree.ordering import in_order
from c7reports.tree.rows import flatten, select
from c7reports.xml.scanner import Sources, documents, only_document


def read(source: Source, *, layout: Layout = None) -> Report:
    """The report in a path, bytes or a binary file; plain, zip or gzip. It keeps what the file says, right or wrong."""
    return Report(only_document(source, definitions_of(layout)))


def iter_rows(source: Source, *, layout: Layout = None) -> Iterator[Row]:
    """The rows one by one, in constant memory. A fault in the file is raised when it is reached."""
    yield from flatten(only_document(source, definitions_of(layout)))


def build(
    code: str,
    rows: Iterable[Mapping[str, Any]] | Source = (),
    header: Mapping[str, Any] | None = None,
    *,
    sort: bool = False,
    layout: Layout = None,
    locale: str | None = None,
) -> Report:
    """A report with every total computed. `rows` are dicts by tag, or a table file, which `locale` helps to read."""
    from c7reports.tree import building

    definition = definition_of(code, definitions_of(layout))
    header = {tag: value for tag, value in (header or {}).items() if value is not None}
    if not is_source(rows):
        if not isinstance(rows, Iterable):
            raise ReportError(f"rows are dicts by tag, or a table file, not a {type(rows).__name__}")
        return Report(building.build(definition, cast("Iterable[Row]", rows), header, sort))
    from c7reports.tabular.loading import load_table

    source: Any = rows
    columns, loaded = load_table(source, definition, locale)
    if str(columns.get("rptCod", definition.code)).upper() != definition.code:
        columns = {tag: value for tag, value in columns.items() if tag not in ("rptCod", "rptNam")}
    for changed, outdated in (("rptPrntEffDat", "rptPrntRunDat"), ("membId", "membLglNam")):
        if changed in header and changed in columns and str(header[changed]) != str(columns[changed]):
            columns.pop(outdated, None)
    try:
        return Report(building.build(definition, loaded, columns | header, sort))
    except ReportError as error:
        error.file = name_of(source)
        raise


def render(
    sources: Sources,
    target: output.Target,
    to: str | None = None,
    *,
    report: str | None = None,
    where: Mapping[str, Any] | None = None,
    sort: bool = False,
    layout: Layout = None,
    **options: Any,
) -> None:
    """Converts without holding a report in memory. A table takes several files or a folder; `report` picks one code."""
    format, definitions = output.format_for(target, to), definitions_of(layout)
    found = documents(sources, definitions, report and definition_of(report, definitions).code)
    if where:
        found = (select(each, where) for each in found)
    with output.atomic_write(target) as out:
        output.render(map(in_order, found) if sort else found, out, format, options)


def xsd(code: str, *, namespace: str | None = None, layout: Layout = None) -> bytes:
    """A report's XML Schema, complete in one file."""
    from c7reports.xml.schema_writer import schema_of

    return schema_of(definition_of(code, definitions_of(layout)), namespace)
