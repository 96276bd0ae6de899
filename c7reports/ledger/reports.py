"""The events of one report, and the trades and deliveries that they add up to. No other code folds records."""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property, reduce
from operator import attrgetter
from typing import NamedTuple, TypeVar

from c7reports.catalog import trades
from c7reports.catalog.trades import LegId, TradeStatus
from c7reports.inbox.index import ReportKey, key_of
from c7reports.ledger.events import (
    EVENT_OF,
    NOTHING,
    Action,
    Code,
    Payment,
    Pending,
    Settled,
    Size,
    Terms,
    Traded,
    TradeEvent,
    add,
    subtract,
    sum_of,
    unknown_event,
)
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition
from c7reports.model.events import RECORD, Document, EventKind, Node
from c7reports.model.fields import Row
from c7reports.model.findings import UNCHECKED, Finding, Kind
from c7reports.model.levels import Level
from c7reports.model.rows import flatten
from c7reports.model.values import EXACT, ZERO

AnyEvent = TypeVar("AnyEvent", bound=TradeEvent)

# The subject of each is the file's name.
REPEATED_NET_TRADES = Kind(
    "repeated-net-trades",
    UNCHECKED,
    "{subject}: a net trade stands several times with different figures, so those are not known: {numbers:list}",
)
NO_RECORD_TYPE = Kind(
    "no-record-type", UNCHECKED, "{subject}: {count:count record} left out, since an empty recTypTrd may mean anything"
)
DISAGREEING_RECORDS = Kind(
    "disagreeing-records", UNCHECKED, "{subject}: a trade's records disagree on what remains of it: {numbers:list}"
)
UNKNOWN_RECORDS = Kind("unknown-records", UNCHECKED, "{subject}: no table holds records of the kind {kinds:list}")


def _agreed(sizes: Iterable[Size]) -> Size:
    """Return the figures that all records repeat. One in which they differ is not known."""
    return Size(*(first if set(others) <= {first} else None for first, *others in zip(*sizes, strict=True)))


def _differ(events: Iterable[TradeEvent], attribute: str) -> bool:
    return len(set(map(attrgetter(attribute), events))) > 1


def _grouped(events: Iterable[AnyEvent], key: Callable[[AnyEvent], Hashable | None]) -> Iterable[list[AnyEvent]]:
    """Group events in order of appearance. One without a key stands for itself."""
    groups: dict[Hashable, list[AnyEvent]] = {}
    for event in events:
        groups.setdefault(key(event) or object(), []).append(event)
    return groups.values()


def _numbered_leg(event: TradeEvent) -> LegId | None:
    return event.leg if has_value(event.leg.number) else None


class Trade(NamedTuple):
    """A single trade with its parts, or a net trade with each record that repeats it or is a piece of it."""

    events: list[Traded]
    is_in_pieces: bool = False  # a net trade's records add up to its single trades

    @property
    def first(self) -> Traded:
        return self.events[0]

    @property
    def parts(self) -> list[Traded]:
        """The events that are added up. Where a net trade's records repeat it, only its first is a part."""
        return self.events if self.first.is_single or self.is_in_pieces else self.events[:1]

    @property
    def size(self) -> Size:
        sizes = [each.terms.size for each in self.events]
        return sizes[0] if len(sizes) == 1 else sum_of(sizes) if self.parts[1:] else _agreed(sizes)

    @property
    def possible_sizes(self) -> list[Size]:
        """A net trade's size if equal records count once, and if all are parts. Other reports may confirm one."""
        sizes = [each.terms.size for each in self.events]
        if len(sizes) == 1:
            return [NOTHING.plus(sizes[0])]
        return list(dict.fromkeys([sum_of(dict.fromkeys(sizes)), sum_of(sizes)]))

    @property
    def record(self) -> Row:
        """Its first record, with the sums over its parts."""
        if not self.events[1:]:
            return self.first.record
        given = [value for each in self.parts if (value := each.record.get("accrIntAmnt")) is not None]
        interest = reduce(EXACT.add, given) if given else None  # unlike an amount, one that is empty is no interest
        quantity, amount = self.size
        return self.first.record | {"totQty": quantity, "totAmnt": amount, "accrIntAmnt": interest}


def _is_block(status: Code[TradeStatus]) -> bool:
    return status.is_unknown or status.text in trades.BLOCKS


def _gravity(status: Code[TradeStatus]) -> tuple[bool, bool]:
    """Order statuses: a buy-in first, and then any other block."""
    return status.known is not TradeStatus.BUY_IN, not _is_block(status)


class OpenLeg:
    """A pending trade with its event for each delivery. A block or a hold on any of them counts for the trade.

    What nearly every figure asks for is worked out once.
    """

    __slots__ = ("age", "events", "first", "hold", "id", "remaining", "status", "terms")

    def __init__(self, events: list[Pending]) -> None:
        self.events = events
        self.first = first = events[0]
        self.id, self.terms, self.remaining, self.status = first.leg, first.terms, first.remaining, first.status
        self.hold = first if first.is_held else None  # the first event that is on hold
        self.age = trades.age(first.terms.due, first.report.day)  # in business days, or None if it does not fail
        if len(events) > 1:
            self.remaining = _agreed(each.remaining for each in events)
            self.status = min((each.status for each in events), key=_gravity)
            self.hold = next((each for each in events if each.is_held), None)

    @property
    def is_stuck(self) -> bool:
        """Whether it is held or blocked, or has a status that may mean so, and so may not settle as things stand."""
        return bool(self.hold) or _is_block(self.status) or any(each.release.is_unknown for each in self.events)

    @property
    def is_offset(self) -> bool:
        """Whether it is a repo's leg whose securities cancel against another's, so that none are delivered."""
        return all(each.listed_under == trades.OFFSET_BLOCK for each in self.events)

    @property
    def deliveries(self) -> list[str]:
        return list({each.delivery: None for each in self.events if each.delivery})

    @property
    def account(self) -> str | None:
        """The account on which it is delivered, or else its own."""
        for each in self.events:
            if each.delivery_account:
                return each.delivery_account
        return self.terms.account

    @property
    def record(self) -> Row:
        """Its first record, with the trade's block and hold."""
        if not self.events[1:]:
            return self.first.record
        release = self.hold or self.first
        statuses = {"trdStat": self.status.text, "releaseStat": release.release.text}
        quantity, amount = self.remaining
        figures = {"qtyHold": release.quantity_on_hold, "remQty": quantity, "remAmnt": amount}
        return self.first.record | statuses | figures


class RepoLegs:
    """Finds the leg that an action is on. An action report has no account type, which is part of a leg's identity."""

    def __init__(self, legs: Iterable[tuple[LegId, Terms]]) -> None:
        self._by_number: dict[LegId, dict[LegId, Terms]] = {}
        for leg, terms in legs:
            if leg.is_repo:
                self._by_number.setdefault(leg._replace(leg=()), {})[leg] = terms

    def acted_on(self, action: Action) -> LegId:
        """Return the one leg that fits, or else the action's own identity, which is right for any other trade."""
        party = attrgetter("venue", "side", "trading_member")
        legs = self._by_number.get(action.leg._replace(leg=()), {})
        fitting = [leg for leg, terms in legs.items() if party(terms) == party(action.terms)]
        if fitting[1:]:  # one trading member is both parties
            fitting = [leg for leg in fitting if legs[leg].amount == action.remaining.amount]
        return fitting[0] if len(fitting) == 1 else action.leg


class Delivery(NamedTuple):
    """A pending delivery, or one settlement of a delivery, with the events of its trades.

    A record without a delivery stands for itself.
    """

    events: list[Pending] | list[Settled]

    @property
    def id(self) -> str | None:
        return self.events[0].delivery

    @property
    def record(self) -> Row:
        return self.events[0].record


def _delivery_key(event: Pending | Settled) -> Hashable | None:
    settlement = event.settlement if isinstance(event, Settled) else ()
    return event.delivery and (event.leg.member, event.leg.isin, event.delivery, settlement)


@dataclass
class ReportEvents:
    """It holds plain values only, since it may come from a worker process."""

    key: ReportKey
    name: str
    events: list[TradeEvent] = field(default_factory=list)
    unknown_kinds: set[str] = field(default_factory=set)  # of record, which a later release added
    stored_doubts: Sequence[Finding] | None = None  # a store keeps these, since it may give only some of the records
    is_partial: bool = False  # whether the deliveries that are not yet due are left out

    @property
    def day(self) -> date:
        assert self.key.day
        return self.key.day

    def of_kind(self, kind: type[AnyEvent]) -> list[AnyEvent]:
        return [each for each in self.events if isinstance(each, kind)]

    @cached_property
    def net_trades(self) -> list[Trade]:
        groups = _grouped((each for each in self.of_kind(Traded) if each.is_net), _numbered_leg)
        return [Trade(events, bool(events[1:]) and self._are_pieces(events)) for events in groups]

    @cached_property
    def _netted_quantities(self) -> dict[LegId, Decimal | None]:
        """What the single trades of each net trade leave to be delivered. A purchase counts as negative."""
        sums: dict[LegId, Decimal | None] = {}
        for each in (event for event in self.of_kind(Traded) if event.is_single):
            net = each.leg._replace(number=each.net_number)
            sums[net] = (add if each.terms.side == trades.SALE else subtract)(sums.get(net, ZERO), each.terms.quantity)
        return sums

    def _are_pieces(self, events: list[Traded]) -> bool:
        netted = self._netted_quantities.get(events[0].leg)
        return bool(netted and netted.copy_abs() == sum_of(each.terms.size for each in events).quantity)

    @cached_property
    def single_trades(self) -> list[Trade]:
        """Both sides of a cross share a number, and so may trades of two venues."""

        def key(event: Traded) -> Hashable | None:
            return _numbered_leg(event) and (event.leg, event.terms.venue, event.terms.side)

        return list(map(Trade, _grouped((each for each in self.of_kind(Traded) if each.is_single), key)))

    @cached_property
    def open_legs(self) -> list[OpenLeg]:
        return list(map(OpenLeg, _grouped(self.of_kind(Pending), _numbered_leg)))

    @cached_property
    def settled_legs(self) -> list[list[Settled]]:
        """The day's settlements of each trade."""
        return list(_grouped(self.settlements, _numbered_leg))

    @property
    def deliveries(self) -> list[Delivery]:
        pending, settled = _grouped(self.of_kind(Pending), _delivery_key), _grouped(self.settlements, _delivery_key)
        return [*map(Delivery, pending), *map(Delivery, settled)]

    @property
    def settlements(self) -> list[Settled]:
        return self.of_kind(Settled)

    @property
    def actions(self) -> list[Action]:
        return self.of_kind(Action)

    @property
    def payments(self) -> list[Payment]:
        return self.of_kind(Payment)

    def doubts(self) -> Iterator[Finding]:
        """Yield what folding the records had to leave out or leave open."""
        if self.stored_doubts is not None:
            yield from self.stored_doubts
            return
        repeated = (trade for trade in self.net_trades if trade.events[1:] and not trade.is_in_pieces)
        if numbers := [trade.first.leg.number for trade in repeated if _differ(trade.events, "terms.size")]:
            yield REPEATED_NET_TRADES(self.name, numbers=numbers)
        if count := sum(each.kind.text is None for each in self.of_kind(Traded)):
            yield NO_RECORD_TYPE(self.name, count=count)
        split = (leg for leg in self.open_legs if leg.events[1:])
        if numbers := [leg.first.leg.number for leg in split if _differ(leg.events, "remaining")]:
            yield DISAGREEING_RECORDS(self.name, numbers=numbers)
        if self.unknown_kinds:
            yield UNKNOWN_RECORDS(self.name, kinds=sorted(self.unknown_kinds))


def own_records(definition: Definition) -> Level | None:
    """Return the family's own kind of record, as against those that a later release added."""
    if len(definition.records) == 1:
        return definition.records[0]
    return next((each for each in definition.records if each.name == f"{definition.root.name}Rec"), None)


def kept_of(row: Row, tags: Collection[str] | None) -> Row:
    """Return the values of some tags, or with None the whole record."""
    return row if tags is None else {tag: value for tag in tags if (value := row.get(tag)) is not None}


class EventCollector:
    """Turns the records of one report into events as they are read.

    Each event keeps the `tags` of its record, or with None all of it. Only `wanted` records become events.
    """

    def __init__(
        self,
        document: Document,
        key: ReportKey,
        tags: Collection[str] | None = (),
        wanted: Callable[[Row], bool] | None = None,
    ) -> None:
        definition = self._definition = document.definition
        self._report, self._wanted = ReportEvents(key, document.name), wanted
        self._own, self._event_of = own_records(definition), EVENT_OF.get(definition.family, unknown_event)
        self._tags = None if tags is None else tuple(dict.fromkeys(tags))

    def add(self, kind: EventKind, node: Node, row: Row) -> None:
        if kind is not RECORD or (self._wanted and not self._wanted(row)):
            return
        event_of = self._event_of
        if node.level is not self._own:
            event_of = unknown_event
            self._report.unknown_kinds.add(self._definition.unique_names[node.level])
        self._report.events.append(event_of(self._report.key, node.line, row, kept_of(row, self._tags)))

    def result(self) -> ReportEvents:
        return self._report


@dataclass(frozen=True)
class Keeping:
    """Makes collectors that keep some tags of each record. Unlike a closure, it can be sent to a worker."""

    tags: tuple[str, ...] = ()

    def __call__(self, document: Document, key: ReportKey) -> EventCollector:
        return EventCollector(document, key, self.tags)


def events_of(document: Document) -> ReportEvents:
    """Return the events of a report that is at hand, with their whole records."""
    collector = EventCollector(document, key_of(document), tags=None)
    deque(flatten(document, collector.add), maxlen=0)
    return collector.result()
