"""What the comparisons with the depository share: the reports' deliveries, and whose business a posting is."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from c7reports.catalog.messages.codes import code_of
from c7reports.catalog.trades import PAYMENTS, PENDING, SETTLED
from c7reports.ledger.events import Payment
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, NOTE, UNCHECKED, Finding, Kind
from c7reports.model.market import is_business_day, next_business_day
from c7reports.model.values import display
from c7reports.operations.match.deliveries import BASKET, MAY_BE_LACKING, SETTLED_SIDE, deliveries_of, per_delivery
from c7reports.operations.match.depository import POSTING, STATUSES, Accounts, custodian_of, is_cancelled
from c7reports.operations.match.engine import Compared, Comparison, Counterpart, Item, Pair, added_up, total
from c7reports.operations.match.messages import NOT_COMPARED, contradiction_in
from c7reports.operations.match.reports import DAY_OFF, Reports

_OF_A_POSTING = ("trade_ref", "processor_ref", "related_ref", "common_ref")
_DEVIATIONS = ("490", "491")  # the payments that settle a deviation from the instructed amount
_COLLATERAL_TYPES = ("TRPO", "TRVO", "COLI", "COLO")  # triparty repo, its reverse, and collateral in and out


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
COLLATERAL = Kind("collateral", NOTE, "it moves collateral, as for GC Pooling, which the reports do not list")()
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


def _references(item: Item, columns: Iterable[str]) -> list[Hashable]:
    return [(item.day, item.row[column]) for column in columns if column in item.row]


class _ByReference:
    """Finds the postings of a day that bear one of some references."""

    def __init__(self, postings: Iterable[Item]) -> None:
        self._postings: dict[Hashable, list[Item]] = {}
        for item in postings:
            for reference in _references(item, _OF_A_POSTING) if not (item.ruling or is_cancelled(item.row)) else ():
                self._postings.setdefault(reference, []).append(item)

    def of(self, item: Item, columns: Iterable[str] = ("csdRef", "dlvRef")) -> set[Item]:
        return {each for reference in _references(item, columns) for each in self._postings.get(reference, ())}


def _weigh_what_is_not_expected(deliveries: Sequence[Item], postings: Sequence[Item], quantity: str) -> None:
    """Decide by the references what becomes of the items that the other side need not have."""
    live = _ByReference(postings)
    for item in postings:
        # An instruction that was made again may keep one of its references.
        if is_cancelled(item.row) and not item.ruling:
            shared = (each for each in live.of(item, _OF_A_POSTING) if _place_of(each) == _place_of(item))
            item.ruling = CANCELLED if any(shared) else None
    expected: dict[Hashable, list[Item]] = {}
    for item in deliveries:
        if not item.ruling:
            expected.setdefault((item.day, item.row.get("dlvId")), []).append(item)
    for item in deliveries:
        if item.ruling == BASKET:
            for posting in live.of(item):
                posting.ruling = COLLATERAL
        elif item.ruling and item.ruling.kind in MAY_BE_LACKING and (theirs := live.of(item)):
            others = expected.get((item.day, item.row.get("dlvId")), ())
            own = total(each.row.get(quantity) for each in others)
            if not others or own != total(each.row.get("quantity") for each in theirs):
                item.ruling = None


def _place_of(posting: Item) -> tuple[object, ...]:
    return tuple(map(posting.row.get, ("account", "isin", "direction")))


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
        deliveries = [item for day in days for item in deliveries_of(self.reports.read(self.codes[0], day))]
        if self.is_of_settlements:
            deliveries = [*self._settlements_of_days_off(postings), *deliveries]
        for item in postings:
            self._pass_over_a_day_off(item)
        postings = [item for item in postings if self.reports.is_asked(item.day)]
        _weigh_what_is_not_expected(deliveries, postings, self.counterpart.report.quantity)
        self.report = per_delivery(deliveries) if self.is_of_settlements else deliveries
        house = {item.row.get("clgHseSettlAcct") for item in self.report} - {None}
        self.accounts.of_clearing_house.update(map(self.accounts.usual, house))
        self._own_accounts = {self.accounts.usual(item.row.get("dlvSettlAcct")) for item in self.report}
        for item in postings:
            if is_reversal(item.row) and not item.ruling:
                item.ruling = self.classify_other_item(item) or REVERSAL
        self.other = per_instruction(postings) if self.is_of_settlements else postings

    def _settlements_of_days_off(self, postings: Iterable[Item]) -> Iterator[Item]:
        """Yield the reports' settlements of a day off that the depository lists under the next business day."""
        dates = {(item.row.get("settled_date"), item.day) for item in postings}
        for day in self.reports.inbox.days_of(self.codes):
            if is_business_day(day) or day in self.days:
                continue
            if (later := next_business_day(day)) in self.days and (day, later) in dates:
                yield from (replace(item, day=later) for item in deliveries_of(self.reports.read(self.codes[0], day)))

    def _pass_over_a_day_off(self, posting: Item) -> None:
        """Set aside a posting of a day off without a report. A settlement counts for the next business day."""
        if self.reports.is_day_off(self.codes, posting.day):
            if self.is_of_settlements and next_business_day(posting.day) in self.days:
                posting.day = next_business_day(posting.day)
            else:
                posting.ruling = posting.ruling or DAY_OFF(day=posting.day)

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
        if code_of(row.get("transaction_type")) in _COLLATERAL_TYPES:
            return COLLATERAL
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
        needed = {"payment": "payment code"}
        if self.counterpart.report is SETTLED_SIDE:
            needed["settled_date"] = "effective settlement date"
        lacking = [
            name for column, name in needed.items() if any(column not in each.row for each in pair.other.each_part)
        ]
        return contradiction_in(pair) or (NOT_COMPARED(" and no ".join(lacking)) if lacking else None)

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
