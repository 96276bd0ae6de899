"""CE89x as MT512: the net trades of Xetra and Frankfurt, or the single deliveries from Eurex's derivatives."""

from datetime import time
from decimal import Decimal
from typing import IO, Any

from c7reports.catalog import fields as f
from c7reports.catalog.ce89 import EUREX, is_single
from c7reports.catalog.messages.clearing_house import MT512
from c7reports.catalog.messages.codes import DEPOSITORIES, FRANKFURT, short_account, wkn_of
from c7reports.catalog.trades import TRADED
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.model.values import ZERO
from c7reports.operations.conversions import report_file, values
from c7reports.operations.conversions.report_file import Position, ReportFile, require_family

_ORDER = (
    *("settlLoc", "settlAcct", "settlCurrency", "isin", "membClgIdCod", "membTrdngIdCod", "acctTyp"),
    *("trdLoc", "trdDat", "trdNum", "ordrNum", "settlDatCtrct", "trdTim"),
)
_SHORT_FORM_ACCOUNT = 12  # characters
_PRICE_DECIMALS = 4


def _accounts(record: Row, file: ReportFile) -> Row:
    account, is_purchase = record["settlAcct"] or "", record["buySellInd"] == "B"
    short = short_account(account) if record["settlLoc"] == FRANKFURT else "0000"
    common = {"buyer_account" if is_purchase else "seller_account": short, "recipient_account": short}
    if len(account) <= _SHORT_FORM_ACCOUNT:
        return common | {"account": account or None}
    return common | {
        "place_of_settlement": DEPOSITORIES.get(record["settlLoc"]),
        "agent_role": "REAG" if is_purchase else "DEAG",
        "agent": file.bic,
        "agent_account": account,
    }


def _row(record: Row, file: ReportFile, ccp_account: str | None) -> Row:
    is_bond, single, columns = values.is_bond(record), is_single(record), report_file.trade_columns(record)
    interest: Decimal | None = record["accrIntAmnt"]
    if is_bond and record["totQty"] and not single:
        interest = interest or ZERO  # the field is required there
    venue = values.venue_of(record)
    return {
        **columns,
        **_accounts(record, file),
        "order_number": None if single else values.order_number(record["ordrNum"], file.changes),
        "record_type": f"4{1 if record['buySellInd'] == 'B' else 2}{7 if single else 2}",
        "account_type": "PP" if record["acctTyp"] == "PP" else "A1",
        "origin_exchange": venue.exchange,
        "originator": venue.originator,
        "security_type": "FMT" if is_bond else "SHS",
        "instrument_name": record["isin"],  # the report has none, and the line is needed
        "custody_type": "000",
        "quotation": "2" if is_bond else "1",
        "counterparty_account": short_account(ccp_account or report_file.clearing_house_account(record)),
        "price_currency": record["settlCurrency"],
        "price": values.price(record["trdPrc"], _PRICE_DECIMALS, file.changes),
        "interest_days": None if interest is None else 0,
        "accrued_interest": interest,
        "ccp": True,
        "wkn": wkn_of(record["isin"]),
        "trade_time": time.fromisoformat(str(record["trdTim"] or time())[:11]),
        "settlement_location": record["settlLoc"],
        "trade_kind": f.trdTypTl.decodes.get(record["trdTypTl"]) if single else "NETT",
    }


def _single_trades(position: Position, file: ReportFile) -> list[Row]:
    net = position.net
    if net and net["totQty"] != 0 and not (position.singles or position.is_divided):
        raise file.refusal("MT512 holds this report's single trades, and a net trade has none; write MT518", [net])
    return position.singles


def _net_trade(position: Position, file: ReportFile) -> list[Row]:
    if position.net:
        with file.converting([position.net]):
            return [position.net | {"accrIntAmnt": position.net_interest()}]
    if not position.is_divided:
        cause = "MT512 holds this report's net trades, and a single trade has none; write MT518"
        raise file.refusal(cause, position.singles[:1])
    return []


def write(document: Document, out: IO[bytes], bic: Any = None, ccp_account: str | None = None) -> None:
    require_family(document, MT512, TRADED)
    file = ReportFile(document, out, f"CE2{document.definition.code[3:]}", bic)
    is_of_eurex = document.definition.markets == EUREX
    records_of = _single_trades if is_of_eurex else _net_trade
    records = [record for position in report_file.positions_of(file) for record in records_of(position, file)]
    for record in report_file.in_order(records, *_ORDER):
        with file.converting([record]):
            file.write(MT512, [_row(record, file, ccp_account)])
    left_out = "the net trades, ordrNum" if is_of_eurex else "the single trades"
    file.finish(MT512, f"{left_out}, {report_file.LOST}, which of A1 to A9 it is, parts of a hundredth of a second")
