"""Validation."""

import datetime
import os
from collections.abc import Callable, Iterable
from dataclasses import replace

from c7reports.api.catalogs import Layout, layout_paths
from c7reports.api.report import Report, document_of
from c7reports.catalog import REPORTS, definition_of
from c7reports.catalog import fields as f
from c7reports.checks.batch import FileChecker, check_files
from c7reports.checks.checker import Options
from c7reports.checks.problem import FileResult, Problem
from c7reports.checks.rule import ERROR, WARNING
from c7reports.errors import ReportError
from c7reports.model.definitions import Row
from c7reports.model.values import BadValue
from c7reports.renderers.results.problems import FORMATS, ValidationResult
from c7reports.rules import RULES
from c7reports.sources.archives import named_bytes, opened
from c7reports.wording import did_you_mean, quoted, split_names
from c7reports.xml.scanner import File, Skipped, Sources, files, nothing_found, place_of


class Problems(list[Problem]):
    """A list of problems, which also knows what was checked and can word itself."""

    def __init__(self, run: ValidationResult) -> None:
        super().__init__(problem for file in run.files for problem in file.problems)
        self._run = run

    @property
    def checked(self) -> list[str]:
        return [file.path for file in self._run.files if file.found]

    @property
    def skipped(self) -> list[str]:
        return list(self._run.skipped)

    @property
    def failed(self) -> bool:
        """Whether the command would fail: on an error, or with `fail_on="warning"` on any problem."""
        return any(map(self._run.fails, self))

    def format(self, form: str = "text", *, colour: bool = False) -> str:
        """As text, json, junit or github."""
        if form not in FORMATS:
            raise ReportError(f"{quoted(form)} is not a format; the formats are {', '.join(FORMATS)}")
        return "\n".join(FORMATS[form](replace(self._run, colour=colour)))


def _expected_header(date: object, env: object, member: object) -> Row:
    header: Row = {}
    for field, value in ((f.rptPrntEffDat, date), (f.envText, env), (f.membId, member)):
        try:
            if value is not None and header.setdefault(field.tag, field.coerce(value)) is None:
                raise BadValue("it is empty")
        except BadValue as error:
            raise ReportError(f"cannot be expected: {error}", field=field.tag) from None
    return header


def _files(source: Report | Sources) -> list[File]:
    many = source if isinstance(source, list | tuple) else [source] if isinstance(source, Report) else None
    if many is None:
        return files(source)  # type: ignore[arg-type]
    return files(
        [named_bytes(each.to_xml(), document_of(each).name) if isinstance(each, Report) else each for each in many]
    )


def validate(
    source: Report | Sources,
    *,
    strict: bool = False,
    ignore: str | Iterable[str] = (),
    fail_on: str = ERROR,
    date: datetime.date | str | None = None,
    env: str | None = None,
    member: str | None = None,
    expect: str | Iterable[str] = (),
    layout: Layout = None,
    xsd: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    progress: Callable[[int, int], object] | None = None,
) -> Problems:
    """Every problem of a Report, a file, an archive, a folder or a list of them. Finding no report is an error."""
    ignored = split_names(ignore)
    if unknown := [rule for rule in ignored if rule not in RULES]:
        raise ReportError(f"{quoted(unknown[0])} is no rule{did_you_mean(unknown[0], RULES)}")
    if fail_on not in (ERROR, WARNING):
        raise ReportError(f"fail_on is error or warning, not {quoted(fail_on)}")
    job = FileChecker(
        Options(strict, _expected_header(date, env, member)), layout_paths(layout), os.fspath(xsd) if xsd else None
    )
    if isinstance(source, Report) and not layout:
        job.definitions = {**REPORTS, source.code: document_of(source).definition}
    expected = [definition_of(code, job.definitions).code for code in split_names(expect)]
    if job.xsd:
        from c7reports.checks.xsd_validation import load_schema

        load_schema(job.xsd)
    found = _files(source)
    if (
        len(found) == 1
        and found[0].named
        and not (isinstance(only := found[0].source, str | os.PathLike) and os.path.exists(only))
    ):
        with opened(only):  # a wrong path is the caller's mistake, and no finding
            pass
    results: list[FileResult | Skipped] = []
    for done, each in enumerate(check_files(found, job, jobs), 1):
        results += each
        if progress:
            progress(done, len(found))
    checked = [each for each in results if isinstance(each, FileResult)]
    place = place_of(source)  # type: ignore[arg-type]
    if not checked and (not expected or "missing-report" in ignored):
        raise nothing_found(source)  # type: ignore[arg-type]
    for code in [code for code in expected if all(each.report != code for each in checked)]:
        problem = Problem("missing-report", ERROR, None, "/", f"{code} was expected, but no file holds it", place)
        checked.append(FileResult(place, code, [problem], found=False))
    for file in checked:
        file.problems = [problem for problem in file.problems if problem.rule not in ignored]
    return Problems(ValidationResult(checked, [each.name for each in results if isinstance(each, Skipped)], fail_on))
