"""A region's way to write numbers and dates. It is for people, and never reaches XML or the text report."""

import re
from datetime import date
from decimal import Decimal

from c7reports.errors import ArgumentError
from c7reports.wording import quoted

_CODE_PAGES = {  # of Windows, where it is not the western one
    "cp1250": ("cs", "hr", "hu", "pl", "ro", "sk", "sl"),
    "cp1251": ("bg", "ru", "uk"),
    "cp1253": ("el",),
    "cp1254": ("tr",),
    "cp1255": ("he",),
    "cp1257": ("et", "lt", "lv"),
    "cp932": ("ja",),
    "cp949": ("ko",),
}


def _refuse_a_country(name: str) -> None:
    """Refuse a country code that would be taken for another language, such as UK for Ukrainian. DE is fine."""
    from babel import Locale
    from babel.core import get_global

    country = "GB" if name == "UK" else name
    if country in Locale("en").territories:
        language = get_global("likely_subtags").get(f"und_{country}", "en").partition("_")[0]
        if language != name.lower():
            raise ArgumentError(f"{quoted(name)} names a country, but a locale needs a language: {language}_{country}")


class Region:
    def __init__(self, name: str) -> None:
        from babel import Locale, UnknownLocaleError, numbers

        _refuse_a_country(name.partition(".")[0])
        try:
            locale = Locale.parse(name.partition(".")[0].replace("-", "_"))
        except (UnknownLocaleError, ValueError, TypeError):
            raise ArgumentError(f"{quoted(name)} is not a locale such as de_DE or en_GB") from None
        self.point: str = numbers.get_decimal_symbol(locale)
        self.delimiter = ";" if self.point == "," or locale.territory in ("CH", "LI") else ","
        self.code_page = next(
            (page for page, languages in _CODE_PAGES.items() if locale.language in languages), "cp1252"
        )
        self.group: str = numbers.get_group_symbol(locale)
        self._marks = str.maketrans({".": self.point, ",": self.group})
        # The short pattern, with every digit: its two-digit year would lose the century.
        pattern = str(locale.date_formats["short"].pattern)
        self.date_order = "".join(dict.fromkeys(re.findall("[yMd]", re.sub("'[^']*'", "", pattern))))
        self.date_separator = next(iter(re.findall("[./-]", pattern)), "/")
        self._date = self.date_separator.join(
            {"y": "{0.year:04}", "M": "{0.month:02}", "d": "{0.day:02}"}[part] for part in self.date_order
        )

    def number(self, value: Decimal, spec: str = "f") -> str:
        """Format a number without babel, which would round it in the caller's decimal context."""
        return self.with_own_marks(format(value, spec))

    def with_own_marks(self, number: str) -> str:
        """Return a number that is written like 1,234.50 with the region's separators."""
        return number.translate(self._marks)

    def date(self, value: date) -> str:
        return self._date.format(value)
