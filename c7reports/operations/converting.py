"""Reads one file into what a store takes. This is the part of a load that runs on several cores."""

from dataclasses import replace
from typing import NamedTuple

from c7reports.errors import ReportError
from c7reports.files.archives import Address, EntryOpener
from c7reports.inbox.copies import ContentDigest, bytes_digest
from c7reports.ledger.arrow_tables import arrow_table
from c7reports.ledger.store import ArrowTable
from c7reports.ledger.store_columns import Column, column_of
from c7reports.ledger.tables import tables_of
from c7reports.model.catalog import Catalog
from c7reports.xml.scanner import Scanner


class Converted(NamedTuple):
    digest: str
    bytes_digest: str
    tables: dict[str, tuple[list[Column], ArrowTable]]  # by name, which survives the way from a worker
    notes: list[str]


class Converter:
    def __init__(self, catalog: Catalog, encoding: str | None) -> None:
        self.scanner, self.opener = Scanner(catalog, encoding), EntryOpener()

    def __call__(self, address: Address) -> Converted | ReportError:
        try:
            return self._convert(address)
        except ReportError as error:
            error.file = error.file or address.name
            return error.with_traceback(None)  # which would keep the rows alive

    def _convert(self, address: Address) -> Converted:
        of_bytes, content = bytes_digest(self.opener.open(address)), ContentDigest()
        document = self.scanner.read(self.opener.open(address))
        report = tables_of(replace(document, events=content.passing(document.events)))
        tables = {}
        for table, fields in report.columns.items():
            columns = list(map(column_of, fields, fields.values()))
            tables[table.name] = columns, arrow_table(report.rows[table], columns, fields)
        return Converted(content.hexdigest(), of_bytes, tables, report.notes)

    def close(self) -> None:
        self.opener.close()
