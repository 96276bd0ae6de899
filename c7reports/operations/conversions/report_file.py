"""The file of messages that a report becomes, and the CE89x positions and columns that MT518 and MT512 share."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from decimal import Decimal
from typing import IO, NamedTuple

from c7reports.catalog.messages import clearing_house
from c7reports.catalog.messages.codes import FRANKFURT
from c7reports.errors import ReportError
from c7reports.ledger.events import Traded
from c7reports.ledger.reports import ReportEvents, events_of
from c7reports.model.events import Document
from c7reports.model.excerpts import divided_in
from c7reports.model.fields import PRODUCTION, SIMULATION, Row
from c7reports.model.messages import MessageType
from c7reports.model.values import EXACT, ZERO, display
from c7reports.operations.conversions import values
from c7reports.operations.conversions.values import Changes, checked_bic
from c7reports.swift.writer import message_text, output_header
from c7reports.wording import display_list, notify, quoted

_NO_ACCOUNT = _NO_TRANSFER = "9999"
_COUNTER = 999_999  # the same in every report
LOST = "surplusFlg, processingMethod, linkRef, acctPos, releaseStat, the deliveries"  # in MT518 and MT512
LEAVE_OUT = "to convert the others, leave these out with --where"


def require_family(document: Document, message: MessageType, *families: str) -> None:
    if document.definition.family not in families:
        cause = f"{message.code} is written from {' and '.join(families)}, and this is a {document.definition.code}"
        raise ReportError(cause, document.name)


class ReportFile:
    def __init__(self, document: Document, out: IO[bytes], code: str, bic: object) -> None:
        """Write the file's header. `code` is that of the earlier report, such as CE260."""
        self.document, self.code, self.bic, self._out = document, code, checked_bic(bic), out
        header = document.header
        if not (header.get("rptPrntEffDat") and header.get("envText") in (PRODUCTION, SIMULATION)):
            raise ReportError("messages need the header's rptPrntEffDat and envText", document.name)
        self.day, self.env = header["rptPrntEffDat"], header["envText"]
        clock = time.fromisoformat(str(header.get("rptPrntEffTim") or time())[:8])
        self.prepared = datetime.combine(header.get("rptPrntRunDat") or self.day, clock)
        self.changes, self.count, self.is_divided = Changes(), 0, divided_in(document)
        self._other_columns = dict.fromkeys(document.definition.added_columns)
        self._own_columns = frozenset(document.definition.columns)
        self._about = {"file_account": _NO_ACCOUNT, "file_date": self.day, "transfer_number": _NO_TRANSFER}
        self.write(clearing_house.HEADER, [self._about | {"report": code}])

    def write(self, message: MessageType, rows: Sequence[Row], values: Row | None = None) -> None:
        header = output_header(message.number, clearing_house.BIC, self.bic, self.prepared, _COUNTER) + "{3:{108:}}"
        self._out.write(message_text(message, header, rows, values).encode("ascii"))
        self.count += 1

    def refusal(self, cause: str, records: Sequence[Row], field: str | None = None) -> ReportError:
        trades = " or ".join(dict.fromkeys(f"trade {each['trdNum']} in {each['isin']}" for each in records))
        return ReportError(f"{cause} ({trades})", self.document.name, field=field)

    @contextmanager
    def converting(self, records: Sequence[Row]) -> Iterator[None]:
        """Add the file's name and the records' trades to any ReportError, and note the records' unknown fields."""
        for record in records:
            self._other_columns |= dict.fromkeys(sorted(record.keys() - self._own_columns))
        try:
            yield
        except ReportError as error:
            raise self.refusal(error.cause, records, error.field) from error

    def finish(self, message: MessageType, lost: str) -> None:
        self.write(clearing_house.TRAILER, [self._about | {"count": self.count}])
        name, others = self.document.name, ", ".join(self._other_columns)
        notify(f"{name}: {message.code} has no place for {lost}{f', or for {others}' if others else ''}")
        if excerpt := self.document.excerpt:
            notify(f"{name}: the messages hold only the records where {excerpt.description}")
        self.changes.tell(name)


class Position(NamedTuple):
    """A net trade with its single trades. The report may lack either."""

    net: Row | None
    singles: list[Row]
    is_divided: bool  # a filter or a split took some of its records

    @property
    def number(self) -> str:
        return (self.net["trdNum"] if self.net else self.singles[0]["netPosTrdId"]) or ""

    def net_interest(self) -> Decimal | None:
        """Return the net trade's interest. A report usually has only the single trades'. A cash-only trade has none."""
        if not (self.net and self.net["totQty"]) or self.net["accrIntAmnt"] is not None:
            return self.net["accrIntAmnt"] if self.net else None
        bearing = [each for each in self.singles if each["accrIntAmnt"] is not None]
        if self.is_divided and (bearing or values.is_bond(self.net)):
            raise ReportError("a net trade's interest is the sum over its single trades, and not all were chosen")
        total = ZERO
        for single in bearing:
            values.require_side(single)
            add = EXACT.add if single["buySellInd"] == self.net["buySellInd"] else EXACT.subtract
            total = add(total, single["accrIntAmnt"])
        return total if bearing else None


def _key(row: Row, number_tag: str) -> tuple[object, ...]:
    return row["membClgIdCod"], row["isin"], row["trdDat"], row[number_tag]


def _check_records(report: ReportEvents, file: ReportFile) -> None:
    """Refuse records that no message would hold, and a net trade whose figures are not known."""
    if report.unknown_kinds:
        cause = f"messages have no place for records of the kind {display_list(sorted(report.unknown_kinds))}"
        raise ReportError(f"{cause}; {LEAVE_OUT}", report.name)
    for event in report.of_kind(Traded):
        if not (event.is_net or event.is_single):
            cause = f"{quoted(event.record['recTypTrd'] or '')} is neither a net nor a single trade; {LEAVE_OUT}"
            raise file.refusal(cause, [event.record], "recTypTrd")
    for net in report.net_trades:
        for tag in ("buySellInd", "totQty", "totAmnt"):
            if len(stated := dict.fromkeys(each.record[tag] for each in net.events)) > 1:
                cause = f"the net trade stands several times, with {' and with '.join(map(display, stated))}"
                raise file.refusal(f"{cause}, so we cannot tell which holds", [net.first.record], tag)
        if net.events[1:]:
            file.changes.add("a net trade that is repeated with equal figures is written once", net.first.leg.number)


def positions_of(file: ReportFile) -> list[Position]:
    """Return each net trade with its single trades. The report is held in memory, since messages have another order."""
    report = events_of(file.document)
    _check_records(report, file)
    positions = [Position(net, [], file.is_divided(net)) for net in (trade.record for trade in report.net_trades)]
    by_key = {_key(net, "trdNum"): position for position in positions if (net := position.net)}
    for single in (trade.record for trade in report.single_trades):
        if (key := _key(single, "netPosTrdId")) not in by_key:
            positions.append(by_key.setdefault(key, Position(None, [], file.is_divided(single))))
        by_key[key].singles.append(single)
    return positions


def in_order(rows: Iterable[Row], *tags: str) -> list[Row]:
    """Sort the rows by the fields. Trade and order numbers are padded with zeros, so 9 comes before 10."""
    widths = {"trdNum": 14, "ordrNum": 20}
    return sorted(rows, key=lambda row: [str(row[tag] or "").zfill(widths.get(tag, 0)) for tag in tags])


def reference(record: Row, number: str | None) -> str:
    if not (exchange := values.venue_of(record).exchange):
        raise ReportError(f"messages have no number for the venue {record['trdLoc']}", field="trdLoc")
    if record["trdDat"] is None:
        raise ReportError("it needs a value", field="trdDat")
    return f"{exchange}{record['trdDat']:%y%m%d}{values.trade_number(number)}"


def clearing_house_account(record: Row) -> str:
    """Return the first four digits of the clearing house's account, which the report does not have."""
    if values.is_bond(record):
        return "7530" if record["trdLoc"] == "XEUR" else "7525"
    return "8501" if record["settlLoc"] == FRANKFURT else "7525"


def trade_columns(record: Row) -> Row:
    values.require_terms(record, "totQty", "totAmnt")
    return {
        "message_ref": reference(record, record["trdNum"]),
        "trade_date": record["trdDat"],
        "settlement_date": record["settlDatCtrct"],
        "isin": record["isin"],
        "side": record["buySellInd"],
        "quantity": record["totQty"],
        "currency": record["settlCurrency"],
        "amount": record["totAmnt"],
        "clearing_member": record["membClgIdCod"],
        "trading_member": record["membTrdngIdCod"],
    }
