"""Runs the rules that get all rows of a report.

The rows wait in a temporary file until the report has ended. So the report is read once and memory stays flat, however
many rules there are and however often they iterate.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from c7reports.checks.engine import BoundClause, unreadable_in
from c7reports.checks.problems import Problem, ProblemCollector
from c7reports.files.spool import Spool
from c7reports.model.events import CLOSE, RECORD, EventKind, Node, path_to
from c7reports.model.fields import Row
from c7reports.wording import printable, quoted

_BATCH = 200
_Record = tuple[Row, int, str, set[str]]  # with its line, its path, and the columns that could not be read


class _PlacedRow(dict[str, Any]):
    """A row that knows where it stands in the file."""

    line: int
    path: str


class _FaultyRow(_PlacedRow):
    """A row with values that could not be read. It tells its `rows` when one of those is looked at."""

    rows: "_Rows"
    unreadable: set[str]

    def __getitem__(self, column: str) -> Any:
        self.rows.has_misled |= column in self.unreadable
        return super().__getitem__(column)

    def get(self, column: str, default: Any = None) -> Any:
        return self[column] if column in self else default  # noqa: SIM401


class _Rows:
    """What a rule gets: the rows that have a value for each field that it needs."""

    def __init__(self, spool: Spool[_Record], needs: frozenset[str]) -> None:
        self._spool, self._needs = spool, needs
        self.has_misled = False  # the rule has taken an unreadable value for an empty one

    def __bool__(self) -> bool:
        return next(iter(self), None) is not None

    def __iter__(self) -> Iterator[Row]:
        for values, line, path, unreadable in self._spool:
            if any(values.get(tag) is None for tag in self._needs):
                self.has_misled |= not unreadable.isdisjoint(self._needs)
                continue
            row = _FaultyRow(values) if unreadable else _PlacedRow(values)
            row.line, row.path = line, path
            if isinstance(row, _FaultyRow):
                row.rows, row.unreadable = self, unreadable
            yield row


def _findings(result: object, root: Node) -> Iterator[tuple[int, str, str]]:
    """Yield the line, the path and the message of each finding that a rule gave."""
    is_several = isinstance(result, Iterable) and not isinstance(result, str | dict)
    is_pair = isinstance(result, tuple) and bool(result) and isinstance(result[0], dict)
    for finding in result if is_several and not is_pair else [result]:  # type: ignore[attr-defined]
        match finding:
            case None | "":
                continue
            case str():
                yield root.line, path_to(root), finding
            case (_PlacedRow() as row, str() as message):
                yield row.line, row.path, message
            case (dict(), str() as message):  # a copy of a row
                yield root.line, path_to(root), message
            case _:
                raise TypeError(f"it has to give messages, or pairs of a row and a message, and gave {quoted(finding)}")


class ReportRules:
    """Keeps the rows that pass, and runs the rules when the root closes, unless records were lost on the way."""

    def __init__(self, clauses: Sequence[BoundClause], collector: ProblemCollector) -> None:
        self._clauses, self._faulty, self._file = clauses, collector.faulty, collector.document.name
        self._spool = Spool[_Record](_BATCH)
        self.problems: list[Problem] = []

    def see(self, kind: EventKind, node: Node, row: Row) -> None:
        if kind is RECORD:
            unreadable = unreadable_in(node, row, self._faulty) if self._faulty.columns else set()
            self._spool.append((dict(row), node.line, path_to(node), unreadable))
        elif kind is CLOSE and not node.depth and node not in self._faulty.incomplete:
            for bound in self._clauses:
                self._run(bound, node)

    def _run(self, bound: BoundClause, root: Node) -> None:
        """Run one rule. What it says or raises after it has looked at an unreadable value is ignored."""
        rule, rows = bound.rule, _Rows(self._spool, bound.needs)
        try:
            for line, path, message in _findings(bound.clause.test(rows), root):
                if not rows.has_misled:
                    self.problems.append(Problem(rule.id, rule.level, line, path, printable(message), self._file))
        except (Exception, SystemExit) as error:
            if not rows.has_misled:
                raise bound.failure(error, root.line) from error
