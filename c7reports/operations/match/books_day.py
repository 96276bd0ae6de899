"""Books seldom say which day they are of. This finds out that they are of another, before it shows as breaks."""

from collections.abc import Callable, Sequence
from datetime import date

from c7reports.files.sources import Source, name_of
from c7reports.ledger.tables import NET_TRADES, PENDING_TRADES, SINGLE_TRADES
from c7reports.operations.match.books import BooksComparison, checked_fields, is_dated
from c7reports.operations.match.books_table import books_in
from c7reports.operations.match.engine import Outcome, outcomes
from c7reports.operations.match.items import MATCHED, SET_ASIDE, UNCHECKED, Comparison, Item
from c7reports.operations.match.mapping import BooksMapping
from c7reports.operations.match.reports import Reports, in_words

_FEWEST_BREAKS, _SHARE_OF_BREAKS = 2, 4  # it takes so many, and one item in so many
_MANY_BREAKS = 5  # with fewer, only a day that fits exactly counts
_DAYS_TRIED = 5


def _breaks(found: Sequence[Outcome]) -> int:
    return sum(each.outcome not in (MATCHED, SET_ASIDE) for each in found)


def _newest_trade_date(items: Sequence[Item]) -> date | None:
    return max((day for item in items if isinstance(day := item.row.get("trdDat"), date)), default=None)


def _other_day(first: BooksComparison, breaks: int, against: Callable[[Sequence[date]], Comparison]) -> str | None:
    """Says why the books seem to be of another day."""
    day = first.days[-1]
    on_hand = (each for each in first.reports.days_of(first.codes) if each not in first.days)
    for other in sorted(on_hand, key=lambda each: abs(each - day))[:_DAYS_TRIED]:
        left = _breaks(outcomes(against([other])))
        if not left or (breaks >= _MANY_BREAKS and 2 * left < breaks):
            return f"the books fit the reports of {other}, and not those of {day}; say so with --day {other}"
    theirs, own = _newest_trade_date(first.other), _newest_trade_date(first.report)
    if breaks >= _MANY_BREAKS and first.table is PENDING_TRADES and theirs and own and theirs != own:
        return f"the books seem not to be of {day}: their newest trade is of {theirs}, and the report's of {own}"
    return None


def match_books(
    reports: Reports, source: Source, mapping: BooksMapping, encoding: str | None
) -> tuple[Comparison, list[Outcome]]:
    """Without a column for the day, they are held against the newest report, or trades against all days asked for."""
    assert mapping.against
    codes = reports.codes(mapping.against.family)
    fields = checked_fields(mapping, mapping.against, reports.index.scanner.catalog.reports[codes[0]])
    rows = books_in(source, mapping, fields, encoding)
    days = reports.days_of(codes) or [reports.on_hand.days.last]
    if not (reports.asked and mapping.against in (NET_TRADES, SINGLE_TRADES)):
        if reports.asked and days[1:] and not is_dated(mapping):
            reports.notes.append(f"The books have no column for the day, so only {days[-1]} was held against them.")
        days = days[-1:]

    def against(days: Sequence[date]) -> BooksComparison:
        return BooksComparison(reports, mapping, fields, rows, name_of(source), days)

    found = outcomes(comparison := against(days))
    breaks = _breaks(found)
    is_unusable = any(reports.why_not(codes, day) for day in days)
    if is_dated(mapping) or is_unusable or not rows or breaks < max(_FEWEST_BREAKS, len(found) / _SHARE_OF_BREAKS):
        return comparison, found
    if cause := _other_day(comparison, breaks, against):
        reports.of_another_day.append(cause)
        comparison.days = []
        unchecked = [Outcome(UNCHECKED, item, None, reason=cause) for item in comparison.report]
        return comparison, unchecked + [Outcome(UNCHECKED, None, item, reason=cause) for item in comparison.other]
    if breaks >= _MANY_BREAKS and 2 * breaks > len(found):
        reports.of_another_day.append(f"most items disagree, so check that the books are of {in_words(days)}")
    return comparison, found
