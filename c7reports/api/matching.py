"""The reports against contract notes, the depository's messages or the bank's books."""

from collections.abc import Sequence
from contextlib import ExitStack

from c7reports.api.briefings import Briefed
from c7reports.api.catalogs import OURS, Layout, Paths, load_catalog
from c7reports.api.message_choice import Wanted
from c7reports.files.sources import Sources
from c7reports.inbox.index import ReportIndex, index_reports
from c7reports.inbox.selection import Choice, Day, Names
from c7reports.model.briefings import Briefing, Listing
from c7reports.operations.match.briefing import briefing
from c7reports.operations.match.counterparts import counterparts_in, match_all
from c7reports.operations.match.listings import listings
from c7reports.operations.match.mapping import BooksMapping, MappingSource, load_mapping
from c7reports.operations.match.reports import Reports
from c7reports.operations.match.result import MatchFigures, Outcomes
from c7reports.wording import split_names
from c7reports.xml.scanner import Scanner


class Match(MatchFigures, Briefed):
    """Its attributes are the keys of its JSON, with typed values."""

    _outcomes: Sequence[Outcomes] = ()

    __repr__ = Briefed.__repr__

    def _briefing(self) -> Briefing:
        return briefing(self, self._outcomes)

    def _listings(self) -> Sequence[Listing]:
        return listings(self, self._outcomes)


def match_in(
    index: ReportIndex,
    choice: Choice,
    other: Sources,
    mapping: BooksMapping,
    trading_member: Names | None = None,
    message_type: str | None = None,
) -> Match:
    scanner = Scanner(OURS, index.scanner.encoding)
    with ExitStack() as cleanup:
        counterparts = counterparts_in(
            other, scanner, mapping, Wanted.of(scanner.catalog, None, message_type).number, cleanup
        )
        reports = Reports(index, choice, [name.upper() for name in split_names(trading_member or ())])
        figures, outcomes = match_all(reports, counterparts, mapping)
    result = Match(**vars(figures))
    result._outcomes = outcomes
    return result


def match(
    reports: Sources,
    other: Sources,
    *,
    map: MappingSource | None = None,
    trading_member: Names | None = None,
    day: Day | None = None,
    role: str | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    message_type: str | None = None,
) -> Match:
    """Whether one recipient's reports agree with `other`: files or folders of messages, and a table with its `map`.

    `map` is the path of a TOML file, or a dict with the same settings.
    """
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    choice = Choice.of(scanner.catalog, day, report, role, member, env)
    mapping = load_mapping(map)
    with index_reports(reports, scanner) as index:
        return match_in(index, choice, other, mapping, trading_member, message_type)
