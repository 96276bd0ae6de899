"""A statement for each trading member. It is made from that member's own shares alone, so it can be sent as it is."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from c7reports.model.briefings import Briefing, Cell, Panel, as_panel
from c7reports.model.fields import SIMULATION, Row
from c7reports.operations.penalties.briefing import SUM_HEADINGS, sum_cells
from c7reports.operations.penalties.listings import listing, share_row
from c7reports.operations.penalties.result import PenaltyFigures, sums_by
from c7reports.operations.result import Result
from c7reports.wording import plural

# A penalty's reference, its delivery and its whole amount may be another member's too, and are left out.
_FIRST = ("day", "trdNum", "isin", "buySellInd", "quantity", "type", "amount", "currency", "queried")
_FURTHER = ("trdDat", "entry")
_INCOMPLETE = "Some of the month's penalties are still being checked, so this statement may be incomplete."


@dataclass(repr=False, eq=False)
class Notice(Result):
    KEYS = ("membTrdngIdCod", "month", "pay_on", "membId", "envText", "last_day", "by_currency", "shares", "in_doubt")

    membTrdngIdCod: str
    name: str | None
    month: str
    pay_on: date
    membId: str
    envText: str
    last_day: date  # of the reports
    shares: list[Row]
    in_doubt: bool

    @property
    def by_currency(self) -> list[Row]:
        return sums_by(["currency"], (((each["currency"],), each["amount"]) for each in self.shares))

    def briefing(self) -> Briefing:
        shares = listing("shares", "Your penalties", _FIRST, _FURTHER, self.shares, "share")
        rows = [[Cell(line["currency"]), *sum_cells(line, "shares", ["currency"])] for line in self.by_currency]
        nets = " and ".join(f"{line['net']:+,f} {line['currency']}" for line in self.by_currency)
        is_queried = any(each["queried"] for each in self.shares)
        return Briefing(
            f"Statement of penalties for {' '.join(filter(None, [self.membTrdngIdCod, self.name]))}",
            {"From": self.membId or "your clearing member", "Month": self.month, "Payment on": self.pay_on},
            is_simulation=self.envText == SIMULATION,
            ok=not self.in_doubt,
            earns_a_tick=False,
            verdict=f"Your penalties come to {nets}." if nets else "No penalty was found for your trades.",
            checked=f"{plural(len(self.shares), 'share')} up to {self.last_day}. A minus means that you pay.",
            faults=[_INCOMPLETE] if self.in_doubt else [],
            panels=[Panel("The month", (), ["Currency", *SUM_HEADINGS], rows), as_panel(shares)] if rows else [],
            listings=[shares],
            notes=["An amount that is queried with the depository may still change."] if is_queried else [],
        )


def make_notices(result: PenaltyFigures, named: Iterable[str]) -> dict[str, Notice]:
    """Return a statement for each member that is named, or is in a pending report of the month."""
    names = dict.fromkeys(named) | result.reports.members
    queried = {reference for each in result.query_findings for reference in each.values.get("penalties", ())}
    shares = defaultdict[str | None, list[Row]](list)
    for charge in result.charges:
        for share in charge.shares:
            row = share_row(charge, share) | {"queried": "yes" if charge.reference in queried else None}
            shares[share.trade.membTrdngIdCod].append({column: row[column] for column in (*_FIRST, *_FURTHER)})
    about = result.month, result.pay_on, result.membId, result.envText, result.last_day
    in_doubt = bool(result.unchecked_findings)
    return {member: Notice(member, names[member], *about, shares[member], in_doubt) for member in sorted(names)}
