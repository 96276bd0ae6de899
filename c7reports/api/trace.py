"""The call `trace`."""

from typing import TYPE_CHECKING, cast

from c7reports.api import results
from c7reports.api.catalogs import OURS, CatalogRecipe, Layout, Paths, ignored_rules
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.message_choice import Wanted
from c7reports.errors import ArgumentError
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.ledger.sources import open_reports
from c7reports.operations.trace import Depository, trace_trade
from c7reports.wording import split_names
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:  # the code that matches is slow to load, and is imported where it is used
    from c7reports.operations.match.mapping import MappingSource


def _depository(
    sources: Sources, map: "MappingSource | None", encoding: str | None, message_type: str | None
) -> Depository:
    from c7reports.operations.match.depository import Accounts
    from c7reports.operations.match.mapping import load_mapping
    from c7reports.operations.match.match import messages_in

    mapping, number = load_mapping(map), Wanted.of(OURS, None, message_type).number
    return Depository(messages_in(sources, Scanner(OURS, encoding), mapping, number), Accounts(mapping.accounts))


@configurable
def trace(
    sources: Sources = REQUIRED,
    number: str | int = REQUIRED,
    *,
    match: Sources | None = None,
    map: "MappingSource | None" = None,
    trading_member: Names | None = None,
    ignore: Names = (),
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    message_type: str | None = None,
    progress: Progress | None = None,
    config: Config = None,
) -> "results.Trace":
    """Tell what happened to a trade. `number` is that of the trade, its order, its delivery or its payment.

    `sources` are reports, or a store. `match` adds the depository's messages on the trade's deliveries, and `map` is as
    for `c7reports.match`. `trading_member` takes only these members' trades.

    >>> story = c7.trace("days", sale.number)
    >>> story.trades[0]["state"], story.gaps
    ('late', [])
    """
    scanner = Scanner(CatalogRecipe.of(layout, plugin, rules=())(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    ignored = ignored_rules(scanner.catalog, ignore)
    members = [name.upper() for name in split_names(trading_member or ())]
    if map and not match:
        raise ArgumentError("map is for the accounts in the depository's messages; name those with match")
    with open_reports(sources, scanner) as inbox:
        depository = _depository(match, map, input_encoding, message_type) if match else None
        result = trace_trade(inbox.select(selection), str(number), members, depository, progress, ignored)
    return cast("results.Trace", result)
