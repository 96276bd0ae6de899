"""What the comparisons with the depository share: the reports' deliveries, and whose business a posting is."""

from collections.abc import Collection, Hashable, Iterable
from datetime import date
from functools import partial

from c7reports.ledger.tables import CASH
from c7reports.ledger.trade_figures import PAYMENTS, PENDING, SETTLED
from c7reports.model.fields import Row
from c7reports.model.values import display
from c7reports.operations.match.deliveries import SETTLED_SIDE, deliveries_of, per_delivery
from c7reports.operations.match.depository import POSTING, Accounts, is_cancelled
from c7reports.operations.match.items import (
    BREAK,
    DIFFERENT,
    ONLY_OTHER,
    SET_ASIDE,
    UNCHECKED,
    Comparison,
    Counterpart,
    Item,
    Pair,
    Ruling,
    added_up,
)
from c7reports.operations.match.reports import Reports

_DEVIATIONS = ("490", "491")  # the payments that settle a deviation from the instructed amount
_OTHER_BUSINESS = Ruling(SET_ASIDE, "it is not Eurex Clearing's business")
_WITHOUT_DETAILS = Ruling(UNCHECKED, "the statement names the instruction, and gives no details of it")


def instruction_of(row: Row) -> Hashable | None:
    """What the postings of one instruction share. The other columns keep apart what only shares a reference."""
    for column in ("trade_ref", "infrastructure_ref"):
        if column in row:
            return column, row[column]
    references = tuple(map(row.get, ("processor_ref", "related_ref", "common_ref", "corporate_action_ref")))
    return (references, *map(row.get, ("account", "isin", "direction"))) if any(references) else None


def is_reversal(row: Row) -> bool:
    return row.get("transaction_type") == "DAKV/REVL" or row.get("movement") == "REVE"


def lacks_details(row: Row) -> bool:
    """A statement's TRANSDET is optional."""
    return "quantity" not in row and row["message_type"] != "548"


def only_figures_differ(pair: Pair) -> bool:
    return all(each.name in ("quantity", "amount") for each in pair.differences if each.level == BREAK)


def per_instruction(postings: Iterable[Item]) -> list[Item]:
    groups: dict[Hashable, list[Item]] = {}
    for item in postings:
        row, instruction = item.row, None if item.ruling else instruction_of(item.row)
        kind = *map(row.get, ("account", "isin", "currency")), row.get("quantity") == 0
        groups.setdefault((item.day, instruction, kind) if instruction else item, []).append(item)
    return [added_up(parts, POSTING.added) for parts in groups.values()]


class DepositoryComparison(Comparison):
    def __init__(self, counterpart: Counterpart, reports: Reports, accounts: Accounts) -> None:
        self.is_of_settlements = counterpart.report is SETTLED_SIDE
        super().__init__(counterpart, reports.codes(SETTLED if self.is_of_settlements else PENDING))
        self.reports, self.accounts = reports, accounts
        self._deviations: dict[date, dict[object, list[Row]]] = {}

    def days_in_common(self, theirs: Collection[date]) -> list[date]:
        return self.reports.days_in_common(self.counterpart.title, theirs, self.codes)

    def take(self, postings: list[Item], days: list[date]) -> None:
        """Reads the reports of these days."""
        self.days = days
        for day in self.days:
            deliveries = self.reports.read(self.codes[0], day, partial(deliveries_of, day=day))
            self.report += per_delivery(deliveries) if self.is_of_settlements else deliveries
        house = {item.row.get("clgHseSettlAcct") for item in self.report} - {None}
        self.accounts.of_clearing_house.update(map(self.accounts.usual, house))
        postings = [item for item in postings if self.reports.is_asked(item.day)]
        for item in postings:
            if is_reversal(item.row) and not item.ruling:
                item.ruling = self.of_reversal(item)
        self.other = per_instruction(postings) if self.is_of_settlements else postings

    def of_reversal(self, item: Item) -> Ruling:
        return self.of_lone_other(item) or Ruling(ONLY_OTHER, "it is a reversal, which the reports do not show")

    def of_lone_other(self, item: Item) -> Ruling | None:
        row = item.row
        if cause := self.reports.why_not(self.codes, item.day):  # only the report tells all of Eurex Clearing's
            return Ruling(UNCHECKED, cause)
        if lacks_details(row):
            return _WITHOUT_DETAILS
        if not self.accounts.is_with_eurex(row):
            return _OTHER_BUSINESS
        if is_cancelled(row):
            return Ruling(SET_ASIDE, "the instruction is cancelled")
        if row.get("quantity") == 0 and row.get("activity") in ("CLAI", "CORP"):
            return Ruling(SET_ASIDE, "it is a claim's or a corporate action's payment, without a delivery")
        return None

    def _deviations_of(self, day: date) -> dict[object, list[Row]]:
        if day not in self._deviations:
            found = self._deviations[day] = {}
            for code in self.reports.codes(PAYMENTS):
                for row in self.reports.rows(code, day, CASH):
                    if row.get("cashTranTyp") in _DEVIATIONS:
                        found.setdefault(row.get("isin"), []).append(row)
        return self._deviations[day]

    def of_different(self, pair: Pair) -> Ruling | None:
        if lacks_details(pair.other.row):
            return _WITHOUT_DETAILS
        if all(each.name != "amount" for each in pair.differences):
            return None
        payments = [
            f"{'credit' if row.get('cashAmntCredit') else 'debit'} of "
            f"{display(row.get('cashAmntCredit') or row.get('cashAmntDebit'))} (type {row['cashTranTyp']})"
            for row in self._deviations_of(pair.report.day).get(pair.report.row.get("isin"), ())[:3]
        ]
        return (
            Ruling(DIFFERENT, f"the cash report has, in this ISIN, a {' and a '.join(payments)}") if payments else None
        )
