"""Copies of reports with stand-ins for names and numbers."""

import os
from collections.abc import Iterable
from pathlib import Path

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths
from c7reports.errors import ReportError
from c7reports.files.output import NO_TIME, output_folder, packing_of_folder
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source, files
from c7reports.inbox.folders import FolderInbox, open_inbox
from c7reports.inbox.index import ReportFile
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.model.findings import announce
from c7reports.testdata.masked_copies import CopyNames, Masker
from c7reports.testdata.stand_ins import StandIns, key_in
from c7reports.xml.scanner import Scanner


def _paths(sources: Iterable[object]) -> list[str]:
    return [os.fspath(each) for each in sources if isinstance(each, str | os.PathLike)]


def _identity(path: str | Path) -> tuple[int, int] | None:
    """The same for all names of one file or folder."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _is_within(path: str, folder: str) -> bool:
    real, real_folder = Path(os.path.realpath(path)), Path(os.path.realpath(folder))
    identity = _identity(folder)
    return real.is_relative_to(real_folder) or (identity is not None and identity in map(_identity, real.parents))


def _refuse_to_mix(folder: str, key_file: str, sources: list[str]) -> None:
    """Copies among the originals would be masked again by the next run, or sent off with them."""
    if _is_within(key_file, folder):
        raise ReportError(f"the key would be passed on with the copies; keep it outside {folder}", key_file)
    for source in sources:
        if os.path.isdir(source) and _is_within(folder, source):
            cause = f"this is within the input {source}, so copies and originals would mix; name a place outside it"
            raise ReportError(cause, folder)


def _refuse_to_write_beside(folder: str, reports: list[ReportFile]) -> None:
    identity = _identity(folder)
    for path in _paths(each.address.source for each in reports) if identity else ():
        if _identity(os.path.dirname(os.path.realpath(path))) == identity:
            cause = f"this folder holds the input {path}, so copies and originals would mix; name another"
            raise ReportError(cause, folder)


def _refuse_to_replace(targets: list[Path], inputs: list[str]) -> None:
    taken = set(map(_identity, inputs)) - {None}
    for target in targets:
        if _identity(target) in taken:
            raise ReportError("this is an input, which mask never writes over; name another output", str(target))


def _chosen_reports(chosen: FolderInbox) -> list[ReportFile]:
    """Return every file, with its copies and resends, since findings depend on them."""
    if chosen.broken:
        raise ReportError.of_all([each.error for each in chosen.broken])
    if not chosen.reports:
        raise chosen.nothing_found()
    announce(chosen.left_out())
    return chosen.reports


def _read_to_the_end(inbox: FolderInbox, file: ReportFile) -> None:
    """Raises for what `validate` calls malformed. Lesser faults go into the copy."""
    document = inbox.scanner.read(inbox.opener.open(file.address), validating=True)
    for _ in document.events:
        document.faults.clear()


def mask(
    sources: Sources,
    folder: str | os.PathLike[str],
    *,
    key_file: str | os.PathLike[str],
    day: Day | None = None,
    role: str | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Writes copies with stand-ins for names, accounts and references. Codes, dates and figures stay.

    The same key gives the same stand-ins, and `key_file` is made if it is absent. If one report cannot be read whole,
    nothing is written. If the folder's name ends in .zip, the copies go into one archive, and the paths are
    `archive/name`.
    """
    sources, folder, key_file = each_source(sources), os.fspath(folder), os.fspath(key_file)
    recipe = CatalogRecipe.of(layout, plugin)
    scanner = Scanner(recipe(), input_encoding)
    selection = Selection.of(scanner.catalog, day, report, role, member, env)
    _refuse_to_mix(folder, key_file, _paths(sources))
    inputs = [*_paths(each.source for each in files(sources)), *recipe.layouts, *recipe.plugins, key_file]
    with open_inbox(sources, scanner) as inbox:
        reports = _chosen_reports(inbox.select(selection))
        _refuse_to_write_beside(folder, reports)
        for file in reports:
            _read_to_the_end(inbox, file)
        stand_ins = StandIns(key_in(key_file))
        names, masker = CopyNames(stand_ins), Masker(stand_ins, scanner.encoding)
        paths = [Path(folder, names.new(each.name, each.code, each.recipient.member, each.day)) for each in reports]
        _refuse_to_replace([Path(folder)] if packing_of_folder(folder) else paths, inputs)
        with output_folder(folder, len(paths)) as create:
            for done, (file, path) in enumerate(zip(reports, paths, strict=True), 1):
                with create(path.name, NO_TIME) as out:
                    masker.copy(inbox.opener.open(file.address), file.definition, out)
                if progress:
                    progress(done, len(paths))
    masker.give_notes()
    return paths
