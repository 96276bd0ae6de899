"""The table that `instruct` reads, its settings, and the values of a row that any kind of instruction needs."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from c7reports.catalog import REPORTS
from c7reports.catalog.messages.columns import COLUMNS
from c7reports.catalog.trades import ReleaseStatus
from c7reports.errors import ReportError
from c7reports.model.fields import Field, Row
from c7reports.model.messages import MessageType
from c7reports.model.rows import flat_definition
from c7reports.model.values import ZERO
from c7reports.operations.conversions import values
from c7reports.wording import did_you_mean, quoted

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
WITH_QUANTITY = ("hold", "release")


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
    to: str
    bic: str
    channel: str
    day: date
    transfer: int
    function_code: str
    reference_prefix: str | None
    sender_account: str | None


@dataclass(frozen=True)
class Table:
    """The rows, each with its number, and what their file holds besides."""

    rows: list[tuple[int, Row]]
    name: str | None = None
    unknown_figures: Collection[str] = ()  # the names of unknown columns that hold figures
    hidden_rows: Collection[int] = ()


class Instruction(NamedTuple):
    """The message that a row asks for."""

    message: MessageType
    receiver: str
    values: Row
    subject: tuple[object, ...]  # the trade or delivery
    counts_once: bool  # it means the same however many rows ask for it


def required(row: Row, tag: str, cause: str = "it needs a value") -> Any:
    if row.get(tag) is None:
        raise ReportError(cause, field=tag)
    return row[tag]


def action_of(row: Row, actions: Collection[str]) -> str:
    action = re.sub("[ -]", "_", str(row.get("action") or "").lower())
    if action not in actions:
        found = f"{quoted(row['action'])} is no action{did_you_mean(action, actions)}" if action else "it needs a value"
        raise ReportError(f"{found}; the actions are {', '.join(actions)}", field="action")
    return action


def quantity_on_hold(row: Row) -> Decimal | None:
    """Return how much of the trade is on hold already, or None if the row does not tell."""
    held: Decimal | None = row.get("qtyHold")
    status = row.get("releaseStat")
    if held and status == ReleaseStatus.RELEASED:
        cause = "a released trade has nothing on hold; the quantity to hold or release goes into the column quantity"
        raise ReportError(cause, field="qtyHold")
    if held or status == ReleaseStatus.PARTLY_HELD:
        return held or None
    if status == ReleaseStatus.HELD:
        return row.get("remQty")
    return ZERO if status or "qtyHold" in row else None


def quantity_type_of(row: Row) -> str:
    given: str | None = row.get("quantity_type")
    if given not in (None, "UNIT", "FAMT"):
        raise ReportError(f"{quoted(given)} is not UNIT or FAMT", field="quantity_type")
    if not (given or row.get("instTypCod")):
        cause = "it needs a value, such as EQU or BON, since a bond's quantity is a face amount and no count of units"
        raise ReportError(cause, field="instTypCod")
    usual = values.quantity_type(row)
    if given and row.get("instTypCod") and given != usual:
        raise ReportError(f"it is {given}, and instTypCod {row['instTypCod']} makes it {usual}", field="quantity_type")
    return given or usual


def not_an_account(account: str) -> str:
    lost = ", so a leading zero may be lost" if account.isdecimal() and len(account) < 8 else ""
    return f"{quoted(account)} is not the eight digits of an account at Clearstream in Frankfurt{lost}"
