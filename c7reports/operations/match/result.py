"""What a match found: laid out like its JSON, and as a row and a sentence for each item."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from c7reports.catalog.trades import LEG_TAGS, REPO
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, NOTE, UNCHECKED, Finding, Kind, Severity
from c7reports.model.values import EXACT, NO_AMOUNT, display
from c7reports.operations.match.engine import (
    ADDED_TO_ROWS,
    CLASSES,
    DIFFERENT,
    DUPLICATE,
    MATCHED,
    ONLY_OTHER,
    ONLY_REPORT,
    PROBABLE,
    SET_ASIDE,
    Comparison,
    Counterpart,
    Difference,
    Item,
    Outcome,
    Pair,
    Side,
    compact,
    total,
)
from c7reports.operations.result import Result, errors_in

WORDS = {
    MATCHED: "matched",
    DIFFERENT: "different",
    ONLY_REPORT: "only in the report",
    ONLY_OTHER: "only in the other",
    DUPLICATE: "duplicate",
    PROBABLE: "probable pair",
    UNCHECKED: "not checked",
    SET_ASIDE: "set aside",
}


TO_WORK_ON = (DIFFERENT, ONLY_REPORT, ONLY_OTHER, DUPLICATE, PROBABLE)


_MOST_COLUMNS_IN_WORDS = 3


class Outcomes(NamedTuple):
    """One counterpart's outcomes."""

    comparison: Comparison
    outcomes: list[Outcome]


def _value(value: object) -> str:
    return format(Decimal(display(value)), ",f") if isinstance(value, Decimal) else display(value)


def _difference(difference: Difference, counterpart: Counterpart) -> str:
    name = counterpart.headings.get(difference.name, difference.name)
    name = difference.name if name == difference.name else f"{name} ({difference.name})"
    level = "" if difference.level == BREAK else f"{difference.level}: "
    return (
        f"{level}{name} is {_value(difference.report)} in the report, {_value(difference.other)} in {counterpart.title}"
    )


def _their_columns(found: Outcome, counterpart: Counterpart) -> list[str]:
    """Return the columns of the books that the mapping does not name. They often say whose trade it is."""
    if not (found.other and counterpart.headings):
        return []
    mapped = {*counterpart.headings, counterpart.other.currency, *ADDED_TO_ROWS}
    return [f"{name}: {value}" for name, value in found.other.row.items() if name not in mapped]


def line_of(found: Outcome, counterpart: Counterpart) -> Row:
    item, side = (found.report, counterpart.report) if found.report else (found.other, counterpart.other)
    assert item
    row, theirs = item.row, found.other.row if found.other else {}
    their_reference = next(filter(None, map(theirs.get, counterpart.other.reference)), None)
    differences = [_difference(each, counterpart) for each in found.pair.differences] if found.pair else []
    lack = f"not in {counterpart.title}" if found.outcome == ONLY_REPORT else None
    return {
        "finding": WORDS[found.outcome],
        "counterpart": counterpart.name,
        "day": item.day,
        "reference": row.get(side.reference[0]) if found.report else their_reference,
        "membTrdngIdCod": row.get("membTrdngIdCod"),
        "isin": row.get("isin"),
        "buySellInd": row.get(side.side),
        "quantity": row.get(side.quantity),
        "amount": row.get(side.amount),
        "settlCurrency": row.get(side.currency),
        "detail": "; ".join(filter(None, [*differences, str(found.reason or "")])) or lack,
        "place": (found.other or item).place,
        "matched_by": found.pair and found.pair.key.name,
        "their_reference": their_reference,
        "trades": row.get("trdNum") if "dlvId" in row and not counterpart.headings else None,
        "their_columns": "; ".join(_their_columns(found, counterpart)) or None,
        "ask": counterpart.whom_to_ask if found.outcome in TO_WORK_ON else None,
    }


def _in_a_sentence(finding: Finding) -> str:
    found, counterpart = finding.values["outcome"], finding.values["counterpart"]
    line = line_of(found, counterpart)
    word = f"only in {counterpart.title}" if found.outcome == ONLY_OTHER else line["finding"]
    name = f"{counterpart.item} {line['reference']}" if found.report else f"their {line['reference'] or 'item'}"
    member_name = found.report.row.get("membTrdngIdNam") if found.report else None
    about = [f"{name} in {line['isin']}" if line["isin"] else name]
    if found.report and REPO.tag in found.report.row:
        about.append(f"a repo's leg on side {found.report.row.get('buySellInd')}")
    about += [f"trade {line['trades']}"] if line["trades"] else []
    about += [f"trading member {line['membTrdngIdCod']} {member_name or ''}".strip()] if line["membTrdngIdCod"] else []
    if not found.pair and line["amount"] is not None:
        about.append(f"{_value(line['amount'])} {line['settlCurrency'] or ''}".strip())
    if found.outcome == PROBABLE:
        about.append(f"which may be their {line['their_reference']}, by {line['matched_by']}")
    elif found.pair and line["trades"] and line["their_reference"]:  # the depository does not know the delivery's id
        about.append(f"their {line['their_reference']}")
    elif found.report and (reference := found.report.row.get("csdRef") or found.report.row.get("dlvRef")):
        about.append(f"reference {reference}")
    detail = f": {line['detail']}" if line["detail"] else ""
    where = "; ".join([line["place"], *_their_columns(found, counterpart)[:_MOST_COLUMNS_IN_WORDS]])
    return f"{word}: {', '.join(about)}{detail} ({where})"


def of_classes(compared: Sequence[Outcomes], classes: Sequence[str]) -> Iterator[tuple[Outcome, Counterpart]]:
    for outcome in classes:
        for comparison, outcomes in compared:
            yield from ((each, comparison.counterpart) for each in outcomes if each.outcome == outcome)


BREAKS = {outcome: Kind(outcome, BREAK, _in_a_sentence) for outcome in TO_WORK_ON}


def breaks_in(compared: Sequence[Outcomes]) -> Iterator[Finding]:
    """Yield a finding for each item or pair that someone has to work on."""
    for found, counterpart in of_classes(compared, TO_WORK_ON):
        item = found.report or found.other
        assert item
        yield BREAKS[found.outcome]((counterpart.name, item), day=item.day, outcome=found, counterpart=counterpart)


REPORT, OTHER = "report", "other"


@dataclass(repr=False, eq=False)
class MatchFigures(Result):
    KEYS = (
        *("membId", "role", "envText", "counterparts", "said_first", "matched", "different", "only_report"),
        *("only_other", "duplicates", "probable", "unchecked", "set_aside", "totals", "pairs", "notes", "errors"),
    )

    membId: str
    role: str
    envText: str
    compared: Sequence[Outcomes]
    leading: Sequence[Finding]  # that a counterpart is, or seems to be, of another day
    general: Sequence[Finding]  # those that concern no one item

    def __post_init__(self) -> None:
        self.matched = 0  # of the reports' items
        self.pairs: list[Row] = []  # those that are matched
        self.different: list[Row] = []
        self.only_report: list[Row] = []
        self.only_other: list[Row] = []
        self.duplicates: list[Row] = []
        self.probable: list[Row] = []
        self.counterparts: list[Row] = []
        self.totals: list[Row] = []
        # The items that are set aside or not checked, by their reason and counterpart.
        self.by_reason: dict[tuple[Finding, str | None], Row] = {}
        for each in self.compared:
            self._add(each)
        named = {reason for reason, _ in self.by_reason}
        general = [each for each in self.general if each.severity is UNCHECKED and each not in named]
        if not (general or any(each.severity is UNCHECKED for each in named)):
            general = [each for each in self.leading if each.severity is UNCHECKED]
        self.by_reason |= {(each, None): _with_reason(each, None) for each in general}
        reasons = (reason for reason, _ in self.by_reason)
        self.findings = list(dict.fromkeys([*self.leading, *breaks_in(self.compared), *reasons, *self.general]))

    def _add(self, compared: Outcomes) -> None:
        counterpart = compared.comparison.counterpart
        for outcome, report, other, pair, reason in compared.outcomes:
            if outcome == MATCHED and pair:
                self.matched += len(pair.report.each_part)
                self.pairs.append(_of_pair(pair, counterpart))
            elif outcome in (DIFFERENT, PROBABLE) and pair:
                rows = {"reason": reason and str(reason), REPORT: pair.report.row, OTHER: pair.other.row}
                getattr(self, outcome).append(_of_pair(pair, counterpart) | rows)
            elif outcome in (UNCHECKED, SET_ASIDE) and reason:
                if (entry := self.by_reason.get((reason, counterpart.name))) is None:
                    entry = self.by_reason[reason, counterpart.name] = _with_reason(reason, counterpart.name)
                for name, item in ((REPORT, report), (OTHER, other)):
                    entry[name] += _rows(item, counterpart, entry["reason"]) if item else ()
            elif item := report or other:
                getattr(self, outcome).extend(_rows(item, counterpart, str(reason) if reason else None))
        self.totals += [*_totals(compared, REPORT), *_totals(compared, OTHER)]
        names = [each.name for each in counterpart.compared if each.level == BREAK]
        self.counterparts.append({"counterpart": counterpart.name, "days": compared.comparison.days, "compared": names})

    def take_states(self, registered: Mapping[Finding, Row]) -> None:
        super().take_states(registered)
        for outcome, kind in BREAKS.items():
            # A pair has one entry, and a side's item has one for each of its parts.
            findings = (
                each
                for each in self._of_kind(kind)
                for _ in ([each] if each.values["outcome"].pair else each.subject[1].each_part)
            )
            entries = zip(getattr(self, outcome), findings, strict=True)
            setattr(self, outcome, [entry | self.id_and_state(each) for entry, each in entries])

    def _entries(self, severity: Severity) -> list[Row]:
        return [entry for (reason, _), entry in self.by_reason.items() if reason.severity is severity]

    @property
    def unchecked(self) -> list[Row]:
        return self._entries(UNCHECKED)

    @property
    def set_aside(self) -> list[Row]:
        return self._entries(NOTE)

    @property
    def errors(self) -> list[Row]:
        """The errors in the reports, each laid out like a `Problem`. A morning has them in its own verdict."""
        return errors_in(self.findings)

    @property
    def said_first(self) -> list[str]:
        return list(map(str, self.leading))

    @property
    def notes(self) -> list[str]:
        return [str(each) for each in dict.fromkeys(self.general) if each.severity is NOTE]


def _with_reason(reason: Finding, counterpart: str | None) -> Row:
    return {"reason": str(reason), "counterpart": counterpart, REPORT: [], OTHER: []}


def _rows(item: Item, counterpart: Counterpart, reason: str | None) -> Iterator[Row]:
    """Yield an item's rows with the added keys. They are no copies, which would take as much memory again."""
    for part in item.each_part:
        part.row.update(zip(ADDED_TO_ROWS, (counterpart.name, part.day, part.place, reason), strict=True))
        yield part.row


def _of_pair(pair: Pair, counterpart: Counterpart) -> Row:
    fields, notes = dict[str, Row](), dict[str, Row]()
    for each in pair.differences:
        values = {REPORT: each.report, OTHER: each.other}
        if each.level == BREAK:
            fields[each.name] = values
        else:
            notes[each.name] = values | {"level": each.level.value}
    return {
        "counterpart": counterpart.name,
        "day": pair.report.day,
        "key": compact(pair.report.row, [*counterpart.identity, *(LEG_TAGS if REPO.tag in pair.report.row else ())]),
        "matched_by": pair.key.name,
        "place": pair.other.place,
        "fields": fields,
        "notes": notes,
    }


def _by_currency(items: Iterable[Item], side: Side) -> dict[str | None, Row]:
    """Return the count and the sum per currency. Amounts of an unknown currency are in no sum."""
    amounts: dict[str | None, list[Decimal | None]] = defaultdict(list)
    for item in items:
        for part in item.each_part:
            amounts[part.row.get(side.currency)].append(part.row.get(side.amount))
    found = {}
    for currency, own in amounts.items():
        whole = total(own) if currency else None
        found[currency] = {"count": len(own), "amount": None if whole is None else EXACT.add(NO_AMOUNT, whole)}
    return found


def _totals(compared: Outcomes, name: str) -> Iterator[Row]:
    """Yield the sums of all items of one side as they were read, and beside them those by class."""
    counterpart = compared.comparison.counterpart
    side, by_class = getattr(counterpart, name), {outcome: list[Item]() for outcome in CLASSES}
    for each in compared.outcomes:
        if item := getattr(each, name):
            by_class[each.outcome].append(item)
    read = _by_currency(getattr(compared.comparison, name), side)
    classes = {outcome: _by_currency(items, side) for outcome, items in by_class.items()}
    for currency in sorted(read, key=lambda each: each or "~"):
        own = {outcome: sums[currency] for outcome, sums in classes.items() if currency in sums}
        yield {"counterpart": counterpart.name, "side": name, "currency": currency, **read[currency], "classes": own}
