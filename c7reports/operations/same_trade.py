"""A trade stays the same trade from day to day and from report to report, unless a corporate action touches it."""

from collections.abc import Iterator, Mapping
from typing import Any

from c7reports.catalog import CE89
from c7reports.ledger.trade_figures import FACT_TAGS, Key, TradeFigures
from c7reports.model.values import display

Changes = dict[str, list[dict[str, Any]]]  # tag -> each different value, with the report that first gave it
_SIZE_TAGS = ("totQty", "totAmnt")


def _values(reports: Mapping[str, TradeFigures], key: Key, tag: str) -> dict[Any, str]:
    """The values that the reports give, each with the first report that gives it."""
    position = FACT_TAGS.index(tag)
    given = {
        name: [facts[position] for facts in figures.facts.get(key, ()) if facts[position] is not None]
        for name, figures in reports.items()
    }
    for name, values in given.items():
        if tag in _SIZE_TAGS and len(values) > 1 and reports[name].code in CE89:
            # A net trade that repeats counts once, or each time.
            readings = sum(dict.fromkeys(values)), sum(values)
            others = [value for other, listed in given.items() if other != name for value in listed]
            given[name] = [next((each for each in readings if each in others), readings[0])]
    found: dict[Any, str] = {}
    for name, values in given.items():
        for value in values:
            found.setdefault(value, name)
    return found


def changed_trades(reports: Mapping[str, TradeFigures]) -> Iterator[tuple[Key, Changes]]:
    """`reports` go by what a message calls them, in order of time."""
    for key in dict.fromkeys(key for figures in reports.values() for key in figures.facts):
        given = [facts for figures in reports.values() for facts in figures.facts.get(key, ())]
        if given.count(given[0]) == len(given) or any(key in each.corporate_actions for each in reports.values()):
            continue
        changes = {}
        for tag, column in zip(FACT_TAGS, zip(*given, strict=True), strict=True):
            if len(set(column) - {None}) > 1 and len(values := _values(reports, key, tag)) > 1:
                changes[tag] = [{"report": name, "value": value} for value, name in values.items()]
        if changes:
            yield key, changes


def describe(changes: Changes) -> str:
    return "; ".join(
        f"{tag} is " + ", but ".join(f"{display(each['value'])} in {each['report']}" for each in values)
        for tag, values in changes.items()
    )
