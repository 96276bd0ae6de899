"""Follows each net trade through the reports on hand."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date

from c7reports.catalog import trades
from c7reports.ledger.on_hand import ReportId, ReportsOnHand, Values
from c7reports.ledger.states import FACTS, NetTrade
from c7reports.ledger.tables import NET_TRADES, PENDING_TRADES, SETTLEMENTS, TRADE_ACTIONS, Table
from c7reports.ledger.trade_figures import ACTIONS, PENDING, SETTLED, TRADE_TAGS, TRADED
from c7reports.model.conventions import has_value
from c7reports.model.fields import Row
from c7reports.wording import plural

FOLLOWED = (TRADED, PENDING, SETTLED, ACTIONS)
_KEY, _FACTS = len(TRADE_TAGS), len(FACTS)  # how many of a row's first values they are
_DUE = "settlDatCtrct"
_OPEN = ("remQty", "remAmnt", "trdStat", "releaseStat")
_SETTLEMENT = ("settlDatActual", "settlStat", "settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt")


def _date(value: object) -> date | None:
    """A later release's date with a zone is text."""
    return value if isinstance(value, date) or value is None else date.fromisoformat(str(value)[:10])


class FollowedTrades:
    """A store gives few columns much faster than many, so a trade's facts are asked for only where it is new."""

    def __init__(self, on_hand: ReportsOnHand, progress: Callable[[int, int], object] | None = None) -> None:
        self.on_hand = on_hand
        self.trades: dict[Values, NetTrade] = {}
        self.last_pending_day: date | None = None
        self._without_number: Counter[ReportId] = Counter()
        steps = [(self._add_traded, report) for report in on_hand.of_family(TRADED)]
        # The latest first, since that one gives the open figures and has the last word on a due date.
        steps += [(self._add_pending, report) for report in reversed(on_hand.of_family(PENDING))]
        steps += [(self._add_settled, report) for report in on_hand.of_family(SETTLED)]
        steps += [(self._add_actions, report) for report in on_hand.of_family(ACTIONS)]
        for done, (add, report) in enumerate(steps, 1):
            add(report)
            if progress:
                progress(done, len(steps))

    def _add_new(self, report: ReportId, table: Table) -> None:
        for values in self.on_hand.rows(report, table, (*FACTS, _DUE)):
            if (key := values[:_KEY]) in self.trades:
                continue
            if has_value(key[-1]):
                self.trades[key] = NetTrade(values[:_FACTS], _date(values[-1]))
            else:
                self._without_number[report] += 1

    def _with_trades(self, report: ReportId, table: Table, columns: Sequence[str]) -> Iterator[tuple[NetTrade, Values]]:
        rows = self.on_hand.rows(report, table, (*TRADE_TAGS, *columns))
        if any(values[:_KEY] not in self.trades for values in rows):
            self._add_new(report, table)
        for values in rows:
            if trade := self.trades.get(values[:_KEY]):
                yield trade, values[_KEY:]

    def _add_traded(self, report: ReportId) -> None:
        self._add_new(report, NET_TRADES)

    def _add_pending(self, report: ReportId) -> None:
        is_last = self.last_pending_day is None
        for trade, (due, *figures) in self._with_trades(report, PENDING_TRADES, (_DUE, *(_OPEN if is_last else ()))):
            if not trade.was_pending:
                trade.due, trade.was_pending = _date(due) or trade.due, True
            if is_last:
                trade.pending = dict(zip(_OPEN, figures, strict=True)) | {"age": trades.age(trade.due, report.day)}
        if is_last and report in self.on_hand.usable:
            self.last_pending_day = report.day

    def _add_settled(self, report: ReportId) -> None:
        for trade, (day, status, quantity, amount) in self._with_trades(report, SETTLEMENTS, _SETTLEMENT):
            trade.settle(_date(day) or report.day, status, quantity, amount)

    def _add_actions(self, report: ReportId) -> None:
        for values in self.on_hand.rows(report, TRADE_ACTIONS, (*TRADE_TAGS, "actnTyp")):
            if values[-1] == "DEL" and (trade := self.trades.get(values[:_KEY])):
                trade.is_deleted = True

    def left_out(self) -> Iterator[Row]:
        for report, count in self._without_number.items():
            reason = f"{report.code} of {report.day} has {plural(count, 'record')} without a trade number, left out"
            yield {"date": report.day, "reason": reason}
