"""The exchange's contract notes against the single trades of CE895."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from datetime import date, time
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from c7reports.catalog.messages import contract_notes
from c7reports.catalog.messages.codes import FRANKFURT, VENUES
from c7reports.errors import ReportError
from c7reports.ledger.tables import TRADE_ACTIONS
from c7reports.ledger.trade_figures import ACTIONS, TRADED, own_records
from c7reports.model.conventions import has_value, without_zeros
from c7reports.model.events import Document
from c7reports.model.values import CENT, EXACT, ZERO
from c7reports.operations.match.items import (
    BREAK,
    NOTE,
    SET_ASIDE,
    UNCHECKED,
    WARNING,
    Compared,
    Comparison,
    Counterpart,
    Item,
    Key,
    Pair,
    Ruling,
    Side,
    compact,
    total,
)
from c7reports.operations.match.messages import Messages, Received
from c7reports.operations.match.reports import Reports

_MARKETS = ("XETR", "XFRA")
_MARKET_OF = {VENUES[market].exchange: market for market in _MARKETS}
_RECORD_TYPES = ("112", "122", "113", "123", "213", "223")
_TAGS = (
    *("trdNum", "trdLoc", "trdDat", "isin", "buySellInd", "totQty", "trdPrc", "totAmnt", "settlCurrency"),
    *("accrIntAmnt", "settlDatCtrct", "ordrNum", "acctTyp", "settlLoc", "settlAcct", "trdTim", "trdTypTl"),
    *("membTrdngIdCod", "netPosTrdId"),
)
_ADDED = ("totQty", "totAmnt", "accrIntAmnt")
_PRICE_STEP = Decimal("0.0001")  # a note has four decimals, and the report six
_ON_EXCHANGE = {"REGULAR": True, "OTC": False, "LIS": False, "XETRA-ENLIGHT": False}
_DAYS_FOR_A_CORRECTION = 5


def _trade(item: Item) -> tuple[Any, ...]:
    row = item.row
    return row.get("trdLoc"), row.get("trdDat"), row.get("buySellInd"), row.get("isin")


def _note(item: Item, isin: str = "isin") -> tuple[Any, ...]:
    row = item.row
    return _MARKET_OF.get(row.get("exchange")), row.get("trade_date"), row.get("side"), row.get(isin)


def _by_number(name: str, isin: str) -> Key:
    return Key(
        name,
        lambda trade: (*_trade(trade), without_zeros(trade.row.get("trdNum"))),
        lambda note: (*_note(note, isin), without_zeros(note.row.get("trade_number"))) if isin in note.row else None,
    )


def _price(trade: Item) -> Decimal | None:
    price: Decimal | None = trade.row.get("trdPrc")
    return price and price.quantize(_PRICE_STEP, "ROUND_HALF_UP", EXACT)


def _time(trade: Item) -> time | None:
    return time.fromisoformat(str(trade.row["trdTim"])[:8]) if "trdTim" in trade.row else None


def _order(trade: Item) -> str | None:
    number: str | None = without_zeros(trade.row.get("ordrNum"))
    return number


def _figures_of_trade(trade: Item) -> tuple[Any, ...]:
    return *_trade(trade), trade.row.get("totQty"), _price(trade)


def _figures_of_note(note: Item) -> tuple[Any, ...]:
    return *_note(note), note.row["quantity"], note.row["price"]


def _by_figures_and(name: str, of_trade: Callable[[Item], object], column: str) -> Key:
    """Trades with the same figures are told apart by one more value."""
    return Key(
        f"quantity and price and {name}",
        lambda trade: (*_figures_of_trade(trade), of_trade(trade)),
        lambda note: (*_figures_of_note(note), note.row[column]) if column in note.row else None,
        is_probable=True,
    )


def _lacks(column: str) -> Callable[[Item, Item], bool]:
    return lambda trade, note: column not in note.row


def _is_near(one: Decimal | None, other: Decimal | None, allowed: Decimal) -> bool:
    return one is not None and other is not None and EXACT.subtract(one, other).copy_abs() <= allowed


def _price_agrees(trade: Item, note: Item) -> bool:
    own, theirs = trade.row.get("trdPrc"), note.row["price"]
    if "exchange_rate" in note.row:  # the note's price is in another currency
        return True
    return own is not None and theirs in (_price(trade), own.quantize(_PRICE_STEP, "ROUND_DOWN", EXACT))


def _amount_agrees(trade: Item, note: Item) -> bool:
    further_parts = len(trade.row["parts"]) - 1 if "parts" in trade.row else 0
    return _is_near(trade.row.get("totAmnt"), note.row["amount"], EXACT.multiply(CENT, further_parts))


def _interest_agrees(trade: Item, note: Item) -> bool:
    theirs = note.row.get("accrued_interest", ZERO).copy_abs()
    return theirs in (each.get("accrIntAmnt", ZERO) for each in (trade.row, *trade.row.get("parts", ())))


def _account(note: Item) -> str | None:
    account: str | None = note.row.get("clearing_account") or note.row.get("recipient_account")
    return account


def _account_agrees(trade: Item, note: Item) -> bool:
    own = trade.row.get("settlAcct", "")
    spellings = (own[:4], own[1:5]) if own.startswith("0") else (own[:4],)
    return trade.row.get("settlLoc") != FRANKFURT or _account(note) in (None, *spellings)


NOTES = Counterpart(
    "notes",
    "the contract notes",
    "single trade",
    "the trading member, and then the exchange's market supervision",
    Side(["trdNum"], "buySellInd", "totQty", "totAmnt", "settlCurrency"),
    Side(["trade_number"], "side", "quantity", "amount", "currency"),
    ("trdLoc", "trdDat", "isin", "trdNum", "buySellInd"),
    keys=[
        _by_number("trade number", "isin"),
        _by_number("trade number and serial ISIN", "serial_isin"),
        _by_figures_and("the number's end", lambda trade: trade.row.get("trdNum", "")[-7:].zfill(7), "trade_number"),
        _by_figures_and("order number", _order, "order_number"),
        _by_figures_and("time", _time, "entry_time"),
        Key("quantity and price", _figures_of_trade, _figures_of_note, is_probable=True),
    ],
    compared=[
        Compared("quantity", BREAK, "totQty", "quantity"),
        Compared("price", BREAK, "trdPrc", "price", _price_agrees),
        Compared("currency", BREAK, "settlCurrency", "currency"),
        Compared("amount", BREAK, "totAmnt", "amount", _amount_agrees),
        Compared("settlement_date", BREAK, "settlDatCtrct", "settlement_date", _lacks("settlement_date")),
        Compared("accrued_interest", WARNING, "accrIntAmnt", "accrued_interest", _interest_agrees),
        Compared("order_number", WARNING, _order, "order_number", _lacks("order_number")),
        Compared(
            "account_type",
            WARNING,
            "acctTyp",
            "account_type",
            lambda trade, note: trade.row.get("acctTyp") == "PP" and note.row.get("account_type") in ("P1", "M1", "I1"),
        ),
        Compared("account", WARNING, "settlAcct", _account, _account_agrees),
        Compared("entry_time", NOTE, _time, "entry_time", _lacks("entry_time")),
        Compared(
            "on_exchange",
            NOTE,
            "trdTypTl",
            "on_exchange",
            lambda trade, note: _ON_EXCHANGE.get(trade.row.get("trdTypTl", "")) in (None, note.row.get("on_exchange")),
        ),
    ],
)


def _single_trades(document: Document, day: date) -> list[Item]:
    """Netting may split a trade. Its row then has the sums, and the `parts`."""
    trades: dict[Hashable, Item] = {}
    place = f"{document.definition.code} of {day}"
    for record in own_records(document, set()):
        if record.get("recTypTrd") == "SGL":
            item = Item(compact(record, _TAGS), day, place)
            key = (*_trade(item), record["trdNum"]) if has_value(record.get("trdNum")) else item
            if (whole := trades.setdefault(key, item)) is not item:
                whole.row.setdefault("parts", [compact(whole.row, _ADDED)]).append(compact(item.row, _ADDED))
                whole.row |= compact({tag: total([whole.row.get(tag), item.row.get(tag)]) for tag in _ADDED})
    return list(trades.values())


def _trading_day(note: Received) -> date:
    """An off-exchange trade may have an earlier trade date."""
    reference = note.rows[0][1]["message_ref"]
    try:
        return date.fromisoformat(f"20{reference[3:9]}")
    except ValueError:
        raise ReportError(f"MT512: the reference {reference} holds no day", note.file, note.line) from None


class NotesComparison(Comparison):
    def __init__(self, reports: Reports, messages: Messages) -> None:
        super().__init__(NOTES, reports.codes(TRADED, _MARKETS))
        self.reports = reports
        self.covered = {(header["venue"], header["file_date"]) for header in messages.note_files}
        for message in messages.of(contract_notes.MT512):
            (note,) = message.items(_trading_day(message))
            self.covered.add((_MARKET_OF.get(note.row["exchange"]), note.day))
            if reports.is_asked(note.day):
                note.ruling = note.ruling or self._ruling(note)
                self.other.append(note)
        self.days = reports.days_in_common(NOTES.title, {day for _, day in self.covered}, self.codes)
        reports.doubt_the_gaps(NOTES.title, self.days, self.codes)
        for day in self.days:
            self.report += reports.read(self.codes[0], day, partial(_single_trades, day=day))
        for trade in self.report:
            if ruling := reports.of_another_member(trade.row):
                trade.ruling = ruling
            elif (venue := trade.row.get("trdLoc"), trade.day) not in self.covered:
                trade.ruling = Ruling(UNCHECKED, f"no contract notes of {venue} are on hand for {trade.day}")

    @staticmethod
    def _ruling(note: Item) -> Ruling | None:
        if not note.row.get("ccp"):
            return Ruling(SET_ASIDE, "Eurex Clearing does not clear it")
        if (kind := note.row.get("record_type")) not in _RECORD_TYPES:
            return Ruling(UNCHECKED, f"we do not know the record type {kind}, which may be a reversal")
        return None

    def learn_from(self, pairs: Sequence[Pair]) -> None:
        self.trades_of = Counter(trade.row.get("membTrdngIdCod") for trade in self.report if not trade.ruling)
        self.members_with_notes = {pair.report.row.get("membTrdngIdCod") for pair in pairs}

    @cached_property
    def _corrections(self) -> set[tuple[Any, ...]]:
        return {
            (row["actnTyp"], row.get("trdDat"), row.get("isin"), without_zeros(row.get("trdNum")))
            for code in self.reports.codes(ACTIONS)
            for day in self.reports.days_of([code])
            if any(0 <= (day - own).days <= _DAYS_FOR_A_CORRECTION for own in self.days)
            for row in self.reports.rows(code, day, TRADE_ACTIONS)
            if row.get("actnTyp") in ("DEL", "INS")
        }

    def of_lone_report(self, item: Item) -> Ruling | None:
        row = item.row
        if ("INS", row.get("trdDat"), row.get("isin"), without_zeros(row.get("trdNum"))) in self._corrections:
            return Ruling(SET_ASIDE, "Eurex Clearing inserted the trade (INS), so it has no note")
        member = row.get("membTrdngIdCod")
        if self.members_with_notes and member not in self.members_with_notes and self.trades_of[member] > 1:
            cause = f"no note is of the trading member {member}; add its file, or name the others with --trading-member"
            return Ruling(UNCHECKED, cause)
        return None

    def of_lone_other(self, item: Item) -> Ruling | None:
        row = item.row
        if cause := self.reports.why_not(self.codes, item.day):
            return Ruling(UNCHECKED, cause)
        if ("DEL", row.get("trade_date"), row.get("isin"), without_zeros(row.get("trade_number"))) in self._corrections:
            return Ruling(SET_ASIDE, "Eurex Clearing deleted the trade (DEL)")
        return None
