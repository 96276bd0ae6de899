"""The problems of a report, and how they are collected so that one wrong value gives one problem."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from c7reports.checks import file_rules
from c7reports.model.conventions import LATER_NAMESPACE
from c7reports.model.events import Document, Fault, Node, ReadingFault, path_to
from c7reports.model.fields import LABEL_ROLES
from c7reports.model.findings import Finding, Kind, Severity
from c7reports.model.rules import ERROR, WARNING, Rule
from c7reports.wording import plural, printable

RULE_ERROR = Kind("rule-error", Severity.ERROR, "{problem}")
RULE_WARNING = Kind("rule-warning", Severity.WARNING, "{problem}")
_RULE_OF_FAULT = {
    Fault.BAD_VALUE: file_rules.BAD_FORMAT,
    Fault.UNKNOWN_CODE: file_rules.UNKNOWN_VALUE,
    Fault.IMPOSSIBLE_CODE: file_rules.UNKNOWN_VALUE,
    Fault.LAX_FORM: file_rules.LAX_FORM,
    Fault.STRAY: file_rules.UNEXPECTED,
    Fault.LOST_RECORDS: file_rules.UNEXPECTED,
    Fault.MISPLACED: file_rules.ELEMENT_ORDER,
}


@dataclass(frozen=True)
class Problem:
    """What a rule found. `path` leads to the element, and `line` is None only for a report that is missing."""

    rule: str
    level: str
    line: int | None
    path: str
    message: str
    file: str = ""

    def text(self, level: str) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{printable(place)}: {level} {self.rule}: {self.message}"

    def __str__(self) -> str:
        return self.text(self.level)

    @property
    def finding(self) -> Finding:
        return (RULE_ERROR if self.level == ERROR else RULE_WARNING)((self.file, self.line), problem=self)


@dataclass
class FileResult:
    """One file or member of an archive. `report` is its code, where that is known."""

    path: str
    report: str | None
    problems: list[Problem] = field(default_factory=list)
    unchecked_totals: int = 0
    found: bool = True  # false for a report that was expected


class Violation(NamedTuple):
    rule: Rule
    node: Node
    column: str | None  # None for the node itself
    line: int
    message: str
    level: str | None = None  # where it is not the rule's


class FaultyValues:
    """The values that have a violation already, so that one wrong value is reported once."""

    def __init__(self) -> None:
        self.columns: dict[Node, set[str]] = {}
        self.incomplete: set[Node] = set()  # records are missing below these, so no sum over them means anything

    def mark(self, node: Node, *columns: str) -> None:
        self.columns.setdefault(node, set()).update(columns)

    def mark_incomplete(self, node: Node) -> None:
        self.incomplete.update(node.lineage())

    def of(self, node: Node) -> set[str] | frozenset[str]:
        return self.columns.get(node, frozenset())

    def keep_only(self, nodes: list[Node]) -> None:
        """Forget all other nodes, so that memory stays flat."""
        kept = {node: self.columns[node] for node in nodes if node in self.columns}
        self.columns.clear()
        self.columns.update(kept)
        self.incomplete.intersection_update(nodes)


class ProblemCollector:
    def __init__(self, document: Document, strict: bool) -> None:
        self.document, self.strict = document, strict
        self.faulty = FaultyValues()
        self.waiting: dict[Node, list[ReadingFault]] = {}  # the reader is ahead of the checks
        self._problems: list[Problem] = []
        self._counted: dict[str, Problem] = {}  # by message; these are reported once, with their count
        self._counts: Counter[str] = Counter()
        self._counted_rules = {file_rules.UNKNOWN_FIELD, file_rules.UNKNOWN_VALUE}
        if document.namespace == LATER_NAMESPACE:
            self._counted_rules.add(file_rules.MISSING_FIELD)

    def take_reading_faults(self) -> None:
        for fault in self.document.faults:
            self.waiting.setdefault(fault.node, []).append(fault)
        self.document.faults.clear()

    def mark_reading_faults(self, node: Node) -> None:
        for kind, _, column, _, _ in self.waiting[node]:
            if kind is Fault.LOST_RECORDS:
                self.faulty.mark_incomplete(node)
            elif column and kind is not Fault.LAX_FORM:
                self.faulty.mark(node, column)

    def report_reading_faults(self, node: Node) -> None:
        """Report a node's reading faults. Call it once the node has ended, since a message names it by its values."""
        for kind, _, column, line, message in dict.fromkeys(self.waiting.pop(node)):
            if self.strict or kind is not Fault.LAX_FORM:
                level = ERROR if kind is Fault.IMPOSSIBLE_CODE else None
                self.add(Violation(_RULE_OF_FAULT[kind], node, column, line, message, level))

    def add(self, violation: Violation) -> None:
        rule, node, _, _, message, level = violation
        if level or rule not in self._counted_rules:
            self._problems.append(self._problem(violation, level or rule.level, message + self._keys(node)))
            return
        self._counts[message] += 1
        if message not in self._counted:
            self._counted[message] = self._problem(violation, ERROR if self.strict else WARNING, message)

    def problems(self) -> list[Problem]:
        """Return all problems, sorted by line."""
        self.take_reading_faults()
        for node in list(self.waiting):
            self.report_reading_faults(node)
        once = [
            replace(problem, message=f"{problem.message} ({plural(self._counts[key], 'time')})")
            for key, problem in self._counted.items()
        ]
        return sorted(self._problems + once, key=lambda problem: problem.line or 0)

    def _problem(self, violation: Violation, level: str, message: str) -> Problem:
        path = path_to(violation.node, violation.column)
        return Problem(violation.rule.id, level, violation.line, path, printable(message), self.document.name)

    def _keys(self, node: Node) -> str:
        values = {column: value for around in node.lineage()[1:] for column, value in around.values.items()}
        roles = self.document.definition.roles
        columns = [roles[role] for role in LABEL_ROLES if role in roles] + [slot.column for slot in node.level.keys[:1]]
        named = [column for column in dict.fromkeys(columns) if values.get(column) is not None]
        return f" ({', '.join(f'{column} {str(values[column])[:40]}' for column in named)})" if named else ""
