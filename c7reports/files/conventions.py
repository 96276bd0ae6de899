"""Settles the numbers and dates that could mean two things, by the rest of the file or by the locale."""

from typing import Any

from c7reports.files.cell_values import DAY_FIRST, NUMBER, YEAR_FIRST, Candidates
from c7reports.model.locales import Region
from c7reports.model.values import BadValue, display
from c7reports.wording import quoted


class Conventions:
    """Learns from the cells with one reading what the others mean."""

    def __init__(self, region: Region | None) -> None:
        self.region = region
        self.possible: dict[str, set[str]] = {}

    def learn(self, cell: Candidates) -> Any:
        """The cell's value, or the cell itself where it has to wait for the rest of the file."""
        self.possible.setdefault(cell.topic, set(cell.readings)).intersection_update(cell.readings)
        first, *others = cell.readings.values()
        return cell if cell.short_year or any(other != first for other in others) else first

    def assumes_day_first(self, cell: Candidates) -> bool:
        """Without a locale, 29.09.21 and 29-Sep-21 are read as nearly everyone means them."""
        return cell.short_year and not self.region and cell.usually_day_first and DAY_FIRST in cell.readings

    def resolve(self, cell: Candidates, plain_point: bool) -> Any:
        """`plain_point` is for a file that we wrote for programs, whose point is a full stop."""
        possible, region = self.possible[cell.topic], self.region
        preferred = {region.point, region.date_order} if region else {"."} if plain_point else set()
        if cell.usually_day_first and YEAR_FIRST not in preferred:
            preferred = {DAY_FIRST}
        # 21-09-30 is how the text report writes a date, so a region has to write dashes too to say otherwise.
        elif region and cell.short_year and "-" in cell.text and region.date_separator != "-":
            preferred &= {YEAR_FIRST}
        if preferred := preferred & cell.readings.keys():
            possible = possible & preferred if possible else preferred
        values = {cell.readings[convention] for convention in possible}
        # The file alone never puts a short year first: 31/09/21 is more likely a slip than a day in 2031.
        if len(values) == 1 and not (cell.short_year and possible == {YEAR_FIRST} and not preferred):
            return values.pop()
        if cell.short_year:
            advice = "write the year with four digits" + ("" if region else ", or say which with --locale")
        elif region and preferred:
            advice = "the rest of the file contradicts --locale"
        else:
            advice = "say which with --locale, such as de_DE or en_US"
        shown = (f"{value:f}" if cell.topic == NUMBER else display(value) for value in cell.readings.values())
        raise BadValue(f"{quoted(cell.text)} is ambiguous, it could be {' or '.join(dict.fromkeys(shown))}; {advice}")
