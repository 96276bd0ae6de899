"""Checks a report in one pass, and the files of a batch, in this process or in a worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import localcontext
from typing import NamedTuple

from c7reports.checks import file_rules
from c7reports.checks.engine import Engine
from c7reports.checks.problems import FileResult, Problem, ProblemCollector, Violation
from c7reports.checks.report_rules import ReportRules
from c7reports.checks.structure import Structure
from c7reports.errors import ReportError, RuleFailed
from c7reports.files.archives import Address, EntryOpener
from c7reports.files.sources import base_name
from c7reports.model import conventions
from c7reports.model.catalog import Catalog
from c7reports.model.events import CLOSE, OPEN, Document, Node, walk
from c7reports.model.fields import FieldRole
from c7reports.model.rows import Watch, with_own_columns
from c7reports.model.rules import Rule
from c7reports.model.values import EXACT
from c7reports.wording import printable
from c7reports.xml.scanner import Scanner

_RULE_OF_EXPECTATION = {
    FieldRole.BUSINESS_DAY: file_rules.WRONG_DATE,
    FieldRole.ENVIRONMENT: file_rules.WRONG_ENV,
    FieldRole.RECIPIENT: file_rules.WRONG_MEMBER,
}
RULE_DIGITS = 200  # exact for any sum of amounts, and yet a rule can divide


@dataclass(frozen=True)
class Options:
    strict: bool = False
    header: tuple[tuple[FieldRole, object], ...] = ()  # the values that it should have


def unreadable(error: ReportError, name: str) -> Problem:
    cause = f"{error.field}: {error.cause}" if error.field else error.cause
    rule = file_rules.MALFORMED
    return Problem(rule.id, rule.level, error.line or 1, "/", printable(cause), name)


def _report_on_header(root: Node, rule: Rule, column: str | None, message: str, collector: ProblemCollector) -> None:
    if column not in collector.faulty.of(root) or column not in root.values:
        header = root.level.key_group.column if root.level.key_group else ""
        line = root.line_of(column if column in root.line_offsets else header)
        collector.add(Violation(rule, root, column, line, message))


def _check_header(document: Document, root: Node, options: Options, collector: ProblemCollector) -> None:
    roles = document.definition.roles
    for role, expected in options.header:
        if (found := document.header_value(role)) != expected:
            message = f"{roles.get(role, 'the value')} is {found or 'not given'}, expected {expected}"
            _report_on_header(root, _RULE_OF_EXPECTATION[role], roles.get(role), message, collector)
    if named := conventions.FileName.parse(base_name(document.name)):
        for role, stated, found in (
            (FieldRole.REPORT_CODE, named.code, document.definition.code),
            (FieldRole.RECIPIENT, named.member, document.header_value(FieldRole.RECIPIENT)),
            (FieldRole.BUSINESS_DAY, named.day, document.header_value(FieldRole.BUSINESS_DAY)),
        ):
            if stated and found and str(stated) != str(found).upper():
                message = f"the file's name says {stated}, but its content says {found}"
                _report_on_header(root, file_rules.FILE_NAME, roles.get(role), message, collector)


def check(document: Document, rules: Sequence[Rule], options: Options, watch: Watch | None = None) -> FileResult:
    """Check a document that was read for validation. `watch` sees each event with its row, in the same pass."""
    definition, collector = document.definition, ProblemCollector(document, options.strict)
    rules = [rule for rule in rules if options.strict or not rule.only_if_strict]
    structure, engine = Structure(definition, collector), Engine(definition, rules, collector)
    events = walk(document.events, dict.fromkeys([*definition.header, *definition.columns]) | document.header)
    faults, waiting, broken = document.faults, collector.waiting, []
    report_rules = ReportRules(engine.over_report, collector) if engine.over_report else None
    if engine.needs_whole_rows or report_rules or watch:
        events = with_own_columns(events, definition)
    try:
        with localcontext(EXACT, prec=RULE_DIGITS):
            for kind, node, row in events:
                if watch:
                    watch(kind, node, row)
                if faults:
                    collector.take_reading_faults()
                if node in waiting:
                    collector.mark_reading_faults(node)
                    if kind is not OPEN:
                        collector.report_reading_faults(node)
                if report_rules:
                    report_rules.see(kind, node, row)
                if kind is CLOSE:
                    structure.close(node)
                    engine.close(node, row)
                    continue
                structure.start(node)
                engine.start(node, row)
                if not node.depth:
                    _check_header(document, node, options, collector)
    except RuleFailed as error:
        error.file = document.name
        raise
    except ReportError as error:
        broken.append(unreadable(error, document.name))
    engine.finish()
    problems = collector.problems()
    if report_rules:
        problems = sorted(problems + report_rules.problems, key=lambda problem: problem.line or 0)
    return FileResult(document.name, definition.code, problems + broken, engine.sums.unchecked)


class Settings(NamedTuple):
    """All that a worker process needs, apart from the catalog."""

    options: Options
    xsd: tuple[str, ...]
    encoding: str | None


class FileChecker:
    def __init__(self, catalog: Catalog, settings: Settings) -> None:
        self.scanner, self.settings = Scanner(catalog, settings.encoding), settings
        self.opener = EntryOpener()
        self.schemas = None
        if settings.xsd:
            from c7reports.checks.xsd_validation import SchemaSet

            self.schemas = SchemaSet(settings.xsd)

    def __call__(self, address: Address) -> FileResult:
        try:
            document = self.scanner.read(self.opener.open(address), validating=True)
            result = check(document, self.scanner.catalog.rules, self.settings.options)
            if self.schemas and all(problem.rule != file_rules.MALFORMED.id for problem in result.problems):
                result.problems += self.schemas.problems(self.opener.open(address), self.settings.encoding)
                result.problems.sort(key=lambda problem: problem.line or 0)
        except RuleFailed:
            raise
        except ReportError as error:  # the file has changed since it was indexed
            return FileResult(address.name, self.scanner.claimed_code(error), [unreadable(error, address.name)])
        return result

    def close(self) -> None:
        self.opener.close()
