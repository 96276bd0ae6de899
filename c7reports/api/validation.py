"""The call that checks reports and messages."""

import datetime
from collections.abc import Iterable, Iterator

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, ignored_rules, paths_of
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.message_choice import Wanted
from c7reports.catalog import fields as f
from c7reports.checks import file_rules
from c7reports.checks.checker import FileChecker, Options, Settings
from c7reports.errors import ArgumentError, MissingFileError
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source
from c7reports.files.workers import Workers
from c7reports.inbox.folders import open_inbox
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.model.fields import FieldRole
from c7reports.model.rules import ERROR, WARNING, Rule
from c7reports.model.values import BadValue
from c7reports.operations.validate import Problems, check_files, missing_reports
from c7reports.renderers.results.problems import ValidationResult
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Scanner


def _expected_header(date: object, env: object, member: object) -> Iterator[tuple[FieldRole, object]]:
    for field, value in ((f.rptPrntEffDat, date), (f.envText, env), (f.membId, member)):
        if value is None:
            continue
        try:
            if (expected := field.coerce(value)) is None:
                raise BadValue("it is empty")
        except BadValue as error:
            raise ArgumentError(f"cannot be expected: {error}", field=field.tag) from error
        assert field.role
        yield field.role, expected


@configurable
def validate(
    source: Sources = REQUIRED,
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
    progress: Progress | None = None,
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    rules: Rule | Iterable[Rule] = (),
    plugin: Paths = None,
    input_encoding: str | None = None,
    message_type: str | None = None,
    config: Config = None,
) -> Problems:
    """Check reports and SWIFT messages, and return every problem.

    A broken file is a problem. A wrong path, or no report at all, raises an error. Messages are checked where their
    file is named, or where `report` is their type.

    - `date`, `env` and `member` say what every report should have, and do not choose reports here.
    - `expect` names the reports that have to be there. With `day`, that holds for each day and recipient. Without it, a
      report that no file holds is an error, and a day that lacks it is a warning.
    - `strict` makes errors of unknown fields and codes, of absent fields, and of all else that our XSD refuses.
    - `fail_on="warning"` lets warnings fail the result too.
    - `xsd` names schemas to check against as well: files, a folder or a zip. Each report is then held in memory.

    >>> wrong = c7.build("CE860", [report.rows()[0] | {"remQty": 101}], report.header)
    >>> problems = c7.validate(wrong)
    >>> [(problem.rule, problem.level) for problem in problems], problems.failed
    ([('remaining-exceeds-total', 'error')], True)
    """
    if fail_on not in (ERROR, WARNING):
        raise ArgumentError(f"fail_on is error or warning, not {quoted(fail_on)}")
    sources, recipe = each_source(source), CatalogRecipe.of(layout, plugin, rules)
    ignored = ignored_rules(catalog := recipe(), ignore)
    expected = [catalog.definition(code).code for code in split_names(expect)]
    options = Options(strict, tuple(_expected_header(date, env, member)))
    checker = FileChecker(catalog, Settings(options, paths_of(xsd), input_encoding))
    wanted = Wanted.of(catalog, report, message_type)
    selection = Selection.of(catalog, day, wanted.reports, role)
    scanner, of_messages = Scanner(catalog, input_encoding), []
    with open_inbox(sources, scanner, keep_wrong_paths=len(sources) > 1, messages=wanted.files) as inbox:
        if wanted.codes or inbox.message_files:
            from c7reports.api.messages import check_messages

            of_messages = check_messages(inbox, wanted, options, selection)
            inbox = wanted.without_unwanted_reports(inbox)
        chosen = inbox.select(selection) if inbox.files or not of_messages else inbox
        missing = list(missing_reports(inbox, expected, chosen.selection.days or selection.days, env))
        if not (chosen.files or of_messages) and (not missing or file_rules.MISSING_REPORT.id in ignored):
            raise chosen.nothing_found()
        with_conflicts = file_rules.CONFLICT.id not in ignored
        files = [*check_files(chosen, checker, Workers(recipe, jobs), progress, with_conflicts), *of_messages, *missing]
    for each in files:
        each.problems = [problem for problem in each.problems if problem.rule not in ignored]
    result = ValidationResult([each for each in files if each.found or each.problems], inbox.skipped, fail_on)
    return Problems(result, [file.name for file in inbox.broken if isinstance(file.error, MissingFileError)])
