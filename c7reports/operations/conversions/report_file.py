"""One report as a file of the clearing house's messages, between an MT598 header and trailer."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from typing import IO

from c7reports.catalog.messages import clearing_house
from c7reports.errors import ReportError
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.model.messages import MessageType
from c7reports.operations.conversions.values import Changes, checked_bic
from c7reports.swift.writer import message_text, output_header
from c7reports.wording import notify

_NO_ACCOUNT = _NO_TRANSFER = "9999"
_COUNTER = 999_999  # the same in every report


def require_family(document: Document, message: MessageType, *families: str) -> None:
    if document.definition.family not in families:
        cause = f"{message.code} is written from {' and '.join(families)}, and this is a {document.definition.code}"
        raise ReportError(cause, document.name)


class ReportFile:
    def __init__(self, document: Document, out: IO[bytes], code: str, bic: object) -> None:
        """`code` is that of the earlier report, such as CE260."""
        self.document, self.code, self.bic, self._out = document, code, checked_bic(bic), out
        header = document.header
        if not (header.get("rptPrntEffDat") and header.get("envText")):
            raise ReportError("messages need the header's rptPrntEffDat and envText", document.name)
        self.day, self.env = header["rptPrntEffDat"], header["envText"]
        clock = time.fromisoformat(str(header.get("rptPrntEffTim") or time())[:8])
        self.prepared = datetime.combine(header.get("rptPrntRunDat") or self.day, clock)
        self.changes, self.count = Changes(), 0
        self._about = {"file_account": _NO_ACCOUNT, "file_date": self.day, "transfer_number": _NO_TRANSFER}
        self.write(clearing_house.HEADER, [self._about | {"report": code}])

    def write(self, message: MessageType, rows: Sequence[Row], values: Row | None = None) -> None:
        header = output_header(message.number, clearing_house.BIC, self.bic, self.prepared, _COUNTER) + "{3:{108:}}"
        self._out.write(message_text(message, header, rows, values).encode("ascii"))
        self.count += 1

    @contextmanager
    def converting(self, records: Sequence[Row]) -> Iterator[None]:
        """Names the file and the trades in an error."""
        try:
            yield
        except ReportError as error:
            trades = " or ".join(dict.fromkeys(f"trade {each['trdNum']} in {each['isin']}" for each in records))
            raise ReportError(f"{error.cause} ({trades})", self.document.name, field=error.field) from None

    def finish(self, message: MessageType, lost: str) -> None:
        self.write(clearing_house.TRAILER, [self._about | {"count": self.count}])
        name, added = self.document.name, ", ".join(self.document.definition.added_columns)
        notify(f"{name}: {message.code} has no place for {lost}{f', or for {added}' if added else ''}")
        if selection := self.document.selection:
            notify(f"{name}: the messages hold only the records with {selection.description}, and do not say so")
        self.changes.tell(name)
