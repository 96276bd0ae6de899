"""The trades and repos of a `Scenario`, whose methods script what happens to them."""

import datetime
from collections.abc import Callable
from decimal import Decimal
from typing import Self

from c7reports.arguments import checked
from c7reports.testdata.simulation.script import FRONT, TERM, Action

On = int | datetime.date | str  # a business day, counted from 0 or as a date
Figure = int | Decimal | str
AddStep = Callable[[Action, int, On, Figure | None], None]  # takes the action, the leg, the day and the quantity


class ScenarioTrade:
    """A trade of a `Scenario`, or a leg of a repo. `number` is its `trdNum`.

    Each method scripts a step and returns the trade. `on` is the step's day, counted from 0 or as a date. Steps may be
    scripted in any order, and those of one day happen in the order of the calls. Nothing settles or is blocked before
    it is due. A step that is impossible, or makes a later one impossible, raises `ArgumentError` and changes nothing.

    >>> sale = c7.Scenario("2026-06-08").sell(100, price="12.50", on=0)
    >>> sale.hold(on=1).release(on=2).settle(40, on=2).settle(on=4)
    <ScenarioTrade 00000000700001>
    """

    def __init__(self, number: str, add_step: AddStep, leg: int = FRONT) -> None:
        self.number, self._add_step, self._leg = number, add_step, leg

    def __repr__(self) -> str:
        return f"<ScenarioTrade {self.number}>"

    def _step(self, action: Action, on: On, quantity: Figure | None = None) -> Self:
        self._add_step(action, self._leg, on, quantity)
        return self

    @checked
    def hold(self, *, on: On) -> Self:
        """Put all that is open on hold, so that it cannot settle.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0).hold(on=1)
        >>> week.report("CE860", 1).rows()[0]["releaseStat"]
        'H'
        """
        return self._step(Action.HOLD, on)

    @checked
    def release(self, quantity: Figure | None = None, *, on: On) -> Self:
        """Release a `quantity`, or else all that is on hold.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0).hold(on=1).release(30, on=2)
        >>> week.report("CE860", 2).rows()[0]["qtyHold"]
        Decimal('70.000000')
        """
        return self._step(Action.RELEASE, on, quantity)

    @checked
    def settle(self, quantity: Figure | None = None, *, on: On) -> Self:
        """Settle a `quantity`, or else all that is open. The amounts of the parts add up exactly.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0).settle(40, on=2)
        >>> week.report("CE870", 2).rows()[0]["settlAmnt"]
        Decimal('500.00')
        """
        return self._step(Action.SETTLE, on, quantity)

    @checked
    def block(self, *, on: On) -> Self:
        """Block a failing sale for a buy-in. That cancels its delivery, and any hold with it.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0).block(on=3)
        >>> week.report("CE860", 3).rows()[0]["trdStat"]
        'BIBL'
        """
        return self._step(Action.BLOCK, on)

    @checked
    def unblock(self, *, on: On) -> Self:
        """Lift the block for a buy-in. The sale gets a new delivery, and can settle again.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0).block(on=3).unblock(on=4)
        >>> week.report("CE860", 4).rows()[0]["trdStat"]
        'LATE'
        """
        return self._step(Action.UNBLOCK, on)

    @checked
    def buy_in(self, *, on: On) -> Self:
        """Close what is open of a failing sale by a buy-in, which costs 2% of the open amount.

        A sale that is not blocked yet is blocked on the same day.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0).buy_in(on=4)
        >>> week.report("CE870", 4).rows()[0]["settlStat"]
        'BUY-IN SETTLED'
        """
        return self._step(Action.BUY_IN, on)

    @checked
    def cash_settle(self, *, on: On) -> Self:
        """Close what is open of a failing trade with cash. A seller pays 5% of the open amount, and a buyer gets that.

        >>> week = c7.Scenario("2026-06-08")
        >>> purchase = week.buy(100, price="12.50", on=0).cash_settle(on=4)
        >>> week.report("CD850", 4).rows()[0]["cashAmntCredit"]
        Decimal('62.50')
        """
        return self._step(Action.CASH_SETTLE, on)

    @checked
    def delete(self, *, on: On) -> Self:
        """Have Eurex delete what is open.

        No report tells a trading member of that, so `reconcile` finds a break in that role. To avoid it, delete a
        client's trade, or reconcile with `role="cm"`.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0).delete(on=1)
        >>> week.report("CB830", 1).rows()[0]["actnTyp"]
        'DEL'
        """
        return self._step(Action.DELETE, on)


class ScenarioRepo:
    """A repo of a `Scenario`. Its legs `front` and `term` take the steps of any trade, and share the `number`.

    A leg without steps stays pending, and fails from its due date on. The term leg settles only after the front leg.
    A leg gets its delivery on the business day before it is due, and cannot be held earlier.

    >>> week = c7.Scenario("2026-06-08")
    >>> repo = week.repo(1_000_000, amount="990000.00", rate="2.0", on=0, term=2)
    >>> front, term = repo.front.settle(on=1), repo.term.settle(on=3)
    >>> week.report("CE870", 3).rows()[0]["settlAmnt"]
    Decimal('990110.00')
    """

    def __init__(self, number: str, add_step: AddStep) -> None:
        self.number, self._add_step = number, add_step
        self.front, self.term = ScenarioTrade(number, add_step, FRONT), ScenarioTrade(number, add_step, TERM)

    def __repr__(self) -> str:
        return f"<ScenarioRepo {self.number}>"

    @checked
    def close(self, *, on: On) -> Self:
        """End an open repo `on` a day. Its term leg is then due on the next business day.

        >>> week = c7.Scenario("2026-06-08")
        >>> repo = week.repo(1_000_000, amount="990000.00", rate="2.0", on=0, term=None)
        >>> front, term = repo.front.settle(on=1), repo.close(on=3).term.settle(on=4)
        >>> week.report("CE870", 4).rows()[0]["settlAmnt"]
        Decimal('990165.00')
        """
        self._add_step(Action.CLOSE, TERM, on, None)
        return self
