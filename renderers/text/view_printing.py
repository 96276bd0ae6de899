"""What a print view does differently from the text report: its lines, its cover and its page breaks."""

import textwrap
from collections.abc import Iterator
from datetime import date
from typing import IO

from c7reports.model.events import Document, Node
from c7reports.model.fields import FieldRole, Row
from c7reports.renderers.text.layout import WIDTH, repeats_of
from c7reports.renderers.text.pages import Pages
from c7reports.renderers.text.spelling import one_line
from c7reports.renderers.text.view_layout import ViewLine, day_first


class ViewLinePrinter:
    """Prints one line of a view, and one more for each repeat of a total."""

    def __init__(self, line: ViewLine, separators: bool) -> None:
        self.line, self.separators = line, separators
        self.columns = [place.column for place in line.places]

    def add(self, lines: list[str], row: Row, node: Node) -> None:
        line = self.line
        if line.when is None or line.when(row):
            for values in [row, *repeats_of(row, set(self.columns))] if line.repeats else [row]:
                lines += line.filled([place.text(values, self.separators) for place in line.places])

    def is_apart(self, after_total: bool) -> bool:
        return self.line.apart


class ViewPages(Pages):
    """A cover with the notes, and then a new page for each block."""

    def __init__(self, document: Document, out: IO[bytes], length: int | None, notes: list[str]) -> None:
        super().__init__(document, out, length)
        self.may_overflow = True
        for line in self._cover(notes):
            self.add([line])

    def _cover(self, notes: list[str]) -> Iterator[str]:
        yield f"REPORT     : {self.document.definition.name}"
        yield f"MEMBER     : {self._recipient().strip()}".rstrip()
        yield f"AS OF DATE : {self._shown(FieldRole.BUSINESS_DAY)}".rstrip()
        yield f"RUN DATE   : {self._shown(FieldRole.RUN_DATE)}".rstrip()
        for note in notes:
            yield ""
            sentence = f"{note[0].upper()}{one_line(note[1:])}."
            yield from textwrap.wrap(sentence, WIDTH, initial_indent="NOTE       : ", subsequent_indent=" " * 13)

    def _shown(self, role: FieldRole) -> str:
        value = self.document.header_value(role)
        return day_first(value) if isinstance(value, date) else super()._shown(role)

    def _frame_centre(self) -> tuple[str, str, str]:
        warning = "SELECTED RECORDS ONLY, NOT THE WHOLE REPORT" if self.document.selection else ""
        return self.document.definition.name, "", warning

    def start_block(self, lines: list[str]) -> None:
        self._new_page()
        super().start_block(lines)
