"""Settlement efficiency: how many trades, and how much of their value, settled by the due date."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from c7reports.inbox.selection import DayRange
from c7reports.ledger import states
from c7reports.ledger.ledger import FollowedTrades
from c7reports.ledger.on_hand import ReportId, ReportsOnHand
from c7reports.ledger.trade_figures import PENDING, SETTLED
from c7reports.model.fields import Row
from c7reports.model.market import previous_business_day
from c7reports.model.sort_order import sorted_rows
from c7reports.model.values import EXACT, NO_AMOUNT, ZERO
from c7reports.wording import display_list, plural

CURRENCY, DUE = "settlCurrency", "settlDatCtrct"
MEASURE = (
    "This is our own measure, which counts each net trade once. It is not the CSDR fail rate, which counts an "
    "instruction on each day that it fails."
)


@dataclass
class Efficiency:
    """Each group has `trades`, `on_time`, `value`, `value_on_time`, and the two rates in percent."""

    membId: str
    role: str
    envText: str
    by: list[str]
    days: list[date] = field(default_factory=list)  # the due dates that were counted
    groups: list[Row] = field(default_factory=list)
    by_currency: list[Row] = field(default_factory=list)
    by_day: list[Row] = field(default_factory=list)
    by_isin: list[Row] = field(default_factory=list)  # in each currency, the most value that was not on time first
    unchecked: list[Row] = field(default_factory=list)  # with `gap`, which is true among the days on hand
    measure: str = MEASURE
    notes: list[str] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        """Whether something is lacking among the days on hand. A low rate is no failure."""
        return any(each["gap"] for each in self.unchecked)


def percent(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    """Rounded down, so that only all is 100.00."""
    return EXACT.divide_int(EXACT.multiply(part, 10_000), whole).scaleb(-2, EXACT) if whole else None


class _Sums:
    __slots__ = ("on_time", "trades", "value", "value_on_time")

    def __init__(self) -> None:
        self.trades = self.on_time = 0
        self.value = self.value_on_time = NO_AMOUNT

    def add(self, trades: int, on_time: int, value: Decimal, value_on_time: Decimal) -> None:
        self.trades += trades
        self.on_time += on_time
        self.value = EXACT.add(self.value, value)
        self.value_on_time = EXACT.add(self.value_on_time, value_on_time)

    def row(self) -> Row:
        return {
            "trades": self.trades,
            "on_time": self.on_time,
            "rate": percent(self.on_time, self.trades),
            "value": self.value,
            "value_on_time": self.value_on_time,
            "value_rate": percent(self.value_on_time, self.value),
            "value_not_on_time": EXACT.subtract(self.value, self.value_on_time),
        }


class _Counts:
    """Sums by all the columns that any grouping needs, from which each grouping is then added up."""

    def __init__(self, by: Sequence[str]) -> None:
        self.columns = list(dict.fromkeys([CURRENCY, DUE, "isin", *by]))
        self.sums: dict[tuple[object, ...], _Sums] = {}

    def add(self, row: Row, is_on_time: bool, value_on_time: Decimal) -> None:
        key = tuple(map(row.get, self.columns))
        sums = self.sums.get(key) or self.sums.setdefault(key, _Sums())
        sums.add(1, is_on_time, row["totAmnt"], value_on_time)

    def grouped(self, *columns: str) -> list[Row]:
        places = [self.columns.index(column) for column in columns]
        groups: dict[tuple[object, ...], _Sums] = {}
        for key, part in self.sums.items():
            own = tuple(key[place] for place in places)
            sums = groups.get(own) or groups.setdefault(own, _Sums())
            sums.add(part.trades, part.on_time, part.value, part.value_on_time)
        rows = (dict(zip(columns, key, strict=True)) | sums.row() for key, sums in groups.items())
        return sorted_rows(rows, columns, dict.get)


def _why_not_counted(on_hand: ReportsOnHand, span: DayRange, due: date) -> Row | None:
    """Without these two reports, only the day's fails would be seen."""
    before = previous_business_day(due)
    needed = [ReportId(on_hand.codes[SETTLED][0], due), ReportId(on_hand.codes[PENDING][0], before)]
    if not (lacking := [report for report in needed if report not in on_hand.usable]):
        return None
    gaps = [report for report in lacking if span.holds(report.day)]
    if gaps:
        return {"date": due, "reason": "; ".join(str(on_hand.why_not(each)) for each in gaps), "gap": True}
    reason = "it is after the last day on hand" if due > span.last else "the day before it is not on hand"
    return {"date": due, "reason": reason, "gap": False}


def _other_faults(followed: FollowedTrades, named: Sequence[Row]) -> Iterator[Row]:
    on_hand, told = followed.on_hand, " ".join(each["reason"] for each in named)
    for report in sorted(on_hand.unusable):
        if (reason := str(on_hand.why_not(report))) not in told:
            yield {"date": None, "reason": reason}
    yield from ({"date": None, "reason": reason} for reason in on_hand.undated)
    yield from ({"date": None, "reason": each["reason"]} for each in followed.left_out())


def efficiency(followed: FollowedTrades, due: DayRange | None, by: Sequence[str]) -> Efficiency:
    on_hand, span = followed.on_hand, followed.on_hand.days
    member, role, env = on_hand.recipient
    result, counts = Efficiency(member, str(role), env, list(by)), _Counts(by)
    due_dates = {trade.due for trade in followed.trades.values() if trade.due and (not due or due.holds(trade.due))}
    for day in sorted({*due_dates, *(due or span).days_with_reports()}):
        if why := _why_not_counted(on_hand, span, day):
            result.unchecked.append(why)
        else:
            result.days.append(day)
    counted, incomplete = set(result.days), []
    never_settled = {states.DELETED: 0, states.UNKNOWN: 0}
    for trade in (each for each in followed.trades.values() if each.due in counted):
        row = trade.row()
        if None in (row["totQty"], row["totAmnt"], row[CURRENCY]) or trade.amount_on_time is None:
            incomplete.append(row["trdNum"])
        elif row["totQty"] > ZERO:
            counts.add(row, trade.is_on_time, trade.amount_on_time)
            if row["state"] in never_settled:
                never_settled[row["state"]] += 1
    faults = list(_other_faults(followed, result.unchecked))
    if incomplete:
        reason = f"{plural(len(incomplete), 'trade')} left out for an empty figure: {display_list(incomplete)}"
        faults.append({"date": None, "reason": reason})
    result.unchecked += (each | {"gap": True} for each in faults)
    result.groups = counts.grouped(*dict.fromkeys([CURRENCY, *by]))
    result.by_currency, result.by_day = counts.grouped(CURRENCY), counts.grouped(CURRENCY, DUE)
    result.by_isin = sorted_rows(counts.grouped(CURRENCY, "isin"), [CURRENCY, "-value_not_on_time"], dict.get)
    for state, count in never_settled.items():
        if count:
            result.notes.append(f"Counted as not on time: {plural(count, 'trade')} {states.STATES[state]}.")
    return result
