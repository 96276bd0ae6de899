"""The contract notes of Xetra and Börse Frankfurt, by the Contract Notes Description of T7 Release 9.0."""

import re
from datetime import date, time

from c7reports.catalog.messages.clearing_house import (
    AMOUNT,
    CUSTODY_AND_COUPON,
    PRICE,
    TRADE_REFERENCE,
    Content,
    interest,
    take_apart,
)
from c7reports.catalog.messages.columns import IN_CENTS, SECONDS, rows_of
from c7reports.model.fields import Field, Row
from c7reports.model.messages import FileTrailer, MessageType, essential, mandatory, optional
from c7reports.model.values import DATE

ISSUER, BANK = "exchange", "DWZXDEFF"
ADDRESS = f"{BANK}BBGA"
_MOMENT = [Field("_day", DATE), Field("_time", SECONDS)]

_FILE = essential(":20:{file_date:6!n}{:7!n none=0000001}")
_HEADER: Content = [
    _FILE,
    essential(":12:000"),
    essential(":77E:BOEGA-SDT{venue:X=XETR|W=XFRA}{_day:6!n}{_time:6!n}{file_date:6!n}"),
]
_TRAILER: Content = [
    _FILE,
    essential(":12:002"),
    essential(":77E:BOEGA-SDT [{:1!a}]{count:6!n}/{total_quantity:10n,3n}/{total_amount:12n,2n}"),
]
_FILE_ROWS = rows_of(
    "MT598", "File header and trailer", [_HEADER, _TRAILER], "file_date venue count total_amount", ["created_at"]
)


def _moment(text: str | None) -> Row:
    return {"_day": date.fromisoformat(text[:10]), "_time": time.fromisoformat(text[11:19])} if text else {}


HEADER = MessageType(
    "598",
    ISSUER,
    "File header",
    _HEADER,
    _FILE_ROWS,
    "\n:12:000",
    BANK,
    _MOMENT,
    complete=lambda row: row.update(created_at=row["_day"] and f"{row['_day']}T{row['_time']}"),
    prepare=lambda row: row | _moment(row.get("created_at")),
    is_file_header=True,
)
_SUMS = {"total_quantity": ("quantity", 10**10), "total_amount": ("amount", 10**12)}
TRAILER = MessageType(
    "598", ISSUER, "File trailer", _TRAILER, _FILE_ROWS, "\n:12:002", BANK, trailer=FileTrailer("count", (2,), _SUMS)
)

_NOTE: Content = [
    essential(":20:{message_ref:16!n}"),
    mandatory(":21:{order_ref:16x none=/NONREF}"),
    essential(
        ":23:{side:BOUGHT=B|SOLD=S}/{record_type:3!n 112 122 113 123 213 223}/{auto_release:[J=true|N=false]}/"
        "/{account_type:2!c A1 P1 M1 I1}/{on_exchange:BS=true|AB=false}[/{:[1!a]}]"
    ),
    essential(":31P:{trade_date:6!n}{origin_exchange:3!c}//{value_type:[2!a] FZ FI}//"),
    mandatory(
        ":30:{settlement_date:6!n none=000000}/{entry_time:[6!n]}/{entry_exchange:[3!c]}///{venue:[4!c] XETR XFRA}"
        "//{segment:[4!c] XETA XETB XETS FRAA FRAB FRAS XETU XETV XETW FRAU FRAV FRAW XOFF}"
    ),
    essential(":35A:{security_type:3!a SHS BON BCE CER FUN SUB RTE WTS UNT MSC}{quantity:10n,3n}"),
    essential(CUSTODY_AND_COUPON + "[\nISIN {serial_isin:12c}]"),
    mandatory(":82D:/{counterparty_account:4!n}/{:[20c]}"),
    mandatory(":87F:APMT/C/{buyer_account:4!n}"),
    optional(":87F:APMT/D/{seller_account:4!n}"),
    PRICE,
    optional(":32M:{market_currency:3!a}{market_value:12n,2n}"),
    interest("interest_currency"),
    optional(":71C:/BROK/{_currency:3!a}{fee:7n,2n}{fee:[/N]}"),
    optional(":36:{exchange_rate:7n,11n}"),
    AMOUNT,
    optional(":57B:{ccp:[J=true]}[/{clearing_account:4!n}]"),
    optional(":20F:{tvtic:52x}"),
    mandatory(
        ":72:{originator:4!n}\n{recipient_account:4!n}[/{wkn:[6x]}]"
        "\n{_day:6!n}{_time:6!n}{_fraction:6!n}{:[9!n] none=000000000}{trader:[6x]}[\n{text:35x}]"
    ),
]


def _complete(row: Row) -> None:
    take_apart(row, "message_ref", TRADE_REFERENCE)
    row["ccp"] = bool(row["ccp"])
    row["executed_at"] = row["_day"] and f"{row['_day']}T{row['_time']}.{row['_fraction']}Z"
    # The prefix decides, since a number in base 36 may look decimal.
    if found := re.fullmatch("(?:XET|XFR) *([0-9A-Z]{1,13})", row["order_ref"] or ""):
        row["order_number"] = str(int(found[1], 36))
    else:
        row["member_order_number"] = row["order_ref"]


def _prepare(row: Row) -> Row:
    executed = row.get("executed_at")
    own = {"ccp": row.get("ccp") or None, "_currency": row.get("currency"), "_fraction": executed and executed[20:26]}
    return row | own | _moment(executed)


MT512 = MessageType(
    "512",
    ISSUER,
    "Contract notes",
    _NOTE,
    rows_of(
        "MT512",
        "Contract notes",
        [_NOTE],
        "venue trade_date trade_number isin side quantity price amount currency settlement_date ccp",
        ["exchange", "trade_number", "order_number", "member_order_number", "executed_at"],
        [IN_CENTS],
    ),
    "\n:23:(BOUGHT|SOLD)/[12]",
    BANK,
    _MOMENT,
    complete=_complete,
    prepare=_prepare,
)

MESSAGES = (HEADER, TRAILER, MT512)
