"""The table that `instruct` takes. It may be an export of pending trades with a column for the action."""

from dataclasses import replace

from c7reports.catalog import REPORTS
from c7reports.catalog.messages.columns import COLUMNS
from c7reports.model.fields import Field
from c7reports.model.flat import flat_definition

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
_OWN = (
    *("action", "quantity", "quantity_type", "order_number", "message_ref", "message_type", "place_code"),
    *("transaction_type", "environment", "instructor", "channel", "ccp_account", "amount"),
)


def _with_other_name(field: Field) -> Field:
    return replace(field, aliases=(_OTHER_NAMES[field.tag],)) if field.tag in _OTHER_NAMES else field


INSTRUCTIONS = flat_definition(
    "table of instructions",
    "Instructions",
    [_PENDING.field(tag) for tag in _PENDING.header],
    [
        *(replace(COLUMNS[column], values={}) for column in _OWN),
        _with_other_name(replace(COLUMNS["link_ref"], tag="linkRef")),
        *(_with_other_name(_PENDING.field(column)) for column in _PENDING.columns),
    ],
)
