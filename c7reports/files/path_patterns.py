"""Fills in paths that stand for a file of each day or each member, such as `out/{day}/{member}.html`."""

import os
import re
from datetime import date

from c7reports.errors import ReportError

# Any other braces are part of the name.
_PLACEHOLDER = re.compile(r"\{(?:(?P<member>member)|day(?::(?P<format>[^{}]*))?)\}")
_PLAIN_NAME = re.compile("[A-Za-z0-9][A-Za-z0-9_-]*")

_DIGITS = {"%Y": 4, "%y": 2, "%m": 2, "%d": 2, "%j": 3}


def names_the_day(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and any(not each["member"] for each in _placeholders(path))


def names_the_member(path: str | os.PathLike[str]) -> bool:
    return any(each["member"] for each in _placeholders(path))


def has_other_braces(path: str) -> bool:
    return bool(re.search("[{}]", _PLACEHOLDER.sub("", path)))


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


def days_on_hand(path: str | os.PathLike[str]) -> list[str]:
    """Return the files and folders that a path stands for on any day, in order of name."""
    import glob

    def any_day(found: re.Match[str]) -> str:
        if found["member"]:
            return found[0]
        form = (found["format"] or "%F").replace("%F", "%Y-%m-%d")
        return re.sub("%[-#]?.", lambda part: "[0-9]" * _DIGITS.get(part[0], 0) or "*", form)

    return sorted(glob.glob(_PLACEHOLDER.sub(any_day, glob.escape(os.fspath(path)))))
