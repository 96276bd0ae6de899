"""The night that a morning is about: its recipient and day, and the reports that it needs."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from c7reports.catalog.trades import FAMILIES, PENDING
from c7reports.checks.checker import unreadable
from c7reports.errors import ReportError
from c7reports.files.sources import base_name
from c7reports.inbox.copies import BROKEN_FILE, Entry
from c7reports.inbox.folders import FolderInbox
from c7reports.inbox.inbox import RecipientInbox, header_fault, stray_finding
from c7reports.inbox.index import BrokenFile, ReportFile, ReportKey
from c7reports.inbox.selection import DayRange, Selection
from c7reports.ledger.calendar import day_before, days_counting_for, is_passed_over
from c7reports.model.conventions import FileName
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind, Severity
from c7reports.model.market import is_business_day
from c7reports.model.rules import ERROR

EARLIER_DAYS = 10  # a report that came on one of these is expected again

MISSING = Kind("missing", Severity.ERROR, "no file holds this report of {day}")
WRONG_NAME = Kind("wrong-name", UNCHECKED, "{subject}: its name says {named}, but it holds the report of {held}")
NOT_NEEDED = Kind("broken-but-not-needed", NOTE, "A file that is not needed here is broken: {error}")
ONLY_SOME_CODES = Kind("only-some-codes", NOTE, "Only {codes:join , } were chosen, so other reports count as missing")
NO_REPORTS = Kind("skipped-files", NOTE, "Files that are no reports are skipped: {names:list}")


@dataclass(frozen=True)
class CheckedReports:
    """Says which reports are validated: those that figures rest on, and not those that are searched for holds."""

    keys: Collection[ReportKey]

    def __call__(self, key: ReportKey) -> bool:
        return key in self.keys


class Night:
    """One recipient's reports of one day, and the pending report of the day before."""

    def __init__(
        self, inbox: FolderInbox, selection: Selection, expected: Sequence[str], ignored: Collection[str]
    ) -> None:
        if selection.days and selection.days.first != selection.days.last:
            raise ReportError(f"a morning is about one day, and {selection.days} is a range", field="day")
        self._all, self._selection, self._expected, self.ignored = inbox, selection, expected, ignored
        self.recipient = recipient = inbox.select(replace(selection, days=None, latest=False)).one_recipient()
        self._member = Selection(members=(recipient.member.upper(),) if recipient.member else ())
        self.of_the_member = inbox.select(replace(self._member, env=recipient.env))
        self._own = self.of_the_member.narrow(filter(self._is_own, self.of_the_member.files))
        self.inbox = RecipientInbox(self._own, recipient, FAMILIES)
        self.day = selection.days.first if selection.days else self._newest_day()
        self.day_before = day_before(self.inbox, self.day)
        self._days_off = days_counting_for(self.inbox, self.day)
        keys = (file.key for file in self.of_the_member.reports if self._is_needed(file))
        self.entries = list({key._replace(time=None): self._entry(key) for key in keys}.values())

    def _newest_day(self) -> date:
        """Go by any role, or a feed that stopped for this role alone would hide a day."""
        files = [each for each in self.of_the_member.files if not self._is_other_report(each)] or self._all.files
        days = sorted({each.day for each in files if each.day}, reverse=True)
        return next((day for day in days if not is_passed_over(self.inbox, day)), days[0])

    def _entry(self, key: ReportKey) -> Entry[ReportFile]:
        assert key.day
        return self.of_the_member.entry_of_day(key.recipient, key.code, key.day)

    def _is_other_report(self, file: ReportFile | BrokenFile) -> bool:
        """Tell whether only a layout declares the report. It is checked if it is expected, and otherwise left alone."""
        definition = self._all.catalog.reports[file.code] if file.code else None
        return bool(definition and definition.layout and not definition.recipient_role)

    def _is_own(self, file: ReportFile | BrokenFile) -> bool:
        if self._is_other_report(file):
            return False
        role = self._all.catalog.reports[file.code].recipient_role if file.code else None
        codes = self._selection.codes
        return role in (self.recipient.role, None) and (not codes or file.code in (None, *codes))

    def _is_needed(self, file: ReportFile | BrokenFile) -> bool:
        if file.day == self.day:
            return self._is_own(file) or file.code in self._expected
        if file.day in self._days_off:
            return self._is_own(file)
        may_be_pending = file.code is None or self._all.catalog.reports[file.code].family == PENDING
        is_undated = file.day is None and isinstance(file, BrokenFile)
        return self._is_own(file) and (is_undated or (file.day == self.day_before and may_be_pending))

    def _usual_codes(self) -> Collection[str]:
        earlier = sorted({each.day for each in self._own.files if each.day and each.day < self.day})[-EARLIER_DAYS:]
        return sorted({each.code for each in self._own.files if each.code and each.day in earlier})

    def _header_faults(self) -> Iterator[Finding]:
        """Yield why a file that may be meant for the night, or for a later one, cannot be trusted."""
        days = DayRange(self.day, self.day if self._selection.days else date.max)
        for file in self._all.select(self._member).reports:
            if not (self._is_own(file) and file.recipient.env in (self.recipient.env, "")):
                continue
            named = FileName.parse(base_name(file.name))
            if named and file.day and days.holds(named.day) and file.day != named.day:
                yield WRONG_NAME(file.name, day=self.day, named=named.day, held=file.day)
            elif fault := header_fault(file, self.recipient):
                may_be_the_nights = file.day == self.day if file.day else not named or days.holds(named.day)
                if may_be_the_nights:
                    yield replace(fault, values={"day": self.day})

    def _as_problem(self, fault: Finding) -> Finding:
        """Make a broken file of the night an error, like any other that validation finds."""
        if fault.kind != BROKEN_FILE or fault.day == self.day_before:
            return fault
        problem = unreadable(fault.values["error"], fault.subject or "")
        advice = "" if fault.day else "; its day is not known, so move it away if it is old"
        return replace(problem, message=problem.message + advice).finding

    def findings(self) -> Iterator[Finding]:
        """Yield what is missing, broken or wrong among the files. It is complete once the `entries` are read."""
        present = {each.code for each in self.of_the_member.files if each.day == self.day}  # in any role, even broken
        expected = (self._expected or self._usual_codes()) if is_business_day(self.day) else ()
        yield from (MISSING(code, day=self.day) for code in expected if code not in present)
        strays = [file for file in self.of_the_member.strays() if self._is_needed(file)]
        yield from (self._as_problem(stray_finding(file)) for file in strays)
        yield from self._header_faults()
        for entry in self.entries:
            problems = [each for each in entry.problems or () if each.rule not in self.ignored]
            if entry.key.day != self.day:  # its warnings were that morning's
                problems = [each for each in problems if each.level == ERROR]
            has_an_error = any(problem.level == ERROR for problem in problems)
            for number, fault in enumerate(entry.faults()):
                if not (has_an_error and number == 0 and fault.kind == BROKEN_FILE):  # the problems say where it breaks
                    yield self._as_problem(fault)
            yield from (problem.finding for problem in problems)
            yield from entry.notes()
        for file in self._all.broken:
            if file.day in (self.day, None) and not (file in self.of_the_member.broken and self._is_needed(file)):
                yield NOT_NEEDED(file.name, error=file.error)
        for report in self.of_the_member.reports:
            is_for_another_role = report.day == self.day and report.recipient.role not in (self.recipient.role, None)
            if is_for_another_role and not self._is_needed(report) and (error := self._all.fault_in_the_xml(report)):
                yield NOT_NEEDED(report.name, error=error)
        if self._selection.codes:
            yield ONLY_SOME_CODES(codes=self._selection.codes)
        if self._all.skipped:
            yield NO_REPORTS(names=self._all.skipped)

    def validated_files(self) -> list[str]:
        return [entry.file.name for entry in self.entries if entry.file and entry.key.day == self.day]
