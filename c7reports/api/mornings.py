"""The morning's verdict and figures."""

import io
import os
from collections.abc import Iterable

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths
from c7reports.api.outputs import SUFFIXES, suffix_of
from c7reports.api.writing import Target, atomic_write
from c7reports.checks.rule import Rule
from c7reports.days.choosing import Choice, Day, Names
from c7reports.days.index import index_reports
from c7reports.days.morning.answering import answer
from c7reports.days.morning.choosing import not_needed
from c7reports.days.morning.panels import briefing
from c7reports.days.morning.result import MorningFigures
from c7reports.days.results import as_json
from c7reports.errors import ReportError
from c7reports.renderers.results.briefing import as_text
from c7reports.sources.folders import Sources, each_source, files
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Scanner

FORMS = ("text", "json", "html", "xlsx")


def form_of(target: Target, to: str | None = None) -> str:
    """`to` wins, and otherwise the suffix decides."""
    form = to or ("json" if suffix_of(target) == ".json" else SUFFIXES.get(suffix_of(target)))
    if form not in FORMS:
        name = os.fspath(target) if isinstance(target, str | os.PathLike) else None
        raise ReportError("a morning is written as .html, .xlsx, .json or .txt", name)
    return form


class Morning(MorningFigures):
    """Its attributes are the keys of its JSON, with typed values."""

    def __repr__(self) -> str:
        return as_text(briefing(self))

    def to_json(self) -> str:
        return as_json(self)

    def to_html(self, *, locale: str | None = None) -> str:
        self.write(page := io.BytesIO(), "html", locale=locale)
        return page.getvalue().decode()

    def write(self, target: Target, to: str | None = None, *, locale: str | None = None) -> None:
        """As html, xlsx, json or text. `locale` is for the page."""
        form = form_of(target, to)
        if locale and form != "html":
            raise ReportError(f"only the page has a locale, and this is {form}")
        with atomic_write(target) as out:
            if form == "html":
                from c7reports.renderers.html.briefing import write as write_page

                write_page(briefing(self), out, locale)
            elif form == "xlsx":
                from c7reports.renderers.tables.briefing import write_workbook

                write_workbook(briefing(self), out)
            else:
                out.write(f"{self.to_json() if form == 'json' else self}\n".encode(errors="backslashreplace"))


def morning(
    sources: Sources,
    *,
    day: Day | None = None,
    expect: Names = (),
    buy_in_days: int = 4,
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
    scanner, sources = Scanner(CatalogRecipe.of(layout, plugin, rules)(), input_encoding), each_source(sources)
    choice = Choice.of(scanner.catalog, day, report, role, member, env)
    expected = [scanner.catalog.definition(code).code for code in split_names(expect)]
    unopened = not_needed(files(sources), choice.days.first if choice.days else None)
    with index_reports(sources, scanner, unopened=unopened) as index:
        return Morning(**vars(answer(index, choice, expected, buy_in_days, unopened)))
