"""`trace`: follows one trade through all reports and days, and puts each event into words."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from string import Formatter

from c7reports.catalog import codes
from c7reports.catalog.trades import PURCHASE, SALE, TRADED, LegId, ReleaseStatus, TradeStatus
from c7reports.errors import ReportError
from c7reports.files.progress import Progress
from c7reports.inbox.copies import BROKEN_FILE
from c7reports.inbox.folders import FolderInbox, ReportReader
from c7reports.inbox.inbox import stray_finding
from c7reports.ledger.events import EVENT_OF, Action, Payment, Pending, Settled, Traded, TradeEvent
from c7reports.ledger.ledger import State
from c7reports.ledger.reports import EventCollector
from c7reports.ledger.unknown_codes import UNKNOWN_CODE, UnknownCodes, in_words
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition
from c7reports.model.fields import Row
from c7reports.model.findings import Finding, announce
from c7reports.model.values import display
from c7reports.operations.result import Result, sentences
from c7reports.operations.story_gaps import BEGINS_LATER, GAP, what_a_story_lacks
from c7reports.wording import plural, printable, quoted

_NUMBERS = ("trdNum", "ordrNum", "dlvId", "dlvRef", "csdRef", "underlyingDlvRef", "cashRef", "linkRef", "netPosTrdId")
_SIDES: dict[str | None, str] = {PURCHASE: "buy", SALE: "sell"}
_Words = tuple[str, str]  # a word or two, and a template of the details


@dataclass(repr=False, eq=False)
class Trace(Result):
    """An event has "date", "report", "envText", the trade's keys, "event" and "detail"."""

    KEYS = ("events", "gaps", "unread", "notes")
    FORMATS = ("text", "json")

    events: list[Row] = field(default_factory=list)  # in order of time
    findings: Sequence[Finding] = ()

    @property
    def unread(self) -> list[str]:
        """What is wrong with each file whose events are missing."""
        faults = (each for each in self.findings if each.kind not in (GAP, BEGINS_LATER, UNKNOWN_CODE))
        return [str(each.values["error"] if each.kind == BROKEN_FILE else each) for each in faults]

    @property
    def gaps(self) -> list[Row]:
        """The reports that are missing or unusable on days on which the trade was or may have been open."""
        return [{"date": each.day, "report": each.subject.code, "reason": str(each)} for each in self._of_kind(GAP)]

    @property
    def notes(self) -> list[str]:
        return sentences(self._of_kind(BEGINS_LATER, UNKNOWN_CODE))

    def to_text(self) -> str:
        several = len({event["envText"] for event in self.events}) > 1
        width = max([16, *(len(event["event"]) for event in self.events)])
        lines = [
            f"{event['date']}  {event['report']}{' ' + event['envText'] if several else ''}  "
            f"{event['trdNum'] or '':<14}  {event['event']:<{width}} {event['detail']}"
            for event in self.events
        ]
        lines += (f"gap: {each['reason']}" for each in self.gaps)
        lines += (f"note: {note}" for note in self.notes)
        lines += (f"not read, so events may be missing: {each}" for each in self.unread)
        return "\n".join(map(printable, lines))


def _delivery(event: TradeEvent) -> str:
    return ", delivery {dlvId}" if has_value(event.record.get("dlvId")) else ""


def _traded(event: Traded) -> _Words:
    trade = "{side} {totQty} {isin} for {totAmnt} {settlCurrency}"
    if not event.is_single:
        return "netted", trade + ", due {settlDatCtrct}" + _delivery(event)
    into = "{cashNetPosTrdId}" if event.record.get("cashNetPosTrdId") else "{netPosTrdId}"
    offset = ", offset by other trades" if event.record.get("surplusFlg") == "N" else ""
    return "traded", trade + " on {trdLoc}, netted into " + into + offset


def _acted(event: Action) -> _Words:
    detail = "{actnTyp} at {trdUpdTim}, {remQty} remaining"
    detail += ", {qtyBlock} blocked" if event.record.get("qtyBlock") else ""
    detail += ", link {linkRef}" if event.record.get("linkRef") else ""
    return codes.ACTION_EVENTS.get(event.kind.text or "", "changed"), detail


def _settled(event: Settled) -> _Words:
    detail = "{settlQtyTrdPerStlmnt} for {settlAmntTrdPerStlmnt} {settlCurrency}, {settlQty} of {totQty} so far"
    if event.status.known:
        return codes.SETTLEMENT_EVENTS[event.status.known], detail + _delivery(event)
    is_closed = event.record.get("settlQty") == event.terms.quantity
    return f"{State.SETTLED_OTHERWISE}{'' if is_closed else ' in part'}", detail + _delivery(event)


def _paid(event: Payment) -> _Words:
    debit, credit = "{cashAmntDebit} {settlCurrency} debited", "{cashAmntCredit} {settlCurrency} credited"
    return "paid", (debit if event.debit else credit) + ", type {cashTranTyp} {cashTranDesc}, reference {cashRef}"


def _pending(event: Pending) -> _Words:
    status, days = event.status.known, event.record.get("numbOfDaysLate")
    detail = "{remQtyTrdPerDlvId} for {remAmntTrdPerDlvId} {settlCurrency} left, due {settlDatCtrct}"
    if status in (TradeStatus.BUY_IN, TradeStatus.ISIN_BLOCKED, TradeStatus.BLOCKED):
        detail += f", {codes.TRADE_STATUSES[status]}"
    detail += ", on hold" if event.release.known is ReleaseStatus.HELD else ""
    detail += ", in part on hold" if event.is_held and event.release.known is not ReleaseStatus.HELD else ""
    detail += f", {plural(int(days), 'day')} late" if days else ""
    return "late" if status is TradeStatus.LATE else "pending", detail + _delivery(event)


_WORDS: dict[type[TradeEvent], Callable[..., _Words]] = {
    Traded: _traded,
    Action: _acted,
    Settled: _settled,
    Payment: _paid,
    Pending: _pending,
}


def _describe(event: TradeEvent, definition: Definition) -> tuple[str, str, Row]:
    """Return an event's name, the template of its details, and the values that go into that.

    A record of a kind that we have no words for is listed as it stands.
    """
    record = event.record
    if words := _WORDS.get(type(event)):
        name, template = words(event)
        if event.leg.is_repo:
            template = "repo leg to {side} for {membTrdngIdCod}: " + template
        values = {tag: record.get(tag) for _, tag, _, _ in Formatter().parse(template) if tag}
        if unknown := in_words([event]):
            template += ", unknown code: {unknown}"
        return name, template, values | {"side": _SIDES.get(event.terms.side), "unknown": unknown}
    tags = [each.tag for each in definition.summary_fields] or [tag for tag in record if tag not in event.leg.row()]
    listed = ", ".join(f"{tag} {display(record[tag])}" for tag in tags if record.get(tag) is not None)
    return "listed", "{fields}", {"fields": listed}


_Trade = tuple[str, LegId]  # with its environment


def _trade(event: TradeEvent) -> _Trade:
    """Return an event's trade. All legs of a repo are one story."""
    return event.report.recipient.env, event.leg._replace(leg=())


def _net_trade(event: TradeEvent) -> _Trade | None:
    """Return the net trade that a single trade went into."""
    if isinstance(event, Traded) and event.is_single:
        return event.report.recipient.env, event.leg._replace(number=event.net_number)
    return None


def _undated(trade: _Trade) -> _Trade:
    """Return a trade's identity as a payment has it, which is without the trade date."""
    return trade[0], trade[1]._replace(trade_date=None)


def _bare(number: object) -> str:
    return str(number or "").strip().lstrip("0").upper()


def _events(
    inbox: FolderInbox, numbers: Iterable[object], progress: Progress | None, family: str | None = None
) -> Iterator[list[TradeEvent]]:
    """Yield, for each report that counts, the events whose records have one of some numbers in any field."""
    wanted = set(map(_bare, numbers)) - {""}

    def has_a_number(record: Row) -> bool:
        return any(_bare(value) in wanted for value in map(record.get, (*_NUMBERS, "cashNetPosTrdId")) if value)

    read = ReportReader(inbox, partial(EventCollector, tags=None, wanted=has_a_number))
    entries = [entry for entry in inbox.entries() if family in (None, inbox.catalog.reports[entry.key.code].family)]
    for done, entry in enumerate(sorted(entries, key=lambda entry: entry.key.recipient.sort_key()), 1):
        if report := read(entry):
            yield report.events
        if progress:
            progress(done, len(entries))


def _faults(inbox: FolderInbox) -> list[Finding]:
    return [*map(stray_finding, inbox.strays()), *(fault for entry in inbox.entries() for fault in entry.faults())]


def _story(inbox: FolderInbox, reports: Iterable[list[TradeEvent]]) -> list[Row]:
    """Lay the events out in order of time. One that the reports of several roles have is listed once."""
    listed, story, families = Counter[Hashable](), [], list(EVENT_OF)
    for events in reports:
        here = Counter[Hashable]()
        for event in events:
            (_, _, env), code, day, _ = event.report
            definition = inbox.catalog.reports[code]
            name, template, values = _describe(event, definition)
            here[key := (env, day, event.leg, name, template, *values.values())] += 1
            if here[key] > listed[key]:
                listed[key] += 1
                rank = families.index(definition.family) if definition.family in families else len(families)
                is_netted = isinstance(event, Traded) and not event.is_single
                texts = {tag: "?" if value is None else display(value) for tag, value in values.items()}
                line = {"report": code, "date": day, "envText": env, **event.leg.row(), "event": name}
                story.append(((env, day or date.min, rank, is_netted), line | {"detail": template.format_map(texts)}))
    return [line for _, line in sorted(story, key=lambda each: each[0])]


def trace_trade(inbox: FolderInbox, number: str, progress: Progress | None = None) -> Trace:
    """Return the events of the trades that the number of a trade, an order, a delivery or a payment leads to."""
    if not has_value(_bare(number)):
        raise ReportError(f"{quoted(number)} is not the number of a trade, order, delivery or payment")
    if not inbox.reports:
        raise inbox.nothing_readable()
    announce(inbox.left_out())
    announce(note for entry in inbox.entries() for note in entry.notes())

    def has_the_number(event: TradeEvent) -> bool:
        return _bare(number) in map(_bare, map(event.record.get, _NUMBERS))

    if not (
        hits := [event for events in _events(inbox, [number], progress) for event in filter(has_the_number, events)]
    ):
        unread = Trace(findings=_faults(inbox)).unread
        cause = f"no trade, order, delivery or payment has the number {quoted(number)}"
        raise ReportError(f"{cause}; not read: {'; '.join(unread)}" if unread else cause)
    trades = {_trade(event) for event in hits if event.leg.has_number}
    asked, undated = set(trades), set[_Trade]()

    def is_of_the_trades(event: TradeEvent) -> bool:
        trade = _trade(event)
        return trade in trades or _undated(trade) in (trades if event.leg.trade_date else undated)

    traded = _events(inbox, [leg.number for _, leg in trades], progress, TRADED)
    for events in [list(filter(is_of_the_trades, each)) for each in traded]:
        asked |= set(map(_trade, events))
        trades |= set(filter(None, map(_net_trade, events)))
    undated |= set(map(_undated, trades))

    def belongs(event: TradeEvent) -> bool:
        return is_of_the_trades(event) or _net_trade(event) in asked or has_the_number(event)

    numbers = [number, *(leg.number for _, leg in trades | asked)]
    reports = [list(filter(belongs, events)) for events in _events(inbox, numbers, progress)]
    story = [event for events in reports for event in events]
    findings = [*what_a_story_lacks(inbox, story, _faults(inbox)), *UnknownCodes(story).notes()]
    return Trace(_story(inbox, reports), findings)
