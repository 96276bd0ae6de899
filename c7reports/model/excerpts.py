"""Tells which trades a filter or a split has divided, so that nothing is worked out from a part of their records."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from c7reports.model.events import Document, Excerpt
from c7reports.model.fields import FieldRole, Row


class DividedTrades:
    """The trades of a report whose records went different ways. Where it has positions, each counts as one trade."""

    def __init__(self, document: Document) -> None:
        roles, self._trade_of = document.definition.roles, document.definition.trade_of
        self._number_column, self._position_column = roles.get(FieldRole.TRADE_NUMBER), roles.get(FieldRole.POSITION)
        self._instrument_column = roles.get(FieldRole.INSTRUMENT, "")
        self._was_divided = divided_in(document)
        self._instrument: object = None
        self._ways: dict[Hashable, object] = {}  # of one instrument, since a trade's records stand within it
        self._divided: set[Hashable] = set()

    def _key(self, row: Row) -> Hashable:
        if self._number_column and self._position_column:
            row = row | {self._number_column: row.get(self._position_column)}
        return self._trade_of(row) or row.get(self._instrument_column)  # records without a number may be one trade

    def add(self, row: Row, way: object) -> None:
        if (instrument := row.get(self._instrument_column)) != self._instrument:
            self._instrument, self._ways = instrument, {}
        trade = self._key(row)
        if self._ways.setdefault(trade, way) != way:
            self._divided.add(trade)

    def include(self, row: Row) -> bool:
        return self._key(row) in self._divided or self._was_divided(row)


@dataclass(kw_only=True)
class ChosenRecords(Excerpt):
    divided: DividedTrades


def divided_in(document: Document) -> Callable[[Row], bool]:
    """Return a test of whether the document lacks records of a row's trade. It holds once the instrument is read."""
    excerpt = document.excerpt
    return excerpt.divided.include if isinstance(excerpt, ChosenRecords) else lambda row: False
