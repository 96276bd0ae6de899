"""The keys and compared fields for the depository's messages."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from typing import Any

from c7reports.catalog.messages.clearing_house import BANK
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, NOTE
from c7reports.model.market import business_days, previous_business_day
from c7reports.model.values import EXACT, ZERO, display
from c7reports.operations.match.deliveries import PENDING_SIDE, SETTLED_SIDE
from c7reports.operations.match.engine import Compared, Counterpart, Item, Key, Side, total

DAY_CHANGE = time(18, 45)  # from then on, the depository settles for the next business day
POSTING = Side(
    ["trade_ref", "processor_ref", "related_ref", "common_ref", "infrastructure_ref", "corporate_action_ref"],
    *("side", "quantity", "amount", "currency"),
    added=("quantity", "amount"),
)
STATUS_COLUMNS = ("processing_status", "matching_status", "settlement_status")
_DIRECTIONS = {"B": "RECE", "S": "DELI"}
_OWNERS = ("related_ref_owner", "processor_ref_owner", "pool_ref_owner")
_EXCHANGE_SYSTEM = "DAKVDEFFLIO"  # owns the references of exchange trades without a clearing house
_CLEARSTREAM = "DAKVDEF"  # how its BICs start, in production and in tests
_SENT_BY_EUREX = {"processor_ref": "PCTI", "related_ref": "RELA", "common_ref": "COMM"}
_HOLD_REASONS = {"PREA": "H", "BOTH": "H", "PREL": "P"}


def business_day_of(moment: datetime) -> date:
    """Return the business day for which the depository works at a moment."""
    is_evening = moment.time() >= DAY_CHANGE and moment.date() < date.max
    return next(business_days(moment.date() + timedelta(is_evening)), moment.date())


def custodian_of(row: Row) -> str | None:
    """Return the BIC of a message's sender, unless that is Clearstream in Frankfurt or is not known."""
    sender: str = row.get("sender") or _CLEARSTREAM
    return None if sender.startswith(_CLEARSTREAM) else sender


def _their(row: Row, what: str) -> str | None:
    return row.get(f"receiving_{what}" if row.get("direction") == "DELI" else f"delivering_{what}")


def their_account(row: Row) -> str | None:
    return _their(row, "account")


def may_not_name_our_account(row: Row) -> bool:
    """Tell whether it is an MT548 without details, or one of a match, which may show the other side's instruction."""
    return row["message_type"] == "548" and (row.get("matching_status") == "MACH" or "quantity" not in row)


def is_cancelled(row: Row) -> bool:
    return row.get("processing_status") == "CAND"


def is_rejected(row: Row) -> bool:
    return row.get("processing_status") == "REJT"


class Accounts:
    """Compares accounts. The depository writes seven digits or eight, and a user may name other spellings."""

    def __init__(self, mapped: Mapping[str, str]) -> None:
        self.mapped = mapped
        self.of_clearing_house: set[str | None] = set()
        self.usual = cache(self._usual)

    def _usual(self, account: str | None) -> str | None:
        account = self.mapped.get(account or "", account)
        return f"{account[:4]}0{account[4:]}" if account and len(account) == 7 and account.isdigit() else account

    def is_with_eurex(self, row: Row) -> bool:
        return (
            self.usual(their_account(row)) in self.of_clearing_house
            or row.get("venue") == "ECAG"
            or (_their(row, "agent") or "").startswith(BANK)
            or any(row.get(column, "").startswith(BANK) for column in ("clearing_place", *_OWNERS))
        )

    def is_with_others(self, row: Row) -> bool:
        """Tell whether a posting shows that it is other business. The mere lack of Eurex's marks does not."""
        names_another_account = their_account(row) and self.of_clearing_house
        is_without_ccp = any(row.get(column, "").startswith(_EXCHANGE_SYSTEM) for column in _OWNERS)
        return not self.is_with_eurex(row) and bool(names_another_account or is_without_ccp or "clearing_place" in row)


def _direction(delivery: Item) -> str | None:
    return _DIRECTIONS.get(delivery.row.get("buySellIndDlvId", ""))


def _amount(posting: Item) -> Decimal:
    """Return the amount with its sign. A report's cash always moves against the securities, so it has none."""
    amount: Decimal = posting.row.get("amount", ZERO)
    return amount


def references_contradict(delivery: Item, posting: Item) -> bool:
    own, theirs = delivery.row, posting.row
    pairs = (own.get("csdRef"), theirs.get("trade_ref")), (own.get("dlvRef"), theirs.get("processor_ref"))
    return any(one and other and one != other for one, other in pairs)


def _keys(accounts: Accounts, side: Side, across_days: bool) -> list[Key]:
    """Return the keys in order of trust. A payment is kept apart from the delivery whose reference it may bear."""
    usual = accounts.usual

    def by_reference(name: str, tag: str, column: str, with_account: bool | None, same_day: bool = True) -> Key:
        """Make a key of a reference. `with_account` is None for one that names one side by itself."""

        def of_delivery(item: Item) -> Hashable | None:
            row, day = item.row, same_day and item.day
            if tag not in row:
                return None
            is_payment = side is SETTLED_SIDE and not row.get(side.quantity)
            return row[tag], day, with_account and usual(row.get("dlvSettlAcct")), is_payment

        def of_posting(item: Item) -> Hashable | None:
            row, day = item.row, same_day and item.day
            if column not in row or with_account is may_not_name_our_account(row):
                return None
            is_payment = side is SETTLED_SIDE and row.get("quantity") == 0
            return row[column], day, with_account and usual(row.get("account")), is_payment

        return Key(name, of_delivery, of_posting, must_be_unique=not same_day)

    def references(same_day: bool) -> list[Key]:
        keys = [by_reference("csdRef", "csdRef", "trade_ref", None, same_day)]
        for column, qualifier in _SENT_BY_EUREX.items():
            keys.append(by_reference(f"dlvRef as {qualifier}, and account", "dlvRef", column, True, same_day))
            keys.append(by_reference(f"dlvRef as {qualifier}", "dlvRef", column, False, same_day))
        return keys

    def delivery(item: Item) -> tuple[Any, ...]:
        return item.day, usual(item.row.get("dlvSettlAcct")), item.row.get("isin"), _direction(item)

    def posting(item: Item) -> tuple[Any, ...]:
        return item.day, usual(item.row.get("account")), item.row.get("isin"), item.row.get("direction")

    def figures_of_delivery(item: Item) -> Hashable:
        quantity, amount = side.size(item)
        due = item.row.get("settlDatCtrct") if side is PENDING_SIDE else None
        return *delivery(item), due, quantity, amount or None, item.row.get("settlCurrency") if amount else None

    def figures_of_posting(item: Item) -> Hashable | None:
        row, amount = item.row, _amount(item).copy_abs()
        if may_not_name_our_account(row) or not accounts.is_with_eurex(row):
            return None
        due = row.get("settlement_date") if side is PENDING_SIDE else None
        return *posting(item), due, row.get("quantity"), amount or None, row.get("currency") if amount else None

    by_event = Key(
        "corpActnRef, account, ISIN and direction",
        lambda item: (item.row["corpActnRef"], *delivery(item)) if "corpActnRef" in item.row else None,
        lambda item: (item.row["corporate_action_ref"], *posting(item)) if "corporate_action_ref" in item.row else None,
        must_be_unique=True,
    )
    by_figures = Key(
        "figures",
        figures_of_delivery,
        figures_of_posting,
        must_be_unique=True,
        is_probable=True,
        unless=references_contradict,
    )
    return [*references(True), by_event, *(references(False) if across_days else ()), by_figures]


def _has_no_cash(side: Side) -> Callable[[Item, Item], bool]:
    return lambda delivery, posting: not delivery.row.get(side.amount) and not posting.row.get("amount")


def _in_common(accounts: Accounts, side: Side) -> list[Compared]:
    usual = accounts.usual
    return [
        Compared(
            "account",
            BREAK,
            "dlvSettlAcct",
            "account",
            lambda own, theirs: usual(own.row.get("dlvSettlAcct")) == usual(theirs.row.get("account")),
        ),
        Compared("isin", BREAK, "isin", "isin"),
        Compared("direction", BREAK, _direction, "direction"),
        Compared("currency", BREAK, "settlCurrency", "currency", _has_no_cash(side)),
        Compared(
            "payment",
            BREAK,
            lambda item: "APMT" if item.row.get(side.amount) else "FREE",
            "payment",
            lambda own, theirs: "payment" not in theirs.row or _has_no_cash(side)(own, theirs),
        ),
        Compared(
            "counterparty_account",
            NOTE,
            "clgHseSettlAcct",
            lambda item: their_account(item.row),
            lambda own, theirs: usual(their_account(theirs.row)) in (None, usual(own.row.get("clgHseSettlAcct"))),
        ),
        Compared(
            "quantity_type",
            NOTE,
            lambda item: "FAMT" if item.row.get("instTypCod") == "BON" else "UNIT",
            "quantity_type",
        ),
        Compared("trade_ref", NOTE, "csdRef", "trade_ref", lambda own, theirs: not _both_have_references(own, theirs)),
    ]


def _both_have_references(delivery: Item, posting: Item) -> bool:
    return "csdRef" in delivery.row and "trade_ref" in posting.row


def _hold(posting: Item) -> str:
    for reason in posting.row.get("reasons", "").split():
        if hold := _HOLD_REASONS.get(reason[-4:]):
            return hold
    return "R"


def _on_hold(posting: Item) -> Decimal | None:
    row = posting.row
    return EXACT.subtract(row["quantity"], row["released_quantity"]) if "released_quantity" in row else None


def _has_no_status(delivery: Item, posting: Item) -> bool:
    return "settlement_status" not in posting.row


def _status(posting: Item) -> str:
    return "cancelled" if is_cancelled(posting.row) else "rejected" if is_rejected(posting.row) else "pending"


STATUSES = [
    Compared("status", BREAK, lambda _: "pending", _status),
    Compared(
        "settlement_status",
        NOTE,
        lambda item: "PENF" if "numbOfDaysLate" in item.row else "PEND",
        "settlement_status",
        _has_no_status,
    ),
    Compared("hold", NOTE, lambda item: item.row.get("releaseStatDlvId", "R"), _hold, _has_no_status),
]
_IDENTITY = ("dlvId", "dlvRef", "csdRef", "isin", "dlvSettlAcct")


def _whom_to_ask(messages: Iterable[Row]) -> str:
    senders = dict.fromkeys(f"the custodian {bic}" if bic else "Clearstream" for bic in map(custodian_of, messages))
    return f"{' or '.join(senders)} with the depository's reference, and Eurex Clearing with the delivery's id"


def of_pending(name: str, title: str, messages: Iterable[Row], accounts: Accounts) -> Counterpart:
    compared = [
        Compared("quantity", BREAK, "remQtyDlvId", "quantity"),
        Compared("amount", BREAK, "remAmntDlvId", _amount),
        Compared("settlement_date", BREAK, "settlDatCtrct", "settlement_date"),
        *_in_common(accounts, PENDING_SIDE),
        Compared("quantity_on_hold", NOTE, "qtyHoldDlvId", _on_hold, lambda _, theirs: not _on_hold(theirs)),
        *STATUSES,
    ]
    keys = _keys(accounts, PENDING_SIDE, across_days=False)
    return Counterpart(
        name, title, "delivery", _whom_to_ask(messages), PENDING_SIDE, POSTING, _IDENTITY, keys, compared
    )


def _is_from_the_day_before(delivery: Item, posting: Item) -> bool:
    """Tell whether a posting bears the date of the evening before, on which it settled for the next day."""
    day = posting.row.get("settled_date")
    is_that_day = delivery.row.get("settlDatActual") == posting.day
    return is_that_day and (day is None or previous_business_day(posting.day) <= day < posting.day)


def _whole(figure: str) -> Callable[[Item], Decimal | None]:
    """Return a function that adds what settled before, in this part, and what is left."""

    def whole(item: Item) -> Decimal | None:
        row, columns = item.each_part[-1].row, (f"previous_{figure}", figure, f"remaining_{figure}")
        is_stated = columns[0] in row or columns[2] in row
        return total(row[column].copy_abs() for column in columns if column in row) if is_stated else None

    return whole


def _parts(quantity: str) -> Callable[[Item], str]:
    return lambda item: " + ".join(map(display, sorted(each.row.get(quantity, ZERO) for each in item.parts))) or "one"


def _has_other_sums(delivery: Item, posting: Item) -> bool:
    return bool(delivery.row.get("settlQtyDlvIdPerStlmnt") != posting.row.get("quantity"))


def _is_complete(column: str, value: str) -> Callable[[Item], bool]:
    return lambda item: any(each.row.get(column) != value for each in item.each_part)


def of_settled(
    name: str, title: str, messages: Iterable[Row], accounts: Accounts, are_confirmations: bool
) -> Counterpart:
    whole_quantity, whole_amount = _whole("quantity"), _whole("amount")
    compared = [
        Compared("quantity", BREAK, "settlQtyDlvIdPerStlmnt", "quantity"),
        Compared("amount", BREAK, "settlAmntDlvIdPerStlmnt", _amount),
        Compared("settled_date", BREAK, "settlDatActual", "settled_date", _is_from_the_day_before),
        *_in_common(accounts, SETTLED_SIDE),
        Compared(
            "calendar_date",
            NOTE,
            "settlDatActual",
            "settled_date",
            lambda own, theirs: not _is_from_the_day_before(own, theirs),
        ),
        Compared("parts", NOTE, _parts("settlQtyDlvIdPerStlmnt"), _parts("quantity"), _has_other_sums),
    ]
    if are_confirmations:
        compared += [
            Compared("whole_quantity", NOTE, "totInstQtyDlvId", whole_quantity, lambda _, it: not whole_quantity(it)),
            Compared("whole_amount", NOTE, "totInstAmntDlvId", whole_amount, lambda _, it: not whole_amount(it)),
            Compared(
                "fully_settled",
                NOTE,
                _is_complete("settlStatDlvId", "PARTIALLY SETTLED"),
                _is_complete("partial", "PAIN"),
                lambda own, _: "settlStatDlvId" not in own.row,
            ),
        ]
    keys = _keys(accounts, SETTLED_SIDE, across_days=are_confirmations)
    return Counterpart(
        name, title, "settlement", _whom_to_ask(messages), SETTLED_SIDE, POSTING, _IDENTITY, keys, compared
    )
