"""`validate`: checks each file, and says which reports are missing or contradict each other."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date
from functools import cached_property

from c7reports.checks import file_rules
from c7reports.checks.checker import FileChecker, unreadable
from c7reports.checks.problems import FileResult, Problem
from c7reports.files.progress import Progress
from c7reports.files.workers import Workers, in_workers
from c7reports.inbox.copies import Status
from c7reports.inbox.folders import FolderInbox
from c7reports.inbox.index import BrokenFile, Recipient
from c7reports.inbox.selection import DayRange
from c7reports.model.fields import PRODUCTION, SIMULATION
from c7reports.model.findings import FATAL, Finding, Kind, Severity
from c7reports.model.rules import WARNING, Rule
from c7reports.operations.result import ListResult
from c7reports.renderers.results.problems import FORMS, ValidationResult
from c7reports.wording import printable

WRONG_PATH = Kind("wrong-path", FATAL, "{subject} does not exist")


class Problems(ListResult[Problem]):
    """The list of each `Problem` that `validate` found. Its formats are text, json, junit and github.

    The text shows 100 problems for each rule and file, and counts the rest. The JSON has "files", "skipped" and
    "summary", and each file has its "path", "report" and "problems".
    """

    FORMATS = tuple(FORMS)

    def __init__(self, result: ValidationResult, wrong_paths: Sequence[str] = ()) -> None:
        super().__init__(problem for file in result.files for problem in file.problems)
        self._result, self._wrong_paths = result, wrong_paths
        if result.fail_on == WARNING:
            self.fail_on |= {Severity.WARNING}

    @cached_property
    def findings(self) -> list[Finding]:  # type: ignore[override]
        return [*map(WRONG_PATH, self._wrong_paths), *(problem.finding for problem in self)]

    @property
    def checked(self) -> list[str]:
        """The files that were checked."""
        return [file.path for file in self._result.files if file.found]

    @property
    def skipped(self) -> list[str]:
        """The files that are no reports of ours."""
        return list(self._result.skipped)

    def format(self, form: str = "text", *, colour: bool = False) -> str:
        """Return the problems as text, json, junit or github."""
        return "\n".join(FORMS[self.format_for(None, form)](replace(self._result, colour=colour)))

    def to_text(self) -> str:
        return self.format("text")

    def to_json(self) -> str:
        return self.format("json")


def _file_results(inbox: FolderInbox, checker: FileChecker, workers: Workers) -> Iterator[FileResult]:
    """Yield a result for each file of the inbox, in its order."""
    addresses = [file.address for file in inbox.reports]
    if workers.recipe.is_for_workers(addresses, workers.jobs):
        # Problems are small, so the other workers may run far ahead of one that has a large file.
        results = in_workers(FileChecker, workers.recipe, checker.settings, addresses, workers.jobs, ahead=1000)
    else:
        results = (checker(address) for address in addresses)
    with closing(results), closing(checker):
        for file in inbox.files:
            if isinstance(file, BrokenFile):
                yield FileResult(file.name, file.code, [unreadable(file.error, file.name)])
            else:
                yield next(results)
        next(results, None)  # so that workers end in peace


def check_files(
    inbox: FolderInbox, checker: FileChecker, workers: Workers, progress: Progress | None, with_conflicts: bool
) -> list[FileResult]:
    """Check every file, whether or not it is the copy that counts."""
    results = {}
    for file, result in zip(inbox.files, _file_results(inbox, checker, workers), strict=True):
        results[file] = result
        if progress:
            progress(len(results), len(inbox.files))
    for entry in inbox.entries() if with_conflicts else ():
        # Two reports that a test has built for one day are no conflict.
        on_disk = [file for file in entry.whole if isinstance(file.address.source, str | os.PathLike)]
        if entry.conflict and on_disk[1:]:
            rule, last = file_rules.CONFLICT, on_disk[-1]
            results[last].problems.insert(
                0, Problem(rule.id, rule.level, 1, "/", printable(str(entry.conflict)), last.name)
            )
    return list(results.values())


def _recipients(inbox: FolderInbox, code: str, env: str | None) -> list[Recipient]:
    """Return who should get a report: each member that gets any in its role.

    A stray file from simulation raises no expectation.
    """
    role = inbox.catalog.reports[code].recipient_role
    found = {file.recipient for file in inbox.reports if file.recipient.role is role}
    if env:
        found = {each._replace(env=env) for each in found}
    in_production = {each.member for each in found if each.env == PRODUCTION}
    wanted = (each for each in found if each.env != SIMULATION or each.member not in in_production)
    return sorted(wanted, key=Recipient.sort_key)


def _missing(rule: Rule, code: str, which: str, place: str) -> FileResult:
    message = printable(f"{which} was expected, but no file holds it")
    return FileResult(place, code, [Problem(rule.id, rule.level, None, "/", message, place)], found=False)


def _days_on_hand(inbox: FolderInbox, recipient: Recipient) -> DayRange | None:
    days: list[date] = [file.day for file in inbox.reports if file.day and file.recipient == recipient]
    return DayRange(min(days), max(days)) if days else None


def missing_reports(
    inbox: FolderInbox, expected: Sequence[str], days: DayRange | None, env: str | None
) -> Iterator[FileResult]:
    """Yield the expected reports that an inbox of all days lacks. A broken one is a problem already."""
    for code in expected:
        if not days and all(file.code != code for file in inbox.files):
            yield _missing(file_rules.MISSING_REPORT, code, code, inbox.place)
            continue
        rule = file_rules.MISSING_REPORT if days else file_rules.INCOMPLETE_DAY
        for recipient in _recipients(inbox, code, env) or [Recipient("", None, "")]:
            span, whose = days or _days_on_hand(inbox, recipient), f" for {recipient}" if recipient.member else ""
            for day in span.days_with_reports() if span else ():
                if inbox.entry_of_day(recipient, code, day).status is Status.MISSING:
                    yield _missing(rule, code, f"{code} of {day}{whose}", inbox.place)
