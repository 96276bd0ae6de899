"""Picks a sample's repos at random."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import cycle, islice

from c7reports.model.market import add_business_days, business_days, next_business_day
from c7reports.testdata.simulation.lifecycle import Lifecycle
from c7reports.testdata.simulation.market import Market
from c7reports.testdata.simulation.plans import plan_of
from c7reports.testdata.simulation.trades import MILLION, Delivery, NetTrade, Plan, Repo, Security, Step, basket

KINDS = ("term", "same day", "open", "both parties", "rolled over", "GC Pooling", "failing")
_TRADES_PER_REPO = 15


class RepoDesk:
    def __init__(self, market: Market, securities: Sequence[Security]) -> None:
        self.market, self.life, self.random = market, market.life, market.random
        self.bonds, self.basket = [each for each in securities if each.is_bond], basket(market.members[0])
        self.kinds = cycle(self.random.sample(KINDS, len(KINDS)))

    def trade_all_day(self, other_trades: int) -> None:
        for kind in islice(self.kinds, -(-other_trades // _TRADES_PER_REPO)):
            self._trade(kind)

    def _trade(self, kind: str) -> None:
        random, today = self.random, self.life.today.date
        security = self.basket if kind == "GC Pooling" else random.choice(self.bonds)
        start = today if kind in ("same day", "open", "GC Pooling") else next_business_day(today)
        end = None if kind == "open" else add_business_days(start, random.randrange(3, 11))
        nominal = random.randrange(1, 26) * 1_000_000
        amount, rate = nominal * security.price // 100, random.randrange(150, 300) * MILLION // 100
        repo = Repo(*self._numbers(), nominal, amount, rate, start, end, security.keys["settlCurrency"])
        borrows_cash = random.random() < 0.5
        for member in random.sample(self.market.members, 2 if kind == "both parties" else 1):
            keys = self.market.keys(security, False, member)
            front, term = self._legs(repo, keys, borrows_cash)
            failing = random.choice([front, term]) if kind == "failing" else None
            self._add_front_leg(front, fails=front is failing)
            if kind == "open":
                self._add(term, self._until_closed(repo), instructed=False)
            elif kind == "rolled over":
                self._roll_over(repo, term, borrows_cash)
            else:
                self._add_term_leg(term, fails=term is failing)
            borrows_cash = not borrows_cash

    def _numbers(self) -> tuple[str, str]:
        return self.life.number(), self.life.number(digits=20)

    def _legs(self, repo: Repo, keys: dict[str, str], borrows_cash: bool) -> tuple[NetTrade, NetTrade]:
        front, term = self.life.legs(repo, keys, borrows_cash)
        front.batch = term.batch = next(self.market.batches)
        return front, term

    def _add(self, leg: NetTrade, plan: Plan, instructed: bool) -> Delivery:
        return self.life.add_delivery([(leg, leg.quantity, leg.amount)], plan, instructed)

    def _add_front_leg(self, leg: NetTrade, fails: bool) -> None:
        if leg.due == leg.day:
            self.life.settle(self._add(leg, {}, instructed=True))
        else:
            self._add(leg, plan_of("late" if fails else "on time", leg.day, leg.due), instructed=True)

    def _add_term_leg(self, leg: NetTrade, fails: bool = False) -> None:
        self._add(leg, plan_of("failing leg" if fails else "netted leg", leg.day, leg.due), instructed=False)

    def _until_closed(self, repo: Repo) -> Plan:
        *days, end = islice(business_days(next_business_day(repo.start)), self.random.randrange(4, 16))
        plan: dict[date, list[Step]] = {day: [partial(Lifecycle.accrue, repo=repo)] for day in days}
        plan[days[-1]].append(Lifecycle.close)
        return plan | {end: [Lifecycle.settle]}

    def _roll_over(self, repo: Repo, term: NetTrade, borrows_cash: bool) -> None:
        """Add a second repo that starts as the first ends, so that two legs go into an offset block."""
        number, order = self._numbers()
        second = replace(repo, number=number, order=order, start=term.due, end=add_business_days(term.due, 5))
        next_front, next_term = self.life.legs(second, term.keys, borrows_cash)
        next_front.batch = next_term.batch = term.batch
        offset = partial(Lifecycle.offset, other=self._add(next_front, {}, instructed=False))
        self._add(term, {add_business_days(term.due, -1): [offset], term.due: [Lifecycle.settle]}, instructed=False)
        self._add_term_leg(next_term)
