"""The TOML file that lines a bank's table up with the reports, and a first one guessed from the table's headings."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from c7reports.errors import ArgumentError, BrokenFileError, ReportError
from c7reports.files.sheets import HEADER_WITHIN, sheets_in
from c7reports.files.sources import Source, name_of, opened
from c7reports.files.table_cells import Remarks, Sheet, blank, filled
from c7reports.files.table_headers import squeezed
from c7reports.files.toml_files import read_toml
from c7reports.ledger.tables import NET_TRADES, PENDING_TRADES, SETTLEMENTS, SINGLE_TRADES, Table
from c7reports.model.locales import Region
from c7reports.model.values import EXACT, ZERO
from c7reports.wording import did_you_mean, quoted

MappingSource = str | os.PathLike[str] | Mapping[str, Any]
TABLES = {table.name: table for table in (PENDING_TRADES, SETTLEMENTS, NET_TRADES, SINGLE_TRADES)}
_SETTINGS = ("against", "locale", "tolerance", "negative", "add_rows", "columns", "values", "accounts")


@dataclass(frozen=True)
class BooksMapping:
    name: str = "<mapping>"
    against: Table | None = None
    locale: str | None = None
    tolerance: Decimal = ZERO
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the bank's headings, by tag
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by tag, ours for each of the bank's
    accounts: Mapping[str, str] = field(default_factory=dict)  # the reports' account for each of the depository's
    negative: Mapping[str, str] = field(default_factory=dict)  # by tag, the side on which the figure has a minus
    add_rows: bool = False

    def heading(self, tag: str) -> str:
        return " or ".join(self.columns[tag])

    def error(self, cause: str, setting: str) -> ReportError:
        return ArgumentError(cause, self.name, field=setting)


def _section(given: object, setting: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise ArgumentError(f"it has to be a section, [{setting}]", field=setting)
    for name in ("negative", "add_rows"):
        if not isinstance(given.get(name, ""), str):
            raise ArgumentError("this setting has to stand above the first [section]", field=f"{setting}.{name}")
    return given


def _given_text(value: object, setting: str) -> str:
    if not (isinstance(value, str) and value.strip()):
        advice = "; a name with a dot needs quotes too" if isinstance(value, Mapping) else ""
        raise ArgumentError(f"it needs text in quotes{advice}", field=setting)
    return value.strip()


def _texts(given: object, setting: str) -> dict[str, str]:
    return {
        str(name).strip(): _given_text(text, f"{setting}.{name}") for name, text in _section(given, setting).items()
    }


def _columns(given: object) -> dict[str, list[str]]:
    columns = {}
    for tag, value in _section(given, "columns").items():
        headings = value if isinstance(value, list | tuple) and value else [value]
        columns[str(tag).strip()] = [_given_text(heading, f"columns.{tag}") for heading in headings]
    return columns


def _negative(given: object) -> dict[str, str]:
    if not isinstance(given, Mapping) or any(side not in ("B", "S") for side in given.values()):
        raise ArgumentError('it has to give each figure\'s side, B or S, as in { remQty = "S" }', field="negative")
    return dict(given)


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
    raise ArgumentError(f'{quoted(given)} is not an amount such as "0.01"', field="tolerance")


def _checked(settings: Mapping[str, Any], name: str) -> BooksMapping:
    if strange := [each for each in settings if each not in _SETTINGS]:
        cause = f"no such setting{did_you_mean(strange[0], _SETTINGS)}; there are {', '.join(_SETTINGS)}"
        raise ArgumentError(cause, field=strange[0])
    against, locale, values = settings.get("against"), settings.get("locale"), settings.get("values", {})
    if (against is not None or "columns" in settings) and str(against) not in TABLES:
        found = f"{quoted(against)} is no table{did_you_mean(against, TABLES)}" if against else "it is needed"
        raise ArgumentError(f"{found}; it is one of {', '.join(TABLES)}", field="against")
    if locale is not None:
        Region(str(locale))
    if not isinstance(values, Mapping):
        raise ArgumentError("it has to be a section such as [values.buySellInd]", field="values")
    if not isinstance(add_rows := settings.get("add_rows", False), bool):
        raise ArgumentError("it has to be true or false, without quotes", field="add_rows")
    return BooksMapping(
        name,
        TABLES.get(str(against)),
        locale,
        _tolerance(settings.get("tolerance", 0)),
        _columns(settings.get("columns", {})),
        {tag: _texts(each, f"values.{tag}") for tag, each in _section(values, "values").items()},
        _texts(settings.get("accounts", {}), "accounts"),
        _negative(settings.get("negative", {})),
        add_rows,
    )


def load_mapping(source: MappingSource | None) -> BooksMapping:
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "<mapping>"
    try:
        return _checked((source or {}) if source is None or isinstance(source, Mapping) else read_toml(source), name)
    except ReportError as error:
        error.file = error.file or name
        raise


_QUANTITY, _AMOUNT = "qty|quantity|nominal|units|st(ü|ue)ck|menge|anzahl|^offen$", "amnt|amount|betrag|gegenwert"
_FIGURES = {
    "pending": ("remQty", "remAmnt"),
    "settlements": ("settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt"),
    "single_trades": ("totQty", "totAmnt"),
}
# A heading goes to the first tag that it fits.
_HEADINGS = {
    "isin": "isin",
    "trdDat": r"trade\W?da|handels(tag|dat)|schlusstag|(geschäfts|abschluss)(tag|dat)",
    "settlDatCtrct": r"due|valuta|value\W?date|settle\w*\W?date|f(ä|ae)llig|liefertag",
    "buySellInd": r"^(b\W?s|k\W?v)$|side|buy\W?sell|kauf|seite|richtung",
    "settlCurrency": "^cur|ccy|w(ä|ae)hrung|whg",
    "membTrdngIdCod": r"trading\W?member|handelsteilnehmer",
    "trdNum": r"trade|gesch(ä|ae)ft|deal",
}
_SIDES = {"B": "b|k|buy|bought|purchase|kauf", "S": "s|v|sell|sold|sale|verkauf"}
_MOST_VALUES = 10


class MappingNeeded(ArgumentError):
    """A table was given without a mapping. `mapping` is the text of one to start from."""

    mapping = ""


class Headings(NamedTuple):
    names: list[str]
    sheet: Sheet
    rows: list[list[Any]]


def _words_in(cells: Sequence[Any]) -> int:
    return sum(isinstance(cell, str) and bool(re.search(r"[^\W\d]", cell)) for cell in cells)


def headings_of(source: Source, encoding: str | None) -> Headings:
    """Return a table's headings, taking the first row with the most words for them."""
    name = name_of(source)
    try:
        with opened(source) as stream:
            sheets = sheets_in(stream.read(), _words_in, encoding, "cp1252", Remarks(name))
    except ReportError as error:
        error.file = error.file or name
        raise
    found = []
    for sheet in (each for each in sheets if not each.hidden):
        rows = [*([sheet.names] if sheet.names else ()), *(cells for _, cells in sheet.lines)]
        for number, cells in enumerate(rows[: 1 if sheet.names else HEADER_WITHIN]):
            names = ["" if blank(cell) else " ".join(str(cell).split()) for cell in cells]
            found.append((_words_in(cells), names, sheet, rows, number))
    count, names, sheet, rows, number = max(found, key=lambda each: each[0], default=(0, [], Sheet([]), [], 0))
    if count < 2:
        raise BrokenFileError("it is neither SWIFT messages nor a table with a row of headings", name)
    return Headings(names, sheet, rows[number + 1 :])


def _text(value: str) -> str:
    return json.dumps(value, ensure_ascii=not value.isprintable())


def _guessed_columns(names: list[str], against: str) -> dict[str, str | None]:
    quantity, amount = _FIGURES[against]
    patterns = _HEADINGS | {quantity: _QUANTITY, amount: _AMOUNT}
    columns: dict[str, str | None] = {
        tag: next((n for n in names if n.lower() == tag.lower()), None) for tag in patterns
    }
    for tag, pattern in patterns.items():
        free = (name for name in names if name not in columns.values() and re.search(pattern, name, re.IGNORECASE))
        columns[tag] = columns[tag] or next(free, None)
    if against == "settlements":
        columns["settlDatActual"] = "settlDatActual" if "settlDatActual" in names else None
        del columns["settlDatCtrct"]
    return {"trdNum": columns["trdNum"]} | columns


def _sides(headings: Headings, name: str) -> Iterator[str]:
    index = headings.names.index(name)
    found = dict.fromkeys(str(cell).strip() for row in headings.rows for cell in filled(row[index : index + 1]))
    if not found.keys() <= _SIDES.keys():
        yield from ("", "[values.buySellInd]  # B for a purchase, S for a sale")
        for value in list(found)[:_MOST_VALUES]:
            side = next((code for code, words in _SIDES.items() if re.fullmatch(words, value, re.IGNORECASE)), "?")
            yield f'{_text(value)} = "{side}"'


def _numbered(names: list[str]) -> list[str]:
    """Tell the columns that share a heading apart, as in Währung[1] and Währung[2]."""
    counts, seen, numbered = Counter(map(squeezed, names)), Counter[str](), []
    for name in names:
        seen[key := squeezed(name)] += 1
        numbered.append(f"{name}[{seen[key]}]" if name and counts[key] > 1 else name)
    return numbered


def _lines(headings: Headings) -> Iterator[str]:
    headings = headings._replace(names=_numbered(headings.names))
    against = next((table for table, (quantity, _) in _FIGURES.items() if quantity in headings.names), "pending")
    columns = _guessed_columns(headings.names, against)
    yield f'against = "{against}"  # one of pending, settlements, net_trades and single_trades'
    yield f'{"" if headings.sheet.delimiter == ";" else "# "}locale = "de_DE"  # decides what 1.234 and 03/04/2021 mean'
    yield from ('# tolerance = "0.01"  # for amounts', "", "[columns]  # the report's tag = your heading")
    yield from (f"{tag} = {_text(name)}" if name else f'# {tag} = ""' for tag, name in columns.items())
    yield from (f"# ... = {_text(name)}" for name in headings.names if name and name not in columns.values())
    if side := columns["buySellInd"]:
        yield from _sides(headings, side)


def mapping_needed(source: Source, encoding: str | None) -> MappingNeeded:
    cause = "a table needs --map. This mapping is a guess from its headings; check it, and save it as books.toml"
    error = MappingNeeded(cause, name_of(source))
    error.mapping = "\n".join(_lines(headings_of(source, encoding)))
    return error
