"""Converting reports and messages, without holding them in memory."""

from collections.abc import Iterable, Mapping
from typing import Any

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths
from c7reports.api.message_choice import Wanted
from c7reports.api.presentation import Presentation
from c7reports.files.output import Target, refuse_to_replace
from c7reports.files.sources import Sources
from c7reports.inbox.folders import FolderInbox, open_inbox
from c7reports.inbox.index import ReportFile
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.operations.render import files_for_one_output
from c7reports.xml.scanner import Scanner


def _check_target(target: Target, inbox: FolderInbox, files: list[ReportFile], keeps_all: bool) -> None:
    """A report may be written over its own plain file only as XML, and whole."""
    own = files[0].address if keeps_all else None
    inputs = [each.address.source for each in inbox.reports if each.address is not own or each.address.position]
    refuse_to_replace(target, [*inputs, *(each.name for each in inbox.broken)])


def render(
    sources: Sources,
    target: Target,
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
    **options: Any,
) -> None:
    """Converts without holding a report in memory, unless it is sorted. A table or a list takes several of one family.

    With `split_by`, `target` is a folder, which gets a file for each value of that tag.
    """
    recipe = CatalogRecipe.of(layout, plugin)
    refuse_to_replace(target, recipe.layouts + recipe.plugins)
    scanner = Scanner(recipe(), input_encoding)
    presentation = Presentation(
        target,
        to,
        scanner.catalog,
        where=where,
        columns=columns,
        sort_by=sort_by,
        view=view,
        split_by=split_by,
        sort=sort,
        **options,
    )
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
