"""A notice for each trading member. It is made from that member's own trades alone, so it can be sent as it is."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date

from c7reports.catalog import codes
from c7reports.catalog.trades import BLOCKS, PENDING
from c7reports.ledger.calendar import is_passed_over
from c7reports.ledger.events import Pending, TradeEvent
from c7reports.ledger.ledger import Ledger
from c7reports.ledger.reports import OpenLeg
from c7reports.model.briefings import Briefing, Listing, as_panel, text_column
from c7reports.model.fields import SIMULATION, Row
from c7reports.model.findings import NOTE, UNCHECKED, Kind
from c7reports.operations.day_checks import CHANGED_TRADE, SUM_BREAK
from c7reports.operations.morning import figures
from c7reports.operations.morning.fails import DeskTerms, buy_in_on
from c7reports.operations.morning.listings import FIELDS
from c7reports.operations.morning.night import Night
from c7reports.operations.morning.result import MorningFigures
from c7reports.operations.result import Result
from c7reports.wording import display_list

NO_NOTICES = Kind(
    "no-notices",
    NOTE,
    "No notice is written, since {subject} cannot be relied on. Any that are there are from an earlier run",
)
IN_NO_NOTICE = Kind(
    "in-no-notice", UNCHECKED, "these trades name no trading member, and are in no notice: {numbers:list}"
)

_STATUS = text_column("status", "Status", "What stops the trade, as far as the reports say.")
_COLUMNS = {**FIELDS, "status": _STATUS}
_TRADE = ["trdNum", "isin", "buySellInd", "remQty", "remAmnt", "settlCurrency", "settlDatCtrct"]
_FURTHER = ["instLngNam", "trdDat", "settlAcct", "repo"]
# Each list's title, its columns after those of the trade, and what to say if it is empty.
_LISTS = {
    "fails": ("Failing", ["age", "buy_in_on", "status"], "None of your trades is failing."),
    "holds": ("On hold", ["qtyHold"], "None of your trades is on hold."),
    "due": ("Due today", ["status"], "None of your trades falls due today."),
}
_BUY_IN = "If a sale is still open on its buy-in day, Eurex Clearing may buy the securities at the seller's cost."


def _status(leg: OpenLeg) -> str | None:
    status = leg.status
    words = [f"status {status.text}"] if status.is_unknown else []
    if status.known in BLOCKS:
        words.append(codes.TRADE_STATUS_LABELS[status.known])
    if leg.hold:
        words.append("on hold")
    words += dict.fromkeys(f"hold status {each.release.text}" for each in leg.events if each.release.is_unknown)
    return ", ".join(words) or None


def _row(leg: OpenLeg, terms: DeskTerms) -> Row:
    """Return the trade's own fields. Its delivery and the depository's reason may be another member's too."""
    row = figures.row_of(leg) | {"buy_in_on": buy_in_on(leg, terms), "status": _status(leg)}
    return {column: row[column] for column in (*_TRADE, *_FURTHER, "age", "buy_in_on", "status", "qtyHold")}


@dataclass(repr=False, eq=False)
class Notice(Result):
    KEYS = ("membTrdngIdCod", "day", "next_day", "membId", "envText", "fails", "holds", "due", "in_doubt")

    membTrdngIdCod: str
    name: str | None
    day: date
    next_day: date
    membId: str
    envText: str
    fails: list[Row]
    holds: list[Row]
    due: list[Row]
    in_doubt: list[str]  # the numbers of its trades whose figures are incomplete or do not add up

    def _listing(self, name: str) -> Listing:
        title, own, instead = _LISTS[name]
        columns = {column: _COLUMNS[column] for column in (*_TRADE, *own, *_FURTHER)}
        return Listing(name, title, columns, [*_TRADE, *own], getattr(self, name), "trade", instead=instead)

    def _verdict(self) -> str:
        if self.fails:
            return f"{len(self.fails):,} of your trades {'is' if len(self.fails) == 1 else 'are'} failing."
        return "The reports show no failing trade of yours." if self.in_doubt else _LISTS["fails"][2]

    def briefing(self) -> Briefing:
        listings = list(map(self._listing, _LISTS))
        doubt = f"The figures of {display_list(self.in_doubt, 20)} are being checked, and may be incomplete."
        return Briefing(
            f"Settlement notice for {' '.join(filter(None, [self.membTrdngIdCod, self.name]))}",
            {"From": self.membId or "your clearing member", "As of the evening of": self.day, "Today": self.next_day},
            is_simulation=self.envText == SIMULATION,
            ok=not (self.fails or self.in_doubt),
            verdict=self._verdict(),
            checked=f"{len(self.holds):,} on hold, {len(self.due):,} due today.",
            faults=[doubt] if self.in_doubt else [],
            panels=list(map(as_panel, listings)),
            listings=listings,
            notes=[_BUY_IN] if any(each["buy_in_on"] for each in self.fails) else [],
        )


@dataclass
class _Client:
    name: str | None = None
    pending: list[OpenLeg] = field(default_factory=list)
    in_doubt: dict[str, None] = field(default_factory=dict)


def _with_a_break(morning: MorningFigures) -> Callable[[TradeEvent], bool]:
    """Return a test for a trade whose figures an unexplained break puts in doubt, in the reports or in the match."""
    legs = {each.subject.leg for each in morning.unexplained_breaks() if each.kind in (SUM_BREAK, CHANGED_TRADE)}
    numbers = {(row["isin"], row["trdNum"]) for row in morning.earlier_breaks() if row["trdNum"]}
    deliveries = set()
    for finding in morning.match.unexplained_breaks() if morning.match else ():
        if (outcome := finding.values.get("outcome")) and outcome.report:
            row = outcome.report.row
            numbers.add((row.get("isin"), row.get("trdNum") or ""))
            deliveries.add((row.get("isin"), row.get("dlvId") or ""))

    def has_a_break(event: TradeEvent) -> bool:
        if event.leg in legs:
            return True
        isin = event.leg.isin
        return isinstance(event, Pending) and (
            (isin, event.leg.number) in numbers or (isin, event.delivery) in deliveries
        )

    return has_a_break


def _clients(morning: MorningFigures, night: Night, ledger: Ledger, named: Iterable[str]) -> dict[str | None, _Client]:
    """Return each trading member that is named or is in a report of the night, with its trades that have a break."""
    clients = defaultdict[str | None, _Client](_Client, {member: _Client() for member in named})
    has_a_break = _with_a_break(morning)
    for report in filter(None, map(ledger.read, night.entries)):
        for event in report.events if report.key.recipient == night.recipient else ():
            client = clients[event.terms.trading_member]
            client.name = client.name or event.record.get("membTrdngIdNam")
            if has_a_break(event):
                client.in_doubt[event.leg.number or ""] = None
    return clients


def make_notices(
    morning: MorningFigures, night: Night, ledger: Ledger, terms: DeskTerms, named: Iterable[str]
) -> list[Notice]:
    """Return the notices. If the pending report cannot be relied on there are none, and the morning says so."""
    entry = night.inbox.entry(night.inbox.codes(PENDING)[0], night.day)
    if not (report := ledger.read(entry)) or entry.key in ledger.errors or is_passed_over(night.inbox, night.day):
        morning.findings.append(NO_NOTICES(entry.key))
        return []
    clients = _clients(morning, night, ledger, named)
    for leg in figures.oldest_and_largest_first(report.open_legs):
        clients[leg.terms.trading_member].pending.append(leg)
        if not figures.is_complete(leg):
            clients[leg.terms.trading_member].in_doubt[leg.id.number or "a trade without a number"] = None
    if nameless := clients[None].pending:
        morning.findings.append(IN_NO_NOTICE(day=night.day, numbers=[leg.id.number for leg in nameless]))

    def notice(member: str, client: _Client) -> Notice:
        legs, today = client.pending, morning.next_day
        return Notice(
            *(member, client.name, morning.day, today, morning.membId, morning.envText),
            fails=[_row(leg, terms) for leg in legs if leg.age is not None],
            holds=[_row(leg, terms) for leg in legs if leg.hold],
            due=[_row(leg, terms) for leg in legs if leg.age is None and figures.is_due_by(leg, today)],
            in_doubt=list(client.in_doubt),
        )

    return [notice(member, clients[member]) for member in sorted(filter(None, clients))]
