"""The calls that work on business days: `morning`, `reconcile`, `trace` and `match`."""

from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from c7reports.api.catalogs import OURS, CatalogRecipe, Layout, Paths, ignored_rules, load_catalog
from c7reports.api.message_choice import Wanted
from c7reports.errors import NoSuchPath, ReportError
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source
from c7reports.files.workers import Workers
from c7reports.inbox.folders import open_inbox
from c7reports.inbox.selection import Day, DayRange, Names, Selection
from c7reports.ledger.ledger import Ledger
from c7reports.ledger.sources import folder_ledger
from c7reports.model.findings import UNCHECKED, Kind
from c7reports.model.rules import Rule
from c7reports.operations.morning.morning import Morning, build_morning, read_night
from c7reports.operations.morning.night import Night
from c7reports.operations.morning.result import MATCH_FAILED
from c7reports.operations.reconcile import Reconciliation, reconcile_days
from c7reports.operations.trace import Trace, trace_trade
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:  # the code that matches is slow to load, and is imported where it is used
    from c7reports.operations.match.mapping import BooksMapping, MappingSource
    from c7reports.operations.match.match import Match

NOTHING_MATCHED = Kind("nothing-matched", UNCHECKED, "nothing was matched: {error}")


def reconcile(
    sources: Sources,
    *,
    fail_on: str = "unchecked",
    jobs: int = 1,
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
) -> Reconciliation:
    """Roll each trade forward from one business day to the next, and check that it stays the same and is paid."""
    if fail_on not in ("break", "unchecked"):
        raise ReportError(f"fail_on is break or unchecked, not {quoted(fail_on)}")
    recipe = CatalogRecipe.of(layout, plugin)
    scanner = Scanner(recipe(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    with open_inbox(sources, scanner) as inbox:
        return reconcile_days(inbox, selection, fail_on == "unchecked", Workers(recipe, jobs), progress)


def trace(
    sources: Sources,
    number: str | int,
    *,
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
) -> Trace:
    """Tell what happened to the trade behind the number of a trade, an order, a delivery or a payment."""
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    with open_inbox(sources, scanner) as inbox:
        return trace_trade(inbox.select(selection), str(number), progress)


def _match(
    ledger: Ledger,
    asked: DayRange | None,
    other: Sources,
    mapping: "BooksMapping",
    encoding: str | None,
    trading_member: Names | None = None,
    message_type: str | None = None,
) -> "Match":
    from c7reports.operations.match.match import counterparts_in, match_all
    from c7reports.operations.match.reports import Reports

    with ExitStack() as cleanup:
        number = Wanted.of(OURS, None, message_type).number
        counterparts = counterparts_in(other, Scanner(OURS, encoding), mapping, number, cleanup)
        trading_members = [name.upper() for name in split_names(trading_member or ())]
        return match_all(Reports(ledger, asked, trading_members), counterparts, mapping)


def match(
    reports: Sources,
    other: Sources,
    *,
    map: "MappingSource | None" = None,
    trading_member: Names | None = None,
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    message_type: str | None = None,
) -> "Match":
    """Compare one recipient's reports with `other`: files or folders of messages, and a table with its `map`.

    `map` is the path of a TOML file, or a dict with the same settings.
    """
    from c7reports.operations.match.mapping import load_mapping
    from c7reports.operations.match.match import tags_to_keep

    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    mapping = load_mapping(map)
    with open_inbox(reports, scanner) as inbox:
        ledger = folder_ledger(inbox, selection, tags_to_keep(mapping))
        asked = ledger.inbox.inbox.selection.days
        return _match(ledger, asked, other, mapping, scanner.encoding, trading_member, message_type)


def _add_match(result: Morning, ledger: Ledger, other: Sources, mapping: "BooksMapping", encoding: str | None) -> None:
    """Match the morning's day. A counterpart that cannot be read fails the verdict, and the rest still appears."""
    from c7reports.operations.match.briefing import in_short
    from c7reports.operations.match.mapping import MappingNeeded

    try:
        result.match = _match(ledger, DayRange(result.day, result.day), other, mapping, encoding)
    except (NoSuchPath, MappingNeeded):
        raise
    except ReportError as error:
        result.findings.append(NOTHING_MATCHED(day=result.day, error=error))
    if result.match is not None and result.match.failed:
        result.findings.append(MATCH_FAILED(summary=in_short(result.match)))


def morning(
    sources: Sources,
    *,
    day: Day | None = None,
    expect: Names = (),
    buy_in_days: int = 4,
    ignore: Names = (),
    match: Sources = (),
    map: "MappingSource | None" = None,
    jobs: int = 1,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    rules: Iterable[Rule] = (),
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
) -> Morning:
    """Tell whether one recipient's reports of a day are all there and sound, and what needs action on the next.

    With `match` and `map`, the day is also held against counterparts, as `c7reports.match` does.
    """
    if not isinstance(buy_in_days, int) or buy_in_days < 1:
        raise ReportError(f"{quoted(buy_in_days)} is not a number of days from 1 up", field="buy_in_days")
    if not (others := each_source(match or ())) and map is not None:
        raise ReportError("a mapping is for --match, which names the books", field="map")
    recipe, mapping, tags = CatalogRecipe.of(layout, plugin, rules), None, []
    if others:
        from c7reports.operations.match.mapping import load_mapping
        from c7reports.operations.match.match import tags_to_keep

        tags = tags_to_keep(mapping := load_mapping(map))
    scanner = Scanner(recipe(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    expected = [scanner.catalog.definition(code).code for code in split_names(expect)]
    with open_inbox(sources, scanner) as inbox:
        night = Night(inbox, selection, expected, ignored_rules(scanner.catalog, ignore))
        ledger = read_night(night, tags, Workers(recipe, jobs), progress)
        result = build_morning(night, ledger, selection, buy_in_days)
        if mapping:
            _add_match(result, ledger, others, mapping, scanner.encoding)
    return result
