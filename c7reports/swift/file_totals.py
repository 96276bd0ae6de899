"""Holds a file's trailer against its header, and against the count and sums of the messages between them."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from c7reports.model.fields import Row
from c7reports.model.messages import FileTrailer
from c7reports.model.values import EXACT, ZERO, display
from c7reports.swift.faults import FieldFault, Flaw
from c7reports.wording import plural, quoted


class FileTotals:
    def __init__(self, header: Row, reference: str, line: int, summed: Iterable[str]) -> None:
        self.header, self.reference, self.line = header, reference, line
        self.count = 0
        self.sums: dict[str, Decimal] | None = dict.fromkeys(summed, ZERO)  # None once a message was not read

    def add(self, rows: list[Row] | None) -> None:
        self.count += 1
        if rows is None:
            self.sums = None
        elif self.sums is not None:
            for row in rows:
                self.sums = {column: EXACT.add(total, row.get(column) or 0) for column, total in self.sums.items()}

    def faults(self, trailer: FileTrailer, reference: str, values: Row) -> Iterator[FieldFault]:
        if reference != self.reference:
            yield (
                Flaw.FOREIGN_TRAILER,
                f"the trailer's field 20 is {quoted(reference)}, but the header in line {self.line} "
                f"has {quoted(self.reference)}",
            )
        stated, allowed = values.get(trailer.count_column), [self.count + own for own in trailer.own_messages]
        if stated is not None and stated not in allowed:
            found = f"{plural(self.count, 'message')} between header and trailer"
            yield Flaw.COUNT, f"the trailer counts {stated}, but with {found} it should count {allowed[0]}"
        for total, (column, overflow) in trailer.sums.items():
            if self.sums and values.get(total) not in (None, added := EXACT.remainder(self.sums[column], overflow)):
                yield (
                    Flaw.SUM,
                    f"the trailer's {total} is {display(values[total])}, the messages add up to {display(added)}",
                )
