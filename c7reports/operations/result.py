"""What every command gives back: its findings, the status that follows from them, and one way to each output."""

import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from decimal import Decimal
from types import MappingProxyType
from typing import IO, Any, ClassVar, SupportsIndex, TypeVar

from c7reports.arguments import checked
from c7reports.errors import ArgumentError
from c7reports.files.output import Target, atomic_write, suffix_of
from c7reports.model.briefings import Briefing, Listing
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, ERROR, FATAL, UNCHECKED, Finding, Kind, Severity, users_texts
from c7reports.register.states import UNEXPLAINED
from c7reports.wording import plural, quoted

FINE, FINDINGS, FAILED = 0, 1, 2  # the exit statuses

Item = TypeVar("Item")

_SHORT_LIST, _SHORT_REPR = 10, 200  # items, and characters
_SUFFIXES = {".html": "html", ".htm": "html", ".xlsx": "xlsx", ".json": "json", ".txt": "text"}


def _plain(value: Any) -> Any:
    """Return what JSON has in place of a value that it does not know."""
    if isinstance(value, Result):
        return value.as_dict()
    return format(value, "f") if isinstance(value, Decimal) else str(value)


class Result:
    """What a call found. Its attributes are the keys of its JSON, with typed values.

    `str()` gives the text, except that a result which is a list prints as one. `repr()` is short, and every result can
    be pickled.
    """

    KEYS: ClassVar[Sequence[str]] = ()  # those of its JSON
    FORMATS: ClassVar[Sequence[str]] = ("text", "json", "html", "xlsx")

    findings: Sequence[Finding] = ()
    fail_on: frozenset[Severity] = frozenset({UNCHECKED, BREAK, ERROR})
    register: Row | None = None  # its `breaks` that are not cleared, and those that this run has `cleared`
    _registered: Mapping[Finding, Row] = MappingProxyType({})  # the register's row for each break that was found

    @property
    def status(self) -> int:
        """The command's exit status."""
        severities = {finding.severity for finding in self.findings if self.still_counts(finding)}
        severities |= {BREAK} if self.earlier_breaks() else set()
        return FAILED if FATAL in severities else FINDINGS if severities & self.fail_on else FINE

    @property
    def failed(self) -> bool:
        """Whether the command would end with a status other than 0."""
        return self.status != FINE

    def take_states(self, registered: Mapping[Finding, Row]) -> None:
        """Let the register's rows decide which of the breaks count. Only a break has such a row."""
        self._registered = registered

    def still_counts(self, finding: Finding) -> bool:
        """Tell whether a finding is anything but a break that the register has as explained or cleared."""
        return not (row := self._registered and self._registered.get(finding)) or row["state"] in UNEXPLAINED

    def unexplained_breaks(self) -> list[Finding]:
        return list(filter(self.still_counts, self._with_severity(BREAK)))

    def earlier_breaks(self) -> list[Row]:
        """Return the register's unexplained breaks that this run neither found nor cleared."""
        found = {row["id"] for row in self._registered.values()}
        rows = self.register["breaks"] if self.register else ()
        return [row for row in rows if row["state"] in UNEXPLAINED and row["id"] not in found]

    def earlier_in_words(self) -> str | None:
        count = len(self.earlier_breaks())
        return f"the register still has {plural(count, 'unexplained break')} from before" if count else None

    def id_and_state(self, finding: Finding) -> Row:
        """Return the keys that lead from a break's entry in the JSON to its row in the register."""
        row = self._registered.get(finding)
        return {"break_id": row["id"], "break_state": row["state"]} if row else {}

    def label(self, finding: Finding) -> str:
        """Return what starts a break's sentence, such as "no. 7, new: ". Without a register it is empty."""
        return f"no. {row['id']}, {row['state']}: " if (row := self._registered.get(finding)) else ""

    def _with_severity(self, severity: Severity, apart_from: Iterable[Kind] = ()) -> list[Finding]:
        left_out = set(apart_from)
        return [each for each in self.findings if each.severity is severity and each.kind not in left_out]

    def _of_kind(self, *kinds: Kind) -> list[Finding]:
        return [each for each in self.findings if each.kind in kinds]

    def as_dict(self) -> Row:
        """Return what the JSON holds, with typed values."""
        return {key: getattr(self, key) for key in (*self.KEYS, *(["register"] if self.register else []))}

    def briefing(self) -> Briefing:
        """Return the verdict and the figures that the text, the page and the workbook show."""
        raise NotImplementedError

    def listings(self) -> Sequence[Listing]:
        """Return further lists for the page and the workbook, which would take too long to make for a text."""
        return ()

    def to_text(self) -> str:
        """Return the text that the command prints.

        >>> c7.validate(report).to_text()
        '1 file checked: 0 errors, 0 warnings'
        """
        from c7reports.renderers.results.briefing import as_text

        return as_text(self._briefing_with_register())

    def to_json(self) -> str:
        """Return the JSON. Decimals and dates are strings in it, and later versions may add keys.

        That of `Trades` and `Breaks` has the list under "rows".

        >>> '"changed": []' in c7.diff(report, report).to_json()
        True
        """
        return json.dumps(self.as_dict(), indent=2, default=_plain)

    @checked
    def to_html(self, *, locale: str | None = None) -> str:
        """Return the page, if the result has the format html.

        >>> "</html>" in c7.diff(report, report).to_html()
        True
        """
        self.write(page := io.BytesIO(), "html", locale=locale)
        return page.getvalue().decode()

    @checked
    def format(self, form: str = "text", *, colour: bool = False) -> str:
        """Return the result in a `form` that a terminal can show. `colour` marks up problems and differences.

        >>> "<testsuite" in c7.validate(report).format("junit")
        True
        """
        return self.to_json() if self.format_for(None, form) == "json" else self.to_text()

    @classmethod
    def format_for(cls, target: Target | None, to: str | None = None) -> str:
        """Return the format in which a target is written: `to`, or else the one that its suffix names."""
        if to is not None and to not in cls.FORMATS:
            raise ArgumentError(f"{quoted(to)} is not a format; the formats are {', '.join(cls.FORMATS)}")
        if (form := to or _SUFFIXES.get(suffix_of(target), "")) not in cls.FORMATS:
            *first, last = (suffix for suffix, each in _SUFFIXES.items() if each in cls.FORMATS and suffix != ".htm")
            name = os.fspath(target) if isinstance(target, str | os.PathLike) else None
            raise ArgumentError(f"this result is written as {', '.join(first)} or {last}", name)
        return form

    @checked
    def write(self, target: Target, to: str | None = None, *, locale: str | None = None) -> None:
        """Write the result in one of its formats.

        >>> c7.validate(report).write("problems.xml", "junit")
        """
        form = self.format_for(target, to)
        if locale and form != "html":
            raise ArgumentError(f"only the page has a locale, and this is {form}")
        with atomic_write(target) as out:
            if form == "html":
                self._write_page(out, locale)
            elif form == "xlsx":
                from c7reports.renderers.tables.xlsx import write_workbook

                write_workbook(self._whole_briefing(), out)
            else:
                out.write(f"{self.format(form)}\n".encode(errors="backslashreplace"))

    def _briefing_with_register(self) -> Briefing:
        if not self.register:
            return self.briefing()
        from c7reports.operations.register_views import with_register

        return with_register(self.briefing(), self.register)

    def _whole_briefing(self) -> Briefing:
        briefing = self._briefing_with_register()
        return replace(briefing, listings=[*briefing.listings, *self.listings()])

    def _write_page(self, out: IO[bytes], locale: str | None) -> None:
        from c7reports.renderers.html.page import write_briefing

        write_briefing(self._whole_briefing(), out, locale, users_texts(self.findings))

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with status {self.status} and {plural(len(self.findings), 'finding')}>"

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        import cloudpickle  # definitions and keys hold functions without a name

        items = list(self) if isinstance(self, list) else []
        return _unpickled, (type(self), cloudpickle.dumps((items, vars(self))))

    def __eq__(self, other: object) -> bool:
        return self.as_dict() == other.as_dict() if isinstance(other, type(self)) else NotImplemented


def _unpickled(kind: type[Result], state: bytes) -> Result:
    import pickle

    result, (items, attributes) = kind.__new__(kind), pickle.loads(state)
    if isinstance(result, list):
        result.extend(items)
    vars(result).update(attributes)
    return result


class ListResult(list[Item], Result):
    """A result that is a list. Its `repr` is the list's own only while that is short."""

    def as_dict(self) -> Row:
        return {"rows": list(self)} | super().as_dict()

    def to_text(self) -> str:
        self.write(out := io.BytesIO(), "text")
        return out.getvalue().decode()

    def __str__(self) -> str:
        return list.__repr__(self)

    def __repr__(self) -> str:
        if not self[_SHORT_LIST:] and len(listed := list.__repr__(self)) <= _SHORT_REPR:
            return listed
        return f"<{type(self).__name__} with status {self.status} and {plural(len(self), 'item')}>"


def sentences(findings: Iterable[Finding]) -> list[str]:
    """Put findings into words, each once and with a full stop."""
    return [f"{finding}." for finding in dict.fromkeys(findings)]


def dated_reasons(findings: Iterable[Finding]) -> list[Row]:
    """Lay findings out as the JSON lists what was not checked."""
    return [{"date": finding.day, "reason": str(finding)} for finding in findings]


def errors_in(findings: Iterable[Finding]) -> list[Row]:
    """Lay the errors of reports out as the JSON lists them, which is like a `Problem`."""
    return [asdict(problem) for finding in findings for problem in finding.values.get("problems", ())]
