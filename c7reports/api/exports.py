"""The calls that stream reports and messages into rows or another format: `iter_rows` and `render`."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, load_catalog
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.message_choice import Wanted
from c7reports.api.presentation import Presentation
from c7reports.files.output import Target, refuse_to_replace
from c7reports.files.sources import Source, Sources, is_stream, name_of
from c7reports.inbox.folders import FolderInbox, open_inbox
from c7reports.inbox.index import ReportFile
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.model.rows import rows_with_notes
from c7reports.operations.render import files_for_one_output
from c7reports.xml.scanner import MessageFile, Scanner

if TYPE_CHECKING:
    from c7reports.catalog import row_types as types


class _Options(TypedDict, total=False):
    day: Day | None
    role: str | None
    member: Names | None
    env: str | None
    layout: Layout
    plugin: Paths
    input_encoding: str | None
    message_type: str | None


def _rows(document: Document, header: bool) -> Iterator[Row]:
    rows = rows_with_notes(document)
    if not header:
        return rows
    fields = dict.fromkeys(document.definition.header) | document.header
    return (fields | row for row in rows)


def _rows_as_they_come(stream: Source, scanner: Scanner, wanted: Wanted, header: bool) -> Iterator[Row]:
    rest = scanner.scan(stream, named=True)
    scanned = chain([first := next(rest)], rest)
    if isinstance(first, MessageFile):
        from c7reports.api.messages import rows_of_stream

        return rows_of_stream(scanned, scanner, name_of(stream), wanted, header)
    document = scanner.only_document_among(scanned, name_of(stream))
    scanner.note_unused_layouts()
    return _rows(document, header)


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
    message_type: str | None = None,
) -> Iterator[Any]:
    """Yield the rows of a file, an archive or a folder, in constant memory. A fault is raised when it is reached.

    Of several files of one report, only the one that counts is read. `header` adds the header's fields to each row.
    A file of SWIFT messages is read where it is named, or where `report` is a code such as MT536.
    """
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    wanted = Wanted.of(scanner.catalog, report, message_type)
    selection = Selection.of(scanner.catalog, day, wanted.reports, role, member, env)
    if is_stream(source) and selection == Selection() and not wanted.codes:
        yield from _rows_as_they_come(source, scanner, wanted, header)  # type: ignore[arg-type]
        return
    with open_inbox(source, scanner, messages=wanted.files) as inbox:
        if wanted.takes_messages(inbox, selection):
            from c7reports.api.messages import rows_of_messages

            yield from rows_of_messages(inbox, wanted, header)
            return
        for file in files_for_one_output(inbox.select(selection)):
            yield from _rows(inbox.document(file), header)


def _check_target(target: Target, inbox: FolderInbox, files: list[ReportFile], keeps_all: bool) -> None:
    """Refuse to replace an input. A report may be written over its own plain file only as XML, and whole."""
    own = files[0].address if keeps_all else None
    inputs = [each.address.source for each in inbox.reports if each.address is not own or each.address.position]
    refuse_to_replace(target, [*inputs, *(each.name for each in inbox.broken)])


@configurable
def render(
    sources: Sources = REQUIRED,
    target: Target = REQUIRED,
    to: str | None = None,
    *,
    report: Names | None = None,
    where: Mapping[str, Any] | Iterable[str] | None = None,
    columns: Names | None = None,
    sort_by: Names | None = None,
    view: str | None = None,
    split_by: str | None = None,
    sort: bool = False,
    day: Day | None = None,
    role: str | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    message_type: str | None = None,
    config: Config = None,
    **options: Any,
) -> None:
    """Convert reports without holding one in memory, unless it is sorted. A table or a list takes several.

    With `split_by`, `target` is a folder, which gets a file for each value of that tag.
    """
    recipe = CatalogRecipe.of(layout, plugin)
    refuse_to_replace(target, recipe.layouts + recipe.plugins)
    scanner = Scanner(recipe(), input_encoding)
    options |= {"where": where, "columns": columns, "sort_by": sort_by, "view": view}
    presentation = Presentation(target, to, scanner.catalog, split_by=split_by, sort=sort, **options)
    wanted = Wanted.of(scanner.catalog, report, message_type)
    selection = Selection.of(scanner.catalog, day, wanted.reports, role, member, env)
    with open_inbox(sources, scanner, messages=wanted.files) as inbox:
        if wanted.takes_messages(inbox, selection):
            from c7reports.api.messages import render_messages

            render_messages(inbox, wanted, presentation)
            return
        files = files_for_one_output(inbox.select(selection), only_one=presentation.only_one)
        _check_target(target, inbox, files, keeps_all=presentation.only_one == "xml" and not where)
        inputs = [*(each.address.source for each in inbox.reports), *(each.name for each in inbox.broken)]
        # Windows cannot replace a file that is open.
        presentation.write(
            map(inbox.document, files), [*inputs, *recipe.layouts, *recipe.plugins], after_reading=inbox.opener.close
        )
