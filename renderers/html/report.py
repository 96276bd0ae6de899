"""A report as one self-contained HTML page."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import IO

from c7reports.model.briefings import Listing, Panel
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, Document, walk
from c7reports.model.fields import SIMULATION, FieldRole, Row
from c7reports.model.rows import flatten, with_own_columns
from c7reports.model.sort_order import column_of, sorted_rows
from c7reports.renderers.html.page import TableData, table_data, title_of, write_page
from c7reports.renderers.html.report_figures import (
    KIND_COLUMN,
    RECORDS,
    ChartFigures,
    GroupTotals,
    HighlightFigures,
    field_of,
    first_columns,
    row_sums,
    totals_listing,
)
from c7reports.renderers.html.style import Style
from c7reports.wording import plural

_IN_THE_HEADING = (FieldRole.REPORT_NAME, FieldRole.REPORT_CODE)
_IN_THE_TITLE = (FieldRole.RECIPIENT, FieldRole.BUSINESS_DAY)
_REMARKS_LEFT_OUT = "Figures may be wrong or missing. The page with all columns says why."


def _facts(definition: Definition, header: Row, style: Style) -> dict[str, str]:
    facts = {}
    for column, value in header.items():
        field = definition.field(column)
        if value is not None and field.role not in _IN_THE_HEADING:
            meaning = field.values.get(value) if field.role is FieldRole.ENVIRONMENT else None
            facts[title_of(column, field)] = meaning or style.of_field(field, value)
    return facts


def _whole_report(
    document: Document, sort_by: Sequence[str], style: Style, stack: ExitStack
) -> tuple[list[Panel], list[TableData]]:
    """Return the panels, and the tables of the records and of the totals."""
    definition, view = document.definition, document.definition.page
    sums = row_sums(definition)
    figures: list[HighlightFigures | ChartFigures] = []
    figures += [HighlightFigures(each, definition, sums) for each in view.highlights] if sums else []
    derived = dict(view.derived)
    if view.chart:
        figures.append(chart := ChartFigures(view.chart, definition, sums))
        if chart.field.tag not in definition.columns:
            derived.setdefault(chart.field, view.chart.bar_of)
    # The header's fields stand above the table, and are columns only to be sorted by.
    named = list(map(column_of, sort_by))
    header = [column for column in document.header if column not in named]
    fields = {column: definition.field(column) for column in (*definition.columns, *named)}
    fields |= {field.tag: field for field in derived}
    listing = Listing(
        RECORDS,
        "Records",
        fields,
        first_columns(definition),
        sums=sums,
        sort_by=sort_by,
        alarms=view.alarms,
        code_lists=view.code_lists,
    )
    records = stack.enter_context(table_data(listing, style, definition.field))
    groups = stack.enter_context(table_data(totals_listing(definition), style, partial(field_of, definition)))
    totals = GroupTotals(definition, groups)
    events = walk(document.events, dict.fromkeys(definition.columns) | document.header)
    for kind, node, row in with_own_columns(events, definition):
        if kind is OPEN:
            totals.open(records.count)
        elif kind is CLOSE:
            totals.close(node, records.count)
        else:
            row |= {field.tag: value_of(row) for field, value_of in derived.items()}
            if figures and sums and sums.kind_of and (own_kind := sums.kind_of(row)):
                row[KIND_COLUMN] = own_kind
            for each in figures:
                each.add(row)
            for column in header:
                del row[column]
            records.add(row)
    panels = [*totals.panels(bool(document.excerpt)), *(each.panel() for each in figures if records.count)]
    return panels, [records, groups] if groups.count else [records]


def _only_columns(
    document: Document, columns: Sequence[str], sort_by: Sequence[str], style: Style, stack: ExitStack
) -> TableData:
    """Return a table of the records with these columns, and with nothing that is derived from another."""
    fields = {column: document.definition.field(column) for column in columns}
    codes = {code for field in fields.values() for code in field.values}
    alarms = [code for code in document.definition.page.alarms if code in codes]
    rows: Iterable[Row] = (document.header | row for row in flatten(document))
    if any(column_of(key) not in fields for key in sort_by):  # the page's script cannot sort by what it lacks
        rows, sort_by = sorted_rows(rows, sort_by, dict.get), ()
    listing = Listing(RECORDS, "Records", fields, columns, sort_by=sort_by, alarms=alarms)
    listing.code_lists = document.definition.page.code_lists
    table = stack.enter_context(table_data(listing, style))
    for row in rows:
        table.add(row)
    return table


def write(
    document: Document,
    out: IO[bytes],
    *,
    locale: str | None = None,
    columns: Sequence[str] = (),
    sort_by: Sequence[str] = (),
) -> None:
    """Write the page. With `columns`, it holds no value of any other column, not even in its heading."""
    definition, excerpt, style = document.definition, document.excerpt, Style(locale)
    header = {column: value for column, value in document.header.items() if not columns or column in columns}
    with ExitStack() as stack:
        if columns:
            panels: list[Panel] = []
            tables = [_only_columns(document, columns, sort_by, style, stack)]
        else:
            panels, tables = _whole_report(document, sort_by, style, stack)
        records = tables[0]
        # Some remarks are known only now that all rows are read.
        remarks = [_REMARKS_LEFT_OUT] if columns and document.remarks else document.remarks
        for text in (document.name, *document.named_in_remarks):
            style.keep(text)
        part = excerpt and style.sentence(f"{records.count:,} of {plural(excerpt.records, 'record')}")
        if excerpt and not columns:
            part = f"{part}: {excerpt.description}"
        has_data = records.count or (excerpt and excerpt.records)
        records.listing.instead = (
            "No record passes the filter." if has_data else "NO DATA: there was nothing to report."
        )
        name = definition.value_of(FieldRole.REPORT_NAME, header) or definition.name
        is_simulation = document.header_value(FieldRole.ENVIRONMENT) == SIMULATION
        about = (definition.value_of(role, header) for role in _IN_THE_TITLE)
        title = [definition.code, name, *about, is_simulation and "(simulation)"]
        write_page(
            "report.html",
            out,
            style,
            panels,
            tables,
            title=" ".join(str(each) for each in title if each),
            name=name,
            code=definition.code,
            is_simulation=is_simulation,
            facts=_facts(definition, header, style),
            part=part,
            remarks=remarks,
        )
