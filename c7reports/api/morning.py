"""The call `morning`."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from c7reports.api import results
from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, ignored_rules, paths_of
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.days import match_ledger
from c7reports.api.result_files import ResultFiles
from c7reports.catalog import fail_terms
from c7reports.catalog.fail_terms import BuyInDays, DatedRates, PenaltyRates
from c7reports.errors import ArgumentError, MissingFileError, ReportError
from c7reports.files.path_patterns import filled, names_the_day
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source
from c7reports.files.workers import Workers
from c7reports.inbox.folders import open_inbox
from c7reports.inbox.selection import Day, DayRange, Names, Selection
from c7reports.ledger.ledger import Ledger
from c7reports.model.conventions import MESSAGE_CODE
from c7reports.model.findings import UNCHECKED, Finding, Kind
from c7reports.model.market import is_business_day
from c7reports.model.rules import Rule
from c7reports.operations.breaks import check_register, keep_breaks
from c7reports.operations.morning.fails import DeskTerms
from c7reports.operations.morning.figures import Reasons
from c7reports.operations.morning.listings import LIST_NAMES, listings
from c7reports.operations.morning.morning import build_morning, read_night
from c7reports.operations.morning.night import Night
from c7reports.operations.morning.notices import make_notices
from c7reports.operations.morning.result import MATCH_FAILED, MISSING_COUNTERPART
from c7reports.register.observations import Observation
from c7reports.wording import split_names
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:  # the code that matches is slow to load, and is imported where it is used
    from c7reports.operations.match.mapping import BooksMapping, MappingSource
    from c7reports.operations.match.match import Match

NOT_MATCHED = Kind("not-matched", UNCHECKED, "not matched: {error}")


def _of_the_day(given: Any, day: date) -> Any:
    return filled(given, day) if names_the_day(given) else given


def _has_not_come(path: str) -> bool:
    return not os.path.exists(path) or (os.path.isdir(path) and not any(Path(path).iterdir()))


def _leads_to(source: object, file: str | None) -> bool:
    return bool(file and isinstance(source, str | os.PathLike) and Path(file).is_relative_to(source))


@dataclass
class _Counterparts:
    """The counterparts of one day. One that did not come or cannot be read fails the verdict, and ends nothing."""

    day: date
    sources: list[Any] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)  # the files and folders that did not come, or cannot be read
    mapping: "BooksMapping | None" = None
    tags: Sequence[str] = ()
    match: "Match | None" = None
    findings: list[Finding] = field(default_factory=list)

    def find(self, given: Sequence[Any], mapping: "MappingSource | None") -> None:
        from c7reports.operations.match.mapping import load_mapping
        from c7reports.operations.match.match import tags_to_keep

        for each in given:
            source = _of_the_day(each, self.day)
            (self.absent if names_the_day(each) and _has_not_come(source) else self.sources).append(source)
        if is_business_day(self.day):
            self.findings += (MISSING_COUNTERPART(path, day=self.day) for path in self.absent)
        self.mapping = load_mapping(_of_the_day(mapping, self.day))
        self.tags = tags_to_keep(self.mapping)

    def compare(self, ledger: Ledger, encoding: str | None) -> Reasons:
        """Match the day, and return the depository's reasons for its deliveries."""
        if not (self.sources and self.mapping):
            return {}
        from c7reports.operations.match.mapping import MappingNeeded
        from c7reports.operations.morning.counterparts import reasons_in

        try:
            self.match = match_ledger(ledger, DayRange(self.day, self.day), self.sources, self.mapping, encoding)
        except (MissingFileError, MappingNeeded):
            raise
        except ReportError as error:
            return self.compare(ledger, encoding) if self._leave_out(error) else {}
        return reasons_in(self.match)

    def _leave_out(self, error: ReportError) -> bool:
        """Name what could not be matched, and tell whether the rest can be matched without it."""
        assert self.mapping
        lacks_the_books = self.mapping.columns and (error.file, error.field) == (self.mapping.name, "columns")
        if not (lacks_the_books and self.absent):
            self.findings.append(NOT_MATCHED(day=self.day, error=error))
        if lacks_the_books:
            self.mapping = replace(self.mapping, columns={})
            return True
        faulty = [each for each in self.sources if _leads_to(each, error.file)]
        self.sources = [each for each in self.sources if each not in faulty]
        self.absent += faulty
        return bool(faulty) and all(isinstance(each, str | bytes | os.PathLike) for each in self.sources)

    def observations(self) -> Iterable[Observation]:
        if self.match is None:
            return ()
        from c7reports.operations.match.breaks import observations_of

        return observations_of(self.match)

    def verdict(self) -> list[Finding]:
        """Return the findings on the counterparts. A register must have had its say on the match's breaks."""
        if self.match is None or not self.match.failed:
            return self.findings
        from c7reports.operations.match.briefing import in_short

        return [*self.findings, MATCH_FAILED(summary=in_short(self.match))]

    def expect(self, types: Sequence[str]) -> None:
        from c7reports.operations.morning.counterparts import missing_types

        missing = missing_types(types, self.match, self.day)
        self.findings[:0] = (MISSING_COUNTERPART(code, day=self.day) for code in missing)


def _expected_types(names: Iterable[str]) -> list[str]:
    if not (types := [name for name in names if MESSAGE_CODE.fullmatch(name)]):
        return []
    from c7reports.operations.morning.counterparts import checked_types

    return checked_types(types)


@configurable
def morning(
    sources: Sources = REQUIRED,
    *,
    day: Day | None = None,
    expect: Names = (),
    buy_in_days: BuyInDays | None = None,
    penalty_rates: PenaltyRates | None = None,
    ignore: Names = (),
    match: Sources = (),
    map: "MappingSource | None" = None,
    register: str | os.PathLike[str] | None = None,
    output: Paths = None,
    list: str | None = None,
    notices: str | os.PathLike[str] | None = None,
    trading_member: Names = (),
    locale: str | None = None,
    jobs: int = 1,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    rules: Rule | Iterable[Rule] = (),
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
    config: Config = None,
) -> "results.Morning":
    """Tell whether one recipient's reports of a day are all there and sound, and what needs action on the next.

    - `expect` names the reports and messages that must be there. By default they are the reports that came on the last
      ten earlier days.
    - `buy_in_days` are the business days from a sale's due date to its buy-in. They are a number, or a dict by kind of
      security or by ISIN.
    - `penalty_rates` are the basis points a day for the estimated penalties, by kind of security or by ISIN.
    - `match` and `map` hold the day against counterparts, as `c7reports.match` does.
    - `output` names files to write. A table among them holds the fails, or the list that `list` names.
    - `notices` is a pattern such as `out/{day}/{member}.html`, for a notice to each trading member. Those in
      `trading_member` get one even if no report names them.

    >>> night = c7.morning("days")
    >>> night.failed, [fail["remAmnt"] for fail in night.fails]
    (False, [Decimal('750.00')])
    """
    check_register(register)
    terms = DeskTerms(fail_terms.buy_in_days(buy_in_days), DatedRates(penalty_rates))
    files = ResultFiles(paths_of(output), os.fspath(notices) if notices else None, locale, "fails", LIST_NAMES, list)
    if not (others := each_source(match or ())) and map is not None:
        raise ArgumentError("a mapping is for --match, which names the books", field="map")
    recipe, sources = CatalogRecipe.of(layout, plugin, rules), each_source(sources)
    scanner = Scanner(recipe(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    types = _expected_types(names := [name.upper() for name in split_names(expect)])
    codes = [scanner.catalog.definition(name).code for name in names if name not in types]
    with open_inbox(sources, scanner) as inbox:
        night = Night(inbox, selection, codes, ignored_rules(scanner.catalog, ignore))
        theirs = _Counterparts(night.day)
        if others:
            theirs.find(others, map)
        inputs = [register, *sources, *theirs.sources, _of_the_day(map, night.day), *recipe.layouts, *recipe.plugins]
        files.refuse_to_replace(inputs, night.day)
        ledger = read_night(night, theirs.tags, Workers(recipe, jobs), progress)
        result = build_morning(night, ledger, selection, terms, theirs.compare(ledger, scanner.encoding))
        if types and is_business_day(night.day):
            theirs.expect(types)
        result.match = theirs.match
        named = [name.upper() for name in split_names(trading_member)]
        if register is not None:
            keep_breaks(register, "morning", result, [night.recipient], [*result.observations, *theirs.observations()])
        own_notices = make_notices(result, night, ledger, terms, named) if notices else []
        result.findings += theirs.verdict()
    by_member = {each.membTrdngIdCod: each for each in own_notices}
    result.notices = files.notices_for(result.day, by_member)
    files.write(result, result.day, by_member, lambda: listings(result))
    return cast("results.Morning", result)
