"""Which recipient and day a morning is about, and which files it needs."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date

from c7reports.errors import ReportError
from c7reports.files.sources import File, base_name
from c7reports.inbox.index import BrokenFile, Recipient, ReportFile, ReportIndex
from c7reports.inbox.recipients import codes_of, one_recipient
from c7reports.inbox.selection import Choice, DayRange
from c7reports.ledger.trade_figures import PENDING
from c7reports.model.conventions import FileName
from c7reports.model.fields import FieldRole
from c7reports.model.market import previous_business_day

EARLIER_DAYS = 10  # a report that came on one of these is expected again
_NO_DIGITS = str.maketrans("", "", "0123456789")  # so that a folder for each day makes one series


def not_needed(files: Iterable[File], day: date | None) -> dict[str, FileName]:
    """The files whose names, in Eurex's form, show that they are too old or too new to matter."""
    series: dict[object, dict[str, FileName]] = {}
    for path, is_named in files:
        if not is_named and isinstance(path, str) and (name := FileName.parse(base_name(path))):
            # Production and simulation files differ by their folder or their first characters, if by anything.
            prefix = base_name(path).upper().partition("RPT")[0]
            folder = os.path.dirname(path).translate(_NO_DIGITS)
            series.setdefault((folder, prefix, name.code, name.member), {})[path] = name
    left_out: dict[str, FileName] = {}
    for names in series.values():
        days = sorted({name.day for name in names.values()})
        needed = [each for each in days if not day or each <= day][-EARLIER_DAYS - 1 :] or days[:1]
        left_out |= {path: name for path, name in names.items() if name.day not in needed}
    return left_out


def _doubt(file: ReportFile, recipient: Recipient, days: DayRange) -> str | None:
    """Why a file that may be meant for one of the days cannot be trusted."""
    named = FileName.parse(base_name(file.name))
    if file.day is None and FieldRole.BUSINESS_DAY in file.definition.roles and (not named or days.holds(named.day)):
        return "its header has no business day"
    if named and file.day and days.holds(named.day) and file.day != named.day:
        return f"its name says {named.day}, but it holds the report of {file.day}"
    if file.day == days.first and recipient.env and not file.recipient.env:
        return "its header does not say whether it is from production or simulation"
    return None


@dataclass(frozen=True)
class Night:
    """One recipient's files of one day, and the pending report of the business day before."""

    recipient: Recipient
    day: date
    day_before: date
    index: ReportIndex
    usual_codes: list[str]  # those that came on the last earlier days
    present_codes: set[str]  # those of the day, in any role and even if broken
    doubts: list[str]  # about files whose header and name do not place them
    notes: list[str]

    @staticmethod
    def chosen(index: ReportIndex, choice: Choice, expected: Collection[str]) -> "Night":
        if choice.days and choice.days.first != choice.days.last:
            raise ReportError(f"a morning is about one day, and {choice.days} is a range", field="day")
        recipient = one_recipient(index, choice)
        of_the_member = Choice(members=(recipient.member.upper(),) if recipient.member else (), env=recipient.env)
        members = of_the_member.narrow(index)
        # Any role tells the day, or a feed that stopped for this role alone would hide a day.
        day = choice.days.first if choice.days else max(each.day for each in members.files or index.files if each.day)
        day_before = previous_business_day(day)
        catalog = index.scanner.catalog

        def is_own(file: ReportFile | BrokenFile) -> bool:
            role = catalog.reports[file.code].recipient_role if file.code else None
            return role in (recipient.role, None) and (not choice.codes or file.code in (None, *choice.codes))

        def is_needed(file: ReportFile | BrokenFile) -> bool:
            may_be_pending = file.code is None or catalog.reports[file.code].family == PENDING
            is_undated = file.day is None and isinstance(file, BrokenFile)
            return is_undated or file.day == day or (file.day == day_before and may_be_pending)

        own = list(filter(is_own, members.files))
        earlier = sorted({each.day for each in own if each.day and each.day < day})[-EARLIER_DAYS:]
        needed = [
            each
            for each in members.files
            if (is_own(each) and is_needed(each)) or (each.code in expected and each.day == day)
        ]
        from_the_day_on = DayRange(day, day if choice.days else date.max)
        doubts = {
            file.name: _doubt(file, recipient, from_the_day_on)
            for file in replace(of_the_member, env=None).narrow(index).reports
            if is_own(file) and file.recipient.env in (recipient.env, "")
        }
        others = (each for each in Choice(DayRange(day, day)).narrow(index).broken if each not in needed)
        notes = [f"A file that is not needed here is broken: {each.error}" for each in others]
        notes += (
            [f"Only {', '.join(choice.codes)} were chosen, so other reports count as missing."] if choice.codes else []
        )
        return Night(
            recipient,
            day,
            day_before,
            replace(index, files=needed, skipped=[]),
            sorted({each.code for each in own if each.code and each.day in earlier}),
            {each.code for each in members.files if each.code and each.day == day},
            [f"{name}: {doubt}" for name, doubt in doubts.items() if doubt],
            notes,
        )

    def code_of(self, family: str) -> str | None:
        return next(iter(codes_of(self.index.scanner.catalog, family, self.recipient)), None)
