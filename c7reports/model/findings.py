"""What a command found, as data. A finding becomes a sentence only for output."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from string import Formatter
from typing import Any

from c7reports.wording import display_list, notify, plural


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    UNCHECKED = "unchecked"  # what is on hand does not tell whether all is well
    BREAK = "break"  # two things that should agree do not
    ERROR = "error"  # a report is wrong in itself, or did not come
    FATAL = "fatal"  # the job could not be done


NOTE, WARNING, UNCHECKED, BREAK, ERROR, FATAL = Severity


class _Template(Formatter):
    """Adds three formats: `{n:count trade}` is "3 trades", `{x:list 5}` names at most five, `{x:join , }` all."""

    def format_field(self, value: Any, format_spec: str) -> str:
        name, _, argument = format_spec.partition(" ")
        if name == "count":
            return plural(value, argument)
        if name == "list":
            return display_list(value, int(argument or 3))
        if name == "join":
            return argument.join(map(str, value))
        return format(value, format_spec)


@dataclass(frozen=True)
class Kind:
    """A kind of finding. Calling it with a subject and values makes a finding.

    `sentence` is a template over the subject and the values, or a function of the finding.
    """

    id: str
    severity: Severity
    sentence: str | Callable[["Finding"], str] = field(compare=False, repr=False)

    def __call__(self, subject: Hashable = None, /, **values: Any) -> "Finding":
        return Finding(self, self.severity, subject, values)


@dataclass(frozen=True, slots=True)
class Finding:
    kind: Kind
    severity: Severity
    subject: Any  # what it is about. It is hashable, such as a report's key, a trade or a file's name
    values: Mapping[str, Any] = field(hash=False)

    @property
    def day(self) -> date | None:
        """The business day that it concerns, where that is known."""
        return self.values.get("day")

    def __str__(self) -> str:
        sentence = self.kind.sentence
        if isinstance(sentence, str):
            return _Template().format(sentence, subject=self.subject, **self.values)
        return sentence(self)


def users_texts(value: object) -> Iterator[str]:
    """Yield the texts that findings put into their sentences as they are, such as ids and the names of files."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Finding):
        yield from users_texts([value.subject, *value.values.values()])
    elif file := getattr(value, "file", None):  # an error or a problem, whose own sentence is ours
        yield str(file)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from users_texts(each)


def announce(findings: Iterable[Finding]) -> None:
    """Tell the user of findings that the command's own output has no place for."""
    for finding in findings:
        notify(str(finding))
