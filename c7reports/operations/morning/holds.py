"""Since when a trade is on hold and by whom, from the action reports back to the day of the trade."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from datetime import date

from c7reports.errors import ReportError
from c7reports.inbox.copies import by_report, sort_out
from c7reports.inbox.index import ReportFile, ReportIndex, index_reports
from c7reports.ledger.trade_figures import ACTIONS, own_records
from c7reports.ledger.trades import trade_key
from c7reports.model.conventions import FileName
from c7reports.model.fields import Row
from c7reports.operations.morning.choosing import Night

_HOLD, _RELEASE = "BLOCK", "RELEASE"


class HoldHistory:
    """Takes the days' actions from the newest back, and fills in `held_since` and `performedBy`."""

    def __init__(self, night: Night, holds: list[Row]) -> None:
        self.night, self.code = night, night.code_of(ACTIONS)
        self.unexplained: dict[Hashable, Row] = {key: hold for hold in holds if (key := trade_key(hold))}
        self.notes: list[str] = []

    def take(self, actions: Iterable[Row]) -> None:
        for action in reversed(list(actions)):  # a trade's actions stand in order of time
            if action.get("actnTyp") in (_HOLD, _RELEASE):
                hold = self.unexplained.pop(trade_key(action), None)
                # After a release, the hold must stem from a day whose report we lack.
                if hold and action["actnTyp"] == _HOLD:
                    hold |= {"held_since": action.get("trdUpdDat"), "performedBy": action.get("performedBy")}

    def _needs(self, day: date | None) -> bool:
        dates = (hold["trdDat"] for hold in self.unexplained.values())
        return (
            day is not None
            and day < self.night.day
            and any(not isinstance(each, date) or each <= day for each in dates)
        )

    def look_back(self, index: ReportIndex, unopened: Mapping[str, FileName]) -> None:
        self._look_in(index)
        older = [path for path, name in unopened.items() if name.code == self.code and self._needs(name.day)]
        if older:
            with index_reports(older, index.scanner) as more:
                self._look_in(more)

    def _look_in(self, index: ReportIndex) -> None:
        own = (file for file in index.reports if file.code == self.code and file.recipient == self.night.recipient)
        for claimants in by_report(sorted(own, key=lambda file: file.day or date.min, reverse=True)):
            if self._needs(claimants[0].day):
                try:
                    self.take(self._actions(index, claimants))
                except ReportError as error:
                    self.notes.append(f"Holds were not traced further back: {error}")
                    self.unexplained.clear()

    @staticmethod
    def _actions(index: ReportIndex, claimants: list[ReportFile]) -> Iterator[Row]:
        copies = sort_out(index, claimants)
        if conflict := copies.conflict():
            raise ReportError(conflict)
        if not copies.current:
            raise copies.errors[0]
        return own_records(index.document(copies.current[0]), set())
