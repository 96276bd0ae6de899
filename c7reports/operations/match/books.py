"""Holds the bank's own books against the pending trades, the settlements, or the net or single trades."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from c7reports.catalog.trades import LEG_TAGS, REPO, is_repo
from c7reports.errors import BrokenFileError
from c7reports.files.sources import Source, name_of
from c7reports.files.table_headers import squeezed
from c7reports.ledger.tables import NET_TRADES, PENDING_TRADES, SETTLEMENTS, SINGLE_TRADES, Table, rows_of
from c7reports.model.conventions import without_zeros
from c7reports.model.fields import Field, Identifies, Row
from c7reports.model.findings import BREAK, NOTE, UNCHECKED, Finding, Kind
from c7reports.model.grouping import grouped_by
from c7reports.model.market import is_business_day
from c7reports.model.values import EXACT, ZERO, LongTime, Number, Text
from c7reports.operations.match.bookings import SIDE, Booking, Netting, in_the_other_column, unsigned
from c7reports.operations.match.books_fields import FIGURES, checked_fields, figures_of
from c7reports.operations.match.books_hints import lacking_setting, other_day
from c7reports.operations.match.books_repos import (
    ALIKE,
    REPO_TAGS,
    is_leg,
    legs_by_key,
    new_legs,
    tags_of_keys,
    tell_front_from_term,
)
from c7reports.operations.match.books_table import CURRENCY, BooksRow, books_in, is_amount
from c7reports.operations.match.engine import (
    Compared,
    Comparison,
    Counterpart,
    Item,
    Key,
    KeyOf,
    Outcome,
    Pair,
    Side,
    added_up,
    compact,
    differences,
    outcomes,
)
from c7reports.operations.match.mapping import BooksMapping
from c7reports.operations.match.reports import DAY_OFF, UNCOVERED_DAY, Reports

TITLE = "the books"
STRAY_ROWS = Kind("stray-rows", BREAK, "the books have only {count:count row} of {day}, which may be misdated")
WRONG_SIGN = Kind("wrong-sign", BREAK, "the sign of {headings:join  and } does not fit the side")
WRONG_COLUMN = Kind("wrong-column", BREAK, "of {headings:join  and }, other rows use this column for the other side")
ONLY_LAST_DAY = Kind(
    "only-last-day", UNCHECKED, "the books have no column for the day, so only {day} was held against them"
)
OTHER_COLUMN = Kind(
    "other-sides-column",
    NOTE,
    "In {places:list 3}, the figure stands in the other side's column of {headings:join  and }.",
)

_IDENTITY = ("trdNum", "trdDat", "isin")
_DAILY = (PENDING_TRADES, SETTLEMENTS)  # these have a trade on several days
_SHOWN = ("trdNum", "trdDat", "isin", "buySellInd", "settlCurrency", "membTrdngIdCod", "membTrdngIdNam", "settlAcct")


def _plain(field: Field) -> Callable[[Any], Any] | None:
    """Return the function that gives the form in which two spellings of a value are equal."""
    if isinstance(field.format, LongTime):
        return lambda text: text and text[:8]
    if not isinstance(field.format, Text):
        return None
    if field.identifies in (Identifies.NAME, Identifies.FREE_TEXT):
        return lambda text: text and squeezed(text)
    return lambda text: without_zeros(text and text.upper())


def _compared(field: Field, mapping: BooksMapping) -> Compared:
    tag, plain, kind = field.tag, _plain(field), field.format
    allowed = mapping.tolerance if is_amount(field) else ZERO

    def agree(report: Item, books: Item) -> bool:
        own, theirs = report.row.get(tag), books.row.get(tag)
        if theirs is None and tag not in mapping.columns:  # a zero has no sign, and an amount may lack its currency
            return True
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


def _leg_of(item: Item) -> Hashable:
    return tuple(map(item.row.get, LEG_TAGS)) if is_leg(item) else None


def _headings(mapping: BooksMapping, rows: Sequence[BooksRow]) -> dict[str, str]:
    """Return what the books call each tag that they give, with or without a column for it."""
    headings = {tag: mapping.heading(tag) for tag in mapping.columns}
    if mapping.negative:
        headings.setdefault(SIDE, "the side by its sign")
    if any(CURRENCY in row.values for row in rows):
        headings.setdefault(CURRENCY, "the amount's currency")
    return headings


def _counterpart(
    mapping: BooksMapping, table: Table, fields: Mapping[str, Field], mapped: Mapping[str, str]
) -> Counterpart:
    kind = FIGURES[table]

    def key(tags: Sequence[str], with_day: bool = True, **rest: bool) -> Key:
        key_of = _key_of(own := [tag for tag in tags if tag in mapped], fields, with_day)
        return Key(", ".join(own), key_of, key_of, **rest)  # type: ignore[arg-type]

    identity = [*_IDENTITY, *([SIDE] if table is SINGLE_TRADES else [])]
    figures = [tag for tag in (kind.quantity, kind.amount) if tag in mapped]
    keys = [key(identity, table in _DAILY)]
    if table is SETTLEMENTS:
        keys.append(key(identity, False, must_be_unique=True))
    if figures:
        keys.append(key(["trdNum", *figures], table is PENDING_TRADES, must_be_unique=True, is_probable=True))
        keys.append(key(["isin", "buySellInd", *figures], must_be_unique=True, is_probable=True))
    added = (kind.quantity, kind.amount) if table is SETTLEMENTS else figures_of(mapping, table)
    side = Side(["trdNum"], SIDE, kind.quantity, kind.amount, CURRENCY, added)
    compared = [_compared(fields[tag], mapping) for tag in mapped if tag != "rptPrntEffDat"]
    whom = "whoever keeps the books, and then the trading member"
    return Counterpart("books", TITLE, kind.item, whom, side, side, identity, keys, compared, mapped)


class BooksComparison(Comparison):
    """Books without a column for the day are taken to be of `days`."""

    def __init__(
        self,
        reports: Reports,
        mapping: BooksMapping,
        fields: Mapping[str, Field],
        rows: Sequence[BooksRow],
        file: str,
        days: Sequence[date],
    ) -> None:
        assert mapping.against
        counterpart = _counterpart(mapping, mapping.against, fields, _headings(mapping, rows))
        super().__init__(counterpart, reports.codes(mapping.against.family))
        self.reports, self.mapping, self.fields, self.table = reports, mapping, fields, mapping.against
        self.kind, self._tags = FIGURES[self.table], _tags_of_items(mapping)
        self._instruction = self.counterpart.keys[0].of_report
        # Eurex's own market's report alone does not prove that a trade is lacking.
        self._needed = [*self.codes, reports.inbox.codes(self.table.family)[-1]]
        bookings = list(self._bookings(rows, file, days))
        if is_dated(mapping):
            if rows:
                common = reports.days_in_common(TITLE, {item.day for item in bookings}, self.codes)
                days = reports.days_around(common, self.codes)
            bookings = [item for item in bookings if reports.is_asked(item.day)]
        self.days, self.other = list(days), list(bookings)
        self.report = [item for day in days for code in self.codes for item in self._trades(code, day)]
        if self.table not in _DAILY:
            self.report += self._booked_repos()
        self._add_currencies()
        if self.table is SETTLEMENTS:
            crosses = self._keys_with_both_sides()
            self.report = self._per_trade_and_day(self.report, crosses, _leg_of)
        self._legs = legs_by_key(self.report, self._instruction)
        leg_keys = map(self._key_of_legs, tags_of_keys(counterpart.headings) if self._legs else ())
        self.counterpart = replace(counterpart, keys=[*leg_keys, *counterpart.keys])
        if mapping.add_rows:
            self.other = list(self._netted(bookings))
        if self.table is SETTLEMENTS:
            self.other = self._per_trade_and_day(self.other, crosses, self._booked_leg)

    def _bookings(self, rows: Sequence[BooksRow], file: str, days: Sequence[date]) -> Iterator[Booking]:
        mapping, day_tag, has_day = self.mapping, self.kind.day, is_dated(self.mapping)
        # The quantity's sign comes first in giving the side.
        negative = dict(sorted(mapping.negative.items(), key=lambda each: each[0] != self.kind.quantity))
        for number, row, chosen in rows:
            if has_day and day_tag not in row:
                raise BrokenFileError("the cell is empty", file, row=number, field=mapping.heading(day_tag))
            values = unsigned(row, negative, gives_side=SIDE not in mapping.columns)
            yield Booking(values, row[day_tag] if has_day else days[-1], f"{file}, row {number}", chosen=chosen)

    def _trades(self, code: str, day: date) -> Iterator[Item]:
        report = self.reports.read(code, day)
        return (self._item(record, day, str(report.key)) for record in rows_of(self.table, report))

    def _item(self, record: Row, day: date, place: str) -> Item:
        row = compact(record, self._tags)
        if is_repo(record):
            row |= compact(record, LEG_TAGS) | {REPO.tag: True}
        return Item(row, day, place, self.reports.other_member(row))

    def _booked_repos(self) -> list[Item]:
        """Return the legs of the days' new repos, if the books have any of them. Many keep repos elsewhere."""
        booked = set(map(self._instruction, self.other)) - set(map(self._instruction, self.report))
        days = self.days if booked else ()
        legs = [self._item(record, day, place) for day in days for record, place in new_legs(self.reports, day)]
        return [] if booked.isdisjoint(map(self._instruction, legs)) else legs

    def _key_of_legs(self, tags: Sequence[str]) -> Key:
        """Make a key that adds some tags to a repo's number."""
        apart = _key_of(tags, self.fields, False)

        def key_of(item: Item) -> Hashable | None:
            return (key, apart(item)) if (key := self._instruction(item)) in self._legs else None

        return Key(", ".join(dict.fromkeys([*self.counterpart.keys[0].name.split(", "), *tags])), key_of, key_of)

    def _booked_leg(self, row: Item) -> Hashable:
        """Return which leg a row of the books is of. One that may be of several stands for itself."""
        if not (legs := self._legs.get(self._instruction(row))):
            return None
        apart = _key_of([tag for tag in LEG_TAGS if tag in self.counterpart.headings], self.fields, False)
        return row if sum(apart(leg) == apart(row) for leg in legs) > 1 else apart(row)

    def _add_currencies(self) -> None:
        """Give books without a currency that of the trade or the ISIN, where the reports have only one."""
        if CURRENCY in self.mapping.columns:
            return
        found: dict[Hashable, set[str | None]] = {}
        for item in self.report:
            for key in (self._instruction(item), item.row.get("isin")):
                found.setdefault(key, set()).add(item.row.get(CURRENCY))
        for item in self.other:
            currencies = found.get(self._instruction(item)) or found.get(item.row.get("isin", ""), set())
            if len(currencies) == 1 and None not in currencies:
                item.row.setdefault(CURRENCY, *currencies)

    def _keys_with_both_sides(self) -> set[Hashable]:
        """Return the keys under which the reports have a purchase and a sale, if the books can tell them apart."""
        sides = {(self._instruction(item), item.row.get(SIDE)) for item in self.report}
        return {key for key, side in sides if side == "B" and (key, "S") in sides and SIDE in self.counterpart.headings}

    def _per_trade_and_day(self, items: list[Item], crosses: set[Hashable], leg_of: KeyOf) -> list[Item]:
        """Add up each trade's settlements of a day. Without the ISIN, the side keeps two of one number apart."""
        groups: dict[Hashable, list[Item]] = {}
        for item in items:
            key = self._instruction(item)
            side = item.row.get(SIDE) if key in crosses or "isin" not in self.mapping.columns else None
            apart = map(item.row.get, ("isin", "trdDat", CURRENCY))
            groups.setdefault(item if item.ruling else (key, side, leg_of(item), *apart), []).append(item)
        return [added_up(parts, self.counterpart.other.added) for parts in groups.values()]

    def _rows_by_item(
        self, bookings: Sequence[Booking], tags: Sequence[str]
    ) -> Iterator[tuple[list[Item], list[Booking]]]:
        """Yield the reports' items and the books' rows of each key. Several items are told apart by `tags`."""
        key_of = _key_of([tag for tag in _IDENTITY if tag in self.mapping.columns], self.fields, self.table in _DAILY)
        own = grouped_by((item for item in self.report if not item.ruling), key_of)
        for key, rows in grouped_by(bookings, key_of).items():
            if not (items := own.get(key, []))[1:]:
                yield items, rows
                continue
            telling = [tag for tag in tags if len({item.row.get(tag) for item in items}) > 1]
            apart = _key_of(telling, self.fields, False)
            alike = grouped_by(items, apart)
            yield from ((alike.get(values, []), each) for values, each in grouped_by(rows, apart).items())

    def _netted(self, bookings: Sequence[Booking]) -> Iterator[Item]:
        """Yield one item for the rows of each key, and the rows that cancel each other. Settlements are added later."""
        mapping, figures = self.mapping, figures_of(self.mapping, self.table)
        tags = [tag for tag in self.counterpart.headings if tag not in (*figures, "rptPrntEffDat")]
        without_sign = [] if SIDE in mapping.columns else [tag for tag in figures if tag not in mapping.negative]
        netting = Netting(figures, _key_of([tag for tag in tags if tag != SIDE], self.fields, False), without_sign)
        for items, rows in self._rows_by_item(bookings, tags):
            counting = netting.net(rows)
            yield from (each for each in rows if each.ruling)
            if self.table is SETTLEMENTS or len(counting) < 2 or items[1:]:
                yield from counting
                continue
            whole = added_up(counting, figures)
            for tag in set(figures) - {self.kind.quantity, self.kind.amount}:
                # Each part may repeat a figure of the whole trade, such as its original quantity.
                if items and {each.row.get(tag) for each in counting} == {items[0].row.get(tag)}:
                    whole.row[tag] = items[0].row.get(tag)
            yield whole

    def take_note_of(self, pairs: Sequence[Pair]) -> None:
        self.days_with_rows = self.days_of_other(pairs)
        self.days_with_pairs = {pair.report.day for pair in pairs if pair.other.day == pair.report.day}
        self.rows_of, self.trades_of = (Counter(item.day for item in side) for side in (self.other, self.report))
        self._wrong_columns: dict[Item, Finding] = {}
        self.notes: list[Finding] = []
        for tag, headings in self.mapping.columns.items():
            if len(headings) != 2:
                continue
            odd = in_the_other_column([pair for pair in pairs if not pair.key.is_probable], tag, headings)
            if odd.are_wrong:
                self._wrong_columns |= dict.fromkeys(odd.items, WRONG_COLUMN(headings=headings))
            elif odd.items:
                self.notes.append(OTHER_COLUMN(places=[item.place for item in odd.items], headings=headings))

    def compared(self, pair: Pair) -> Sequence[Compared]:
        if self.table in _DAILY or not is_leg(pair.report):
            return self.counterpart.compared
        # A new leg comes from another report, which lacks some of a trade's fields, such as the price.
        return [each for each in self.counterpart.compared if each.name in pair.report.row]

    def classify_agreement(self, pair: Pair) -> Finding | None:
        if pair.other in self._wrong_columns or not is_leg(pair.report):
            return self._wrong_columns.get(pair.other)
        others = (leg for leg in self._legs[self._instruction(pair.report)] if leg is not pair.report)
        fits_another = any(not differences(replace(pair, report=leg), self) for leg in others)
        return ALIKE if fits_another or not tell_front_from_term(self.counterpart.headings) else None

    def classify_difference(self, pair: Pair) -> Finding | None:
        row, differing = pair.other.row, {each.name for each in pair.differences}
        wrong = [self.mapping.heading(tag) for tag in self.mapping.negative if tag in differing and row.get(tag, 0) < 0]
        return WRONG_SIGN(headings=wrong) if wrong else None

    def classify_report_item(self, item: Item) -> Finding | None:
        if is_dated(self.mapping) and self.days_with_rows and item.day not in self.days_with_rows:
            if self.table is PENDING_TRADES and not is_business_day(item.day):
                return UNCOVERED_DAY(TITLE, day=item.day)
            return self.reports.silent_day(item.day, TITLE, self.days_with_rows)
        is_stray = item.day not in self.days_with_pairs and 2 * self.rows_of[item.day] < self.trades_of[item.day]
        if is_dated(self.mapping) and self.days_with_pairs and is_stray:
            return STRAY_ROWS(count=self.rows_of[item.day], day=item.day)
        return None

    def classify_other_item(self, item: Item) -> Finding | None:
        is_of_an_evening = self.table is PENDING_TRADES and is_dated(self.mapping)
        if is_of_an_evening and self.reports.is_day_off(self.codes, item.day):
            return DAY_OFF(day=item.day)
        days = [item.day] if is_dated(self.mapping) else self.days
        return next(filter(None, (self.reports.gap(self._needed, day) for day in days)), None)


def is_dated(mapping: BooksMapping) -> bool:
    return bool(mapping.against and FIGURES[mapping.against].day in mapping.columns)


def tags_for(mapping: BooksMapping) -> list[str]:
    """Return the tags of the reports that a comparison with the books needs."""
    return [*_tags_of_items(mapping), *REPO_TAGS] if mapping.against else []


def _tags_of_items(mapping: BooksMapping) -> list[str]:
    assert mapping.against
    return [*_SHOWN, FIGURES[mapping.against].quantity, FIGURES[mapping.against].amount, *mapping.columns]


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

    file = name_of(source)
    found = outcomes(comparison := BooksComparison(reports, mapping, fields, rows, file, days))
    reports.findings += comparison.notes

    def tried(mapping: BooksMapping, days: Sequence[date]) -> list[Outcome]:
        apart = Reports(reports.ledger, reports.asked, reports.trading_members)  # so that its findings stay apart
        return outcomes(BooksComparison(apart, mapping, fields, rows, file, days))

    can_add = bool({comparison.kind.quantity, comparison.kind.amount} & mapping.columns.keys())
    if setting := lacking_setting(mapping, rows, found, can_add, lambda each: tried(each, days)):
        reports.findings.append(setting)
    is_explained = setting and 2 * setting.values["left"] <= setting.values["count"]
    if rows and not (is_explained or is_dated(mapping) or any(reports.gap(codes, day) for day in days)):
        is_pending = mapping.against is PENDING_TRADES
        if hint := other_day(comparison, found, reports.days_of(codes), is_pending, lambda day: tried(mapping, [day])):
            reports.said_first.append(hint)
    return comparison, found
