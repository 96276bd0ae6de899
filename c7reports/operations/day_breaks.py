"""What the checks of a day tell the register. Their breaks belong to that day."""

from collections.abc import Iterator

from c7reports.catalog.trades import FAMILIES, PENDING
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, UNCHECKED, Finding
from c7reports.operations.day_checks import (
    CASH_BREAK,
    CHANGED_TRADE,
    EMPTY_CASH,
    LATER_RECORDS,
    NO_CASH_CHECK,
    SUM_BREAK,
    WITHOUT_KEY,
    Day,
    sums_in_words,
)
from c7reports.register.observations import Break, Difference, Observation, key_of

COUNTERPART = "reports"


def _key(finding: Finding) -> str:
    return key_of(finding.subject.leg.row() | {"settlCurrency": finding.values.get("currency")})


def _differences(finding: Finding) -> Iterator[Difference]:
    values = finding.values
    if finding.kind == CASH_BREAK:
        yield Difference("cash", values["found"], values["expected"])
    elif finding.kind == SUM_BREAK:
        found, expected = values["equation"].found, values["equation"].expected
        yield from (
            Difference(*each) for each in zip(found._fields, found, expected, strict=True) if each[1] != each[2]
        )
    for tag, (first, *later) in values.get("changes", {}).items():
        yield from (Difference(tag, each["value"], first["value"]) for each in later)


def _break(finding: Finding) -> Break:
    leg, sums = finding.subject.leg, (" ".join(line.split()) for line in sums_in_words(finding))
    detail, currency = "; ".join([str(finding), *sums]), finding.values.get("currency")
    differences, changes = list(_differences(finding)), finding.values.get("changes", {}).values()
    context = {"trdNum": leg.number, "reports": sorted({each["report"] for values in changes for each in values})}
    return Break(finding, finding.kind.id, _key(finding), differences, leg.number, leg.isin, currency, detail, context)


class _Coverage:
    """Which trades the checks of a day covered."""

    def __init__(self, day: Day) -> None:
        self._kinds = {each.kind for each in day.findings}
        since = [each["since"] for each in day.checked if each["check"] == SUM_BREAK.id]
        self._is_rolled_forward = bool(since)
        entries = [day.inbox.entry(code, day.day) for code in day.inbox.codes(*FAMILIES)]
        entries += (day.inbox.entry(code, before) for code in day.inbox.codes(PENDING) for before in since)
        self._reports = {str(each.key) for each in entries if not each.gap}
        # A trade that was not checked may lack a part of its key, so its number stands for it.
        self._unchecked = {
            (each.kind == EMPTY_CASH, each.subject.leg.number)
            for each in day.findings
            if each.severity is UNCHECKED and getattr(each.subject, "leg", None)
        }

    def covers(self, kind: str, key: str, context: Row) -> bool:
        is_cash = kind == CASH_BREAK.id
        if LATER_RECORDS in self._kinds or (is_cash, context["trdNum"]) in self._unchecked:
            return False
        if is_cash:
            return NO_CASH_CHECK not in self._kinds
        was_checked = self._is_rolled_forward or kind == CHANGED_TRADE.id
        return was_checked and WITHOUT_KEY not in self._kinds and self._reports.issuperset(context["reports"])


def observation_of(day: Day) -> Observation:
    """Return what the checks of a day saw. They must have been run."""
    breaks = [_break(each) for each in day.findings if each.severity is BREAK]
    return Observation(day.subject.recipient, COUNTERPART, day.day, False, breaks, _Coverage(day).covers)
