"""`load`: decides which reports go into a store, and puts them there."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from c7reports.catalog import fields as f
from c7reports.catalog.trades import FAMILIES
from c7reports.checks.problems import Problem
from c7reports.errors import ReportError
from c7reports.files.progress import Progress
from c7reports.files.workers import Workers
from c7reports.inbox.copies import CONFLICT, ContentDigest, Entry, Status, bytes_digest
from c7reports.inbox.folders import FolderInbox, ReportReader
from c7reports.inbox.index import BrokenFile, Recipient, ReportFile, ReportKey
from c7reports.ledger.reports import EventCollector
from c7reports.ledger.store import Store, StoredReport, StoreKey
from c7reports.ledger.store_inbox import stored_doubts, stored_errors
from c7reports.ledger.tables import RECORDS, tables_of
from c7reports.model.events import OPEN, Document, EventKind, Node
from c7reports.model.fields import Row
from c7reports.model.findings import ERROR, NOTE, UNCHECKED, Finding, Kind
from c7reports.operations.result import Result, dated_reasons, errors_in
from c7reports.wording import display_list, plural, printable

if TYPE_CHECKING:
    from c7reports.ledger.records import Tables

# The subject of these three is the name of a file that is left out.
REFUSED = Kind("refused", UNCHECKED, "{error}")
IN_CONFLICT = Kind("refused-in-conflict", UNCHECKED, "{subject}: {conflict}")
NOT_LATER = Kind(
    "refused-as-not-later",
    UNCHECKED,
    "{subject}: the store has a different {report}, which was made {made}, from {stored}; "
    "--replace takes this one instead",
)
_LEFT_OUT = (REFUSED, IN_CONFLICT, NOT_LATER)
STILL_UNUSABLE = Kind("still-in-conflict", UNCHECKED, "{subject} is still in conflict: {cause}; --replace settles that")
NO_TABLE = Kind("no-table", NOTE, "no table holds these reports, so they are skipped: {codes:list 10}")
REPEATS = Kind("repeats", NOTE, "{count:count other file} with the content of {subject} skipped")
SEVERAL_A_DAY = Kind(
    "several-a-day",
    NOTE,
    "a day has several reports of one code ({reports:list}), so a sum counts it twice; rptPrntEffTim tells them apart",
)
_AHEAD = 3  # reports that may wait for each worker


@dataclass(repr=False, eq=False)
class Load(Result):
    """What `load` put into a store, and what it left out."""

    KEYS = ("store", "loaded", "replaced", "unchanged", "refused", "errors", "unchecked", "notes")
    FORMATS = ("text", "json")

    store: str
    loaded: list[Row] = field(default_factory=list)
    replaced: list[Row] = field(default_factory=list)
    unchanged: list[Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def refused(self) -> list[Row]:
        """The files that are broken, in conflict, or have a value that does not fit, with "file" and "reason"."""
        return [{"file": each.subject, "reason": str(each)} for each in self._of_kind(*_LEFT_OUT)]

    @property
    def errors(self) -> list[Row]:
        """The errors in the reports, which the store has all the same. Each is laid out like a `Problem`."""
        return errors_in(self.findings)

    @property
    def unchecked(self) -> list[Row]:
        """What the tables leave open, and the conflicts that the store still has."""
        return dated_reasons(self._with_severity(UNCHECKED, apart_from=_LEFT_OUT))

    @property
    def notes(self) -> list[str]:
        return list(map(str, dict.fromkeys(self._with_severity(NOTE))))

    def to_text(self) -> str:
        lines = list(map(str, self._with_severity(ERROR)))
        lines += [f"left out: {each['reason']}" for each in self.refused]
        lines += [f"not checked: {each['reason']}" for each in self.unchecked]
        lines += [f"replaced: {each['report']} of {each['day']} by {each['file']}" for each in self.replaced]
        lines += [f"note: {note}" for note in self.notes]
        counts = f"{len(self.replaced):,} replaced, {len(self.unchanged):,} unchanged, {len(self.refused):,} left out"
        counts += f"; {plural(len(self.errors), 'error')}" if self.errors else ""
        lines.append(f"{self.store}: {plural(len(self.loaded), 'report')} loaded, {counts}")
        return "\n".join(map(printable, lines))


class _Converted(NamedTuple):
    digest: str
    tables: "Tables"
    doubts: list[Finding]
    contents: Row


class _Converter:
    """Turns one report into what a store takes. This is the part of a load that runs on several cores."""

    def __init__(self, document: Document, key: ReportKey) -> None:
        self._definition = document.definition
        self._events, self._digest = EventCollector(document, key, tags=None), ContentDigest()
        self._unknown_depths: dict[str, int] = {}

    def add(self, kind: EventKind, node: Node, row: Row) -> None:
        self._digest.add(kind, node)
        self._events.add(kind, node, row)
        is_start = node.level.is_record or (kind is OPEN and node.depth)
        if is_start and not node.values.keys() <= self._definition.slots.keys():
            self._unknown_depths |= {tag: node.depth for tag in node.values if tag not in self._definition.slots}

    def result(self) -> _Converted:
        from c7reports.ledger.records import contents_of, take_apart  # needs the extra, which the store has asked for

        report = self._events.result()
        tables = take_apart(report, self._definition, self._unknown_depths)
        return _Converted(self._digest.hexdigest(), tables, list(report.doubts()), contents_of(report))


def _is_later(one: date | None, other: date | None) -> bool:
    return (one or date.min) > (other or date.min)


def _unusable(status: Status, cause: object, run_date: date | None) -> Row:
    return {"status": status.name, "cause": str(cause), "run_date": run_date and run_date.isoformat()}


def _run_date_of(unusable: Row) -> date | None:
    return date.fromisoformat(unusable["run_date"]) if unusable["run_date"] else None


def _described(file: ReportFile, key: StoreKey) -> Row:
    recipient = {"membId": key.membId, "role": key.role, "envText": key.envText}
    return {"file": file.name, "report": key.rptCod, "day": key.day} | recipient


def with_tables(inbox: FolderInbox, result: Load) -> FolderInbox:
    """Leave out the reports that no table holds. Raise if none is left."""
    held = (each for each in inbox.catalog.definitions if each.family in FAMILIES and each.recipient_role)
    codes = {None, *(each.code for each in held)}
    chosen = inbox.narrow(file for file in inbox.files if file.code in codes)
    if others := [file.code for file in inbox.files if file.code not in codes]:
        if not chosen.files:
            raise ReportError(f"there is nothing to load, since no table holds {display_list(others, 10)}", inbox.place)
        result.findings.append(NO_TABLE(codes=others))
    return chosen


class Loader:
    """The errors of `ignored` rules go into the store too, and do not count for the load's status."""

    def __init__(self, store: Store, inbox: FolderInbox, replace: bool, ignored: Collection[str], result: Load) -> None:
        self.store, self.inbox, self.replace, self.ignored, self.result = store, inbox, replace, ignored, result
        self.stored = {report.key: report for report in store.reports()}
        self._recipients = {(key.membId, key.role, key.envText) for key in self.stored if key.membId}
        self._keys = {file.key: self._key(file.key) for file in inbox.reports if file.day}
        self._bytes_digests: dict[ReportFile, str] = {}

    def run(self, workers: Workers, progress: Progress | None) -> None:
        """Load day by day, so that a query for one day can skip most of a table."""
        self._refuse(each.error for each in self.inbox.strays())
        entries = sorted(self.inbox.entries(), key=lambda entry: entry.key.day or date.min)
        to_read = dict.fromkeys(entry for entry in entries if self._needs_reading(entry))
        read = ReportReader(self.inbox, _Converter, is_checked=lambda _: True)
        with read.reading_ahead(to_read, workers, _AHEAD):
            for done, entry in enumerate(entries, 1):
                if entry in to_read and (file := entry.file) and (converted := read(entry)):
                    self._add(file, converted, entry.problems or [])
                if entry.key.day and not entry.file:
                    latest = max(self.inbox.copies_of(entry.key), key=lambda file: file.run_date or date.min)
                    self._record_unusable(entry, self._keys[entry.key], latest)
                self.result.findings += self._left_out(entry)
                if progress:
                    progress(done, len(entries))
        for stray in self.inbox.strays():
            self._record_stray(stray)
        self.store.finish_loading()
        self._note_days_with_several_reports()

    def _refuse(self, errors: Iterable[ReportError]) -> None:
        self.result.findings += (REFUSED(error.file, error=error) for error in errors)

    def _left_out(self, entry: Entry[ReportFile]) -> Iterator[Finding]:
        for fault in entry.faults():
            if fault.kind == CONFLICT:
                yield from (IN_CONFLICT(file.name, conflict=fault) for file in entry.whole)
            else:
                yield REFUSED(fault.subject, error=fault.values["error"])
        yield from entry.notes()
        if entry.repeats and entry.file:
            yield REPEATS(entry.file.name, count=entry.repeats)

    def _key(self, report: ReportKey) -> StoreKey:
        """Return a report's key in the store. One without the recipient's id is the one member's, as in a folder."""
        (member, role, env), code, day, at = report
        assert day and role
        time = at if at is None or isinstance(at, str) else f.rptPrntEffTim.to_text(at)
        key = StoreKey(day, member or None, role.value, env or None, code, time)
        others = {each for each, *rest in self._recipients if rest == [key.role, key.envText]}
        if key in self.stored or len(members := others | {member} - {""}) != 1:
            return key
        nameless = key._replace(membId=None)
        return nameless if nameless in self.stored else key._replace(membId=members.pop())

    def _needs_reading(self, entry: Entry[ReportFile]) -> bool:
        """Tell whether a report counts and may be new. Its bytes may show that it is stored, which is quicker."""
        if entry.key.day is None:
            cause, tag = "its header has no readable day", f.rptPrntEffDat.tag
            self._refuse(ReportError(cause, file.name, field=tag) for file in entry.whole)
            return False
        if not (file := entry.file):
            return False
        try:
            self._bytes_digests[file] = bytes_digest(self.inbox.opener.open(file.address))
        except ReportError as error:
            entry.mark_broken(error)
            return False
        stored = self.stored.get(self._keys[file.key])
        if not stored or stored.bytes_digest != self._bytes_digests[file] or self._needs_renewal(stored, file):
            return True
        self._unchanged(file, stored)
        return False

    def _needs_renewal(self, stored: StoredReport, file: ReportFile) -> bool:
        """Tell whether a report has to be written again, although its content is the same."""
        is_whole = self.store.has_rows_of(stored, [*tables_of(file.definition.family), RECORDS])
        return not is_whole or stored.contents is None or (bool(stored.unusable) and self._settles(file, stored))

    def _settles(self, file: ReportFile, stored: StoredReport) -> bool:
        """Tell whether a file makes a report count again. Only a conflict needs a later file, or `replace`."""
        if not stored.unusable or Status[stored.unusable["status"]] is not Status.CONFLICT:
            return True
        return self.replace or _is_later(file.run_date, _run_date_of(stored.unusable))

    def _unchanged(self, file: ReportFile, stored: StoredReport) -> None:
        self.result.unchanged.append(_described(file, stored.key))
        self._name_findings(file, stored)

    def _name_findings(self, file: ReportFile, stored: StoredReport) -> None:
        errors = Entry[ReportFile](file.key, problems=stored_errors(stored)).errors(self.ignored)
        self.result.findings += [*filter(None, [errors]), *stored_doubts(stored)]
        if stored.unusable:
            self.result.findings.append(STILL_UNUSABLE(file.key, day=file.day, cause=stored.unusable["cause"]))

    def _add(self, file: ReportFile, converted: _Converted, problems: list[Problem]) -> None:
        stored = self.stored.get(key := self._keys[file.key])
        outcome = self.result.replaced if stored and stored.digest else self.result.loaded
        if stored and stored.digest:
            is_later = _is_later(file.run_date, stored.run_date)
            if stored.digest != converted.digest and not (is_later or self.replace):
                self._refuse_rival(file, stored)
                return
            if stored.digest == converted.digest and not self._needs_renewal(stored, file):
                if not is_later:  # a later run date is kept, since it decides against the next resend
                    self._unchanged(file, stored)
                    return
                outcome = self.result.unchanged
        columns = (column for own, _ in converted.tables.values() for column in own)
        scales = {column.name: column.digits[1] for column in columns if column.digits}
        errors = [asdict(problem) for problem in problems if problem.level == ERROR]
        findings = {"errors": errors, "doubts": list(map(str, converted.doubts))}
        unusable = None if not stored or self._settles(file, stored) else stored.unusable
        digests = converted.digest, self._bytes_digests[file]
        name = printable(file.name)
        report = StoredReport(key, file.run_date, name, *digests, scales, findings, unusable, converted.contents)
        if self._put(report, converted.tables, file.name):
            outcome.append(_described(file, key))
            self._name_findings(file, report)

    def _refuse_rival(self, file: ReportFile, stored: StoredReport) -> None:
        is_older = _is_later(stored.run_date, file.run_date)
        made = "later" if is_older else "on the same day"
        self.result.findings.append(NOT_LATER(file.name, report=file.key, made=made, stored=stored.file))
        if not (is_older or stored.unusable):
            conflict = CONFLICT(file.key, files=[stored.file, file.name])
            self._put(stored._replace(unusable=_unusable(Status.CONFLICT, conflict, file.run_date)), {}, file.name)

    def _record_stray(self, file: BrokenFile) -> None:
        """Record a file that breaks in or at its header, for each recipient that it may be for."""
        if not (file.code and file.day and (role := self.inbox.catalog.reports[file.code].recipient_role)):
            return
        known = {Recipient(key.membId or "", role, key.envText or "") for key in self.stored if key.role == role.value}
        own = [Recipient(file.member, role, file.env)] if file.member and file.env else []
        for recipient in sorted(filter(file.may_be_for, known), key=Recipient.sort_key) or own:
            key = self._key(report := ReportKey(recipient, file.code, file.day))
            timed = (each for each in self.stored if each._replace(rptPrntEffTim=None) == key)
            self._record_unusable(Entry(report, broken=[file.error]), next(timed, key), file)

    def _record_unusable(self, entry: Entry[ReportFile], key: StoreKey, latest: ReportFile | BrokenFile) -> None:
        """Record a conflict or a broken file in the store, unless the store has a copy that goes before it."""
        stored = self.stored.get(key)
        if stored and (stored.digest or stored.unusable):
            known = _run_date_of(stored.unusable) if stored.unusable else stored.run_date
            is_rival = not stored.unusable and (entry.status is Status.CONFLICT or entry.is_overruled)
            if not (_is_later(latest.run_date, known) or (is_rival and latest.run_date == known)):
                return
        assert entry.gap
        unusable = _unusable(entry.status, entry.gap.values["cause"], latest.run_date)
        blank = StoredReport(key, latest.run_date, printable(latest.name), None, None, {}, None)
        self._put((stored or blank)._replace(unusable=unusable), {}, latest.name)

    def _put(self, report: StoredReport, tables: "Tables", name: str) -> bool:
        from c7reports.ledger.arrow_tables import fit

        try:
            fitted = fit(self.store, report, tables)
        except ReportError as error:
            error.file = name
            self._refuse([error])
            return False
        self.store.put(report, fitted.rows, fitted.changes)
        self.stored[report.key] = report
        self.result.findings += fitted.notes
        return True

    def _note_days_with_several_reports(self) -> None:
        counts = Counter(key._replace(rptPrntEffTim=None) for key in self.stored)
        several = [report for report, key in self._keys.items() if counts[key._replace(rptPrntEffTim=None)] > 1]
        if several:
            self.result.findings.append(SEVERAL_A_DAY(reports=several))
