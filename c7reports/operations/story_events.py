"""Finds the events of the trades that a number leads to."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from itertools import filterfalse
from typing import Any, NamedTuple

from c7reports.catalog.trades import TRADED, LegId
from c7reports.files.progress import Progress
from c7reports.inbox.copies import Entry
from c7reports.inbox.folders import FolderInbox
from c7reports.inbox.index import ReportKey
from c7reports.ledger.events import Pending, Settled, Traded, TradeEvent
from c7reports.ledger.reports import ReportEvents
from c7reports.ledger.search import bare, search_in
from c7reports.ledger.store_inbox import StoreInbox
from c7reports.ledger.tables import NUMBERS
from c7reports.model.conventions import has_value
from c7reports.model.findings import NOTE, Finding, Kind, announce

OTHER_MEMBERS = Kind(
    "number-of-other-members",
    NOTE,
    "records of {members:list} have {subject} too, but not as a trade's number; --trading-member shows their story",
)
_ASKED_BY = [tag for tag in NUMBERS if tag != "cashNetPosTrdId"]  # that one leads to the net trade with this number
_Delivery = tuple[str | None, str]  # its ISIN and its id
_Trade = tuple[str, LegId]  # with its environment


def _trade(event: TradeEvent) -> _Trade:
    """Return an event's trade. All legs of a repo are one story."""
    return event.report.recipient.env, event.leg._replace(leg=())


def _net_trade(event: TradeEvent) -> _Trade | None:
    """Return the net trade that a single trade went into."""
    if isinstance(event, Traded) and event.is_single:
        return event.report.recipient.env, event.leg._replace(number=event.net_number)
    return None


def _undated(trade: _Trade) -> _Trade:
    """Return a trade's identity as a payment has it, which is without the trade date."""
    return trade[0], trade[1]._replace(trade_date=None)


def delivery_of(event: TradeEvent) -> _Delivery | None:
    return (event.leg.isin, event.delivery) if isinstance(event, Pending | Settled) and event.delivery else None


def _member(event: TradeEvent) -> str:
    return (event.terms.trading_member or "").upper()


class _Trades:
    """The trades that a number leads to, as far as some events tell."""

    def __init__(self, number: str, members: Collection[str], events: Sequence[TradeEvent]) -> None:
        # A trade's number may by chance be that of another client's order, which must not get into its story.
        self._number, self._members = (
            number,
            members or {_member(each) for each in events if bare(each.leg.number) == number},
        )
        own = list(filter(self._is_of_the_members, events))
        self.left_out = {
            _member(each) for each in filterfalse(self._is_of_the_members, events) if self._has_the_number(each)
        }
        hits = {_trade(event) for event in own if event.leg.has_number and self._has_the_number(event)}
        self.trades, self._undated = hits, set[_Trade]()
        traded = [event for event in own if isinstance(event, Traded) and self._is_of_the_trades(event)]
        self._asked = hits | set(map(_trade, traded))
        self.trades = hits | set(filter(None, map(_net_trade, traded)))
        self._undated = set(map(_undated, self.trades))

    def _is_of_the_members(self, event: TradeEvent) -> bool:
        return not self._members or _member(event) in {*self._members, ""}

    def _has_the_number(self, event: TradeEvent) -> bool:
        return self._number in map(bare, map(event.record.get, _ASKED_BY))

    def _is_of_the_trades(self, event: TradeEvent) -> bool:
        trade = _trade(event)
        return trade in self.trades or _undated(trade) in (self.trades if event.leg.trade_date else self._undated)

    def has(self, event: TradeEvent) -> bool:
        """Tell whether an event is in the story. A net trade's single trades are only if it was asked for itself."""
        belongs = self._is_of_the_trades(event) or _net_trade(event) in self._asked or self._has_the_number(event)
        return belongs and self._is_of_the_members(event)


class Story(NamedTuple):
    reports: dict[ReportKey, ReportEvents]  # each that counts, with the story's events only; the widest role first
    others_on: dict[_Delivery, set[str | None]]  # the trading members of a delivery's trades that are not in the story
    read: list[Entry[Any]]  # each with what the rules found in it
    doubts: list[Finding]  # on the records of the story's trades

    @property
    def events(self) -> list[TradeEvent]:
        return [event for report in self.reports.values() for event in report.events]

    @property
    def trading_members(self) -> list[str]:
        return sorted({member for event in self.events if (member := event.terms.trading_member)})


class _Finder:
    """Searches each report once, and again only if numbers that turned up later may lead to more of its records."""

    def __init__(
        self, inbox: FolderInbox | StoreInbox, number: str, members: Collection[str], deliveries: bool
    ) -> None:
        self._search, self._number, self._members, self._with_deliveries = search_in(inbox), number, members, deliveries
        self._numbers, self._trade_dates = frozenset({number}), set[date | None]()
        self._searched_for: dict[ReportKey, frozenset[str]] = {}
        self.found: dict[ReportKey, ReportEvents] = {}
        self.trades = _Trades(number, members, ())

    def search(self, entry: Entry[Any]) -> bool:
        """Search a report as long as it may have more to give. Return whether it was read."""
        was_read = False
        while self._may_have_more(entry):
            was_read, self._searched_for[entry.key] = True, self._numbers
            self.found.pop(entry.key, None)
            if report := self._search.find(entry, self._numbers):
                self.found[entry.key] = report
                if report.events:
                    self._follow_numbers()
        return was_read

    def _may_have_more(self, entry: Entry[Any]) -> bool:
        if not entry.file or entry.key not in self._searched_for:
            return bool(entry.file)
        new = self._numbers - self._searched_for[entry.key]
        return bool(new) and self._search.may_have_more(entry, new, self._trade_dates)

    def _follow_numbers(self) -> None:
        events = [event for report in self.found.values() for event in report.events]
        self.trades = _Trades(self._number, self._members, events)
        numbers = [leg.number for _, leg in self.trades.trades]
        if self._with_deliveries:
            numbers += (each[1] for event in events if (each := delivery_of(event)) and self.trades.has(event))
        self._numbers |= set(filter(has_value, map(bare, numbers)))
        self._trade_dates |= {leg.trade_date for _, leg in self.trades.trades}


def _each_report(entry: Entry[Any]) -> list[Entry[Any]]:
    """Return an entry for each file of a report that comes several times a day, and any other entry as it is."""
    if entry.is_intraday and entry.whole[1:]:
        return [Entry(entry.key._replace(time=file.name), [file]) for file in entry.whole]
    return [entry]


def find_story(
    inbox: FolderInbox | StoreInbox, number: str, members: Sequence[str], deliveries: bool, progress: Progress | None
) -> Story:
    """Return the story of a number, limited to some trading members if any are named.

    With `deliveries`, also find out who else has trades on its deliveries.
    """

    def order_of_time(entry: Entry[Any]) -> tuple[date, bool]:
        return entry.key.day or date.min, inbox.catalog.reports[entry.key.code].family != TRADED

    finder = _Finder(inbox, bare(number), members, deliveries)
    entries = sorted((each for entry in inbox.entries() for each in _each_report(entry)), key=order_of_time)
    for done, entry in enumerate(entries, 1):
        finder.search(entry)
        if progress:
            progress(done, len(entries))
    while sum(map(finder.search, entries)):
        pass
    story = Story({}, {}, [entry for entry in entries if entry.file], [])
    if not members and finder.trades.left_out:
        announce([OTHER_MEMBERS(number, members=sorted(finder.trades.left_out))])
    for key in sorted(finder.found, key=lambda key: (key.recipient.sort_key(), key.code, str(key.time))):
        events = finder.found[key].events
        story.reports[key] = replace(finder.found[key], events=list(filter(finder.trades.has, events)))
        if story.reports[key].events:  # a store's own doubts are on all trades of the report
            story.doubts.extend(ReportEvents(key, finder.found[key].name, events).doubts())
        for event in filterfalse(finder.trades.has, events):
            if delivery := delivery_of(event):
                story.others_on.setdefault(delivery, set()).add(event.terms.trading_member)
    return story
