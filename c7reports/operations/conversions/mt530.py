"""A row as an MT530, which asks Clearstream in Frankfurt to hold or release one delivery."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext

from c7reports.catalog.messages.codes import DEPOSITORIES, FRANKFURT
from c7reports.catalog.messages.processing_commands import ACTIONS, MT530, TEST_BIC
from c7reports.errors import ReportError
from c7reports.model.conventions import has_value
from c7reports.model.fields import SIMULATION, Row
from c7reports.model.values import EXACT, display
from c7reports.operations.conversions.instruction_table import (
    Instruction,
    Settings,
    action_of,
    not_an_account,
    quantity_on_hold,
    quantity_type_of,
    required,
)
from c7reports.wording import quoted

# What is open of a delivery, by the best figure that a row has.
_OPEN_QUANTITIES = ("remQtyDlvId", "totInstQtyDlvId", "remQtyTrdPerDlvId", "remQty")
# A delivery's figure and a trade's part in it, the best pair first.
_WHOLE_AND_PART = (
    ("remQtyDlvId", "remQtyTrdPerDlvId"),
    ("totInstQtyDlvId", "totQtyTrdPerDlvId"),
    ("remQtyDlvId", "remQty"),
    ("totInstQtyDlvId", "totQty"),
)
_OF_A_TRADE = ("trdNum", "trdDat", "buySellInd", *dict.fromkeys(part for _, part in _WHOLE_AND_PART))

Numbered = Sequence[tuple[int, Row]]


def _reference(row: Row) -> str:
    if row.get("dlvSettlLoc") not in (None, FRANKFURT):
        cause = f"an MT530 is only for a delivery at Clearstream in Frankfurt, and this one is at {row['dlvSettlLoc']}"
        raise ReportError(cause, field="dlvSettlLoc")
    if not has_value(row.get("csdRef")):
        raise ReportError("it needs a value, since Clearstream knows a delivery by this reference", field="csdRef")
    return str(row["csdRef"])


def _account(row: Row) -> str:
    account: str = required(row, "dlvSettlAcct")
    if not re.fullmatch("[0-9]{8}", account):
        raise ReportError(not_an_account(account), field="dlvSettlAcct")
    return account


def _open_quantity(row: Row) -> Decimal | None:
    return next((row[tag] for tag in _OPEN_QUANTITIES if row.get(tag) is not None), None)


def _check_partial_release(row: Row, quantity: Decimal, settings: Settings) -> None:
    """Refuse what T2S rejects, as far as the row shows it."""
    side = "buySellIndDlvId" if row.get("buySellIndDlvId") else "buySellInd"
    if row.get(side) == "B":
        raise ReportError("only the side that delivers can release a part, and this delivery is a receipt", field=side)
    if (due := row.get("settlDatCtrct")) and due > settings.day:
        raise ReportError(f"a part cannot be released before the delivery is due, on {due}", field="settlDatCtrct")
    if quantity <= 0:
        raise ReportError("a partial release needs a quantity above zero", field="quantity")
    if (whole := _open_quantity(row)) is not None and quantity >= whole:
        cause = f"{display(quantity)} is not less than the delivery's {display(whole)}; to release all, leave it empty"
        raise ReportError(cause, field="quantity")
    if (held := row.get("qtyHoldDlvId")) and quantity > held:
        raise ReportError(f"{display(quantity)} is more than the {display(held)} on hold", field="quantity")


def instruction(row: Row, settings: Settings, env: str) -> Instruction:
    action, reference, account = action_of(row, ACTIONS), _reference(row), _account(row)
    own: Row = {"function": "NEWM", "prepared_date": settings.day, "account": account}
    own |= {"related_ref": reference, "action": action}
    if row.get("linkRef"):
        raise ReportError(f"{action} takes none; leave it empty", field="link_ref")
    if (quantity := row.get("quantity")) is None:
        quantity_on_hold(row)  # refuses a quantity that was typed into qtyHold
    elif action == "release":
        _check_partial_release(row, quantity, settings)
        own |= {"quantity": quantity, "quantity_type": quantity_type_of(row), "direction": "DELI"}
    elif quantity != _open_quantity(row):
        raise ReportError("an MT530 always holds the whole delivery; leave it empty", field="quantity")
    receiver = TEST_BIC if env == SIMULATION else DEPOSITORIES[FRANKFURT]
    return Instruction(MT530, receiver, own, (reference,), counts_once="quantity" not in own)


def _trade_of(row: Row) -> tuple[object, ...]:
    return tuple(map(row.get, _OF_A_TRADE))


def _is_for_a_trade(row: Row) -> bool:
    return any(row.get(tag) is not None for tag in ("trdNum", *(part for _, part in _WHOLE_AND_PART)))


def _other_trades(asking: Numbered, of_the_delivery: Numbered) -> str | None:
    """Say how we know that a delivery carries more than the trades that ask for a change, or return None."""
    trades = {_trade_of(row): row for _, row in asking}
    for number, row in of_the_delivery:
        if _is_for_a_trade(row) and _trade_of(row) not in trades:
            return f"row {number} has another"
    rows = list(trades.values())
    for whole, part in _WHOLE_AND_PART:
        if all(row.get(whole) is not None and row.get(part) is not None for row in rows):
            side = rows[0].get("buySellIndDlvId") or rows[0].get("buySellInd")
            with localcontext(EXACT):
                own = sum(row[part] if row.get("buySellInd") in (side, None) else -row[part] for row in rows)
            # A trade's own figure may be spread over several deliveries, so only less than the whole tells.
            differs = own != rows[0][whole] if part.endswith("PerDlvId") else own < rows[0][whole]
            return f"{whole} is {display(rows[0][whole])}, and {part} comes to {display(own)}" if differs else None
    return None


def faults_of_deliveries(table: Numbered, asked: dict[int, Instruction]) -> Iterator[ReportError]:
    """Yield an error where a change would reach trades that do not ask for it, or undo another change."""
    deliveries: dict[object, list[tuple[int, Row]]] = {}
    for number, row in table:
        deliveries.setdefault(row.get("csdRef"), []).append((number, row))
    for reference, rows in deliveries.items():
        holds, releases = (
            [(number, row) for number, row in rows if number in asked and asked[number].values["action"] == action]
            for action in ("hold", "release")
        )
        for asking in filter(None, (holds, releases)):
            if all(_is_for_a_trade(row) for _, row in asking) and (proof := _other_trades(asking, rows)):
                advice = "give all of them this action, or write a row without a trade's columns"
                cause = f"an MT530 changes the whole delivery, and {quoted(reference)} carries other trades ({proof})"
                yield ReportError(f"{cause}; {advice}", row=asking[0][0], field="csdRef")
        if holds and releases:
            (hold, _), (release, _) = holds[0], releases[0]
            if release < hold or "quantity" not in asked[release].values:
                cause = f"row {hold} holds this delivery, so one of the two would undo the other"
                yield ReportError(cause, row=release, field="action")
