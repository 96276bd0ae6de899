"""Collects the faults and the notes of one table, so that each is told once and all are told together."""

from collections.abc import Mapping

from c7reports.errors import ReportError
from c7reports.files.table_cells import Sheet
from c7reports.wording import display_list, notify, plural


class Remarks:
    def __init__(self, file: str, headings: Mapping[str, str] | None = None) -> None:
        """`headings` are what the table calls its columns, where that is not their tag."""
        self.file, self._headings = file, headings or {}
        self.errors: list[ReportError] = []
        self._notes: dict[tuple[str, str, str], list[int]] = {}

    def _place(self, sheet: Sheet | None) -> str:
        return f"{self.file}, sheet {sheet.title}" if sheet and sheet.title else self.file

    def error(self, cause: str, sheet: Sheet, row: int | None = None, column: str | None = None) -> ReportError:
        return ReportError(cause, self._place(sheet), row=row, field=column and self._headings.get(column, column))

    def refuse(self, cause: str, sheet: Sheet, row: int, column: str | None = None) -> None:
        self.errors.append(self.error(cause, sheet, row, column))

    def note(self, text: str, sheet: Sheet | None = None, row: int | None = None, column: str = "") -> None:
        self._notes.setdefault((self._place(sheet), self._headings.get(column, column), text), []).extend(
            [row] if row else []
        )

    def tell(self) -> None:
        """Raises the faults. The notes matter only if there are none."""
        if self.errors:
            raise ReportError.of_all(sorted(self.errors, key=lambda error: (error.file, error.row)))
        for (place, column, text), rows in self._notes.items():
            listed = display_list(rows, 10)
            where = f"{plural(len(rows), 'row')} ({listed})" if len(rows) > 1 else listed and f"row {listed}"
            notify(": ".join(filter(None, [place, where, column, text])))
