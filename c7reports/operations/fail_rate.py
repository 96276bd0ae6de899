"""`stats --method csdr`: the fail rate as a depository counts it, by deliveries and for each day that one fails."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.catalog.trades import PENDING, SETTLED
from c7reports.errors import ArgumentError
from c7reports.files.progress import Progress
from c7reports.inbox.selection import DayRange
from c7reports.ledger.calendar import is_passed_over
from c7reports.ledger.events import Settled
from c7reports.ledger.ledger import Ledger, States, oversettled
from c7reports.ledger.reports import Delivery, ReportEvents
from c7reports.ledger.unknown_codes import UnknownCodes
from c7reports.model.briefings import MOST_ROWS_BEHIND_RATES, Briefing, Cell, Link, Listing, Panel, text_column
from c7reports.model.fields import SIMULATION, Field, Row
from c7reports.model.findings import ERROR, NOTE, UNCHECKED, Finding, Kind
from c7reports.model.market import is_business_day
from c7reports.model.sort_order import sorted_rows
from c7reports.model.values import DATE, EXACT, NO_AMOUNT, Integer, Number
from c7reports.operations.result import Result, dated_reasons, errors_in, sentences
from c7reports.operations.stats import HAS_ERRORS
from c7reports.wording import plural

MEASURE = (
    "This is the fail rate in the manner of CSDR, and not the official figure. A delivery counts as failed on each "
    "business day from its due date on, and as settled once. A failing purchase is usually the other side's fault."
)
_APART = ("settlCurrency", "repo", "buySellInd")
_MAY_GROUP_BY = ("isin", "settlAcct", "settlLoc", "instTypCod")  # a delivery may carry several members' trades
DELIVERY_TAGS = (*_MAY_GROUP_BY, "buySellIndDlvId", "remAmntDlvId", "settlAmntDlvIdPerStlmnt", "settlStatDlvId")

DAY_LEFT_OUT = Kind("day-left-out", UNCHECKED, "{day} is not counted: {gaps:join ; }")
NOTHING_COUNTED = Kind("nothing-counted", UNCHECKED, "no day of {days} could be counted")
INCOMPLETE = Kind(
    "incomplete-delivery", UNCHECKED, "the delivery {subject} is left out on {day}, since one of its figures is empty"
)


class _Counts(NamedTuple):
    failed: int = 0
    settled: int = 0
    failed_value: Decimal = NO_AMOUNT
    settled_value: Decimal = NO_AMOUNT

    def plus(self, other: "_Counts") -> "_Counts":
        values = EXACT.add(self.failed_value, other.failed_value), EXACT.add(self.settled_value, other.settled_value)
        return _Counts(self.failed + other.failed, self.settled + other.settled, *values)

    def row(self) -> Row:
        by_value = _rate(self.failed_value, self.settled_value)
        return self._asdict() | {"fail_rate": _rate(self.failed, self.settled), "fail_value_rate": by_value}


def _rate(failed: Decimal | int, settled: Decimal | int) -> Decimal | None:
    """Return the share that failed in per cent, rounded half up to two decimals."""
    if not (whole := EXACT.add(failed, settled)):
        return None
    return EXACT.divide_int(EXACT.fma(failed, 20_000, whole), EXACT.multiply(whole, 2)).scaleb(-2, EXACT)


@dataclass(repr=False, eq=False)
class FailRate(Result):
    """The fail rate in the manner of CSDR, as `stats` gives it. A high rate does not fail the result."""

    KEYS = (
        "membId",
        "role",
        "envText",
        "method",
        "by",
        "days",
        "groups",
        "by_day",
        "unchecked",
        "errors",
        "measure",
        "notes",
    )

    membId: str
    role: str
    envText: str
    by: list[str]
    days: list[date]  # those that were counted
    groups: list[Row]
    by_day: list[Row]
    findings: Sequence[Finding] = field(default_factory=list)
    method: str = "csdr"
    measure: str = MEASURE
    counted: Sequence[Row] = ()  # each delivery on each day, for the page, unless they are too many

    @property
    def unchecked(self) -> list[Row]:
        return dated_reasons(self._with_severity(UNCHECKED))

    @property
    def errors(self) -> list[Row]:
        return errors_in(self.findings)

    @property
    def notes(self) -> list[str]:
        return sentences(self._with_severity(NOTE))

    def briefing(self) -> Briefing:
        return _briefing(self)

    def listings(self) -> Sequence[Listing]:
        return [_deliveries_listing(self)] if self.groups else []


def checked_groups(by: Sequence[str]) -> list[str]:
    if wrong := [column for column in by if column not in (*_APART, *_MAY_GROUP_BY)]:
        raise ArgumentError(f"this method counts deliveries, which go by {', '.join(_MAY_GROUP_BY)}", field=wrong[0])
    return [column for column in by if column not in _APART]


def _deliveries(report: ReportEvents) -> Iterator[Delivery]:
    """Yield the instructions to a depository. An offset block is none."""
    return (each for each in report.deliveries if each.id and each.events[0].listed_under != trades.OFFSET_BLOCK)


def _counts_of_a_day(pending: ReportEvents, settled: ReportEvents) -> Iterator[tuple[Delivery, _Counts | None]]:
    """Yield what each delivery adds, or None where an empty figure leaves that open."""
    still_open = set()
    for delivery in _deliveries(pending):
        first, amount = delivery.events[0], delivery.record.get("remAmntDlvId")
        still_open.add((first.leg.isin, delivery.id))
        if first.terms.due is None or (first.terms.due <= pending.day and amount is None):
            yield delivery, None
        elif first.terms.due <= pending.day and is_business_day(pending.day):
            yield delivery, _Counts(failed=1, failed_value=amount or NO_AMOUNT)
    complete = set()
    for delivery in _deliveries(settled):
        if not any(isinstance(event, Settled) and event.is_delivered for event in delivery.events):
            continue
        key, status = (delivery.events[0].leg.isin, delivery.id), delivery.record.get("settlStatDlvId")
        is_complete = status == "FULLY SETTLED" or (status != "PARTIALLY SETTLED" and key not in still_open)
        amount, is_new = delivery.record.get("settlAmntDlvIdPerStlmnt"), is_complete and key not in complete
        complete |= {key} if is_complete else set()
        yield delivery, None if amount is None else _Counts(settled=int(is_new), settled_value=amount)


def _rows(sums: dict[tuple[object, ...], _Counts], columns: Sequence[str]) -> list[Row]:
    rows = (dict(zip(columns, key, strict=True)) | counts.row() for key, counts in sums.items())
    return sorted_rows(rows, columns, dict.get)


def fail_rate(ledger: Ledger, wanted: DayRange | None, by: Sequence[str], progress: Progress | None) -> FailRate:
    """Count the days that have a sound pending and a sound settled report, one at a time."""
    inbox, findings, unknown_codes, counted = ledger.inbox, list(ledger.inbox.unplaced()), UnknownCodes(), []
    codes, span = inbox.codes(PENDING, SETTLED), wanted or inbox.days
    days = sorted({*span.days_with_reports(), *filter(span.holds, inbox.days_of(codes))})
    sums, by_day = defaultdict[tuple[object, ...], _Counts](_Counts), defaultdict[tuple[object, ...], _Counts](_Counts)
    rows: list[Row] = []
    so_far = States()  # of the settlements alone
    for done, day in enumerate(days, 1):
        if progress:
            progress(done, len(days))
        if is_passed_over(inbox, day) or not inbox.days.holds(day):
            continue
        pending, settled = reports = [ledger.since_the_day_before(code, day) for code in codes]
        entries = [inbox.entry(code, day) for code in codes]
        gaps = [entry.gap for entry, report in zip(entries, reports, strict=True) if not report]
        gaps += (HAS_ERRORS(entry.key, day=day) for entry in entries if entry.key in ledger.errors)
        if settled and not gaps:
            if entries[1].errors():
                so_far.with_errors.add(settled.key)
            so_far.add_settled(settled)
            gaps += oversettled(filter(None, (so_far.legs.get(each[0].leg) for each in settled.settled_legs)))
        if gaps or not (pending and settled):
            findings.append(DAY_LEFT_OUT(day, day=day, gaps=gaps))
            continue
        counted.append(day)
        findings += [
            *(copy for entry in entries for copy in entry.broken_copies()),
            *pending.doubts(),
            *settled.doubts(),
        ]
        unknown_codes.add([*pending.events, *settled.events])
        for delivery, counts in _counts_of_a_day(pending, settled):
            first, record = delivery.events[0], delivery.record
            key = first.terms.currency, first.leg.is_repo, record.get("buySellIndDlvId")
            if counts is None or None in key:
                findings.append(INCOMPLETE(delivery.id, day=day))
                continue
            for table, own in ((sums, (*key, *map(record.get, by))), (by_day, (day, *key))):
                table[own] = table[own].plus(counts)
            if len(rows) <= MOST_ROWS_BEHIND_RATES:
                about = {"day": day, "dlvId": delivery.id} | {tag: record.get(tag) for tag in _MAY_GROUP_BY}
                rows.append(about | dict(zip(_APART, key, strict=True)) | counts._asdict())
    if not counted:
        findings.append(NOTHING_COUNTED(days=span))
    member, role, env = inbox.recipient
    groups, each_day = _rows(sums, [*_APART, *by]), _rows(by_day, ["day", *_APART])
    findings = [*ledger.errors_in_order(), *findings, *unknown_codes.notes()]
    return FailRate(
        member,
        str(role),
        env,
        list(by),
        counted,
        groups,
        each_day,
        findings,
        counted=rows if len(rows) <= MOST_ROWS_BEHIND_RATES else (),
    )


_COUNT, _SUM, _RATE = Integer(9), Number(30, 2), Number(9, 2)
_FIGURES = [
    Field("failed", _COUNT, "The failing deliveries, each once for every day.", title="Failed"),
    Field("settled", _COUNT, "The deliveries that settled in full.", title="Settled"),
    Field("fail_rate", _RATE, "The failed among the failed and the settled.", title="By number, %"),
    Field("failed_value", _SUM, "The open amounts of the failing deliveries, for every day.", title="Failed value"),
    Field("settled_value", _SUM, "What settled, parts included.", title="Settled value"),
    Field("fail_value_rate", _RATE, "The same share by value.", title="By value, %"),
]
_KEYS = {
    "day": Field("day", DATE, "The business day.", title="Day"),
    "repo": trades.REPO,
    **{tag: getattr(f, tag) for tag in ("settlCurrency", "buySellInd", "dlvId", *_MAY_GROUP_BY)},
}
_SHARES = {"fail_rate": ("failed", "both"), "fail_value_rate": ("failed_value", "both_values")}
_WHOLES = [
    Field("both", _COUNT, "What the rate by number is a share of.", title="Failed or settled"),
    Field("both_values", _SUM, "What the rate by value is a share of.", title="Failed and settled value"),
    text_column("adds_to", "Adds to", "The figures that the row goes into."),
]


def _listing(name: str, title: str, keys: Sequence[str], rows: Sequence[Row]) -> Listing:
    columns = {key: _KEYS[key] for key in keys} | {each.tag: each for each in _FIGURES}
    shown = [column for column in columns if column != "repo" or any(row["repo"] for row in rows)]
    rows = [row | _wholes(row) for row in rows]
    listing = Listing(name, title, columns, shown, rows, "row", filters=keys, instead="No delivery was counted.")
    return replace(listing, page_columns=_WHOLES)


def _wholes(row: Row) -> Row:
    both_values = EXACT.add(row["failed_value"], row["settled_value"])
    adds_to = [each.title for each in _FIGURES if each.tag not in _SHARES and row[each.tag]]
    return {"both": row["failed"] + row["settled"], "both_values": both_values, "adds_to": adds_to}


def _deliveries_listing(result: FailRate) -> Listing:
    listing = _listing("deliveries", "Deliveries", ["day", "dlvId", *_MAY_GROUP_BY, *_APART], result.counted)
    columns = {tag: each for tag, each in listing.columns.items() if tag not in _SHARES}
    first = [tag for tag in listing.first_columns if tag in columns and tag not in _MAY_GROUP_BY[1:]]
    listing.instead = f"A page lists up to {MOST_ROWS_BEHIND_RATES:,}. Choose fewer days with --due to see them."
    listing.is_known, listing.is_printed, listing.is_in_workbook = bool(result.counted), False, False
    return replace(listing, columns=columns, first_columns=first, filters=["day"])


def _verdict(result: FailRate) -> str:
    if result.errors or not result.groups:
        errors = "There are errors in the reports, so their days are not counted."
        return errors if result.errors else "No delivery could be counted."
    parts = []
    for repo, side in dict.fromkeys((each["repo"], each["buySellInd"]) for each in result.groups):
        own = [each for each in result.groups if (each["repo"], each["buySellInd"]) == (repo, side)]
        rate = _rate(sum(each["failed"] for each in own), sum(each["settled"] for each in own))
        parts += (
            [f"{rate} % for {'repo ' if repo else ''}{f.buySellInd.labels.get(side, side)}s"]
            if rate is not None
            else []
        )
    lacking = ", but something is lacking" if result.failed else ""
    return f"The fail rate by number is {', '.join(parts) or 'not known'}{lacking}."


def _briefing(result: FailRate) -> Briefing:
    def line(group: Row) -> list[Cell]:
        rows = Link("deliveries" if result.counted else "groups", {key: [group[key]] for key in (*_APART, *result.by)})
        links = {each.tag: rows.narrowed({"adds_to": [each.title]}).adding(each.tag) for each in _FIGURES}
        links |= {rate: rows.adding(*columns) for rate, columns in _SHARES.items()}
        keys = trades.currency_label(group), f.buySellInd.labels.get(group["buySellInd"]), *map(group.get, result.by)
        return [*map(Cell, keys), *(Cell(group[each.tag], links[each.tag]) for each in _FIGURES)]

    headings = ["Currency", "Side", *(each.title for each in (*map(_KEYS.__getitem__, result.by), *_FIGURES))]
    return Briefing(
        f"Fail rate of {result.membId or 'no member'}",
        {**({"From": result.days[0], "To": result.days[-1]} if result.days else {}), "Role": result.role},
        is_simulation=result.envText == SIMULATION,
        ok=not result.failed and bool(result.groups),
        verdict=_verdict(result),
        earns_a_tick=False,
        checked=f"{plural(len(result.days), 'day')} counted.",
        faults=sentences([*result._with_severity(ERROR), *result._with_severity(UNCHECKED)]),
        panels=[Panel("In the manner of CSDR", (), headings, list(map(line, result.groups)))] if result.groups else [],
        listings=[
            _listing("groups", "Rates", [*_APART, *result.by], result.groups),
            _listing("by_day", "By day", ["day", *_APART], result.by_day),
        ],
        notes=[*result.notes, result.measure],
    )
