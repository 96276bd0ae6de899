"""Fits a report's tables to a store's columns, before anything is written."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pyarrow

from c7reports.ledger.arrow_tables import arrow_table, arrow_type, fitted
from c7reports.ledger.store import ArrowTable, Store, StoredReport
from c7reports.ledger.store_columns import FILES, OF_THE_REPORT, ROW_NUMBER, TEXT, Column, stored_name, widened
from c7reports.ledger.tables import TABLES, Table


class Fitted(NamedTuple):
    rows: dict[Table, ArrowTable]
    changes: dict[Table, list[Column]]  # the new and the widened columns
    notes: list[str]


def _note(table: Table, tag: str, stored: Column | None, column: Column) -> str:
    if stored:
        return f"the column {column.name} of {table.name} is widened from {stored.type} to {column.type}"
    renamed = "" if column.name == tag else f", since SQL would take {tag} for another column"
    return f"{table.name} has the new column {column.name}, {column.type}{renamed}"


def fit(store: Store, report: StoredReport, tables: Mapping[str, tuple[Sequence[Column], ArrowTable]]) -> Fitted:
    """Raises ReportError for a value that does not fit."""
    result = Fitted({}, {}, [])
    for table in (each for each in TABLES if each.name in tables):
        (columns, rows), known = tables[table.name], dict(store.columns[table.name])
        arrays = {
            column.name: pyarrow.repeat(pyarrow.scalar(value, arrow_type(column)), len(rows))
            for column, value in zip(OF_THE_REPORT, report.key, strict=True)
        }
        arrays[ROW_NUMBER.name] = pyarrow.array(range(1, len(rows) + 1), arrow_type(ROW_NUMBER))
        for own in columns:
            stored = known.get(name := stored_name(own.name, known))
            known[name] = column = widened(stored, own) if stored else own._replace(name=name)
            arrays[name] = fitted(rows, own.name, column)
            if column != stored:
                result.changes.setdefault(table, []).append(column)
                result.notes.append(_note(table, own.name, stored, column))
            elif column.type == TEXT != own.type:
                advice = "for a typed column, load all into a new store with --layout"
                result.notes.append(f"the column {name} of {table.name} stays text, as it was first loaded; {advice}")
        result.rows[table] = pyarrow.table(arrays)
    row = report.row()
    result.rows[FILES] = arrow_table([row], [store.columns[FILES.name][name] for name in row], {})
    return result
