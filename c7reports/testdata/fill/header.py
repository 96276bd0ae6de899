"""The header's business day and recipient, where the caller gives none."""

from datetime import date

from c7reports.model.calendars import add_business_days
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.fields import FieldRole, Row
from c7reports.testdata.fill.drafts import Drafts, Setting
from c7reports.testdata.simulation.reference_data import FIRST_DAY, MEMBER


def _dates(rows: Drafts, *tags: str) -> list[date]:
    return [row[tag] for row in rows for tag in tags if isinstance(row.get(tag), date)]


def _day(rows: Drafts, run_date: date | None) -> date:
    """A fixed day, unless the rows or the run date rule that day out."""
    if same_day := _dates(rows, "cashValDat", "settlDatActual"):
        return same_day[0]
    not_before = _dates(rows, "trdDat", "trdUpdDat", "cashTranDat")
    for row in rows:
        if "settlDatCtrct" in row and (row.get("trdStat") == "LATE" or "numbOfDaysLate" in row):
            not_before.append(add_business_days(row["settlDatCtrct"], int(row.get("numbOfDaysLate", 1))))
    not_after = _dates([row for row in rows if row.get("trdStat") in ("PEND", "PART")], "settlDatCtrct")
    return min([max([FIRST_DAY, *not_before]), *not_after, run_date or date.max])


def setting_of(definition: Definition, given: Row, rows: Drafts) -> Setting:
    header = {tag: value for tag, value in given.items() if value is not None}
    stated_day = definition.value_of(FieldRole.BUSINESS_DAY, header)
    day = stated_day if isinstance(stated_day, date) else _day(rows, header.get("rptPrntRunDat"))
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
