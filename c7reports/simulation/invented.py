"""Made-up values for fields of which the simulation knows only the type."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from random import Random
from typing import Any

from c7reports.model.definitions import Definition
from c7reports.model.fields import RECORD_KIND, Field, Row
from c7reports.model.values import BadValue, Date, Number, Text


def _candidates(field: Field, day: date, random: Random) -> Iterator[object]:
    value_type = field.format
    if field.values:
        yield random.choice(list(field.values))
    elif isinstance(value_type, Number):
        scale = min(value_type.scale, 2)
        yield Decimal(f"{random.randrange(1, 10 ** max(min(value_type.whole - 2, 4) + scale, 1))}e-{scale}")
        yield from (1, 0)
    elif isinstance(value_type, Date):
        yield day
    elif isinstance(value_type, Text):
        size = min(value_type.size or 6, 6)
        yield f"X{random.randrange(10**5):05}"[:size]
        yield from ("1" * size, "X" * size, "true", f"{day}T12:00:00")
    else:
        yield time(random.randrange(9, 17), random.randrange(60))


def invented_value(field: Field, day: date, random: Random) -> Any:
    """One that fits the field, or else None."""
    for candidate in _candidates(field, day, random):
        with suppress(BadValue):
            return field.coerce(candidate)
    return None


def invented_rows(definition: Definition, examples: list[Row], day: date, random: Random) -> Iterator[Row]:
    """For a report that the simulation does not know: a record of each kind for each example, with its values."""
    for example in examples:
        keys: Row = {}
        for record in definition.records:
            slots = [slot for level in definition.paths[record][1:] for slot in level.fields]
            row = {RECORD_KIND.tag: definition.unique_names[record]} if len(definition.records) > 1 else {}
            for slot in slots:
                known = keys.get(slot.column, example.get(slot.column))
                row[slot.column] = invented_value(slot.field, day, random) if known is None else known
            keys |= {column: value for column, value in row.items() if column not in record.slots}
            yield row
