"""A report as one self-contained HTML page."""

from collections.abc import Sequence
from functools import partial
from typing import IO

from c7reports.model.briefings import Listing
from c7reports.model.events import CLOSE, OPEN, Document, walk
from c7reports.model.fields import SIMULATION, FieldRole
from c7reports.model.rows import with_own_columns
from c7reports.renderers.html.page import Style, table_data, title_of, write_page
from c7reports.renderers.html.report_figures import (
    RECORDS,
    ChartFigures,
    GroupTotals,
    HighlightFigures,
    field_of,
    first_columns,
    row_sums,
    totals_listing,
)
from c7reports.wording import plural

_IN_THE_HEADING = (FieldRole.REPORT_NAME, FieldRole.REPORT_CODE)
_IN_THE_TITLE = (FieldRole.RECIPIENT, FieldRole.BUSINESS_DAY)


def _facts(document: Document, style: Style) -> dict[str, str]:
    facts = {}
    for column, value in document.header.items():
        field = document.definition.field(column)
        if value is not None and field.role not in _IN_THE_HEADING:
            meaning = field.values.get(value) if field.role is FieldRole.ENVIRONMENT else None
            facts[title_of(column, field)] = meaning or style.of_field(field, value)
    return facts


def write(
    document: Document,
    out: IO[bytes],
    *,
    locale: str | None = None,
    columns: Sequence[str] = (),
    sort_by: Sequence[str] = (),
) -> None:
    definition, view, style = document.definition, document.definition.page, Style(locale)
    sums = row_sums(definition)
    figures: list[HighlightFigures | ChartFigures] = []
    figures += [HighlightFigures(each, definition, sums) for each in view.highlights] if sums else []
    derived = dict(view.derived)
    if view.chart:
        figures.append(chart := ChartFigures(view.chart, definition, sums))
        if chart.field.tag not in definition.columns:
            derived.setdefault(chart.field, view.chart.bar_of)
    # The header's fields stand above the table, and are columns only on request.
    named = [*columns, *(name.lstrip("-") for name in sort_by)]
    header = [column for column in document.header if column not in named]
    fields = {column: definition.field(column) for column in (*definition.columns, *named)}
    fields |= {field.tag: field for field in derived}
    first = columns or first_columns(definition)
    listing = Listing(RECORDS, "Records", fields, first, sums=sums, sort_by=sort_by, alarms=view.alarms)
    with (
        table_data(listing, definition.field) as records,
        table_data(totals_listing(definition), partial(field_of, definition)) as groups,
    ):
        totals = GroupTotals(definition, groups)
        events = walk(document.events, dict.fromkeys(definition.columns) | document.header)
        for kind, node, row in with_own_columns(events, definition):
            if kind is OPEN:
                totals.open(records.count)
            elif kind is CLOSE:
                totals.close(node, records.count)
            else:
                row |= {field.tag: value_of(row) for field, value_of in derived.items()}
                for each in figures:
                    each.add(row)
                for column in header:
                    del row[column]
                records.add(row)
        excerpt = document.excerpt
        part = excerpt and f"{records.count:,} of {plural(excerpt.records, 'record')}: {excerpt.description}"
        has_data = records.count or (excerpt and excerpt.records)
        listing.instead = "No record passes the filter." if has_data else "NO DATA: there was nothing to report."
        name = document.header_value(FieldRole.REPORT_NAME) or definition.name
        is_simulation = document.header_value(FieldRole.ENVIRONMENT) == SIMULATION
        title = [definition.code, name, *map(document.header_value, _IN_THE_TITLE), is_simulation and "(simulation)"]
        write_page(
            "report.html",
            out,
            style,
            [*totals.panels(bool(excerpt)), *(each.panel() for each in figures if records.count)],
            [records, groups] if groups.count else [records],
            title=" ".join(str(each) for each in title if each),
            name=name,
            code=definition.code,
            is_simulation=is_simulation,
            facts=_facts(document, style),
            part=part,
            remarks=document.remarks,
        )
