"""Reads a night's files. One pass over a file validates it and gathers all that the morning needs of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.checks.checker import Options, check, unreadable
from c7reports.checks.problems import Problem
from c7reports.errors import ReportError, RuleFailed
from c7reports.files.archives import Address, EntryOpener
from c7reports.inbox.copies import by_report, likely_to_count, sort_out
from c7reports.inbox.index import ReportFile
from c7reports.inbox.reading_ahead import Workers, reading_ahead
from c7reports.ledger.trade_figures import ACTIONS, FAMILIES, PAYMENTS, PENDING, SETTLED, TradeFigures, is_own_record
from c7reports.ledger.trades import PendingTrades
from c7reports.model.briefings import Subtotal
from c7reports.model.definitions import Definition
from c7reports.model.events import RECORD, Document, Event, walk
from c7reports.model.fields import Row
from c7reports.model.rows import flatten, with_own_columns
from c7reports.model.rules import ERROR
from c7reports.operations.morning.choosing import Night
from c7reports.xml.scanner import Scanner


class Content:
    """What the morning keeps of one report. It holds plain values only, since it may come from a worker process."""

    def __init__(self, code: str, day: date) -> None:
        self.figures = TradeFigures(code)
        self.pending = PendingTrades(day)
        self.moved: dict[str | None, Subtotal] = {}  # received, paid and net, by currency
        self.actions: list[Row] = []

    def add(self, definition: Definition, row: Row) -> None:
        family = definition.family
        if family not in FAMILIES:
            return
        self.figures.add_record(definition, row)
        if not is_own_record(definition, row):
            return
        if family == PENDING:
            self.pending.add(row)
        elif family == ACTIONS:
            self.actions.append(row)
        elif family in (SETTLED, PAYMENTS):
            flow = trades.payment(row) if family == PAYMENTS else trades.cash_flow(row, f.settlAmntTrdPerStlmnt)
            self.moved.setdefault(row.get("settlCurrency"), Subtotal.of(len(flow))).add(flow)

    def watching(self, document: Document) -> Iterator[Event]:
        definition = document.definition
        rows = walk(document.events, dict.fromkeys(definition.columns))
        for kind, node, row in with_own_columns(rows, definition) if definition.records[1:] else rows:
            if kind is RECORD:
                self.add(definition, row)
            yield kind, node


class _FileReading(NamedTuple):
    content: Content | ReportError
    problems: list[Problem] | None  # None if it was not validated


@dataclass(frozen=True)
class _FileReader:
    """The report of the day before is read, but not validated."""

    day: date
    day_before: date

    def __call__(self, scanner: Scanner, opener: EntryOpener, address: Address, day: date | None) -> _FileReading:
        problems = None
        try:
            if day != self.day_before:
                document = scanner.read(opener.open(address), validating=True)
                content = Content(document.definition.code, day or self.day)
                watched = replace(document, events=content.watching(document))
                problems = check(watched, scanner.catalog.rules, Options()).problems
                # Validation reads on past a value that is wrong. Only the strict reader can tell if figures are lost.
                if all(problem.level != ERROR for problem in problems):
                    return _FileReading(content, problems)
            document = scanner.read(opener.open(address))
            content = Content(document.definition.code, day or self.day)
            for row in flatten(document):
                content.add(document.definition, row)
        except ReportError as error:
            return _FileReading(error, problems)
        return _FileReading(content, problems)


@dataclass
class NightReading:
    night: Night
    problems: list[Problem] = field(default_factory=list)  # of the day's files
    conflicts: list[Row] = field(default_factory=list)
    broken: list[ReportError] = field(default_factory=list)  # of the day's files, which are among the problems too
    checked: list[str] = field(default_factory=list)
    _contents: dict[ReportFile, Content | ReportError] = field(default_factory=dict)
    _usable: dict[tuple[str, date | None], Content] = field(default_factory=dict)
    _unusable: dict[tuple[str | None, date | None], str] = field(default_factory=dict)  # with the reason

    def read_all(self, workers: Workers) -> None:
        index = self.night.index
        for file in index.broken:
            self._note_broken(file.error, file.code, file.day)
        reader, files = _FileReader(self.night.day, self.night.day_before), likely_to_count(index.reports)
        # All that is read is kept, so the workers may run ahead to the end.
        with reading_ahead(index, reader, files, workers, ahead=len(files)) as read:
            for claimants in by_report(index.reports):
                self._read_report(claimants, read)

    def _note_broken(self, error: ReportError, code: str | None, day: date | None) -> None:
        self._unusable[code, day] = "is broken"
        if day != self.night.day_before:
            problem = unreadable(error, error.file or "")
            advice = "" if day else "; its day is not known, so move it away if it is old"
            self.problems.append(replace(problem, message=problem.message + advice))
            self.broken.append(error)

    def _read_report(self, claimants: list[ReportFile], read: Callable[[ReportFile], _FileReading]) -> None:
        copies, report = sort_out(self.night.index, claimants), (claimants[0].code, claimants[0].day)
        if report in self._usable or self._unusable.get(report) == "came several times":
            self._usable.pop(report, None)
            self._unusable[report] = "came several times"
        for error in copies.errors:
            self._note_broken(error, *report)
        if conflict := copies.conflict():
            names = [file.name for file in copies.current]
            self.conflicts.append({"report": report[0], "date": report[1], "files": names, "reason": conflict})
            self._unusable[report] = "is in conflict"
        for file in copies.current:
            content, problems = read(file)
            if isinstance(content, RuleFailed):
                raise content
            self._contents[file] = content
            if problems is not None:
                self.problems += problems
                self.checked.append(file.name)
            if isinstance(content, ReportError):
                self._unusable[report] = "is broken"
                if file.name in self.checked:
                    self.checked.remove(file.name)
                    self.broken.append(content)
            elif not conflict and self._unusable.get(report) != "came several times":
                self._usable[report] = content

    def figures(self, file: ReportFile) -> TradeFigures | ReportError:
        content = self._contents[file]
        return content if isinstance(content, ReportError) else content.figures

    def content(self, family: str, day: date) -> Content | str:
        """The report's content, or why there is none."""
        if (code := self.night.code_of(family)) is None:
            return f"a {self.night.recipient.role} gets no {family}"
        return self._usable.get((code, day)) or f"{code} of {day} {self._unusable.get((code, day), 'is missing')}"
