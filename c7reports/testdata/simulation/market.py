"""Picks the accounts, prices and times of a sample's trades at random."""

from datetime import time
from itertools import count
from random import Random

from c7reports.catalog.messages.codes import FRANKFURT
from c7reports.testdata.simulation.lifecycle import Lifecycle
from c7reports.testdata.simulation.trades import MILLION, SECOND_EURO_ACCOUNT, Security, Single


class Market:
    def __init__(self, random: Random, life: Lifecycle, names: dict[str, str], second_account: bool) -> None:
        self.random, self.life, self.names = random, life, names
        self.members = list(self.names)
        self.second_account = second_account  # then the last trading member settles euros in an account of its own
        self.batches = count()
        self._keys: dict[object, dict[str, str]] = {}  # trades share them, which halves the memory of a large day

    def keys(self, security: Security, eurex: bool, member: str) -> dict[str, str]:
        """Pick an account type, and return a trade's key fields. Only Eurex has A2 and position accounts."""
        account = self.random.choice(["PP", "A1", "A2"] if eurex else ["PP", "A1"])
        case = security.keys["isin"], eurex, member, account
        if case not in self._keys:
            keys = security.keys | {"membTrdngIdCod": member, "membTrdngIdNam": self.names[member], "acctTyp": account}
            if self.second_account and member == self.members[-1] and keys["settlLoc"] == FRANKFURT:
                keys |= SECOND_EURO_ACCOUNT
            if eurex:
                keys["acctPos"] = "P1" if account == "PP" else account
            self._keys[case] = keys
        return self._keys[case]

    def single(self, security: Security, eurex: bool, side: str, lots: int, price: int | None = None) -> Single:
        random = self.random
        """Make a trade. `price` is in cents, like that of the security."""
        price = price or security.price + random.randrange(-security.price // 100, security.price // 100 + 1)
        quantity = lots * (1000 if security.is_bond else 4)
        interest = lots * 123 if security.is_bond else None
        if eurex:
            market, kind = "XEUR", "EXERCISE" if side == "B" else "ASSIGNMENT"
        else:
            market, kind = random.choice(["XETR", "XETR", "XFRA"]), random.choice(["REGULAR"] * 8 + ["LIS", "OTC"])
        at = time(random.randrange(9, 17), random.randrange(60), random.randrange(60), random.randrange(100) * 10_000)
        amount = quantity * price // 100 + interest if interest else quantity * price
        number, order = self.life.number(), self.life.number(digits=20)
        return Single(number, order, market, kind, at, side, quantity, price * MILLION // 100, amount, interest)
