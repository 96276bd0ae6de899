"""Invented reports."""

import datetime
import os
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from c7reports.api.catalogs import Layout, definitions_of
from c7reports.api.output import atomic_write, make_folder, render
from c7reports.api.report import Report
from c7reports.catalog import REPORTS, definition_of
from c7reports.catalog import fields as f
from c7reports.errors import ReportError
from c7reports.model.events import Document
from c7reports.model.values import BadValue
from c7reports.simulation.lifecycle import Simulation
from c7reports.simulation.rows import report_of
from c7reports.wording import quoted, split_names

FIRST_DAY = datetime.date(2021, 9, 27)
TRADES = 40


def _documents(
    codes: Iterable[str], seed: int, days: int, trades: int, date: datetime.date | str, layout: Layout
) -> Iterator[Document]:
    known = definitions_of(layout)
    definitions = [definition_of(code, {code: known[code] for code in REPORTS}) for code in codes]
    for name, number, least in (("days", days, 1), ("trades", trades, 0)):
        if not isinstance(number, int) or number < least:
            raise ReportError(f"{name} is a whole number from {least}, not {quoted(number)}")
    try:
        first = f.rptPrntEffDat.coerce(date)
        if not first or not 2000 <= first.year < 2100 - days // 250:
            raise BadValue("the TARGET calendar is known from 2000 to 2099")
    except BadValue as error:
        raise ReportError(str(error), field="date") from None
    return (
        report_of(definition, day) for day in Simulation(seed, trades).days(first, days) for definition in definitions
    )


def sample(
    code: str, seed: int = 1, *, trades: int = TRADES, date: datetime.date | str = FIRST_DAY, layout: Layout = None
) -> Report:
    """One report of an invented business day. The same arguments give the same report, and other codes fit it."""
    return Report(next(_documents([code], seed, 1, trades, date, layout)))


def write_samples(
    folder: str | os.PathLike[str],
    codes: str | Iterable[str] = (),
    *,
    seed: int = 1,
    days: int = 1,
    trades: int = TRADES,
    date: datetime.date | str = FIRST_DAY,
    zip: bool = False,
    layout: Layout = None,
) -> list[Path]:
    """Writes the reports of invented business days, named as Eurex names them. Without codes, all 16."""
    documents = _documents(
        split_names(code.upper() for code in split_names(codes)) or REPORTS, seed, days, trades, date, layout
    )
    make_folder(folder)
    paths = []
    for document in documents:
        day = document.header["rptPrntEffDat"]
        name = f"00RPT{document.definition.code}{document.header['membId']}{day:%Y%m%d}.XML"
        paths.append(Path(folder, name + ".ZIP" * zip))
        with atomic_write(paths[-1]) as out:
            if zip:
                member = zipfile.ZipInfo(name, (day.year, day.month, day.day, 23, 0, 0))
                member.compress_type, member.create_system, member.external_attr = zipfile.ZIP_DEFLATED, 3, 0o644 << 16
                with (
                    zipfile.ZipFile(out, "w") as archive,
                    archive.open(member, "w", force_zip64=trades > 500_000) as packed,
                ):
                    render([document], packed, "xml", {})
            else:
                render([document], out, "xml", {})
        del document  # or two large reports would be in memory at once
    return paths
