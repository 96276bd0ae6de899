"""Checks files of SWIFT messages, in one pass."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import localcontext

from c7reports.checks import message_rules
from c7reports.checks.checker import RULE_DIGITS
from c7reports.checks.problems import FileResult, Problem
from c7reports.errors import ReportError, RuleFailed
from c7reports.files.archives import ArchiveEntry
from c7reports.model.catalog import Catalog
from c7reports.model.rules import ERROR, ClauseKind, Rule
from c7reports.model.values import EXACT
from c7reports.swift.faults import Flaw, MessageFault
from c7reports.swift.reader import Message, MessageReader
from c7reports.wording import printable

# These are a sender's habits, which `strict` makes errors.
_HABITS = (Flaw.ABSENT, Flaw.UNKNOWN_PART, Flaw.UNKNOWN_CODE, Flaw.ORDER, Flaw.LAX, Flaw.ENCODING, Flaw.CHARACTERS)


class MessageChecker:
    def __init__(
        self, catalog: Catalog, strict: bool, encoding: str | None, number: str | None, wanted: Collection[str]
    ) -> None:
        self.strict = strict
        self.reader = MessageReader(
            catalog.messages, self._add_fault, encoding=encoding, number=number, wanted=wanted, validating=True
        )
        # A rule that names no report is one for XML reports.
        self.rules = [rule for rule in catalog.rules if rule.clauses and isinstance(rule.reports, Collection)]
        self.results: dict[str, FileResult] = {}
        self._codes: dict[str, dict[str, None]] = {}  # of the messages in each file
        self._counts: Counter[tuple[str, str, str]] = Counter()

    def _add(self, rule: Rule, level: str, file: str, line: int, path: str, text: str) -> None:
        """Record a problem. A warning that repeats in a file is recorded once, and counted."""
        text = printable(text)
        if rule.level != ERROR:
            self._counts[file, rule.id, text] += 1
        if self._counts[file, rule.id, text] <= 1:
            self.results[file].problems.append(Problem(rule.id, level, line, path, text, file))

    def _add_fault(self, fault: MessageFault) -> None:
        if fault.flaw is Flaw.ONLY_SUMS:  # a table lacks those, and the message is right
            return
        rule = message_rules.RULES[fault.flaw]
        level = ERROR if self.strict and fault.flaw in _HABITS else rule.level
        self._add(rule, level, fault.file, fault.line, fault.path or "/", fault.text)

    def _run(self, rules: list[Rule], message: Message) -> None:
        """Run the rules in one pass over the rows, since those of a long statement come from a file."""
        clauses = [(rule, clause) for rule in rules for clause in rule.clauses if clause.kind is ClauseKind.ROW]
        for number, row in enumerate(message.rows if clauses else ()):
            for rule, clause in clauses:
                try:
                    said = all(row.get(slot.column) is not None for slot in clause.reads) and clause.test(row)
                except Exception as error:
                    cause = f"the rule {rule.id} failed with {type(error).__name__}: {error}"
                    raise RuleFailed(cause, message.file, message.line_of_row(number)) from error
                if said:
                    text = f"{message.type.code}: {said}"
                    self._add(rule, rule.level, message.file, message.line_of_row(number), "/", text)

    def _check_message(self, message: Message) -> None:
        code = message.type.code
        if not message.type.frames_a_file:
            self._codes.setdefault(message.file, {})[code] = None
        elif code in self.reader.wanted or not self.reader.wanted:
            self.results[message.file].report = code
        if not message.is_duplicate:
            self._run([rule for rule in self.rules if code in rule.reports], message)  # type: ignore[operator]

    def _check_file(self, entry: ArchiveEntry) -> None:
        self.results.setdefault(entry.name, FileResult(entry.name, None))
        try:
            for message in self.reader.messages(entry):
                self._check_message(message)
        except RuleFailed:
            raise
        except ReportError as error:  # a damaged archive
            self._add_fault(MessageFault(Flaw.BROKEN, entry.name, error.line or 1, None, error.cause))

    def _with_count(self, problem: Problem) -> Problem:
        count = self._counts[problem.file, problem.rule, problem.message]
        return replace(problem, message=f"{problem.message} ({count:,} times)") if count > 1 else problem

    def check(self, entries: Iterable[ArchiveEntry]) -> list[FileResult]:
        """Return a result for each file that has a problem or a message of a wanted type."""
        with localcontext(EXACT, prec=RULE_DIGITS):
            for entry in entries:
                self._check_file(entry)
            for message in self.reader.finish():
                self._check_message(message)
        for file, result in self.results.items():
            result.report = ", ".join(self._codes.get(file, ())) or result.report
            result.problems = sorted(map(self._with_count, result.problems), key=lambda problem: problem.line or 0)
        return [result for result in self.results.values() if result.report or result.problems]
