"""The names of the copies."""

from collections import Counter
from datetime import date

from c7reports.files.folders import base_name
from c7reports.model.conventions import FileName
from c7reports.testdata.mask.stand_ins import StandIns


class CopyNames:
    """Gives each copy of one run a name of its own, in which nothing is left of a folder or an archive."""

    def __init__(self, stand_ins: StandIns) -> None:
        self._stand_ins = stand_ins
        self._given: Counter[str] = Counter()

    def new(self, original: str, code: str, member: str, day: date | None) -> str:
        """`code`, `member` and `day` are the content's. A name in Eurex's form keeps its own, even if it is wrong."""
        base = base_name(original)
        if named := FileName.parse(base):
            name = str(named._replace(member=named.member and self._stand_ins.of(named.member)))
        else:
            name = f"{code.lower()}-{day or 'undated'}-{self._stand_ins.digest(f'{member}/{base}')}.xml"
        self._given[name] += 1
        if self._given[name] == 1:
            return name
        stem, _, extension = name.rpartition(".")
        return f"{stem}_{self._given[name]}.{extension}"
