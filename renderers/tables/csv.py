"""Reports as CSV: plain for programs, or with a locale, so that a spreadsheet of that region opens it correctly."""

import csv
import io
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import IO

from c7reports.files.table_cells import as_excel_text, escape_for_excel, escape_formula
from c7reports.model.events import Document
from c7reports.model.locales import Region
from c7reports.model.values import Date, Number, ValueType, fits_a_spreadsheet
from c7reports.renderers.tables.table import Column, table_of


def _regional(value_type: ValueType, region: Region) -> Callable[[str], str]:
    def number(text: str) -> str:
        value = Decimal(text)
        return region.number(value) if fits_a_spreadsheet(value) else as_excel_text(region.number(value))

    if isinstance(value_type, Date):
        return lambda text: region.date(date.fromisoformat(text))
    return number if isinstance(value_type, Number) else escape_for_excel


def _plain(value_type: ValueType) -> Callable[[str], str] | None:
    if isinstance(value_type, Number):
        return (lambda text: text.removeprefix("+")) if value_type.signed else None
    return None if isinstance(value_type, Date) else escape_formula


def _changed(cells: Column, change: Callable[[str], str] | None) -> Iterable[str | None]:
    """Apply `change` to a column's cells. Most cells repeat, so it is called once for each distinct one."""
    if change is None:
        return cells
    changes = {cell: new for cell in set(cells) if cell and (new := change(cell)) != cell}
    return map(changes.get, cells, cells) if changes else cells  # type: ignore[arg-type]


def write(
    documents: Iterable[Document],
    out: IO[bytes],
    *,
    totals: bool = False,
    columns: tuple[str, ...] = (),
    sort_by: tuple[str, ...] = (),
    locale: str | None = None,
) -> None:
    region = Region(locale) if locale else None
    with table_of(documents, totals, columns, sort_by) as table:
        changes = [
            _regional(value_type, region) if region else _plain(value_type) for value_type in table.columns.values()
        ]
        text = io.StringIO("\ufeff" if region else "", newline="")
        text.seek(0, io.SEEK_END)
        writer = csv.writer(text, delimiter=region.delimiter if region else ",")
        writer.writerow(table.columns)
        for batch in table.batches():
            writer.writerows(zip(*map(_changed, batch, changes), strict=True))
            out.write(text.getvalue().encode())
            text.seek(0)
            text.truncate()
        out.write(text.getvalue().encode())
