"""Random scripts pass all checks, and a separate model of a trade says which steps are possible and what is left."""

from dataclasses import dataclass, field
from random import Random

import pytest
from scenarios import assert_passes_all_checks

import c7reports as c7

DAYS = 6
STEPS = ["settle"] * 5 + ["hold", "release"] * 3 + ["block", "unblock", "buy_in", "cash_settle", "delete"]


@dataclass
class Leg:
    side: str
    made: int
    due: int
    quantity: int
    is_repo: bool = False
    front: "Leg | None" = None
    steps: list = field(default_factory=list)

    def outcome(self, steps):
        """Return the last state, the open quantity and the day of the end, or None if a step is impossible."""
        left, held, blocked, end, ended = self.quantity, 0, False, None, None
        for day, name, quantity in sorted(steps, key=lambda step: step[0]):
            has_delivery = not blocked and not (self.is_repo and day < self.due - 1)
            is_due = day >= self.due
            if self.front:
                front_state, _, front_ended = self.front.outcome(self.front.steps)
                is_due = is_due and front_ended is not None and front_ended <= day and front_state != "deleted"
            possible = {
                "hold": has_delivery and held < left,
                "release": held and (quantity or held) <= held,
                "settle": has_delivery and is_due and (quantity or left) <= left - held,
                "block": is_due and self.side == "S" and not blocked,
                "unblock": blocked,
                "buy_in": is_due and self.side == "S",
                "cash_settle": is_due,
                "delete": True,
            }
            if end or day < self.made or not possible[name]:
                return None
            if name == "hold":
                held = left
            elif name == "release":
                held -= quantity or held
            elif name in ("block", "unblock"):
                held, blocked = 0, name == "block"
            elif name == "settle":
                left -= quantity or left
                end = None if left else "settled late" if day > self.due else "settled"
            else:
                left, end = 0, {"buy_in": "bought in", "cash_settle": "cash settled", "delete": "deleted"}[name]
            ended = day if end else None
        return end or ("buy-in" if blocked else "late" if self.due < DAYS else "held" if held else "open"), left, ended


def new_legs(scenario, random):
    """Make a trade or a repo, and return each of its legs with its model."""
    on, quantity, side = random.randrange(DAYS - 1), random.randrange(1, 200), random.choice("BSS")
    tags = {"on": on, "membTrdngIdCod": random.choice(["ABCFR", "KLMFR", "KLMFR"])}
    tags |= random.choice([{}, {}, {}, {"settlCurrency": "JPY"}, {"settlLoc": "SIC"}])
    if random.random() < 0.7:
        make = scenario.sell if side == "S" else scenario.buy
        decimals = 0 if "settlCurrency" in tags else random.randrange(10_000)
        price = f"{random.randrange(1, 100)}.{decimals:04}"
        return tags, [(make(quantity, price=price, **tags), Leg(side, on, on + 2, quantity))]
    start = on + random.randrange(2)
    end = random.choice([*range(start + 1, DAYS), 99])
    term = (scenario.dates[end] - scenario.dates[start]).days if end < DAYS else None
    repo = scenario.repo(
        quantity, amount=991_234, rate="1.875", term=term, settlDatCtrct=scenario.dates[start], buySellInd=side, **tags
    )
    front = Leg(side, on, start, quantity, is_repo=True)
    return tags, [(repo.front, front), (repo.term, Leg("B" if side == "S" else "S", on, end, quantity, True, front))]


@pytest.mark.parametrize("seed", range(4))
def test_random_scripts(seed, tmp_path):
    random = Random(seed)
    scenario, expected = c7.Scenario(random.choice(["2026-06-08", "2026-03-31"]), DAYS), {}
    for _ in range(25):
        tags, legs = new_legs(scenario, random)
        for trade, leg in legs:
            for _ in range(random.randrange(12)):
                day, name = random.randrange(DAYS), random.choice(STEPS)
                if name == "delete" and tags["membTrdngIdCod"] == "ABCFR":  # no trading member's report tells of it
                    continue
                quantity = random.choice([None, random.randrange(1, 80)]) if name in ("settle", "release") else None
                arguments = [quantity] if quantity else []
                if leg.outcome([*leg.steps, (day, name, quantity)]):
                    getattr(trade, name)(*arguments, on=day)
                    leg.steps.append((day, name, quantity))
                else:
                    with pytest.raises(c7.ReportError, match="impossible"):
                        getattr(trade, name)(*arguments, on=day)
            state, left, ended = leg.outcome(leg.steps)
            if not (leg.is_repo and (state, ended) == ("deleted", leg.made) and not was_settled(leg)):
                expected[trade.number, leg.side] = state, left  # else it is in no report but CB83x
    trades = c7.trades(assert_passes_all_checks(scenario, tmp_path))
    assert {(row["trdNum"], row["buySellInd"]): (row["state"], row["open_quantity"]) for row in trades} == expected
    assert len({state for state, _ in expected.values()}) >= 5


def was_settled(leg):
    return any(name == "settle" for _, name, _ in leg.steps)
