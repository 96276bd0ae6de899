"""Reads a TOML file, such as a mapping or the settings."""

import tomllib
from decimal import Decimal
from typing import Any

from c7reports.errors import BrokenFileError, ReportError
from c7reports.files import limits
from c7reports.files.encodings import decoded
from c7reports.files.sources import Source, name_of, opened

_TOO_DEEP = f"lists or sections are nested more than {limits.NESTING} deep"
_TOO_LONG = f"a number has more than {limits.TOML_DIGITS} digits"


def _check(value: Any, depth: int = 0) -> None:
    """Refuse a value that TOML allows, but that could not even be quoted in a message."""
    if depth > limits.NESTING:
        raise BrokenFileError(_TOO_DEEP)
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _check(each, depth + 1)
    elif isinstance(value, int | Decimal) and abs(Decimal(value).adjusted()) >= limits.TOML_DIGITS:
        raise BrokenFileError(_TOO_LONG)


def _parsed(data: bytes) -> dict[str, Any]:
    if len(data) > limits.TOML_BYTES:
        raise BrokenFileError(f"the file has more than {limits.TOML_BYTES:,} bytes, which is too much for TOML")
    text = decoded(data, "cp1252")[0] if data else ""
    for number, line in enumerate(lines := text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        if line.count(".") > limits.TOML_DOTS:
            raise BrokenFileError(f"the line has more than {limits.TOML_DOTS} dots", line=number)
    try:
        settings = tomllib.loads("\n".join(lines), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        advice = "a name with an umlaut, a blank or a slash needs quotes, and so does all text"
        raise BrokenFileError(f"this is not TOML: {error}; {advice}") from error
    except RecursionError:
        raise BrokenFileError(_TOO_DEEP) from None
    except (ValueError, ArithmeticError):
        raise BrokenFileError(_TOO_LONG) from None
    _check(settings)
    return settings


def read_toml(source: Source) -> dict[str, Any]:
    """Return the content of a TOML file, with decimals in place of floats. Any fault is a ReportError."""
    try:
        with opened(source) as stream:
            return _parsed(stream.read(limits.TOML_BYTES + 1))
    except ReportError as error:
        error.file = error.file or name_of(source)
        raise
