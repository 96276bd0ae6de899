"""Validation."""

import datetime
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace

from c7reports.api.catalogs import OURS, CatalogRecipe, Layout, Paths, paths_of
from c7reports.api.message_choice import Wanted
from c7reports.api.report import Report, document_of
from c7reports.catalog import fields as f
from c7reports.checks import file_rules
from c7reports.checks.checker import FileChecker, Options, Settings, check_here, unreadable
from c7reports.checks.problems import FileResult, Problem
from c7reports.errors import ReportError
from c7reports.files.sources import Source, each_source, named_bytes
from c7reports.files.workers import in_workers
from c7reports.inbox.index import BrokenFile, ReportIndex, index_reports
from c7reports.inbox.selection import Choice, Day, Names
from c7reports.model.fields import FieldRole
from c7reports.model.rules import ERROR, WARNING, Rule
from c7reports.model.values import BadValue
from c7reports.operations.validate import conflicts, missing_reports
from c7reports.renderers.results.problems import FORMS, ValidationResult
from c7reports.wording import did_you_mean, quoted, split_names
from c7reports.xml.scanner import Scanner


class Problems(list[Problem]):
    """A list of problems, which also knows what was checked and can be written in four formats."""

    def __init__(self, result: ValidationResult) -> None:
        super().__init__(problem for file in result.files for problem in file.problems)
        self._result = result

    @property
    def checked(self) -> list[str]:
        return [file.path for file in self._result.files if file.found]

    @property
    def skipped(self) -> list[str]:
        return list(self._result.skipped)

    @property
    def failed(self) -> bool:
        """Whether the command would fail: on an error, or with `fail_on="warning"` on any problem."""
        return any(map(self._result.fails, self))

    def format(self, form: str = "text", *, colour: bool = False) -> str:
        """As text, json, junit or github."""
        if form not in FORMS:
            raise ReportError(f"{quoted(form)} is not a format; the formats are {', '.join(FORMS)}")
        return "\n".join(FORMS[form](replace(self._result, colour=colour)))


def _expected_header(date: object, env: object, member: object) -> Iterator[tuple[FieldRole, object]]:
    for field, value in ((f.rptPrntEffDat, date), (f.envText, env), (f.membId, member)):
        if value is None:
            continue
        try:
            if (expected := field.coerce(value)) is None:
                raise BadValue("it is empty")
        except BadValue as error:
            raise ReportError(f"cannot be expected: {error}", field=field.tag) from None
        assert field.role
        yield field.role, expected


def _file_results(index: ReportIndex, recipe: CatalogRecipe, checker: FileChecker, jobs: int) -> Iterator[FileResult]:
    """One for each file of the index, in its order."""
    addresses = [file.address for file in index.reports]
    if recipe.is_for_workers(addresses, jobs):
        # Findings are small, so the other workers may run far ahead of one that has a large file.
        results = in_workers(FileChecker, recipe, checker.settings, addresses, jobs, ahead=1000)
    else:
        results = check_here(addresses, checker)
    with closing(results):
        for file in index.files:
            if isinstance(file, BrokenFile):
                yield FileResult(file.name, file.code, [unreadable(file.error, file.name)])
            else:
                yield next(results)
        next(results, None)  # so that workers end in peace


def validate(
    source: Report | Source | Iterable[Report | Source],
    *,
    strict: bool = False,
    ignore: str | Iterable[str] = (),
    fail_on: str = ERROR,
    date: datetime.date | str | None = None,
    env: str | None = None,
    member: str | None = None,
    expect: str | Iterable[str] = (),
    layout: Layout = None,
    xsd: Paths = None,
    jobs: int = 1,
    progress: Callable[[int, int], object] | None = None,
    day: Day | None = None,
    role: str | None = None,
    report: Names | None = None,
    rules: Iterable[Rule] = (),
    plugin: Paths = None,
    input_encoding: str | None = None,
    message_type: str | None = None,
) -> Problems:
    """Every problem of a Report, a file, an archive, a folder or a list of them. Finding no report is an error.

    `date`, `env` and `member` say what every report should have. `day`, `role` and `report` choose reports.
    A file of SWIFT messages is checked where it is named, or where `report` is a code such as MT536.
    """
    if fail_on not in (ERROR, WARNING):
        raise ReportError(f"fail_on is error or warning, not {quoted(fail_on)}")
    given: list[Report | Source] = list(each_source(source))  # type: ignore[arg-type]
    documents = [document_of(each) for each in given if isinstance(each, Report)]
    own = [each.definition for each in documents if each.definition not in OURS.definitions]
    recipe = CatalogRecipe.of(layout or own, plugin, rules)
    catalog, ignored = recipe(), split_names(ignore)
    if unknown := [rule for rule in ignored if rule not in catalog.rules_by_id]:
        raise ReportError(f"{quoted(unknown[0])} is no rule{did_you_mean(unknown[0], catalog.rules_by_id)}")
    expected = [catalog.definition(code).code for code in split_names(expect)]
    options = Options(strict, tuple(_expected_header(date, env, member)))
    checker = FileChecker(catalog, Settings(options, paths_of(xsd), input_encoding))
    wanted = Wanted.of(catalog, report, message_type)
    choice = Choice.of(catalog, day, wanted.reports, role)
    sources = [
        named_bytes(each.to_xml(), document_of(each).name) if isinstance(each, Report) else each for each in given
    ]
    scanner, of_messages = Scanner(catalog, input_encoding), []
    with index_reports(sources, scanner, keep_wrong_paths=len(sources) > 1, messages=wanted.files) as index:
        if wanted.codes or index.message_files:
            from c7reports.api.messages import check_messages

            of_messages = check_messages(index, wanted, options, choice)
            index = wanted.without_unwanted_reports(index)
        choice = choice.resolved(index) if index.files or not of_messages else choice
        chosen = choice.narrow(index)
        missing = list(missing_reports(index, expected, choice.days, env))
        if not (chosen.files or of_messages) and (not missing or file_rules.MISSING_REPORT.id in ignored):
            raise choice.nothing_found(index)
        results = {}
        for file, result in zip(chosen.files, _file_results(chosen, recipe, checker, jobs), strict=True):
            results[file] = result
            if progress:
                progress(len(results), len(chosen.files))
        for file, problem in conflicts(chosen) if file_rules.CONFLICT.id not in ignored else ():
            results[file].problems.insert(0, problem)
    files = [*results.values(), *of_messages, *missing]
    for each in files:
        each.problems = [problem for problem in each.problems if problem.rule not in ignored]
    return Problems(ValidationResult([each for each in files if each.found or each.problems], index.skipped, fail_on))
