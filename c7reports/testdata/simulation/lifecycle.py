"""The steps of a trade's life: it is made, instructed, and pending until it has settled one way or another.

Nothing here is random. The caller says which trades are made, and gives each delivery the plan of its steps.
"""

from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from datetime import date, time
from itertools import count

from c7reports.catalog.trades import OPEN_END, REPO_VENUE, ReleaseStatus
from c7reports.model.market import next_business_day
from c7reports.testdata.simulation.trades import (
    Day,
    Delivery,
    NetTrade,
    Part,
    Plan,
    Repo,
    Settled,
    Single,
    rounded_cents,
)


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


def _whole(cents: int, trade: NetTrade) -> int:
    """Round an amount to what the trade's currency can pay."""
    return rounded_cents(cents, 1, trade.keys["settlCurrency"])


class Lifecycle:
    """Holds the day that is being simulated, and records what each step does in it."""

    def __init__(self, hour_of_payment: Callable[[], int], taken_numbers: Container[str] = ()) -> None:
        self.today = Day(date.min)
        self._hour_of_payment = hour_of_payment
        self._numbers = (number for number in count(100_001) if str(number) not in taken_numbers)

    def number(self, prefix: str = "", digits: int = 14) -> str:
        return f"{prefix}{next(self._numbers):0{digits}}"

    def begin_day(self, day: date) -> None:
        """Go on to a business day, and take the steps that are planned for it."""
        self.today = Day(day, pending=self.today.pending)
        for delivery in self.today.pending:
            for step in delivery.plan.get(day, ()):
                step(self, delivery)

    def end_day(self) -> None:
        self.today.pending = [delivery for delivery in self.today.pending if not delivery.done]

    def net(self, singles: list[Single], keys: dict[str, str], method: str, due: date) -> NetTrade:
        """Net the single trades as sales less purchases. With no quantity left, the side is that of the cash."""
        quantity = sum(each.quantity if each.side == "S" else -each.quantity for each in singles)
        amount = sum(each.amount if each.side == "S" else -each.amount for each in singles)
        side = "S" if (quantity or amount) > 0 else "B"
        markets = {each.market for each in singles}
        market = markets.pop() if len(markets) == 1 else "ECAG"
        parts = list(_with_surplus(singles, side))
        number, order = self.number(), self.number(digits=20)
        day = self.today.date
        trade = NetTrade(number, order, keys, parts, method, market, side, abs(quantity), abs(amount), day, due)
        self.today.traded.append(trade)
        return trade

    def link(self, trade: NetTrade, singles: list[Single], undo: bool) -> None:
        link = self.number("L", 9)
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

    def legs(self, repo: Repo, keys: dict[str, str], borrows_cash: bool) -> tuple[NetTrade, NetTrade]:
        """Return one party's front leg and term leg. No report lists them as traded."""
        day = self.today.date

        def leg(side: str, amount: int, due: date) -> NetTrade:
            method = "G" if due == day else "N"  # it is too late for netting
            return NetTrade(repo.number, repo.order, keys, [], method, REPO_VENUE, side, repo.nominal, amount, day, due)

        front, term = ("S", "B") if borrows_cash else ("B", "S")
        closing = repo.amount_on(repo.end or next_business_day(day))
        return leg(front, repo.amount, repo.start), leg(term, closing, repo.end or OPEN_END)

    def add_delivery(self, shares: list[tuple[NetTrade, int, int]], plan: Plan, instructed: bool = True) -> Delivery:
        """Make a delivery of some quantity and amount of each trade."""
        parts = [Part(trade, quantity, amount, quantity, amount) for trade, quantity, amount in shares]
        delivery = Delivery(None, parts, plan)
        if instructed and (parts[0].trade.quantity or parts[0].trade.amount):
            self.instruct(delivery)
        self.today.pending.append(delivery)
        for part in parts:
            part.trade.first_delivery = part.trade.first_delivery or delivery
        return delivery

    def _act(self, delivery: Delivery, action: str, hour: int, blocked: int | None, status: str | None = None) -> None:
        part = delivery.parts[0]
        row = {"actnTyp": action, "trdUpdTim": time(hour, 15), "blocked": blocked, "releaseStat": status}
        self.today.actions.append((part.trade, None, row | {"left": (part.quantity_left, part.amount_left)}))

    def pay(self, trade: NetTrade, kind: str, text: str, cents: int, manual: bool = True) -> None:
        row = {
            "cashTranTyp": kind,
            "cashTranDesc": text,
            "cashRef": self.number("C", 9),
            "cents": cents,
            "manual": manual,
        }
        self.today.payments.append((trade, row | {"cashTranTim": time(self._hour_of_payment(), 30)}))

    def hold(self, delivery: Delivery) -> None:
        delivery.on_hold, delivery.release_status = delivery.quantity_left, ReleaseStatus.HELD
        self._act(delivery, "BLOCK", 8, delivery.on_hold, "H")

    def release_half(self, delivery: Delivery) -> None:
        self.release_part(delivery, delivery.on_hold - delivery.on_hold // 2)

    def release_part(self, delivery: Delivery, quantity: int) -> None:
        delivery.on_hold, delivery.release_status = delivery.on_hold - quantity, ReleaseStatus.PARTLY_HELD
        self._act(delivery, "PARTIAL RELEASE", 9, delivery.on_hold, "P")

    def release(self, delivery: Delivery) -> None:
        delivery.on_hold, delivery.release_status = 0, ReleaseStatus.RELEASED
        self._act(delivery, "RELEASE", 9, 0, "R")

    def block(self, delivery: Delivery) -> None:
        """Cancel the delivery for a buy-in: the seller has not delivered, so Eurex buys the securities itself."""
        delivery.id, delivery.blocked = None, True
        delivery.on_hold, delivery.release_status = 0, ReleaseStatus.RELEASED
        self._act(delivery, "BIBL", 18, delivery.quantity_left)

    def unblock(self, delivery: Delivery) -> None:
        delivery.id, delivery.blocked = self.number("D", 9), False
        self._act(delivery, "BIRL", 7, 0)

    def split(self, delivery: Delivery) -> None:
        """Split each share in two, for which the depository replaces the delivery. The amounts stay."""
        delivery.replaces, delivery.id = delivery.id, self.number("D", 9)
        for part in delivery.parts:
            part.trade.corporate_action = self.number("CA", 9)
            part.trade.quantity *= 2
            part.quantity *= 2
            part.quantity_left *= 2

    def instruct(self, delivery: Delivery) -> None:
        """Give it a new id and new references. A repo's leg gets its first ones just before it is due."""
        delivery.id = self.number("D", 9)

    def offset(self, delivery: Delivery, other: Delivery) -> None:
        """Join two repo legs whose securities cancel, so that only the difference in cash is left to move."""
        delivery.parts, delivery.is_offset, other.done = delivery.parts + other.parts, True, True
        self.instruct(delivery)

    def accrue(self, delivery: Delivery, repo: Repo) -> None:
        """Raise an open repo's term leg to what it would pay on the next business day."""
        (part,) = delivery.parts
        part.trade.amount = part.amount = part.amount_left = repo.amount_on(next_business_day(self.today.date))

    def close(self, delivery: Delivery) -> None:
        """End an open repo on the next business day."""
        delivery.parts[0].trade.due = next_business_day(self.today.date)
        self.instruct(delivery)

    def delete(self, delivery: Delivery) -> None:
        self._act(delivery, "DEL", 11, None)
        delivery.done = True

    def buy_in(self, delivery: Delivery) -> None:
        part = delivery.parts[0]
        self.pay(part.trade, "450", "COST OF A BUY-IN", -_whole(part.amount_left // 50, part.trade))
        self.settle(delivery, status="BUY-IN SETTLED")

    def pay_off(self, delivery: Delivery) -> None:
        """Close it with cash in place of the securities. The seller pays that, and the buyer receives it."""
        part = delivery.parts[0]
        cents = _whole(part.amount_left // 20, part.trade)
        kind, cents = ("454", -cents) if part.trade.side == "S" else ("452", cents)
        self.pay(part.trade, kind, "CASH IN PLACE OF A DELIVERY", cents)
        delivery.id, delivery.blocked = None, True
        self.settle(delivery, status="CASH SETTLED")

    def settle_half(self, delivery: Delivery) -> None:
        self._settle(delivery, [(part.quantity // 2, part.amount // 2) for part in delivery.parts])

    def settle_quarter(self, delivery: Delivery) -> None:
        self._settle(delivery, [(part.quantity // 4, part.amount // 4) for part in delivery.parts])

    def settle_quantity(self, delivery: Delivery, quantity: int) -> None:
        """Settle some of a delivery of one trade. The running total is rounded, so that the parts add up."""
        (part,) = delivery.parts
        so_far = part.quantity - part.quantity_left + quantity
        paid = rounded_cents(part.amount * so_far, part.quantity, part.trade.keys["settlCurrency"])
        self._settle(delivery, [(quantity, paid - (part.amount - part.amount_left))])

    def settle(self, delivery: Delivery, status: str = "SETTLED") -> None:
        self._settle(delivery, [(part.quantity_left, part.amount_left) for part in delivery.parts], status)

    def _settle(self, delivery: Delivery, sizes: list[tuple[int, int]], status: str = "SETTLED") -> None:
        """Settle a quantity and an amount of each part."""
        shares = []
        for part, (quantity, amount) in zip(delivery.parts, sizes, strict=True):
            trade = part.trade
            part.quantity_left, part.amount_left = part.quantity_left - quantity, part.amount_left - amount
            trade.settled_quantity += quantity
            trade.settled_amount += amount
            state = status if trade.settled_quantity == trade.quantity else "PARTIALLY SETTLED"
            shares.append(Settled(part, quantity, amount, trade.settled_quantity, trade.settled_amount, state))
            if amount and not trade.quantity:  # no securities move, so the cash is paid on its own
                kind, cents = ("472", amount) if trade.side == "S" else ("474", -amount)
                self.pay(trade, kind, "CASH LEFT AFTER OFFSETTING", cents, manual=False)
        delivery.done = not any(part.quantity_left or part.amount_left for part in delivery.parts)
        self.today.settlements.append((delivery, shares, delivery.done))
