"""Moves rows only as far as the order that the manual states requires."""

from typing import Any

from c7reports.model.definitions import Definition
from c7reports.model.fields import Row
from c7reports.model.order import Ascending
from c7reports.testdata.simulation.unknown_parts import keys_along


def in_stated_order(definition: Definition, rows: list[Row]) -> list[Row]:
    first_seen: dict[object, int] = {}

    def place(row: Row) -> list[Any]:
        steps = []
        for level, key in keys_along(definition, row):
            stated = [each for each in level.order if isinstance(each, Ascending)]
            order = [each([row]) for each in stated if each.among is None or each.among(row)]
            seen = 0 if level.is_record else first_seen.setdefault(key, len(first_seen))
            steps.append((definition.levels.index(level), order, seen))
        return steps

    return sorted(rows, key=place)
