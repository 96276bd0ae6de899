"""What a report's page shows where its definition does not say."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate

from c7reports.model.definitions import Definition
from c7reports.model.fields import LABEL_ROLES, RECORD_KIND, FieldRole, Row
from c7reports.model.levels import Slot, Sum
from c7reports.model.pages import RowSums

_CHARACTERS_ACROSS = 135  # what a screen of 1280 pixels has room for
_FIRST_ROLES = (*LABEL_ROLES, FieldRole.CURRENCY)


def _that_fit(definition: Definition, columns: list[str]) -> list[str]:
    widths = (4 + max(len(column), min(definition.field(column).format.width, 16)) for column in columns)
    room = _CHARACTERS_ACROSS - (20 if definition.records[1:] else 0)
    return [column for column, end in zip(columns, accumulate(widths), strict=True) if end <= room] or columns[:1]


def first_columns(definition: Definition) -> list[str]:
    known = {*definition.columns, *(each.field.tag for each in definition.page.derived)}
    declared = [each.tag for each in definition.page.first_columns if each.tag in known]
    if not declared:
        declared = [column for role, column in definition.roles.items() if role in _FIRST_ROLES and column in known]
        declared += [each.tag for each in definition.summary_fields if each.tag in known]
        declared += [slot.column for record in definition.records for slot in record.fields]
        declared = _that_fit(definition, list(dict.fromkeys([*declared, *definition.columns])))
    return list(dict.fromkeys([RECORD_KIND.tag, *declared])) if definition.records[1:] else declared


def _signed_amount(of: Sum, row: Row) -> Decimal | None:
    amount: Decimal | None = row.get(of.amount.tag)
    side = row.get(of.signed_by.tag) if of.signed_by else of.plus
    if amount is None:
        return Decimal(0) if of.empty_is_zero else None
    return amount if side == of.plus else amount.copy_negate() if side == of.minus else None


def row_sums(definition: Definition) -> RowSums | None:
    """Without a declaration, what the report's own totals add up of its records."""
    if definition.page.sums:
        return definition.page.sums
    of_records = {slot.column for record in definition.records for slot in record.fields}
    totals = (slot.sum for level in definition.levels for slot in level.totals)
    summed: Sequence[Sum] = list(dict.fromkeys(of for of in totals if of and of.amount.tag in of_records))
    if not summed:
        return None
    titles = [of.amount.title or of.amount.tag for of in summed]
    signed = [title for title, of in zip(titles, summed, strict=True) if of.signed_by]
    return RowSums(titles, lambda row: [_signed_amount(of, row) for of in summed], signed=signed)


def total_title(column: str, slot: Slot | None) -> str:
    words = slot and slot.sum and column == slot.name and (slot.field.title or slot.field.meaning or slot.label)
    return words.rstrip(".") if words else column
