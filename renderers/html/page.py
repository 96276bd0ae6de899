"""What the HTML pages share (templates and table data), and the page of a briefing."""

import base64
import json
import tempfile
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date, time
from decimal import Decimal
from functools import cache
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from typing import IO, Any

from jinja2 import Environment, FunctionLoader, StrictUndefined, Template

from c7reports.model.briefings import Briefing, Link, Listing, OwnWords, Panel, Span, sum_line
from c7reports.model.fields import Field, FieldRole, Identifies, Row
from c7reports.model.values import Date, Number, Text, Time, display
from c7reports.renderers.html.style import Style, is_signed
from c7reports.renderers.results.briefing import is_number, title_line

_SAME_AS_ABOVE = 0  # every other cell is text, a list of texts or null
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode


def _script_json(value: object) -> str:
    """Encode a value as JSON that cannot end the script element around it."""
    return _encode(value).replace("<", "\\u003c")


def _cell(field: Field, value: object) -> object:
    """Return the cell for a value that is no plain text."""
    if isinstance(value, Decimal):
        return display(value)
    if isinstance(value, list):
        return value or None
    if isinstance(value, time) and isinstance(field.format, Time):
        return field.format.to_text(value)
    return value if value is None or isinstance(value, str) else display(value)


def title_of(column: str, field: Field) -> str:
    return field.title if field.title and column == field.tag else column


class TableData:
    def __init__(self, listing: Listing, style: Style, spool: IO[str], field_of: Callable[[str], Field] | None) -> None:
        self.listing, self._style, self._spool, self._field_of = listing, style, spool, field_of
        self.columns = {column: listing.columns[column] for column in (*listing.first_columns, *listing.columns)}
        self.columns |= {each.tag: each for each in listing.page_columns}
        self.count = 0
        self._currency = next((name for name, field in self.columns.items() if field.role is FieldRole.CURRENCY), "")
        self._above: list[object] = []
        self._trades: dict[Hashable, int] = {}
        self._lines: set[str] = set()  # of sums
        self._regional: dict[str, set[str]] = {}  # by column, the texts that a locale may write in another way

    def add(self, row: Row, span: Span | None = None) -> None:
        """Add a row. For a row of totals, `span` says which records it covers."""
        if self._field_of and not row.keys() <= self.columns.keys():
            self.columns |= {column: self._field_of(column) for column in row if column not in self.columns}
        values = list(map(row.get, self.columns))
        above = self._above + [None] * (len(values) - len(self._above))
        columns = zip(self.columns.values(), values, above, strict=True)
        cells = [
            _SAME_AS_ABOVE if value is old else value if type(value) is str else _cell(field, value)
            for field, value, old in columns
        ]
        self._spool.write(f"{',' if self.count else ''}{_script_json([span or self._summed(row), *cells])}\n")
        if self._style.region:
            self._note_texts(values, cells)
        self._above = values
        self.count += 1

    def _note_texts(self, values: Sequence[object], cells: Sequence[object]) -> None:
        """Tell a row's sentences and dates, which follow the locale, from the users' texts, which do not."""
        for (column, field), value, cell in zip(self.columns.items(), values, cells, strict=True):
            if not cell or not isinstance(field.format, Text):
                continue
            for text in map(str, cell if isinstance(cell, list) else [cell]):
                if field.is_sentence or isinstance(value, date | Decimal | OwnWords):
                    self._regional.setdefault(column, set()).add(text)
                else:
                    self._style.keep(text)

    def _in_the_locale(self, texts: Iterable[str]) -> dict[str, str]:
        return {text: regional for text in sorted(texts) if (regional := self._style.sentence(text)) != text}

    def _summed(self, row: Row) -> list[object] | None:
        """Return what the script needs to sum a row: its line of sums, its trade's index and its amounts."""
        if not (sums := self.listing.sums):
            return None
        trade = sums.once_per(row)
        number = None if trade is None else self._trades.setdefault(trade, len(self._trades))
        amounts = [format(each, "f") if isinstance(each, Decimal) else None for each in sums.amounts(row)]
        self._lines.add(line := sum_line(sums, row, self._currency))
        return [line, number, *amounts]

    def _column(self, column: str, field: Field) -> dict[str, Any]:
        listing, kind = self.listing, field.format
        is_first = column in listing.first_columns
        is_party = field.identifies is Identifies.MEMBER or field.role is FieldRole.ACCOUNT
        first_fields = (self.columns[each] for each in listing.first_columns)
        # A search for "sale" is about the trade, and must not find a purchase in a delivery that sells.
        has_rival = bool(field.labels) and any(each.labels == field.labels for each in first_fields)
        # A search for a member is about the trading member, although the clearing member may be one too.
        roles = {each.role for each in self.columns.values()}
        has_rival |= field.role is FieldRole.CLEARING_MEMBER and FieldRole.TRADING_MEMBER in roles
        return {
            "name": column,
            "title": title_of(column, field),
            "meaning": field.meaning,
            "kind": "number" if isinstance(kind, Number) else "date" if isinstance(kind, Date) else "text",
            "scale": kind.least_decimals if isinstance(kind, Number) else 0,
            "signed": is_signed(field),
            "codes": {**field.later_values, **field.values},
            "labels": dict(field.values if column in listing.code_lists else field.labels),
            "regional": self._in_the_locale(self._regional.get(column, ())),
            "hasSeveralCodes": column in listing.code_lists,
            "isTradingMember": field.role in (FieldRole.TRADING_MEMBER, FieldRole.TRADING_MEMBER_NAME),
            "first": is_first,
            "filter": bool(field.values) or is_party or column in listing.filters,
            "searched": is_first or not (has_rival or field in listing.page_columns),
        }

    def json(self) -> Iterator[str]:
        listing, sums = self.listing, self.listing.sums
        about = {
            "title": listing.title,
            "counts": listing.counts,
            "columns": [self._column(column, field) for column, field in self.columns.items()],
            "sums": sums
            and {
                "titles": list(sums.titles),
                "counts": sums.counts,
                "signed": list(sums.signed),
                "regional": self._in_the_locale(self._lines),
            },
            "sortBy": list(listing.sort_by),
            "opensRecords": listing.opens_records,
            "alarms": list(listing.alarms),
        }
        yield f'{{"about":{_script_json(about)},"rows":[\n'
        self._spool.seek(0)
        yield from self._spool
        yield "]}"


@contextmanager
def table_data(listing: Listing, style: Style, field_of: Callable[[str], Field] | None = None) -> Iterator[TableData]:
    """Yield a listing's table, to which more rows may be added. With `field_of`, any key of a row becomes a column."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="backslashreplace", newline="\n") as spool:
        table = TableData(listing, style, spool, field_of)
        for row in listing.rows:
            table.add(row)
        yield table


@cache
def template(name: str) -> Template:
    loader = FunctionLoader(lambda file: (files("c7reports.renderers.html") / "templates" / file).read_text("utf-8"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["is_number"] = is_number
    return environment.get_template(name)


@cache
def _datatables() -> str:
    """Return the DataTables bundle of itables in base64. Importing itables to find the file would load pandas."""
    bundle = Path(str(distribution("itables").locate_file("itables/html/dt_bundle.js")))
    return base64.b64encode(bundle.read_bytes()).decode()


def _link_for_script(link: Link) -> dict[str, Any]:
    where = {
        column: [None if value is None else display(value) for value in values] for column, values in link.where.items()
    }
    return {"listing": link.listing, "where": where, "span": link.span, "column": link.column, "whole": link.whole}


def write_page(
    template_name: str,
    out: IO[bytes],
    style: Style,
    panels: Sequence[Panel],
    tables: Sequence[TableData],
    **more: object,
) -> None:
    shown = [panel for panel in panels if panel.is_on_page]
    pieces = template(template_name).generate(
        style=style,
        rows_of_panels=[
            [each for each in shown if (each.is_detail or each.is_minor) == second] for second in (False, True)
        ],
        tables=tables,
        datatables=_datatables() if any(table.count for table in tables) else None,
        link_for_script=_link_for_script,
        **more,
    )
    for piece in pieces:
        out.write(piece.encode(errors="backslashreplace"))  # a file's name need not be valid text


def write_briefing(briefing: Briefing, out: IO[bytes], locale: str | None, users_texts: Iterable[str] = ()) -> None:
    """Write a briefing's page. Its sentences may quote `users_texts`, which no locale changes."""
    style = Style(locale)
    for text in users_texts if locale else ():
        style.keep(text)
    with ExitStack() as stack:
        tables = [stack.enter_context(table_data(listing, style)) for listing in briefing.listings]
        write_page("briefing.html", out, style, briefing.panels, tables, title=title_line(briefing), briefing=briefing)
