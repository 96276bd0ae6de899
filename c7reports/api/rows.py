"""Streaming the rows of reports."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from c7reports.api.catalogs import Layout, Paths, load_catalog
from c7reports.days.choosing import Choice, Day, Names
from c7reports.days.documents import chosen_files
from c7reports.days.index import index_reports
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.sources.folders import Sources
from c7reports.sources.opening import is_stream
from c7reports.tree.rows import rows_with_notes
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:
    from c7reports import types


class _Options(TypedDict, total=False):
    day: Day | None
    role: str | None
    member: Names | None
    env: str | None
    layout: Layout
    plugin: Paths
    input_encoding: str | None


def _rows(document: Document, header: bool) -> Iterator[Row]:
    rows = rows_with_notes(document)
    if not header:
        return rows
    fields = dict.fromkeys(document.definition.header) | document.header
    return (fields | row for row in rows)


@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CB83Code", header: Literal[False] = False, **options: Unpack[_Options]
) -> "Iterator[types.CB83Row]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CB83Code", header: Literal[True], **options: Unpack[_Options]
) -> "Iterator[types.CB83RowWithHeader]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CD85Code", header: Literal[False] = False, **options: Unpack[_Options]
) -> "Iterator[types.CD85Row]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CD85Code", header: Literal[True], **options: Unpack[_Options]
) -> "Iterator[types.CD85RowWithHeader]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CE86Code", header: Literal[False] = False, **options: Unpack[_Options]
) -> "Iterator[types.CE86Row]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CE86Code", header: Literal[True], **options: Unpack[_Options]
) -> "Iterator[types.CE86RowWithHeader]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CE87Code", header: Literal[False] = False, **options: Unpack[_Options]
) -> "Iterator[types.CE87Row]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CE87Code", header: Literal[True], **options: Unpack[_Options]
) -> "Iterator[types.CE87RowWithHeader]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CE89Code", header: Literal[False] = False, **options: Unpack[_Options]
) -> "Iterator[types.CE89Row]": ...
@overload
def iter_rows(  # type: ignore[overload-overlap]
    source: Sources, *, report: "types.CE89Code", header: Literal[True], **options: Unpack[_Options]
) -> "Iterator[types.CE89RowWithHeader]": ...
@overload
def iter_rows(
    source: Sources, *, report: Names | None = None, header: bool = False, **options: Unpack[_Options]
) -> Iterator[Row]: ...
def iter_rows(
    source: Sources,
    *,
    report: Names | None = None,
    header: bool = False,
    day: Day | None = None,
    role: str | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
) -> Iterator[Any]:
    """The rows of a file, an archive or a folder, in constant memory. A fault in a file is raised when it is reached.

    Of several files of one report, only the one that counts is read. `header` adds the header's fields to each row.
    """
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    choice = Choice.of(scanner.catalog, day, report, role, member, env)
    if is_stream(source) and choice == Choice():  # its rows come as its bytes do
        document = scanner.only_document(source)  # type: ignore[arg-type]
        scanner.note_unused_layouts()
        yield from _rows(document, header)
        return
    with index_reports(source, scanner) as index:
        for file in chosen_files(index, choice):
            yield from _rows(index.document(file), header)
