"""A row as an instruction to the clearing house for one trade: MT543 for a sale, and MT541 for a purchase."""

import re
from decimal import Decimal

from c7reports.catalog.messages import clearing_house
from c7reports.catalog.messages.codes import FRANKFURT, VENUES, short_account
from c7reports.catalog.messages.instructions import ACTIONS, FILE, MT541, MT543, SWIFT
from c7reports.errors import ReportError
from c7reports.model.fields import Row
from c7reports.model.market import is_isin
from c7reports.model.messages import MessageType
from c7reports.model.values import EXACT, ZERO, display
from c7reports.operations.conversions import values
from c7reports.operations.conversions.instruction_table import (
    WITH_QUANTITY,
    Instruction,
    Settings,
    action_of,
    not_an_account,
    quantity_on_hold,
    quantity_type_of,
    required,
)
from c7reports.wording import quoted

_FOR_SALES = ("hold", "release", "link", "unlink")
_LINKS = {
    "link": ("[A-Z]{4}[0-9]{15}", "the purchase's venue, trade date and number, such as XETR202109299000060"),
    "auto_link": ("[^/]{1,12}", "up to 12 characters, without a slash"),
}
_SIDES = {"543": "S", "541": "B"}
_CCP_ACCOUNT = "75250000"
_CREST = "CCO"
_REPO_PLACE = VENUES["XERE"].place_code
_OF_THE_TRADE = ("trade_number", "order_number", "place_code", "trade_date", "isin")


def _message_type(row: Row, action: str) -> MessageType:
    side = row.get("buySellInd") or _SIDES.get(row.get("message_type", "")) or ("S" if action in _FOR_SALES else None)
    if side is None:
        raise ReportError(f"{action} needs the trade's side, B or S", field="buySellInd")
    if side == "B" and action in _FOR_SALES:
        raise ReportError(f"{action} is only for a sale, and this is a purchase", field="buySellInd")
    if row.get("trdStat") == "BIBL":
        raise ReportError("the trade is blocked for a buy-in, and takes no instruction", field="trdStat")
    return MT543 if side == "S" else MT541


def _most(row: Row, action: str) -> Decimal | None:
    """Return all that is left to hold or release, or None if the row does not tell."""
    remaining, on_hold = row.get("remQty"), quantity_on_hold(row)
    if remaining is None or (on_hold is None and (action == "release" or row.get("releaseStat"))):
        return None
    return on_hold if action == "release" else max(EXACT.subtract(remaining, on_hold or ZERO), ZERO)


def _quantity(row: Row, action: str) -> Decimal:
    """Return the quantity to hold or release, not the new total. By default it is all that the row's figures allow."""
    given: Decimal | None = row.get("quantity")
    if action not in WITH_QUANTITY:
        return given or row.get("remQty") or ZERO  # the clearing house ignores it
    most = _most(row, action)
    limit = row.get("remQty") if most is None else most
    if given is not None and limit is not None and given > limit:
        raise ReportError(f"{display(given)} is more than the {display(limit)} left to {action}", field="quantity")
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
        required(row, "trdLoc")
    code: str = row.get("place_code") or values.venue_of(row).place_code
    if code not in (known := [venue.place_code for venue in VENUES.values()]):
        raise ReportError(f"{quoted(code)} is not one of {', '.join(known)}", field="place_code")
    if row.get("trdLoc") and code != (own := values.venue_of(row).place_code):
        raise ReportError(f"it is {code}, and trdLoc {row['trdLoc']} makes it {own}", field="place_code")
    return code


def _isin(row: Row) -> str:
    isin: str = required(row, "isin")
    if not is_isin(isin):
        raise ReportError(f"{quoted(isin)} is not an ISIN of twelve characters with its check digit", field="isin")
    return isin


def _is_in_frankfurt(row: Row) -> bool:
    return row.get("settlLoc") in (None, FRANKFURT)


def _account(row: Row) -> str:
    """Return the trade's account. One in Frankfurt has eight digits, or the four of a main account."""
    if row.get("settlLoc") == _CREST:
        raise ReportError("these instructions are not for trades that settle in CREST", field="settlLoc")
    account: str = required(row, "settlAcct")
    if _is_in_frankfurt(row) and not re.fullmatch("[0-9]{4}|[0-9]{8}", account):
        advice = "" if row.get("settlLoc") else "; for another depository, give settlLoc"
        raise ReportError(not_an_account(account) + advice, field="settlAcct")
    return account


def _instructor(row: Row, settings: Settings) -> str:
    """Return the sender's account. It can be derived only from an account at Clearstream in Frankfurt."""
    own = short_account(row["settlAcct"]) if _is_in_frankfurt(row) else None
    if not (sender := row.get("instructor") or settings.sender_account or own):
        cause = "an account outside Clearstream in Frankfurt does not show the sender's; give --sender-account"
        raise ReportError(cause, field="settlLoc")
    return sender


def _check_values(row: Row, settings: Settings) -> None:
    if row.get("channel") not in (None, settings.channel):
        raise ReportError(f"it is {quoted(row['channel'])}, and --channel makes it {settings.channel}", field="channel")
    if row.get("transaction_type") not in (None, "TRAD", "REPU"):
        raise ReportError(f"{quoted(row['transaction_type'])} is not TRAD or REPU", field="transaction_type")
    traded, due = required(row, "trdDat"), required(row, "settlDatCtrct")
    if due < traded:
        raise ReportError(f"{due} is before the trade date {traded}", field="settlDatCtrct")


def instruction(row: Row, settings: Settings, env: str) -> Instruction:
    action, account, place_code = action_of(row, ACTIONS), _account(row), _place_code(row)
    is_file, has_quantity = settings.channel == FILE, action in WITH_QUANTITY
    _check_values(row, settings)
    number = values.trade_number(required(row, "trdNum"))
    transaction = row.get("transaction_type") or ("REPU" if place_code == _REPO_PLACE else "TRAD")
    if not int(number) and not (transaction == "REPU" and row.get("order_number")):
        raise ReportError("it needs a number; only a repo with an order_number may lack one", field="trdNum")
    message = _message_type(row, action)
    own: Row = {
        "action": action,
        "channel": settings.channel,
        "trade_number": number,
        "order_number": row.get("order_number"),
        "environment": values.environment(env),
        "instructor": _instructor(row, settings) if is_file else None,
        "place_code": place_code,
        "trade_date": row["trdDat"],
        "settlement_date": row["settlDatCtrct"],
        "isin": _isin(row),
        "quantity": _quantity(row, action),
        "quantity_type": quantity_type_of(row)
        if has_quantity or row.get("quantity_type")
        else values.quantity_type(row),
        "account": account,
        "transaction_type": transaction,
        "ccp_account": row.get("ccp_account") or _CCP_ACCOUNT,
        "link_ref": _link(row, action),
        "currency": None if is_file else required(row, "settlCurrency", f"the channel {SWIFT} needs it"),
        "amount": None if is_file else ZERO,
    }
    counts_once = not has_quantity or own["quantity"] == _most(row, action)
    return Instruction(message, clearing_house.BIC, own, (message, *map(own.get, _OF_THE_TRADE)), counts_once)
