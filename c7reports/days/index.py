"""Sorts a heap of reports by recipient and day, from their headers alone."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from c7reports.catalog import REPORTS, Definitions
from c7reports.errors import ReportError
from c7reports.model.events import Document
from c7reports.sources.archives import Source, replayable
from c7reports.xml.reader import read_document
from c7reports.xml.scanner import Sources, base_name, files, nothing_found, reopened, scan

ROLES = ("clearing member", "settlement institution", "trading member")


class Recipient(NamedTuple):
    member: str
    role: int  # the last digit of its codes, which is 5 more for Xetra and Frankfurt
    env: str

    def __str__(self) -> str:
        return f"{self.member or 'no member'} as {ROLES[self.role]}{', simulation' if self.env == 'S' else ''}"


class ReportFile(NamedTuple):
    source: Source
    name: str


@dataclass
class ReportIndex:
    definitions: Definitions
    reports: dict[Recipient, dict[date, dict[str, list[ReportFile]]]] = field(default_factory=dict)
    broken: list[tuple[date | None, ReportError]] = field(default_factory=list)

    def documents(self, copy: ReportFile) -> Iterator[Document]:
        """One, unless an archive has two members of one name."""
        for member in reopened(copy.source, copy.name):
            yield read_document(member, self.definitions)

    def adopt_unnamed(self) -> None:
        """membId is optional. A report without it is the one member's, if there is only one."""
        for unnamed in [each for each in self.reports if not each.member]:
            named = [each for each in self.reports if each.member and each[1:] == unnamed[1:]]
            for day, reports in self.reports.pop(unnamed).items() if len(named) == 1 else ():
                for code, copies in reports.items():
                    self.reports[named[0]].setdefault(day, {}).setdefault(code, []).extend(copies)


def _day_in(name: str) -> date | None:
    with suppress(ValueError, IndexError):
        return date.fromisoformat(re.findall("(?:19|20)[0-9]{6}(?![0-9])", base_name(name))[-1])
    return None


def index_reports(sources: Sources, definitions: Definitions) -> ReportIndex:
    index = ReportIndex(definitions)
    for file in files(sources):
        source = replayable(file.source)
        for item in scan(file._replace(source=source), definitions):
            if isinstance(item, Document) and item.definition.code in REPORTS:
                header, code = item.header, item.definition.code
                if day := header.get("rptPrntEffDat"):
                    recipient = Recipient(header.get("membId") or "", int(code[-1]) % 5, header.get("envText") or "")
                    copies = index.reports.setdefault(recipient, {}).setdefault(day, {}).setdefault(code, [])
                    copies.append(ReportFile(source, item.name))
                    continue
                item = ReportError("the header has no business day", item.name)
            if isinstance(item, ReportError):
                index.broken.append((_day_in(item.file or ""), item))
    if not index.reports:
        raise index.broken[0][1] if index.broken else nothing_found(sources)
    index.adopt_unnamed()
    return index
