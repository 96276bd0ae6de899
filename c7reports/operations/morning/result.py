"""What the morning found. It is laid out like its JSON, with typed values."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import date
from functools import cached_property

from c7reports.checks.file_rules import MALFORMED
from c7reports.checks.problems import RULE_ERROR, RULE_WARNING
from c7reports.inbox.copies import CONFLICT
from c7reports.model.fields import Row
from c7reports.model.findings import BREAK, ERROR, NOTE, UNCHECKED, Finding, Kind
from c7reports.operations.day_checks import CASH_BREAK, CHANGED_TRADE, EXPLAINED, SUM_BREAK, entry_of, sums_in_words
from c7reports.operations.morning.night import MISSING, NOT_NEEDED
from c7reports.operations.result import Result, sentences
from c7reports.wording import display_list, plural

STALE = Kind("stale", ERROR, "these are the newest reports, but those of {due} are due")
MISSING_COUNTERPART = Kind("missing-counterpart", ERROR, "this counterpart did not come for {day}")
MISSING_KINDS = (MISSING, MISSING_COUNTERPART)
MATCH_FAILED = Kind("match-failed", ERROR, "{summary}")

# The words for the findings that fail the verdict.
FAULTS = ("stale", "missing", "conflict", "error", "break", "not checked")
# The breaks that concern the report behind each part of the figures.
_BREAKS = {
    "pending": (SUM_BREAK, CHANGED_TRADE),
    "settled": (SUM_BREAK, CHANGED_TRADE, CASH_BREAK),
    "cash": (CASH_BREAK,),
}


@dataclass(repr=False, eq=False)
class MorningFigures(Result):
    """A part whose report is missing is None, and `unavailable` says why. Fails do not make the status 1."""

    KEYS = (
        *("day", "next_day", "membId", "role", "envText", "buy_in_days", "verdict", "fails", "fails_by_currency"),
        *("fails_by_age", "cleared", "buy_ins", "holds", "cash", "securities", "pending", "trading_members"),
        *("funding", "pair_offs", "notices", "in_no_sum", "yesterday", "unavailable", "notes", "match"),
    )

    day: date
    next_day: date
    membId: str
    role: str
    envText: str
    buy_in_days: int  # for a share
    findings: list[Finding] = field(default_factory=list)
    files: list[str] = field(default_factory=list)  # those that were validated
    rolled_forward: int = 0
    fails: list[Row] | None = None  # the most urgent first
    fails_by_currency: list[Row] | None = None
    fails_by_age: list[Row] | None = None
    cleared: list[Row] | None = None  # the fails of the business day before that are gone
    buy_ins: list[Row] | None = None
    holds: list[Row] | None = None
    pair_offs: list[Row] | None = None
    funding: list[Row] | None = None
    cash: list[Row] | None = None
    securities: list[Row] | None = None
    pending: list[Row] | None = None
    trading_members: list[Row] | None = None
    in_no_sum: int = 0  # pending trades that lack a value which the sums need
    yesterday: Row = field(default_factory=lambda: dict.fromkeys(("settled", "without_delivery", "cash")))
    moved: dict[str, list[Row]] = field(default_factory=dict)  # the records behind "settled" and "cash"
    with_errors: dict[str, str] = field(default_factory=dict)  # the code of the report behind a part, if it has errors
    gaps: dict[str, Finding] = field(default_factory=dict)  # for each part without figures, the reason
    match: Result | None = None
    notices: list[Row] = field(default_factory=list)  # those that were written, with "membTrdngIdCod" and "file"

    @property
    def unavailable(self) -> dict[str, str]:
        return {part: str(gap) for part, gap in self.gaps.items()}

    @property
    def notes(self) -> list[str]:
        return sentences(self._with_severity(NOTE, apart_from=[EXPLAINED]))

    def _unchecked(self) -> list[Finding]:
        return self._with_severity(UNCHECKED, apart_from=[CONFLICT])

    @cached_property
    def verdict(self) -> Row:
        verdict = {
            "ok": not self.failed,
            "stale": bool(self._of_kind(STALE)),
            "missing": [each.subject for each in self._of_kind(*MISSING_KINDS)],
            "conflicts": [
                {"report": each.subject.code, "date": each.day, "files": each.values["files"], "reason": str(each)}
                for each in self._of_kind(CONFLICT)
            ],
            "errors": [asdict(each.values["problem"]) for each in self._of_kind(RULE_ERROR)],
            "breaks": [entry_of(each) | self.id_and_state(each) for each in self._with_severity(BREAK)],
            "unchecked": list(map(entry_of, self._unchecked())),
            "warnings": [asdict(each.values["problem"]) for each in self._of_kind(RULE_WARNING)],
            "explained": list(map(entry_of, self._of_kind(EXPLAINED))),
            "files": self.files,
            "rolled_forward": self.rolled_forward,
        }
        if self.match is not None:
            verdict["match"] = next(map(str, self._of_kind(MATCH_FAILED)), None)
        if self.register:
            verdict["register"] = self.earlier_in_words()
        return verdict

    def finding_rows(self, among: Callable[[Finding], bool] = lambda _: True) -> list[Row]:
        """Return the findings as the page lists them. Those that fail the verdict come first."""
        stale, missing, conflict, error, break_, unchecked = FAULTS
        errors = sorted(self._of_kind(RULE_ERROR), key=lambda each: each.values["problem"].rule != MALFORMED.id)
        sections = {
            stale: self._of_kind(STALE),
            missing: self._of_kind(*MISSING_KINDS),
            conflict: self._of_kind(CONFLICT),
            error: errors,  # with the broken files first
            break_: self.unexplained_breaks(),
            unchecked: self._unchecked(),
            "warning": self._of_kind(RULE_WARNING),
            "explained": [each for each in self.findings if each.kind == EXPLAINED or not self.still_counts(each)],
        }
        listed = ((word, each) for word, findings in sections.items() for each in findings if among(each))
        return [_row(word, each, self.label(each)) for word, each in listed]

    def doubt_about(self, part: str) -> str:
        """Say why the figures of the "pending", "settled" or "cash" report may be wrong, if they may."""
        causes = [f"{self.with_errors[part]} has errors"] if part in self.with_errors else []
        if trades := {each.subject.leg for each in self.unexplained_breaks() if each.kind in _BREAKS[part]}:
            causes.append(f"the reports disagree on {plural(len(trades), 'trade')}")
        return f"In doubt, since {' and '.join(causes)}." if causes else ""

    def headline(self) -> str:
        verdict = self.verdict
        if verdict["ok"]:
            return "The night was good."
        faults = ["the reports are stale"] if verdict["stale"] else []
        faults += [f"{', '.join(verdict['missing'])} missing"] if verdict["missing"] else []
        counted = {"conflict": verdict["conflicts"], "error": verdict["errors"], "break": self.unexplained_breaks()}
        faults += [plural(len(found), noun) for noun, found in counted.items() if found]
        faults += [f"{plural(len(verdict['unchecked']), 'thing')} not checked"] if verdict["unchecked"] else []
        if verdict.get("match"):
            faults.append(f"{'' if faults else 'its reports are sound, but '}in the match, {verdict['match']}")
        faults += [verdict["register"]] if verdict.get("register") else []
        return f"The night was not good: {'; '.join(faults)}."

    def what_was_checked(self) -> str:
        warnings, explained = len(self._of_kind(RULE_WARNING)), len(self._of_kind(EXPLAINED))
        done = [f"{plural(len(self.files), 'report')} validated"]
        done += [f"{plural(self.rolled_forward, 'trade')} rolled forward"] if self.rolled_forward else []
        done += [plural(warnings, "warning")] if warnings else []
        done += [plural(explained, "explained difference")] if explained else []
        broken = display_list(each.subject for each in self._of_kind(NOT_NEEDED))
        return f"{', '.join(done)}." + (f" Broken, but not needed here: {broken}." if broken else "")


def _row(word: str, finding: Finding, label: str) -> Row:
    place: object = finding.day or "unknown day"
    detail = str(finding)
    if problem := finding.values.get("problem"):
        place, detail = f"{problem.file}:{problem.line}", f"{problem.rule}: {problem.message}"
    elif finding.severity is BREAK or finding.kind == EXPLAINED:
        place = f"trade {finding.subject.leg.number}, {finding.subject.leg.isin}"
        detail = "; ".join([detail, *(" ".join(line.split()) for line in sums_in_words(finding))])
    elif finding.kind in (*MISSING_KINDS, CONFLICT):
        place = finding.subject.code if finding.kind == CONFLICT else finding.subject
    return {"finding": word, "place": place if isinstance(place, date) else str(place), "detail": label + detail}
