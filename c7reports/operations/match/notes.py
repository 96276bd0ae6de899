"""The exchange's contract notes against the single trades of CE895."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from functools import cached_property
from typing import Any

from c7reports.catalog.messages import contract_notes
from c7reports.catalog.messages.codes import FRANKFURT, VENUES
from c7reports.catalog.trades import ACTIONS, TRADED, ActionType
from c7reports.errors import BrokenFileError
from c7reports.ledger.reports import ReportEvents
from c7reports.model.conventions import without_zeros
from c7reports.model.findings import BREAK, NOTE, UNCHECKED, WARNING, Finding, Kind
from c7reports.model.values import CENT, EXACT, ZERO
from c7reports.operations.match.engine import Compared, Comparison, Counterpart, Item, Key, Pair, Side, compact
from c7reports.operations.match.messages import NOT_COMPARED, Messages, Received, contradiction_in
from c7reports.operations.match.reports import Reports

_MARKETS = ("XETR", "XFRA")
_MARKET_OF = {VENUES[market].exchange: market for market in _MARKETS}
_RECORD_TYPES = ("112", "122", "113", "123", "213", "223")
SINGLE_TRADE_TAGS = (
    *("trdNum", "trdLoc", "trdDat", "isin", "buySellInd", "totQty", "trdPrc", "totAmnt", "settlCurrency"),
    *("accrIntAmnt", "settlDatCtrct", "ordrNum", "acctTyp", "settlLoc", "settlAcct", "trdTim", "trdTypTl"),
    *("membTrdngIdCod", "netPosTrdId"),
)
_ADDED = ("totQty", "totAmnt", "accrIntAmnt")
_PRICE_STEP = Decimal("0.0001")  # a note has four decimals, and the report six
_ON_EXCHANGE = {"REGULAR": True, "OTC": False, "LIS": False, "XETRA-ENLIGHT": False}
_DAYS_FOR_A_CORRECTION = 5

NO_FILE = Kind("no-notes", UNCHECKED, "no contract notes of {subject} are on hand for {day}")
NOT_CLEARED = Kind("not-cleared", NOTE, "Eurex Clearing does not clear it")()
UNKNOWN_TYPE = Kind("unknown-note", UNCHECKED, "we do not know the record type {subject}, which may be a reversal")
INSERTED = Kind("inserted", NOTE, "Eurex Clearing inserted the trade (INS), so it has no note")()
DELETED = Kind("deleted", NOTE, "Eurex Clearing deleted the trade (DEL)")()
MEMBER_WITHOUT_NOTES = Kind(
    "member-without-notes",
    BREAK,
    "no note is of the trading member {subject}; add its file, or name the others with --trading-member",
)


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
    """Make a key that tells trades with the same figures apart by one more value."""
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
    if own is not None and theirs in (_price(trade), own.quantize(_PRICE_STEP, "ROUND_DOWN", EXACT)):
        return True
    # With a rate, the note's price is in the trading currency, and the report's may be in that of the settlement.
    rate = note.row.get("exchange_rate", ZERO)
    return bool(rate) and _is_near(own, EXACT.multiply(theirs, rate), EXACT.fma(_PRICE_STEP, rate, _PRICE_STEP))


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


def _single_trades(report: ReportEvents) -> Iterator[Item]:
    """Yield an item for each single trade. The row of one that netting has split has the sums, and the `parts`."""
    place = str(report.key)
    for trade in report.single_trades:
        row = compact(trade.record, SINGLE_TRADE_TAGS)
        if trade.parts[1:]:
            row["parts"] = [compact(part.record, _ADDED) for part in trade.parts]
        yield Item(row, report.day, place)


def _trading_day(note: Received) -> date:
    """Return the day in a note's reference. An off-exchange trade may have an earlier trade date."""
    reference = note.rows[0][1]["message_ref"]
    try:
        return date.fromisoformat(f"20{reference[3:9]}")
    except ValueError:
        raise BrokenFileError(f"MT512: the reference {reference} holds no day", note.file, note.line) from None


class NotesComparison(Comparison):
    def __init__(self, reports: Reports, messages: Messages) -> None:
        super().__init__(NOTES, reports.codes(TRADED, _MARKETS))
        self.reports = reports
        self.covered = {(header["venue"], header["file_date"]) for header in messages.note_files}
        for message in messages.of(contract_notes.MT512):
            (note,) = message.items(_trading_day(message))
            self.covered.add((_MARKET_OF.get(note.row["exchange"]), note.day))
            if reports.is_asked(note.day):
                note.ruling = note.ruling or self._why_not_paired(note)
                self.other.append(note)
        self.days = reports.days_in_common(NOTES.title, {day for _, day in self.covered}, self.codes)
        reports.note_silent_days(NOTES.title, self.days, self.codes)
        for day in self.days:
            self.report += _single_trades(reports.read(self.codes[0], day))
        for trade in self.report:
            if ruling := reports.other_member(trade.row):
                trade.ruling = ruling
            elif (venue := trade.row.get("trdLoc"), trade.day) not in self.covered:
                trade.ruling = NO_FILE(venue, day=trade.day)

    @staticmethod
    def _why_not_paired(note: Item) -> Finding | None:
        if not note.row.get("ccp"):
            return NOT_CLEARED
        if (kind := note.row.get("record_type")) not in _RECORD_TYPES:
            return UNKNOWN_TYPE(kind)
        return None

    def has_notes_of(self, venue: str | None, day: date) -> bool:
        """Tell whether a market's notes of a day are on hand. It is named as in the reports or as in a note."""
        return (_MARKET_OF.get(venue, venue), day) in self.covered

    def take_note_of(self, pairs: Sequence[Pair]) -> None:
        self.trades_of = Counter(trade.row.get("membTrdngIdCod") for trade in self.report if not trade.ruling)
        self.members_with_notes = {pair.report.row.get("membTrdngIdCod") for pair in pairs}

    @cached_property
    def _corrections(self) -> set[tuple[Any, ...]]:
        return {
            (action.kind.known, action.leg.trade_date, action.leg.isin, without_zeros(action.leg.number))
            for code in self.reports.codes(ACTIONS)
            for day in self.reports.days_of([code])
            if any(0 <= (day - own).days <= _DAYS_FOR_A_CORRECTION for own in self.days)
            for action in self.reports.read(code, day).actions
        }

    def classify_agreement(self, pair: Pair) -> Finding | None:
        lacks_date = "settlement_date" not in pair.other.row
        return contradiction_in(pair) or (NOT_COMPARED("settlement date") if lacks_date else None)

    def classify_difference(self, pair: Pair) -> Finding | None:
        return contradiction_in(pair)

    def classify_report_item(self, item: Item) -> Finding | None:
        row = item.row
        if (
            ActionType.INSERT,
            row.get("trdDat"),
            row.get("isin"),
            without_zeros(row.get("trdNum")),
        ) in self._corrections:
            return INSERTED
        member = row.get("membTrdngIdCod")
        if self.members_with_notes and member not in self.members_with_notes and self.trades_of[member] > 1:
            return MEMBER_WITHOUT_NOTES(member)
        return None

    def classify_other_item(self, item: Item) -> Finding | None:
        trade = item.row.get("trade_date"), item.row.get("isin"), without_zeros(item.row.get("trade_number"))
        if gap := self.reports.gap(self.codes, item.day):
            return gap
        return DELETED if (ActionType.DELETE, *trade) in self._corrections else None
