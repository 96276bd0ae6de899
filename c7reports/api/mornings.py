"""The morning's verdict and figures."""

from collections.abc import Iterable

from c7reports.api.briefings import Briefed
from c7reports.api.catalogs import CatalogRecipe, Layout, Paths
from c7reports.checks.rule import Rule
from c7reports.days.choosing import Choice, Day, Names
from c7reports.days.index import index_reports
from c7reports.days.morning.answering import answer
from c7reports.days.morning.choosing import not_needed
from c7reports.days.morning.panels import briefing
from c7reports.days.morning.result import MorningFigures
from c7reports.days.reading_ahead import Workers
from c7reports.errors import ReportError
from c7reports.model.listings import Briefing
from c7reports.sources.folders import Sources, each_source, files
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Scanner


class Morning(MorningFigures, Briefed):
    """Its attributes are the keys of its JSON, with typed values."""

    __repr__ = Briefed.__repr__

    def _briefing(self) -> Briefing:
        return briefing(self)


def morning(
    sources: Sources,
    *,
    day: Day | None = None,
    expect: Names = (),
    buy_in_days: int = 4,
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
    """Whether one recipient's reports of a day are all there and sound, and what needs action on the next."""
    if not isinstance(buy_in_days, int) or buy_in_days < 1:
        raise ReportError(f"{quoted(buy_in_days)} is not a number of days from 1 up", field="buy_in_days")
    recipe = CatalogRecipe.of(layout, plugin, rules)
    scanner, sources = Scanner(recipe(), input_encoding), each_source(sources)
    choice = Choice.of(scanner.catalog, day, report, role, member, env)
    expected = [scanner.catalog.definition(code).code for code in split_names(expect)]
    unopened = not_needed(files(sources), choice.days.first if choice.days else None)
    with index_reports(sources, scanner, unopened=unopened) as index:
        return Morning(**vars(answer(index, choice, expected, buy_in_days, unopened, Workers(recipe, jobs))))
