"""Decides which files go into a store, and puts them there."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import date

from c7reports.catalog import fields as f
from c7reports.errors import ReportError
from c7reports.inbox.copies import by_report, bytes_digest, sort_out
from c7reports.inbox.index import ReportFile, ReportIndex
from c7reports.ledger.fitting import fit
from c7reports.ledger.store import ReportKey, Store, StoredReport
from c7reports.ledger.tables import TABLES
from c7reports.model.fields import Row
from c7reports.operations.converting import Converted
from c7reports.operations.load_result import Load
from c7reports.wording import display_list, plural, printable


def _is_later(one: date | None, other: date | None) -> bool:
    return (one or date.min) > (other or date.min)


def _described(file: ReportFile, key: ReportKey) -> Row:
    recipient = {"membId": key.membId, "role": key.role, "envText": key.envText}
    return {"file": file.name, "report": key.rptCod, "day": key.day} | recipient


class Loader:
    def __init__(self, store: Store, index: ReportIndex, replace: bool, result: Load) -> None:
        self.store, self.index, self.replace, self.result = store, index, replace, result
        self.stored = {report.key: report for report in store.reports()}
        self._recipients = {(key.membId, key.role, key.envText) for key in self.stored if key.membId}
        self._keys: dict[ReportFile, ReportKey] = {}

    def _note(self, notes: Iterable[str]) -> None:
        self.result.notes += (note for note in notes if note not in self.result.notes)

    def _refuse(self, error: ReportError, name: str) -> None:
        error.file = error.file or name
        self.result.refused.append({"file": name, "reason": str(error)})

    def _key(self, file: ReportFile) -> ReportKey:
        """The recipient's id is optional. As in a folder, a report without it is the one member's, if there is one."""
        (member, role, env), at = file.recipient, file.time_of_day
        assert file.day and role
        time = at if at is None or isinstance(at, str) else f.rptPrntEffTim.to_text(at)
        key = ReportKey(file.day, member or None, role.value, env or None, file.code, time)
        others = {each for each, *rest in self._recipients if rest == [key.role, key.envText]}
        if key in self.stored or len(members := others | {member} - {""}) != 1:
            return key
        nameless = key._replace(membId=None)
        return nameless if nameless in self.stored else key._replace(membId=members.pop())

    def _is_stored(self, file: ReportFile) -> bool:
        """By its bytes, which is much quicker than reading it."""
        stored = self.stored.get(self._keys[file])
        if not stored or stored.bytes_digest != bytes_digest(self.index.opener.open(file.address)):
            return False
        return self._is_whole(stored, file)

    def _is_whole(self, stored: StoredReport, file: ReportFile) -> bool:
        return self.store.has_rows_of(stored, (table for table in TABLES if table.family == file.definition.family))

    def _one_that_counts(self, claimants: list[ReportFile]) -> ReportFile | None:
        if claimants[0].day is None:
            for file in claimants:
                self._refuse(ReportError("its header has no readable day", field=f.rptPrntEffDat.tag), file.name)
            return None
        copies = sort_out(self.index, claimants)
        for error in copies.errors:
            self._refuse(error, error.file or claimants[0].name)
        if copies.errors:
            broken = "is left out too, since a broken file of its report may be the one that counts"
            self._note(f"{file.name} {broken}" for file in (*copies.current, *copies.superseded))
            return None
        self._note(copies.notes())
        if copies.repeats:
            self._note([f"{plural(copies.repeats, 'other file')} with the content of {copies.current[0].name} skipped"])
        if conflict := copies.conflict():
            for file in copies.current:
                self._refuse(ReportError(conflict), file.name)
            return None
        return copies.current[0]

    def files_to_read(self, done: Callable[[int], object]) -> Iterator[ReportFile]:
        """By day, so that a query for one day can skip most of a table. `done` hears how many need no reading."""
        for broken in self.index.broken:
            self._refuse(broken.error, broken.name)
            done(1)
        for claimants in sorted(by_report(self.index.reports), key=lambda files: files[0].day or date.min):
            wanted = False
            if file := self._one_that_counts(claimants):
                self._keys[file] = self._key(file)
                try:
                    if self._is_stored(file):
                        self.result.unchanged.append(_described(file, self._keys[file]))
                    else:
                        wanted = True
                except ReportError as error:
                    self._refuse(error, file.name)
            done(len(claimants) - wanted)
            if file and wanted:
                yield file

    def _why_it_does_not_replace(self, file: ReportFile, stored: StoredReport) -> ReportError:
        made = "later" if _is_later(stored.run_date, file.run_date) else "on the same day"
        cause = f"the store has a different {file.code} of {file.day}, which was made {made}, from {stored.file}"
        return ReportError(f"{cause}; --replace takes this one instead")

    def add(self, file: ReportFile, converted: Converted | ReportError) -> None:
        if isinstance(converted, ReportError):
            self._refuse(converted, file.name)
            return
        stored = self.stored.get(key := self._keys[file])
        outcome = self.result.replaced if stored else self.result.loaded
        if stored:
            is_later = _is_later(file.run_date, stored.run_date)
            if stored.digest != converted.digest:
                if not (is_later or self.replace):
                    self._refuse(self._why_it_does_not_replace(file, stored), file.name)
                    return
            elif self._is_whole(stored, file):
                outcome = self.result.unchanged
                if not is_later:  # a later run date is kept, since it decides against the next resend
                    outcome.append(_described(file, key))
                    return
        if self._put(file, key, converted):
            outcome.append(_described(file, key))

    def _put(self, file: ReportFile, key: ReportKey, converted: Converted) -> bool:
        columns = (column for own, _ in converted.tables.values() for column in own)
        scales = {column.name: column.digits[1] for column in columns if column.digits}
        digests = converted.digest, converted.bytes_digest
        report = StoredReport(key, file.run_date, printable(file.name), *digests, scales)
        try:
            fitted = fit(self.store, report, converted.tables)
        except ReportError as error:
            self._refuse(error, file.name)
            return False
        self.store.put(report, fitted.rows, fitted.changes)
        self.stored[key] = report
        self._note([*converted.notes, *fitted.notes])
        return True

    def note_days_with_several_reports(self) -> None:
        counts = Counter(key._replace(rptPrntEffTim=None) for key in self.stored)
        own = (key for key in self._keys.values() if counts[key._replace(rptPrntEffTim=None)] > 1)
        if several := display_list(f"{key.rptCod} of {key.day}" for key in own):
            advice = "rptPrntEffTim tells them apart"
            self._note([f"a day has several reports of one code ({several}), so a sum counts it twice; {advice}"])
