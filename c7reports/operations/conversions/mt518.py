"""CE89x as MT518: each net trade, followed by its single trades."""

from datetime import time
from typing import IO, Any

from c7reports.catalog.messages.clearing_house import BIC, MT518
from c7reports.catalog.trades import TRADED
from c7reports.errors import ReportError
from c7reports.model.conventions import has_value
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.operations.conversions import report_file, values
from c7reports.operations.conversions.report_file import Position, ReportFile, require_family

_PRICE_DIGITS = 14  # and the comma


def _position_columns(record: Row, position: Position, file: ReportFile) -> Row:
    if record is position.net:
        return {"record_type": "NETT", "accrued_interest": position.net_interest()}
    net = position.net
    if position.is_divided and not net:
        raise ReportError("a single trade's message refers to its net trade, which was not chosen")
    return {
        "record_type": "SING",
        "accrued_interest": record["accrIntAmnt"],
        "net_ref": report_file.reference(net or record, position.number),
        "net_order_number": net and values.order_number(net["ordrNum"], file.changes),
    }


def _row(record: Row, position: Position, file: ReportFile, ccp_account: str | None) -> Row:
    member, house = ("buyer", "seller") if record["buySellInd"] == "B" else ("seller", "buyer")
    is_bond, price = values.is_bond(record), record["trdPrc"]
    whole_digits = len(str(int(price or 0)))
    return {
        **report_file.trade_columns(record),
        **_position_columns(record, position, file),
        member: file.bic,
        f"{member}_account": record["settlAcct"],
        house: BIC,
        f"{house}_account": ccp_account or f"{report_file.clearing_house_account(record)}0000",
        "function": "NEWM",
        "prepared_date": file.prepared.date(),
        "prepared_time": file.prepared.time(),
        "trade_time": time.fromisoformat(str(record["trdTim"] or time())[:8]),
        "price_type": "PRCT" if is_bond else "ACTU",
        "price_currency": None if is_bond else record["settlCurrency"],
        "price": values.price(price, max(_PRICE_DIGITS - whole_digits, 0), file.changes),
        "venue": record["trdLoc"],
        "payment": values.payment(record["totAmnt"]),
        "order_number": record["ordrNum"] if has_value(record["ordrNum"]) else None,
        "capacity": "PRIN" if record["acctTyp"] == "PP" else "AGEN",
        "quantity_type": values.quantity_type(record),
    }


def write(document: Document, out: IO[bytes], bic: Any = None, ccp_account: str | None = None) -> None:
    require_family(document, MT518, TRADED)
    file = ReportFile(document, out, f"CE3{document.definition.code[3:]}", bic)
    for position in sorted(report_file.positions_of(file), key=lambda position: position.number.zfill(14)):
        for record in filter(None, [position.net, *position.singles]):
            with file.converting([record]):
                file.write(MT518, [_row(record, position, file, ccp_account)])
    file.finish(MT518, f"{report_file.LOST}, settlLoc, trdTypTl, which of A1 to A9 it is, parts of a second")
