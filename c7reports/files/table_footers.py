"""Holds a table's labelled sums and counts against its records, so that a table that has lost rows is refused.

A label does not say exactly what was added up, so a figure passes if any usual way of adding gives it.
"""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from functools import cache
from itertools import chain, groupby
from typing import Any, NamedTuple

from c7reports.files.cell_values import Candidates, currency_beside, number_of
from c7reports.files.table_cells import blank, filled
from c7reports.files.table_records import Footer, Records
from c7reports.model.fields import FieldRole, Row
from c7reports.model.values import AMOUNT, EXACT, ZERO, BadValue, Number
from c7reports.wording import plural

_THINGS = r"(?:rows?|records?|trades?|items?|zeilen|(?:daten)?sätze|geschäfte|positionen)"
_COUNT = re.compile(rf"\b{_THINGS}\b|\b(?:anzahl|count|trailer)\b", re.IGNORECASE)
_ONE_INTEGER = re.compile(r"\D*?(?<![\w.,-])([0-9]{1,3}(?:[.,'][0-9]{3})+|[0-9]{1,9})(?!\w)\D*")
_BALANCE = re.compile("saldo", re.IGNORECASE)  # it may start from a balance that the table lacks
_HALF_A_CENT = Decimal("0.005")


class _Record(NamedTuple):
    cells: list[Any]
    values: Row


def _readings(cell: Any, kind: Number) -> list[Decimal]:
    """Return what a cell may mean as a number, without its sign."""
    try:
        value = None if blank(cell) else number_of(cell, kind, currency_beside(cell) or "", False)
    except BadValue:
        return []
    readings = value.readings.values() if isinstance(value, Candidates) else [value]
    return [abs(Decimal(each)) for each in readings if isinstance(each, int | Decimal) and Decimal(each).is_finite()]


def _is_near(stated: Decimal, found: Decimal, rows: int) -> bool:
    """Allow for a sum that is shown with fewer digits, or was made before its rows were rounded."""
    shown_to = Decimal(5).scaleb(min(int(stated.as_tuple().exponent), 0) - 1)
    return abs(stated - abs(found)) <= max(shown_to, _HALF_A_CENT * min(rows, 10))


class _Footers:
    def __init__(self, records: Records, rows: Sequence[tuple[int, Row]]) -> None:
        self.records, definition, cells_of = records, records.definition, dict(records.table.lines)
        self.numbers = [number for number, _ in rows]
        self.rows = [_Record(cells_of[number], row) for number, row in rows]
        formats = {column: definition.field(column).format for column in records.columns}
        self.figures = {  # a price or a count of days has no sum
            column: kind
            for column, kind in formats.items()
            if isinstance(kind, Number) and re.search("qty|quantity|amnt|amount", column, re.IGNORECASE)
        }
        self.currency = records.columns.get(definition.roles.get(FieldRole.CURRENCY, ""))
        self.grouping = set(range(records.width)) - {records.columns[column] for column in records.numbers}
        self.by_groups = cache(self._by_groups)

    def _choices(self, span: range) -> Iterator[list[_Record]]:
        """Yield the rows of a span, and those with a trade's number. The others may be sums without a label."""
        yield (rows := self.rows[span.start : span.stop])
        if (trade := self.records.trade) in self.records.columns:
            numbered = [each for each in rows if re.search("[0-9]", str(each.values.get(trade or "") or ""))]
            if len(numbered) < len(rows):
                yield numbered

    def _plain(self, span: range, column: str) -> Iterator[Decimal]:
        for rows in self._choices(span):
            own = [each.values.get(column) or ZERO for each in rows]
            yield (whole := sum(own, ZERO))
            yield sum(map(abs, own), ZERO)
            for other in self.figures.keys() - {column}:  # as debit and credit, or a sum in the next column
                if other.partition("[")[0] == column.partition("[")[0]:
                    theirs = sum((each.values.get(other) or ZERO for each in rows), ZERO)
                    yield from (theirs, whole + theirs, whole - theirs)

    def _by_groups(self, span: range, column: str) -> set[Decimal]:
        """Return the sums by each column, also per currency, and the net by one with two values, such as the side."""
        found, at = set[Decimal](), self.records.columns[column]
        for rows in self._choices(span):
            for index in self.grouping:
                sums: dict[object, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
                for cells, values in rows:
                    currency = str(_cell(cells, self.currency) or currency_beside(_cell(cells, at)))
                    for key in (None, currency):
                        sums[key][str(_cell(cells, index))] += values.get(column) or ZERO
                for groups in (list(each.values()) for each in sums.values()):
                    found.update([*groups, sum(groups, ZERO), *([groups[0] - groups[1]] if len(groups) == 2 else [])])
        return found

    def _is_sum(self, readings: list[Decimal], column: str, spans: list[range]) -> bool:
        plain = ((found, span) for span in spans for found in self._plain(span, column))
        grouped = ((found, span) for span in spans for found in self.by_groups(span, column))
        return any(_is_near(each, found, len(span)) for found, span in chain(plain, grouped) for each in readings)

    def _is_count(self, count: Decimal | int, footer: Footer, spans: list[range]) -> bool:
        """A count of a group has to name it, since a smaller count would otherwise fit some group by chance."""
        text = " ".join(map(str, filled(footer.cells)))
        for rows in (rows for span in spans for rows in self._choices(span)):
            counts = [len(rows), *([len(rows) + 2] if "trailer" in text.lower() else [])]  # with itself and the header
            if count in counts:
                return True
            groups = Counter((i, str(_cell(each.cells, i))) for each in rows for i in self.grouping)
            if any(size == count and not name.isdigit() and name in text.split() for (_, name), size in groups.items()):
                return True
        return False

    def _wrong_count(self, footer: Footer, spans: list[range]) -> str | None:
        text = " ".join(map(str, filled(footer.cells)))
        if not (_COUNT.search(text) and (found := _ONE_INTEGER.fullmatch(text))):
            return None
        count = int(re.sub("[^0-9]", "", found[1]))
        is_quantity = any(self._is_sum([Decimal(count)], column, spans) for column, _ in self._stated(footer))
        if is_quantity or self._is_count(count, footer, spans):
            return None
        return f"the row counts {count:,}, but the table has {plural(spans[0].stop, 'record')} above it"

    def _stated(self, footer: Footer) -> Iterator[tuple[str, list[Decimal]]]:
        for column, kind in self.figures.items():
            if readings := _readings(_cell(footer.cells, self.records.columns[column]), kind):
                yield column, readings

    def _wrong_sum(self, footer: Footer, spans: list[range]) -> tuple[str, str | None] | None:
        if not footer.label or _BALANCE.search(footer.label):
            return None
        cause = "this sum is not that of the rows above it"
        for column, readings in (stated := list(self._stated(footer))):
            is_count = _COUNT.search(footer.label) and any(self._is_count(each, footer, spans) for each in readings)
            if not (is_count or self._is_sum(readings, column, spans)):
                return f"{cause}, which add up to {next(self._plain(spans[0], column)).normalize():,f}", column
        # A figure right beside its label, as in "Total;1070.00", may be the sum of any column.
        cells = footer.cells[footer.cells.index(footer.label) + 1 :]
        is_beside = len(filled(footer.cells)) == 2 and cells and not blank(cells[0]) and not stated
        is_carried = len(footer.cells) - len(cells) in self.records.left_out and len(footer.cells) >= self.records.width
        if is_beside and not is_carried and self.figures and (readings := _readings(cells[0], AMOUNT)):
            fits = any(self._is_sum(readings, column, spans) for column in self.figures)
            if not (fits or any(self._is_count(each, footer, spans) for each in readings)):
                return cause, None
        return None

    def _with_spans(self) -> Iterator[tuple[Footer, list[range]]]:
        """Yield each footer with the records that it may cover. Sums in a row are of ever wider groups."""
        runs = [
            (end, list(run))
            for end, run in groupby(self.records.footers, lambda each: bisect(self.numbers, each.number))
        ]
        starts: dict[int, int] = {}  # where the records start that no sum of a depth has covered yet
        after_words, whole = 0, range(len(self.rows))
        for (end, run), following in zip(runs, [*(end for end, _ in runs[1:]), whole.stop], strict=False):
            sums = [each for each in run if each.label]
            firsts = [starts.get(depth, 0) for depth in range(len(sums) + 1)]
            spans = [*(range(first, end) for first in (*firsts, after_words, 0)), whole]
            below = [range(end, following)] if following > end else []  # as in a pivot table
            yield from ((each, list(dict.fromkeys(spans + (below if each.label else [])))) for each in run)
            starts, after_words = starts | dict.fromkeys(range(len(sums)), end), end

    def check(self) -> None:
        for footer, spans in self._with_spans():
            wrong_count = self._wrong_count(footer, spans)
            if fault := (wrong_count, None) if wrong_count else self._wrong_sum(footer, spans):
                cause = f"{fault[0]}, so rows may be lost or doubled; if the table is whole, remove this row"
                self.records.remarks.refuse(cause, self.records.table, footer.number, fault[1])
                return


def _cell(cells: list[Any], index: int | None) -> Any:
    return cells[index] if index is not None and index < len(cells) else None


def check_footers(records: Records, rows: Sequence[tuple[int, Row]]) -> None:
    """Refuse the first sum or count that the rows contradict. `rows` are the records with their typed values."""
    if records.footers:
        with localcontext(EXACT):
            _Footers(records, rows).check()
