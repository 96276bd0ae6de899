"""How a CSV cell keeps a spreadsheet from running or ruining its text, and how that is undone."""

import re

_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")
_CONVERTED = re.compile(r"(?![1-9][0-9]{0,10}\Z)[0-9][0-9 .,:/eE+-]*")
_LITERAL = re.compile(r'="([^"]*)"')
SPREADSHEET_ERROR = re.compile(r"#{3,}|#N/?[AV]|#[A-ZÄÖÜ/0]+[!?]|Err:5[0-9]{2}")
_MONTH = (
    "jan(uary?)?|jän(ner)?|feb(ruary?)?|mar(ch)?|märz?|mrz|apr(il)?|ma[iy]|jun[ei]?|jul[iy]?|aug(ust)?"
    "|sep(t(ember)?)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?"
)
# Dates with a month's name, times of the 12-hour clock, sums of money, percentages and truth values.
_INTERPRETED = re.compile(
    rf"(?![0-9]+\Z)(?=.*[0-9])([0-9 .,:/%()$€£-]|{_MONTH})+( [ap]m?)?|true|false|wahr|falsch", re.IGNORECASE
)


class ProtectedText(str):
    """Text that a CSV had kept from a spreadsheet, so that none has changed it."""


def escape_formula(text: str) -> str:
    """With an apostrophe before what would be a formula. Text that looks escaped gets one more."""
    return "'" + text if _FORMULA.match(text) else text


def as_excel_text(text: str) -> str:
    """The only way in which a CSV tells a spreadsheet to leave digits as they are."""
    return f'="{text}"'


def escape_for_excel(text: str) -> str:
    if _FORMULA.match(text):
        return escape_formula(text)
    is_at_risk = any(pattern.fullmatch(text) for pattern in (_CONVERTED, _INTERPRETED, SPREADSHEET_ERROR))
    return as_excel_text(text) if is_at_risk else text


def unescape(cell: str) -> str:
    if cell[:1] == "'" and _FORMULA.match(cell):
        return cell[1:]
    return ProtectedText(found[1]) if cell[:1] == "=" and (found := _LITERAL.fullmatch(cell)) else cell
