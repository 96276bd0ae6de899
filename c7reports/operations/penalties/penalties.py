"""`penalties`: picks the month, checks its penalties, and says what could not be checked."""

from collections.abc import Iterable, Iterator, Sequence

from c7reports.catalog.penalty_timetable import Month
from c7reports.errors import ReportError
from c7reports.files.progress import Progress
from c7reports.ledger.ledger import Ledger
from c7reports.model.briefings import Briefing, Listing
from c7reports.model.findings import NOTE, UNCHECKED, WARNING, Finding, Kind
from c7reports.operations.penalties import queries
from c7reports.operations.penalties.briefing import briefing_of
from c7reports.operations.penalties.charges import FAIL, LATE_MATCH, Charge, current_charges
from c7reports.operations.penalties.days import OTHER_CURRENCY, Days, is_with_eurex
from c7reports.operations.penalties.deliveries import BY_FIGURES
from c7reports.operations.penalties.listings import listings_of
from c7reports.operations.penalties.monthly import compare_monthly, latest_monthly, month_of
from c7reports.operations.penalties.result import PenaltyFigures
from c7reports.operations.penalties.shares import shares_of
from c7reports.operations.penalties.statements import PenaltyStatement, PenaltyStatements
from c7reports.swift.faults import Flaw
from c7reports.wording import display_list

NOT_WHOLE = Kind("statement-not-whole", UNCHECKED, "{subject}: {cause}")
DOUBTFUL_FILE = Kind("doubtful-statement-file", UNCHECKED, "{text}")
FLAWED_FILE = Kind("flawed-statement-file", WARNING, "{text}")
WITHDRAWN = Kind("statement-withdrawn", NOTE, "A statement of {day} is left out, since it was cancelled: {subject}")
NO_DAY = Kind("penalty-without-day", UNCHECKED, "penalty {subject} names no day, so it counts in its statement's month")
UNKNOWN_TYPE = Kind("unknown-penalty-type", UNCHECKED, "penalty {subject} has the type {type}, which we cannot check")
NOT_COMPUTED = Kind(
    "arithmetic-not-checked",
    NOTE,
    "The arithmetic of {count:,} of the penalties is not checked, for their method or for lack of figures: "
    "{references:list}",
)
TIED_BY_FIGURES = Kind(
    "tied-by-figures", NOTE, "No reference led to a delivery for these, so their figures did: {references:list 5}"
)
NOT_IN_GLOBAL_AMOUNT = Kind(
    "not-in-global-amount", NOTE, "These are counted, but the depository does not collect them: {references:list 5}"
)
NO_REPORTS = Kind("month-without-reports", UNCHECKED, "no report of {subject} is on hand, so a credit may be missing")
OTHER_MONTHS = Kind("other-months", NOTE, "Penalties of {months:list 12} are on hand too; name a month with --month")
_TOLD_OF_THE_STATEMENT = (Flaw.MISSING_PAGE, Flaw.PAGE_CONFLICT)
_MAY_HIDE_PENALTIES = (Flaw.LOOSE_END, Flaw.UNDEFINED)


class Penalties(PenaltyFigures):
    """A month's penalties with their shares, and what to query, as `penalties` gives them."""

    def briefing(self) -> Briefing:
        return briefing_of(self)

    def listings(self) -> Sequence[Listing]:
        return listings_of(self)


def _months_of(statement: PenaltyStatement) -> set[Month]:
    if statement.kind == "monthly":
        return {month_of(statement)}
    days = {*statement.listed_days, *(each.day for each in statement.penalties)}
    return set(map(Month.of, filter(None, days)))


def _concerns(statement: PenaltyStatement, month: Month) -> bool:
    """Tell whether a statement has penalties of a month, or may have amendments for it on a page that is missing."""
    amends = statement.kind != "monthly" and any(each.list_type != "FWIS" for each in statement.penalties)
    sent_in = Month.of(statement.day or statement.made_at.date())
    return month in _months_of(statement) or (amends and sent_in in (month, month.plus(1)))


def _faults(read: PenaltyStatements, month: Month) -> Iterator[Finding]:
    own = [each for each in read.statements if _concerns(each, month)]
    for statement in own:
        day = min(statement.listed_days, default=statement.day)
        if statement.is_withdrawn:
            yield WITHDRAWN(f"{statement.file}:{statement.line}", day=day)
        else:
            yield from (NOT_WHOLE(each.file, day=day, cause=each.cause) for each in statement.page_faults)
    of_other_months = {each.file for each in read.statements} - {each.file for each in own}
    for fault, text in read.faults:
        is_of_another_type = fault.flaw is Flaw.UNDEFINED and fault.code not in (None, "MT537")
        if fault.flaw not in _TOLD_OF_THE_STATEMENT and fault.file not in of_other_months:
            is_doubtful = fault.flaw in _MAY_HIDE_PENALTIES and not is_of_another_type
            yield (DOUBTFUL_FILE if is_doubtful else FLAWED_FILE)(fault.file, text=text)


def _of_each_penalty(charges: Sequence[Charge]) -> Iterator[Finding]:
    """Yield what the penalties show by themselves, without a report."""
    active, not_computed = [each for each in charges if each.is_active], []
    yield from (each.conflict for each in charges if each.conflict)
    for charge in active:
        penalty = charge.penalty
        if not penalty.day:
            yield NO_DAY(charge.reference)
        if penalty.type not in (FAIL, LATE_MATCH):
            yield UNKNOWN_TYPE(charge.reference, day=penalty.day, type=penalty.type)
        for what, other in (
            ("list", penalty.list_currency),
            *(("price", each.price_currency) for each in penalty.days[:1]),
        ):
            if other not in (None, penalty.currency):
                yield OTHER_CURRENCY(charge.reference, currency=penalty.currency, what=what, other=other)
        if queries.is_queried(charge):
            if (computed := queries.computed_amount(penalty)) is None:
                not_computed.append(charge.reference)
            else:
                yield from queries.wrong_arithmetic(charge, computed)
    yield from queries.charged_twice(filter(queries.is_queried, active))
    for kind, references in (
        (NOT_COMPUTED, not_computed),
        (TIED_BY_FIGURES, [each.reference for each in active if each.tied_by == BY_FIGURES]),
        (NOT_IN_GLOBAL_AMOUNT, [each.reference for each in active if not each.penalty.is_in_global_amount]),
    ):
        if references:
            yield kind(count=len(references), references=references)


def _chosen_month(asked: Month | None, on_hand: Iterable[Month], ledger: Ledger, place: str) -> Month:
    """Return the month that is asked for, or else the newest of the statements."""
    months, days = sorted(set(on_hand)), ledger.inbox.days
    if not asked:
        if not months:
            raise ReportError("no statement of penalties says which month it is for; name one with --month", place)
        return Month.parse(months[-1])  # which refuses an impossible year
    if asked not in months and not Month.of(days.first) <= asked <= Month.of(days.last):
        held = f"the statements are of {display_list(months, 12) or 'no month'}, and the reports of {days}"
        raise ReportError(f"nothing of {asked} is on hand; {held}", field="month")
    return asked


def check_penalties(
    ledger: Ledger,
    read: PenaltyStatements,
    asked: Month | None,
    place: str,
    all_members: bool,
    progress: Progress | None,
) -> Penalties:
    """Check a month's penalties against the ledger, and share them out.

    `place` names the files of messages. With `all_members`, the result knows each trading member in the reports.
    """
    statements = [each for each in read.statements if not each.is_withdrawn]
    all_charges = current_charges(statements)
    months = {month for each in read.statements for month in _months_of(each)} | {each.month for each in all_charges}
    month = _chosen_month(asked, months, ledger, place)
    days = Days(ledger, month, statements, all_members)
    days.check(all_charges, progress)
    of_month = [each for each in all_charges if each.month == month]
    charges, set_aside = list(filter(is_with_eurex, of_month)), [each for each in of_month if not is_with_eurex(each)]
    for charge in charges:
        if charge.is_active and not charge.shares:
            charge.shares = shares_of(charge.amount, charge.penalty.currency, ())
    findings = [*_faults(read, month), *days.findings, *_of_each_penalty(charges)]
    if not (days.on_hand or charges):
        findings.append(NO_REPORTS(str(month)))
    if not asked and (others := sorted({each.month for each in all_charges} - {month})):
        findings.append(OTHER_MONTHS(months=list(map(str, others))))
    monthly = latest_monthly(statements, month)
    if is_compared := bool(monthly) and all(each.is_whole for each in monthly):
        findings += compare_monthly(month, monthly, of_month, set(set_aside))
    return Penalties(ledger.inbox.recipient, month, charges, set_aside, days, is_compared, findings)
