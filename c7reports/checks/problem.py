"""What checking gives back."""

from dataclasses import dataclass, field

from c7reports.wording import printable


@dataclass(frozen=True)
class Problem:
    """One finding. `path` leads to the element, and `line` is None only for a report that is missing."""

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


@dataclass
class FileResult:
    """One file or member of an archive. `report` is its code, where that is known."""

    path: str
    report: str | None
    problems: list[Problem] = field(default_factory=list)
    unchecked_totals: int = 0
    found: bool = True  # false for a report that was expected
