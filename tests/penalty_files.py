"""Statements of penalties for the deliveries of the desk's scene, written from a few values."""

import shutil
from datetime import date, datetime
from decimal import Decimal
from itertools import count

from support import DATA

from c7reports.catalog.messages.penalties import PENA, with_net_amounts
from c7reports.swift.writer import message_text, output_header

REPORTS, STATEMENTS = DATA / "scenes/desk/reports", DATA / "scenes/desk/penalties"
PARTIES = {"party": "ABCBDEFFXXX", "party_role": "CSDP", "counterparty": "EUXCDEFFXXX", "counterparty_role": "CCPA"}
# On 9 June only this sale fails: 10,000 at 50.00 and 0.01 per cent.
SALE = {
    **PARTIES,
    "list_type": "FWIS",
    "penalty_type": "SEFP",
    "method": "SECU",
    "days": 1,
    "currency": "EUR",
    "amount": "-50",
    "isin": "DE000X000013",
    "price": "50",
    "price_type": "ACTU",
    "price_currency": "EUR",
    "rate": "0.01",
    "rate_type": "LISH",
    "processor_ref": "R000010010",
    "direction": "DELI",
    "payment": "APMT",
    "activity": "SETT",
    "transaction_type": "TRAD",
    "settlement_date": date(2026, 6, 9),
    "account": "70010000",
    "quantity": "10000",
    "quantity_type": "UNIT",
}
_numbers = count(1)


def june(day):
    return date(2026, 6, day)


def penalty(reference="1", day=9, **changes):
    row = SALE | {"penalty_ref": f"F{reference}", "common_penalty_ref": reference}
    row |= dict.fromkeys(["penalty_date", "charged_date"], june(day)) | changes
    numbers = ("amount", "price", "rate", "quantity")
    return {name: Decimal(value) if name in numbers else value for name, value in row.items() if value is not None}


def statement(day, *rows, sender="DAKVDEFFXXX", **values):
    day, number = june(day) if isinstance(day, int) else day, next(_numbers)
    own = {"page": 1, "continuation": "ONLY", "message_ref": f"M{number}", "function": "NEWM", "statement_date": day}
    own |= {"frequency": "DAIL", "update_type": "DELT", "main_account": "NONREF"}
    header = output_header("537", sender, "ABCBDEFFXXX", datetime.combine(day, datetime.min.time()), number)
    rows = with_net_amounts(rows) if all("amount" in row for row in rows) else rows
    return message_text(PENA, header, rows, own | values).encode()


def monthly(net, whole=None, **values):
    row = PARTIES | {"list_type": "CURR", "period_from": june(1), "period_to": june(30), "net_amount": Decimal(net)}
    row |= dict.fromkeys(["list_currency", "net_currency"], "EUR")
    row |= {"global_amount": Decimal(whole), "global_currency": "EUR"} if whole else {}
    return statement(date(2026, 7, 20), row, frequency="MNTH", **values)


def pending(*days):
    return [REPORTS / f"00RPTCE860ABCFR202606{day:02}.XML" for day in days]


def changed(folder, day, *changes):
    """Copy the reports into a folder, with some texts replaced in one day's pending report."""
    if not folder.exists():
        shutil.copytree(REPORTS, folder)
    path = folder / pending(day)[0].name
    text = path.read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)
    return folder


def queried(result):
    return [(each["kind"], each["reference"] or each["dlvId"]) for each in result.queries]


def nets(result):
    return {each["membTrdngIdCod"]: str(each["net"]) for each in result.by_member}


def kinds(result):
    return {each.kind.id for each in result.findings}
