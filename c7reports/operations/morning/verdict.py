"""The morning's verdict in words."""

from collections.abc import Iterator
from datetime import date

from c7reports.checks.file_rules import MALFORMED
from c7reports.model.fields import Row
from c7reports.model.market import previous_business_day
from c7reports.operations.morning.result import MorningFigures
from c7reports.operations.result import sums_in_words
from c7reports.wording import plural

STALE, MISSING, CONFLICT, ERROR, BREAK, UNCHECKED = FAULTS = (
    "stale",
    "missing",
    "conflict",
    "error",
    "break",
    "not checked",
)


def _finding(kind: str, place: object, detail: str) -> Row:
    return {"finding": kind, "place": str(place), "detail": detail}


def _of_problems(kind: str, problems: list[Row]) -> Iterator[Row]:
    for each in problems:
        yield _finding(kind, f"{each['file']}:{each['line']}", f"{each['rule']}: {each['message']}")


def _of_trades(kind: str, entries: list[Row]) -> Iterator[Row]:
    for each in entries:
        sums = (" ".join(line.split()) for line in sums_in_words(each))
        yield _finding(kind, f"trade {each['trdNum']}, {each['isin']}", "; ".join([each["reason"], *sums]))


def findings(morning: MorningFigures) -> Iterator[Row]:
    """Those that fail the verdict come first."""
    verdict = morning.verdict
    if verdict["stale"]:
        yield _finding(
            STALE,
            morning.day,
            f"these are the newest reports, but those of {previous_business_day(date.today())} are due",
        )
    for code in verdict["missing"]:
        yield _finding(MISSING, code, f"no file holds this report of {morning.day}")
    for each in verdict["conflicts"]:
        yield _finding(CONFLICT, each["report"], each["reason"])
    broken_files_first = sorted(verdict["errors"], key=lambda each: each["rule"] != MALFORMED.id)
    yield from _of_problems(ERROR, broken_files_first)
    yield from _of_trades(BREAK, verdict["breaks"])
    for each in verdict["unchecked"]:
        yield _finding(UNCHECKED, each["date"] or "unknown day", each["reason"])
    yield from _of_problems("warning", verdict["warnings"])
    yield from _of_trades("explained", verdict["explained"])


def headline(morning: MorningFigures) -> str:
    verdict = morning.verdict
    if verdict["ok"]:
        return "The night was good."
    faults = ["the reports are stale"] if verdict["stale"] else []
    faults += [f"{', '.join(verdict['missing'])} missing"] if verdict["missing"] else []
    nouns = {"conflicts": "conflict", "errors": "error", "breaks": "break"}
    faults += [plural(len(verdict[key]), noun) for key, noun in nouns.items() if verdict[key]]
    faults += [f"{plural(len(verdict['unchecked']), 'thing')} not checked"] if verdict["unchecked"] else []
    faults += [f"in the match, {verdict['match']}"] if verdict.get("match") else []
    return f"The night was not good: {'; '.join(faults)}."


def what_was_checked(morning: MorningFigures) -> str:
    verdict = morning.verdict
    done = [f"{plural(len(verdict['files']), 'report')} validated"]
    done += [f"{plural(verdict['rolled_forward'], 'trade')} rolled forward"] if verdict["rolled_forward"] else []
    done += [plural(len(verdict["warnings"]), "warning")] if verdict["warnings"] else []
    done += [plural(len(verdict["explained"]), "explained difference")] if verdict["explained"] else []
    return f"{', '.join(done)}."
