"""What `validate` can say of a folder as a whole: which reports are missing, and which contradict each other."""

import os
from collections.abc import Iterator, Sequence
from datetime import date

from c7reports.checks import file_rules
from c7reports.checks.problems import FileResult, Problem
from c7reports.inbox.copies import by_report, sort_out
from c7reports.inbox.index import Recipient, ReportFile, ReportIndex
from c7reports.inbox.selection import DayRange
from c7reports.model.fields import PRODUCTION, SIMULATION
from c7reports.model.rules import Rule
from c7reports.wording import printable


def conflicts(index: ReportIndex) -> Iterator[tuple[ReportFile, Problem]]:
    """Among files only: two reports that a test has built for one day are no conflict."""
    on_disk = (file for file in index.reports if isinstance(file.address.source, str | os.PathLike))
    for claimants in by_report(on_disk):
        copies = sort_out(index, claimants)
        if message := copies.conflict():
            rule, file = file_rules.CONFLICT, copies.current[-1]
            yield file, Problem(rule.id, rule.level, 1, "/", printable(message), file.name)


def _recipients(index: ReportIndex, code: str, env: str | None) -> list[Recipient]:
    """Who should get a report: each member that gets any in its role. A stray simulation file raises no expectation."""
    role = index.scanner.catalog.reports[code].recipient_role
    found = {file.recipient for file in index.reports if file.recipient.role is role}
    if env:
        found = {each._replace(env=env) for each in found}
    in_production = {each.member for each in found if each.env == PRODUCTION}
    wanted = (each for each in found if each.env != SIMULATION or each.member not in in_production)
    return sorted(wanted, key=Recipient.sort_key)


def _missing(rule: Rule, code: str, message: str, place: str) -> FileResult:
    return FileResult(place, code, [Problem(rule.id, rule.level, None, "/", printable(message), place)], found=False)


def missing_reports(
    index: ReportIndex, expected: Sequence[str], days: DayRange | None, env: str | None
) -> Iterator[FileResult]:
    """`index` has the files of all days. A broken file is a finding already, and so is not missing as well."""
    present = {(file.code, file.recipient, file.day) for file in index.reports}
    broken = {(file.code, file.member, file.day) for file in index.broken}

    def is_missing(code: str, recipient: Recipient, day: date) -> bool:
        is_broken = any((code, member, day) in broken for member in (recipient.member, None))
        return (code, recipient, day) not in present and not is_broken

    for code in expected:
        if not days and all(file.code != code for file in index.files):
            yield _missing(file_rules.MISSING_REPORT, code, f"{code} was expected, but no file holds it", index.place)
            continue
        rule = file_rules.MISSING_REPORT if days else file_rules.INCOMPLETE_DAY
        for recipient in _recipients(index, code, env) or [Recipient("", None, "")]:
            on_hand = sorted(file.day for file in index.reports if file.day and file.recipient == recipient)
            span = days or (DayRange(on_hand[0], on_hand[-1]) if on_hand else None)
            for day in span.days_with_reports() if span else ():
                if is_missing(code, recipient, day):
                    whose = f" for {recipient}" if recipient.member else ""
                    yield _missing(
                        rule, code, f"{code} of {day}{whose} was expected, but no file holds it", index.place
                    )
