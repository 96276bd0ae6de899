"""The calls that check business days: `reconcile` and `match`."""

from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING, cast

from c7reports.api import results
from c7reports.api.catalogs import OURS, CatalogRecipe, Layout, Path, Paths, ignored_rules
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.message_choice import Wanted
from c7reports.api.report import Report
from c7reports.errors import ArgumentError
from c7reports.files.frames import Frame, frame_as_source
from c7reports.files.progress import Progress
from c7reports.files.sources import Source, Sources, each_source
from c7reports.files.workers import Workers
from c7reports.inbox.folders import open_inbox
from c7reports.inbox.selection import Day, DayRange, Names, Selection
from c7reports.ledger.ledger import Ledger
from c7reports.ledger.sources import folder_ledger
from c7reports.operations.breaks import check_register, keep_breaks
from c7reports.operations.reconcile import reconcile_days
from c7reports.operations.result import FAILED
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:  # the code that matches is slow to load, and is imported where it is used
    from c7reports.operations.match.mapping import BooksMapping, MappingSource
    from c7reports.operations.match.match import Match


@configurable
def reconcile(
    sources: Sources = REQUIRED,
    *,
    fail_on: str = "unchecked",
    register: Path | None = None,
    ignore: Names = (),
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
    config: Config = None,
) -> "results.Reconciliation":
    """Roll each trade forward from one business day to the next, and check that it stays the same and is paid.

    A day that could not be checked fails the result, unless `fail_on` is "break".

    >>> result = c7.reconcile("days", role="cm")
    >>> result.breaks, result.unchecked
    ([], [])
    """
    if fail_on not in ("break", "unchecked"):
        raise ArgumentError(f"fail_on is break or unchecked, not {quoted(fail_on)}")
    check_register(register)
    recipe = CatalogRecipe.of(layout, plugin, rules=())
    scanner = Scanner(recipe(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    ignored = ignored_rules(scanner.catalog, ignore)
    with open_inbox(sources, scanner) as inbox:
        result = reconcile_days(inbox, selection, ignored, fail_on == "unchecked", Workers(recipe, jobs), progress)
    if register is not None and result.status != FAILED:
        keep_breaks(register, "reconcile", result, result.recipients, result.observations)
    return cast("results.Reconciliation", result)


def match_ledger(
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


@configurable
def match(
    reports: Sources = REQUIRED,
    other: Source | Frame | Iterable[Source | Frame] = REQUIRED,
    *,
    map: "MappingSource | None" = None,
    trading_member: Names | None = None,
    register: Path | None = None,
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
    config: Config = None,
) -> "results.Match":
    """Compare one recipient's reports with `other`, which is SWIFT messages, or your books as a table or a frame.

    Books need a `map`, which is the path of a TOML file or a dict with the same settings. `trading_member` says that
    the contract notes or the books hold only these members' trades.

    >>> c7.match("days", "theirs/statements").failed
    False
    """
    from c7reports.operations.match.breaks import observations_of
    from c7reports.operations.match.mapping import load_mapping
    from c7reports.operations.match.match import tags_to_keep

    check_register(register)
    scanner = Scanner(CatalogRecipe.of(layout, plugin, rules=())(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    mapping = load_mapping(map)
    others = [frame_as_source(each) for each in each_source(frame_as_source(other))]
    if any(isinstance(each, Report) for each in others):
        raise ArgumentError("this takes messages or books; to compare two reports, use diff", field="other")
    with open_inbox(reports, scanner) as inbox:
        ledger = folder_ledger(inbox, selection, ignored_rules(scanner.catalog, ignore), tags_to_keep(mapping))
        asked = ledger.inbox.inbox.selection.days
        result = match_ledger(ledger, asked, others, mapping, scanner.encoding, trading_member, message_type)
        result.findings = [*ledger.errors_in_order(), *result.findings]  # the morning names those itself
        if register is not None:
            keep_breaks(register, "match", result, [ledger.inbox.recipient], observations_of(result))
    return cast("results.Match", result)
