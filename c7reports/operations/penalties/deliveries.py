"""The deliveries that were open on one evening, and which of them a penalty is for."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from typing import NamedTuple

from c7reports.catalog.messages.clearing_house import BANK
from c7reports.catalog.trades import PURCHASE, SALE
from c7reports.ledger.reports import Delivery, ReportEvents
from c7reports.model.conventions import has_value
from c7reports.model.market import BIC_PATTERN
from c7reports.model.values import EXACT, NO_QUANTITY
from c7reports.operations.match.deliveries import NO_DELIVERY, why_not_paired
from c7reports.operations.match.depository import Accounts
from c7reports.operations.penalties.shares import Carried
from c7reports.operations.penalties.statements import Penalty
from c7reports.wording import display_list

_REFERENCES = ("dlvRef", "csdRef", "underlyingDlvRef", "corpActnRef")
# The events have to keep these.
TAGS = (
    *("dlvId", *_REFERENCES, "dlvSettlLoc", "dlvSettlAcct", "isin", "instLngNam", "rpoTrdTyp", "settlCurrency"),
    *("buySellIndDlvId", "totInstQtyDlvId", "remQtyDlvId", "remAmntDlvId", "remQtyTrdPerDlvId", "membTrdngIdNam"),
)
BY_FIGURES = "figures"
# In order of trust: a name, the report's tag, and the message's column.
_KEYS = (
    ("dlvRef as PCTI", "dlvRef", "processor_ref"),
    ("csdRef", "csdRef", "trade_ref"),
    ("dlvRef as RELA", "dlvRef", "related_ref"),
    ("dlvRef as COMM", "dlvRef", "common_ref"),
    ("underlyingDlvRef as PCTI", "underlyingDlvRef", "processor_ref"),  # Eurex replaced it that evening
    ("corpActnRef", "corpActnRef", "corporate_action_ref"),
)
_OWN_KEYS = _KEYS[:2]  # where both sides have one of these and they differ, it is another instruction
_SIDES: Mapping[str | None, str] = {"DELI": SALE, "RECE": PURCHASE}
usual_account = Accounts({}).usual


@lru_cache(maxsize=256)
def names_eurex(counterparty: str | None, role: str | None) -> bool:
    """Tell whether a counterparty is Eurex Clearing. Without a BIC, any clearing house counts as that."""
    if counterparty and BIC_PATTERN.fullmatch(counterparty):
        return counterparty.startswith(BANK)
    return role == "CCPA" or not counterparty


class OpenDelivery:
    def __init__(self, delivery: Delivery, day: date) -> None:
        self.delivery, self.day, self.row = delivery, day, delivery.record
        if blank := [tag for tag in _REFERENCES if tag in self.row and not has_value(self.row[tag])]:
            self.row = {tag: value for tag, value in self.row.items() if tag not in blank}
        self.ruling = why_not_paired(delivery, self.row, day)  # why Clearstream has no instruction for it
        self.id: str | None = self.row.get("dlvId")
        self.side: str | None = self.row.get("buySellIndDlvId")
        self.quantity: Decimal | None = self.row.get("remQtyDlvId")
        self.account = usual_account(self.row.get("dlvSettlAcct"))
        self.due = delivery.events[0].terms.due

    @property
    def is_known(self) -> bool:
        return None not in (self.due, self.quantity)

    @property
    def is_failing(self) -> bool:
        return bool(self.due and self.due <= self.day and (self.quantity or self.row.get("remAmntDlvId")))

    @property
    def numbers(self) -> str:
        return display_list((each.leg.number for each in self.delivery.events), 5)

    @property
    def terms(self) -> tuple[Hashable, ...]:
        return self.account, self.row.get("isin"), self.side, self.due

    @property
    def trades(self) -> list[Carried]:
        """The trades that bear its penalties. There are none if the report does not give their parts."""
        found, unshown = [], self.quantity or NO_QUANTITY
        for event in self.delivery.events:
            part, terms, leg = event.record.get("remQtyTrdPerDlvId"), event.terms, event.leg
            if part is None or terms.side is None:
                return []
            unshown = (EXACT.subtract if terms.side == self.side else EXACT.add)(unshown, part)
            if terms.side == self.side:
                found.append(Carried(terms.trading_member, leg.number, leg.trade_date, terms.side, part))
        if unshown > 0:  # a trading member's report lacks the trades of others
            found.append(Carried(quantity=unshown))
        if len(found) == 1:
            return found
        with_parts = [each for each in found if each.quantity]
        return sorted(with_parts, key=lambda each: (each.trdNum or "", each.membTrdngIdCod or "", each.quantity))

    def other_terms(self, penalty: Penalty) -> list[str]:
        """Return the terms that both state, and in which they differ."""
        pairs = {
            "account": (self.account, usual_account(penalty.account)),
            "side": (self.side, _SIDES.get(penalty.direction)),
            "due date": (self.due, penalty.due_date),
        }
        return [name for name, (ours, theirs) in pairs.items() if ours and theirs and ours != theirs]

    def contradicts(self, penalty: Penalty) -> bool:
        theirs = penalty.references
        return any(self.row.get(tag) not in (None, theirs[column]) for _, tag, column in _OWN_KEYS if column in theirs)


class Tie(NamedTuple):
    """A penalty's delivery and the key that found it. Without one, `is_unclear` tells that there may be one."""

    delivery: OpenDelivery | None = None
    by: str | None = None
    is_unclear: bool = False
    candidates: tuple[OpenDelivery, ...] = ()


def _value_of(tag: str, delivery: OpenDelivery) -> Hashable:
    return delivery.row.get(tag)


def references_in(report: ReportEvents) -> frozenset[str]:
    return frozenset(each.record[tag] for each in report.events for _, tag, _ in _OWN_KEYS if tag in each.record)


class Evening:
    """Some deliveries of one pending report. `earlier` has the references in the report before it."""

    def __init__(self, deliveries: Iterable[Delivery], day: date, earlier: frozenset[str] = frozenset()) -> None:
        self._earlier = earlier
        opened = (OpenDelivery(each, day) for each in deliveries)
        self.deliveries = [each for each in opened if each.ruling is not NO_DELIVERY]
        self._indexes: dict[str, Mapping[Hashable, list[OpenDelivery]]] = {}

    def _with(self, name: str, key_of: Callable[[OpenDelivery], Hashable], key: Hashable) -> list[OpenDelivery]:
        """Return the deliveries with a key. Its index is made when it is first needed, which for most is never."""
        if name not in self._indexes:
            self._indexes[name] = index = defaultdict[Hashable, list[OpenDelivery]](list)
            for each in self.deliveries:
                index[key_of(each)].append(each)
        return self._indexes[name].get(key, [])

    def _named_by(self, penalty: Penalty) -> Iterator[tuple[str, list[OpenDelivery]]]:
        """Yield each key's name with the deliveries that it finds."""
        for name, tag, column in _KEYS:
            if column not in penalty.references:
                continue
            named = self._with(tag, partial(_value_of, tag), penalty.references[column])
            found = [each for each in named if penalty.isin in (None, each.row.get("isin"))]
            if found[1:] or tag == "corpActnRef":  # both parties of a delivery, or all that one event touches
                account, side = usual_account(penalty.account), _SIDES.get(penalty.direction)
                found = [each for each in found if account in (None, each.account) and side in (None, each.side)]
            if found:
                yield name, found

    def _stood_beside(self, delivery: OpenDelivery, penalty: Penalty) -> bool:
        """Tell whether the penalty names another delivery of the evening before, as with equal shaped ones."""
        return delivery.contradicts(penalty) and any(
            delivery.row.get(tag) in self._earlier and penalty.references.get(column) in self._earlier
            for _, tag, column in _OWN_KEYS
        )

    def tie(self, penalty: Penalty) -> Tie:
        """Find a penalty's delivery by a reference, or else by figures that only one delivery has."""
        several: list[OpenDelivery] = []
        for name, found in self._named_by(penalty):
            if len(found) == 1:
                return Tie(found[0], name)
            several = several or found
        if not names_eurex(penalty.counterparty, penalty.counterparty_role):
            return Tie()
        terms = usual_account(penalty.account), penalty.isin, _SIDES.get(penalty.direction), penalty.due_date
        same_terms = self._with("terms", lambda each: each.terms, terms)
        same_figures = self._with("figures", lambda each: (each.terms, each.quantity), (terms, penalty.quantity))
        equal = [each for each in same_figures if not self._stood_beside(each, penalty)]
        if len(equal) == 1:
            return Tie(equal[0], BY_FIGURES)
        candidates = equal or several or [each for each in same_terms if not each.contradicts(penalty)]
        has_reference = any(column in penalty.references for _, _, column in _OWN_KEYS)
        return Tie(is_unclear=bool(candidates) or (None in terms and not has_reference), candidates=tuple(candidates))
