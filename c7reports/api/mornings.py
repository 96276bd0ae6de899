"""The morning's verdict and figures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from c7reports.api.briefings import Briefed
from c7reports.api.catalogs import CatalogRecipe, Layout, Paths
from c7reports.errors import NoSuchPath, ReportError
from c7reports.files.sources import Sources, each_source, files
from c7reports.inbox.index import ReportIndex, index_reports
from c7reports.inbox.reading_ahead import Workers
from c7reports.inbox.selection import Choice, Day, DayRange, Names
from c7reports.model.briefings import Briefing, Listing
from c7reports.model.rules import Rule
from c7reports.operations.morning.briefing import briefing
from c7reports.operations.morning.choosing import not_needed
from c7reports.operations.morning.morning import answer
from c7reports.operations.morning.result import MorningFigures
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:
    from c7reports.api.matching import Match
    from c7reports.operations.match.mapping import MappingSource


@dataclass(repr=False)
class Morning(MorningFigures, Briefed):
    """Its attributes are the keys of its JSON, with typed values."""

    match: "Match | None" = None

    __repr__ = Briefed.__repr__

    def _briefing(self) -> Briefing:
        own = briefing(self)
        if self.match is None:
            return own
        matched = self.match._briefing()
        return replace(
            own,
            checked=f"{own.checked} {matched.checked}",
            faults=[*own.faults, *matched.faults],
            further_faults=matched.further_faults,
            panels=[*own.panels, *matched.panels],
            notes=[*own.notes, *matched.notes],
        )

    def _listings(self) -> Sequence[Listing]:
        found = self.match._listings() if self.match else ()
        return [replace(each, title=f"Match, {each.title.lower()}") for each in found]


def _add_match(
    result: Morning, index: ReportIndex, choice: Choice, other: Sources, map: "MappingSource | None"
) -> None:
    """A counterpart that cannot be read fails the verdict, and must not cost the rest of the morning."""
    from c7reports.api.matching import match_in
    from c7reports.operations.match.briefing import in_short
    from c7reports.operations.match.first_mapping import MappingNeeded
    from c7reports.operations.match.mapping import load_mapping

    mapping = load_mapping(map)
    try:
        result.match = match_in(
            index, replace(choice, days=DayRange(result.day, result.day), latest=False), other, mapping
        )
        result.verdict["match"] = in_short(result.match, result.match._outcomes)
    except (NoSuchPath, MappingNeeded):
        raise
    except ReportError as error:
        result.verdict["unchecked"].append({"date": result.day, "reason": f"nothing was matched: {error}"})
    result.verdict["ok"] &= result.match is not None and not result.match.failed


def morning(
    sources: Sources,
    *,
    day: Day | None = None,
    expect: Names = (),
    buy_in_days: int = 4,
    match: Sources = (),
    map: "MappingSource | None" = None,
    jobs: int = 1,
    role: str | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    rules: Iterable[Rule] = (),
    plugin: Paths = None,
    input_encoding: str | None = None,
) -> Morning:
    """Whether one recipient's reports of a day are all there and sound, and what needs action on the next.

    With `match` and `map`, the day is also held against counterparts, as `c7reports.match` does.
    """
    if not isinstance(buy_in_days, int) or buy_in_days < 1:
        raise ReportError(f"{quoted(buy_in_days)} is not a number of days from 1 up", field="buy_in_days")
    if not (others := each_source(match or ())) and map is not None:
        raise ReportError("a mapping is for --match, which names the books", field="map")
    recipe = CatalogRecipe.of(layout, plugin, rules)
    scanner, sources = Scanner(recipe(), input_encoding), each_source(sources)
    choice = Choice.of(scanner.catalog, day, report, role, member, env)
    expected = [scanner.catalog.definition(code).code for code in split_names(expect)]
    unopened = not_needed(files(sources), choice.days.first if choice.days else None)
    with index_reports(sources, scanner, unopened=unopened) as index:
        result = Morning(**vars(answer(index, choice, expected, buy_in_days, unopened, Workers(recipe, jobs))))
        if others:
            _add_match(result, index, choice, others, map)
    return result
