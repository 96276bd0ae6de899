"""The result of validation as text, JSON, JUnit XML or GitHub annotations."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import chain

from c7reports.checks.problems import FileResult, Problem
from c7reports.model.rules import ERROR, WARNING
from c7reports.wording import plural, printable

SHOWN_PER_RULE = 100
_COLOURS = {ERROR: "red", WARNING: "yellow"}


@dataclass
class ValidationResult:
    files: Sequence[FileResult]
    skipped: Sequence[str]
    fail_on: str = ERROR
    colour: bool = False

    def fails(self, problem: Problem) -> bool:
        return problem.level == ERROR or self.fail_on == WARNING

    def counts(self) -> dict[str, int]:
        levels = Counter(problem.level for file in self.files for problem in file.problems)
        return {
            "checked": sum(file.found for file in self.files),
            "errors": levels[ERROR],
            "warnings": levels[WARNING],
            "skipped": len(self.skipped),
            "unchecked_totals": sum(file.unchecked_totals for file in self.files),
        }

    def summary(self) -> str:
        files, errors, warnings, skipped, totals = self.counts().values()
        parts = [f"{plural(files, 'file')} checked: {plural(errors, 'error')}, {plural(warnings, 'warning')}"]
        parts += [f"{plural(skipped, 'other file')} skipped"] if skipped else []
        parts += [f"{plural(totals, 'total')} unchecked for an empty or faulty amount"] if totals else []
        return "; ".join(parts)


def _coloured(level: str) -> str:
    import click

    return click.style(level, _COLOURS[level], bold=True)


def _text(result: ValidationResult) -> Iterator[str]:
    for file in result.files:
        seen: Counter[str] = Counter()
        for problem in file.problems:
            seen[problem.rule] += 1
            if seen[problem.rule] <= SHOWN_PER_RULE:
                yield problem.text(_coloured(problem.level) if result.colour else problem.level)
        for rule, number in seen.items():
            if number > SHOWN_PER_RULE:
                yield f"{printable(file.path)}: {number - SHOWN_PER_RULE:,} more of {rule}; --format json lists all"
    yield result.summary()


def _json(result: ValidationResult) -> Iterator[str]:
    files = [
        {"path": file.path, "report": file.report, "problems": [asdict(problem) for problem in file.problems]}
        for file in result.files
    ]
    yield json.dumps({"files": files, "skipped": result.skipped, "summary": result.counts()}, indent=2)


def _junit(result: ValidationResult) -> Iterator[str]:
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    failing = [[problem for problem in file.problems if result.fails(problem)] for file in result.files]
    counts = {
        "tests": str(sum(len(each) or 1 for each in failing)),
        "failures": str(sum(map(len, failing))),
        "errors": "0",
    }
    root = Element("testsuites", counts)
    suite = SubElement(root, "testsuite", counts, name="c7reports validate")
    for file, failures in zip(result.files, failing, strict=True):
        path = printable(file.path)
        add_case = partial(SubElement, suite, "testcase", classname=path)
        cases = [] if failures else [add_case(name=file.report or "report", file=path)]
        for number, problem in enumerate(failures, 1):
            # Numbered, because CI servers merge cases of one name.
            name = f"{number}. {problem.rule}" + (f" at line {problem.line}" if problem.line else "")
            cases.append(add_case(name=name, file=path, line=str(problem.line or 1)))
            SubElement(cases[-1], "failure", type=problem.rule, message=problem.message).text = str(problem)
        if notes := [str(problem) for problem in file.problems if not result.fails(problem)]:
            SubElement(cases[0], "system-out").text = "\n".join(notes)
    indent(root)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield tostring(root, encoding="unicode")


def _github(result: ValidationResult) -> Iterator[str]:
    data = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
    option = data | str.maketrans({":": "%3A", ",": "%2C"})
    for problem in chain.from_iterable(file.problems for file in result.files):
        place = f"file={problem.file.translate(option)},line={problem.line}," if problem.line else ""
        # A job's log shows only the message, so that has the place and the rule too.
        yield f"::{problem.level} {place}title={problem.rule}::{str(problem).translate(data)}"
    yield result.summary()


FORMS: dict[str, Callable[[ValidationResult], Iterator[str]]] = {
    "text": _text,
    "json": _json,
    "junit": _junit,
    "github": _github,
}
