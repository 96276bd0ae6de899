"""Compares the monthly statement with the daily ones. It is never added to them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from c7reports.catalog.penalty_timetable import Month
from c7reports.model.fields import Row
from c7reports.model.findings import Finding
from c7reports.model.values import sum_of_amounts
from c7reports.operations.penalties.charges import Charge
from c7reports.operations.penalties.deliveries import names_eurex
from c7reports.operations.penalties.queries import MONTHLY_DIFFERS, Queried
from c7reports.operations.penalties.statements import PenaltyStatement
from c7reports.wording import display_list


def month_of(statement: PenaltyStatement) -> Month:
    """Return a monthly statement's month: by its period or its penalties, or else the one before it is paid or sent."""
    if statement.period:
        return Month.of(statement.period[0])
    if days := [each.day for each in statement.penalties if each.day]:
        return Month.of(min(days))
    paid = (each.payment_date for each in (*statement.global_amounts, *statement.net_amounts) if each.payment_date)
    return Month.of(next(paid, statement.day or statement.made_at.date())).plus(-1)


def _scope(statement: PenaltyStatement) -> set[tuple[str | None, ...]]:
    sums = (*statement.global_amounts, *statement.net_amounts)
    return {(statement.account, each.party, each.currency) for each in sums}


def latest_monthly(statements: Iterable[PenaltyStatement], month: Month) -> list[PenaltyStatement]:
    """Return a month's monthly statements. A later one replaces one for the same account, party and currency."""
    latest: list[PenaltyStatement] = []
    for statement in statements:
        if statement.kind == "monthly" and month_of(statement) == month:
            latest = [*(each for each in latest if _scope(each).isdisjoint(_scope(statement))), statement]
    return latest


def _differing(statements: Sequence[PenaltyStatement], charges: Sequence[Charge], currency: str) -> list[str]:
    """Return the common references whose amounts differ, if the monthly statements list their penalties."""
    listed = [each for statement in statements for each in statement.penalties]
    counts = Counter((each.common_reference, each.amount_that_counts, each.currency) for each in listed)
    counts.subtract((each.penalty.common_reference, each.amount, each.penalty.currency) for each in charges if listed)
    return sorted({name for (name, amount, own), count in counts.items() if count and amount and own == currency})


def compare_monthly(
    month: Month, statements: Sequence[PenaltyStatement], charges: Sequence[Charge], set_aside: Collection[Charge]
) -> list[Finding]:
    """Compare the net amount with Eurex and the global amount of each currency, as far as the statements give them.

    The global amount covers other business too, so `charges` has to include what is set aside.
    """
    nets = [each for statement in statements for each in statement.net_amounts]
    global_amounts = [each for statement in statements for each in statement.global_amounts]
    by_currency = defaultdict[str, list[Charge]](list)
    for charge in charges:
        by_currency[charge.penalty.currency].append(charge)
    # A counterparty that a reference has shown to be Eurex Clearing's agent counts as Eurex here too.
    agents = {each.penalty.counterparty for each in charges if each not in set_aside}
    queries = []
    for currency in sorted({*by_currency, *(each.currency for each in (*nets, *global_amounts))}):
        own, stated, summed = by_currency[currency], Row(), Row()
        own_nets = [each for each in nets if each.currency == currency]
        if amounts := [each.amount for each in global_amounts if each.currency == currency]:
            stated["global_amount"] = sum_of_amounts(amounts)
            summed["global_amount"] = sum_of_amounts(each.amount for each in own if each.penalty.is_in_global_amount)
        if own_nets or not amounts:
            parties = agents | {
                each.counterparty for each in own_nets if names_eurex(each.counterparty, each.counterparty_role)
            }
            stated["net_with_Eurex"] = sum_of_amounts(each.amount for each in own_nets if each.counterparty in parties)
            summed["net_with_Eurex"] = sum_of_amounts(
                each.amount for each in own if each.penalty.counterparty in parties
            )
        if stated != summed:
            if references := _differing(statements, charges, currency):
                stated["other_amounts_for"] = display_list(references, 10)
            figures = {"depository": {"currency": currency} | stated, "reports": {"currency": currency} | summed}
            last = month.days[-1]
            queries.append(MONTHLY_DIFFERS(Queried(None, last, None, currency), day=last, month=month, **figures))
    return queries
