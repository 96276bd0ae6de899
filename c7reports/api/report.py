"""A whole report in memory."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from c7reports.api.catalogs import OURS
from c7reports.api.outputs import Rendering
from c7reports.api.presentation import Presentation
from c7reports.files.output import Target
from c7reports.files.sources import named_bytes
from c7reports.model.definitions import Definition
from c7reports.model.events import RECORD, Document
from c7reports.model.fields import FieldRole, Row
from c7reports.model.rows import rows_with_notes
from c7reports.model.totals import noting_totals
from c7reports.wording import plural
from c7reports.xml.scanner import Scanner


class Report:
    """Made by `read`, `build` and `sample`. It never changes; two are equal when their XML is."""

    def __init__(self, document: Document) -> None:
        self._document = replace(document, events=list(document.events))

    @property
    def code(self) -> str:
        return self._document.definition.code

    @property
    def header(self) -> Row:
        return dict.fromkeys(self._document.definition.header) | self._document.header

    @property
    def namespace(self) -> str:
        return self._document.namespace

    def rows(self) -> list[Row]:
        """One dict per record, by tag, with the keys of every group around it."""
        return list(rows_with_notes(self._document, totals_shown=True))

    def totals(self) -> list[Row]:
        """One dict per total: its group's keys, "tag", "stated" and "computed"."""
        totals: list[Row] = []
        for _ in noting_totals(self._document, totals.append).events:
            pass
        return totals

    def filter(self, where: Mapping[str, Any] | Iterable[str] | None = None, /, **tags: Any) -> "Report":
        """The records that have the value, or one of a list of values, for every tag. Totals are computed anew.

        `where` may also be conditions as the command takes them: `["trdStat=LATE", "remAmnt>100000"]`.
        """
        from c7reports.model.filters import Filter

        keep = Filter({**where, **tags}) if isinstance(where, Mapping) else Filter(where or (), tags)
        (filtered,) = map(Report, keep.apply_to_all([self._document]))
        return filtered

    def _rendered(self, output: str, **options: Any) -> bytes:
        rendering = Rendering(output, options, OURS)
        rendering.write(rendering.checking_columns([self._document]), out := io.BytesIO())
        return out.getvalue()

    def to_xml(self, *, namespace: str | None = None, pad: bool = False) -> bytes:
        return self._rendered("xml", namespace=namespace, pad=pad)

    def to_text(
        self,
        *,
        sign: str = "prefix",
        separators: bool = True,
        page_length: int | None = None,
        view: str | None = None,
        columns: str | Iterable[str] | None = None,
        sort_by: str | Iterable[str] | None = None,
    ) -> str:
        """`view="list"` gives one line per record, and so do `columns` and `sort_by`.

        Any other view is an earlier print layout, which has its own place for a sign.
        """
        options: dict[str, Any] = {"separators": separators, "page_length": page_length}
        if sign != "prefix":
            options["sign"] = sign
        return self._rendered("text", **options, view=view, columns=columns, sort_by=sort_by).decode()

    def write(self, target: Target, to: str | None = None, **options: Any) -> None:
        """Writes a file whole or not at all. Its suffix picks the format, unless `to` does. Options are `render`'s."""
        Presentation(target, to, OURS, **options).write([self._document], inputs=[self._document.name])

    def __eq__(self, other: object) -> bool:
        return self.to_xml() == other.to_xml() if isinstance(other, Report) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        """As XML, which is smaller than the nodes and opens in later versions."""
        definition = self._document.definition
        return _restored, (
            self.to_xml(),
            self._document.name,
            None if definition in OURS.definitions else definition,
        )

    def __repr__(self) -> str:
        records = sum(kind is RECORD for kind, _ in self._document.events)
        day = self._document.header_value(FieldRole.BUSINESS_DAY)
        return f"<Report {self.code} of {day}, {plural(records, 'record')}>"


def document_of(report: Report) -> Document:
    return report._document


def _restored(xml: bytes, name: str, layout: Definition | None) -> Report:
    return Report(Scanner(OURS.extended([layout]) if layout else OURS).only_document(named_bytes(xml, name)))
