"""What a match tells the register: its breaks, and which earlier ones it would have found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

from c7reports.catalog.trades import LEG_TAGS, PENDING, REPO, is_repo
from c7reports.model.conventions import without_zeros
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, UNCHECKED, Finding
from c7reports.operations.match.advices import ANSWER, NO_STATUS, OVERTAKEN
from c7reports.operations.match.books import BooksComparison
from c7reports.operations.match.books_hints import FIT_ANOTHER_DAY, OTHER_NEWEST_TRADE
from c7reports.operations.match.engine import DUPLICATE, ONLY_OTHER, Counterpart, Item, Outcome, compact
from c7reports.operations.match.messages import CAME_BEFORE, FAULTY_FILE, WITHDRAWN
from c7reports.operations.match.notes import NotesComparison
from c7reports.operations.match.postings import DepositoryComparison
from c7reports.operations.match.reports import DAY_OFF, OTHER_MEMBER, UNCOVERED_DAY
from c7reports.operations.match.result import MatchFigures
from c7reports.operations.match.statements import ANOTHER_COUNTS, FURTHER_STATUS
from c7reports.register.observations import Break, Difference, Observation, key_of

AnyComparison = BooksComparison | NotesComparison | DepositoryComparison

# An item that is set aside for these reasons was not compared. With the second, it is as if it had not come.
_LEFT_OUT = (OTHER_MEMBER.kind, UNCOVERED_DAY, DAY_OFF)
_DOES_NOT_COUNT = (ANOTHER_COUNTS.kind, FURTHER_STATUS.kind, CAME_BEFORE.kind, WITHDRAWN.kind, ANSWER.kind, OVERTAKEN)
# Beside its reference and its side, these name an item of the other side.
_THEIR_KEY = ("isin", "trdDat", "trade_date", "exchange", "account", *LEG_TAGS, "settlDatCtrct")


def _our_key(item: Item, counterpart: Counterpart) -> str:
    row = item.row
    if "dlvId" in counterpart.identity:  # its references may come a day later
        return key_of(compact(row, ("dlvId", "isin", "dlvSettlAcct")))
    leg = LEG_TAGS if REPO.tag in row or is_repo(row) else ()
    return key_of(compact(row, (*counterpart.identity, *leg)))


def _their_key(item: Item, counterpart: Counterpart) -> str:
    side = counterpart.other
    reference = [column for column in side.reference if column in item.row][:1]
    values = compact(item.row, (*reference, side.side, *_THEIR_KEY))
    return key_of({f"their {column}": without_zeros(value) for column, value in values.items()})


def _keys(found: Outcome, counterpart: Counterpart) -> Iterator[tuple[date, str]]:
    """Yield the day and the key of the reports' item, and then of the other side's."""
    if found.report:
        yield found.report.day, _our_key(found.report, counterpart)
    if found.other:
        yield found.other.day, _their_key(found.other, counterpart)


def _differences(found: Outcome, counterpart: Counterpart) -> list[Difference]:
    if found.pair and found.pair.breaks:
        return [
            Difference(each.name, each.report, each.other) for each in found.pair.differences if each.level == BREAK
        ]
    ours, theirs = (item.row if item else {} for item in (found.report, found.other))
    own, other = counterpart.report, counterpart.other
    columns = {
        "side": (own.side, other.side),
        "quantity": (own.quantity, other.quantity),
        "amount": (own.amount, other.amount),
        "currency": (own.currency, other.currency),
    }
    if found.pair:  # a probable pair whose figures agree
        columns["reference"] = own.reference[0], next(filter(theirs.get, other.reference), "")
    values = (Difference(name, ours.get(one), theirs.get(two)) for name, (one, two) in columns.items())
    return [each for each in values if (each.ours, each.theirs) != (None, None)]


def _break(finding: Finding, trading_members: Sequence[str]) -> Break:
    found, counterpart = finding.values["outcome"], finding.values["counterpart"]
    item, side = (found.report, counterpart.report) if found.report else (found.other, counterpart.other)
    row, (_, key) = item.row, next(_keys(found, counterpart))
    members = [row["membTrdngIdCod"]] if found.report and "membTrdngIdCod" in row else trading_members
    context = {
        "fields": sorted(found.pair.breaks) if found.pair else [],
        "members": list(members),  # whose trade it may be. Empty stands for anyone's
        "account": row.get("dlvSettlAcct" if found.report else "account"),
        "venue": row.get("trdLoc") or row.get("exchange"),
        "trade_date": str(row.get("trdDat") or row.get("trade_date")),
    }
    number, currency = row.get("trdNum") or row.get("trade_number"), row.get(side.currency)
    differences = _differences(found, counterpart)
    return Break(finding, found.outcome, key, differences, number, row.get("isin"), currency, str(finding), context)


@dataclass
class _Coverage:
    """Which items one counterpart's comparison covered."""

    match: MatchFigures
    comparison: AnyComparison
    outcomes: Sequence[Outcome]

    @cached_property
    def _was_compared(self) -> Mapping[tuple[date, str], bool]:
        """For each item that one of the sides has, whether it was compared."""
        items: dict[tuple[date, str], bool] = {}
        for each in self.outcomes:
            if not (each.reason and each.reason.kind in _DOES_NOT_COUNT):
                for key in _keys(each, self.comparison.counterpart):
                    items[key] = items.get(key, True) and not _is_left_out(each)
        return items

    def _is_sound(self, day: date) -> bool:
        """Tell whether both sides have the day, and neither has a fault that may hide any item."""
        comparison, is_books = self.comparison, isinstance(self.comparison, BooksComparison)
        doubts = (each for each in self.match.general if each.severity is UNCHECKED and each.day is None)
        if any(not (is_books and each.kind == FAULTY_FILE) for each in doubts):
            return False
        return day in comparison.days and not comparison.reports.gap(comparison.codes, day)

    def is_whole(self, day: date) -> bool:
        return self._is_sound(day) and not any(map(_is_left_out, self.outcomes)) and not self._is_of_another_day()

    def _is_of_another_day(self) -> bool:
        hints = (each.kind in (FIT_ANOTHER_DAY, OTHER_NEWEST_TRADE) for each in self.match.leading)
        return isinstance(self.comparison, BooksComparison) and any(hints)

    def covers(self, day: date, kind: str, key: str, context: Row) -> bool:
        compared = {each.name for each in self.comparison.counterpart.compared}
        if not compared.issuperset(context["fields"]) or self._is_of_another_day():
            return False
        was_compared = self._was_compared.get((day, key))
        if was_compared is False or (was_compared and kind != DUPLICATE):
            return was_compared
        return self._is_sound(day) and self._would_be_there(day, kind, context)

    def _would_be_there(self, day: date, kind: str, context: Row) -> bool:
        """Tell whether the other side would have an item that neither side has now, if it still existed."""
        comparison, named = self.comparison, self.comparison.reports.trading_members
        is_narrowed = named and not isinstance(comparison, DepositoryComparison)
        if is_narrowed and not (context["members"] and set(context["members"]) <= set(named)):
            return False
        if isinstance(comparison, NotesComparison):
            return comparison.has_notes_of(context["venue"], day)
        # The comparison knows whether the other side's lack of such an item proves anything.
        is_new = context["trade_date"] == str(day)
        like_it = Item({"dlvSettlAcct": context["account"], "trdDat": day if is_new else None}, day, "")
        reason = comparison.classify_report_item(like_it)
        if reason == NO_STATUS:  # silence says nothing of an instruction, but our delivery is no longer pending
            return kind not in (ONLY_OTHER, DUPLICATE)
        return reason is None or reason.severity is BREAK


def _is_left_out(found: Outcome) -> bool:
    return bool(found.reason and (found.reason.severity is UNCHECKED or found.reason.kind in _LEFT_OUT))


def observations_of(match: MatchFigures) -> Iterator[Observation]:
    """Yield what each counterpart's comparison saw on each of its days. The reports must still be open."""
    for comparison, outcomes in match.compared:
        assert isinstance(comparison, AnyComparison)
        reports, counterpart, coverage = (
            comparison.reports,
            comparison.counterpart,
            _Coverage(match, comparison, outcomes),
        )
        by_day: dict[date, list[Break]] = {day: [] for day in comparison.days}
        for finding in match.findings:
            if finding.day and finding.values.get("counterpart") is counterpart:
                by_day.setdefault(finding.day, []).append(_break(finding, reports.trading_members))
        lasts = set(comparison.codes) <= set(reports.inbox.codes(PENDING))
        scope = comparison.table.name if isinstance(comparison, BooksComparison) else ""
        for day, breaks in by_day.items():
            covers, is_whole = partial(coverage.covers, day), lasts and coverage.is_whole(day)
            yield Observation(reports.inbox.recipient, counterpart.name, day, lasts, breaks, covers, scope, is_whole)
