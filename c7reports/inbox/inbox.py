"""The inbox: all reports on hand, and for each the copy that counts or the reason why none does."""

import copy
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Generic, Self

from c7reports.errors import ReportError
from c7reports.inbox.copies import BROKEN_FILE, Entry, Status
from c7reports.inbox.index import AnyCopy, BrokenFile, Copy, Recipient, ReportKey
from c7reports.inbox.selection import DayRange, Selection
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import PRODUCTION, SIMULATION, FieldRole
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.wording import display_list, plural


def _skipped(finding: Finding) -> str:
    names = finding.values["names"]
    return f"{plural(len(names), 'other file')} {'is' if len(names) == 1 else 'are'} skipped: {display_list(names)}"


SKIPPED = Kind("skipped-files", NOTE, _skipped)
BROKEN_ELSEWHERE = Kind("broken-elsewhere", NOTE, "a file that was not chosen is broken: {error}")
NOTHING_FOR = Kind("nothing-for", NOTE, "{subject}: nothing was found for {names:join , }")
NO_DAY = Kind("no-day", UNCHECKED, "{subject}: its header has no business day")
NO_ENVIRONMENT = Kind(
    "no-environment",
    UNCHECKED,
    "{subject}: its header does not say whether it is from production or simulation",
)


class Inbox(Generic[AnyCopy]):
    """The reports of some files or of a store. A subclass knows how to compare the copies of one report."""

    def __init__(
        self, place: str, catalog: Catalog, files: Iterable[AnyCopy | BrokenFile], skipped: Sequence[str] = ()
    ) -> None:
        self.place = place  # the sources in a few words
        self.catalog = catalog
        self.skipped = skipped  # files that are no reports
        self.selection = Selection()
        self._set_files(files)
        self._all_files = self.files
        self._entries: dict[ReportKey, Entry[AnyCopy]] = {}  # shared with each selection of this inbox

    def _set_files(self, files: Iterable[AnyCopy | BrokenFile]) -> None:
        self.files = list(files)  # in order of name
        self.reports = [each for each in self.files if not isinstance(each, BrokenFile)]
        self.broken = [each for each in self.files if isinstance(each, BrokenFile)]
        self._copies: dict[ReportKey, list[AnyCopy]] = {}
        for file in self.reports:
            self._copies.setdefault(file.key, []).append(file)
        self._times: dict[ReportKey, list[ReportKey]] = {}  # the keys of each day, by that key without a time
        for key in self._copies:
            self._times.setdefault(key._replace(time=None), []).append(key)

    def narrow(self, files: Iterable[AnyCopy | BrokenFile]) -> Self:
        """Return an inbox with only these files. They have to include all copies of a report, or none."""
        narrowed = copy.copy(self)
        narrowed._set_files(files)
        return narrowed

    def of_families(self, families: Collection[str]) -> Self:
        """Return an inbox without the files that are known to be of other families."""
        reports = self.catalog.reports
        return self.narrow(each for each in self.files if not each.code or reports[each.code].family in families)

    def select(self, selection: Selection) -> Self:
        """Return an inbox with the files that are asked for. Its `selection` has the latest day put in."""
        chosen = self.narrow(each for each in self.files if selection.takes(each, self.catalog))
        chosen.selection = selection
        if not selection.latest:
            return chosen
        # A broken file counts, or a failed download would hide its day. Intraday reports come a day ahead.
        dated = [(each.day, each.code in self.catalog.intraday_codes) for each in chosen.files if each.day]
        if not (days := [day for day, is_intraday in dated if not is_intraday] or [day for day, _ in dated]):
            raise chosen.nothing_found()
        return chosen.select(replace(selection, days=DayRange(max(days), max(days)), latest=False))

    def holds(self, recipient: Recipient, code: str) -> bool:
        """Tell whether any file, chosen or not, has this recipient and code in its header."""
        return any(
            isinstance(each, Copy) and (each.recipient, each.code) == (recipient, code) for each in self._all_files
        )

    def nothing_found(self) -> ReportError:
        """Make the error for a selection without files, which says what there is instead."""
        reports = [each for each in self._all_files if isinstance(each, Copy)]
        days = sorted({each.day for each in reports if each.day})
        held = display_list(sorted({each.code for each in reports}), 16)
        others = f"; it holds {held}{f' of {DayRange(days[0], days[-1])}' if days else ''}" if held else ""
        return ReportError(f"no {self.selection} was found{others}", self.place)

    def nothing_readable(self) -> ReportError:
        """Make the error for a selection without a report that a job can use."""
        return self.broken[0].error if self.broken else self.nothing_found()

    def several_environments(self) -> ReportError:
        cause = f"there are reports of several environments; pick one with --env {PRODUCTION} or --env {SIMULATION}"
        return ReportError(cause, self.place)

    def left_out(self) -> Iterator[Finding]:
        """Yield notes on files that are no reports, broken ones that were not chosen, and names that chose nothing."""
        if self.skipped:
            yield SKIPPED(self.place, names=self.skipped)
        chosen = set(self.broken)
        for file in self._all_files:
            if isinstance(file, BrokenFile) and file not in chosen:
                yield BROKEN_ELSEWHERE(file.name, error=file.error)
        present = {name for each in self.reports for name in (each.code, each.recipient.member.upper())}
        absent = [name for name in (*self.selection.codes, *self.selection.members) if name not in present]
        if present and absent:
            yield NOTHING_FOR(self.place, names=absent)

    def _resolve(self, key: ReportKey, files: list[AnyCopy], headless: list[BrokenFile]) -> Entry[AnyCopy]:
        raise NotImplementedError

    def has_records(self, copy: AnyCopy) -> bool:
        """Tell whether a report holds anything. One that cannot be read may."""
        raise NotImplementedError

    def _headless_copies(self, key: ReportKey) -> list[BrokenFile]:
        own = (each for each in self.broken if key.day and (each.code, each.day) == (key.code, key.day))
        return [each for each in own if each.may_be_for(key.recipient)]

    def entry(self, key: ReportKey) -> Entry[AnyCopy]:
        if key not in self._copies:
            return Entry(key, broken=[each.error for each in self._headless_copies(key)])
        if key not in self._entries:
            self._entries[key] = self._resolve(key, self._copies[key], self._headless_copies(key))
        return self._entries[key]

    def copies_of(self, key: ReportKey) -> list[AnyCopy]:
        return self._copies[key]

    def entries(self) -> list[Entry[AnyCopy]]:
        """Return the entry of each report that has a readable header, in order of name."""
        return [self.entry(key) for key in self._copies]

    def entry_of_day(self, recipient: Recipient, code: str, day: date) -> Entry[AnyCopy]:
        """Return the entry of a report that should come once a day, whatever its time of day."""
        key = ReportKey(recipient, code, day)
        first, *others = map(self.entry, self._times.get(key, [key]))
        if not others:
            return first
        entries = first, *others
        whole, broken = (
            [each for one in entries for each in one.whole],
            [each for one in entries for each in one.broken],
        )
        # One that does not count may be the day's last, so no other can stand in for it.
        return next((each for each in entries if not each.file), None) or Entry(key, whole, broken)

    def strays(self) -> list[BrokenFile]:
        """Return the broken files that are in no entry of `entries`, and so may be a report that is not on hand."""
        copies = {each for key in self._copies for each in self._headless_copies(key)} if self.broken else set()
        return [each for each in self.broken if each not in copies]

    def one_recipient(self) -> Recipient:
        """Return the recipient with the widest role. Between members or environments, the user has to choose."""
        found = {file.recipient for file in self.reports if file.recipient.role and file.day}
        if not found:
            raise self.nothing_readable()
        if len(environments := {each.env for each in found} - {""}) > 1:
            raise self.several_environments()
        role = next(role for role in RecipientRole if any(each.role is role for each in found))
        in_role = {each._replace(env=min(environments, default="")) for each in found if each.role is role}
        if len(members := sorted({each.member or "no member" for each in in_role})) > 1:
            cause = f"there are reports for several members as {role}, {display_list(members, 10)}"
            raise ReportError(f"{cause}; pick one with --member", self.place)
        return in_role.pop()


def stray_finding(file: BrokenFile) -> Finding:
    return BROKEN_FILE(file.name, day=file.day, error=file.error)


def header_fault(file: Copy, recipient: Recipient) -> Finding | None:
    """Return why a file that may be one of the recipient's reports cannot be placed, or None if it can."""
    if file.day is None and FieldRole.BUSINESS_DAY in file.definition.roles:
        return NO_DAY(file.name)
    return NO_ENVIRONMENT(file.name) if recipient.env and not file.recipient.env else None


class RecipientInbox:
    """One recipient's reports of some families, by code and day."""

    def __init__(self, inbox: Inbox[Any], recipient: Recipient, families: Collection[str]) -> None:
        self.inbox, self.recipient = inbox, recipient
        definitions = [each for each in inbox.catalog.reports.values() if each.recipient_role is recipient.role]
        self._codes = {family: [each.code for each in definitions if each.family == family] for family in families}
        codes = {None, *self.codes(*families)}
        self._broken = [each for each in inbox.broken if each.code in codes and each.may_be_for(recipient)]
        may_be_own = (recipient, recipient._replace(env=""))
        self.reports = [each for each in inbox.reports if each.code in codes and each.recipient in may_be_own]
        placed = [*(each for each in self.reports if each.recipient == recipient), *self._broken]
        self._came = sorted({(each.day, each.code) for each in placed if each.day and each.code})

    @staticmethod
    def choose(inbox: Inbox[Any], selection: Selection, families: Collection[str]) -> "RecipientInbox":
        """Return the reports of the one recipient that a selection leaves."""
        recipient = inbox.select(replace(selection, days=None, latest=False)).one_recipient()
        members = (recipient.member.upper(),) if recipient.member else ()
        assert recipient.role
        own = RecipientInbox(
            inbox.select(replace(selection, roles=(recipient.role,), members=members)), recipient, families
        )
        if not own.days_of(own.codes(*families)):
            raise own.inbox.nothing_readable()
        return own

    def codes(self, *families: str) -> list[str]:
        """Return the recipient's codes of the families. A trading member gets no report of some."""
        return [code for family in families for code in self._codes[family]]

    def entry(self, code: str, day: date) -> Entry[Any]:
        return self.inbox.entry_of_day(self.recipient, code, day)

    def entries(self, *families: str) -> list[Entry[Any]]:
        """Return the entries of all reports that came, whole or not, by day and code. No family means all."""
        codes = self.codes(*families or self._codes)
        return [self.entry(code, day) for day, code in self._came if code in codes]

    def entries_of_day(self, day: date) -> list[Entry[Any]]:
        return [self.entry(code, day) for came, code in self._came if came == day]

    def has_ever_come(self, code: str) -> bool:
        """Tell whether the recipient gets a report, going by all days, even those that were not chosen."""
        return self.inbox.holds(self.recipient, code) or bool(self.days_of([code]))

    def days_of(self, codes: Collection[str]) -> list[date]:
        """Return the days on which one of these reports came, whole or not."""
        return sorted({day for day, code in self._came if code in codes})

    @property
    def days(self) -> DayRange:
        return DayRange(self._came[0][0], self._came[-1][0])

    def unplaced(self) -> Iterator[Finding]:
        """Yield a finding for each file that may be any day's report."""
        yield from filter(None, (header_fault(file, self.recipient) for file in self.reports))
        yield from (stray_finding(each) for each in self._broken if not (each.code and each.day))

    def gaps(self, families: Collection[str], needed: Collection[str] = ()) -> Iterator[Finding]:
        """Yield what is lacking or not checked among the days on hand.

        A code that never came counts only if its family is `needed`.
        """
        came = {code for _, code in self._came}
        codes = [code for family in families for code in self.codes(family) if code in came or family in needed]
        business_days = set(self.days.days_with_reports())
        for day in sorted({*business_days, *(day for day, _ in self._came)}):
            for entry in (self.entry(code, day) for code in codes):
                if entry.gap and (day in business_days or entry.status is not Status.MISSING):
                    yield entry.gap
                yield from entry.broken_copies()
        yield from self.unplaced()
