"""Writes a result that people read as a briefing: a short text, JSON, a page or a workbook."""

import io
import os
from collections.abc import Sequence
from dataclasses import replace

from c7reports.api.outputs import SUFFIXES, suffix_of
from c7reports.errors import ReportError
from c7reports.files.output import Target, atomic_write
from c7reports.model.briefings import Briefing, Listing
from c7reports.operations.result import as_json
from c7reports.renderers.results.briefing import as_text

FORMS = ("text", "json", "html", "xlsx")


def form_of(target: Target, to: str | None = None) -> str:
    """`to` wins, and otherwise the suffix decides."""
    form = to or ("json" if suffix_of(target) == ".json" else SUFFIXES.get(suffix_of(target)))
    if form not in FORMS:
        name = os.fspath(target) if isinstance(target, str | os.PathLike) else None
        raise ReportError("this result is written as .html, .xlsx, .json or .txt", name)
    return form


class Briefed:
    """For a dataclass whose fields are the keys of its JSON."""

    @property
    def failed(self) -> bool:
        raise NotImplementedError

    def _briefing(self) -> Briefing:
        raise NotImplementedError

    def _listings(self) -> Sequence[Listing]:
        """Those that the briefing lacks, since they take long and only the page and the workbook have lists."""
        return ()

    def _with_listings(self) -> Briefing:
        briefing = self._briefing()
        return replace(briefing, listings=[*briefing.listings, *self._listings()])

    def __repr__(self) -> str:
        return as_text(self._briefing())

    def to_json(self) -> str:
        return as_json(self)

    def to_html(self, *, locale: str | None = None) -> str:
        self.write(page := io.BytesIO(), "html", locale=locale)
        return page.getvalue().decode()

    def write(self, target: Target, to: str | None = None, *, locale: str | None = None) -> None:
        """As html, xlsx, json or text. `locale` is for the page."""
        form = form_of(target, to)
        if locale and form != "html":
            raise ReportError(f"only the page has a locale, and this is {form}")
        with atomic_write(target) as out:
            if form == "html":
                from c7reports.renderers.html.page import write as write_page

                write_page(self._with_listings(), out, locale)
            elif form == "xlsx":
                from c7reports.renderers.tables.xlsx import write_workbook

                write_workbook(self._with_listings(), out)
            else:
                out.write(f"{self.to_json() if form == 'json' else self}\n".encode(errors="backslashreplace"))
