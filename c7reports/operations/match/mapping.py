"""The TOML file that says how a bank's table lines up with the reports."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any

from c7reports.errors import ReportError
from c7reports.files.encodings import decoded
from c7reports.files.sources import opened
from c7reports.ledger.tables import NET_TRADES, PENDING_TRADES, SETTLEMENTS, SINGLE_TRADES, Table
from c7reports.model.locales import Region
from c7reports.model.values import EXACT, ZERO
from c7reports.wording import did_you_mean, quoted

MappingSource = str | os.PathLike[str] | Mapping[str, Any]
TABLES = {table.name: table for table in (PENDING_TRADES, SETTLEMENTS, NET_TRADES, SINGLE_TRADES)}
_SETTINGS = ("against", "locale", "tolerance", "columns", "values", "accounts")


@dataclass(frozen=True)
class BooksMapping:
    name: str = "<mapping>"
    against: Table | None = None
    locale: str | None = None
    tolerance: Decimal = ZERO
    columns: Mapping[str, str] = field(default_factory=dict)  # the bank's heading, by tag
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by tag, ours for each of the bank's
    accounts: Mapping[str, str] = field(default_factory=dict)  # the reports' account for each of the depository's

    def error(self, cause: str, setting: str) -> ReportError:
        return ReportError(cause, self.name, field=setting)


def _texts(given: object, setting: str) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise ReportError(f"it has to be a section, [{setting}]", field=setting)
    for name, value in given.items():
        if not (isinstance(value, str) and value.strip()):
            advice = "; a name with a dot needs quotes too" if isinstance(value, Mapping) else ""
            raise ReportError(f"it needs text in quotes{advice}", field=f"{setting}.{name}")
    return {str(name).strip(): value.strip() for name, value in given.items()}


def _tolerance(given: object) -> Decimal:
    try:
        if (
            not isinstance(given, float | bool)
            and (number := Decimal(str(given).replace(",", "."), EXACT)).is_finite()
            and number >= 0
        ):
            return number
    except InvalidOperation:
        pass
    raise ReportError(f'{quoted(given)} is not an amount such as "0.01"', field="tolerance")


def _checked(settings: Mapping[str, Any], name: str) -> BooksMapping:
    if strange := [each for each in settings if each not in _SETTINGS]:
        cause = f"no such setting{did_you_mean(strange[0], _SETTINGS)}; there are {', '.join(_SETTINGS)}"
        raise ReportError(cause, field=strange[0])
    against, locale, values = settings.get("against"), settings.get("locale"), settings.get("values", {})
    if (against is not None or "columns" in settings) and str(against) not in TABLES:
        found = f"{quoted(against)} is no table{did_you_mean(against, TABLES)}" if against else "it is needed"
        raise ReportError(f"{found}; it is one of {', '.join(TABLES)}", field="against")
    if locale is not None:
        Region(str(locale))
    if not isinstance(values, Mapping):
        raise ReportError("it has to be a section such as [values.buySellInd]", field="values")
    return BooksMapping(
        name,
        TABLES.get(str(against)),
        locale,
        _tolerance(settings.get("tolerance", 0)),
        _texts(settings.get("columns", {}), "columns"),
        {tag: _texts(each, f"values.{tag}") for tag, each in values.items()},
        _texts(settings.get("accounts", {}), "accounts"),
    )


def load_mapping(source: MappingSource | None) -> BooksMapping:
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "<mapping>"
    try:
        if source is None or isinstance(source, Mapping):
            return _checked(source or {}, name)
        with opened(source) as stream:
            text, _ = decoded(stream.read(), "cp1252")
        return _checked(tomllib.loads(text, parse_float=Decimal), name)
    except tomllib.TOMLDecodeError as error:
        advice = "a name with an umlaut, a blank or a slash needs quotes"
        raise ReportError(f"this is not TOML: {error}; {advice}", name) from None
    except ReportError as error:
        error.file = error.file or name
        raise
