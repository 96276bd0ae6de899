"""The reports on hand in folders and archives."""

from collections.abc import Sequence
from dataclasses import replace

from c7reports.inbox.copies import by_report, sort_out
from c7reports.inbox.index import ReportFile, ReportIndex
from c7reports.inbox.recipients import codes_of, one_recipient
from c7reports.inbox.selection import Choice, note_what_is_left_out
from c7reports.ledger.on_hand import ReportId, ReportsOnHand, Values
from c7reports.ledger.tables import ReportTables, Table, tables_of
from c7reports.ledger.trade_figures import FAMILIES
from c7reports.wording import notify


class FileReader:
    """Keeps the last report that it read, since a caller may ask for more of its columns."""

    def __init__(self, index: ReportIndex) -> None:
        self.index = index
        self.files: dict[ReportId, ReportFile] = {}
        self._last: tuple[ReportId, ReportTables] | None = None

    def __call__(self, report: ReportId, table: Table, columns: Sequence[str]) -> list[Values]:
        if not self._last or self._last[0] != report:
            self._last = None
            self._last = report, tables_of(self.index.document(self.files[report]))
            for note in self._last[1].notes:
                notify(note)
        return [tuple(map(row.get, columns)) for row in self._last[1].rows[table]]


def reports_in(index: ReportIndex, choice: Choice) -> tuple[ReportsOnHand, FileReader]:
    """Of the one recipient that the choice leaves. Of several files of a report, the one that counts is taken."""
    recipient = one_recipient(index, choice)
    members = (recipient.member.upper(),) if recipient.member else ()
    choice = replace(choice, role=recipient.role, members=members).resolved(index)
    chosen = choice.narrow(index)
    note_what_is_left_out(index, chosen, choice)
    codes = {family: codes_of(index.scanner.catalog, family, recipient) for family in FAMILIES}
    own_codes = {code for each in codes.values() for code in each}
    reader = FileReader(index)
    on_hand = ReportsOnHand(index.place, recipient, codes, set(), reader)
    own = [file for file in chosen.reports if file.code in own_codes and file.recipient.env in (recipient.env, "")]
    for claimants in by_report(own):
        first = claimants[0]
        if first.day is None or first.recipient.env != recipient.env:
            on_hand.undated += (f"{file.name}: its header lacks the day or the environment" for file in claimants)
            continue
        report, copies = ReportId(first.code, first.day), sort_out(index, claimants)
        for note in copies.notes():
            notify(note)
        if report in reader.files or report in on_hand.unusable:
            on_hand.unusable[report] = "came several times"
        elif copies.errors:
            on_hand.unusable[report] = f"is broken: {copies.errors[0]}"
        elif conflict := copies.conflict():
            on_hand.unusable[report] = f"is in conflict: {conflict}"
        else:
            reader.files[report] = copies.current[0]
    on_hand.usable = reader.files.keys() - on_hand.unusable.keys()
    for file in (each for each in chosen.broken if each.code in (None, *own_codes)):
        if file.code and file.day and ReportId(file.code, file.day) not in on_hand.usable:
            on_hand.unusable[ReportId(file.code, file.day)] = f"is broken: {file.error}"
        else:
            on_hand.undated.append(f"a file is broken: {file.error}")
    if not (on_hand.usable or on_hand.unusable):
        raise chosen.broken[0].error if chosen.broken else choice.nothing_found(index)
    return on_hand, reader
