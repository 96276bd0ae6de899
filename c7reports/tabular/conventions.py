"""Reads a table's cells, and settles those that could mean two things."""

from dataclasses import dataclass
from typing import Any

from c7reports.locales import Region
from c7reports.model.fields import Field
from c7reports.model.values import DATE, LONG_TIME, TIME, BadValue, Number, display
from c7reports.tabular import spellings
from c7reports.tabular.workbooks import Unusable
from c7reports.wording import quoted


@dataclass(slots=True)
class Ambiguous:
    text: str
    topic: str
    readings: dict[str, Any]


class Conventions:
    """Reads cells, and learns from those with one reading what the others mean."""

    def __init__(self, region: Region | None) -> None:
        self.region = region
        self.possible: dict[str, set[str]] = {}

    def read(self, field: Field, cell: Any) -> Any:
        format = field.format
        if isinstance(cell, Unusable):
            raise BadValue(cell.cause)
        if blank(cell):
            return None
        if format in (TIME, LONG_TIME):
            return spellings.time_of(cell)
        if format == DATE:
            cell = spellings.date_of(cell)
        elif not isinstance(format, Number):
            return spellings.text_of(cell)
        elif isinstance(cell, float):
            return spellings.exact_number(cell, format)
        elif isinstance(cell, str) and (number := spellings.with_exponent(cell, format)) is not None:
            return number
        if not isinstance(cell, str):
            return cell
        topic, readings = spellings.date_readings(cell) if format == DATE else spellings.number_readings(cell)
        self.possible.setdefault(topic, set(readings)).intersection_update(readings)
        first, *others = readings.values()
        return Ambiguous(cell, topic, readings) if any(other != first for other in others) else first

    def resolve(self, cell: Ambiguous) -> Any:
        possible = self.possible[cell.topic]
        # 21-09-30 is how the text report writes a date, so only a region that writes dashes too can settle it.
        short_year = "yMd" in cell.readings and len(cell.readings) > 1
        if self.region and (not short_year or self.region.date_separator == "-"):
            preferred = {self.region.point, self.region.date_order} & cell.readings.keys()
            possible = possible & preferred if possible and preferred else possible or preferred
        values = {cell.readings[convention] for convention in possible}
        if len(values) == 1:
            return values.pop()
        either = " or ".join(
            dict.fromkeys(
                format(value, "f").removesuffix(".") if cell.topic == "number" else display(value)
                for value in cell.readings.values()
            )
        )
        advice = (
            "the rest of the file contradicts --locale"
            if self.region
            else "say which with --locale, such as de_DE or en_US"
        )
        advice = "write the year with four digits" if short_year else advice
        raise BadValue(f"{quoted(cell.text)} is ambiguous, it could be {either}; {advice}")


def blank(cell: Any) -> bool:
    return (
        cell is None
        or (isinstance(cell, str) and not cell.strip(" \t\r\n"))
        or (isinstance(cell, float) and cell != cell)
    )
