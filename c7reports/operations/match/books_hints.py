"""Guesses why the books disagree: they are of another day, or their mapping lacks a setting.

These are guesses, so they stand beside the differences and never in their place.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from c7reports.model.findings import NOTE, WARNING, Finding, Kind
from c7reports.operations.match.bookings import SIDE
from c7reports.operations.match.books_table import BooksRow
from c7reports.operations.match.engine import MATCHED, SET_ASIDE, Comparison, Item, Outcome
from c7reports.operations.match.mapping import BooksMapping
from c7reports.operations.match.reports import span_of

_FEWEST_BREAKS, _SHARE_OF_BREAKS = 2, 4  # it takes so many, and one item in so many
_MANY_BREAKS = 5  # with fewer, only a day that fits exactly counts
_DAYS_TRIED = 5

FIT_ANOTHER_DAY = Kind(
    "books-fit-another-day",
    WARNING,
    "the books fit the reports of {other}, and not those of {day}; say so with --day {other}",
)
OTHER_NEWEST_TRADE = Kind(
    "books-have-another-newest-trade",
    WARNING,
    "the books seem not to be of {day}: their newest trade is of {theirs}, and the report's of {own}",
)
MOST_DISAGREE = Kind("most-disagree", WARNING, "most items disagree, so check that the books are of {days}")
LACKS_SETTING = Kind(
    "mapping-lacks-setting",
    NOTE,
    "If the books are meant as they stand, put {settings:join  and } at the top of the mapping. "
    "That would leave {left} of {count:count finding}.",
)


def _breaks(found: Sequence[Outcome]) -> int:
    return sum(each.outcome not in (MATCHED, SET_ASIDE) for each in found)


def _newest_trade_date(items: Sequence[Item]) -> date | None:
    return max((day for item in items if isinstance(day := item.row.get("trdDat"), date)), default=None)


def other_day(
    first: Comparison,
    found: Sequence[Outcome],
    on_hand: Sequence[date],
    holds_older_trades: bool,
    outcomes_on: Callable[[date], Sequence[Outcome]],
) -> Finding | None:
    """Return why books without a column for the day seem to be of another one, or None."""
    breaks, day = _breaks(found), first.days[-1]
    if breaks < max(_FEWEST_BREAKS, len(found) / _SHARE_OF_BREAKS):
        return None
    for other in sorted((each for each in on_hand if each not in first.days), key=lambda each: abs(each - day))[
        :_DAYS_TRIED
    ]:
        left = _breaks(outcomes_on(other))
        if not left or (breaks >= _MANY_BREAKS and 2 * left < breaks):
            return FIT_ANOTHER_DAY(day=day, other=other)
    if breaks < _MANY_BREAKS:
        return None
    theirs, own = _newest_trade_date(first.other), _newest_trade_date(first.report)
    if holds_older_trades and theirs and own and theirs != own:
        return OTHER_NEWEST_TRADE(day=day, theirs=theirs, own=own)
    return MOST_DISAGREE(days=span_of(first.days)) if 2 * breaks > len(found) else None


def _signs(found: Sequence[Outcome], tags: Sequence[str]) -> dict[str, str]:
    """Return, for each figure that the books mostly write with a minus on one side, that side."""
    pairs = [(each.report.row, each.other.row) for each in found if each.report and each.other]
    signs = {}
    for tag in tags:
        lead = Counter[str]()
        for own, theirs in pairs:
            if isinstance(value := theirs.get(tag), Decimal) and value and own.get(tag) and own.get(SIDE):
                lead[own[SIDE]] += 1 if (value < 0) != (own[tag] < 0) else -1
        if any(count > 0 for count in lead.values()):
            signs[tag] = max(lead, key=lead.__getitem__)
    return signs


def _settings(mapping: BooksMapping, better: BooksMapping) -> Iterator[str]:
    if better.negative != mapping.negative:
        sides = ", ".join(f'{tag} = "{side}"' for tag, side in better.negative.items())
        yield f"negative = {{ {sides} }}" if sides else "negative = {}"
    if better.add_rows != mapping.add_rows:
        yield "add_rows = true"


def lacking_setting(
    mapping: BooksMapping,
    rows: Sequence[BooksRow],
    found: Sequence[Outcome],
    can_add: bool,
    outcomes_with: Callable[[BooksMapping], Sequence[Outcome]],
) -> Finding | None:
    """Return the settings for signs and parts that would explain some of the breaks, or None."""
    if not (breaks := _breaks(found)):
        return None
    as_written = outcomes_with(replace(mapping, negative={})) if mapping.negative else found
    trials = [mapping]
    if (signs := _signs(as_written, list(mapping.columns))) != mapping.negative:
        trials.append(replace(mapping, negative=signs))
    if can_add and not mapping.add_rows and len({row.values["trdNum"] for row in rows}) < len(rows):
        trials += [replace(each, add_rows=True) for each in trials]
    left = [breaks, *(_breaks(outcomes_with(each)) for each in trials[1:])]
    if (best := trials[left.index(min(left))]) is mapping:
        return None
    return LACKS_SETTING(settings=list(_settings(mapping, best)), left=min(left), count=breaks)
