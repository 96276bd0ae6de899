"""The order of groups and records. A definition states it once, for sorting and for checking."""

from collections.abc import Callable, Sequence
from typing import Any

from c7reports.model.fields import Field, Row

# It gets the rows of one record, or of all the records below one group.
SortKey = Callable[[list[Row]], tuple[Any, ...]]


def ascending(row: Row, *columns: str) -> tuple[Any, ...]:
    """A sort key in which an empty value comes first. A date with a zone is text, and follows the other dates."""
    values = map(row.get, columns)
    return tuple(() if value is None else (isinstance(value, str), value) for value in values)


class Ascending:
    """An order that the manual states, so `validate` checks it too.

    With `among`, it is stated only for those rows. Sorting then puts the others in the order of `otherwise`.
    """

    def __init__(
        self, *fields: Field, among: Callable[[Row], object] | None = None, otherwise: Sequence[Field] = ()
    ) -> None:
        self.fields, self.among = fields, among
        self._tags = [each.tag for each in fields]
        self._other_tags = [each.tag for each in otherwise or fields]

    def __call__(self, rows: list[Row]) -> tuple[Any, ...]:
        stated = self.among is None or self.among(rows[0])
        return ascending(rows[0], *(self._tags if stated else self._other_tags))
