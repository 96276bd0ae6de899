"""Follows one trade through all reports and days."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

from c7reports.errors import ReportError
from c7reports.inbox.copies import by_report, sort_out
from c7reports.inbox.index import ReportFile, ReportIndex
from c7reports.inbox.selection import Choice, note_what_is_left_out
from c7reports.ledger.trade_figures import TRADE_TAGS, TRADED, Key
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.model.rows import flatten
from c7reports.operations.result import Trace
from c7reports.operations.trace_events import EVENTS, event_of
from c7reports.wording import notify, quoted

_NUMBERS = ("trdNum", "ordrNum", "dlvId", "dlvRef", "csdRef", "underlyingDlvRef", "cashRef", "linkRef", "netPosTrdId")


def _trade(env: str, row: Row) -> Key:
    return env, *map(row.get, TRADE_TAGS)


def _net_trade(env: str, row: Row) -> Key:
    """For a single trade, the one that it was netted into."""
    return *_trade(env, row)[:-1], row.get("cashNetPosTrdId") or row.get("netPosTrdId")


def _undated(trade: Key) -> Key:
    """A payment has no trade date."""
    env, member, isin, _, number = trade
    return env, member, isin, None, number


class _Search:
    def __init__(self, index: ReportIndex) -> None:
        self.index = index
        self.unread = dict.fromkeys(str(file.error) for file in index.broken)
        self.files: list[ReportFile] = []
        for claimants in by_report(sorted(index.reports, key=lambda file: file.recipient.sort_key())):
            copies = sort_out(index, claimants)
            self.unread |= dict.fromkeys(map(str, copies.errors))
            self.files += copies.current
            for note in filter(None, [*copies.notes(), copies.conflict()]):
                notify(note)

    def rows(
        self, wanted: Callable[[str, Row], object], family: str | None = None
    ) -> Iterator[tuple[ReportFile, list[Row]]]:
        """The wanted rows of each report."""
        for file in self.files:
            if family in (None, file.definition.family):
                try:
                    yield file, [row for row in flatten(self.index.document(file)) if wanted(file.recipient.env, row)]
                except ReportError as error:
                    self.unread[str(error)] = None


def trace(index: ReportIndex, choice: Choice, number: str) -> Trace:
    bare = number.strip().lstrip("0").upper()
    if not has_value(bare):
        raise ReportError(f"{quoted(number)} is not the number of a trade, order, delivery or payment")
    choice = choice.resolved(index)
    chosen = choice.narrow(index)
    if not chosen.reports:
        raise chosen.broken[0].error if chosen.broken else choice.nothing_found(index)
    note_what_is_left_out(index, chosen, choice)

    def has_the_number(env: str, row: Row) -> bool:
        return any(value and str(value).lstrip("0").upper() == bare for value in map(row.get, _NUMBERS))

    search = _Search(chosen)
    hits = [(file.recipient.env, row) for file, rows in search.rows(has_the_number) for row in rows]
    if not hits:
        unread = f"; not read: {'; '.join(search.unread)}" if search.unread else ""
        raise ReportError(f"no trade, order, delivery or payment has the number {quoted(number)}{unread}")
    trades = {_trade(env, row) for env, row in hits if has_value(row.get("trdNum"))}
    asked, undated = set(trades), set[Key]()

    def is_of_the_trades(env: str, row: Row) -> bool:
        trade = _trade(env, row)
        return trade in trades or _undated(trade) in (trades if row.get("trdDat") else undated)

    def belongs(env: str, row: Row) -> bool:
        made_it = row.get("recTypTrd") == "SGL" and _net_trade(env, row) in asked
        return is_of_the_trades(env, row) or made_it or has_the_number(env, row)

    for file, rows in list(search.rows(is_of_the_trades, TRADED)):
        asked |= {_trade(file.recipient.env, row) for row in rows}
        trades |= {_net_trade(file.recipient.env, row) for row in rows if row.get("recTypTrd") == "SGL"}
    undated |= set(map(_undated, trades))
    return Trace(_events(search.rows(belongs)), list(search.unread))


def _events(reports: Iterator[tuple[ReportFile, list[Row]]]) -> list[Row]:
    """An event that the reports of several roles have is listed once."""
    listed: Counter[Any] = Counter()
    events = []
    families = list(EVENTS)
    for file, rows in reports:
        family, env, here = file.definition.family, file.recipient.env, Counter[Any]()
        rank = families.index(family) if family in families else len(families)
        for row in rows:
            event, detail = event_of(file.definition, row)
            keys = {tag: row.get(tag) for tag in TRADE_TAGS}
            entry = {"date": file.day, "envText": env, **keys, "event": event, "detail": detail}
            here[key := tuple(entry.values())] += 1
            if here[key] > listed[key]:
                listed[key] += 1
                events.append(((env, file.day or date.min, rank, event == "netted"), {"report": file.code, **entry}))
    return [entry for _, entry in sorted(events, key=lambda each: each[0])]
