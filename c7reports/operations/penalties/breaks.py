"""What the check of a month's penalties tells the register. Each query belongs to its day."""

from collections import defaultdict
from datetime import date
from functools import partial

from c7reports.model.fields import Row
from c7reports.model.findings import Finding
from c7reports.operations.penalties import queries
from c7reports.operations.penalties.charges import Charge
from c7reports.operations.penalties.result import PenaltyFigures
from c7reports.register.observations import Break, Difference, Observation, key_of

COUNTERPART = "penalties"
_COMPARED = {
    queries.NOT_FAILING: ["amount"],
    queries.QUANTITY: ["quantity"],
    queries.ARITHMETIC: ["amount"],
    queries.TWICE: ["amount"],
    queries.CREDIT_MISSING: ["quantity"],
    queries.MONTHLY_DIFFERS: ["global_amount", "net_with_Eurex"],
}


def _break(finding: Finding) -> Break:
    about, values = finding.subject, finding.values
    figures = [
        Difference(name, values["reports"].get(name), values["depository"].get(name))
        for name in _COMPARED[finding.kind]
    ]
    # A penalty keeps its key if a later report ties it to another delivery.
    key = {"reference": about.reference} if about.reference else {"dlvId": about.dlvId, "currency": about.currency}
    context = {"penalties": values.get("penalties", []), "dlvId": about.dlvId, "account": values.get("account")}
    differences = [each for each in figures if each.ours != each.theirs]
    trade, isin = values.get("trdNum"), values.get("isin")
    return Break(finding, finding.kind.id, key_of(key), differences, trade, isin, about.currency, str(finding), context)


def _was_checked(charge: Charge | None, kind: str) -> bool:
    if not charge or charge.conflict:
        return False
    if not charge.is_active:
        return True
    return queries.computed_amount(charge.penalty) is not None if kind == queries.ARITHMETIC.id else charge.is_checked


def observations_of(result: PenaltyFigures) -> list[Observation]:
    """Return what was seen of each day. A penalty that is not on hand, or was not checked, clears nothing."""
    charges = {each.reference: each for each in result.charges}

    def covers(day: date, kind: str, key: str, context: Row) -> bool:
        if kind == queries.MONTHLY_DIFFERS.id:
            return result.monthly_compared
        if kind == queries.CREDIT_MISSING.id:
            return result.reports.has_looked_for_credit(day, context["dlvId"], context["account"])
        return all(_was_checked(charges.get(reference), kind) for reference in context["penalties"])

    days = {*result.days, *(each.penalty.day or each.rank.day for each in result.charges)}
    days |= {result.month_ends} if result.monthly_compared else set()
    breaks = defaultdict[date, list[Break]](list)
    for finding in result.query_findings:
        breaks[finding.values["day"]].append(_break(finding))
    return [Observation(result.recipient, COUNTERPART, day, False, breaks[day], partial(covers, day)) for day in days]
