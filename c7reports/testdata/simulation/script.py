"""A scenario's trades with their steps, and the days that result. `Lifecycle` takes each step that is possible."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import Enum
from typing import NamedTuple

from c7reports.catalog.trades import DELIVERY_REFERENCES, OPEN_END, SALE
from c7reports.errors import ArgumentError
from c7reports.model.fields import Row
from c7reports.model.market import next_business_day
from c7reports.testdata.simulation.lifecycle import Lifecycle
from c7reports.testdata.simulation.trades import Day, Delivery, Repo, Single

FRONT, TERM = 0, 1  # the legs of a repo; any other trade has only the first
_HOUR_OF_PAYMENT = 14
_MORNING, _AFTER_NETTING = time(8), time(22, 10)


class Action(Enum):
    HOLD = "hold"
    RELEASE = "release"
    SETTLE = "settle"
    BLOCK = "block"
    UNBLOCK = "unblock"
    BUY_IN = "buy_in"
    CASH_SETTLE = "cash_settle"
    DELETE = "delete"
    CLOSE = "close"


class Step(NamedTuple):
    action: Action
    day: date
    leg: int
    quantity: int | None = None  # None stands for all there is

    def __str__(self) -> str:
        quantity = "" if self.quantity is None else f"{self.quantity}, "
        return f"{self.action.value}({quantity}on={self.day})"


@dataclass(frozen=True)
class ScriptedTrade:
    """A trade or a repo as it was made, and its steps in the order in which they were scripted."""

    tags: Row  # those of the trade itself and of its first delivery, given or invented
    keys: Row  # the security, the accounts and the trading member
    terms: Single | Repo
    steps: tuple[Step, ...] = ()

    @property
    def day(self) -> date:
        traded: date = self.tags["trdDat"]
        return traded


class _Impossible(Exception):
    """A step that cannot be taken, with the reason."""

    step: Step


def _refuse_if(condition: object, reason: str) -> None:
    if condition:
        raise _Impossible(reason)


class _Progress:
    """One scripted trade on its way through the days."""

    def __init__(self, trade: ScriptedTrade, life: Lifecycle) -> None:
        self.trade, self.life = trade, life
        self.deliveries: list[Delivery] = []  # one for each leg, from the trade date on
        self.deleted: set[int] = set()

    def pass_the_day(self) -> None:
        today, earlier = self.life.today.date, len(self.life.today.actions)
        if today == self.trade.day:
            self._make()
        if self.deliveries and isinstance(self.trade.terms, Repo):
            self._update_legs(self.trade.terms)
        for step in self.trade.steps:
            if step.day == today:
                try:
                    self._take(step)
                except _Impossible as error:
                    error.step = step
                    raise
        # Readers go by the times to tell which of a day's actions came last.
        start = datetime.combine(today, _AFTER_NETTING if today == self.trade.day else _MORNING)
        for seconds, (_, _, action) in enumerate(self.life.today.actions[earlier:]):
            action["trdUpdTim"] = (start + timedelta(seconds=seconds)).time()

    def _make(self) -> None:
        life, tags, keys, terms = self.life, self.trade.tags, self.trade.keys, self.trade.terms
        if isinstance(terms, Repo):
            legs = list(life.legs(terms, keys, borrows_cash=tags["buySellInd"] == SALE))
        else:
            legs = [life.net([terms], keys, tags["processingMethod"], tags["settlDatCtrct"])]
        for leg in legs:
            leg.number, leg.order = tags["trdNum"], tags["ordrNum"]
            leg.link, leg.corporate_action = tags.get("linkRef"), tags.get("corpActnRef")
            whole = (leg, leg.quantity, leg.amount)
            self.deliveries.append(life.add_delivery([whole], {}, instructed=isinstance(terms, Single)))
        self.deliveries[FRONT].given_references = {tag: tags[tag] for tag in DELIVERY_REFERENCES if tag in tags}

    def _update_legs(self, repo: Repo) -> None:
        """Add a day's interest to an open repo, and instruct each leg on the day before it is due."""
        for delivery in self.deliveries:
            if delivery.done or delivery.blocked or delivery.id:
                continue
            if delivery.due == OPEN_END:
                self.life.accrue(delivery, repo)
            elif delivery.due <= next_business_day(self.life.today.date):
                self.life.instruct(delivery)

    def _take(self, step: Step) -> None:
        _refuse_if(not self.deliveries, f"the trade is not made until {self.trade.day}")
        _refuse_if(step.leg in self.deleted, "it has been deleted by then")
        delivery = self.deliveries[step.leg]
        _refuse_if(delivery.done, "nothing is open by then")
        match step.action:
            case Action.HOLD:
                self._hold(delivery)
            case Action.RELEASE:
                self._release(delivery, step.quantity)
            case Action.SETTLE:
                self._settle(delivery, step.quantity)
            case Action.BLOCK:
                self._block(delivery)
            case Action.UNBLOCK:
                _refuse_if(not delivery.blocked, "it is not blocked for a buy-in")
                self.life.unblock(delivery)
                delivery.given_references = None  # those were the cancelled delivery's
            case Action.BUY_IN:
                self._block_unless_blocked(delivery)
                self.life.buy_in(delivery)
            case Action.CASH_SETTLE:
                self._check_is_due(delivery)
                if delivery.side == SALE:
                    self._block_unless_blocked(delivery)
                self.life.pay_off(delivery)
            case Action.DELETE:
                self.life.delete(delivery)
                self.deleted.add(step.leg)
            case Action.CLOSE:
                self._close(delivery)

    def _check_is_instructed(self, delivery: Delivery) -> None:
        _refuse_if(delivery.blocked, "it is blocked for a buy-in")
        _refuse_if(not delivery.id, "a repo's leg has no delivery until the business day before it is due")

    def _check_is_due(self, delivery: Delivery) -> None:
        _refuse_if(delivery.due == OPEN_END, "an open repo's term leg is not due until the repo is closed")
        _refuse_if(self.life.today.date < delivery.due, f"it is not due until {delivery.due}")
        if delivery is not self.deliveries[FRONT]:
            _refuse_if(not self.deliveries[FRONT].done or FRONT in self.deleted, "the front leg has not settled")

    def _hold(self, delivery: Delivery) -> None:
        self._check_is_instructed(delivery)
        _refuse_if(delivery.on_hold == delivery.quantity_left, "it is on hold already")
        self.life.hold(delivery)

    def _release(self, delivery: Delivery, quantity: int | None) -> None:
        _refuse_if(not delivery.on_hold, "it is not on hold")
        if quantity is None or quantity == delivery.on_hold:
            self.life.release(delivery)
        else:
            _refuse_if(quantity > delivery.on_hold, f"the quantity on hold is only {delivery.on_hold}")
            self.life.release_part(delivery, quantity)

    def _settle(self, delivery: Delivery, quantity: int | None) -> None:
        left, held = delivery.quantity_left, delivery.on_hold
        quantity = quantity or left
        _refuse_if(quantity > left, f"the open quantity is only {left}")
        _refuse_if(quantity > left - held, f"{held} of the open {left} are on hold")
        self._check_is_due(delivery)
        self._check_is_instructed(delivery)
        self.life.settle_quantity(delivery, quantity)

    def _block(self, delivery: Delivery) -> None:
        _refuse_if(delivery.side != SALE, "only a seller is bought in; a purchase that fails can be settled in cash")
        _refuse_if(delivery.blocked, "it is blocked for a buy-in already")
        self._check_is_due(delivery)
        self.life.block(delivery)

    def _block_unless_blocked(self, delivery: Delivery) -> None:
        if not delivery.blocked:
            self._block(delivery)

    def _close(self, term: Delivery) -> None:
        _refuse_if(term.due != OPEN_END, f"the repo is not open: it ends on {term.due}")
        start = self.deliveries[FRONT].due
        _refuse_if(self.life.today.date < start, f"the repo does not start until {start}")
        self.life.close(term)


def play(trades: Sequence[ScriptedTrade], dates: Iterable[date]) -> Iterator[Day]:
    """Yield what happens on each day. A day must be read before the next one is asked for."""
    given = (trade.tags.get(tag, "") for trade in trades for tag in DELIVERY_REFERENCES)
    life = Lifecycle(lambda: _HOUR_OF_PAYMENT, taken_numbers={re.sub("^[^1-9]*", "", each) for each in given})
    under_way = [_Progress(trade, life) for trade in trades]
    for day in dates:
        life.begin_day(day)
        for each in under_way:
            each.pass_the_day()
        life.end_day()
        yield life.today


def trial_day(trade: ScriptedTrade) -> Day:
    """Return the trade date with this trade alone, and with a payment, since only that shows the cash account."""
    life = Lifecycle(lambda: _HOUR_OF_PAYMENT)
    life.begin_day(trade.day)
    _Progress(trade, life).pass_the_day()
    life.pay(life.today.pending[FRONT].parts[0].trade, "456", "DIVIDEND COMPENSATION", 100)
    return life.today


def check_last_step(trade: ScriptedTrade, dates: Iterable[date]) -> None:
    """Refuse the step that was scripted last if it is impossible, or makes another one impossible."""
    new = trade.steps[-1]
    try:
        for _ in play([trade], dates):
            pass
    except _Impossible as error:
        what = "is impossible" if error.step is new else f"would make {error.step} impossible"
        leg = f", {('front', 'term')[new.leg]} leg" if isinstance(trade.terms, Repo) else ""
        raise ArgumentError(f"trade {trade.tags['trdNum']}{leg}: {new} {what}: {error}") from error
