"""The calls that work on a history of days: `trades`, `stats` and `load`."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, cast, overload

from c7reports.api import results
from c7reports.api.catalogs import OURS, CatalogRecipe, Layout, Path, Paths, ignored_rules
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.outputs import names_of_columns, output_for
from c7reports.api.presentation import Presentation
from c7reports.arguments import checked
from c7reports.errors import ArgumentError
from c7reports.files.output import Target
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources
from c7reports.files.workers import Workers
from c7reports.inbox.folders import open_inbox
from c7reports.inbox.selection import Day, DayRange, Names, Selection, day_range
from c7reports.ledger.ledger import Scope
from c7reports.ledger.sources import kind_of_store, open_ledger
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.model.filters import Filter, comparisons_in, condition_of
from c7reports.model.findings import NOTE, UNCHECKED, Finding, announce, users_texts
from c7reports.model.rows import flat_document, flatten
from c7reports.model.sort_order import column_of, sorted_rows
from c7reports.operations.fail_rate import DELIVERY_TAGS, FailRate, checked_groups, fail_rate
from c7reports.operations.load import Load, Loader, with_tables
from c7reports.operations.result import ListResult, dated_reasons, errors_in, sentences
from c7reports.operations.stats import Stats, settlement_rates
from c7reports.operations.trades import COLUMNS, TRADES, checked_columns, list_trades, listed_columns
from c7reports.wording import display_list, notify, quoted
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:
    from c7reports.api.result_rows import TradeRow

_MADE, _DUE = "trdDat", "settlDatCtrct"


class _DateConditions:
    """A filter's conditions on the trade date and the due date, by which a store can leave out other trades."""

    def __init__(self, where: Mapping[str, Any] | Iterable[str]) -> None:
        own = (each for each in comparisons_in(where) if each.column in (_MADE, _DUE))
        self.conditions = [condition_of(each, TRADES.field(each.column)) for each in own]

    def hold(self, column: str, day: date | None) -> bool:
        return all(each.holds({column: day}) for each in self.conditions if each.column == column)

    def __str__(self) -> str:
        return " and ".join(map(str, self.conditions))


class Trades(ListResult["TradeRow"]):
    """A list of rows, which also knows what could not be checked, and can be written as a table, a list or a page."""

    KEYS = ("unchecked", "errors")

    def __init__(self, rows: list[Row], about: Document, columns: list[str], findings: Sequence[Finding]) -> None:
        shown = [{column: row[column] for column in columns} for row in rows] if columns else rows
        super().__init__(cast("list[TradeRow]", shown))
        self.findings = findings
        self._rows, self._about, self._columns = rows, dataclasses.replace(about, events=()), columns

    @property
    def unchecked(self) -> list[Row]:
        """What is lacking among the days on hand, so that a figure or a state may be wrong."""
        return dated_reasons(self._with_severity(UNCHECKED))

    @property
    def errors(self) -> list[Row]:
        """The errors in the reports, each laid out like a `Problem`."""
        return errors_in(self.findings)

    @checked
    def write(self, target: Target, to: str | None = None, **options: Any) -> None:
        """Write the rows as a table, a list or a page. The `options` are those of `render`, such as `locale`."""
        form = output_for(target, to)
        usual = listed_columns(self._rows) if form == "text" else None if form == "html" else COLUMNS
        columns = self._columns or usual
        about = self._about
        document = dataclasses.replace(about, events=flat_document(TRADES, about.header, self._rows, about.name).events)
        presentation = Presentation(target, form, OURS, columns=columns, **options)
        presentation.for_plain_rows("trades")
        presentation.write([document])


@configurable
def trades(
    sources: Sources = REQUIRED,
    *,
    where: Mapping[str, Any] | Iterable[str] | None = None,
    columns: Names | None = None,
    sort_by: Names | None = None,
    ignore: Names = (),
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
    config: Config = None,
) -> Trades:
    """Tell what became of each of one recipient's net trades. `sources` are reports, or a store.

    `where`, `columns` and `sort_by` are as for `render`, with the keys of `TradeRow`.

    >>> [(row["state"], row["open_amount"]) for row in c7.trades("days")]
    [('late', Decimal('750.00'))]
    """
    shown = checked_columns(names_of_columns("columns", columns) if columns else ())
    order = names_of_columns("sort_by", sort_by) if sort_by else ()
    checked_columns([*map(column_of, order), *(each.column for each in comparisons_in(where or ()))])
    chosen = Filter(where or ())
    chosen.prepare(TRADES)
    dates = _DateConditions(where or ())
    scanner = Scanner(CatalogRecipe.of(layout, plugin, rules=())(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    with open_ledger(sources, scanner, selection, ignored_rules(scanner.catalog, ignore)) as ledger:
        if dates.conditions:
            ledger.limit_to(Scope(partial(dates.hold, _MADE), partial(dates.hold, _DUE)))
        header, rows, findings = list_trades(ledger, progress)
    place = ledger.inbox.inbox.place
    if dates.conditions:  # so that the filter counts and remarks on the same rows, whether or not a store left some out
        rows = [row for row in rows if dates.hold(_MADE, row[_MADE]) and dates.hold(_DUE, row[_DUE])]
        if not rows:
            notify(f"{place}: no record matches the filter")
    about = flat_document(TRADES, header, rows, place)
    if where:
        about = chosen.apply(about)
        rows = list(flatten(about))
        chosen.finish(f"{place}, where {dates}" if dates.conditions else place)
    notes = [each for each in findings if each.severity is NOTE]
    about.remarks, about.named_in_remarks = sentences(notes), list(users_texts(findings))
    if lacking := display_list([each for each in findings if each.severity is not NOTE], 5):
        about.remarks.insert(0, f"Figures and states may be wrong: {lacking}.")
        notify(f"{place}: figures and states may be wrong: {lacking}")
    announce(notes)
    notify(f"{place}: these are the trades of {ledger.inbox.recipient}, from the reports of {ledger.inbox.days}")
    return Trades(sorted_rows(rows, order, dict.get), about, shown, findings)


class _StatsOptions(TypedDict, total=False):
    due: Day | None
    by: Names | None
    ignore: Names
    day: Day | None
    role: Names | None
    report: Names | None
    member: Names | None
    env: str | None
    layout: Layout
    plugin: Paths
    input_encoding: str | None
    progress: Progress | None
    config: Config


@overload
def stats(
    sources: Sources = ..., *, method: Literal["csdr"], **options: Unpack[_StatsOptions]
) -> "results.FailRate": ...
@overload
def stats(
    sources: Sources = ..., *, method: Literal["trades"] = ..., **options: Unpack[_StatsOptions]
) -> "results.Stats": ...
@configurable
def stats(
    sources: Sources = REQUIRED,
    *,
    method: str = "trades",
    due: Day | None = None,
    by: Names | None = None,
    ignore: Names = (),
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
    config: Config = None,
) -> Stats | FailRate:
    """Tell how many net trades settled by their due date. `sources` are reports, or a store.

    The rates are per currency, and per value of the columns of `trades` that `by` names. `due` is a day or a range of
    days, and counts only the trades that were due then. `method="csdr"` gives a `FailRate` for those days, which counts
    as a depository does.

    >>> [(group["trades"], group["on_time"]) for group in c7.stats("days").groups]
    [(1, 0)]
    """
    if method not in ("trades", "csdr"):
        raise ArgumentError(f"{quoted(method)} is not trades or csdr", field="method")
    is_csdr, names = method == "csdr", names_of_columns("by", by) if by else ()
    columns = checked_groups(names) if is_csdr else checked_columns(names)
    due_dates = None if due is None else day_range(due, "due")
    scanner = Scanner(CatalogRecipe.of(layout, plugin, rules=())(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    with open_ledger(
        sources, scanner, selection, ignored_rules(scanner.catalog, ignore), DELIVERY_TAGS if is_csdr else ()
    ) as ledger:
        if due is not None and due_dates is None:
            due_dates = DayRange(ledger.inbox.days.last, ledger.inbox.days.last)
        if is_csdr:
            return fail_rate(ledger, due_dates, columns, progress)
        if due_dates:
            ledger.limit_to(Scope(is_due=partial(_is_within, due_dates)))
        return settlement_rates(ledger, due_dates, columns, progress)


def _is_within(days: DayRange, day: date | None) -> bool:
    return day is not None and days.holds(day)


class _FilesOf:
    """A store's own files, since it may stand in the folder that is loaded."""

    def __init__(self, store: str) -> None:
        self.store = os.path.abspath(store)

    def __contains__(self, path: object) -> bool:
        return f"{os.path.abspath(str(path))}{os.sep}".startswith((self.store + os.sep, f"{self.store}.wal{os.sep}"))


@configurable
def load(
    sources: Sources = REQUIRED,
    into: Path = REQUIRED,
    *,
    replace: bool = False,
    jobs: int = 1,
    progress: Progress | None = None,
    ignore: Names = (),
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    config: Config = None,
) -> "results.Load":
    """Add reports to the store `into`, which is a file such as `history.duckdb`, or a folder for Parquet files.

    A different file takes the place of a stored report only if it was made later, or with `replace`.

    >>> len(c7.load("days", into="history.duckdb", report="CE860").loaded)
    4
    """
    path, recipe = os.fspath(into), CatalogRecipe.of(layout, plugin, rules=())
    open_store, result = kind_of_store(path), Load(path)
    scanner = Scanner(recipe(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    ignored = ignored_rules(scanner.catalog, ignore)
    with open_inbox(sources, scanner, left_out=_FilesOf(path)) as inbox:
        chosen = inbox.select(selection)
        if not chosen.files:
            raise chosen.nothing_found()
        announce(chosen.left_out())
        chosen = with_tables(chosen, result)
        with closing(open_store(path, writing=True)) as store:
            Loader(store, chosen, replace, ignored, result).run(Workers(recipe, jobs), progress)
    return cast("results.Load", result)
