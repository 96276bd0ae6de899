"""Writes one list of a result as a table for programs."""

from dataclasses import replace
from importlib import import_module
from typing import IO

from c7reports.model.briefings import Listing
from c7reports.model.fields import Field
from c7reports.model.rows import flat_definition, flat_document
from c7reports.model.values import Text, display

TABLE_SUFFIXES = {".csv": "csv", ".jsonl": "jsonl", ".parquet": "parquet"}


def _cell(field: Field, value: object) -> object:
    """Return a value in its field's type. A column of text may also hold lists and dates."""
    if isinstance(value, list):
        return " ".join(value) or None
    return display(value) if value is not None and isinstance(field.format, Text) else value


def write_table(listing: Listing, out: IO[bytes], form: str, locale: str | None) -> None:
    """Write all columns under their keys. Only CSV has a locale."""
    fields = [replace(field, tag=column) for column, field in listing.columns.items()]
    rows = ({field.tag: _cell(field, row[field.tag]) for field in fields} for row in listing.rows)
    document = flat_document(flat_definition("", listing.title, [], fields), {}, rows, listing.name)
    options = {"locale": locale} if form == "csv" else {}
    renderer = import_module(f"c7reports.renderers.tables.{form}")
    renderer.write([document], out, columns=tuple(listing.columns), **options)
