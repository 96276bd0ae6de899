"""The call `trace`."""

from c7reports.api.catalogs import Layout, Paths, load_catalog
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources
from c7reports.inbox.folders import open_inbox
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.operations.trace import Trace, trace_trade
from c7reports.xml.scanner import Scanner


@configurable
def trace(
    sources: Sources = REQUIRED,
    number: str | int = REQUIRED,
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
    config: Config = None,
) -> Trace:
    """Tell what happened to the trade behind the number of a trade, an order, a delivery or a payment."""
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    with open_inbox(sources, scanner) as inbox:
        return trace_trade(inbox.select(selection), str(number), progress)
