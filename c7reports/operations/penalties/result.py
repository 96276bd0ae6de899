"""The figures of `penalties`, as its JSON has them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from c7reports.catalog.penalty_timetable import Month, timetable_of
from c7reports.inbox.index import Recipient
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, ERROR, NOTE, UNCHECKED, WARNING, Finding
from c7reports.model.values import EXACT, sum_of_amounts
from c7reports.operations.penalties.charges import Charge
from c7reports.operations.penalties.days import Days
from c7reports.operations.result import Result, dated_reasons, sentences


def sums_by(names: Sequence[str], amounts: Iterable[tuple[tuple[Any, ...], Decimal]]) -> list[Row]:
    """Add up amounts by their keys, which get these names. A debit is what we pay, and has no sign."""
    groups = defaultdict[tuple[Any, ...], list[Decimal]](list)
    for key, amount in amounts:
        groups[key].append(amount)
    return [
        dict(zip(names, key, strict=True))
        | {
            "debit": EXACT.minus(sum_of_amounts(each for each in groups[key] if each < 0)),
            "credit": sum_of_amounts(each for each in groups[key] if each > 0),
            "net": sum_of_amounts(groups[key]),
        }
        for key in sorted(groups, key=lambda key: [(part is None, part) for part in key])
    ]


def row_of(charge: Charge) -> Row:
    penalty = charge.penalty
    return {
        "reference": charge.reference,
        "day": penalty.day,
        "type": penalty.type,
        "status": penalty.status,
        "currency": penalty.currency,
        "amount": charge.amount,
        "first_amount": charge.first_amount,
        "isin": penalty.isin,
        "quantity": penalty.quantity,
        "counterparty": penalty.counterparty,
        "dlvId": charge.dlvId,
        "tied_by": charge.tied_by,
    }


def _shares(charge: Charge) -> list[Row]:
    return [
        {"membTrdngIdCod": trade.membTrdngIdCod, "trdNum": trade.trdNum, "amount": amount}
        for trade, amount in charge.shares
    ]


class PenaltyFigures(Result):
    KEYS = (
        *("month", "appeal_by", "report_on", "pay_on", "membId", "role", "envText", "days", "monthly_compared"),
        *("by_currency", "by_member", "penalties", "queries", "unchecked", "set_aside", "notes", "notices"),
    )

    def __init__(
        self,
        recipient: Recipient,
        month: Month,
        charges: Sequence[Charge],
        charges_set_aside: Sequence[Charge],
        reports: Days,
        monthly_compared: bool,
        findings: Iterable[Finding],
    ) -> None:
        self.recipient, self.charges, self.charges_set_aside, self.reports = (
            recipient,
            charges,
            charges_set_aside,
            reports,
        )
        self.membId, self.role, self.envText = recipient.member, str(recipient.role), recipient.env
        self.month, self.days, self.monthly_compared = str(month), reports.checked, monthly_compared
        self.appeal_by, self.report_on, self.pay_on = timetable_of(month)
        self.month_ends = month.days[-1]
        self.last_day = max(reports.on_hand, default=self.month_ends)  # which stands for {day} in a path
        self.findings = sorted(dict.fromkeys(findings), key=lambda each: each.day or date.max)
        self.notices: list[Row] = []

    @cached_property
    def by_currency(self) -> list[Row]:
        return sums_by(["currency"], (((each.penalty.currency,), each.amount) for each in self.charges))

    @cached_property
    def by_member(self) -> list[Row]:
        shares = ((share, each.penalty.currency) for each in self.charges for share in each.shares)
        amounts = (((share.trade.membTrdngIdCod, currency), share.amount) for share, currency in shares)
        return sums_by(["membTrdngIdCod", "currency"], amounts)

    @cached_property
    def penalties(self) -> list[Row]:
        return [row_of(each) | {"shares": _shares(each)} for each in self.charges]

    @cached_property
    def set_aside(self) -> list[Row]:
        return list(map(row_of, self.charges_set_aside))

    @property
    def query_findings(self) -> list[Finding]:
        return sorted(self._with_severity(BREAK), key=lambda each: (each.values["day"], not each.subject.reference))

    @property
    def unchecked_findings(self) -> list[Finding]:
        return [each for each in self.findings if each.severity in (UNCHECKED, ERROR)]

    @property
    def queries(self) -> list[Row]:
        return [
            {"kind": each.kind.id, **each.subject._asdict()}
            | {name: each.values.get(name) for name in ("isin", "trdNum", "depository", "reports")}
            | {"detail": str(each), **self.id_and_state(each)}
            for each in self.query_findings
        ]

    @property
    def unchecked(self) -> list[Row]:
        return dated_reasons(self.unchecked_findings)

    @property
    def notes(self) -> list[str]:
        return sentences([*self._with_severity(WARNING), *self._with_severity(NOTE)])
