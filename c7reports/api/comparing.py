"""Comparing two reports, or two releases."""

import os
from collections.abc import Iterable

from c7reports.api.catalogs import Layout, definitions_of
from c7reports.api.report import Report, document_of
from c7reports.catalog import REPORTS, Definitions
from c7reports.comparison.reports import Changes, compare
from c7reports.comparison.schemas import ReleaseChanges, compare_releases
from c7reports.errors import ReportError
from c7reports.renderers.results import changes
from c7reports.sources.archives import Source
from c7reports.wording import split_names
from c7reports.xml.scanner import only_document


class _Worded:
    def __str__(self) -> str:
        return changes.as_text(self)  # type: ignore[arg-type]

    __repr__ = __str__

    def to_json(self) -> str:
        return changes.as_json(self)  # type: ignore[arg-type]

    def to_html(self, *, locale: str | None = None) -> str:
        return changes.as_html(self, locale)  # type: ignore[arg-type]


class Diff(_Worded, Changes):
    """`added`, `removed`, `changed`, `header` and `totals`. It is false when nothing differs."""


class ReleaseDiff(_Worded, ReleaseChanges):
    """`changes` and `notes`. It is false when nothing differs."""


def _is_code(side: object) -> bool:
    return isinstance(side, str) and side.upper() in REPORTS and not os.path.isfile(side)


def _is_release(side: object) -> bool:
    return _is_code(side) or (isinstance(side, str | os.PathLike) and os.fspath(side).lower().endswith(".xsd"))


def _release(side: str) -> Definitions:
    from c7reports.xml.schema_trees import definitions_in

    return {side.upper(): REPORTS[side.upper()]} if _is_code(side) else definitions_in(side, as_listed=True)


def diff(
    old: Report | Source,
    new: Report | Source,
    *,
    all: bool = False,
    ignore: str | Iterable[str] = (),
    layout: Layout = None,
) -> Diff | ReleaseDiff:
    """What changed between two reports. Between two XSD files or report codes, what a release changes."""
    if _is_release(old) != _is_release(new):
        raise ReportError(
            "a schema or a report code compares only with another, and not with a report",
            str(old if _is_release(old) else new),
        )
    if _is_release(old):
        sides = str(old), str(new)
        before, after = map(_release, sides)
        for side, own, other in ((old, before, after), (new, after, before)):
            if _is_code(side) and own.keys() <= other.keys():  # a schema may declare more than the one report
                before, after = ({code: each[code] for code in own} for each in (before, after))
        found = compare_releases(before, after, sides)
        return ReleaseDiff(
            sides, [each for each in found.changes if each["tag"] not in split_names(ignore)], found.notes
        )
    definitions = definitions_of(layout)
    one, other_one = (
        document_of(side) if isinstance(side, Report) else only_document(side, definitions) for side in (old, new)
    )
    return Diff(**vars(compare(one, other_one, all, split_names(ignore))))
