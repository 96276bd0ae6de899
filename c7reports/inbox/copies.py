"""Several files of one report: equal content counts once, a later run date wins, and the rest is a conflict."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from c7reports.errors import ReportError
from c7reports.files.archives import ArchiveEntry
from c7reports.inbox.index import ReportFile, ReportIndex
from c7reports.model.events import CLOSE, OPEN, Event

_DIGEST_BYTES = 32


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
    groups: dict[object, list[ReportFile]] = {}
    for file in files:
        groups.setdefault(file.identity, []).append(file)
    return list(groups.values())


def bytes_digest(entry: ArchiveEntry) -> str:
    from hashlib import blake2b

    hasher = blake2b(digest_size=_DIGEST_BYTES)
    while data := entry.read(1 << 16):
        hasher.update(data)
    return hasher.hexdigest()


class ContentDigest:
    """Of all below the header, so that a report that was saved or made again is still the same.

    Stores keep it, so the way it is made must not change.
    """

    def __init__(self) -> None:
        from hashlib import blake2b

        self._hasher = blake2b(digest_size=_DIGEST_BYTES)
        self.hexdigest = self._hasher.hexdigest

    def passing(self, events: Iterable[Event]) -> Iterator[Event]:
        """XML cannot hold the characters that part the values and the nodes."""
        update = self._hasher.update
        for event in events:
            kind, node = event
            if node.depth or kind is not OPEN:
                values = node.totals if kind is CLOSE else node.values
                filled = "".join([f"\0{column}\0{value!s}" for column, value in values.items() if value is not None])
                update(f"\1{'/' if kind is CLOSE else ''}{node.level.name}{filled}".encode())
            yield event


def _of_bytes(index: ReportIndex, file: ReportFile) -> str:
    return bytes_digest(index.opener.open(file.address))


def _of_content(index: ReportIndex, file: ReportFile) -> str:
    content = ContentDigest()
    deque(content.passing(index.document(file).events), maxlen=0)
    return content.hexdigest()


def _made_on(file: ReportFile) -> date:
    """A report without a business day is no resend of another."""
    return file.run_date if file.run_date and file.day else date.min


def likely_to_count(files: Iterable[ReportFile]) -> list[ReportFile]:
    """Of each report, the file that `sort_out` is going to take unless it finds a fault. Nothing is read."""
    return [max(claimants, key=_made_on) for claimants in by_report(files)]


def sort_out(index: ReportIndex, files: list[ReportFile]) -> Copies:
    """Reads the files of one report only as far as is needed to tell them apart."""
    distinct = sorted(files, key=_made_on, reverse=True)
    latest = _made_on(distinct[0])
    copies = Copies([])
    for digest in (_of_bytes, _of_content):  # bytes first, which is much quicker
        if len(distinct) < 2:
            break
        by_digest: dict[str, ReportFile] = {}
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
