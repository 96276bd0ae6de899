"""Reconciling business days, and tracing a trade through them."""

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, load_catalog
from c7reports.errors import ReportError
from c7reports.files.sources import Sources
from c7reports.inbox.index import index_reports
from c7reports.inbox.reading_ahead import Workers
from c7reports.inbox.selection import Choice, Day, Names
from c7reports.operations.reconcile import reconcile as reconcile_days
from c7reports.operations.result import BREAK, UNCHECKED, Reconciliation, Trace
from c7reports.operations.trace import trace as trace_trade
from c7reports.wording import quoted
from c7reports.xml.scanner import Scanner


def reconcile(
    sources: Sources,
    *,
    fail_on: str = BREAK,
    jobs: int = 1,
    day: Day | None = None,
    role: str | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
) -> Reconciliation:
    """Rolls each trade forward from one business day to the next, and checks that it stays the same and is paid."""
    if fail_on not in (BREAK, UNCHECKED):
        raise ReportError(f"fail_on is {BREAK} or {UNCHECKED}, not {quoted(fail_on)}")
    recipe = CatalogRecipe.of(layout, plugin)
    scanner, result = Scanner(recipe(), input_encoding), Reconciliation(fail_on=fail_on)
    choice = Choice.of(scanner.catalog, day, report, role, member, env)
    with index_reports(sources, scanner) as index:
        reconcile_days(index, choice, result, Workers(recipe, jobs))
    return result


def trace(
    sources: Sources,
    number: str | int,
    *,
    day: Day | None = None,
    role: str | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
) -> Trace:
    """What happened to the trade behind the number of a trade, an order, a delivery or a payment."""
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    choice = Choice.of(scanner.catalog, day, report, role, member, env)
    with index_reports(sources, scanner) as index:
        return trace_trade(index, choice, str(number))
