"""CE86x and CE87x as MT536: one posting for each record, with the figures that do not repeat."""

from collections.abc import Iterable, Iterator
from itertools import count, groupby, islice
from operator import itemgetter
from typing import IO, Any

from c7reports.catalog.codes import SETTLEMENT_STATUSES
from c7reports.catalog.messages.clearing_house import BIC, MT536
from c7reports.catalog.messages.codes import DEPOSITORIES, wkn_of
from c7reports.catalog.trades import PENDING, SETTLED, gc_pooling_flag, is_repo, leg_number
from c7reports.catalog.uninstructed import WHOLE_OF, fill_in_uninstructed_parts
from c7reports.errors import ReportError
from c7reports.ledger.reports import own_records
from c7reports.model.conventions import has_value
from c7reports.model.events import Document
from c7reports.model.fields import RECORD_KIND, Row
from c7reports.model.print_views import PrintView
from c7reports.model.rows import flatten
from c7reports.operations.conversions import values
from c7reports.operations.conversions.report_file import LEAVE_OUT, ReportFile, require_family

POSTINGS_PER_PAGE = 4
_NO_ACCOUNT = "00000000"
_EVENING_CODES = ("CE265", "CE266", "CE267")
_TYPES = {"EQU": "STOCK", "SUB": "RIGHT", "FUN": "FUND", "BON": "BOND"}
_STATUSES = {
    "PEND": "PENDING",
    "PART": "PENDING",
    "BLCK": "TIBL",
    "PARTIALLY SETTLED": "PART",
    "BUY-IN SETTLED": "BUYI",
    "CASH SETTLED": "CASH",
}
_STATEMENTS: dict[str, Row] = {
    PENDING: {"frequency": "DAIL", "update_type": "COMP"},
    SETTLED: {"frequency": "INDA", "update_type": "DELT", "statement_number": "011"},  # the day's last run
}
_LOST_IN_BOTH = (
    "the totals, a delivery's and a trade's whole figures, dlvId beside a dlvRef, csdRef, corpActnRef, "
    "underlyingDlvRef, acctPos, the members' names"
)
_LOST = {PENDING: f"qtyHold, a purchase's hold, {_LOST_IN_BOTH}", SETTLED: _LOST_IN_BOTH}
_NEEDED = {PENDING: tuple(WHOLE_OF), SETTLED: ("settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt")}
_RELEASE_STATUSES = {"R": "RELEASED", "H": "BLOCKED", "P": "BLOCKED"}


def _with_uninstructed_parts(records: Iterable[Row], file: ReportFile) -> Iterator[Row]:
    for _, of_one_isin in groupby(records, itemgetter("membClgIdCod", "isin")):
        for record in fill_in_uninstructed_parts(listed := list(of_one_isin), file.is_divided):
            if any(record[part] is None for part in WHOLE_OF):
                cause = "it depends on other records of the trade, which were not chosen, lack a figure or disagree"
                raise file.refusal(f"the part without a delivery is not known: {cause}", [record])
        yield from listed


def _parties(record: Row, file: ReportFile) -> Row:
    if not has_value(record["dlvId"]):
        return {}
    if not (depository := DEPOSITORIES.get(record["dlvSettlLoc"])):
        file.changes.add("a dlvSettlLoc whose BIC we do not know is left out", record["dlvSettlLoc"])
    member, house = ("delivering", "receiving") if record["buySellInd"] == "S" else ("receiving", "delivering")
    return {
        "delivery_ref": record["dlvRef"] or record["dlvId"],
        "place_of_settlement": depository,
        f"{member}_agent": file.bic,
        f"{member}_account": record["dlvSettlAcct"],
        f"{house}_agent": BIC,
        f"{house}_account": record["clgHseSettlAcct"],
    }


def _customer_status(record: Row) -> str | None:
    if record["trdStat"] == "BIBL":
        return "BIBL"
    if record["buySellInd"] == "S":
        return _RELEASE_STATUSES.get(record["releaseStat"])
    return "LATE" if record["trdStat"] == "LATE" or record["numbOfDaysLate"] else "PENDING"


def _pending(record: Row, file: ReportFile) -> Row:
    is_evening, days = file.code in _EVENING_CODES, int(record["numbOfDaysLate"] or 0)
    if days > 99:
        file.changes.add("a numbOfDaysLate above 99 is written as 99", days)
    return {
        "quantity": record["remQtyTrdPerDlvId"],
        "amount": record["remAmntTrdPerDlvId"],
        "activity": "SETT" if is_evening or record["corpActnInd"] in ("N", None) else "CORP",
        "settlement_date": record["settlDatCtrct"],
        "status": _STATUSES.get(record["trdStat"], record["trdStat"]),
        "customer_status": _customer_status(record),
        "days_late": min(days, 99),
        "corporate_action": record["corpActnInd"],
        "gc_pooling": gc_pooling_flag(record) if is_evening else None,
    }


def _settled(record: Row, file: ReportFile, number: int) -> Row:
    status = _STATUSES.get(record["settlStat"], record["settlStat"])
    is_known = record["settlStat"] in SETTLEMENT_STATUSES
    return {
        "quantity": record["settlQtyTrdPerStlmnt"],
        "amount": record["settlAmntTrdPerStlmnt"],
        "activity": "SETT",
        "settled_date": record["settlDatActual"],
        "status": status,
        "customer_status": "SETTLED" if is_known else "NA",
        "days_late": 0,
        "corporate_action": "Y" if has_value(record["corpActnRef"]) else "N",
        "cash_pending": "N" if status in ("SETTLED", "PART") else None,
        "settlement_id": f"{file.day:%Y%m%d}{number:08}",
    }


def _posting(record: Row, file: ReportFile, number: int) -> Row:
    venue, family = values.venue_of(record), file.document.definition.family
    values.require_terms(record, *_NEEDED[family])
    reference = f"C{values.environment(file.env)}{venue.originator}10{values.trade_number(record['trdNum'])}"
    own = _pending(record, file) if family == PENDING else _settled(record, file, number)
    return {
        **own,
        **_parties(record, file),
        **dict.fromkeys(["pool_ref", "previous_ref", "trade_ref"], reference),
        **dict.fromkeys(["price_date", "input_date", "trade_date"], record["trdDat"]),
        "account": record["settlAcct"],
        "isin": record["isin"],
        "instrument_name": values.instrument_name(record["instLngNam"], file.changes),
        "instrument_type": _TYPES.get(record["instTypCod"], record["instTypCod"]),
        "wkn": wkn_of(record["isin"]),
        "place_code": venue.place_code,
        "venue": record["trdLoc"],
        "origin": "D" if record["trdLoc"] == "XEUR" else "T",
        "quantity_type": values.quantity_type(record),
        "currency": record["settlCurrency"],
        "side": record["buySellInd"],
        "payment": values.payment(own["amount"]),
        "account_type": record["acctTyp"],
        "clearing_member": record["membClgIdCod"],
        "trading_member": record["membTrdngIdCod"],
        "processing": "G" if "GROSS" in (record["infoList"] or "") else "S",
        "order_number": values.order_number(record["ordrNum"], file.changes),
        "report": file.code,
        "transaction_type": "REPU" if is_repo(record) else "TRAD",
        "trade_suffix": "00000",
        "trade_type": "X",
        "order_netting": "N",
        "contract_type": "R" if is_repo(record) else "S",
        "leg": leg_number(record),
    }


def _write_pages(file: ReportFile, account: str, records: Iterator[Row], numbers: Iterator[int]) -> None:
    statement = _STATEMENTS[file.document.definition.family] | {"main_account": account}
    statement |= {"prepared_date": file.prepared.date(), "period_from": file.day, "period_to": file.day}
    if file.document.excerpt and statement["update_type"] == "COMP":
        statement["update_type"] = None  # a reader would take what is missing for settled
    following = list(islice(records, POSTINGS_PER_PAGE))
    for page in count(1):
        own, following, postings = following, list(islice(records, POSTINGS_PER_PAGE)), []
        for record in own:
            with file.converting([record]):
                postings.append(_posting(record, file, next(numbers)))
        about = {"page": page, "continuation": "MORE" if following else "LAST", "message_ref": f"{file.count + 1:016}"}
        with file.converting(own):
            file.write(MT536, postings, statement | about)
        if not following:
            return


def _own_rows(document: Document) -> Iterator[Row]:
    """Yield the rows. Refuse a kind of record that a later release added, since no posting would hold it."""
    own = own_records(document.definition)
    for row in flatten(document):
        if (kind := row.get(RECORD_KIND.tag)) and not (own and kind == document.definition.unique_names[own]):
            raise ReportError(f"MT536 has no place for records of the kind {kind}; {LEAVE_OUT}", document.name)
        yield row


def write(document: Document, out: IO[bytes], bic: Any = None, view: PrintView | None = None) -> None:
    require_family(document, MT536, PENDING, SETTLED)
    family, code = document.definition.family, f"CE2{document.definition.code[3:]}"
    if view and view.code not in (code, *_EVENING_CODES):
        raise ReportError(f"{view.code} is not written as MT536; the one other form is CE265", document.name)
    file, numbers = ReportFile(document, out, view.code if view else code, bic), count(1)
    records = _own_rows(document)
    if family == PENDING:
        records = _with_uninstructed_parts(records, file)
    for (_, account), own in groupby(records, itemgetter("settlLoc", "settlAcct")):
        _write_pages(file, account, own, numbers)
    if file.count == 1:
        _write_pages(file, _NO_ACCOUNT, iter(()), numbers)
    file.finish(MT536, _LOST[family])
