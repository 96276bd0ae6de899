"""Keeping a history for SQL."""

import dataclasses
import os
from collections.abc import Callable
from contextlib import ExitStack, closing

from c7reports.api.catalogs import CatalogRecipe, Layout, Path, Paths
from c7reports.errors import ReportError
from c7reports.files.sources import Sources
from c7reports.files.workers import in_workers
from c7reports.inbox.index import ReportFile, ReportIndex, index_reports
from c7reports.inbox.selection import Choice, Day, Names, note_what_is_left_out
from c7reports.ledger.stores import kind_of_store
from c7reports.ledger.trade_figures import FAMILIES
from c7reports.operations.load_result import Load
from c7reports.wording import display_list
from c7reports.xml.scanner import Scanner


class _FilesOf:
    """A store's own files, since it may stand in the folder that is loaded."""

    def __init__(self, store: str) -> None:
        self.store = os.path.abspath(store)

    def __contains__(self, path: object) -> bool:
        return f"{os.path.abspath(str(path))}{os.sep}".startswith((self.store + os.sep, f"{self.store}.wal{os.sep}"))


def _chosen(index: ReportIndex, choice: Choice, result: Load) -> ReportIndex:
    choice = choice.resolved(index)
    chosen = choice.narrow(index)
    if not chosen.files:
        raise choice.nothing_found(index)
    note_what_is_left_out(index, chosen, choice)
    with_tables = (each for each in index.scanner.catalog.definitions if each.family in FAMILIES)
    codes = {None, *(each.code for each in with_tables if each.recipient_role)}
    files = [file for file in chosen.files if file.code in codes]
    if others := display_list((file.code for file in chosen.files if file.code not in codes), 10):
        if not files:
            raise ReportError(f"there is nothing to load, since no table holds {others}", index.place)
        result.notes.append(f"no table holds these reports, so they are skipped: {others}")
    return dataclasses.replace(chosen, files=files)


def load(
    sources: Sources,
    into: Path,
    *,
    replace: bool = False,
    jobs: int = 1,
    progress: Callable[[int, int], object] | None = None,
    day: Day | None = None,
    role: str | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
) -> Load:
    """Adds reports to a DuckDB file, such as `history.duckdb`, or to a folder of Parquet files, such as `history/`.

    A different file takes the place of a stored report only if it was made later, or with `replace`.
    """
    path, recipe = os.fspath(into), CatalogRecipe.of(layout, plugin)
    open_store, result = kind_of_store(path), Load(path)
    from c7reports.operations.converting import Converter  # needs the extra, which the line above has asked for
    from c7reports.operations.load import Loader

    scanner = Scanner(recipe(), input_encoding)
    choice = Choice.of(scanner.catalog, day, report, role, member, env)
    with ExitStack() as cleanup:
        index = _chosen(cleanup.enter_context(index_reports(sources, scanner, unopened=_FilesOf(path))), choice, result)
        loader = Loader(cleanup.enter_context(closing(open_store(path, writing=True))), index, replace, result)
        count = 0

        def done(more: int) -> None:
            nonlocal count
            count += more
            if progress and more:
                progress(count, len(index.files))

        files: list[ReportFile] = list(loader.files_to_read(done))
        addresses = [file.address for file in files]
        if recipe.is_for_workers(addresses, jobs):
            converted = in_workers(Converter, recipe, input_encoding, addresses, jobs, ahead=3)
        else:
            convert = cleanup.enter_context(closing(Converter(scanner.catalog, input_encoding)))
            converted = (convert(address) for address in addresses)
        for file, each in zip(files, cleanup.enter_context(closing(converted)), strict=True):
            loader.add(file, each)
            done(1)
        loader.note_days_with_several_reports()
    return result
