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
    """Invent the report `code` of one business day. The other arguments are those of `write_samples`.

    The same `seed`, `trades`, `date`, `rare_cases` and `release` give the same day, so that its reports fit each other.

    >>> invented = c7.sample("CE860", trades=5)
    >>> print(invented.header["rptPrntEffDat"], c7.validate(invented, strict=True))
    2021-09-27 []
    """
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
    """Write the reports of invented business days, named as Eurex names them, and return their paths.

    - `folder` gets the reports in `codes`, or else all. If its name ends in .zip, they go into one archive. A file is
      replaced only if its header says that it is from a simulation.
    - `date` is the first day, and `days` their number, by the TARGET calendar. The first day starts with some trades
      pending, and every third has no Eurex trades. A buy-in takes a few days here, where a real one takes weeks.
    - `trades` is the number of single trades a day, give or take one. There is a security for every hundred, and at
      least five. A day's trades are held in memory.
    - `member` is the recipient, as five capitals or digits, and `env` is S for simulation or P for production.
    - `seed` decides the trades. The same arguments give the same bytes.
    - `zip` packs each report as Eurex does.
    - `messages` is a folder for what the exchange and the depository say of the same days. There too, only a sample's
      files are replaced.
    - `rare_cases` adds a second euro account, and days such as 24 December on which Xetra is closed although deliveries
      settle. Each trading day gets three more net trades: one whose shares are split on the next day, one that Eurex
      deletes on the next day, and one that fails for two weeks and is bought in.
    - `release` is "1.0", which starts on 2021-09-27, or "5.5", which starts on 2026-06-01.

    >>> [path.name for path in c7.write_samples("invented", "CE860", days=2, trades=5)]
    ['00RPTCE860ABCFR20210927.XML', '00RPTCE860ABCFR20210928.XML']

    Release 5.5 has the later namespace, four clients, four shares that settle in their home markets, and T+1 from
    2027-10-11. A large trade stands under four deliveries, and a late delivery gets new references overnight.

    It also has a new repo for every 15 trades. Their kinds take turns, so a small sample needs a week to show all. A
    repo may be open, settle its front leg on the trade date, have the member on both sides, share a delivery with a
    repo that ends (an offset block), or be in a GC Pooling basket, which the depository's messages lack. A term leg has
    the `dlvId` NA until the day before it is due, and now and then a leg fails.

    With a `layout`, each report is built in memory, and gets the fields, records and totals that the schema adds:

    - The new values fit their types and mean nothing. A total that we do not know is not the sum of anything.
    - About half of the trades use the new codes. Those of repos are used only for the repos of Release 5.5, which the
      schema then has to allow.
    - A new currency or account type is used only if every report that is written allows it, because a trade keeps those
      from report to report.
    - Of a choice, a sample takes the elements that we know, or else the first alternative.
    - `reconcile` lists a day as not checked if one of its reports has a new kind of record.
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
    """Write copies of reports with stand-ins for names, accounts and references, and return their paths.

    `folder` gets the copies, and is one archive if its name ends in .zip. If a report cannot be read whole, nothing is
    written. `key_file` decides the stand-ins. If it is absent, it is made from 32 random bytes, as 64 hexadecimal
    digits that only its owner can read. On Windows it gets the permissions of its folder.

    >>> copies = c7.mask("days", "masked", key_file="mask.key", report="CE860", day="latest")
    >>> row = next(c7.iter_rows(copies))
    >>> row["trdNum"] == sale.number, row["remAmnt"]
    (False, Decimal('750.00'))

    These get stand-ins:

    - The ids and names of members, the names of securities, accounts, free text, and the numbers and references of
      trades, orders, deliveries and payments.
    - ISINs and BICs. A valid one stays valid, and an invalid one stays invalid.
    - Any value of `performedBy` apart from its two codes, since it may be a user's login.
    - A code that neither we nor the `layout` list, and text in place of a date or a figure, since it may be a name in
      the wrong place. Its stand-in is no known code either.
    - Each word of a report's name that is not in Eurex's name for it.
    - The values of attributes and of unknown fields, and any namespace but Eurex's, the layout's and XML Schema's.
    - The text fields that a `layout` or a `plugin` adds, unless they have a list of values. So does a whole number of
      four or more digits in an added field without fixed decimals, since it may be an id.

    Dates, times, figures, known codes, NA, values of only zeros, and the names of elements and attributes stay. A
    stand-in has a digit for each digit, and for each letter one of the same case, outside ASCII if the letter is. It
    keeps punctuation, leading zeros and an ISIN's country. Two values never share a stand-in. A schema or a rule of
    your own that asks for particular characters may refuse it.

    A file name in Eurex's form keeps its code and day, and any other becomes one like
    `ce860-2021-09-27-5f0c2a91be.xml`. The second of two equal names ends in `_2`. Comments, processing instructions,
    the names of folders and archives, and files that are no reports are not copied.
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
