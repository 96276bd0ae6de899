"""Checks the files of a batch, here or in a worker process."""

from collections.abc import Generator, Sequence
from contextlib import closing
from typing import NamedTuple

from c7reports.checks import file_rules
from c7reports.checks.checker import Options, check, unreadable
from c7reports.checks.problem import FileResult
from c7reports.errors import ReportError, RuleFailed
from c7reports.files.archives import Address, EntryOpener
from c7reports.model.catalog import Catalog
from c7reports.xml.scanner import Scanner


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
                result.problems += self.schemas.violations(self.opener.open(address), self.settings.encoding)
                result.problems.sort(key=lambda problem: problem.line or 0)
        except RuleFailed:
            raise
        except ReportError as error:  # the file has changed since it was indexed
            return FileResult(address.name, self.scanner.claimed_code(error), [unreadable(error, address.name)])
        return result

    def close(self) -> None:
        self.opener.close()


def check_here(addresses: Sequence[Address], checker: FileChecker) -> Generator[FileResult, None, None]:
    with closing(checker):
        yield from map(checker, addresses)
