"""Fills in paths that stand for a file of each day or each member, such as `out/{day}/{member}.html`."""

import os
import re
from datetime import date

from c7reports.errors import ReportError

# Any other braces are part of the name.
_PLACEHOLDER = re.compile(r"\{(?:(?P<member>member)|day(?::(?P<format>[^{}]*))?)\}")
_PLAIN_NAME = re.compile("[A-Za-z0-9][A-Za-z0-9_-]*")


def names_the_day(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and any(not each["member"] for each in _placeholders(path))


def names_the_member(path: str | os.PathLike[str]) -> bool:
    return any(each["member"] for each in _placeholders(path))


def _placeholders(path: str | os.PathLike[str]) -> list[re.Match[str]]:
    return list(_PLACEHOLDER.finditer(os.fspath(path)))


def filled(path: str | os.PathLike[str], day: date | None, member: str | None = None) -> str:
    """Return a path with the day and the member put in. One that is not given stays a placeholder."""

    def value(found: re.Match[str]) -> str:
        if not found["member"]:
            return format(day, found["format"] or "") if day else found[0]
        if member is not None and not _PLAIN_NAME.fullmatch(member):  # it comes from a report, and may hold a slash
            raise ReportError(f"the member's id {member!r} cannot be part of a file's name", os.fspath(path))
        return member or found[0]

    return _PLACEHOLDER.sub(value, os.fspath(path))
