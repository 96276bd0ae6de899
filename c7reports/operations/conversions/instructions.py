"""The conversion of a table of holds, releases and links into MT543 and MT541."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from c7reports.catalog import REPORTS
from c7reports.catalog.messages import clearing_house
from c7reports.catalog.messages.codes import FRANKFURT, VENUES, short_account
from c7reports.catalog.messages.columns import COLUMNS
from c7reports.catalog.messages.instructions import ACTIONS, FILE, MT541, MT543, SWIFT
from c7reports.errors import ReportError
from c7reports.model.fields import SIMULATION, Field, Row
from c7reports.model.market import is_isin
from c7reports.model.messages import MessageType
from c7reports.model.rows import flat_definition
from c7reports.model.values import EXACT, ZERO, display
from c7reports.operations.conversions import values
from c7reports.swift.writer import input_header, message_text
from c7reports.wording import did_you_mean, display_list, notify, plural, quoted

_PENDING = REPORTS["CE860"]
# A column may also have the name that it has in a message's row.
_OTHER_NAMES = {
    "trdNum": "trade_number",
    "trdDat": "trade_date",
    "trdLoc": "venue",
    "settlDatCtrct": "settlement_date",
    "settlAcct": "account",
    "settlCurrency": "currency",
    "buySellInd": "side",
    "linkRef": "link_ref",
}
_OWN_COLUMNS = (
    *("action", "quantity", "quantity_type", "order_number", "message_ref", "message_type", "place_code"),
    *("transaction_type", "environment", "instructor", "channel", "ccp_account", "amount"),
)
_FOR_SALES = ("hold", "release", "link", "unlink")
_LINKS = {
    "link": ("[A-Z]{4}[0-9]{15}", "the purchase's venue, trade date and number, such as XETR202109299000060"),
    "auto_link": ("[^/]{1,12}", "up to 12 characters, without a slash"),
}
_SIDES = {"543": "S", "541": "B"}
_CCP_ACCOUNT = "75250000"
_REFERENCE_LENGTH = 16
_CREST, _NO_SENDER = "CCO", "0000"


def _with_other_name(field: Field) -> Field:
    return replace(field, aliases=(_OTHER_NAMES[field.tag],)) if field.tag in _OTHER_NAMES else field


INSTRUCTIONS = flat_definition(
    "table of instructions",
    "Instructions",
    [_PENDING.field(tag) for tag in _PENDING.header],
    [
        *(replace(COLUMNS[column], values={}) for column in _OWN_COLUMNS),
        _with_other_name(replace(COLUMNS["link_ref"], tag="linkRef")),
        *(_with_other_name(_PENDING.field(column)) for column in _PENDING.columns),
    ],
)


@dataclass(frozen=True)
class Settings:
    bic: str
    channel: str
    env: str  # as reports have it
    day: date
    transfer: int
    function_code: str
    reference_prefix: str
    sender_account: str | None


def _required(row: Row, tag: str, cause: str = "it needs a value") -> object:
    if row.get(tag) is None:
        raise ReportError(cause, field=tag)
    return row[tag]


def _action(row: Row) -> str:
    action = re.sub("[ -]", "_", str(row.get("action") or "").lower())
    if action not in ACTIONS:
        found = f"{quoted(row['action'])} is no action{did_you_mean(action, ACTIONS)}" if action else "it needs a value"
        raise ReportError(f"{found}; the actions are {', '.join(ACTIONS)}", field="action")
    return action


def _message_type(row: Row, action: str) -> MessageType:
    side = row.get("buySellInd") or _SIDES.get(row.get("message_type", "")) or ("S" if action in _FOR_SALES else None)
    if side is None:
        raise ReportError(f"{action} needs the trade's side, B or S", field="buySellInd")
    if side == "B" and action in _FOR_SALES:
        raise ReportError(f"{action} is only for a sale, and this is a purchase", field="buySellInd")
    if row.get("trdStat") == "BIBL":
        raise ReportError("the trade is blocked for a buy-in, and takes no instruction", field="trdStat")
    return MT543 if side == "S" else MT541


def _quantity(row: Row, action: str) -> Decimal:
    """Return the quantity to hold or release, not the new total. By default it is all that the row's figures allow."""
    given: Decimal | None = row.get("quantity")
    remaining: Decimal | None = row.get("remQty")
    if action not in ("hold", "release"):
        return given or remaining or ZERO  # the clearing house ignores it
    most = None
    if remaining is not None and (action == "hold" or "qtyHold" in row):
        on_hold = row.get("qtyHold") or (remaining if row.get("releaseStat") == "H" else ZERO)
        most = EXACT.subtract(remaining, on_hold) if action == "hold" else on_hold
    if given is not None and most is not None and given > most:
        raise ReportError(f"{display(given)} is more than the {display(most)} left to {action}", field="quantity")
    if not (quantity := most if given is None else given):
        cause = f"nothing is left to {action}" if most == 0 else f"{action} needs a quantity above zero"
        raise ReportError(cause, field="quantity")
    return quantity


def _link(row: Row, action: str) -> str | None:
    link: str | None = row.get("linkRef")
    if action in _LINKS and not re.fullmatch(_LINKS[action][0], link or ""):
        raise ReportError(f"{action} needs {_LINKS[action][1]}", field="link_ref")
    if link and action not in _LINKS:
        raise ReportError(f"{action} takes none; leave it empty", field="link_ref")
    return link


def _place_code(row: Row) -> str:
    if not row.get("place_code"):
        _required(row, "trdLoc")
    code: str = row.get("place_code") or values.venue_of(row).place_code
    if code not in (known := [venue.place_code for venue in VENUES.values()]):
        raise ReportError(f"{quoted(code)} is not one of {', '.join(known)}", field="place_code")
    return code


def _isin(row: Row) -> str:
    isin = str(_required(row, "isin"))
    if not is_isin(isin):
        raise ReportError(f"{quoted(isin)} is not an ISIN of twelve characters with its check digit", field="isin")
    return isin


def _instructor(row: Row, settings: Settings) -> str:
    """Return the sender's account. It can be derived only from an account at Clearstream in Frankfurt."""
    if row.get("settlLoc") == _CREST:
        raise ReportError("these instructions are not for trades that settle in CREST", field="settlLoc")
    own = short_account(row["settlAcct"]) if row.get("settlLoc") in (None, FRANKFURT) else _NO_SENDER
    return row.get("instructor") or settings.sender_account or own


def _asks_for_nothing(row: Row) -> bool:
    """Tell whether this row of an export of pending trades has no action, quantity or link, so is no instruction."""
    return "action" in row and "trdStat" in row and not any(map(row.get, ("action", "quantity", "linkRef")))


def _is_for_tests(bic: str) -> bool:
    return bic[7] == "0"


def _check_against_settings(row: Row, settings: Settings) -> None:
    """Refuse an amount, or another channel or environment, so that a row meant for tests never reaches production."""
    for column, own in (("channel", settings.channel), ("environment", values.environment(settings.env))):
        if row.get(column) not in (None, own):
            option = "--channel" if column == "channel" else "--env"
            raise ReportError(f"it is {quoted(row[column])}, and {option} makes it {own}", field=column)
    if row.get("amount"):
        raise ReportError("an instruction moves no cash; leave it empty", field="amount")


def _instruction(row: Row, settings: Settings) -> tuple[MessageType, Row]:
    _check_against_settings(row, settings)
    action, account, is_file = _action(row), str(_required(row, "settlAcct")), settings.channel == FILE
    number, transaction = values.trade_number(str(_required(row, "trdNum"))), row.get("transaction_type") or "TRAD"
    if not int(number) and not (transaction == "REPU" and row.get("order_number")):
        raise ReportError("it needs a number; only a repo with an order_number may lack one", field="trdNum")
    for column, codes in (("transaction_type", ("TRAD", "REPU")), ("quantity_type", ("UNIT", "FAMT"))):
        if row.get(column) not in (None, *codes):
            raise ReportError(f"{quoted(row[column])} is not {' or '.join(codes)}", field=column)
    return _message_type(row, action), {
        "action": action,
        "channel": settings.channel,
        "message_ref": row.get("message_ref"),
        "trade_number": number,
        "order_number": row.get("order_number"),
        "environment": values.environment(settings.env),
        "instructor": _instructor(row, settings),
        "place_code": _place_code(row),
        "trade_date": _required(row, "trdDat"),
        "settlement_date": _required(row, "settlDatCtrct"),
        "isin": _isin(row),
        "quantity": _quantity(row, action),
        "quantity_type": row.get("quantity_type") or values.quantity_type(row),
        "account": account,
        "transaction_type": transaction,
        "ccp_account": row.get("ccp_account") or _CCP_ACCOUNT,
        "link_ref": _link(row, action),
        "currency": None if is_file else _required(row, "settlCurrency", f"the channel {SWIFT} needs it"),
        "amount": None if is_file else ZERO,
    }


def _text(message: MessageType, row: Row, settings: Settings) -> str:
    return message_text(message, input_header(message.number, settings.bic, clearing_house.BIC), [row])


def _in_a_file(texts: list[str], account: str, settings: Settings) -> Iterator[str]:
    about = {"file_account": account, "file_date": settings.day, "transfer_number": f"{settings.transfer:04}"}
    yield _text(clearing_house.HEADER, about | {"transfer_kind": f"001-CCP-{settings.function_code}"}, settings)
    yield from texts
    yield _text(clearing_house.TRAILER, about | {"count": len(texts) + 1}, settings)


class _Instructions:
    """The messages so far: one for each trade and action, although an export has a row for each delivery."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.texts: dict[str, list[str]] = {}  # by the sender's account
        self.repeats: list[int] = []
        self._earlier: dict[tuple[object, ...], tuple[int, Row]] = {}
        self._references: dict[str, int] = {}

    def add(self, number: int, row: Row) -> None:
        message, own = _instruction(row, self.settings)
        key = message, *map(own.get, ("action", "trade_number", "order_number", "place_code", "trade_date", "isin"))
        first_number, first = self._earlier.setdefault(key, (number, own))
        if first is not own and first != own:
            raise ReportError(f"row {first_number} has the same action on this trade, with other values; make them one")
        if first is not own:
            self.repeats.append(number)
            return
        prefix = self.settings.reference_prefix
        reference = own["message_ref"] or prefix + str(len(self._earlier)).zfill(_REFERENCE_LENGTH - len(prefix))
        if (other := self._references.setdefault(reference, number)) != number:
            raise ReportError(f"row {other} has {reference} too", field="message_ref")
        text = _text(message, own | {"message_ref": reference}, self.settings)
        self.texts.setdefault(own["instructor"], []).append(text)


def instruction_file(rows: Iterable[tuple[int, Row]], settings: Settings, name: str | None) -> bytes:
    """Return the file of messages for the numbered rows. Raise one ReportError that names every wrong row."""
    if settings.env == SIMULATION and settings.channel == SWIFT and not _is_for_tests(settings.bic):
        cause = (
            "over SWIFT only the BIC marks an instruction as a test, so the simulation needs 0 as its eighth character"
        )
        raise ReportError(cause, name, field="bic")
    instructions, errors, lacks_types = _Instructions(settings), [], False
    without_action, short_accounts = 0, set[str]()
    for number, row in rows:
        if _asks_for_nothing(row):
            without_action += 1
            continue
        if row.get("settlLoc") in (None, FRANKFURT) and re.fullmatch("[0-9]{5,7}", row.get("settlAcct") or ""):
            short_accounts.add(row["settlAcct"])
        lacks_types |= not (row.get("quantity_type") or row.get("instTypCod"))
        try:
            instructions.add(number, row)
        except ReportError as error:
            errors.append(ReportError(error.cause, name, row=number, field=error.field))
    if errors or not instructions.texts:
        raise ReportError.of_all(errors) if errors else ReportError("there is no instruction to write", name)
    place = f"{name}: " if name else ""
    if instructions.repeats:
        notify(f"{place}a row that repeats an instruction is left out: row {display_list(instructions.repeats, 10)}")
    if without_action:
        notify(f"{place}no instruction is written for {plural(without_action, 'row')} without an action")
    if short_accounts:
        accounts = display_list(sorted(short_accounts))
        notify(f"{place}an account at Clearstream has eight digits, so a leading zero may be lost: {accounts}")
    if _NO_SENDER in instructions.texts and settings.channel == FILE:
        notify(f"{place}outside Clearstream in Frankfurt the sender's account is {_NO_SENDER}; see --sender-account")
    if lacks_types:
        notify(f"{place}quantities are written as units; for a bond, give instTypCod BON or quantity_type FAMT")
    if settings.env != SIMULATION and _is_for_tests(settings.bic):
        notify(f"{settings.bic} is a BIC for tests, and these instructions are for production; see --env")
    parts = [
        text
        for account, texts in instructions.texts.items()
        for text in (_in_a_file(texts, account, settings) if settings.channel == FILE else texts)
    ]
    return "".join(parts).encode("ascii")
