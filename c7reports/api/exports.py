"""The calls that stream reports and messages into rows or another format: `iter_rows`, `table` and `render`."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, cast, overload

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, load_catalog
from c7reports.api.configurable import REQUIRED, Config, configurable, takes_reports
from c7reports.api.message_choice import Wanted
from c7reports.api.presentation import Presentation
from c7reports.files.output import Target, refuse_to_replace
from c7reports.files.sources import Source, Sources, is_stream, name_of
from c7reports.inbox.folders import FolderInbox, open_inbox
from c7reports.inbox.index import ReportFile
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.model.catalog import Catalog
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.model.rows import flat_definition, flat_document, rows_with_notes
from c7reports.operations.render import files_for_one_output
from c7reports.xml.scanner import MessageFile, Scanner

if TYPE_CHECKING:
    from c7reports.catalog import row_types as types
    from c7reports.swift.reader import Message


class _Options(TypedDict, total=False):
    day: Day | None
    role: str | None
    member: Names | None
    env: str | None
    layout: Layout
    plugin: Paths
    input_encoding: str | None
    message_type: str | None


def _contents_of_stream(stream: Source, scanner: Scanner, wanted: Wanted) -> "Iterable[Document | Message]":
    rest = scanner.scan(stream, named=True)
    scanned = chain([first := next(rest)], rest)
    if isinstance(first, MessageFile):
        from c7reports.api.messages import messages_of_stream

        return messages_of_stream(scanned, scanner, name_of(stream), wanted)
    document = scanner.only_document_among(scanned, name_of(stream))
    scanner.note_unused_layouts()
    return [document]


def _contents(
    source: Sources, scanner: Scanner, wanted: Wanted, selection: Selection
) -> "Generator[Document | Message, None, None]":
    """Yield the reports that count, or the messages. Each has to be read before the next is asked for."""
    if is_stream(source) and selection == Selection() and not wanted.codes:
        yield from _contents_of_stream(source, scanner, wanted)  # type: ignore[arg-type]
        return
    with open_inbox(source, scanner, messages=wanted.files) as inbox:
        if wanted.takes_messages(inbox, selection):
            from c7reports.api.messages import messages_in

            yield from messages_in(inbox, wanted)
        else:
            yield from map(inbox.document, files_for_one_output(inbox.select(selection)))


def _rows(content: "Document | Message", header: bool) -> Iterable[Row]:
    """Return the rows of a report or a message. A message's header is the MT598 at the start of its file."""
    rows: Iterable[Row]
    if isinstance(content, Document):
        rows, fields = rows_with_notes(content), dict.fromkeys(content.definition.header) | content.header
    else:
        rows, fields = content.rows, content.file_header
    return (fields | row for row in rows) if header else rows


def _documents(contents: "Iterable[Document | Message]", catalog: Catalog, header: bool) -> Iterator[Document]:
    """Yield the reports, or a document for each run of messages of one type."""
    for kind, run in groupby(contents, lambda each: None if isinstance(each, Document) else each.type):
        if kind is None:
            yield from cast("Iterator[Document]", run)
            continue
        definition = kind.rows
        if header:  # with the columns of every file header, so that they do not depend on the file
            sources = [*(each.rows for each in catalog.messages if each.is_file_header), definition]
            fields = {column: each.field(column) for each in sources for column in each.columns}
            definition = flat_definition(definition.code, definition.name, (), list(fields.values()))
        yield flat_document(definition, {}, (row for message in run for row in _rows(message, header)), kind.code)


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
@takes_reports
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
    """Yield the rows of reports or SWIFT messages, in constant memory. `header` adds the header's fields to each row.

    A fault is raised when it is reached, so a file that is cut off gives its first rows before that. Of several files
    of one report, only the one that counts is read. Messages are read where their file is named, or where `report` is
    their type.

    >>> [str(row["remQty"]) for row in c7.iter_rows("days", report="CE860")]
    ['100.000000', '100.000000', '60.000000', '60.000000']
    """
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    wanted = Wanted.of(scanner.catalog, report, message_type)
    selection = Selection.of(scanner.catalog, day, wanted.reports, role, member, env)
    with closing(_contents(source, scanner, wanted, selection)) as contents:
        for content in contents:
            yield from _rows(content, header)


@takes_reports
def table(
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
) -> Any:
    """Return the rows of `iter_rows` as a `pyarrow.Table`. `header` adds the header's fields, among them the day.

    The columns follow from the kind of report or message, so they are there without rows too. Unknown fields come last,
    as text. The types are those of the Parquet export:

    - An amount, quantity or price is a decimal with the digits and the scale of its field. A longer value is refused.
    - A date is `date32`. It is text if your own schema allows a time zone and a date has one.
    - A count of ours or of a message is `int64`, and a message's yes or no is `bool`.
    - Ids, codes and times are `string`.

    >>> table = c7.table("days", report="CE860", header=True)
    >>> print(table.num_rows, table.schema.field("remAmnt").type)
    4 decimal128(15, 2)
    """
    from c7reports.renderers.tables.arrow import arrow_table

    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    wanted = Wanted.of(scanner.catalog, report, message_type)
    selection = Selection.of(scanner.catalog, day, wanted.reports, role, member, env)
    with closing(_contents(source, scanner, wanted, selection)) as contents:
        return arrow_table(_documents(contents, scanner.catalog, header), header)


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
    """Write reports or messages in another format. A table or a list takes several reports of one family.

    - `to` is text, xml, html, csv, xlsx, jsonl, parquet, mt536, mt518 or mt512.
    - `where` keeps the matching records, as `Report.filter` does.
    - `columns` chooses the columns of a table, a list or a page, and `sort_by` orders its rows. A minus before a name
      sorts downwards.
    - `view` is "list" for one line per record, or an earlier print layout such as CE260.
    - `split_by` is a tag. `target` is then a folder, which gets a file for each value.
    - `sort` puts the records in the manual's order. Sorting holds the rows in memory.
    - `options` belong to the format, and are those of the command: `namespace` and `pad` for XML, `totals` and `locale`
      for tables, `bic` and `ccp_account` for messages, and `sign`, `separators`, `page_length`, `encoding` and
      `newline` for text.

    >>> c7.render("days", "late.csv", report="CE860", day="latest", columns="trdStat,remAmnt")
    >>> pathlib.Path("late.csv").read_text().split()
    ['trdStat,remAmnt', 'LATE,750.00']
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
