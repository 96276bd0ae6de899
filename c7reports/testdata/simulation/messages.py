"""The exchange's and the depository's SWIFT messages for a simulated day, in agreement with its reports."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, time
from decimal import Decimal
from itertools import count, groupby
from operator import attrgetter
from string import ascii_uppercase, digits
from unicodedata import combining, normalize
from zoneinfo import ZoneInfo

from c7reports.catalog.messages import clearing_house, contract_notes, depository
from c7reports.catalog.messages.codes import FRANKFURT, VENUES, short_account, wkn_of
from c7reports.catalog.trades import REPO_VENUE, ReleaseStatus
from c7reports.model.fields import Row
from c7reports.model.messages import MessageType
from c7reports.model.values import EXACT, ZERO
from c7reports.swift.writer import message_text, output_header
from c7reports.testdata.simulation.rows import amount_of, price_of, quantity_of, references
from c7reports.testdata.simulation.trades import ACCOUNTS, BASKET_NAME, Day, Delivery, NetTrade, Single

MEMBER_BIC, DEPOSITORY_BIC = "EXMPDEF0XXX", "DAKVDEFFXXX"  # the 0 marks a BIC for tests
_MAIN_ACCOUNT = short_account(ACCOUNTS["EUR"]["settlAcct"])
_POSTINGS_PER_PAGE = 10
_FIRST_NOTE_COUNTER = 600_001
_STATEMENT_TIME, _NOTE_TIME = time(18, 45), time(22, 30)
_PREFIXES, _SEGMENTS = {"XETR": "XET", "XFRA": "XFR"}, {"XETR": ("XETU", "XETA"), "XFRA": ("FRAU", "FRAA")}
_CONFIRMATIONS = {
    ("B", False): depository.MT544,
    ("B", True): depository.MT545,
    ("S", False): depository.MT546,
    ("S", True): depository.MT547,
}


def _base_36(number: int) -> str:
    return (_base_36(number // 36) if number >= 36 else "") + (digits + ascii_uppercase)[number % 36]


def _plain(name: str) -> str:
    """Return a name without accents, and with a point for each other character that a message cannot hold."""
    letters = "".join(each for each in normalize("NFKD", name) if not combining(each))
    return re.sub(r"^[-:/]|[^A-Za-z0-9 .,()/+'?:-]", ".", letters)[: len(name)]


def _note(trade: NetTrade, parts: list[Single]) -> Row:
    """Return the row of one single trade's contract note. `parts` are the pieces into which netting split it."""
    single, keys, venue = parts[0], trade.keys, VENUES[parts[0].market]
    amount, interest = sum(each.amount for each in parts), sum(each.interest or 0 for each in parts)
    is_bond, is_purchase, is_regular = keys["instTypCod"] == "BON", single.side == "B", single.kind == "REGULAR"
    own = short_account(keys["settlAcct"]) if keys["settlLoc"] == FRANKFURT else _MAIN_ACCOUNT
    theirs = short_account(ACCOUNTS["EUR"]["clgHseSettlAcct"])
    executed = datetime.combine(trade.day, single.time, ZoneInfo("Europe/Berlin")).astimezone(UTC)
    return {
        "message_ref": f"{venue.exchange}{trade.day:%y%m%d}{int(single.number):07}",
        "order_ref": _PREFIXES[single.market] + _base_36(int(single.order)),
        "side": single.side,
        "record_type": f"1{1 if is_purchase else 2}{2 if single.market == 'XETR' else 3}",
        "auto_release": True,
        "account_type": "P1" if keys["acctTyp"] == "PP" else "A1",
        "on_exchange": is_regular,
        "trade_date": trade.day,
        "settlement_date": trade.due,
        "entry_time": single.time.replace(microsecond=0),
        "executed_at": f"{executed:%Y-%m-%dT%H:%M:%S.%f}Z",
        **dict.fromkeys(["origin_exchange", "entry_exchange"], venue.exchange),
        "venue": single.market,
        "segment": _SEGMENTS[single.market][is_regular],
        "originator": venue.originator,
        "security_type": "BON" if is_bond else "SHS",
        "isin": keys["isin"],
        "instrument_name": _plain(keys["instLngNam"]),
        "wkn": wkn_of(keys["isin"]),
        "custody_type": "009",
        "quotation": "2" if is_bond else "1",
        "quantity": quantity_of(sum(each.quantity for each in parts)),
        "price": price_of(single.price),
        "market_value": amount_of(amount - interest),
        "amount": amount_of(amount),
        **dict.fromkeys(["price_currency", "market_currency", "currency"], keys["settlCurrency"]),
        **({"accrued_interest": amount_of(interest), "interest_currency": keys["settlCurrency"]} if interest else {}),
        "counterparty_account": theirs,
        "buyer_account": own if is_purchase else theirs,
        "seller_account": theirs if is_purchase else own,
        **dict.fromkeys(["clearing_account", "recipient_account"], own),
        "ccp": True,
    }


def _notes_file(day: Day, venue: str) -> Iterator[str]:
    sent, counters = datetime.combine(day.date, _NOTE_TIME), count(_FIRST_NOTE_COUNTER)

    def text(message: MessageType, row: Row) -> str:
        header = output_header(message.number, contract_notes.ADDRESS, MEMBER_BIC, sent, next(counters) % 10**6)
        return message_text(message, header, [row])

    yield text(contract_notes.HEADER, {"file_date": day.date, "venue": venue, "created_at": sent.isoformat()})
    trailer = contract_notes.TRAILER.trailer
    assert trailer
    sums: dict[str, Decimal] = dict.fromkeys(trailer.sums, ZERO)
    notes = 0
    for trade in day.traded:
        for _, parts in groupby((each for each in trade.singles if each.market == venue), attrgetter("number")):
            yield text(contract_notes.MT512, note := _note(trade, list(parts)))
            notes += 1
            for total, (column, overflow) in trailer.sums.items():
                sums[total] = EXACT.remainder(EXACT.add(sums[total], note[column]), overflow)
    yield text(contract_notes.TRAILER, {"file_date": day.date, "count": notes + 2, **sums})


def is_at_the_depository(delivery: Delivery) -> bool:
    keys = delivery.parts[0].trade.keys
    return (
        bool(references(delivery)["csdRef"]) and keys["dlvSettlLoc"] == FRANKFURT and keys["instLngNam"] != BASKET_NAME
    )


def _instruction(delivery: Delivery, quantity: int, amount: int) -> Row:
    trade, own_references = delivery.parts[0].trade, references(delivery)
    keys, is_sale = trade.keys, trade.side == "S"
    has_cash = any(part.amount for part in delivery.parts)  # even if this part of it rounds to nothing
    member, house = ("delivering", "receiving") if is_sale else ("receiving", "delivering")
    return {
        **dict.fromkeys(["related_ref", "processor_ref"], own_references["dlvRef"]),
        "trade_ref": own_references["csdRef"],
        "corporate_action_ref": trade.corporate_action,
        "clearing_place": clearing_house.BIC,
        "isin": keys["isin"],
        "instrument_name": _plain(keys["instLngNam"]),
        "quantity_type": "FAMT" if keys["instTypCod"] == "BON" else "UNIT",
        "quantity": quantity_of(quantity),
        **({"currency": keys["settlCurrency"], "amount": amount_of(amount)} if has_cash else {}),
        "payment": "APMT" if has_cash else "FREE",
        "direction": "DELI" if is_sale else "RECE",
        "side": trade.side,
        "activity": "SETT",
        "transaction_type": "REPU" if trade.market == REPO_VENUE else "TRAD",
        "trade_date": trade.day,
        "settlement_date": trade.due,
        "account": keys["dlvSettlAcct"],
        "place_of_settlement": DEPOSITORY_BIC,
        f"{member}_agent": MEMBER_BIC,
        f"{member}_account": keys["dlvSettlAcct"],
        f"{house}_agent": clearing_house.BIC,
        f"{house}_account": keys["clgHseSettlAcct"],
    }


def pending_row(day: Day, delivery: Delivery) -> Row:
    row = _instruction(delivery, delivery.quantity_left, sum(part.amount_left for part in delivery.parts))
    status = "PENF" if delivery.due <= day.date else "PEND"
    reason = "FUTU" if status == "PEND" else "LACK" if row["side"] == "S" else "CLAC"
    if delivery.release_status is ReleaseStatus.HELD:
        reason = "PREA"
    elif delivery.on_hold:
        reason, row["released_quantity"] = "PREL", quantity_of(delivery.quantity_left - delivery.on_hold)
    return row | {"matching_status": "MACH", "settlement_status": status, "reasons": f"{status}//{reason}"}


def _settled(day: Day) -> list[Row]:
    # A day's parts come in order, so what was left after each follows from what is left now.
    left = {id(delivery): 0 if delivery.done else delivery.quantity_left for delivery, _, _ in day.settlements}
    rows = []
    for delivery, shares, _ in reversed(day.settlements):
        quantity, whole = sum(each.quantity for each in shares), sum(part.quantity for part in delivery.parts)
        remaining, left[id(delivery)] = left[id(delivery)], left[id(delivery)] + quantity
        if is_at_the_depository(delivery):
            row = _instruction(delivery, quantity, sum(each.amount for each in shares)) | {"settled_date": day.date}
            if quantity < whole:
                row["partial"] = "PAIN" if remaining else "PARC"
                row["previous_quantity"] = quantity_of(whole - quantity - remaining)
                row["remaining_quantity"] = quantity_of(remaining)
            rows.append(row)
    return rows[::-1]


def _depository_message(
    message: MessageType, day: Day, number: int, rows: list[Row], values: Row, series: str = ""
) -> str:
    sent = datetime.combine(day.date, _STATEMENT_TIME)
    about: Row = {"message_ref": f"{series or message.number}{day.date:%y%m%d}{number:07}", "function": "NEWM"}
    about |= {"prepared_date": day.date, "prepared_time": _STATEMENT_TIME}
    header = output_header(message.number, DEPOSITORY_BIC, MEMBER_BIC, sent, number)
    return message_text(message, header, rows, values | about)


def statement_pages(
    message: MessageType, day: Day, rows: list[Row], dates: list[str], series: str = "", own: Row | None = None
) -> Iterator[str]:
    """Yield a statement's messages. A `series` tells it from others of its type and day, and `own` replaces values."""
    pages = [rows[start : start + _POSTINGS_PER_PAGE] for start in range(0, len(rows) or 1, _POSTINGS_PER_PAGE)]
    values: Row = {"statement_number": series or "800", "frequency": "DAIL", "update_type": "COMP"}
    values |= dict.fromkeys(dates, day.date) | {"main_account": _MAIN_ACCOUNT} | (own or {})
    for number, page in enumerate(pages, 1):
        continuation = "MORE" if number < len(pages) else "LAST" if number > 1 else "ONLY"
        yield _depository_message(
            message, day, number, page, values | {"page": number, "continuation": continuation}, series
        )


def _confirmations(day: Day, settled: list[Row]) -> Iterator[str]:
    for number, row in enumerate(settled, 1):
        yield _depository_message(_CONFIRMATIONS[row["side"], "amount" in row], day, number, [row], row)


def files_of(day: Day) -> dict[str, Iterator[str]]:
    """Return each file's messages, by its path. They must be read before the next day is simulated."""
    stamp = f"{day.date:%Y%m%d}"
    files = {f"notes/{venue}-{stamp}.txt": _notes_file(day, venue) for venue in _PREFIXES}
    pending = [pending_row(day, delivery) for delivery in day.pending if is_at_the_depository(delivery)]
    settled = _settled(day)
    files[f"statements/MT537-{stamp}.fin"] = statement_pages(depository.MT537, day, pending, ["statement_date"])
    files[f"statements/MT536-{stamp}.fin"] = statement_pages(
        depository.MT536, day, settled, ["period_from", "period_to"]
    )
    if settled:
        files[f"confirmations/MT54x-{stamp}.fin"] = _confirmations(day, settled)
    return files
