"""Books seldom say which day they are of. This finds out that they are of another, before it shows as breaks."""

from collections.abc import Callable, Sequence
from datetime import date

from c7reports.files.sources import Source, name_of
from c7reports.ledger.tables import NET_TRADES, PENDING_TRADES, SINGLE_TRADES
from c7reports.model.findings import Finding, Kind, Severity
from c7reports.operations.match.books import BooksComparison, checked_fields, is_dated
from c7reports.operations.match.books_table import books_in
from c7reports.operations.match.engine import Outcome, outcomes
from c7reports.operations.match.items import MATCHED, SET_ASIDE, Comparison, Item
from c7reports.operations.match.mapping import BooksMapping
from c7reports.operations.match.reports import Reports, span_of

_FEWEST_BREAKS, _SHARE_OF_BREAKS = 2, 4  # it takes so many, and one item in so many
_MANY_BREAKS = 5  # with fewer, only a day that fits exactly counts
_DAYS_TRIED = 5

# These are guesses, so they stand beside the differences and never in their place.
FIT_ANOTHER_DAY = Kind(
    "books-fit-another-day",
    Severity.WARNING,
    "the books fit the reports of {other}, and not those of {day}; say so with --day {other}",
)
OTHER_NEWEST_TRADE = Kind(
    "books-have-another-newest-trade",
    Severity.WARNING,
    "the books seem not to be of {day}: their newest trade is of {theirs}, and the report's of {own}",
)
MOST_DISAGREE = Kind("most-disagree", Severity.WARNING, "most items disagree, so check that the books are of {days}")
ONLY_LAST_DAY = Kind(
    "only-last-day", Severity.NOTE, "The books have no column for the day, so only {day} was held against them."
)


def _breaks(found: Sequence[Outcome]) -> int:
    return sum(each.outcome not in (MATCHED, SET_ASIDE) for each in found)


def _newest_trade_date(items: Sequence[Item]) -> date | None:
    return max((day for item in items if isinstance(day := item.row.get("trdDat"), date)), default=None)


def _other_day(first: BooksComparison, breaks: int, against: Callable[[Sequence[date]], Comparison]) -> Finding | None:
    """Return why the books seem to be of another day, or None."""
    day = first.days[-1]
    on_hand = (each for each in first.reports.days_of(first.codes) if each not in first.days)
    for other in sorted(on_hand, key=lambda each: abs(each - day))[:_DAYS_TRIED]:
        left = _breaks(outcomes(against([other])))
        if not left or (breaks >= _MANY_BREAKS and 2 * left < breaks):
            return FIT_ANOTHER_DAY(day=day, other=other)
    theirs, own = _newest_trade_date(first.other), _newest_trade_date(first.report)
    if breaks >= _MANY_BREAKS and first.table is PENDING_TRADES and theirs and own and theirs != own:
        return OTHER_NEWEST_TRADE(day=day, theirs=theirs, own=own)
    return None


def match_books(
    reports: Reports, source: Source, mapping: BooksMapping, encoding: str | None
) -> tuple[Comparison, list[Outcome]]:
    """Hold the books against the reports.

    Books without a column for the day go against the newest report, or if they hold trades, all days asked for.
    """
    assert mapping.against
    codes = reports.codes(mapping.against.family)
    fields = checked_fields(mapping, mapping.against, reports.inbox.inbox.catalog.reports[codes[0]])
    rows = books_in(source, mapping, fields, encoding)
    days = reports.days_of(codes) or [(reports.asked or reports.inbox.days).last]
    if not (reports.asked and mapping.against in (NET_TRADES, SINGLE_TRADES)):
        if reports.asked and days[1:] and not is_dated(mapping):
            reports.findings.append(ONLY_LAST_DAY(day=days[-1]))
        days = days[-1:]

    def against(days: Sequence[date], reports: Reports = reports) -> BooksComparison:
        return BooksComparison(reports, mapping, fields, rows, name_of(source), days)

    found = outcomes(comparison := against(days))
    breaks = _breaks(found)
    is_unusable = any(reports.gap(codes, day) for day in days)
    if is_dated(mapping) or is_unusable or not rows or breaks < max(_FEWEST_BREAKS, len(found) / _SHARE_OF_BREAKS):
        return comparison, found
    trial = Reports(reports.ledger, reports.asked, reports.trading_members)  # so that its findings stay apart
    if hint := _other_day(comparison, breaks, lambda days: against(days, trial)):
        reports.said_first.append(hint)
    elif breaks >= _MANY_BREAKS and 2 * breaks > len(found):
        reports.said_first.append(MOST_DISAGREE(days=span_of(days)))
    return comparison, found
