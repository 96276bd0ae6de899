"""The fields of the reports that books can be compared in, and the check of a mapping against them."""

from collections.abc import Mapping
from typing import NamedTuple

from c7reports.files.table_headers import squeezed
from c7reports.ledger.tables import NET_TRADES, PENDING_TRADES, SETTLEMENTS, SINGLE_TRADES, Table, fields_of
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field
from c7reports.model.values import Number, Text
from c7reports.operations.match.mapping import BooksMapping
from c7reports.wording import did_you_mean, quoted


class _Figures(NamedTuple):
    item: str
    day: str  # the tag that gives a row's day, if the books have it
    quantity: str
    amount: str


FIGURES = {
    PENDING_TRADES: _Figures("pending trade", "rptPrntEffDat", "remQty", "remAmnt"),
    SETTLEMENTS: _Figures("settlement", "settlDatActual", "settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt"),
    NET_TRADES: _Figures("net trade", "trdDat", "totQty", "totAmnt"),
    SINGLE_TRADES: _Figures("single trade", "trdDat", "totQty", "totAmnt"),
}


def figures_of(mapping: BooksMapping, table: Table) -> list[str]:
    """Return the mapped quantities and amounts, which add up over an item's parts. The table's own come first."""
    own = [tag for tag in (FIGURES[table].quantity, FIGURES[table].amount) if tag in mapping.columns]
    return own + [tag for tag in mapping.columns if tag not in own and tag.endswith(("Qty", "Amnt"))]


def _check_figures(mapping: BooksMapping, table: Table, fields: Mapping[str, Field]) -> None:
    numbers = [tag for tag in mapping.columns if isinstance(fields[tag].format, Number)]
    for tag, headings in mapping.columns.items():
        if headings[1:] and tag not in numbers:
            raise mapping.error("only a figure may have several headings", f"columns.{tag}")
    for tag in mapping.negative:
        if tag not in numbers:
            raise mapping.error(f"it is no figure of [columns]{did_you_mean(tag, numbers)}", f"negative.{tag}")
    kind = FIGURES[table]
    if mapping.add_rows and not {kind.quantity, kind.amount} & set(numbers):
        cause = f"it needs a column for {kind.quantity} or {kind.amount}, or a doubled row would pass"
        raise mapping.error(cause, "add_rows")


def checked_fields(mapping: BooksMapping, table: Table, definition: Definition) -> Mapping[str, Field]:
    """Return the fields that the mapping may name. Raise if it names another."""
    fields = fields_of(table, definition)
    if table is PENDING_TRADES:
        fields["rptPrntEffDat"] = definition.field("rptPrntEffDat")
    if table is SETTLEMENTS:  # a trade's own figures stand in only one of its rows
        del fields["totQty"], fields["totAmnt"]
    kind, headings = FIGURES[table], dict[str, str]()
    for tag, named in mapping.columns.items():
        if tag not in fields:
            figures = f"; its figures are {kind.quantity} and {kind.amount}" if "Qty" in tag or "Amnt" in tag else ""
            raise mapping.error(f"{table.name} has no such tag{did_you_mean(tag, fields)}{figures}", f"columns.{tag}")
        for heading in named:
            if (other := headings.setdefault(squeezed(heading), tag)) != tag:
                raise mapping.error(f"{quoted(heading)} is the heading of {other} too", f"columns.{tag}")
    for tag in ("trdNum", "buySellInd") if table is SINGLE_TRADES and not mapping.negative else ("trdNum",):
        if tag not in mapping.columns:
            instead = "; if a sign gives the side, say so with negative" if tag == "buySellInd" else ""
            raise mapping.error(f"{tag} is needed, since it is part of the key{instead}", "columns")
    for tag, values in mapping.values.items():
        if tag not in mapping.columns or not isinstance(fields[tag].format, Text):
            cause = f"it is no text column of [columns]{did_you_mean(tag, set(mapping.columns) - {tag})}"
            raise mapping.error(cause, f"values.{tag}")
        for theirs, ours in values.items():
            if fields[tag].values and ours not in {**fields[tag].values, **fields[tag].later_values}:
                raise mapping.error(fields[tag].not_a_value(ours), f"values.{tag}.{theirs}")
    _check_figures(mapping, table, fields)
    return fields
