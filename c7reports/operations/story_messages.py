"""Finds the depository's messages on a trade's deliveries, by the keys with which `match` pairs them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from c7reports.catalog.messages import codes
from c7reports.catalog.messages.depository import MT536, MT537, MT548
from c7reports.catalog.trades import PENDING, SETTLED, LegId
from c7reports.ledger.ledger import Ledger
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, UNCHECKED, Finding, Kind
from c7reports.model.market import next_business_day
from c7reports.model.values import display
from c7reports.operations.match.deliveries import SETTLED_SIDE, deliveries_of
from c7reports.operations.match.depository import Accounts, references_contradict
from c7reports.operations.match.engine import Item, Key
from c7reports.operations.match.match import of_the_depository
from c7reports.operations.match.messages import CAME_BEFORE, WITHDRAWN, Messages, Received
from c7reports.operations.match.postings import is_reversal
from c7reports.operations.match.reports import Reports
from c7reports.operations.match.statements import FAULTY, FURTHER_STATUS
from c7reports.operations.story_events import Story, delivery_of

NOT_OURS = Kind(
    "postings-not-ours",
    NOTE,
    "Left out: {count:count posting} with a delivery's reference, but for another account, ISIN or direction. If the "
    "account only has another spelling, name that under [accounts] in a file for --map",
)
MAY_BE_ANOTHERS = Kind(
    "postings-without-reference",
    UNCHECKED,
    "left out: {count:count posting} that may be on a delivery of this trade, but no reference says so",
)
NO_MESSAGE = Kind("no-message", NOTE, "None of the messages on hand is on a delivery of this trade")()
_STATUSES = {
    "processing_status": codes.PROCESSING_STATUSES,
    "matching_status": codes.MATCHING_STATUSES,
    "settlement_status": codes.SETTLEMENT_STATUSES,
}
_EVENTS = {MT536.code: "posted", MT537.code: "in the statement", MT548.code: "status"}


@dataclass
class _Delivery:
    """A delivery of the story, with the days on which a message may be on it."""

    row: Row
    legs: dict[LegId, None]
    first: date
    last: date


class Posting(NamedTuple):
    """What a message says of one of the story's deliveries."""

    message: Received
    line: int
    item: Item
    delivery: _Delivery


def _deliveries(ledger: Ledger) -> list[_Delivery]:
    found: dict[tuple[object, ...], _Delivery] = {}
    for report in filter(None, map(ledger.read, ledger.inbox.entries(PENDING, SETTLED))):
        for delivery, item in zip(report.deliveries, deliveries_of(report), strict=True):
            if item.ruling:  # it has no id, or never reaches this depository
                continue
            made = [day for event in delivery.events if isinstance(day := event.leg.trade_date, date)]
            # A delivery that is only pending has the size of its whole instruction, which tells it from a payment.
            row = {SETTLED_SIDE.quantity: item.row.get("totInstQtyDlvId")} | item.row
            key = delivery_of(delivery.events[0]), *map(row.get, ("dlvRef", "csdRef", "dlvSettlAcct"))
            own = found.setdefault(key, _Delivery(row, {}, min(made, default=report.day), report.day))
            own.legs |= dict.fromkeys(event.leg for event in delivery.events)
            own.last = date.max if report.day == ledger.inbox.days.last else next_business_day(report.day)
    return list(found.values())


class _Fit(Enum):
    OURS = auto()
    NOT_OURS = auto()
    UNCERTAIN = auto()


def _is_of_another_instruction(delivery: Row, posting: Row, accounts: Accounts) -> bool:
    """Tell whether a posting names another account, ISIN or side. A match would call that a break."""
    pairs = (
        (accounts.usual(delivery.get("dlvSettlAcct")), accounts.usual(posting.get("account"))),
        (delivery.get("isin"), posting.get("isin")),
        (delivery.get("buySellIndDlvId"), posting.get("side")),
    )
    return any(own and theirs and own != theirs for own, theirs in pairs)


def _fit(delivery: _Delivery, posting: Item, keys: Sequence[Key], accounts: Accounts) -> _Fit | None:
    """Tell whether a posting is on a delivery. A key that has to be unique in a whole report proves nothing here."""
    if not delivery.first <= posting.day <= delivery.last:
        return None
    own = Item(delivery.row, posting.day, "")
    # A reference is looked for on any account, so that a posting is not lost in silence for its account's spelling.
    account = posting.row.get("account") or delivery.row.get("dlvSettlAcct")
    on_its_account = Item(delivery.row | {"dlvSettlAcct": account}, posting.day, "")
    for key in keys:
        value = key.of_report(own if key.must_be_unique else on_its_account)
        if value is None or value != key.of_other(posting):
            continue
        if key.must_be_unique:
            return None if references_contradict(own, posting) else _Fit.UNCERTAIN
        return _Fit.NOT_OURS if _is_of_another_instruction(own.row, posting.row, accounts) else _Fit.OURS
    return None


def postings_on(ledger: Ledger, messages: Messages, accounts: Accounts) -> tuple[list[Posting], list[Finding]]:
    """Return the postings on the deliveries in a ledger, and what has to be said of the others."""
    deliveries, reports = _deliveries(ledger), Reports(ledger, None)
    places = {id(row): (message, line) for message in messages.received for line, row in message.rows}
    postings, left_out = [], {_Fit.NOT_OURS: 0, _Fit.UNCERTAIN: 0}
    for comparison in of_the_depository(reports, messages, accounts):
        for item in (part for each in comparison.other for part in each.each_part if part.ruling != FURTHER_STATUS):
            fits = {_fit(each, item, comparison.counterpart.keys, accounts): each for each in deliveries}
            if _Fit.OURS in fits:
                postings.append(Posting(*places[id(item.row)], item, fits[_Fit.OURS]))
            elif fit := next((each for each in left_out if each in fits), None):
                left_out[fit] += 1
    findings = [each for each in reports.findings if each.kind == FAULTY]
    for kind, fit in ((NOT_OURS, _Fit.NOT_OURS), (MAY_BE_ANOTHERS, _Fit.UNCERTAIN)):
        if left_out[fit]:
            findings.append(kind(count=left_out[fit]))
    return postings, findings if postings else [*findings, NO_MESSAGE]


def _details(posting: Posting, figures: Row) -> Iterator[str]:
    row, ruling = posting.item.row, posting.item.ruling
    if figures["quantity"] is not None:
        cash = "" if figures["amount"] is None else f" for {display(figures['amount'])} {figures['currency']}"
        yield f"{display(figures['quantity'])}{cash}"
    if row.get("partial") == "PAIN":
        yield "a part"
    yield from (words.get(code) or code for column, words in _STATUSES.items() if (code := row.get(column)))
    if reasons := codes.reasons_in_words(row.get("reasons")):
        yield reasons
    if is_reversal(row) or posting.message.function == "RVSL":
        yield "a reversal"
    if ruling in (WITHDRAWN, CAME_BEFORE):
        yield str(ruling)


def in_words(posting: Posting, story: Story) -> Row:
    """Return what a posting adds to a story's line. Figures that include another client's trades are left out."""
    delivery, row = posting.delivery.row, posting.item.row
    others = story.others_on.get((delivery.get("isin"), delivery["dlvId"]), set())
    is_shown = others <= set(story.trading_members)
    figures = {column: row.get(column) if is_shown else None for column in ("quantity", "amount", "currency")}
    named = f"delivery {delivery['dlvId']}{', which also carries other trades' if others else ''}"
    event, detail = _EVENTS.get(posting.message.type.code, "confirmed"), "; ".join([*_details(posting, figures), named])
    return {"event": event, "detail": detail, "dlvId": delivery["dlvId"]} | figures
