"""`stats`: how many trades, and how much of their value, settled by the due date."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from c7reports.catalog.trades import OPEN_END, PENDING, SETTLED, currency_label, repos_apart
from c7reports.files.progress import Progress
from c7reports.inbox.copies import Status
from c7reports.inbox.inbox import RecipientInbox
from c7reports.inbox.selection import DayRange
from c7reports.ledger.calendar import day_before
from c7reports.ledger.ledger import Ledger, LegState, State, States
from c7reports.ledger.unknown_codes import UNKNOWN_CODE
from c7reports.model.briefings import (
    MOST_ROWS_BEHIND_RATES,
    Briefing,
    Cell,
    Link,
    Listing,
    Panel,
    bar_length,
    sentence_column,
)
from c7reports.model.fields import SIMULATION, Field, Row
from c7reports.model.findings import ERROR, NOTE, UNCHECKED, Finding, Kind
from c7reports.model.market import is_business_day, next_business_day, previous_business_day
from c7reports.model.sort_order import sorted_rows
from c7reports.model.values import DATE, EXACT, NO_AMOUNT, ZERO, Integer, Number
from c7reports.model.views import RowSums
from c7reports.operations.result import Result, errors_in, sentences
from c7reports.operations.trades import FIELDS, TRADES, row_of
from c7reports.wording import display_list, plural

CURRENCY, REPO, DUE = "settlCurrency", "repo", "settlDatCtrct"
_APART = (CURRENCY, REPO)  # no figure adds currencies, or repos and other trades
MEASURE = (
    "This is our own measure, which counts each net trade once. It is not the CSDR fail rate, which counts an "
    "instruction on each day that it fails."
)

# The subject of the first three is a due date that is not counted.
LACKS_REPORTS = Kind("due-date-lacks-reports", UNCHECKED, "{gaps:join ; }")
AFTER_THE_DAYS = Kind("due-after-the-days", NOTE, "it is after the last day on hand")
BEFORE_THE_DAYS = Kind("due-before-the-days", NOTE, "the day before it is not on hand")
HAS_ERRORS = Kind("has-errors", UNCHECKED, "{subject} has an error")
_NOT_COUNTED = (LACKS_REPORTS, AFTER_THE_DAYS, BEFORE_THE_DAYS)
EMPTY_FIGURE = Kind(
    "trades-with-empty-figure", UNCHECKED, "{count:count trade} left out for an empty figure: {numbers:list}"
)
UNKNOWN_FATE = Kind(
    "trades-of-unknown-fate",
    UNCHECKED,
    "{count:count trade} left out, since no report on hand says how they went before they were due: {numbers:list}",
)
DELETED_IN_TIME = Kind("deleted-in-time", NOTE, "Left out: {count:count trade} that Eurex deleted by the due date")
_REMARKS = (DELETED_IN_TIME, UNKNOWN_CODE)


@dataclass(repr=False, eq=False)
class Stats(Result):
    """How much settled on time, as `stats` gives it. A low rate does not fail the result."""

    KEYS = (
        *("membId", "role", "envText", "by", "days", "groups", "by_currency", "by_day", "by_isin", "unchecked"),
        *("errors", "measure", "notes"),
    )

    membId: str
    role: str
    envText: str
    by: list[str]
    days: list[date]  # the due dates that were counted
    groups: list[Row]
    by_currency: list[Row]
    by_day: list[Row]
    by_isin: list[Row]  # in each currency, the most value that was not on time first
    findings: Sequence[Finding] = field(default_factory=list)
    measure: str = MEASURE
    counted: Sequence[Row] = ()  # the trades, for the page, unless they are too many

    @property
    def unchecked(self) -> list[Row]:
        """Each has the due `date` that is not counted, if there is one, and `gap`, which makes the status 1."""
        return [
            {"date": _due_date(each), "reason": str(each), "gap": each.severity in self.fail_on}
            for each in self.findings
            if each.kind not in _REMARKS and each.severity is not ERROR
        ]

    @property
    def notes(self) -> list[str]:
        return sentences(self._of_kind(*_REMARKS))

    @property
    def errors(self) -> list[Row]:
        """The errors in the reports, each laid out like a `Problem`."""
        return errors_in(self.findings)

    def briefing(self) -> Briefing:
        return _briefing(self)

    def listings(self) -> Sequence[Listing]:
        return [_trades_listing(self)] if self.groups else []


def _due_date(finding: Finding) -> date | None:
    return finding.day if finding.kind in _NOT_COUNTED else None


def percent(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    """Return a share in percent. It is rounded down, so that only all is 100.00."""
    return EXACT.divide_int(EXACT.multiply(part, 10_000), whole).scaleb(-2, EXACT) if whole else None


class _Sums(NamedTuple):
    trades: int = 0
    on_time: int = 0
    value: Decimal = NO_AMOUNT
    value_on_time: Decimal = NO_AMOUNT

    def plus(self, other: "_Sums") -> "_Sums":
        values = EXACT.add(self.value, other.value), EXACT.add(self.value_on_time, other.value_on_time)
        return _Sums(self.trades + other.trades, self.on_time + other.on_time, *values)

    def row(self) -> Row:
        by_number = {"trades": self.trades, "on_time": self.on_time, "rate": percent(self.on_time, self.trades)}
        rate, late = percent(self.value_on_time, self.value), EXACT.subtract(self.value, self.value_on_time)
        by_value = {"value": self.value, "value_on_time": self.value_on_time, "value_rate": rate}
        return by_number | by_value | {"value_not_on_time": late}


class _Counts:
    """Sums by all the columns that any grouping needs, from which each grouping is then added up."""

    def __init__(self, by: Sequence[str]) -> None:
        self.columns = list(dict.fromkeys([*_APART, DUE, "isin", *by]))
        self.sums: dict[tuple[object, ...], _Sums] = defaultdict(_Sums)
        self.trades: list[Row] = []  # it stops growing when they are too many

    def add(self, row: Row, sums: _Sums) -> None:
        key = tuple(map(row.get, self.columns))
        self.sums[key] = self.sums[key].plus(sums)
        if len(self.trades) <= MOST_ROWS_BEHIND_RATES:
            self.trades.append(row | sums.row())

    def grouped(self, *columns: str) -> list[Row]:
        groups: dict[tuple[object, ...], _Sums] = defaultdict(_Sums)
        for key, part in self.sums.items():
            own = tuple(key[self.columns.index(column)] for column in columns)
            groups[own] = groups[own].plus(part)
        rows = (dict(zip(columns, key, strict=True)) | sums.row() for key, sums in groups.items())
        return sorted_rows(rows, columns, dict.get)


def _why_not_counted(ledger: Ledger, states: States, due: date) -> Finding | None:
    """Return why a due date cannot be counted, or None.

    Without its settlements and the pending report of the business day before, only its fails would be seen.
    """
    inbox, (settled, pending) = ledger.inbox, ledger.inbox.codes(SETTLED, PENDING)
    needed = [inbox.entry(settled, due), inbox.entry(pending, day_before(inbox, due))]
    if needed[0].status is Status.MISSING and not is_business_day(due):
        needed[0] = inbox.entry(settled, next_business_day(due))  # which then tells what settled on the day off
    unsound = {entry.key for entry in needed} & ledger.errors.keys() | states.needing_unsound.get(due, set())
    lacking = [entry.gap for entry in needed if entry.gap]
    lacking += (HAS_ERRORS(key, day=key.day) for key in sorted(unsound, key=str))
    if not lacking:
        return None
    if gaps := [gap for gap in lacking if inbox.days.holds(gap.day)]:
        return LACKS_REPORTS(due, day=due, gaps=gaps)
    return (AFTER_THE_DAYS if due > inbox.days.last else BEFORE_THE_DAYS)(due, day=due)


def _faults_of_files(inbox: RecipientInbox, not_counted: Iterable[Finding]) -> Iterator[Finding]:
    named = {gap for finding in not_counted for gap in finding.values.get("gaps", ())}
    for entry in inbox.entries():
        if entry.gap and entry.gap not in named:
            yield entry.gap
        yield from entry.broken_copies()
    yield from inbox.unplaced()


def _count(legs: Iterable[LegState], counts: _Counts) -> Iterator[Finding]:
    """Add the trades that have a quantity to the counts, and yield what has to be said of them."""
    incomplete, vanished, deleted = [], [], 0
    for leg in legs:
        (quantity, amount), due = leg.size, leg.terms.due
        assert due
        if leg.is_oversettled:  # the states name it
            continue
        if quantity is None or amount is None or leg.terms.currency is None or leg.amount_on_time is None:
            incomplete.append(leg.leg.number)
        elif quantity <= ZERO:
            continue
        elif leg.state is State.DELETED and leg.deleted_on and leg.deleted_on <= due:
            deleted += 1
        elif leg.state is State.UNKNOWN and (leg.last_pending or date.min) < previous_business_day(due):
            vanished.append(leg.leg.number)
        else:  # a settlement may bring a little more than was due
            counts.add(row_of(leg), _Sums(1, int(leg.is_on_time), amount, min(leg.amount_on_time, amount)))
    for kind, numbers in ((EMPTY_FIGURE, incomplete), (UNKNOWN_FATE, vanished)):
        if numbers:
            yield kind(count=len(numbers), numbers=numbers)
    if deleted:
        yield DELETED_IN_TIME(count=deleted)


def settlement_rates(ledger: Ledger, due: DayRange | None, by: Sequence[str], progress: Progress | None) -> Stats:
    """Count the trades that were due on some days, or else on all days on hand."""
    states, inbox, counts = ledger.states(progress, only_sound=True), ledger.inbox, _Counts(by)
    due_dates = {day for leg in states.legs.values() if (day := leg.terms.due) and (not due or due.holds(day))}
    due_dates.discard(OPEN_END)
    reasons = {
        day: _why_not_counted(ledger, states, day)
        for day in sorted({*due_dates, *(due or inbox.days).days_with_reports()})
    }
    findings = [*ledger.errors_in_order(), *filter(None, reasons.values())]
    findings += [*_faults_of_files(inbox, findings), *states.left_out(), *ledger.doubts]
    findings += states.unknown_codes.notes()
    counted = {day for day, reason in reasons.items() if not reason}
    findings += _count((leg for leg in states.legs.values() if leg.terms.due in counted), counts)
    member, role, env = inbox.recipient
    return Stats(
        *(member, str(role), env, list(by), sorted(counted)),
        groups=counts.grouped(*dict.fromkeys([*_APART, *by])),
        by_currency=counts.grouped(*_APART),
        by_day=counts.grouped(*_APART, DUE),
        by_isin=sorted_rows(counts.grouped(*_APART, "isin"), [*_APART, "-value_not_on_time"], dict.get),
        findings=findings,
        counted=counts.trades if len(counts.trades) <= MOST_ROWS_BEHIND_RATES else (),
    )


_SUM, _RATE, _COUNT = Number(30, 2), Number(9, 2), Integer(9)
_FIGURES = [
    Field("trades", _COUNT, "The net trades with a quantity that were due.", title="Trades"),
    Field("on_time", _COUNT, "How many of them were settled by their due date.", title="On time"),
    Field("rate", _RATE, "The share of trades that were on time, rounded down.", title="By number, %"),
    Field("value", _SUM, "The sum of their amounts, sales plus purchases.", title="Value"),
    Field("value_on_time", _SUM, "What was paid by the due date, parts included.", title="Value on time"),
    Field("value_rate", _RATE, "The share of the value that was on time, rounded down.", title="By value, %"),
    Field("value_not_on_time", _SUM, "The value, less what was on time.", title="Value not on time"),
]
_VALUES = ("value", "value_on_time", "value_not_on_time")
_SUMS = RowSums(
    ("Value", "On time", "Not on time"),
    lambda row: [row[tag] for tag in _VALUES],
    "row",
    kind_of=repos_apart,
    signed=(),
)
_UNCHECKED = [
    Field("date", DATE, "The due date.", title="Due date"),
    sentence_column("reason", "Why it is not counted", "What is lacking."),
]
_SHARES = {"rate": ("on_time", "trades"), "value_rate": ("value_on_time", "value")}
_TIMELY = replace(TRADES.field(REPO), tag="is_on_time", title="Was on time", meaning="Whether it settled when due.")
_SHORT = replace(_TIMELY, tag="is_short", title="Has value not on time", meaning="Whether not all was paid when due.")
_ROWS_OF = {"on_time": {_TIMELY.tag: [True]}, "value_not_on_time": {_SHORT.tag: [True]}}
_WORST, _TREND_DAYS = 5, 23  # the trend's panels show a month, and the list has all days


def _link(result: Stats, group: Row, *keys: str) -> Link:
    """Return the link to a group's trades, or to its sums where the page has no room for the trades."""
    listing = "trades" if result.counted else "by_isin" if "isin" in keys else "by_day"
    return Link(listing, {column: [group[column]] for column in (*_APART, *keys)})


def _figure(result: Stats, group: Row, column: str, *keys: str) -> Cell:
    link = _link(result, group, *keys)
    if result.counted and column in _ROWS_OF:
        link = link.narrowed(_ROWS_OF[column])
    if column in _SHARES:
        link = link.adding(*_SHARES[column])
    elif column in _VALUES or not result.counted:
        link = link.adding(column)
    return Cell(None) if group[column] is None else Cell(group[column], link)


def _rates(result: Stats, title: str, keys: Sequence[str], groups: Sequence[Row]) -> Panel:
    figures = _FIGURES[:-1]
    headings = [*(TRADES.field(key).title for key in keys), *(each.title for each in figures)]
    rows = [
        [
            Cell(currency_label(group)),
            *(Cell(group[key]) for key in keys[1:]),
            *(_figure(result, group, each.tag, *keys[1:]) for each in figures),
        ]
        for group in groups
    ]
    return Panel(title, (), headings, rows)


def _trend(result: Stats) -> Iterator[Panel]:
    for currency, group in groupby(result.by_day, currency_label):
        days = list(group)
        rows = [
            [
                Cell(day[DUE]),
                _figure(result, day, "trades", DUE),
                *(_figure(result, day, rate, DUE)._replace(bar=bar_length(day[rate] or 0, 100)) for rate in _SHARES),
            ]
            for day in days[-_TREND_DAYS:]
        ]
        note = f"The list by due date has {plural(len(days) - len(rows), 'earlier day')}." if days[len(rows) :] else ""
        headings = ["Due", "Trades", "By number, %", "By value, %"]
        yield Panel(f"Trend in {currency}", (), headings, rows, note, is_detail=True)


def _worst_isins(result: Stats) -> Panel:
    rows = [
        [
            Cell(currency_label(each)),
            Cell(each["isin"], _link(result, each, "isin")),
            Cell(
                each["trades"] - each["on_time"],
                _link(result, each, "isin").narrowed({_TIMELY.tag: [False]}) if result.counted else None,
            ),
            _figure(result, each, "value_not_on_time", "isin"),
        ]
        for _, group in groupby(result.by_isin, currency_label)
        for each in list(group)[:_WORST]
        if each["on_time"] < each["trades"]
    ]
    headings = ["Currency", "ISIN", "Trades not on time", "Value not on time"]
    return Panel("The worst ISINs", (), headings, rows, "" if rows else "Every trade was on time.")


def _listing(name: str, title: str, keys: Sequence[str], rows: Sequence[Row]) -> Listing:
    columns = {key: TRADES.field(key) for key in (*_APART, *keys)} | {each.tag: each for each in _FIGURES}
    shown = [column for column in columns if column != REPO or any(row[REPO] for row in rows)]
    return Listing(name, title, columns, shown, rows, "row", _SUMS, keys, instead="No trade was counted.")


def _trades_listing(result: Stats) -> Listing:
    columns = {each.tag: each for each in FIELDS} | {each.tag: each for each in _FIGURES if each.tag not in _SHARES}
    first = ["trdNum", "membTrdngIdCod", "isin", "buySellInd", DUE, "last_settled", "state", CURRENCY, *_VALUES[::2]]
    rows = [
        row | {_TIMELY.tag: bool(row["on_time"]), _SHORT.tag: bool(row["value_not_on_time"])} for row in result.counted
    ]
    listing = Listing("trades", "Trades", columns, first, rows, "trade", _SUMS._replace(counts="trade"), [DUE])
    listing.instead = f"A page lists up to {MOST_ROWS_BEHIND_RATES:,} trades. Choose fewer days with --due to see them."
    return replace(listing, page_columns=[_TIMELY, _SHORT], is_known=bool(rows), is_printed=False, is_in_workbook=False)


def _in_words(findings: Iterable[Finding]) -> Iterator[str]:
    """Yield a line for each finding. Due dates in a row that are left out for one reason share a line."""
    for _, group in groupby(findings, lambda each: (each.kind, each.values.get("gaps")) if _due_date(each) else each):
        first, *others = group
        if (start := _due_date(first)) and (end := _due_date([first, *others][-1])):
            yield f"{DayRange(start, end)} is not counted: {first}."
        else:
            yield f"{first}."


def _verdict(result: Stats) -> str:
    if unsound := [finding.subject for finding in result.findings if finding.severity is ERROR]:
        return f"There are errors in {display_list(unsound)}, so the due dates that need them are not counted."
    counts = []
    for is_repo, noun in ((False, "trade"), (True, "repo leg")):
        if groups := [each for each in result.by_currency if each[REPO] == is_repo]:
            trades, on_time = (sum(each[name] for each in groups) for name in ("trades", "on_time"))
            counts.append(f"{on_time:,} of {plural(trades, noun)}")
    if not counts:
        return "No trade could be counted."
    return f"{' and '.join(counts)} settled on time{', but something is lacking' if result.failed else ''}."


def _briefing(result: Stats) -> Briefing:
    keys = [CURRENCY, *(column for column in result.by if column not in _APART)]
    columns = {each.tag: each for each in _UNCHECKED}
    listings = [
        Listing("unchecked", "Not counted", columns, list(columns), result.unchecked, "row", instead="There are none."),
        _listing("groups", "Rates", keys, result.groups),
        _listing("by_day", "By due date", [CURRENCY, DUE], result.by_day),
        _listing("by_isin", "By ISIN", [CURRENCY, "isin"], result.by_isin),
    ]
    listings[0].may_open_first = listings[0].has_findings = result.failed
    panels = [_rates(result, "Settled on time", [CURRENCY], result.by_currency)]
    if keys[1:]:
        title = f"By {' and '.join(TRADES.field(key).title.lower() for key in keys[1:])}"
        panels.append(replace(_rates(result, title, keys, result.groups), is_on_page=False))
    facts = {"Due from": result.days[0], "To": result.days[-1]} if result.days else {}
    return Briefing(
        f"Settlement efficiency of {result.membId or 'no member'}",
        {**facts, "Role": result.role},
        is_simulation=result.envText == SIMULATION,
        ok=not result.failed,
        verdict=_verdict(result),
        earns_a_tick=False,
        checked=f"{plural(len(result.days), 'due date')} counted.",
        faults=list(_in_words(each for each in result.findings if each.severity in result.fail_on)),
        panels=[*panels, _worst_isins(result), *_trend(result)] if result.groups else [],
        listings=listings,
        notes=[*_in_words(each for each in result.findings if each.severity not in result.fail_on), result.measure],
    )
