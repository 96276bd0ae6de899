"""What reconciling needs of each report: a few figures and facts per trade."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from c7reports.catalog import codes
from c7reports.catalog.common import TRADE_KEY, has_corporate_action
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition
from c7reports.model.events import Document
from c7reports.model.fields import RECORD_KIND, Row
from c7reports.model.rows import flatten
from c7reports.model.values import ZERO

ACTIONS, PAYMENTS, PENDING, SETTLED, TRADED = FAMILIES = "CB83x", "CD85x", "CE86x", "CE87x", "CE89x"
TRADE_TAGS = tuple(each.tag for each in TRADE_KEY)
CASH_TAGS = ("membClgIdCod", "isin", "settlCurrency", "trdNum")
# What a trade keeps from report to report. Another value is a break in the first, and a note in the second.
FIXED_TAGS = ("buySellInd", "settlCurrency", "settlAcct", "totQty", "totAmnt")
USUAL_TAGS = ("acctTyp", "membTrdngIdCod", "settlDatCtrct")
FACT_TAGS = FIXED_TAGS + USUAL_TAGS
Key = tuple[Any, ...]


class Size(NamedTuple):
    """A figure is a Decimal, or None where the report has it empty."""

    quantity: Any
    amount: Any


def is_own_record(definition: Definition, row: Row) -> bool:
    """Whether it is of the family's own kind of record, and not of one that a later release added."""
    return len(definition.records) == 1 or row[RECORD_KIND.tag] == f"{definition.root.name}Rec"


def own_records(document: Document, other_kinds: set[str]) -> Iterator[Row]:
    """The kinds that are left out go into `other_kinds`."""
    for row in flatten(document):
        if is_own_record(document.definition, row):
            yield row
        else:
            other_kinds.add(row[RECORD_KIND.tag])


@dataclass
class TradeFigures:
    """One report. `sizes` and `facts` have an entry for each record of a trade."""

    code: str
    sizes: dict[Key, list[Size]] = field(default_factory=dict)
    facts: dict[Key, list[tuple[Any, ...]]] = field(default_factory=dict)  # the values of FACT_TAGS
    cash: dict[Key, list[Decimal | None]] = field(default_factory=dict)  # what the member gets, one per record
    explanations: dict[Key, str] = field(default_factory=dict)  # why the trade's figures may jump
    corporate_actions: set[Key] = field(default_factory=set)
    adjusted: set[Key] = field(default_factory=set)  # member and isin of the payments that adjust an amount
    manual: list[Row] = field(default_factory=list)
    gaps: set[Key] = field(default_factory=set)  # trade keys with an empty part
    other_kinds: set[str] = field(default_factory=set)  # of record, which we cannot reconcile
    records: int = 0
    unjoined: int = 0  # records that belong to no trade that we can name

    def _add(self, row: Row, size: Size) -> Key:
        key = tuple(map(row.get, TRADE_TAGS))
        if None in key or not has_value(key[-1]):
            self.unjoined += 1
            self.gaps.add(key)
        else:
            self.sizes.setdefault(key, []).append(size)
            self.facts.setdefault(key, []).append(tuple(map(row.get, FACT_TAGS)))
        if has_corporate_action(row):
            self.corporate_actions.add(key)
            self.explanations[key] = "a corporate action touched it"
        return key

    def add_pending(self, row: Row) -> None:
        self._add(row, Size(row.get("remQty"), row.get("remAmnt")))

    def add_traded(self, row: Row) -> None:
        if row.get("recTypTrd") in ("NET", "GRS"):
            self._add(row, Size(row.get("totQty"), row.get("totAmnt")))
        elif row.get("recTypTrd") != "SGL":
            self._add({tag: row.get(tag) for tag in TRADE_TAGS}, Size(None, None))

    def add_settled(self, row: Row) -> None:
        key = self._add(row, Size(row.get("settlQtyTrdPerStlmnt"), row.get("settlAmntTrdPerStlmnt")))
        if row.get("settlStat") in ("BUY-IN SETTLED", "CASH SETTLED"):
            self.explanations[key] = f"it is {row['settlStat']}"
        if not row.get("totQty") and has_value(row.get("trdNum")):
            amount, side = row.get("settlAmntTrdPerStlmnt"), row.get("buySellInd")
            if amount is None or side not in ("B", "S") or row.get("totQty") is None:
                amount = None
            elif side == "B":
                amount = -amount
            self.cash.setdefault(tuple(map(row.get, CASH_TAGS)), []).append(amount)

    def add_payment(self, row: Row) -> None:
        credit, debit = row.get("cashAmntCredit") or ZERO, row.get("cashAmntDebit") or ZERO
        if has_value(row.get("trdNum")):
            self.cash.setdefault(tuple(map(row.get, CASH_TAGS)), []).append(credit - debit)
        else:
            tags = ("cashRef", "cashTranTyp", "cashTranDesc", "isin", "settlCurrency")
            self.manual.append({**{tag: row.get(tag) for tag in tags}, "amount": credit - debit})
        if row.get("cashTranTyp") in codes.CASH_ADJUSTMENTS:
            self.adjusted.add((row.get("membClgIdCod"), row.get("isin")))

    def add_action(self, row: Row) -> None:
        key = tuple(map(row.get, TRADE_TAGS))
        if row.get("actnTyp") == "DEL":
            self.explanations[key] = "Eurex deleted it (DEL)"
        elif row.get("actnTyp") in codes.NET_TRADE_ACTIONS and None not in key and has_value(key[-1]):
            self.facts.setdefault(key, []).append(tuple(map(row.get, FACT_TAGS)))

    def add_record(self, definition: Definition, row: Row) -> None:
        if is_own_record(definition, row):
            _ADD[definition.family](self, row)
            self.records += 1
        else:
            self.other_kinds.add(row[RECORD_KIND.tag])


_ADD = {
    ACTIONS: TradeFigures.add_action,
    PAYMENTS: TradeFigures.add_payment,
    PENDING: TradeFigures.add_pending,
    SETTLED: TradeFigures.add_settled,
    TRADED: TradeFigures.add_traded,
}


def figures_of(document: Document) -> TradeFigures:
    figures = TradeFigures(document.definition.code)
    for row in flatten(document):
        figures.add_record(document.definition, row)
    return figures
