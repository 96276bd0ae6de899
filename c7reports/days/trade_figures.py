"""What reconciling needs of each report: a few figures per trade."""

from dataclasses import dataclass, field
from decimal import Decimal
from hashlib import blake2b
from typing import Any, NamedTuple

from c7reports.catalog.common import TRADE, has_corporate_action
from c7reports.model.definitions import Row, has_value
from c7reports.model.events import CLOSE, Document, Node
from c7reports.model.values import ZERO
from c7reports.tree.rows import flatten

TRADE_TAGS = tuple(each.tag for each in TRADE)
CASH_TAGS = ("membClgIdCod", "isin", "settlCurrency", "trdNum")
Key = tuple[Any, ...]


class Size(NamedTuple):
    """A figure is a Decimal, or None where the report has it empty."""

    quantity: Any
    amount: Any


@dataclass
class TradeFigures:
    """One report. `sizes` has a trade's figures, one per record."""

    sizes: dict[Key, list[Size]] = field(default_factory=dict)
    cash: dict[Key, list[Decimal | None]] = field(default_factory=dict)  # what the member gets, one per record
    explanations: dict[Key, str] = field(default_factory=dict)  # why the trade's figures may jump
    adjusted: set[Key] = field(default_factory=set)  # member and isin of cash types 490 to 495
    manual: list[Row] = field(default_factory=list)
    gaps: set[Key] = field(default_factory=set)  # trade keys with an empty part
    records: int = 0
    unjoined: int = 0  # records that belong to no trade that we can name
    digest: bytes = b""

    def _note(self, row: Row, quantity: str, amount: str) -> Key:
        key = tuple(map(row.get, TRADE_TAGS))
        if None in key or not has_value(key[-1]):
            self.unjoined += 1
            self.gaps.add(key)
        else:
            self.sizes.setdefault(key, []).append(Size(row.get(quantity), row.get(amount)))
        if has_corporate_action(row):
            self.explanations[key] = "a corporate action touched it"
        return key

    def _pending(self, row: Row) -> None:
        self._note(row, "remQty", "remAmnt")

    def _traded(self, row: Row) -> None:
        if row.get("recTypTrd") in ("NET", "GRS"):
            self._note(row, "totQty", "totAmnt")
        elif row.get("recTypTrd") != "SGL":
            self._note(row, "", "")

    def _settled(self, row: Row) -> None:
        key = self._note(row, "settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt")
        if row.get("settlStat") in ("BUY-IN SETTLED", "CASH SETTLED"):
            self.explanations[key] = f"it is {row['settlStat']}"
        if not row.get("totQty") and has_value(row.get("trdNum")):
            amount, side = row.get("settlAmntTrdPerStlmnt"), row.get("buySellInd")
            if amount is None or side not in ("B", "S") or row.get("totQty") is None:
                amount = None
            elif side == "B":
                amount = -amount
            self.cash.setdefault(tuple(map(row.get, CASH_TAGS)), []).append(amount)

    def _paid(self, row: Row) -> None:
        credit, debit = row.get("cashAmntCredit") or ZERO, row.get("cashAmntDebit") or ZERO
        if has_value(row.get("trdNum")):
            self.cash.setdefault(tuple(map(row.get, CASH_TAGS)), []).append(credit - debit)
        else:
            tags = ("cashRef", "cashTranTyp", "cashTranDesc", "isin", "settlCurrency")
            self.manual.append({**{tag: row.get(tag) for tag in tags}, "amount": credit - debit})
        if row.get("cashTranTyp") in ("490", "491", "492", "493", "494", "495"):
            self.adjusted.add((row.get("membClgIdCod"), row.get("isin")))

    def _acted(self, row: Row) -> None:
        if row.get("actnTyp") == "DEL":
            self.explanations[tuple(map(row.get, TRADE_TAGS))] = "Eurex deleted it (DEL)"


_TAKE = {
    "CE86x": TradeFigures._pending,
    "CE89x": TradeFigures._traded,
    "CE87x": TradeFigures._settled,
    "CD85x": TradeFigures._paid,
    "CB83x": TradeFigures._acted,
}


def ledger_of(document: Document, digest: bool) -> TradeFigures:
    """The digest covers all below the header, so a report that was packed or made again is still the same."""
    ledger, take, hasher = TradeFigures(), _TAKE[document.definition.family], blake2b()

    def add_to_digest(kind: str, node: Node, row: Row) -> None:
        if node.depth:
            hasher.update(repr((kind, node.values, kind is CLOSE and node.totals)).encode())

    for row in flatten(document, add_to_digest if digest else None):
        take(ledger, row)
        ledger.records += 1
    ledger.digest = hasher.digest()
    return ledger
