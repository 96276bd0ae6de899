"""Building a report from rows."""

from collections.abc import Iterable, Mapping
from typing import Any

from c7reports.api.catalogs import Layout, Paths, definition_to_write, load_catalog
from c7reports.api.report import Report
from c7reports.errors import ReportError
from c7reports.files.sources import Source, is_source, name_of
from c7reports.model import builder
from c7reports.model.definitions import Definition
from c7reports.model.fields import FieldRole, Row
from c7reports.wording import display_list, notify


def _header(definition: Definition, in_table: Row, given: Row) -> Row:
    """What is given wins over a table's columns, and takes with it those that it outdates."""
    roles, kept = definition.roles, dict(in_table)
    wanted = {roles.get(FieldRole.REPORT_CODE, ""): definition.code} | given
    for changed, outdated in (
        (FieldRole.REPORT_CODE, [FieldRole.REPORT_CODE, FieldRole.REPORT_NAME]),
        (FieldRole.BUSINESS_DAY, [FieldRole.RUN_DATE]),
        (FieldRole.RECIPIENT, [FieldRole.RECIPIENT_NAME]),
    ):
        column = roles.get(changed, "")
        if column in wanted and column in in_table and str(wanted[column]).upper() != str(in_table[column]).upper():
            for role in outdated:
                kept.pop(roles.get(role, ""), None)
    return kept | given


def _note_totals_without_sum(definition: Definition) -> None:
    """A schema names its totals, but does not say what they add up."""
    if columns := [slot.column for level in definition.levels for slot in level.totals if not slot.sum]:
        notify(f"{display_list(columns, 5)}: left empty, since no row holds that and it is not known how to compute it")


def build(
    code: str,
    rows: Iterable[Mapping[str, Any]] | Source = (),
    header: Mapping[str, Any] | None = None,
    *,
    fill: bool = False,
    sort: bool = False,
    layout: Layout = None,
    locale: str | None = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
) -> Report:
    """A report with every total computed. `rows` are dicts by tag, or a table file, which `locale` helps to read.

    With `fill`, what the rows and the header leave out is invented to fit what they give.
    """
    definition = definition_to_write(load_catalog(layout, plugin), code)
    given = {tag: value for tag, value in (header or {}).items() if value is not None}
    make = builder.build
    if fill:
        from c7reports.testdata.fill import build_filled

        make = build_filled
    else:
        _note_totals_without_sum(definition)
    source: Any = rows
    if not is_source(source):
        if not isinstance(source, Iterable):
            raise ReportError(f"rows are dicts by tag, or a table file, not a {type(rows).__name__}")
        return Report(make(definition, source, given, sort))
    from c7reports.files.table_rows import load_table

    in_table, loaded = load_table(source, definition, locale, input_encoding, partial=fill)
    if fill:  # a table has no other way to leave a value out of one row
        loaded = [{column: value for column, value in row.items() if value is not None} for row in loaded]
    try:
        return Report(make(definition, loaded, _header(definition, in_table, given), sort))
    except ReportError as error:
        error.file = name_of(source)
        raise
