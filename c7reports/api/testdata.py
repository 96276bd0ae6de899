"""The calls that make data for tests: invented reports, and copies with stand-ins."""

import datetime
import os
import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import islice
from pathlib import Path

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, definition_to_write, load_catalog
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.outputs import write_documents
from c7reports.api.report import Report
from c7reports.catalog import fields as f
from c7reports.errors import ReportError
from c7reports.files.output import NO_TIME, file_identity, output_folder, packing_of_folder
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source, files, named_bytes
from c7reports.inbox.folders import FolderInbox, open_inbox
from c7reports.inbox.index import ReportFile
from c7reports.inbox.selection import Day, Names, Selection
from c7reports.model.catalog import Catalog
from c7reports.model.conventions import FileName
from c7reports.model.fields import SIMULATION, FieldRole
from c7reports.model.findings import announce
from c7reports.model.market import business_days
from c7reports.model.values import BadValue
from c7reports.testdata.masked_copies import CopyNames, Masker
from c7reports.testdata.simulation.reports import reports_of
from c7reports.testdata.simulation.simulation import Simulation
from c7reports.testdata.simulation.trades import MEMBER, RELEASES, Release
from c7reports.testdata.simulation.trades import Day as SimulatedDay
from c7reports.testdata.stand_ins import StandIns, key_in
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Found, Scanner

TRADES = 40
_EVENING = datetime.time(23)


class Default(Enum):
    FIRST_DAY_OF_THE_RELEASE = auto()


def _release(name: str) -> Release:
    if not isinstance(name, str) or name not in RELEASES:
        raise ReportError(f"{name!r} is not {' or '.join(map(repr, RELEASES))}", field="release")
    return RELEASES[name]


def _first_day(date: datetime.date | str | Default | None, release: Release, days: int, trades: int) -> datetime.date:
    if date is None or isinstance(date, Default):
        date = release.first_day
    for name, number, least in (("days", days, 1), ("trades", trades, 0)):
        if not isinstance(number, int) or number < least:
            raise ReportError(f"{name} is a whole number from {least}, not {quoted(number)}")
    try:
        first: datetime.date | None = f.rptPrntEffDat.coerce(date)
        if not first or not 2000 <= first.year < 2100 - days // 250:
            raise BadValue("the TARGET calendar is known from 2000 to 2099")
    except BadValue as error:
        raise ReportError(str(error), field="date") from None
    return first


def _check_recipient(member: str, env: str) -> None:
    if not (isinstance(member, str) and re.fullmatch("[A-Z0-9]{5}", member)):
        raise ReportError(f"{quoted(member)} is not five capitals or digits, such as {MEMBER}", field="member")
    if env not in list(f.envText.values):
        raise ReportError(f.envText.not_a_value(env), field="env")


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
    catalog, chosen = load_catalog(layout, plugin), _release(release)
    definition = definition_to_write(catalog, code)
    first = _first_day(date, chosen, 1, trades)
    _check_recipient(member, env)
    simulated = Simulation(seed, trades, member, rare_cases, chosen).days(first, 1)
    document = next(reports_of([definition], simulated, member, env, chosen))
    if document.definition is not definition:  # a copy with later codes; read back, it is like any other report
        document = Scanner(catalog).only_document(named_bytes(Report(document).to_xml(), document.name))
    return Report(document)


def _refuse_to_replace_real_reports(paths: Iterable[Path], catalog: Catalog) -> None:
    """Refuse to replace any file that does not show itself to be a simulation's."""
    scanner = Scanner(catalog)
    for path in filter(Path.is_file, paths):
        for item in scanner.scan(path, named=True, header_only=True):
            if not isinstance(item, Found) or item.document.header_value(FieldRole.ENVIRONMENT) != SIMULATION:
                cause = "this may be a production report, which a sample never replaces; remove it, or write elsewhere"
                raise ReportError(cause, str(path))


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(100)


def _writing_messages(
    days: Iterable[SimulatedDay], count: int, release: Release, folder: Path
) -> Iterator[SimulatedDay]:
    from c7reports.testdata.simulation.messages import MEMBER_BIC, files_of
    from c7reports.testdata.simulation.penalties import PenaltyFiles

    penalties = PenaltyFiles()
    for number, day in enumerate(days, 1):
        own = files_of(day)
        if release.is_later:
            own |= penalties.files_of(day)
            own |= penalties.close_month() if number == count else {}
        for name, texts in own.items():
            path = folder / name
            if path.is_file() and MEMBER_BIC[:8].encode() not in _start_of(path):
                raise ReportError("this is no sample's file, so a sample does not replace it", str(path))
            with output_folder(path.parent, 1) as create, create(path.name, NO_TIME) as out:
                out.writelines(text.encode() for text in texts)
        yield day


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
    catalog, chosen = load_catalog(layout, plugin), _release(release)
    first = _first_day(date, chosen, days, trades)
    _check_recipient(member, env)
    wanted = split_names(code.upper() for code in split_names(codes))
    every = dict.fromkeys(each.code for each in catalog.definitions if not each.layout)
    definitions = [definition_to_write(catalog, code) for code in wanted] or [catalog.reports[code] for code in every]
    is_archive = bool(packing_of_folder(folder))
    names = [FileName(each.code, member, day) for day in islice(business_days(first), days) for each in definitions]
    paths = [Path(folder, f"{name}.ZIP" if zip and not is_archive else str(name)) for name in names]
    _refuse_to_replace_real_reports([Path(folder)] if is_archive else paths, catalog)
    simulated = Simulation(seed, trades, member, rare_cases, chosen).days(first, days)
    if messages is not None:
        if packing_of_folder(messages):
            raise ReportError("messages are written into a folder, and not into an archive", os.fspath(messages))
        simulated = _writing_messages(simulated, days, chosen, Path(messages))
    documents = reports_of(definitions, simulated, member, env, chosen)
    with output_folder(folder, len(paths)) as create:
        for index, path in enumerate(paths):
            with create(path.name, datetime.datetime.combine(names[index].day, _EVENING)) as out:
                write_documents([next(documents)], out, "xml", {})
            if progress:
                progress(index + 1, len(paths))
    return paths


def _paths(sources: Iterable[object]) -> list[str]:
    return [os.fspath(each) for each in sources if isinstance(each, str | os.PathLike)]


def _is_within(path: str, folder: str) -> bool:
    real, real_folder = Path(os.path.realpath(path)), Path(os.path.realpath(folder))
    identity = file_identity(folder)
    return real.is_relative_to(real_folder) or (identity is not None and identity in map(file_identity, real.parents))


def _refuse_to_mix(folder: str, key_file: str, sources: list[str]) -> None:
    """Refuse a place for the copies where they would be masked again, or sent off with originals or the key."""
    if _is_within(key_file, folder):
        raise ReportError(f"the key would be passed on with the copies; keep it outside {folder}", key_file)
    for source in sources:
        if os.path.isdir(source) and _is_within(folder, source):
            cause = f"this is within the input {source}, so copies and originals would mix; name a place outside it"
            raise ReportError(cause, folder)


def _refuse_to_write_beside(folder: str, reports: list[ReportFile]) -> None:
    identity = file_identity(folder)
    for path in _paths(each.address.source for each in reports) if identity else ():
        if file_identity(os.path.dirname(os.path.realpath(path))) == identity:
            cause = f"this folder holds the input {path}, so copies and originals would mix; name another"
            raise ReportError(cause, folder)


def _refuse_to_replace(targets: list[Path], inputs: list[str]) -> None:
    taken = set(map(file_identity, inputs)) - {None}
    for target in targets:
        if file_identity(target) in taken:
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
