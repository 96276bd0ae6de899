"""How a page writes numbers and dates, on their own and within sentences."""

import re
from datetime import date
from decimal import Decimal

from c7reports.files.table_cells import CHANGED_BY_A_SPREADSHEET, FORMULA
from c7reports.model.briefings import Cell
from c7reports.model.fields import Field
from c7reports.model.locales import Region
from c7reports.model.values import SPREADSHEET_DIGITS, Number, display

_DATE = r"\d{4}-\d\d-\d\d"
_NUMBER = r"[+-]?(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|(?:0|[1-9]\d*)\.\d+)"
# A figure is a word of its own, so no part of an id or a path is one. Nor is a plain whole number, which may be an id.
_FIGURE = re.compile(
    rf"(?<![^\s(])(?<![Rr]elease )(?<!section )(?:(?P<days>{_DATE}(?:\.\.{_DATE})?)|(?P<number>{_NUMBER}))"
    r"(?=[.,;:)%]*(?:\s|$))"
)
_QUOTED = r"""(?<!\w)'.*?'(?!\w)|".*?\""""


def is_signed(field: Field) -> bool:
    return isinstance(field.format, Number) and field.format.signed


class Style:
    """The formatting of values on a page. Without a locale, dates are as in XML and numbers as in the text report."""

    def __init__(self, locale: str | None) -> None:
        self.region = Region(locale) if locale else None
        self._kept: dict[str, set[str]] = {}  # users' texts, by each would-be figure in them

    def keep(self, text: str) -> None:
        """Note an id, a name, a path or other text of a user's, which stays as it is wherever a sentence has it."""
        for found in _FIGURE.finditer(text) if self.region else ():
            self._kept.setdefault(found[0], set()).add(text)

    def sentence(self, text: str) -> str:
        """Return one of our sentences with its numbers and dates in the locale. Quoted and kept texts stay."""
        if not (region := self.region):
            return text
        quotes = [range(*each.span()) for each in re.finditer(_QUOTED, text)]

        def regional(found: re.Match[str]) -> str:
            start, end = found.span()
            kept = self._kept.get(found[0], ())
            is_kept = any(each in text[max(end - len(each), 0) : start + len(each)] for each in kept)
            if is_kept or any(start in each for each in quotes):
                return found[0]
            if found["number"]:
                return region.with_own_marks(found[0])
            try:
                return " to ".join(region.date(date.fromisoformat(day)) for day in found[0].split(".."))
            except ValueError:  # a message may quote a date that does not exist
                return found[0]

        return _FIGURE.sub(regional, text)

    def text(self, value: object, signed: bool = False) -> str:
        if isinstance(value, Decimal | int):
            number, spec = Decimal(display(value)), "+,f" if signed and value else ",f"
            return self.region.number(number, spec) if self.region else format(number, spec)
        if isinstance(value, date) and self.region:
            return self.region.date(value)
        return display(value)

    def figure(self, value: object, signed: bool = False) -> str:
        """Return a value of a heading or a panel, where text such as "1,200 trades" is our own."""
        return self.sentence(value) if isinstance(value, str) else self.text(value, signed)

    def cell(self, cell: Cell) -> str:
        return self.figure(cell.value, cell.signed)

    def of_field(self, field: Field, value: object) -> str:
        return field.labels.get(str(value)) or self.text(value, is_signed(field))

    def for_export(self) -> dict[str, object]:
        """Return what the page's script needs to write a CSV as `render` does."""
        return {
            "isRegional": bool(self.region),
            "delimiter": self.region.delimiter if self.region else ",",
            "mostDigits": SPREADSHEET_DIGITS,
            "formula": f"^(?:{FORMULA.pattern})",
            "changedBySpreadsheet": f"^(?:{CHANGED_BY_A_SPREADSHEET.pattern})$".replace(r"\Z", "$"),
        }

    def for_script(self) -> dict[str, str]:
        if not (region := self.region):
            return {"point": ".", "group": ",", "dateOrder": "yMd", "dateSeparator": "-"}
        return {
            "point": region.point,
            "group": region.group,
            "dateOrder": region.date_order,
            "dateSeparator": region.date_separator,
        }
