"""Holds the bank's own books against the pending trades, the settlements, or the net or single trades."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from c7reports.errors import ReportError
from c7reports.files.sources import Source, name_of
from c7reports.files.table_headers import squeezed
from c7reports.ledger.tables import NET_TRADES, PENDING_TRADES, SETTLEMENTS, SINGLE_TRADES, Table, fields_of, rows_of
from c7reports.model.conventions import without_zeros
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field, Identifies, Row
from c7reports.model.findings import BREAK, NOTE, WARNING, Finding, Kind
from c7reports.model.values import EXACT, ZERO, LongTime, Number, Text
from c7reports.operations.match.books_table import books_in
from c7reports.operations.match.engine import (
    MATCHED,
    SET_ASIDE,
    Compared,
    Comparison,
    Counterpart,
    Item,
    Key,
    Outcome,
    Pair,
    Side,
    added_up,
    compact,
    outcomes,
)
from c7reports.operations.match.mapping import BooksMapping
from c7reports.operations.match.reports import Reports, span_of
from c7reports.wording import did_you_mean, quoted

TITLE = "the books"
STRAY_ROWS = Kind("stray-rows", BREAK, "the books have only {count:count row} of {day}, which may be misdated")


class _Figures(NamedTuple):
    item: str
    day: str  # the tag that gives a row's day, if the books have it
    quantity: str
    amount: str


_FIGURES = {
    PENDING_TRADES: _Figures("pending trade", "rptPrntEffDat", "remQty", "remAmnt"),
    SETTLEMENTS: _Figures("settlement", "settlDatActual", "settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt"),
    NET_TRADES: _Figures("net trade", "trdDat", "totQty", "totAmnt"),
    SINGLE_TRADES: _Figures("single trade", "trdDat", "totQty", "totAmnt"),
}
_SHOWN = ("trdNum", "trdDat", "isin", "buySellInd", "settlCurrency", "membTrdngIdCod", "membTrdngIdNam", "settlAcct")


def checked_fields(mapping: BooksMapping, table: Table, definition: Definition) -> Mapping[str, Field]:
    """Return the fields that the mapping may name. Raise if it names another."""
    fields = fields_of(table, definition)
    if table is PENDING_TRADES:
        fields["rptPrntEffDat"] = definition.field("rptPrntEffDat")
    if table is SETTLEMENTS:  # a trade's own figures stand in only one of its rows
        del fields["totQty"], fields["totAmnt"]
    kind, headings = _FIGURES[table], dict[str, str]()
    for tag, heading in mapping.columns.items():
        if tag not in fields:
            figures = f"; its figures are {kind.quantity} and {kind.amount}" if "Qty" in tag or "Amnt" in tag else ""
            raise mapping.error(f"{table.name} has no such tag{did_you_mean(tag, fields)}{figures}", f"columns.{tag}")
        if (other := headings.setdefault(squeezed(heading), tag)) != tag:
            raise mapping.error(f"{quoted(heading)} is the heading of {other} too", f"columns.{tag}")
    for tag in ("trdNum", "buySellInd") if table is SINGLE_TRADES else ("trdNum",):
        if tag not in mapping.columns:
            raise mapping.error(f"{tag} is needed, since it is part of the key", "columns")
    for tag, values in mapping.values.items():
        if tag not in mapping.columns or not isinstance(fields[tag].format, Text):
            cause = f"it is no text column of [columns]{did_you_mean(tag, set(mapping.columns) - {tag})}"
            raise mapping.error(cause, f"values.{tag}")
        for theirs, ours in values.items():
            if fields[tag].values and ours not in {**fields[tag].values, **fields[tag].later_values}:
                raise mapping.error(fields[tag].not_a_value(ours), f"values.{tag}.{theirs}")
    return fields


def _plain(field: Field) -> Callable[[Any], Any] | None:
    """Return the function that gives the form in which two spellings of a value are equal."""
    if isinstance(field.format, LongTime):
        return lambda text: text and text[:8]
    if not isinstance(field.format, Text):
        return None
    if field.identifies in (Identifies.NAME, Identifies.FREE_TEXT):
        return lambda text: text and squeezed(text)
    return lambda text: without_zeros(text and text.upper())


def _compared(field: Field, tolerance: Decimal) -> Compared:
    tag, plain, kind = field.tag, _plain(field), field.format
    allowed = tolerance if isinstance(kind, Number) and kind.tolerance else ZERO  # only amounts have one

    def agree(report: Item, books: Item) -> bool:
        own, theirs = report.row.get(tag), books.row.get(tag)
        if isinstance(kind, Number):
            return EXACT.subtract(own or ZERO, theirs or ZERO).copy_abs() <= allowed
        # A day's settlements of one trade may differ, for example in their delivery.
        values = (part.row.get(tag) for part in report.each_part)
        return plain(theirs) in map(plain, values) if plain else theirs in values

    return Compared(tag, BREAK, tag, tag, agree)


def _key_of(tags: Sequence[str], fields: Mapping[str, Field], with_day: bool) -> Callable[[Item], Hashable]:
    forms = [(tag, _plain(fields[tag])) for tag in tags]

    def key_of(item: Item) -> Hashable:
        get = item.row.get
        return with_day and item.day, *[plain(get(tag)) if plain else get(tag) for tag, plain in forms]

    return key_of


def _counterpart(mapping: BooksMapping, table: Table, fields: Mapping[str, Field]) -> Counterpart:
    kind, mapped = _FIGURES[table], mapping.columns

    def key(tags: Sequence[str], with_day: bool = True, **rest: bool) -> Key:
        key_of = _key_of(own := [tag for tag in tags if tag in mapped], fields, with_day)
        return Key(", ".join(own), key_of, key_of, **rest)  # type: ignore[arg-type]

    identity = ["trdNum", "trdDat", "isin", *(["buySellInd"] if table is SINGLE_TRADES else [])]
    figures = [tag for tag in (kind.quantity, kind.amount) if tag in mapped]
    is_daily = table in (PENDING_TRADES, SETTLEMENTS)  # a trade is in the reports of several days
    keys = [key(identity, is_daily)]
    if table is SETTLEMENTS:
        keys.append(key(identity, False, must_be_unique=True))
    if figures:
        keys.append(key(["trdNum", *figures], table is PENDING_TRADES, must_be_unique=True, is_probable=True))
        keys.append(key(["isin", "buySellInd", *figures], must_be_unique=True, is_probable=True))
    side = Side(["trdNum"], "buySellInd", kind.quantity, kind.amount, "settlCurrency", (kind.quantity, kind.amount))
    compared = [_compared(fields[tag], mapping.tolerance) for tag in mapped if tag != "rptPrntEffDat"]
    whom = "whoever keeps the books, and then the trading member"
    return Counterpart("books", TITLE, kind.item, whom, side, side, identity, keys, compared, mapped)


class BooksComparison(Comparison):
    """Books without a column for the day are taken to be of `days`."""

    def __init__(
        self,
        reports: Reports,
        mapping: BooksMapping,
        fields: Mapping[str, Field],
        rows: Sequence[tuple[int, Row]],
        file: str,
        days: Sequence[date],
    ) -> None:
        assert mapping.against
        super().__init__(_counterpart(mapping, mapping.against, fields), reports.codes(mapping.against.family))
        self.reports, self.mapping, self.table = reports, mapping, mapping.against
        self.kind = _FIGURES[self.table]
        self._instruction = self.counterpart.keys[0].of_report
        # Eurex's own market's report alone does not prove that a trade is lacking.
        self._needed = [*self.codes, reports.inbox.codes(self.table.family)[-1]]
        self.other = list(self._books(rows, file, days))
        if is_dated(mapping):
            if rows:
                common = reports.days_in_common(TITLE, {item.day for item in self.other}, self.codes)
                days = reports.days_around(common, self.codes)
            self.other = [item for item in self.other if reports.is_asked(item.day)]
        self.days = list(days)
        self.report = [item for day in days for code in self.codes for item in self._trades(code, day)]
        self._add_currencies()
        if self.table is SETTLEMENTS:
            self.report, self.other = self._per_trade_and_day(self.report), self._per_trade_and_day(self.other)

    def _books(self, rows: Sequence[tuple[int, Row]], file: str, days: Sequence[date]) -> Iterator[Item]:
        needed = [tag for tag in ("trdNum", self.kind.day) if tag in self.mapping.columns]
        for number, row in rows:
            if empty := [tag for tag in needed if tag not in row]:
                cause = "the cell is empty; a note or a sum below the table has to be removed"
                raise ReportError(cause, file, row=number, field=self.mapping.columns[empty[0]])
            yield Item(row, row[self.kind.day] if len(needed) > 1 else days[-1], f"{file}, row {number}")

    def _trades(self, code: str, day: date) -> Iterator[Item]:
        report, tags = self.reports.read(code, day), tags_for(self.mapping)
        for record in rows_of(self.table, report):
            row = compact(record, tags)
            yield Item(row, day, str(report.key), self.reports.other_member(row))

    def _add_currencies(self) -> None:
        """Give books without a currency that of the trade or the ISIN, where the reports have only one."""
        if "settlCurrency" in self.mapping.columns:
            return
        found: dict[Hashable, set[str | None]] = {}
        for item in self.report:
            for key in (self._instruction(item), item.row.get("isin")):
                found.setdefault(key, set()).add(item.row.get("settlCurrency"))
        for item in self.other:
            currencies = found.get(self._instruction(item)) or found.get(item.row.get("isin", ""), set())
            if len(currencies) == 1 and None not in currencies:
                (item.row["settlCurrency"],) = currencies

    def _per_trade_and_day(self, items: list[Item]) -> list[Item]:
        """Add up each trade's settlements of a day. Without the ISIN, the side keeps two of one number apart."""
        groups: dict[Hashable, list[Item]] = {}
        tags = ["isin", "trdDat", "settlCurrency", *([] if "isin" in self.mapping.columns else ["buySellInd"])]
        for item in items:
            apart = map(item.row.get, tags)
            groups.setdefault(item if item.ruling else (self._instruction(item), *apart), []).append(item)
        return [added_up(parts, self.counterpart.other.added) for parts in groups.values()]

    def take_note_of(self, pairs: Sequence[Pair]) -> None:
        self.days_with_rows = self.days_of_other(pairs)
        self.days_with_pairs = {pair.report.day for pair in pairs if pair.other.day == pair.report.day}
        self.rows_of, self.trades_of = (Counter(item.day for item in side) for side in (self.other, self.report))

    def classify_report_item(self, item: Item) -> Finding | None:
        if is_dated(self.mapping) and self.days_with_rows and item.day not in self.days_with_rows:
            return self.reports.silent_day(item.day, TITLE, self.days_with_rows)
        is_stray = item.day not in self.days_with_pairs and 2 * self.rows_of[item.day] < self.trades_of[item.day]
        if is_dated(self.mapping) and self.days_with_pairs and is_stray:
            return STRAY_ROWS(count=self.rows_of[item.day], day=item.day)
        return None

    def classify_other_item(self, item: Item) -> Finding | None:
        days = [item.day] if is_dated(self.mapping) else self.days
        return next(filter(None, (self.reports.gap(self._needed, day) for day in days)), None)


def is_dated(mapping: BooksMapping) -> bool:
    return bool(mapping.against and _FIGURES[mapping.against].day in mapping.columns)


def tags_for(mapping: BooksMapping) -> list[str]:
    """Return the tags of the reports that a comparison with the books needs."""
    if not mapping.against:
        return []
    return [*_SHOWN, _FIGURES[mapping.against].quantity, _FIGURES[mapping.against].amount, *mapping.columns]


_FEWEST_BREAKS, _SHARE_OF_BREAKS = 2, 4  # it takes so many, and one item in so many
_MANY_BREAKS = 5  # with fewer, only a day that fits exactly counts
_DAYS_TRIED = 5

# These are guesses, so they stand beside the differences and never in their place.
FIT_ANOTHER_DAY = Kind(
    "books-fit-another-day",
    WARNING,
    "the books fit the reports of {other}, and not those of {day}; say so with --day {other}",
)
OTHER_NEWEST_TRADE = Kind(
    "books-have-another-newest-trade",
    WARNING,
    "the books seem not to be of {day}: their newest trade is of {theirs}, and the report's of {own}",
)
MOST_DISAGREE = Kind("most-disagree", WARNING, "most items disagree, so check that the books are of {days}")
ONLY_LAST_DAY = Kind(
    "only-last-day", NOTE, "The books have no column for the day, so only {day} was held against them."
)


def _breaks(found: Sequence[Outcome]) -> int:
    return sum(each.outcome not in (MATCHED, SET_ASIDE) for each in found)


def _newest_trade_date(items: Sequence[Item]) -> date | None:
    return max((day for item in items if isinstance(day := item.row.get("trdDat"), date)), default=None)


def _other_day(first: BooksComparison, breaks: int, against: Callable[[Sequence[date]], Comparison]) -> Finding | None:
    """Return why the books seem to be of another day, or None."""
    day = first.days[-1]
    on_hand = (each for each in first.reports.days_of(first.codes) if each not in first.days)
    for other in sorted(on_hand, key=lambda each: abs(each - day))[:_DAYS_TRIED]:
        left = _breaks(outcomes(against([other])))
        if not left or (breaks >= _MANY_BREAKS and 2 * left < breaks):
            return FIT_ANOTHER_DAY(day=day, other=other)
    theirs, own = _newest_trade_date(first.other), _newest_trade_date(first.report)
    if breaks >= _MANY_BREAKS and first.table is PENDING_TRADES and theirs and own and theirs != own:
        return OTHER_NEWEST_TRADE(day=day, theirs=theirs, own=own)
    return None


def match_books(
    reports: Reports, source: Source, mapping: BooksMapping, encoding: str | None
) -> tuple[Comparison, list[Outcome]]:
    """Hold the books against the reports.

    Books without a column for the day go against the newest report, or if they hold trades, all days asked for.
    """
    assert mapping.against
    codes = reports.codes(mapping.against.family)
    fields = checked_fields(mapping, mapping.against, reports.inbox.inbox.catalog.reports[codes[0]])
    rows = books_in(source, mapping, fields, encoding)
    days = reports.days_of(codes) or [(reports.asked or reports.inbox.days).last]
    if not (reports.asked and mapping.against in (NET_TRADES, SINGLE_TRADES)):
        if reports.asked and days[1:] and not is_dated(mapping):
            reports.findings.append(ONLY_LAST_DAY(day=days[-1]))
        days = days[-1:]

    def against(days: Sequence[date], reports: Reports = reports) -> BooksComparison:
        return BooksComparison(reports, mapping, fields, rows, name_of(source), days)

    found = outcomes(comparison := against(days))
    breaks = _breaks(found)
    is_unusable = any(reports.gap(codes, day) for day in days)
    if is_dated(mapping) or is_unusable or not rows or breaks < max(_FEWEST_BREAKS, len(found) / _SHARE_OF_BREAKS):
        return comparison, found
    trial = Reports(reports.ledger, reports.asked, reports.trading_members)  # so that its findings stay apart
    if hint := _other_day(comparison, breaks, lambda days: against(days, trial)):
        reports.said_first.append(hint)
    elif breaks >= _MANY_BREAKS and 2 * breaks > len(found):
        reports.said_first.append(MOST_DISAGREE(days=span_of(days)))
    return comparison, found
