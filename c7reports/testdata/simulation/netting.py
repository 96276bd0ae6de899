"""The trade date: single trades come from the markets, and are netted in the evening."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time
from itertools import count
from random import Random

from c7reports.testdata.simulation.reference_data import SECOND_EURO_ACCOUNT, Security, trading_members
from c7reports.testdata.simulation.trades import NetTrade, Single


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
        """Whose trade it is. Only Eurex has the account types from A2, and position accounts."""
        account = self.random.choice(["PP", "A1", "A2"] if eurex else ["PP", "A1"])
        case = security.keys["isin"], eurex, member, account
        if case not in self._keys:
            self._keys[case] = self._new_keys(security, eurex, member, account)
        return self._keys[case]

    def _new_keys(self, security: Security, eurex: bool, member: str, account: str) -> dict[str, str]:
        keys = security.keys | {"membTrdngIdCod": member, "membTrdngIdNam": self.names[member], "acctTyp": account}
        if self.second_account and member == self.members[-1] and keys["settlCurrency"] == "EUR":
            keys |= SECOND_EURO_ACCOUNT
        return keys | {"acctPos": "P1" if account == "PP" else account} if eurex else keys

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
        """Sales less purchases. With no quantity left, the side is that of the cash."""
        quantity = sum(each.quantity if each.side == "S" else -each.quantity for each in singles)
        amount = sum(each.amount if each.side == "S" else -each.amount for each in singles)
        side = "S" if (quantity or amount) > 0 else "B"
        markets = {each.market for each in singles}
        market = markets.pop() if len(markets) == 1 else "ECAG"
        parts = list(_with_surplus(singles, side))
        return NetTrade(
            self.number(),
            self.number(digits=20),
            keys,
            parts,
            method,
            market,
            side,
            abs(quantity),
            abs(amount),
            day,
            due,
        )


def _with_surplus(singles: list[Single], side: str) -> Iterator[Single]:
    """The other side's quantity offsets this side's trades, one after the other. The rest is the surplus."""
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
