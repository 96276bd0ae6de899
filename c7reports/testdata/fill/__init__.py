"""The building of a report from rows that give only some fields. Each family has a module that invents the rest."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import localcontext
from typing import Any

from c7reports.errors import ArgumentError, ReportError
from c7reports.model.builder import build, check_columns
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.events import Document
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, FieldRole, Row
from c7reports.model.levels import Ascending, Level
from c7reports.model.market import add_business_days
from c7reports.model.values import EXACT, BadValue
from c7reports.testdata.fill import actions, netting, payments, pending, settled
from c7reports.testdata.fill.drafts import Draft, Drafts, Setting, fill_keys, fill_repos
from c7reports.testdata.simulation.trades import FIRST_DAY, MEMBER
from c7reports.testdata.simulation.unknown_parts import UnknownParts, belongs_to, keys_along, own_record

_FAMILIES = {
    "CB83x": actions.fill,
    "CD85x": payments.fill,
    "CE86x": pending.fill,
    "CE87x": settled.fill,
    "CE89x": netting.fill,
}


def _dates(rows: Drafts, *tags: str) -> list[date]:
    return [row[tag] for row in rows for tag in tags if isinstance(row.get(tag), date)]


def _business_day(rows: Drafts, run_date: date | None) -> date:
    """Return the report's day: FIRST_DAY, unless the rows' dates or the run date rule that day out."""
    if same_day := _dates(rows, "cashValDat", "settlDatActual"):
        return same_day[0]
    not_before = _dates(rows, "trdDat", "trdUpdDat", "cashTranDat")
    for row in rows:
        if "settlDatCtrct" in row and (row.get("trdStat") == "LATE" or "numbOfDaysLate" in row):
            not_before.append(add_business_days(row["settlDatCtrct"], int(row.get("numbOfDaysLate", 1))))
    not_after = _dates([row for row in rows if row.get("trdStat") in ("PEND", "PART")], "settlDatCtrct")
    return min([max([FIRST_DAY, *not_before]), *not_after, run_date or date.max])


def _setting_of(definition: Definition, given: Row, rows: Drafts) -> Setting:
    header = {tag: value for tag, value in given.items() if value is not None}
    stated_day = definition.value_of(FieldRole.BUSINESS_DAY, header)
    day = stated_day if isinstance(stated_day, date) else _business_day(rows, header.get("rptPrntRunDat"))
    tag = "membTrdngIdCod" if definition.recipient_role is RecipientRole.TRADING_MEMBER else "membClgIdCod"
    members = list(dict.fromkeys(row[tag] for row in rows if tag in row)) or [MEMBER]
    invented = {
        FieldRole.BUSINESS_DAY: day,
        FieldRole.RUN_DATE: max([day, *_dates(rows, "trdUpdDat", "cashTranDat")]),
        FieldRole.RECIPIENT: members[0] if len(members) == 1 else None,
    }
    for role, value in invented.items():
        if definition.roles.get(role) in definition.header:
            header.setdefault(definition.roles[role], value)
    member = str(definition.value_of(FieldRole.RECIPIENT, header) or members[0])
    taken = {value for row in rows for value in row.values() if isinstance(value, str)}
    return Setting(definition, header, day, member, taken)


def _in_stated_order(definition: Definition, rows: list[Row]) -> list[Row]:
    first_seen: dict[object, int] = {}

    def place(row: Row) -> list[Any]:
        steps = []
        for level, key in keys_along(definition, row):
            stated = [each for each in level.order if isinstance(each, Ascending)]
            order = [each([row]) for each in stated if each.among is None or each.among(row)]
            seen = 0 if level.is_record else first_seen.setdefault(key, len(first_seen))
            steps.append((definition.levels.index(level), order, seen))
        return steps

    return sorted(rows, key=place)


def _coerced(definition: Definition, row: Mapping[str, Any]) -> Row:
    values = {}
    for column, value in row.items():
        try:
            values[column] = definition.field(column).coerce(value)
        except BadValue as error:
            raise ArgumentError(str(error), field=column) from error
    if values.get(OCCURRENCE.tag) == 0:
        raise ArgumentError("it counts from 1", field=OCCURRENCE.tag)
    return values


def _record_of(definition: Definition, row: Row) -> Level:
    """Return the kind of record that the row names, or else the first kind that has all of the row's fields."""
    records = sorted(definition.records, key=lambda record: record is not own_record(definition))
    if (named := row.get(RECORD_KIND.tag)) is not None and len(records) > 1:
        kinds = {definition.unique_names[record]: record for record in definition.records}
        if named not in kinds:
            raise ArgumentError(f"it has to name the kind of record: {', '.join(kinds)}", field=RECORD_KIND.tag)
        records = [kinds[named]]
    columns = [column for column, value in row.items() if value is not None and definition.slot(column)]
    foreign = {
        record: [each for each in columns if not any(belongs_to(level, each) for level in definition.paths[record])]
        for record in records
    }
    best = min(records, key=lambda record: len(foreign[record]))
    if foreign[best]:
        raise ArgumentError(f"a {best.name} has no such field", field=foreign[best][0])
    return best


def _drafts(definition: Definition, rows: Iterable[Mapping[str, Any]]) -> list[Draft]:
    drafts = []
    checked = {OCCURRENCE.tag, RECORD_KIND.tag}.intersection(definition.columns)
    for number, row in enumerate(rows, 1):
        try:
            if not isinstance(row, Mapping):
                raise ArgumentError(f"a row is a dict by tag, not a {type(row).__name__}")
            check_columns(definition, (column for column in row if column not in checked), definition.levels[1:])
            checked.update(row)
            given = _coerced(definition, row)
            drafts.append(Draft(given, _record_of(definition, given)))
        except ReportError as error:
            error.row = number
            raise
    return drafts


def _filled(drafts: list[Draft], setting: Setting) -> list[Draft]:
    """Fill a known family's own records by its rules. Other records get only members, security and accounts."""
    fill = _FAMILIES.get(setting.definition.family)
    record = own_record(setting.definition) if fill else None
    ours = [draft for draft in drafts if draft.record is record]
    others = [draft for draft in drafts if draft.record is not record]
    fill_keys(others, setting)
    fill_repos(ours, setting)
    with localcontext(EXACT):
        return (fill(ours, setting) if fill else []) + others


def build_filled(
    definition: Definition, rows: Iterable[Mapping[str, Any]], header: Mapping[str, Any], sort: bool = False
) -> Document:
    try:
        check_columns(definition, header, [definition.root])
        header = _coerced(definition, header)
    except ReportError as error:
        raise ArgumentError(f"{error.cause} (in the header)", field=error.field) from error
    drafts = _drafts(definition, rows)
    setting = _setting_of(definition, header, drafts)
    unknown = UnknownParts(definition, setting.day)
    drafts = _filled(drafts, setting)
    filled = [unknown.row(draft.record, draft, number, draft.given) for number, draft in enumerate(drafts)]
    filled = unknown.with_missing_records(filled, drafts[0] if drafts else {})
    document = build(definition, _in_stated_order(definition, filled), unknown.header(setting.header), sort)
    unknown.add_totals(document)
    return document
