"""The call `morning`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, ignored_rules
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.days import match_ledger
from c7reports.errors import NoSuchPath, ReportError
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source
from c7reports.files.workers import Workers
from c7reports.inbox.folders import open_inbox
from c7reports.inbox.selection import Day, DayRange, Names, Selection
from c7reports.ledger.ledger import Ledger
from c7reports.model.findings import UNCHECKED, Kind
from c7reports.model.rules import Rule
from c7reports.operations.morning.morning import Morning, build_morning, read_night
from c7reports.operations.morning.night import Night
from c7reports.operations.morning.result import MATCH_FAILED
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:  # the code that matches is slow to load, and is imported where it is used
    from c7reports.operations.match.mapping import BooksMapping, MappingSource

NOTHING_MATCHED = Kind("nothing-matched", UNCHECKED, "nothing was matched: {error}")


def _add_match(result: Morning, ledger: Ledger, other: Sources, mapping: "BooksMapping", encoding: str | None) -> None:
    """Match the morning's day. A counterpart that cannot be read fails the verdict, and the rest still appears."""
    from c7reports.operations.match.briefing import in_short
    from c7reports.operations.match.mapping import MappingNeeded

    try:
        result.match = match_ledger(ledger, DayRange(result.day, result.day), other, mapping, encoding)
    except (NoSuchPath, MappingNeeded):
        raise
    except ReportError as error:
        result.findings.append(NOTHING_MATCHED(day=result.day, error=error))
    if result.match is not None and result.match.failed:
        result.findings.append(MATCH_FAILED(summary=in_short(result.match)))


@configurable
def morning(
    sources: Sources = REQUIRED,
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
    config: Config = None,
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
