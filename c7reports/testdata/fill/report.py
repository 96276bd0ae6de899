"""The steps of filling a report, from the caller's rows to the document."""

from collections.abc import Iterable, Mapping
from decimal import localcontext
from typing import Any

from c7reports.errors import ReportError
from c7reports.model.builder import build, check_columns
from c7reports.model.definitions import Definition
from c7reports.model.events import Document
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Row
from c7reports.model.levels import Level
from c7reports.model.values import EXACT, BadValue
from c7reports.testdata.fill import actions, netting, payments, pending, settled
from c7reports.testdata.fill.drafts import Draft, Setting
from c7reports.testdata.fill.header import setting_of
from c7reports.testdata.fill.keys import fill_keys
from c7reports.testdata.fill.order import in_stated_order
from c7reports.testdata.simulation.unknown_parts import UnknownParts, belongs_to, own_record

_FAMILIES = {
    "CB83x": actions.fill,
    "CD85x": payments.fill,
    "CE86x": pending.fill,
    "CE87x": settled.fill,
    "CE89x": netting.fill,
}


def _coerced(definition: Definition, row: Mapping[str, Any]) -> Row:
    values = {}
    for column, value in row.items():
        try:
            values[column] = definition.field(column).coerce(value)
        except BadValue as error:
            raise ReportError(str(error), field=column) from None
    if values.get(OCCURRENCE.tag) == 0:
        raise ReportError("it counts from 1", field=OCCURRENCE.tag)
    return values


def _kind_of(definition: Definition, row: Row) -> Level:
    """The one that the row names, or else the first that has all of its values."""
    records = sorted(definition.records, key=lambda record: record is not own_record(definition))
    if (named := row.get(RECORD_KIND.tag)) is not None and len(records) > 1:
        kinds = {definition.unique_names[record]: record for record in definition.records}
        if named not in kinds:
            raise ReportError(f"it has to name the kind of record: {', '.join(kinds)}", field=RECORD_KIND.tag)
        records = [kinds[named]]
    columns = [column for column, value in row.items() if value is not None and definition.slot(column)]
    foreign = {
        record: [each for each in columns if not any(belongs_to(level, each) for level in definition.paths[record])]
        for record in records
    }
    best = min(records, key=lambda record: len(foreign[record]))
    if foreign[best]:
        raise ReportError(f"a {best.name} has no such field", field=foreign[best][0])
    return best


def _drafts(definition: Definition, rows: Iterable[Mapping[str, Any]]) -> list[Draft]:
    drafts = []
    checked = {OCCURRENCE.tag, RECORD_KIND.tag}.intersection(definition.columns)
    for number, row in enumerate(rows, 1):
        try:
            if not isinstance(row, Mapping):
                raise ReportError(f"a row is a dict by tag, not a {type(row).__name__}")
            check_columns(definition, (column for column in row if column not in checked), definition.levels[1:])
            checked.update(row)
            given = _coerced(definition, row)
            drafts.append(Draft(given, _kind_of(definition, given)))
        except ReportError as error:
            error.row = number
            raise
    return drafts


def _filled(drafts: list[Draft], setting: Setting) -> list[Draft]:
    """Those of a family that we know get its rules. Any other record gets only its members, security and accounts."""
    fill = _FAMILIES.get(setting.definition.family)
    record = own_record(setting.definition) if fill else None
    ours = [draft for draft in drafts if draft.record is record]
    others = [draft for draft in drafts if draft.record is not record]
    fill_keys(others, setting)
    with localcontext(EXACT):
        return (fill(ours, setting) if fill else []) + others


def build_filled(
    definition: Definition, rows: Iterable[Mapping[str, Any]], header: Mapping[str, Any], sort: bool = False
) -> Document:
    try:
        check_columns(definition, header, [definition.root])
        header = _coerced(definition, header)
    except ReportError as error:
        raise ReportError(f"{error.cause} (in the header)", field=error.field) from None
    drafts = _drafts(definition, rows)
    setting = setting_of(definition, header, drafts)
    unknown = UnknownParts(definition, setting.day)
    drafts = _filled(drafts, setting)
    filled = [unknown.row(draft.record, draft, number, draft.given) for number, draft in enumerate(drafts)]
    filled = unknown.with_missing_records(filled, drafts[0] if drafts else {})
    document = build(definition, in_stated_order(definition, filled), unknown.header(setting.header), sort)
    unknown.add_totals(document)
    return document
