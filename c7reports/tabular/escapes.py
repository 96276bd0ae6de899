"""How a CSV cell keeps a spreadsheet from running or ruining its text, and how that is undone."""

import re

_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")
_CONVERTED = re.compile(r"(?![1-9][0-9]{0,10}\Z)[0-9][0-9 .,:/eE+-]*")
_LITERAL = re.compile(r'="([^"]*)"')


def escape_formula(text: str) -> str:
    """With an apostrophe before what would be a formula. Text that looks defused gets one more."""
    return "'" + text if _FORMULA.match(text) else text


def as_excel_text(text: str) -> str:
    """The only way in which a CSV tells a spreadsheet to leave digits as they are."""
    return f'="{text}"'


def escape_for_excel(text: str) -> str:
    return as_excel_text(text) if _CONVERTED.fullmatch(text) else escape_formula(text)


def unescape(cell: str) -> str:
    if cell[:1] == "'" and _FORMULA.match(cell):
        return cell[1:]
    return found[1] if cell[:1] == "=" and (found := _LITERAL.fullmatch(cell)) else cell
