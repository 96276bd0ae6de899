"""The results of reconciling and tracing, and their text and JSON."""

import json
from collections.abc import Iterator
from dataclasses import InitVar, asdict, dataclass, field
from decimal import Decimal
from itertools import groupby
from typing import Any

from c7reports.model.fields import SIMULATION, Row
from c7reports.model.values import display
from c7reports.wording import plural, printable

BREAK, UNCHECKED = "break", "unchecked"


@dataclass
class Reconciliation:
    """Each list holds dicts laid out like the JSON, with typed values."""

    breaks: list[Row] = field(default_factory=list)
    explained: list[Row] = field(default_factory=list)
    unchecked: list[Row] = field(default_factory=list)
    checked: list[Row] = field(default_factory=list)
    manual: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fail_on: InitVar[str] = BREAK

    def __post_init__(self, fail_on: str) -> None:
        self._fails_on_unchecked = fail_on == UNCHECKED

    @property
    def failed(self) -> bool:
        """Whether there is a break or nothing was checked; with `fail_on="unchecked"`, whether anything was not."""
        return bool(self.breaks or not self.checked or (self._fails_on_unchecked and self.unchecked))

    def __str__(self) -> str:
        return _reconciliation_text(self)

    def to_json(self) -> str:
        return as_json(self)


@dataclass
class Trace:
    """An event has "date", "report", "envText", the trade's keys, "event" and "detail"."""

    events: list[Row] = field(default_factory=list)  # in order of time
    unread: list[str] = field(default_factory=list)  # broken files, whose events are missing

    def __str__(self) -> str:
        return _trace_text(self)

    def to_json(self) -> str:
        return as_json(self)


def as_json(result: Any) -> str:
    def to_text(value: Any) -> str:
        return format(value, "f") if isinstance(value, Decimal) else str(value)

    return json.dumps(asdict(result), indent=2, default=to_text)


def _whose(entry: Row) -> str:
    whose = f" {entry['membId'] or 'no member'} as {entry['role']}" if "role" in entry else ""
    return f"{entry['date'] or 'unknown day'}{whose}{' (simulation)' if entry.get('envText') == SIMULATION else ''}"


def _difference(entry: Row) -> Iterator[str]:
    yield f"  {_whose(entry)}: trade {entry['trdNum']}, isin {entry['isin']}: {entry['reason']}"
    yield from (f"      {line}" for line in sums_in_words(entry))


def sums_in_words(entry: Row) -> Iterator[str]:
    for measure in ("quantity", "amount"):
        terms = {name: display(value) for name, value in entry.get(measure, {}).items()}
        if "yesterday" in terms:
            equation = "pending yesterday {yesterday} + new {new} - settled {settled} = expected {expected}"
            yield f"{measure:<9}{equation.format_map(terms)}, found {terms['found']}"
        elif terms:
            yield f"cash     expected {terms['expected']} {entry['settlCurrency']}, found {terms['found']}"


def _checked(result: Reconciliation) -> Iterator[str]:
    for _, group in groupby(
        result.checked, key=lambda entry: (entry["membId"], entry["role"], entry["envText"], entry["date"])
    ):
        entries = list(group)
        parts = [
            f"{plural(each['trades'], 'trade')} rolled forward from {each['since']}"
            if "since" in each
            else f"cash of {plural(each['trades'], 'trade')}"
            for each in entries
        ]
        yield f"  {_whose(entries[0])}: {', '.join(parts)}"


def _reconciliation_text(result: Reconciliation) -> str:
    manual = [
        f"  {_whose(each)}: {each['amount']:+f} {each['settlCurrency']}, type {each['cashTranTyp']} "
        f"{each['cashTranDesc'] or ''}, {each['cashRef']}"
        for each in result.manual
    ]
    sections = {
        "Checked": list(_checked(result)),
        "Manual payments, which no other report has": manual,
        "Notes": [f"  {note}" for note in result.notes],
        "Explained by the reports": [line for entry in result.explained for line in _difference(entry)],
        "Not checked": [f"  {_whose(entry)}: {entry['reason']}" for entry in result.unchecked],
        "Breaks": [line for entry in result.breaks for line in _difference(entry)],
    }
    lines = [line for title, listed in sections.items() if listed for line in (f"{title}:", *listed, "")]
    counts = (
        f"{plural(len(result.breaks), 'break')}, {len(result.explained):,} explained, "
        f"{len(result.unchecked):,} not checked"
    )
    rolled = {entry["date"] for entry in result.checked if "since" in entry}
    lines.append(
        f"{plural(len(rolled), 'day')} rolled forward: {counts}"
        if result.checked or result.breaks
        else "Nothing could be checked."
    )
    return "\n".join(map(printable, lines))


def _trace_text(trace: Trace) -> str:
    several = len({event["envText"] for event in trace.events}) > 1
    lines = [
        f"{event['date']}  {event['report']}{' ' + event['envText'] if several else ''}  "
        f"{event['trdNum'] or '':<14}  {event['event']:<16} {event['detail']}"
        for event in trace.events
    ]
    return "\n".join(
        map(printable, [*lines, *(f"not read, so events may be missing: {each}" for each in trace.unread)])
    )
