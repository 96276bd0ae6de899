"""Tells which reports a trade's story lacks: those of the days on which it was or may have been open."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from c7reports.catalog.trades import FAMILIES, PENDING, SETTLED, ActionType, SettlementStatus
from c7reports.inbox.inbox import Inbox, RecipientInbox
from c7reports.inbox.index import Recipient, ReportKey
from c7reports.inbox.selection import DayRange
from c7reports.ledger.events import Action, Pending, Settled, Traded, TradeEvent
from c7reports.model.definitions import RecipientRole
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind

GAP = Kind("gap-in-a-story", UNCHECKED, "{why}")
BEGINS_LATER = Kind(
    "story-begins-later", NOTE, "The trade was made on {made}, and its story begins with the reports of {day}"
)
_CLOSING = (SettlementStatus.SETTLED, SettlementStatus.BOUGHT_IN, SettlementStatus.CASH_SETTLED)


def _is_closing(event: TradeEvent) -> bool:
    if isinstance(event, Action):
        return event.kind.known is ActionType.DELETE
    return isinstance(event, Settled) and event.status.known in _CLOSING


def _last_open_day(inbox: RecipientInbox, events: Sequence[TradeEvent]) -> date:
    """Return the day on which the last leg was closed, or the first whose pending report has none of them."""
    last = max(each.report.day for each in events if each.report.day)
    still_open = {each.leg for each in events if isinstance(each, Traded) and each.is_net}
    still_open |= {each.leg for each in events if isinstance(each, Pending | Settled)}
    if still_open and not still_open - {each.leg for each in events if _is_closing(each)}:
        return last
    pending_on = {each.report.day for each in events if isinstance(each, Pending)}
    evenings = (entry.key.day for entry in inbox.entries(PENDING) if entry.file)
    return next((day for day in evenings if day and day >= last and day not in pending_on), inbox.days.last)


def widest_recipients(story: Sequence[TradeEvent]) -> list[Recipient]:
    """Return, for each environment, the recipients in the widest role that was told of the trade."""
    told = {each.report.recipient for each in story if each.report.day}
    widest: dict[str, RecipientRole] = {}
    for role in reversed(RecipientRole):
        widest |= {each.env: role for each in told if each.role is role}
    return sorted((each for each in told if each.role and widest[each.env] is each.role), key=Recipient.sort_key)


def open_days(inbox: Inbox[Any], story: Sequence[TradeEvent]) -> Iterator[tuple[RecipientInbox, DayRange]]:
    """Yield each recipient's reports, with the days on which the trade was or may have been open."""
    for recipient in widest_recipients(story):
        own = RecipientInbox(inbox, recipient, FAMILIES)
        events = [each for each in story if each.report.recipient.env == recipient.env and each.report.day]
        if not own.days_of(own.codes(*FAMILIES)):  # only a report of a member's own has the trade
            continue
        first = min(day for each in events for day in (each.leg.trade_date, each.report.day) if isinstance(day, date))
        yield own, DayRange(first, _last_open_day(own, events))


def begins_later(inbox: Inbox[Any], story: Sequence[TradeEvent]) -> Iterator[Finding]:
    """Say so if the trade is older than the reports on hand, which is no gap."""
    for own, span in open_days(inbox, story):
        if span.first < own.days.first:
            yield BEGINS_LATER(made=span.first, day=own.days.first)


def matters(fault: Finding, days: Iterable[tuple[RecipientInbox, DayRange]]) -> bool:
    """Tell whether a file's fault may be of one of the `open_days`."""
    spans = [span for _, span in days]
    return not (fault.day and spans) or any(span.holds(fault.day) for span in spans)


def what_a_story_lacks(inbox: Inbox[Any], story: Sequence[TradeEvent], faults: Sequence[Finding]) -> Iterator[Finding]:
    """Yield the gaps, and the faults of files. A fault on a day on which the trade was not open is only a note."""
    days = list(open_days(inbox, story))
    for own, span in days:
        for gap in own.gaps(FAMILIES, needed=() if inbox.selection.codes else (PENDING, SETTLED)):
            if isinstance(gap.subject, ReportKey) and span.holds(gap.day):
                yield GAP(gap.subject, day=gap.day, why=gap)
    for fault in faults:
        yield fault if matters(fault, days) else replace(fault, severity=NOTE)
