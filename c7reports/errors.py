"""The exceptions. Users catch `ReportError`, or one of its three public subclasses."""

from collections.abc import Mapping
from typing import Any

from c7reports.wording import printable


class ReportError(Exception):
    """Says why a job could not be done.

    `cause` is the reason in words, and `file`, `line`, `row` and `field` give the place, as far as it is known.
    `others` has the further errors of a table with several bad cells. An error of the system or of a library is kept as
    `__cause__`.

    >>> try:
    ...     c7.build("CE860", [{"remQty": "many"}], fill=True)
    ... except c7.ReportError as error:
    ...     print(type(error).__name__, error.row, error.field)
    ArgumentError 1 remQty
    """

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        row: int | None = None,
        field: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.file, self.line, self.row, self.field = cause, file, line, row, field
        self.others: list[ReportError] = []  # where a table has several bad cells

    @staticmethod
    def of_all(errors: "list[ReportError]") -> "ReportError":
        errors[0].others = errors[1:]
        return errors[0]

    def __str__(self) -> str:
        place = self.file
        if self.line is not None:
            place = f"{self.file}:{self.line}" if self.file else f"line {self.line}"
        row = None if self.row is None else f"row {self.row}"
        own = printable(": ".join(part for part in (place, row, self.field, self.cause) if part))
        return "\n".join([own, *map(str, self.others)])


class ArgumentError(ReportError):
    """A call was given what it cannot work with: a wrong type, an unknown name or code, or a row that does not fit."""


class BrokenFileError(ReportError):
    """A file is there, but is cut off, damaged, or not what it should be."""


class Unreadable(BrokenFileError):
    """A file that cannot be read to its end. `code` is None unless it began as one of our reports."""

    code: str | None = None
    header: Mapping[str, Any] = {}  # as far as it was read
    unfinished: Mapping[str, Any] = {}  # the values of the group or record in which reading ended


class EmptyFile(Unreadable):
    """A file without content."""


class Unopenable(ReportError):
    """A file that is there but cannot be opened or read, so that we cannot tell what it holds."""


class MissingFileError(Unopenable):
    """A path leads to nothing."""


class UnknownColumn(ArgumentError):
    """A column of a row or table that the report has no field for."""


class RuleFailed(ReportError):
    """A rule raised an exception, so the report was not checked."""


class DefinitionError(ArgumentError):
    """A definition or a rule that is wrong in itself."""


# The libraries of each extra, as in pyproject.toml. Advice names these, since our own name is not ours on any index.
EXTRAS = {
    "excel": ["XlsxWriter>=3.2,<4", "openpyxl>=3.1,<3.2"],
    "history": ["duckdb>=1.2", "pyarrow>=16"],
    "parquet": ["pyarrow>=16"],
}


def missing_extra(job: str, extra: str) -> ReportError:
    libraries = " ".join(f'"{each}"' for each in EXTRAS[extra])  # Windows' cmd knows no other quotes
    return ReportError(f"{job} needs a library that is not installed: pip install {libraries}")
