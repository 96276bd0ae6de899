"""A trade's life: traded and netted on day T, due on T+2, and pending until it has settled one way or another."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, time
from itertools import count, cycle, islice
from random import Random

from c7reports.model.market import add_business_days, business_days, is_trading_day
from c7reports.testdata.simulation.trades import (
    SECOND_EURO_ACCOUNT,
    SETTLEMENT_CYCLE,
    Day,
    Delivery,
    NetTrade,
    Part,
    Security,
    Settled,
    Single,
    securities,
    trading_members,
)

WARM_UP_DAYS, WARM_UP_TRADES = 5, 40  # so that the first day already has something pending, late and settled
RARE_WARM_UP_DAYS = 12  # so that it also has a fail that is over a week old
FAILED_SALES = ("bought in", "nearly bought in", "paid off", "long fail")  # only a seller is bought in
LINKED = ("linked", "unlinked")


class Market:
    def __init__(self, random: Random, member: str, second_account: bool) -> None:
        self.random = random
        self.names = trading_members(member)
        self.members = list(self.names)
        self.second_account = second_account  # then the last trading member settles euros in an account of its own
        self.numbers: Iterator[int] = count(100_001)
        self._keys: dict[object, dict[str, str]] = {}  # trades share them, which halves the memory of a large day

    def number(self, prefix: str = "", digits: int = 14) -> str:
        return f"{prefix}{next(self.numbers):0{digits}}"

    def keys(self, security: Security, eurex: bool, member: str) -> dict[str, str]:
        """Pick an account type, and return a trade's key fields. Only Eurex has A2 and position accounts."""
        account = self.random.choice(["PP", "A1", "A2"] if eurex else ["PP", "A1"])
        case = security.keys["isin"], eurex, member, account
        if case not in self._keys:
            keys = security.keys | {"membTrdngIdCod": member, "membTrdngIdNam": self.names[member], "acctTyp": account}
            if self.second_account and member == self.members[-1] and keys["settlCurrency"] == "EUR":
                keys |= SECOND_EURO_ACCOUNT
            if eurex:
                keys["acctPos"] = "P1" if account == "PP" else account
            self._keys[case] = keys
        return self._keys[case]

    def single(self, security: Security, eurex: bool, side: str, lots: int, price: int | None = None) -> Single:
        random = self.random
        price = price or security.price + random.randrange(-security.price // 100, security.price // 100 + 1)
        quantity = lots * (1000 if security.is_bond else 4)
        interest = lots * 123 if security.is_bond else None
        if eurex:
            market, kind = "XEUR", "EXERCISE" if side == "B" else "ASSIGNMENT"
        else:
            market, kind = random.choice(["XETR", "XETR", "XFRA"]), random.choice(["REGULAR"] * 8 + ["LIS", "OTC"])
        at = time(random.randrange(9, 17), random.randrange(60), random.randrange(60), random.randrange(100) * 10_000)
        amount = quantity * price // 100 + interest if interest else quantity * price
        return Single(self.number(), self.number(digits=20), market, kind, at, side, quantity, price, amount, interest)

    def net(self, singles: list[Single], keys: dict[str, str], method: str, day: date, due: date) -> NetTrade:
        """Net the single trades as sales less purchases. With no quantity left, the side is that of the cash."""
        quantity = sum(each.quantity if each.side == "S" else -each.quantity for each in singles)
        amount = sum(each.amount if each.side == "S" else -each.amount for each in singles)
        side = "S" if (quantity or amount) > 0 else "B"
        markets = {each.market for each in singles}
        market = markets.pop() if len(markets) == 1 else "ECAG"
        parts = list(_with_surplus(singles, side))
        number, order = self.number(), self.number(digits=20)
        return NetTrade(number, order, keys, parts, method, market, side, abs(quantity), abs(amount), day, due)


def _with_surplus(singles: list[Single], side: str) -> Iterator[Single]:
    """Yield the trades marked as offset or surplus. The other side offsets this side's in order, and may split one."""
    to_offset = sum(each.quantity for each in singles if each.side != side)
    for single in singles:
        if single.side != side or single.quantity <= to_offset:
            to_offset -= single.quantity if single.side == side else 0
            yield replace(single, surplus=False)
        elif to_offset:
            amount = single.amount * to_offset // single.quantity
            interest = single.interest and single.interest * to_offset // single.quantity
            rest = single.interest and single.interest - (interest or 0)
            yield replace(single, quantity=single.quantity - to_offset, amount=single.amount - amount, interest=rest)
            yield replace(single, quantity=to_offset, amount=amount, interest=interest, surplus=False)
            to_offset = 0
        else:
            yield single


class Simulation:
    def __init__(self, seed: int, trades: int, member: str, rare_cases: bool) -> None:
        self.random = Random(str(seed))
        self.market = Market(self.random, member, second_account=rare_cases)
        self.trades, self.member, self.rare_cases = trades, member, rare_cases
        self.securities = securities(max(5, trades // 100), member, self.random)
        self.batches = count()
        self.today = Day(date.min)

    def days(self, first: date, how_many: int) -> Iterator[Day]:
        warm_up = RARE_WARM_UP_DAYS if self.rare_cases else WARM_UP_DAYS
        start = add_business_days(next(business_days(first)), -warm_up)
        for number, day in enumerate(islice(business_days(start), warm_up + how_many), -warm_up):
            self.today = Day(day, pending=self.today.pending)
            self._advance_deliveries()
            if not self.rare_cases or is_trading_day(day):
                wanted = self.trades if number >= 0 else min(self.trades, WARM_UP_TRADES)
                # Eurex delivers only when something is exercised, so some days have none of its trades.
                self._trade_all_day(wanted, add_business_days(day, SETTLEMENT_CYCLE), with_eurex=number % 3 != 1)
            if self.today.traded and number % 2 == 0:
                self._pay(self.today.traded[0], "456", "DIVIDEND COMPENSATION", self.random.randrange(1000, 90_000))
            if number >= 0:
                yield self.today

    def _advance_deliveries(self) -> None:
        for delivery in self.today.pending:
            delivery.days_late += 1
            for step in STEPS[delivery.scenario].get(delivery.days_late, ()):
                step(self, delivery)
        self.today.pending = [delivery for delivery in self.today.pending if not delivery.done]

    def _trade_all_day(self, wanted: int, due: date, with_eurex: bool) -> None:
        # The member's own two come first, so that its reports as a trading member have data.
        scenarios = cycle(["on time", "on time", *self.random.sample(SCENARIO_MIX, len(SCENARIO_MIX))])
        for number, scenario in enumerate(scenarios):
            if wanted <= 0:
                break
            security = self.random.choice(self.securities)
            eurex = with_eurex and number % 8 == 1 and scenario not in LINKED
            member = self.member if number < 2 else self.random.choice(self.market.members)
            wanted -= self._trade(scenario, security, eurex, member, due)
        if self.rare_cases:
            # The deleted trade is not the member's own: as a trading member it gets no report that tells of a deletion.
            own, other, with_second_account = self.market.members
            for scenario, member in (("split", own), ("deleted", other), ("long fail", with_second_account)):
                self._trade(scenario, self.securities[0], False, member, due)

    def _trade(self, scenario: str, security: Security, eurex: bool, member: str, due: date) -> int:
        """Make the trades and deliveries of one scenario, and return the number of single trades."""
        keys = self.market.keys(security, eurex, member)
        singles = self._singles(scenario, security, eurex)
        gross = scenario in ("gross", "one delivery for two")
        method = "G" if gross else "A" if scenario in LINKED else "N"
        groups = [[single] for single in singles] if gross else [singles]
        trades = [self.market.net(group, keys, method, self.today.date, due) for group in groups]
        batch = next(self.batches)
        for trade in trades:
            trade.batch = batch
        self.today.traded += trades
        if scenario in LINKED:
            self._link(trades[0], singles, undo=scenario == "unlinked")
        self._instruct(scenario, trades)
        return len(singles)

    def _singles(self, scenario: str, security: Security, eurex: bool) -> list[Single]:
        random = self.random
        side, other = ("S", "B") if scenario in FAILED_SALES else random.sample("BS", 2)
        lots = random.randrange(2, 500)
        first = self.market.single(security, eurex, side, lots)
        if scenario in ("cash only", "flat", "linked"):
            price = first.price + (0 if scenario == "flat" else random.randrange(1, 20))
            return [first, self.market.single(security, eurex, other, lots, price)]
        if scenario in ("one delivery for two", "unlinked") or (scenario != "gross" and random.random() < 0.3):
            return [first, self.market.single(security, eurex, side, random.randrange(1, 500))]
        if scenario != "gross" and random.random() < 0.6:
            return [first, self.market.single(security, eurex, other, lots // 2)]
        return [first]

    def _link(self, trade: NetTrade, singles: list[Single], undo: bool) -> None:
        link = self.market.number("L", 9)
        trade.link = None if undo else link
        for single in singles:
            for minute, action in enumerate(["LINK", "UNLINK"] if undo else ["LINK"]):
                row = {
                    "actnTyp": action,
                    "trdUpdTim": time(17, 40 + minute),
                    "linkRef": link,
                    "left": (single.quantity, single.amount),
                }
                self.today.actions.append((trade, single, row))

    def _instruct(self, scenario: str, trades: list[NetTrade]) -> None:
        trade = trades[0]
        if scenario == "two deliveries":
            quantity, amount = trade.quantity // 2, trade.amount // 2
            self._add_delivery([(trade, quantity, amount)], "on time")
            self._add_delivery([(trade, trade.quantity - quantity, trade.amount - amount)], "late")
        else:
            shares = [(each, each.quantity, each.amount) for each in trades]
            self._add_delivery(shares, scenario if scenario in STEPS else "on time")

    def _add_delivery(self, shares: list[tuple[NetTrade, int, int]], scenario: str) -> None:
        parts = [Part(trade, quantity, amount, quantity, amount) for trade, quantity, amount in shares]
        is_flat = not (parts[0].trade.quantity or parts[0].trade.amount)
        delivery = Delivery(None if is_flat else self.market.number("D", 9), parts, scenario, -SETTLEMENT_CYCLE)
        self.today.pending.append(delivery)
        for part in parts:
            part.trade.first_delivery = part.trade.first_delivery or delivery

    def _act(self, delivery: Delivery, action: str, hour: int, blocked: int | None, status: str | None = None) -> None:
        part = delivery.parts[0]
        row = {"actnTyp": action, "trdUpdTim": time(hour, 15), "blocked": blocked, "releaseStat": status}
        self.today.actions.append((part.trade, None, row | {"left": (part.quantity_left, part.amount_left)}))

    def _pay(self, trade: NetTrade, kind: str, text: str, cents: int, manual: bool = True) -> None:
        row = {
            "cashTranTyp": kind,
            "cashTranDesc": text,
            "cashRef": self.market.number("C", 9),
            "cents": cents,
            "manual": manual,
        }
        self.today.payments.append((trade, row | {"cashTranTim": time(self.random.randrange(8, 16), 30)}))

    def hold(self, delivery: Delivery) -> None:
        delivery.on_hold = delivery.quantity_left
        self._act(delivery, "BLOCK", 8, delivery.on_hold, "H")

    def release_half(self, delivery: Delivery) -> None:
        delivery.on_hold //= 2
        self._act(delivery, "PARTIAL RELEASE", 9, delivery.on_hold, "P")

    def release(self, delivery: Delivery) -> None:
        delivery.on_hold = 0
        self._act(delivery, "RELEASE", 9, 0, "R")

    def block(self, delivery: Delivery) -> None:
        """Cancel the delivery for a buy-in: the seller has not delivered, so Eurex buys the securities itself."""
        delivery.id, delivery.blocked = None, True
        self._act(delivery, "BIBL", 18, delivery.quantity_left)

    def unblock(self, delivery: Delivery) -> None:
        delivery.id, delivery.blocked = self.market.number("D", 9), False
        self._act(delivery, "BIRL", 7, 0)

    def split(self, delivery: Delivery) -> None:
        """Split each share in two, for which the depository replaces the delivery. The amounts stay."""
        delivery.replaces, delivery.id = delivery.id, self.market.number("D", 9)
        for part in delivery.parts:
            part.trade.corporate_action = self.market.number("CA", 9)
            part.trade.quantity *= 2
            part.quantity *= 2
            part.quantity_left *= 2

    def delete(self, delivery: Delivery) -> None:
        self._act(delivery, "DEL", 11, None)
        delivery.done = True

    def buy_in(self, delivery: Delivery) -> None:
        self._pay(delivery.parts[0].trade, "450", "COST OF A BUY-IN", -(delivery.parts[0].amount_left // 50))
        self.settle(delivery, status="BUY-IN SETTLED")

    def pay_off(self, delivery: Delivery) -> None:
        self._pay(delivery.parts[0].trade, "454", "CASH IN PLACE OF A DELIVERY", -(delivery.parts[0].amount_left // 20))
        self.settle(delivery, status="CASH SETTLED")

    def settle_half(self, delivery: Delivery) -> None:
        self.settle(delivery, 2)

    def settle_quarter(self, delivery: Delivery) -> None:
        self.settle(delivery, 4)

    def settle(self, delivery: Delivery, fraction: int | None = None, status: str = "SETTLED") -> None:
        shares = []
        for part in delivery.parts:
            trade = part.trade
            quantity = part.quantity // fraction if fraction else part.quantity_left
            amount = part.amount // fraction if fraction else part.amount_left
            part.quantity_left, part.amount_left = part.quantity_left - quantity, part.amount_left - amount
            trade.settled_quantity += quantity
            trade.settled_amount += amount
            state = status if trade.settled_quantity == trade.quantity else "PARTIALLY SETTLED"
            shares.append(Settled(part, quantity, amount, trade.settled_quantity, trade.settled_amount, state))
            if amount and not trade.quantity:  # no securities move, so the cash is paid on its own
                kind, cents = ("472", amount) if trade.side == "S" else ("474", -amount)
                self._pay(trade, kind, "CASH LEFT AFTER OFFSETTING", cents, manual=False)
        delivery.done = not fraction
        self.today.settlements.append((delivery, shares, delivery.done))


# What happens to a delivery, by business days from the day on which it is due.
Steps = dict[int, list[Callable[[Simulation, Delivery], None]]]
USUAL_STEPS: dict[str, Steps] = {
    "on time": {0: [Simulation.settle]},
    "held": {-1: [Simulation.hold], 0: [Simulation.release, Simulation.settle]},
    "held too long": {
        -1: [Simulation.hold],
        0: [Simulation.release_half, Simulation.settle_half],
        1: [Simulation.release, Simulation.settle],
    },
    "in parts": {0: [Simulation.settle_quarter, Simulation.settle_quarter], 1: [Simulation.settle]},
    "late": {2: [Simulation.settle]},
    "bought in": {2: [Simulation.block], 3: [Simulation.buy_in]},
    "nearly bought in": {1: [Simulation.block], 2: [Simulation.unblock, Simulation.settle]},
    "paid off": {2: [Simulation.block], 3: [Simulation.pay_off]},
}
RARE_STEPS: dict[str, Steps] = {
    "split": {-1: [Simulation.split], 0: [Simulation.settle]},
    "deleted": {-1: [Simulation.delete]},
    "long fail": {8: [Simulation.block], 10: [Simulation.buy_in]},
}
STEPS = USUAL_STEPS | RARE_STEPS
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
