"""The call `breaks`."""

import getpass
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, cast

from c7reports.api.catalogs import OURS, Path
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.outputs import output_for
from c7reports.api.presentation import Presentation
from c7reports.arguments import checked
from c7reports.errors import ArgumentError
from c7reports.files.output import Target, refuse_to_replace
from c7reports.model.definitions import Definition
from c7reports.model.fields import Row
from c7reports.model.filters import Filter, comparisons_in
from c7reports.model.rows import flat_document, flatten
from c7reports.operations.register_views import BREAKS, HISTORY
from c7reports.operations.result import ListResult
from c7reports.register.register import open_register
from c7reports.wording import did_you_mean, quoted

if TYPE_CHECKING:
    from c7reports.api.result_rows import BreakRow

_LONGEST_TEXT = 10_000  # characters. A workbook's cell has room for it


class Breaks(ListResult["BreakRow"]):
    """Rows of a register or of one break's history, which can be written as a table, a list or a page."""

    def __init__(self, rows: Iterable[Row], definition: Definition, register: str) -> None:
        super().__init__(cast("Iterable[BreakRow]", rows))
        self._definition, self._register = definition, register

    @checked
    def write(self, target: Target, to: str | None = None, **options: Any) -> None:
        """Write the rows as a table, a list or a page. The `options` are those of `render`, such as `locale`."""
        refuse_to_replace(target, [self._register])
        presentation = Presentation(target, output_for(target, to), OURS, **options)
        presentation.for_plain_rows("breaks")
        presentation.write([flat_document(self._definition, {}, map(dict, self), self._register)])


def _text(value: object, field: str) -> str:
    """Return a note or a name as it was given, if the register can hold it."""
    if not isinstance(value, str):
        raise ArgumentError(f"this takes a text, not a {type(value).__name__}", field=field)
    if len(value) > _LONGEST_TEXT:
        raise ArgumentError(f"the text has {len(value):,} characters, and the limit is {_LONGEST_TEXT:,}", field=field)
    if any(character == "\0" or "\ud800" <= character <= "\udfff" for character in value):
        raise ArgumentError(f"{quoted(value)} is no valid text; check the terminal's encoding", field=field)
    return value


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):  # the last on Windows, before Python 3.13
        raise ArgumentError("the history needs a name; say who you are with --by", field="by") from None


def _change(path: str, number: int, explain: str | None, assign: str | None, by: str | None) -> Row:
    if by is not None and not _text(by, "by").strip():
        raise ArgumentError("the name is empty", field="by")
    if explain is not None and not _text(explain, "explain").strip():
        raise ArgumentError("the explanation is empty", field="explain")
    if explain is not None and by is None:
        raise ArgumentError("an explanation needs a name; say who gives it with --by", field="by")
    with open_register(path, author=by or _login_name()) as register:
        if assign is not None:
            register.assign(number, assign if _text(assign, "assign").strip() else None)
        if explain is not None:
            register.explain(number, explain)
        return register.row(number)


def _number(given: object) -> int:
    if isinstance(given, bool) or not (str(given).isascii() and str(given).isdigit() and len(str(given)) < 30):
        raise ArgumentError(f"{quoted(given)} is not the number of a break", field="id")
    return int(str(given))


def _chosen(rows: list[Row], definition: Definition, where: Mapping[str, Any] | Iterable[str], path: str) -> list[Row]:
    for column in (each.column for each in comparisons_in(where)):
        if column not in definition.columns:
            raise ArgumentError(f"no column of breaks{did_you_mean(column, definition.columns)}", field=column)
    chosen = Filter(where)
    chosen.prepare(definition)
    found = list(flatten(chosen.apply(flat_document(definition, {}, rows, path))))
    chosen.finish(path)
    return found


@configurable
def breaks(
    register: Path = REQUIRED,
    id: int | str | None = None,
    *,
    all: bool = False,
    where: Mapping[str, Any] | Iterable[str] | None = None,
    explain: str | None = None,
    assign: str | None = None,
    by: str | None = None,
    config: Config = None,
) -> Breaks:
    """List the breaks of a `register` that are not cleared, or with `all` every one. `where` is as for `render`.

    With an `id`, return that break's history. With `explain` or `assign` too, change the break and return its row. An
    explanation needs the name `by`. An empty `assign` leaves the break without an owner.

    >>> _ = c7.Scenario("2026-06-11", days=1).write("lost")  # a Thursday on which the sale has vanished
    >>> c7.reconcile([*pathlib.Path("days").glob("*20260610.XML"), "lost"], role="cm", register="breaks.db").failed
    True
    >>> [row["state"] for row in c7.breaks("breaks.db", 1, explain="Eurex sends it again", by="Anna")]
    ['explained']
    """
    path = os.fspath(register)
    if explain is not None or assign is not None:
        if id is None or where or all:
            raise ArgumentError("--explain and --assign change one break; give its id, and no --all or --where")
        return Breaks([_change(path, _number(id), explain, assign, by)], BREAKS, path)
    with open_register(path) as opened:
        if id is None:
            definition, rows = BREAKS, opened.all_rows() if all else opened.not_cleared()
        else:
            definition, rows = HISTORY, opened.history(_number(id))
    return Breaks(_chosen(rows, definition, where, path) if where else rows, definition, path)
