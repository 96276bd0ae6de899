"""Picks a sample's trades and their courses at random, day by day."""

from collections.abc import Iterator
from datetime import date
from itertools import cycle, islice
from random import Random

from c7reports.model.market import add_business_days, business_days, is_trading_day
from c7reports.testdata.simulation.lifecycle import Lifecycle
from c7reports.testdata.simulation.market import Market
from c7reports.testdata.simulation.plans import LATER_STEPS, STEPS, USUAL_STEPS, plan_of
from c7reports.testdata.simulation.repos import RepoDesk
from c7reports.testdata.simulation.trades import (
    MILLION,
    Day,
    NetTrade,
    Release,
    Security,
    Single,
    securities,
    trading_members,
)

WARM_UP_DAYS, WARM_UP_TRADES = 5, 40  # so that the first day already has something pending, late and settled
RARE_WARM_UP_DAYS = 12  # so that it also has a fail that is over a week old
FAILED_SALES = ("bought in", "nearly bought in", "paid off", "long fail")  # only a seller is bought in
LINKED = ("linked", "unlinked")
PIECES = {"two deliveries": 2, "shaped": 4}
# How trades come about. Each day shuffles these, and repeats them until it has its number of trades.
SCENARIO_MIX = [
    *USUAL_STEPS,
    "on time",
    "on time",
    "gross",
    "two deliveries",
    "one delivery for two",
    "cash only",
    "flat",
    *LINKED,
]
LATER_MIX = [*SCENARIO_MIX, *LATER_STEPS, "shaped"]


class Simulation:
    def __init__(self, seed: int, trades: int, member: str, rare_cases: bool, release: Release) -> None:
        self.random = Random(str(seed))
        self.life = Lifecycle(hour_of_payment=lambda: self.random.randrange(8, 16))
        self.market = Market(self.random, self.life, trading_members(member, release), second_account=rare_cases)
        self.trades, self.member, self.rare_cases, self.release = trades, member, rare_cases, release
        self.securities = securities(trades // 100, member, self.random, release)
        self.mix = LATER_MIX if release.is_later else SCENARIO_MIX
        self.repos = RepoDesk(self.market, self.securities) if release.is_later else None

    def days(self, first: date, how_many: int) -> Iterator[Day]:
        warm_up = RARE_WARM_UP_DAYS if self.rare_cases else WARM_UP_DAYS
        start = add_business_days(next(business_days(first)), -warm_up)
        for number, day in enumerate(islice(business_days(start), warm_up + how_many), -warm_up):
            self.life.begin_day(day)
            today = self.life.today
            if not self.rare_cases or is_trading_day(day):
                wanted = self.trades if number >= 0 else min(self.trades, WARM_UP_TRADES)
                # Eurex delivers only when something is exercised, so some days have none of its trades.
                self._trade_all_day(wanted, self.release.due(day), with_eurex=number % 3 != 1)
                if self.repos:
                    self.repos.trade_all_day(wanted)
            if today.traded and number % 2 == 0:
                self.life.pay(today.traded[0], "456", "DIVIDEND COMPENSATION", self.random.randrange(1000, 90_000))
            self.life.end_day()
            if number >= 0:
                yield today

    def _trade_all_day(self, wanted: int, due: date, with_eurex: bool) -> None:
        # The member's own two come first, so that its reports as a trading member have data.
        scenarios = cycle(["on time", "on time", *self.random.sample(self.mix, len(self.mix))])
        for number, scenario in enumerate(scenarios):
            if wanted <= 0:
                break
            security = self.random.choice(self.securities)
            eurex = with_eurex and (number % 8 == 1 or scenario == "shaped") and scenario not in LINKED
            member = self.member if number < 2 else self.random.choice(self.market.members)
            wanted -= self._trade(scenario, security, eurex, member, due)
        if self.rare_cases:
            # The deleted trade is not the member's own: as a trading member it gets no report that tells of a deletion.
            own, other, *_, with_second_account = self.market.members
            for scenario, member in (("split", own), ("deleted", other), ("long fail", with_second_account)):
                self._trade(scenario, self.securities[0], False, member, due)

    def _trade(self, scenario: str, security: Security, eurex: bool, member: str, due: date) -> int:
        """Make the trades and deliveries of one scenario, and return the number of single trades."""
        keys = self.market.keys(security, eurex, member)
        singles = self._singles(scenario, security, eurex)
        gross = scenario in ("gross", "one delivery for two")
        method = "G" if gross else "A" if scenario in LINKED else "N"
        groups = [[single] for single in singles] if gross else [singles]
        trades = [self.life.net(group, keys, method, due) for group in groups]
        batch = next(self.market.batches)
        for trade in trades:
            trade.batch = batch
        if scenario in LINKED:
            self.life.link(trades[0], singles, undo=scenario == "unlinked")
        self._instruct(scenario, trades)
        return len(singles)

    def _singles(self, scenario: str, security: Security, eurex: bool) -> list[Single]:
        random = self.random
        side, other = ("S", "B") if scenario in FAILED_SALES else random.sample("BS", 2)
        lots = random.randrange(2, 500) * (20 if scenario == "shaped" else 1)
        first = self.market.single(security, eurex, side, lots)
        if scenario in ("cash only", "flat", "linked"):
            price = first.price * 100 // MILLION + (0 if scenario == "flat" else random.randrange(1, 20))
            return [first, self.market.single(security, eurex, other, lots, price)]
        if scenario in ("one delivery for two", "unlinked") or (scenario != "gross" and random.random() < 0.3):
            return [first, self.market.single(security, eurex, side, random.randrange(1, 500))]
        if scenario != "gross" and random.random() < 0.6:
            return [first, self.market.single(security, eurex, other, lots // 2)]
        return [first]

    def _instruct(self, scenario: str, trades: list[NetTrade]) -> None:
        trade = trades[0]
        if scenario in PIECES:
            self._cut(trade, PIECES[scenario])
        else:
            plan = plan_of(scenario if scenario in STEPS else "on time", trade.day, trade.due)
            self.life.add_delivery([(each, each.quantity, each.amount) for each in trades], plan)

    def _cut(self, trade: NetTrade, pieces: int) -> None:
        """Cut a trade into equal deliveries. The last one takes the rest, and is late."""
        quantity, amount, others = trade.quantity // pieces, trade.amount // pieces, pieces - 1
        for _ in range(others):
            self.life.add_delivery([(trade, quantity, amount)], plan_of("on time", trade.day, trade.due))
        rest = trade, trade.quantity - others * quantity, trade.amount - others * amount
        self.life.add_delivery([rest], plan_of("late", trade.day, trade.due))
