"""The reports on hand in a store. They are chosen by the same code as a folder's."""

from collections.abc import Mapping, Sequence
from itertools import repeat

from c7reports.files.archives import Address, EntryOpener
from c7reports.inbox.index import Recipient, ReportFile, ReportIndex, with_members
from c7reports.inbox.selection import Choice
from c7reports.ledger.arrow_tables import python_values
from c7reports.ledger.folders import reports_in
from c7reports.ledger.on_hand import ReportId, ReportsOnHand, Values
from c7reports.ledger.store import Store, StoredReport
from c7reports.ledger.store_columns import ROW_NUMBER, stored_name
from c7reports.ledger.tables import Table
from c7reports.model.definitions import RecipientRole
from c7reports.xml.scanner import Scanner


class StoreReader:
    def __init__(self, store: Store, reports: Mapping[ReportId, StoredReport]) -> None:
        self.store, self.reports = store, reports

    def __call__(self, report: ReportId, table: Table, columns: Sequence[str]) -> list[Values]:
        stored, known = self.reports[report], self.store.columns[table.name]
        names = [stored_name(column, known) for column in columns]
        rows = self.store.read(stored, table, list(filter(known.get, dict.fromkeys(names))) or [ROW_NUMBER.name])
        present = set(rows.column_names)
        values = [
            python_values(rows[name], stored.scales.get(column)) if name in present else repeat(None, len(rows))
            for column, name in zip(columns, names, strict=True)
        ]
        return list(zip(*values, strict=True))


def _as_file(report: StoredReport, place: str, number: int, scanner: Scanner) -> ReportFile:
    """Its address is never opened, since a store has no copies to tell apart. It holds the report's number."""
    key = report.key
    recipient = Recipient(key.membId or "", RecipientRole(key.role), key.envText or "")
    address, definition = Address(place, (number,), report.file), scanner.catalog.definition(key.rptCod)
    return ReportFile(address, definition, recipient, key.day, key.rptPrntEffTim, report.run_date)


def reports_in_store(store: Store, place: str, scanner: Scanner, choice: Choice) -> ReportsOnHand:
    reports = sorted(store.reports(), key=lambda report: bool(report.key.membId))
    files = with_members([_as_file(report, place, number, scanner) for number, report in enumerate(reports)])
    # Where a report came with and without its member's id, the one with it counts.
    distinct = {file.identity: file for file in files if isinstance(file, ReportFile)}
    on_hand, reader = reports_in(ReportIndex(place, scanner, EntryOpener(), list(distinct.values()), []), choice)
    on_hand.read = StoreReader(store, {each: reports[file.address.position[0]] for each, file in reader.files.items()})
    return on_hand
