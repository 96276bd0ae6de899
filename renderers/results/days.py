"""A reconciliation and a trade's story, as text and as JSON."""

import json
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import Any

from c7reports.days.reconciliation import Findings
from c7reports.days.tracing import Story
from c7reports.model.definitions import Row
from c7reports.model.values import display
from c7reports.wording import plural, printable


def as_json(result: Findings | Story) -> str:
    def spelt(value: Any) -> str:
        return format(value, "f") if isinstance(value, Decimal) else str(value)

    return json.dumps(vars(result), indent=2, default=spelt)


def _whose(entry: Row) -> str:
    whose = f" {entry['membId'] or 'no member'} as {entry['role']}" if "role" in entry else ""
    return f"{entry['date'] or 'unknown day'}{whose}{' (simulation)' if entry.get('envText') == 'S' else ''}"


def _difference(entry: Row) -> Iterator[str]:
    yield f"  {_whose(entry)}: trade {entry['trdNum']}, isin {entry['isin']}: {entry['reason']}"
    for measure in ("quantity", "amount"):
        terms = {name: display(value) for name, value in entry.get(measure, {}).items()}
        if "yesterday" in terms:
            equation = "pending yesterday {yesterday} + new {new} - settled {settled} = expected {expected}"
            yield f"      {measure:<9}{equation.format_map(terms)}, found {terms['found']}"
        elif terms:
            yield f"      cash     expected {terms['expected']} {entry['settlCurrency']}, found {terms['found']}"


def _checked(findings: Findings) -> Iterator[str]:
    for _, group in groupby(
        findings.checked, key=lambda entry: (entry["membId"], entry["role"], entry["envText"], entry["date"])
    ):
        entries = list(group)
        parts = [
            f"{plural(each['trades'], 'trade')} rolled forward from {each['since']}"
            if "since" in each
            else f"cash of {plural(each['trades'], 'trade')}"
            for each in entries
        ]
        yield f"  {_whose(entries[0])}: {', '.join(parts)}"


def reconciliation_text(findings: Findings) -> str:
    manual = [
        f"  {_whose(each)}: {each['amount']:+f} {each['settlCurrency']}, type {each['cashTranTyp']} "
        f"{each['cashTranDesc'] or ''}, {each['cashRef']}"
        for each in findings.manual
    ]
    sections = {
        "Checked": list(_checked(findings)),
        "Manual payments, which no other report has": manual,
        "Notes": [f"  {note}" for note in findings.notes],
        "Explained by the reports": [line for entry in findings.explained for line in _difference(entry)],
        "Not checked": [f"  {_whose(entry)}: {entry['reason']}" for entry in findings.unchecked],
        "Breaks": [line for entry in findings.breaks for line in _difference(entry)],
    }
    lines = [line for title, listed in sections.items() if listed for line in (f"{title}:", *listed, "")]
    counts = (
        f"{plural(len(findings.breaks), 'break')}, {len(findings.explained):,} explained, "
        f"{len(findings.unchecked):,} not checked"
    )
    rolled = {entry["date"] for entry in findings.checked if "since" in entry}
    lines.append(
        f"{plural(len(rolled), 'day')} rolled forward: {counts}" if findings.checked else "Nothing could be checked."
    )
    return "\n".join(map(printable, lines))


def story_text(story: Story) -> str:
    several = len({event["envText"] for event in story.events}) > 1
    lines = [
        f"{event['date']}  {event['report']}{' ' + event['envText'] if several else ''}  "
        f"{event['trdNum'] or '':<14}  {event['event']:<16} {event['detail']}"
        for event in story.events
    ]
    return "\n".join(
        map(printable, [*lines, *(f"not read, so events may be missing: {each}" for each in story.unread)])
    )
