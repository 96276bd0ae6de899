"""`reconcile`: checks that each recipient's business days add up, and says what could not be checked."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import groupby, islice

from c7reports.catalog.trades import FAMILIES, PENDING
from c7reports.files.progress import Progress
from c7reports.files.workers import Workers
from c7reports.inbox.copies import Entry
from c7reports.inbox.folders import FolderInbox, ReportReader
from c7reports.inbox.inbox import NO_DAY, RecipientInbox, stray_finding
from c7reports.inbox.index import Recipient, ReportFile
from c7reports.inbox.selection import DayRange, Selection
from c7reports.ledger.calendar import day_before, is_passed_over
from c7reports.ledger.ledger import Ledger
from c7reports.ledger.reports import Keeping
from c7reports.ledger.unknown_codes import UnknownCodes
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import SIMULATION, Row
from c7reports.model.findings import BREAK, ERROR, FATAL, NOTE, UNCHECKED, Finding, Kind, announce
from c7reports.model.market import business_days_between, previous_business_day
from c7reports.operations.day_breaks import observation_of
from c7reports.operations.day_checks import EXPLAINED, Day, Subject, entry_of, sums_in_words
from c7reports.operations.register_views import counts_in_words, in_order, row_in_words
from c7reports.operations.result import Result, errors_in, sentences
from c7reports.register.observations import Observation
from c7reports.wording import plural, printable

OF_A_FILE = Kind("fault-of-a-file", UNCHECKED, "{fault}")
MISSING_DAY = Kind("missing-day", UNCHECKED, "no report of this business day was found")
AFTER_A_GAP = Kind("after-a-missing-day", UNCHECKED, "no roll-forward: the business day before, {before}, is missing")
ONLY_DAY = Kind("only-day", UNCHECKED, "no roll-forward: it needs the reports of the business day before")
NOTHING_CHECKED = Kind("nothing-checked", FATAL, "Nothing could be checked")
TAKEN_AS_GIVEN = Kind("taken-as-given", NOTE, "{subject}: what was pending on {day} is taken as given")
PASSED_OVER = Kind(
    "passed-over", NOTE, "{day} is no business day, so whatever its reports hold counts for the next one"
)
TRADING_MEMBERS = Kind(
    "trading-members",
    NOTE,
    "Trading members get no CB83x and no CD85x, so their deletions and cash are not checked",
)
OTHER_FAMILIES = Kind("other-families", NOTE, "Reports of other families take no part in reconciling: {codes:list 10}")

_LISTED_GAP = 10  # missing days in a row that are named one by one
_AHEAD = 3  # reports that may wait for each worker, so that a small one does not leave it idle


@dataclass(repr=False, eq=False)
class Reconciliation(Result):
    """What `reconcile` checked, and the breaks that it found."""

    KEYS = ("breaks", "explained", "unchecked", "checked", "manual", "notes", "errors")
    FORMATS = ("text", "json")

    findings: list[Finding] = field(default_factory=list)
    checked: list[Row] = field(default_factory=list)
    manual: list[Row] = field(default_factory=list)
    recipients: list[Recipient] = field(default_factory=list)
    observations: list[Observation] = field(default_factory=list)  # for a register, one for each day

    @cached_property
    def breaks(self) -> list[Row]:
        return [entry_of(each) | self.id_and_state(each) for each in self._with_severity(BREAK)]

    @cached_property
    def explained(self) -> list[Row]:
        return list(map(entry_of, self._of_kind(EXPLAINED)))

    @cached_property
    def unchecked(self) -> list[Row]:
        return list(map(entry_of, self._with_severity(UNCHECKED, apart_from=[NOTHING_CHECKED])))

    @cached_property
    def notes(self) -> list[str]:
        return sentences(self._with_severity(NOTE, apart_from=[EXPLAINED]))

    @property
    def errors(self) -> list[Row]:
        """The errors in the reports, each laid out like a `Problem`."""
        return errors_in(self.findings)

    def to_text(self) -> str:
        manual = [
            f"  {_whose(each)}: {each['amount']:+f} {each['settlCurrency']}, type {each['cashTranTyp']} "
            f"{each['cashTranDesc'] or ''}, {each['cashRef']}"
            for each in self.manual
        ]
        sections = {
            "Errors in the reports": [f"  {each}" for each in self._with_severity(ERROR)],
            "Checked": list(_what_was_checked(self.checked)),
            "Manual payments, which no other report has": manual,
            "Notes": [f"  {note}" for note in self.notes],
            "Explained by the reports": list(self._differences(self._of_kind(EXPLAINED))),
            "Not checked": [f"  {_whose(entry)}: {entry['reason']}" for entry in self.unchecked],
            "Breaks": list(self._differences(self._with_severity(BREAK))),
            "Register of breaks": [f"  {row_in_words(row)}" for row in in_order(self.register)]
            if self.register
            else [],
        }
        lines = [line for title, listed in sections.items() if listed for line in (f"{title}:", *listed, "")]
        rolled = plural(len({entry["date"] for entry in self.checked if "since" in entry}), "day")
        counts = f"{plural(len(self.breaks), 'break')}, {len(self.explained):,} explained"
        counts += f", {len(self.unchecked):,} not checked"
        counts += f", {plural(len(self.errors), 'error')} in the reports" if self.errors else ""
        counts += f"; in the register: {counts_in_words(self.register)}" if self.register else ""
        lines += sentences(self._of_kind(NOTHING_CHECKED)) or [f"{rolled} rolled forward: {counts}"]
        return "\n".join(map(printable, lines))

    def _differences(self, findings: Iterable[Finding]) -> Iterator[str]:
        for finding in findings:
            entry = entry_of(finding)
            yield f"  {self.label(finding)}{_whose(entry)}: trade {entry['trdNum']}, isin {entry['isin']}: {finding}"
            yield from (f"      {line}" for line in sums_in_words(finding))


def _whose(entry: Row) -> str:
    whose = f" {entry['membId'] or 'no member'} as {entry['role']}" if "role" in entry else ""
    return f"{entry['date'] or 'unknown day'}{whose}{' (simulation)' if entry.get('envText') == SIMULATION else ''}"


def _what_was_checked(checked: list[Row]) -> Iterator[str]:
    for _, group in groupby(
        checked, key=lambda entry: (entry["membId"], entry["role"], entry["envText"], entry["date"])
    ):
        entries = list(group)
        parts = [
            f"{plural(each['trades'], 'trade')} rolled forward from {each['since']}"
            if "since" in each
            else f"cash of {plural(each['trades'], 'trade')}"
            for each in entries
        ]
        yield f"  {_whose(entries[0])}: {', '.join(parts)}"


def _days_of(inbox: RecipientInbox) -> list[date]:
    """Return the days that have a report with a readable header."""
    return sorted({file.day for file in inbox.reports if file.day and file.recipient == inbox.recipient})


def _entries_to_read(inbox: RecipientInbox, wanted: DayRange | None) -> Iterator[Entry[ReportFile]]:
    """Yield one recipient's reports in the order in which they are checked."""
    if wanted:
        yield inbox.entry(inbox.codes(PENDING)[0], day_before(inbox, wanted.first))
    yield from (entry for entry in inbox.entries() if not wanted or wanted.holds(entry.key.day))


def _missing_days(recipient: Recipient, days: Iterable[date]) -> list[Finding]:
    return [MISSING_DAY(Subject(recipient, day), day=day) for day in islice(days, _LISTED_GAP)]


def _read_day(ledger: Ledger, day: date, families: tuple[str, ...] = FAMILIES) -> Day:
    """Read a day's reports. What the inbox has to say of their files comes first among the day's findings."""
    found, inbox = Day(ledger, day, families), ledger.inbox
    entries = [inbox.entry(code, day) for code in sorted(inbox.codes(*families))]
    strays = {stray.error for stray in inbox.inbox.strays()}  # which are named once, for all recipients
    faults = (fault for entry in entries for fault in entry.faults() if fault.values.get("error") not in strays)
    found.findings[:0] = [
        *(note for entry in entries for note in entry.notes()),
        *(OF_A_FILE(found.subject, day=day, fault=fault) for fault in faults),
    ]
    return found


def _check_recipient(ledger: Ledger, wanted: DayRange | None, result: Reconciliation) -> None:
    recipient, days, yesterday = ledger.inbox.recipient, _days_of(ledger.inbox), None
    first, unknown_codes = day_before(ledger.inbox, wanted.first) if wanted else days[0], UnknownCodes()
    if wanted:
        yesterday = _read_day(ledger, first, (PENDING,))
        result.findings += yesterday.findings
    for day in (day for day in days if not wanted or wanted.holds(day)):
        today = _read_day(ledger, day)
        if is_passed_over(ledger.inbox, day):
            today.findings.append(PASSED_OVER(day=day))
        else:
            unknown_codes.add(today.events)
            if missing := _missing_days(recipient, business_days_between(yesterday.day, day) if yesterday else ()):
                today.findings += missing
                today.add(AFTER_A_GAP, before=previous_business_day(day))
            elif not yesterday and len(days) == 1:
                today.add(ONLY_DAY)
            today.check(yesterday, can_roll_forward=not missing)
            result.observations.append(observation_of(today))
            yesterday = today
        result.findings += today.findings
        result.checked += today.checked
        result.manual += today.manual
    if wanted and yesterday:
        still_missing = (day for day in wanted.days_with_reports() if day > yesterday.day and day not in days)
        result.findings += _missing_days(recipient, still_missing)
    result.findings += unknown_codes.notes()
    if first in days:
        result.findings.append(TAKEN_AS_GIVEN(recipient, day=first))


def reconcile_days(
    inbox: FolderInbox,
    selection: Selection,
    ignored: Collection[str],
    fail_on_unchecked: bool,
    workers: Workers,
    progress: Progress | None,
) -> Reconciliation:
    """Check the chosen days of each recipient. Each needs the pending report of the business day before it too."""
    wanted = inbox.select(selection).selection.days
    every_day = inbox.select(replace(selection, days=None, latest=False))
    needed = wanted and DayRange(previous_business_day(wanted.first), wanted.last)
    chosen = every_day.select(replace(every_day.selection, days=needed))
    chosen = chosen.of_families(FAMILIES)
    announce(chosen.left_out())
    result = Reconciliation([stray_finding(file) for file in chosen.strays()])
    own = [file for file in every_day.reports if file.definition.family in FAMILIES and file.recipient.role]
    result.findings += (NO_DAY(file.name) for file in own if not file.day)
    if not (recipients := sorted({file.recipient for file in own if file.day}, key=Recipient.sort_key)):
        raise inbox.select(selection).nothing_readable()
    inboxes = [RecipientInbox(every_day, recipient, FAMILIES) for recipient in recipients]
    entries = [entry for each in inboxes for entry in _entries_to_read(each, wanted) if entry.file]
    result.recipients = recipients
    reader = ReportReader(every_day, Keeping(), is_checked=lambda _: True)
    ledgers = [Ledger(each, reader, ignored=ignored) for each in inboxes]
    with reader.reading_ahead(entries, workers, _AHEAD, progress):
        for ledger in ledgers:
            _check_recipient(ledger, wanted, result)
    result.findings[:0] = (error for ledger in ledgers for error in ledger.errors_in_order())
    if any(recipient.role is RecipientRole.TRADING_MEMBER for recipient in recipients):
        result.findings.append(TRADING_MEMBERS())
    own_codes = {file.code for file in own}
    if others := [file.code for file in every_day.reports if file.code not in own_codes]:
        result.findings.append(OTHER_FAMILIES(codes=others))
    if not fail_on_unchecked:
        result.fail_on -= {UNCHECKED}
    if not (result.checked or any(each.severity is BREAK for each in result.findings)):
        nothing = NOTHING_CHECKED()
        result.findings.append(replace(nothing, severity=UNCHECKED) if fail_on_unchecked else nothing)
    return result
