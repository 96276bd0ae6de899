"""The calls that make data for tests: invented reports, and copies with stand-ins."""

import datetime
import os
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, definition_to_write, load_catalog
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.report import Report, typed_by_code
from c7reports.api.simulated_days import Default, check_recipient, first_day, release_named, report_of, write_days
from c7reports.errors import ArgumentError, ReportError
from c7reports.files.output import NO_TIME, file_identity, output_folder, packing_of_folder
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source, files
from c7reports.inbox.folders import FolderInbox, open_inbox
from c7reports.inbox.index import ReportFile
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.model.fields import SIMULATION
from c7reports.model.findings import announce
from c7reports.model.market import business_days
from c7reports.testdata.masked_copies import CopyNames, Masker
from c7reports.testdata.simulation.simulation import Simulation
from c7reports.testdata.simulation.trades import MEMBER
from c7reports.testdata.stand_ins import StandIns, key_in
from c7reports.xml.scanner import Scanner

TRADES = 40


@typed_by_code
@configurable
def sample(
    code: str,
    seed: int = 1,
    *,
    trades: int = TRADES,
    date: datetime.date | str | Default | None = Default.FIRST_DAY_OF_THE_RELEASE,
    member: str = MEMBER,
    env: str = SIMULATION,
    rare_cases: bool = False,
    release: str = "1.0",
    layout: Layout = None,
    plugin: Paths = None,
    config: Config = None,
) -> Report:
    """Invent one report of a business day. The same arguments give the same report, and other codes fit it."""
    catalog, chosen = load_catalog(layout, plugin), release_named(release)
    definition = definition_to_write(catalog, code)
    first = first_day(date, chosen, 1, trades)
    check_recipient(member, env)
    simulated = Simulation(seed, trades, member, rare_cases, chosen).days(first, 1)
    return report_of(definition, next(simulated), catalog, member, env, chosen)


@configurable
def write_samples(
    folder: str | os.PathLike[str] = REQUIRED,
    codes: str | Iterable[str] = (),
    *,
    seed: int = 1,
    days: int = 1,
    trades: int = TRADES,
    date: datetime.date | str | Default | None = Default.FIRST_DAY_OF_THE_RELEASE,
    member: str = MEMBER,
    env: str = SIMULATION,
    rare_cases: bool = False,
    release: str = "1.0",
    zip: bool = False,
    messages: str | os.PathLike[str] | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    progress: Progress | None = None,
    config: Config = None,
) -> list[Path]:
    """Write the reports of invented business days, named as Eurex names them. Without codes, write every report.

    If the folder's name ends in .zip, they go into one archive, and the paths are `archive/name`.
    The folder `messages` gets what the exchange and the depository say of the same days. With
    `release="5.5"` the days are as members get them now: with repos, home markets, shaping and T+1.
    """
    catalog, chosen = load_catalog(layout, plugin), release_named(release)
    first = first_day(date, chosen, days, trades)
    check_recipient(member, env)
    simulated = Simulation(seed, trades, member, rare_cases, chosen).days(first, days)
    dates = list(islice(business_days(first), days))
    return write_days(simulated, dates, folder, codes, catalog, member, env, chosen, zip, messages, progress)


def _paths(sources: Iterable[object]) -> list[str]:
    return [os.fspath(each) for each in sources if isinstance(each, str | os.PathLike)]


def _is_within(path: str, folder: str) -> bool:
    real, real_folder = Path(os.path.realpath(path)), Path(os.path.realpath(folder))
    identity = file_identity(folder)
    return real.is_relative_to(real_folder) or (identity is not None and identity in map(file_identity, real.parents))


def _refuse_to_mix(folder: str, key_file: str, sources: list[str]) -> None:
    """Refuse a place for the copies where they would be masked again, or sent off with originals or the key."""
    if _is_within(key_file, folder):
        raise ArgumentError(f"the key would be passed on with the copies; keep it outside {folder}", key_file)
    for source in sources:
        if os.path.isdir(source) and _is_within(folder, source):
            cause = f"this is within the input {source}, so copies and originals would mix; name a place outside it"
            raise ArgumentError(cause, folder)


def _refuse_to_write_beside(folder: str, reports: list[ReportFile]) -> None:
    identity = file_identity(folder)
    for path in _paths(each.address.source for each in reports) if identity else ():
        if file_identity(os.path.dirname(os.path.realpath(path))) == identity:
            cause = f"this folder holds the input {path}, so copies and originals would mix; name another"
            raise ArgumentError(cause, folder)


def _refuse_to_replace(targets: list[Path], inputs: list[str]) -> None:
    taken = set(map(file_identity, inputs)) - {None}
    for target in targets:
        if file_identity(target) in taken:
            raise ArgumentError("this is an input, which mask never writes over; name another output", str(target))


def _chosen_reports(chosen: FolderInbox) -> list[ReportFile]:
    """Return every file, with its copies and resends, since findings depend on them."""
    if chosen.broken:
        raise ReportError.of_all([each.error for each in chosen.broken])
    if not chosen.reports:
        raise chosen.nothing_found()
    announce(chosen.left_out())
    return chosen.reports


def _read_to_the_end(inbox: FolderInbox, file: ReportFile) -> None:
    """Raise for a file that `validate` calls malformed. Lesser faults go into the copy."""
    document = inbox.scanner.read(inbox.opener.open(file.address), validating=True)
    for _ in document.events:
        document.faults.clear()


@configurable
def mask(
    sources: Sources = REQUIRED,
    folder: str | os.PathLike[str] = REQUIRED,
    *,
    key_file: str | os.PathLike[str] = REQUIRED,
    day: Day | None = None,
    role: Names | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
    config: Config = None,
) -> list[Path]:
    """Write copies with stand-ins for names, accounts and references. Codes, dates and figures stay.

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
