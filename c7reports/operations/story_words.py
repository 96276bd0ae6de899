"""Puts the events of a trade into words."""

from collections.abc import Callable
from string import Formatter

from c7reports.catalog import codes
from c7reports.catalog.trades import PURCHASE, SALE, ReleaseStatus, TradeStatus
from c7reports.ledger.events import Action, Payment, Pending, Settled, Traded, TradeEvent
from c7reports.ledger.ledger import State
from c7reports.ledger.unknown_codes import in_words
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition
from c7reports.model.fields import Row
from c7reports.model.values import display
from c7reports.wording import plural

SIDES: dict[str | None, str] = {PURCHASE: "buy", SALE: "sell"}
_Words = tuple[str, str]  # a word or two, and a template of the details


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
    detail = "{actnTyp} at {trdUpdTim}, {remQty} open"
    detail += ", {qtyBlock} blocked" if event.record.get("qtyBlock") else ""
    detail += ", link {linkRef}" if event.record.get("linkRef") else ""
    return codes.ACTION_EVENTS.get(event.kind.text or "", "changed"), detail


def _settled(event: Settled) -> _Words:
    detail = "{settlQtyTrdPerStlmnt} for {settlAmntTrdPerStlmnt} {settlCurrency}"
    if "settlQty" in event.record:  # a store of version 1 has no such column
        detail += ", {settlQty} of {totQty} so far"
    if event.status.known:
        return codes.SETTLEMENT_EVENTS[event.status.known], detail + _delivery(event)
    is_closed = event.record.get("settlQty", event.settled.quantity) == event.terms.quantity
    return f"{State.SETTLED_OTHERWISE}{'' if is_closed else ' in part'}", detail + _delivery(event)


def _paid(event: Payment) -> _Words:
    debit, credit = "{cashAmntDebit} {settlCurrency} debited", "{cashAmntCredit} {settlCurrency} credited"
    return "paid", (debit if event.debit else credit) + ", type {cashTranTyp} {cashTranDesc}, reference {cashRef}"


def _pending(event: Pending) -> _Words:
    status, days = event.status.known, event.record.get("numbOfDaysLate")
    is_per_delivery = "remQtyTrdPerDlvId" in event.record  # a store of version 1 has only the whole trade's figures
    detail = "{remQtyTrdPerDlvId} for {remAmntTrdPerDlvId}" if is_per_delivery else "{remQty} for {remAmnt}"
    detail += " {settlCurrency} open, due {settlDatCtrct}"
    if status in (TradeStatus.BUY_IN, TradeStatus.ISIN_BLOCKED, TradeStatus.BLOCKED):
        detail += f", {codes.TRADE_STATUSES[status]}"
    detail += ", on hold" if event.release.known is ReleaseStatus.HELD else ""
    detail += ", in part on hold" if event.is_held and event.release.known is not ReleaseStatus.HELD else ""
    detail += f", {plural(int(days), 'day')} late by Eurex's count" if days else ""
    return "late" if status is TradeStatus.LATE else "pending", detail + _delivery(event)


_WORDS: dict[type[TradeEvent], Callable[..., _Words]] = {
    Traded: _traded,
    Action: _acted,
    Settled: _settled,
    Payment: _paid,
    Pending: _pending,
}


def describe(event: TradeEvent, definition: Definition) -> tuple[str, str, Row]:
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
        return name, template, values | {"side": SIDES.get(event.terms.side), "unknown": unknown}
    tags = [each.tag for each in definition.summary_fields] or [tag for tag in record if tag not in event.leg.row()]
    listed = ", ".join(f"{tag} {display(record[tag])}" for tag in tags if record.get(tag) is not None)
    return "listed", "{fields}", {"fields": listed}
