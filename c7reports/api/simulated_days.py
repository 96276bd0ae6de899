"""What `sample` and `Scenario` share: the checks of their arguments, and the writing of their days."""

import datetime
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from pathlib import Path

from c7reports.api.catalogs import definition_to_write
from c7reports.api.outputs import write_documents
from c7reports.api.report import Report
from c7reports.catalog import fields as f
from c7reports.errors import ArgumentError
from c7reports.files.output import NO_TIME, output_folder, packing_of_folder
from c7reports.files.progress import Progress
from c7reports.files.sources import named_bytes
from c7reports.model.catalog import Catalog
from c7reports.model.conventions import FileName
from c7reports.model.definitions import Definition
from c7reports.model.fields import SIMULATION, FieldRole
from c7reports.model.values import BadValue
from c7reports.testdata.simulation.reports import reports_of
from c7reports.testdata.simulation.trades import MEMBER, RELEASES, Release
from c7reports.testdata.simulation.trades import Day as SimulatedDay
from c7reports.wording import quoted, split_names
from c7reports.xml.scanner import Found, Scanner

_EVENING = datetime.time(23)


class Default(Enum):
    FIRST_DAY_OF_THE_RELEASE = auto()


def release_named(name: str) -> Release:
    if not isinstance(name, str) or name not in RELEASES:
        raise ArgumentError(f"{name!r} is not {' or '.join(map(repr, RELEASES))}", field="release")
    return RELEASES[name]


def first_day(date: datetime.date | str | Default | None, release: Release, days: int, trades: int) -> datetime.date:
    if date is None or isinstance(date, Default):
        date = release.first_day
    for name, number, least in (("days", days, 1), ("trades", trades, 0)):
        if not isinstance(number, int) or number < least:
            raise ArgumentError(f"{name} is a whole number from {least}, not {quoted(number)}")
    try:
        first: datetime.date | None = f.rptPrntEffDat.coerce(date)
        if not first or not 2000 <= first.year < 2100 - days // 250:
            raise BadValue("the TARGET calendar is known from 2000 to 2099")
    except BadValue as error:
        raise ArgumentError(str(error), field="date") from error
    return first


def check_recipient(member: str, env: str) -> None:
    if not (isinstance(member, str) and re.fullmatch("[A-Z0-9]{5}", member)):
        raise ArgumentError(f"{quoted(member)} is not five capitals or digits, such as {MEMBER}", field="member")
    if env not in list(f.envText.values):
        raise ArgumentError(f.envText.not_a_value(env), field="env")


def report_of(
    definition: Definition, day: SimulatedDay, catalog: Catalog, member: str, env: str, release: Release
) -> Report:
    document = next(reports_of([definition], [day], member, env, release))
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
                raise ArgumentError(cause, str(path))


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
                raise ArgumentError("this is no sample's file, so a sample does not replace it", str(path))
            with output_folder(path.parent, 1) as create, create(path.name, NO_TIME) as out:
                out.writelines(text.encode() for text in texts)
        yield day


def write_days(
    simulated: Iterable[SimulatedDay],
    dates: Sequence[datetime.date],
    folder: str | os.PathLike[str],
    codes: str | Iterable[str],
    catalog: Catalog,
    member: str,
    env: str,
    release: Release,
    zip: bool,
    messages: str | os.PathLike[str] | None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write the reports of the days, and their messages if there is a folder for them. Return the reports' paths."""
    wanted = split_names(code.upper() for code in split_names(codes))
    every = dict.fromkeys(each.code for each in catalog.definitions if not each.layout)
    definitions = [definition_to_write(catalog, code) for code in wanted] or [catalog.reports[code] for code in every]
    is_archive = bool(packing_of_folder(folder))
    names = [FileName(each.code, member, day) for day in dates for each in definitions]
    paths = [Path(folder, f"{name}.ZIP" if zip and not is_archive else str(name)) for name in names]
    _refuse_to_replace_real_reports([Path(folder)] if is_archive else paths, catalog)
    if messages is not None:
        if packing_of_folder(messages):
            raise ArgumentError("messages are written into a folder, and not into an archive", os.fspath(messages))
        simulated = _writing_messages(simulated, len(dates), release, Path(messages))
    documents = reports_of(definitions, simulated, member, env, release)
    with output_folder(folder, len(paths)) as create:
        for index, path in enumerate(paths):
            with create(path.name, datetime.datetime.combine(names[index].day, _EVENING)) as out:
                write_documents([next(documents)], out, "xml", {})
            if progress:
                progress(index + 1, len(paths))
    return paths
