"""Settlement efficiency."""

from collections.abc import Callable

from c7reports.api.briefings import Briefed
from c7reports.api.catalogs import Layout, Paths, load_catalog
from c7reports.api.history_inputs import reports_on_hand
from c7reports.api.outputs import names_of_columns
from c7reports.api.trade_lists import checked_columns
from c7reports.files.sources import Sources
from c7reports.inbox.selection import Choice, Day, DayRange, Names, day_range
from c7reports.ledger.ledger import FollowedTrades
from c7reports.model.briefings import Briefing
from c7reports.operations.stats import Efficiency, efficiency
from c7reports.operations.stats_briefing import briefing
from c7reports.xml.scanner import Scanner


class Stats(Efficiency, Briefed):
    """Its attributes are the keys of its JSON, with typed values."""

    __repr__ = Briefed.__repr__

    def _briefing(self) -> Briefing:
        return briefing(self)


def stats(
    sources: Sources,
    *,
    due: Day | None = None,
    by: Names | None = None,
    day: Day | None = None,
    role: str | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Stats:
    """How many net trades settled by their due date, per currency and by any columns of `trades`.

    `sources` are reports, or a store that `load` has filled.
    """
    columns = checked_columns(names_of_columns("by", by) if by else ())
    due_dates = None if due is None else day_range(due, "due")
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    with reports_on_hand(sources, scanner, Choice.of(scanner.catalog, day, report, role, member, env)) as on_hand:
        followed = FollowedTrades(on_hand, progress)
    if due is not None and due_dates is None:
        due_dates = DayRange(on_hand.days.last, on_hand.days.last)
    return Stats(**vars(efficiency(followed, due_dates, columns)))
