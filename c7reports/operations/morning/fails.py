"""Says of each fail why it fails, what it leads to and what to do. What is not known is not guessed."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum
from typing import NamedTuple

from c7reports.catalog import codes
from c7reports.catalog.fail_terms import OUTSIDE_CSDR, ByInstrument, DatedRates
from c7reports.catalog.trades import PURCHASE, SALE, TradeStatus
from c7reports.ledger.events import sum_of
from c7reports.ledger.reports import OpenLeg
from c7reports.model.fields import Row
from c7reports.model.market import add_business_days
from c7reports.model.values import EXACT, NO_AMOUNT, NO_QUANTITY, display
from c7reports.operations.morning.figures import OUR_HOLDS, Reasons, has_held_delivery, is_due_by, reasons_for, row_of
from c7reports.wording import display_list


class Cause(StrEnum):
    OURS = "ours"
    THEIRS = "theirs"
    BOTH = "both"
    OTHER = "other"


_OURS, _THEIRS = {"LACK", "MONY", *OUR_HOLDS}, {"CLAC", "CMON", "PRCY", "BOTH"}


class DeskTerms(NamedTuple):
    buy_in_days: ByInstrument[int]
    penalty_rates: DatedRates


def buy_in_on(leg: OpenLeg, terms: DeskTerms) -> date | None:
    """Return the day on which a sale's buy-in starts. A purchase and a repo have none."""
    if leg.terms.side != SALE or leg.id.is_repo or not leg.terms.due:
        return None
    return add_business_days(leg.terms.due, terms.buy_in_days.of(leg.first.record))


def _penalty(leg: OpenLeg, terms: DeskTerms) -> Decimal | None:
    """Estimate the size of a day's penalty, or return None where CSDR does not apply."""
    record, day, amount = leg.first.record, leg.first.report.day, leg.remaining.amount
    rates = terms.penalty_rates.on(day) if day else None
    if not rates or amount is None or (record.get("dlvSettlLoc") or record.get("settlLoc")) in OUTSIDE_CSDR:
        return None
    return EXACT.multiply(amount, rates.of(record)).scaleb(-4, EXACT).quantize(NO_AMOUNT, ROUND_HALF_UP, EXACT)


def _figure(value: Decimal | None) -> str:
    return "what is open" if value is None else format(Decimal(display(value)), ",f")


@dataclass
class Fail:
    leg: OpenLeg
    reasons: list[str]
    buy_in_on: date | None
    penalty: Decimal | None  # without its sign
    covered_by: list[tuple[OpenLeg, Decimal]] = field(default_factory=list)
    pair_off_on: date | None = None  # if the day for the request is still to come

    @property
    def cause(self) -> Cause | None:
        is_ours, is_theirs = not _OURS.isdisjoint(self.reasons), not _THEIRS.isdisjoint(self.reasons)
        if is_ours or is_theirs:
            return Cause.BOTH if is_ours and is_theirs else Cause.OURS if is_ours else Cause.THEIRS
        return Cause.OTHER if self.reasons else Cause.OURS if self.leg.hold else None

    @property
    def covered(self) -> Decimal | None:
        if not _takes_part(self.leg, SALE):
            return None
        covered = NO_QUANTITY
        for _, quantity in self.covered_by:
            covered = EXACT.add(covered, quantity)
        return covered

    @property
    def penalty_per_day(self) -> Decimal | None:
        if self.penalty is None or self.cause not in (Cause.OURS, Cause.THEIRS):
            return None
        return EXACT.minus(self.penalty) if self.cause is Cause.OURS else self.penalty

    def _getting_securities(self) -> str:
        member, covered = self.leg.terms.trading_member or "the client", self.covered
        step = f"Get {_figure(self.leg.remaining.quantity)} from {member} or borrow them"
        if self.buy_in_on and self.buy_in_on <= (self.leg.first.report.day or date.min):
            step += f" at once, since the buy-in was to start on {self.buy_in_on}"
        elif self.buy_in_on:
            step += f" before the buy-in on {self.buy_in_on}"
        purchases = display_list(leg.id.number for leg, _ in self.covered_by)
        return f"{step}; purchase {purchases} would cover {_figure(covered)}" if covered else step

    def _step(self) -> str:
        leg, status = self.leg, self.leg.status
        member = leg.terms.trading_member or "the client"
        if status.known is TradeStatus.BUY_IN:
            return f"Eurex Clearing has blocked it for a buy-in, so tell {member} and wait for the outcome"
        if status.known in (TradeStatus.ISIN_BLOCKED, TradeStatus.BLOCKED):
            return f"Ask Eurex Clearing when it lifts the block: it is {codes.TRADE_STATUSES[status.known]}"
        if status.is_unknown:
            return f"Ask Eurex Clearing what its status {status.text} means"
        if leg.hold:
            return f"Release it, or ask {member} why it has to stay on hold"
        if has_held_delivery(leg) or not OUR_HOLDS.isdisjoint(self.reasons):
            return "Release its delivery, which is on hold at the depository"
        if "LACK" in self.reasons:
            is_sale = leg.terms.side == SALE
            return self._getting_securities() if is_sale else "Get the securities for the sales in its delivery"
        if "MONY" in self.reasons:
            return f"Fund the account {leg.account} in {leg.terms.currency}"
        if self.cause is Cause.THEIRS:
            return f"Chase Eurex Clearing, since the fault is on the other side, and tell {member}"
        if self.reasons:
            return f"Ask the depository how to clear {display_list(self.reasons)}"
        return "Ask the depository why it fails, since no message on hand says"

    @property
    def next_step(self) -> str:
        is_possible = self.pair_off_on and self.leg.status.known is not TradeStatus.BUY_IN
        pair_off = f"; a pair-off can be requested on {self.pair_off_on}" if is_possible else ""
        return f"{self._step()}{pair_off}."

    def urgency(self) -> tuple[bool, date]:
        """Order fails: those in a buy-in, then sales by the day of theirs, and then all that have none."""
        return self.leg.status.known is not TradeStatus.BUY_IN, self.buy_in_on or date.max

    def row(self) -> Row:
        return row_of(self.leg) | {
            "reasons": self.reasons,
            "cause": self.cause and self.cause.value,
            "buy_in_on": self.buy_in_on,
            "covered": self.covered,
            "covered_by": [leg.id.number or "" for leg, _ in self.covered_by],
            "next_step": self.next_step,
            "penalty_per_day": self.penalty_per_day,
            "penalty_size": self.penalty,
        }


def _takes_part(leg: OpenLeg, side: str) -> bool:
    """Tell whether a trade is on a side and can cover or be paired off, which a repo and a cash-only trade cannot."""
    return leg.terms.side == side and not leg.id.is_repo and leg.remaining.quantity is not None


def _position(leg: OpenLeg) -> Hashable:
    return leg.id.member, leg.first.record.get("settlLoc"), leg.terms.account, leg.id.isin


def _cover(fails: Iterable[Fail], pending: Iterable[OpenLeg], next_day: date) -> None:
    """Give the shares of the purchases that are due to the sales, which are in order of age. Each counts once."""
    waiting: dict[Hashable, list[tuple[OpenLeg, Decimal]]] = {}
    for leg in pending:
        if _takes_part(leg, PURCHASE) and is_due_by(leg, next_day) and leg.remaining.quantity:
            waiting.setdefault(_position(leg), []).insert(0, (leg, leg.remaining.quantity))
    for fail in (each for each in fails if _takes_part(each.leg, SALE)):
        lacking, purchases = fail.leg.remaining.quantity, waiting.get(_position(fail.leg), [])
        while lacking and purchases:
            purchase, quantity = purchases.pop()
            fail.covered_by.append((purchase, taken := min(quantity, lacking)))
            lacking = EXACT.subtract(lacking, taken)
            if left := EXACT.subtract(quantity, taken):
                purchases.append((purchase, left))


def fails_among(pending: Sequence[OpenLeg], reasons: Reasons, terms: DeskTerms, next_day: date) -> list[Fail]:
    """Return the fails in order of urgency. The pending trades have to be in order of age."""
    failing = (leg for leg in pending if leg.age is not None)
    fails = [Fail(leg, reasons_for(leg, reasons), buy_in_on(leg, terms), _penalty(leg, terms)) for leg in failing]
    _cover(fails, pending, next_day)
    return sorted(fails, key=Fail.urgency)


def pair_offs(fails: Iterable[Fail], next_day: date) -> list[Row]:
    """Return the positions in which both sales and purchases fail, and tell their sales the day for the request."""
    positions: dict[Hashable, list[Fail]] = {}
    for fail in (each for each in fails if each.leg.remaining.quantity):
        positions.setdefault((_position(fail.leg), fail.leg.terms.currency), []).append(fail)
    found = []
    for own in positions.values():
        sales, purchases = ([each for each in own if _takes_part(each.leg, side)] for side in (SALE, PURCHASE))
        if not (sales and purchases):
            continue
        request_on, leg = min(each.buy_in_on or date.max for each in sales), sales[0].leg
        for sale in sales if request_on >= next_day else ():
            sale.pair_off_on = request_on
        sizes = (sum_of(each.leg.remaining for each in side) for side in (sales, purchases))
        numbers = [[each.leg.id.number or "" for each in side] for side in (sales, purchases)]
        found.append(
            {"settlAcct": leg.terms.account, "isin": leg.id.isin, "settlCurrency": leg.terms.currency}
            | {"quantity": min(size.quantity or NO_QUANTITY for size in sizes), "request_on": request_on}
            | {"sales": numbers[0], "purchases": numbers[1], "trades": numbers[0] + numbers[1]}
        )
    return sorted(found, key=lambda each: each["request_on"])
