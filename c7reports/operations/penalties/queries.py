"""What to query with the depository. Each query holds the depository's figures beside ours, so it can be sent on."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, Finding, Kind
from c7reports.model.market import smallest_amount
from c7reports.model.values import EXACT, ZERO, display
from c7reports.operations.penalties.charges import FAIL, Charge
from c7reports.operations.penalties.deliveries import OpenDelivery, usual_account
from c7reports.operations.penalties.statements import Penalty


class Queried(NamedTuple):
    """What a query is about. Its values have the `day`, and the figures of the `depository` and of the `reports`."""

    reference: str | None
    day: date | None
    dlvId: str | None
    currency: str | None


def in_words(figures: Row) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {display(value)}" for name, value in figures.items()) or "none"


def _query(name: str, what: str) -> Kind:
    def sentence(finding: Finding) -> str:
        values, about = finding.values, finding.subject
        item = (
            f"penalty {about.reference}" if about.reference else f"delivery {about.dlvId}" if about.dlvId else "month"
        )
        place = f"{item} {values['month']}" if "month" in values else f"{item} of {about.day}"
        theirs, ours = (in_words(values[side]) for side in ("depository", "reports"))
        return f"{name}: {place}: {what}. The depository's figures: {theirs}. Ours: {ours}"

    return Kind(name, BREAK, sentence)


NOT_FAILING = _query("not-failing", "the delivery was not due and open that evening")
QUANTITY = _query("quantity", "the charged quantity is not the open one")
ARITHMETIC = _query("arithmetic", "the amount is not quantity times price times rate")
TWICE = _query("twice", "we are charged twice for one delivery and day")
CREDIT_MISSING = _query("credit-missing", "this purchase failed, and the day's statement has no penalty for it")
MONTHLY_DIFFERS = _query("monthly-differs", "the monthly amount is not the sum of the daily ones")


def _given(**figures: Any) -> Row:
    return {name: value for name, value in figures.items() if value is not None}


def _of_penalty(penalty: Penalty) -> Row:
    return _given(
        amount=penalty.amount,
        currency=penalty.currency,
        isin=penalty.isin,
        reference=penalty.references.get("processor_ref") or penalty.references.get("trade_ref"),
        due=penalty.due_date,
        quantity=penalty.quantity,
    )


def _of_delivery(delivery: OpenDelivery) -> Row:
    row = delivery.row
    return _given(
        delivery=delivery.id,
        account=row.get("dlvSettlAcct"),
        isin=row.get("isin"),
        reference=row.get("dlvRef") or row.get("csdRef"),
        due=delivery.due,
        quantity=delivery.quantity,
    )


def _about(kind: Kind, charge: Charge, reports: Row, more: Row | None = None, others: Sequence[str] = ()) -> Finding:
    penalty = charge.penalty
    numbers = [share.trade.trdNum for share in charge.shares if share.trade.trdNum]
    return kind(
        Queried(charge.reference, penalty.day, charge.dlvId, penalty.currency),
        day=penalty.day or charge.rank.day,
        isin=penalty.isin,
        trdNum=" ".join(numbers[:5]) or None,
        penalties=[*others, charge.reference],
        depository=_of_penalty(penalty) | (more or {}),
        reports=reports,
    )


def is_queried(charge: Charge) -> bool:
    """Tell whether a penalty is of the kind that the queries are for."""
    return charge.is_active and charge.penalty.type == FAIL


def against_its_delivery(charge: Charge, delivery: OpenDelivery | None) -> Iterator[Finding]:
    if not (delivery and delivery.is_failing):
        yield _about(NOT_FAILING, charge, _of_delivery(delivery) if delivery else {})
    elif charge.penalty.quantity not in (None, delivery.quantity):
        yield _about(QUANTITY, charge, _of_delivery(delivery))


def computed_amount(penalty: Penalty) -> Decimal | None:
    """Return quantity times price times rate, or None if the message does not give all three for its currency."""
    if penalty.method != "SECU" or penalty.quantity is None or not penalty.days:
        return None
    total = ZERO
    for day in penalty.days:
        is_per_cent = day.price_type == "PRCT"
        is_per_unit = day.price_type == "ACTU" and day.price_currency == penalty.currency
        if day.price is None or day.rate is None or not (is_per_cent or is_per_unit):
            return None
        product = EXACT.multiply(EXACT.multiply(penalty.quantity, day.price), day.rate)
        total = EXACT.add(total, product.scaleb(-4 if is_per_cent else -2, EXACT))
    return total.copy_sign(penalty.amount)


def wrong_arithmetic(charge: Charge, computed: Decimal) -> Iterator[Finding]:
    unit = smallest_amount(charge.penalty.currency)
    if EXACT.subtract(charge.amount, computed).copy_abs() > unit:
        day, rounded = charge.penalty.days[0], computed.quantize(unit, ROUND_HALF_UP, EXACT)
        price = "price_in_per_cent" if day.price_type == "PRCT" else "price"
        yield _about(ARITHMETIC, charge, {"amount": rounded}, {price: day.price, "rate_in_per_cent": day.rate})


def charged_twice(charges: Iterable[Charge]) -> Iterator[Finding]:
    """Yield a query for each debit after the first. Without a delivery, the depository's own reference shows it."""
    debits: defaultdict[Hashable, list[Charge]] = defaultdict(list)
    for charge in charges:
        penalty = charge.penalty
        if charge.amount < 0 and (delivery := charge.dlvId or penalty.references.get("processor_ref")):
            party = None if charge.dlvId else (usual_account(penalty.account), penalty.direction)
            debits[penalty.day, delivery, party].append(charge)
    for first, *others in debits.values():
        for charge in others:
            more = {"other_penalty": first.reference, "other_amount": first.amount}
            yield _about(TWICE, charge, _given(delivery=charge.dlvId, penalties_due=1), more, [first.reference])


def missing_credit(delivery: OpenDelivery) -> Finding:
    row = delivery.row
    about = Queried(None, delivery.day, delivery.id, row.get("settlCurrency"))
    figures = {"depository": {}, "reports": _of_delivery(delivery) | {"trade": delivery.numbers}}
    return CREDIT_MISSING(
        about, day=delivery.day, isin=row.get("isin"), trdNum=delivery.numbers, account=delivery.account, **figures
    )
