"""Checks one report, in one pass."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import localcontext

from c7reports.catalog.common import LABEL_FIELDS
from c7reports.checks.engine import Engine
from c7reports.checks.problem import FileResult, Problem
from c7reports.checks.rule import ERROR, WARNING
from c7reports.checks.structure import Structure
from c7reports.errors import ReportError
from c7reports.model.definitions import LATER_NAMESPACE, Row
from c7reports.model.events import CLOSE, ITSELF, KEY_GROUP, Document, Finding, Node, walk
from c7reports.model.values import EXACT
from c7reports.rules import RULES
from c7reports.tree.memory import collector_paused
from c7reports.wording import plural, printable

_EXPECTATIONS = {"rptPrntEffDat": "wrong-date", "envText": "wrong-env", "membId": "wrong-member"}


@dataclass(frozen=True)
class Options:
    strict: bool = False
    header: Row = field(default_factory=dict)  # the values that it should have


def unreadable(error: ReportError, name: str) -> Problem:
    cause = f"{error.field}: {error.cause}" if error.field else error.cause
    return Problem("malformed-xml", ERROR, error.line or 1, "/", printable(cause), name)


class _Findings:
    def __init__(self, document: Document, strict: bool) -> None:
        self.document, self.strict = document, strict
        self.later = document.namespace == LATER_NAMESPACE
        self.problems: list[Problem] = []
        self.firsts: dict[str, Problem] = {}
        self.counts: Counter[str] = Counter()

    def take(self, flaws: list[Finding], count: int | None = None) -> None:
        for flaw in flaws[:count]:
            if flaw.rule in ("unknown-field", "unknown-value") or (flaw.rule == "missing-field" and self.later):
                self.counts[flaw.message] += 1
                if flaw.message not in self.firsts:
                    self.firsts[flaw.message] = self._problem(flaw, ERROR if self.strict else WARNING, flaw.message)
            elif flaw.rule != "lax-form" or self.strict:
                flaw = flaw._replace(rule="unknown-value") if flaw.rule == "closed-value" else flaw
                level = ERROR if flaw.rule == "unknown-value" else RULES[flaw.rule].level
                self.problems.append(self._problem(flaw, level, flaw.message + self._keys(flaw.node)))
        del flaws[:count]

    def _problem(self, flaw: Finding, level: str, message: str) -> Problem:
        path = flaw.node.path(self.document.definition, flaw.column)
        return Problem(flaw.rule, level, flaw.line, path, printable(message), self.document.name)

    def _keys(self, node: Node) -> str:
        values = {tag: value for around in node.lineage()[1:] for tag, value in around.values.items()}
        own = self.document.definition.levels[node.depth].keys[:1]
        tags = dict.fromkeys([field.tag for field in LABEL_FIELDS] + [slot.tag for slot in own])
        keys = ", ".join(f"{tag} {str(values[tag])[:40]}" for tag in tags if values.get(tag) is not None)
        return f" ({keys})" if keys else ""

    def all(self) -> list[Problem]:
        once = [
            replace(problem, message=f"{problem.message} ({plural(self.counts[key], 'time')})")
            for key, problem in self.firsts.items()
        ]
        return sorted(self.problems + once, key=lambda problem: problem.line or 0)


def _unexpected_header(root: Node, expected: Row) -> Iterator[Finding]:
    for tag, value in expected.items():
        found, has_a_finding = root.values.get(tag), tag in root.flawed and tag in root.values
        if found != value and not has_a_finding:
            line = root.lines.get(tag) or root.lines.get(KEY_GROUP) or root.lines[ITSELF]
            yield Finding(_EXPECTATIONS[tag], root, tag, line, f"{tag} is {found or 'not given'}, expected {value}")


def check(document: Document, options: Options) -> FileResult:
    """The document has to be read for judging."""
    definition, flaws = document.definition, document.flaws
    findings, structure = _Findings(document, options.strict), Structure(definition, flaws)
    engine = Engine(definition, document.header)
    broken = []
    try:
        with localcontext(EXACT), collector_paused():
            for kind, node, row in walk(document.events, engine.blank):
                if kind is CLOSE:
                    structure.close(node)
                    engine.close(node, row, flaws)
                    continue
                structure.start(node)
                engine.start(node, row)
                if not node.depth:
                    flaws += _unexpected_header(node, options.header)
                if len(flaws) > 1000:
                    findings.take(flaws, len(flaws) - 100)  # the reader may still be inside the nodes of the last
    except ReportError as error:
        broken.append(unreadable(error, document.name))
    engine.finish(flaws)
    findings.take(flaws)
    return FileResult(document.name, definition.code, findings.all() + broken, engine.sums.unchecked)
