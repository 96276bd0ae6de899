"""Several files of one report: equal content counts once, a later run date wins, and the rest is a conflict."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from c7reports.days.index import ReportFile, ReportIndex
from c7reports.errors import ReportError
from c7reports.model.events import CLOSE, OPEN


@dataclass
class Copies:
    """The files that claim to be one report."""

    current: list[ReportFile]  # one; several in a conflict; none if the latest is broken
    superseded: list[ReportFile] = field(default_factory=list)  # they differ, and were made earlier
    repeats: int = 0  # files whose content another has
    errors: list[ReportError] = field(default_factory=list)  # of broken files that may be the latest

    def conflict(self) -> str | None:
        if len(self.current) < 2 or not (day := self.current[0].day):
            return None
        names = " and ".join(file.name for file in self.current)
        return f"different files with the same run date claim to be the {self.current[0].code} of {day}: {names}"

    def notes(self) -> Iterator[str]:
        for file in self.superseded if self.current else ():
            later = self.current[0]
            yield f"{file.name} is left out: {later.name} was made later, on {later.run_date}, and replaces it"


def by_report(files: Iterable[ReportFile]) -> list[list[ReportFile]]:
    """A report is its code, recipient, environment and day, and for some its time of day."""
    groups: dict[object, list[ReportFile]] = {}
    for file in files:
        groups.setdefault((file.code, file.recipient, file.day, file.time_of_day), []).append(file)
    return list(groups.values())


def _bytes_digest(index: ReportIndex, file: ReportFile) -> bytes:
    from hashlib import blake2b

    hasher, entry = blake2b(), index.opener.open(file.address)
    while data := entry.read(1 << 16):
        hasher.update(data)
    return hasher.digest()


def _content_digest(index: ReportIndex, file: ReportFile) -> bytes:
    """Of all below the header, so that a report that was saved or made again is still the same."""
    from hashlib import blake2b

    hasher = blake2b()
    for kind, node in index.document(file).events:
        if node.depth or kind is not OPEN:
            values = node.totals if kind is CLOSE else node.values
            filled = [(column, str(value)) for column, value in values.items() if value is not None]
            hasher.update(repr((kind.value, node.level.name, filled)).encode())
    return hasher.digest()


def _made_on(file: ReportFile) -> date:
    """A report without a business day is no resend of another."""
    return file.run_date if file.run_date and file.day else date.min


def sort_out(index: ReportIndex, files: list[ReportFile]) -> Copies:
    """Reads the files of one report only as far as is needed to tell them apart."""
    distinct = sorted(files, key=_made_on, reverse=True)
    latest = _made_on(distinct[0])
    copies = Copies([])
    for digest in (_bytes_digest, _content_digest):  # bytes first, which is much quicker
        if len(distinct) < 2:
            break
        by_digest: dict[bytes, ReportFile] = {}
        for file in distinct:
            try:
                copies.repeats += by_digest.setdefault(digest(index, file), file) is not file
            except ReportError as error:
                if _made_on(file) == latest:
                    copies.errors.append(error)
                else:
                    copies.superseded.append(file)
        distinct = list(by_digest.values())
    copies.current = [file for file in distinct if _made_on(file) == latest]
    copies.superseded += (file for file in distinct if _made_on(file) != latest)
    return copies
