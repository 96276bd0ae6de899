"""What the comparisons with the depository share: the reports' deliveries, and whose business a posting is."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from datetime import date

from c7reports.catalog.trades import PAYMENTS, PENDING, SETTLED
from c7reports.ledger.events import Payment
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, NOTE, UNCHECKED, Finding, Kind
from c7reports.model.values import display
from c7reports.operations.match.depository import (
    POSTING,
    SETTLED_SIDE,
    STATUSES,
    Accounts,
    custodian_of,
    deliveries_of,
    is_cancelled,
    per_delivery,
)
from c7reports.operations.match.engine import Compared, Comparison, Counterpart, Item, Pair, added_up
from c7reports.operations.match.messages import NOT_COMPARED, contradiction_in
from c7reports.operations.match.reports import Reports

_DEVIATIONS = ("490", "491")  # the payments that settle a deviation from the instructed amount


def _deviations_in_words(finding: Finding) -> str:
    payments = (
        f"{'credit' if each.credit else 'debit'} of {display(each.credit or each.debit)} (type {each.type})"
        for each in finding.values["payments"]
    )
    return f"the cash report has, in this ISIN, a {' and a '.join(payments)}"


OTHER_BUSINESS = Kind("other-business", NOTE, "it is not Eurex Clearing's business")()
UNKNOWN_BUSINESS = Kind(
    "unknown-business", UNCHECKED, "nothing on hand tells whether it is Eurex Clearing's business"
)()
CANCELLED = Kind("cancelled", NOTE, "the instruction is cancelled")()
CLAIM = Kind("claim", NOTE, "it is a claim's or a corporate action's payment, without a delivery")()
WITHOUT_DETAILS = Kind("without-details", UNCHECKED, "the message names the instruction, and gives no details of it")()
_MAP_IT = "say which of the reports' accounts it is, under [accounts] in a file for --map"
CUSTODIANS_ACCOUNT = Kind(
    "custodians-account", UNCHECKED, f"{{subject}} is the custodian {{sender}}'s own number of an account; {_MAP_IT}"
)
UNKNOWN_ACCOUNT = Kind("unknown-account", BREAK, f"if {{subject}} is only another spelling, {_MAP_IT}")
AS_INSTRUCTED = Kind(
    "as-instructed", UNCHECKED, "a part has settled, and the message shows all that was instructed, not what is left"
)()
REVERSAL = Kind("reversal", BREAK, "it is a reversal, which the reports do not show")()
DEVIATIONS = Kind("deviations", BREAK, _deviations_in_words)


def instruction_of(row: Row) -> Hashable | None:
    """Return what the postings of one instruction share. A weak reference counts only with the account."""
    for column in ("trade_ref", "infrastructure_ref"):
        if column in row:
            return column, row[column]
    references = tuple(map(row.get, ("processor_ref", "related_ref", "common_ref", "corporate_action_ref")))
    return (references, *map(row.get, ("account", "isin", "direction"))) if any(references) else None


def is_reversal(row: Row) -> bool:
    return row.get("transaction_type") == "DAKV/REVL" or row.get("movement") == "REVE"


def lacks_details(row: Row) -> bool:
    """Tell whether a posting lacks its details, which are optional in a statement and in a status."""
    return "quantity" not in row


def only_figures_differ(pair: Pair) -> bool:
    return pair.breaks <= {"quantity", "amount"}


def _shows_what_was_instructed(pair: Pair) -> bool:
    """Tell whether a delivery has partly settled, and is pending with its first figures at the depository."""
    own, (quantity, amount) = pair.report.row, POSTING.size(pair.other)
    instructed = own.get("totInstQtyDlvId"), own.get("totInstAmntDlvId")
    has_partly_settled = own.get("remQtyDlvId") not in (None, instructed[0])
    return has_partly_settled and only_figures_differ(pair) and (quantity, amount or 0) == instructed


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
        self._deviations: dict[date, list[Payment]] = {}

    def compared(self, pair: Pair) -> Sequence[Compared]:
        if lacks_details(pair.other.row) and not self.is_of_settlements:
            return STATUSES
        return self.counterpart.compared

    def days_in_common(self, theirs: Collection[date]) -> list[date]:
        return self.reports.days_in_common(self.counterpart.title, theirs, self.codes)

    def take(self, postings: list[Item], days: list[date]) -> None:
        """Read the reports of these days, and set the items of both sides."""
        self.days = days
        for day in self.days:
            deliveries = deliveries_of(self.reports.read(self.codes[0], day))
            self.report += per_delivery(deliveries) if self.is_of_settlements else deliveries
        house = {item.row.get("clgHseSettlAcct") for item in self.report} - {None}
        self.accounts.of_clearing_house.update(map(self.accounts.usual, house))
        self._own_accounts = {self.accounts.usual(item.row.get("dlvSettlAcct")) for item in self.report}
        postings = [item for item in postings if self.reports.is_asked(item.day)]
        for item in postings:
            if is_reversal(item.row) and not item.ruling:
                item.ruling = self.classify_other_item(item) or REVERSAL
        self.other = per_instruction(postings) if self.is_of_settlements else postings

    def _unmapped_account(self, row: Row) -> Finding | None:
        """Point to the mapping if a posting's account is none that the reports or the mapping name."""
        account = row.get("account")
        if not account or account in self.accounts.mapped or self.accounts.usual(account) in self._own_accounts:
            return None
        sender = custodian_of(row)
        return CUSTODIANS_ACCOUNT(account, sender=sender) if sender else UNKNOWN_ACCOUNT(account)

    def classify_other_item(self, item: Item) -> Finding | None:
        row = item.row
        if gap := self.reports.gap(self.codes, item.day):  # only the report tells all of Eurex Clearing's
            return gap
        if lacks_details(row) and row["message_type"] != "548":
            return WITHOUT_DETAILS
        if self.accounts.is_with_others(row):
            return OTHER_BUSINESS
        if is_cancelled(row):
            return CANCELLED
        if row.get("quantity") == 0 and row.get("activity") in ("CLAI", "CORP"):
            return CLAIM
        if not self.accounts.is_with_eurex(row):
            return UNKNOWN_BUSINESS
        # A custodian's posting may have found no delivery only because the account is part of the key.
        return self._unmapped_account(row) if custodian_of(row) and self.report and not is_reversal(row) else None

    def _deviations_of(self, day: date) -> list[Payment]:
        if day not in self._deviations:
            reports = (self.reports.read(code, day) for code in self.reports.codes(PAYMENTS))
            self._deviations[day] = [each for report in reports for each in report.payments if each.type in _DEVIATIONS]
        return self._deviations[day]

    def classify_agreement(self, pair: Pair) -> Finding | None:
        if lacks_details(pair.other.row):
            return WITHOUT_DETAILS
        lacks_payment = any("payment" not in part.row for part in pair.other.each_part)
        return contradiction_in(pair) or (NOT_COMPARED("payment code") if lacks_payment else None)

    def classify_difference(self, pair: Pair) -> Finding | None:
        if lacks_details(pair.other.row) and "status" not in pair.breaks:
            return WITHOUT_DETAILS
        if contradiction := contradiction_in(pair):
            return contradiction
        if pair.breaks == {"account"}:
            return self._unmapped_account(pair.other.row)
        if _shows_what_was_instructed(pair):
            return AS_INSTRUCTED
        if all(each.name != "amount" for each in pair.differences):
            return None
        payments = [
            each for each in self._deviations_of(pair.report.day) if each.leg.isin == pair.report.row.get("isin")
        ]
        return DEVIATIONS(payments=payments[:3]) if payments else None
